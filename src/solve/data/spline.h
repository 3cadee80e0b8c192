/* Piecewise cubic curves through complex values. */
#ifndef SG_SOLVE_DATA_SPLINE_H
#define SG_SOLVE_DATA_SPLINE_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

typedef enum {
    SG_GUARDED_SPLINE, /* straight wherever a spline would overshoot without cause */
    SG_SPLINE,
    SG_LINEAR_INTERPOLATION,
    SG_STEP_INTERPOLATION /* each value holds until the next point */
} sg_interpolation;

/* Reads "spline", "linear" or "step", in any case. The name may be NULL. */
bool sg_interpolation_named(const char *name, sg_interpolation *interpolation);

typedef struct {
    size_t count;
    double *x;
    double complex *y, *curvature;
    unsigned char *straight; /* for each interval: bit 0 for the real part, and 1 for the other */
    double period;           /* 0 if it has none */
    double origin;           /* of a period */
    sg_interpolation interpolation;
} sg_spline;

/* Through at least two points in increasing order. With a period they lie within one, and without
 * one the ends are not-a-knot. */
sg_spline sg_spline_through(size_t count, const double *x, const double complex *y, double period,
                            sg_interpolation interpolation);

/* Where step interpolation jumps: just before the knot, since a grid point may be a rounding short.
 */
double sg_spline_jump(const sg_spline *spline, size_t knot);

/* Past its ends, a spline continues its last piece. */
double complex sg_spline_at(const sg_spline *spline, double x);

void sg_spline_free(sg_spline *spline);

#endif
