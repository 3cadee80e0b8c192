/* A way to solve a benchmark problem, ours or a peer's. */
#ifndef SG_RACE_CONTENDER_H
#define SG_RACE_CONTENDER_H

#include "problems/case.h"

typedef struct contender contender;
struct contender {
    const char *name;
    bool by_tolerance; /* otherwise by equal steps */
    int variant;
    /* Whatever does not depend on the data is done here, and is not timed. */
    void *(*open)(const contender *self, const sg_case *problem);
    /* Integrates from problem->initial into u, and gives the CPU seconds, or NaN if it failed. */
    double (*run)(void *ctx, long steps, double tolerance, double *u);
    void (*close)(void *ctx);
};

/* ours.c */
contender catalogue_contender(const char *scheme, bool by_tolerance);

/* etdrk4.c */
extern const contender etdrk4, etdrk4_about_the_mean;

/* cvode.c and splitting_step.c. Each count is 0 if this build's SUNDIALS lacks that solver. */
extern const contender cvode[], splitting_steps[];
extern const size_t cvode_count, splitting_step_count;
extern const char sundials_version[];

#endif
