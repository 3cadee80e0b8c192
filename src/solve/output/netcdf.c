/* Output as NetCDF-4, which rank 0 writes; docs/running.md has the layout. A sweep has an axis for
 * each parameter, and what a member did not reach is NaN. */
#include "solve/libraries/netcdf.h"

#include "solve/output/format.h"
#include "solve/world/world.h"
#include "support/memory.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TIMES_IN_A_CHUNK = 512 }; /* where a frame is a single number */

/* Bounds on what NetCDF adds to the values. */
enum { FILE_BYTES = 32768, VARIABLE_BYTES = 16384, CHUNK_BYTES = 256 };

typedef struct {
    size_t count, last_found;
    double *values;
} axis;

typedef struct {
    int file;
    bool is_broken; /* a call of NetCDF has failed */
    axis *parameters, times;
    /* For each of the parameters, t, z, y and x, as far as there are such: */
    int *dimensions;
    size_t *start, *count;
    int *variables, variable; /* one for each part; the one that is being written */
} dataset;

/* NetCDF hides the system's reason behind "HDF error" or "Permission denied". */
static void check(sg_writer *w, int status)
{
    ((dataset *)w->state)->is_broken |= status != NC_NOERR;
    if (status != NC_NOERR && !w->failure)
        w->failure = errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO
                         ? strerror(errno)
                         : nc.nc_strerror(status);
}

/* Gives `count` if it is not there. Values mostly come in order, so the search starts at the last.
 */
static size_t find(axis *a, double value)
{
    for (size_t i = 0; i < a->count; i++) {
        size_t at = (a->last_found + i) % a->count;
        if (a->values[at] == value)
            return a->last_found = at;
    }
    return a->count;
}

static size_t find_or_add(axis *a, double value, bool surely_new)
{
    size_t at = surely_new ? a->count : find(a, value);
    if (at == a->count)
        *SG_APPEND(a->values, a->count) = value;
    return at;
}

static void put_text(sg_writer *w, int variable, const char *name, const char *text)
{
    check(w, nc.nc_put_att_text(((dataset *)w->state)->file, variable, name, strlen(text), text));
}

static int define_axis(sg_writer *w, const char *name, size_t length)
{
    const dataset *d = w->state;
    int dimension = 0, variable = 0;
    check(w, nc.nc_def_dim(d->file, name, length, &dimension));
    check(w, nc.nc_def_var(d->file, name, NC_DOUBLE, 1, &dimension, &variable));
    return dimension;
}

static void write_axis(sg_writer *w, const char *name, const double *values, size_t count)
{
    const dataset *d = w->state;
    int variable = 0;
    check(w, nc.nc_inq_varid(d->file, name, &variable));
    if (count > 0)
        check(w, nc.nc_put_vara_double(d->file, variable, &(size_t){0}, &count, values));
}

static int define_values(sg_writer *w, const char *name, size_t rank)
{
    const dataset *d = w->state;
    int variable = 0;
    check(w, nc.nc_def_var(d->file, name, NC_DOUBLE, (int)rank, d->dimensions, &variable));
    check(w, nc.nc_def_var_fill(d->file, variable, NC_FILL, &(double){NAN}));
    return variable;
}

static void select_member(dataset *d, const sg_layout *layout, size_t member)
{
    for (size_t p = 0; p < layout->parameter_count; p++)
        d->start[p] = find(&d->parameters[p], sg_parameter_of(layout, member, p)), d->count[p] = 1;
}

/* Gives the number of the axes. */
static size_t select_block(dataset *d, const sg_layout *layout, const sg_block *block)
{
    const size_t start[] = {0, block->y, block->z}, count[] = {layout->shape[0], block->rows, 1};
    size_t rank = layout->parameter_count + 1;
    for (int i = layout->dims; i-- > 0; rank++)
        d->start[rank] = start[i], d->count[rank] = count[i];
    return rank;
}

static void define_all(sg_writer *w)
{
    dataset *d = w->state;
    const sg_layout *layout = w->results->layout;
    int *next = d->dimensions;
    for (size_t p = 0; p < layout->parameter_count; p++) {
        for (size_t member = 0; member < layout->member_count; member++)
            find_or_add(&d->parameters[p], sg_parameter_of(layout, member, p), false);
        *next++ = define_axis(w, layout->parameters[p], d->parameters[p].count);
    }
    *next++ = define_axis(w, "t", NC_UNLIMITED);
    for (int i = layout->dims; i-- > 0;)
        *next++ = define_axis(w, sg_axis_name(i), layout->shape[i]);

    select_member(d, layout, 0);
    d->count[layout->parameter_count] = layout->dims ? 1 : TIMES_IN_A_CHUNK;
    size_t rank = select_block(d, layout, &(sg_block){.rows = sg_block_rows(layout)});
    for (size_t part = 0; part < w->results->part_count; part++) {
        d->variables[part] = define_values(w, w->results->part_names[part], rank);
        check(w, nc.nc_def_var_chunking(d->file, d->variables[part], NC_CHUNKED, d->count));
        /* Chunks are written whole, so a cache would only take memory and put off a failure. */
        check(w, nc.nc_set_var_chunk_cache(d->file, d->variables[part], 1 << 16, 7, 1));
    }
}

