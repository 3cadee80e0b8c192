/* The boundary correction, which keeps a splitting's order where not every operator can meet the
 * boundary conditions.
 *
 * One operator, B, meets them, and we split each other A - q from B + q, where q is A(u)
 * extrapolated linearly in time. The sum is unchanged, and A - q is O(h^2), so it no longer pulls u
 * away from the boundary data. q is made afresh at the start of every step. */
#include "core/sweep.h"
#include "equation/boundary.h"
#include "methods/differences/wall_data.h"
#include "methods/differences/walls.h"

#include <string.h>

typedef struct {
    sg_grid *grid;
    sg_wall_part *parts;
    sg_wall_part *at_walls; /* B */
    int count;
    bool stale;
    bool assigned;           /* it is settled which part each operator runs */
    sg_wall_part *exchanged; /* the part that has changed places with B; or NULL */
    sg_state *predicted;
} correction;

typedef struct {
    sg_operator base;
    correction *whole;
    sg_wall_part *part;
} corrected_flow;

/* u += sign times the integral of q over `length` from t. */
static void force(const sg_grid *grid, const sg_forcing *q, double sign, double complex t,
                  double complex length, double *u)
{
    double complex a = sign * length, b = a * (t + length / 2 - q->start);
    if (grid->width == 1) {
        sg_axpby(1, grid->points, creal(a), q->value, 1, u);
        sg_axpby(1, grid->points, creal(b), q->trend, 1, u);
        return;
    }
    for (size_t i = 0; i < grid->points; i++)
        ((double complex *)u)[i] +=
            a * sg_value_at(q->value, 2, i) + b * sg_value_at(q->trend, 2, i);
}

/* Half the forcing on each side of a flow keeps it symmetric, which extrapolation relies on. */
static int run_part(const correction *c, const sg_wall_part *part, sg_state *u,
                    const sg_stage *stage, sg_context *context)
{
    if (part->forces_itself)
        return part->flow->flow(part->flow, u, stage, context);
    double sign = part == c->at_walls ? 1 : -1;
    double complex t = stage->t + stage->t_im * I, half = sg_stage_dt(stage) / 2;
    force(c->grid, part->forcing, sign, t, half, u->data);
    int status = part->flow->flow(part->flow, u, stage, context);
    force(c->grid, part->forcing, sign, t + half, half, u->data);
    return status;
}

/* Sets each forcing to its operator's right-hand side at c->predicted. If `since` is not 0, its
 * trend becomes the change from the last one, which was so long ago. */
static int take_rates(correction *c, double t, double since, sg_context *context)
{
    size_t doubles = c->grid->doubles;
    sg_forcing *total = c->at_walls->forcing;
    memset(total->value, 0, doubles * sizeof(double));
    memset(total->trend, 0, doubles * sizeof(double));
    int status = SG_OK;
    for (sg_wall_part *p = c->parts; !status && p < c->parts + c->count; p++) {
        sg_forcing *q = p->forcing;
        q->start = t;
        if (p == c->at_walls)
            continue;
        sg_axpby(1, doubles, 1, q->value, 0, q->trend);
        if (p->rate) {
            sg_evaluator_supply(p->rate, c->grid, c->predicted->data);
            status = (int)sg_evaluate(p->rate, (double[SG_SCALARS]){[SG_TIME] = t}, &q->value,
                                      &context->error);
        } else {
            sg_transport_rate(p->flow, c->predicted->data, q->value);
        }
        sg_axpby(1, doubles, 1, q->value, 1, total->value);
        if (since > 0) {
            sg_axpby(1, doubles, 1 / since, q->value, -1 / since, q->trend);
            sg_axpby(1, doubles, 1, q->trend, 1, total->trend);
        }
    }
    return status;
}

/* Over a step so long that the right-hand sides change entirely, q does harm. It then
 * fades out, which leaves plain splitting. */
static void damp_correction(correction *c, const sg_state *u, double step)
{
    const sg_grid *grid = c->grid;
    const sg_forcing *total = c->at_walls->forcing;
    double change = step * sg_norm_inf(1, grid->doubles, 1, total->trend, 0);
    double size = sg_norm_inf(1, grid->doubles, 1, total->value, 0) +
                  0.01 * sg_norm_inf(1, grid->doubles, 1, u->data, 0) / step;
    double trust = 1 / (1 + pow(2 * change / (size + 1e-290), 8));
    for (sg_wall_part *p = c->parts; trust < 1 && p < c->parts + c->count; p++) {
        sg_axpby(1, grid->doubles, trust, p->forcing->value, 0, p->forcing->value);
        sg_axpby(1, grid->doubles, trust, p->forcing->trend, 0, p->forcing->trend);
    }
}

