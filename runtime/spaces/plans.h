/* FFTW's planner, which is not thread-safe, and the plans that outlive their runs. */
#ifndef SG_SPACES_PLANS_H
#define SG_SPACES_PLANS_H

#include "core/pool.h"

#include <fftw3.h>

/* In the terms of FFTW's guru interface. Real points are the input of a forward transform, and the
 * output of a backward one. What is not used must be 0. */
typedef struct {
    fftw_iodim64 along[3], loop[2];
    int rank, loops, sign, threads, is_real;
    unsigned flags;
} sg_plan_request;

/* It lasts at least as long as the pool; or is NULL, and the pool is unharmed unless it had no
 * memory. Only a timed plan touches the arrays, but they say whether it is in place. */
fftw_plan sg_fftw_plan(sg_pool *pool, const sg_plan_request *request, void *in, void *out);

/* One that is already made; or NULL. */
fftw_plan sg_kept_plan(const sg_plan_request *request);

#endif
