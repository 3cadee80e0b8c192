/* A run builds the grid, the flows and the outputs once. Each path then only steps and reads. */
#include "ensemble/sampler.h"

#include "core/random.h"
#include "core/sweep.h"
#include "expr/calculus.h"

#include <string.h>

/* Beside the times that are read, paths are looked at about so often for failures. */
enum { LOOKS = 32 };

/* A quadrature aims at this share of the standard error of a reading that varies by its own size,
 * for at most this work. */
static const double QUADRATURE_SHARE = 1e-3, QUADRATURE_WORK = 0.003;

static bool is_draw(const sg_expr *e)
{
    return e->kind == SG_EXPR_ARRAY && !((const sg_array *)e->data)->reader;
}

bool sg_has_draws(const sg_expr *e)
{
    bool found = is_draw(e);
    for (int i = 0; !found && e->uses & SG_USES_ARRAY && i < e->arity; i++)
        found = sg_has_draws(e->arg[i]);
    return found;
}

static const sg_expr *draws_as_fields(sg_forest *f, const sg_expr *e, const void *ctx)
{
    sg_sampler *self = *(sg_sampler *const *)ctx;
    if (!is_draw(e))
        return NULL;
    int k = 0;
    while (k < self->draws && k < SG_MAX_FIELDS && self->draw[k] != e->data)
        k++;
    self->draws += k == self->draws;
    if (k == SG_MAX_FIELDS)
        return e;
    self->draw[k] = e->data;
    return sg_field(f, k, false);
}

static sg_status prepare_initial_values(sg_sampler *self, sg_failure *error)
{
    sg_grid *grid = self->run->stage.grid;
    const sg_expr *tree[SG_MAX_FIELDS];
    size_t count = 0;
    for (int f = 0; f < grid->fields; f++) {
        const sg_pde_field *field = &grid->pde->field[f];
        if (sg_has_draws(field->initial) && field->ground_norm == 0) {
            self->varying[count] = f;
            tree[count++] = sg_rewrite(grid->forest, field->initial, draws_as_fields, &self);
        }
    }
    if (self->draws > SG_MAX_FIELDS)
        return SG_FAIL(error, SG_UNUSABLE, "samples allow up to %d calls of noise()",
                       SG_MAX_FIELDS);
    self->start =
        sg_pool_copy(grid->pool, grid->kind->open(grid, self->paths->integrator.state, true),
                     grid->doubles, sizeof(double));
    self->drawn = SG_TAKE(grid->pool, (size_t)self->draws * grid->stride, double);
    self->on_lattice =
        SG_TAKE(grid->pool, 3 * (self->run->record.outputs.lattice.points + self->lanes), double);
    return count ? sg_evaluator_create(grid, tree, count, NULL, NULL, &self->initial, error)
                 : SG_OK;
}

static sg_status set_initial_values(sg_sampler *self, uint64_t first, sg_failure *error)
{
    sg_grid *grid = self->run->stage.grid;
    double *values = grid->kind->open(grid, self->paths->integrator.state, false);
    self->paths->state = (sg_path){.values = values};
    const sg_lattice *lattice = &self->run->record.outputs.lattice;
    memcpy(values, self->start, grid->doubles * sizeof *values);
    if (!self->initial)
        return SG_OK;
    bool is_own = sg_pde_is_periodic(grid->pde) && sg_grid_is_lattice(grid, lattice);
    size_t points = grid->dims ? lattice->points : self->lanes;
    double *result[SG_MAX_FIELDS], *plane = self->on_lattice + 2 * points;
    sg_status status = SG_OK;
    for (int k = 0; !status && k < self->draws; k++) {
        double *own = self->drawn + (size_t)k * grid->stride;
        sg_normals(sg_scramble(self->draw[k]->stream + (grid->dims ? first : 0)),
                   grid->dims ? 0 : first, points, plane);
        sg_convert_width(points, plane, 1, is_own ? own : self->on_lattice, grid->width);
        status = is_own ? SG_OK : grid->kind->from_lattice(grid, lattice, self->on_lattice, own);
    }
    for (size_t i = 0; i < self->initial->kernel->results; i++)
        result[i] = values + (size_t)self->varying[i] * grid->stride;
    sg_evaluator_supply(self->initial, grid, self->drawn);
    return status ? status
                  : sg_evaluate(self->initial, (double[SG_SCALARS]){[SG_TIME] = grid->pde->start},
                                result, error);
}

