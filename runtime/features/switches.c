/* Tells the operations that can turn sharply from those that bounds show to be gentle, and finds
 * the roots of the switching functions. */
#include "features/switches.h"

#include "equation/linearise.h"
#include "expr/calculus.h"
#include "expr/insight.h"

#include <string.h>

/* A function hides only where it is negligible or flat at most places. One whose logarithm, or
 * whose argument, varies by no more than this is neither: a Gaussian is then a third of its axis
 * wide. The same goes for a positive power up to this one. */
static const double GENTLE = 8;

/* The same for the logarithm of a denominator, whose peaks have heavier tails. A Lorentzian's half
 * width is then at least 1/14 of its axis, which any grid sees. */
static const double GENTLE_DENOMINATOR = 3.9;

void sg_variable_ranges(const sg_pde *pde, sg_interval range[SG_VARIABLES])
{
    for (int d = 0; d < SG_MAX_DIMS; d++)
        range[d] = (sg_interval){pde->axis[d].lower, pde->axis[d].upper};
    range[SG_TIME_VARIABLE] = (sg_interval){pde->start, pde->times[pde->time_count - 1]};
}

const sg_expr *sg_switch_argument(sg_forest *f, const sg_expr *e)
{
    if (!sg_is_switch(e))
        return NULL;
    if (e->index == SG_MOD) /* a/b could pass a whole number a rounding away from the jump */
        return sg_add(f, sg_divide(f, sg_subtract(f, e->arg[0], e), e->arg[1]),
                      sg_constant(f, 0.5));
    return e->arity == 1 || e->index == SG_WHERE ? e->arg[0] : sg_subtract(f, e->arg[0], e->arg[1]);
}

sg_levels sg_switch_levels(const sg_expr *e)
{
    return sg_is_function(e, SG_FLOOR) || sg_is_function(e, SG_MOD) ? (sg_levels){0}
                                                                    : sg_zero_level;
}

const sg_expr *sg_real_part(sg_forest *f, double complex factor, const sg_expr *e)
{
    if (!e->is_complex)
        return sg_scale(f, creal(factor), e);
    if (e->kind == SG_EXPR_ADD)
        return sg_add(f, sg_real_part(f, factor, e->arg[0]), sg_real_part(f, factor, e->arg[1]));
    if (e->kind == SG_EXPR_MULTIPLY && sg_is_constant(e->arg[0]))
        return sg_real_part(f, factor * e->arg[0]->value, e->arg[1]);
    return sg_apply(f, SG_RE, sg_scale(f, factor, e));
}

/* A bound on how much the real part varies. */
static double variation(const sg_expr *e, const sg_interval *range)
{
    if (sg_is_constant(e))
        return 0;
    if (e->is_complex && e->kind == SG_EXPR_ADD)
        return variation(e->arg[0], range) + variation(e->arg[1], range);
    bool scaled = e->kind == SG_EXPR_MULTIPLY && sg_is_constant(e->arg[0]);
    sg_interval bounds = sg_enclose(scaled ? e->arg[1] : e, range, NULL);
    return (scaled ? fabs(creal(e->arg[0]->value)) : 1) * (bounds.upper - bounds.lower);
}

/* Whether e to this power keeps well away from 0 and from a pole. */
static bool is_gentle_power(const sg_expr *e, double power, const sg_interval *range)
{
    if (e->kind == SG_EXPR_POWER && sg_is_constant(e->arg[1]) && !e->is_complex)
        return is_gentle_power(e->arg[0], power * creal(e->arg[1]->value), range);
    sg_interval bounds = sg_enclose(e, range, NULL);
    double spread = fabs(log(bounds.upper / bounds.lower));
    return spread <= GENTLE_DENOMINATOR && fabs(power) * spread <= GENTLE;
}

/* Of a power of a power, and so on. */
static double whole_exponent(const sg_expr *e)
{
    return e->kind == SG_EXPR_POWER ? creal(e->arg[1]->value) * whole_exponent(e->arg[0]) : 1;
}

