/* Shares the distances between runs among the terms of the answer's error. */
#include "study/error_model.h"

#include "study/constants.h"

#include <float.h>

/* Two runs that were compared. `own` is the answer, or an earlier one on its grid. */
typedef struct {
    const sg_finding *own, *other;
    const sg_distance *distance;
} pair;

double sg_grid_source(const sg_finding *run)
{
    return run->points > 0 ? fmax(run->tail, DATA_WEIGHT * run->data_error) : 0;
}

/* Of the finer grid's over the coarser one's. The data count only if both runs have probed them. */
static double source_ratio(const sg_finding *fine, const sg_finding *coarse)
{
    double ratio = fine->data_error > 0 && coarse->data_error > 0
                       ? sg_grid_source(fine) / sg_grid_source(coarse)
                       : fine->tail / coarse->tail;
    return ratio < 1 ? ratio : 1;
}

static bool is_comparison(const sg_finding *runs, int i)
{
    const sg_finding *run = &runs[i], *answer = &runs[run->against < 0 ? i : run->against];
    bool has_ended =
        run->ending == SG_PARTED || (run->ending == SG_FINISHED && run->distance.is_whole);
    /* An answer that is far from the last one has shown only that the last was wrong. And close
     * outputs can give two answers the very same steps. */
    bool differs = run->steps != answer->steps || run->points != answer->points;
    return run->against >= 0 && has_ended && run->method == answer->method &&
           run->is_relative == answer->is_relative &&
           (run->is_check || (run->distance.largest < SATURATED && differs));
}

static double looser_tolerance(pair p)
{
    return fmax(fmax(p.own->tolerance, p.other->tolerance), p.own->least_tolerance);
}

/* The steps' error for each unit of their bound. */
typedef struct {
    double most;       /* the least distance that any pair has shown */
    double shown;      /* by the last pair on one grid; or 0 */
    bool is_amplified; /* as any check has shown */
} gains;

static bool is_amplified(pair p, double distance)
{
    double of_steps = MOST_TIME_ERROR * looser_tolerance(p) * fmax(p.own->steps / LONG_RUN, 1);
    return distance >
           AMPLIFICATION * (of_steps + fmax(sg_grid_source(p.own), sg_grid_source(p.other)));
}

static gains time_gains(const sg_finding *runs, int count, int answer)
{
    gains found = {INFINITY, 0, false};
    for (int i = 0; i < count; i++) {
        if (!is_comparison(runs, i) || runs[i].method != runs[answer].method)
            continue;
        pair p = {&runs[runs[i].against], &runs[i], NULL};
        found.is_amplified |= is_amplified(p, runs[i].distance.largest);
        if (runs[i].distance.largest >= SATURATED)
            continue;
        double gain = runs[i].distance.largest / looser_tolerance(p);
        found.most = fmin(found.most, gain);
        found.shown = p.own->points == p.other->points ? gain : found.shown;
    }
    return found;
}

/* The finer grid's error over the coarser one's, if the tails explain their distance; or 1. */
static double spectral_ratio(const sg_finding *fine, const sg_finding *coarse, double distance)
{
    return GRID_ERROR_OVER_TAIL * coarse->output_tail >= distance && fine->output_tail > 0
               ? fmin(fine->output_tail / coarse->output_tail, 1)
           : GRID_ERROR_OVER_TAIL * sg_grid_source(coarse) >= distance ? source_ratio(fine, coarse)
                                                                       : 1;
}

/* Richardson's estimate of one run's error over the distance, where the errors have this ratio. */
static double richardson(bool is_finer, double ratio)
{
    return (is_finer ? ratio : 1) / (1 - ratio);
}

typedef struct {
    sg_terms likely, most;
    bool is_spectral, is_uneven, grid_is_shown, tails_explain;
    int order;
} evidence;

