/* Decides, after each run, whether the answer stands, and if not what to run next.
 *
 * A check has other steps, a looser bound and another grid, so it seldom repeats a mistake of the
 * answer, and their distance is mostly the check's own error. If that is too large, shorter steps
 * and a finer grid are tried in turn, until the distance is small or its cause is known.
 *
 * A run's tail is the size of its last spectral coefficients. Data are rough if the grid cannot
 * interpolate them. The factors here are empirical, and `make contract` tests any change. */
#include "simulation/convergence_study.h"

#include "simulation/reduced_grid.h"

#include <string.h>

/* The distance from a much looser check that passes, in tolerances; and one that is worth a tighter
 * check alone. */
static const double PASSING = 4, NEAR_MISS = 15;

/* An error above this share of a field is that of a jump, or of a feature that is not resolved. */
static const double GROSS = 0.02;

/* A grid's error has been seen to be up to this many times its tail. */
static const double ERROR_OVER_TAIL = 100;

/* From one grid to the next, an error that falls by less than this falls only as a power. */
static const double SPECTRAL_GAIN = 300;

/* A run at the looser bound errs at least this many times as much as the answer. */
static const double CHECK_OVER_ANSWER = 3;

void sg_adopt_run(sg_simulation *s, sg_record *role)
{
    sg_record_free(role);
    *role = s->run;
    s->run = (sg_record){0};
}

void sg_conclude(sg_simulation *s, sg_outcome outcome, double estimate)
{
    sg_record_free(&s->run);
    s->study.purpose = SG_DONE;
    s->study.outcome = outcome;
    s->study.estimate = estimate;
}

void sg_open_study(sg_simulation *s)
{
    s->study = (sg_study){
        .fixed_grid = s->plan.fixed_grid, .time_error = NAN, .last_error = NAN, .estimate = NAN};
    sg_setup setup = s->plan.first;
    if (!s->settings.read)
        sg_reduce_grid(s, &setup);
    sg_ask_for_answer(s, setup);
}

/* Richardson's estimate from the two coarser checks, at the order that the three grids show. That
 * order is uneven on rough data, so it is held between about 1/2 and 4. */
static double rough_error(const sg_simulation *s)
{
    const double LEAST_GAIN = 1.3, MOST_GAIN = 5; /* of the error, from one grid to the next */
    const double AT_A_JUMP = 0.1;                 /* Gibbs' overshoot, which no grid lowers */
    const sg_study *q = &s->study;
    double near = s->check.from_answer.largest;
    double gain = near > 0 ? fmin(fmax(q->first_distance / near - 1, LEAST_GAIN), MOST_GAIN) : 1.5;
    return fmin(fmax(near / (gain - 1), q->first_distance / 30),
                q->distance > AT_A_JUMP / 2 ? AT_A_JUMP : 2 * q->distance);
}

/* Whether the last two finer checks agree, so that their grid is enough. */
static bool finer_checks_agree(const sg_simulation *s)
{
    double apart = s->check.from_check.largest;
    return s->study.finer && s->study.checks > 1 && apart > 0 && apart <= sg_goal(s);
}

/* An error that falls only as a power of the spacing, from far above the goal, will not get there.
 */
static bool finer_checks_are_futile(const sg_simulation *s)
{
    double last = s->check.from_check.largest, gain = s->study.distance / last;
    return s->study.checks > 2 && last > sg_goal(s) * fmax(10, gain * gain) &&
           gain < SPECTRAL_GAIN && s->check.output_tail < sg_goal(s);
}

/* A spectrum says what grid is needed only while it explains the error, and decays fast. */
static bool spectrum_predicts_grid(const sg_simulation *s, const sg_record *finest)
{
    bool finer = s->study.finer;
    bool error_is_elsewhere =
        finer && s->check.from_check.largest > 0 && finest->output_tail < 1e-3 * sg_goal(s);
    bool is_flat = finer && finest->output_tail > fmax(0.01, s->answer.output_tail / 2);
    bool check_resolves = finest->tail < 1e-3 * s->answer.tail && s->study.checks == 1;
    return check_resolves ||
           (s->answer.interpolation_error < GROSS && !error_is_elsewhere && !is_flat);
}

/* Suggests the finest grid that was tried, or what its spectrum calls for. It suggests less only if
 * two checks agree, and the answer's own spectrum gave fair notice of its error. */
