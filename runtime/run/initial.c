/* The initial values on a run's grid. */
#include "run/active.h"

#include <stdlib.h>
#include <string.h>

/* A ground state may be one of many, as a lattice of vortices is under rotation. */
static sg_status find_ground_state(sg_active_run *run, double *values, sg_failure *error)
{
    sg_grid *grid = run->stage.grid;
    sg_stored_state *known = &run->context->ground_state;
    bool is_first = known->frames.count == 0, is_check = run->report->setup.is_check;
    double *guess = calloc(is_first ? 1 : grid->stride * (size_t)grid->fields, sizeof *guess);
    sg_status status = sg_agree(run->plan, guess ? SG_OK : SG_NO_MEMORY, error);
    if (!status && !is_first)
        status = sg_load_values(run, known, guess, error);
    for (size_t f = 0; !status && guess && !is_first && f < (size_t)grid->fields; f++)
        if (run->pde->field[f].ground_norm > 0)
            memcpy(values + f * grid->stride, guess + f * grid->stride,
                   grid->stride * sizeof *guess);
    free(guess);
    if (!status)
        status = sg_find_ground_state(grid, values, sg_goal(run->plan),
                                      is_first   ? SG_FROM_GUESS
                                      : is_check ? SG_BRIEF_POLISH
                                                 : SG_POLISH,
                                      &run->context->ground, error);
    return status || is_check ? status : sg_store_values(run, values, known, error);
}

/* All grids round a formula much alike, as they do pi. So each run but the first moves the last bit
 * over a corner of its own, which has a part in every long wave, and shows if that is amplified. */
static void round_otherwise(const sg_grid *grid, double phase, double *values)
{
    const double share = 0.15 + 0.6 * phase;
    for (size_t i = 0; i < grid->points; i++) {
        bool is_inside = true;
        for (size_t d = (size_t)grid->dims, at = grid->first + i; is_inside && d-- > 0;) {
            is_inside = (double)(at % grid->shape[d]) < share * (double)grid->shape[d];
            at /= grid->shape[d];
        }
        for (size_t k = i * grid->width; is_inside && k < (i + 1) * grid->width; k++)
            values[k] *= 1 + DBL_EPSILON;
    }
}

sg_status sg_refuse_initial_value(const sg_pde *pde, int f, sg_failure *error)
{
    return sg_refuse_at(error, pde->field[f].origin,
                        "the initial value of %s is not finite at some point: look for a "
                        "division by 0, or the root or logarithm of a negative number",
                        pde->names[f]);
}

sg_status sg_load_initial_values(sg_active_run *run, sg_failure *error)
{
    sg_grid *grid = run->stage.grid;
    const sg_pde *pde = run->pde;
    double *values = grid->kind->open(grid, run->stage.march.integrator->state, false),
           norm[SG_MAX_FIELDS];
    sg_status status = SG_OK;
    bool has_guess = false;
    for (int f = 0; !status && f < pde->fields; f++) {
        status = sg_sample(grid, pde->field[f].initial, pde->start,
                           values + (size_t)f * grid->stride, error);
        if (run->report->setup.phase > 0 && run->plan->regrids && !pde->field[f].initial->uniform &&
            !run->candidate->captures_shocks)
            round_otherwise(grid, run->report->setup.phase, values + (size_t)f * grid->stride);
        has_guess |= pde->field[f].ground_norm > 0;
    }
    sg_value_norms(grid, values, norm);
    for (int f = 0; !status && f < pde->fields; f++)
        if (!isfinite(norm[f]))
            return sg_refuse_initial_value(pde, f, error);
    sg_set_noise(run, norm);
    if (!status && has_guess)
        status = find_ground_state(run, values, error);
    grid->kind->close(grid, run->stage.march.integrator->state);
    return status;
}
