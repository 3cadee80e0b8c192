/* Interpolation by local polynomials in Newton's form, whose degree and stencil suit the data. */
#ifndef SG_SOLVE_DATA_NEWTON_H
#define SG_SOLVE_DATA_NEWTON_H

#include <stddef.h>

typedef struct {
    size_t count;    /* at least 2 */
    const double *x; /* rising */
    const double *y;
    double period; /* within which the points lie; or 0 */
} sg_samples;

/* Gives the values at `count` rising places. */
void sg_newton_interpolate(const sg_samples *samples, size_t count, const double *at,
                           double *values);

#endif