static bool is_gentle_function(const sg_expr *e, const sg_interval *range)
{
    switch (e->index) {
    case SG_SIN:
    case SG_COS:
    case SG_RE:
    case SG_IM:
    case SG_CONJ:
        return true;
    case SG_EXP:
        return variation(e->arg[0], range) <= GENTLE;
    case SG_ATAN:
    case SG_SINH:
    case SG_COSH:
    case SG_TANH:
    case SG_SECH:
    case SG_ERF: /* its tails fall as a Gaussian's do */
        return !e->is_complex &&
               variation(e->arg[0], range) <= (e->index == SG_ERF ? sqrt(GENTLE) : GENTLE);
    case SG_LOG:
    case SG_SQRT:
        return is_gentle_power(e->arg[0], 1, range);
    default:
        return false;
    }
}

bool sg_can_localise(const sg_expr *e, const sg_interval range[SG_VARIABLES])
{
    if (e->kind == SG_EXPR_POWER)
        return !(creal(e->arg[1]->value) > 0 && whole_exponent(e) <= GENTLE) &&
               !(sg_is_constant(e->arg[1]) && !e->is_complex && is_gentle_power(e, 1, range));
    if (e->kind == SG_EXPR_DIVIDE)
        return !sg_is_constant(e->arg[1]) && !is_gentle_power(e->arg[1], 1, range);
    return e->kind == SG_EXPR_CALL ||
           (e->kind == SG_EXPR_FUNCTION && !is_gentle_function(e, range));
}

/* A quotient turns sharply only with its denominator. */
static bool localises_along(const sg_expr *e, const sg_interval *range, unsigned variables)
{
    return (e->kind == SG_EXPR_DIVIDE ? e->arg[1] : e)->uses & variables &&
           sg_can_localise(e, range);
}

bool sg_tree_can_localise(const sg_expr *e, const sg_interval range[SG_VARIABLES],
                          unsigned variables)
{
    bool found = localises_along(e, range, variables);
    for (int i = 0; !found && (e->uses & variables) && i < e->arity; i++)
        found = sg_tree_can_localise(e->arg[i], range, variables);
    return found;
}

size_t sg_roots_of(const sg_pde *pde, const sg_expr *e, sg_levels levels, sg_interval range,
                   double *roots, size_t capacity)
{
    const sg_switch *s = pde->switches;
    while (s &&
           (s->function != e || s->levels.at != levels.at || s->variable < 0 || s->is_cut_short))
        s = s->next;
    if (!s)
        return sg_find_roots(e, levels, range, roots, capacity);
    size_t count = 0;
    for (size_t i = 0; i < s->roots && count < capacity; i++)
        if (s->root[i] >= range.lower && s->root[i] <= range.upper)
            roots[count++] = s->root[i];
    return count;
}

void sg_point_within(const sg_pde *pde, const sg_interval *range, int index,
                     double point[SG_VARIABLES])
{
    point[SG_TIME_VARIABLE] = sg_scattered_point(pde, index, point);
    for (int v = 0; v < SG_VARIABLES; v++)
        point[v] = fmin(fmax(point[v], range[v].lower), range[v].upper);
}

const sg_expr *sg_along(sg_forest *f, const sg_expr *e, const double *point, int v)
{
    for (int w = 0; w < SG_VARIABLES; w++)
        if (w != v && e->uses & 1U << w)
            e = sg_substitute(f, e, sg_variable(f, w), sg_constant(f, point[w]));
    return e;
}

double complex sg_value_along(const sg_expr *e, const double *point, int v, double at)
{
    double moved[SG_VARIABLES];
    memcpy(moved, point, sizeof moved);
    moved[v] = at;
    return sg_expr_value(e, moved, moved[SG_TIME_VARIABLE]);
}

sg_levels sg_corners_of(const sg_expr *call, int k, const double *arguments, sg_interval range,
                        double spacing)
{
    const sg_insight *insight = ((const sg_callable *)call->data)->insight;
    sg_levels all = {0};
    if (insight && range.upper > range.lower && isfinite(range.upper - range.lower))
        all.count = insight->corners(
            insight->ctx, &(sg_transect){k, arguments, range.lower, range.upper, spacing}, &all.at);
    if (all.count == 0)
        return (sg_levels){sg_zero_level.at, 0};
    size_t first = (size_t)sg_levels_below(all, range.lower);
    return (sg_levels){all.at + first, (size_t)sg_levels_below(all, range.upper) - first};
}

