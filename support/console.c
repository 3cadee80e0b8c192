/* A program's messages go to standard error, and it exits when memory runs out. */
#include "support/console.h"

#include "support/diagnostic.h"

#include <stdio.h>
#include <stdlib.h>

void sg_console_report(const char *line)
{
    fflush(stdout);
    fprintf(stderr, "%s\n", line);
}

void sg_console_give_up(void)
{
    sg_error("out of memory");
    exit(SG_EXIT_FAILED);
}
