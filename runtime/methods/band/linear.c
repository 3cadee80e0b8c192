/* The exact flow of a linear term with constant coefficients, on the band space. */
#include "features/polynomial_terms.h"
#include "methods/band/propagator.h"

typedef struct {
    sg_operator base;
    sg_propagator *propagator;
} linear_flow;

static int flow(sg_operator *self, sg_state *u, const sg_stage *stage, sg_context *context)
{
    (void)context;
    sg_propagate(((linear_flow *)self)->propagator, stage->slot, sg_stage_dt(stage), u);
    return SG_OK;
}

static bool applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    (void)abilities;
    sg_linear linear;
    return !(task->term && task->term->kind == SG_ADVECTION) &&
           sg_as_linear(f, task->part->rate[0], 0, &linear);
}

static double cost(const sg_task *task)
{
    (void)task;
    return 1;
}

static sg_status create(const sg_task *task, sg_grid *grid, sg_operator **made, sg_failure *error)
{
    (void)error;
    sg_pool *pool = grid->forest->pool;
    sg_linear linear;
    sg_as_linear(grid->forest, task->part->rate[0], 0, &linear);
    linear_flow self = {{.flow = flow},
                        sg_propagator_create(pool, (sg_spectral *)grid, &linear, task->usage)};
    *made = sg_pool_copy(pool, &self, 1, sizeof self);
    return SG_OK;
}

const sg_method sg_propagator_method = {"the exponential of its symbol",
                                        applies,
                                        cost,
                                        create,
                                        .needs = SG_HAS_BAND,
                                        .is_diagonal = true};
