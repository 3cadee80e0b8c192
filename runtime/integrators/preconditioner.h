/* An approximate inverse of 1 - c J, for the Jacobian J of L v + N(v, t).
 *
 * On a periodic domain N may hold the highest derivatives, with a coefficient D that varies. The
 * inverse is then formed for a few constant values of D, and each point blends the nearest two. */
#ifndef SG_INTEGRATORS_PRECONDITIONER_H
#define SG_INTEGRATORS_PRECONDITIONER_H

#include "spaces/evaluator.h"

typedef struct {
    sg_grid *grid;
    sg_semilinear *system;
    const sg_semilinear *laplacian; /* the power of it that D multiplies; or NULL */
    sg_evaluator *coefficient;
    bool has_inverse; /* of the system's own */
    int levels;
    double contrast;                                       /* the largest D over the least */
    double largest[SG_MAX_FIELDS], spacing[SG_MAX_FIELDS]; /* of the levels, as logarithms */
    double *level;                                         /* of each value, from 0 to levels - 1 */
    double *values, *blend, *vector;
} sg_preconditioner;

sg_status sg_preconditioner_init(sg_preconditioner *p, sg_grid *grid, const sg_expr *const *rate,
                                 sg_semilinear *system, sg_failure *error);

/* Takes D from the state v. */
sg_status sg_preconditioner_update(sg_preconditioner *p, const double *v, double t,
                                   sg_failure *error);

/* Onto the modes that the solves cover. */
void sg_preconditioner_project(const sg_preconditioner *p, double *v);

sg_status sg_precondition(sg_preconditioner *p, double c, double *v, sg_failure *error);

#endif
