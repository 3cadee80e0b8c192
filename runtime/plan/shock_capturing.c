/* Conservation laws whose solutions are not smooth, by WENO differences. */
#include "shocks/shock_capturing.h"

#include "features/conservation_law.h"
#include "plan/plan.h"
#include "splitgen/control.h"

/* Along each axis, for one field; and what each further field adds, through the Jacobian. */
static const double PASSES_IN_SWEEP = 4, PASSES_FOR_A_FIELD = 1.5;

/* Of a flow of the sources, or of the diffusion. */
static const double PASSES_IN_FLOW = 30;

/* Of the fields: for the flux, and for each other operator. */
static const double COPIES = 5, COPIES_FOR_OPERATOR = 5;

/* The flux; then the diffusion and the sources, together or apart. */
static void group_terms(const sg_pde *pde, sg_shock_split *split)
{
    sg_forest *f = pde->forest;
    sg_conservation_law law = sg_law_of(f, pde, pde->whole.rate);
    for (int row = 0; row < pde->fields; row++) {
        for (int i = 0; i < split->operators; i++)
            split->part[i].rate[row] = sg_constant(f, 0);
        const sg_expr **flux = &split->part[0].rate[row],
                      **source = &split->part[split->operators > 2 ? 2 : 1].rate[row];
        for (int d = 0; d < pde->dims; d++)
            *flux = sg_subtract(f, *flux, sg_derivative_along(f, law.flux[d][row], d, 1));
        split->part[1].rate[row] = law.diffusion[row];
        *source = sg_add(f, *source, law.source[row]);
    }
}

static sg_status check_scheme(const sg_pde *pde, const sg_scheme *scheme, sg_failure *error)
{
    if (pde->parts && scheme->operators != pde->parts)
        return SG_FAIL(error, SG_UNSUITED, "%s splits into %d operators, and the problem has %d",
                       scheme->name, scheme->operators, pde->parts);
    bool is_forward = !sg_scheme_is_complex(scheme);
    for (int i = 0; i < scheme->operators; i++)
        is_forward &= !scheme->usage[i].backward;
    if (!is_forward)
        return SG_FAIL(error, SG_UNSUITED,
                       "%s takes backward or complex steps, and a flow with shocks can only run "
                       "forward; try strang",
                       scheme->name);
    if (scheme->gradient || scheme->operators < 2 ||
        (*scheme->assume && scheme->general_order < 1) ||
        sg_control_features(scheme) & SG_MAGNUS_ROWS)
        return SG_FAIL(
            error, SG_UNSUITED,
            "%s is for another kind of equation than a conservation law with shocks; try "
            "strang",
            scheme->name);
    return SG_OK;
}

/* A system that starts smooth may need it after a split by the user's scheme, too. */
static sg_status applies(sg_plan *plan, sg_failure *error)
{
    const sg_pde *pde = plan->pde;
    const sg_stepper *given = plan->settings.stepper;
    if (!plan->is_law ||
        !(plan->is_free || plan->needs_capturing || (pde->fields > 1 && !plan->settings.steps)))
        return SG_OK;
    if (given && check_scheme(pde, &given->scheme, plan->needs_capturing ? error : NULL))
        return plan->needs_capturing ? SG_UNSUITED : SG_OK;
    sg_shock_split *split = SG_TAKE(pde->forest->pool, 1, sg_shock_split);
    if (!split)
        return SG_FAIL(error, SG_NO_MEMORY, "there is not enough memory to plan");
    *split = (sg_shock_split){pde, given, given ? given->scheme.operators : 3,
                              .is_users = given && pde->parts};
    for (int i = 0; split->is_users && i < pde->parts; i++)
        split->part[i] = pde->part[i];
    if (!split->is_users)
        group_terms(pde, split);
    sg_offer(plan, &sg_shock_capturing_strategy,
             (sg_candidate){.name = given ? given->scheme.name : "weno",
                            .space = &sg_shock_space,
                            .standing = plan->needs_capturing ? SG_REQUIRED : SG_RESERVE,
                            .bound = sg_goal(plan),
                            .captures_shocks = true,
                            .details = split});
    return SG_OK;
}

static double cost(const sg_candidate *self, const sg_progress *progress)
{
    const sg_pde *pde = ((const sg_shock_split *)self->details)->pde;
    return pde->dims * (PASSES_IN_SWEEP + PASSES_FOR_A_FIELD * (pde->fields - 1)) *
               (double)progress->flows[0] +
           PASSES_IN_FLOW * (double)progress->flows[1];
}

static bool does_nothing(const sg_shock_split *split, int index)
{
    bool nothing = true;
    for (int f = 0; f < split->pde->fields; f++)
        nothing &= sg_equals(split->part[index].rate[f], 0);
    return nothing;
}

static double memory(const sg_candidate *self, double spare)
{
    (void)spare;
    const sg_shock_split *split = self->details;
    double copies = COPIES + (split->stepper ? 1 + split->stepper->scheme.work : 0);
    for (int i = !split->is_users; i < split->operators; i++)
        copies += does_nothing(split, i) ? 0 : COPIES_FOR_OPERATOR;
    /* The rows of one line, which in 1D are as long as the fields. */
    return copies + (split->pde->dims == 1 ? split->pde->fields + 6 : 0);
}

static sg_status create(const sg_candidate *self, const sg_grid_request *request,
                        const sg_accuracy *accuracy, double spare, sg_grid **grid,
                        sg_integrator **integrator, sg_failure *error)
{
    (void)spare;
    return sg_shock_capturing_create(*grid, self->details, request->cluster, accuracy, integrator,
                                     error);
}

static void describe(const sg_candidate *self, const sg_plan *plan, sg_page *page)
{
    const sg_shock_split *split = self->details;
    sg_page_add(page, "scheme: %s, %s Runge-Kutta steps of order 4, since %s\n", self->name,
                split->stepper ? "with each flux by WENO in" : "in",
                plan->pde->has_open_face ? "a face is open"
                                         : "the initial value has a jump, or is empty somewhere");
    for (int i = 0; i < split->operators; i++) {
        if (does_nothing(split, i))
            continue;
        if (split->stepper)
            sg_page_add(page, "  %c\n", 'A' + i);
        else
            sg_page_add(page, "  the %s\n",
                        i == 0   ? "flux"
                        : i == 1 ? "diffusion, which is split off while it is stiff"
                                 : "sources, which are split off while they are stiff");
        sg_page_add_rates(page, plan->pde, split->part[i].rate);
    }
}

const sg_strategy sg_shock_capturing_strategy = {applies, cost, memory, create, describe};
