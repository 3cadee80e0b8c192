/* Any operator, by exponential Adams steps within each flow. */
#include "methods/integrated.h"

#include "features/linear_part.h"
#include "integrators/adams.h"

/* The tightest bound on each inner step that rounding allows, and the loosest that is safe. */
static const double TIGHTEST = 2e-15, LOOSEST = 1e-7;

typedef struct {
    sg_operator base;
    sg_grid *grid;
    sg_integrator *adams;
    sg_accuracy accuracy;
} integrated;

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    integrated *self = (integrated *)base;
    sg_grid *grid = self->grid;
    sg_integrator *adams = self->adams;
    sg_leg leg = {stage->t, stage->t + stage->dt, stage->t + stage->dt, .single = false};
    if (leg.target == leg.from)
        return SG_OK;
    grid->kind->axpby(grid, 1, u, 0, adams->state);
    adams->progress = (sg_progress){.t = stage->t};
    self->accuracy.start = stage->t;
    self->accuracy.limit = context->adaptive ? 5000 : 1000000;
    sg_status status = adams->start(adams, &context->error);
    double size = 1e-280;
    for (int f = 0; f < grid->fields; f++)
        size = fmax(size, adams->size[f]);
    self->accuracy.tolerance =
        fmax(TIGHTEST, fmin(0.1 * context->accuracy * fabs(stage->dt) / size, LOOSEST));
    while (!status && adams->progress.t != leg.target)
        status = adams->advance(adams, &leg, &context->error);
    if (!status)
        status = adams->recover(adams, leg.target, &context->error);
    if (status == SG_BLOWUP || status == SG_UNREACHABLE)
        return context->adaptive ? SG_ETOOLONG : SG_BLOWUP;
    grid->kind->axpby(grid, 1, adams->state, 0, u);
    return (int)status;
}

sg_status sg_integrated_flow(sg_grid *grid, const sg_expr *const *rate, sg_operator **made,
                             sg_failure *error)
{
    integrated *self = SG_TAKE(grid->forest->pool, 1, integrated);
    if (sg_grid_agree(grid, !self) || !self)
        return SG_NO_MEMORY;
    double span = sg_pde_span(grid->pde);
    *self = (integrated){{.flow = flow}, grid, .accuracy = {.span = span > 0 ? span : 1}};
    *made = &self->base;
    sg_linear_part linear;
    sg_linear_part_of(grid->forest, grid->pde, rate, &linear);
    sg_adams_options options = {.bold = true};
    for (int f = 0; f < grid->fields; f++)
        options.bold &= sg_is_static(linear.rest[f]) && grid->fields == 1;
    for (size_t i = 0; i < grid->pde->conditions; i++)
        options.bold &= sg_is_static(grid->pde->condition[i].data);
    return sg_adams_create(grid, rate, &self->accuracy, options, &self->adams, error);
}

static bool applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    (void)f, (void)task;
    if (abilities->argument > 0)
        abilities->remedy = "here its flow has no closed form, and is stepped in real time";
    abilities->argument = 0;
    return true;
}

static double cost(const sg_task *task)
{
    (void)task;
    return 200;
}

static sg_status create(const sg_task *task, sg_grid *grid, sg_operator **made, sg_failure *error)
{
    return sg_integrated_flow(grid, task->part->rate, made, error);
}

const sg_method sg_adams_method = {"exponential Adams steps within each flow",
                                   applies,
                                   cost,
                                   create,
                                   .needs = SG_HAS_SEMILINEAR,
                                   .copies = 17.5,
                                   .is_stepped = true};
