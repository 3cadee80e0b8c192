/* Substitution and differentiation of trees. Each visits a shared node once. */
#include "expr/calculus.h"

#include <math.h>

typedef struct {
    sg_forest *f;
    sg_rule *rule;
    const void *ctx;
    const sg_expr **image; /* by the node's number */
} walk;

static const sg_expr *start_walk(sg_forest *f, const sg_expr *e, sg_rule *rule, const void *ctx,
                                 const sg_expr *(*visit)(const walk *, const sg_expr *))
{
    sg_pool scratch = {0};
    walk w = {f, rule, ctx, SG_TAKE(&scratch, e->id + 1, const sg_expr *)};
    f->pool->failed |= scratch.failed;
    const sg_expr *result = f->pool->failed ? sg_constant(f, 0) : visit(&w, e);
    sg_pool_free(&scratch);
    return result;
}

static const sg_expr *rewritten(const walk *w, const sg_expr *e)
{
    const sg_expr **image = &w->image[e->id];
    if (*image || (*image = w->rule(w->f, e, w->ctx)))
        return *image;
    const sg_expr *argument[SG_MAX_ARGUMENTS] = {0};
    bool changed = false;
    for (int i = 0; i < e->arity; i++) {
        argument[i] = rewritten(w, e->arg[i]);
        changed |= argument[i] != e->arg[i];
    }
    return *image = changed ? sg_rebuild(w->f, e, argument) : e;
}

const sg_expr *sg_rewrite(sg_forest *f, const sg_expr *e, sg_rule *rule, const void *ctx)
{
    return start_walk(f, e, rule, ctx, rewritten);
}

static const sg_expr *replace(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)f;
    const sg_expr *const *pair = ctx;
    return e == pair[0] ? pair[1] : NULL;
}

const sg_expr *sg_substitute(sg_forest *f, const sg_expr *e, const sg_expr *target,
                             const sg_expr *by)
{
    return sg_rewrite(f, e, replace, (const sg_expr *[]){target, by});
}

/* g'(a), where e = g(a) is analytic or real. */
static const sg_expr *slope_of(sg_forest *f, const sg_expr *e)
{
    const sg_expr *a = e->arg[0], *one = sg_constant(f, 1);
    switch (e->index) {
    case SG_SIN:
        return sg_apply(f, SG_COS, a);
    case SG_COS:
        return sg_scale(f, -1, sg_apply(f, SG_SIN, a));
    case SG_TAN:
        return sg_add(f, one, sg_raise(f, e, 2));
    case SG_ATAN:
        return sg_divide(f, one, sg_add(f, one, sg_raise(f, a, 2)));
    case SG_SINH:
        return sg_apply(f, SG_COSH, a);
    case SG_COSH:
        return sg_apply(f, SG_SINH, a);
    case SG_TANH:
        return sg_raise(f, sg_apply(f, SG_SECH, a), 2);
    case SG_SECH:
        return sg_scale(f, -1, sg_times(f, e, sg_apply(f, SG_TANH, a)));
    case SG_EXP:
        return e;
    case SG_LOG:
        return sg_divide(f, one, a);
    case SG_SQRT:
        return sg_divide(f, sg_constant(f, 0.5), e);
    case SG_ERF:
        return sg_scale(f, M_2_SQRTPI, sg_apply(f, SG_EXP, sg_scale(f, -1, sg_raise(f, a, 2))));
    case SG_ABS:
        return sg_apply(f, SG_SIGN, a);
    default:
        return sg_constant(f, 0);
    }
}

