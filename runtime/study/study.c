/* Under a tolerance, the first run is the answer and the second a cheaper check of it. If that does
 * not vouch for the answer, a further run lowers the largest term of the error, and the last answer
 * is its check. The study stops when no run that it can afford is predicted to help. */
#include "study/constants.h"
#include "study/decisions.h"

typedef struct {
    sg_brief brief;
    const sg_finding *runs, *answer;
    int count, index;                    /* the second is the answer's */
    int checks, own_checks, refinements; /* the second are of this answer */
    sg_error error;
    bool has_finer_check; /* of this answer */
    bool has_settled;     /* an earlier run was already made for less than the tolerance */
} study;

int sg_answer_among(const sg_finding *runs, int count)
{
    int i = count - 1;
    while (i >= 0 && (runs[i].is_check || runs[i].ending != SG_FINISHED))
        i--;
    return i;
}

/* With no check to catch a miss, the steps leave a margin. */
sg_order sg_first_order(sg_brief brief)
{
    if (brief.strong_order > 0 && !brief.steps)
        return (sg_order){.tolerance = fmin(FIRST_PATH_STEP, brief.telling_step),
                          .tail = PATH_TAIL * brief.tolerance};
    return (sg_order){.tolerance = brief.steps ? 0 : brief.tolerance / (brief.checks ? 1 : LOOSER),
                      .growth_step = brief.checks ? 0 : GROWTH_STEP,
                      .steps = brief.steps,
                      .tail = ANSWER_TAIL * (brief.steps ? STEPS_GOAL : brief.tolerance)};
}

double sg_predicted_work(const sg_finding *run, double tighter, double finer)
{
    double steps = run->order ? pow(tighter, -1.0 / run->order) : 1;
    return run->work / fmax(run->reached, 0.1) * steps * pow(finer, run->exponent) +
           run->setup_work * pow(finer, 3);
}

sg_decision sg_hand_over(sg_brief brief, const sg_finding *runs, int like)
{
    sg_decision d = sg_repeat(runs, like, ANSWER_TAIL * brief.tolerance);
    d.order.method = runs[like].successor;
    if (runs[like].is_split && runs[like].ending == SG_GAVE_UP) /* its bound made up for itself */
        d.order.tolerance = fmax(d.order.tolerance, brief.tolerance);
    return d;
}

static sg_decision next_run(const study *s, double tighter, double least, double most)
{
    sg_decision d = sg_repeat(s->runs, s->index, ANSWER_TAIL * s->brief.tolerance);
    d.order.tolerance = s->answer->tolerance * tighter;
    d.order.least = least, d.order.most = most;
    /* No bound reaches the error of a mode that is still unseen. Without a sign of one, a lower
     * limit would only slow the steps that stability sets. */
    if (tighter > 1 || s->error.is_amplified || s->runs[s->count - 1].unseen_growth > 0)
        d.order.growth_step *= pow(tighter, 1.0 / USUAL_ORDER);
    return d;
}

static sg_decision check(const study *s, double tighter, double least, double most)
{
    sg_decision d = next_run(s, tighter, least, most);
    d.order.is_check = true;
    d.order.tail = CHECK_TAIL * s->brief.tolerance;
    return d;
}

/* The finest grid, up to this ratio, on which a run would cost no more than `work`; or 1. */
static double affordable(const study *s, double tighter, double most, double work)
{
    while (most > BARELY_FINER && sg_predicted_work(s->answer, tighter, most) > work)
        most /= BARELY_FINER;
    return most > BARELY_FINER ? most : 1;
}

/* Better than the answer in every way, so that their distance is the answer's own error. */
static sg_decision finer_check(const study *s, double least, double most)
{
    sg_decision d = check(s, 1.0 / LOOSER, least, most);
    d.order.tail = ANSWER_TAIL * s->brief.tolerance;
    return d;
}

/* Looser and coarser, by as much as the spectrum allows. The spectrum of a small grid says little,
 * and there a finer check costs nothing to speak of. */
