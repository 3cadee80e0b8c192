/* Moves a reduction inward, to where a grid can take it accurately. */
#include "expr/calculus.h"

/* A modulus or a root has corners, which an interpolant rounds off. What is inside it has none, so
 * a maximum is taken there. NULL if the tree is no increasing function of one.
 */
static const sg_expr *maximum_inside(sg_forest *f, const sg_expr *a)
{
    const sg_expr *inner = a->arg[0], *zero = sg_constant(f, 0);
    if (a->is_complex)
        return NULL;
    if (a->kind == SG_EXPR_MULTIPLY && creal(inner->value) > 0)
        return sg_times(f, inner, sg_reduce(f, SG_GREATEST, a->arg[1], NULL, 0));
    double power = sg_is_function(a, SG_SQRT) ? 0.5
                   : a->kind == SG_EXPR_POWER ? creal(a->arg[1]->value)
                                              : 0;
    if (power > 0 && power != floor(power))
        return sg_raise(
            f, sg_apply2(f, SG_MAXIMUM, sg_reduce(f, SG_GREATEST, inner, NULL, 0), zero), power);
    if (!sg_is_function(a, SG_ABS))
        return NULL;
    if (inner->is_complex)
        return sg_apply(f, SG_SQRT,
                        sg_reduce(f, SG_GREATEST, sg_apply(f, SG_ABS2, inner), NULL, 0));
    return sg_apply2(f, SG_MAXIMUM, sg_reduce(f, SG_GREATEST, inner, NULL, 0),
                     sg_scale(f, -1, sg_reduce(f, SG_LEAST, inner, NULL, 0)));
}

typedef struct {
    const sg_expr *const *point;
    int dims;
} place;

/* A formula may have detail that its parts lack, so only those are interpolated. */
static const sg_expr *at_point(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const place *p = ctx;
    return e->uniform                      ? e
           : e->kind == SG_EXPR_COORDINATE ? p->point[e->index]
           : sg_is_interpolated(e)         ? sg_reduce(f, SG_AT, e, p->point, p->dims)
                                           : NULL;
}

const sg_expr *sg_simpler_reduction(sg_forest *f, sg_functional how, const sg_expr *a,
                                    const sg_expr *const *point, int dims)
{
    if (a->uniform && (how != SG_INTEGRAL || sg_equals(a, 0)))
        return a;
    if (how == SG_AT && dims && !sg_is_interpolated(a))
        return sg_rewrite(f, a, at_point, &(place){point, dims});
    return how == SG_GREATEST ? maximum_inside(f, a) : NULL;
}
