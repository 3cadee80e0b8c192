/* Finds a step that has jumped over a term which acts only in a narrow range of the fields, as a
 * barrier does on a particle. No sample saw that term, so no estimate did. Such a step is taken
 * back, and replaced by one that ends inside the event. */
#include "core/sweep.h"
#include "run/active.h"
#include "run/event_search.h"

#include <string.h>

/* Of a grid: those that are searched even where bounds clear them. */
enum { THOROUGH_POINTS = 4 };

/* Of the run: events that are briefer than this are not looked for. */
static const double BRIEFEST = 1e-13;

sg_status sg_prepare_event_watch(sg_active_run *run, sg_failure *error)
{
    const sg_setup *setup = &run->report->setup;
    sg_grid *grid = run->stage.grid;
    if (setup->steps || run->candidate->order == 0 || run->candidate->adapts ||
        !run->accuracy.checked || run->plan->is_random || !run->pde->switches)
        return SG_OK;
    sg_event_watch w = {0};
    sg_find_sharp_terms(&run->stage.forest, run->pde, grid->kind->linear_map != NULL, &w.terms);
    /* On a grid each look costs a transform. */
    if (grid->dims == 0 ? w.terms.count == 0 : !sg_sharp_terms_can_peak(&w.terms))
        return SG_OK;
    w.grid = grid;
    for (int f = 0; f < w.terms.fields; f++)
        for (int k = 0; k < 3 && w.terms.read >> f & 1; k++)
            w.u[k][f] = SG_TAKE(&run->stage.pool, grid->points, double);
    if (grid->dims == 0) /* as on an orbit, the step that suits one place does not suit the next */
        run->accuracy.allows_equal_steps = false;
    w.before = sg_state_create(&run->stage.pool, grid);
    for (int f = grid->fields; f < w.terms.fields; f++)
        w.derived_values[f] = SG_TAKE(&run->stage.pool, grid->stride, double);
    run->stage.events = sg_pool_copy(&run->stage.pool, &w, 1, sizeof w);
    sg_status status = sg_agree(run->plan, run->stage.pool.failed ? SG_NO_MEMORY : SG_OK, error);
    if (status || !run->stage.events || w.terms.fields == grid->fields)
        return status;
    return sg_evaluator_create(grid, w.terms.derived + grid->fields,
                               (size_t)(w.terms.fields - grid->fields), NULL, NULL,
                               &run->stage.events->evaluator, error);
}

/* Points to the values at t of each field that the terms could read. */
static sg_status read_fields(sg_active_run *run, double t, const double **field, sg_failure *error)
{
    sg_event_watch *w = run->stage.events;
    const sg_grid *grid = w->grid;
    double *values;
    sg_status status = sg_values_at(&run->stage.march, t, &values, error);
    if (!status && w->evaluator) {
        sg_evaluator_supply(w->evaluator, grid, values);
        status = sg_evaluate(w->evaluator, (double[SG_SCALARS]){[SG_TIME] = t},
                             w->derived_values + grid->fields, error);
    }
    for (int f = 0; f < w->terms.fields; f++)
        field[f] = f < grid->fields ? values + (size_t)f * grid->stride : w->derived_values[f];
    return status;
}

static sg_status trace_path(sg_active_run *run, double end, sg_failure *error)
{
    sg_event_watch *w = run->stage.events;
    sg_status status = SG_OK;
    for (int k = 0, last = 2 * w->pieces; !status && k <= last; k++) {
        const double *field[SG_MAX_FIELDS];
        status =
            read_fields(run, k < last ? w->t[2] + (end - w->t[2]) * k / last : end, field, error);
        for (int f = 0; f < w->terms.fields; f++)
            w->path[k][f] = *field[f];
    }
    return status;
}

static sg_status note_values(sg_active_run *run, double t, sg_failure *error)
{
    sg_event_watch *w = run->stage.events;
    const double *fields[SG_MAX_FIELDS];
    sg_status status = read_fields(run, t, fields, error);
    memmove(w->t, w->t + 1, 2 * sizeof *w->t);
    w->t[2] = t;
    w->known += w->known < 3;
    double h = t - w->t[1];
    w->weight[1] = w->known < 3 ? 0 : h / (t - w->t[0]);
    w->weight[0] = w->known < 3 ? 0 : w->weight[1] * h / (w->t[1] - w->t[0]);
    w->tolerance = run->accuracy.tolerance;
    const sg_grid *grid = w->grid;
    for (int f = 0; !status && f < w->terms.fields; f++) {
        const double *field = fields[f];
        double *oldest = w->u[0][f], size = 0;
        w->u[0][f] = w->u[1][f], w->u[1][f] = w->u[2][f], w->u[2][f] = oldest;
        for (size_t i = 0; oldest && i < grid->points; i++)
            size = sg_max(size, fabs(oldest[i] = field[i * grid->width]));
        w->noise[f] = grid->dims ? w->tolerance * size : 0;
    }
    if (!status)
        sg_grid_reduce(grid, w->noise, w->terms.fields, SG_MAX);
    return status;
}

