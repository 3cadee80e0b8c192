/* Steps the paths of an equation with noise: one on a grid, or one in each lane. */
#ifndef SG_NOISE_PATHS_H
#define SG_NOISE_PATHS_H

#include "integrators/integrator.h"
#include "noise/flows.h"
#include "steppers/stepper.h"

typedef struct {
    /* As an integrator it follows one path, in steps that are the power of 2 nearest to
     * accuracy->tolerance times the span, or times so many radians of its fastest wave. */
    sg_integrator integrator;
    sg_grid *grid;
    const sg_accuracy *accuracy;
    const sg_stepper *stepper; /* or NULL, for one operator */
    sg_timeline timeline;      /* which may be changed between steps */
    sg_draws draws;
    sg_noisy_flow *drift[SG_MAX_TERMS], *diffusion[SG_MAX_TERMS]; /* either may be NULL */
    sg_path state;
    sg_failure *error;
} sg_paths;

/* The accuracy and the stepper must outlive it. */
sg_status sg_paths_create(sg_grid *grid, const sg_stepper *stepper, const sg_accuracy *accuracy,
                          sg_paths **paths, sg_failure *error);

/* Advances `state`, whose values are those of the integrator's. What is not finite is left so. */
sg_status sg_step_paths(sg_paths *self, double t, double h, long steps, sg_failure *error);

/* The highest `turning` of any flow, for a state that is in its values. */
sg_status sg_find_turning(sg_paths *self, double t, double *frequency, sg_failure *error);

#endif