static void suggest_grid(sg_simulation *s, double error)
{
    const sg_record *finest = s->study.finer ? &s->check : &s->answer;
    bool confirmed = finer_checks_agree(s), tail_explains = error <= 30 * s->answer.tail;
    for (int d = 0; (confirmed || spectrum_predicts_grid(s, finest)) && d < s->pde.dims; d++) {
        double own = (double)finest->setup.resolution[d], needed = finest->needed[d];
        double wanted = !confirmed                  ? fmax(own, 1.2 * needed)
                        : finest->tail > sg_goal(s) ? 2 * own
                        : tail_explains             ? fmin(own, 1.3 * needed)
                                                    : own;
        wanted = fmax(wanted, (double)s->answer.setup.resolution[d]);
        s->study.suggested[d] =
            sg_space_of(s, finest->setup.approach)->round_resolution(&s->pde, d, (size_t)wanted);
    }
}

static void conclude_grid_error(sg_simulation *s)
{
    const sg_study *q = &s->study;
    if (q->fixed_grid && !finer_checks_agree(s) && !finer_checks_are_futile(s) &&
        sg_try_finer_check(s))
        return;
    double error = q->finer                     ? s->check.from_answer.largest
                   : q->rough && q->checks == 2 ? rough_error(s)
                                                : q->distance;
    if (error > GROSS && sg_try_capturing(s))
        return;
    if (q->fixed_grid)
        suggest_grid(s, error);
    bool suffices = q->rough && !q->fixed_grid && error <= sg_goal(s);
    sg_conclude(s, suffices ? SG_CONVERGED : SG_GRID_TOO_COARSE, fmax(error, q->distance / 10));
}

/* Whether the steps have been shortened until their errors are rounding. Two runs then differ at
 * random, and may agree by luck. */
static bool is_at_rounding(const sg_simulation *s)
{
    const sg_record *answer = &s->answer;
    double steps_in_bound = answer->setup.approach == SG_SPLIT ? (double)answer->progress.steps : 1;
    return sg_tightening(s, &answer->setup) < 1 &&
           answer->setup.tolerance < 100 * DBL_EPSILON * steps_in_bound;
}

/* Where the grid's error matters, a check on a grid near to it has much of the same error. That is
 * so too after a layer at a wall that was not resolved, since its error falls only as a power. */
static bool shares_grid_error(const sg_simulation *s)
{
    bool gained_little = s->study.refinements > 0 &&
                         s->answer.from_answer.largest < SPECTRAL_GAIN * s->study.distance;
    bool had_layer = !sg_pde_is_periodic(&s->pde) &&
                     (gained_little || fmax(s->answer.tail, s->check.tail) > sg_goal(s));
    return !s->study.finer && !s->study.rough &&
           (had_layer || s->answer.output_tail > sg_goal(s) / 30);
}

static bool passes(const sg_simulation *s)
{
    /* In a short run, a looser bound need not give longer steps. */
    bool has_longer_steps = s->check.setup.tolerance > 3 * s->answer.setup.tolerance &&
                            !s->study.rough &&
                            s->answer.progress.steps > s->check.progress.steps + 20;
    double allowed = shares_grid_error(s) ? 1 : has_longer_steps ? PASSING : 2;
    return s->study.distance <= allowed * sg_goal(s);
}

/* Whether either run's tail is large enough to account for their distance. */
static bool grid_is_likely_cause(const sg_simulation *s)
{
    double d = s->study.distance;
    return s->plan.regrids &&
           (s->study.rough || ERROR_OVER_TAIL * s->answer.tail >= d || 10 * s->check.tail >= d);
}

static bool grid_is_certain_cause(const sg_simulation *s)
{
    const sg_study *q = &s->study;
    const sg_record *answer = &s->answer;
    double d = q->distance, bound = answer->setup.tolerance,
           unresolved = answer->interpolation_error;
    /* Rounding errors differ a few times from run to run, so near them the margin is wider. */
    double margin = grid_is_likely_cause(s) || bound > 1e-13 ? 3 : 100;
    bool steps_are_cleared = d > margin * q->time_error;
    bool tail_explains = 3 * answer->output_tail >= d && d > 100 * bound;
    bool data_explain = q->rough && (unresolved >= d || unresolved == 0) && d > 1e3 * bound;
    return s->plan.regrids && (answer->setup.approach == SG_CAPTURING || steps_are_cleared ||
                               tail_explains || data_explain);
}