static void open_netcdf(sg_writer *w)
{
    if (sg_world_rank() > 0)
        return;
    size_t parameters = w->results->layout->parameter_count;
    dataset *d = w->state = sg_alloc(1, sizeof *d);
    *d = (dataset){.file = -1,
                   .parameters = sg_alloc(parameters + 1, sizeof(axis)),
                   .dimensions = sg_alloc(parameters + 4, sizeof(int)),
                   .start = sg_alloc(parameters + 4, sizeof(size_t)),
                   .count = sg_alloc(parameters + 4, sizeof(size_t)),
                   .variables = sg_alloc(w->results->part_count, sizeof(int))};
    if (sg_writer_reserve(w, FILE_BYTES + (parameters + w->results->part_count) * VARIABLE_BYTES))
        check(w, nc.nc_create(sg_netcdf_name_of(fileno(w->file.output.stream)).text,
                              NC_NETCDF4 | NC_CLOBBER, &d->file));
    if (w->failure)
        return;
    define_all(w);
    check(w, nc.nc_sync(d->file));
    w->file.reserved = 0;
    sg_writer_reserve(w, 0);
}

static void write_block(void *ctx, const sg_block *block)
{
    sg_writer *w = ctx;
    dataset *d = w->state;
    select_block(d, w->results->layout, block);
    if (!w->failure)
        check(w, nc.nc_put_vara_double(d->file, d->variable, d->start, d->count, block->values));
}

/* A chunk takes its whole room as soon as any of it is written. */
static size_t bytes_of_part(const sg_layout *layout, const sg_frame *frame, size_t earlier,
                            size_t slot)
{
    if (layout->dims == 0)
        return frame->index > 0 && slot / TIMES_IN_A_CHUNK == earlier / TIMES_IN_A_CHUNK
                   ? 0
                   : TIMES_IN_A_CHUNK * sizeof(double) + CHUNK_BYTES;
    size_t rows = sg_block_rows(layout),
           chunks = (layout->shape[1] + rows - 1) / rows * layout->shape[2];
    return chunks * (rows * layout->shape[0] * sizeof(double) + CHUNK_BYTES);
}

static void add_netcdf(sg_writer *w, const sg_frame *frame)
{
    dataset *d = w->state;
    const sg_layout *layout = w->results->layout;
    if (d) {
        select_member(d, layout, frame->member);
        size_t *slot = &d->start[layout->parameter_count], earlier = *slot;
        *slot = find_or_add(&d->times, frame->t, frame->member == 0);
        d->count[layout->parameter_count] = 1;
        sg_writer_reserve(w, w->results->part_count * bytes_of_part(layout, frame, earlier, *slot));
    }
    for (size_t part = 0; part < w->results->part_count; part++) {
        if (d)
            d->variable = d->variables[part];
        sg_gather_planes(layout, frame->parts[part], 0, layout->shape[2], 1, write_block, w);
    }
}

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Diagnostics share the fields' times if they can. */
static axis *choose_times(sg_writer *w, axis *own)
{
    dataset *d = w->state;
    const sg_results *r = w->results;
    for (size_t member = 0; member < r->layout->member_count; member++)
        for (size_t row = 0; row < r->members[member].rows; row++)
            find_or_add(own, sg_diagnostic_of(r, member, row, 0), member == 0);
    bool shared = true;
    for (size_t i = 0; shared && i < own->count; i++)
        shared = find(&d->times, own->values[i]) < d->times.count;
    if (shared)
        return &d->times;
    qsort(own->values, own->count, sizeof *own->values, by_value);
    d->dimensions[r->layout->parameter_count] = define_axis(w, "t_diagnostics", own->count);
    write_axis(w, "t_diagnostics", own->values, own->count);
    return own;
}

