/* Ordinary equations as a whole: by exponential Adams, or once they prove stiff by Radau IIA. */
#ifndef SG_INTEGRATORS_ORDINARY_H
#define SG_INTEGRATORS_ORDINARY_H

#include "integrators/integrator.h"

/* `accuracy` must outlive the result. */
sg_status sg_ordinary_create(sg_grid *grid, const sg_accuracy *accuracy, sg_integrator **integrator,
                             sg_failure *error);

#endif