/* From the integrator's own polynomial; or NaN. */
static double true_front(sg_active_run *run, const sg_expr *front, double share)
{
    const sg_event_watch *w = run->stage.events;
    double *values, t = w->t[1] + share * (w->t[2] - w->t[1]);
    if (sg_values_at(&run->stage.march, t, &values, NULL))
        return NAN;
    sg_interval variable[SG_VARIABLES] = {[SG_TIME_VARIABLE] = {t, t}}, field[SG_MAX_FIELDS];
    for (size_t f = 0; f < (size_t)w->grid->fields; f++)
        field[f] = (sg_interval){values[f * w->grid->stride], values[f * w->grid->stride]};
    return sg_enclose(front, variable, field).upper;
}

/* In ordinary equations, a switch's argument may pass its level by less than the parabola errs.
 * Where it comes near, Newton's method finds its true extremum. Gives the share there; or 1. */
static double find_graze(sg_active_run *run, const sg_sharp_term *t)
{
    const double SPAN = 0.02; /* of the step, for differences */
    double a, share = sg_suspect_graze(run->stage.events, t, &a);
    if (share == 1)
        return 1;
    for (int i = 0; i < 3; i++) {
        double x = fmin(fmax(share, SPAN), 1 - SPAN), middle = true_front(run, t->front, x);
        double left = true_front(run, t->front, x - SPAN),
               right = true_front(run, t->front, x + SPAN);
        share = fmin(fmax(x - SPAN / 2 * (right - left) / (left + right - 2 * middle), 0), 1);
    }
    double extremum = true_front(run, t->front, share);
    return isfinite(extremum) && sg_crosses(t->levels, a, extremum) ? share : 1;
}

static sg_status look_for_grazes(sg_active_run *run, double *share, sg_failure *error)
{
    const sg_event_watch *w = run->stage.events;
    for (const sg_sharp_term *t = w->terms.term; *share == 1 && t < w->terms.term + w->terms.count;
         t++)
        if (t->front && sg_is_switch(t->tree) && !((uint64_t)t->front->fields >> w->grid->fields))
            *share = find_graze(run, t);
    return sg_march_recover(&run->stage.march, w->t[2], error);
}

static void copy_state(sg_active_run *run, sg_state *from, sg_state *to)
{
    run->stage.grid->kind->axpby(run->stage.grid, 1, from, 0, to);
}

static double least_of_processes(const sg_grid *grid, double value)
{
    double negated = -value;
    sg_grid_reduce(grid, &negated, 1, SG_MAX);
    return -negated;
}

/* Each point's neighbour along the axis; or the point itself, if this process has none. */
static void shift_along(const sg_grid *grid, int axis, const double *from, double *to)
{
    size_t apart = sg_points_between(grid, axis),
           line = axis ? apart * grid->shape[axis] : grid->points;
    bool wraps = grid->pde->axis[axis].periodic && (axis || !grid->cluster);
    for (size_t first = 0; first < grid->points; first += line) {
        memcpy(to + first, from + first + apart, (line - apart) * sizeof *to);
        memcpy(to + first + line - apart, from + first + (wraps ? 0 : line - apart),
               apart * sizeof *to);
    }
}

