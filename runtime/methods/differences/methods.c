/* The methods on differences between walls. Where every operator keeps zero walls by itself, u is
 * reflected oddly. Otherwise one operator meets the conditions, and the rest get a boundary
 * correction. */
#include "methods/differences/walled.h"
#include "methods/differences/walls.h"
#include "steppers/stepper.h"

/* An extrapolation of real forward steps has its order whichever operator stands where. */
static bool allows_any_order(const sg_scheme *scheme)
{
    bool allows = scheme->terms > 1 && !scheme->processed && !*scheme->assume &&
                  !sg_scheme_is_complex(scheme);
    for (int i = 0; i < scheme->operators; i++)
        allows &= !scheme->usage[i].backward;
    return allows;
}

static sg_status couple(const sg_task *tasks, sg_grid *grid, sg_operator **operators,
                        sg_failure *error)
{
    sg_walled_split s = sg_walled_split_of(grid->forest, grid->pde);
    if (s.reflects_evenly)
        return SG_OK;
    sg_wall_part *parts = SG_TAKE(grid->forest->pool, grid->pde->parts, sg_wall_part);
    sg_status status = parts ? SG_OK : SG_NO_MEMORY;
    for (int i = 0; !status && i < grid->pde->parts; i++) {
        parts[i] = (sg_wall_part){operators[i], i == s.at_walls,
                                  .diffusivity = s.term[i].linear.coefficient[0][2],
                                  .forces_itself = sg_has_derivative(&s.term[i], 2)};
        if (!operators[i]->forcing)
            status = sg_evaluator_create(grid, tasks[i].part->rate, 1, NULL, NULL, &parts[i].rate,
                                         error);
    }
    if (!status)
        sg_correct_at_walls(grid, parts, allows_any_order(tasks->scheme), operators);
    return status;
}

/* One operator, and how it stands to the walls. */
typedef struct {
    sg_term term;
    bool diffuses, advects, reflects_oddly, obeys_walls;
} role;

static role role_of(sg_forest *f, const sg_task *task)
{
    sg_walled_split s = sg_walled_split_of(f, task->pde);
    const sg_term *t = &s.term[task->letter];
    return (role){*t, sg_has_derivative(t, 2), sg_term_advects(t), s.reflects_oddly,
                  task->letter == s.at_walls};
}

static bool sine_applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    (void)abilities;
    role r = role_of(f, task);
    return r.diffuses && r.reflects_oddly && r.term.linear.closure == SG_CLOSURE_ODD;
}

static bool dense_applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    role r = role_of(f, task);
    if (!r.diffuses || r.term.linear.closure == SG_CLOSURE_ODD)
        return false;
    /* The split has been checked, so only memory can fail. */
    if (sg_closure_abilities(&r.term.linear, task->pde->axis->cells, abilities, NULL))
        f->pool->failed = true;
    return true;
}

static bool compact_applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    if (!sg_is_static(task->pde->wall[0]->data) || !sg_is_static(task->pde->wall[1]->data)) {
        abilities->argument = 0; /* since the walls are known only at real times */
        if (!abilities->backward)
            abilities->name = "diffusion between walls that change in time";
    }
    role r = role_of(f, task);
    return r.diffuses && !r.reflects_oddly;
}

static bool weno_applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    *abilities = (sg_abilities){.name = "WENO advection", .backward = true};
    role r = role_of(f, task);
    return r.advects && r.reflects_oddly;
}

static bool transport_applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    return !weno_applies(f, task, abilities) && role_of(f, task).advects;
}

static double cost_of_diffusion(const sg_task *task)
{
    bool is_dense = task->term && task->term->linear.closure != SG_CLOSURE_ODD;
    return is_dense ? (double)task->pde->axis->cells : 10;
}

static double cost_of_advection(const sg_task *task)
{
    (void)task;
    return 40;
}

static sg_status create_diffusion(const sg_task *task, sg_grid *grid, sg_operator **made,
                                  sg_failure *error)
{
    sg_pool *pool = grid->forest->pool;
    role r = role_of(grid->forest, task);
    if (r.term.linear.closure != SG_CLOSURE_ODD)
        return sg_dense_flow(pool, grid, &r.term.linear, made, error);
    *made = r.reflects_oddly ? sg_sine_flow(pool, grid, &r.term.linear, task->usage)
                             : sg_compact_flow(pool, grid, &r.term.linear);
    return SG_OK;
}

static sg_status create_advection(const sg_task *task, sg_grid *grid, sg_operator **made,
                                  sg_failure *error)
{
    (void)error;
    sg_pool *pool = grid->forest->pool;
    role r = role_of(grid->forest, task);
    sg_advection drift = {.flux[1] = -r.term.linear.coefficient[0][1].re, .direction = {1}};
    const sg_advection *advection = r.term.kind == SG_ADVECTION ? &r.term.advection : &drift;
    *made = r.reflects_oddly ? sg_weno_flow(pool, grid, advection, NULL)
                             : sg_transport_flow(pool, grid, advection, r.obeys_walls);
    return SG_OK;
}

const sg_method sg_sine_method = {"the exponential of its differences, by sine transforms",
                                  sine_applies, cost_of_diffusion, create_diffusion,
                                  .needs = SG_HAS_WALL_POINTS};

const sg_method sg_dense_method = {"the exponential of its differences, by their eigenvectors",
                                   dense_applies, cost_of_diffusion, create_diffusion,
                                   .needs = SG_HAS_WALL_POINTS};

const sg_method sg_compact_method = {"a rational exponential of compact differences",
                                     compact_applies,
                                     cost_of_diffusion,
                                     create_diffusion,
                                     .couple = couple,
                                     .needs = SG_HAS_WALL_POINTS};

const sg_method sg_weno_method = {
    "WENO5 and Runge-Kutta steps", weno_applies,   cost_of_advection, create_advection,
    .needs = SG_HAS_WALL_POINTS,   .advects = true};

const sg_method sg_transport_method = {"WENO5 and Runge-Kutta steps, with a boundary correction",
                                       transport_applies,
                                       cost_of_advection,
                                       create_advection,
                                       .couple = couple,
                                       .needs = SG_HAS_WALL_POINTS,
                                       .advects = true};