/* On rough data, or at the level of rounding, one check is not enough. */
static bool try_second_check(sg_simulation *s)
{
    const sg_study *q = &s->study;
    if (!q->rough && q->checks == 1 && !q->finer && is_at_rounding(s) && passes(s) &&
        q->distance > sg_goal(s) / 100) {
        sg_ask_for_usual_check(s);
        return true;
    }
    if (!q->rough || q->checks != 1)
        return false;
    if (!q->fixed_grid)
        sg_ask_for_usual_check(s);
    return !q->fixed_grid || (q->finer && passes(s) && sg_try_finer_check(s));
}

/* After a check that has failed: first what is cheapest, or likeliest to help. */
static void seek_cause(sg_simulation *s)
{
    const sg_study *q = &s->study;
    const sg_record *answer = &s->answer;
    double d = q->distance;
    bool likely = grid_is_likely_cause(s), certain = grid_is_certain_cause(s);
    if (q->checks == 1 && !likely && d <= NEAR_MISS * sg_goal(s)) {
        sg_setup setup = s->check.setup;
        setup.tolerance = fmax(answer->setup.tolerance / 2, SG_TIGHTEST);
        sg_ask_for_check(s, setup);
        return;
    }
    if (sg_is_reduced(s, &answer->setup)) {
        if (!isnan(q->time_error) || !sg_try_tightening(s))
            sg_ask_for_answer(s, sg_unreduced(s, answer->setup));
        return;
    }
    if (q->fixed_grid && likely && !q->finer && sg_try_finer_check(s))
        return;
    bool refines_first = certain || (likely && !(q->stalled && isnan(q->time_error)));
    if (!q->fixed_grid && refines_first && sg_try_refining(s, answer, d, certain ? 1 : 0.3))
        return;
    bool saturated = d >= 0.3; /* both runs are then as far off as each other */
    if (certain)
        conclude_grid_error(s);
    else if (!sg_try_tightening(s))
        sg_conclude(s, d <= 3 * sg_goal(s) ? SG_CONVERGED : SG_AMPLIFIED,
                    saturated || q->finer ? d : d / CHECK_OVER_ANSWER);
}

static void decide(sg_simulation *s)
{
    bool is_looser = s->check.setup.tolerance > s->answer.setup.tolerance && !shares_grid_error(s);
    if (try_second_check(s))
        return;
    if (passes(s))
        sg_conclude(s, SG_CONVERGED, s->study.distance / (is_looser ? CHECK_OVER_ANSWER : 1));
    else
        seek_cause(s);
}

static void assess_check(sg_simulation *s)
{
    sg_study *q = &s->study;
    double d = s->run.from_answer.largest;
    bool finer = s->run.setup.keeps_outputs;
    /* A better check replaces a worse one, unless either may be lucky. */
    bool by_luck = q->rough || is_at_rounding(s);
    q->distance = by_luck && q->checks > 0 && finer == q->finer ? fmax(q->distance, d) : d;
    q->first_distance = q->checks++ ? q->first_distance : d;
    q->finer = finer;
    q->checked = true;
    sg_adopt_run(s, &s->check);
    decide(s);
}

/* A law with no diffusion gets one much finer grid, before its roughness is taken for a shock. */
static void assess_abandoned(sg_simulation *s)
{
    sg_study *q = &s->study;
    const sg_record *run = &s->run;
    sg_setup setup = run->setup;
    if (sg_is_reduced(s, &setup)) {
        sg_ask_for_answer(s, sg_enlarged(s, run));
    } else if (setup.most_tail > 0 && run->tail > setup.most_tail && setup.approach == SG_SPLIT &&
               !s->plan.is_inviscid) {
        sg_ask_for_answer(s, sg_first_setup(s, SG_UNSPLIT, &q->fixed_grid));
    } else if (setup.most_tail > 0 && run->tail > setup.most_tail) {
        q->fixed_grid = false;
        size_t enough = s->pde.dims == 1 ? 256 : 48;
        if ((q->refinements == 0 || setup.resolution[0] < enough) &&
            sg_try_refining(s, run, run->tail, 1))
            return;
        sg_try_capturing(s);
    } else if (run->progress.steps == 0 && run->output_tail == 0 &&
               sg_scale_grid(s, run, run->interpolation_error > 0.01 ? 2 : 1.4, &setup)) {
        sg_ask_for_answer(s, setup);
    } else {
        q->rough = run->interpolation_error > 0.01;
        if (sg_try_refining(s, run, run->output_tail, 1))
            return;
        q->stalled = true;
        sg_ask_for_answer(s, setup);
    }
}

