/* Evaluates trees on a grid as a list of stages. Each is a kernel, and then a linear map or a
 * reduction of what that gave. */
#include "spaces/evaluator.h"

#include "core/sweep.h"
#include "spaces/extremum.h"
#include "spaces/functional.h"

#include <string.h>

/* The values of a node, which are either supplied or lie in an array of ours. */
typedef struct source {
    const sg_expr *node;
    double *values;
    size_t supply;
    struct source *next;
    bool is_packed; /* it has real parts only, on a complex grid */
} source;

typedef struct stage {
    sg_kernel *kernel;
    source **input;
    double **operand;    /* the kernel's results; NULL in the last stage */
    const source *as_is; /* that is the one operand, so that the kernel need not run; or NULL */
    sg_linear_map *map;
    sg_constraint_solver *solver;
    const sg_expr *reduction;
    double *weights;
    sg_kernel *place; /* of `at` */
    source **place_input;
    sg_quadrature *quadrature; /* that refines the reduction; or NULL */
    source **part;             /* its inputs */
    double *result;
    struct stage *next;
} stage;

typedef struct sg_stages {
    sg_grid *grid;
    sg_supplier *supplier;
    const void *ctx;
    sg_effort effort;  /* or zeros, for the grid's own rules */
    bool keeps_static; /* computes once what never changes */
    bool calls;        /* some process may fail alone */
    source *sources;
    stage *first, **end, *last;
} stages;

/* A sum of linear operators is applied as one. */
static bool is_linear_map(const sg_expr *e)
{
    if (!(e->uses & SG_USES_DERIVATIVE) || e->uniform)
        return false;
    if (e->kind == SG_EXPR_MULTIPLY)
        return sg_is_constant(e->arg[0]) && is_linear_map(e->arg[1]);
    if (e->kind == SG_EXPR_ADD)
        return is_linear_map(e->arg[1]) && is_linear_map(e->arg[0]);
    return sg_is_linear_operator(e);
}

static bool is_supplied(const stages *s, const sg_expr *e)
{
    return e->kind == SG_EXPR_FIELD || (s->supplier && e->fields && s->supplier(e, s->ctx));
}

static bool is_kept(const stages *s, const sg_expr *e)
{
    return s->keeps_static && sg_is_static(e) && !e->uniform;
}

static bool is_input(const sg_expr *e, const void *ctx)
{
    return is_supplied(ctx, e) || is_kept(ctx, e) || is_linear_map(e);
}

static sg_status find_source(sg_evaluator *ev, const sg_expr *e, source **found, sg_failure *error);

static sg_status make_kernel(sg_evaluator *ev, const sg_expr *const *trees, size_t count,
                             sg_kernel **made, source ***input, sg_failure *error)
{
    stages *s = ev->stages;
    sg_grid *grid = s->grid;
    sg_kernel_options options = {is_input,
                                 s,
                                 grid->complex_fields,
                                 grid->width,
                                 grid->threads,
                                 grid->noise,
                                 grid->dims == 0 && grid->points <= SG_FEW_POINTS};
    sg_kernel *kernel = *made = sg_kernel_create(grid->forest, trees, count, &options);
    *input = kernel ? SG_TAKE(grid->forest->pool, kernel->inputs, source *) : NULL;
    sg_status status = (sg_status)sg_grid_agree(grid, *input ? SG_OK : SG_NO_MEMORY);
    for (size_t i = 0; !status && *input && i < kernel->inputs; i++) {
        const sg_expr *e = kernel->input[i];
        sg_binding *b = &kernel->binding[i];
        if (e->kind == SG_EXPR_COORDINATE && !s->keeps_static) {
            *b = (sg_binding){grid->coordinate[e->index], 1, grid->first, 1, grid->shape[e->index]};
            for (int d = e->index + 1; d < grid->dims; d++)
                b->repeat *= grid->shape[d];
            continue;
        }
        status = find_source(ev, e, &(*input)[i], error);
        if (!status)
            *b =
                (sg_binding){(*input)[i]->values, .stride = e->uniform               ? 0
                                                            : (*input)[i]->is_packed ? 1
                                                                                     : grid->width};
    }
    return status;
}

static sg_status add_stage(sg_evaluator *ev, const sg_expr *const *operand, size_t count,
                           double *result, stage **made, sg_failure *error)
{
    stages *s = ev->stages;
    sg_pool *pool = s->grid->forest->pool;
    stage *st = *made = SG_TAKE(pool, 1, stage);
    double **values = SG_TAKE(pool, count, double *);
    for (size_t i = 0; values && i < count; i++) {
        for (size_t j = 0; j < i; j++)
            values[i] = operand[j] == operand[i] ? values[j] : values[i];
        values[i] = values[i] ? values[i] : SG_TAKE(pool, s->grid->stride, double);
    }
    if (sg_grid_agree(s->grid, pool->failed) || !values)
        return SG_NO_MEMORY;
    *st = (stage){.operand = values, .result = result};
    sg_status status = make_kernel(ev, operand, count, &st->kernel, &st->input, error);
    if (!status && count == 1 && s->grid->width == 1 && !operand[0]->uniform &&
        st->kernel->inputs == 1 && st->kernel->input[0] == operand[0])
        st->as_is = st->input[0];
    return status;
}

