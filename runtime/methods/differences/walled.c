/* Chooses the flows between walls. Where every operator keeps zero walls by itself, u is reflected
 * oddly. Otherwise one operator meets the conditions, and the rest get a boundary correction. */
#include "methods/differences/walled.h"

#include "methods/differences/wall_data.h"
#include "methods/differences/walls.h"
#include "methods/flux.h"
#include "steppers/stepper.h"

static bool has_derivative(const sg_term *term, int order)
{
    return term->kind == SG_LINEAR && sg_number_of(term->linear.coefficient[0][order]) != 0;
}

static bool advects(const sg_term *term)
{
    if (term->kind == SG_ADVECTION)
        return sg_flux_degree(&term->advection) > 0;
    return has_derivative(term, 1) && !has_derivative(term, 2);
}

static bool walls_are_zero(const sg_problem *p, unsigned kind)
{
    for (const sg_wall *wall = p->wall; wall < p->wall + 2; wall++)
        if (wall->kind != kind || wall->history.at || sg_number_of(wall->constant) != 0)
            return false;
    return true;
}

/* Then u_xx vanishes with u at each wall. */
static bool reflects_oddly(const sg_problem *p)
{
    for (const sg_term *t = p->term; t < p->term + p->terms; t++) {
        if (has_derivative(t, 1) || (t->kind == SG_ADVECTION && t->advection.flux[1] != 0))
            return false;
        if (t->kind == SG_POINTWISE &&
            (t->pointwise.source.at || sg_number_of(t->pointwise.polynomial[0]) != 0))
            return false;
    }
    return walls_are_zero(p, SG_WALL_VALUE);
}

/* Reactions that are the same everywhere keep a zero Neumann condition. */
static bool reflects_evenly(const sg_problem *p)
{
    for (const sg_term *t = p->term; t < p->term + p->terms; t++)
        if (t->kind == SG_ADVECTION || advects(t) ||
            (t->kind == SG_POINTWISE && (t->pointwise.source.at || t->pointwise.potential.at)))
            return false;
    return walls_are_zero(p, SG_WALL_SLOPE);
}

static bool needs_correction(const sg_problem *problem)
{
    return problem->space == SG_WALLS && !reflects_oddly(problem) && !reflects_evenly(problem);
}

/* The operator with u_xx, or else the first that advects; or -1. */
static int operator_at_walls(const sg_problem *p)
{
    for (int i = 0; i < p->terms; i++)
        if (has_derivative(&p->term[i], 2))
            return i;
    for (int i = 0; i < p->terms; i++)
        if (advects(&p->term[i]))
            return i;
    return -1;
}

static sg_status check_sine_series(const sg_problem *p, sg_failure *error)
{
    for (const sg_term *t = p->term; t < p->term + p->terms; t++) {
        for (int n = 1; n <= SG_MAX_DEGREE; n += 2) {
            if (t->kind == SG_ADVECTION && t->advection.flux[n] != 0)
                return SG_FAIL(error, SG_UNUSABLE, "a sine series needs a flux that is even in u");
            if (n <= SG_MAX_DERIVATIVE && has_derivative(t, n))
                return SG_FAIL(error, SG_UNUSABLE, "a sine series takes only even derivatives");
        }
    }
    if (!reflects_oddly(p))
        return SG_FAIL(error, SG_UNUSABLE, "a sine series needs zero walls, and no source");
    return SG_OK;
}

static const char *fault_in_term(const sg_problem *p, int index)
{
    const sg_term *term = &p->term[index];
    if (term->kind == SG_ADVECTION && term->advection.method == SG_ADVECTION_RK4)
        return "a single RK4 step needs a spectral grid";
    if (has_derivative(term, 3) || has_derivative(term, 4))
        return "between walls a linear term stops at uxx";
    if (term->kind != SG_LINEAR || reflects_oddly(p))
        return NULL;
    if (term->linear.closure != SG_CLOSURE_ODD)
        return "a dense closure needs zero walls, and no ux or source";
    if (has_derivative(term, 2) && index != operator_at_walls(p))
        return "between these walls, only one operator may have uxx";
    if (advects(term) && has_derivative(term, 0))
        return "between walls, a linear term with u and ux needs uxx too; move u to another "
               "operator";
    return NULL;
}

sg_status sg_check_walled_problem(const sg_problem *p, sg_failure *error)
{
    if (p->space == SG_SINE_SERIES)
        return check_sine_series(p, error);
    for (int i = 0; i < p->terms; i++)
        if (fault_in_term(p, i))
            return SG_FAIL(error, SG_UNUSABLE, "%s", fault_in_term(p, i));
    if (!reflects_oddly(p) && operator_at_walls(p) < 0)
        return SG_FAIL(error, SG_UNUSABLE, "walls need an operator with a derivative, to act on u");
    return SG_OK;
}

