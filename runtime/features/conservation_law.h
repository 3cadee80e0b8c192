/* A scalar equation as u_t + div F(u, x, t) = the rest, which may hold sources and diffusion. */
#ifndef SG_FEATURES_CONSERVATION_LAW_H
#define SG_FEATURES_CONSERVATION_LAW_H

#include "equation/pde.h"

typedef struct {
    const sg_expr *flux[SG_MAX_DIMS], *rest;
    bool viscous; /* the rest has a second derivative */
} sg_conservation_law;

/* Whether the equation is such a law, for one real field, with a flux that is not 0. */
bool sg_as_conservation_law(sg_forest *f, const sg_pde *pde, sg_conservation_law *law);

/* Whether the first field's initial value is a formula with a jump, on one of a few lines. */
bool sg_starts_with_jump(const sg_pde *pde);

#endif