static sg_status add_quadrature(sg_evaluator *ev, stage *st, sg_failure *error)
{
    sg_grid *grid = ev->stages->grid;
    st->quadrature = sg_quadrature_create(grid, st->reduction, ev->stages->effort);
    const sg_kernel *kernel = st->quadrature ? sg_quadrature_kernel(st->quadrature) : NULL;
    st->part = SG_TAKE(grid->forest->pool, kernel ? kernel->inputs : 0, source *);
    sg_status status = sg_grid_agree(grid, grid->forest->pool->failed) ? SG_NO_MEMORY : SG_OK;
    for (size_t i = 0; !status && kernel && i < kernel->inputs; i++)
        if (kernel->input[i]->kind != SG_EXPR_COORDINATE)
            status = find_source(ev, kernel->input[i], &st->part[i], error);
    return status;
}

static sg_status add_nonlocal(sg_evaluator *ev, const sg_expr *e, double *result, sg_failure *error)
{
    stages *s = ev->stages;
    sg_grid *grid = s->grid;
    sg_pool *pool = grid->forest->pool;
    stage *st = NULL;
    sg_status status;
    if (e->kind == SG_EXPR_REDUCTION) {
        status = add_stage(ev, e->arg, 1, result, &st, error);
        if (!status && e->arity > 1)
            status = make_kernel(ev, e->arg + 1, (size_t)e->arity - 1, &st->place, &st->place_input,
                                 error);
        if (status)
            return status;
        st->reduction = e;
        if (s->effort.work > 0 && (status = add_quadrature(ev, st, error)))
            return status;
        size_t room = e->uniform ? grid->shape[0] + grid->shape[1] + grid->shape[2]
                                 : sg_points_between(grid, 0);
        st->weights = SG_TAKE(pool, 2 * room, double);
    } else if (e->kind == SG_EXPR_UNKNOWN) {
        if (!grid->kind->constraint_solver)
            return SG_FAIL(error, SG_UNUSABLE, "this grid cannot solve a constraint");
        if ((status = add_stage(ev, e->arg + 1, (size_t)e->arity - 1, result, &st, error)) ||
            (status = grid->kind->constraint_solver(grid, e->data, &st->solver, error)))
            return status;
    } else {
        if (!grid->kind->linear_map)
            return SG_FAIL(error, SG_UNUSABLE, "this grid cannot differentiate a formula");
        sg_linear_form form = sg_linear_form_of(grid->forest, e);
        const sg_expr **operand = SG_TAKE(pool, form.count, const sg_expr *);
        if (sg_grid_agree(grid, !operand) || !operand)
            return SG_NO_MEMORY;
        if (form.count == 0) /* its terms cancel, and the result stays 0 */
            return SG_OK;
        for (size_t i = 0; i < form.count; i++)
            operand[i] = form.addend[i].operand;
        status = add_stage(ev, operand, form.count, result, &st, error);
        if (!status)
            status = grid->kind->linear_map(grid, &form, &st->map, error);
        if (status)
            return status;
    }
    *s->end = st;
    s->end = &st->next;
    return sg_grid_agree(grid, pool->failed) ? SG_NO_MEMORY : SG_OK;
}

static sg_status find_source(sg_evaluator *ev, const sg_expr *e, source **found, sg_failure *error)
{
    stages *s = ev->stages;
    sg_grid *grid = s->grid;
    for (*found = s->sources; *found; *found = (*found)->next)
        if ((*found)->node == e)
            return SG_OK;
    bool supplied = is_supplied(s, e);
    source *made = *found = SG_TAKE(grid->forest->pool, 1, source);
    double *values = SG_TAKE(grid->forest->pool, supplied || e->uniform ? 2 : grid->stride, double);
    if (sg_grid_agree(grid, !values) || !values)
        return SG_NO_MEMORY;
    *made = (source){e, supplied ? NULL : values, ev->supplies, .next = s->sources};
    s->sources = made;
    if (supplied) {
        ev->supplies++;
        return SG_OK;
    }
    if (e->kind == SG_EXPR_ARRAY)
        return sg_sample_array(grid, e->data, values, error);
    if (!is_kept(s, e))
        return add_nonlocal(ev, e, values, error);
    sg_status status = sg_sample(grid, e, 0, values, error);
    /* A potential is then half as much to read. A quadrature's parts keep the grid's width. */
    made->is_packed = grid->width == 2 && !e->is_complex && s->effort.work == 0;
    for (size_t i = 0; made->is_packed && i < grid->points; i++)
        values[i] = values[2 * i];
    return status;
}

