/* A symmetric scheme with unknown coefficients. Symmetry and the sums of 1 are built in, so every
 * coefficient is affine in the real unknowns x: row[unknowns] + the sum of row[k] x[k]. */
#ifndef SG_DESIGN_ANSATZ_H
#define SG_DESIGN_ANSATZ_H

#include "design/request.h"

#include <complex.h>

typedef struct {
    int op;
    sg_range range;
    int length;   /* of its list, written out */
    bool is_rest; /* the one nearest the centre, which makes the sum 1 */
    int divisor;  /* of an equal step, which is 1/divisor */
    size_t first; /* its unknown; an imaginary part has the next */
    double complex *row;
} sg_coefficient;

typedef struct {
    size_t unknowns, free_coefficients;
    bool nonreal;
    sg_coefficient *typed; /* up to the centre, as in a scheme file */
    size_t typed_count;
    sg_coefficient *flows; /* all of them; only `op` and `row` are set */
    size_t flow_count;
    double complex **bounds; /* real rows that must not be negative */
    size_t bound_count;
} sg_ansatz;

sg_ansatz sg_ansatz_of(const sg_request *request);
void sg_ansatz_free(sg_ansatz *ansatz);

double complex sg_affine_value(const sg_ansatz *ansatz, const double complex *row, const double *x);

/* A random start near equal steps, or far from them if they may be negative. */
void sg_ansatz_guess(const sg_ansatz *ansatz, unsigned short state[3], double *x);
/* Sets x to the scheme that y is in an ansatz of the same pattern with fewer unknowns. */
void sg_ansatz_transfer(const sg_ansatz *from, const double *y, const sg_ansatz *to, double *x);
/* Of a scheme and its conjugate, picks the one whose first imaginary part is negative. */
void sg_ansatz_pick_conjugate(const sg_ansatz *ansatz, double *x);

#endif
