/* Runs whose steps are halved again and again can all miss the same thing, and so agree. */
#ifndef SG_FEATURES_TIME_SCALES_H
#define SG_FEATURES_TIME_SCALES_H

#include "features/noisy_split.h"

/* The longest step at which its error still shows beside that of longer ones; or infinity. */
double sg_telling_step(const sg_pde *pde, const sg_noisy_split *split);

/* Pairs of means, in SG_STEP, for each field's pointwise drift and noise: how much that changes
 * over the distance that it moves the state in a step, and its size. If the two are alike, the
 * steps pass over its shape, as over the wells of a periodic potential. Gives the number of trees.
 */
enum { SG_MOST_PROBES = 4 * SG_MAX_FIELDS };
size_t sg_shape_probes(sg_forest *f, const sg_pde *pde, double tolerance, const sg_expr **tree);

/* About the size of the largest eigenvalue of the pointwise drift's Jacobian, where that comes from
 * terms that are stepped explicitly. It does not depend on the fields' units. */
const sg_expr *sg_stiffness_of(sg_forest *f, const sg_pde *pde);

#endif
