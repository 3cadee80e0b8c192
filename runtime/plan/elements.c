/* Parabolic equations on a line between walls, by BDF on elements that follow the solution. They
 * take over where one global series grows dear: at a thin front, rough data or a steep diffusivity.
 */
#include "expr/insight.h"
#include "features/excursions.h"
#include "integrators/bdf.h"
#include "plan/plan.h"
#include "spaces/elements/form.h"
#include "spaces/elements/view.h"

/* For each point of an evaluation, with its share of the solves. And of the view. */
static const double PASSES_IN_EVALUATION = 60, COPIES = 4;

/* Gives whether the elements could follow every function of the fields. */
static bool survey_calls(const sg_pde *pde, bool *has_table)
{
    for (const sg_switch *s = pde->switches; s; s = s->next) {
        if (s->node->kind != SG_EXPR_CALL || !s->node->fields)
            continue;
        if (sg_is_opaque(s->node))
            return false;
        const sg_insight *insight = ((const sg_callable *)s->node->data)->insight;
        *has_table |= insight->lower < insight->upper;
    }
    return true;
}

/* A series overshoots a layer that it does not resolve, and could leave a table's range. So with a
 * table the elements go first, as they do with a condition in u_t, which is stiff. If they fail,
 * the series gets to show all that it can do. */
static sg_status applies(sg_plan *plan, sg_failure *error)
{
    (void)error;
    sg_parabolic_form form;
    bool has_table = false;
    if (!plan->is_free || plan->needs_capturing ||
        !sg_as_parabolic(plan->pde->forest, plan->pde, &form) ||
        !survey_calls(plan->pde, &has_table))
        return SG_OK;
    sg_candidate *series = &plan->candidate[plan->candidates - 1], again = *series;
    series->gives_way = true;
    sg_offer(plan, &sg_element_strategy,
             (sg_candidate){.name = "bdf",
                            .space = &sg_element_space,
                            .standing = has_table || form.wall_rates ? SG_REQUIRED : SG_RESERVE,
                            .order = 5,
                            .bound = series->long_bound,
                            .bounds_each_step = true,
                            .adapts = true,
                            .yields = true});
    again.standing = SG_RESERVE, again.formula_passes = 0;
    sg_offer(plan, again.strategy, again);
    return SG_OK;
}

static double cost(const sg_candidate *self, const sg_progress *progress)
{
    return (PASSES_IN_EVALUATION + self->formula_passes) * (double)progress->flows[0] /
           SG_SHARES_OF_VIEW;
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
    sg_stiff_system *system;
    sg_status status = sg_element_system(*grid, accuracy, &system, error);
    if (status)
        return status;
    *integrator = sg_bdf_create(*grid, sg_state_create((*grid)->pool, *grid), system, accuracy);
    return *integrator ? SG_OK : SG_NO_MEMORY;
}

static void describe(const sg_candidate *self, const sg_plan *plan, sg_page *page)
{
    sg_page_add(page, "scheme: %s, with the exact Jacobian, and varying step and order\n",
                self->name);
    sg_page_add_rates(page, plan->pde, plan->pde->whole.rate);
}

const sg_strategy sg_element_strategy = {applies, cost, memory, create, describe};
