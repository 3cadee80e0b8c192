/* The sums of fields that ordinary equations keep constant, as a network of reactions does its
 * atoms. They are the left null space of the stoichiometric matrix. And the fields that stay
 * positive. */
#ifndef SG_FEATURES_INVARIANTS_H
#define SG_FEATURES_INVARIANTS_H

#include "equation/pde.h"

typedef struct {
    int count;
    uint32_t fields;   /* a bit for each that is in one */
    uint32_t positive; /* a bit for each that mass action keeps from passing through 0 */
    double weight[SG_MAX_FIELDS][SG_MAX_FIELDS]; /* of each field, in each invariant */
} sg_invariants;

/* Only real fields are in them. It may fail the pool. */
void sg_find_invariants(sg_pool *pool, const sg_pde *pde, const sg_expr *const *rate,
                        sg_invariants *found);

#endif
