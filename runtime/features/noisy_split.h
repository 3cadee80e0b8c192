/* An equation with noise, as the operators of a split. */
#ifndef SG_FEATURES_NOISY_SPLIT_H
#define SG_FEATURES_NOISY_SPLIT_H

#include "equation/pde.h"

/* A noise is multiplicative if any of its terms reads a field. An additive one is modal if it
 * drives each mode of the linear terms on its own, as an Ornstein-Uhlenbeck process. */
typedef struct {
    sg_part drift; /* with Ito's correction, if the noise is taken as Stratonovich's */
    const sg_expr *additive[SG_MAX_FIELDS], *modal[SG_MAX_FIELDS];
    sg_part diffusion; /* the multiplicative terms, in which the noises stand as fields */
    /* The fields after a flow of `diffusion` over SG_STEP; or NULLs if that must be stepped. */
    const sg_expr *after[SG_MAX_FIELDS];
    const char *method; /* of that flow, for --explain; NULL if there is none */
    bool is_converted;  /* from Ito's calculus */
} sg_noisy_operator;

typedef struct {
    int operators;
    sg_noisy_operator op[SG_MAX_TERMS];
    bool is_langevin; /* the operators are a drift, a kick and an Ornstein-Uhlenbeck flow */
    bool is_users;
    double strong_order, weak_order; /* under a symmetric scheme */
} sg_noisy_split;

/* Takes the user's operators, or else groups the terms. With `operators` 0 it chooses how many.
 * `variance` has each noise's at a point, in unit time. */
sg_status sg_split_noisy(sg_forest *f, const sg_pde *pde, int operators, const double *variance,
                         sg_noisy_split *split, sg_failure *error);

/* The fields after a flow of the drift and the additive noises, if they are ordinary equations in
 * each of which the drift is a multiple of its own field. It has their exact law. */
bool sg_find_ornstein_uhlenbeck_flow(sg_forest *f, const sg_pde *pde, const sg_noisy_operator *op,
                                     const sg_expr **after);

/* The fields that a tree for each field reads, and those whose tree is not 0; as bits. */
uint32_t sg_fields_read(const sg_pde *pde, const sg_expr *const *tree);
uint32_t sg_fields_changed(const sg_pde *pde, const sg_expr *const *tree);

#endif
