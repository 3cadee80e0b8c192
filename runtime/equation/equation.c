/* Collects the statements of an equation, to be read later. */
#include "equation/reader.h"
#include "expr/insight.h"

#include <stdlib.h>
#include <string.h>

sg_equation *sg_equation_create(void)
{
    return calloc(1, sizeof(sg_equation));
}

void sg_equation_free(sg_equation *equation)
{
    if (equation)
        sg_pool_free(&equation->pool);
    free(equation);
}

static const char *keep_text(sg_equation *equation, const char *text)
{
    return text ? sg_pool_copy(&equation->pool, text, strlen(text) + 1, 1) : NULL;
}

void sg_equation_origin(sg_equation *equation, const char *file, int line, int column)
{
    if (equation)
        equation->origin = (sg_origin){keep_text(equation, file), line, column};
}

static void append(sg_equation *equation, sg_entry entry)
{
    if (!equation)
        return;
    entry.origin = equation->origin;
    entry.name = keep_text(equation, entry.name);
    entry.text = keep_text(equation, entry.text);
    sg_entry *kept = sg_pool_copy(&equation->pool, &entry, 1, sizeof entry);
    if (!kept)
        return;
    if (kept->kind == SG_ENTRY_FUNCTION)
        kept->callable.name = kept->name;
    if (kept->kind == SG_ENTRY_ARRAY)
        kept->array.values.name = kept->name;
    *(equation->last ? &equation->last->next : &equation->first) = kept;
    equation->last = kept;
}

void sg_equation_axis(sg_equation *equation, double lower, double upper, size_t cells)
{
    append(equation, (sg_entry){SG_ENTRY_AXIS, .axis = {lower, upper, .cells = cells}});
}

void sg_equation_state(sg_equation *equation, sg_statement kind, const char *name, const char *text)
{
    bool known = kind >= SG_TEXT_EQUATION && kind <= SG_TEXT_CALCULUS;
    int entry = kind == SG_TEXT_WALL ? SG_TEXT_BOUNDARY : known ? (int)kind : 0;
    append(equation, (sg_entry){entry, name, text ? text : "", .is_wall = kind == SG_TEXT_WALL});
}

void sg_equation_function(sg_equation *equation, const char *name, int arguments, int is_complex,
                          sg_function *function, void *ctx)
{
    append(equation,
           (sg_entry){SG_ENTRY_FUNCTION, name,
                      .callable = {NULL, arguments, is_complex != 0, function, .ctx = ctx}});
}

void sg_equation_insight_(sg_equation *equation, const sg_insight *insight)
{
    if (equation && equation->last && equation->last->kind == SG_ENTRY_FUNCTION)
        equation->last->callable.insight = insight;
}

void sg_equation_array(sg_equation *equation, const char *name, int dims, const size_t *shape,
                       int is_complex, sg_array_reader *reader, void *ctx)
{
    sg_entry entry = {
        SG_ENTRY_ARRAY, name,
        .array = {{.is_complex = is_complex != 0, .reader = reader, .ctx = ctx}, dims}};
    for (int d = 0; shape && d < dims && d < SG_MAX_DIMS; d++)
        entry.array.values.shape[d] = shape[d];
    append(equation, entry);
}

void sg_equation_break(sg_equation *equation, int axis, double at)
{
    append(equation, (sg_entry){SG_ENTRY_BREAK, .mark = {axis, at}});
}

void sg_equation_times(sg_equation *equation, double start, const double *times, size_t count)
{
    if (!equation)
        return;
    count = times ? count : 0;
    const double *kept = count ? sg_pool_copy(&equation->pool, times, count, sizeof *times) : NULL;
    append(equation, (sg_entry){SG_ENTRY_TIMES, .times = {start, kept, count}});
}

void sg_equation_diagnose_every(sg_equation *equation, double interval)
{
    if (equation)
        equation->diagnose_every = interval;
}

void sg_equation_discrete(sg_equation *equation)
{
    append(equation, (sg_entry){.kind = SG_ENTRY_DISCRETE});
}

void sg_equation_seed(sg_equation *equation, unsigned long long seed)
{
    if (equation)
        equation->seed = seed;
}

void sg_equation_problem(sg_equation *equation, const sg_problem *problem)
{
    if (equation && problem)
        problem = sg_pool_copy(&equation->pool, problem, 1, sizeof *problem);
    append(equation, (sg_entry){SG_ENTRY_PROBLEM, .problem = problem});
}

void sg_equation_flow(sg_equation *equation, const char *name, unsigned abilities,
                      sg_values_flow *flow, void *ctx)
{
    append(equation, (sg_entry){SG_ENTRY_FLOW, name,
                                .flow = {.flow = flow, .ctx = ctx, .abilities = abilities}});
}
