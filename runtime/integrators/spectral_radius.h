/* How strongly the explicit terms of v' = L v + N(v, t) feed a small perturbation back, whether or
 * not the solution holds one yet. A step that is long beside that rate flattens a growing mode
 * while it is too small for any error estimate to see. */
#ifndef SG_INTEGRATORS_SPECTRAL_RADIUS_H
#define SG_INTEGRATORS_SPECTRAL_RADIUS_H

#include "integrators/integrator.h"

/* Start from the first six, and zeros. */
typedef struct {
    sg_grid *grid;
    sg_semilinear *system;
    const sg_accuracy *accuracy;
    sg_state *scratch;
    double growth;               /* the largest real part of L */
    double longest;              /* step, as of the last review */
    bool binds;                  /* that review was of a step about as long */
    bool grows;                  /* the mode that sets it */
    double rate;                 /* at which it does; or 0 */
    double reviewed_at;          /* its time */
    long attempts;               /* since then */
    double *direction, *image;   /* of the power method */
    double decay[SG_MAX_FIELDS]; /* the slowest that L gives each field */
    uint64_t seeds;
} sg_step_cap;

/* A step may pass a cap that was found from a shorter one, and is then reviewed. */
static inline double sg_capped_step(const sg_step_cap *cap, double h)
{
    return cap->binds ? fmin(h, cap->longest) : h;
}

static inline bool sg_exceeds_cap(const sg_step_cap *cap, double h)
{
    return h > 2 * cap->longest;
}

/* Call it for each step h that is tried, with the state v at its end, and n = N(v, t). Each field
 * has this scale. */
sg_status sg_review_cap(sg_step_cap *cap, const double *v, const double *n, double t, double h,
                        const double *scale, sg_failure *error);

#endif