/* A lane's number is its own value, and no mean of the lanes. */
static const sg_expr *in_each_lane(sg_forest *f, const sg_expr *e, const void *ctx)
{
    return e->kind == SG_EXPR_REDUCTION ? sg_rewrite(f, e->arg[0], in_each_lane, ctx) : NULL;
}

static sg_status prepare_readings(sg_sampler *self, sg_failure *error)
{
    sg_grid *grid = self->run->stage.grid;
    const sg_pde *pde = grid->pde;
    const sg_expr *tree[SG_MAX_OBSERVED];
    size_t count = (size_t)sg_observed_trees(pde, tree), diagnostics = (size_t)pde->diagnostics;
    self->readings =
        pde->time_count * self->run->record.outputs.doubles + self->schedule->rows * diagnostics;
    for (int k = 0; k < SG_LEVELS; k++) {
        self->record[k] = SG_TAKE(grid->pool, self->readings * self->lanes, double);
        self->failed_by[k] = SG_TAKE(grid->pool, self->lanes, double);
    }
    sg_effort effort = {QUADRATURE_SHARE / sqrt((double)self->plan.settings.samples),
                        QUADRATURE_WORK};
    for (size_t i = 0; !grid->dims && i < count; i++)
        tree[i] = sg_rewrite(grid->forest, tree[i], in_each_lane, NULL);
    sg_status status = sg_prepare_survey(self, tree, count, error);
    if (status || grid->dims)
        return status ? status
                      : sg_evaluator_of_readings(grid, tree, diagnostics, effort,
                                                 &self->diagnostics, error);
    self->result = SG_TAKE(grid->pool, count * 2 * self->lanes, double);
    status = sg_evaluator_create(grid, tree, diagnostics, NULL, NULL, &self->diagnostics, error);
    return status ? status
                  : sg_evaluator_create(grid, tree + diagnostics, count - diagnostics, NULL, NULL,
                                        &self->outputs, error);
}

sg_status sg_sampler_open(sg_sampler *self, const sg_plan *plan, const sg_schedule *schedule,
                          sg_setup setup, size_t lanes, sg_failure *error)
{
    *self = (sg_sampler){schedule, lanes, .plan = *plan, .context.plan = &self->plan};
    self->plan.settings.cluster = NULL, self->plan.settings.threads = 1, self->plan.lanes = lanes;
    sg_record record = {.report.setup = setup};
    sg_status status = sg_run_open(&self->context, &record, NULL, &self->run, error);
    if (!status && self->run->report->ending != SG_RUNNING)
        status = SG_FAIL(error, SG_BLOWUP, "%s", self->run->record.failure.message);
    if (status)
        return status;
    self->paths = (sg_paths *)self->run->stage.march.integrator;
    if (!(status = prepare_initial_values(self, error)))
        status = prepare_readings(self, error);
    return !status && self->run->stage.pool.failed ? SG_NO_MEMORY : status;
}

sg_status sg_probe_start(sg_sampler *self, sg_failure *error)
{
    sg_status status = set_initial_values(self, 0, error);
    return status ? status
                  : sg_find_initial_layer(self->paths, self->paths->state.values,
                                          self->plan.pde->start, error);
}

void sg_sampler_close(sg_sampler *self)
{
    sg_run_close(self->run, NULL);
    sg_frames_free(&self->context.ground_state.frames);
    self->run = NULL;
}

/* Writes the parts of values that the grid has laid out, one after another. Gives where they end.
 */
static double *write_lanes(const sg_grid *grid, const double *values, bool is_complex, double *to)
{
    for (size_t part = 0; part <= is_complex; part++, to += grid->points)
        sg_gather_part(grid->points, grid->width, values + part, to);
    return to;
}

