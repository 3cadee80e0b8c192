/* Finds a step that has jumped over a term which acts only in a narrow range of the fields, as a
 * barrier does on a particle. No sample saw that term, so no estimate did. Such a step is taken
 * back, and replaced by one that ends inside the event.
 *
 * The fields are followed at a few points, along a parabola through their last three values. */
#include "expr/interval.h"
#include "features/sharp_terms.h"
#include "run/active.h"

#include <string.h>

enum { PROBES = 4, MOST_BISECTIONS = 100 };

/* An argument that changes by more than this has carried tanh or exp across its whole front. */
static const double ACROSS_FRONT = 8;

/* Of the run: events that are briefer than this are not looked for. */
static const double BRIEFEST = 1e-13;

typedef struct {
    double x[SG_MAX_DIMS];
    size_t index;
    double u[3][SG_MAX_FIELDS]; /* at the times t[] */
} probe;

typedef struct sg_event_watch {
    sg_sharp_terms terms;
    probe probe[PROBES];
    size_t probes;
    sg_evaluator *evaluator; /* of the terms' derived fields; or NULL */
    double *derived_values[SG_MAX_FIELDS];
    int known; /* of the last three times */
    double t[3];
    sg_state *before; /* the last step */
} sg_event_watch;

sg_status sg_prepare_event_watch(sg_active_run *run, sg_failure *error)
{
    const sg_setup *setup = &run->report->setup;
    sg_grid *grid = run->stage.grid;
    if (setup->steps || run->candidate->order == 0 || !run->accuracy.checked)
        return SG_OK;
    sg_event_watch w = {0};
    sg_find_sharp_terms(&run->stage.forest, run->pde, grid->kind->linear_map != NULL, &w.terms);
    /* On a grid each look costs a transform. */
    if (grid->dims == 0 ? w.terms.count == 0 : !sg_sharp_terms_can_peak(&w.terms))
        return SG_OK;
    /* The same points on any number of processes, each watched by the one that holds it. */
    double points = (double)(grid->shape[0] * grid->shape[1] * grid->shape[2]);
    for (int i = 0; i < (grid->dims ? PROBES : 1); i++) {
        size_t index = (size_t)(points * fmod(0.3 + 0.6180339887 * i, 1));
        if (index < grid->first || index >= grid->first + grid->points)
            continue;
        probe *p = &w.probe[w.probes++];
        p->index = index - grid->first;
        sg_grid_position(grid, p->index, p->x);
    }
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

/* Of a field over part of the last step, whose shares run from 0 to 1. */
static sg_interval field_range(const sg_event_watch *w, const probe *p, int f, sg_interval part)
{
    const double *t = w->t;
    double start = p->u[1][f], rise = p->u[2][f] - start, h = t[2] - t[1];
    double bend =
        w->known < 3 ? 0 : (rise - (start - p->u[0][f]) * h / (t[1] - t[0])) * h / (t[2] - t[0]);
    double vertex = fmin(fmax(0.5 - rise / (2 * bend), part.lower), part.upper);
    const double shares[] = {part.lower, part.upper, vertex};
    sg_interval range = {INFINITY, -INFINITY};
    for (int i = 0; i < 3; i++) {
        double u = start + shares[i] * (rise + (shares[i] - 1) * bend);
        range = (sg_interval){fmin(range.lower, u), fmax(range.upper, u)};
    }
    return range;
}

static sg_interval bounds_over(const sg_event_watch *w, const probe *p, const sg_expr *e,
                               sg_interval part)
{
    sg_interval variable[SG_VARIABLES], field[SG_MAX_FIELDS];
    double h = w->t[2] - w->t[1];
    for (int d = 0; d < SG_MAX_DIMS; d++)
        variable[d] = (sg_interval){p->x[d], p->x[d]};
    variable[SG_TIME_VARIABLE] = (sg_interval){w->t[1] + part.lower * h, w->t[1] + part.upper * h};
    for (int f = 0; f < w->terms.fields; f++)
        if (e->fields >> f & 1)
            field[f] = field_range(w, p, f, part);
    return sg_enclose(e, variable, field);
}

static double value_at(const sg_event_watch *w, const probe *p, const sg_expr *e, double share)
{
    return bounds_over(w, p, e, (sg_interval){share, share}).upper;
}

/* The values of a term that are no surprise, beside these two. */
static sg_interval expected_of(const sg_sharp_term *t, double a, double b, double factor)
{
    double most = fmax(factor * fmax(fabs(a), fabs(b)), t->front ? 1e-30 : 1e-300);
    return t->saturates ? (sg_interval){fmin(a, b) - 0.3, fmax(a, b) + 0.3}
                        : (sg_interval){-most, most};
}

static double excess_of(sg_interval found, sg_interval expected)
{
    return fmax(expected.lower - found.lower, found.upper - expected.upper);
}

/* Branch and bound, for a share of the step at which the term is outside what is expected; or 1. */
static double find_excursion(const sg_event_watch *w, const probe *p, const sg_expr *e,
                             sg_interval expected, sg_interval part, int *bisections)
{
    double middle = (part.lower + part.upper) / 2, value = value_at(w, p, e, middle), excess[2];
    if (isfinite(value) && excess_of((sg_interval){value, value}, expected) > 0)
        return middle;
    const sg_interval half[] = {{part.lower, middle}, {middle, part.upper}};
    for (int i = 0; i < 2; i++)
        excess[i] = excess_of(bounds_over(w, p, e, half[i]), expected);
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
        if (excess_of(end, expected_of(t, inner, inner, 100)) > 0)
            return share;
    }
    return 1;
}

