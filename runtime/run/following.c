/* Has the resolution follow the solution. The spectrum is surveyed every few steps. When its tail
 * passes the run's bound, the run goes back to the last survey that passed, and on from there on a
 * finer grid. On the finest grid allowed, it goes on with its products dealiased instead. */
#include "features/linear_part.h"
#include "run/active.h"

#include <string.h>

/* A survey costs about as much as one step. */
enum { SURVEYS_IN_SPAN = 8, FEWEST_STEPS_BETWEEN = 16, MOST_STEPS_BETWEEN = 64 };

/* A change of grid restarts the integrator, so it should be worth some 20 steps. */
static const double LEAST_GROWTH = 1.3, MOST_GROWTH = 2.5, MOST_SHARE_KEPT = 0.6;
enum { MOST_CHANGES_TO_SHRINK = 6 };

/* A reduced grid has room for so many harmonics of the modes above this size. */
static const double HARMONICS = 3.5, STRONG = 1e-2;

/* A finer grid aims this far below the bound, since the spectrum is still spreading. */
static const double HEADROOM = 10;

/* A spectrum predicts no further than this ratio of resolutions, and nothing at all if the last
 * growth lowered the tail by less than the second. */
static const double FARTHEST_PREDICTION = 4, LEAST_GAIN = 5;

/* For a grid that promises to be enough: the work that is always affordable, its most over that of
 * the present grid, and the most of all. */
static const double FAIR_WORK = 10 * SG_SMALL_WORK, MOST_WORK_RATIO = 8, MOST_WORK = 100;

/* The share of their bound that the steps' errors usually add to the tail. */
static const double STEPS_TAIL = 0.2;

/* Between the outputs a tail may pass its bound by this factor, since most such tails decay. */
static const double PASSING_TAIL = 10;

/* A field has not shown its scale while it has grown by these factors, since the last survey and
 * since the start. */
static const double EMERGING = 1.2, FROM_REST = 10;

/* A flat spectrum is the noise of the steps if it is within this factor of their bound. */
static const double NOISE_OVER_BOUND = 10, ROUNDING_NOISE = 1e-11;

/* Below the first tail aliasing is no larger than the truncation's own error, and feeds no
 * instability. Up to the second it is borne if the tolerance is looser. Once begun, dealiasing goes
 * on until the tail has fallen by the third. */
static const double HARMLESS_ALIASING = 1e-3, MOST_ALIASING = 5e-3, ALIASING_HYSTERESIS = 30;

/* Below so many points along an axis, in 1D to 3D, a run costs little but its setup. */
static const double FEWEST_POINTS[SG_MAX_DIMS] = {128, 32, 16};

static bool is_reducible(const sg_active_run *run)
{
    return run->report->setup.may_shrink && run->candidate->space->has & SG_HAS_ALL_MODES &&
           run->report->setup.limit[0];
}

static bool is_below_limit(const sg_active_run *run)
{
    const sg_report *report = run->report;
    bool below = false;
    for (int d = 0; d < run->pde->dims; d++)
        below |= !report->setup.limit[d] || report->resolution[d] < report->setup.limit[d];
    return below && !run->surveys.is_stalled && run->plan->regrids &&
           !run->candidate->captures_shocks && !report->setup.steps;
}

static double points_of(const size_t *resolution)
{
    return (double)resolution[0] * (double)resolution[1] * (double)resolution[2];
}

/* An instability can make much of any seed. So a reduced grid holds the state to rounding, the
 * first harmonics of its strong modes, and every mode that the linear terms amplify. Gives whether
 * there is one that is worth the change. */
