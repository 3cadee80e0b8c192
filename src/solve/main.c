/* splitsolve and splitsolve-mpi: the command line, signals and standard output. */
#include "common/results.h"
#include "solve/libraries/loader.h"
#include "solve/memory.h"
#include "solve/summary.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"
#include "support/flags.h"
#include "support/program.h"

#include <string.h>

static volatile sig_atomic_t told_to_stop, answer_waits;

static void print_help(void)
{
    const char *start = sg_world_cluster() ? "mpirun -n 4 " : "", *name = sg_program_name();
    printf(
        "Usage: %s PROBLEM.lua [FLAG...]\n"
        "Solves the equations in a short Lua file to a tolerance, and checks the result%s.\n\n"
        "  --tol E            for an error of E times each field's largest modulus; the\n"
        "                     default is 1e-8, or 1e-3 with `noises`\n"
        "  --no-check         make one run only, with steps sized for the tolerance\n"
        "  --steps N          split, in N equal steps, instead\n"
        "  --scheme NAME      split with one from `splitgen list`, or with a FILE.lua\n"
        "  --set NAME=V       change a parameter; V,V,... or FROM:STEP:TO makes a sweep\n"
        "  --samples N        give means over N random paths, with their standard errors\n"
        "  --explain          print the plan, and solve nothing\n"
        "  --output FILE      save the fields at the problem's times, as .csv, .h5 or .nc\n"
        "  --diagnostics FILE\n"
        "                     save the problem's diagnostics, as .csv\n"
        "  --plot FILE        draw them, as .png, .svg or .pdf; or a movie, as .gif or .mp4\n"
        "  --show LIST        what to draw, as in \"u,u_x,sqrt(u^2+v^2),spectrum(u),energy\"\n"
        "  --axes LIST        the axes' names in pictures, as in \"x (m),time (s)\"\n"
        "  --json             print the summary as one JSON object\n"
        "  --threads N        share the work among N threads\n"
        "  --reproducible     give the same bits in every run, at some cost in speed\n"
        "  --checkpoint FILE  save the run as it goes; SIGTERM and SIGUSR1 save and stop it\n"
        "  --checkpoint-every SECONDS\n"
        "                     the longest wait between checkpoints; the default is 600\n"
        "  --resume FILE      carry on from a checkpoint, perhaps to later times\n"
        "  --help, --version\n\n"
        "A problem file:\n"
        "  return problem {\n"
        "%s"
        "    times = {0.5, 1},\n"
        "  }\n\n"
        "Example:\n  %s%s burgers.lua --set nu=0.2 --output u.%s --plot u.png\n",
        name, *start ? ",\non MPI ranks" : "",
        *start
            ? "    domain = {{0, \"2*pi\"}, {0, \"2*pi\"}}, grid = 256, parameters = {nu = 0.1},\n"
              "    equations = {\"u_t = -u*(u_x + u_y) + nu*lap(u)\"},\n"
              "    initial = \"sin(x)*cos(y)\",\n"
            : "    domain = {0, \"2*pi\"}, grid = 256, parameters = {nu = 0.1},\n"
              "    equations = {\"u_t = -u*u_x + nu*u_xx\"},\n"
              "    initial = \"sin(x)\",\n",
        start, name, *start ? "nc" : "csv");
}

/* Sets *answered after --help or --version. */
static bool read_command_line(int argc, char **argv, sg_solve_options *options, bool *answered)
{
    enum { FIRST_FLAG = 256 };
    struct option flags[SG_SOLVE_FLAGS + 3] = {{"help", no_argument, NULL, 'h'},
                                               {"version", no_argument, NULL, 'v'}};
    for (int i = 0; i < SG_SOLVE_FLAGS; i++)
        flags[2 + i] = (struct option){
            sg_solve_flags[i].name, sg_solve_flags[i].takes_value ? required_argument : no_argument,
            NULL, FIRST_FLAG + i};
    for (int found; (found = sg_flag_next(argc, argv, ":h", flags)) != -1;) {
        *answered = found == 'h' || found == 'v';
        if (*answered && sg_world_rank() == 0)
            (found == 'h' ? print_help : sg_print_version)();
        if (*answered)
            return true;
        if (found < FIRST_FLAG ||
            !sg_solve_option_set(options, sg_solve_flags[found - FIRST_FLAG].name, optarg))
            return false;
    }
    if (argc - optind > 1)
        sg_error("expected one problem file, but got more; see --help");
    options->problem = argv[optind];
    return argc - optind <= 1;
}

static void note_signal(int number)
{
    (void)number;
    told_to_stop = 1;
}

/* The first interrupt during a check gives up only the check. */
static bool defers_interrupt(void)
{
    bool defers = answer_waits && !told_to_stop;
    told_to_stop |= defers;
    return defers;
}

static void catch_stop_signals(void)
{
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGUSR1, &action, NULL);
}

static void print_summary(void *ctx, const sg_layout *layout, const sg_summary *summary)
{
    const sg_solve_options *options = ctx;
    sg_text text = {0};
    if (sg_world_rank() > 0 || (summary->status && layout->parameter_count == 0))
        return;
    if (options->json) {
        sg_json_print(sg_summary_json(layout, summary));
        return;
    }
    sg_summary_lines(layout, summary, &text);
    fputs(text.data, stdout);
    fflush(stdout);
    sg_text_free(&text);
}

static void print_explanation(void *ctx, const char *plan)
{
    const sg_solve_options *options = ctx;
    if (sg_world_rank() > 0)
        return;
    if (options->json) {
        json_t *object = json_object();
        sg_json_string(object, "plan", plan);
        sg_json_print(object);
    } else {
        printf("%s%s", plan, *plan && plan[strlen(plan) - 1] == '\n' ? "" : "\n");
    }
}

int main(int argc, char **argv)
{
    sg_memory_start();
    sg_world_start(&argc, &argv);
    sg_program_start(argv[0]);
    sg_libraries_skip_cleanup();
    sg_solve_options options = {0};
    bool answered = false, usable = read_command_line(argc, argv, &options, &answered);
    int status = sg_world_agree(usable ? SG_EXIT_DONE : SG_EXIT_UNUSABLE);
    sg_program_may_defer(defers_interrupt);
    if (options.checkpoint)
        catch_stop_signals();
    if (!status && !answered)
        status = sg_solve(&options, &(sg_solve_listener){.summary = print_summary,
                                                         .explanation = print_explanation,
                                                         .ctx = &options,
                                                         .shows_progress = sg_world_rank() == 0,
                                                         .told_to_stop = &told_to_stop,
                                                         .answer_waits = &answer_waits});
    status = sg_program_finish(status);
    sg_world_finish();
    return status;
}
