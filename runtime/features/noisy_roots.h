/* A noise such as sqrt(X)*xi vanishes at a boundary that no path crosses, but that a step can. */
#ifndef SG_FEATURES_NOISY_ROOTS_H
#define SG_FEATURES_NOISY_ROOTS_H

#include "equation/pde.h"

/* Whether it is a real root of what the fields could take to 0. */
bool sg_may_reach_zero(const sg_expr *root);

/* Past such a boundary its roots count as 0, unless the drift itself would cross there. */
const sg_expr *sg_truncate_roots(sg_forest *f, const sg_pde *pde, const sg_expr *e);

/* The same drift within the boundaries. Past one, what would carry the field further out brings it
 * back instead: growth would otherwise amplify an extinct population's overshoot. */
const sg_expr *sg_turn_drift_inward(sg_forest *f, const sg_pde *pde, int field,
                                    const sg_expr *rate);

/* The field itself; or, if it is past a boundary that its drift cannot cross, that boundary. On a
 * grid that would add mass, so there it is always the field. */
const sg_expr *sg_confined_field(sg_forest *f, const sg_pde *pde, int field);

#endif
