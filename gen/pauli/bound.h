/* A rigorous bound on the error of a product formula for a Pauli sum, from commutators alone. */
#ifndef SG_PAULI_BOUND_H
#define SG_PAULI_BOUND_H

#include "pauli/pauli.h"
#include "rank/spread.h"

/* The nested commutators of a sum's terms, found as far as they are needed. No scheme enters. */
typedef struct sg_commutators sg_commutators;

/* The sum must outlive them. */
sg_commutators *sg_commutators_new(const sg_pauli_sum *sum);
void sg_commutators_free(sg_commutators *commutators);

/* For each K up to `depth`, one step of length h errs by at most the integral from 0 to h of
 * remainder[K] t^K + the sum of defect[k] t^k over k < K. */
typedef struct {
    int depth;
    bool is_loose; /* the limit on work kept it from the commutators of its order */
    double defect[SG_MAX_ORDER + 2], remainder[SG_MAX_ORDER + 3];
} sg_bound;

/* Gives NULL, or why the scheme has no bound. */
const char *sg_bound_of(sg_bound *bound, sg_commutators *commutators, const sg_spread *spread);

/* On the spectral norm of the error, after so many steps to `time`. */
double sg_bound_after(const sg_bound *bound, double time, long steps);

#endif
