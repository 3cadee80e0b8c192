/* Bounds a sharp term, and its change, over the values that the fields take in a step. */
#include "features/excursions.h"

#include <string.h>

/* Over its argument's size, for a function of a field that cannot be seen into. */
static const double FIELD_SAMPLES = 1 << 15;

/* An exponent or the argument of a tanh that changes by less cannot surprise. */
static const double SMALL_CHANGE = 0.3;

sg_interval sg_expected_of(const sg_sharp_term *t, double a, double b, double factor)
{
    double most = fmax(factor * fmax(fabs(a), fabs(b)), t->front ? 1e-30 : 1e-300);
    return t->saturates ? (sg_interval){fmin(a, b) - 0.3, fmax(a, b) + 0.3}
                        : (sg_interval){-most, most};
}

double sg_excess_of(sg_interval found, sg_interval expected)
{
    return fmax(expected.lower - found.lower, found.upper - expected.upper);
}

bool sg_hardly_changes(const sg_sharp_term *t, sg_interval bounds)
{
    return sg_excess_of(bounds, sg_expected_of(t, bounds.lower, bounds.lower, 2)) <= 0 &&
           sg_excess_of(bounds, sg_expected_of(t, bounds.upper, bounds.upper, 2)) <= 0;
}

static sg_levels corners_between(const sg_expr *call, double a, double b)
{
    return sg_corners_of(call, 0, NULL, (sg_interval){fmin(a, b), fmax(a, b)},
                         fmax(fabs(a), fabs(b)) / FIELD_SAMPLES);
}

enum { FEWEST_SAMPLES = 8, MOST_SAMPLES = 2048 };

/* The ends, the corners and the middles between them; or if there are too many, or they are not
 * known, even samples. Gives their count, which is 0 if nothing can hide. */
static size_t choose_shares(const sg_sharp_term *t, double from, double to, double change,
                            double *share)
{
    sg_levels corners = sg_is_opaque(t->tree) ? (sg_levels){0} : corners_between(t->tree, from, to);
    size_t count = corners.at ? 2 * corners.count + 3 : (size_t)(MOST_SAMPLES * fmin(change, 1));
    if (corners.at ? corners.count < 2U - t->is_compared : count < FEWEST_SAMPLES)
        return 0;
    bool is_even = !corners.at || count > MOST_SAMPLES;
    count = count > MOST_SAMPLES ? MOST_SAMPLES : count;
    for (size_t i = 0; i < count; i++)
        share[i] = (double)i / (double)(count - 1);
    for (size_t i = 0; !is_even && i < corners.count; i++)
        share[2 * i + 2] = (corners.at[to > from ? i : corners.count - 1 - i] - from) / (to - from);
    for (size_t i = 1; !is_even && i < count; i += 2)
        share[i] = (share[i - 1] + share[i + 1]) / 2;
    return count;
}

double sg_find_spike(const sg_sharp_term *t, const double *from, const double *to, double tolerance)
{
    const sg_expr *call = t->tree;
    double share[MOST_SAMPLES], argument[SG_MAX_ARGUMENTS][MOST_SAMPLES], departure[MOST_SAMPLES];
    double change = 0, most = 0, width = 0;
    for (int k = 0; k < call->arity; k++)
        if (call->arg[k]->fields)
            change = fmax(change, fabs(to[k] - from[k]) / fmax(fabs(from[k]), fabs(to[k])));
    size_t count = choose_shares(t, *from, *to, change, share), peak = 0;
    if (count < 3)
        return 1;
    const double *column[SG_MAX_ARGUMENTS] = {0};
    for (int k = 0; k < call->arity; column[k] = argument[k], k++)
        for (size_t i = 0; i < count; i++)
            argument[k][i] = from[k] + (to[k] - from[k]) * share[i];
    const sg_callable *callable = call->data;
    sg_complex v[MOST_SAMPLES];
    memset(v, 0, count * sizeof *v);
    if (callable->function(callable->ctx, count, column, v))
        return 1;
    const sg_complex first = v[0], last = v[count - 1];
    for (size_t i = 0; i < count; i++) {
        departure[i] = fabs(v[i].re - first.re - share[i] * (last.re - first.re)) +
                       fabs(v[i].im - first.im - share[i] * (last.im - first.im));
        double merit = departure[i] * (i % 2 ? 1.1 : 1); /* a plateau's middle beats its edge */
        peak = merit > most ? i : peak, most = fmax(most, merit);
    }
    for (size_t i = 1; i + 1 < count; i++)
        width += departure[i] > departure[peak] / 2 ? (share[i + 1] - share[i - 1]) / 2 : 0;
    /* A curve, a corner or a jump is that far off over half of the way, or more. A wide pulse is
     * told from those by its height, and by its flat surroundings. */
    double size = fmax(fabs(first.re) + fabs(first.im), fabs(last.re) + fabs(last.im));
    bool is_pulse = departure[peak] > 4 * (fabs(last.re - first.re) + fabs(last.im - first.im)) &&
                    fmax(departure[1], departure[count - 2]) < departure[peak] / 100;
    bool matters =
        departure[peak] > size / 2 || departure[peak] * width * change > 10 * tolerance * size;
    if (t->is_compared && (v[peak].re - first.re) * (v[peak].re - last.re) > 0)
        return share[peak];
    return (width < 0.25 || is_pulse) && matters && peak > 0 ? share[peak] : 1;
}