static sg_status read_lanes(const sg_sampler *self, sg_evaluator *evaluator,
                            const sg_diagnostic *reading, double t, double *to, sg_failure *error)
{
    const sg_grid *grid = self->run->stage.grid;
    double *result[SG_MAX_OBSERVED];
    for (size_t i = 0; i < evaluator->kernel->results; i++)
        result[i] = self->result + i * grid->stride;
    sg_evaluator_supply(evaluator, grid, self->paths->state.values);
    sg_status status = sg_evaluate(evaluator, (double[SG_SCALARS]){[SG_TIME] = t}, result, error);
    for (size_t i = 0; i < evaluator->kernel->results; i++)
        to = write_lanes(grid, result[i], reading[i].tree->is_complex, to);
    return status;
}

static sg_status read_output(sg_sampler *self, double t, double *to, sg_failure *error)
{
    sg_stage_of_run *stage = &self->run->stage;
    const sg_frames *frames = &self->run->record.outputs;
    const sg_pde *pde = self->plan.pde;
    for (int f = 0; !pde->dims && f < pde->fields; f++)
        to = write_lanes(stage->grid, self->paths->state.values + (size_t)f * stage->grid->stride,
                         pde->field[f].is_complex, to);
    if (!pde->dims)
        return read_lanes(self, self->outputs, pde->output, t, to, error);
    sg_status status = sg_fill_frame(self->run, t, frames, stage->frame, stage->buffer, error);
    if (!status && stage->derived)
        status = sg_add_derived(self->run, t, error);
    memcpy(to, stage->frame, frames->doubles * sizeof *to);
    return status;
}

/* Gives whether any path is left. */
static bool note_failures(const sg_sampler *self, double t, double *failed_by)
{
    const sg_grid *grid = self->run->stage.grid;
    size_t each = grid->points / self->lanes, left = 0;
    for (size_t f = 0; f < (size_t)grid->fields; f++) {
        const double *values = self->paths->state.values + f * grid->stride;
        if (isfinite(sg_norm_inf(1, grid->points, grid->width, values, 0)))
            continue;
        for (size_t lane = 0; lane < self->lanes; lane++)
            if (!isfinite(sg_norm_inf(1, each, grid->width, values + lane * grid->width, 0)))
                failed_by[lane] = fmin(failed_by[lane], t);
    }
    for (size_t lane = 0; lane < self->lanes; lane++)
        left += failed_by[lane] > t;
    return left > 0;
}

sg_status sg_run_paths(sg_sampler *self, uint64_t first, int level, int record,
                       sg_path_survey *survey, sg_failure *error)
{
    const sg_schedule *s = self->schedule;
    const sg_pde *pde = self->plan.pde;
    sg_paths *paths = self->paths;
    size_t frame = self->run->record.outputs.doubles * self->lanes, outputs = 0, rows = 0;
    double *frames = self->record[record], *table = frames + pde->time_count * frame;
    paths->timeline = (sg_timeline){pde->start, s->root, s->roots, first};
    sg_fill_points(self->lanes, 1, &(double){INFINITY}, self->failed_by[record]);
    sg_status status = set_initial_values(self, first, error);
    for (size_t k = 0; !status && k <= s->epochs; k++) {
        double t = s->knot[k];
        if (k > 0)
            status = sg_step_paths(paths, s->knot[k - 1], ldexp(t - s->knot[k - 1], -level),
                                   1L << level, error);
        bool has_output = t == pde->times[outputs],
             has_row = rows < s->rows && t == s->row_time[rows];
        if (status || !(has_output || has_row || k % (s->epochs / LOOKS + 1) == 0))
            continue;
        if ((status = sg_path_to_values(&paths->state, error)) ||
            !note_failures(self, t, self->failed_by[record]))
            break;
        double *row = table + rows * (size_t)pde->diagnostics * self->lanes;
        if (has_row)
            status = pde->dims
                         ? sg_read_numbers(self->run, self->diagnostics, t, row, error)
                         : read_lanes(self, self->diagnostics, pde->diagnostic, t, row, error);
        if (!status && has_output)
            status = read_output(self, t, frames + outputs * frame, error);
        if (!status && survey && (has_output || k == 0))
            status = sg_survey_paths(self, t, survey, error);
        rows += has_row, outputs += has_output;
    }
    return status;
}
