/* The complex numbers and the plain walls, as the flows on differences use them. */
#ifndef SG_METHODS_DIFFERENCES_WALL_DATA_H
#define SG_METHODS_DIFFERENCES_WALL_DATA_H

#include "expr/kernel.h"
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

/* Plain walls, ready to be evaluated. Side 0 is the left. */
typedef struct {
    bool is_neumann[2], varies[2];
    sg_kernel *data[2];
} sg_plain_walls;

/* It may leave the grid's pool failed. */
sg_plain_walls sg_plain_walls_of(const sg_grid *grid);

sg_status sg_wall_datum(const sg_plain_walls *walls, int side, double t, double complex *datum,
                        sg_failure *error);

#endif
