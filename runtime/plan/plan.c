/* Asks each strategy what it can offer for an equation, and chooses the candidate that goes first.
 */
#include "plan/plan.h"

#include "equation/boundary.h"
#include "features/conservation_law.h"
#include "features/linear_part.h"
#include "features/self_driven.h"

#include <stdarg.h>
#include <stdio.h>

static const sg_strategy *const strategies[] = {
#define SG_STRATEGY(name) &(name),
#include "plan/strategies.def"
#undef SG_STRATEGY
};

static const double MOST_POINTS = 0x1p40;

/* With noise each digit costs ten times the steps, or a hundred. */
static const double DEFAULT_TOLERANCE = 1e-8, DEFAULT_WITH_NOISE = 1e-3;

void sg_offer(sg_plan *plan, const sg_strategy *strategy, sg_candidate candidate)
{
    const double NODES_IN_PASS = 2, MOST_NODES = 200; /* a tree counts shared nodes each time */
    const sg_pde *pde = plan->pde;
    candidate.strategy = strategy;
    candidate.long_bound = candidate.long_bound > 0 ? candidate.long_bound : candidate.bound;
    for (int f = 0; f < pde->fields; f++) /* on a point, each node costs what a whole pass does */
        candidate.formula_passes += fmin(pde->whole.rate[f]->size, MOST_NODES) / NODES_IN_PASS /
                                    (pde->dims ? 2 * pde->fields : 1);
    if (plan->candidates < SG_MAX_CANDIDATES)
        plan->candidate[plan->candidates++] = candidate;
}

int sg_successor(const sg_plan *plan, int method)
{
    for (int i = method + 1; i < plan->candidates; i++)
        if (plan->candidate[i].strategy != plan->candidate[method].strategy)
            return i;
    return -1;
}

void sg_plan_warn(sg_plan *plan, const char *format, ...)
{
    if (plan->warnings == SG_MAX_PLAN_WARNINGS)
        return;
    va_list args;
    va_start(args, format);
    vsnprintf(plan->warning[plan->warnings++].message, sizeof plan->warning->message, format, args);
    va_end(args);
}

sg_status sg_agree(const sg_plan *plan, sg_status status, sg_failure *error)
{
    sg_status gravest = (sg_status)sg_cluster_agree(plan->settings.cluster, (int)status);
    if (gravest == SG_NO_MEMORY)
        return SG_FAIL(error, gravest, "there is not enough memory for the grid and its operators");
    return gravest == status ? status : SG_FAIL(error, gravest, "another process has failed");
}

static sg_status check_settings(const sg_pde *pde, sg_settings *set, sg_failure *error)
{
    if (set->tolerance == 0)
        set->tolerance = pde->noises ? DEFAULT_WITH_NOISE : DEFAULT_TOLERANCE;
    if (set->cluster && set->cluster->single_threaded)
        set->threads = 1;
    if (set->cluster && pde->dims < 2 && set->cluster->size > 1 && !set->samples)
        return SG_FAIL(error, SG_UNUSABLE, "%s cannot be shared among processes",
                       pde->dims ? "a 1D problem" : "ordinary differential equations");
    if (set->cluster && set->cluster->size == 1)
        set->cluster = NULL;
    double least = -set->memory; /* since all processes must make the same plans */
    if (set->cluster)
        set->cluster->reduce(set->cluster->ctx, &least, 1, SG_MAX);
    set->memory = -least;
    set->checks &= !set->keeps_differences;
    return SG_OK;
}

/* Only the user's grid is sure to see a narrow source, but a polynomial has no narrow part. */
static bool may_hide_detail(const sg_expr *e)
{
    if (!(e->uses & (SG_USES_PLACE | SG_USES_ARRAY)))
        return false;
    bool whole_power = e->kind == SG_EXPR_POWER && sg_is_constant(e->arg[1]) &&
                       sg_equals(e->arg[1], fmin(fabs(round(creal(e->arg[1]->value))), 8));
    bool hides =
        !(e->kind == SG_EXPR_COORDINATE || e->kind == SG_EXPR_ADD || e->kind == SG_EXPR_MULTIPLY ||
          whole_power || (e->kind == SG_EXPR_DIVIDE && sg_is_constant(e->arg[1])));
    for (int i = 0; !hides && i < e->arity; i++)
        hides = may_hide_detail(e->arg[i]);
    return hides;
}

/* The look for a steady state must be free to disturb every mode. */
static bool may_reduce(const sg_plan *plan)
{
    const sg_pde *pde = plan->pde;
    bool may = plan->is_free && plan->regrids && plan->settings.checks && !plan->is_inviscid &&
               !pde->stop_when_steady;
    for (int f = 0; may && f < pde->fields; f++)
        may = pde->axis[0].cells && pde->field[f].ground_norm == 0 &&
              !may_hide_detail(pde->whole.rate[f]);
    return may;
}

/* Aliasing feeds energy into such a product. One with no derivative keeps its bounds point by
 * point, so it is left alone. */
static bool has_product_with_derivative(const sg_expr *e, bool differentiated)
{
    if (!e->fields || e->uniform || e->kind == SG_EXPR_FIELD)
        return false;
    bool is_linear = e->kind == SG_EXPR_ADD || sg_is_linear_operator(e) ||
                     (e->kind == SG_EXPR_MULTIPLY && (e->arg[0]->uniform || e->arg[1]->uniform));
    if (!is_linear)
        return differentiated || e->uses & SG_USES_DERIVATIVE;
    bool found = false;
    for (int i = 0; !found && i < e->arity; i++)
        found = has_product_with_derivative(e->arg[i], differentiated || sg_is_linear_operator(e));
    return found;
}

