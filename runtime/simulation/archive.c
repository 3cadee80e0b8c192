/* A run's report, fields and outputs, as tagged records. */
#include "simulation/archive.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef enum { REAL, FLAG, ENUMERATION, LONG, SIZE } number_kind;

typedef struct {
    const char *tag;
    number_kind kind;
    size_t offset, count;
} member;

#define OF(tag, kind, name, count)                                                                 \
    {                                                                                              \
        tag, kind, offsetof(sg_report, name), count                                                \
    }

enum { MOST_NUMBERS = SG_MAX_DIMS * SG_TAIL_DIGITS + SG_MAX_FIELDS + 1, MOST_NAME_BYTES = 64 };

static const member members[] = {
    OF("is_check", FLAG, setup.is_check, 1),
    OF("relative", FLAG, setup.is_relative, 1),
    OF("sized_for", REAL, setup.tolerance, 1),
    OF("growth_step", REAL, setup.growth_step, 1),
    OF("phase", REAL, setup.phase, 1),
    OF("equal_steps", LONG, setup.steps, 1),
    OF("first_resolution", SIZE, setup.resolution, SG_MAX_DIMS),
    OF("limit", SIZE, setup.limit, SG_MAX_DIMS),
    OF("may_shrink", FLAG, setup.may_shrink, 1),
    OF("tail_bound", REAL, setup.tail_bound, 1),
    OF("budget", REAL, setup.budget, 1),
    OF("ending", ENUMERATION, ending, 1),
    OF("t", REAL, progress.t, 1),
    OF("outputs", SIZE, progress.outputs, 1),
    OF("steps", LONG, progress.steps, 1),
    OF("rejected", LONG, progress.rejected, 1),
    OF("flows", LONG, progress.flows, SG_MAX_TERMS),
    OF("shocks", LONG, progress.shocks, 1),
    OF("next_step", REAL, progress.next_step, 1),
    OF("trend", REAL, progress.trend, 1),
    OF("floor", REAL, progress.floor, 1),
    OF("end", REAL, end, 1),
    OF("stopped", FLAG, stopped, 1),
    OF("inherited", FLAG, is_inherited, 1),
    OF("resolution", SIZE, resolution, SG_MAX_DIMS),
    OF("finest", SIZE, finest, SG_MAX_DIMS),
    OF("held", LONG, held, 1),
    OF("counted_step", REAL, counted_step, 1),
    OF("growth_at_rest", REAL, growth_at_rest, 1),
    OF("seeded", REAL, seeded, SG_MAX_DIMS),
    OF("dealiased", FLAG, is_dealiased, 1),
    OF("tail", REAL, spectrum.tail, 1),
    OF("needed_by_digit", REAL, spectrum.needed, SG_MAX_DIMS *SG_TAIL_DIGITS),
    OF("output_tail", REAL, output_tail, 1),
    OF("settled_tail", REAL, settled_tail, 1),
    OF("unseen", REAL, data_error, 1),
    OF("missed_feature", SIZE, missed, 1),
    OF("scale", REAL, scale, SG_MAX_FIELDS),
    OF("peak", REAL, peak, SG_MAX_FIELDS),
    OF("fall", REAL, fall, SG_SELF_DRIVEN + 1),
    OF("regrowth", REAL, regrowth, SG_SELF_DRIVEN + 1),
    OF("sample_count", SIZE, samples, 1),
    OF("against", SIZE, against, 1),
    OF("distance", REAL, distance.largest, 1),
    OF("mean_distance", REAL, distance.mean, 1),
    OF("trusted", REAL, distance.trusted, 1),
    OF("past_hundredth", REAL, distance.hundredth, 1),
    OF("past_tenth", REAL, distance.tenth, 1),
    OF("compared_to_end", FLAG, distance.is_whole, 1),
    OF("lacks_readings", FLAG, lacks_readings, 1),
    OF("reads_decayed", FLAG, reads_decayed, 1),
    OF("stop_lacks_value", FLAG, stop_lacks_value, 1),
    OF("lacks_value_at", REAL, lacks_value_at, 1),
    OF("excess", REAL, excess, 2),
    OF("hides_layer", FLAG, hides_layer, 1),
    OF("has_watched", FLAG, has_watched, 1),
    OF("rows", SIZE, rows, 1),
    OF("work", REAL, work, 1),
    OF("seconds", REAL, seconds, 1),
    {0}};

