/* Finds a step that has jumped over a term which acts only in a narrow range of the fields, as a
 * barrier does on a particle. No sample saw that term, so no estimate did. Such a step is taken
 * back, and the run stops inside the event on its way through.
 *
 * The fields are followed at a few points, along a parabola through their last three values. */
#include "equation/narrow_features.h"
#include "expr/interval.h"
#include "simulation/run.h"

#include <string.h>

enum { MOST_TERMS = 64, PROBES = 4, MOST_BISECTIONS = 100 };

/* An argument that changes by more than this has carried tanh or exp across its whole front. */
static const double ACROSS_FRONT = 8;

/* Of the run: events that are briefer than this are not looked for. */
static const double BRIEFEST = 1e-13;

typedef struct {
    const sg_expr *tree;
    const sg_expr *front; /* the tree turns where this is 0; or NULL */
    bool saturates;       /* it goes from one level to another, and does not only peak */
} term;

typedef struct {
    double x[SG_MAX_DIMS];
    size_t index;
    double u[3][SG_MAX_FIELDS]; /* at the times t[] */
} probe;

struct sg_event_watch {
    term term[MOST_TERMS];
    size_t terms, probes;
    probe probe[PROBES];
    int fields, known; /* of the last three times */
    double t[3];
    sg_state *before; /* the last step */
};

static bool is_real_and_local(const sg_expr *e)
{
    bool is = !e->is_complex && !(e->uses & (SG_USES_NONLOCAL | SG_USES_ARRAY | SG_USES_CALL));
    for (int i = 0; is && i < e->arity; i++)
        is = is_real_and_local(e->arg[i]);
    return is;
}

/* A kink counts as the step between its branches, and a quotient as its reciprocal. */
static term term_of(sg_forest *f, const sg_expr *e)
{
    if (e->kind == SG_EXPR_DIVIDE)
        return (term){sg_divide(f, sg_constant(f, 1), e->arg[1]), NULL, false};
    if (e->kind == SG_EXPR_POWER || sg_is_function(e, SG_SECH))
        return (term){e, NULL, false};
    if (e->kind != SG_EXPR_FUNCTION)
        return (term){0};
    if (e->index >= SG_ABS && e->index <= SG_MAXIMUM) {
        const sg_expr *lead = e->arity == 1 ? e->arg[0] : sg_subtract(f, e->arg[0], e->arg[1]);
        return (term){sg_apply(f, SG_HEAVISIDE, lead), lead, true};
    }
    bool saturates = e->index == SG_TANH || e->index == SG_ATAN || e->index == SG_ERF;
    return saturates || e->index == SG_EXP ? (term){e, e->arg[0], saturates} : (term){0};
}

static void collect_terms(sg_event_watch *w, sg_forest *f, const sg_expr *e)
{
    for (int i = 0; e->fields && i < e->arity; i++)
        collect_terms(w, f, e->arg[i]);
    term found = e->fields && sg_can_localise(e) ? term_of(f, e) : (term){0};
    bool wanted = found.tree && found.tree->fields && w->terms < MOST_TERMS;
    for (size_t i = 0; wanted && i < w->terms; i++)
        wanted = w->term[i].tree != found.tree;
    if (wanted && is_real_and_local(found.tree))
        w->term[w->terms++] = found;
}

/* Whether a field enters it once, and through nothing that has a peak. */
static bool is_monotone(const sg_expr *e)
{
    int paths = 0;
    bool is = !e->fields || e->kind == SG_EXPR_FIELD || e->kind == SG_EXPR_ADD ||
              e->kind == SG_EXPR_MULTIPLY || e->kind == SG_EXPR_DIVIDE ||
              (e->kind == SG_EXPR_FUNCTION && e->index > SG_COS && e->index != SG_SECH &&
               e->index != SG_COSH && e->index != SG_ABS && e->index != SG_ABS2);
    for (int i = 0; is && e->fields && i < e->arity; i++) {
        paths += e->arg[i]->fields != 0;
        is = is_monotone(e->arg[i]);
    }
    return is && paths <= 1;
}

