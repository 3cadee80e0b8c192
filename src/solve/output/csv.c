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

static char *add_cells(char *end, const sg_digits *cell, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        *end++ = ',';
        end = (char *)memcpy(end, cell[i].text, sizeof cell->text) + cell[i].length;
    }
    return end;
}

/* For the text of so many rows, each with these cells after its start. */
static char *room_for_rows(size_t rows, const char *start, size_t cells)
{
    return sg_alloc(rows, strlen(start) + cells * (1 + sizeof(sg_digits)) + 1);
}

static void write_rows(sg_writer *w, const char *text, const char *end)
{
    fwrite(text, 1, (size_t)(end - text), w->file.output.stream);
    sg_writer_check(w, !ferror(w->file.output.stream));
}

enum { ROWS_AT_ONCE = 1024 };

typedef struct {
    sg_writer *writer;
    char *start, *text;
    sg_digits *cells;         /* of those rows */
    sg_digits *coordinate[3]; /* all of those that recur, written out once; or those of the rows */
} cursor;

static void write_block(const cursor *c, size_t first, size_t count, const double *values)
{
    const sg_layout *layout = c->writer->results->layout;
    size_t parts = c->writer->results->part_count, ny = layout->shape[1], nz = layout->shape[2];
    size_t index[] = {first / nz / ny, first / nz % ny, first % nz}, length = strlen(c->start);
    if (layout->dims == 1) {
        sg_write_exactly(count, layout->coordinate[0] + first, c->coordinate[0]);
        index[0] = 0;
    }
    sg_write_exactly(count * parts, values, c->cells);
    char *end = c->text;
    for (size_t row = 0; row < count; row++) {
        end = (char *)memcpy(end, c->start, length) + length;
        for (int d = 0; d < layout->dims && d < (int)SG_COUNT(index); d++)
            end = add_cells(end, &c->coordinate[d][index[d]], 1);
        end = add_cells(end, c->cells + row * parts, parts);
        *end++ = '\n';
        for (int d = 2; ++index[d] == layout->shape[d] && d > 0; d--)
            index[d] = 0;
    }
    write_rows(c->writer, c->text, end);
}

static void write_points(void *ctx, size_t first, size_t count, const double *values)
{
    const cursor *c = ctx;
    for (size_t row = 0; row < count && !c->writer->failure; row += ROWS_AT_ONCE)
        write_block(c, first + row, count - row < ROWS_AT_ONCE ? count - row : ROWS_AT_ONCE,
                    values + row * c->writer->results->part_count);
}

static void open_fields(sg_writer *w)
{
    const sg_results *r = w->results;
    write_header(w, r->layout->dims, (const char *const *)r->part_names, r->part_count);
}

static void add_fields(sg_writer *w, const sg_frame *frame)
{
    const sg_layout *layout = w->results->layout;
    size_t rows = layout->dims ? ROWS_AT_ONCE : 1, parts = w->results->part_count;
    cursor c = {w, row_start(layout, frame->member, frame->t),
                .cells = sg_alloc(rows * parts, sizeof(sg_digits))};
    c.text = room_for_rows(rows, c.start, (size_t)layout->dims + parts);
    for (int d = 0; d < layout->dims; d++) {
        c.coordinate[d] = sg_alloc(layout->dims > 1 ? layout->shape[d] : rows, sizeof(sg_digits));
        if (layout->dims > 1)
            sg_write_exactly(layout->shape[d], layout->coordinate[d], c.coordinate[d]);
    }
    sg_gather_points(layout, frame->parts, parts, write_points, &c);
    for (int d = 0; d < 3; d++)
        free(c.coordinate[d]);
    free(c.cells);
    free(c.start);
    free(c.text);
}

static void close_diagnostics(sg_writer *w, bool abandoned)
{
    const sg_layout *layout = w->results->layout;
    if (abandoned || !w->file.output.stream)
        return;
    write_header(w, 0, layout->diagnostics, layout->diagnostic_count);
    sg_digits *cells = sg_alloc(layout->diagnostic_count, sizeof *cells);
    for (size_t member = 0; member < layout->member_count; member++) {
        const sg_member_results *m = &w->results->members[member];
        for (size_t i = 0; i < m->rows && !w->failure; i++) {
            const double *row = m->diagnostics + i * (layout->diagnostic_count + 1);
            char *start = row_start(layout, member, row[0]);
            char *text = room_for_rows(1, start, layout->diagnostic_count);
            sg_write_exactly(layout->diagnostic_count, row + 1, cells);
            char *end = add_cells(stpcpy(text, start), cells, layout->diagnostic_count);
            *end = '\n';
            write_rows(w, text, end + 1);
            free(text);
            free(start);
        }
    }
    free(cells);
}

const sg_format_kind sg_csv_format = {.open = open_fields, .add = add_fields};
const sg_format_kind sg_diagnostics_format = {.close = close_diagnostics};
