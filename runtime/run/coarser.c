/* Finds a grid with fewer points than the user's, where the solution leaves room. */
#include "features/linear_part.h"
#include "run/active.h"

#include <string.h>

/* A change of grid costs some 15 steps, so it must save this much. */
static const double MOST_SHARE_KEPT = 0.6;

/* A reduced grid has room for so many harmonics of the modes above this size. */
static const double HARMONICS = 3.5, STRONG = 1e-2;

/* A reading may need more than the fields do, so a run that compares one keeps this much more. */
static const double APART = 1.15;

/* Below so many points along an axis, in 1D to 3D, a run costs little but its setup. */
static const double FEWEST_POINTS[SG_MAX_DIMS] = {128, 32, 16};

bool sg_is_reducible(const sg_active_run *run)
{
    return run->report->setup.may_shrink && run->candidate->space->has & SG_HAS_ALL_MODES &&
           run->report->setup.limit[0];
}

/* An instability can make much of any seed. So a reduced grid holds the state to rounding, the
 * first harmonics of its strong modes, and every mode that the linear terms amplify. */
bool sg_find_coarser(const sg_active_run *run, const sg_resolution *found, size_t *resolution)
{
    const sg_pde *pde = run->pde;
    const size_t *own = run->report->resolution;
    bool is_apart = run->answer && (pde->diagnostics || pde->outputs || pde->stop);
    memcpy(resolution, own, SG_MAX_DIMS * sizeof *own);
    for (int pass = 0; pass < 2; pass++) { /* the second is dearer */
        for (int d = 0; d < pde->dims; d++) {
            double n = (double)own[d],
                   wanted = pass == 0
                                ? n * fmax(sg_needed_for(found->needed[d], SG_LEAST_TAIL),
                                           HARMONICS * sg_needed_for(found->needed[d], STRONG))
                                : fmax((double)resolution[d],
                                       2.5 * sg_highest_growing_mode(pde, d, n / 2));
            wanted =
                fmax(wanted, FEWEST_POINTS[pde->dims - 1]) * (pass == 1 && is_apart ? APART : 1);
            size_t rounded =
                run->candidate->space->round_resolution(pde, d, (size_t)fmin(wanted, n));
            resolution[d] = rounded && rounded < own[d] ? rounded : own[d];
        }
        if (sg_points_of(resolution) > MOST_SHARE_KEPT * sg_points_of(own))
            return false;
    }
    return true;
}

/* Whatever fails here fails again in the run, which reports it. */
static bool survey_initial_values(sg_active_run *run, sg_pool *pool, sg_resolution *found)
{
    const sg_pde *pde = run->pde;
    sg_forest forest = sg_forest_fork(pde->forest, pool);
    sg_grid_request request =
        sg_request_for(run->plan, run->report->setup.method, run->report->resolution, &forest);
    sg_grid *grid;
    if (run->candidate->space->create(&request, &grid, NULL))
        return false;
    sg_state *u = sg_state_create(pool, grid);
    if (sg_grid_agree(grid, !u))
        return false;
    double *values = grid->kind->open(grid, u, false), scale[SG_MAX_FIELDS];
    for (int f = 0; f < pde->fields; f++)
        if (sg_sample(grid, pde->field[f].initial, pde->start, values + (size_t)f * grid->stride,
                      NULL))
            return false;
    sg_value_norms(grid, values, scale);
    for (int f = 0; f < pde->fields; f++) {
        if (!isfinite(scale[f]))
            return false;
        scale[f] = fmax(scale[f], 1e-280);
    }
    *found = grid->kind->resolution(grid, u, scale);
    run->context->transforms += (double)grid->transforms;
    return true;
}

void sg_reduce_grid(sg_active_run *run)
{
    sg_resolution found = {0};
    size_t resolution[SG_MAX_DIMS];
    sg_pool pool = {0};
    if (sg_is_reducible(run) && sg_find_coarser(run, &found, resolution) &&
        survey_initial_values(run, &pool, &found) && sg_find_coarser(run, &found, resolution))
        memcpy(run->report->resolution, resolution, sizeof resolution);
    sg_pool_free(&pool);
}
