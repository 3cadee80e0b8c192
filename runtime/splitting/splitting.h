/* A splitting scheme as an integrator, in equal steps or under a tolerance. */
#ifndef SG_SPLITTING_SPLITTING_H
#define SG_SPLITTING_SPLITTING_H

#include "integrators/integrator.h"
#include "methods/split.h"

/* Makes the grid too, from the split's space. It sets the request's width as the scheme needs. The
 * split and `accuracy` must outlive the result. A tolerance of 0 means equal steps. */
sg_status sg_splitting_create(const sg_split *split, sg_grid_request request,
                              const sg_accuracy *accuracy, double spare, sg_grid **grid,
                              sg_integrator **integrator, sg_failure *error);

/* The copies of the fields that it holds, beside those of the space. */
double sg_splitting_copies(const sg_split *split);

#endif