static sg_decision usual_check(const study *s)
{
    const sg_finding *a = s->answer;
    if (a->is_ordinary && a->work < CHEAP_IF_ORDINARY && a->tolerance > LOOSER * a->least_tolerance)
        return check(s, fmax(1.0 / (LOOSER * LOOSER), a->least_tolerance / a->tolerance), 1, 1);
    bool is_at_limit = a->is_limited && a->room < BARELY_FINER;
    if (a->order && sg_grid_source(a) <= (is_at_limit ? 1 : RESOLVED) * s->brief.tolerance)
        return check(s, LOOSER, COARSEST, BARELY_COARSER);
    /* Each check of an uneven error has a grid of its own, and the second has steps that cannot be
     * to blame. */
    bool is_second = s->error.is_uneven && s->own_checks % 2;
    double tighter = is_second ? 1.0 / LOOSER : LOOSER, shift = s->checks / 2 % 2 ? JUST_OTHER : 1;
    if (is_at_limit) {
        double finer = affordable(s, LOOSER, FINEST_CHECK, UNNOTICED_WORK);
        double ratio = shift * (is_second ? finer * BARELY_FINER : finer);
        sg_decision d = check(s, tighter, ratio, ratio);
        d.order.budget = SLACK * UNNOTICED_WORK;
        if (finer >= CLEARLY_FINER)
            return d;
        bool is_cheap = sg_predicted_work(a, LOOSER, BARELY_FINER) < CHEAP_WORK;
        if (is_second && is_cheap)
            return finer_check(s, CLEARLY_FINER, CLEARLY_FINER);
        if (!is_second && (is_cheap || sg_grid_source(a) < BORDERLINE * s->brief.tolerance))
            return check(s, LOOSER, JUST_OTHER, is_cheap ? BARELY_FINER : JUST_OTHER);
    }
    bool decays =
        a->order && a->data_error < a->tail && isfinite(sg_needed_for(a->needed, a->tail / SLACK));
    double ratio = (is_second ? UNEVEN_SECOND : decays ? BARELY_COARSER : UNEVEN_FIRST) / shift;
    return check(s, tighter, ratio, ratio);
}

/* Two grids can put a jump in nearly the same place by luck. */
static bool wants_another_check(const study *s)
{
    bool is_free = !s->answer->is_limited && s->answer->work < UNNOTICED_WORK &&
                   s->answer->data_error > AT_A_JUMP;
    return s->error.is_uneven && s->error.comparisons < (is_free ? CHECKS_OF_A_JUMP : 2) &&
           s->count < SG_MAX_RUNS;
}

static sg_decision conclude(const study *s, sg_cause cause)
{
    const sg_error *e = &s->error;
    double tolerance = s->brief.tolerance;
    if (cause == SG_COARSE_GRID && e->is_amplified && s->answer->order && !s->answer->grid_order &&
        GRID_ERROR_OVER_TAIL * sg_grid_source(s->answer) < tolerance)
        cause = SG_AMPLIFIED; /* its spectrum clears the grid */
    sg_decision d = sg_conclude(cause, s->index, e->comparisons ? sg_largest_term(e->likely) : NAN);
    sg_verdict *v = &d.verdict;
    v->witness = e->witness;
    v->grid_error = e->likely.grid;
    const sg_finding *witness = &s->runs[e->witness < 0 ? s->index : e->witness];
    bool is_amplified = e->is_amplified || cause == SG_AMPLIFIED;
    if (e->has_parted && is_amplified)
        v->error = witness->distance.largest;
    if (cause != SG_CONVERGED && witness->is_check && witness->distance.hundredth > 0 &&
        is_amplified && v->error > SG_TRUSTED)
        v->trusted = witness->distance.trusted;
    if (cause != SG_COARSE_GRID || (e->has_parted && is_amplified))
        return d;
    /* A run that resolves the solution shows how the tail bears on the error. */
    v->guide = witness->points > s->answer->points ? e->witness : s->index;
    v->enough_tail =
        AIM * s->brief.tolerance *
        fmin(fmax(s->answer->output_tail, s->answer->tail / SLACK) / e->likely.grid, 1);
    if (!e->is_spectral && s->answer->data_error > tolerance &&
        witness->data_error > s->answer->data_error / SLACK)
        v->guide = -1;
    else if (s->answer->grid_order)
        v->enough_ratio = pow(e->likely.grid / (AIM * tolerance), 1.0 / s->answer->grid_order);
    return d;
}