static const sg_expr *vary_function(sg_forest *f, const sg_expr *e, const sg_expr *const *d)
{
    const sg_expr *a = e->arg[0];
    if (e->index >= SG_RE && e->index <= SG_CONJ)
        return sg_apply(f, (sg_elementary)e->index, d[0]);
    if (e->index == SG_MINIMUM || e->index == SG_MAXIMUM) {
        const sg_expr *lead = sg_subtract(f, a, e->arg[1]);
        const sg_expr *first =
            sg_apply(f, SG_HEAVISIDE, sg_scale(f, e->index == SG_MAXIMUM ? 1 : -1, lead));
        return sg_add(f, d[1], sg_times(f, first, sg_subtract(f, d[0], d[1])));
    }
    if (e->index == SG_WHERE)
        return sg_where(f, a, d[1], d[2]);
    if (e->index == SG_MOD)
        return sg_subtract(f, d[0],
                           sg_times(f, sg_apply(f, SG_FLOOR, sg_divide(f, a, e->arg[1])), d[1]));
    if (e->index == SG_ARG)
        return sg_apply(f, SG_IM, sg_divide(f, d[0], a));
    if (e->index != SG_ABS2 && !(e->index == SG_ABS && a->is_complex))
        return sg_times(f, slope_of(f, e), d[0]);
    const sg_expr *along = sg_apply(f, SG_RE, sg_times(f, sg_apply(f, SG_CONJ, a), d[0]));
    if (e->index == SG_ABS2)
        return sg_scale(f, 2, along);
    return sg_divide(f, along, sg_add(f, e, sg_constant(f, 1e-300)));
}

static const sg_expr *vary_power(sg_forest *f, const sg_expr *e, const sg_expr *const *d)
{
    const sg_expr *a = e->arg[0], *b = e->arg[1];
    const sg_expr *lower = sg_power(f, a, sg_add(f, b, sg_constant(f, -1)));
    const sg_expr *by_base = sg_times(f, sg_times(f, b, lower), d[0]);
    if (sg_equals(d[1], 0))
        return by_base;
    return sg_add(f, by_base, sg_times(f, sg_times(f, e, sg_apply(f, SG_LOG, a)), d[1]));
}

/* Central differences of fourth order, whose rounding and truncation meet near this spacing. */
static const sg_expr *difference_call(sg_forest *f, const sg_expr *e, int which)
{
    static const double SPACING = 0x1p-11, offset[] = {-2, -1, 1, 2}, weight[] = {1, -8, 8, -1};
    const sg_expr *sum = sg_constant(f, 0), *argument[SG_MAX_ARGUMENTS];
    for (int k = 0; k < 4; k++) {
        for (int i = 0; i < e->arity; i++)
            argument[i] =
                sg_add(f, e->arg[i], sg_constant(f, i == which ? offset[k] * SPACING : 0));
        sum = sg_add(f, sum, sg_scale(f, weight[k], sg_call(f, e->data, argument)));
    }
    return sg_scale(f, 1 / (12 * SPACING), sum);
}

/* A central difference, which is exact for the source of a linear constraint. */
static const sg_expr *difference_unknown(sg_forest *f, const sg_expr *e, const sg_expr *const *d)
{
    const double SPACING = 0x1p-14;
    const sg_expr *argument[2][SG_MAX_ARGUMENTS];
    for (int i = 0; i < 2 * e->arity; i++)
        argument[i % 2][i / 2] =
            sg_add(f, e->arg[i / 2], sg_scale(f, i % 2 ? -SPACING : SPACING, d[i / 2]));
    return sg_scale(f, 0.5 / SPACING,
                    sg_subtract(f, sg_rebuild(f, e, argument[0]), sg_rebuild(f, e, argument[1])));
}

static const sg_expr *difference_closely(sg_forest *f, const sg_expr *e, int which)
{
    static const double SPACING = 0x1p-26, LEAST_ARGUMENT = 1e-100;
    const sg_expr *argument[SG_MAX_ARGUMENTS];
    const sg_expr *spacing = sg_scale(
        f, SPACING, sg_add(f, sg_apply(f, SG_ABS, e->arg[which]), sg_constant(f, LEAST_ARGUMENT)));
    for (int i = 0; i < e->arity; i++)
        argument[i] = i == which ? sg_add(f, e->arg[i], spacing) : e->arg[i];
    return sg_divide(f, sg_subtract(f, sg_call(f, e->data, argument), e), spacing);
}

static sg_rule for_newton;

