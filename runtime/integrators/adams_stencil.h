/* The times through which an Adams step draws its polynomial. With s the share of the step, the
 * past values of N stand at s = -behind[i], and the new one at s = 1. */
#ifndef SG_INTEGRATORS_ADAMS_STENCIL_H
#define SG_INTEGRATORS_ADAMS_STENCIL_H

enum { SG_ADAMS_MOST_ORDER = 10, SG_ADAMS_MOST_POINTS = SG_ADAMS_MOST_ORDER + 1 };

typedef struct {
    int order; /* the past values that it reads */
    double behind[SG_ADAMS_MOST_POINTS];
} sg_stencil;

/* gap[i] is the length of the i-th step back, of which `known` - 1 are read. */
sg_stencil sg_stencil_of(const double *gap, int known, int order, double h);

/* The share of each of the `count` newest values in their polynomial at s = 1. */
void sg_stencil_extrapolation(const sg_stencil *stencil, int count, double *share);

/* A number for each past value and one more, and then zeros to a multiple of 4. */
enum { SG_STENCIL_WIDTH = (SG_ADAMS_MOST_POINTS + 3) / 4 * 4 };
typedef double sg_stencil_row[SG_STENCIL_WIDTH];

/* Row m has the coefficient of s^m in Lagrange's polynomial of each past value; and then that in
 * the polynomial which is 0 at them all, and 1 at s = 1. */
void sg_stencil_basis(const sg_stencil *stencil, sg_stencil_row *basis);

/* The error of an extrapolation from the `count` newest values, over that in equal steps. */
double sg_stencil_spread(const sg_stencil *stencil, int count);

#endif
