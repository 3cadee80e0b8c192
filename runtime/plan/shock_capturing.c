/* A scalar conservation law whose solution is not smooth, by WENO differences. */
#include "integrators/shock_capturing.h"

#include "features/conservation_law.h"
#include "plan/plan.h"

/* Three stages, each with two reconstructions along each axis. */
static const double PASSES_IN_STEP = 40, COPIES = 8;

/* A smooth method could keep a stationary jump that violates the entropy condition, so it is not
 * tried on one. */
static sg_status applies(sg_plan *plan, sg_failure *error)
{
    (void)error;
    const sg_pde *pde = plan->pde;
    sg_conservation_law law;
    if (plan->is_free && plan->regrids && sg_as_conservation_law(pde->forest, pde, &law))
        sg_offer(plan, &sg_shock_capturing_strategy,
                 (sg_candidate){.name = "weno",
                                .space = &sg_shock_space,
                                .standing = plan->is_inviscid && sg_starts_with_jump(pde)
                                                ? SG_REQUIRED
                                                : SG_RESERVE,
                                .bound = sg_goal(plan),
                                .captures_shocks = true});
    return SG_OK;
}

static double cost(const sg_candidate *self, const sg_progress *progress)
{
    (void)self;
    return PASSES_IN_STEP * (double)progress->steps;
}

static double memory(const sg_candidate *self, double spare)
{
    (void)self, (void)spare;
    return COPIES;
}

static sg_status create(const sg_candidate *self, const sg_grid_request *request,
                        const sg_accuracy *accuracy, double spare, sg_grid **grid,
                        sg_integrator **integrator, sg_failure *error)
{
    (void)self, (void)request, (void)spare;
    return sg_shock_capturing_create(*grid, accuracy, integrator, error);
}

static void describe(const sg_candidate *self, const sg_plan *plan, sg_page *page)
{
    (void)plan;
    sg_page_add(page,
                "scheme: %s, in Runge-Kutta steps of order 3, since the initial value has a jump\n",
                self->name);
}

const sg_strategy sg_shock_capturing_strategy = {applies, cost, memory, create, describe};
