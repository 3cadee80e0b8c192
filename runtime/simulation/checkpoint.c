/* Saves a convergence study and its runs as tagged records, and takes them up again. A record that
 * is not there leaves its value as a fresh run has it, so the few of format 1 are enough to go on
 * from. */
#include "simulation/simulation.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef enum { REAL, FLAG, ENUMERATION, LONG, SIZE } number_kind;

typedef struct {
    const char *tag;
    number_kind kind;
    size_t offset, count;
} member;

#define OF_RECORD(tag, kind, name, count)                                                          \
    {                                                                                              \
        tag, kind, offsetof(sg_record, name), count                                                \
    }
#define OF_STUDY(tag, kind, name, count)                                                           \
    {                                                                                              \
        tag, kind, offsetof(sg_study, name), count                                                 \
    }

enum { MOST_NUMBERS = SG_MONITOR_TIMES * SG_MONITOR_POINTS * 2 };

static const member of_record[] = {
    OF_RECORD("approach", ENUMERATION, setup.approach, 1),
    OF_RECORD("resolution", SIZE, setup.resolution, SG_MAX_DIMS),
    OF_RECORD("tolerance", REAL, setup.tolerance, 1),
    OF_RECORD("phase", REAL, setup.phase, 1),
    OF_RECORD("equal_steps", LONG, setup.steps, 1),
    OF_RECORD("step_limit", LONG, setup.limit, 1),
    OF_RECORD("keeps_outputs", FLAG, setup.keeps_outputs, 1),
    OF_RECORD("witnessed", FLAG, setup.monitored, 1),
    OF_RECORD("relative", FLAG, setup.is_relative, 1),
    OF_RECORD("most_output_tail", REAL, setup.most_output_tail, 1),
    OF_RECORD("most_tail", REAL, setup.most_tail, 1),
    OF_RECORD("t", REAL, progress.t, 1),
    OF_RECORD("outputs", SIZE, progress.outputs, 1),
    OF_RECORD("steps", LONG, progress.steps, 1),
    OF_RECORD("rejected", LONG, progress.rejected, 1),
    OF_RECORD("flows", LONG, progress.flows, SG_MAX_TERMS),
    OF_RECORD("shocks", LONG, progress.shocks, 1),
    OF_RECORD("next_step", REAL, progress.next_step, 1),
    OF_RECORD("trend", REAL, progress.trend, 1),
    OF_RECORD("floor", REAL, progress.floor, 1),
    OF_RECORD("stopped", FLAG, stopped, 1),
    OF_RECORD("end", REAL, end, 1),
    OF_RECORD("scale", REAL, scale, SG_MAX_FIELDS),
    OF_RECORD("peak", REAL, peak, SG_MAX_FIELDS),
    OF_RECORD("fall", REAL, fall, SG_SELF_DRIVEN + 1),
    OF_RECORD("regrowth", REAL, regrowth, SG_SELF_DRIVEN + 1),
    OF_RECORD("output_tail", REAL, output_tail, 1),
    OF_RECORD("tail", REAL, tail, 1),
    OF_RECORD("settled_tail", REAL, settled_tail, 1),
    OF_RECORD("needed", REAL, needed, SG_MAX_DIMS),
    OF_RECORD("unseen", REAL, interpolation_error, 1),
    OF_RECORD("missed_feature", SIZE, missed, 1),
    OF_RECORD("seconds", REAL, seconds, 1),
    OF_RECORD("distance", REAL, from_answer.largest, 1),
    OF_RECORD("mean_distance", REAL, from_answer.mean, 1),
    OF_RECORD("agreed_until", REAL, from_answer.agreed_until, 1),
    OF_RECORD("parted_at", REAL, from_answer.parted_at, 1),
    OF_RECORD("agrees", FLAG, from_answer.agrees, 1),
    OF_RECORD("distance_from_check", REAL, from_check.largest, 1),
    OF_RECORD("witnesses", SIZE, monitors, 1),
    OF_RECORD("witness", REAL, monitor, MOST_NUMBERS),
    OF_RECORD("output_shape", SIZE, outputs.lattice.shape, SG_MAX_DIMS),
    OF_RECORD("state_shape", SIZE, state.lattice.shape, SG_MAX_DIMS),
    {0}};

