/* The terms in some additive noises, as increments of a semilinear system's unknowns. */
#ifndef SG_NOISE_FORCING_H
#define SG_NOISE_FORCING_H

#include "noise/draws.h"

typedef struct sg_noisy_forcing sg_noisy_forcing;

/* Gives NULL if the terms are all 0. Modal ones come damped, as the system's own rates would have
 * them by the end of a step. */
sg_status sg_noisy_forcing_create(sg_draws *draws, sg_semilinear *system,
                                  const sg_expr *const *terms, bool is_modal,
                                  sg_noisy_forcing **made, sg_failure *error);

/* From t to t + h. The increments last until the next call. */
sg_status sg_force(sg_noisy_forcing *self, double t, double h, const double **increments,
                   sg_failure *error);

#endif