/* Of a formula in one variable; from samples, if it has no bounds. */
static sg_interval image_of(const sg_expr *e, sg_interval range)
{
    enum { SAMPLES = 1024 };
    sg_interval image = sg_enclose(e, (const sg_interval[]){range, range, range, range}, NULL),
                seen = {INFINITY, -INFINITY};
    for (int i = 0; !isfinite(image.upper - image.lower) && i <= SAMPLES; i++) {
        double at = range.lower + (range.upper - range.lower) * i / SAMPLES,
               value = creal(sg_expr_value(e, (const double[]){at, at, at}, at));
        seen = isfinite(value) ? sg_union(seen, (sg_interval){value, value}) : seen;
    }
    return isfinite(image.upper - image.lower) ? image : seen;
}

size_t sg_corners_along(sg_forest *f, const sg_pde *pde, const sg_expr *call, int v,
                        const double *point, sg_interval range, double samples, double *roots,
                        size_t capacity)
{
    double arguments[SG_MAX_ARGUMENTS];
    size_t count = 0;
    for (int k = 0; k < call->arity; k++)
        arguments[k] = creal(sg_value_along(sg_at_start(f, pde, call->arg[k]), point, v, point[v]));
    for (int k = 0; k < call->arity; k++) {
        if (!(call->arg[k]->uses & 1U << v) || !sg_is_formula(call->arg[k]))
            continue;
        const sg_expr *e = sg_along(f, call->arg[k], point, v);
        sg_interval image = image_of(e, range);
        sg_levels corners =
            sg_corners_of(call, k, arguments, image, (image.upper - image.lower) / samples);
        for (size_t i = 0; e->arity == 0 && i < corners.count && count < capacity; i++)
            roots[count++] = corners.at[i];
        if (e->arity > 0 && corners.count > 0)
            count += sg_find_roots(e, corners, range, roots + count, capacity - count);
    }
    return count == capacity ? count : sg_sort_distinct(roots, count);
}

typedef struct {
    sg_pde *pde;
    sg_interval range[SG_VARIABLES];
    sg_origin origin;
    const sg_switch **end; /* of the list */
    unsigned char *seen;   /* by the node's number: 1 outside a pulse, and 2 inside one */
    sg_pool scratch;
    double *roots;
    size_t room;
} search;

static int only_variable(const sg_expr *e)
{
    unsigned variables = e->uses & (SG_USES_PLACE | SG_USES_TIME);
    bool single = variables && !(variables & (variables - 1));
    return single && sg_is_formula(e) && !e->is_complex ? __builtin_ctz(variables) : -1;
}

/* A function of place and time is followed in time at several places, and at the first most
 * densely. */
static size_t corners_of_call(search *s, const sg_expr *call, int v, size_t capacity)
{
    enum { PLACES = 16, MOST_PASSING = 64 };
    bool spreads = call->uses & SG_USES_PLACE && v == SG_TIME_VARIABLE;
    size_t count = 0;
    for (int i = 0; i < (spreads && call->arity > 1 ? PLACES : 1); i++) {
        double point[SG_VARIABLES];
        sg_point_within(s->pde, s->range, i, point);
        count +=
            sg_corners_along(s->pde->forest, s->pde, call, v, point, s->range[v],
                             SG_DENSE_SAMPLES >> (i ? 3 : 0), s->roots + count, capacity - count);
    }
    if (call->arity == 1 && call->uses & SG_USES_PLACE && count > MOST_PASSING)
        return 0; /* so many are a texture, which any step or grid meets */
    return count == capacity ? count : sg_sort_distinct(s->roots, count);
}

