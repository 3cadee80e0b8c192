/* Runs the trials of an ensemble. Its paths are dealt out to the processes and their threads, and
 * each process adds its own in order, so that the threads change no sum. */
#ifndef SG_ENSEMBLE_ENSEMBLE_H
#define SG_ENSEMBLE_ENSEMBLE_H

#include "ensemble/columns.h"

/* Start from zeros, a plan and the setup of its first grid. */
typedef struct {
    const sg_plan *plan;
    sg_setup setup;
    sg_trial trial[SG_MAX_TRIALS]; /* those that have ended, and then the present one */
    int trials;
    sg_moments moments; /* of the present one, or else of the last */
    sg_schedule schedule;
    sg_sample_brief brief;

    sg_pool pool, grid_pool;
    sg_sampler *sampler;
    int threads;
    double refinements; /* of the samplers' grid */
    double transforms;
} sg_ensemble;

/* Every process makes these calls, and gets the same status. */

/* Refuses a problem that cannot be sampled, and fills in the schedule and the brief. */
sg_status sg_ensemble_plan(sg_ensemble *self, sg_failure *error);

/* Makes this the present trial, which keeps the last one's moments if some of its paths are done.
 */
sg_status sg_begin_trial(sg_ensemble *self, sg_trial trial, sg_failure *error);

/* Runs a few more of its paths. */
sg_status sg_advance_trial(sg_ensemble *self, sg_failure *error);

/* Once all are done: pools the moments, judges them, and files the trial. */
sg_status sg_end_trial(sg_ensemble *self, sg_failure *error);

void sg_ensemble_free(sg_ensemble *self);

/* The layout of one whole output. */
static inline const sg_frames *sg_frames_of(const sg_ensemble *self)
{
    return &self->sampler->run->record.outputs;
}

#endif
