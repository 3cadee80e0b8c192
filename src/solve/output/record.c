/* Hands each output of a run to the files and the pictures. */
#include "solve/output/record.h"

#include "solve/libraries/loader.h"
#include "solve/output/format.h"
#include "solve/output/picture.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct sg_record {
    sg_results results;
    sg_part *parts;
    size_t file_count, picture_count;
    struct {
        const sg_format_kind *format;
        sg_writer writer;
        bool is_lost; /* its failure has been reported, and it has been given up */
    } files[SG_MOST_DESTINATIONS + 1];
    sg_picture *pictures[SG_MOST_DESTINATIONS];
};

static int status_of(const sg_writer *writer)
{
    if (writer->failure)
        sg_error("cannot write %s: %s", writer->path, writer->failure);
    return sg_world_agree(writer->failure ? SG_EXIT_FAILED : SG_EXIT_DONE);
}

/* These two enclose each call of a format. */
static void enter(const sg_format_kind *format)
{
    if (format->load)
        sg_libraries_lock();
    errno = 0;
}

static void leave(const sg_format_kind *format)
{
    if (format->load)
        sg_libraries_unlock();
}

static int close_file(const sg_format_kind *format, sg_writer *writer, bool abandoned)
{
    enter(format);
    if (format->close)
        format->close(writer, abandoned);
    leave(format);
    int status = sg_shared_file_end(&writer->file, abandoned ? SG_EXIT_FAILED : status_of(writer));
    if (status || !format->describe)
        return status;
    return sg_world_agree(sg_world_rank() == 0 ? format->describe(writer->results, writer->path)
                                               : SG_EXIT_DONE);
}

/* One file's failure does not cost the others. It is closed at once, which frees its room. */
static void give_up_if_failed(sg_record *record, size_t i)
{
    record->files[i].is_lost = status_of(&record->files[i].writer) != SG_EXIT_DONE;
    if (record->files[i].is_lost)
        close_file(record->files[i].format, &record->files[i].writer, true);
}

/* The run goes on for as long as anything is left to write to. */
static int status_of_record(const sg_record *record)
{
    bool any_left = record->file_count == 0 || record->picture_count > 0;
    for (size_t i = 0; i < record->file_count; i++)
        any_left |= !record->files[i].is_lost;
    return any_left ? SG_EXIT_DONE : SG_EXIT_FAILED;
}

static int open_file(sg_record *record, const char *path, const sg_format_kind *format)
{
    sg_writer *writer = &record->files[record->file_count].writer;
    *writer = (sg_writer){.results = &record->results, .path = path};
    int status = sg_shared_file_start(&writer->file, path);
    if (status)
        return status;
    record->files[record->file_count++].format = format;
    enter(format);
    if (format->open)
        format->open(writer);
    leave(format);
    give_up_if_failed(record, record->file_count - 1);
    return SG_EXIT_DONE;
}

int sg_record_open(sg_record **opened, const sg_destinations *d, const sg_layout *layout)
{
    sg_record *record = *opened = sg_alloc(1, sizeof *record);
    record->results = sg_results_for(layout);
    record->parts = sg_alloc(record->results.part_count, sizeof *record->parts);
    int status = sg_record_check(d, layout);
    for (size_t i = 0; !status && i < d->output_count; i++)
        status = open_file(record, d->outputs[i], sg_format_of(d->outputs[i]));
    if (!status && d->diagnostics)
        status = open_file(record, d->diagnostics, &sg_diagnostics_format);
    for (size_t i = 0; !status && i < d->plot_count; i++)
        record->pictures[record->picture_count++] =
            sg_picture_start(d->plots[i], d->show, d->axes, &record->results);
    return status ? status : status_of_record(record);
}

int sg_record_add(sg_record *record, size_t member, double t, const double *const *fields)
{
    const sg_layout *layout = record->results.layout;
    sg_part *part = record->parts;
    for (size_t f = 0; f < layout->field_count; f++) {
        size_t width = layout->fields[f].is_complex ? 2 : 1;
        for (size_t k = 0; k < width; k++)
            *part++ = (sg_part){layout->points ? fields[f] + k : NULL, width};
    }
    sg_member_results *m = &record->results.members[member];
    const sg_frame frame = {member, m->frames, t, record->parts};
    *SG_APPEND(m->times, m->frames) = t;
    for (size_t i = 0; i < record->file_count; i++) {
        const sg_format_kind *format = record->files[i].format;
        if (record->files[i].is_lost || !format->add)
            continue;
        enter(format);
        format->add(&record->files[i].writer, &frame);
        leave(format);
        give_up_if_failed(record, i);
    }
    for (size_t i = 0; i < record->picture_count; i++)
        sg_picture_add(record->pictures[i], SG_OUTPUT_STATE, member, t, fields);
    return status_of_record(record);
}

int sg_record_diagnostics(sg_record *record, size_t member, const double *rows, size_t count)
{
    sg_member_results *m = &record->results.members[member];
    size_t width = record->results.layout->diagnostic_count + 1;
    if (count == 0)
        return SG_EXIT_DONE;
    m->diagnostics = sg_realloc(m->diagnostics, m->rows + count, width * sizeof *rows);
    memcpy(m->diagnostics + m->rows * width, rows, count * width * sizeof *rows);
    m->rows += count;
    return SG_EXIT_DONE;
}

bool sg_record_wants_final_state(const sg_record *record)
{
    for (size_t i = 0; i < record->file_count; i++)
        if (!record->files[i].is_lost && record->files[i].format->holds_final_state)
            return true;
    return false;
}

void sg_record_final_state(sg_record *record, sg_final_state state)
{
    record->results.final_state = state;
}

void sg_record_start(sg_record *record, double t, const double *const *fields)
{
    for (size_t i = 0; i < record->picture_count; i++)
        sg_picture_add(record->pictures[i], SG_INITIAL_STATE, 0, t, fields);
}

size_t sg_record_history_wanted(const sg_record *record)
{
    for (size_t i = 0; i < record->picture_count; i++)
        if (sg_picture_wants_history(record->pictures[i]))
            return SG_HISTORY_ROWS;
    return 0;
}

void sg_record_glimpse(sg_record *record, double t, const double *const *fields)
{
    for (size_t i = 0; i < record->picture_count; i++)
        if (sg_picture_wants_history(record->pictures[i]))
            sg_picture_add(record->pictures[i], SG_GLIMPSED_STATE, 0, t, fields);
}

/* An earlier file is never replaced by one with nothing in it. */
int sg_record_close(sg_record *record, bool abandoned)
{
    if (!record)
        return SG_EXIT_DONE;
    size_t frames = 0, rows = 0;
    for (size_t m = 0; m < record->results.layout->member_count; m++)
        frames += record->results.members[m].frames, rows += record->results.members[m].rows;
    bool failed = false;
    for (size_t i = 0; i < record->file_count; i++) {
        const sg_format_kind *format = record->files[i].format;
        bool is_empty = (format->add ? frames : rows) == 0;
        failed |=
            record->files[i].is_lost ||
            (close_file(format, &record->files[i].writer, abandoned || is_empty) && !is_empty);
    }
    for (size_t i = 0; i < record->picture_count; i++) {
        failed |= sg_world_agree(abandoned || frames + rows == 0 || sg_world_rank() > 0
                                     ? SG_EXIT_DONE
                                     : sg_picture_draw(record->pictures[i])) != 0;
        sg_picture_free(record->pictures[i]);
    }
    sg_results_free(&record->results);
    free(record->parts);
    free(record);
    return failed && !abandoned ? SG_EXIT_FAILED : SG_EXIT_DONE;
}