/* The ratio of grids that is predicted to bring the grid's error down to `aim`. */
static double needed_grid(const study *s, double aim)
{
    const sg_finding *a = s->answer;
    const sg_error *e = &s->error;
    double excess = e->likely.grid * e->growth / aim;
    double by_power = pow(fmax(excess, 1), 1.0 / e->grid_order);
    return e->is_spectral ? fmin(sg_needed_for(a->needed, a->tail / excess), by_power) : by_power;
}

static bool is_fair(const study *s, double tighter, double finer)
{
    return sg_predicted_work(s->answer, tighter, finer) <=
           fmax(FAIR_WORK, FAIR_WORK_RATIO * s->answer->work);
}

/* The share of the bound that is predicted to bring the steps' error down to `aim`. The last answer
 * can check the next only if their bounds are well apart. */
static double needed_tightening(const study *s, double aim)
{
    return fmin(aim / (s->error.likely.time * s->error.growth + 1e-300), 1.0 / LOOSER);
}

static sg_cause obstacle_to_steps(const study *s, double tighter)
{
    const sg_finding *a = s->answer;
    double tolerance = s->brief.tolerance;
    /* What may be rounding is first tried at the least bound, which shows whether it is. */
    bool is_tried = a->points > 0 || a->tolerance < 2 * a->least_tolerance;
    if ((is_tried && s->error.likely.rounding * s->error.growth > tolerance) ||
        a->tolerance <= a->least_tolerance)
        return s->error.is_amplified || s->error.has_parted ? SG_AMPLIFIED : SG_ROUNDING;
    tighter = fmax(tighter, a->least_tolerance / a->tolerance);
    if (a->steps * pow(tighter, -1.0 / a->order) > MOST_STEPS)
        return SG_STEP_LIMIT;
    return is_fair(s, tighter, 1) ? SG_CONVERGED : SG_TOO_DEAR;
}

/* Amplification spares the grid's error no more than the steps'. */
static bool refines_too(const study *s)
{
    const sg_error *e = &s->error;
    double grid = fmax(fmax(e->likely.grid * e->growth, e->most.grid),
                       sg_grid_source(&s->runs[e->witness]) / SLACK);
    return s->answer->room >= BARELY_FINER && grid > AIM * s->brief.tolerance;
}

/* Runs that have parted show nothing of the grid's part, so it gets the benefit of the doubt. */
static sg_decision tighter_run(const study *s, double tighter)
{
    const sg_finding *a = s->answer;
    double most = fmin(a->room, 2), finer = 1;
    if (s->error.has_parted)
        finer = a->is_limited ? a->room : most;
    else if (refines_too(s))
        finer = fmin(fmax(needed_grid(s, AIM * s->brief.tolerance), BARELY_FINER), most);
    sg_decision d = next_run(s, fmin(tighter, 1.0 / LOOSER), finer, finer);
    d.order.tail = fmax(d.order.tail * fmin(tighter * LOOSER, 1), fmin(d.order.tail, NOISY_TAIL));
    return d;
}

/* The tolerance is out of reach. One more run may still gain much: a few digits if it is cheap, or
 * a longer trusted time for ordinary equations. Chaos leaves those no use for a splitting. */