static bool reduced(const sg_active_run *run, const sg_resolution *found, size_t *resolution)
{
    const sg_pde *pde = run->pde;
    const size_t *own = run->report->resolution;
    memcpy(resolution, own, SG_MAX_DIMS * sizeof *own);
    for (int pass = 0; pass < 2; pass++) { /* the second is dearer */
        for (int d = 0; d < pde->dims; d++) {
            double n = (double)own[d],
                   wanted = pass == 0
                                ? n * fmax(sg_needed_for(found->needed[d], SG_LEAST_TAIL),
                                           HARMONICS * sg_needed_for(found->needed[d], STRONG))
                                : fmax((double)resolution[d],
                                       2.5 * sg_highest_growing_mode(pde, d, n / 2));
            size_t rounded = run->candidate->space->round_resolution(
                pde, d, (size_t)fmin(fmax(wanted, FEWEST_POINTS[pde->dims - 1]), n));
            resolution[d] = rounded && rounded < own[d] ? rounded : own[d];
        }
        if (points_of(resolution) > MOST_SHARE_KEPT * points_of(own))
            return false;
    }
    return true;
}

/* Whatever fails here fails again in the run, which reports it. */
static bool survey_initial_values(sg_active_run *run, sg_pool *pool, sg_resolution *found)
{
    const sg_pde *pde = run->pde;
    sg_forest forest = sg_forest_fork(pde->forest, pool);
    sg_grid_request request =
        sg_request_for(run->plan, run->report->setup.method, run->report->resolution, &forest);
    sg_grid *grid;
    if (run->candidate->space->create(&request, &grid, NULL))
        return false;
    sg_state *u = sg_state_create(pool, grid);
    if (sg_grid_agree(grid, !u))
        return false;
    double *values = grid->kind->open(grid, u, false), scale[SG_MAX_FIELDS];
    for (int f = 0; f < pde->fields; f++)
        if (sg_sample(grid, pde->field[f].initial, pde->start, values + (size_t)f * grid->stride,
                      NULL))
            return false;
    sg_value_norms(grid, values, scale);
    for (int f = 0; f < pde->fields; f++) {
        if (!isfinite(scale[f]))
            return false;
        scale[f] = fmax(scale[f], 1e-280);
    }
    *found = grid->kind->resolution(grid, u, scale);
    run->context->transforms += (double)grid->transforms;
    return true;
}

void sg_reduce_grid(sg_active_run *run)
{
    sg_resolution found = {0};
    size_t resolution[SG_MAX_DIMS];
    sg_pool pool = {0};
    if (is_reducible(run) && reduced(run, &found, resolution) &&
        survey_initial_values(run, &pool, &found) && reduced(run, &found, resolution))
        memcpy(run->report->resolution, resolution, sizeof resolution);
    sg_pool_free(&pool);
}

/* Of the rest of the run from its anchor. Steps are taken to shorten with the spacing. */
static double work_on(const sg_active_run *run, const size_t *resolution)
{
    const double LEAST_SHARE_SEEN = 0.03;
    const sg_report *report = run->report;
    const sg_plan *plan = run->plan;
    int method = report->setup.method;
    double left = report->end - run->anchor.report.progress.t, ratio = 1;
    double seen = fmax((report->progress.t - run->stage.began_at) / left, LEAST_SHARE_SEEN);
    for (int d = 0; d < run->pde->dims; d++)
        ratio = fmax(ratio, (double)resolution[d] / (double)report->resolution[d]);
    return (report->work - run->stage.work_before) / seen * ratio *
               sg_work_of(plan, method, resolution, 1, 1, 1) /
               sg_work_of(plan, method, report->resolution, 1, 1, 1) +
           sg_setup_work(plan, method, resolution);
}

static bool growth_gained_little(const sg_active_run *run, const sg_resolution *found)
{
    return run->surveys.last_excess > 0 && LEAST_GAIN * found->tail > run->surveys.last_excess;
}

