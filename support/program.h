/* How every program starts and ends. */
#ifndef SG_SUPPORT_PROGRAM_H
#define SG_SUPPORT_PROGRAM_H

#include <stdbool.h>

/* Names the program in messages, by the last part of `path`. From here on a closed pipe or a file
 * size limit is a write error, and an interrupt is reported and removes unfinished outputs. */
void sg_program_start(const char *path);

/* Says how far the work has come, such as "t = 3 of 10", for the message of an interrupt. */
void sg_program_reached(const char *place);

/* An interrupt waits for sg_program_finish if `ask` says so. That is called in a signal handler. */
void sg_program_may_defer(bool (*ask)(void));

/* The status to exit with: `status`, or a reported failure if standard output was not written. */
int sg_program_finish(int status);

/* The answer to --version. */
void sg_print_version(void);

/* The folder of the running executable, for the caller to free; or NULL if that is unknown. */
char *sg_program_folder(void);

#endif