static sg_decision settle(const study *s, sg_cause obstacle, double tighter)
{
    sg_finding next = *s->answer;
    const sg_error *e = &s->error;
    bool hands_over = e->has_parted && next.yields && next.successor >= 0;
    if (e->has_parted)
        tighter = fmax(FAR_TIGHTER, FAR_TIGHTEST / next.tolerance);
    if (hands_over)
        next.method = next.successor, next.order = USUAL_ORDER;
    if (s->has_settled || tighter * CHEAP_GAIN > 1 || (e->has_parted && next.points > 0) ||
        sg_predicted_work(&next, tighter, 1) > (e->has_parted ? FAIR_WORK : CHEAP_WORK))
        return conclude(s, e->has_parted && e->is_amplified ? SG_AMPLIFIED : obstacle);
    sg_decision d = tighter_run(s, tighter);
    d.order.method = next.method;
    return d;
}

/* The steps have the largest error. */
static sg_decision shorten_steps(const study *s)
{
    const sg_finding *a = s->answer;
    const sg_error *e = &s->error;
    double tolerance = s->brief.tolerance, tighter = needed_tightening(s, AIM * tolerance);
    sg_cause obstacle = obstacle_to_steps(s, tighter);
    if (!obstacle && e->has_parted && !refines_too(s) &&
        e->likely.grid * e->growth > SLACK * tolerance)
        obstacle = SG_AMPLIFIED;
    tighter = fmax(tighter, a->least_tolerance / a->tolerance);
    return obstacle ? settle(s, obstacle, tighter) : tighter_run(s, tighter);
}

/* No finer answer is to be had. The grid is blamed only once that has been shown. */
static sg_decision judge_grid(const study *s)
{
    const sg_finding *a = s->answer;
    const sg_error *e = &s->error;
    double tolerance = s->brief.tolerance;
    bool is_shown = e->grid_is_shown;
    double margin = s->runs[e->witness].points > a->points ? 1 : SLACK;
    bool is_clear = e->likely.grid > margin * PASSING * tolerance && is_shown;
    /* Where stability sets the steps, their errors lie in the shortest waves, and pass for a tail.
     */
    bool steps_are_suspect = !is_shown && a->order && e->most.time > PASSING * tolerance &&
                             !obstacle_to_steps(s, 1.0 / LOOSER);
    if (steps_are_suspect && a->tail < SLACK * a->tolerance && !s->has_settled)
        return shorten_steps(s);
    if (!is_clear && !s->has_finer_check && a->order &&
        sg_predicted_work(a, 1.0 / LOOSER, CLEARLY_FINER) <=
            fmax(FAIR_WORK, CHECK_WORK_RATIO * a->work))
        return finer_check(s, e->is_spectral ? BARELY_FINER : CLEARLY_FINER, CLEARLY_FINER);
    if (steps_are_suspect)
        return shorten_steps(s);
    if (wants_another_check(s) && !e->is_spectral && !e->has_parted && e->likely.grid < NO_DIGIT)
        return usual_check(s);
    bool can_be_resolved = sg_grid_source(&s->runs[e->witness]) < ROUGH_TAIL;
    if (e->likely.grid > GROSS && a->successor >= 0 && !a->yields && !e->is_amplified &&
        !can_be_resolved)
        return sg_hand_over(s->brief, s->runs, s->index);
    return conclude(s, is_shown || a->output_tail > tolerance ? SG_COARSE_GRID : SG_UNEXPLAINED);
}

/* The grid has the largest error. */
static sg_decision refine_grid(const study *s)
{
    const sg_finding *a = s->answer;
    double aim = AIM * s->brief.tolerance, tighter = a->order ? needed_tightening(s, aim) : 1;
    tighter = fmax(tighter, fmin(a->least_tolerance / a->tolerance, 1));
    double least = s->error.is_uneven ? CLEARLY_FINER : BARELY_FINER;
    double finer = fmax(needed_grid(s, aim), least);
    if (!a->is_limited && !is_fair(s, tighter, finer)) /* with no margin, then */
        finer = fmax(needed_grid(s, s->brief.tolerance), least);
    if (a->room < BARELY_FINER && !(a->is_limited && a->room > 1))
        return judge_grid(s);
    if (a->is_limited) { /* only the user's own grid is ever blamed */
        finer = fmin(finer, a->room);
    } else if (finer > a->room || !is_fair(s, tighter, finer) ||
               (s->error.is_uneven && !s->error.is_spectral &&
                sg_predicted_work(a, tighter, finer) > CHEAP_WORK)) {
        tighter = fmax(tighter, 1.0 / LOOSER);
        finer = affordable(s, tighter, fmin(a->room, FINEST), CHEAP_WORK);
        if (pow(finer, LIKELY_ORDER) < CHEAP_GAIN ||
            s->refinements >= (s->error.is_uneven ? 1 : MOST_GUESSES))
            return judge_grid(s);
    }
    sg_decision d = next_run(s, tighter, finer, finer);
    d.order.tail /= SLACK;
    return d;
}