/* The way from a point to its neighbour is searched as a step is. */
sg_status sg_find_hidden_layer(sg_active_run *run, double t, bool *found, sg_failure *error)
{
    const sg_grid *grid = run->stage.grid;
    *found = false;
    if (!run->stage.events || !run->plan->regrids)
        return SG_OK;
    const double *field[SG_MAX_FIELDS];
    sg_pool scratch = {0};
    sg_event_watch *w = sg_pool_copy(&scratch, run->stage.events, 1, sizeof *w);
    for (int f = 0; w && f < w->terms.fields; f++)
        for (int k = 1; k < 3 && w->u[0][f]; k++)
            w->u[k][f] = SG_TAKE(&scratch, grid->points, double);
    sg_status status = sg_agree(run->plan, scratch.failed ? SG_NO_MEMORY : SG_OK, error);
    if (!status && w && !(status = read_fields(run, t, field, error))) {
        w->t[1] = w->t[2] = t, w->weight[0] = w->weight[1] = 0, w->samples_ends = true;
        for (int d = 0; !*found && grid->points > 0 && d < grid->dims; d++) {
            for (int f = 0; f < w->terms.fields; f++) {
                if (!w->u[0][f])
                    continue;
                sg_gather_part(grid->points, grid->width, field[f], w->u[1][f]);
                shift_along(grid, d, w->u[1][f], w->u[2][f]);
            }
            *found = sg_find_event(w, 0, grid->points, false) < 1;
        }
        *found = sg_grid_agree(grid, *found);
    }
    sg_pool_free(&scratch);
    return status;
}

static sg_status restart(void *ctx, sg_failure *error)
{
    sg_active_run *run = ctx;
    if (!run->stage.events)
        return SG_OK;
    run->stage.events->known = 0;
    sg_status status = note_values(run, run->report->progress.t, error);
    copy_state(run, run->stage.march.integrator->state, run->stage.events->before);
    return status;
}

/* Fields that rest on a level cross it back and forth by rounding, which no restart would end. */
static bool has_moved_by_rounding(const sg_event_watch *w)
{
    const double ROUNDING = 8 * DBL_EPSILON;
    bool is_still = w->pieces > 0;
    for (const sg_sharp_term *t = w->terms.term; t < w->terms.term + w->terms.count; t++)
        is_still &= !(t->tree->uses & SG_USES_TIME);
    for (int f = 0; is_still && f < w->terms.fields; f++)
        for (int k = 1; w->terms.read >> f & 1 && k <= 2 * w->pieces; k++)
            is_still &= fabs(w->path[k][f] - w->path[0][f]) <= ROUNDING * fabs(w->path[0][f]);
    return is_still;
}

static sg_status watch_for_events(void *ctx, sg_failure *error)
{
    sg_active_run *run = ctx;
    sg_event_watch *w = run->stage.events;
    const sg_integrator *integrator = run->stage.march.integrator;
    /* A step is judged whole, as soon as its first piece is shown. */
    double end = integrator->pieces ? integrator->step_end : run->report->progress.t;
    if (!w || (integrator->pieces && end == w->t[2]))
        return SG_OK;
    w->pieces = integrator->pieces < SG_MOST_PIECES ? integrator->pieces : SG_MOST_PIECES;
    sg_status status = w->pieces ? trace_path(run, end, error) : SG_OK;
    if (status || (status = note_values(run, end, error)))
        return status;
    w->layer_width = integrator->layer_width;
    w->samples_ends = !integrator->skips_ends;
    double share = 1, before = w->t[1], h = w->t[2] - before;
    const sg_grid *grid = w->grid;
    double points = (double)(grid->shape[0] * grid->shape[1] * grid->shape[2]);
    for (int i = 0; i < (grid->dims ? THOROUGH_POINTS : 1);
         i++) { /* alike on any number of processes */
        size_t index = (size_t)(points * fmod(0.3 + 0.6180339887 * i, 1)) - grid->first;
        share =
            index < grid->points ? fmin(share, sg_find_event(w, index, index + 1, true)) : share;
    }
    if (grid->dims > 0 && grid->points > 0)
        share = fmin(share, sg_find_event(w, 0, grid->points, false));
    if (grid->dims == 0 && w->samples_ends && (status = look_for_grazes(run, &share, error)))
        return status;
    share = least_of_processes(run->stage.grid, share);
    double event = before + share * h, brief = BRIEFEST * fmax(run->accuracy.span, fabs(before));
    if (share == 1 || event - before < brief || w->t[2] - event < brief ||
        has_moved_by_rounding(w)) {
        copy_state(run, run->stage.march.integrator->state, w->before);
        return SG_OK;
    }
    copy_state(run, w->before, run->stage.march.integrator->state);
    run->report->progress.t = run->stage.march.state_time = before;
    run->stage.march.event_time = event;
    run->stage.march.stepping = false;
    run->accuracy.allows_equal_steps = false;
    return SG_OK;
}

const sg_monitor sg_event_monitor = {.before_start = restart, .after_steps = watch_for_events};
