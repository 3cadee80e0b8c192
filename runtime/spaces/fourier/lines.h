/* Multiplies the modes of each line along one periodic axis by an exponential of its own. */
#ifndef SG_SPACES_FOURIER_LINES_H
#define SG_SPACES_FOURIER_LINES_H

#include "spaces/grid.h"

/* A derivative along the axis, times values on the grid that do not vary along it. */
typedef struct {
    int order;
    const double *coefficient;
} sg_line_term;

typedef struct sg_line_transform sg_line_transform;

/* For up to so many terms. NULL if the pool fails. */
sg_line_transform *sg_line_transform_create(sg_grid *grid, int axis, int most_terms);

/* Applies the exponential of dt times the terms' sum to one field's values. */
void sg_exponentiate_lines(sg_line_transform *self, const sg_line_term *term, int count, double dt,
                           double *values);

#endif
