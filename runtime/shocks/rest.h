/* The terms of a conservation law that are no flux: how stiff they are, and their own flow. */
#ifndef SG_SHOCKS_REST_H
#define SG_SHOCKS_REST_H

#include "methods/method.h"
#include "shocks/faces.h"
#include "spaces/evaluator.h"

typedef struct {
    sg_grid *grid;
    const sg_faces *faces;
    uint32_t divisors;
    sg_evaluator *evaluator; /* NULL if there are no such terms */
    sg_operator *kinetics;   /* if they are pointwise, and have a flow of their own */
    bool reads_fields;
    double *work[4];
} sg_rest;

/* `divisors` are those of the whole law. */
sg_status sg_rest_create(const sg_faces *faces, const sg_expr *const *rate, uint32_t divisors,
                         bool has_flow, sg_rest *self, sg_failure *error);

/* `result` may be a work array, but not u. */
sg_status sg_evaluate_rest(const sg_rest *self, const double *u, double t, double *result,
                           sg_failure *error);

/* About the spectral radius of their Jacobian. */
sg_status sg_measure_stiffness(const sg_rest *self, const double *u, double t, double *radius,
                               sg_failure *error);

/* Their flow alone, forward in time. */
int sg_rest_flow(const sg_rest *self, sg_state *u, const sg_stage *stage, sg_context *context);

#endif
