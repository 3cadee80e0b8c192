/* The times of an ensemble: its epochs, and which of them end at an output or a row of diagnostics.
 */
#ifndef SG_ENSEMBLE_SCHEDULE_H
#define SG_ENSEMBLE_SCHEDULE_H

#include "plan/plan.h"

typedef struct {
    double *knot; /* the start, and the end of each epoch */
    size_t epochs;
    /* The knots of the paths' tree of increments, whose own halving gives the others. */
    double *root;
    size_t roots;
    double *row_time; /* each is a knot, as each output time is */
    size_t rows;
    double shortest; /* no epoch is longer than both this and the time before it */
    int level;       /* under equal steps, each epoch has 2^level of them; otherwise -1 */
} sg_schedule;

/* Epochs double in length from `shortest` on, which may be infinite. It may leave the pool failed.
 */
sg_schedule sg_schedule_for(const sg_plan *plan, double shortest, sg_pool *pool);

#endif
