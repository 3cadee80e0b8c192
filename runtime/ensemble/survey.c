/* What one batch of paths shows that their means do not. */
#include "ensemble/sampler.h"
#include "features/magnitude.h"

enum { MOST_NUMBERS = 2 * SG_MAX_DIAGNOSTICS };

sg_status sg_prepare_survey(sg_sampler *self, const sg_expr *const *observed, size_t count,
                            sg_failure *error)
{
    sg_grid *grid = self->run->stage.grid;
    const sg_expr *terms[MOST_NUMBERS];
    count = count < MOST_NUMBERS ? count : MOST_NUMBERS;
    for (size_t i = 0; i < count; i++)
        terms[i] = sg_reduce(grid->forest, SG_MEAN,
                             sg_size_of_terms(grid->forest, grid->pde, observed[i], NULL), NULL, 0);
    return sg_evaluator_create(grid, terms, count, NULL, NULL, &self->terms, error);
}

sg_status sg_survey_paths(sg_sampler *self, double t, sg_path_survey *found, sg_failure *error)
{
    sg_grid *grid = self->run->stage.grid;
    const double *values = self->paths->state.values;
    double size[SG_MAX_FIELDS], terms[MOST_NUMBERS], turning;
    sg_value_norms(grid, values, size);
    for (int f = 0; f < grid->fields; f++)
        found->peak[f] = fmax(fmax(found->peak[f], size[f]), 1e-280);
    grid->time = t;
    if (self->plan.regrids && t > grid->pde->start)
        found->tail =
            fmax(found->tail,
                 grid->kind->resolution(grid, self->paths->integrator.state, found->peak).tail);
    sg_status status = sg_find_turning(self->paths, t, &turning, error);
    found->turning = fmax(found->turning, turning);
    sg_evaluator_supply(self->terms, grid, values);
    if (status || (status = sg_evaluate_numbers(self->terms, (double[SG_SCALARS]){[SG_TIME] = t},
                                                terms, error)))
        return status;
    for (size_t i = 0; i < self->terms->kernel->results; i++) /* a mean of lanes is their sum */
        found->terms[i] = fmax(found->terms[i], terms[i] / (double)self->lanes);
    return SG_OK;
}
