/* Reads the equation, chooses how to solve it, and says what that needs. */
#include "equation/boundary.h"
#include "features/conservation_law.h"
#include "features/linear_part.h"
#include "features/self_driven.h"
#include "integrators/unsplit.h"
#include "simulation/simulation.h"
#include "splitting/splitting.h"

#include <stdlib.h>
#include <string.h>

static const double MOST_POINTS = 0x1p40;

/* Of the fields: the space's work arrays, and those of the outputs. */
static const double COPIES_BESIDE_INTEGRATOR = 6;

const sg_space_kind *sg_space_of(const sg_simulation *s, sg_approach approach)
{
    return approach == SG_SPLIT     ? s->plan.split.space
           : approach == SG_UNSPLIT ? s->plan.space
                                    : &sg_shock_space;
}

/* The bound that an integrator's own estimates get, so that a check at ten times that bound mostly
 * stays within the tolerance too. Adams bounds each step. A splitting bounds the sum of its steps,
 * which an extrapolation overstates, as do errors that oscillate. */
static double first_tolerance(const sg_simulation *s, sg_approach approach)
{
    const sg_split *split = &s->plan.split;
    double tolerance = sg_goal(s);
    if (approach != SG_SPLIT)
        return fmax(fmin(tolerance / 2, 2e-4), 1e-15);
    bool overstates = split->stepper.scheme.terms > 1 ||
                      (split->conservative && split->stepper.scheme.order >= 4);
    double factor = !overstates                                             ? 0.15
                    : s->plan.may_switch && split->stepper.scheme.terms > 3 ? 10
                                                                            : 3;
    return s->settings.keeps_differences ? tolerance : fmax(fmin(tolerance * factor, 1e-3), 1e-15);
}

/* Makes room for the modes that the linear terms amplify, unless that is all of them. Polynomials
 * need more points for a wave than Fourier's series does, and each costs more. */
static size_t with_growing_modes(const sg_pde *pde, const sg_space_kind *space, int axis,
                                 size_t points)
{
    bool periodic = sg_pde_is_periodic(pde);
    double most = pde->dims == 1 ? (periodic ? 8192 : 200) : pde->dims == 2 ? 200 : 50;
    most /= periodic || pde->dims == 1 ? 1 : 4;
    double mode = sg_highest_growing_mode(pde, axis, floor(most)),
           wanted = (periodic ? 2.5 : 4) * mode;
    size_t enough = mode == floor(most) || wanted <= (double)points
                        ? 0
                        : space->round_resolution(pde, axis, (size_t)wanted);
    return enough ? enough : points;
}

sg_setup sg_first_setup(const sg_simulation *s, sg_approach approach, bool *fixed_grid)
{
    sg_setup setup = {approach, {1, 1, 1}, .steps = s->settings.steps, .keeps_outputs = true};
    setup.tolerance = setup.steps ? 0 : first_tolerance(s, approach);
    *fixed_grid = true;
    for (int d = 0; d < s->pde.dims; d++) {
        bool own;
        setup.resolution[d] =
            sg_space_of(s, approach)->first_resolution(&s->pde, d, s->settings.tolerance, &own);
        *fixed_grid &= own;
        if (!own && approach != SG_CAPTURING)
            setup.resolution[d] =
                with_growing_modes(&s->pde, sg_space_of(s, approach), d, setup.resolution[d]);
    }
    return setup;
}

double sg_tightening(const sg_simulation *s, const sg_setup *setup)
{
    const sg_setup *first = &s->plan.first;
    return setup->approach == first->approach && !first->steps
               ? fmin(setup->tolerance / first->tolerance, 1)
               : 1;
}

sg_grid_request sg_request_for(const sg_simulation *s, const sg_setup *setup, sg_forest *forest)
{
    sg_grid_request request = {&s->pde, forest, .width = 1 + s->pde.is_complex,
                               .threads = s->settings.threads, .cluster = s->settings.cluster};
    memcpy(request.resolution, setup->resolution, sizeof request.resolution);
    return request;
}

static double points_of(const sg_setup *setup)
{
    return (double)setup->resolution[0] * (double)setup->resolution[1] *
           (double)setup->resolution[2];
}

