/* One run of splitsolve. */
#ifndef SG_SOLVE_JOB_H
#define SG_SOLVE_JOB_H

#include "solve/input/input.h"
#include "solve/options.h"

enum { SG_MOST_KEPT = 8 };

typedef struct {
    sg_solve_options options;
    sg_input *input;
    sg_blueprint blueprint;
    const sg_scheme *scheme;
    sg_solver *solver;
    const sg_grid *grid;
    size_t width;    /* doubles in a value of the field */
    double *u;       /* this process's share of it */
    double *initial; /* in 1D, where a run is cheap enough to repeat; or else NULL */
    sg_run run;      /* without callbacks */
    sg_progress progress;
    double seconds;    /* spent in stepping, by the clock */
    double largest;    /* |u| at the start or at an output */
    double roughness;  /* between walls: the outputs' largest fourth difference, relative to |u| */
    double grid_error; /* once the run is over */
    double *kept[SG_MOST_KEPT]; /* in 1D, some outputs, for a second run to be compared with */
} sg_job;

static inline size_t sg_job_bytes(const sg_job *job)
{
    return job->grid->points * job->width * sizeof(double);
}

/* choice.c: the scheme that the options name, or else the best that suits; or reports why not. */
const sg_scheme *sg_choose_scheme(const sg_job *job);

/* footprint.c: whether the job's arrays will fit in memory. Reports it if not. */
bool sg_job_fits(const sg_job *job);

/* course.c: runs the job from its start or its checkpoint, and gives an exit status. */
int sg_job_run(sg_job *job);

#endif
