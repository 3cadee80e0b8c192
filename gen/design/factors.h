/* A product of exponentials, each of whose coefficients is affine in the real unknowns. */
#ifndef SG_DESIGN_FACTORS_H
#define SG_DESIGN_FACTORS_H

#include "design/ansatz.h"

/* exp(x L), where L is the commutator of a Lyndon word. The empty word stands for a Strang step of
 * length x in the graded algebra. */
typedef struct {
    sg_word generator;
    double complex constant;
    sg_sub_solver solver; /* of an operator's flow */
    /* Unless this is 0, the factor is a term of a Hessian-free kick's error. The kick's b is the x
     * of the factor so many before it, and its c is minus the x after that. Its own x is
     * c^k/b^(k-1), for a generator of length 2k + 1. */
    int after_kick;
} sg_factor;

/* The x of a factor is its constant, plus weight * unknown for each of these. */
typedef struct {
    size_t factor, unknown;
    double complex weight;
} sg_dependence;

typedef struct {
    bool graded, nonreal;
    size_t unknowns;
    sg_factor *items;
    sg_dependence *dependences;
    size_t count, dependence_count;
    const sg_ansatz *magnus; /* lent; if there is one, its rows stand for the factors */
} sg_factors;

void sg_factors_free(sg_factors *factors);

void sg_factors_add(sg_factors *factors, sg_word generator, double complex constant);
/* Adds weight * unknown to the last factor. */
void sg_factors_depend(sg_factors *factors, size_t unknown, double complex weight);
void sg_factors_add_flows(sg_factors *factors, const sg_flow_list *flows);
/* The steps or the flows of an ansatz, whichever suit the algebra. */
void sg_factors_add_ansatz(sg_factors *factors, const sg_ansatz *ansatz);
/* All of another product, or its inverse; as it stands at x, unless that is NULL. */
void sg_factors_append(sg_factors *factors, const sg_factors *other, bool inverse, const double *x);

/* The coefficient of a word in a factor is this times its x to *power. */
double sg_share_in_factor(const sg_factor *factor, const sg_word *word, int *power);

/* These work on rows with an entry for each factor, whose imaginary parts start at `width`. The
 * first adds each factor's x to `values`. The second takes the derivatives by the terms of
 * Hessian-free kicks into those by their b and c. */
void sg_factors_evaluate(const sg_factors *factors, const double *x, double *values, size_t width);
void sg_factors_chain_kicks(const sg_factors *factors, const double *values, double *by_factor,
                            size_t width);

#endif
