/* A scheme with unknown coefficients. Symmetry, the sums of 1 and the held values are built in, so
 * every coefficient is affine in the real unknowns x: row[unknowns] + the sum of row[k] x[k]. */
#ifndef SG_DESIGN_ANSATZ_H
#define SG_DESIGN_ANSATZ_H

#include "design/request.h"

enum { SG_NO_UNKNOWN = -1 };

/* A bounded step keeps this far inside, so that refining its digits cannot push it out. */
static const double SG_BOUND_MARGIN = 1e-5;

typedef struct {
    int op;
    sg_range range;
    int length;   /* of its list, written out */
    int copies;   /* 2 if it has a mirror image */
    bool is_rest; /* it makes its list sum to the total */
    char *text;   /* of an equal step or a held value, which the search leaves alone */
    int re, im;   /* the unknowns that are its parts, if any are */
    double complex *row;
} sg_coefficient;

typedef struct {
    int op;
    double complex *row, *gradient; /* the second is NULL if it has none */
} sg_ansatz_flow;

typedef struct {
    size_t unknowns, free_coefficients;
    bool nonreal, composes;
    sg_sub_solvers solvers;
    int highest_power; /* of the step, in any condition or error term */
    int nodes; /* of a Magnus scheme, whose steps are its weights and whose flows are its rows */
    sg_symmetry symmetry;
    double total; /* of each list: 1, or 0 in a processor */
    /* As in a scheme file: up to the centre, if there is a mirror. A gradient stands at the index
     * of its flow, and has no row if that flow has none. */
    sg_coefficient *typed, *gradients;
    size_t typed_count;
    size_t length;         /* of the typed list, once it is mirrored */
    sg_ansatz_flow *steps; /* that list: the flows, or a composition's steps */
    sg_ansatz_flow *flows; /* of one step, whatever the pattern */
    size_t flow_count;
    double complex **bounds; /* real rows that must not be negative */
    size_t bound_count;
} sg_ansatz;

sg_ansatz sg_ansatz_of(const sg_request *request);
sg_ansatz sg_processor_ansatz(const sg_request *request);
void sg_ansatz_free(sg_ansatz *ansatz);

double complex sg_affine_value(const sg_ansatz *ansatz, const double complex *row, const double *x);

/* Its `steps` or its `flows` at x. */
sg_flow_list sg_ansatz_steps(const sg_ansatz *ansatz, const double *x);
sg_flow_list sg_ansatz_flows(const sg_ansatz *ansatz, const double *x);
/* Sets x from a value for each typed coefficient, once each list is brought to the total. */
void sg_ansatz_assign(const sg_ansatz *ansatz, const sg_numeric_flow *typed, double *x);

#endif
