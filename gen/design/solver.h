/* The equations of a design at one point, and the linear algebra on them. Each thread has its own.
 * A row holds the derivatives by the unknowns, and then the value. */
#ifndef SG_DESIGN_SOLVER_H
#define SG_DESIGN_SOLVER_H

#include "design/equations.h"

typedef struct {
    const sg_equations *equations;
    size_t unknowns;
    /* The conditions, and then the bounds that are active, which count as equations. */
    double *constraints, *error;
    bool *active;
    size_t constraint_count;
    /* The factors of the constraints' Jacobian, with the damping beside it. */
    double *lower, *orthonormal;
    size_t width;
    double *step, *scratch, *unmixed, *condition_space, *error_space;
} sg_root_finder;

sg_root_finder sg_root_finder_new(const sg_equations *equations);
void sg_root_finder_free(sg_root_finder *solver);

/* Each fills its rows, and gives the norm of their values. */
double sg_evaluate_constraints(sg_root_finder *solver, const double *x);
double sg_evaluate_error(sg_root_finder *solver, const double *x);
void sg_factor_constraints(sg_root_finder *solver, double damping);

/* Move x to a root within the bounds, from afar or from near one, and tell whether they did. The
 * second keeps the active bounds so. Both leave the constraints evaluated at the root. */
bool sg_find_root(sg_root_finder *solver, double *x);
bool sg_return_to_root(sg_root_finder *solver, double *x);

#endif