/* Whether every field has a second derivative or a higher one, and is not a wave's. */
static bool is_damped(const sg_pde *pde)
{
    bool damped = true;
    for (int f = 0; damped && f < pde->fields; f++)
        damped = sg_differential_order(pde->whole.rate[f]) >= 2;
    if (!damped)
        return false;
    sg_linear_part linear;
    sg_linear_part_of(pde->forest, pde, pde->whole.rate, &linear);
    bool has_rest = false;
    for (int f = 0; f < pde->fields; f++)
        has_rest |= sg_differential_order(linear.rest[f]) >= 2;
    return has_rest || sg_short_waves_of(pde, &linear).damped;
}

/* A smooth method could keep a stationary jump that violates the entropy condition, so it is not
 * tried on one. Nor has it the conditions for an open face. A linear system makes no new shocks. */
static void find_shocks(sg_plan *plan)
{
    const sg_pde *pde = plan->pde;
    sg_conservation_law law;
    plan->is_law = plan->regrids && !plan->settings.keeps_differences &&
                   (plan->is_free || !pde->problem) &&
                   sg_as_conservation_law(pde->forest, pde, &law);
    if (!plan->is_law)
        return;
    bool is_inviscid = __builtin_popcount(law.viscous) < pde->fields;
    plan->needs_capturing =
        pde->has_open_face ||
        (is_inviscid &&
         (sg_starts_with_jump(pde) || (pde->fields > 1 && sg_starts_empty(pde, law.divisors))));
    plan->is_inviscid = plan->is_free && !law.viscous && (pde->fields == 1 || !law.is_linear);
}

static void find_traits(sg_plan *plan)
{
    const sg_pde *pde = plan->pde;
    const sg_settings *set = &plan->settings;
    for (int i = 0; i < pde->parts; i++)
        plan->has_callers_flow |= pde->part[i].flow != NULL;
    plan->regrids = pde->dims > 0 && !plan->has_callers_flow && !pde->discrete;
    plan->is_random = pde->noises || set->samples;
    plan->is_free = !set->stepper && !set->steps && !set->keeps_differences &&
                    !plan->has_callers_flow && !plan->is_random;
    if (!plan->is_random)
        find_shocks(plan);
    plan->is_damped = is_damped(pde);
    plan->may_reduce = may_reduce(plan);
    plan->self_driven = sg_self_driven_fields(pde, UINT32_MAX >> (SG_MAX_FIELDS - pde->fields));
    for (int f = 0; f < pde->fields; f++) {
        plan->can_alias |= plan->regrids && has_product_with_derivative(pde->whole.rate[f], false);
        if (plan->self_driven >> f & 1)
            plan->set_of[f] = sg_self_driven_fields(pde, 1U << f) ? 1U << f : plan->self_driven;
    }
    for (int d = 0; plan->space->basis && d < pde->dims; d++)
        plan->basis[d] = plan->space->basis(pde, d, &plan->dense[d]);
}

/* The best that fits in memory. Near the limit that may be one in reserve, unless it is only for
 * shocks. */
static sg_status choose_first(sg_plan *plan, sg_failure *error)
{
    double least = INFINITY;
    for (int standing = SG_REQUIRED; standing >= SG_RESERVE; standing--) {
        for (int i = 0; i < plan->candidates; i++) {
            const sg_candidate *c = &plan->candidate[i];
            if ((int)c->standing != standing || (standing == SG_RESERVE && c->captures_shocks))
                continue;
            size_t n[SG_MAX_DIMS], limit[SG_MAX_DIMS];
            sg_first_resolution(plan, i, n, limit);
            double points = (double)n[0] * (double)n[1] * (double)n[2];
            if (points > MOST_POINTS)
                return SG_FAIL(error, SG_UNUSABLE, "a grid of %g points: the limit is 2^40",
                               points);
            plan->first = i;
            least = fmin(least, sg_run_bytes(plan, i, n));
            if (least <= plan->settings.memory)
                return SG_OK;
        }
        if (standing == SG_REQUIRED && least < INFINITY)
            break;
    }
    return SG_FAIL(
        error, SG_NO_MEMORY, "this grid needs about %.3g GB of memory%s, and only %.3g GB are free",
        least / 1e9, plan->settings.cluster ? " in each process" : "", plan->settings.memory / 1e9);
}

sg_status sg_make_plan(const sg_pde *pde, sg_settings settings, sg_plan *plan, sg_failure *error)
{
    sg_pool *pool = pde->forest->pool;
    *plan = (sg_plan){pde, .settings = settings};
    sg_status status = check_settings(pde, &plan->settings, error);
    if (status || (status = sg_choose_space(pde, &plan->space, error)))
        return status;
    find_traits(plan);
    const sg_pde driven = sg_with_steady_noises(pde);
    if (!settings.steps)
        status = sg_survey_forcing(&driven, pde->start, pde->times[pde->time_count - 1], pool,
                                   &plan->limiter, error);
    for (size_t i = 0; !status && i < sizeof strategies / sizeof(const sg_strategy *); i++)
        if (!plan->is_random || strategies[i] == &sg_noise_strategy)
            status = strategies[i]->applies(plan, error);
    if (status || (status = choose_first(plan, error)))
        return status;
    sg_failure mismatch;
    if (sg_find_mismatch(pde, &mismatch))
        sg_plan_warn(plan, "%s", mismatch.message);
    return pool->failed ? SG_FAIL(error, SG_NO_MEMORY, "there is not enough memory to plan")
                        : SG_OK;
}
