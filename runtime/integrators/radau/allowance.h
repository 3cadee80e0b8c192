/* The error that a step of Radau's may make in each unknown. */
#ifndef SG_INTEGRATORS_RADAU_ALLOWANCE_H
#define SG_INTEGRATORS_RADAU_ALLOWANCE_H

#include "integrators/integrator.h"
#include "integrators/radau/collocation.h"

/* Start from the accuracy, a share of 1, and the peaks so far. */
typedef struct {
    const sg_accuracy *accuracy;
    double share; /* of the errors that the accuracy would allow */
    double peak[SG_MAX_FIELDS];
    double reviewed_at;
    int newton_failures; /* since then; the caller counts them */
} sg_allowance;

/* Of the fields at the start of the next step. */
void sg_measure_fields(sg_allowance *self, const sg_collocation *stages, double *size);

/* Sets the stages' tolerance and least scales, and the widths of any layers. */
void sg_allow_errors(const sg_allowance *self, const double *size, sg_collocation *c);

/* The Jacobian may hold only over less than the errors that are allowed, as beside the edge of a
 * root. The solution then chatters within them, where smaller ones would let it settle. So the
 * share is reviewed before each step, and before each attempt of length h at t. The second call
 * gives whether it has changed. */
void sg_review_newton(sg_allowance *self, const sg_collocation *stages, long steps, double t);
bool sg_restore_allowance(sg_allowance *self, double t, double h);

#endif
