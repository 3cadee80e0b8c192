/* An equation with noise, or many samples of any equation: equal steps of a forward splitting. */
#include "features/linear_part.h"
#include "features/switches.h"
#include "features/time_scales.h"
#include "noise/paths.h"
#include "plan/plan.h"

#include <string.h>

/* Beside its transforms and formulas: for each flow, and for each noise. */
static const double PASSES_IN_FLOW = 8, PASSES_FOR_NOISE = 4;

/* Of the fields: the stages and tables of a flow; and for each noise, a typical stack of bridges.
 */
static const double COPIES_FOR_FLOW = 12, COPIES_FOR_NOISE = 24;

static const double MOST_STEPS = 1e8;

typedef struct {
    const sg_pde *pde;
    sg_noisy_split split;
    const sg_stepper *stepper; /* or NULL, for one operator */
    sg_stepper chosen;
    sg_poles poles;
} details;

static bool has_noise(const sg_pde *pde, const sg_noisy_operator *op)
{
    return sg_fields_changed(pde, op->drift.noise);
}

static sg_status check_scheme(const details *own, sg_failure *error)
{
    const sg_pde *pde = own->pde;
    const sg_scheme *scheme = &own->stepper->scheme;
    const char *cure = scheme->operators == 3 ? "strang_abc or baoab" : "strang";
    for (int i = 0; i < scheme->operators; i++) {
        sg_linear_part linear;
        sg_linear_part_of(pde->forest, pde, own->split.op[i].drift.rate, &linear);
        bool is_noisy = has_noise(pde, &own->split.op[i]);
        if (scheme->usage[i].backward && (is_noisy || sg_short_waves_of(pde, &linear).damped))
            return SG_FAIL(error, SG_UNSUITED,
                           "%s takes backward steps of %c, and %s can only run forward; try %s",
                           scheme->name, 'A' + i, is_noisy ? "a noise" : "diffusion", cure);
    }
    const char *fault = sg_scheme_is_complex(scheme) ? "takes complex steps"
                        : scheme->work               ? "sums several runs of a step"
                        : scheme->gradient           ? "needs a force gradient"
                        : scheme->processed          ? "has a processor"
                        : scheme->general_order < 1  ? "is for another kind of equation"
                                                     : NULL;
    if (fault)
        return SG_FAIL(error, SG_UNSUITED, "%s %s, which a random path does not allow; try %s",
                       scheme->name, fault, cure);
    return SG_OK;
}

static sg_status choose_scheme(details *own, sg_failure *error)
{
    const char *name = own->split.is_langevin      ? "baoab"
                       : own->split.operators == 3 ? "strang_abc"
                                                   : "strang_aba";
    for (size_t i = 0; sg_forward_schemes[i]; i++) {
        own->chosen = sg_table_stepper(sg_forward_schemes[i]());
        own->stepper = &own->chosen;
        if (strcmp(own->chosen.scheme.name, name) == 0)
            return SG_OK;
    }
    return SG_FAIL(error, SG_UNSUITED, "this build lacks the scheme %s; give --scheme", name);
}

static sg_status check_problem(const sg_plan *plan, sg_failure *error)
{
    const sg_pde *pde = plan->pde;
    if (plan->has_callers_flow || plan->settings.keeps_differences)
        return SG_FAIL(error, SG_UNSUITED,
                       "noises and samples need equations in text, with no flow of your own");
    for (int d = 0; sg_spatial_noises(pde) && d < pde->dims; d++)
        if (plan->dense[d])
            return sg_refuse_at(
                error, pde->noise[sg_noise_slot(__builtin_ctz(sg_spatial_noises(pde)))].origin,
                "a noise that varies in space is drawn in sines or cosines, so along %c every "
                "field must be 0 on both walls, or else have no slope on both, with no jump in "
                "between; subtract a profile that has the walls' values, or make the noise "
                "\"uniform\"%s",
                "xyz"[d],
                pde -> discrete ? ""
                                : ". Outputs and diagnostics must suit that series too, unless "
                                  "discrete = true");
    return SG_OK;
}

