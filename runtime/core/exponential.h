/* The exponential of a diagonal operator. */
#ifndef SG_CORE_EXPONENTIAL_H
#define SG_CORE_EXPONENTIAL_H

#include "core/pool.h"

#include <complex.h>

typedef struct {
    size_t from, to;
} sg_span;

/* exp(dt L) on a block of modes, where L is a sum over the block's three indices. It is then a
 * product of one short table for each, so no table is as large as a 2D or 3D field. */
typedef struct {
    size_t count[3], slots;
    double complex *rate[3]; /* zeros, for the caller to fill in */
    struct sg_factors *tables;
} sg_exponential;

/* It keeps the factors of so many lengths of step. It may leave the pool failed. */
sg_exponential sg_exponential_create(sg_pool *pool, const size_t count[3], size_t slots);

/* The factors along the last index, of which only those in the span are sure to be set. Those
 * below 1e-150 are 0, since subnormals stall the multiplier. */
const double complex *sg_exponential_factors(const sg_exponential *e, int slot, double complex dt,
                                             sg_span span);

/* Those along each of the three indices. */
const double complex *const *sg_exponential_tables(const sg_exponential *e, int slot,
                                                   double complex dt);

/* Multiplies that span of each row of modes by gain exp(dt L). */
void sg_exponential_apply(const sg_exponential *e, int slot, double complex dt, double gain,
                          sg_span span, int threads, double complex *modes);

/* z[i] *= scale factor[i], with results that are all but subnormal set to 0. */
void sg_multiply(size_t count, double complex scale, const double complex *factor,
                 double complex *z);

#endif