static bool promises_enough(const sg_active_run *run, const sg_resolution *found)
{
    if (run->plan->is_inviscid)
        return false;
    /* Rough data have a tail from the start. Detail that a smooth wave makes has a finite size. */
    if (!run->plan->is_damped && run->report->data_error < run->report->setup.tail_bound &&
        sg_pde_is_periodic(run->pde))
        return true;
    bool promises = !growth_gained_little(run, found);
    for (int d = 0; d < run->pde->dims; d++)
        promises &=
            sg_needed_for(found->needed[d], run->report->setup.tail_bound) < FARTHEST_PREDICTION;
    return promises;
}

static double budget_of(const sg_active_run *run, const sg_resolution *found)
{
    const sg_setup *setup = &run->report->setup;
    return setup->limit[0]     ? INFINITY
           : setup->budget > 0 ? setup->budget
           : promises_enough(run, found)
               ? fmax(FAIR_WORK,
                      fmin(MOST_WORK_RATIO * work_on(run, run->report->resolution), MOST_WORK))
               : SG_SMALL_WORK;
}

/* A reduced grid that fills early is likely to fill again, so it grows further. */
static double least_growth(const sg_active_run *run)
{
    bool is_early = run->report->progress.t - run->pde->start < run->accuracy.span / 2;
    return is_early && sg_pde_is_periodic(run->pde) ? (run->pde->dims == 1 ? 2 : 1.5)
                                                    : LEAST_GROWTH;
}

/* Gives whether there is a finer grid that can be afforded. */
static bool finer(const sg_active_run *run, const sg_resolution *found, bool is_output,
                  size_t *resolution)
{
    const sg_setup *setup = &run->report->setup;
    const size_t *own = run->report->resolution;
    double aim = setup->tail_bound / HEADROOM, budget = budget_of(run, found);
    const double mosts[] = {MOST_GROWTH, sqrt(MOST_GROWTH * LEAST_GROWTH), LEAST_GROWTH};
    for (size_t i = 0; i < sizeof mosts / sizeof *mosts; i++) {
        double most = mosts[i];
        memcpy(resolution, own, SG_MAX_DIMS * sizeof *own);
        for (int d = 0; d < run->pde->dims; d++) {
            double needed = sg_needed_for(found->needed[d], aim);
            double wanted = (double)own[d] * fmin(fmax(needed, least_growth(run)), most);
            size_t n = run->candidate->space->round_resolution(run->pde, d, (size_t)ceil(wanted));
            if (setup->limit[d] && (!n || (double)n * LEAST_GROWTH > (double)setup->limit[d]))
                n = setup->limit[d];
            resolution[d] = needed > 1 && n ? n : own[d];
        }
        /* The tail may yet decay, which is likelier than that a dear new basis pays. */
        double work = work_on(run, resolution),
               basis = sg_setup_work(run->plan, setup->method, resolution);
        if (points_of(resolution) > points_of(own) && work <= budget &&
            (is_output || 2 * basis < work + SG_SMALL_WORK / 30) &&
            sg_run_bytes(run->plan, setup->method, resolution) <= run->plan->settings.memory)
            return true;
    }
    return false;
}

static void change_to(sg_active_run *run, const size_t *resolution, bool dealiases)
{
    sg_surveys *s = &run->surveys;
    memmove(s->resolution, resolution, sizeof s->resolution);
    s->dealiases = dealiases;
    s->is_pending = run->stage.march.halted = true;
    s->changes++;
}

static sg_status drop_anchor(sg_active_run *run, sg_failure *error)
{
    double *values;
    sg_status status = sg_values_at(&run->stage.march, run->report->progress.t, &values, error);
    run->anchor.report = *run->report;
    if (run->report->progress.t > run->surveys.excess_at + run->accuracy.span / SURVEYS_IN_SPAN)
        run->surveys.last_excess = 0;
    return status ? status : sg_store_values(run, values, &run->anchor.state, error);
}

/* The steps leave errors of their own in the last modes, and no grid lowers those. */
static double tail_bound(const sg_active_run *run)
{
    return fmax(run->report->setup.tail_bound,
                run->candidate->bounds_each_step ? STEPS_TAIL * run->accuracy.tolerance : 0);
}

