/* The weights of an exponential Adams step, for a diagonal L. That of a polynomial p is
 *
 *     h times the integral from 0 to theta of exp((theta - s) h L) p(s) ds.
 *
 * Runs of unknowns that have the same rates share their weights. */
#ifndef SG_INTEGRATORS_ADAMS_WEIGHTS_H
#define SG_INTEGRATORS_ADAMS_WEIGHTS_H

#include "integrators/adams_stencil.h"
#include "spaces/grid.h"

/* Unknowns `at` to `at + count` of a vector, whose weights start at `entry` in each row. */
typedef struct {
    size_t at, count, entry;
    int field;
    bool turns;    /* its rates are complex */
    double sum[3]; /* of squares, as a pass leaves them */
} sg_segment;

/* Rows of functions of theta h L, which are `entries` apart. Row 0 is the exponential. */
typedef struct {
    double h, theta;
    int rows;
    long used; /* when it last was */
    double *re, *im;
} sg_weight_table;

typedef struct {
    sg_segment *segment;
    size_t segments, entries;
    double *rate, *rate_im; /* of each entry; the second is NULL if all are real */
    double growth;          /* the largest real part of a rate, on any process; at least 0 */
    sg_weight_table *table; /* row k is phi_k */
    int tables, threads;
    long lookups;
    /* Of the step in hand. Row 1 + i weighs row i of its stencil's basis. */
    sg_weight_table step;
    sg_stencil stencil;
    double extrapolation[SG_ADAMS_MOST_POINTS];
} sg_adams_weights;

void sg_adams_weights_init(sg_adams_weights *weights, sg_grid *grid, const sg_semilinear *system,
                           int most_order);

void sg_adams_weigh_step(sg_adams_weights *weights, const sg_stencil *stencil, double h,
                         double theta);

#endif