static sg_status create(stages plan, const sg_expr *const *trees, size_t count,
                        sg_evaluator **evaluator, sg_failure *error)
{
    sg_pool *pool = plan.grid->forest->pool;
    sg_evaluator *ev = *evaluator = SG_TAKE(pool, 1, sg_evaluator);
    stages *s = sg_pool_copy(pool, &plan, 1, sizeof plan);
    stage *last = SG_TAKE(pool, 1, stage);
    if (sg_grid_agree(plan.grid, !last) || !last)
        return SG_NO_MEMORY;
    ev->stages = s;
    s->end = &s->first;
    s->last = last;
    for (size_t i = 0; i < count; i++)
        s->calls |= (trees[i]->uses & SG_USES_CALL) != 0;
    sg_status status = make_kernel(ev, trees, count, &last->kernel, &last->input, error);
    ev->kernel = last->kernel;
    ev->node = SG_TAKE(pool, ev->supplies, const sg_expr *);
    ev->value = SG_TAKE(pool, ev->supplies, const double *);
    for (const source *p = s->sources; ev->value && p; p = p->next)
        if (!p->values)
            ev->node[p->supply] = p->node;
    return status ? status : (sg_status)sg_grid_agree(plan.grid, ev->value ? SG_OK : SG_NO_MEMORY);
}

sg_status sg_evaluator_create(sg_grid *grid, const sg_expr *const *trees, size_t count,
                              sg_supplier *supplier, const void *ctx, sg_evaluator **evaluator,
                              sg_failure *error)
{
    return create((stages){grid, supplier, ctx, .keeps_static = true}, trees, count, evaluator,
                  error);
}

sg_status sg_evaluator_of_readings(sg_grid *grid, const sg_expr *const *trees, size_t count,
                                   sg_effort effort, sg_evaluator **evaluator, sg_failure *error)
{
    return create((stages){grid, .effort = effort, .keeps_static = true}, trees, count, evaluator,
                  error);
}

void sg_evaluator_supply(sg_evaluator *evaluator, const sg_grid *grid, const double *values)
{
    for (size_t i = 0; i < evaluator->supplies; i++)
        if (evaluator->node[i]->kind == SG_EXPR_FIELD)
            evaluator->value[i] = values + (size_t)evaluator->node[i]->index * grid->stride;
}

static sg_status run_kernel(const sg_evaluator *ev, sg_kernel *kernel, source *const *input,
                            const double *scalar, size_t points, double *const *result,
                            sg_failure *error)
{
    for (size_t i = 0; i < kernel->inputs; i++)
        if (input[i] && !input[i]->values)
            kernel->binding[i].values = ev->value[input[i]->supply];
    sg_status status = sg_kernel_run(kernel, scalar, points, result, error);
    return ev->stages->calls ? (sg_status)sg_grid_agree(ev->stages->grid, (int)status) : status;
}

static bool may_have_corners(const sg_expr *e)
{
    bool found = !e->uniform && (sg_is_root(e) || e->uses & SG_USES_SWITCH);
    for (int i = 0; !found && !e->uniform && i < e->arity; i++)
        found = may_have_corners(e->arg[i]);
    return found;
}

/* Along a ridge a sweep gains far less than is left. */
static void find_extremum(const sg_grid *grid, const stage *st, const sg_evaluator *ev)
{
    double sign = st->reduction->index == SG_GREATEST ? 1 : -1;
    double accuracy = ev->skips_climbs || may_have_corners(st->reduction->arg[0])
                          ? 0
                          : fmax(ev->stages->effort.accuracy / 1000, 1e-14);
    st->result[0] = sign * sg_greatest_value(grid, st->operand[0], sign, accuracy, st->weights);
    st->result[1] = 0;
}

static sg_status refine(const sg_evaluator *ev, const stage *st, const double *scalar,
                        sg_failure *error)
{
    sg_kernel *kernel = sg_quadrature_kernel(st->quadrature);
    for (size_t i = 0; i < kernel->inputs; i++) {
        const source *part = st->part[i];
        if (part)
            kernel->binding[i] =
                (sg_binding){part->values ? part->values : ev->value[part->supply],
                             .stride = part->node->uniform ? 0 : ev->stages->grid->width};
    }
    return sg_refine_reduction(st->quadrature, scalar, st->operand[0], st->result, error);
}

