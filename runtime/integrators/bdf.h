/* Backward differentiation formulas, for equations whose stiffness is not all in L. */
#ifndef SG_INTEGRATORS_BDF_H
#define SG_INTEGRATORS_BDF_H

#include "integrators/stiff_system.h"

/* It keeps the solution in `state`, and adds the system's evaluations to progress.flows[0].
 * `accuracy` must outlive the result. NULL if the grid's pool fails. */
sg_integrator *sg_bdf_create(sg_grid *grid, sg_state *state, sg_stiff_system *system,
                             const sg_accuracy *accuracy);

/* The copies of the fields that it holds with a Krylov system, beside those of the space. */
enum { SG_BDF_COPIES = 45 };

#endif