double sg_copy_bytes(const sg_simulation *s, const sg_setup *setup)
{
    bool wide = s->pde.is_complex || (setup->approach == SG_SPLIT &&
                                      sg_scheme_is_complex(&s->plan.split.stepper.scheme));
    double processes =
        s->settings.cluster && setup->approach != SG_CAPTURING ? s->settings.cluster->size : 1;
    return points_of(setup) / processes * s->pde.fields * (1 + wide) * sizeof(double);
}

double sg_spare_copies(const sg_simulation *s, const sg_setup *setup)
{
    return s->settings.memory / sg_copy_bytes(s, setup) - COPIES_BESIDE_INTEGRATOR;
}

double sg_run_bytes(const sg_simulation *s, const sg_setup *setup)
{
    double copies = setup->approach == SG_SPLIT     ? sg_splitting_copies(&s->plan.split)
                    : setup->approach == SG_UNSPLIT ? sg_unsplit_copies(sg_spare_copies(s, setup))
                                                    : 8;
    return (copies + COPIES_BESIDE_INTEGRATOR) * sg_copy_bytes(s, setup);
}

sg_frames sg_new_frames(const sg_simulation *s, const size_t *shape, size_t count)
{
    /* In 3D memory is what limits a run, so only a little goes to frames. */
    double room = fmin(s->pde.dims == 3 ? 4e6 : 2e8, s->settings.memory / 16);
    const char *folder = s->settings.folder ? s->settings.folder : getenv("TMPDIR");
    sg_frames frames = sg_frames_on(&s->pde, shape, s->settings.cluster, NULL);
    if ((double)frames.doubles * (double)count * sizeof(double) > room)
        frames.folder = folder && *folder ? folder : "/tmp";
    return frames;
}

