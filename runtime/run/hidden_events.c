/* Finds a step that has jumped over a term which acts only in a narrow range of the fields, as a
 * barrier does on a particle. No sample saw that term, so no estimate did. Such a step is taken
 * back, and replaced by one that ends inside the event.
 *
 * The fields are followed at every point, along a parabola through their last three values. Bounds
 * over blocks of points clear most of them at once. A step of very high order gets a chain of
 * parabolas instead. */
#include "core/sweep.h"
#include "features/excursions.h"
#include "run/active.h"

#include <string.h>

enum { MOST_BISECTIONS = 100, MOST_PIECES = 4 };

/* Bounds on a term cost about as much as a step does at this many points. */
enum { POINTS_PER_BOUND = 64, THOROUGH_POINTS = 4 };

/* An argument that changes by more than this has carried tanh or exp across its whole front. */
static const double ACROSS_FRONT = 8;

/* Of the run: events that are briefer than this are not looked for. */
static const double BRIEFEST = 1e-13;

/* A run of points, and the ranges that their variables cover in the last step. */
typedef struct {
    size_t index, end;
    sg_box box;
} probe;

typedef struct sg_event_watch {
    sg_sharp_terms terms;
    const sg_grid *grid;
    double *u[3][SG_MAX_FIELDS]; /* at the times t[], for the fields that the terms read */
    double noise[SG_MAX_FIELDS]; /* a move that the steps' errors could make */
    double tolerance, weight[2]; /* the second, of the last two rises in a parabola's bend */
    bool samples_ends;
    const double *layer_width; /* the integrator's */
    sg_evaluator *evaluator;   /* of the terms' derived fields; or NULL */
    double *derived_values[SG_MAX_FIELDS];
    int pieces; /* of the last step, where it has a `path`; or 0 */
    double path[2 * MOST_PIECES + 1][SG_MAX_FIELDS]; /* at their ends and middles */
    int known;                                       /* of the last three times */
    double t[3];
    sg_state *before; /* the last step */
} sg_event_watch;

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

static double bend_of(const sg_event_watch *w, int f, size_t i)
{
    double bend = w->weight[1] * (w->u[2][f][i] - w->u[1][f][i]) -
                  w->weight[0] * (w->u[1][f][i] - w->u[0][f][i]);
    return fabs(bend) > w->noise[f] ? bend : 0;
}

static sg_interval parabola_range(double start, double rise, double bend, sg_interval part)
{
    double vertex = fmin(fmax(0.5 - rise / (2 * bend), part.lower), part.upper);
    const double shares[] = {part.lower, part.upper, vertex};
    sg_interval range = {INFINITY, -INFINITY};
    for (int i = 0; i < 3; i++) {
        double u = start + shares[i] * (rise + (shares[i] - 1) * bend);
        range = sg_union(range, (sg_interval){u, u});
    }
    return range;
}

/* Of a field over part of the last step, whose shares run from 0 to 1. */
static sg_interval field_range(const sg_event_watch *w, size_t point, int f, sg_interval part)
{
    if (!w->pieces)
        return parabola_range(w->u[1][f][point], w->u[2][f][point] - w->u[1][f][point],
                              bend_of(w, f, point), part);
    sg_interval range = {INFINITY, -INFINITY};
    for (int k = 0; k < w->pieces; k++) {
        sg_interval own = {fmax(part.lower * w->pieces - k, 0),
                           fmin(part.upper * w->pieces - k, 1)};
        double a = w->path[2 * k][f], middle = w->path[2 * k + 1][f], b = w->path[2 * k + 2][f];
        if (own.lower <= own.upper)
            range = sg_union(range, parabola_range(a, b - a, 2 * (a + b) - 4 * middle, own));
    }
    return range;
}

