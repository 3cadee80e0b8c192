/* Linear algebra on matrices of a few dozen rows, stored by rows. At this size a call of LAPACK
 * costs more than its arithmetic, and a threaded BLAS would fight the search for its cores. */
#ifndef SG_ANALYSE_DENSE_H
#define SG_ANALYSE_DENSE_H

#include <stdbool.h>
#include <stddef.h>

/* Four sums, so that it vectorises without leave to reorder. */
static inline double sg_dot(const double *a, const double *b, size_t count)
{
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (size_t lane = 0; lane < 4; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    for (; i < count; i++)
        sums[0] += a[i] * b[i];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

static inline void sg_add_multiple(double *restrict sum, double factor, const double *restrict row,
                                   size_t count)
{
    for (size_t i = 0; i < count; i++)
        sum[i] += factor * row[i];
}

/* NaN if any entry is. */
double sg_max_norm(const double *values, size_t count);

/* Factors the rows as L Q by modified Gram-Schmidt, and leaves Q in their place. A row of which
 * less than `tolerance` is new becomes 0, as does its pivot in L, which is count x count. */
void sg_factor_lq(double *rows, size_t count, size_t width, double tolerance, double *lower);
/* In place, from the lower triangle. Gives false if the matrix is not positive definite. */
bool sg_factor_cholesky(double *matrix, size_t count);

/* In place, with L and with its transpose. A pivot of 0 gives an entry of 0. */
void sg_solve_lower(const double *lower, size_t count, double *vector);
void sg_solve_upper(const double *lower, size_t count, double *vector);

#endif
