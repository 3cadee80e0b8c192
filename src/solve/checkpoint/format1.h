/* Checkpoints of format 1, which release 0.1 wrote. */
#ifndef SG_SOLVE_CHECKPOINT_FORMAT1_H
#define SG_SOLVE_CHECKPOINT_FORMAT1_H

#include "solve/checkpoint/archive.h"

/* What every format keeps of the command that wrote it. */
typedef struct {
    char scheme[PATH_MAX]; /* "" if the planner chose */
    long steps;
    double tolerance;
    bool reproducible, no_check;
    uint64_t problem_hash, scheme_hash;
} sg_saved_settings;

bool sg_is_format1(const char magic[SG_MAGIC_BYTES]);

/* Checks an open file, and lists what it holds under the library's tags. Gives NULL, or why it
 * cannot be used. Every rank calls it. */
const char *sg_format1_scan(sg_archive *archive, sg_saved_settings *settings);

#endif
