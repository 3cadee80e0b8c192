/* How far a run is from an earlier one. */
#include "core/sweep.h"
#include "simulation/run.h"

#include <string.h>

/* Runs that differ by this much of a field's scale have nothing left in common. */
static const double PARTED = 0.05;

/* A check errs several times as much as the answer does. */
static const double AGREEMENT = 5;

static void note(const sg_active_run *run, double t, double found, sg_distance *distance)
{
    distance->agrees &= found <= AGREEMENT * sg_goal(run->s);
    if (distance->agrees)
        distance->agreed_until = t;
    if (found > PARTED)
        distance->parted_at = fmin(distance->parted_at, t);
}

sg_status sg_compare_output(sg_active_run *run, const sg_record *other, double t,
                            sg_distance *distance, sg_failure *error)
{
    const sg_frames *own = &run->record->outputs, *theirs = &other->outputs;
    const sg_cluster *cluster = run->s->settings.cluster;
    size_t index = run->record->progress.outputs;
    if (index >= theirs->count || fmin(run->pde->times[index], other->end) != t ||
        memcmp(own->lattice.shape, theirs->lattice.shape, sizeof own->lattice.shape) != 0)
        return SG_OK;
    const double *frame;
    sg_status status =
        sg_agree(run->s, sg_frames_get(theirs, index, run->buffer, &frame, error), error);
    if (status)
        return status;
    double largest = 0, sum = 0;
    for (int f = 0; f < run->pde->fields; f++) {
        const double *a = run->frame + own->offset[f], *b = frame + own->offset[f];
        size_t width = 1 + run->pde->field[f].is_complex, count = own->lattice.points * width;
        double unit = 1 / fmax(fmax(other->scale[f], run->record->scale[f]), 1e-300), square = 0,
               total = 0;
        for (size_t i = 0; i < count; i += width) {
            double re = (a[i] - b[i]) * unit, im = width == 2 ? (a[i + 1] - b[i + 1]) * unit : 0;
            square = sg_max(square, re * re + im * im);
            total += fabs(re) + fabs(im);
        }
        largest = fmax(largest, isfinite(total) ? sqrt(square) : 2);
        sum += total / run->pde->fields;
    }
    if (cluster) {
        cluster->reduce(cluster->ctx, &largest, 1, SG_MAX);
        cluster->reduce(cluster->ctx, &sum, 1, SG_SUM);
    }
    const size_t *shape = own->lattice.shape;
    distance->largest = fmax(distance->largest, largest);
    distance->mean = fmax(distance->mean, sum / (double)(shape[0] * shape[1] * shape[2]));
    note(run, t, largest, distance);
    return SG_OK;
}

/* A few points miss the largest difference, by about this factor. */
static const double BETWEEN_MONITORS = 3;

void sg_compare_monitors(const sg_active_run *run, const sg_record *other, double t,
                         sg_distance *distance)
{
    size_t index = run->record->monitors;
    double largest = 0;
    for (int i = 0; index < other->monitors && i < SG_MONITOR_POINTS; i++) {
        const double *a = run->record->monitor[index][i], *b = other->monitor[index][i];
        largest = fmax(largest, hypot(a[0] - b[0], a[1] - b[1]) /
                                    fmax(other->peak[i % run->pde->fields], 1e-300));
    }
    if (index < other->monitors)
        note(run, t, BETWEEN_MONITORS * largest, distance);
}
