/* Finds the narrow peaks and bands of an equation's formulas from their trees. One that falls
 * between the points of every grid, or of every step, is missed by a run and its check alike. */
#ifndef SG_FEATURES_NARROW_FEATURES_H
#define SG_FEATURES_NARROW_FEATURES_H

#include "equation/pde.h"

/* Sets pde->features, in the pool of its forest, which it may leave failed. */
void sg_find_narrow_features(sg_pde *pde);

/* The times at which a formula in the tree has a peak or a front that is briefer than `longest`.
 * Stops at `capacity`, and gives the count. It may leave the forest's pool failed. */
size_t sg_find_brief_pulses(const sg_pde *pde, const sg_expr *e, double longest, double *times,
                            size_t capacity);

#endif
