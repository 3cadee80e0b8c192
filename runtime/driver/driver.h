/* The inside of a solver. */
#ifndef SG_DRIVER_DRIVER_H
#define SG_DRIVER_DRIVER_H

#include "core/model.h"
#include "core/sweep.h"

/* A model as a scheme sees it. A solver has one lane, or one for each thread that runs terms. */
typedef struct {
    sg_model model;
    sg_system system;
    sg_context context;
    sg_state *next, *error; /* the step being tried, or this lane's share of it */
    bool real_field;        /* the state is complex, but the field is not */
    long flows[SG_MAX_TERMS];
    int status;
} sg_lane;

struct sg_solver {
    sg_pool pool;
    sg_scheme scheme;   /* with the order that it has on this problem */
    sg_problem problem; /* all zeros if the blueprint was not made from one */
    size_t width;       /* doubles for each point of the caller's field */
    sg_state *u;
    int lane_count;
    sg_lane *lanes;
    int *owner; /* the lane of each term */
};

/* lanes.c */
sg_status sg_lane_create(sg_lane *lane, const sg_blueprint *blueprint, const sg_needs *needs,
                         sg_failure *error);
void sg_share_terms(sg_solver *solver);

/* Whether a step from solver->u is long enough to be worth sharing among the lanes. */
bool sg_lanes_pay(const sg_solver *solver);

/* One step of a weighted sum from solver->u into the first lane's `next`, and `error` if wanted.
 * The flows of the whole sum together may err by `accuracy` in unit time. */
int sg_sum_terms(sg_solver *solver, double t, double h, double accuracy, bool estimate);

#endif