static double find_peak(const sg_event_watch *w, const probe *p, const sg_sharp_term *t,
                        bool samples_ends)
{
    const sg_interval whole = {0, 1};
    sg_interval bounds = bounds_over(w, p, t->tree, whole);
    if (excess_of(bounds, expected_of(t, bounds.lower, bounds.lower, 2)) <= 0 &&
        excess_of(bounds, expected_of(t, bounds.upper, bounds.upper, 2)) <= 0)
        return 1; /* it hardly changes */
    const double at_end[] = {value_at(w, p, t->tree, 0), value_at(w, p, t->tree, 1)};
    if (!t->saturates && at_end[0] * at_end[1] < 0)
        return 1; /* a pole that a solution crosses is removable, as in v / (1 - exp(-v)) */
    sg_interval expected = expected_of(t, at_end[0], at_end[1], 2);
    int bisections = 0;
    double found = excess_of(bounds, expected) > 0
                       ? find_excursion(w, p, t->tree, expected, whole, &bisections)
                       : 1;
    return found < 1 || samples_ends ? found : find_change_at_end(w, p, t, at_end);
}

/* A table or a function of the caller's has no bounds, so it is sampled along the step, at a fixed
 * share of its arguments' sizes. Gives the place of a narrow departure from the chord; or 1. */
static double find_spike(const sg_event_watch *w, const probe *p, const sg_expr *call)
{
    enum { FEWEST = 8, MOST = 2048 };
    double ends[SG_MAX_ARGUMENTS][2], change = 0;
    for (int k = 0; k < call->arity; k++) {
        double a = ends[k][0] = value_at(w, p, call->arg[k], 0),
               b = ends[k][1] = value_at(w, p, call->arg[k], 1);
        if (call->arg[k]->fields)
            change = fmax(change, fabs(b - a) / fmax(fabs(a), fabs(b)));
    }
    size_t count = (size_t)(MOST * fmin(change, 1)), far = 0, farthest = 0;
    if (count < FEWEST)
        return 1;
    double argument[SG_MAX_ARGUMENTS][MOST], departure[MOST];
    const double *column[SG_MAX_ARGUMENTS] = {0};
    for (int k = 0; k < call->arity; column[k] = argument[k], k++)
        for (size_t i = 0; i < count; i++)
            argument[k][i] =
                ends[k][0] + (ends[k][1] - ends[k][0]) * ((double)i + 0.5) / (double)count;
    const sg_callable *callable = call->data;
    sg_complex v[MOST] = {{0}};
    if (callable->function(callable->ctx, count, column, v))
        return 1;
    for (size_t i = 0; i < count; i++) {
        double share = (double)i / (double)(count - 1);
        departure[i] = hypot(v[i].re - v[0].re - share * (v[count - 1].re - v[0].re),
                             v[i].im - v[0].im - share * (v[count - 1].im - v[0].im));
        farthest = departure[i] > departure[farthest] ? i : farthest;
    }
    for (size_t i = 0; i < count; i++)
        far += departure[i] > departure[farthest] / 2;
    /* A curve, a corner or a jump is that far off over half of the step, or more. */
    bool is_spike = 4 * far < count && departure[farthest] > 1e-9 * hypot(v[0].re, v[0].im);
    return is_spike && far > 0 ? ((double)farthest + 0.5) / (double)count : 1;
}

