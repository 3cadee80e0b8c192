/* One exponential of a commutator-free Magnus scheme: the flow of the weighted sum of a linear
 * operator's values at several times. */
#include "splitgen/magnus.h"
#include "expr/calculus.h"
#include "expr/linear.h"
#include "methods/integrated.h"

enum { MOST_SAMPLES = 8 };

/* A number that the trees read through a call, since it changes with each row. */
typedef struct {
    sg_callable callable;
    double value;
} row_value;

typedef struct {
    sg_operator base;
    row_value time[MOST_SAMPLES], weight[MOST_SAMPLES];
    /* Where the weights sum to 0, the part that does not depend on time drops out. */
    sg_operator *whole, *varying;
} magnus;

static int read_row_value(void *ctx, size_t count, const double *const *arguments,
                          sg_complex *values)
{
    (void)arguments;
    for (size_t i = 0; i < count; i++)
        values[i] = (sg_complex){((const row_value *)ctx)->value, 0};
    return 0;
}

/* The time is its argument only so that it is never taken for a constant. */
static const sg_expr *row_value_tree(sg_forest *f, row_value *d)
{
    d->callable = (sg_callable){"a Magnus row", 1, false, read_row_value, .ctx = d};
    return sg_call(f, &d->callable, (const sg_expr *[]){sg_leaf(f, SG_EXPR_SCALAR, SG_TIME)});
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    magnus *self = (magnus *)base;
    const sg_magnus_row *row = sg_magnus_row_of(stage);
    if (row->count > MOST_SAMPLES)
        return SG_FAIL(&context->error, SG_UNSUITED, "a Magnus scheme may have up to %d nodes",
                       MOST_SAMPLES);
    bool cancels = fabs(stage->dt) < 1e-13 * fabs(row->h);
    sg_stage inner = {.dt = cancels ? row->h : stage->dt};
    for (int k = 0; k < MOST_SAMPLES; k++) {
        self->time[k].value = row->start + (k < row->count ? row->sample[k].node : 0.5) * row->h;
        self->weight[k].value = k < row->count ? row->sample[k].weight * row->h / inner.dt : 0;
    }
    sg_operator *flow = cancels ? self->varying : self->whole;
    return flow->flow(flow, u, &inner, context);
}

static bool applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    const sg_pde *pde = task->pde;
    const sg_expr *ones[SG_MAX_FIELDS];
    bool linear = true;
    for (int i = 0; i < pde->fields; i++)
        ones[i] = sg_leaf(f, SG_EXPR_WAVENUMBER, 0);
    for (int i = 0; i < pde->fields; i++)
        linear &= !sg_directional(f, task->part->rate[i], ones)->fields &&
                  !(task->part->rate[i]->uses & SG_USES_NONANALYTIC);
    for (size_t i = 0; i < pde->conditions; i++)
        linear &= sg_is_static(pde->condition[i].data);
    abilities->argument = 0;
    return linear;
}

static double cost(const sg_task *task)
{
    (void)task;
    return 200;
}

static sg_status create(const sg_task *task, sg_grid *grid, sg_operator **made, sg_failure *error)
{
    sg_forest *f = grid->forest;
    magnus *self = SG_TAKE(f->pool, 1, magnus);
    if (sg_grid_agree(grid, !self) || !self)
        return SG_NO_MEMORY;
    self->base.flow = flow;
    *made = &self->base;
    const sg_expr *whole[SG_MAX_FIELDS], *varying[SG_MAX_FIELDS];
    const sg_expr *time = sg_leaf(f, SG_EXPR_SCALAR, SG_TIME);
    for (int i = 0; i < grid->fields; i++) {
        sg_linear_form form = sg_linear_form_of(f, task->part->rate[i]);
        const sg_expr *part[2] = {sg_constant(f, 0), sg_constant(f, 0)};
        for (size_t j = 0; j < form.count; j++) {
            bool varies = form.addend[j].operand->uses & SG_USES_TIME;
            part[varies] = sg_add(f, part[varies], sg_addend_tree(f, &form.addend[j]));
        }
        varying[i] = sg_constant(f, 0);
        for (int k = 0; k < MOST_SAMPLES; k++)
            varying[i] = sg_add(
                f, varying[i],
                sg_times(f, row_value_tree(f, &self->weight[k]),
                         sg_substitute(f, part[1], time, row_value_tree(f, &self->time[k]))));
        whole[i] = sg_add(f, part[0], varying[i]);
    }
    sg_status status = sg_integrated_flow(grid, whole, &self->whole, error);
    return status ? status : sg_integrated_flow(grid, varying, &self->varying, error);
}

const sg_method sg_magnus_method = {"exponential Adams steps within each Magnus row",
                                    applies,
                                    cost,
                                    create,
                                    .solves = SG_SOLVES_MAGNUS_ROWS,
                                    .needs = SG_HAS_SEMILINEAR,
                                    .copies = 35.5,
                                    .is_stepped = true};
