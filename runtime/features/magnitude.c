/* Rewrites a formula in the moduli of its terms. */
#include "features/magnitude.h"

#include "expr/calculus.h"

typedef struct {
    const sg_pde *pde;
    const double *peak;
    double offset;
} sizes;

static const sg_expr *magnitude(sg_forest *f, const sg_expr *e, const void *ctx);

static const sg_expr *of_argument(sg_forest *f, const sg_expr *e, int i, const sizes *s)
{
    return sg_rewrite(f, e->arg[i], magnitude, s);
}

/* The error of one factor is multiplied by the other as it is, and not by its terms. */
static const sg_expr *of_product(sg_forest *f, const sg_expr *a, const sg_expr *b, const sizes *s)
{
    const sg_expr *of_a = sg_rewrite(f, a, magnitude, s), *of_b = sg_rewrite(f, b, magnitude, s);
    const sg_expr *own_a = sg_apply(f, SG_ABS, a), *own_b = sg_apply(f, SG_ABS, b);
    return s->peak || of_a == own_a || of_b == own_b
               ? sg_times(f, of_a, of_b)
               : sg_apply2(f, SG_MAXIMUM, sg_times(f, of_a, own_b), sg_times(f, own_a, of_b));
}

static const sg_expr *of_power(sg_forest *f, const sg_expr *a, double power, const sizes *s)
{
    const sg_expr *of_a = sg_rewrite(f, a, magnitude, s);
    return s->peak || power < 1 ? sg_raise(f, of_a, power)
                                : sg_times(f, of_a, sg_raise(f, sg_apply(f, SG_ABS, a), power - 1));
}

/* The slope of a flat field is only rounding, so it has at least that of a wave as long as the
 * domain. */
static const sg_expr *of_operator(sg_forest *f, const sg_expr *e, const sizes *s)
{
    const sg_expr *own = sg_apply(f, SG_ABS, e);
    double wave = e->kind == SG_EXPR_DERIVATIVE ? 1 - s->offset : 0;
    for (int d = 0; d < s->pde->dims; d++)
        wave /= pow(s->pde->axis[d].upper - s->pde->axis[d].lower, e->order[d]);
    return s->peak ? sg_add(f, sg_reduce(f, SG_GREATEST, own, NULL, 0),
                            sg_scale(f, wave, of_argument(f, e, 0, s)))
                   : own;
}

/* One that passes through 0 is no more accurate there than its argument is, up to its unit. */
static const sg_expr *of_function(sg_forest *f, const sg_expr *e, const sizes *s)
{
    static const unsigned follows = 1U << SG_ABS | 1U << SG_RE | 1U << SG_IM | 1U << SG_CONJ;
    static const unsigned crosses = 1U << SG_SIN | 1U << SG_COS | 1U << SG_TAN | 1U << SG_ATAN |
                                    1U << SG_SINH | 1U << SG_TANH | 1U << SG_LOG | 1U << SG_ERF;
    const sg_expr *a = of_argument(f, e, 0, s), *one = sg_constant(f, 1);
    if (follows >> e->index & 1)
        return a;
    if (e->index == SG_SQRT || e->index == SG_ABS2)
        return of_power(f, e->arg[0], e->index == SG_SQRT ? 0.5 : 2, s);
    if (e->index == SG_WHERE)
        return sg_where(f, e->arg[0], of_argument(f, e, 1, s), of_argument(f, e, 2, s));
    if (e->index == SG_MINIMUM ||
        e->index == SG_MAXIMUM) { /* the larger counts only if it is taken */
        const sg_expr *lead =
            sg_subtract(f, e->arg[e->index == SG_MINIMUM], e->arg[e->index == SG_MAXIMUM]);
        return s->peak ? sg_add(f, a, of_argument(f, e, 1, s))
                       : sg_where(f, lead, a, of_argument(f, e, 1, s));
    }
    return sg_add(f, sg_apply(f, SG_ABS, e),
                  s->peak || e->index == SG_ARG ? one
                  : crosses >> e->index & 1     ? sg_apply2(f, SG_MINIMUM, a, one)
                                                : sg_constant(f, 0));
}

static const sg_expr *magnitude(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const sizes *s = ctx;
    const sg_expr *own = sg_apply(f, SG_ABS, e);
    if (!e->fields && !(e->uses & SG_USES_NONLOCAL))
        return own;
    switch (e->kind) {
    case SG_EXPR_ADD:
        return NULL;
    case SG_EXPR_MULTIPLY:
        return of_product(f, e->arg[0], e->arg[1], s);
    case SG_EXPR_FIELD:
        return !s->peak                   ? own
               : isnan(s->peak[e->index]) ? sg_reduce(f, SG_GREATEST, own, NULL, 0)
                                          : sg_constant(f, s->peak[e->index]);
    case SG_EXPR_DIVIDE:
        return sg_divide(f, of_argument(f, e, 0, s),
                         s->peak ? of_argument(f, e, 1, s) : sg_apply(f, SG_ABS, e->arg[1]));
    case SG_EXPR_POWER:
        return creal(e->arg[1]->value) > 0 || (s->peak && sg_is_constant(e->arg[1]))
                   ? of_power(f, e->arg[0], creal(e->arg[1]->value), s)
                   : own;
    case SG_EXPR_FUNCTION:
        return of_function(f, e, s);
    case SG_EXPR_REDUCTION:
        if (sg_is_axis_mean(e))
            return NULL;
        return sg_reduce(f, e->index == SG_LEAST && s->peak ? SG_GREATEST : (sg_functional)e->index,
                         of_argument(f, e, 0, s), e->arg + 1, e->arity - 1);
    case SG_EXPR_UNKNOWN: {
        double length = (s->pde->axis->upper - s->pde->axis->lower) / (2 * M_PI);
        return s->peak ? sg_add(f, sg_reduce(f, SG_GREATEST, own, NULL, 0),
                                sg_scale(f, length * length, of_argument(f, e, 1, s)))
                       : own;
    }
    default:
        return sg_is_linear_operator(e) ? of_operator(f, e, s) : own;
    }
}

const sg_expr *sg_size_of_terms(sg_forest *f, const sg_pde *pde, const sg_expr *e,
                                const sg_extents *extents)
{
    const sizes s = {pde, extents ? extents->peak : NULL, extents ? extents->offset : 0};
    return sg_rewrite(f, e, magnitude, &s);
}
