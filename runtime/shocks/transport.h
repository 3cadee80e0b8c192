/* Runge-Kutta steps of a conservation law that keep its densities and its pressure positive. */
#ifndef SG_SHOCKS_TRANSPORT_H
#define SG_SHOCKS_TRANSPORT_H

#include "shocks/divergence.h"
#include "shocks/rest.h"

/* A step is this many times as long as each of Euler's steps within it. */
enum { SG_EULER_STEPS_IN_STEP = 6 };

typedef struct {
    sg_divergence divergence;
    sg_rest rest;
    uint32_t densities;
    bool has_started;
    bool is_careful; /* the last step had rough points, so each stage of this one is surveyed */
    double longest;  /* stable step of the flux, as of the last survey */
    size_t worst;    /* the point where a step last failed */
    long sweeps;     /* of the grid, so far */
    double *kept, *now, *next;
} sg_transport;

sg_status sg_transport_create(sg_faces *faces, const sg_conservation_law *law, uint32_t divisors,
                              const sg_cluster *cluster, sg_transport *self, sg_failure *error);

/* Measures the fields and their speeds, as each step needs. SG_ETOOLONG if they are not admissible.
 */
int sg_survey_transport(sg_transport *self, const double *u, double t, sg_failure *error);

/* One step from the values last surveyed, of the flux alone or `with_rest`. Its result is surveyed
 * too. After SG_ETOOLONG u is as it was, but needs a new survey. */
int sg_transport_step(sg_transport *self, double *u, double t, double h, bool with_rest,
                      sg_failure *error);

#endif