/* Two fronts in one step may have cancelled. Gives a share between the first two; or 1. */
static double find_between_fronts(const sg_event_watch *w, const probe *p)
{
    double at[SG_MAX_SHARP_TERMS];
    size_t count = 0;
    for (const sg_sharp_term *t = w->terms.term;
         w->terms.count > 1 && t < w->terms.term + w->terms.count; t++) {
        double a = t->front ? value_at(w, p, t->front, 0) : 0,
               b = t->front ? value_at(w, p, t->front, 1) : 0;
        if (!(a * b < 0) || (!sg_is_function(t->tree, SG_HEAVISIDE) && fabs(b - a) < ACROSS_FRONT))
            continue;
        sg_interval part = {0, 1};
        for (int i = 0; i < 45; i++) {
            double middle = (part.lower + part.upper) / 2;
            *((value_at(w, p, t->front, middle) > 0) == (a > 0) ? &part.lower : &part.upper) =
                middle;
        }
        at[count++] = part.lower;
    }
    count = sg_sort_distinct(at, count);
    for (size_t i = 1; i < count; i++)
        if (at[i] - at[i - 1] > 1e-10)
            return (at[i] + at[i - 1]) / 2;
    return 1;
}

static sg_status note_values(sg_active_run *run, sg_failure *error)
{
    sg_event_watch *w = run->stage.events;
    double *values, t = run->report->progress.t;
    sg_status status = sg_values_at(&run->stage.march, t, &values, error);
    if (!status && w->evaluator) {
        sg_evaluator_supply(w->evaluator, run->stage.grid, values);
        status = sg_evaluate(w->evaluator, (double[SG_SCALARS]){[SG_TIME] = t},
                             w->derived_values + run->stage.grid->fields, error);
    }
    memmove(w->t, w->t + 1, 2 * sizeof *w->t);
    w->t[2] = t;
    w->known += w->known < 3;
    for (probe *p = w->probe; !status && p < w->probe + w->probes; p++) {
        memmove(p->u, p->u + 1, 2 * sizeof *p->u);
        for (int f = 0; f < w->terms.fields; f++) {
            const double *field = f < run->stage.grid->fields
                                      ? values + (size_t)f * run->stage.grid->stride
                                      : w->derived_values[f];
            p->u[2][f] = field[p->index * run->stage.grid->width];
        }
    }
    return status;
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
    sg_status status = note_values(run, error);
    copy_state(run, run->stage.march.integrator->state, run->stage.events->before);
    return status;
}

static sg_status watch_for_events(void *ctx, sg_failure *error)
{
    sg_active_run *run = ctx;
    sg_event_watch *w = run->stage.events;
    sg_status status = w ? note_values(run, error) : SG_OK;
    if (status || !w)
        return status;
    bool samples_ends = !run->stage.march.integrator->skips_ends;
    double share = 1, before = w->t[1], h = w->t[2] - before;
    for (const probe *p = w->probe; p < w->probe + w->probes; p++) {
        for (const sg_sharp_term *t = w->terms.term; t < w->terms.term + w->terms.count; t++)
            share = fmin(share, t->tree->kind == SG_EXPR_CALL ? find_spike(w, p, t->tree)
                                                              : find_peak(w, p, t, samples_ends));
        share = fmin(share, find_between_fronts(w, p));
    }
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
