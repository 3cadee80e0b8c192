/* Runs whose steps are halved again and again can all miss the same thing, and so agree. */
#ifndef SG_FEATURES_TIME_SCALES_H
#define SG_FEATURES_TIME_SCALES_H

#include "features/noisy_split.h"

/* The longest step at which its error still shows beside that of longer ones; or infinity. */
double sg_telling_step(const sg_pde *pde, const sg_noisy_split *split);

/* About the highest mode along an axis at which a spectrum's root is above this share of its peak.
 */
double sg_highest_noisy_mode(const sg_pde *pde, int axis, double share);

/* Where a spectrum has no value, as 1/k^2 has none at 0, this is its limit or else 0. */
double sg_power_at(const sg_expr *spectrum, const sg_pde *pde, const double *k);

#endif
