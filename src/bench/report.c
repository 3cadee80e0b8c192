/* A benchmark's results, as a table or as JSON lines. */
#include "bench/report.h"

#include "common/results.h"

#include <stdlib.h>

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

void sg_print_table(const sg_trial *trial, const sg_result *results, size_t count)
{
    char *title = sg_case_title(trial->problem);
    printf("%s (order %d) on %s\n", trial->scheme->name, sg_trial_order(trial), title);
    printf("%9s %10s %10s %6s %10s\n", "steps", "A flows", "error", "order", "seconds");
    bool floored = false;
    for (const sg_result *r = results; r < results + count; r++) {
        double order = r > results ? sg_observed_order(r - 1, r) : NAN;
        char shown[32] = "-";
        if (r->floor)
            snprintf(shown, sizeof shown, "floor");
        else if (!isnan(order))
            snprintf(shown, sizeof shown, "%.2f", order);
        printf("%9ld %10ld %10.2e %6s %10.2e\n", r->progress.steps, r->progress.flows[0], r->error,
               shown, r->seconds);
        floored |= r->floor;
    }
    if (floored)
        printf("floor: the error is that of %s, and shorter steps will not lower it\n",
               trial->problem->settings.grid ? "the grid or of rounding" : "rounding");
    fflush(stdout);
    free(title);
}

void sg_print_json(const sg_trial *trial, const sg_result *result, long threads)
{
    const sg_settings *s = &trial->problem->settings;
    sg_text object = {0};
    sg_json_string(&object, "scheme", trial->scheme->name);
    sg_json_string(&object, "problem", trial->problem->benchmark->name);
    if (s->nu != 0)
        sg_json_number(&object, "nu", s->nu);
    sg_json_number(&object, "time", s->time);
    if (s->grid)
        sg_json_number(&object, "grid", (double)s->grid);
    if (s->space)
        sg_json_string(&object, "space", sg_space_names[s->space - 1]);
    if (s->advection)
        sg_json_string(&object, "advection", sg_advection_names[s->advection - 1]);
    if (s->closure)
        sg_json_string(&object, "closure", sg_closure_names[s->closure - 1]);
    sg_json_number(&object, "threads", (double)threads);
    if (result->tolerance > 0) {
        sg_json_number(&object, "tol", result->tolerance);
        sg_json_number(&object, "rejected", (double)result->progress.rejected);
    }
    sg_json_number(&object, "steps", (double)result->progress.steps);
    sg_json_number(&object, "error", result->error);
    sg_json_number(&object, "evals_a", (double)result->progress.flows[0]);
    sg_json_number(&object, "evals_b", (double)result->progress.flows[1]);
    sg_json_number(&object, "seconds", result->seconds);
    sg_json_number(&object, "wall_seconds", result->wall_seconds);
    sg_json_number(&object, "setup_seconds", trial->setup_seconds);
    sg_json_print(&object);
}
