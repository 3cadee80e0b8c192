/* Adds the command's own records, whose tags start with "command/", to those of the library. */
#include "solve/checkpoint/checkpoint.h"

#include "solve/checkpoint/format1.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of a function's largest sample. Another machine's mathematical library may round otherwise. */
static const double SAMPLE_TOLERANCE = 1e-11;

struct sg_checkpoint {
    const char *path;
    sg_archive archive;
    bool is_format1;
    sg_saved_settings settings;
    long samples;
    char *show; /* of its run, whose outputs include the formulas there; or NULL */
};

static int refuse(const sg_checkpoint *checkpoint, const char *reason)
{
    if (reason)
        sg_error("cannot resume from %s: %s", checkpoint->path, reason);
    return sg_world_agree(reason ? SG_EXIT_UNUSABLE : SG_EXIT_DONE);
}

int sg_checkpoint_read(void *ctx, const char *tag, size_t *length, size_t first, size_t count,
                       double *values)
{
    const sg_checkpoint *checkpoint = ctx;
    return sg_archive_read(&checkpoint->archive, tag, length, first, count, values);
}

/* For the caller to free. A record that cannot be read is empty. */
static double *read_array(const sg_archive *archive, const char *tag, size_t *length)
{
    sg_archive_read(archive, tag, length, 0, 0, NULL);
    double *values = sg_alloc(*length + 1, sizeof *values);
    if (sg_archive_read(archive, tag, length, 0, *length, values))
        *length = 0;
    return values;
}

/* 0 if it is not there, or is not from 0 to `most`. */
static double read_number(const sg_archive *archive, const char *tag, size_t index, double most)
{
    size_t length;
    double value = 0;
    sg_archive_read(archive, tag, &length, index, 1, &value);
    return value >= 0 && value <= most ? value : 0;
}

static uint64_t read_hash(const sg_archive *archive, const char *tag)
{
    return (uint64_t)read_number(archive, tag, 0, UINT32_MAX) << 32 |
           (uint64_t)read_number(archive, tag, 1, UINT32_MAX);
}

/* For the caller to free. NULL if it is empty. */
static char *read_text(const sg_archive *archive, const char *tag)
{
    size_t length;
    double *bytes = read_array(archive, tag, &length);
    char *text = length ? sg_alloc(length + 1, 1) : NULL;
    for (size_t i = 0; i < length; i++)
        text[i] = (char)(unsigned char)fmin(fmax(bytes[i], 0), 255);
    free(bytes);
    return text;
}

static void read_settings(const sg_archive *archive, sg_saved_settings *s)
{
    *s = (sg_saved_settings){.steps = (long)read_number(archive, "command/steps", 0, 1e9),
                             .tolerance = read_number(archive, "command/tolerance", 0, 1),
                             .reproducible = read_number(archive, "command/reproducible", 0, 1) > 0,
                             .no_check = read_number(archive, "command/no_check", 0, 1) > 0,
                             .problem_hash = read_hash(archive, "command/problem_hash"),
                             .scheme_hash = read_hash(archive, "command/scheme_hash")};
    char *scheme = read_text(archive, "command/scheme");
    snprintf(s->scheme, sizeof s->scheme, "%s", scheme ? scheme : "");
    free(scheme);
}

int sg_checkpoint_open(const char *path, sg_checkpoint **checkpoint)
{
    sg_checkpoint *c = *checkpoint = sg_alloc(1, sizeof *c);
    char magic[SG_MAGIC_BYTES];
    c->path = path;
    const char *reason = sg_archive_open(&c->archive, path, magic);
    c->is_format1 = !reason && sg_is_format1(magic);
    if (!reason && !c->is_format1 && !sg_archive_has_our_magic(magic))
        reason = "it is not a checkpoint, or it is damaged, or it comes from a later release";
    int status = refuse(c, reason);
    if (status)
        return status;
    reason =
        c->is_format1 ? sg_format1_scan(&c->archive, &c->settings) : sg_archive_scan(&c->archive);
    if (!reason && !c->is_format1) {
        read_settings(&c->archive, &c->settings);
        c->samples = (long)read_number(&c->archive, "command/sample_count", 0, 1e12);
        c->show = read_text(&c->archive, "command/show");
    }
    return refuse(c, reason);
}

void sg_checkpoint_close(sg_checkpoint *checkpoint)
{
    if (!checkpoint)
        return;
    sg_archive_close(&checkpoint->archive);
    free(checkpoint->show);
    free(checkpoint);
}

/* A scheme's file is known by its flows, so it may have moved. */
int sg_checkpoint_adopt_settings(const sg_checkpoint *checkpoint, sg_solve_options *o)
{
    const sg_saved_settings *s = &checkpoint->settings;
    bool other_scheme = o->scheme && !s->scheme_hash && strcmp(o->scheme, s->scheme) != 0;
    if (other_scheme || (o->steps && o->steps != s->steps) ||
        (o->tolerance > 0 && o->tolerance != s->tolerance)) {
        char *conflict = sg_format(
            "that run had %s%s%s--%s %.10g; give the same flags, or leave them out",
            *s->scheme ? "--scheme " : "no --scheme, and ", s->scheme, *s->scheme ? " " : "",
            s->steps ? "steps" : "tol", s->steps ? (double)s->steps : s->tolerance);
        int status = refuse(checkpoint, conflict);
        free(conflict);
        return status;
    }
    if (o->samples && o->samples != checkpoint->samples)
        return refuse(
            checkpoint,
            "that run had another number of samples; give the same --samples, or leave it out");
    o->samples = checkpoint->samples;
    if (!o->scheme && *s->scheme)
        o->scheme = s->scheme;
    o->computed_show = checkpoint->show;
    o->steps = s->steps;
    o->tolerance = s->tolerance;
    o->reproducible |= s->reproducible;
    o->no_check |= s->no_check;
    return SG_EXIT_DONE;
}

