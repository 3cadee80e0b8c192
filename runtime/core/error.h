/* Failures, as a status with a message. */
#ifndef SG_CORE_ERROR_H
#define SG_CORE_ERROR_H

#include "splitgen/solver.h"

/* Writes the message, unless `error` is NULL. */
__attribute__((format(printf, 2, 3))) void sg_explain(sg_failure *error, const char *format, ...);

/* Writes the message and gives the status, for `return SG_FAIL(...)`. */
#define SG_FAIL(error, status, ...) (sg_explain(error, __VA_ARGS__), (status))

#endif
