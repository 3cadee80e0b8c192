/* The outputs of a run. An answer keeps them, and a later run compares its own. */
#include "core/sweep.h"
#include "equation/boundary.h"
#include "run/active.h"
#include "spaces/uniform.h"

#include <stdlib.h>
#include <string.h>

/* A gridless problem is written on the answer's own points, or on enough to draw it. Between walls
 * any points will do, so those of the first output stay. */
static void wanted_shape(const sg_active_run *run, size_t *shape)
{
    const sg_pde *pde = run->pde;
    const sg_frames *kept =
        run->report->setup.is_check ? &run->answer->outputs : &run->record.outputs;
    size_t least = pde->dims == 1 ? 200 : 32;
    for (int d = 0; d < pde->dims; d++) {
        const sg_axis *axis = &pde->axis[d];
        size_t own = run->candidate->captures_shocks ? least : run->report->resolution[d];
        size_t cells = axis->cells ? axis->cells : axis->periodic || own > least ? own : least;
        bool stays = run->report->setup.is_check ||
                     (kept->count && (!axis->periodic || cells < kept->lattice.shape[d]));
        shape[d] = stays ? kept->lattice.shape[d] : cells + !axis->periodic;
    }
}

/* On a periodic grid an output is its own interpolant. */
static sg_status resample_outputs(sg_active_run *run, sg_frames *finer, sg_failure *error)
{
    sg_grid *grid = run->stage.grid;
    const sg_frames *old = &run->record.outputs;
    sg_pool scratch = {0};
    double *buffer = SG_TAKE(&scratch, old->doubles + 1, double),
           *given = SG_TAKE(&scratch, old->lattice.points * grid->width + 1, double),
           *values = SG_TAKE(&scratch, grid->stride, double),
           *frame = SG_TAKE(&scratch, finer->doubles + 1, double);
    sg_status status = sg_agree(run->plan, scratch.failed ? SG_NO_MEMORY : SG_OK, error);
    for (size_t i = 0; !status && i < old->count; i++) {
        const double *stored;
        status = sg_agree(run->plan, sg_frames_get(old, i, buffer, &stored, error), error);
        for (int f = 0; !status && f < grid->fields; f++) {
            sg_frame_take(old, f, stored, grid->width, given);
            status = grid->kind->from_lattice(grid, &old->lattice, given, values);
            sg_frame_put(finer, f, values, grid->width, frame);
        }
        if (!status)
            status = sg_agree(run->plan, sg_frames_add(finer, frame, error), error);
    }
    sg_pool_free(&scratch);
    return status;
}

sg_status sg_fit_outputs(sg_active_run *run, bool *kept, sg_failure *error)
{
    sg_frames *outputs = &run->record.outputs;
    size_t shape[SG_MAX_DIMS] = {1, 1, 1};
    wanted_shape(run, shape);
    if (memcmp(shape, outputs->lattice.shape, sizeof shape) == 0)
        return SG_OK;
    sg_frames fitted = sg_new_outputs(run->plan, shape);
    *kept = outputs->count == 0 ||
            (sg_pde_is_periodic(run->pde) && sg_grid_is_lattice(run->stage.grid, &fitted.lattice) &&
             !run->pde->outputs && run->report->data_error <= sg_goal(run->plan));
    sg_status status = *kept && outputs->count ? resample_outputs(run, &fitted, error) : SG_OK;
    sg_frames_free(outputs);
    *outputs = fitted;
    return status;
}

sg_status sg_prepare_recording(sg_active_run *run, sg_failure *error)
{
    const sg_pde *pde = run->pde;
    const sg_frames *outputs = &run->record.outputs;
    sg_stage_of_run *stage = &run->stage;
    stage->frame = SG_TAKE(&stage->pool, outputs->doubles + 1, double);
    stage->buffer = SG_TAKE(
        &stage->pool, outputs->doubles + outputs->lattice.points * stage->grid->width + 1, double);
    sg_status status = sg_agree(run->plan, stage->pool.failed ? SG_NO_MEMORY : SG_OK, error);
    return status || !pde->outputs ? status : sg_prepare_derived(run, error);
}

double sg_output_time(const void *ctx)
{
    const sg_active_run *run = ctx;
    const double *times = run->pde->times, end = run->report->end;
    size_t index = run->report->progress.outputs;
    return index == run->pde->time_count || (index > 0 && times[index - 1] >= end)
               ? INFINITY
               : fmin(times[index], end);
}

/* A scheme whose last flow does not obey the walls leaves them a little off, within its error. */
void sg_impose_wall_values(const sg_pde *pde, double t, const sg_frames *outputs, double *frame)
{
    for (const sg_condition *c = pde->condition;
         pde->dims == 1 && c && c < pde->condition + pde->conditions; c++) {
        if (sg_condition_order(c) > 0 || sg_is_general(c))
            continue;
        const double x[SG_MAX_DIMS] = {c->side ? pde->axis->upper : pde->axis->lower};
        double complex value =
            sg_expr_value(c->data, x, t) / sg_expr_value(c->coefficient[0], x, t);
        size_t width = 1 + pde->field[c->field].is_complex;
        if (isfinite(cabs(value)))
            memcpy(frame + outputs->offset[c->field + c->side] - (size_t)c->side * width, &value,
                   width * sizeof(double));
    }
}

