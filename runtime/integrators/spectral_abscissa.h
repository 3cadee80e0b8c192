/* The longest step under which a small perturbation still grows, for methods whose steps may be far
 * longer than the equation's own times: implicit ones, and exact flows. It goes by the Jacobian,
 * frozen at a few points, for a level and for waves of many lengths. */
#ifndef SG_INTEGRATORS_SPECTRAL_ABSCISSA_H
#define SG_INTEGRATORS_SPECTRAL_ABSCISSA_H

#include "spaces/grid.h"

typedef struct sg_frozen_jacobian sg_frozen_jacobian;

/* It lives in the grid's pool. NULL if that fails, or if no term reads a field. A method
 * that takes the derivatives exactly need not try waves. */
sg_frozen_jacobian *sg_frozen_jacobian_create(sg_grid *grid, bool tries_waves);

/* The time in which the fastest growing mode gains a factor of e, or turns through a radian, at
 * these values; or infinity if none grows much in a step as long as h. */
double sg_growth_time(sg_frozen_jacobian *jacobian, const double *values, double t, double h);

/* The same for ordinary equations whose Jacobian is at hand, by rows in their real unknowns. It
 * also gives the rate of growth. */
sg_frozen_jacobian *sg_room_for_jacobian(sg_grid *grid);
double sg_growth_time_of(sg_frozen_jacobian *j, const double *jacobian, double t, double h,
                         double *rate);

#endif
