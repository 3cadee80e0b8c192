/* exp(dt L) on a spectral grid, for a linear L with constant coefficients. */
#ifndef SG_METHODS_PROPAGATOR_H
#define SG_METHODS_PROPAGATOR_H

#include "methods/method.h"
#include "spaces/spectral.h"

typedef struct {
    const sg_spectral *s;
    sg_exponential exponential;
} sg_propagator;

/* It keeps the factors for each of the operator's slots. */
sg_propagator sg_propagator_create(sg_pool *pool, const sg_spectral *s, const sg_linear *linear,
                                   const sg_usage *usage);

void sg_propagate(const sg_propagator *p, int slot, double complex dt, sg_state *u);

#endif