static sg_decision improve(const study *s)
{
    const sg_error *e = &s->error;
    double passing = PASSING * s->brief.tolerance, likely = passing / DOUBT;
    double of_steps = fmax(e->likely.time, e->likely.rounding);
    /* The distance from the last answer may show only how wrong that was. */
    if (s->own_checks == 0)
        return usual_check(s);
    bool is_grid =
        sg_largest_term(e->likely) > likely ? e->likely.grid > of_steps : e->most.grid > passing;
    return is_grid || !s->answer->order ? refine_grid(s) : shorten_steps(s);
}

/* An implicit method damps what it does not see, so both runs may have lost a mode that grew back.
 * Gives the share of the bound at which any that matters would be seen; or 1. */
static double against_lost_modes(const study *s)
{
    const sg_finding *a = s->answer, *last = &s->runs[s->count - 1];
    double error = USUAL_TIME_ERROR * a->tolerance * exp(fmin(last->unseen_growth, 100));
    double tighter = fmax(s->brief.tolerance / error, LOOSER * a->least_tolerance / a->tolerance);
    return last->has_switched && tighter * LOOSER < 1 && s->count + 2 <= SG_MAX_RUNS &&
                   sg_predicted_work(a, tighter, 1) < (a->points > 0 ? CHEAP_WORK : FAIR_WORK)
               ? tighter
               : 1;
}

/* A check's own grid or steps may have been at fault. */
static sg_decision after_failed_check(const study *s)
{
    const sg_finding *a = s->answer, *last = &s->runs[s->count - 1];
    if (last->ending == SG_GAVE_UP && a->yields && a->successor >= 0)
        return sg_hand_over(s->brief, s->runs, s->index);
    if (last->ending != SG_BROKE && last->tolerance > a->tolerance)
        return finer_check(s, BARELY_FINER, BARELY_FINER);
    if (last->ending == SG_TOO_MANY_STEPS && a->points == 0 && s->own_checks == 1)
        return check(s, LOOSER, 1, 1); /* its bound may have been below the rates' rounding */
    if (last->ending == SG_BLEW_UP && a->points == 0 &&
        s->checks == 1) /* the better run of the two */
        return next_run(s, RETRY_TOLERANCE * last->tolerance / a->tolerance, 1, 1);
    if (last->ending != SG_BROKE && a->successor >= 0 && !a->yields && a->tail > ROUGH_TAIL)
        return sg_hand_over(s->brief, s->runs, s->index);
    return conclude(s, SG_CHECK_FAILED);
}

/* An attempt at a better answer has failed, so the last one stands. */
static sg_decision after_failed_answer(const study *s)
{
    const sg_finding *last = &s->runs[s->count - 1];
    const sg_terms *likely = &s->error.likely;
    bool yields = last->yields && !(last->follows_corner && last->method == s->answer->method);
    if (last->successor >= 0 && (yields || last->ending == SG_GAVE_UP))
        return sg_hand_over(s->brief, s->runs, s->count - 1);
    if (s->error.comparisons == 0)
        return sg_decide_after_failure(s->brief, s->runs, s->count);
    return conclude(s, likely->grid > likely->time && s->error.grid_is_shown ? SG_COARSE_GRID
                       : s->error.is_amplified                               ? SG_AMPLIFIED
                       : last->steps >= MOST_STEPS / SLACK                   ? SG_STEP_LIMIT
                       : last->ending == SG_TOO_MANY_STEPS                   ? SG_TOO_DEAR
                                                                             : SG_UNEXPLAINED);
}

