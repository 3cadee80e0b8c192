/* How far a run is from the answer: at the outputs, and at a few monitor points in between. Those
 * show when the two have parted, after which a check can tell nothing more, and stops. */
#include "core/sweep.h"
#include "equation/linearise.h"
#include "run/active.h"
#include "spaces/functional.h"

#include <stdlib.h>
#include <string.h>

/* An answer samples its monitor points whenever its steps have grown by this many and this share.
 * Each sample costs its check about three steps. */
static const double STEPS_BETWEEN_SAMPLES = 50, SHARE_BETWEEN_SAMPLES = 0.06;

/* A few points miss the largest difference, by about this factor. */
static const double BETWEEN_POINTS = 2;

/* Two runs have parted once they differ by this share of all that a field ranges over, at so many
 * samples in a row. Two independent signals differ by about a third of it. */
static const double PARTED = 0.25;
enum { SAMPLES_TO_PART = 3 };

static void note_time(const sg_active_run *run, double t, double found, sg_distance *distance)
{
    double share = (t - run->pde->start) / run->accuracy.span;
    if (found > SG_TRUSTED && distance->hundredth == 0)
        distance->hundredth = share;
    if (found > 10 * SG_TRUSTED && distance->tenth == 0)
        distance->tenth = share;
    if (distance->hundredth == 0 && found < SG_TRUSTED / 2) /* the check may be the better run */
        distance->trusted = share;
}

/* Of two frames that are laid out alike: the largest difference, and the worst field's mean. */
static void measure(const sg_active_run *run, const sg_frames *frames, const double *a,
                    const double *b, double found[2])
{
    const sg_cluster *cluster = run->plan->settings.cluster;
    const size_t *shape = frames->lattice.shape;
    double mean[SG_MAX_FIELDS] = {0};
    for (int f = 0; f < run->pde->fields; f++) {
        size_t width = 1 + run->pde->field[f].is_complex;
        double scale = fmax(run->answer->report.scale[f], run->report->scale[f]);
        double unit = 1 / fmax(scale, 1e-300), square = 0, total = 0;
        for (size_t i = frames->offset[f]; i < frames->offset[f + 1]; i += width) {
            double re = (a[i] - b[i]) * unit, im = width == 2 ? (a[i + 1] - b[i + 1]) * unit : 0;
            square = sg_max(square, re * re + im * im);
            total += fabs(re) + fabs(im);
        }
        found[0] = fmax(found[0], isfinite(total) ? sqrt(square) : 2);
        mean[f] = total / (double)(shape[0] * shape[1] * shape[2]);
    }
    if (cluster) {
        cluster->reduce(cluster->ctx, &found[0], 1, SG_MAX);
        cluster->reduce(cluster->ctx, mean, run->pde->fields, SG_SUM);
    }
    for (int f = 0; f < run->pde->fields; f++)
        found[1] = fmax(found[1], mean[f]);
}

static sg_status measure_output(sg_active_run *run, double t, double found[2], sg_failure *error)
{
    const sg_frames *theirs = &run->answer->outputs;
    const double *frame = NULL;
    double *own = run->stage.frame, *buffer = run->stage.buffer, *room = NULL;
    sg_status status = SG_OK;
    if (memcmp(run->record.outputs.lattice.shape, theirs->lattice.shape,
               sizeof theirs->lattice.shape) != 0) {
        own = room = calloc(2 * theirs->doubles + 2 * theirs->lattice.points + 1, sizeof *room);
        status = sg_agree(run->plan, room ? SG_OK : SG_NO_MEMORY, error);
        buffer = room ? room + theirs->doubles : NULL;
        if (!status)
            status = sg_fill_frame(run, t, theirs, own, buffer, error);
    }
    if (!status)
        status = sg_agree(
            run->plan, sg_frames_get(theirs, run->report->progress.outputs, buffer, &frame, error),
            error);
    if (!status && own && frame)
        measure(run, theirs, own, frame, found);
    run->report->lacks_readings |= room && run->pde->outputs;
    for (int i = 0; !status && !room && frame && i < run->pde->outputs; i++) {
        const size_t *offset = &theirs->offset[run->pde->fields + i];
        status = sg_compare_reading(run, run->pde->diagnostics + i, t, offset[1] - offset[0],
                                    own + *offset, frame + *offset, error);
    }
    free(room);
    return status;
}

sg_status sg_compare_output(sg_active_run *run, double t, sg_failure *error)
{
    sg_distance *distance = &run->report->distance;
    size_t index = run->report->progress.outputs;
    if (!run->answer || index >= run->answer->outputs.count ||
        fmin(run->pde->times[index], run->answer->report.end) != t)
        return SG_OK;
    double found[2] = {0};
    sg_status status = measure_output(run, t, found, error);
    distance->largest = fmax(distance->largest, found[0]);
    distance->mean = fmax(distance->mean, found[1]);
    distance->is_whole = t == run->answer->report.end && t == run->report->end;
    /* A difference between the outputs that has passed, as in a close encounter, spoils none. */
    if (distance->largest <= SG_TRUSTED)
        distance->hundredth = distance->tenth = 0;
    note_time(run, t, distance->largest, distance);
    return status;
}

