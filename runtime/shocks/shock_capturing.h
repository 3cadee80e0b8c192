/* Conservation laws whose solutions are not smooth, on the shock space. */
#ifndef SG_SHOCKS_SHOCK_CAPTURING_H
#define SG_SHOCKS_SHOCK_CAPTURING_H

#include "integrators/integrator.h"
#include "steppers/stepper.h"

/* The operators of a split, of which some have fluxes. */
typedef struct {
    const sg_pde *pde;
    const sg_stepper *stepper; /* the user's; or NULL to split only while the rest is stiff */
    int operators;
    bool is_users; /* or else the first is all of the flux, and nothing more */
    sg_part part[SG_MAX_TERMS];
} sg_shock_split;

/* The equation must be an sg_conservation_law. Stability sets the steps, so only a finer grid
 * lowers the error. Its progress counts sweeps of the grid as its first flows, other flows as its
 * second, and as shocks the steps in which a source kept a front thinner than a cell. `split` and
 * `accuracy` must outlive the result. */
sg_status sg_shock_capturing_create(sg_grid *grid, const sg_shock_split *split,
                                    const sg_cluster *cluster, const sg_accuracy *accuracy,
                                    sg_integrator **integrator, sg_failure *error);

#endif
