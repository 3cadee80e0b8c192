/* The fields are followed at every point, along a parabola through their last three values. Bounds
 * over blocks of points clear most of them at once. A step of very high order gets a chain of
 * parabolas instead. */
#include "run/event_search.h"

#include "core/sweep.h"

#include <string.h>

enum { MOST_BISECTIONS = 100 };

/* Bounds on a term cost about as much as a step does at this many points. */
enum { POINTS_PER_BOUND = 64 };

/* An argument that changes by more than this has carried tanh or exp across its whole front. */
static const double ACROSS_FRONT = 8;

/* A run of points, and the ranges that their variables cover in the last step. */
typedef struct {
    size_t index, end;
    sg_box box;
} probe;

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

double sg_find_event(const sg_event_watch *w, size_t first, size_t end, bool thorough)
{
    probe p;
    enclose_points(w, &p, first, end);
    double share = 1;
    if (!thorough &&
        sg_is_uneventful(&w->terms, &p.box, (long)(end - first) / POINTS_PER_BOUND, w->tolerance))
        return 1;
    if (end - first > 1) {
        for (size_t part = (end - first + 3) / 4; first < end; first += part)
            share = fmin(share,
                         sg_find_event(w, first, first + part < end ? first + part : end, false));
        return share;
    }
    for (const sg_sharp_term *t = w->terms.term; t < w->terms.term + w->terms.count; t++)
        if ((thorough || !sg_is_opaque(t->tree)) && !is_stuck_on(w, &p, t))
            share = fmin(share, t->tree->kind == SG_EXPR_CALL ? find_spike(w, &p, t)
                                                              : find_peak(w, &p, t));
    return fmin(share, find_between_fronts(w, &p));
}

double sg_suspect_graze(const sg_event_watch *w, const sg_sharp_term *t, double *start)
{
    const double AROUND = 0.8; /* of the step, from its middle */
    const probe p = {.end = 1};
    double a = *start = value_at(w, &p, t->front, 0), b = value_at(w, &p, t->front, 1);
    double bend = 2 * (a + b) - 4 * value_at(w, &p, t->front, 0.5),
           share = 0.5 - (b - a) / (2 * bend);
    return fabs(share - 0.5) < AROUND && !sg_crosses(t->levels, a, b) &&
                   sg_crosses(t->levels, a, (a + b) / 2 - bend) && !is_stuck_on(w, &p, t)
               ? share
               : 1;
}
