/* The normal equations square the condition number, but there are digits to spare. */
#include "verify/least_squares.h"

#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

mpfr_t *sg_vector_new(size_t count, mpfr_prec_t precision)
{
    mpfr_t *vector = sg_alloc(count, sizeof *vector);
    for (size_t i = 0; i < count; i++) {
        mpfr_init2(vector[i], precision);
        mpfr_set_zero(vector[i], 1);
    }
    return vector;
}

void sg_vector_free(mpfr_t *vector, size_t count)
{
    for (size_t i = 0; i < count; i++)
        mpfr_clear(vector[i]);
    free(vector);
}

long double sg_vector_norm(mpfr_t *vector, size_t count)
{
    long double norm = 0;
    for (size_t i = 0; i < count; i++)
        norm = hypotl(norm, mpfr_get_ld(vector[i], MPFR_RNDN));
    return norm;
}

/* sum += sign * (a . b) */
static void add_dot(mpfr_ptr sum, int sign, mpfr_t *a, mpfr_t *b, size_t count)
{
    mpfr_t product;
    mpfr_init2(product, mpfr_get_prec(sum));
    for (size_t i = 0; i < count; i++) {
        mpfr_mul(product, a[i], b[i], MPFR_RNDN);
        (sign > 0 ? mpfr_add : mpfr_sub)(sum, sum, product, MPFR_RNDN);
    }
    mpfr_clear(product);
}

void sg_least_squares(mpfr_t *x, mpfr_t *J, mpfr_t *r, size_t rows, size_t n, long double damping)
{
    /* L L^T = J^T J + damping^2, row by row, and L y = -J^T r along with it. */
    mpfr_t *L = sg_vector_new(n * n + 1, mpfr_get_prec(x[0]));
    for (size_t i = 0; i < n; i++) {
        mpfr_t *row = L + i * n;
        mpfr_set_ld(row[i], damping, MPFR_RNDN);
        mpfr_sqr(row[i], row[i], MPFR_RNDN);
        for (size_t j = 0; j <= i; j++) {
            add_dot(row[j], 1, J + i * rows, J + j * rows, rows);
            add_dot(row[j], -1, row, L + j * n, j);
            if (j < i)
                mpfr_div(row[j], row[j], L[j * n + j], MPFR_RNDN);
        }
        mpfr_sqrt(row[i], row[i], MPFR_RNDN);
        mpfr_set_zero(x[i], 1);
        add_dot(x[i], -1, J + i * rows, r, rows);
        add_dot(x[i], -1, row, x, i);
        mpfr_div(x[i], x[i], row[i], MPFR_RNDN);
    }
    for (size_t i = n; i-- > 0;) {
        mpfr_div(x[i], x[i], L[i * n + i], MPFR_RNDN);
        for (size_t j = 0; j < i; j++)
            add_dot(x[j], -1, L + i * n + j, x + i, 1);
    }
    sg_vector_free(L, n * n + 1);
}
