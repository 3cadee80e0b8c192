/* Fields that the maximum principle keeps from turning negative, though a method's errors do not.
 */
#ifndef SG_FEATURES_NONNEGATIVE_H
#define SG_FEATURES_NONNEGATIVE_H

#include "equation/pde.h"

/* Those fields, as bits. */
uint32_t sg_nonnegative_fields(const sg_pde *pde);

/* Makes the rates read such a field's modulus where a small negative value would meet a pole, as in
 * u/(K + u), or reverse a diffusion, as in dx(u*u_x). The solution is the same. Sets
 * `is_degenerate`. */
void sg_guard_nonnegative(sg_pde *pde);

/* A field that runs empty under a root comes to rest a hair below 0. This makes switches and the
 * user's functions, which could tell, read it as 0. */
void sg_guard_emptied(sg_pde *pde);

/* As sg_guard_nonnegative, under noise, whose steps overshoot 0 in any model that can die out:
 * there it is for each sum of such fields in a denominator, as in u*v/(u + v). */
void sg_guard_noisy_drift(sg_pde *pde);

#endif
