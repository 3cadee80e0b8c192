/* An operator whose terms each act along one axis, with coefficients that do not vary along it: a
 * multiplier after a transform along that axis alone. For a first derivative that is an exact shift
 * of each line, as in Cheng and Knorr's splitting of Vlasov's equation. */
#include "features/axial_flow.h"
#include "methods/method.h"
#include "spaces/evaluator.h"
#include "spaces/fourier/lines.h"

typedef struct {
    sg_operator base;
    sg_grid *grid;
    sg_axial_terms terms;
    sg_evaluator *evaluator; /* of the coefficients; NULL once those that never change are known */
    bool is_static;
    double *coefficient[SG_MAX_AXIAL_TERMS];
    sg_line_transform *lines[SG_MAX_DIMS];
} axial;

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    axial *self = (axial *)base;
    sg_grid *grid = self->grid;
    double *values = grid->kind->open(grid, u, true);
    if (self->evaluator) {
        sg_evaluator_supply(self->evaluator, grid, values);
        sg_status status =
            sg_evaluate(self->evaluator, (double[SG_SCALARS]){[SG_TIME] = stage->t_a},
                        self->coefficient, &context->error);
        if (status)
            return (int)status;
        self->evaluator = self->is_static ? NULL : self->evaluator;
    }
    int first = __builtin_ctz(self->terms.axes); /* which takes the terms of order 0 too */
    for (int d = first; d < grid->dims; d++) {
        for (int f = 0; f < grid->fields; f++) {
            sg_line_term own[SG_MAX_AXIAL_TERMS];
            int count = 0;
            for (int i = 0; i < self->terms.count; i++) {
                const sg_axial_term *t = &self->terms.term[i];
                if (t->field == f && (t->order ? t->axis : first) == d)
                    own[count++] = (sg_line_term){t->order, self->coefficient[i]};
            }
            if (count)
                sg_exponentiate_lines(self->lines[d], own, count, stage->dt,
                                      values + f * grid->stride);
        }
    }
    grid->kind->close(grid, u);
    return SG_OK;
}

/* Whether each mode only turns, as far as the coefficients' form shows. */
static bool is_reversible(sg_forest *f, const sg_axial_term *t)
{
    if (t->order % 2 || t->order == 0)
        return t->order == 0 || !t->coefficient->is_complex;
    return !sg_scale(f, I, t->coefficient)->is_complex;
}

static bool applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    const sg_pde *pde = task->pde;
    sg_axial_terms terms = sg_axial_terms_of(f, pde, task->part->rate);
    if (pde->dims < 2 || !sg_is_axial_flow(pde, &terms) ||
        (sg_uses_of(pde, task->part->rate) & SG_USES_TIME && !sg_can_hold_time(task)))
        return false;
    abilities->backward = true;
    for (int i = 0; i < terms.count; i++)
        abilities->backward &= is_reversible(f, &terms.term[i]);
    abilities->argument = 0;
    abilities->kick =
        task->drift && !task->scheme->gradient && sg_is_acceleration(f, pde, &terms, task->drift);
    return true;
}

static double cost(const sg_task *task)
{
    (void)task;
    return 5;
}

static sg_status create(const sg_task *task, sg_grid *grid, sg_operator **made, sg_failure *error)
{
    sg_pool *pool = grid->forest->pool;
    axial self = {{.flow = flow},
                  grid,
                  sg_axial_terms_of(grid->forest, task->pde, task->part->rate),
                  .is_static = true};
    const sg_expr *tree[SG_MAX_AXIAL_TERMS];
    for (int i = 0; i < self.terms.count; i++) {
        tree[i] = self.terms.term[i].coefficient;
        self.is_static &= sg_is_static(tree[i]);
        self.coefficient[i] = SG_TAKE(pool, grid->stride, double);
    }
    for (int d = 0; d < grid->dims; d++)
        if (self.terms.axes >> d & 1)
            self.lines[d] = sg_line_transform_create(grid, d, self.terms.count);
    if (sg_grid_agree(grid, pool->failed))
        return SG_NO_MEMORY;
    sg_status status = sg_evaluator_create(grid, tree, (size_t)self.terms.count, NULL, NULL,
                                           &self.evaluator, error);
    *made = sg_pool_copy(pool, &self, 1, sizeof self);
    return status;
}

const sg_method sg_axial_method = {"exact multipliers along one axis at a time",
                                   applies,
                                   cost,
                                   create,
                                   .needs = SG_HAS_ALL_MODES,
                                   .copies = 4,
                                   .is_axial = true};
