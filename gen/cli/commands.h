/* The commands of splitgen. Each gets its own name as argv[0], and gives the exit status. */
#ifndef SG_CLI_COMMANDS_H
#define SG_CLI_COMMANDS_H

#include "support/diagnostic.h"
#include "support/flags.h"

#include <jansson.h>
#include <stdio.h>

typedef struct {
    const char *name, *summary;
    const char *help; /* usage, flags and an example */
    int (*run)(int argc, char **argv);
} sg_command;

extern const sg_command sg_check_command, sg_emit_command, sg_list_command, sg_show_command,
    sg_refine_command, sg_design_command, sg_bench_command, sg_measure_command, sg_table_command,
    sg_conditions_command, sg_rank_command;

/* Reports it unless just one argument is left after the flags. */
bool sg_one_scheme_given(int argc, char **argv);

void sg_print_json_line(const json_t *object);

#endif
