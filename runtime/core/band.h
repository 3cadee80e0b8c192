/* Gaussian elimination on a band matrix, with partial pivoting. The systems of an implicit step are
 * solved thousands of times in less than it takes to load LAPACK. */
#ifndef SG_CORE_BAND_H
#define SG_CORE_BAND_H

#include "core/pool.h"

/* Entries lie within `reach` of the diagonal. A dense matrix has a reach of n - 1. */
typedef struct {
    size_t n, reach; /* n may be lowered after the matrix is made */
    double *at;
    struct sg_band_column {
        size_t pivot, top, bottom; /* the factors are 0 outside these rows */
    } * column;
} sg_band;

/* It may fail the pool. */
sg_band sg_band_create(sg_pool *pool, size_t n, size_t reach);

/* Column j, indexed by row. It has room above for what pivoting fills in. */
static inline double *sg_band_column(const sg_band *a, size_t j)
{
    return a->at + 3 * a->reach * j + 2 * a->reach;
}

static inline size_t sg_band_doubles(const sg_band *a)
{
    return a->n * (3 * a->reach + 1);
}

/* Replaces the matrix by its factors. Pivots are compared after each row is multiplied by its
 * `weight`, which is destroyed. A singular matrix gives solutions that are not finite. */
void sg_band_factor(sg_band *a, double *weight);

/* Replaces b by the solution. */
void sg_band_solve(const sg_band *a, double *b);

#endif
