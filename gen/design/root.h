/* Finding a scheme that meets the conditions and the bounds, and then better ones near it. */
#ifndef SG_DESIGN_ROOT_H
#define SG_DESIGN_ROOT_H

#include "design/evaluator.h"

#include <stdatomic.h>

/* No useful scheme has a step this many times the whole. */
#define SG_LARGEST_UNKNOWN 8.0

/* Moves x to a root, and tells whether it found one. */
bool sg_find_root(sg_evaluator *v, double *x);

/* Both spend the spare unknowns of a root on lowering its error, stop early once *stop is set, and
 * leave a root in x. The first covers distance, in so many steps at most. The second finishes,
 * also against a bound. */
void sg_descend(sg_evaluator *v, double *x, int steps, const atomic_bool *stop);
void sg_minimise(sg_evaluator *v, double *x, const atomic_bool *stop);

#endif
