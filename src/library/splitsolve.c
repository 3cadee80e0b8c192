/* Runs sg_solve inside a scope, and passes on what it gives as texts and arrays. */
#include "splitgen/splitsolve.h"

#include "common/results.h"
#include "solve/output/results.h"
#include "solve/summary.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/scope.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_HOST_VALUES = 256 };

struct sg_splitsolve {
    sg_scope scope;
    char program[64];
    sg_result_listener *listener;
    void *ctx;
    const sg_table *table;
    sg_host_value host_values[MOST_HOST_VALUES];
    size_t host_value_count;
    const char *fault; /* of a call that led up to the run */
};

typedef struct {
    sg_splitsolve *solve;
    sg_solve_options options;
    const char *const *flags;
    bool told_axes; /* of the present member */
    int status;
} run;

static void tell(const sg_splitsolve *s, sg_result_kind kind, const char *text,
                 const double *values, size_t count)
{
    if (s->listener)
        s->listener(s->ctx, kind, text, values, count);
}

static void tell_message(void *solve, const char *line)
{
    tell(solve, SG_RESULT_MESSAGE, line, NULL, 0);
}

sg_splitsolve *sg_splitsolve_create(const char *program, sg_result_listener *listener, void *ctx)
{
    sg_splitsolve *s = calloc(1, sizeof *s);
    if (!s)
        return NULL;
    snprintf(s->program, sizeof s->program, "%s", program ? program : "splitsolve");
    s->scope = (sg_scope){.program = s->program, .listen = tell_message, .context = s};
    s->listener = listener;
    s->ctx = ctx;
    return s;
}

void sg_splitsolve_free(sg_splitsolve *solve)
{
    free(solve);
}

const char *sg_splitsolve_flag(size_t index)
{
    return index < SG_SOLVE_FLAGS ? sg_solve_flags[index].name : NULL;
}

static void lend(sg_splitsolve *s, sg_host_value value)
{
    if (!s)
        return;
    if (!value.name || !(value.values || value.function))
        s->fault = "an array or a function needs a name and values, and an array 1 to 3 axes";
    else if (s->host_value_count == MOST_HOST_VALUES)
        s->fault = "past the limit of 256 arrays and functions";
    else
        s->host_values[s->host_value_count++] = value;
}

void sg_splitsolve_array(sg_splitsolve *solve, const char *name, int dims, const size_t *shape,
                         int is_complex, const double *values)
{
    sg_host_value array = {.name = name, .dims = dims, .is_complex = is_complex};
    if (shape && dims >= 1 && dims <= SG_MAX_DIMS) {
        memcpy(array.shape, shape, (size_t)dims * sizeof *shape);
        array.values = values;
    }
    lend(solve, array);
}

void sg_splitsolve_axis(sg_splitsolve *solve, int axis, const char *name, const double *coordinates)
{
    if (!solve || solve->fault)
        return;
    sg_host_value *array =
        solve->host_value_count ? &solve->host_values[solve->host_value_count - 1] : NULL;
    if (!array || !array->values || axis < 0 || axis >= array->dims || !name) {
        solve->fault = "an axis needs a name, and must be one of the array that was last lent";
        return;
    }
    array->axis_names[axis] = name;
    array->coordinates[axis] = coordinates;
}

void sg_splitsolve_function(sg_splitsolve *solve, const char *name, int arguments, int is_complex,
                            sg_function *function, void *ctx)
{
    lend(solve, (sg_host_value){name, arguments, .is_complex = is_complex, .function = function,
                                .ctx = ctx});
}

void sg_splitsolve_use_table(sg_splitsolve *solve, const sg_table *table)
{
    if (solve)
        solve->table = table;
}

void sg_splitsolve_interrupt(sg_splitsolve *solve)
{
    if (solve)
        solve->scope.stop = true;
}

static void tell_output(void *ctx, const sg_layout *layout, size_t member, double t,
                        const double *const *fields)
{
    (void)member;
    run *r = ctx;
    for (int d = 0; !r->told_axes && d < layout->dims; d++)
        tell(r->solve, SG_RESULT_AXIS, sg_axis_name(d), layout->coordinate[d], layout->shape[d]);
    r->told_axes = true;
    tell(r->solve, SG_RESULT_TIME, "t", &t, 1);
    for (size_t f = 0; f < layout->field_count; f++) {
        bool is_complex = layout->fields[f].is_complex;
        tell(r->solve, is_complex ? SG_RESULT_COMPLEX_FIELD : SG_RESULT_FIELD,
             layout->fields[f].name, fields[f], layout->points * (is_complex ? 2 : 1));
    }
}

static void tell_summary(void *ctx, const sg_layout *layout, const sg_summary *summary)
{
    run *r = ctx;
    size_t width = 1 + layout->diagnostic_count;
    double *history = sg_alloc(summary->rows, sizeof *history);
    for (size_t column = 0; width > 1 && column < width; column++) {
        for (size_t row = 0; row < summary->rows; row++)
            history[row] = summary->diagnostics[row * width + column];
        tell(r->solve, SG_RESULT_DIAGNOSTIC, column ? layout->diagnostics[column - 1] : "t",
             history, summary->rows);
    }
    free(history);
    char *object = sg_json_line(sg_summary_json(layout, summary));
    tell(r->solve, SG_RESULT_SUMMARY, object, NULL, 0);
    free(object);
    r->told_axes = false;
}

static void tell_plan(void *ctx, const char *plan)
{
    tell(((run *)ctx)->solve, SG_RESULT_PLAN, plan, NULL, 0);
}

static void run_in_scope(void *data)
{
    run *r = data;
    bool usable = !r->solve->fault;
    if (!usable)
        sg_error("%s", r->solve->fault);
    for (const char *const *flag = r->flags; usable && flag && *flag; flag++) {
        int length = (int)strcspn(*flag, "=");
        char *name = sg_format("%.*s", length, *flag);
        usable =
            sg_solve_option_set(&r->options, name, (*flag)[length] ? *flag + length + 1 : NULL);
        free(name);
    }
    const sg_solve_listener listener = {tell_output, tell_summary, tell_plan, .ctx = r};
    r->status = usable ? sg_solve(&r->options, &listener) : SG_EXIT_UNUSABLE;
}

int sg_splitsolve_run(sg_splitsolve *solve, const char *path, const char *lua,
                      const char *const *flags)
{
    if (!solve)
        return SG_EXIT_FAILED;
    run r = {solve,
             {.problem = path,
              .text = lua,
              .table = solve->table,
              .host_values = solve->host_values,
              .host_value_count = solve->host_value_count},
             flags,
             .status = SG_EXIT_FAILED};
    solve->scope.out_of_memory = false;
    bool finished = sg_scope_run(&solve->scope, run_in_scope, &r);
    bool interrupted = atomic_exchange(&solve->scope.stop, false) && r.status;
    if (finished && !interrupted)
        return r.status;
    char line[128];
    snprintf(line, sizeof line, "%s: %s", solve->program,
             finished ? "interrupted" : "out of memory");
    tell_message(solve, line);
    return SG_EXIT_FAILED;
}
