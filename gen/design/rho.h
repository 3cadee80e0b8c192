/* Searching for the least rho, the bound of analyse/sampling.h. */
#ifndef SG_DESIGN_RHO_H
#define SG_DESIGN_RHO_H

#include "design/solver.h"

#include <stdatomic.h>

/* Where a step of the oscillator turns by a multiple of pi, a band of instability opens, unless the
 * step there is plus or minus the identity. Adds that as a constraint for each such step that
 * sampling reaches, up to one for each flow, and gives the sum of their squares. */
double sg_add_resonances(sg_root_finder *solver, const double *x);

/* As sg_descend_from_root, for rho. It is infinite if the scheme stays unstable. */
double sg_descend_rho(sg_root_finder *solver, double *x, const atomic_bool *stop);

#endif
