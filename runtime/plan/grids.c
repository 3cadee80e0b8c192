/* The resolutions that runs may have. */
#include "features/linear_part.h"
#include "features/noise_spectrum.h"
#include "plan/plan.h"

#include <string.h>

/* In 1D to 3D: a law with no diffusion gets at least this resolution, before its roughness is taken
 * for a shock. */
static const size_t BEFORE_SHOCKS[SG_MAX_DIMS] = {256, 48, 48};

/* Makes room for the modes that the linear terms amplify, unless that is all of them. Polynomials
 * need more points for a wave than Fourier's series does, and each costs more. */
static size_t with_growing_modes(const sg_pde *pde, const sg_space_kind *space, int axis,
                                 size_t points)
{
    bool periodic = sg_pde_is_periodic(pde);
    double most = pde->dims == 1 ? (periodic ? 8192 : 200) : pde->dims == 2 ? 200 : 50;
    most /= periodic || pde->dims == 1 ? 1 : 4;
    double mode = sg_highest_growing_mode(pde, axis, floor(most)),
           wanted = (periodic ? 2.5 : 4) * mode;
    size_t enough = mode == floor(most) || wanted <= (double)points
                        ? 0
                        : space->round_resolution(pde, axis, (size_t)wanted);
    return enough ? enough : points;
}

/* A noise that drives only short waves would leave no tail on a grid that lacks them. */
static size_t with_noisy_modes(const sg_plan *plan, const sg_space_kind *space, int axis,
                               size_t points)
{
    const double TELLING_SHARE = 0.1;
    size_t wanted = (size_t)(2.5 * sg_highest_noisy_mode(plan->pde, axis, TELLING_SHARE));
    size_t enough = wanted > points ? space->round_resolution(plan->pde, axis, wanted) : 0;
    return enough ? enough : points;
}

void sg_first_resolution(const sg_plan *plan, int method, size_t *resolution, size_t *limit)
{
    const sg_pde *pde = plan->pde;
    const sg_candidate *c = &plan->candidate[method];
    bool is_users = true;
    for (int d = 0; d < SG_MAX_DIMS; d++) {
        bool own = true;
        resolution[d] =
            d < pde->dims ? c->space->first_resolution(pde, d, plan->settings.tolerance, &own) : 1;
        if (!own && !c->captures_shocks)
            resolution[d] = with_growing_modes(pde, c->space, d, resolution[d]);
        if (!own && sg_spatial_noises(pde))
            resolution[d] = with_noisy_modes(plan, c->space, d, resolution[d]);
        is_users &= own;
    }
    for (int d = 0; d < SG_MAX_DIMS; d++) {
        limit[d] = is_users || !plan->regrids ? resolution[d] : 0;
        if (limit[d] && d < pde->dims && plan->is_inviscid && plan->settings.checks &&
            limit[d] < BEFORE_SHOCKS[pde->dims - 1])
            limit[d] = BEFORE_SHOCKS[pde->dims - 1];
    }
}

size_t sg_independent_resolution(const sg_plan *plan, int method, int axis, double wanted,
                                 size_t other)
{
    const size_t FEWEST = 3;
    const sg_space_kind *space = plan->candidate[method].space;
    bool is_coarser = wanted < (double)other;
    size_t start = (size_t)fmin(fmax(ceil(wanted), (double)FEWEST), 0x1p40);
    for (size_t n = start; is_coarser && n >= FEWEST; n--)
        if (space->round_resolution(plan->pde, axis, n) == n && other % n != 0)
            return n;
    size_t first = space->round_resolution(plan->pde, axis, start), n = first;
    /* Far above a power of 2, every efficient size is a multiple of it. */
    while (n && n < 2 * first && other > 1 && (n % other == 0 || other % n == 0))
        n = space->round_resolution(plan->pde, axis, n + 1);
    return n < 2 * first ? n : first;
}

sg_grid_request sg_request_for(const sg_plan *plan, int method, const size_t *resolution,
                               sg_forest *forest)
{
    bool is_complex = plan->candidate[method].is_complex;
    bool has_complex_output = false; /* which lanes read on their own grid */
    for (int i = 0; plan->lanes > 0 && !plan->pde->dims && i < plan->pde->outputs; i++)
        has_complex_output |= plan->pde->output[i].tree->is_complex;
    sg_grid_request request = {plan->pde,
                               forest,
                               .width =
                                   1 + (plan->pde->is_complex || is_complex || has_complex_output),
                               .complex_fields = is_complex,
                               .threads = plan->settings.threads,
                               .cluster = plan->settings.cluster,
                               .lanes = plan->lanes};
    memcpy(request.resolution, resolution, sizeof request.resolution);
    return request;
}
