/* Bounds on a tree over a range of its variables, and the roots that they isolate. */
#include "expr/interval.h"

#include <string.h>

static const sg_interval UNBOUNDED = {-INFINITY, INFINITY};

const sg_levels sg_zero_level = {(const double[]){0}, 1};

static sg_interval hull(double a, double b)
{
    return a <= b ? (sg_interval){a, b} : b < a ? (sg_interval){b, a} : UNBOUNDED;
}

static sg_interval modulus(sg_interval a)
{
    return (sg_interval){fmax(fmax(a.lower, -a.upper), 0), fmax(-a.lower, a.upper)};
}

/* 0 times an infinite bound is 0. */
static double times(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

static sg_interval product(sg_interval a, sg_interval b)
{
    sg_interval low = hull(times(a.lower, b.lower), times(a.lower, b.upper)),
                high = hull(times(a.upper, b.lower), times(a.upper, b.upper));
    return sg_union(low, high);
}

static sg_interval reciprocal(sg_interval a)
{
    return a.lower > 0 || a.upper < 0 ? hull(1 / a.lower, 1 / a.upper) : UNBOUNDED;
}

static sg_interval of_monotone(sg_elementary function, sg_interval a)
{
    return hull(creal(sg_elementary_value(function, false, a.lower, 0)),
                creal(sg_elementary_value(function, false, a.upper, 0)));
}

static sg_interval nonnegative(sg_interval a)
{
    return (sg_interval){fmax(a.lower, 0), a.upper};
}

static sg_interval power(sg_interval a, sg_interval exponent)
{
    double n = exponent.lower;
    if (n != exponent.upper)
        return of_monotone(SG_EXP, product(of_monotone(SG_LOG, nonnegative(a)), exponent));
    if (n < 0)
        return reciprocal(power(a, (sg_interval){-n, -n}));
    a = n != floor(n) ? nonnegative(a) : n == 2 * floor(n / 2) ? modulus(a) : a;
    return n == 2 ? hull(a.lower * a.lower, a.upper * a.upper)
                  : hull(pow(a.lower, n), pow(a.upper, n));
}

/* Whether it contains `offset` plus a multiple of the period. */
static bool contains(sg_interval a, double offset, double period)
{
    return offset + period * ceil((a.lower - offset) / period) <= a.upper;
}

static sg_interval of_wave(sg_elementary function, sg_interval a)
{
    double crest = function == SG_SIN ? M_PI_2 : 0;
    sg_interval ends = of_monotone(function, a);
    return (sg_interval){contains(a, crest + M_PI, 2 * M_PI) ? -1 : ends.lower,
                         contains(a, crest, 2 * M_PI) ? 1 : ends.upper};
}

static sg_interval of_modulo(sg_interval a, sg_interval b)
{
    double low = sg_modulo(a.lower, b.lower), high = sg_modulo(a.upper, b.lower);
    if (b.lower == b.upper && a.upper - a.lower < fabs(b.lower) / 2 && low <= high)
        return (sg_interval){low, high};
    sg_interval turns = of_monotone(SG_FLOOR, product(a, reciprocal(b))), whole = product(turns, b);
    return b.lower != b.upper && turns.lower == turns.upper
               ? hull(a.lower - whole.upper, a.upper - whole.lower)
               : hull(fmin(b.lower, 0), fmax(b.upper, 0));
}

static sg_interval of_function(sg_elementary function, sg_interval a, sg_interval b)
{
    switch (function) {
    case SG_SIN:
    case SG_COS:
        return of_wave(function, a);
    case SG_TAN:
        return contains(a, M_PI_2, M_PI) ? UNBOUNDED : of_monotone(function, a);
    case SG_COSH:
    case SG_SECH:
    case SG_ABS:
    case SG_ABS2:
        return of_monotone(function, modulus(a));
    case SG_LOG:
    case SG_SQRT:
        return of_monotone(function, nonnegative(a));
    case SG_MOD:
        return of_modulo(a, b);
    case SG_MINIMUM:
        return hull(fmin(a.lower, b.lower), fmin(a.upper, b.upper));
    case SG_MAXIMUM:
        return hull(fmax(a.lower, b.lower), fmax(a.upper, b.upper));
    case SG_EDGE:
        return a;
    case SG_ATAN2:
        return (sg_interval){-M_PI, M_PI};
    default:
        return of_monotone(function, a);
    }
}

sg_interval sg_enclose(const sg_expr *e, const sg_interval variable[SG_VARIABLES],
                       const sg_interval *field)
{
    if (e->is_complex || e->kind > SG_EXPR_FUNCTION)
        return UNBOUNDED;
    sg_interval a = e->arity > 0 ? sg_enclose(e->arg[0], variable, field) : UNBOUNDED;
    if (sg_is_function(e, SG_WHERE) && (a.lower > 0 || a.upper <= 0))
        return sg_enclose(e->arg[a.lower > 0 ? 1 : 2], variable, field);
    sg_interval b = e->arity > 1 ? sg_enclose(e->arg[1], variable, field) : UNBOUNDED;
    if (sg_is_function(e, SG_WHERE))
        return sg_union(b, sg_enclose(e->arg[2], variable, field));
    switch (e->kind) {
    case SG_EXPR_CONSTANT:
        return hull(creal(e->value), creal(e->value));
    case SG_EXPR_COORDINATE:
        return variable[e->index];
    case SG_EXPR_SCALAR:
        return variable[SG_TIME_VARIABLE];
    case SG_EXPR_FIELD:
        return field ? field[e->index] : UNBOUNDED;
    case SG_EXPR_ADD:
        return hull(a.lower + b.lower, a.upper + b.upper);
    case SG_EXPR_MULTIPLY:
        return e->arg[0] == e->arg[1] ? power(a, (sg_interval){2, 2}) : product(a, b);
    case SG_EXPR_DIVIDE:
        return product(a, reciprocal(b));
    case SG_EXPR_POWER:
        return power(a, b);
    case SG_EXPR_FUNCTION:
        return e->arg[0]->is_complex ? UNBOUNDED : of_function((sg_elementary)e->index, a, b);
    default:
        return UNBOUNDED;
    }
}

double sg_find_extreme(const sg_expr *e, double sign, const sg_interval range[SG_VARIABLES],
                       double point[SG_VARIABLES])
{
    enum { MOST_BOXES = 400 };
    struct box {
        sg_interval side[SG_VARIABLES];
        double bound;
        int cuts, last; /* variable that was cut */
    } open[MOST_BOXES + 1] = {{.bound = INFINITY}};
    memcpy(open->side, range, sizeof open->side);
    unsigned variables = 0;
    for (int v = 0; v < SG_VARIABLES; v++)
        variables |= range[v].upper > range[v].lower ? e->uses & 1U << v : 0;
    double best = fmax(sign * creal(sg_expr_value(e, point, point[SG_TIME_VARIABLE])), -INFINITY);
    int count = 1, top = 0;
    for (; variables && count <= MOST_BOXES && open[top].bound > best; count++) {
        struct box *half[] = {&open[top], &open[count]};
        int v = half[0]->last;
        do
            v = (v + 1) % SG_VARIABLES;
        while (!(variables >> v & 1));
        half[0]->last = v, half[0]->cuts++, *half[1] = *half[0];
        half[0]->side[v].upper = half[1]->side[v].lower =
            (half[0]->side[v].lower + half[0]->side[v].upper) / 2;
        for (int k = 0; k < 2; k++) {
            double at[SG_VARIABLES];
            for (int w = 0; w < SG_VARIABLES;
                 w++) /* off centre, where formulas are seldom special */
                at[w] = variables >> w & 1
                            ? M_LN2 * half[k]->side[w].lower + (1 - M_LN2) * half[k]->side[w].upper
                            : point[w];
            double value = sign * creal(sg_expr_value(e, at, at[SG_TIME_VARIABLE]));
            if (value > best && isfinite(value))
                best = value, memcpy(point, at, sizeof at);
            sg_interval bounds = sg_enclose(e, half[k]->side, NULL);
            half[k]->bound = half[k]->cuts > 36 * __builtin_popcount(variables) ? -INFINITY
                             : sign > 0                                         ? bounds.upper
                                                                                : -bounds.lower;
        }
        for (int i = 0; i <= count; i++) /* among equals, as for a step, go deeper */
            if (open[i].bound > open[top].bound ||
                (open[i].bound == open[top].bound && open[i].cuts > open[top].cuts))
                top = i;
    }
    return 4 * count * e->size;
}

/* Of the range: the cells that are no longer halved, at least and at most. */
static const double FINEST = 0x1p-44, COARSEST = 0x1p-13;

/* In nodes evaluated: the work after which only the coarsest cells are tried, and more for a root.
 */
static const double PATIENCE = 2e6, PATIENCE_PER_ROOT = 2e4;

typedef struct {
    const sg_expr *e;
    sg_levels levels;
    double length;
    double narrowest; /* cell, over the length; it grows where the bounds never decide, as at a
                         double root */
    double patience;
    double *roots;
    size_t count, capacity;
} root_search;

double sg_levels_below(sg_levels levels, double value)
{
    size_t low = 0, high = levels.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        *(levels.at[middle] < value ? &low : &high) = middle + (levels.at[middle] < value);
    }
    return levels.at ? (double)low : isnan(value) ? 0 : floor(value);
}

