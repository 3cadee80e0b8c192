/* An operator whose flow has a closed form. One that depends on time is held at the clock of the
 * drift, which is then the only operator that moves time. */
#include "features/exact_flow.h"
#include "methods/method.h"
#include "spaces/evaluator.h"
#include "steppers/stepper.h"

typedef struct {
    sg_operator base;
    sg_grid *grid;
    sg_evaluator *plain, *with_gradient;
    size_t count;
    int changed[SG_MAX_FIELDS];
} closed_form;

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    const closed_form *self = (const closed_form *)base;
    sg_grid *grid = self->grid;
    if (self->count == 0)
        return SG_OK;
    bool has_gradient = stage->gradient != 0 || stage->gradient_im != 0;
    sg_evaluator *evaluator = has_gradient ? self->with_gradient : self->plain;
    const double scalar[SG_SCALARS] = {stage->t_a, stage->dt, stage->dt_im, stage->gradient,
                                       stage->gradient_im};
    double *values = grid->kind->open(grid, u, true), *result[SG_MAX_FIELDS];
    for (size_t i = 0; i < self->count; i++)
        result[i] = values + (size_t)self->changed[i] * grid->stride;
    sg_evaluator_supply(evaluator, grid, values);
    sg_status status = sg_evaluate(evaluator, scalar, result, &context->error);
    grid->kind->close(grid, u);
    return (int)status;
}

static bool find(sg_forest *f, const sg_task *task, sg_exact_flow *found)
{
    return sg_find_exact_flow(f, task->pde, task->part, task->drift,
                              sg_scheme_is_complex(task->scheme), found);
}

static bool applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    sg_exact_flow found;
    unsigned uses = sg_uses_of(task->pde, task->part->rate);
    bool differentiates = task->space->has & SG_HAS_DERIVATIVES;
    if ((uses & SG_USES_TIME && !sg_can_hold_time(task)) ||
        (uses & SG_USES_DERIVATIVE && !differentiates) || !find(f, task, &found))
        return false;
    abilities->backward = true;
    abilities->kick =
        found.after_gradient[0] &&
        (differentiates || !(sg_uses_of(task->pde, found.after_gradient) & SG_USES_DERIVATIVE));
    return true;
}

static double cost(const sg_task *task)
{
    (void)task;
    return 3;
}

static sg_status create(const sg_task *task, sg_grid *grid, sg_operator **made, sg_failure *error)
{
    closed_form self = {{.flow = flow}, grid, .count = 0};
    sg_exact_flow found;
    find(grid->forest, task, &found);
    if (sg_grid_agree(grid, grid->forest->pool->failed))
        return SG_NO_MEMORY;
    for (int i = 0; i < grid->fields; i++) {
        found.after[self.count] = found.after[i];
        found.after_gradient[self.count] = found.after_gradient[i];
        if (!sg_equals(task->part->rate[i], 0))
            self.changed[self.count++] = i;
    }
    sg_status status = SG_OK;
    if (self.count)
        status = sg_evaluator_create(grid, found.after, self.count, NULL, NULL, &self.plain, error);
    if (!status && self.count && task->scheme->gradient && found.after_gradient[0])
        status = sg_evaluator_create(grid, found.after_gradient, self.count, NULL, NULL,
                                     &self.with_gradient, error);
    *made = sg_pool_copy(grid->forest->pool, &self, 1, sizeof self);
    return status;
}

const sg_method sg_closed_form_method = {"its closed form", applies, cost, create,
                                         .needs = SG_HAS_POINT_VALUES};
