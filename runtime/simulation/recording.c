/* What a run records: outputs, diagnostics, monitors, and how well its grid resolves the fields.
 */
#include "core/sweep.h"
#include "equation/boundary.h"
#include "simulation/run.h"
#include "spaces/functional.h"
#include "spaces/uniform.h"

#include <stdlib.h>
#include <string.h>

/* The resolution is looked at so many times in a run, and also as the steps mount up. */
enum { SURVEYS = 8, STEPS_BETWEEN_SURVEYS = 200 };

/* Of the tolerance: what a grid may leave out, and still be said to have room. */
static const double NEGLIGIBLE = 0.1;

static const double MOST_DIAGNOSTIC_ROWS = 1e7;

sg_status sg_prepare_recording(sg_active_run *run, sg_failure *error)
{
    const sg_pde *pde = run->pde;
    const sg_frames *outputs = &run->record->outputs;
    if (pde->diagnose_every > 0 && sg_pde_span(pde) / pde->diagnose_every > MOST_DIAGNOSTIC_ROWS)
        return SG_FAIL(error, SG_UNUSABLE, "diagnostics every %g would make more than %g rows",
                       pde->diagnose_every, MOST_DIAGNOSTIC_ROWS);
    run->frame = SG_TAKE(&run->pool, outputs->doubles + 1, double);
    run->buffer = SG_TAKE(&run->pool,
                          outputs->doubles + outputs->lattice.points * run->grid->width +
                              run->grid->shape[0] + run->grid->shape[1] + run->grid->shape[2],
                          double);
    sg_status status = sg_agree(run->s, run->pool.failed ? SG_NO_MEMORY : SG_OK, error);
    const sg_expr *trees[2 * SG_MAX_DIAGNOSTICS];
    for (int i = 0; i < pde->diagnostics; i++)
        trees[i] = pde->diagnostic[i].tree;
    if (!status && sg_is_answering(run) && pde->diagnostics)
        status = sg_evaluator_create(run->grid, trees, (size_t)pde->diagnostics, NULL, NULL,
                                     &run->diagnostics, error);
    return status;
}

/* A split run lands on each output, so close ones would give it and its check the same steps. */
static size_t next_output(const sg_active_run *run)
{
    const sg_record *record = run->record;
    size_t index = record->progress.outputs, count = run->s->answer.progress.outputs;
    bool strides = !record->setup.keeps_outputs && record->setup.approach == SG_SPLIT &&
                   count > 6 && run->s->answer.progress.steps < 8 * (long)count;
    while (strides && index > 1 && index + 1 < count && (count - 1 - index) % 3)
        index++;
    return index;
}

static double output_time(const sg_active_run *run)
{
    const double *times = run->pde->times, end = run->record->end;
    size_t index = next_output(run);
    return index == run->pde->time_count || (index > 0 && times[index - 1] >= end)
               ? INFINITY
               : fmin(times[index], end);
}

/* One that differs from an output time only by rounding is taken then. */
static double diagnostic_time(const sg_active_run *run)
{
    const sg_record *record = run->record;
    double every = run->pde->diagnose_every, output = output_time(run);
    if (!run->diagnostics || !(every > 0))
        return run->diagnostics ? output : INFINITY;
    double t = run->pde->start + (double)record->rows * every;
    if (fabs(t - output) < 1e-9 * every || (record->stopped && t > record->end))
        return output;
    return t <= record->end ? t : INFINITY;
}

static double monitor_time(const sg_active_run *run)
{
    const sg_record *record = run->record;
    double t = run->pde->start +
               run->accuracy.span * ((double)record->monitors + M_LN2) / SG_MONITOR_TIMES;
    return record->setup.monitored && record->monitors < SG_MONITOR_TIMES && t < record->end
               ? t
               : INFINITY;
}

double sg_next_record_time(const sg_active_run *run)
{
    return fmin(output_time(run), fmin(diagnostic_time(run), monitor_time(run)));
}

