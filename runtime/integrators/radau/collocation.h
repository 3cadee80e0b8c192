/* One step of Radau IIA: the polynomial whose slope at each stage is the equation's rate there. */
#ifndef SG_INTEGRATORS_RADAU_COLLOCATION_H
#define SG_INTEGRATORS_RADAU_COLLOCATION_H

#include "features/invariants.h"
#include "integrators/radau/system.h"

/* An unknown's error may be `tolerance` times the larger of `least` and its size in the step, and
 * `rounding` more. */
typedef struct {
    double start, slope; /* at the end of the last step */
    double rest;         /* what rounding has left out of `start` */
    double least, rounding;
    double terms;  /* how much those of its rate could each change it in the step */
    double unit;   /* 1 over the error that is allowed */
    sg_nodal z;    /* the change from the start */
    sg_nodal past; /* the last step, in divided differences */
    sg_nodal work;
} sg_stage_values;

typedef struct {
    sg_ordinary_system *system;
    sg_stage_values *unknown;
    double tolerance;
    double h, past_h;   /* the second is 0 before the first step */
    double contraction; /* of Newton's error in the last iteration */
    int iterations;     /* of the last attempt */

    sg_nodal *matrix; /* by rows: the factors of lambda - h J, for each eigenvalue at once */
    size_t pivot[SG_MOST_UNKNOWNS];
    sg_invariants invariants;
    size_t row[SG_MAX_FIELDS];           /* that each has taken */
    double (*reduced)[SG_MOST_UNKNOWNS]; /* room for their weights, as those rows are chosen */
} sg_collocation;

/* It may fail the grid's pool. */
void sg_collocation_init(sg_collocation *self, sg_ordinary_system *system);

/* The share of a step at which a node lies. */
double sg_node_share(int node);

/* Guesses the stages from the last step, and finds the Jacobian there. The caller has set the
 * times.
 */
sg_status sg_predict_stages(sg_collocation *self, sg_failure *error);

/* Gives the step's error over what is allowed; or infinity if Newton's method fails. */
sg_status sg_solve_stages(sg_collocation *self, double *ratio, sg_failure *error);

/* Makes the step the last one. */
void sg_accept_stages(sg_collocation *self);

/* Of an unknown, this share of the last step before its end. */
double sg_value_before_end(const sg_stage_values *u, double back);

#endif