static const member of_study[] = {OF_STUDY("purpose", ENUMERATION, purpose, 1),
                                  OF_STUDY("runs", LONG, runs, 1),
                                  OF_STUDY("checks", LONG, checks, 1),
                                  OF_STUDY("refinements", LONG, refinements, 1),
                                  OF_STUDY("failures", LONG, failures, 1),
                                  OF_STUDY("pinned", FLAG, fixed_grid, 1),
                                  OF_STUDY("rough", FLAG, rough, 1),
                                  OF_STUDY("finer", FLAG, finer, 1),
                                  OF_STUDY("stalled", FLAG, stalled, 1),
                                  OF_STUDY("goes_on", FLAG, extending, 1),
                                  OF_STUDY("erratic", FLAG, erratic, 1),
                                  OF_STUDY("distance", REAL, distance, 1),
                                  OF_STUDY("first_distance", REAL, first_distance, 1),
                                  OF_STUDY("time_error", REAL, time_error, 1),
                                  OF_STUDY("last_error", REAL, last_error, 1),
                                  OF_STUDY("failed_at", REAL, failed_at, 1),
                                  OF_STUDY("doubt", ENUMERATION, outcome, 1),
                                  OF_STUDY("checked", FLAG, checked, 1),
                                  OF_STUDY("estimate", REAL, estimate, 1),
                                  OF_STUDY("suggested", SIZE, suggested, SG_MAX_DIMS),
                                  {0}};

/* Either `write` or `read` is set. After one failure, nothing more is done. */
typedef struct {
    sg_simulation *s;
    sg_record_writer *write;
    sg_record_reader *read;
    void *ctx;
    const char *prefix;
    sg_status status;
    sg_failure *error;
} archive;

/* Gives the length of the record, which is `length` unless it is read and is not there. */
static size_t transfer(archive *a, const char *name, size_t length, size_t first, size_t count,
                       double *values)
{
    char tag[96];
    snprintf(tag, sizeof tag, "%s%s", a->prefix, name);
    size_t found = length;
    if (a->status)
        return 0;
    bool failed = a->write ? a->write(a->ctx, tag, length, first, count, values)
                           : a->read(a->ctx, tag, &found, first, count, values);
    sg_status status = failed ? SG_FAIL(a->error, SG_FAILED, "the record %s cannot be %s", tag,
                                        a->write ? "written" : "read")
                              : SG_OK;
    if (!failed && found && length && found != length)
        status = SG_FAIL(a->error, SG_UNUSABLE,
                         "the checkpoint's record %s does not fit this problem", tag);
    a->status = sg_agree(a->s, status, a->error);
    return a->status ? 0 : found;
}

