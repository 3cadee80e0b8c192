/* Rewrites a formula that is to be read at any point, so that only the fields and their derivatives
 * need be found on a grid. */
#include "equation/reader.h"
#include "expr/calculus.h"
#include "expr/interval.h"

/* Past these the chain rule would make a huge tree. */
enum { MOST_ORDER = 4, MOST_NODES = 300 };

/* Of an axis: how near to the root of a denominator the quotient is its limit, and how near the
 * numerator's own root must then be. */
static const double NEAR_ROOT = 1e-8, SAME_ROOT = 1e-3;

typedef struct {
    const sg_pde *pde;
    int limits; /* that may yet be taken, one inside another */
} context;

static bool may_jump(const sg_expr *e)
{
    bool found = e->kind == SG_EXPR_CALL || sg_is_function(e, SG_WHERE) ||
                 (e->kind == SG_EXPR_FUNCTION && e->index >= SG_SIGN && e->index <= SG_MOD);
    for (int i = 0; !found && e->uses & (SG_USES_SWITCH | SG_USES_CALL) && i < e->arity; i++)
        found = may_jump(e->arg[i]);
    return found && !e->uniform;
}

static const sg_expr *expanded(sg_forest *f, const sg_expr *e, const void *ctx)
{
    if (sg_is_operator(e) && e->kind != SG_EXPR_DERIVATIVE)
        return e;
    if (e->kind != SG_EXPR_DERIVATIVE || e->order[0] + e->order[1] + e->order[2] > MOST_ORDER ||
        e->size > MOST_NODES || may_jump(e->arg[0]))
        return NULL;
    const sg_expr *result = sg_rewrite(f, e->arg[0], expanded, ctx);
    for (int d = 0; d < SG_MAX_DIMS; d++)
        for (int n = 0; n < e->order[d]; n++)
            result = sg_chain_rule(f, result, d);
    return result;
}

/* The axis along which a denominator that reads no field passes through 0; or -1. */
static int axis_of_root(const sg_pde *pde, const sg_expr *b)
{
    sg_interval range[SG_VARIABLES] = {{0}};
    int axis = __builtin_ctz(b->uses | SG_USES_TIME);
    if (b->fields || axis >= pde->dims || (b->uses & ~SG_USES_SWITCH) != 1U << axis ||
        b->is_complex)
        return -1;
    range[axis] = (sg_interval){pde->axis[axis].lower, pde->axis[axis].upper};
    sg_interval bounds = sg_enclose(b, range, NULL);
    return bounds.lower <= NEAR_ROOT * bounds.upper && bounds.upper >= NEAR_ROOT * bounds.lower
               ? axis
               : -1;
}

/* Positive where a is within this length of a root. */
static const sg_expr *is_near_root(sg_forest *f, const sg_expr *a, const sg_expr *slope,
                                   double length)
{
    return sg_add(
        f, sg_subtract(f, sg_scale(f, length, sg_apply(f, SG_ABS, slope)), sg_apply(f, SG_ABS, a)),
        sg_constant(f, 1e-300));
}

/* l'Hopital's rule, as for u_x/x at the centre of a sphere. */
static const sg_expr *with_limits(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const context *c = ctx;
    if (sg_is_operator(e))
        return e;
    int axis = e->kind == SG_EXPR_DIVIDE && e->fields && c->limits > 0 && e->size < MOST_NODES
                   ? axis_of_root(c->pde, e->arg[1])
                   : -1;
    if (axis < 0)
        return NULL;
    const sg_expr *a = e->arg[0], *b = e->arg[1];
    const sg_expr *a_x = sg_chain_rule(f, a, axis), *b_x = sg_chain_rule(f, b, axis);
    double length = c->pde->axis[axis].upper - c->pde->axis[axis].lower;
    const sg_expr *plain = sg_divide(f, sg_rewrite(f, a, with_limits, c), b);
    const sg_expr *limit =
        sg_rewrite(f, sg_divide(f, a_x, b_x), with_limits, &(context){c->pde, c->limits - 1});
    return sg_where(f, is_near_root(f, b, b_x, NEAR_ROOT * length),
                    sg_where(f, is_near_root(f, a, a_x, SAME_ROOT * length), limit, plain), plain);
}

const sg_expr *sg_for_any_point(sg_reader *reader, const sg_expr *e)
{
    sg_forest *f = reader->forest;
    return reader->pde->discrete /* the chain rule does not hold on a lattice */
               ? e
               : sg_rewrite(f, sg_rewrite(f, e, expanded, NULL), with_limits,
                            &(context){reader->pde, 2});
}
