/* A few steps, each as long as is stable, show whether a stiff start dies away. */
#include "features/time_scales.h"
#include "noise/paths.h"

#include <string.h>

/* Equal steps easily follow so many of the drift's time scales in a run. */
static const double MILD = 64;

/* Of that time scale, the share that a probing step takes. */
static const double STABLE_SHARE = 0.5;

/* The probe ends once the rate has not halved in so many steps. That of X^3 halves in six. */
enum { PATIENCE = 16 };

/* A layer is worth its own steps if the rate falls by this factor. */
static const double STEEP = 32;

static sg_status find_rate(sg_paths *self, double t, double *rate, sg_failure *error)
{
    sg_grid *grid = self->grid;
    sg_status status = sg_path_to_values(&self->state, error);
    sg_evaluator_supply(self->stiffness, grid, self->state.values);
    if (status || (status = sg_evaluate(self->stiffness, (double[SG_SCALARS]){[SG_TIME] = t},
                                        &self->rates, error)))
        return status;
    *rate = sg_norm_inf(grid->threads, grid->points, grid->width, self->rates, 0);
    sg_grid_reduce(grid, rate, 1, SG_MAX);
    return SG_OK;
}

sg_status sg_prepare_stiffness(sg_paths *self, sg_failure *error)
{
    sg_grid *grid = self->grid;
    const sg_expr *tree = sg_stiffness_of(grid->forest, grid->pde);
    if (sg_equals(tree, 0))
        return SG_OK;
    self->rates = SG_TAKE(grid->pool, grid->stride, double);
    self->probe = SG_TAKE(grid->pool, grid->doubles, double);
    return sg_evaluator_create(grid, &tree, 1, NULL, NULL, &self->stiffness, error);
}

sg_status sg_find_initial_layer(sg_paths *self, const double *values, double t, sg_failure *error)
{
    const sg_pde *pde = self->grid->pde;
    double end = pde->times[pde->time_count - 1], mild = MILD / sg_pde_span(pde), rate = 0;
    sg_initial_layer *layer = &self->layer;
    *layer = (sg_initial_layer){t, INFINITY, 0};
    if (!self->stiffness)
        return SG_OK;
    self->state =
        (sg_path){.values = memcpy(self->probe, values, self->grid->doubles * sizeof *values)};
    sg_status status =
        find_rate(self, t + 8 * DBL_EPSILON * fabs(t), &rate, error); /* past any jump */
    if (status || !(isfinite(rate) && rate > mild))
        return status;
    double first = rate, least = rate, mark = rate;
    for (int idle = 0; idle < PATIENCE && isfinite(rate) && STEEP * rate > mild; idle++) {
        double h = exp2(floor(log2(STABLE_SHARE / rate)));
        if (!(t + h > t && t + h < end))
            break;
        if ((status = sg_step_paths(self, t, h, 1, error)) ||
            (status = find_rate(self, t += h, &rate, error)))
            return status;
        least = fmin(least, rate);
        if (2 * rate < mark)
            mark = rate, idle = 0;
    }
    layer->width = first > STEEP * least ? 1 / first : INFINITY;
    layer->rate_beyond = rate < STEEP * first ? least : 0; /* stable steps have shown a blow-up */
    return SG_OK;
}