static double piece_at(const root_search *s, double at)
{
    const double x[SG_MAX_DIMS] = {at, at, at};
    return sg_levels_below(s->levels, creal(sg_expr_value(s->e, x, at)));
}

/* Of the two numbers between which the formula leaves its first piece, gives the one at which it is
 * lower. */
static double bisect(const root_search *s, sg_interval cell, double first)
{
    for (int i = 0; i < 80; i++) {
        double middle = cell.lower + (cell.upper - cell.lower) / 2;
        if (middle == cell.lower || middle == cell.upper)
            break;
        *(piece_at(s, middle) == first ? &cell.lower : &cell.upper) = middle;
    }
    return piece_at(s, cell.upper) < first ? cell.upper : cell.lower;
}

static void isolate_roots(root_search *s, sg_interval cell)
{
    if (s->count == s->capacity)
        return;
    sg_interval bounds = sg_enclose(s->e, (const sg_interval[]){cell, cell, cell, cell}, NULL);
    s->patience -= s->e->size;
    if (!sg_crosses(s->levels, bounds.lower, bounds.upper)) {
        s->narrowest = fmax(s->narrowest / 2, FINEST);
        return;
    }
    double width = cell.upper - cell.lower, middle = cell.lower + width / 2;
    if (width > 1.001 * s->length * (s->patience > 0 ? s->narrowest : COARSEST) &&
        middle > cell.lower && middle < cell.upper) {
        isolate_roots(s, (sg_interval){cell.lower, middle});
        isolate_roots(s, (sg_interval){middle, cell.upper});
        return;
    }
    double first = piece_at(s, cell.lower);
    if (first == piece_at(s, cell.upper)) {
        s->narrowest = fmin(4 * s->narrowest, COARSEST);
        return;
    }
    s->roots[s->count++] = bisect(s, cell, first);
    s->patience += PATIENCE_PER_ROOT;
}

size_t sg_find_roots(const sg_expr *e, sg_levels levels, sg_interval range, double *roots,
                     size_t capacity)
{
    root_search s = {e, levels, range.upper - range.lower, FINEST, PATIENCE, .capacity = capacity};
    s.roots = roots;
    isolate_roots(&s, range);
    return s.count;
}
