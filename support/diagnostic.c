/* Messages, for the scope or else the console. Nothing here allocates, so it can report that memory
 * ran out. */
#include "support/diagnostic.h"

#include "support/console.h"
#include "support/scope.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST_MESSAGE = 8192 };

static const char *program_name = "splitgen";

void sg_set_program_name(const char *name)
{
    program_name = name;
}

const char *sg_program_name(void)
{
    const sg_scope *scope = sg_scope_current();
    return scope ? scope->program : program_name;
}

/* Ends the line that `message` starts, and passes it on. */
SG_PRINTF(2, 0) static void finish(char *message, const char *format, va_list arguments)
{
    size_t used = strlen(message);
    vsnprintf(message + used, LONGEST_MESSAGE - used, format, arguments);
    /* Messages quote users' files, which must not get to steer the terminal. */
    for (char *c = message; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\x7F')
            *c = ' ';
    const sg_scope *scope = sg_scope_current();
    if (scope)
        scope->listen(scope->context, message);
    else
        sg_console_report(message);
}

#define FINISH(message, format)                                                                    \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        finish(message, format, arguments);                                                        \
        va_end(arguments);                                                                         \
    } while (0)

void sg_error(const char *format, ...)
{
    char message[LONGEST_MESSAGE];
    snprintf(message, sizeof message, "%s: ", sg_program_name());
    FINISH(message, format);
}

void sg_warning(const char *format, ...)
{
    char message[LONGEST_MESSAGE];
    snprintf(message, sizeof message, "%s: warning: ", sg_program_name());
    FINISH(message, format);
}

void sg_error_at(const char *file, int line, const char *format, ...)
{
    char message[LONGEST_MESSAGE];
    snprintf(message, sizeof message, "%s:%d: ", file, line);
    FINISH(message, format);
}

void sg_note(const char *format, ...)
{
    char message[LONGEST_MESSAGE] = "  ";
    FINISH(message, format);
}

void sg_report(const char *format, ...)
{
    char message[LONGEST_MESSAGE] = "";
    FINISH(message, format);
}