static void add_switch(search *s, const sg_expr *node, const sg_expr *function, sg_levels levels)
{
    enum { MOST_KNOTS = 1 << 22 }; /* a table may have many more corners than a formula */
    sg_pool *pool = s->pde->forest->pool;
    bool is_call = node->kind == SG_EXPR_CALL;
    unsigned variables = node->uses & (SG_USES_PLACE | SG_USES_TIME);
    int v = function                             ? only_variable(function)
            : !is_call                           ? -1
            : variables & SG_USES_TIME           ? SG_TIME_VARIABLE
            : __builtin_popcount(variables) == 1 ? __builtin_ctz(variables)
                                                 : -1;
    if (v != SG_TIME_VARIABLE && sg_pde_is_periodic(s->pde)) /* it has no elements */
        v = -1;
    sg_switch found = {node, function, levels, v, .origin = s->origin};
    for (size_t room = SG_MAX_ROOTS; v >= 0 && room <= (is_call ? MOST_KNOTS : SG_MAX_ROOTS);
         room *= 8) {
        if (room > s->room)
            s->roots = SG_TAKE(&s->scratch, s->room = room, double);
        if (!s->roots)
            return;
        found.roots = is_call ? corners_of_call(s, node, v, room)
                              : sg_roots_of(s->pde, function, levels, s->range[v], s->roots, room);
        found.root = sg_pool_copy(pool, s->roots, found.roots, sizeof *s->roots);
        if (!(found.is_cut_short = found.roots == room))
            break;
    }
    sg_switch *kept = sg_pool_copy(pool, &found, 1, sizeof found);
    if (kept) {
        *s->end = kept;
        s->end = &kept->next;
    }
}

/* `pulse` is the operation above that can turn sharply in time, with no wave between; or NULL. */
static void search_tree(search *s, const sg_expr *e, const sg_expr *pulse)
{
    unsigned char before = s->seen[e->id], now = pulse ? 2 : 1;
    if (before & now)
        return;
    s->seen[e->id] |= now;
    if (pulse && (e->kind == SG_EXPR_ADD || e->kind == SG_EXPR_SCALAR) &&
        only_variable(e) == SG_TIME_VARIABLE)
        add_switch(s, pulse, e, sg_zero_level);
    if (sg_is_function(e, SG_SIN) || sg_is_function(e, SG_COS) || e->kind == SG_EXPR_CALL)
        pulse = NULL;
    else if (!pulse && localises_along(e, s->range, SG_USES_TIME))
        pulse = e;
    for (int i = 0; i < e->arity; i++)
        search_tree(s, e->arg[i], pulse);
    if (!before && sg_can_localise(e, s->range))
        add_switch(s, e, sg_switch_argument(s->pde->forest, e), sg_switch_levels(e));
}

void sg_find_switches(sg_pde *pde)
{
    search s = {pde, .end = &pde->switches};
    sg_variable_ranges(pde, s.range);
    s.seen = SG_TAKE(&s.scratch, pde->forest->count, unsigned char);
    for (int i = 0; s.seen && i < 2 * pde->fields; i++) {
        int f = i % pde->fields;
        s.origin = pde->field[f].origin;
        search_tree(&s, i < pde->fields ? pde->whole.rate[f] : pde->field[f].initial, NULL);
    }
    if (s.seen && pde->unknowns)
        search_tree(&s, pde->unknowns, NULL);
    for (size_t i = 0; s.seen && i < pde->conditions; i++) {
        s.origin = pde->condition[i].origin;
        search_tree(&s, pde->condition[i].data, NULL);
    }
    pde->forest->pool->failed |= s.scratch.failed;
    sg_pool_free(&s.scratch);
}

bool sg_may_jump(const sg_expr *e, unsigned axes)
{
    bool varies = e->fields || e->uses & axes;
    bool found = varies && (sg_is_function(e, SG_HEAVISIDE) || sg_is_function(e, SG_SIGN) ||
                            sg_is_function(e, SG_FLOOR) || sg_is_function(e, SG_MOD));
    for (int i = 0; !found && e->uses & SG_USES_SWITCH && i < e->arity; i++)
        found = sg_may_jump(e->arg[i], axes & ~sg_axes_averaged(e));
    return found;
}