static bool is_noise(const sg_active_run *run, const sg_resolution *found)
{
    bool is_flat = false;
    for (int d = 0; d < run->pde->dims; d++)
        is_flat |= isinf(sg_needed_for(found->needed[d], found->tail / 10));
    return is_flat &&
           found->tail < fmax(NOISE_OVER_BOUND * run->accuracy.tolerance, ROUNDING_NOISE);
}

/* A layer that rough data start is thinner than any grid, but it decays. And a field that is rising
 * from rest has not shown its scale. So unless the user's grid is the limit, a tail between the
 * outputs counts only if it rises; and where there is damping, by much, beside fields that do not.
 */
static bool needs_growth(const sg_active_run *run, const sg_resolution *found, bool is_output,
                         bool is_emerging)
{
    bool counts =
        is_output || run->report->setup.limit[0] ||
        (found->tail > 2 * run->surveys.lowest_tail &&
         (!run->plan->is_damped || (found->tail > PASSING_TAIL * tail_bound(run) && !is_emerging)));
    return found->tail > tail_bound(run) && is_below_limit(run) && counts && !is_noise(run, found);
}

/* A small tail that comes back as soon on a finer grid is made by the steps, as when they resonate
 * with the top modes. */
static bool growth_was_futile(const sg_active_run *run, double t, const sg_resolution *found)
{
    return !run->report->setup.limit[0] && !run->plan->is_damped && t <= run->surveys.excess_at &&
           growth_gained_little(run, found) && found->tail < HARMLESS_ALIASING;
}

static void note(sg_active_run *run, double t, bool is_output, const sg_resolution *found)
{
    sg_report *report = run->report;
    sg_surveys *s = &run->surveys;
    const size_t *n = report->resolution;
    long steps = report->progress.steps;
    for (int d = 0; t == run->pde->start && d < run->pde->dims; d++)
        report->seeded[d] = sg_needed_for_seeds(found->needed[d]) * (double)n[d];
    if (t >= s->time) {
        report->settled_tail = report->spectrum.tail;
        s->time = t + run->accuracy.span / SURVEYS_IN_SPAN;
    }
    if (is_output)
        s->output_time = t + run->accuracy.span / SURVEYS_IN_SPAN;
    else
        s->step =
            steps + (long)fmin(fmax((double)steps / 4, FEWEST_STEPS_BETWEEN), MOST_STEPS_BETWEEN);
    if (run->stage.march.stepping)
        s->lowest_tail = fmin(s->lowest_tail, found->tail);
    if (run->stage.march.stepping && is_noise(run, found))
        return;
    sg_resolution_raise(&report->spectrum, found,
                        (double[]){(double)n[0], (double)n[1], (double)n[2]});
    if (is_output)
        report->output_tail = fmax(report->output_tail, found->tail);
}

static bool can_dealias(const sg_active_run *run)
{
    return run->plan->can_alias && run->candidate->space->has & SG_HAS_ALL_MODES &&
           !is_below_limit(run);
}

static double aliasing_tail(const sg_active_run *run)
{
    return fmin(fmax(sg_goal(run->plan), HARMLESS_ALIASING), MOST_ALIASING);
}

static bool needs_dealiasing(const sg_active_run *run, const sg_resolution *found)
{
    return !run->report->is_dealiased && can_dealias(run) &&
           found->tail > fmax(aliasing_tail(run), NOISE_OVER_BOUND * run->accuracy.tolerance);
}

