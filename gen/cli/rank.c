/* splitgen rank */
#include "cli/commands.h"

#include "analyse/facts.h"
#include "cli/library.h"
#include "cli/own_problem.h"
#include "common/gnuplot.h"
#include "rank/ranking.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_CURVES = 8, PLOT_WIDTH = 960, PLOT_HEIGHT = 600 };

typedef struct {
    sg_gen_problem problem;
    sg_flag_list flags; /* for the library */
    const char *problem_path, *plot;
    double time, tolerance;
    bool as_json;
} request;

static bool read_flags(int argc, char **argv, request *r)
{
    static const struct option options[] = {{"matrix", required_argument, NULL, 'm'},
                                            {"pauli", required_argument, NULL, 'p'},
                                            {"problem", required_argument, NULL, 'f'},
                                            {"time", required_argument, NULL, 't'},
                                            {"tol", required_argument, NULL, 'e'},
                                            {"plot", required_argument, NULL, 'd'},
                                            {"json", no_argument, NULL, 'j'},
                                            SG_FILTER_OPTIONS,
                                            {0}};
    bool has_solver = false;
    for (int flag; (flag = sg_flag_next(argc, argv, ":", options)) != -1;) {
        if (flag == '?' || (flag == 'm' && !sg_add_matrix(&r->problem, optarg)) ||
            (flag == 't' && !sg_flag_real("--time", optarg, 1e-100, 1e100, &r->time)) ||
            (flag == 'e' && !sg_flag_real("--tol", optarg, 1e-15, 1, &r->tolerance)))
            return false;
        r->problem.pauli_path = flag == 'p' ? optarg : r->problem.pauli_path;
        r->problem_path = flag == 'f' ? optarg : r->problem_path;
        r->plot = flag == 'd' ? optarg : r->plot;
        r->as_json |= flag == 'j';
        has_solver |= flag == SG_SOLVER_FILTER;
        if (flag == 't' || flag == 'e' || flag >= SG_FIRST_FILTER)
            sg_flag_list_add(&r->flags, options, flag);
    }
    static const struct option own[] = {{"json", no_argument, NULL, 'j'},
                                        {"curves", no_argument, NULL, 'c'}};
    sg_flag_list_add(&r->flags, own, 'j');
    if (r->plot)
        sg_flag_list_add(&r->flags, own, 'c');
    if ((r->problem.count > 0) + !!r->problem.pauli_path + !!r->problem_path != 1 ||
        r->problem.count == 1)
        sg_error("rank needs one problem: --pauli, --problem, or a --matrix for each of two "
                 "operators or more; see `splitgen rank --help`");
    else if (r->tolerance == 0)
        sg_error("rank needs --tol, the error to reach");
    else if (has_solver && !r->problem.count)
        sg_error("--solver goes with --matrix, since the flows of %s are not yours to choose",
                 r->problem_path ? "a problem file" : "a Pauli sum");
    else
        return !r->plot || (sg_plot_path_is_usable(r->plot) && sg_plot_can_draw(r->plot));
    return false;
}

static bool is_drawn(const json_t *rows, size_t i)
{
    return i < MOST_CURVES || json_is_true(json_object_get(json_array_get(rows, i), "given"));
}

