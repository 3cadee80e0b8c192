/* splitgen show */
#include "cli/commands.h"

#include "api/handle.h"
#include "cli/library.h"
#include "cli/stability_plot.h"
#include "common/gnuplot.h"

typedef struct {
    sg_flag_list flags; /* for the library */
    const char *plot;
} request;

static bool read_flags(int argc, char **argv, request *r)
{
    static const struct option options[] = {
        {"json", no_argument, NULL, 'j'},           {"latex", no_argument, NULL, 'l'},
        {"degrees", required_argument, NULL, 'd'},  {"plot", required_argument, NULL, 'p'},
        {"solver", required_argument, NULL, 's'},   {"cost", required_argument, NULL, 'c'},
        {"sampling", required_argument, NULL, 'h'}, {0}};
    for (int flag; (flag = sg_flag_next(argc, argv, ":", options)) != -1;)
        if (flag == '?' || (flag == 'p' && !sg_plot_path_is_usable(optarg)))
            return false;
        else if (flag == 'p')
            r->plot = optarg;
        else
            sg_flag_list_add(&r->flags, options, flag);
    return sg_one_scheme_given(argc, argv);
}

static int run(int argc, char **argv)
{
    request r = {0};
    sg_gen_scheme *scheme = NULL;
    const char *text = NULL;
    int status = read_flags(argc, argv, &r) ? sg_gen_load(sg_cli_gen(), argv[optind], &scheme)
                                            : SG_EXIT_UNUSABLE;
    if (status == SG_GEN_OK)
        status = sg_gen_show(sg_cli_gen(), scheme, r.flags.items, &text);
    sg_cli_write(NULL, text);
    if (status == SG_GEN_OK && r.plot)
        status = sg_draw_stability(r.plot, &scheme->checked);
    sg_gen_scheme_free(scheme);
    sg_flag_list_free(&r.flags);
    return status;
}

const sg_command sg_show_command = {
    "show", "analyse a scheme: its flows, scores, stability and error terms",
    "Usage: splitgen show SCHEME [FLAG...] [--json | --latex] [--plot FILE]\n\n"
    "Prints the cost, scores and stability of SCHEME, its flows in the order in which they are\n"
    "applied, and its largest leading error terms as commutators.\n\n"
    "  --degrees N  every error term of the next N degrees: the modified vector field\n"
    "  --solver B=NAME\n"
    "               with that method for B's flow, as in `splitgen check`\n"
    "  --cost LIST  what a flow of each operator costs in the scores, such as A=0,B=20,C=1\n"
    "  --sampling H on q'' = -q: rho for steps up to H; or with a thermostat as C, the\n"
    "               stationary variances at the step H\n"
    "  --json       print the figures and those terms as one object\n"
    "  --latex      print the modified vector field as LaTeX\n"
    "  --plot FILE  draw its stability, for real and complex steps, as .svg, .png or .pdf\n\n"
    "Example:\n  splitgen show ml62 --degrees 3\n",
    run};
