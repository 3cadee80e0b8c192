/* splitsolve without its command line: from options to results. It prints nothing itself. Messages
 * go through support/diagnostic.h, and it ends early when sg_interrupted() says so. */
#ifndef SG_SOLVE_SOLVE_H
#define SG_SOLVE_SOLVE_H

#include "solve/layout.h"
#include "solve/options.h"
#include "solve/sampled.h"

#include <signal.h>

/* Of a run, or of one member of a sweep. What is not known is NaN. */
typedef struct {
    size_t member;
    int status; /* an exit status; what follows is of the part before any failure */
    char scheme[256];
    bool scheme_was_chosen, checked, stopped;
    double steps, time, seconds, error_estimate, transforms, cpu_seconds, runs, minima,
        trusted_until, mean_error, standard_error;
    double whole_seconds; /* of planning and all runs, by the clock */
    sg_sampled sampled;
    size_t rows;
    const double *diagnostics;    /* a row is t, and then each diagnostic */
    double diagnostic_error[128]; /* as many as 64 complex ones need */
} sg_summary;

/* Any member may be NULL. The calls come in order, on the caller's thread and on every rank, and
 * what they are shown lasts until they return. */
typedef struct {
    /* As for sg_record_add. */
    void (*output)(void *ctx, const sg_layout *layout, size_t member, double t,
                   const double *const *fields);
    void (*summary)(void *ctx, const sg_layout *layout, const sg_summary *summary);
    void (*explanation)(void *ctx, const char *plan); /* all that --explain gives */
    void *ctx;
    bool shows_progress;
    /* Once this is not 0, a run stops. It saves any checkpoint, and writes any finished answer. */
    const volatile sig_atomic_t *told_to_stop;
    volatile sig_atomic_t *answer_waits; /* is kept at 1 while there is such an answer */
} sg_solve_listener;

/* Gives an exit status, the same on every rank. */
int sg_solve(const sg_solve_options *options, const sg_solve_listener *listener);

#endif