/* Between steps, where the run can go on from the present state. */
static sg_status follow(sg_active_run *run, const sg_resolution *found, bool has_own_scales,
                        sg_failure *error)
{
    const sg_report *report = run->report;
    size_t resolution[SG_MAX_DIMS];
    double steps_ahead = (report->end - report->progress.t) / report->progress.next_step;
    bool is_spreading = run->surveys.has_grown &&
                        report->progress.t < run->surveys.excess_at + run->accuracy.span / 4;
    if (report->is_dealiased && found->tail < aliasing_tail(run) / ALIASING_HYSTERESIS &&
        report->progress.t > run->surveys.aliased_at && steps_ahead > MOST_STEPS_BETWEEN)
        change_to(run, report->resolution, false);
    else if (is_reducible(run) && has_own_scales && !is_spreading &&
             run->surveys.changes < MOST_CHANGES_TO_SHRINK &&
             steps_ahead > 2 * MOST_STEPS_BETWEEN && reduced(run, found, resolution))
        change_to(run, resolution, false);
    bool may_come_back = is_below_limit(run) ? found->tail <= tail_bound(run)
                                             : can_dealias(run) && !report->is_dealiased;
    return run->surveys.is_pending || may_come_back ? drop_anchor(run, error) : SG_OK;
}

sg_status sg_survey_state(sg_active_run *run, double t, bool is_output, sg_failure *error)
{
    sg_report *report = run->report;
    sg_march *march = &run->stage.march;
    sg_grid *grid = march->grid;
    double *values, scale[SG_MAX_FIELDS];
    sg_status status = sg_values_at(march, t, &values, error);
    if (status)
        return status;
    sg_value_norms(grid, values, scale);
    bool has_own_scales = true, is_emerging = false;
    for (int f = 0; f < grid->fields; f++) {
        if (t == run->pde->start)
            run->surveys.first_size[f] = scale[f];
        is_emerging |= scale[f] > EMERGING * run->surveys.size[f] &&
                       scale[f] > FROM_REST * run->surveys.first_size[f];
        run->surveys.size[f] = scale[f];
        report->peak[f] = fmax(report->peak[f], scale[f]);
        has_own_scales &= scale[f] == 0 || 100 * scale[f] > run->accuracy.least_scale[f];
        scale[f] = fmax(fmax(scale[f], run->accuracy.least_scale[f]), 1e-280);
    }
    sg_resolution found = grid->kind->resolution(grid, march->integrator->state, scale);
    size_t resolution[SG_MAX_DIMS];
    if (march->stepping && needs_growth(run, &found, is_output, is_emerging)) {
        bool is_futile = growth_was_futile(run, t, &found);
        if (!is_futile && finer(run, &found, is_output, resolution)) {
            run->surveys.last_excess = found.tail;
            run->surveys.excess_at = t, run->surveys.has_grown = true;
            change_to(run, resolution, false);
            return SG_OK;
        }
        run->surveys.is_stalled =
            !report->setup.limit[0] && (is_futile || is_output || run->plan->is_inviscid);
    }
    if (march->stepping && needs_dealiasing(run, &found)) {
        run->surveys.aliased_at = t;
        change_to(run, report->resolution, true);
        return SG_OK;
    }
    note(run, t, is_output, &found);
    double most = run->candidate->most_tail;
    if (most > 0 && found.tail > most && !is_below_limit(run) && !report->setup.is_check) {
        report->ending = SG_GAVE_UP;
        march->halted = true;
        return SG_OK;
    }
    return march->stepping && !is_output ? follow(run, &found, has_own_scales, error) : SG_OK;
}

static sg_status forget_lowest_tail(void *ctx, sg_failure *error)
{
    (void)error;
    ((sg_active_run *)ctx)->surveys.lowest_tail = INFINITY;
    return SG_OK;
}

static sg_status survey_if_due(void *ctx, sg_failure *error)
{
    sg_active_run *run = ctx;
    const sg_progress *now = &run->report->progress;
    bool is_due = now->t >= run->surveys.time || now->steps >= run->surveys.step;
    return is_due && run->pde->dims > 0 && run->stage.march.stepping
               ? sg_survey_state(run, now->t, false, error)
               : SG_OK;
}

const sg_monitor sg_resolution_monitor = {.before_start = forget_lowest_tail,
                                          .before_steps = survey_if_due};
