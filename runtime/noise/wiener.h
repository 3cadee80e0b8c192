/* Wiener processes that are a function of their random numbers alone, whatever steps sample them.
 *
 * Time is cut into epochs, and each epoch is halved again and again. An epoch has its own
 * increment, and each halving shares an increment out by a Brownian bridge: Levy's construction. */
#ifndef SG_NOISE_WIENER_H
#define SG_NOISE_WIENER_H

#include "core/pool.h"

#include <stdint.h>

/* Which path is being followed. With no knots the epochs are the octaves of the time since `start`,
 * so that a path does not depend on its output times either. */
typedef struct {
    double start;
    const double *knot; /* the ends of the epochs, from `start` on */
    size_t epochs;
    uint64_t sample; /* the first, where there is one in each lane */
} sg_timeline;

typedef struct {
    const sg_timeline *timeline;
    size_t count; /* of processes */
    int threads;
    /* Unless NULL, each process forgets at this rate: it is an Ornstein-Uhlenbeck process, and its
     * increment over any step is exact. */
    const double *damping;
    /* Fills in a standard increment for each, which depends only on `node` and the sample. */
    void (*draw)(void *ctx, uint64_t node, double *values);
    void *ctx;
} sg_wiener_request;

typedef struct sg_wiener sg_wiener;

/* NULL if the pool fails. */
sg_wiener *sg_wiener_create(sg_pool *pool, sg_wiener_request request);

/* The increments from t to t + h, times `gain`. They last until the next call, which is cheapest if
 * it goes on from there. */
const double *sg_wiener_increment(sg_wiener *self, double t, double h, double gain);

#endif