static int draw(const char *path, const json_t *rows, double tolerance)
{
    static const char *const colours[] = {"0072b2", "d55e00", "009e73", "cc79a7",
                                          "e69f00", "56b4e9", "000000", "999999"};
    bool bound = json_is_true(json_object_get(json_array_get(rows, 0), "bound"));
    sg_text script = {0}, data = {0};
    sg_text_printf(&script,
                   "set logscale xy\nset format y '10^{%%L}'\nset xlabel 'cost'\nset ylabel '%s'\n"
                   "set grid xtics mxtics ytics lc '#dddddd' dt 1\nset autoscale xfix\n"
                   "set xtics 1, 2\nset mxtics 1\n"
                   "set key outside right top Left reverse samplen 2 noenhanced\n"
                   "plot %g with lines dt 2 lc '#808080' title 'tolerance'",
                   bound ? "bound on the error" : "error", tolerance);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        if (!is_drawn(rows, i))
            continue;
        const json_t *row = json_array_get(rows, i), *runs = json_object_get(row, "runs");
        sg_text_printf(&script, ", '-' with linespoints lw 2 pt %zu lc '#%s' title ", 4 + i % 9,
                       colours[i % SG_COUNT(colours)]);
        sg_plot_quote(&script, json_string_value(json_object_get(row, "name")));
        for (size_t k = 0; k < json_array_size(runs); k++) {
            const json_t *run = json_array_get(runs, k);
            double error = json_number_value(json_array_get(run, 2));
            if (error <= 1)
                sg_text_printf(&data, "%.10g %.4g\n", json_number_value(json_array_get(run, 1)),
                               fmax(error, 1e-17));
        }
        sg_text_add(&data, "e\n");
    }
    sg_text_printf(&script, "\n%s", sg_text_string(&data));
    int status = sg_plot_draw(path, PLOT_WIDTH, PLOT_HEIGHT, &script);
    sg_text_free(&script);
    sg_text_free(&data);
    return status;
}

static void show_progress(void *context, const char *line)
{
    (void)context;
    fprintf(stderr, "%s: %s\n", sg_program_name(), line);
}

static int rank(request *r, const sg_scheme_list *given)
{
    const char *lines = NULL;
    r->problem.progress = show_progress;
    int status =
        sg_gen_rank(sg_cli_gen(), &r->problem, given->items, given->count, r->flags.items, &lines);
    if (status != SG_GEN_OK)
        return status;
    json_t *rows = sg_rows_of(lines);
    sg_text table = {0};
    sg_text_add_ranking(&table, rows);
    fputs(r->as_json ? lines : table.data, stdout);
    status = r->plot ? draw(r->plot, rows, r->tolerance) : SG_EXIT_DONE;
    sg_text_free(&table);
    json_decref(rows);
    return status;
}

static int run(int argc, char **argv)
{
    request r = {.time = NAN};
    sg_scheme_list given = {0};
    sg_problem_file *file = NULL;
    int status =
        read_flags(argc, argv, &r) ? sg_scheme_list_load(&given, argv + optind) : SG_EXIT_UNUSABLE;
    if (status == SG_EXIT_DONE && r.problem_path)
        status = sg_problem_file_open(&file, &r.problem, r.problem_path, r.time, r.tolerance,
                                      argv + optind);
    if (status == SG_EXIT_DONE)
        status = rank(&r, &given);
    sg_problem_file_free(file);
    sg_scheme_list_free(&given);
    sg_flag_list_free(&r.flags);
    free((double *)r.problem.matrices);
    return status;
}

const sg_command sg_rank_command = {
    "rank", "find the cheapest schemes for your own problem",
    "Usage: splitgen rank [SCHEME...] PROBLEM [--time T] --tol E [FILTER...] [FLAG...]\n\n"
    "Runs the catalogue on PROBLEM, and lists what each scheme costs to reach the error, cheapest\n"
    "first, with the order that it showed. It leaves out those that cost more than 1.5 times the\n"
    "least, but never a SCHEME that you name.\n\n"
    "  --matrix FILE    once for each operator of y' = (A + B + ...) y, as for `splitgen measure`\n"
    "  --pauli FILE     a Hamiltonian, with a term on each line, as for `splitgen measure`\n"
    "  --problem FILE   a problem file, as for splitsolve\n"
    "  --time T         the final time (default 1, or the problem file's last)\n"
    "  --tol E          the error to reach\n"
    "  --cost LIST      what a flow of each operator costs, such as A=0,B=20 (default 1)\n"
    "  --plot FILE      draw work against precision, as .svg, .png or .pdf\n"
    "  --json           print one object a line\n\n"
    "The filters are those of `splitgen list`: --order, --operators, --forward, --real, --a, --b,\n"
    "--max-argument, --without, --assume and --solver.\n\n"
    "Example:\n  splitgen rank --pauli H.txt --time 10 --tol 1e-6 --plot ranking.png\n",
    run};
