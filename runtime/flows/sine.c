/* Diffusion between zero walls. With odd reflection, sines are the eigenvectors of the stencil
 * (-1, 16, -30, 16, -1) / 12, so its exponential costs two sine transforms. */
#include "core/exponential.h"
#include "core/sweep.h"
#include "flows/propagator.h"
#include "flows/walls.h"

#include <fftw3.h>

typedef struct {
    double complex dt, *factor;
    bool filled;
} table;

typedef struct {
    sg_operator base;
    size_t count, width; /* of the inner points */
    fftw_plan plan;      /* between the inner points of any two states; its own inverse */
    double *modes;       /* laid out as those are; in place, FFTW is far slower on long lines */
    double complex *rate;
    size_t slots;
    table *tables;
} sine;

SG_VECTOR static void multiply_real(size_t count, double scale, const double *factor, double *u)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double product = u[i] * (scale * factor[2 * i]);
        u[i] = fabs(product) < 1e-290 ? 0 : product;
    }
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    (void)context;
    sine *self = (sine *)base;
    table *t = &self->tables[(size_t)stage->slot % self->slots];
    if (!t->filled || t->dt != sg_stage_dt(stage)) {
        *t = (table){sg_stage_dt(stage), t->factor, true};
        sg_exponentials(self->count, self->rate, t->dt, t->factor);
    }
    double *inner = u->data + self->width, scale = 0.5 / (double)(self->count + 1);
    fftw_execute_r2r(self->plan, inner, self->modes);
    if (self->width == 1)
        multiply_real(self->count, scale, (const double *)t->factor, self->modes);
    else
        sg_multiply(self->count, scale, t->factor, (double complex *)self->modes);
    fftw_execute_r2r(self->plan, self->modes, inner);
    for (size_t part = 0; part < self->width; part++)
        u->data[part] = inner[self->count * self->width + part] = 0;
    return SG_OK;
}

sg_operator *sg_sine_flow(sg_pool *pool, const sg_grid *grid, const sg_linear *linear,
                          const sg_usage *usage)
{
    size_t count = grid->points - 2;
    size_t slots = sg_cached_slots(usage, count * sizeof(double complex));
    sine *self = SG_TAKE(pool, 1, sine);
    table *tables = SG_TAKE(pool, slots, table);
    double complex *rate = SG_TAKE(pool, count, double complex);
    double *sample = SG_TAKE(pool, grid->doubles, double);
    double *modes = SG_TAKE(pool, grid->doubles, double);
    for (size_t i = 0; tables && i < slots; i++)
        tables[i].factor = SG_TAKE(pool, count, double complex);
    if (pool->failed)
        return NULL;

    const sg_complex c0 = linear->coefficient[0][0], c2 = linear->coefficient[0][2];
    for (size_t j = 0; j < count; j++) {
        double s = sin(M_PI / 2 * (double)(j + 1) / (double)(count + 1));
        double stencil = -4 * s * s * (1 + s * s / 3) / (grid->spacing[0] * grid->spacing[0]);
        rate[j] = (c0.re + c0.im * I) + (c2.re + c2.im * I) * stencil;
    }
    int n = (int)count, width = (int)grid->width;
    fftw_r2r_kind kind = FFTW_RODFT00;
    sg_planner_lock(1);
    fftw_plan plan = fftw_plan_many_r2r(1, &n, width, sample + width, NULL, width, 1, modes + width,
                                        NULL, width, 1, &kind, FFTW_ESTIMATE);
    sg_planner_unlock();
    *self = (sine){{flow},        count, grid->width, sg_pool_adopt_plan(pool, plan),
                   modes + width, rate,  slots,       tables};
    return pool->failed ? NULL : &self->base;
}
