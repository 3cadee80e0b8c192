/* The equation's derived outputs. A formula such as abs(u) may have corners that the fields lack,
 * so it is evaluated at the output's own points. Only its fields, derivatives, reductions and
 * arrays are found on the run's grid, and interpolated. */
#include "core/sweep.h"
#include "equation/sides.h"
#include "run/active.h"
#include "spaces/uniform.h"

#include <string.h>

/* One output, whose parts stand in its pointwise formula as fields. */
typedef struct {
    const sg_expr *part[SG_MAX_FIELDS];
    size_t parts;
    sg_evaluator *on_grid, *pointwise;
} formula;

typedef struct sg_derived {
    sg_grid points; /* the output's, with complex values */
    formula formula[SG_MAX_FIELDS];
    double *on_grid[SG_MAX_FIELDS], *at_points, *result;
} sg_derived;

/* Counts the parts that do not fit too. */
static const sg_expr *localised(sg_forest *f, formula *self, const sg_expr *e)
{
    if (e->kind != SG_EXPR_FIELD && e->kind != SG_EXPR_ARRAY && e->kind != SG_EXPR_REDUCTION &&
        !sg_is_operator(e)) {
        const sg_expr *argument[SG_MAX_ARGUMENTS];
        for (int i = 0; i < e->arity; i++)
            argument[i] = localised(f, self, e->arg[i]);
        return e->arity ? sg_rebuild(f, e, argument) : e;
    }
    size_t k = 0;
    while (k < self->parts && k < SG_MAX_FIELDS && self->part[k] != e)
        k++;
    self->parts += k == self->parts;
    if (k == SG_MAX_FIELDS)
        return sg_constant(f, 0);
    self->part[k] = e;
    return sg_field(f, (int)k, e->is_complex);
}

sg_status sg_prepare_derived(sg_active_run *run, sg_failure *error)
{
    sg_stage_of_run *stage = &run->stage;
    const sg_pde *pde = run->pde;
    sg_derived *self = stage->derived = SG_TAKE(&stage->pool, 1, sg_derived);
    if (sg_agree(run->plan, self ? SG_OK : SG_NO_MEMORY, error) || !self)
        return SG_NO_MEMORY;
    self->points = sg_lattice_grid(stage->grid, &run->record.outputs.lattice, 2, &stage->forest);
    self->points.complex_fields = false;
    size_t most = 0;
    sg_status status = sg_agree(run->plan, stage->pool.failed ? SG_NO_MEMORY : SG_OK, error);
    for (int i = 0; !status && i < pde->outputs; i++) {
        formula *each = &self->formula[i];
        const sg_expr *tree = localised(
            &stage->forest, each,
            sg_above_breaks(&stage->forest, pde, sg_while_sliding(run, pde->output[i].tree)));
        if (each->parts > SG_MAX_FIELDS)
            return SG_FAIL(error, SG_UNUSABLE,
                           "the output %s has more than %d fields, derivatives and integrals",
                           pde->output[i].name, SG_MAX_FIELDS);
        most = each->parts > most ? each->parts : most;
        status = sg_evaluator_create(&self->points, &tree, 1, NULL, NULL, &each->pointwise, error);
        if (!status && each->parts)
            status = sg_evaluator_of_readings(stage->grid, each->part, each->parts,
                                              sg_effort_of_readings(run, (double)pde->time_count),
                                              &each->on_grid, error);
    }
    for (size_t k = 0; k < most; k++)
        self->on_grid[k] = SG_TAKE(&stage->pool, stage->grid->stride, double);
    self->at_points = SG_TAKE(&stage->pool, most * self->points.stride + 1, double);
    self->result = SG_TAKE(&stage->pool, self->points.stride + 1, double);
    return status ? status : sg_agree(run->plan, stage->pool.failed ? SG_NO_MEMORY : SG_OK, error);
}

