/* The flows of an equation with noise, and the state that they pass to one another. */
#ifndef SG_NOISE_FLOWS_H
#define SG_NOISE_FLOWS_H

#include "features/noisy_split.h"
#include "noise/draws.h"

/* The fields stay in the modes of the last flow that needed those, until another needs values. */
typedef struct {
    double *values;
    sg_semilinear *system; /* that holds them; or NULL */
    const double *modes;
    double t; /* of the modes, for the data on the walls */
} sg_path;

static inline sg_status sg_path_to_values(sg_path *u, sg_failure *error)
{
    sg_semilinear *system = u->system;
    u->system = NULL;
    return system ? system->store(system, u->modes, u->t, false, u->values, error) : SG_OK;
}

/* Its own struct starts with this one, and lives in the grid's pool. */
typedef struct sg_noisy_flow sg_noisy_flow;
struct sg_noisy_flow {
    sg_status (*run)(sg_noisy_flow *self, sg_path *u, double t, double h, sg_failure *error);
    /* Raises *frequency to the linear terms' mean one, in each field of these values.
     * Steps that are long beside it all drop the other terms. NULL if that cannot happen. */
    sg_status (*turning)(sg_noisy_flow *self, const double *values, double t, double *frequency,
                         sg_failure *error);
};

/* exponential_flow.c: of the drift and the additive noises, of order 2 or 4 with no noise. */
sg_status sg_exponential_flow_create(sg_draws *draws, const sg_noisy_operator *op, int order,
                                     sg_noisy_flow **flow, sg_failure *error);

/* point_flow.c: by the trees `after`; or if those are NULL, of these rates with the noises held. */
sg_status sg_point_flow_create(const sg_draws *draws, const sg_expr *const *rate,
                               const sg_expr *const *after, sg_noisy_flow **flow,
                               sg_failure *error);

#endif