static sg_status check_settings(sg_simulation *s, sg_failure *error)
{
    sg_settings *set = &s->settings;
    const sg_pde *pde = &s->pde;
    if (set->cluster && set->cluster->single_threaded)
        set->threads = 1;
    if (set->cluster && pde->dims < 2 && set->cluster->size > 1)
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

/* A split that is asked for is the plan or a refusal. Otherwise it must pay. */
static sg_status choose_approach(sg_simulation *s, sg_approach *approach, sg_failure *error)
{
    const sg_settings *set = &s->settings;
    const sg_pde *pde = &s->pde;
    sg_plan *plan = &s->plan;
    bool has_callers_flow = false;
    for (int i = 0; i < pde->parts; i++)
        has_callers_flow |= pde->part[i].flow != NULL;
    plan->regrids = pde->dims > 0 && !has_callers_flow;
    plan->may_switch = !set->stepper && !set->steps && !set->keeps_differences && !has_callers_flow;
    sg_status status = SG_OK;
    if (set->stepper)
        status = sg_plan_split(pde, set->stepper, set->keeps_differences, &plan->split, error);
    else if (!plan->may_switch || sg_pde_is_periodic(pde))
        status = sg_choose_split(pde, set->tolerance, &plan->split, error);
    else
        status = SG_UNSUITED;
    bool has_breaks = plan->limiter && plan->limiter->break_count;
    *approach = !plan->may_switch || (!status && !has_breaks && sg_split_pays(&plan->split))
                    ? SG_SPLIT
                    : SG_UNSPLIT;
    plan->can_unsplit =
        !has_callers_flow && (plan->may_switch || plan->split.space != &sg_difference_space);
    return plan->may_switch ? SG_OK : status;
}

/* Near the limit, a split that is no match for Adams in speed may still fit. */
static sg_status fit_memory(sg_simulation *s, sg_failure *error)
{
    sg_plan *plan = &s->plan;
    if (points_of(&plan->first) > MOST_POINTS)
        return SG_FAIL(error, SG_UNUSABLE, "a grid of %g points: the limit is 2^40",
                       points_of(&plan->first));
    double bytes = sg_run_bytes(s, &plan->first);
    if (bytes > s->settings.memory && plan->first.approach == SG_UNSPLIT &&
        sg_pde_is_periodic(&s->pde) &&
        !sg_choose_split(&s->pde, s->settings.tolerance, &plan->split, NULL)) {
        sg_setup lean = sg_first_setup(s, SG_SPLIT, &plan->fixed_grid);
        plan->first = sg_run_bytes(s, &lean) < bytes ? lean : plan->first;
        bytes = sg_run_bytes(s, &plan->first);
    }
    if (bytes > s->settings.memory)
        return SG_FAIL(error, SG_NO_MEMORY,
                       "this grid needs about %.3g GB of memory%s, and only %.3g GB are free",
                       bytes / 1e9, s->settings.cluster ? " in each process" : "",
                       s->settings.memory / 1e9);
    return SG_OK;
}

static bool sums_a_jump(const sg_expr *e, bool is_summed)
{
    is_summed |= e->kind == SG_EXPR_REDUCTION && (e->index == SG_INTEGRAL || e->index == SG_MEAN);
    bool found = is_summed && e->fields && !e->uniform &&
                 (sg_is_function(e, SG_HEAVISIDE) || sg_is_function(e, SG_SIGN));
    for (int i = 0; !found && e->fields && i < e->arity; i++)
        found = sums_a_jump(e->arg[i], is_summed);
    return found;
}

/* The check compares only the fields, so it would not show this. */
static void warn_of_counted_points(sg_simulation *s)
{
    const sg_pde *pde = &s->pde;
    const char *name = pde->stop && sums_a_jump(pde->stop, false) ? "`stop`" : NULL;
    for (int i = 0; !name && i < pde->diagnostics; i++)
        name = sums_a_jump(pde->diagnostic[i].tree, false) ? pde->diagnostic[i].name : NULL;
    if (name)
        sg_warn(s,
                "%s integrates a jump of the fields by counting the solver's points, so it is only "
                "as accurate as their spacing, whatever the tolerance",
                name);
}

static void warn_of_plan(sg_simulation *s)
{
    const sg_split *split = &s->plan.split;
    const sg_scheme *given = s->settings.stepper ? &s->settings.stepper->scheme : NULL;
    if (given && !split->assumptions_hold && given->general_order < given->order)
        sg_warn(s,
                "%s assumes that %s vanishes, which for these operators it does not: expect order "
                "%d, and not %d",
                given->name, given->assume, given->general_order, given->order);
    else if (given && !split->assumptions_hold)
        sg_warn(s,
                "%s assumes that %s vanishes, which for these operators it does not: it keeps its "
                "order, but not its small error",
                given->name, given->assume);
    warn_of_counted_points(s);
    sg_failure mismatch;
    if (sg_find_mismatch(&s->pde, &mismatch))
        sg_warn(s, "%s", mismatch.message);
}

sg_status sg_make_plan(sg_simulation *s, sg_failure *error)
{
    const sg_pde *pde = &s->pde;
    sg_plan *plan = &s->plan;
    sg_approach approach;
    sg_status status = sg_pde_read(s->equation, &s->forest, &s->pde, error);
    if (status || (status = check_settings(s, error)) ||
        (status = sg_choose_space(pde, &plan->space, error)))
        return status;
    for (int d = 0; plan->space->basis && d < pde->dims; d++)
        plan->basis[d] = plan->space->basis(pde, d, &plan->dense[d]);
    if (!s->settings.steps)
        status = sg_survey_forcing(pde, pde->start, pde->times[pde->time_count - 1], &s->pool,
                                   &plan->limiter, error);
    if (status || (status = choose_approach(s, &approach, error)))
        return status;
    plan->self_driven = sg_self_driven_fields(pde, UINT32_MAX >> (SG_MAX_FIELDS - pde->fields));
    for (int f = 0; f < pde->fields; f++)
        if (plan->self_driven >> f & 1)
            plan->set_of[f] = sg_self_driven_fields(pde, 1U << f) ? 1U << f : plan->self_driven;
    sg_conservation_law law = {0};
    plan->can_capture = plan->may_switch && sg_as_conservation_law(&s->forest, pde, &law);
    plan->is_inviscid = plan->can_capture && !law.viscous;
    /* A smooth method could keep a stationary jump that violates the entropy condition. */
    if (plan->is_inviscid && sg_starts_with_jump(pde))
        approach = SG_CAPTURING;
    plan->first = sg_first_setup(s, approach, &plan->fixed_grid);
    if ((status = fit_memory(s, error)))
        return status;
    warn_of_plan(s);
    s->explanation = sg_explain_plan(s);
    return s->pool.failed ? SG_FAIL(error, SG_NO_MEMORY, "there is not enough memory to plan")
                          : SG_OK;
}