/* q is a line through two states that B predicts. A line through u itself
 * would feed back short waves that another flow left in it, and be unstable for long steps. */
static int extrapolate_rates(correction *c, sg_state *u, double t, double reach,
                             sg_context *context)
{
    c->grid->kind->axpby(c->grid, 1, u, 0, c->predicted);
    int status = take_rates(c, t, 0, context);
    for (int leg = 0; !status && leg < 2; leg++) {
        sg_stage stage = {.t = t + leg * reach / 2, .dt = reach / 2};
        status = run_part(c, c->at_walls, c->predicted, &stage, context);
        if (!status)
            status = take_rates(c, stage.t + stage.dt, leg * stage.dt, context);
    }
    if (!status)
        damp_correction(c, u, 2 * reach);
    return status;
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    const corrected_flow *self = (const corrected_flow *)base;
    correction *c = self->whole;
    double reach = cabs(sg_stage_dt(stage));
    if (reach < 1e-290)
        return SG_OK;
    if (!c->assigned) /* a step that starts and ends with B errs far less at the walls */
        c->exchanged = self->part;
    c->assigned = true;
    const sg_wall_part *part = self->part == c->exchanged                  ? c->at_walls
                               : self->part == c->at_walls && c->exchanged ? c->exchanged
                                                                           : self->part;
    int status = c->stale ? extrapolate_rates(c, u, stage->t, reach, context) : SG_OK;
    if (!status)
        status = run_part(c, part, u, stage, context);
    c->stale = status != SG_OK; /* a step that failed starts again */
    return status;
}

static void begin_step(sg_operator *base)
{
    ((corrected_flow *)base)->whole->stale = true;
}

/* A step errs most in a layer about sqrt(nu h) wide beside a Dirichlet wall. That wall
 * absorbs the error within a few steps, so it does not add up as the controller expects. */
static void discount_layers(const sg_operator *base, double h, sg_state *error)
{
    const double MOST = 30;
    const correction *c = ((const corrected_flow *)base)->whole;
    const sg_grid *grid = c->grid;
    sg_complex nu = c->at_walls->diffusivity;
    if (!(nu.re > fabs(nu.im)))
        return;
    double cells = grid->cells[0];
    double reach = fmin(fmax(MOST * sqrt(nu.re * h) / grid->spacing[0], 4), cells / 8);
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; sg_condition_order(grid->pde->wall[side]) == 0 && (double)i < reach; i++)
            for (size_t part = 0; part < grid->width; part++)
                error->data[(side ? grid->points - 1 - i : i) * grid->width + part] *=
                    fmax(1 / MOST, (double)i / reach);
}

void sg_correct_at_walls(sg_grid *grid, sg_wall_part *parts, bool in_any_order,
                         sg_operator **operators)
{
    sg_pool *pool = grid->forest->pool;
    correction *c = SG_TAKE(pool, 1, correction);
    corrected_flow *flows = SG_TAKE(pool, grid->pde->parts, corrected_flow);
    sg_forcing *spare = SG_TAKE(pool, grid->pde->parts, sg_forcing);
    if (pool->failed)
        return;
    *c = (correction){grid,
                      parts,
                      .count = grid->pde->parts,
                      .stale = true,
                      .assigned = !in_any_order,
                      .predicted = sg_state_create(pool, grid)};
    for (int i = 0; i < c->count; i++) {
        parts[i].forcing = parts[i].flow->forcing ? parts[i].flow->forcing : &spare[i];
        parts[i].forcing->value = SG_TAKE(pool, grid->doubles, double);
        parts[i].forcing->trend = SG_TAKE(pool, grid->doubles, double);
        if (parts[i].obeys_walls)
            c->at_walls = &parts[i];
        flows[i] = (corrected_flow){
            {flow, begin_step, .discount = parts[i].obeys_walls ? discount_layers : NULL},
            c,
            &parts[i]};
        operators[i] = &flows[i].base;
    }
}
