/* The greatest value of a field's interpolant, which mostly lies between the grid's points. */
#ifndef SG_SPACES_EXTREMUM_H
#define SG_SPACES_EXTREMUM_H

#include "spaces/grid.h"

/* Of sign times the real values, on every process; NaN if any is. If `accuracy` is 0, only the
 * points count, as they must where the interpolant would overshoot. `work` has room for twice the
 * points along all three axes. */
double sg_greatest_value(const sg_grid *grid, const double *values, double sign, double accuracy,
                         double *work);

#endif
