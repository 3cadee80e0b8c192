/* The whole equation at once, by exponential Adams, which hands a stiff stretch to an implicit
 * method. */
#include "features/linear_part.h"
#include "integrators/ordinary.h"
#include "integrators/unsplit.h"
#include "methods/split.h"
#include "plan/plan.h"

/* Each bound is a multiple of the tolerance, up to a limit past which steps are too long for their
 * estimates to hold. */
typedef struct {
    double ratio, loosest;
} bound;

/* For a run's first steps, and for those of a long one. Looser ones would bring the error nearer to
 * the tolerance, but the check would then fail more often, and `periodic_race` be slower. Errors
 * add up unless diffusion damps them, as they do from the start that follows each switch. */
static const bound DAMPED[] = {{4, 2e-4}, {0.5, 2e-4}}, UNDAMPED[] = {{0.6, 5e-5}, {0.06, 1e-5}};

/* A tail like this, in a law with no diffusion, means a shock or a jump. */
static const double SHOCK_TAIL = 2e-3;

/* Beside its transforms, a step of a high order makes about so many. */
static const double PASSES_IN_STEP = 24;

/* Equal steps of a splitting are measured against it too. */
static sg_status applies(sg_plan *plan, sg_failure *error)
{
    (void)error;
    double goal = sg_goal(plan);
    unsigned uses = sg_uses_of(plan->pde, plan->pde->whole.rate);
    bool switches = uses & SG_USES_TIME && uses & (SG_USES_CALL | SG_USES_SWITCH);
    const bound *bounds = plan->is_damped && !switches ? DAMPED : UNDAMPED;
    /* Its first steps would flatter it there, since stripes form and then shorten them. */
    bool is_kinetic = plan->candidates && plan->candidate->conserves &&
                      plan->candidate->standing == SG_FAVOURITE && sg_axial_operators(plan->pde);
    if (!plan->needs_capturing &&
        (plan->is_free || (plan->settings.steps && !plan->has_callers_flow)))
        sg_offer(plan, &sg_adams_strategy,
                 (sg_candidate){.name = "exponential_adams",
                                .space = plan->space,
                                .standing = plan->is_free && !is_kinetic ? SG_RIVAL : SG_RESERVE,
                                .order = 7,
                                .bound = fmin(bounds[0].ratio * goal, bounds[0].loosest),
                                .long_bound = fmin(bounds[1].ratio * goal, bounds[1].loosest),
                                .bounds_each_step = true,
                                .most_tail = plan->is_inviscid ? fmax(SHOCK_TAIL, goal) : 0});
    return SG_OK;
}

/* An implicit method counts its evaluations as flows. */
static double cost(const sg_candidate *self, const sg_progress *progress)
{
    return (PASSES_IN_STEP + 2 * self->formula_passes) *
           (double)(progress->steps + progress->rejected + progress->flows[0]);
}

static double memory(const sg_candidate *self, double spare)
{
    (void)self;
    return sg_unsplit_copies(spare);
}

static sg_status create(const sg_candidate *self, const sg_grid_request *request,
                        const sg_accuracy *accuracy, double spare, sg_grid **grid,
                        sg_integrator **integrator, sg_failure *error)
{
    (void)self, (void)request;
    return (*grid)->dims ? sg_unsplit_create(*grid, accuracy, spare, integrator, error)
                         : sg_ordinary_create(*grid, accuracy, integrator, error);
}

static void describe(const sg_candidate *self, const sg_plan *plan, sg_page *page)
{
    const sg_pde *pde = plan->pde;
    sg_page_add(page, "scheme: %s, on the whole equation, with varying step and order\n",
                self->name);
    if (sg_pde_is_periodic(pde)) {
        sg_linear_part linear;
        sg_linear_part_of(pde->forest, pde, pde->whole.rate, &linear);
        sg_page_add(page, "  the linear part\n");
        sg_page_add_rates(page, pde, linear.linear);
        sg_page_add(page, "  the rest\n");
        sg_page_add_rates(page, pde, linear.rest);
    } else {
        sg_page_add_rates(page, pde, pde->whole.rate);
    }
    sg_page_add(page, "  %s if it proves stiff\n",
                pde->dims ? "backward differentiation formulas take over" : "Radau IIA takes over");
}

const sg_strategy sg_adams_strategy = {applies, cost, memory, create, describe};
