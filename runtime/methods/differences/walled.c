/* The methods on differences between walls. Where every operator keeps zero walls by itself, u is
 * reflected oddly. Otherwise one operator meets the conditions, and the rest get a boundary
 * correction. */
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
    for (int i = 0; i < p->terms; i++) {
        if (fault_in_term(p, i))
            return SG_FAIL(error, SG_UNUSABLE, "%s", fault_in_term(p, i));
        sg_complex c2 = p->term[i].linear.coefficient[0][2];
        sg_abilities can = {.argument = atan2(c2.re, fabs(c2.im))};
        sg_status status = has_derivative(&p->term[i], 2)
                               ? sg_closure_abilities(&p->term[i].linear, p->cells[0], &can, error)
                               : SG_OK;
        if (status)
            return status;
    }
    if (!reflects_oddly(p) && operator_at_walls(p) < 0)
        return SG_FAIL(error, SG_UNUSABLE, "walls need an operator with a derivative, to act on u");
    return SG_OK;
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

static bool obeys_walls(const sg_task *task)
{
    return task->term - task->pde->problem->term == operator_at_walls(task->pde->problem);
}

static sg_status couple(const sg_task *tasks, sg_grid *grid, sg_operator **operators,
                        sg_failure *error)
{
    const sg_problem *p = grid->pde->problem;
    if (reflects_evenly(p))
        return SG_OK;
    sg_wall_part *parts = SG_TAKE(grid->forest->pool, p->terms, sg_wall_part);
    sg_status status = parts ? SG_OK : SG_NO_MEMORY;
    for (int i = 0; !status && i < p->terms; i++) {
        parts[i] = (sg_wall_part){operators[i], obeys_walls(&tasks[i]),
                                  .forces_itself = has_derivative(tasks[i].term, 2)};
        if (!operators[i]->forcing)
            status = sg_evaluator_create(grid, tasks[i].part->rate, 1, NULL, NULL, &parts[i].rate,
                                         error);
    }
    if (!status)
        sg_correct_at_walls(grid, p, parts, allows_any_order(tasks->scheme), operators);
    return status;
}

static bool diffuses_oddly(const sg_task *task)
{
    return has_derivative(task->term, 2) && reflects_oddly(task->pde->problem);
}

static bool sine_applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    (void)f, (void)abilities;
    return diffuses_oddly(task) && task->term->linear.closure == SG_CLOSURE_ODD;
}

static bool dense_applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    if (!diffuses_oddly(task) || task->term->linear.closure == SG_CLOSURE_ODD)
        return false;
    /* The problem has been checked, so only memory can fail. */
    if (sg_closure_abilities(&task->term->linear, task->pde->axis->cells, abilities, NULL))
        f->pool->failed = true;
    return true;
}

static bool compact_applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    (void)f;
    const sg_wall *wall = task->pde->problem->wall;
    if (wall[0].history.at || wall[1].history.at) {
        abilities->argument = 0; /* since the walls are known only at real times */
        if (!abilities->backward)
            abilities->name = "diffusion between walls that change in time";
    }
    return has_derivative(task->term, 2) && !diffuses_oddly(task);
}

static bool weno_applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    (void)f;
    *abilities = (sg_abilities){.name = "WENO advection", .backward = true};
    return advects(task->term) && reflects_oddly(task->pde->problem);
}

static bool transport_applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    return !weno_applies(f, task, abilities) && advects(task->term);
}

static double cost_of_diffusion(const sg_task *task)
{
    return task->term->linear.closure == SG_CLOSURE_ODD ? 10 : (double)task->pde->axis->cells;
}

static double cost_of_advection(const sg_task *task)
{
    (void)task;
    return 40;
}

static sg_status create_sine(const sg_task *task, sg_grid *grid, sg_operator **made,
                             sg_failure *error)
{
    (void)error;
    *made = sg_sine_flow(grid->forest->pool, grid, &task->term->linear, task->usage);
    return SG_OK;
}

static sg_status create_dense(const sg_task *task, sg_grid *grid, sg_operator **made,
                              sg_failure *error)
{
    return sg_dense_flow(grid->forest->pool, grid, &task->term->linear, made, error);
}

static sg_status create_compact(const sg_task *task, sg_grid *grid, sg_operator **made,
                                sg_failure *error)
{
    (void)error;
    *made = sg_compact_flow(grid->forest->pool, grid, task->pde->problem, &task->term->linear);
    return SG_OK;
}

static sg_status create_weno(const sg_task *task, sg_grid *grid, sg_operator **made,
                             sg_failure *error)
{
    (void)error;
    *made = sg_weno_flow(grid->forest->pool, grid, &task->term->advection, NULL);
    return SG_OK;
}

static sg_status create_transport(const sg_task *task, sg_grid *grid, sg_operator **made,
                                  sg_failure *error)
{
    (void)error;
    const sg_term *term = task->term;
    sg_advection drift = {.flux[1] = -term->linear.coefficient[0][1].re, .direction = {1}};
    *made = sg_transport_flow(grid->forest->pool, grid, task->pde->problem,
                              term->kind == SG_ADVECTION ? &term->advection : &drift,
                              obeys_walls(task));
    return SG_OK;
}

const sg_method sg_sine_method = {"the exponential of its differences, by sine transforms",
                                  sine_applies, cost_of_diffusion, create_sine,
                                  .needs = SG_HAS_WALL_POINTS};

const sg_method sg_dense_method = {"the exponential of its differences, by their eigenvectors",
                                   dense_applies, cost_of_diffusion, create_dense,
                                   .needs = SG_HAS_WALL_POINTS};

const sg_method sg_compact_method = {"a rational exponential of compact differences",
                                     compact_applies,
                                     cost_of_diffusion,
                                     create_compact,
                                     .couple = couple,
                                     .needs = SG_HAS_WALL_POINTS};

const sg_method sg_weno_method = {
    "WENO5 and Runge-Kutta steps", weno_applies,   cost_of_advection, create_weno,
    .needs = SG_HAS_WALL_POINTS,   .advects = true};

const sg_method sg_transport_method = {"WENO5 and Runge-Kutta steps, with a boundary correction",
                                       transport_applies,
                                       cost_of_advection,
                                       create_transport,
                                       .couple = couple,
                                       .needs = SG_HAS_WALL_POINTS,
                                       .advects = true};
