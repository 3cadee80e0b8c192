/* Moves values from the points where they were stored to a uniform grid on the domain. */
#ifndef SG_SOLVE_DATA_RESAMPLE_H
#define SG_SOLVE_DATA_RESAMPLE_H

#include "solve/data/placement.h"

/* values[x][y][z][part], from malloc. */
typedef struct {
    size_t shape[3], parts;
    double *values;
} sg_grid_values;

/* Replaces the values and their shape. Gives the error, relative to their size, that comes of a
 * grid too coarse for the closest points; which is 0 unless a fine one would be too large. */
double sg_resample(sg_grid_values *grid, const sg_placement *p, const sg_array_request *q);

/* Of the interpolant between the points of a uniform grid, along an axis; relative to
 * the values' size. It destroys the values. */
double sg_interpolation_error(const sg_grid_values *grid, int axis, bool periodic);

#endif