static void weigh_grid(pair p, double part, double tolerance, evidence *e)
{
    bool is_finer = p.own->points > p.other->points;
    const sg_finding *fine = is_finer ? p.own : p.other, *coarse = is_finer ? p.other : p.own;
    double d = p.distance->largest, spacing = coarse->points / fine->points;
    double ratio = !p.own->order       ? 1
                   : p.own->grid_order ? pow(spacing, p.own->grid_order)
                                       : spectral_ratio(fine, coarse, part);
    double worst = source_ratio(fine, coarse);
    e->is_spectral = ratio < pow(spacing, LIKELY_ORDER + 1);
    bool is_cleared = !is_finer && fmax(d, p.own->data_error) < tolerance;
    e->is_uneven =
        !p.own->order || (spacing * BARELY_FINER < 1.01 && worst > pow(spacing, LIKELY_ORDER + 1) &&
                          sg_grid_source(p.own) > SLACK * tolerance && !is_cleared);
    e->order = fmax(fine->data_error, fine->tail) > AT_A_JUMP / 2 || !p.own->order ? LEAST_ORDER
                                                                                   : LIKELY_ORDER;
    e->likely.grid = part * fmin(richardson(is_finer, fmin(ratio, pow(spacing, LIKELY_ORDER))), 2);
    if (!e->is_spectral && d > AT_A_JUMP / 2 && p.own->order == 0)
        e->likely.grid = fmin(e->likely.grid, AT_A_JUMP);
    e->most.grid =
        (is_finer ? DOUBT : 1) * d *
        richardson(is_finer, fmin((is_finer ? SPECTRAL_DOUBT : DOUBT) * fmax(ratio, worst),
                                  pow(spacing, e->is_uneven ? LEAST_ORDER : LIKELY_ORDER)));
    if (is_finer && p.own->order && !p.own->grid_order &&
        GRID_ERROR_OVER_TAIL * fmax(sg_grid_source(coarse), sg_grid_source(fine)) >= part &&
        fmax(p.own->tail, p.own->data_error) < tolerance)
        e->most.grid = fmin(e->most.grid, RESOLVED_SHARE * d);
}

/* Equal steps that pass their audits by luck can be far longer than their tolerance calls for. */
static bool has_far_fewer_steps(pair p)
{
    return p.own->is_split && p.own->steps > FAR_FEWER_STEPS * p.other->steps;
}

/* The answer's error in time over the other run's, if that is known to be the larger; or 1. */
static double time_ratio(pair p)
{
    bool has_fewer = p.own->steps > FEWER_STEPS * p.other->steps + FEWER_STEPS_BESIDES;
    bool is_alike = !p.own->is_inherited && (p.other->has_switched || !p.own->has_switched);
    double ratio = fmin(fmax(p.own->tolerance, p.own->least_tolerance) / looser_tolerance(p), 1);
    if (has_far_fewer_steps(p))
        ratio = fmin(ratio, pow(p.other->steps / p.own->steps, p.own->order / 2.0));
    return has_fewer && is_alike && p.distance->largest < SATURATED ? ratio : 1;
}

/* The answer's error in time over the distance, by the counts of a splitting's steps; or 0. */
static double by_counts(pair p)
{
    double own = p.own->steps, other = p.other->steps;
    if (!p.own->is_split || fmin(own, other) == 0)
        return 0;
    return richardson(own > other,
                      fmin(pow(fmin(own / other, other / own), p.own->order), 1 - 1.0 / SLACK));
}

