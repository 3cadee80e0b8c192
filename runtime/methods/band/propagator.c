/* The exact flow of a linear term with constant coefficients, on the band space. */
#include "methods/band/propagator.h"

#include "features/polynomial_terms.h"

static void fill_rates(const sg_spectral *s, int index, const sg_linear *linear,
                       double complex *rate)
{
    int axis = s->axis[index];
    for (size_t i = 0; axis >= 0 && i < s->count[index]; i++) {
        double mode = s->mode[index][i];
        /* Outside 1D the last mode of an even axis is a cosine, whose odd derivatives vanish. */
        bool cosine = s->grid.dims > 1 && 2 * fabs(mode) == (double)s->period[axis];
        double complex power = 1;
        for (int n = 0; n <= SG_MAX_DERIVATIVE; n++) {
            sg_complex c = linear->coefficient[axis][n];
            if (!cosine || n % 2 == 0)
                rate[i] += sg_cartesian(c.re, c.im) * power;
            power *= I * mode * s->unit[axis];
        }
    }
}

sg_propagator sg_propagator_create(sg_pool *pool, const sg_spectral *s, const sg_linear *linear,
                                   const sg_usage *usage)
{
    size_t slots = sg_cached_slots(usage, s->count[2] * sizeof(double complex));
    sg_propagator p = {s, sg_exponential_create(pool, s->count, slots)};
    for (int index = 0; !pool->failed && index < 3; index++)
        fill_rates(s, index, linear, p.exponential.rate[index]);
    return p;
}

void sg_propagate(const sg_propagator *p, int slot, double complex dt, sg_state *u)
{
    sg_exponential_apply(&p->exponential, slot, dt, 1, sg_spectral_span(p->s, u->band),
                         p->s->grid.threads, (double complex *)u->data);
}

typedef struct {
    sg_operator base;
    sg_propagator propagator;
} linear_flow;

static int flow(sg_operator *self, sg_state *u, const sg_stage *stage, sg_context *context)
{
    (void)context;
    sg_propagate(&((linear_flow *)self)->propagator, stage->slot, sg_stage_dt(stage), u);
    return SG_OK;
}

static bool applies(sg_forest *f, const sg_task *task, sg_abilities *abilities)
{
    (void)abilities;
    sg_linear linear;
    return !(task->term && task->term->kind == SG_ADVECTION) &&
           sg_as_linear(f, task->part->rate[0], 0, &linear);
}

static double cost(const sg_task *task)
{
    (void)task;
    return 1;
}

static sg_status create(const sg_task *task, sg_grid *grid, sg_operator **made, sg_failure *error)
{
    (void)error;
    sg_pool *pool = grid->forest->pool;
    sg_linear linear;
    sg_as_linear(grid->forest, task->part->rate[0], 0, &linear);
    linear_flow self = {{.flow = flow},
                        sg_propagator_create(pool, (sg_spectral *)grid, &linear, task->usage)};
    *made = sg_pool_copy(pool, &self, 1, sizeof self);
    return SG_OK;
}

const sg_method sg_propagator_method = {"the exponential of its symbol",
                                        applies,
                                        cost,
                                        create,
                                        .needs = SG_HAS_BAND,
                                        .is_diagonal = true};
