/* Compiling a program against libsplitgen_bench, and becoming it. */
#ifndef SG_CLI_COMPILED_H
#define SG_CLI_COMPILED_H

#include "support/text.h"

/* Compiles `source` with $CC, or cc, and replaces this process by the result, leaving no file
 * behind. It returns only after reporting a failure, with the exit status. */
int sg_run_compiled(const sg_text *source, char *const *argv);

#endif