static sg_status applies(sg_plan *plan, sg_failure *error)
{
    const sg_pde *pde = plan->pde;
    if (!plan->is_random)
        return SG_OK;
    details *own = SG_TAKE(pde->forest->pool, 1, details);
    if (!own)
        return SG_FAIL(error, SG_NO_MEMORY, "there is not enough memory to plan");
    own->pde = pde, own->stepper = plan->settings.stepper;
    const double unknown[SG_MAX_FIELDS] = {0}; /* until there is a grid */
    sg_status status = check_problem(plan, error);
    if (!status)
        status = sg_split_noisy(pde->forest, pde, own->stepper ? own->stepper->scheme.operators : 0,
                                unknown, &own->split, error);
    if (!status && own->split.operators > 1)
        status = own->stepper ? check_scheme(own, error) : choose_scheme(own, error);
    if (status)
        return status;
    own->poles = sg_find_poles(pde);
    plan->telling_step = sg_telling_step(pde, &own->split) / sg_pde_span(pde);
    if (plan->telling_step < 1 / MOST_STEPS && !plan->settings.steps)
        return SG_FAIL(error, SG_UNSUITED,
                       "a forcing or a relaxation is so fast that following it would take %.0e "
                       "equal steps; shorten the run, or eliminate the fast term",
                       1 / plan->telling_step);
    bool jumps = false;
    for (int f = 0; pde->noises && f < pde->fields; f++)
        jumps |= sg_may_jump(pde->whole.noise[f], 0);
    if (jumps && plan->settings.samples)
        sg_plan_warn(
            plan,
            "a noise's factor jumps with a field, so the means converge slowly, and their bias may "
            "be several standard errors; smooth the jump, or compare with far more --steps");
    plan->strong_order = own->split.strong_order;
    plan->weak_order = own->split.weak_order;
    if (own->poles.count && pde->noises) /* the paths near one lose more than the others */
        plan->weak_order = 1;
    if (own->stepper)
        plan->weak_order = fmin(plan->weak_order, own->stepper->scheme.general_order);
    sg_offer(plan, &sg_noise_strategy,
             (sg_candidate){.name = own->stepper  ? own->stepper->scheme.name
                                    : pde->noises ? "exponential_heun"
                                                  : "exponential_rk4",
                            .space = plan->space,
                            .standing = SG_REQUIRED,
                            .order = 1,
                            .bound = sg_goal(plan),
                            .details = own});
    return SG_OK;
}

static double cost(const sg_candidate *self, const sg_progress *progress)
{
    const details *own = self->details;
    return (PASSES_IN_FLOW * own->split.operators + PASSES_FOR_NOISE * own->pde->noises +
            2 * self->formula_passes) *
           (double)progress->steps;
}

static double memory(const sg_candidate *self, double spare)
{
    (void)spare;
    const details *own = self->details;
    return COPIES_FOR_FLOW * own->split.operators +
           COPIES_FOR_NOISE * fmin((double)own->pde->noises, 1);
}

static sg_status create(const sg_candidate *self, const sg_grid_request *request,
                        const sg_accuracy *accuracy, double spare, sg_grid **grid,
                        sg_integrator **integrator, sg_failure *error)
{
    (void)request, (void)spare;
    sg_paths *paths = NULL;
    const details *own = self->details;
    sg_status status = sg_paths_create(*grid, own->stepper, accuracy, own->poles, &paths, error);
    *integrator = status ? NULL : &paths->integrator;
    return status;
}

static void describe_terms(sg_page *page, const sg_pde *pde, const char *title,
                           const sg_expr *const *terms)
{
    if (!sg_fields_changed(pde, terms))
        return;
    sg_page_add(page, "   %s\n", title);
    sg_page_add_rates(page, pde, terms);
}

static void describe(const sg_candidate *self, const sg_plan *plan, sg_page *page)
{
    const sg_pde *pde = plan->pde;
    const details *own = self->details;
    const sg_noisy_split *split = &own->split;
    sg_page_add(page, "scheme: %s;  ", self->name);
    if (pde->noises)
        sg_page_add(page, "strong order %g, and weak ", plan->strong_order);
    sg_page_add(page, "order %g\n", plan->weak_order);
    for (const sg_pole *p = own->poles.pole; p && p < own->poles.pole + own->poles.count; p++) {
        char base[120];
        sg_expr_print(p->base, pde->names, base, sizeof base);
        sg_page_add(page, "  steps are halved near the pole at %s = 0\n", base);
    }
    for (int i = 0; i < split->operators; i++) {
        const sg_noisy_operator *op = &split->op[i];
        if (split->operators > 1)
            sg_page_add(page, "  %c\n", 'A' + i);
        describe_terms(page, pde, "the drift", op->drift.rate);
        describe_terms(page, pde, "additive noise", op->additive);
        describe_terms(page, pde, "additive noise, exact in each mode", op->modal);
        describe_terms(page, pde, pde->is_ito ? "Ito noise" : "Stratonovich noise",
                       op->diffusion.rate);
        if (op->method)
            sg_page_add(page, "    by %s%s\n", op->method,
                        op->is_converted ? "; the drift gains Ito's correction" : "");
    }
}

const sg_strategy sg_noise_strategy = {applies, cost, memory, create, describe};
