/* Dense propagators. */
#include "analyse/propagator.h"

#include "support/memory.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Up to this norm, Taylor's series is exact to rounding by its 12th term. */
static const double SMALL = 0.25;

void sg_add_matrix_product(size_t size, double complex *sum, double complex factor,
                           const double complex *a, const double complex *b)
{
    const double complex one = 1;
    int n = (int)size;
    cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, &factor, a, n, b, n, &one, sum,
                n);
}

/* A bound on the largest sum of a row's moduli; infinite if one is NaN. */
static double row_norm(size_t size, const double complex *m)
{
    double largest = 0;
    for (size_t i = 0; i < size; i++) {
        double sum = 0;
        for (size_t j = 0; j < size; j++)
            sum += fabs(creal(m[i * size + j])) + fabs(cimag(m[i * size + j]));
        largest = isnan(sum) ? INFINITY : fmax(largest, sum);
    }
    return largest;
}

double sg_spectral_norm(size_t size, const double complex *m)
{
    if (!isfinite(row_norm(size, m)))
        return INFINITY;
    /* With a spare column, since some BLAS kernels read a little past the end. */
    double complex *copy = sg_alloc(size * (size + 1), sizeof *copy);
    memcpy(copy, m, size * size * sizeof *copy);
    double *values = sg_alloc(2 * size, sizeof *values);
    lapack_int n = (lapack_int)size;
    lapack_int failed = LAPACKE_zgesvd(LAPACK_COL_MAJOR, 'N', 'N', n, n, copy, n, values, NULL, 1,
                                       NULL, 1, values + size);
    double norm = failed ? INFINITY : values[0];
    free(copy);
    free(values);
    return norm;
}

sg_dense_propagator sg_identity_propagator(size_t size)
{
    return (sg_dense_propagator){size, sg_alloc(size * size, sizeof(double complex)), true};
}

void sg_propagator_make_plain(sg_dense_propagator *p)
{
    for (size_t i = 0; p->less_identity && i < p->size; i++)
        p->entries[i * p->size + i] += 1;
    p->less_identity = false;
}

void sg_propagator_follow(sg_dense_propagator *p, sg_dense_propagator *next)
{
    size_t count = p->size * p->size;
    double complex *result = sg_alloc(count, sizeof *result);
    if (p->less_identity && next->less_identity) {
        for (size_t i = 0; i < count; i++)
            result[i] = p->entries[i] + next->entries[i];
    } else {
        sg_propagator_make_plain(p);
        sg_propagator_make_plain(next);
    }
    sg_add_matrix_product(p->size, result, 1, next->entries, p->entries);
    free(p->entries);
    p->entries = result;
    /* One that decays would now lose its digits beside the -1's. */
    if (p->less_identity && row_norm(p->size, result) > 0.5)
        sg_propagator_make_plain(p);
}

void sg_propagator_repeat(sg_dense_propagator *p, sg_dense_propagator *step, long n)
{
    for (; n > 0; n /= 2) {
        if (n % 2) {
            /* A copy, so that the step keeps its form. */
            sg_dense_propagator copy = sg_identity_propagator(p->size);
            memcpy(copy.entries, step->entries, p->size * p->size * sizeof *copy.entries);
            copy.less_identity = step->less_identity;
            sg_propagator_follow(p, &copy);
            free(copy.entries);
        }
        if (n > 1)
            sg_propagator_follow(step, step);
    }
}

sg_matrix_series sg_matrix_series_of(size_t size, const double complex *m)
{
    size_t count = size * size;
    sg_matrix_series s = {size, fmax(row_norm(size, m), DBL_MIN),
                          sg_alloc(SG_TAYLOR_TERMS * count, sizeof *s.terms)};
    for (size_t i = 0; i < count; i++)
        s.terms[i] = m[i] / s.norm;
    for (size_t k = 1; k < SG_TAYLOR_TERMS; k++)
        sg_add_matrix_product(size, s.terms + k * count, 1.0 / (double)(k + 1), s.terms,
                              s.terms + (k - 1) * count);
    return s;
}

sg_dense_propagator sg_exponential_by_series(const sg_matrix_series *m, double complex factor)
{
    double norm = cabs(factor) * m->norm;
    int squarings = norm > SMALL && isfinite(norm) ? (int)ceil(log2(norm) - log2(SMALL)) : 0;
    double complex powers[SG_TAYLOR_TERMS] = {factor * ldexp(m->norm, -squarings)};
    for (int k = 1; k < SG_TAYLOR_TERMS; k++)
        powers[k] = powers[k - 1] * powers[0];
    sg_dense_propagator p = sg_identity_propagator(m->size);
    size_t count = m->size * m->size;
    for (size_t k = SG_TAYLOR_TERMS; k-- > 0;)
        cblas_zaxpy((int)count, &powers[k], m->terms + k * count, 1, p.entries, 1);
    while (squarings-- > 0)
        sg_propagator_follow(&p, &p);
    return p;
}

sg_dense_propagator sg_exponential_of(size_t size, const double complex *m)
{
    sg_matrix_series series = sg_matrix_series_of(size, m);
    sg_dense_propagator p = sg_exponential_by_series(&series, 1);
    free(series.terms);
    return p;
}

sg_dense_propagator sg_solver_step_of(size_t size, const double complex *m,
                                      const sg_stability_function *r)
{
    /* r(m) - 1 solves denominator(m) x = numerator(m) - denominator(m). */
    size_t count = size * size;
    sg_dense_propagator p = sg_identity_propagator(size);
    double complex *power = memcpy(sg_alloc(count, sizeof *power), m, count * sizeof *power);
    double complex *denominator = sg_alloc(count, sizeof *denominator);
    for (size_t i = 0; i < size; i++)
        denominator[i * size + i] = 1;
    for (int k = 1; k <= r->numerator_degree || k <= r->denominator_degree; k++) {
        for (size_t i = 0; i < count; i++) {
            p.entries[i] += (r->numerator[k] - r->denominator[k]) * power[i];
            denominator[i] += r->denominator[k] * power[i];
        }
        double complex *next = sg_alloc(count, sizeof *next);
        sg_add_matrix_product(size, next, 1, m, power);
        free(power);
        power = next;
    }
    lapack_int n = (lapack_int)size, *pivots = sg_alloc(size, sizeof *pivots);
    if (LAPACKE_zgesv(LAPACK_ROW_MAJOR, n, n, denominator, n, pivots, p.entries, n) != 0)
        p.entries[0] = NAN;
    free(pivots);
    free(denominator);
    free(power);
    return p;
}
