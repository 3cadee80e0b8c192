/* Fields and diagnostics as CSV, which rank 0 writes. */
#include "common/results.h"
#include "solve/output/format.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

/* Quoted as RFC 4180 has it. An apostrophe keeps a spreadsheet from running it as a formula. */
static void write_heading(FILE *stream, const char *name)
{
    char *plain = sg_plain(name);
    const char *quote = strpbrk(plain, ",;\"#") ? "\"" : "";
    fprintf(stream, ",%s%s", quote, strspn(plain + strspn(plain, " "), "=+-@") ? "'" : "");
    for (const char *c = plain; *c; c++)
        fprintf(stream, *c == '"' ? "\"%c" : "%c", *c);
    fputs(quote, stream);
    free(plain);
}

static void write_header(sg_writer *w, int dims, const char *const *names, size_t count)
{
    FILE *stream = w->file.output.stream;
    const sg_layout *layout = w->results->layout;
    if (!stream)
        return;
    for (size_t p = 0; p < layout->parameter_count; p++)
        fprintf(stream, "%s,", layout->parameters[p]);
    fprintf(stream, "t%.*s", 2 * dims, ",x,y,z");
    for (size_t i = 0; i < count; i++)
        write_heading(stream, names[i]);
    fputc('\n', stream);
}

/* The member's parameters and the time, for the caller to free. */
static char *row_start(const sg_layout *layout, size_t member, double t)
{
    sg_text start = {0};
    for (size_t p = 0; p < layout->parameter_count; p++)
        sg_text_printf(&start, "%s,", sg_exactly(sg_parameter_of(layout, member, p)).text);
    sg_text_add(&start, sg_exactly(t).text);
    return sg_text_take(&start);
}

static void write_cell(FILE *stream, const char *text)
{
    fputc(',', stream);
    fputs(text, stream);
}

static void end_row(sg_writer *w, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        write_cell(w->file.output.stream, sg_exactly(values[i]).text);
    fputc('\n', w->file.output.stream);
    sg_writer_check(w, !ferror(w->file.output.stream));
}

typedef struct {
    sg_writer *writer;
    char *start;
    sg_digits *coordinate[3]; /* those that recur, written out once */
} cursor;

static void write_points(void *ctx, size_t first, size_t count, const double *values)
{
    const cursor *c = ctx;
    const sg_layout *layout = c->writer->results->layout;
    size_t parts = c->writer->results->part_count, ny = layout->shape[1], nz = layout->shape[2];
    FILE *stream = c->writer->file.output.stream;
    for (size_t point = first; point < first + count && !c->writer->failure; point++) {
        const size_t index[] = {point / nz / ny, point / nz % ny, point % nz};
        fputs(c->start, stream);
        for (int d = 0; d < layout->dims && d < (int)SG_COUNT(index); d++)
            write_cell(stream, c->coordinate[d] ? c->coordinate[d][index[d]].text
                                                : sg_exactly(layout->coordinate[d][index[d]]).text);
        end_row(c->writer, values + (point - first) * parts, parts);
    }
}

static void open_fields(sg_writer *w)
{
    const sg_results *r = w->results;
    write_header(w, r->layout->dims, (const char *const *)r->part_names, r->part_count);
}

static void add_fields(sg_writer *w, const sg_frame *frame)
{
    const sg_layout *layout = w->results->layout;
    cursor c = {w, row_start(layout, frame->member, frame->t), {0}};
    for (int d = 0; layout->dims > 1 && d < layout->dims; d++) {
        c.coordinate[d] = sg_alloc(layout->shape[d], sizeof(sg_digits));
        for (size_t i = 0; i < layout->shape[d]; i++)
            c.coordinate[d][i] = sg_exactly(layout->coordinate[d][i]);
    }
    sg_gather_points(layout, frame->parts, w->results->part_count, write_points, &c);
    for (int d = 0; d < 3; d++)
        free(c.coordinate[d]);
    free(c.start);
}

static void close_diagnostics(sg_writer *w, bool abandoned)
{
    const sg_layout *layout = w->results->layout;
    if (abandoned || !w->file.output.stream)
        return;
    write_header(w, 0, layout->diagnostics, layout->diagnostic_count);
    for (size_t member = 0; member < layout->member_count; member++) {
        const sg_member_results *m = &w->results->members[member];
        for (size_t i = 0; i < m->rows && !w->failure; i++) {
            const double *row = m->diagnostics + i * (layout->diagnostic_count + 1);
            char *start = row_start(layout, member, row[0]);
            fputs(start, w->file.output.stream);
            end_row(w, row + 1, layout->diagnostic_count);
            free(start);
        }
    }
}

const sg_format_kind sg_csv_format = {.open = open_fields, .add = add_fields};
const sg_format_kind sg_diagnostics_format = {.close = close_diagnostics};