static sg_status sample_points(sg_active_run *run, double t, double *row, sg_failure *error)
{
    sg_stage_of_run *stage = &run->stage;
    const sg_grid *grid = stage->grid;
    const size_t length = grid->shape[0] + grid->shape[1] + grid->shape[2];
    bool has_weights = stage->monitor_weights;
    if (!has_weights)
        stage->monitor_weights = SG_TAKE(&stage->pool, SG_MONITOR_POINTS * length, double);
    double *values;
    sg_status status = sg_agree(run->plan, stage->monitor_weights ? SG_OK : SG_NO_MEMORY, error);
    if (status || (status = sg_values_at(&stage->march, t, &values, error)))
        return status;
    row[0] = t;
    for (int i = 0; i < SG_MONITOR_POINTS; i++) {
        double *weight[SG_MAX_DIMS] = {0}, x[SG_MAX_DIMS], one = 1;
        weight[0] = grid->dims ? stage->monitor_weights + (size_t)i * length : &one;
        for (int d = 1; d < grid->dims; d++)
            weight[d] = weight[d - 1] + grid->shape[d - 1];
        sg_scattered_point(run->pde, i, x);
        for (int d = 0; !has_weights && d < grid->dims; d++)
            grid->kind->interpolation(grid, d, x[d], weight[d]);
        sg_weighted_sum(grid, (const double *const *)weight,
                        values + (size_t)(i % grid->fields) * grid->stride, row + 1 + 2 * i);
    }
    return SG_OK;
}

static sg_status sample_if_due(void *ctx, sg_failure *error)
{
    sg_active_run *run = ctx;
    sg_report *report = run->report;
    double steps = (double)report->progress.steps;
    if (report->setup.is_check || !run->plan->settings.checks || report->setup.steps ||
        report->progress.steps < run->sample_step)
        return SG_OK;
    bool is_first = run->sample_step == 0;
    run->sample_step = (long)(steps + STEPS_BETWEEN_SAMPLES + SHARE_BETWEEN_SAMPLES * steps);
    if (is_first)
        return SG_OK;
    double *row = sg_add_row(run, &run->record.samples, report->samples++, SG_SAMPLE_LENGTH);
    return row ? sample_points(run, report->progress.t, row, error) : SG_NO_MEMORY;
}

static double next_sample_time(const void *ctx)
{
    const sg_active_run *run = ctx;
    const sg_report *report = run->report;
    if (!report->setup.is_check || report->samples >= run->answer->report.samples)
        return INFINITY;
    double t = run->answer->samples[report->samples * SG_SAMPLE_LENGTH];
    return t < report->end ? t : INFINITY;
}

/* The most that a field ranges over at a monitor point, from this sample of the answer's on. */
static double range_of(const sg_record *answer, int field, int fields, size_t from)
{
    double range = 0;
    for (int i = field; i < SG_MONITOR_POINTS; i += fields) {
        for (int part = 0; part < 2; part++) {
            double low = INFINITY, high = -INFINITY;
            for (size_t k = from; k < answer->report.samples; k++) {
                double value = answer->samples[k * SG_SAMPLE_LENGTH + 1 + 2 * i + part];
                low = fmin(low, value), high = fmax(high, value);
            }
            range = fmax(range, high - low);
        }
    }
    return range;
}

/* Runs that settle to one state can meet again, so a field must stay lively to the end. */
static bool is_far(const sg_active_run *run, int field, double difference)
{
    const sg_record *answer = run->answer;
    size_t count = answer->report.samples;
    if (difference < 10 * sg_goal(run->plan) * answer->report.peak[field] ||
        run->report->samples + SAMPLES_TO_PART > count)
        return false;
    double range = range_of(answer, field, run->pde->fields, 0);
    return difference > PARTED * range &&
           range_of(answer, field, run->pde->fields, count - count / 4 - 2) > PARTED * range;
}

static sg_status compare_sample(void *ctx, double t, sg_failure *error)
{
    sg_active_run *run = ctx;
    sg_report *report = run->report;
    const double *theirs = run->answer->samples + report->samples++ * SG_SAMPLE_LENGTH;
    double own[SG_SAMPLE_LENGTH] = {0}, difference[SG_MAX_FIELDS] = {0}, found = 0;
    sg_status status = sample_points(run, t, own, error);
    for (int i = 0; i < SG_MONITOR_POINTS; i++) {
        double *most = &difference[i % run->pde->fields];
        *most = fmax(*most,
                     hypot(own[1 + 2 * i] - theirs[1 + 2 * i], own[2 + 2 * i] - theirs[2 + 2 * i]));
    }
    bool far = false;
    for (int f = 0; f < run->pde->fields && f < SG_MONITOR_POINTS; f++) {
        found = fmax(found, difference[f] / fmax(run->answer->report.peak[f], 1e-300));
        far = far || is_far(run, f, difference[f]);
    }
    found *= run->pde->dims ? BETWEEN_POINTS : 1;
    note_time(run, t, found, &report->distance);
    run->far_samples = far ? run->far_samples + 1 : 0;
    if (!status && run->far_samples >= SAMPLES_TO_PART) {
        report->distance.largest = fmax(report->distance.largest, fmin(found, 2));
        report->ending = SG_PARTED;
        run->stage.march.halted = true;
    }
    return status;
}

const sg_monitor sg_sample_monitor = {next_sample_time, compare_sample,
                                      .before_steps = sample_if_due};
