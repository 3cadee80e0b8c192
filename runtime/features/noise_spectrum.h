/* The power spectra of coloured noises. */
#ifndef SG_FEATURES_NOISE_SPECTRUM_H
#define SG_FEATURES_NOISE_SPECTRUM_H

#include "equation/pde.h"

/* About the highest mode along an axis at which a spectrum's root is above this share of its peak.
 */
double sg_highest_noisy_mode(const sg_pde *pde, int axis, double share);

/* Where a spectrum has no value, as 1/k^2 has none at 0, this is its limit or else 0. */
double sg_power_at(const sg_expr *spectrum, const sg_pde *pde, const double *k);

#endif
