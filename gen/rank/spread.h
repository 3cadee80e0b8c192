/* A scheme's flows on a problem's operators: as they stand, or as sweeps through any number. */
#ifndef SG_RANK_SPREAD_H
#define SG_RANK_SPREAD_H

#include "analyse/numeric_form.h"
#include "load/checked.h"

/* `flow` has the numbers, and says if it is a bracket's. Otherwise it is one of operator `op`. */
typedef struct {
    int op;
    const sg_numeric_flow *flow;
} sg_spread_flow;

typedef struct {
    sg_spread_flow *flows;
    size_t count;
    double complex weight;
} sg_spread_term;

typedef struct {
    const sg_checked *scheme;
    int operators;
    sg_spread_term *terms, before, after; /* the last two are the processor and its inverse */
    size_t count;
    double stages; /* of a step, as sg_cost counts them */
    sg_numeric_form form;
    sg_numeric_flow *inverse;
} sg_spread;

/* NULL, or why the scheme cannot run on so many operators, to follow its name. */
const char *sg_obstacle_to_spreading(const sg_checked *scheme, int operators);

/* The scheme must outlive it. */
sg_spread sg_spread_of(const sg_checked *scheme, int operators);
void sg_spread_free(sg_spread *spread);

/* What n steps cost is `once` + n `per_step`. */
typedef struct {
    double once, per_step;
} sg_tariff;

/* Counts the calls of a generated stepper, each at its operator's price; NULL prices are all 1. A
 * gradient costs its operator again, and a bracket the sum of its letters. If it `projects`, no
 * flows merge between steps, and a processor runs around each. */
sg_tariff sg_tariff_of(const sg_spread *spread, const double *prices, bool projects);

static inline double sg_cost_of_steps(sg_tariff tariff, long steps)
{
    return tariff.once + (double)steps * tariff.per_step;
}

#endif