/* Gives the length of the record, which is `length` unless it is read and is not there. */
static size_t transfer(sg_archive_of_runs *a, const char *name, size_t length, size_t first,
                       size_t count, double *values)
{
    char tag[96];
    snprintf(tag, sizeof tag, "%s%s", a->prefix, name);
    size_t found = length;
    if (a->status)
        return 0;
    bool failed = a->write ? a->write(a->ctx, tag, length, first, count, values)
                           : !a->read || a->read(a->ctx, tag, &found, first, count, values);
    sg_status status = failed ? SG_FAIL(a->error, SG_FAILED, "the record %s cannot be %s", tag,
                                        a->write ? "written" : "read")
                              : SG_OK;
    if (!failed && found && length && found != length)
        status = SG_FAIL(a->error, SG_UNUSABLE,
                         "the checkpoint's record %s does not fit this problem", tag);
    a->status = sg_agree(a->plan, status, a->error);
    return a->status ? 0 : found;
}

size_t sg_record_length(sg_archive_of_runs *a, const char *name)
{
    return transfer(a, name, 0, 0, 0, NULL);
}

/* One process writes what all of them hold. */
bool sg_transfer_numbers(sg_archive_of_runs *a, const char *name, size_t count, double *values)
{
    const sg_cluster *cluster = a->plan->settings.cluster;
    return transfer(a, name, count, 0, a->write && cluster && cluster->rank > 0 ? 0 : count,
                    values);
}

static double load(number_kind kind, const void *at, size_t i)
{
    switch (kind) {
    case FLAG:
        return ((const bool *)at)[i];
    case ENUMERATION:
        return ((const unsigned *)at)[i];
    case LONG:
        return (double)((const long *)at)[i];
    case SIZE:
        return (double)((const size_t *)at)[i];
    default:
        return ((const double *)at)[i];
    }
}

static void store(number_kind kind, double value, void *at, size_t i)
{
    double whole = value >= 0 && value < 0x1p31 ? value : 0;
    if (kind == REAL)
        ((double *)at)[i] = value;
    else if (kind == FLAG)
        ((bool *)at)[i] = whole > 0;
    else if (kind == ENUMERATION)
        ((unsigned *)at)[i] = (unsigned)whole;
    else if (kind == LONG)
        ((long *)at)[i] = (long)whole;
    else
        ((size_t *)at)[i] = (size_t)whole;
}

static void transfer_member(sg_archive_of_runs *a, const char *tag, number_kind kind, size_t count,
                            void *at)
{
    double values[MOST_NUMBERS];
    for (size_t i = 0; i < count; i++)
        values[i] = load(kind, at, i);
    bool found = sg_transfer_numbers(a, tag, count, values) && a->read;
    for (size_t i = 0; found && i < count; i++)
        store(kind, values[i], at, i);
}

/* By its name, since another release may list other candidates. One that is no longer offered
 * leaves the method as it was. */
static void transfer_method(sg_archive_of_runs *a, int *method)
{
    double given[MOST_NAME_BYTES] = {0};
    for (size_t i = 0; i < MOST_NAME_BYTES && a->plan->candidate[*method].name[i]; i++)
        given[i] = (unsigned char)a->plan->candidate[*method].name[i];
    if (!sg_transfer_numbers(a, "method", MOST_NAME_BYTES, given) || a->write)
        return;
    char name[MOST_NAME_BYTES];
    for (size_t i = 0; i < MOST_NAME_BYTES; i++)
        name[i] = (char)(unsigned char)fmin(fmax(given[i], 0), 255);
    for (int i = a->plan->candidates - 1; i >= 0; i--)
        if (strncmp(name, a->plan->candidate[i].name, MOST_NAME_BYTES) == 0)
            *method = i;
}

bool sg_transfer_report(sg_archive_of_runs *a, sg_report *report)
{
    if (a->read && !sg_record_length(a, "t"))
        return false;
    transfer_method(a, &report->setup.method);
    for (const member *m = members; m->tag; m++)
        transfer_member(a, m->tag, m->kind, m->count, (char *)report + m->offset);
    const sg_pde *pde = a->plan->pde;
    size_t readings = 1 + (size_t)(pde->diagnostics + pde->outputs);
    sg_transfer_numbers(a, "readings", readings * sizeof(sg_reading) / sizeof(double),
                        (double *)report->reading);
    const sg_progress *at = &report->progress;
    bool sound = at->outputs <= a->plan->pde->time_count && at->t >= a->plan->pde->start &&
                 isfinite(at->t + at->next_step) && report->ending <= SG_BROKE &&
                 report->against <= SG_MAX_RUNS && report->missed <= a->plan->pde->feature_count;
    for (int d = 0; d < SG_MAX_DIMS; d++)
        sound &= report->resolution[d] > 0;
    if (!a->status && !sound)
        a->status = SG_FAIL(a->error, SG_UNUSABLE,
                            "the checkpoint does not fit this problem and its settings");
    return !a->status;
}