/* A field is taken from the frame, which has its exact values at the start and on the walls. */
static sg_status interpolate_part(sg_active_run *run, const sg_expr *part, const double *on_grid,
                                  double *at_points)
{
    sg_stage_of_run *stage = &run->stage;
    const sg_frames *outputs = &run->record.outputs;
    if (part->kind == SG_EXPR_FIELD) {
        sg_frame_take(outputs, part->index, stage->frame, 2, at_points);
        return SG_OK;
    }
    if (part->uniform) { /* no series of sines holds a constant */
        const sg_grid *grid = stage->grid;
        double value[2] = {-INFINITY, grid->width == 2 ? -INFINITY : 0};
        memcpy(value, on_grid, (grid->points > 0) * grid->width * sizeof *value);
        sg_grid_reduce(grid, value, 2, SG_MAX);
        for (size_t i = 0; i < outputs->lattice.points; i++)
            memcpy(at_points + 2 * i, value, sizeof value);
        return SG_OK;
    }
    sg_status status =
        stage->grid->kind->to_lattice(stage->grid, on_grid, &outputs->lattice, stage->buffer);
    sg_convert_width(outputs->lattice.points, stage->buffer, stage->grid->width, at_points, 2);
    return status;
}

/* A constraint that loses its solution, as at a fold, gives NaN so that a step can be retried. */
static sg_status check_solved(const sg_grid *grid, const sg_expr *part, const double *on_grid,
                              double t, sg_failure *error)
{
    if (part->kind != SG_EXPR_UNKNOWN ||
        !sg_grid_agree(grid, !isfinite(sg_norm_inf(1, grid->points, grid->width, on_grid, 0))))
        return SG_OK;
    return SG_FAIL(error, SG_FAILED, "no solution of the constraint for %s was found at t = %.9g",
                   ((const sg_unknown *)part->data)->name, t);
}

/* An output is taken to be as far off as the worst integral in it. */
static void note_quadratures(sg_active_run *run, int i)
{
    const sg_derived *self = run->stage.derived;
    double found[] = {sg_worst_quadrature(self->formula[i].on_grid), 0};
    if (found[0] > 0)
        found[1] = sg_norm_inf(1, self->points.points, 2, self->result, 0);
    sg_grid_reduce(run->stage.grid, found, 2, SG_MAX);
    sg_reading *r = &run->report->reading[run->pde->diagnostics + i];
    r->quadrature = fmax(r->quadrature, found[0] * found[1]);
}

sg_status sg_add_derived(sg_active_run *run, double t, sg_failure *error)
{
    sg_stage_of_run *stage = &run->stage;
    sg_derived *self = stage->derived;
    const double scalar[SG_SCALARS] = {[SG_TIME] = t};
    sg_status status = sg_find_sliding_values(run, t, error);
    if (!status)
        status = sg_check_balances(run, t, error);
    for (int i = 0; !status && i < run->pde->outputs; i++) {
        const formula *each = &self->formula[i];
        double *values;
        if (each->parts && !(status = sg_values_at(&stage->march, t, &values, error))) {
            sg_evaluator_supply(each->on_grid, stage->grid, values);
            status = sg_evaluate(each->on_grid, scalar, self->on_grid, error);
        }
        for (size_t k = 0; !status && k < each->parts; k++)
            status = check_solved(stage->grid, each->part[k], self->on_grid[k], t, error);
        for (size_t k = 0; !status && k < each->parts; k++)
            status = interpolate_part(run, each->part[k], self->on_grid[k],
                                      self->at_points + k * self->points.stride);
        sg_evaluator_supply(each->pointwise, &self->points, self->at_points);
        if (!status)
            status = sg_evaluate(each->pointwise, scalar, &self->result, error);
        if (each->parts)
            note_quadratures(run, i);
        sg_frame_put(&run->record.outputs, run->pde->fields + i, self->result, 2, stage->frame);
    }
    return sg_agree(run->plan, status, error);
}