static evidence weigh(pair p, gains known, double tolerance)
{
    double d = p.distance->largest, bound = looser_tolerance(p), gain = known.most;
    bool has_other_grid = p.own->points != p.other->points;
    double of_steps = p.own->order ? fmax(USUAL_TIME_ERROR, known.shown) * bound : 0;
    double of_grid = has_other_grid ? fmax(sg_grid_source(p.own), sg_grid_source(p.other)) : 0;
    bool tails_explain = GRID_ERROR_OVER_TAIL * of_grid >= d;
    bool was_held = p.own->unseen_growth + p.other->unseen_growth >
                    0; /* so the bounds did not set the errors */
    bool beyond_steps = has_other_grid && (!p.own->order || d > SLACK * gain * bound) &&
                        (tails_explain || !(has_far_fewer_steps(p) || was_held));
    double grid_part = beyond_steps ? d : d * of_grid / (of_grid + of_steps);
    double time_part = !p.own->order ? 0 : beyond_steps ? gain * bound : d - grid_part;
    double ratio = time_ratio(p), floor = fmin(p.own->least_tolerance / bound, 1);
    bool is_tighter = p.other->tolerance < p.own->tolerance && p.other->steps > p.own->steps;
    evidence e = {
        .likely = {time_part * pow(ratio, LIKELY_TIME_ORDER), 0, time_part * floor},
        .most = {p.own->order ? (is_tighter ? 1 : DOUBT) * d * sqrt(fmax(ratio, 1.0 / LOOSER)) : 0,
                 INFINITY, 0},
        .tails_explain = tails_explain};
    e.likely.time = fmax(e.likely.time, time_part * fmin(by_counts(p), DOUBT));
    /* What has been amplified may be rounding, which is as large in either run. */
    e.most.time =
        fmax(e.most.time, d * fmax(by_counts(p), p.own->order && d > MOST_TIME_ERROR * bound));
    bool is_damped = p.own->is_damped && !was_held && d < SLACK * MOST_TIME_ERROR * bound;
    if (p.own->order && !is_damped && floor * SLACK < 1)
        e.most.time = fmax(e.most.time, time_part * (is_tighter ? DOUBT : UNDAMPED_DOUBT));
    e.grid_is_shown = beyond_steps ||
                      (has_other_grid && d > MOST_TIME_ERROR * bound && of_grid > SLACK * of_steps);
    if (has_other_grid)
        weigh_grid(p, grid_part, tolerance, &e);
    /* A small tail clears the grid, unless nothing else explains the distance. */
    double amplification = fmax(time_part / bound, 1);
    if (!beyond_steps)
        e.most.grid =
            fmin(e.most.grid, GRID_ERROR_OVER_TAIL * amplification * sg_grid_source(p.own));
    /* Amplified rounding is that of the start, when the steps' own errors may be far below their
     * bound. No grid lowers it, and it is random. */
    if (known.is_amplified && floor * NEAR_ROUNDING > 1) {
        e.likely.rounding = fmax(e.likely.rounding, d * fmin(floor * NEAR_ROUNDING / SLACK, 1));
        e.most.time = fmax(e.most.time, UNDAMPED_DOUBT * e.likely.rounding);
        e.is_uneven |= d > tolerance / 100;
    }
    /* Growth can hold a check to the very steps that the answer took, and so to its errors. */
    e.is_uneven |= p.other->unseen_growth > 0 && p.own->unseen_growth == 0 && ratio == 1 &&
                   d < USUAL_TIME_ERROR * bound && d > bound * BEYOND_LUCK;
    e.is_uneven |= floor * SLACK > 1 && p.own->tolerance < tolerance && d > tolerance / 100;
    return e;
}

/* A drift grows as a power of the time. Chaos grows exponentially, from about the bound. */
static double growth_after(const sg_finding *check)
{
    const sg_distance *d = &check->distance;
    double parted = d->tenth > 0 ? d->tenth : check->reached;
    double power = d->hundredth > 0 ? 1 / log10(parted / d->hundredth) : INFINITY;
    double rate = log(SATURATED / (USUAL_TIME_ERROR * check->tolerance)) / parted;
    double by_end =
        power <= DRIFT_POWER ? pow(parted, -power) : exp(fmin(rate * (1 - parted), 100));
    return fmax(SATURATED * by_end / d->largest, 1);
}

static void note_growth(sg_error *error, pair p, const sg_finding *run)
{
    double d = run->distance.largest,
           of_grid = fmax(sg_grid_source(p.own), sg_grid_source(p.other));
    bool stopped = run->ending == SG_PARTED;
    bool grew = stopped && run->distance.trusted > 0;
    error->is_amplified = grew || is_amplified(p, d);
    error->has_parted = run->is_check && (grew || (d > NO_DIGIT && d > SLACK * of_grid));
    error->growth = error->has_parted ? growth_after(run) : 1;
}

/* A later comparison replaces an earlier one, unless either could be lucky. */
static double combined(double earlier, double later, bool keeps_both)
{
    return keeps_both ? fmax(earlier, later) : later;
}