static sg_status run(sg_evaluator *ev, const double *scalar, size_t points, double *const *result,
                     sg_failure *error)
{
    sg_grid *grid = ev->stages->grid;
    for (const stage *st = ev->stages->first; st; st = st->next) {
        double x[SG_MAX_DIMS][2] = {{0}};
        sg_status status = SG_OK;
        if (st->as_is)
            st->operand[0] =
                st->as_is->values ? st->as_is->values : (double *)ev->value[st->as_is->supply];
        else
            status =
                run_kernel(ev, st->kernel, st->input, scalar, grid->points, st->operand, error);
        if (!status && st->place)
            status = run_kernel(ev, st->place, st->place_input, scalar, 1,
                                (double *[]){x[0], x[1], x[2]}, error);
        if (!status && st->solver)
            status = st->solver->solve(st->solver, (const double *const *)st->operand,
                                       scalar[SG_TIME], st->result, error);
        if (status)
            return status;
        if (st->solver)
            continue;
        if (st->map)
            st->map->apply(st->map, (const double *const *)st->operand, st->result);
        else if (sg_is_axis_mean(st->reduction))
            sg_average_along(grid, sg_axes_averaged(st->reduction), st->operand[0], st->weights,
                             st->result);
        else if (st->reduction->index == SG_GREATEST || st->reduction->index == SG_LEAST)
            find_extremum(grid, st, ev);
        else
            sg_apply_functional(grid, (sg_functional)st->reduction->index, st->operand[0],
                                (double[]){*x[0], *x[1], *x[2]}, st->weights, st->result);
        if (st->quadrature && (status = refine(ev, st, scalar, error)))
            return status;
    }
    return run_kernel(ev, ev->kernel, ev->stages->last->input, scalar, points, result, error);
}

sg_status sg_evaluate(sg_evaluator *evaluator, const double *scalar, double *const *result,
                      sg_failure *error)
{
    return run(evaluator, scalar, evaluator->stages->grid->points, result, error);
}

/* With `whole`, the stages before the last are run too. */
static sg_status find_numbers(sg_evaluator *ev, bool whole, const double *scalar, double *result,
                              sg_failure *error)
{
    double *place[2 * SG_MAX_DIAGNOSTICS], value[2 * SG_MAX_DIAGNOSTICS][2] = {{0}};
    for (size_t i = 0; i < ev->kernel->results; i++)
        place[i] = value[i];
    sg_status status =
        whole ? run(ev, scalar, 1, place, error)
              : run_kernel(ev, ev->kernel, ev->stages->last->input, scalar, 1, place, error);
    for (size_t i = 0; i < ev->kernel->results; i++)
        result[i] = *value[i];
    return status;
}

sg_status sg_evaluate_numbers(sg_evaluator *evaluator, const double *scalar, double *result,
                              sg_failure *error)
{
    return find_numbers(evaluator, true, scalar, result, error);
}

static double relative_error(const sg_quadrature *q)
{
    return fmax(sg_quadrature_error(q) / sg_quadrature_terms(q), 0);
}

sg_status sg_quadrature_errors(sg_evaluator *evaluator, const double *scalar, const double *numbers,
                               double *moved, sg_failure *error)
{
    sg_status status = SG_OK;
    memset(moved, 0, evaluator->kernel->results * sizeof *moved);
    for (const stage *st = evaluator->stages->first; !status && st; st = st->next) {
        if (!st->quadrature)
            continue;
        if (!st->reduction->uniform) { /* each number is taken to be as far off as it is */
            for (size_t i = 0; i < evaluator->kernel->results; i++)
                moved[i] += fabs(numbers[i]) * relative_error(st->quadrature);
            continue;
        }
        double kept = *st->result, found[2 * SG_MAX_DIAGNOSTICS] = {0};
        *st->result += sg_quadrature_error(st->quadrature);
        status = find_numbers(evaluator, false, scalar, found, error);
        *st->result = kept;
        for (size_t i = 0; i < evaluator->kernel->results; i++)
            moved[i] += fmax(fabs(found[i] - numbers[i]), 0);
    }
    return status;
}

double sg_worst_quadrature(const sg_evaluator *evaluator)
{
    double worst = 0;
    for (const stage *st = evaluator->stages->first; st; st = st->next)
        if (st->quadrature)
            worst = fmax(worst, relative_error(st->quadrature));
    return worst;
}

sg_status sg_sample(sg_grid *grid, const sg_expr *tree, double t, double *values, sg_failure *error)
{
    if (sg_is_constant(tree)) {
        sg_fill_points(grid->points, grid->width, (const double *)&tree->value, values);
        return SG_OK;
    }
    sg_pool scratch = {0};
    sg_forest *lasting = grid->forest, passing = sg_forest_fork(lasting, &scratch);
    sg_evaluator *ev;
    grid->forest = &passing;
    sg_status status = create((stages){.grid = grid}, &tree, 1, &ev, error);
    if (!status)
        status = sg_evaluate(ev, (double[SG_SCALARS]){[SG_TIME] = t}, &values, error);
    grid->forest = lasting;
    sg_pool_free(&scratch);
    return status;
}
