/* Radau IIA of order 13, for stiff ordinary equations. It is stable for every mode that decays. */
#ifndef SG_INTEGRATORS_RADAU_RADAU_H
#define SG_INTEGRATORS_RADAU_RADAU_H

#include "integrators/integrator.h"
#include "integrators/radau/system.h"

/* It adds its work beyond that of its steps to progress.flows[0]. `peak` has each field's so far.
 * `accuracy` must outlive the
 * result. NULL if the grid's pool fails. */
sg_integrator *sg_radau_create(sg_ordinary_system *system, const sg_accuracy *accuracy,
                               const double *peak);

#endif
