/* Child processes, never through a shell. */
#ifndef SG_SUPPORT_PROCESS_H
#define SG_SUPPORT_PROCESS_H

#include <stdbool.h>
#include <stdio.h>

/* A child's standard streams. It shares ours where one is NULL. */
typedef struct {
    FILE *in, *out, *err;
} sg_streams;

/* Runs argv[0], found on PATH, and waits. An input stream is rewound first. Gives the child's exit
 * status, 128 + the signal that ended it, or -1 with errno set if it could not be started. */
int sg_process_run(const char *const *argv, sg_streams streams);

/* Whether a program of this name is on PATH. */
bool sg_process_can_run(const char *name);

#endif
