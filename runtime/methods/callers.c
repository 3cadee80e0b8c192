/* A flow that the caller supplies, on the values at the grid's points. */
#include "methods/method.h"

typedef struct {
    sg_operator base;
    sg_grid *grid;
    const sg_part *part;
} callers_flow;

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    const callers_flow *self = (const callers_flow *)base;
    sg_grid *grid = self->grid;
    int result = self->part->flow(self->part->ctx, grid->kind->open(grid, u, true), grid->points,
                                  grid->stride, grid->width, stage);
    grid->kind->close(grid, u);
    bool retry = result == SG_ETOOLONG && context->adaptive;
    int gravest = sg_grid_agree(grid, retry ? 1 : result ? 2 : 0);
    if (gravest == 2)
        return SG_FAIL(&context->error, SG_FAILED, "a flow of the caller's reported an error");
    return gravest ? SG_ETOOLONG : SG_OK;
}

static bool applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    (void)f;
    unsigned can = task->part->abilities;
    *abilities = (sg_abilities){"the caller's flow", can & SG_FLOW_BACKWARD,
                                can & SG_FLOW_COMPLEX ? M_PI : 0, .kick = can & SG_FLOW_KICK};
    return true;
}

static double cost(const sg_task *task)
{
    (void)task;
    return 1;
}

static sg_status create(const sg_task *task, sg_grid *grid, sg_operator **made, sg_failure *error)
{
    (void)error;
    callers_flow self = {{.flow = flow}, grid, task->part};
    *made = sg_pool_copy(grid->forest->pool, &self, 1, sizeof self);
    return SG_OK;
}

const sg_method sg_callers_method = {
    "the caller's own flow",     applies, cost, create, .solves = SG_SOLVES_CALLERS_FLOW,
    .needs = SG_HAS_POINT_VALUES};