/* Writes frame number `index`, or reads it and adds it. Gives whether it is there. */
static bool transfer_frame(sg_archive_of_runs *a, const char *name, sg_frames *frames, size_t index,
                           int columns)
{
    const sg_lattice *l = &frames->lattice;
    double *buffer = calloc(frames->doubles + 1, sizeof *buffer);
    const double *frame = buffer;
    sg_status status = !buffer    ? SG_NO_MEMORY
                       : a->write ? sg_frames_get(frames, index, buffer, &frame, a->error)
                                  : SG_OK;
    a->status = a->status ? a->status : sg_agree(a->plan, status, a->error);
    bool found = !a->status && buffer;
    for (int f = 0; found && f < columns; f++) {
        char tag[64];
        size_t width = 1 + sg_column_is_complex(a->plan->pde, f);
        snprintf(tag, sizeof tag, "%s/%d", name, f);
        found = transfer(a, tag, l->shape[0] * l->shape[1] * l->shape[2] * width, l->first * width,
                         l->points * width, (double *)frame + frames->offset[f]);
    }
    if (found && a->read)
        a->status = sg_agree(a->plan, sg_frames_add(frames, buffer, a->error), a->error);
    free(buffer);
    return found && !a->status;
}

static bool transfer_shape(sg_archive_of_runs *a, const char *tag, size_t *shape)
{
    const sg_pde *pde = a->plan->pde;
    transfer_member(a, tag, SIZE, SG_MAX_DIMS, shape);
    bool sound = true;
    for (int d = 0; d < pde->dims; d++)
        sound &= shape[d] > (size_t)!pde->axis[d].periodic;
    return sound && !a->status;
}

bool sg_transfer_state(sg_archive_of_runs *a, sg_stored_state *state)
{
    if (a->write ? !state->frames.count : !sg_record_length(a, "state/0"))
        return false;
    transfer_member(a, "state_resolution", SIZE, SG_MAX_DIMS, state->resolution);
    if (!transfer_shape(a, "state_shape", state->frames.lattice.shape))
        return false;
    if (a->read)
        state->frames = sg_new_state(a->plan, state->frames.lattice.shape);
    return transfer_frame(a, "state", &state->frames, 0, a->plan->pde->fields);
}

/* Gives the number of rows. */
static size_t transfer_rows(sg_archive_of_runs *a, const char *tag, double **rows, size_t count,
                            size_t length)
{
    if (a->read) {
        count = sg_record_length(a, tag) / length;
        *rows = calloc(count * length + 1, sizeof **rows);
        a->status =
            a->status ? a->status : sg_agree(a->plan, *rows ? SG_OK : SG_NO_MEMORY, a->error);
    }
    return count && sg_transfer_numbers(a, tag, count * length, *rows) ? count : 0;
}

void sg_transfer_contents(sg_archive_of_runs *a, sg_record *record)
{
    const sg_pde *pde = a->plan->pde;
    sg_report *report = &record->report;
    bool has_all = transfer_shape(a, "output_shape", record->outputs.lattice.shape);
    if (has_all && a->read)
        record->outputs = sg_new_outputs(a->plan, record->outputs.lattice.shape);
    for (size_t k = 0; has_all && !report->setup.is_check && k < report->progress.outputs; k++) {
        char name[40];
        snprintf(name, sizeof name, "output/%zu", k);
        has_all = transfer_frame(a, name, &record->outputs, k, pde->fields + pde->outputs);
    }
    if (!has_all && !a->status)
        a->status = SG_FAIL(a->error, SG_UNUSABLE, "the checkpoint lacks one of its outputs");
    sg_transfer_state(a, &record->state);
    if (report->setup.is_check)
        return;
    report->rows = transfer_rows(a, "diagnostics", &record->diagnostics, report->rows,
                                 1 + (size_t)pde->diagnostics);
    report->samples =
        transfer_rows(a, "samples", &record->samples, report->samples, SG_SAMPLE_LENGTH);
}
