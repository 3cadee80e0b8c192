/* The runtime library: solves a problem with a generated scheme. It never prints or exits.
 * A solver serves one thread at a time; different solvers are independent. */
#ifndef SG_SOLVER_H
#define SG_SOLVER_H

#include "problem.h"
#include "step.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    SG_OK,
    SG_PAUSED,      /* a callback asked for it */
    SG_UNUSABLE,    /* the problem or the run is ill-formed, or past a limit */
    SG_UNSUITED,    /* the scheme takes steps that an operator cannot */
    SG_NO_MEMORY,   /* an allocation failed */
    SG_BLOWUP,      /* the solution is no longer finite, or the step has shrunk to nothing */
    SG_UNREACHABLE, /* the tolerance needs more steps than the limit */
    SG_FAILED       /* a function of the problem, or a library, reported an error */
} sg_status;

/* Filled in with the cause whenever the status is not SG_OK or SG_PAUSED. May be NULL. */
typedef struct {
    char message[512];
} sg_failure;

/* How far a run has come. Zeros start a run; what a paused run left carries it on. */
typedef struct {
    double t;
    size_t outputs; /* how many of the times are done */
    long steps, rejected;
    long flows[SG_MAX_TERMS];
    double error_estimate; /* under a tolerance: the sum over the steps, relative to max |u| */
    double unresolved;     /* the most seen at the grid's finest scale, relative to max |u| */
    long shocks;           /* advection flows so long that they formed a shock */
    double next_step, trend, floor; /* the controller's memory */
} sg_progress;

typedef struct {
    double start;
    const double *times; /* increasing, and none before `start` */
    size_t count;
    long steps;       /* equal steps, shared among the intervals between the times; or 0, and */
    double tolerance; /* a bound on the error in the max norm, relative to max |u| */
    long limit;       /* of steps under a tolerance; 0 means a million */
    double scale;     /* stands in for max |u| while that is smaller, as in a start from rest */
    /* Either may be NULL. A result other than 0 pauses the run. */
    int (*output)(void *ctx, const sg_progress *progress, const double *u); /* at each time */
    int (*observe)(void *ctx, const sg_progress *progress); /* every step, or every few */
    void *ctx;
} sg_run;

typedef struct sg_solver sg_solver;

/* The scheme, and whatever the problem points to, must outlive the solver. */
sg_status sg_solver_create(const sg_problem *problem, const sg_scheme *scheme, int threads,
                           sg_solver **solver, sg_failure *error);

/* Advances the field u. Whatever the status, u is then the solution at progress->t. */
sg_status sg_solver_run(sg_solver *solver, const sg_run *run, double *u, sg_progress *progress,
                        sg_failure *error);

void sg_solver_free(sg_solver *solver);

#ifdef __cplusplus
}
#endif

#endif
