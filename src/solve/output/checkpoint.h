/* Checkpoints. One file holds a run's settings, its outputs so far and its field, laid out alike
 * for any number of ranks. Every rank makes each call, and gets the same exit status. */
#ifndef SG_SOLVE_OUTPUT_CHECKPOINT_H
#define SG_SOLVE_OUTPUT_CHECKPOINT_H

#include "solve/job.h"

/* This rank's share of the outputs so far, in a nameless file beside the checkpoint. */
typedef struct {
    FILE *stream;
} sg_spool;

int sg_spool_open(sg_spool *spool, const sg_job *job);
int sg_spool_add(sg_spool *spool, const sg_job *job);
void sg_spool_close(sg_spool *spool);

/* Replaces the file that --checkpoint names. */
int sg_checkpoint_save(const sg_job *job, const sg_spool *spool);

/* Checks that the file of --resume belongs to the job's problem and agrees with its flags, and
 * takes the scheme and the steps or tolerance from it. */
int sg_checkpoint_adopt_settings(sg_job *job);

/* Restores the job's field and progress. Each earlier output passes through job->u on the way, and
 * is handed to `replay`, which gives an exit status. */
int sg_checkpoint_restore(sg_job *job, int (*replay)(void *ctx), void *ctx);

#endif
