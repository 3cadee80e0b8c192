/* Failures, as a status with a message. */
#include "core/error.h"

#include <stdarg.h>
#include <stdio.h>

void sg_explain(sg_failure *error, const char *format, ...)
{
    if (!error)
        return;
    va_list args;
    va_start(args, format);
    vsnprintf(error->message, sizeof error->message, format, args);
    va_end(args);
}