static bool moves(const sg_expr *e, const sg_box *box)
{
    for (uint32_t rest = e->fields; rest; rest &= rest - 1)
        if (box->move[__builtin_ctz(rest)] > 0)
            return true;
    return e->uses & SG_USES_TIME;
}

/* A bound on how much a smooth term's exponent changes at any one point. Sets `turns` unless the
 * term is monotone in one variable, or its exponent stays near its chord. */
static double change_of(const sg_sharp_term *t, const sg_box *box, bool *turns)
{
    const sg_interval *time = &box->variable[SG_TIME_VARIABLE];
    double change = t->slopes ? 0 : INFINITY, bulge = change;
    *turns = !t->slopes;
    for (int i = 0; i < t->slopes; i++) {
        sg_interval slope = sg_enclose(t->slope[i], box->variable, box->field);
        double move = t->along[i] < 0 ? time->upper - time->lower : box->move[t->along[i]];
        change += move > 0 ? move * fmax(-slope.lower, slope.upper) : 0;
        bulge += move > 0 ? move * (slope.upper - slope.lower) / 4 : 0;
        *turns |= t->slopes > 1 ? !sg_is_constant(t->slope[i]) : slope.lower < 0 && slope.upper > 0;
    }
    *turns &= !(bulge < SMALL_CHANGE) || sg_is_switch(t->tree);
    return change;
}

/* On a grid some point is always turning back, so only a peak that a field passes on its way
 * counts. Two kinks can make a pulse only if they are in the same fields. */
static bool may_have_event(const sg_sharp_terms *terms, const sg_box *box, bool is_narrow,
                           double tolerance)
{
    uint64_t kinks = 0;
    int fronts = 0, jumps = 0;
    for (const sg_sharp_term *t = terms->term; t < terms->term + terms->count; t++) {
        if (!moves(t->tree, box) || sg_is_opaque(t->tree))
            continue;
        if (t->tree->kind == SG_EXPR_CALL) {
            sg_interval range = sg_enclose(t->tree->arg[0], box->variable, box->field);
            if (!isfinite(range.upper - range.lower) ||
                (is_narrow
                     ? sg_find_spike(t, &range.lower, &range.upper, tolerance) < 1
                     : corners_between(t->tree, range.lower, range.upper).count > !t->is_compared))
                return true;
            continue;
        }
        bool is_step = sg_is_switch(t->tree), turns;
        sg_interval front =
            is_step ? sg_enclose(t->front, box->variable, box->field) : (sg_interval){0};
        if (is_step && !sg_crosses(t->levels, front.lower, front.upper))
            continue;
        if (change_of(t, box, &turns) < SMALL_CHANGE && !is_step)
            continue;
        if (turns && !sg_hardly_changes(t, sg_enclose(t->tree, box->variable, box->field)))
            return true;
        front = t->front && !is_step ? sg_enclose(t->front, box->variable, box->field) : front;
        uint64_t kind = (uint64_t)t->is_kink << t->tree->fields % 61;
        if (t->front && sg_crosses(t->levels, front.lower, front.upper))
            fronts++, jumps += !kind || kinks & kind, kinks |= kind;
        if (fronts > 1 && jumps)
            return true;
    }
    return false;
}

/* The halves overlap by a move, so that each point's way lies within one. */
static bool clears(const sg_sharp_terms *terms, const sg_box *box, long *cuts, double tolerance)
{
    int widest = -1;
    double most = 3; /* moves: a range of fewer is not worth cutting */
    for (int f = 0; f < terms->fields; f++)
        if (box->move[f] > 0 && box->field[f].upper - box->field[f].lower > most * box->move[f])
            widest = f, most = (box->field[f].upper - box->field[f].lower) / box->move[f];
    if (!may_have_event(terms, box, widest < 0, tolerance))
        return true;
    if (widest < 0 || --*cuts < 0)
        return false;
    sg_box low = *box, high = *box;
    low.field[widest].upper =
        (box->field[widest].lower + box->field[widest].upper + box->move[widest]) / 2;
    high.field[widest].lower = low.field[widest].upper - box->move[widest];
    return clears(terms, &low, cuts, tolerance) && clears(terms, &high, cuts, tolerance);
}

bool sg_is_uneventful(const sg_sharp_terms *terms, const sg_box *box, long cuts, double tolerance)
{
    return clears(terms, box, &cuts, tolerance);
}
