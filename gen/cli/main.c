/* splitgen: finds the command, and answers --help and --version for all of them. */
#include "cli/commands.h"

#include "cli/library.h"
#include "support/memory.h"
#include "support/program.h"

#include <mpfr.h>
#include <stdlib.h>
#include <string.h>

static const sg_command *const commands[] = {
    &sg_check_command,      &sg_emit_command,    &sg_list_command, &sg_show_command,
    &sg_conditions_command, &sg_measure_command, &sg_rank_command, &sg_table_command,
    &sg_refine_command,     &sg_design_command,  &sg_bench_command};

bool sg_one_scheme_given(int argc, char **argv)
{
    if (argc - optind != 1)
        sg_error("%s takes one scheme, a file or a catalogue name, but got %d; see `splitgen %s "
                 "--help`",
                 argv[0], argc - optind, argv[0]);
    return argc - optind == 1;
}

static void print_help(FILE *stream)
{
    fputs("Usage: splitgen COMMAND [ARGUMENT...]\n\n"
          "Verifies splitting schemes against their order conditions, and writes them as code.\n\n",
          stream);
    for (size_t i = 0; i < SG_COUNT(commands); i++)
        fprintf(stream, "  %-12s%s\n", commands[i]->name, commands[i]->summary);
    fputs(
        "\nEach command has --help and --version. The exit status is 0 when done, 1 if a claim is\n"
        "false or a computation fails, and 2 if the input or the call is unusable.\n\n"
        "Example:\n  splitgen emit ml62 -o sg_ml62.h\n",
        stream);
}

static bool has_flag(int argc, char **argv, const char *flag)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
        if (strcmp(argv[i], flag) == 0)
            return true;
    return false;
}

static int refuse_command(const char *typed)
{
    const char *names[SG_COUNT(commands) + 1] = {0};
    for (size_t i = 0; i < SG_COUNT(commands); i++)
        names[i] = commands[i]->name;
    const char *meant = sg_closest(typed, names);
    if (meant)
        sg_error("unknown command '%s'; did you mean %s?", typed, meant);
    else
        sg_error("unknown command '%s'; `splitgen --help` lists the commands", typed);
    return SG_EXIT_UNUSABLE;
}

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return SG_EXIT_UNUSABLE;
    }
    const sg_command *command = NULL;
    for (size_t i = 0; i < SG_COUNT(commands); i++)
        if (strcmp(argv[1], commands[i]->name) == 0)
            command = commands[i];
    bool wants_help = has_flag(argc, argv, "--help") || has_flag(argc, argv, "-h");
    if (has_flag(argc, argv, "--version"))
        sg_print_version();
    else if (wants_help && command)
        fputs(command->help, stdout);
    else if (wants_help || strcmp(argv[1], "help") == 0)
        print_help(stdout);
    else
        return command ? command->run(argc - 1, argv + 1) : refuse_command(argv[1]);
    return SG_EXIT_DONE;
}

static void *allocate(size_t size)
{
    return sg_realloc(NULL, size, 1);
}

static void *reallocate(void *block, size_t old_size, size_t size)
{
    (void)old_size;
    return sg_realloc(block, size, 1);
}

int main(int argc, char **argv)
{
    sg_program_start(argv[0]);
    /* GMP's own allocator would abort. */
    mp_set_memory_functions(allocate, reallocate, NULL);
    int status = dispatch(argc, argv);
    sg_cli_gen_free();
    mpfr_free_cache();
    return sg_program_finish(status == SG_GEN_NO_MEMORY ? SG_EXIT_FAILED : status);
}