/* At the probe's first point. */
static sg_interval bounds_over(const sg_event_watch *w, const probe *p, const sg_expr *e,
                               sg_interval part)
{
    sg_interval variable[SG_VARIABLES], field[SG_MAX_FIELDS];
    double h = w->t[2] - w->t[1];
    memcpy(variable, p->box.variable, sizeof variable);
    variable[SG_TIME_VARIABLE] = (sg_interval){w->t[1] + part.lower * h, w->t[1] + part.upper * h};
    for (int f = 0; f < w->terms.fields; f++)
        if (e->fields >> f & 1)
            field[f] = field_range(w, p->index, f, part);
    return sg_enclose(e, variable, field);
}

static double value_at(const sg_event_watch *w, const probe *p, const sg_expr *e, double share)
{
    return bounds_over(w, p, e, (sg_interval){share, share}).upper;
}

/* Whether the step starts or ends stuck on the term's front, where the integrator follows it. */
static bool is_stuck_on(const sg_event_watch *w, const probe *p, const sg_sharp_term *t)
{
    for (int end = 1; w->layer_width && t->front && end < 3; end++) {
        sg_interval variable[SG_VARIABLES] = {[SG_TIME_VARIABLE] = {w->t[end], w->t[end]}},
                    field[SG_MAX_FIELDS];
        for (int f = 0; f < w->terms.fields; f++) {
            double u = w->u[end][f] ? w->u[end][f][p->index] : 0;
            field[f] = (sg_interval){u - 3 * w->layer_width[f], u + 3 * w->layer_width[f]};
        }
        sg_interval near = sg_enclose(t->front, variable, field);
        if (near.lower <= 0 && near.upper >= 0)
            return true;
    }
    return false;
}

/* Branch and bound, for a share of the step at which the term is outside what is expected; or 1. */
static double find_excursion(const sg_event_watch *w, const probe *p, const sg_expr *e,
                             sg_interval expected, sg_interval part, int *bisections)
{
    double middle = (part.lower + part.upper) / 2, value = value_at(w, p, e, middle), excess[2];
    if (isfinite(value) && sg_excess_of((sg_interval){value, value}, expected) > 0)
        return middle;
    const sg_interval half[] = {{part.lower, middle}, {middle, part.upper}};
    for (int i = 0; i < 2; i++)
        excess[i] = sg_excess_of(bounds_over(w, p, e, half[i]), expected);
    double found = 1;
    for (int i = 0, side = excess[1] > excess[0]; i < 2 && found == 1; i++, side = !side)
        if (excess[side] > 0 && ++*bisections < MOST_BISECTIONS)
            found = find_excursion(w, p, e, expected, half[side], bisections);
    return found;
}

/* A splitting need not sample the ends of its step, so it can miss what happens in an outer
 * quarter. Gives the inner end of that quarter; or 1. */
static double find_change_at_end(const sg_event_watch *w, const probe *p, const sg_sharp_term *t,
                                 const double *at_end)
{
    for (int side = 0; side < 2; side++) {
        double share = side ? 0.75 : 0.25, inner = value_at(w, p, t->tree, share);
        sg_interval end = {at_end[side], at_end[side]};
        if (sg_excess_of(end, sg_expected_of(t, inner, inner, 100)) > 0)
            return share;
    }
    return 1;
}

/* The last share at which a front is still on the side of its levels that it starts on. */
static double find_crossing(const sg_event_watch *w, const probe *p, const sg_sharp_term *t)
{
    double start = value_at(w, p, t->front, 0);
    sg_interval part = {0, 1};
    for (int i = 0; i < 45; i++) {
        double middle = (part.lower + part.upper) / 2;
        *(sg_crosses(t->levels, start, value_at(w, p, t->front, middle)) ? &part.upper
                                                                         : &part.lower) = middle;
    }
    return part.lower;
}

