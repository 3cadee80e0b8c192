/* A benchmark's results, as a table or as JSON lines. */
#include "bench/report.h"

#include "support/diagnostic.h"

#include <stdlib.h>

const char *const sg_cost_names[] = {"A", "B", "C", "D", "E", "F", "G", "H", "all", NULL};

char *sg_case_title(const sg_case *problem)
{
    const sg_settings *s = &problem->settings;
    sg_text title = {0};
    sg_text_add(&title, problem->benchmark->name);
    if (s->nu != 0)
        sg_text_printf(&title, ", nu = %g", s->nu);
    sg_text_printf(&title, ", t = %.4g", s->time);
    if (s->grid)
        sg_text_printf(&title, ", grid %ld", s->grid);
    if (s->advection)
        sg_text_printf(&title, ", %s", sg_advection_names[s->advection - 1]);
    if (s->closure)
        sg_text_printf(&title, ", %s closure", sg_closure_names[s->closure - 1]);
    return sg_text_take(&title);
}

long sg_cost_of(const sg_result *result, const sg_bench_options *options)
{
    long cost = 0;
    for (int op = 0; op < SG_ALL_FLOWS; op++)
        cost += options->counted == op || options->counted == SG_ALL_FLOWS
                    ? result->progress.flows[op]
                    : 0;
    return cost;
}

bool sg_cost_suits(const sg_scheme *scheme, const sg_bench_options *options)
{
    if (options->counted == SG_ALL_FLOWS || options->counted < scheme->operators)
        return true;
    sg_error("--cost %s names no operator of %s", sg_cost_names[options->counted], scheme->name);
    return false;
}

void sg_print_rows(const sg_table_heading *heading, const sg_result *results, size_t count,
                   const sg_bench_options *options)
{
    printf("%s (order %d) on %s\n", heading->scheme, heading->order, heading->problem);
    printf("%9s %4s flows %10s %6s%s %10s\n", "steps", sg_cost_names[options->counted], "error",
           "order", options->energy ? "     energy" : "", "seconds");
    bool floored = false;
    for (const sg_result *r = results; r < results + count; r++) {
        double order = r > results ? sg_observed_order(r - 1, r) : NAN;
        char shown[32] = "-";
        if (r->floor)
            snprintf(shown, sizeof shown, "floor");
        else if (!isnan(order))
            snprintf(shown, sizeof shown, "%.2f", order);
        printf("%9ld %10ld %10.2e %6s", r->progress.steps, sg_cost_of(r, options), r->error, shown);
        if (options->energy)
            printf(" %10.2e", r->energy_error);
        printf(" %10.2e\n", r->seconds);
        floored |= r->floor;
    }
    if (floored)
        printf("floor: the error is that of %s, and shorter steps will not lower it\n",
               heading->floor);
    fflush(stdout);
}

void sg_print_table(const sg_trial *trial, const sg_result *results, size_t count,
                    const sg_bench_options *options)
{
    char *title = sg_case_title(trial->problem);
    const sg_table_heading heading = {trial->scheme->name, sg_trial_order(trial), title,
                                      trial->problem->settings.grid ? "the grid or of rounding"
                                                                    : "rounding"};
    sg_print_rows(&heading, results, count, options);
    free(title);
}

void sg_json_result(json_t *object, const sg_result *result, int operators,
                    const sg_bench_options *options)
{
    sg_json_number(object, "threads", (double)options->threads);
    if (result->tolerance > 0)
        sg_json_number(object, "tol", result->tolerance);
    sg_json_number(object, "steps", (double)result->progress.steps);
    sg_json_number(object, "error", result->error);
    if (options->energy)
        sg_json_number(object, "energy_error", result->energy_error);
    sg_json_number(object, "cost", (double)sg_cost_of(result, options));
    for (int op = 0; op < operators || op < 2; op++) {
        char key[] = "evals_a";
        key[sizeof key - 2] = (char)('a' + op);
        sg_json_number(object, key, (double)result->progress.flows[op]);
    }
    sg_json_number(object, "seconds", result->seconds);
}

void sg_print_json(const sg_trial *trial, const sg_result *result, const sg_bench_options *options)
{
    const sg_settings *s = &trial->problem->settings;
    json_t *object = json_object();
    sg_json_string(object, "scheme", trial->scheme->name);
    sg_json_string(object, "problem", trial->problem->benchmark->name);
    if (s->nu != 0)
        sg_json_number(object, "nu", s->nu);
    sg_json_number(object, "time", s->time);
    if (s->grid)
        sg_json_number(object, "grid", (double)s->grid);
    if (s->space)
        sg_json_string(object, "space", sg_space_names[s->space - 1]);
    if (s->advection)
        sg_json_string(object, "advection", sg_advection_names[s->advection - 1]);
    if (s->closure)
        sg_json_string(object, "closure", sg_closure_names[s->closure - 1]);
    sg_json_result(object, result, trial->scheme->operators, options);
    if (result->tolerance > 0)
        sg_json_number(object, "rejected", (double)result->progress.rejected);
    sg_json_number(object, "wall_seconds", result->wall_seconds);
    sg_json_number(object, "setup_seconds", trial->setup_seconds);
    sg_json_print(object);
}