/* On a grid each look costs a transform, so a lone monotone term such as exp(T) is not watched. */
static bool is_worth_watching(const sg_event_watch *w, const sg_pde *pde)
{
    size_t fronts = 0;
    bool peaks = false;
    for (const term *t = w->term; t < w->term + w->terms; t++) {
        fronts += t->front != NULL;
        peaks |= !is_monotone(t->tree);
    }
    return pde->dims == 0 ? w->terms > 0 : peaks || fronts > 1;
}

sg_status sg_prepare_event_watch(sg_active_run *run, sg_failure *error)
{
    const sg_setup *setup = &run->record->setup;
    sg_grid *grid = run->grid;
    if (setup->steps || setup->approach == SG_CAPTURING || !run->accuracy.checked)
        return SG_OK;
    sg_event_watch w = {.fields = grid->fields};
    for (int f = 0; f < grid->fields; f++)
        collect_terms(&w, &run->forest, run->pde->whole.rate[f]);
    if (!is_worth_watching(&w, run->pde))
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
        run->accuracy.estimates = SG_EVERY_STEP;
    w.before = sg_state_create(&run->pool, grid);
    run->events = sg_pool_copy(&run->pool, &w, 1, sizeof w);
    return sg_agree(run->s, run->pool.failed ? SG_NO_MEMORY : SG_OK, error);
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
    for (int f = 0; f < w->fields; f++)
        if (e->fields >> f & 1)
            field[f] = field_range(w, p, f, part);
    return sg_enclose(e, variable, field);
}

static double value_at(const sg_event_watch *w, const probe *p, const sg_expr *e, double share)
{
    return bounds_over(w, p, e, (sg_interval){share, share}).upper;
}

/* The values of a term that are no surprise, beside these two. */
static sg_interval expected_of(const term *t, double a, double b, double factor)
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
static double find_change_at_end(const sg_event_watch *w, const probe *p, const term *t,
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

static double find_peak(const sg_event_watch *w, const probe *p, const term *t, bool samples_ends)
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

/* Two fronts in one step may have cancelled. Gives a share between the first two; or 1. */
static double find_between_fronts(const sg_event_watch *w, const probe *p)
{
    double at[MOST_TERMS];
    size_t count = 0;
    for (const term *t = w->term; w->terms > 1 && t < w->term + w->terms; t++) {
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
    sg_event_watch *w = run->events;
    double *values, t = run->record->progress.t;
    sg_status status = sg_values_at(run, t, &values, error);
    memmove(w->t, w->t + 1, 2 * sizeof *w->t);
    w->t[2] = t;
    w->known += w->known < 3;
    for (probe *p = w->probe; !status && p < w->probe + w->probes; p++) {
        memmove(p->u, p->u + 1, 2 * sizeof *p->u);
        for (int f = 0; f < w->fields; f++)
            p->u[2][f] = values[(size_t)f * run->grid->stride + p->index * run->grid->width];
    }
    return status;
}

static void copy_state(sg_active_run *run, sg_state *from, sg_state *to)
{
    run->grid->kind->axpby(run->grid, 1, from, 0, to);
}

sg_status sg_restart_event_watch(sg_active_run *run, sg_failure *error)
{
    run->events->known = 0;
    sg_status status = note_values(run, error);
    copy_state(run, run->integrator->state, run->events->before);
    return status;
}

sg_status sg_watch_for_events(sg_active_run *run, sg_failure *error)
{
    sg_event_watch *w = run->events;
    sg_status status = note_values(run, error);
    if (status)
        return status;
    double share = 1, before = w->t[1], h = w->t[2] - before;
    for (const probe *p = w->probe; p < w->probe + w->probes; p++) {
        for (const term *t = w->term; t < w->term + w->terms; t++)
            share = fmin(share, find_peak(w, p, t, run->integrator->recover != NULL));
        share = fmin(share, find_between_fronts(w, p));
    }
    double least = -share;
    sg_grid_reduce(run->grid, &least, 1, SG_MAX);
    double event = before - least * h, brief = BRIEFEST * fmax(run->accuracy.span, fabs(before));
    if (least == -1 || event - before < brief || w->t[2] - event < brief) {
        copy_state(run, run->integrator->state, w->before);
        return SG_OK;
    }
    copy_state(run, w->before, run->integrator->state);
    run->record->progress.t = run->state_time = before;
    run->event_time = event;
    run->stepping = false;
    run->accuracy.estimates = SG_EVERY_STEP;
    return SG_OK;
}
