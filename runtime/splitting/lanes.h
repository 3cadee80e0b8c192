/* A split's flows as a scheme sees them. There is one lane, or one for each thread that runs the
 * terms of a weighted sum. */
#ifndef SG_SPLITTING_LANES_H
#define SG_SPLITTING_LANES_H

#include "methods/split.h"

typedef struct {
    const sg_split *split;
    sg_grid *grid;
    sg_operator *operators[SG_MAX_TERMS];
    sg_system system;
    sg_context context;
    sg_state *next, *error;   /* the step being tried, or this lane's share of it */
    long flows[SG_MAX_TERMS]; /* by the user's letters */
    int status;
} sg_lane;

typedef struct {
    sg_scheme scheme; /* whose functions take a lane's system */
    int count;
    sg_lane *lane;
    long *length; /* of each term in flows, as its last run showed */
    int *owner;   /* the lane of each term; or -1 until the lengths are known */
} sg_lanes;

sg_status sg_lanes_create(const sg_split *split, sg_grid_request request, sg_lanes *lanes,
                          sg_failure *error);

/* Tells the operators of a lane that a step begins. */
void sg_lane_begin_step(const sg_lane *lane);

/* Whether a step from u is long enough to be worth sharing among the lanes. */
bool sg_lanes_pay(const sg_lanes *lanes, const sg_state *u);

/* One step of a weighted sum from u into the first lane's `next`, and `error` if wanted. The flows
 * of the whole sum together may err by `accuracy` in unit time. */
int sg_sum_terms(sg_lanes *lanes, sg_state *u, double t, double h, double accuracy, bool estimate);

#endif