sg_status sg_survey_state(sg_active_run *run, double t, bool is_output, sg_failure *error)
{
    sg_record *record = run->record;
    sg_grid *grid = run->grid;
    double *values, scale[SG_MAX_FIELDS];
    sg_status status = sg_values_at(run, t, &values, error);
    sg_value_norms(grid, values, scale);
    for (int f = 0; f < grid->fields; f++) {
        record->peak[f] = fmax(record->peak[f], scale[f]);
        scale[f] = fmax(fmax(scale[f], run->accuracy.least_scale[f]), 1e-280);
    }
    const sg_setup *setup = &record->setup;
    double tightening = sg_tightening(run->s, setup);
    sg_resolution found =
        grid->kind->resolution(grid, run->integrator->state, scale,
                               fmax(NEGLIGIBLE * tightening * sg_goal(run->s), 1e-14));
    if (t >= run->survey_time) {
        record->settled_tail = record->tail;
        run->survey_time = t + run->accuracy.span / SURVEYS;
    }
    record->tail = fmax(record->tail, found.tail);
    if (is_output)
        record->output_tail = fmax(record->output_tail, found.tail);
    for (int d = 0; d < grid->dims; d++)
        record->needed[d] = fmax(record->needed[d], found.needed[d]);
    record->abandoned |=
        (setup->most_tail > 0 && found.tail > setup->most_tail) ||
        (setup->most_output_tail > 0 && record->output_tail > setup->most_output_tail);
    run->survey_step = record->progress.steps + record->progress.steps / 4 + STEPS_BETWEEN_SURVEYS;
    return status;
}

/* A scheme whose last flow does not obey the walls leaves them a little off, within its error. */
static void impose_wall_values(const sg_active_run *run, double t)
{
    const sg_pde *pde = run->pde;
    const sg_frames *outputs = &run->record->outputs;
    for (const sg_condition *c = pde->condition;
         pde->dims == 1 && c && c < pde->condition + pde->conditions; c++) {
        if (sg_condition_order(c) > 0)
            continue;
        const double x[SG_MAX_DIMS] = {c->side ? pde->axis->upper : pde->axis->lower};
        double complex value =
            sg_expr_value(c->data, x, t) / sg_expr_value(c->coefficient[0], x, t);
        size_t width = 1 + pde->field[c->field].is_complex;
        if (isfinite(cabs(value)))
            memcpy(run->frame + outputs->offset[c->field + c->side] - (size_t)c->side * width,
                   &value, width * sizeof(double));
    }
}

/* At the start a formula is known exactly, however rough it is. Sets *exact if all are. */
static sg_status fill_frame(sg_active_run *run, double t, bool *exact, sg_failure *error)
{
    sg_grid *grid = run->grid;
    const sg_frames *outputs = &run->record->outputs;
    sg_status status = SG_OK;
    *exact = true;
    for (int f = 0; !status && f < grid->fields; f++) {
        const sg_pde_field *field = &run->pde->field[f];
        bool known = t == run->pde->start && sg_is_formula(field->initial) &&
                     field->ground_norm == 0 && grid->dims > 0;
        double *values;
        *exact &= known;
        if (known)
            status = sg_sample_on_lattice(grid, field->initial, t, &outputs->lattice, run->buffer,
                                          error);
        else if (!(status = sg_values_at(run, t, &values, error)))
            status = grid->kind->to_lattice(grid, values + (size_t)f * grid->stride,
                                            &outputs->lattice, run->buffer);
        sg_frame_put(outputs, f, run->buffer, grid->width, run->frame);
    }
    impose_wall_values(run, t);
    return sg_agree(run->s, status, error);
}

