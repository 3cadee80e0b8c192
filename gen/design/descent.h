/* Spending the spare unknowns of a root on a smaller error. */
#ifndef SG_DESIGN_DESCENT_H
#define SG_DESIGN_DESCENT_H

#include "design/solver.h"

#include <stdatomic.h>

/* Slides the root that the solver has just found to a local minimum, and gives the error there. It
 * leaves off early if it is not on course to beat `rival`, or once *stop is set. */
double sg_descend_from_root(sg_root_finder *solver, double *x, double rival,
                            const atomic_bool *stop);

#endif
