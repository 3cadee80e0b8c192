/* Cubic splines through complex values. */
#ifndef SG_SOLVE_DATA_SPLINE_H
#define SG_SOLVE_DATA_SPLINE_H

#include <complex.h>
#include <stddef.h>

typedef struct {
    size_t count;
    double *x;
    double complex *y, *curvature;
    double period; /* 0 if it has none */
    double origin; /* of a period */
} sg_spline;

/* Through at least two points in increasing order. With a period they lie within one, and without
 * one the ends are not-a-knot. */
sg_spline sg_spline_through(size_t count, const double *x, const double complex *y, double period);

/* Past its ends, a spline continues its last piece. */
double complex sg_spline_at(const sg_spline *spline, double x);

void sg_spline_free(sg_spline *spline);

#endif
