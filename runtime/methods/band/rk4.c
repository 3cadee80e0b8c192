/* Advection by one classical Runge-Kutta step for each flow, with products formed on the grid's
 * own points. This is the paper's method: nothing keeps the step stable or accurate. */
#include "methods/band/shock.h"

typedef struct {
    sg_operator base;
    sg_spectral *s;
    sg_advection advection;
    int degree;
    double *wave, *slopes;
    sg_state *start, *stage;
} rk4;

/* Leaves the transform of -dt div f(u) in s->modes. */
static void increment(rk4 *self, const sg_state *u, double complex dt)
{
    sg_spectral *s = self->s;
    const sg_level *level = &s->own;
    double complex *values = (double complex *)s->points;
    sg_spectral_sample(s, level, u, s->points);
    for (size_t i = 0; i < level->synthesis->points; i++) {
        if (s->grid.width == 2)
            values[i] = sg_flux_at(&self->advection, self->degree, values[i]);
        else
            s->points[i] = creal(sg_flux_at(&self->advection, self->degree, s->points[i]));
    }
    level->analysis->forward(level->analysis, s->points, s->modes);
    s->grid.transforms++;
    double complex scale = -I * dt / (double)level->size;
    for (size_t m = 0; m < level->modes; m++)
        s->modes[m] *= scale * self->wave[m];
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    static const double weight[] = {1. / 6, 1. / 3, 1. / 3, 1. / 6}, node[] = {0.5, 0.5, 1};
    rk4 *self = (rk4 *)base;
    sg_spectral *s = self->s;
    sg_shock_watch watch = {s, &self->advection, &s->own, self->wave, self->slopes};
    sg_survey survey = sg_spectral_survey(s, u, self->advection.direction);
    int status = sg_watch_for_shock(&watch, u, &survey, sg_stage_dt(stage), context);
    if (status)
        return status;
    s->grid.kind->axpby(&s->grid, 1, u, 0, self->start);
    for (int i = 0; i < 4; i++) {
        increment(self, i == 0 ? self->start : self->stage, sg_stage_dt(stage));
        sg_spectral_add(s, &s->own, weight[i], s->modes, u);
        if (i == 3)
            break;
        s->grid.kind->axpby(&s->grid, 1, self->start, 0, self->stage);
        sg_spectral_add(s, &s->own, node[i], s->modes, self->stage);
    }
    return SG_OK;
}

static sg_operator *make(sg_pool *pool, sg_spectral *s, const sg_advection *advection)
{
    rk4 *self = SG_TAKE(pool, 1, rk4);
    if (!self)
        return NULL;
    *self = (rk4){.base = {.flow = flow},
                  .s = s,
                  .advection = *advection,
                  .degree = sg_flux_degree(advection)};
    self->wave = SG_TAKE(pool, s->own.modes, double);
    self->slopes = SG_TAKE(pool, 2 * s->capacity, double);
    self->start = sg_state_create(pool, &s->grid);
    self->stage = sg_state_create(pool, &s->grid);
    if (pool->failed)
        return NULL;
    sg_spectral_waves(s, &s->own, s->own.analysis, advection->direction, self->wave);
    return &self->base;
}

static bool applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    sg_advection advection;
    /* A complex step makes short waves grow at a rate of k, which diffusion can outweigh. */
    *abilities = (sg_abilities){.name = "advection", .backward = true, .argument = M_PI};
    return sg_task_advects(f, task, &advection) && advection.method == SG_ADVECTION_RK4;
}

static double cost(const sg_task *task)
{
    (void)task;
    return 10;
}

static sg_status create(const sg_task *task, sg_grid *grid, sg_operator **made, sg_failure *error)
{
    (void)error;
    sg_advection advection;
    sg_task_advects(grid->forest, task, &advection);
    *made = make(grid->forest->pool, (sg_spectral *)grid, &advection);
    return SG_OK;
}

const sg_method sg_rk4_method = {"one Runge-Kutta step", applies,        cost, create,
                                 .needs = SG_HAS_BAND,   .advects = true};