static const sg_expr *vary_node(const walk *w, const sg_expr *e, const sg_expr **d)
{
    sg_forest *f = w->f;
    const sg_expr *sum = sg_constant(f, 0);
    switch (e->kind) {
    case SG_EXPR_ADD:
        return sg_add(f, d[0], d[1]);
    case SG_EXPR_MULTIPLY:
        return sg_add(f, sg_times(f, d[0], e->arg[1]), sg_times(f, e->arg[0], d[1]));
    case SG_EXPR_DIVIDE:
        return sg_divide(f, sg_subtract(f, d[0], sg_times(f, e, d[1])), e->arg[1]);
    case SG_EXPR_POWER:
        return vary_power(f, e, d);
    case SG_EXPR_FUNCTION:
        return vary_function(f, e, d);
    case SG_EXPR_UNKNOWN:
        return difference_unknown(f, e, d);
    case SG_EXPR_CALL:
        for (int i = 0; i < e->arity; i++)
            if (!sg_equals(d[i], 0))
                sum = sg_add(f, sum,
                             sg_times(f,
                                      (w->rule == for_newton ? difference_closely
                                                             : difference_call)(f, e, i),
                                      d[i]));
        return sum;
    default:
        if (e->kind == SG_EXPR_REDUCTION && (e->index == SG_GREATEST || e->index == SG_LEAST))
            return sum;
        for (int i = 1; i < e->arity; i++) /* it is linear in its first argument */
            d[i] = e->arg[i];
        return sg_rebuild(f, e, d);
    }
}

static const sg_expr *varied(const walk *w, const sg_expr *e)
{
    const sg_expr **image = &w->image[e->id];
    if (*image || (*image = w->rule(w->f, e, w->ctx)))
        return *image;
    const sg_expr *zero = sg_constant(w->f, 0), *d[SG_MAX_ARGUMENTS];
    bool fixed = true;
    for (int i = 0; i < SG_MAX_ARGUMENTS; i++) {
        d[i] = i < e->arity ? varied(w, e->arg[i]) : zero;
        fixed &= d[i] == zero;
    }
    return *image = fixed ? zero : vary_node(w, e, d);
}

const sg_expr *sg_vary(sg_forest *f, const sg_expr *e, sg_rule *rule, const void *ctx)
{
    return start_walk(f, e, rule, ctx, varied);
}

static const sg_expr *by_variable(sg_forest *f, const sg_expr *e, const void *variable)
{
    if (e == variable)
        return sg_constant(f, 1);
    /* u_x and integral(u) are variables in their own right. */
    bool separate = sg_is_operator(e) || e->kind == SG_EXPR_REDUCTION;
    return separate && ((const sg_expr *)variable)->fields ? sg_constant(f, 0) : NULL;
}

const sg_expr *sg_partial(sg_forest *f, const sg_expr *e, const sg_expr *variable)
{
    return sg_vary(f, e, by_variable, variable);
}

static const sg_expr *for_newton(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const sg_expr *const *pair = ctx;
    return e == pair[0] ? pair[1] : by_variable(f, e, pair[0]);
}

const sg_expr *sg_newton_slope(sg_forest *f, const sg_expr *e, const sg_expr *variable,
                               double complex direction)
{
    return sg_vary(f, e, for_newton, (const sg_expr *[]){variable, sg_constant(f, direction)});
}

static const sg_expr *by_direction(sg_forest *f, const sg_expr *e, const void *direction)
{
    if (!e->fields)
        return sg_constant(f, 0);
    return e->kind == SG_EXPR_FIELD ? ((const sg_expr *const *)direction)[e->index] : NULL;
}

const sg_expr *sg_directional(sg_forest *f, const sg_expr *e, const sg_expr *const *direction)
{
    return sg_vary(f, e, by_direction, direction);
}

static const sg_expr *by_coordinate(sg_forest *f, const sg_expr *e, const void *ctx)
{
    int axis = *(const int *)ctx;
    if (e->uniform || e->kind == SG_EXPR_COORDINATE)
        return sg_constant(f, !e->uniform && e->index == axis);
    if (sg_is_interpolated(e))
        return sg_derivative_along(f, e, axis, 1);
    return NULL;
}

const sg_expr *sg_chain_rule(sg_forest *f, const sg_expr *e, int axis)
{
    return sg_vary(f, e, by_coordinate, &axis);
}
