/* Steps the paths of an equation with noise: one on a grid, or one in each lane. */
#ifndef SG_NOISE_PATHS_H
#define SG_NOISE_PATHS_H

#include "features/poles.h"
#include "integrators/integrator.h"
#include "noise/flows.h"
#include "steppers/stepper.h"

/* A start far from balance, as that of X' = -X^3 from 1000. The drift's time scale is `width` at
 * first, and then grows with the time since `start`. Steps must grow with it. */
typedef struct {
    double start, width; /* infinite if there is none */
    double rate_beyond;  /* of the drift's fastest explicit term; 0 if that is mild */
} sg_initial_layer;

/* Heun's method is stable while a step times such a rate is below this. */
#define SG_STABLE_DECAY 2

typedef struct sg_refinement sg_refinement;

typedef struct {
    /* As an integrator it follows one path, in steps that are the power of 2 nearest to
     * accuracy->tolerance times the span. A fast wave or an initial layer shortens that span. */
    sg_integrator integrator;
    sg_grid *grid;
    const sg_accuracy *accuracy;
    const sg_stepper *stepper; /* or NULL, for one operator */
    sg_timeline timeline;      /* which may be changed between steps */
    sg_draws draws;
    sg_noisy_flow *drift[SG_MAX_TERMS], *diffusion[SG_MAX_TERMS]; /* either may be NULL */
    sg_noisy_flow *confinement;                                   /* or NULL */
    sg_path state;
    sg_failure *error;
    double steps;              /* taken, those that were refined too; the caller may clear it */
    sg_refinement *refinement; /* NULL if there is no pole */

    sg_initial_layer layer;
    sg_evaluator *stiffness; /* or NULL */
    double *rates, *probe;
} sg_paths;

/* The accuracy, the stepper and the poles must outlive it. */
sg_status sg_paths_create(sg_grid *grid, const sg_stepper *stepper, const sg_accuracy *accuracy,
                          sg_poles poles, sg_paths **paths, sg_failure *error);

/* Advances `state`, whose values are those of the integrator's. What is not finite is left so. */
sg_status sg_take_equal_steps(sg_paths *self, double t, double h, long steps, sg_failure *error);

/* refinement.c: the same, but no path crosses a pole. One that reaches it becomes NaN. */
sg_status sg_step_paths(sg_paths *self, double t, double h, long steps, sg_failure *error);
sg_status sg_prepare_refinement(sg_paths *self, sg_poles poles, sg_failure *error);

/* The highest `turning` of any flow, for a state that is in its values. */
sg_status sg_find_turning(sg_paths *self, double t, double *frequency, sg_failure *error);

/* stiffness.c */
sg_status sg_prepare_stiffness(sg_paths *self, sg_failure *error);

/* Sets `layer` from these values, which it leaves alone. `state` is lost. */
sg_status sg_find_initial_layer(sg_paths *self, const double *values, double t, sg_failure *error);

#endif