static study survey(sg_brief brief, const sg_finding *runs, int count, int answer)
{
    study s = {brief, runs,   &runs[answer],
               count, answer, .error = sg_model_error(runs, count, answer, brief.tolerance)};
    int answers = 0;
    for (int i = 0; i < count; i++) {
        s.refinements += i < answer && !runs[i].is_check && runs[i].method == runs[answer].method &&
                         runs[i].points < runs[answer].points;
        s.checks += runs[i].is_check;
        s.own_checks += i > answer && runs[i].is_check;
        s.has_finer_check |= i > answer && runs[i].is_check &&
                             runs[i].points > runs[answer].points &&
                             runs[i].tolerance < runs[answer].tolerance;
        answers += !runs[i].is_check && runs[i].ending == SG_FINISHED &&
                   !runs[i].order == !runs[answer].order &&
                   runs[i].is_relative == runs[answer].is_relative;
    }
    s.has_settled = answers > 1;
    return s;
}

sg_decision sg_decide_on_fields(sg_brief brief, const sg_finding *runs, int count)
{
    int answer = sg_answer_among(runs, count);
    if (answer < 0)
        return sg_decide_after_failure(brief, runs, count);
    const study s = survey(brief, runs, count, answer);
    const sg_finding *last = &runs[count - 1];
    if (!brief.checks)
        return conclude(&s, SG_UNCHECKED);
    sg_decision d;
    bool passes = s.error.comparisons && sg_largest_term(s.error.most) <= PASSING * brief.tolerance;
    if (last->ending > SG_PARTED && passes) { /* that run was made for the readings */
        d = conclude(&s, SG_CONVERGED);
    } else if (last->ending > SG_PARTED && !last->is_check) {
        d = after_failed_answer(&s);
    } else if (last->ending > SG_PARTED) {
        d = after_failed_check(&s);
    } else if (s.answer->regrew && !s.answer->is_relative && s.answer->order) {
        /* It has taken the errors of its trough along, and may even have the wrong sign. */
        d = next_run(&s, 1, 1, 1);
        d.order.is_relative = true;
    } else if (s.error.comparisons == 0) {
        d = usual_check(&s);
    } else if (!passes) {
        d = improve(&s);
    } else if (against_lost_modes(&s) < 1) {
        d = next_run(&s, against_lost_modes(&s), 1, 1);
    } else {
        d = wants_another_check(&s) ? usual_check(&s) : conclude(&s, SG_CONVERGED);
    }
    /* A further answer needs room for its check. */
    bool has_room = count + (d.order.is_check || s.error.comparisons == 0 ? 1 : 2) <= SG_MAX_RUNS;
    return d.is_final || has_room ? d
                                  : conclude(&s, passes                 ? SG_CONVERGED
                                                 : s.error.is_amplified ? SG_AMPLIFIED
                                                                        : SG_UNEXPLAINED);
}

sg_decision sg_decide(sg_brief brief, const sg_finding *runs, int count)
{
    if (brief.steps)
        return sg_decide_equal_steps(brief, runs, count);
    if (brief.strong_order > 0)
        return sg_decide_on_path(brief, runs, count);
    sg_decision d = sg_decide_with_shocks(brief, runs, count);
    sg_cause cause = d.verdict.cause;
    if (d.is_final && runs[count - 1].gives_way && cause > SG_UNCHECKED && cause != SG_RUN_FAILED &&
        cause != SG_ROUNDING && count + 2 <= SG_MAX_RUNS)
        return sg_hand_over(brief, runs, count - 1);
    return d.is_final && cause == SG_CONVERGED ? sg_decide_on_readings(brief, runs, count, d) : d;
}
