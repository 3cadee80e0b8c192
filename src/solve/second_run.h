/* Checks a 1D result against a second run of the same problem. */
#ifndef SG_SOLVE_SECOND_RUN_H
#define SG_SOLVE_SECOND_RUN_H

#include "solve/job.h"

/* Keeps job->u as output number `index`, if that is among those that are compared. */
void sg_keep_for_comparison(sg_job *job, size_t index);

/* The most that `run`, on this many cells, differs from the kept outputs, relative to the largest
 * |u|. NaN if that run fails or would take too long, and outside 1D. */
double sg_second_run(sg_job *job, sg_run run, size_t cells);

#endif
