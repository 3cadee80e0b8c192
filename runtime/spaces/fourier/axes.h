/* Multiplies the modes of a complex plane or box by a product of one table along each axis. The
 * axes go one at a time, so each block of lines leaves the cache only once. */
#ifndef SG_SPACES_FOURIER_AXES_H
#define SG_SPACES_FOURIER_AXES_H

#include "spaces/grid.h"

typedef struct sg_axis_filters sg_axis_filters;

/* NULL if the grid does not suit them, or if the pool of its forest fails. */
sg_axis_filters *sg_axis_filters_create(const sg_grid *grid);

/* On one field's values. The tables are in FFTW's order, and there is no normalisation. */
void sg_multiply_along_axes(const sg_axis_filters *self, const double complex *const *factor,
                            double *values);

#endif
