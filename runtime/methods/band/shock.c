/* Whether an advection flow on a spectral grid is so long that its characteristics cross. */
#include "methods/band/shock.h"

#include "features/polynomial_terms.h"

double sg_curvature_bound(const sg_advection *advection, const sg_survey *survey)
{
    int degree = sg_flux_degree(advection);
    if (degree <= 2)
        return 2 * fabs(advection->flux[2]);
    double complex speed[SG_MAX_DEGREE];
    sg_flux_speed(advection, degree, survey->mean, speed);
    double bound = 0;
    for (int n = degree - 1; n >= 1; n--)
        bound = bound * survey->amplitude + n * cabs(speed[n]);
    return bound;
}

/* The largest -Re(dt f''(u) u_x). Characteristics cross where it reaches 1. */
static double compression(const sg_shock_watch *watch, const sg_state *u, double complex dt)
{
    sg_spectral *s = watch->s;
    const sg_transform *synthesis = watch->level->synthesis;
    sg_spectral_sample(s, watch->level, u, s->points);
    sg_spectral_spread(s, watch->level, u);
    for (size_t m = 0; m < synthesis->count[0] * synthesis->count[1] * synthesis->count[2]; m++)
        s->modes[m] *= I * watch->wave[m];
    synthesis->backward(synthesis, s->modes, watch->slopes);

    int degree = sg_flux_degree(watch->advection);
    double most = 0;
    for (size_t i = 0; i < synthesis->points; i++) {
        bool real = s->grid.width == 1;
        double complex value = real ? s->points[i] : ((double complex *)s->points)[i];
        double complex slope = real ? watch->slopes[i] : ((double complex *)watch->slopes)[i];
        double complex curvature = 0;
        for (int n = degree; n >= 2; n--)
            curvature = curvature * value + n * (n - 1) * watch->advection->flux[n];
        most = fmax(most, -creal(dt * curvature * slope));
    }
    sg_grid_reduce(&s->grid, &most, 1, SG_MAX);
    return most;
}

int sg_watch_for_shock(const sg_shock_watch *watch, const sg_state *u, const sg_survey *survey,
                       double complex dt, sg_context *context)
{
    double length = fabs(creal(dt)) + fabs(cimag(dt));
    double bound = length * survey->slope * sg_curvature_bound(watch->advection, survey);
    if (!isfinite(bound + survey->amplitude))
        return SG_BLOWUP;
    if (bound < 1 || compression(watch, u, dt) < 1)
        return SG_OK;
    if (context->adaptive)
        return SG_ETOOLONG;
    context->shocks++;
    return SG_OK;
}

bool sg_task_advects(sg_forest *f, const sg_task *task, sg_advection *advection)
{
    if (!task->term)
        return sg_as_advection(f, task->pde, task->part->rate[0], advection);
    *advection = task->term->advection;
    return task->term->kind == SG_ADVECTION;
}
