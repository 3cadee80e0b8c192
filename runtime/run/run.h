/* One self-contained run, from a setup to a report. It can pause, and it changes its resolution as
 * the solution asks. */
#ifndef SG_RUN_RUN_H
#define SG_RUN_RUN_H

#include "plan/plan.h"
#include "run/record.h"

/* What the search for a ground state has shown. */
typedef struct {
    double minima; /* of the energy */
    double error;  /* along a valley that is too soft to descend, where no check sees it */
    bool is_soft;
} sg_ground_findings;

typedef struct sg_active_run sg_active_run;

/* What the runs of one simulation share. */
typedef struct {
    const sg_plan *plan;
    sg_status (*notify)(void *ctx, double t); /* between steps; or NULL */
    void *ctx;
    bool keeps_state; /* at the end of a run, which may be carried on to later times */
    /* The last that an answer found. Later searches start from it, and so find the same one. */
    sg_stored_state ground_state;
    sg_ground_findings ground;
    sg_active_run *active; /* the run that is stepping; or NULL */
    double transforms;
} sg_run_context;

/* Takes the record over, and compares the run with `answer` unless that is NULL. Close the run
 * whatever the status. */
sg_status sg_run_open(sg_run_context *context, sg_record *record, const sg_record *answer,
                      sg_active_run **made, sg_failure *error);

/* Steps until the run has ended, or has done this much work. A failure of the steps themselves is
 * an ending, and gives SG_OK. */
sg_status sg_run_on(sg_active_run *run, double work, sg_failure *error);

sg_record *sg_run_record(sg_active_run *run);

/* Between two steps: brings the record's state up to date. */
sg_status sg_run_keep_state(sg_active_run *run, sg_failure *error);

/* Gives the record back, or frees it if `record` is NULL. The run may be NULL. */
void sg_run_close(sg_active_run *run, sg_record *record);

/* race.c: tries the plan's other candidates against a run that has just been opened, and leaves the
 * cheapest in its place. */
sg_status sg_race(sg_run_context *context, sg_active_run **leader, sg_failure *error);

/* stored.c: empty frames, which go to a file if they would be large. */
sg_frames sg_new_outputs(const sg_plan *plan, const size_t *shape);
sg_frames sg_new_state(const sg_plan *plan, const size_t *shape);

#endif
