/* What one batch of paths shows that their means do not. */
#include "ensemble/sampler.h"
#include "features/magnitude.h"

enum { MOST_NUMBERS = 2 * SG_MAX_DIAGNOSTICS };

/* One step alone could span whole periods of a term. So the probes take this many, in this ratio,
 * about the paths' own. */
enum { PROBING_STEPS = 8 };
static const double PROBING_RATIO = 1.2840254;

sg_status sg_prepare_survey(sg_sampler *self, const sg_expr *const *observed, size_t count,
                            sg_failure *error)
{
    sg_grid *grid = self->run->stage.grid;
    const sg_expr *terms[MOST_NUMBERS], *probes[SG_MOST_PROBES];
    count = count < MOST_NUMBERS ? count : MOST_NUMBERS;
    for (size_t i = 0; i < count; i++)
        terms[i] = sg_reduce(grid->forest, SG_MEAN,
                             sg_size_of_terms(grid->forest, grid->pde, observed[i], NULL), NULL, 0);
    sg_status status = sg_evaluator_create(grid, terms, count, NULL, NULL, &self->terms, error);
    count = sg_shape_probes(grid->forest, grid->pde, self->plan.settings.tolerance, probes);
    return status ? status
                  : sg_evaluator_create(grid, probes, count, NULL, NULL, &self->probes, error);
}

/* A probe that leaves the equation's domain tells nothing. */
static sg_status probe_shapes(sg_sampler *self, double t, sg_path_survey *found, sg_failure *error)
{
    size_t count = self->probes->kernel->results;
    double own[SG_MOST_PROBES], sum[SG_MOST_PROBES] = {0};
    sg_status status = SG_OK;
    for (int k = -PROBING_STEPS / 2; !status && count && k < PROBING_STEPS / 2; k++) {
        double scalars[SG_SCALARS] = {
            [SG_TIME] = t, [SG_STEP] = pow(PROBING_RATIO, k) * found->step};
        sg_evaluator_supply(self->probes, self->run->stage.grid, self->paths->state.values);
        status = sg_evaluate_numbers(self->probes, scalars, own, error);
        for (size_t i = 0; !status && i < count; i++)
            sum[i] += own[i];
    }
    for (size_t i = 0; i < count; i++)
        found->probes[i] = fmax(found->probes[i], sum[i]);
    return status;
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
    if (!status && t > grid->pde->start) /* at the start every path may lie on a jump */
        status = probe_shapes(self, t, found, error);
    sg_evaluator_supply(self->terms, grid, values);
    if (status || (status = sg_evaluate_numbers(self->terms, (double[SG_SCALARS]){[SG_TIME] = t},
                                                terms, error)))
        return status;
    for (size_t i = 0; i < self->terms->kernel->results; i++) /* a mean of lanes is their sum */
        found->terms[i] = fmax(found->terms[i], terms[i] / (double)self->lanes);
    return SG_OK;
}
