/* The integrals that parabolic equations keep constant, as closed walls do a mass. */
#ifndef SG_SPACES_ELEMENTS_CONSERVED_H
#define SG_SPACES_ELEMENTS_CONSERVED_H

#include "features/invariants.h"
#include "spaces/elements/galerkin.h"

/* Each is the integral of a weighted sum of the fields, over `profile`. */
typedef struct {
    sg_invariants sums;
    const sg_expr *profile; /* a formula in x that multiplies every divergence, as 1/x^2 may */
} sg_conserved;

void sg_find_conserved(const sg_galerkin *g, sg_conserved *found);

/* The weight of each of the mesh's points in such an integral. */
void sg_conserved_measure(const sg_conserved *conserved, const sg_galerkin *g, double *weight);

#endif
