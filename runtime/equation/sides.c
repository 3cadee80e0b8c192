/* The nudge is larger than the rounding of any break, and than that of a grid's points beside it.
 */
#include "equation/sides.h"

#include "equation/linearise.h"
#include "expr/calculus.h"

#include <float.h>

static double nudge_along(const sg_axis *axis)
{
    return 16 * DBL_EPSILON * fmax(fabs(axis->lower), fabs(axis->upper));
}

double sg_just_above(const sg_axis *axis, double x)
{
    return x > axis->lower && x < axis->upper ? x + nudge_along(axis) : x;
}

static const sg_expr *above_breaks(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const sg_pde *pde = ctx;
    if (!sg_is_formula(e) || !(sg_is_switch(e) || e->kind == SG_EXPR_CALL))
        return sg_is_interpolated(e) ? e : NULL;
    for (int d = 0; d < pde->dims; d++) {
        const sg_expr *x = sg_leaf(f, SG_EXPR_COORDINATE, d);
        double nudge = nudge_along(&pde->axis[d]);
        e = sg_substitute(f, e, x,
                          sg_apply2(f, SG_MINIMUM, sg_add(f, x, sg_constant(f, nudge)),
                                    sg_constant(f, pde->axis[d].upper - nudge)));
    }
    return e;
}

const sg_expr *sg_above_breaks(sg_forest *f, const sg_pde *pde, const sg_expr *e)
{
    return e->uses & SG_USES_DERIVATIVE ? sg_rewrite(f, e, above_breaks, pde) : e;
}