/* A switch that has changed over a step may have done so three times or more. */
static double find_return(const sg_event_watch *w, const probe *p, const sg_sharp_term *t,
                          const double *at_end)
{
    const double CLEAR = 1e-3; /* of the crossing that is known */
    double crossing = find_crossing(w, p, t), found = 1;
    const sg_interval part[] = {{0, crossing - CLEAR}, {crossing + CLEAR, 1}};
    for (int side = 0, bisections = 0; side < 2 && found == 1; side++) {
        sg_interval expected = sg_expected_of(t, at_end[side], at_end[side], 2);
        if (part[side].lower < part[side].upper &&
            sg_excess_of(bounds_over(w, p, t->tree, part[side]), expected) > 0)
            found = find_excursion(w, p, t->tree, expected, part[side], &bisections);
    }
    return found;
}

static double find_peak(const sg_event_watch *w, const probe *p, const sg_sharp_term *t)
{
    const sg_interval whole = {0, 1};
    sg_interval bounds = bounds_over(w, p, t->tree, whole);
    if (sg_hardly_changes(t, bounds))
        return 1;
    const double at_end[] = {value_at(w, p, t->tree, 0), value_at(w, p, t->tree, 1)};
    if (!t->saturates && at_end[0] * at_end[1] < 0)
        return 1; /* a pole that a solution crosses is removable, as in v / (1 - exp(-v)) */
    sg_interval expected = sg_expected_of(t, at_end[0], at_end[1], 2);
    int bisections = 0;
    double found = sg_excess_of(bounds, expected) > 0
                       ? find_excursion(w, p, t->tree, expected, whole, &bisections)
                       : 1;
    if (found == 1 && sg_is_function(t->tree, SG_HEAVISIDE) && at_end[0] != at_end[1])
        found = find_return(w, p, t, at_end);
    return found < 1 || w->samples_ends ? found : find_change_at_end(w, p, t, at_end);
}

static double find_spike(const sg_event_watch *w, const probe *p, const sg_sharp_term *t)
{
    const sg_expr *call = t->tree;
    double from[SG_MAX_ARGUMENTS] = {0}, to[SG_MAX_ARGUMENTS] = {0};
    for (int k = 0; k < call->arity; k++)
        from[k] = value_at(w, p, call->arg[k], 0), to[k] = value_at(w, p, call->arg[k], 1);
    return sg_find_spike(t, from, to, w->tolerance);
}

/* Two fronts in one step may have cancelled. Gives a share between the first two;
 * or 1. */
static double find_between_fronts(const sg_event_watch *w, const probe *p)
{
    double at[SG_MAX_SHARP_TERMS];
    size_t count = 0;
    for (const sg_sharp_term *t = w->terms.term;
         w->terms.count > 1 && t < w->terms.term + w->terms.count; t++) {
        if (!t->front || is_stuck_on(w, p, t))
            continue;
        double a = value_at(w, p, t->front, 0), b = value_at(w, p, t->front, 1);
        if (a * b == 0 || !sg_crosses(t->levels, a, b) ||
            (!sg_is_switch(t->tree) && fabs(b - a) < ACROSS_FRONT))
            continue;
        at[count++] = find_crossing(w, p, t);
    }
    count = sg_sort_distinct(at, count);
    for (size_t i = 1; i < count; i++)
        if (at[i] - at[i - 1] > 1e-10)
            return (at[i] + at[i - 1]) / 2;
    return 1;
}

static void enclose_points(const sg_event_watch *w, probe *p, size_t index, size_t end)
{
    sg_box *box = &p->box;
    double first[SG_MAX_DIMS], last[SG_MAX_DIMS];
    p->index = index, p->end = end;
    sg_grid_position(w->grid, index, first), sg_grid_position(w->grid, end - 1, last);
    for (int d = 0, wraps = 0; d < w->grid->dims; wraps |= first[d] != last[d], d++) {
        const double *all = w->grid->coordinate[d];
        box->variable[d] = wraps ? (sg_interval){all[0], all[w->grid->shape[d] - 1]}
                                 : (sg_interval){first[d], last[d]};
    }
    box->variable[SG_TIME_VARIABLE] = (sg_interval){w->t[1], w->t[2]};
    for (int f = 0; f < w->terms.fields; f++) {
        double lower = INFINITY, upper = -INFINITY, move = 0;
        end = w->u[0][f] ? p->end : index;
#pragma omp simd reduction(min : lower) reduction(max : upper, move)
        for (size_t i = index; i < end; i++) {
            double a = w->u[1][f][i], b = w->u[2][f][i], bulge = fabs(bend_of(w, f, i)) / 4;
            lower = sg_min(lower, sg_min(a, b) - bulge),
            upper = sg_max(upper, sg_max(a, b) + bulge);
            move = sg_max(move, fabs(b - a) + bulge);
        }
        box->field[f] = (sg_interval){lower, upper};
        box->move[f] = move > w->noise[f] ? move : 0;
    }
}

