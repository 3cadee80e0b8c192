/* Equations as u_t + div F(u, x, t) = diffusion + source, for one real field or a system. */
#ifndef SG_FEATURES_CONSERVATION_LAW_H
#define SG_FEATURES_CONSERVATION_LAW_H

#include "equation/pde.h"

typedef struct {
    const sg_expr *flux[SG_MAX_DIMS][SG_MAX_FIELDS];
    const sg_expr *diffusion[SG_MAX_FIELDS]; /* the other terms that are not pointwise */
    const sg_expr *source[SG_MAX_FIELDS];
    bool has_flux, is_linear; /* some flux reads a field; and none does so nonlinearly */
    /* As bits: the fields whose rates have a second derivative; those that a flux divides by, or
     * takes a root of; and those that all their own terms vanish with. */
    uint32_t viscous, divisors, densities;
} sg_conservation_law;

/* Sorts the terms of an operator, which need have no flux. */
sg_conservation_law sg_law_of(sg_forest *f, const sg_pde *pde, const sg_expr *const *rate);

/* Whether the whole equation is such a law, with a flux. */
bool sg_as_conservation_law(sg_forest *f, const sg_pde *pde, sg_conservation_law *law);

/* Refuses a system with no diffusion whose speeds are not all real at the start. */
sg_status sg_check_hyperbolic(const sg_pde *pde, const sg_conservation_law *law, sg_failure *error);

/* Whether an initial value is a formula with a jump, on one of a few lines. */
bool sg_starts_with_jump(const sg_pde *pde);

/* A derivative of a formula with a jump that a field multiplies, as in h*dx(bed); or NULL. */
const sg_expr *sg_delta_times_field(const sg_pde *pde);

/* Whether one of these fields starts at 0 over some region, as the depth does on a dry bed. */
bool sg_starts_empty(const sg_pde *pde, uint32_t fields);

/* As "x = 0.5, y = 1". */
void sg_print_place(const sg_pde *pde, const double *x, char *text, size_t size);

#endif
