/* Tells the operations that can turn sharply from those that bounds show to be gentle, and finds
 * the roots of the switching functions. */
#include "features/switches.h"

#include "equation/linearise.h"

#include <math.h>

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
    while (s && (s->function != e || sg_switch_levels(s->node).at != levels.at || s->variable < 0 ||
                 s->roots == SG_MAX_ROOTS))
        s = s->next;
    if (!s)
        return sg_find_roots(e, levels, range, roots, capacity);
    size_t count = 0;
    for (size_t i = 0; i < s->roots && count < capacity; i++)
        if (s->root[i] >= range.lower && s->root[i] <= range.upper)
            roots[count++] = s->root[i];
    return count;
}

typedef struct {
    sg_pde *pde;
    sg_interval range[SG_VARIABLES];
    sg_origin origin;
    const sg_switch **end; /* of the list */
    unsigned char *seen;   /* by the node's number: 1 outside a pulse, and 2 inside one */
    sg_pool scratch;
    double *roots;
} search;

static int only_variable(const sg_expr *e)
{
    unsigned variables = e->uses & (SG_USES_PLACE | SG_USES_TIME);
    bool single = variables && !(variables & (variables - 1));
    return single && sg_is_formula(e) && !e->is_complex ? __builtin_ctz(variables) : -1;
}

static void add_switch(search *s, const sg_expr *node, const sg_expr *function)
{
    sg_pool *pool = s->pde->forest->pool;
    sg_switch found = {node, function, function ? only_variable(function) : -1,
                       .origin = s->origin};
    if (found.variable != SG_TIME_VARIABLE && sg_pde_is_periodic(s->pde)) /* it has no elements */
        found.variable = -1;
    if (found.variable >= 0 && !s->roots)
        s->roots = SG_TAKE(&s->scratch, SG_MAX_ROOTS, double);
    if (found.variable >= 0 && s->roots) {
        found.roots = sg_roots_of(s->pde, function, sg_switch_levels(node),
                                  s->range[found.variable], s->roots, SG_MAX_ROOTS);
        found.root = sg_pool_copy(pool, s->roots, found.roots, sizeof *s->roots);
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
        add_switch(s, pulse, e);
    if (sg_is_function(e, SG_SIN) || sg_is_function(e, SG_COS) || e->kind == SG_EXPR_CALL)
        pulse = NULL;
    else if (!pulse && localises_along(e, s->range, SG_USES_TIME))
        pulse = e;
    for (int i = 0; i < e->arity; i++)
        search_tree(s, e->arg[i], pulse);
    if (!before && sg_can_localise(e, s->range))
        add_switch(s, e, sg_switch_argument(s->pde->forest, e));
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
    for (size_t i = 0; s.seen && i < pde->conditions; i++) {
        s.origin = pde->condition[i].origin;
        search_tree(&s, pde->condition[i].data, NULL);
    }
    pde->forest->pool->failed |= s.scratch.failed;
    sg_pool_free(&s.scratch);
}
