/* Dense linear algebra from BLAS and LAPACK, which are loaded when first needed, since that takes
 * longer than a small problem does. Matrices are stored by columns. Each call uses one thread, and
 * any number of threads may call at once. */
#ifndef SG_CORE_LAPACK_H
#define SG_CORE_LAPACK_H

#include "core/error.h"

#include <complex.h>
#include <stdbool.h>

/* Must have succeeded before a product is formed. The other functions call it themselves. */
sg_status sg_lapack_load(sg_failure *error);

/* A matrix within an array whose columns are `stride` apart, or its transpose. */
typedef struct {
    const double *at;
    size_t stride;
    bool transposed;
} sg_operand;

/* c = a b + keep c, where a is rows x inner and b is inner x columns. */
void sg_dgemm(size_t rows, size_t columns, size_t inner, sg_operand a, sg_operand b, double keep,
              double *c, size_t stride);

/* c = a b, all n x n. */
void sg_zgemm(size_t n, const double complex *a, const double complex *b, double complex *c);

/* Replaces a symmetric matrix by its orthonormal eigenvectors, in increasing order of `values`. */
sg_status sg_dsyevd(size_t n, double *a, double *values, sg_failure *error);

/* The eigenvalues of any matrix, which is destroyed, and its right eigenvectors, of norm 1. */
sg_status sg_zgeev(size_t n, double complex *a, double complex *values, double complex *vectors,
                   sg_failure *error);

/* The same for a real matrix, with complex vectors in pairs of columns. `vectors` may be NULL. */
sg_status sg_dgeev(size_t n, double *a, double *re, double *im, double *vectors, sg_failure *error);

/* The inverse of a matrix, which is destroyed, and whose entries have `width` doubles: 1, or 2 if
 * they are complex. SG_FAILED if it is singular. */
sg_status sg_invert(size_t n, size_t width, void *a, void *inverse, sg_failure *error);

#endif