bool sg_is_known(const sg_pde *pde, int field, double t)
{
    return t == pde->start && pde->dims > 0 && sg_is_formula(pde->field[field].initial) &&
           pde->field[field].ground_norm == 0;
}

sg_status sg_fill_frame(sg_active_run *run, double t, const sg_frames *frames, double *frame,
                        double *buffer, sg_failure *error)
{
    sg_grid *grid = run->stage.grid;
    sg_status status = SG_OK;
    for (int f = 0; !status && f < grid->fields; f++) {
        double *values;
        if (sg_is_known(run->pde, f, t))
            status = sg_sample_on_lattice(grid, run->pde->field[f].initial, t, &frames->lattice,
                                          buffer, error);
        else if (!(status = sg_values_at(&run->stage.march, t, &values, error)))
            status = grid->kind->to_lattice(grid, values + (size_t)f * grid->stride,
                                            &frames->lattice, buffer);
        sg_frame_put(frames, f, buffer, grid->width, frame);
    }
    sg_impose_wall_values(run->pde, t, frames, frame);
    return sg_agree(run->plan, status, error);
}

/* Tails were measured against the scales so far, so they shrink as those grow. */
static sg_status raise_scales(sg_active_run *run, double t, sg_failure *error)
{
    sg_report *report = run->report;
    const sg_pde *pde = run->pde;
    const sg_frames *outputs = &run->record.outputs;
    const sg_cluster *cluster = run->plan->settings.cluster;
    double size[SG_MAX_FIELDS], shrinkage = 0;
    for (int f = 0; f < pde->fields; f++)
        size[f] =
            sg_norm_inf(run->stage.grid->threads, outputs->lattice.points,
                        1 + pde->field[f].is_complex, run->stage.frame + outputs->offset[f], 0);
    if (cluster)
        cluster->reduce(cluster->ctx, size, pde->fields, SG_MAX);
    sg_share_speed(pde, size);
    for (int f = 0; f < pde->fields; f++) {
        if (!isfinite(size[f]))
            return t == pde->start ? sg_refuse_initial_value(pde, f, error)
                                   : SG_FAIL(error, SG_BLOWUP, "%s is not finite at t = %.9g",
                                             pde->names[f], t);
        /* One that has run empty, sticks at 0, or stops the run by reaching 0, has not decayed, and
         * keeps its scale. */
        bool stops =
            pde->stop_when_steady || (pde->stop && pde->stop->fields >> f & 1 && pde->dims == 0);
        bool is_stuck = run->stage.march.integrator->layer_width && size[f] == 0;
        bool is_empty = (run->emptied >> f & 1 || is_stuck) &&
                        report->scale[f] < sg_goal(run->plan) * report->peak[f];
        if (t == report->end && (is_empty || (report->stopped && stops)) &&
            size[f] < 10 * sg_goal(run->plan) * report->peak[f])
            size[f] = report->peak[f];
        shrinkage = fmax(shrinkage, size[f] > report->scale[f] ? report->scale[f] / size[f] : 1);
        report->scale[f] = fmax(report->scale[f], size[f]);
        report->peak[f] = fmax(report->peak[f], size[f]);
        if (run->accuracy.checked && !report->setup.is_relative)
            run->accuracy.least_scale[f] = fmax(run->accuracy.least_scale[f], size[f]);
    }
    report->output_tail *= shrinkage;
    return SG_OK;
}

/* An output costs about as much as a step, so a check compares one in each. */
static bool is_skipped(sg_active_run *run, double t)
{
    const sg_report *report = run->report;
    bool skipped = report->setup.is_check && sg_has_compared_lately(run, run->compared_step) &&
                   run->stage.march.stepping && t < report->end;
    if (!skipped)
        run->compared_step = report->progress.steps;
    return skipped;
}

static sg_status record_output(void *ctx, double t, sg_failure *error)
{
    enum { ALWAYS_SURVEYED = 3 };
    sg_active_run *run = ctx;
    sg_stage_of_run *stage = &run->stage;
    sg_report *report = run->report;
    if (is_skipped(run, t)) {
        report->progress.outputs++;
        return SG_OK;
    }
    sg_status status =
        sg_fill_frame(run, t, &run->record.outputs, stage->frame, stage->buffer, error);
    if (status || (status = raise_scales(run, t, error)))
        return status;
    bool is_exact = true;
    for (int f = 0; f < run->pde->fields; f++)
        is_exact &= sg_is_known(run->pde, f, t);
    if (!is_exact && (report->progress.outputs < ALWAYS_SURVEYED || t >= run->surveys.output_time ||
                      t == report->end))
        status = sg_survey_state(run, t, true, error);
    if (status || stage->march.halted)
        return status;
    if (stage->derived)
        status = sg_add_derived(run, t, error);
    if (!status)
        status = sg_compare_output(run, t, error);
    if (!status && !report->setup.is_check)
        status =
            sg_agree(run->plan, sg_frames_add(&run->record.outputs, stage->frame, error), error);
    report->progress.outputs += !status;
    return status;
}

const sg_monitor sg_output_monitor = {sg_output_time, .at_time = record_output};

double *sg_add_row(const sg_active_run *run, double **rows, size_t count, size_t length)
{
    double *larger = realloc(*rows, ((count | 63) + 1) * length * sizeof *larger);
    *rows = larger ? larger : *rows;
    return sg_agree(run->plan, larger ? SG_OK : SG_NO_MEMORY, NULL) ? NULL
                                                                    : larger + count * length;
}
