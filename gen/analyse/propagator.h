/* Dense complex matrices that advance y' = M y, kept accurate when they are close to the identity.
 */
#ifndef SG_ANALYSE_PROPAGATOR_H
#define SG_ANALYSE_PROPAGATOR_H

#include "scheme/sub_solver.h"

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

/* Matrices are stored by rows. A short step would lose its digits beside the 1's of the diagonal,
 * so those are left out while `less_identity`. */
typedef struct {
    size_t size;
    double complex *entries; /* for the caller to free */
    bool less_identity;
} sg_dense_propagator;

sg_dense_propagator sg_identity_propagator(size_t size);
/* exp(m), by scaling and squaring. */
sg_dense_propagator sg_exponential_of(size_t size, const double complex *m);

/* For many exponentials of one matrix: the terms of Taylor's series of exp(m / norm) - 1. */
enum { SG_TAYLOR_TERMS = 12 };
typedef struct {
    size_t size;
    double norm;
    double complex *terms; /* for the caller to free */
} sg_matrix_series;

sg_matrix_series sg_matrix_series_of(size_t size, const double complex *m);
/* exp(factor m), with no product of matrices but the squarings. */
sg_dense_propagator sg_exponential_by_series(const sg_matrix_series *m, double complex factor);

/* r(m). Its entries are NaN at a pole. */
sg_dense_propagator sg_solver_step_of(size_t size, const double complex *m,
                                      const sg_stability_function *r);

/* p = next p. `next` may be p, and may be put in its plain form. */
void sg_propagator_follow(sg_dense_propagator *p, sg_dense_propagator *next);
/* p = step^n p. Destroys the step's entries. */
void sg_propagator_repeat(sg_dense_propagator *p, sg_dense_propagator *step, long n);
/* Puts the identity back in. */
void sg_propagator_make_plain(sg_dense_propagator *p);

/* sum += factor a b */
void sg_add_matrix_product(size_t size, double complex *sum, double complex factor,
                           const double complex *a, const double complex *b);
/* Infinite if an entry is not finite. */
double sg_spectral_norm(size_t size, const double complex *m);

#endif
