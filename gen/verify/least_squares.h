/* Damped least squares in multiple precision, which LAPACK does not offer. */
#ifndef SG_VERIFY_LEAST_SQUARES_H
#define SG_VERIFY_LEAST_SQUARES_H

#include <mpfr.h>
#include <stddef.h>

/* Zeroed. */
mpfr_t *sg_vector_new(size_t count, mpfr_prec_t precision);
void sg_vector_free(mpfr_t *vector, size_t count);
long double sg_vector_norm(mpfr_t *vector, size_t count);

/* The n entries of the x that minimises |J x + r|^2 + damping^2 |x|^2. Column k of J starts at J +
 * k * rows. */
void sg_least_squares(mpfr_t *x, mpfr_t *J, mpfr_t *r, size_t rows, size_t n, long double damping);

#endif