/* `has_grid` is whether another grid has been compared yet. */
static void add_comparison(sg_error *error, pair p, const evidence *e, bool *has_grid)
{
    error->is_uneven |= e->is_uneven;
    bool both = error->comparisons++ > 0 && error->is_uneven;
    /* Unless it is rounding, an uneven error is the grid's, and says nothing against the steps. */
    bool both_in_time = both && e->likely.rounding * SLACK > e->likely.time;
    bool hides_steps = error->comparisons > 1 && !both_in_time && e->tails_explain &&
                       error->most.time < e->most.time;
    /* Luck hides no more than this, whatever a far looser pair may have shown. */
    double luck = both_in_time ? SLACK * p.distance->largest : INFINITY;
    error->likely.time = fmin(error->likely.time, luck);
    error->likely.rounding = fmin(error->likely.rounding, luck);
    error->most.time = fmin(error->most.time, luck);
    if (!hides_steps) {
        error->likely.time = combined(error->likely.time, e->likely.time, both_in_time);
        error->most.time = combined(error->most.time, e->most.time, both_in_time);
    }
    error->likely.rounding = combined(error->likely.rounding, e->likely.rounding, both);
    if (p.own->points == p.other->points) {
        error->most.grid = error->is_beyond_steps ? error->most.grid
                           : *has_grid            ? fmin(error->most.grid, e->most.grid)
                                                  : e->most.grid;
        return;
    }
    /* An earlier distance that its steps could account for says nothing against smooth data. */
    both &=
        *has_grid && (error->grid_is_shown || sg_grid_source(p.own) > ROUGH_TAIL || !p.own->order);
    error->most.grid = combined(error->most.grid, e->most.grid, both);
    error->likely.grid = combined(error->likely.grid, e->likely.grid, both);
    error->grid_is_shown = e->grid_is_shown || (both && error->grid_is_shown);
    error->is_beyond_steps = error->grid_is_shown;
    error->is_spectral = e->is_spectral;
    error->grid_order = e->is_uneven ? e->order : 2 * LIKELY_ORDER;
    *has_grid = true;
}

/* An answer that is close to the last one, which a tighter check had refuted, is so by luck. */
static bool repeats_refuted(const sg_finding *runs, int answer, const sg_finding *check)
{
    const sg_finding *own = &runs[answer], *last = &runs[check->against];
    return check->is_check && own->against == check->against && is_comparison(runs, answer) &&
           check->points == last->points && check->tolerance < last->tolerance &&
           check->distance.largest > SLACK * own->distance.largest;
}

/* A departure that sank below the errors of every run comes back early in them all, and they may
 * still settle alike. So those errors must be below its depth, which its growth back tells. */
static void weigh_trough(const sg_finding *runs, int count, int answer, double tolerance,
                         sg_error *error)
{
    double growth = 0;
    for (int i = 0; i < count; i++) /* an implicit method with a looser bound may have damped it */
        if (i >= answer || !runs[i].has_switched)
            growth = fmax(growth, runs[i].growth_at_rest);
    double excess = USUAL_TIME_ERROR * runs[answer].tolerance / (SG_STILL * exp(-growth));
    if (growth > FROM_ROUNDING)
        error->likely.rounding = error->most.time = fmax(error->most.time, NO_DIGIT);
    else if (growth > 0 && excess > 1)
        error->likely.time = error->most.time =
            fmax(error->most.time, PASSING * tolerance * excess);
    error->is_amplified |= growth > FROM_ROUNDING || (growth > 0 && excess > 1);
}

sg_error sg_model_error(const sg_finding *runs, int count, int answer, double tolerance)
{
    const sg_finding *own = &runs[answer];
    sg_error error = {.witness = -1, .growth = 1, .grid_order = LIKELY_ORDER};
    gains known = time_gains(runs, count, answer);
    bool has_grid = false;
    for (int i = 0; i < count; i++) {
        if (!is_comparison(runs, i) || runs[i].method != own->method)
            continue;
        const sg_finding *run = &runs[i], *against = &runs[run->against];
        pair p = {i == answer ? run : against, i == answer ? against : run, &run->distance};
        evidence e = weigh(p, known, tolerance);
        error.is_uneven |= repeats_refuted(runs, answer, run);
        if (p.own == own) {
            add_comparison(&error, p, &e, &has_grid);
            error.witness = i == answer ? run->against : i;
            note_growth(&error, p, run);
        } else if (p.own->points == own->points && p.other->points != own->points &&
                   p.own->is_relative == own->is_relative) {
            /* An earlier answer on this grid had this grid's error. */
            error.likely.grid = e.likely.grid, error.is_spectral = e.is_spectral;
            error.grid_is_shown = e.grid_is_shown && e.tails_explain;
            error.most.grid = e.most.grid;
            error.is_beyond_steps = e.grid_is_shown;
            has_grid = true;
        }
    }
    error.likely.grid = fmin(error.likely.grid, error.most.grid);
    if (error.comparisons)
        weigh_trough(runs, count, answer, tolerance, &error);
    return error;
}