static void write_diagnostics(sg_writer *w)
{
    dataset *d = w->state;
    const sg_results *r = w->results;
    axis own = {0}, *times = choose_times(w, &own);
    size_t last = r->layout->parameter_count;
    double *values = sg_alloc(times->count + 1, sizeof *values);
    size_t each_time = r->layout->member_count * sizeof(double) + (last ? CHUNK_BYTES : 1);
    for (size_t i = 0; i < r->layout->diagnostic_count &&
                       sg_writer_reserve(w, VARIABLE_BYTES + times->count * each_time);
         i++) {
        int variable = define_values(w, r->layout->diagnostics[i], last + 1);
        for (size_t member = 0; member < r->layout->member_count && times->count > 0; member++) {
            for (size_t k = 0; k < times->count; k++)
                values[k] = NAN;
            for (size_t row = 0; row < r->members[member].rows; row++)
                values[find(times, sg_diagnostic_of(r, member, row, 0))] =
                    sg_diagnostic_of(r, member, row, i + 1);
            select_member(d, r->layout, member);
            d->start[last] = 0, d->count[last] = times->count;
            check(w, nc.nc_put_vara_double(d->file, variable, d->start, d->count, values));
        }
    }
    free(values);
    free(own.values);
}

static void write_description(sg_writer *w)
{
    const dataset *d = w->state;
    const sg_layout *layout = w->results->layout;
    if (!sg_writer_reserve(w, VARIABLE_BYTES + sg_description_bytes(w->results)))
        return;
    put_text(w, NC_GLOBAL, "source", "splitsolve " SG_VERSION);
    put_text(w, NC_GLOBAL, "problem", layout->problem_text);
    put_text(w, NC_GLOBAL, "scheme", layout->scheme ? layout->scheme : "");
    write_axis(w, "t", d->times.values, d->times.count);
    for (int i = 0; i < layout->dims; i++)
        write_axis(w, sg_axis_name(i), layout->coordinate[i], layout->shape[i]);
    for (size_t p = 0; p < layout->parameter_count; p++)
        write_axis(w, layout->parameters[p], d->parameters[p].values, d->parameters[p].count);
    if (layout->diagnostic_count > 0)
        write_diagnostics(w);
}

static void write_final_state(sg_writer *w)
{
    dataset *d = w->state;
    const sg_final_state *s = &w->results->final_state;
    const int root = d->file, dims = w->results->layout->dims;
    check(w, nc.nc_def_grp(root, SG_FINAL_STATE_GROUP, &d->file));
    for (int i = 0; !w->failure && i < dims; i++) {
        double *x = sg_final_coordinates(w->results, dims - 1 - i);
        d->start[i] = 0, d->count[i] = s->shape[dims - 1 - i];
        d->dimensions[i] = define_axis(w, sg_axis_name(dims - 1 - i), d->count[i]);
        write_axis(w, sg_axis_name(dims - 1 - i), x, d->count[i]);
        free(x);
    }
    for (size_t part = 0; !w->failure && part < s->part_count; part++)
        check(w, nc.nc_put_vara_double(d->file,
                                       define_values(w, w->results->part_names[part], (size_t)dims),
                                       d->start, d->count,
                                       s->values + part * s->shape[0] * s->shape[1] * s->shape[2]));
    d->file = root;
}

static void close_netcdf(sg_writer *w, bool abandoned)
{
    dataset *d = w->state;
    if (!d)
        return;
    if (!abandoned && !w->failure)
        write_description(w);
    if (!abandoned && sg_writer_reserve_final_state(w, VARIABLE_BYTES))
        write_final_state(w);
    /* After a failed write NetCDF may crash in closing, so that file stays open until we exit. */
    if (d->file >= 0 && !d->is_broken)
        check(w, nc.nc_close(d->file));
    for (size_t p = 0; p < w->results->layout->parameter_count; p++)
        free(d->parameters[p].values);
    free(d->parameters);
    free(d->times.values);
    free(d->dimensions);
    free(d->start);
    free(d->count);
    free(d->variables);
    free(d);
}

static const char *fault_in_name(const sg_layout *layout, const char *name)
{
    (void)layout;
    size_t length = strlen(name);
    char *plain = sg_plain(name);
    bool legal = (isalnum((unsigned char)*name) || *name == '_' || (*name & 0x80)) &&
                 !strchr(name, '/') && name[length - 1] != ' ' && length < NC_MAX_NAME &&
                 strcmp(plain, name) == 0;
    free(plain);
    return legal ? NULL
                 : "a name in NetCDF is a short line that starts with a letter or a digit, has no "
                   "slash, and ends in no space";
}

static const char *const RESERVED[] = {"t_diagnostics", SG_FINAL_STATE_GROUP, NULL};

const sg_format_kind sg_netcdf_format = {
    sg_netcdf_load,           RESERVED, fault_in_name, open_netcdf, add_netcdf, close_netcdf,
    .holds_final_state = true};
