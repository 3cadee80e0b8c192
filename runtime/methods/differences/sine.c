/* Diffusion between zero walls. With odd reflection, sines are the eigenvectors of the stencil
 * (-1, 16, -30, 16, -1) / 12, so its exponential costs two sine transforms. */
#include "core/exponential.h"
#include "core/sweep.h"
#include "methods/differences/wall_data.h"
#include "methods/differences/walls.h"
#include "methods/method.h"

typedef struct {
    sg_operator base;
    size_t count, width; /* of the inner points */
    /* Of one part and its odd image. That takes half the time of FFTW's RODFT00, which has no
     * vector code. */
    sg_transform *transform;
    double *mirrored;
    double complex *modes;
    double *sines; /* laid out as the inner points are */
    sg_exponential exponential;
} sine;

SG_INLINE void multiply_real(size_t count, double scale, const double *factor, double *u)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double product = u[i] * (scale * factor[2 * i]);
        u[i] = fabs(product) < 1e-290 ? 0 : product;
    }
}

SG_INLINE void to_sines(const sine *self, size_t width, const double *restrict u,
                        double *restrict sines)
{
    const size_t count = self->count;
    double *restrict mirrored = self->mirrored;
    mirrored[0] = mirrored[count + 1] = 0;
    for (size_t i = 1; i <= count; i++)
        mirrored[i] = u[i * width];
    for (size_t i = 1; i <= count; i++)
        mirrored[count + 1 + i] = -u[(count + 1 - i) * width];
    self->transform->forward(self->transform, self->mirrored, self->modes);
    const double *restrict modes = (const double *)(self->modes + 1);
    for (size_t j = 0; j < count; j++)
        sines[j * width] = modes[2 * j + 1];
}

SG_INLINE void from_sines(const sine *self, size_t width, const double *restrict sines,
                          double *restrict u)
{
    const size_t count = self->count;
    self->modes[0] = self->modes[count + 1] = 0;
    double *restrict modes = (double *)(self->modes + 1);
    for (size_t j = 0; j < count; j++)
        modes[2 * j] = 0, modes[2 * j + 1] = sines[j * width];
    self->transform->backward(self->transform, self->modes, self->mirrored);
    for (size_t i = 1; i <= count; i++)
        u[i * width] = self->mirrored[i];
    u[0] = u[(count + 1) * width] = 0;
}

SG_VECTOR static void diffuse(const sine *self, const double complex *factor, double *u)
{
    double scale = 1 / (double)self->transform->points;
    if (self->width == 1) {
        to_sines(self, 1, u, self->sines);
        multiply_real(self->count, scale, (const double *)factor, self->sines);
        from_sines(self, 1, self->sines, u);
        return;
    }
    for (size_t part = 0; part < 2; part++)
        to_sines(self, 2, u + part, self->sines + part);
    sg_multiply(self->count, scale, factor, (double complex *)self->sines);
    for (size_t part = 0; part < 2; part++)
        from_sines(self, 2, self->sines + part, u + part);
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    (void)context;
    sine *self = (sine *)base;
    diffuse(self,
            sg_exponential_factors(&self->exponential, stage->slot, sg_stage_dt(stage),
                                   (sg_span){0, self->count}),
            u->data);
    return SG_OK;
}

sg_operator *sg_sine_flow(sg_pool *pool, const sg_grid *grid, const sg_linear *linear,
                          const sg_usage *usage)
{
    size_t count = grid->points - 2, period = 2 * (count + 1);
    size_t slots = sg_cached_slots(usage, count * sizeof(double complex));
    sine *self = SG_TAKE(pool, 1, sine);
    sg_exponential exponential = sg_exponential_create(pool, (size_t[]){1, 1, count}, slots);
    if (pool->failed)
        return NULL;

    const sg_complex c0 = linear->coefficient[0][0], c2 = linear->coefficient[0][2];
    for (size_t j = 0; j < count; j++) {
        double s = sin(M_PI / 2 * (double)(j + 1) / (double)(count + 1));
        double stencil = -4 * s * s * (1 + s * s / 3) / (grid->spacing[0] * grid->spacing[0]);
        exponential.rate[2][j] = sg_number_of(c0) + sg_number_of(c2) * stencil;
    }
    *self = (sine){.base = {.flow = flow},
                   .count = count,
                   .width = grid->width,
                   .transform = sg_transform_create(pool, 1, &period, true,
                                                    SG_FORWARD | SG_BACKWARD, grid->threads),
                   .mirrored = SG_TAKE(pool, period + 2, double),
                   .modes = SG_TAKE(pool, count + 2, double complex),
                   .sines = SG_TAKE(pool, count * grid->width, double),
                   .exponential = exponential};
    return pool->failed ? NULL : &self->base;
}
