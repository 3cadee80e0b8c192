/* At a break a derivative is that of the side above, so a coefficient that jumps there must be too.
 */
#ifndef SG_EQUATION_SIDES_H
#define SG_EQUATION_SIDES_H

#include "equation/pde.h"

/* A reading that has derivatives, with each jump in place moved down by a little. */
const sg_expr *sg_above_breaks(sg_forest *f, const sg_pde *pde, const sg_expr *e);

/* Where to interpolate for a point, which rounding may have put just below its break. */
double sg_just_above(const sg_axis *axis, double x);

#endif