/* One process writes what all of them hold. */
static size_t transfer_whole(archive *a, const char *name, size_t length, double *values)
{
    const sg_cluster *cluster = a->s->settings.cluster;
    return transfer(a, name, length, 0, a->write && cluster && cluster->rank > 0 ? 0 : length,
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

static void transfer_members(archive *a, const member *list, void *base)
{
    for (const member *m = list; m->tag; m++) {
        double values[MOST_NUMBERS];
        for (size_t i = 0; i < m->count; i++)
            values[i] = load(m->kind, (char *)base + m->offset, i);
        bool found = transfer_whole(a, m->tag, m->count, values) && a->read;
        for (size_t i = 0; found && i < m->count; i++)
            store(m->kind, values[i], (char *)base + m->offset, i);
    }
}

/* Writes frame number `index`, or reads it and adds it. Gives whether it is there. */
static bool transfer_frame(archive *a, const char *name, sg_frames *frames, size_t index)
{
    const sg_pde *pde = &a->s->pde;
    const sg_lattice *l = &frames->lattice;
    double *buffer = calloc(frames->doubles + 1, sizeof *buffer);
    const double *frame = buffer;
    sg_status status = !buffer    ? SG_NO_MEMORY
                       : a->write ? sg_frames_get(frames, index, buffer, &frame, a->error)
                                  : SG_OK;
    a->status = a->status ? a->status : sg_agree(a->s, status, a->error);
    bool found = !a->status && buffer;
    for (int f = 0; found && f < pde->fields; f++) {
        char tag[64];
        size_t width = 1 + pde->field[f].is_complex;
        snprintf(tag, sizeof tag, "%s/%d", name, f);
        found = transfer(a, tag, l->shape[0] * l->shape[1] * l->shape[2] * width, l->first * width,
                         l->points * width, (double *)frame + frames->offset[f]);
    }
    if (found && a->read)
        a->status = sg_agree(a->s, sg_frames_add(frames, buffer, a->error), a->error);
    free(buffer);
    return found && !a->status;
}

static void transfer_frames(archive *a, sg_record *record)
{
    for (size_t k = 0; record->setup.keeps_outputs && k < record->progress.outputs; k++) {
        char name[40];
        snprintf(name, sizeof name, "output/%zu", k);
        if (!transfer_frame(a, name, &record->outputs, k) && !a->status)
            a->status = SG_FAIL(a->error, SG_UNUSABLE, "the checkpoint lacks one of its outputs");
    }
    if (a->read || record->state.count)
        transfer_frame(a, "state", &record->state, 0);
}

static void write_record(archive *a, const char *prefix, sg_record *record)
{
    a->prefix = prefix;
    if (!record->exists)
        return;
    transfer_members(a, of_record, record);
    transfer_frames(a, record);
    if (record->rows)
        transfer_whole(a, "diagnostics", record->rows * (size_t)(1 + a->s->pde.diagnostics),
                       record->diagnostics);
}

sg_status sg_simulation_save(sg_simulation *s, sg_record_writer *write, void *ctx,
                             sg_failure *error)
{
    if (!s || !write || !(s->active || (s->study.purpose == SG_DONE && s->answer.exists)))
        return SG_FAIL(
            error, SG_UNUSABLE,
            "a simulation can be saved only between steps, or after a run, and to a writer");
    archive a = {s,    write,      NULL,
                 ctx,  "inquiry/", s->active ? sg_keep_state(s->active, error) : SG_OK,
                 error};
    transfer_members(&a, of_study, &s->study);
    write_record(&a, "", &s->run);
    write_record(&a, "answer/", &s->answer);
    write_record(&a, "check/", &s->check);
    return a.status ? a.status : SG_FAIL(error, SG_OK, "%s", "");
}

static bool is_sound(const sg_simulation *s, const sg_record *record)
{
    const sg_setup *setup = &record->setup;
    bool sound = record->progress.outputs <= s->pde.time_count &&
                 record->monitors <= SG_MONITOR_TIMES && record->progress.t >= s->pde.start &&
                 isfinite(record->progress.t + record->progress.next_step) &&
                 (setup->approach == SG_UNSPLIT ||
                  (setup->approach == SG_SPLIT && s->plan.first.approach == SG_SPLIT) ||
                  (setup->approach == SG_CAPTURING && s->plan.can_capture));
    for (int d = 0; d < s->pde.dims; d++)
        sound &= setup->resolution[d] > 0 &&
                 record->outputs.lattice.shape[d] > (size_t)!s->pde.axis[d].periodic;
    return sound;
}

static void read_record(archive *a, const char *prefix, sg_record *record)
{
    const sg_simulation *s = a->s;
    const sg_pde *pde = &s->pde;
    a->prefix = prefix;
    if (!transfer(a, "t", 1, 0, 0, NULL))
        return;
    *record = (sg_record){s->plan.first, .exists = true, .end = pde->times[pde->time_count - 1]};
    for (int d = 0; d < pde->dims; d++)
        record->outputs.lattice.shape[d] = record->state.lattice.shape[d] =
            pde->axis[d].cells + !pde->axis[d].periodic;
    transfer_members(a, of_record, record);
    if (!a->status && !is_sound(s, record))
        a->status = SG_FAIL(a->error, SG_UNUSABLE,
                            "the checkpoint does not fit this problem and its settings");
    record->outputs = sg_new_frames(s, record->outputs.lattice.shape, pde->time_count);
    record->state = sg_new_frames(s, record->state.lattice.shape, 1);
    transfer_frames(a, record);
    size_t length = transfer(a, "diagnostics", 0, 0, 0, NULL);
    record->diagnostics = calloc(length + 1, sizeof(double));
    a->status =
        a->status ? a->status : sg_agree(s, record->diagnostics ? SG_OK : SG_NO_MEMORY, a->error);
    if (length)
        record->rows = transfer_whole(a, "diagnostics", length, record->diagnostics) /
                       (size_t)(1 + pde->diagnostics);
}

sg_status sg_restore(sg_simulation *s, sg_failure *error)
{
    archive a = {s, NULL, s->settings.read, s->settings.read_ctx, "inquiry/", SG_OK, error};
    transfer_members(&a, of_study, &s->study);
    read_record(&a, "", &s->run);
    read_record(&a, "answer/", &s->answer);
    read_record(&a, "check/", &s->check);
    sg_purpose purpose = s->study.purpose;
    if (!a.status && (purpose > SG_DONE || (purpose != SG_DONE && !s->run.state.count) ||
                      (purpose != SG_ANSWERING && !s->answer.exists)))
        return SG_FAIL(error, SG_UNUSABLE, "the checkpoint holds no run to carry on");
    if (!a.status && purpose != SG_ANSWERING && !s->answer.state.count &&
        s->answer.progress.outputs < s->pde.time_count && !s->answer.stopped)
        return SG_FAIL(
            error, SG_UNUSABLE,
            "the checkpoint has no state to go on from, since its run had no observer of outputs");
    if (!a.status)
        sg_extend_study(s);
    return a.status;
}
