/* Whether an advection flow on a spectral grid is so long that its characteristics cross. */
#ifndef SG_METHODS_SHOCK_H
#define SG_METHODS_SHOCK_H

#include "methods/flux.h"
#include "methods/method.h"
#include "spaces/spectral.h"

typedef struct {
    sg_spectral *s;
    const sg_advection *advection;
    const sg_level *level; /* one that carries the state */
    const double *wave;    /* of its modes */
    double *slopes;        /* a work array */
} sg_shock_watch;

/* Whether the operator is advection. That of an sg_problem keeps its method, even if it is linear.
 */
bool sg_task_advects(sg_forest *f, const sg_task *task, sg_advection *advection);

/* At least max |f''(u)|. */
double sg_curvature_bound(const sg_advection *advection, const sg_survey *survey);

/* Returns SG_BLOWUP if u is not finite. A shock gives SG_ETOOLONG if the step can be retried, and
 * is otherwise counted in the context. Destroys the grid's work arrays. */
int sg_watch_for_shock(const sg_shock_watch *watch, const sg_state *u, const sg_survey *survey,
                       double complex dt, sg_context *context);

#endif
