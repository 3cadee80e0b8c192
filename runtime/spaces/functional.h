/* Between values on a grid, and numbers or the caller's arrays. */
#ifndef SG_SPACES_FUNCTIONAL_H
#define SG_SPACES_FUNCTIONAL_H

#include "spaces/grid.h"

/* An integral, a mean or the value at a point: its real and imaginary parts, on every process. `x`
 * is the point of SG_AT, and `work` has room for the points along all three axes. */
void sg_apply_functional(const sg_grid *grid, sg_functional how, const double *values,
                         const double *x, double *work, double result[2]);

/* The same for any weights: a point's is the product of its own along each axis. */
void sg_weighted_sum(const sg_grid *grid, const double *const *weight, const double *values,
                     double result[2]);

/* The array's interpolant at the grid's points. */
sg_status sg_sample_array(sg_grid *grid, const sg_array *array, double *values, sg_failure *error);

/* Gives each point the mean of its line, or plane, along the axes that are bits of `axes`. `work`
 * has room for a plane of constant x. */
void sg_average_along(const sg_grid *grid, unsigned axes, const double *values, double *work,
                      double *result);

#endif
