/* The complex numbers and the walls of an sg_problem, as the flows on differences use them. */
#ifndef SG_METHODS_DIFFERENCES_WALL_DATA_H
#define SG_METHODS_DIFFERENCES_WALL_DATA_H

#include "methods/method.h"

static inline double complex sg_number_of(sg_complex z)
{
    return z.re + z.im * I;
}

/* Entry i of an array whose values have `width` doubles. */
static inline double complex sg_value_at(const double *values, size_t width, size_t i)
{
    return width == 1 ? values[i] : values[2 * i] + values[2 * i + 1] * I;
}

static inline void sg_value_set(double *values, size_t width, size_t i, double complex z)
{
    values[width * i] = creal(z);
    if (width == 2)
        values[2 * i + 1] = cimag(z);
}

/* The Dirichlet or Neumann datum of a wall at time t. Side 0 is the left. */
sg_status sg_wall_datum(const sg_problem *problem, int side, double t, double complex *datum,
                        sg_failure *error);

#endif
