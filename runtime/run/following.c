/* Has the resolution follow the solution. The spectrum is surveyed every few steps. When its tail
 * passes the run's bound, the run goes back to the last survey that passed, and on from there on a
 * finer grid. On the finest grid allowed, it goes on with its products dealiased instead. */
#include "run/active.h"

#include <string.h>

/* A survey costs about as much as one step. */
enum { SURVEYS_IN_SPAN = 8, FEWEST_STEPS_BETWEEN = 16, MOST_STEPS_BETWEEN = 64 };

/* A change of grid restarts the integrator. */
enum { MOST_CHANGES_TO_SHRINK = 6 };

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

static bool is_below_limit(const sg_active_run *run)
{
    const sg_report *report = run->report;
    bool below = false;
    for (int d = 0; d < run->pde->dims; d++)
        below |= !report->setup.limit[d] || report->resolution[d] < report->setup.limit[d];
    return below && !run->surveys.is_stalled && run->plan->regrids &&
           !run->candidate->captures_shocks && !report->setup.steps;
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

/* The steps leave errors of their own in the last modes, and no grid lowers those. But where
 * outputs are close a passing tail has no time to decay, so a check that allowed itself more than
 * the answer did would fail by its own fault. */
static double tail_bound(const sg_active_run *run)
{
    const sg_setup *setup = &run->report->setup;
    double bound = run->candidate->bounds_each_step ? STEPS_TAIL * run->accuracy.tolerance : 0;
    if (setup->is_check && setup->may_shrink && run->pde->time_count > SURVEYS_IN_SPAN)
        bound *= fmin(run->answer->report.setup.tolerance / setup->tolerance, 1);
    return fmax(setup->tail_bound, bound);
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
    bool counts = is_output || run->report->setup.limit[0] ||
                  (found->tail > 2 * run->surveys.lowest_tail && !is_emerging &&
                   (!run->plan->is_damped || found->tail > PASSING_TAIL * tail_bound(run)));
    return found->tail > tail_bound(run) && is_below_limit(run) && counts && !is_noise(run, found);
}

/* A small tail that comes back as soon on a finer grid is made by the steps, as when they resonate
 * with the top modes. */
static bool growth_was_futile(const sg_active_run *run, double t, const sg_resolution *found)
{
    return !run->report->setup.limit[0] && !run->plan->is_damped && t <= run->surveys.excess_at &&
           sg_growth_gained_little(run, found) && found->tail < HARMLESS_ALIASING;
}

static void note(sg_active_run *run, double t, bool is_output, const sg_resolution *found)
{
    sg_report *report = run->report;
    sg_surveys *s = &run->surveys;
    const size_t *n = report->resolution;
    long steps = report->progress.steps;
    for (int d = 0; t == run->pde->start && d < SG_MAX_DIMS; d++)
        report->seeded[d] =
            (run->has_fine_seed ? 1 : sg_needed_for_seeds(found->needed[d])) * (double)n[d];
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
    else if (sg_is_reducible(run) && has_own_scales && !is_spreading &&
             run->surveys.changes < MOST_CHANGES_TO_SHRINK && steps_ahead > MOST_STEPS_BETWEEN &&
             sg_find_coarser(run, found, resolution))
        change_to(run, resolution, false);
    bool may_come_back = is_below_limit(run) ? found->tail <= tail_bound(run)
                                             : can_dealias(run) && !report->is_dealiased;
    return run->surveys.is_pending || may_come_back ? drop_anchor(run, error) : SG_OK;
}

/* No spectrum says how fine a grid must be to meet it. */
static bool grows_for_layer(sg_active_run *run, double t)
{
    sg_resolution blind = {.tail = 1};
    size_t resolution[SG_MAX_DIMS];
    for (int d = 0; d < run->pde->dims; d++)
        for (int k = 0; k < SG_TAIL_DIGITS; k++)
            blind.needed[d][k] = INFINITY;
    if (!is_below_limit(run) || !sg_find_finer(run, &blind, false, resolution))
        return false;
    run->surveys.excess_at = t, run->surveys.has_grown = true;
    change_to(run, resolution, false);
    return true;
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
    sg_note_ranges(run, t, values);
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
    grid->time = t;
    sg_resolution found = grid->kind->resolution(grid, march->integrator->state, scale);
    bool is_unseen, has_layer;
    if ((status = sg_find_unseen_crossing(run, t, found.tail, &is_unseen, error)) ||
        (status = sg_find_hidden_layer(run, t, &has_layer, error)))
        return status;
    if (has_layer && march->stepping && grows_for_layer(run, t))
        return SG_OK;
    report->hides_layer = has_layer && march->stepping;
    is_unseen |= report->hides_layer;
    if (is_unseen) /* so that a check takes a finer grid, and believes no agreement at once */
        report->data_error = 1;
    size_t resolution[SG_MAX_DIMS];
    if (march->stepping && needs_growth(run, &found, is_output, is_emerging)) {
        bool is_futile = growth_was_futile(run, t, &found);
        if (!is_futile && sg_find_finer(run, &found, is_output, resolution)) {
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
    return is_due && run->pde->dims > 0 && !run->candidate->adapts && run->stage.march.stepping
               ? sg_survey_state(run, now->t, false, error)
               : SG_OK;
}

const sg_monitor sg_resolution_monitor = {.before_start = forget_lowest_tail,
                                          .before_steps = survey_if_due};
