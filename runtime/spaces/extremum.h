/* The greatest value of a field's interpolant, which mostly lies between the grid's points. */
#ifndef SG_SPACES_EXTREMUM_H
#define SG_SPACES_EXTREMUM_H

#include "spaces/grid.h"

/* Of sign times the real values, on every process; NaN if any is. If they are not `smooth`, their
 * interpolant would overshoot, so only the points count. `work` has room for twice the points along
 * all three axes. */
double sg_greatest_value(const sg_grid *grid, const double *values, double sign, bool smooth,
                         double *work);

#endif