/* The first share of the step at which something was missed at one of these points; or 1. Unless
 * it is `thorough`, it leaves out what bounds clear, and calls whose corners are not known. */
static double find_event(const sg_event_watch *w, size_t first, size_t end, bool thorough)
{
    probe p;
    enclose_points(w, &p, first, end);
    double share = 1;
    if (!thorough &&
        sg_is_uneventful(&w->terms, &p.box, (long)(end - first) / POINTS_PER_BOUND, w->tolerance))
        return 1;
    if (end - first > 1) {
        for (size_t part = (end - first + 3) / 4; first < end; first += part)
            share =
                fmin(share, find_event(w, first, first + part < end ? first + part : end, false));
        return share;
    }
    for (const sg_sharp_term *t = w->terms.term; t < w->terms.term + w->terms.count; t++)
        if ((thorough || !sg_is_opaque(t->tree)) && !is_stuck_on(w, &p, t))
            share = fmin(share, t->tree->kind == SG_EXPR_CALL ? find_spike(w, &p, t)
                                                              : find_peak(w, &p, t));
    return fmin(share, find_between_fronts(w, &p));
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
static double find_graze(sg_active_run *run, const probe *p, const sg_sharp_term *t)
{
    const double SPAN = 0.02, AROUND = 0.8; /* of the step: for differences; from its middle */
    const sg_event_watch *w = run->stage.events;
    double a = value_at(w, p, t->front, 0), b = value_at(w, p, t->front, 1);
    double bend = 2 * (a + b) - 4 * value_at(w, p, t->front, 0.5),
           share = 0.5 - (b - a) / (2 * bend);
    if (!(fabs(share - 0.5) < AROUND) || sg_crosses(t->levels, a, b) ||
        !sg_crosses(t->levels, a, (a + b) / 2 - bend) || is_stuck_on(w, p, t))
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
    const probe p = {.end = 1};
    for (const sg_sharp_term *t = w->terms.term; *share == 1 && t < w->terms.term + w->terms.count;
         t++)
        if (t->front && sg_is_switch(t->tree) && !((uint64_t)t->front->fields >> w->grid->fields))
            *share = find_graze(run, &p, t);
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

static sg_status watch_for_events(void *ctx, sg_failure *error)
{
    sg_active_run *run = ctx;
    sg_event_watch *w = run->stage.events;
    const sg_integrator *integrator = run->stage.march.integrator;
    /* A step is judged whole, as soon as its first piece is shown. */
    double end = integrator->pieces ? integrator->step_end : run->report->progress.t;
    if (!w || (integrator->pieces && end == w->t[2]))
        return SG_OK;
    w->pieces = integrator->pieces < MOST_PIECES ? integrator->pieces : MOST_PIECES;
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
        share = index < grid->points ? fmin(share, find_event(w, index, index + 1, true)) : share;
    }
    if (grid->dims > 0 && grid->points > 0)
        share = fmin(share, find_event(w, 0, grid->points, false));
    if (grid->dims == 0 && w->samples_ends && (status = look_for_grazes(run, &share, error)))
        return status;
    share = least_of_processes(run->stage.grid, share);
    double event = before + share * h, brief = BRIEFEST * fmax(run->accuracy.span, fabs(before));
    if (share == 1 || event - before < brief || w->t[2] - event < brief) {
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