/* Whether an operator is one for the table of methods. */
static bool is_pointwise(const sg_term *t)
{
    return t->kind == SG_POINTWISE ||
           (t->kind == SG_LINEAR && !has_derivative(t, 1) && !has_derivative(t, 2));
}

sg_status sg_difference_abilities(const sg_task *task, sg_abilities *abilities, sg_failure *error)
{
    const sg_problem *p = task->pde->problem;
    const sg_term *term = task->term;
    sg_status status = SG_OK;
    if (term->kind == SG_ADVECTION || advects(term))
        *abilities = (sg_abilities){.name = "WENO advection", .backward = true};
    else if (!is_pointwise(term))
        status = sg_closure_abilities(&term->linear, p->cells[0], abilities, error);
    if (term - p->term == operator_at_walls(p) &&
        (p->wall[0].history.at || p->wall[1].history.at)) {
        abilities->argument = 0; /* since the walls are known only at real times */
        if (!abilities->backward)
            abilities->name = "diffusion between walls that change in time";
    }
    abilities->kick = false;
    return status;
}

bool sg_difference_terms_are_independent(const sg_problem *problem)
{
    return reflects_oddly(problem);
}

static sg_status pointwise_flow(const sg_task *task, sg_grid *grid, sg_operator **made,
                                sg_failure *error)
{
    sg_abilities ignored;
    const sg_method *method = sg_choose_method(grid->forest, task, &ignored);
    return method && !grid->forest->pool->failed ? method->create(task, grid, made, error)
                                                 : SG_NO_MEMORY;
}

static sg_status odd_flow(const sg_task *task, sg_grid *grid, sg_operator **made, sg_failure *error)
{
    const sg_term *term = task->term;
    sg_pool *pool = grid->forest->pool;
    if (is_pointwise(term))
        return pointwise_flow(task, grid, made, error);
    if (term->kind == SG_ADVECTION)
        *made = sg_weno_flow(pool, grid, &term->advection, NULL);
    else if (term->linear.closure == SG_CLOSURE_ODD)
        *made = sg_sine_flow(pool, grid, &term->linear, task->usage);
    else
        return sg_dense_flow(pool, grid, &term->linear, made, error);
    return SG_OK;
}

static sg_status make_part(const sg_problem *p, int index, const sg_task *task, sg_grid *grid,
                           sg_wall_part *part, sg_failure *error)
{
    const sg_term *term = &p->term[index];
    sg_pool *pool = grid->forest->pool;
    part->obeys_walls = index == operator_at_walls(p);
    if (has_derivative(term, 2)) {
        part->forces_itself = true;
        part->flow = sg_compact_flow(pool, grid, p, &term->linear,
                                     needs_correction(p) ? &part->forcing : NULL);
        return SG_OK;
    }
    if (!is_pointwise(term)) {
        sg_advection drift = {.flux[1] = -term->linear.coefficient[0][1].re, .direction = {1}};
        part->flow =
            sg_transport_flow(pool, grid, p, term->kind == SG_ADVECTION ? &term->advection : &drift,
                              &part->forcing, part->obeys_walls);
        return SG_OK;
    }
    sg_status status =
        sg_evaluator_create(grid, task->part->rate, 1, NULL, NULL, &part->rate, error);
    return status ? status : pointwise_flow(task, grid, &part->flow, error);
}

/* An extrapolation of real forward steps has its order whichever operator stands where. */
static bool allows_any_order(const sg_scheme *scheme)
{
    bool allows = scheme->terms > 1 && !scheme->processed && !*scheme->assume &&
                  !sg_scheme_is_complex(scheme);
    for (int i = 0; i < scheme->operators; i++)
        allows &= !scheme->usage[i].backward;
    return allows;
}

sg_status sg_difference_flows(const sg_task *tasks, sg_grid *grid, sg_operator **operators,
                              sg_failure *error)
{
    sg_pool *pool = grid->forest->pool;
    sg_problem *p = sg_pool_copy(pool, grid->pde->problem, 1, sizeof *p);
    sg_wall_part *parts = SG_TAKE(pool, SG_MAX_TERMS, sg_wall_part);
    if (!parts)
        return SG_NO_MEMORY;
    p->cells[0] = grid->shape[0] - 1;
    sg_status status = SG_OK;
    for (int i = 0; !status && !pool->failed && i < p->terms; i++) {
        status = reflects_oddly(p) ? odd_flow(&tasks[i], grid, &parts[i].flow, error)
                                   : make_part(p, i, &tasks[i], grid, &parts[i], error);
        operators[i] = parts[i].flow;
    }
    if (!status && !pool->failed && needs_correction(p))
        sg_correct_at_walls(grid, p, parts, allows_any_order(tasks->scheme), operators);
    return status;
}
