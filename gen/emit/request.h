/* The flags of `splitgen emit` that shape the text. The command and the library both read them
 * here. */
#ifndef SG_EMIT_REQUEST_H
#define SG_EMIT_REQUEST_H

#include "emit/target.h"

/* Starts as {0}. */
typedef struct {
    int target, precision;
    bool precision_given, any_operators;
    sg_sub_solvers solvers; /* for the caller to apply to the scheme */
} sg_emit_request;

/* `flag` has no dashes in front, and a switch has a NULL value. Reports what it cannot use. */
bool sg_emit_request_set(sg_emit_request *request, const char *flag, const char *value);
/* Reports flags that do not go together. */
bool sg_emit_request_is_sound(const sg_emit_request *request);

/* sg_emit, as a sound request asks. */
int sg_emit_requested(sg_text *out, const sg_checked *scheme, const sg_emit_request *request);

#endif