static void assess_answer(sg_simulation *s)
{
    sg_study *q = &s->study;
    const sg_record *answer = &s->answer;
    bool same_grid = answer->exists && answer->setup.approach == s->run.setup.approach &&
                     memcmp(answer->setup.resolution, s->run.setup.resolution,
                            sizeof answer->setup.resolution) == 0;
    bool has_shorter_steps = answer->setup.is_relative == s->run.setup.is_relative;
    q->time_error = same_grid && has_shorter_steps ? s->run.from_answer.largest : NAN;
    sg_adopt_run(s, &s->answer);
    if (s->settings.checks && sg_try_relative(s, answer, true))
        return;
    if (q->checks > 0 && q->finer && q->time_error < q->distance / 10) {
        decide(s);
        return;
    }
    double goal = fmax(sg_goal(s), 1e-13);
    bool unprobed =
        answer->interpolation_error == 0 && q->refinements > 0; /* on a grid too large for that */
    q->rough = answer->interpolation_error > 10 * goal || (q->rough && unprobed) ||
               answer->setup.approach == SG_CAPTURING;
    bool unresolved =
        !q->fixed_grid && answer->output_tail > 3 * goal && answer->setup.approach != SG_CAPTURING;
    if (unresolved && !q->stalled && sg_try_refining(s, answer, answer->output_tail, 1))
        return;
    q->rough |= unresolved;
    q->checks = 0;
    q->finer = q->checked = false;
    bool extending =
        s->check.state.count > 0 && s->check.end < answer->end && !answer->stopped && q->extending;
    q->extending = false;
    if (extending) {
        sg_record_free(&s->run);
        s->run = s->check, s->check = (sg_record){0};
        s->run.end = answer->end, s->run.setup.limit = 0;
        q->purpose = SG_CHECKING, q->runs++;
        return;
    }
    sg_record_free(&s->check);
    if (!s->settings.checks)
        sg_conclude(s, SG_CONVERGED, NAN);
    else
        sg_ask_for_usual_check(s);
}

sg_status sg_assess_run(sg_simulation *s, sg_status status, sg_failure *error)
{
    if (!status && s->run.abandoned) {
        assess_abandoned(s);
        return SG_OK;
    }
    bool failed = status == SG_BLOWUP || status == SG_UNREACHABLE ||
                  (status == SG_NO_MEMORY && s->answer.exists);
    if (status && !failed)
        return status;
    if (s->settings.steps)
        return sg_assess_equal_steps(s, status, error);
    const sg_record *answer = s->study.purpose == SG_ANSWERING ? &s->run : &s->answer;
    if (sg_is_reduced(s, &answer->setup) &&
        (failed || answer->interpolation_error > 10 * sg_goal(s))) {
        sg_setup setup = sg_unreduced(s, answer->setup);
        sg_record_free(&s->answer);
        sg_ask_for_answer(s, setup);
        return SG_OK;
    }
    if (failed)
        return sg_assess_failure(s, status, error);
    if (s->study.purpose == SG_ANSWERING)
        assess_answer(s);
    else
        assess_check(s);
    return SG_OK;
}

void sg_extend_study(sg_simulation *s)
{
    sg_study *q = &s->study;
    double end = s->pde.times[s->pde.time_count - 1];
    sg_record *unfinished = q->purpose == SG_ANSWERING ? &s->run : &s->answer;
    if (unfinished->stopped || unfinished->end == end)
        return;
    if (s->settings.steps) { /* which are now shared among more intervals */
        sg_record_free(&s->answer);
        sg_record_free(&s->check);
        sg_open_study(s);
        return;
    }
    if (q->purpose == SG_CHECKING)
        sg_adopt_run(s, &s->check);
    q->extending = q->purpose != SG_ANSWERING &&
                   s->check.setup.tolerance > s->answer.setup.tolerance && !q->rough;
    if (q->purpose != SG_ANSWERING)
        s->run = s->answer, s->answer = (sg_record){0};
    sg_record_free(&s->answer);
    s->run.end = end;
    q->purpose = SG_ANSWERING;
    q->checks = 0;
    memset(q->suggested, 0, sizeof q->suggested);
}
