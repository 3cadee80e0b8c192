/* Messages, each one line, and the exit statuses. Outside a scope they go to standard error. */
#ifndef SG_SUPPORT_DIAGNOSTIC_H
#define SG_SUPPORT_DIAGNOSTIC_H

#include "support/text.h"

enum {
    SG_EXIT_DONE = 0,
    SG_EXIT_FAILED = 1,  /* the claim is false, or the computation failed */
    SG_EXIT_UNUSABLE = 2 /* the input or the call cannot be used */
};

/* The name that starts each message. The string must outlive its use. */
void sg_set_program_name(const char *name);
const char *sg_program_name(void);

/* "PROGRAM: ..." */
void sg_error(const char *format, ...) SG_PRINTF(1, 2);
/* "PROGRAM: warning: ..." */
void sg_warning(const char *format, ...) SG_PRINTF(1, 2);
/* "FILE:LINE: ..." */
void sg_error_at(const char *file, int line, const char *format, ...) SG_PRINTF(3, 4);
/* An indented line that adds to the message before it. */
void sg_note(const char *format, ...) SG_PRINTF(1, 2);
/* A line as it is. */
void sg_report(const char *format, ...) SG_PRINTF(1, 2);

#endif