/* Tails were measured against the scales so far, so they shrink as those grow. */
static void raise_scales(sg_active_run *run, double t)
{
    sg_record *record = run->record;
    const sg_frames *outputs = &record->outputs;
    const sg_cluster *cluster = run->s->settings.cluster;
    double size[SG_MAX_FIELDS], shrinkage = 0;
    for (int f = 0; f < run->pde->fields; f++)
        size[f] =
            sg_norm_inf(run->grid->threads, outputs->lattice.points,
                        1 + run->pde->field[f].is_complex, run->frame + outputs->offset[f], 0);
    if (cluster)
        cluster->reduce(cluster->ctx, size, run->pde->fields, SG_MAX);
    for (int f = 0; f < run->pde->fields; f++) {
        /* A field that stops the run by reaching 0 has not decayed, and keeps its scale. */
        if (record->stopped && t == record->end && run->pde->stop &&
            run->pde->stop->fields >> f & 1 && size[f] < 10 * sg_goal(run->s) * record->peak[f] &&
            run->pde->dims == 0)
            size[f] = record->peak[f];
        shrinkage = fmax(shrinkage, size[f] > record->scale[f] ? record->scale[f] / size[f] : 1);
        record->scale[f] = fmax(record->scale[f], size[f]);
        record->peak[f] = fmax(record->peak[f], size[f]);
        if (run->accuracy.checked && !record->setup.is_relative)
            run->accuracy.least_scale[f] = fmax(run->accuracy.least_scale[f], size[f]);
    }
    record->output_tail *= shrinkage;
}

static sg_status record_output(sg_active_run *run, double t, sg_failure *error)
{
    sg_simulation *s = run->s;
    sg_record *record = run->record;
    size_t index = record->progress.outputs = next_output(run);
    bool exact;
    sg_status status = fill_frame(run, t, &exact, error);
    if (status)
        return status;
    raise_scales(run, t);
    if (!exact && (index < 3 || t >= run->survey_time || t == record->end))
        status = sg_survey_state(run, t, true, error);
    if (!status && !exact)
        status = sg_compare_output(run, &s->answer, t, &record->from_answer, error);
    if (!status && !exact && !sg_is_answering(run))
        status = sg_compare_output(run, &s->check, t, &record->from_check, error);
    if (!status && record->setup.keeps_outputs)
        status = sg_agree(s, sg_frames_add(&record->outputs, run->frame, error), error);
    record->progress.outputs += !status;
    return status;
}

static sg_status record_diagnostics(sg_active_run *run, double t, sg_failure *error)
{
    sg_record *record = run->record;
    size_t length = 1 + (size_t)run->pde->diagnostics;
    double *values, found[4 * SG_MAX_DIAGNOSTICS];
    double *rows = realloc(record->diagnostics,
                           (record->rows | 255) * length * sizeof *rows + length * sizeof *rows);
    record->diagnostics = rows ? rows : record->diagnostics;
    sg_status status = sg_agree(run->s, rows ? SG_OK : SG_NO_MEMORY, error);
    if (status || !rows || (status = sg_values_at(run, t, &values, error)))
        return status;
    sg_evaluator_supply(run->diagnostics, run->grid, values);
    if ((status = sg_evaluate_numbers(run->diagnostics, (double[SG_SCALARS]){[SG_TIME] = t}, found,
                                      error)))
        return status;
    double *row = rows + record->rows++ * length;
    row[0] = t;
    for (size_t i = 1; i < length; i++)
        row[i] = found[(i - 1) * run->grid->width];
    return SG_OK;
}

static sg_status record_monitors(sg_active_run *run, double t, sg_failure *error)
{
    sg_record *record = run->record;
    double *values;
    sg_status status = sg_values_at(run, t, &values, error);
    for (int i = 0; !status && i < SG_MONITOR_POINTS; i++) {
        double x[SG_MAX_DIMS];
        sg_scattered_point(run->pde, i, x);
        sg_apply_functional(run->grid, SG_AT,
                            values + (size_t)(i % run->pde->fields) * run->grid->stride, x,
                            run->buffer, record->monitor[record->monitors][i]);
    }
    sg_compare_monitors(run, &run->s->answer, t, &record->from_answer);
    record->monitors++;
    return status;
}

sg_status sg_record_at(sg_active_run *run, double t, sg_failure *error)
{
    if (monitor_time(run) == t)
        return record_monitors(run, t, error);
    sg_status status = diagnostic_time(run) == t ? record_diagnostics(run, t, error) : SG_OK;
    return status || output_time(run) != t ? status : record_output(run, t, error);
}
