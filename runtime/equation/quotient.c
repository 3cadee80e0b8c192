/* A quotient that is 0/0, or nearly, at the given values of the parameters. They fold into
 * constants as they are read, so it is read again with each one shifted by two variables. */
#include "equation/reader.h"
#include "expr/calculus.h"
#include "expr/kernel.h"

#include <math.h>

/* A root this near to the parameters, beside their sizes, is missed by rounding alone. */
static const double ROUNDING = 1e-13;

enum { HIGHEST_ROOT = 4 };

static const sg_expr *shift(sg_forest *f, int line)
{
    return sg_leaf(f, SG_EXPR_SCALAR, SG_STEP + line);
}

const sg_expr *sg_shifted_parameter(sg_forest *f, const sg_expr *value, size_t index)
{
    double size = sg_equals(value, 0) ? 1 : cabs(value->value);
    for (int line = 0; line < 2; line++) {
        double slope = 1 + fmod((double)(index + 1) * (line ? M_SQRT2 : M_PI), 1);
        value = sg_add(f, value, sg_scale(f, size * slope, shift(f, line)));
    }
    return value;
}

static const sg_expr *unshifted(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)ctx;
    return e->kind == SG_EXPR_SCALAR && e->index != SG_TIME ? sg_constant(f, 0) : NULL;
}

/* Gives all else that varies a value of no special kind. */
static const sg_expr *generic(sg_forest *f, const sg_expr *e, const void *ctx)
{
    bool is_arithmetic = sg_is_constant(e) || (e->kind >= SG_EXPR_ADD && e->kind < SG_EXPR_CALL);
    return is_arithmetic ? NULL
           : unshifted(f, e, ctx)
               ? sg_constant(f, 0)
               : sg_constant(f, 0.3 + fmod((double)(e->kind + 16 * e->index) * M_E, 0.5));
}

static double complex generic_value(sg_forest *f, const sg_expr *e)
{
    return sg_rewrite(f, e, generic, NULL)->value;
}

/* L'Hopital's rule along one line. */
static const sg_expr *limit_along(sg_forest *f, const sg_expr *a, const sg_expr *b, int line)
{
    for (int order = 0; order <= HIGHEST_ROOT && a->size + b->size < SG_MAX_TREE_NODES; order++) {
        const sg_expr *da = sg_partial(f, a, shift(f, line)),
                      *db = sg_partial(f, b, shift(f, line));
        double complex below = generic_value(f, sg_rewrite(f, b, sg_without_cancellation, NULL));
        if (cabs(below) > ROUNDING * cabs(generic_value(f, db)))
            return sg_divide(f, sg_rewrite(f, a, unshifted, NULL), sg_constant(f, below));
        if (!(cabs(generic_value(f, a)) <= 10 * ROUNDING * cabs(generic_value(f, da))))
            break;
        a = da, b = db;
    }
    return NULL;
}

const sg_expr *sg_limit_of_quotient(sg_forest *f, const sg_expr *a, const sg_expr *b)
{
    const sg_expr *whole = sg_divide(f, a, b);
    if (!whole->fields && !(whole->uses & ~(SG_USES_STEP | SG_USES_SWITCH)) && whole->uniform)
        return sg_constant(f, sg_limit_value(f, whole, 0));
    const sg_expr *one = limit_along(f, a, b, 0), *other = limit_along(f, a, b, 1);
    double complex value = one ? generic_value(f, one) : NAN;
    return other && cabs(generic_value(f, other) - value) <= 1e3 * ROUNDING * cabs(value) ? one
                                                                                          : NULL;
}
