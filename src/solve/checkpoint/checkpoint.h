/* Checkpoints: a simulation's records, with the flags and the fingerprint of its run. Every rank
 * makes each call. Those that give an exit status give all the same one, and report any failure. */
#ifndef SG_SOLVE_CHECKPOINT_CHECKPOINT_H
#define SG_SOLVE_CHECKPOINT_CHECKPOINT_H

#include "solve/options.h"

#include <splitgen/simulation.h>

typedef struct sg_checkpoint sg_checkpoint;

/* Checks the whole file, of any format. Close it whatever the result; NULL is allowed there. */
int sg_checkpoint_open(const char *path, sg_checkpoint **checkpoint);
void sg_checkpoint_close(sg_checkpoint *checkpoint);

/* Gives the options the scheme, the steps or tolerance and the shown formulas of that run, unless
 * they conflict. */
int sg_checkpoint_adopt_settings(const sg_checkpoint *checkpoint, sg_solve_options *options);

/* Refuses a problem that differs by more than later times, or a scheme whose file has changed. */
int sg_checkpoint_match(sg_checkpoint *checkpoint, sg_input *input, uint64_t scheme_hash);

/* An sg_record_reader, whose context is the checkpoint. */
int sg_checkpoint_read(void *ctx, const char *tag, size_t *length, size_t first, size_t count,
                       double *values);

/* Replaces the file that the options name. */
int sg_checkpoint_save(const sg_solve_options *options, uint64_t scheme_hash, sg_input *input,
                       sg_simulation *simulation);

#endif
