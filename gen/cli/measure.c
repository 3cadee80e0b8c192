/* splitgen measure */
#include "cli/commands.h"

#include "analyse/facts.h"
#include "cli/library.h"
#include "cli/own_problem.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    sg_gen_problem problem;
    sg_flag_list flags; /* for the library */
    bool as_json;
} request;

static bool read_flags(int argc, char **argv, request *r)
{
    static const struct option options[] = {{"matrix", required_argument, NULL, 'm'},
                                            {"pauli", required_argument, NULL, 'p'},
                                            {"time", required_argument, NULL, 't'},
                                            {"steps", required_argument, NULL, 's'},
                                            {"tol", required_argument, NULL, 'e'},
                                            {"json", no_argument, NULL, 'j'},
                                            {0}};
    for (int flag; (flag = sg_flag_next(argc, argv, ":", options)) != -1;)
        if (flag == '?' || (flag == 'm' && !sg_add_matrix(&r->problem, optarg)))
            return false;
        else if (flag == 'j')
            r->as_json = true;
        else if (flag == 'p')
            r->problem.pauli_path = optarg;
        else if (flag != 'm')
            sg_flag_list_add(&r->flags, options, flag);
    if (optind < argc && (r->problem.count > 0) != (r->problem.pauli_path != NULL))
        return true;
    sg_error("measure needs a scheme, and either a --matrix for each operator or --pauli; see "
             "`splitgen measure --help`");
    return false;
}

static void print_count(const json_t *row, const char *key, int width)
{
    if (isnan(sg_figure(row, key)))
        printf(" %*s", width, "-");
    else
        printf(" %*.15g", width, sg_figure(row, key));
}

static void print_error(const json_t *row, const char *key, const char *unknown)
{
    if (isnan(sg_figure(row, key)))
        printf(" %10s", unknown);
    else
        printf(" %10.2e", sg_figure(row, key));
}

static void print_row(const json_t *row, const json_t *before, bool pauli)
{
    const json_t *scheme = json_object_get(row, "scheme");
    double order = log(sg_figure(before, "error") / sg_figure(row, "error")) /
                   log(sg_figure(row, "steps") / sg_figure(before, "steps"));
    printf("%-26s", json_string_value(scheme));
    print_count(row, "steps", 10);
    print_count(row, pauli ? "flows" : "cost", 11);
    print_error(row, "error", pauli ? "-" : "overflow");
    if (json_object_get(row, "bound"))
        print_error(row, "bound", "-");
    if (json_object_get(row, "bound_steps")) {
        print_count(row, "bound_steps", 12);
        print_count(row, "bound_flows", 12);
    }
    if (isfinite(order) && json_equal(scheme, json_object_get(before, "scheme")))
        printf(" %6.2f", order);
    putchar('\n');
}

static void print_table(const char *lines, size_t scheme_count, bool pauli)
{
    json_t *rows = sg_rows_of(lines);
    const char *bound = json_object_get(json_array_get(rows, 0), "bound") ? "      bound"
                        : pauli ? "  bound_steps  bound_flows"
                                : "";
    if (json_array_size(rows) > 0)
        printf("%-26s %10s %11s %10s%s%s\n", "scheme", "steps", pauli ? "flows" : "cost", "error",
               bound, json_array_size(rows) > scheme_count ? "  order" : "");
    for (size_t i = 0; i < json_array_size(rows); i++)
        print_row(json_array_get(rows, i), i > 0 ? json_array_get(rows, i - 1) : NULL, pauli);
    json_decref(rows);
}

static int measure(const request *r, char **names)
{
    sg_text lines = {0};
    size_t measured = 0;
    int worst = SG_EXIT_DONE;
    for (; *names; names++) {
        sg_gen_scheme *scheme;
        const char *json = NULL;
        int status = sg_gen_load(sg_cli_gen(), *names, &scheme);
        const sg_gen_problem *p = &r->problem;
        if (status == SG_GEN_OK && p->pauli_path)
            status = sg_gen_measure_pauli(sg_cli_gen(), scheme, p->pauli_path, NULL, r->flags.items,
                                          &json);
        else if (status == SG_GEN_OK)
            status = sg_gen_measure(sg_cli_gen(), scheme, p->matrices, p->count, p->size,
                                    r->flags.items, &json);
        sg_text_add(&lines, json ? json : "");
        measured += json && *json;
        worst = status > worst ? status : worst;
        sg_gen_scheme_free(scheme);
    }
    if (r->as_json)
        fputs(sg_text_string(&lines), stdout);
    else
        print_table(sg_text_string(&lines), measured, r->problem.pauli_path);
    sg_text_free(&lines);
    return worst;
}

static int run(int argc, char **argv)
{
    request r = {0};
    int status = read_flags(argc, argv, &r) ? measure(&r, argv + optind) : SG_EXIT_UNUSABLE;
    sg_flag_list_free(&r.flags);
    free((double *)r.problem.matrices);
    return status;
}

const sg_command sg_measure_command = {
    "measure", "find the error of schemes on your own matrices or Pauli sum",
    "Usage: splitgen measure SCHEME... --matrix A.txt --matrix B.txt ... [FLAG...]\n"
    "       splitgen measure SCHEME... --pauli H.txt [FLAG...]\n\n"
    "Solves y' = (A + B + ...) y with each SCHEME, and prints the error of the whole\n"
    "propagator, relative and in the spectral norm. A scheme for two operators sweeps through\n"
    "any more, in their order. If every matrix is real, complex steps are projected.\n\n"
    "  --matrix FILE    once for each operator: rows of numbers, or Matrix Market\n"
    "  --pauli FILE     a Hamiltonian H, for y' = -iHy: on each line a term such as 0.5 XZIY or\n"
    "                   0.5 [X0 Z1 Y3]. It also gets a rigorous bound, on any number of qubits\n"
    "  --time T         the final time (default 1)\n"
    "  --steps N,N,...  numbers of equal steps (default 1,2,4,...,128)\n"
    "  --tol E          find the steps that this error needs instead\n"
    "  --json           print one object for each row\n\n"
    "Example:\n  splitgen measure strang blanes_moan_s6 --matrix A.txt --matrix B.txt --tol 1e-8\n",
    run};
