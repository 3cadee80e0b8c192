/* How far a result can be trusted. Errors are relative to the largest |u|. */
#ifndef SG_SOLVE_ACCURACY_H
#define SG_SOLVE_ACCURACY_H

#include "solve/job.h"

/* Takes note of the size and the roughness of the field in job->u. */
void sg_accuracy_observe(sg_job *job);

/* A problem that is driven from rest has no size yet to measure errors by. This finds one for
 * job->run in a few rough steps, and leaves the initial field in job->u as it was. */
void sg_find_scale(sg_job *job);

/* The error that the steps of a finished run made, or NaN if there is no telling. In 1D it runs the
 * job again, more roughly, which also shows errors that the equation itself has amplified. */
double sg_stepping_error(sg_job *job);

/* The error that the grid of a finished run made. Between walls it runs the job on half of it. */
double sg_grid_error(sg_job *job);

/* Whether job->grid_error is enough to matter. */
bool sg_grid_falls_short(const sg_job *job);

/* Warns of such a grid, with one that would do, and of steps long enough to form shocks. */
void sg_warn_of_resolution(const sg_job *job);

#endif