static bool samples_agree(const double *saved, const sg_fingerprint *now)
{
    bool agree = true;
    for (size_t first = 0; first < now->sample_count; first += SG_SAMPLES_PER_FUNCTION) {
        double size = 0, distance = 0;
        for (size_t i = first; i < first + SG_SAMPLES_PER_FUNCTION; i++) {
            size = fmax(size, fabs(saved[i]));
            distance = fmax(distance, fabs(saved[i] - now->samples[i]));
        }
        agree &= distance <= SAMPLE_TOLERANCE * size;
    }
    return agree;
}

static const char OTHER_PROBLEM[] =
    "it is a checkpoint of another problem, or the problem, its data or --set have changed";

static const char *difference_from(const sg_checkpoint *checkpoint, sg_input *input)
{
    const sg_outline *outline = sg_input_outline(input);
    size_t time_count, sample_count;
    double *times = read_array(&checkpoint->archive, "command/times", &time_count);
    double *samples = read_array(&checkpoint->archive, "command/samples", &sample_count);
    bool extends = time_count > 0 && time_count <= outline->time_count;
    for (size_t i = 0; extends && i < time_count; i++)
        extends = times[i] == outline->times[i];
    sg_fingerprint now =
        sg_input_fingerprint(input, extends ? times[time_count - 1] : outline->start);
    const char *reason = NULL;
    if (now.hash == checkpoint->settings.problem_hash && !extends)
        reason = "`times` must start with all the times of that run; only later ones may be added";
    else if (now.hash != checkpoint->settings.problem_hash || now.sample_count != sample_count ||
             !samples_agree(samples, &now))
        reason = OTHER_PROBLEM;
    free(now.samples);
    free(samples);
    free(times);
    return reason;
}

int sg_checkpoint_match(sg_checkpoint *checkpoint, sg_input *input, uint64_t scheme_hash)
{
    const sg_saved_settings *s = &checkpoint->settings;
    if (scheme_hash != s->scheme_hash)
        return refuse(checkpoint, "that run had another scheme, or the scheme's file has changed");
    if (!checkpoint->is_format1)
        return refuse(checkpoint, difference_from(checkpoint, input));
    return refuse(checkpoint, s->problem_hash == sg_input_text_hash(input) ? NULL : OTHER_PROBLEM);
}

static void write_array(sg_archive *archive, const char *tag, const double *values, size_t length)
{
    sg_archive_write(archive, tag, length, 0, sg_world_rank() == 0 ? length : 0, values);
}

static void write_number(sg_archive *archive, const char *tag, double value)
{
    write_array(archive, tag, &value, 1);
}

static void write_hash(sg_archive *archive, const char *tag, uint64_t hash)
{
    write_array(archive, tag, (double[]){(double)(hash >> 32), (double)(hash & UINT32_MAX)}, 2);
}

static void write_text(sg_archive *archive, const char *tag, const char *text)
{
    size_t length = text ? strlen(text) : 0;
    double *bytes = sg_alloc(length + 1, sizeof *bytes);
    for (size_t i = 0; i < length; i++)
        bytes[i] = (unsigned char)text[i];
    write_array(archive, tag, bytes, length);
    free(bytes);
}

int sg_checkpoint_save(const sg_solve_options *o, uint64_t scheme_hash, sg_input *input,
                       sg_simulation *simulation)
{
    const sg_outline *outline = sg_input_outline(input);
    sg_archive archive;
    int status = sg_archive_start(&archive, o->checkpoint);
    if (status)
        return status;
    sg_fingerprint print = sg_input_fingerprint(input, outline->times[outline->time_count - 1]);
    write_text(&archive, "command/scheme", o->scheme);
    if (o->computed_show)
        write_text(&archive, "command/show", o->computed_show);
    write_hash(&archive, "command/scheme_hash", scheme_hash);
    write_number(&archive, "command/steps", (double)o->steps);
    write_number(&archive, "command/tolerance", o->tolerance);
    write_number(&archive, "command/reproducible", o->reproducible);
    write_number(&archive, "command/no_check", o->no_check);
    if (o->samples)
        write_number(&archive, "command/sample_count", (double)o->samples);
    write_hash(&archive, "command/problem_hash", print.hash);
    write_array(&archive, "command/samples", print.samples, print.sample_count);
    write_array(&archive, "command/times", outline->times, outline->time_count);
    free(print.samples);
    sg_failure failure;
    if (sg_simulation_save(simulation, sg_archive_write, &archive, &failure)) {
        sg_error("cannot write %s: %s", o->checkpoint, failure.message);
        status = SG_EXIT_FAILED;
    }
    return sg_archive_finish(&archive, o->checkpoint, sg_world_agree(status));
}
