/* Output as HDF5; docs/running.md has the layout. Rank 0 makes the datasets, and then each rank
 * writes whole rows straight to their place in the file. MPI-IO is left out, since it can pass over
 * a full disk in silence or hang on one. */
#include "solve/libraries/hdf5.h"

#include "solve/output/format.h"
#include "solve/world/world.h"
#include "support/memory.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { FORMAT_VERSION = 1 };

/* Bounds on what HDF5 adds to the values. */
enum { FILE_BYTES = 16384, GROUP_BYTES = 2048, DATASET_BYTES = 640 };

typedef struct {
    hid_t file, links, placed; /* on rank 0: the file, and how links and fields are created */
    int descriptor;
    uint64_t offset; /* of the dataset that is being written */
} archive;

static hid_t checked(sg_writer *w, hid_t result)
{
    sg_writer_check(w, result >= 0);
    return result;
}

/* Frees the name. */
static hid_t create_dataset(sg_writer *w, char *name, hid_t type, int rank, const hsize_t *shape,
                            hid_t how)
{
    const archive *a = w->state;
    hid_t space = h5.H5Screate_simple(rank, shape, NULL);
    hid_t dataset =
        checked(w, h5.H5Dcreate2(a->file, name, type, space, a->links, how, H5P_DEFAULT));
    h5.H5Sclose(space);
    free(name);
    return dataset;
}

static void write_whole(sg_writer *w, char *name, hid_t type, int rank, hsize_t count,
                        const void *data)
{
    hid_t dataset = create_dataset(w, name, type, rank, &count, H5P_DEFAULT);
    if (count > 0)
        checked(w, h5.H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
    checked(w, h5.H5Oclose(dataset));
}

static void write_text(sg_writer *w, const char *name, const char *text)
{
    hid_t type = h5.H5Tcopy(*h5.H5T_C_S1_g);
    h5.H5Tset_size(type, strlen(text) + 1);
    h5.H5Tset_cset(type, H5T_CSET_UTF8);
    write_whole(w, sg_strdup(name), type, 0, 1, text);
    h5.H5Tclose(type);
}

static void write_list(sg_writer *w, char *name, const double *values, size_t count, size_t stride)
{
    double *list = sg_alloc(count + 1, sizeof *list);
    for (size_t i = 0; i < count; i++)
        list[i] = values[i * stride];
    write_whole(w, name, *h5.H5T_NATIVE_DOUBLE_g, 1, count, list);
    free(list);
}

static void open_hdf5(sg_writer *w)
{
    archive *a = w->state = sg_alloc(1, sizeof *a);
    a->descriptor = open(w->file.name, O_WRONLY | O_NONBLOCK | O_CLOEXEC);
    sg_writer_check(w, a->descriptor >= 0);
    if (sg_world_rank() > 0)
        return;
    a->links = h5.H5Pcreate(*h5.H5P_CLS_LINK_CREATE_ID_g);
    h5.H5Pset_create_intermediate_group(a->links, 1);
    a->placed = h5.H5Pcreate(*h5.H5P_CLS_DATASET_CREATE_ID_g);
    h5.H5Pset_alloc_time(a->placed, H5D_ALLOC_TIME_EARLY);
    h5.H5Pset_fill_time(a->placed, H5D_FILL_TIME_NEVER);
    a->file =
        sg_writer_reserve(w, FILE_BYTES)
            ? checked(w, h5.H5Fcreate(w->file.name, SG_H5F_TRUNCATE, H5P_DEFAULT, H5P_DEFAULT))
            : -1;
    w->file.reserved = 0;
    sg_writer_reserve(w, 0);
}

/* Gives where the values go, or 0. */
static uint64_t place_field(sg_writer *w, const sg_frame *frame, size_t part)
{
    const sg_layout *layout = w->results->layout;
    const hsize_t shape[] = {layout->shape[2], layout->shape[1], layout->shape[0]};
    size_t bytes = shape[0] * shape[1] * shape[2] * sizeof(double) + DATASET_BYTES;
    if (!sg_writer_reserve(w, bytes + (frame->index > 0 ? 0
                                       : part > 0       ? GROUP_BYTES
                                                        : 2 * GROUP_BYTES)))
        return 0;
    char *group = sg_member_group(layout, frame->member);
    hid_t dataset =
        create_dataset(w, sg_format("%s%s/%zu", group, w->results->part_names[part], frame->index),
                       *h5.H5T_NATIVE_DOUBLE_g, layout->dims, shape + 3 - layout->dims,
                       ((archive *)w->state)->placed);
    haddr_t offset = h5.H5Dget_offset(dataset);
    sg_writer_check(w, offset != HADDR_UNDEF);
    checked(w, h5.H5Oclose(dataset));
    free(group);
    return w->failure ? 0 : offset;
}

static void write_block(void *ctx, const sg_block *block)
{
    sg_writer *w = ctx;
    const archive *a = w->state;
    const size_t *shape = w->results->layout->shape, row = shape[0] * sizeof(double);
    sg_writer_check(w,
                    w->failure || sg_write_at(a->descriptor, block->values, block->rows * row,
                                              a->offset + (block->z * shape[1] + block->y) * row));
}

static void add_hdf5(sg_writer *w, const sg_frame *frame)
{
    archive *a = w->state;
    const sg_layout *layout = w->results->layout;
    for (size_t part = 0; part < w->results->part_count; part++) {
        a->offset = sg_world_rank() == 0 ? place_field(w, frame, part) : 0;
        sg_world_share(&a->offset, sizeof a->offset);
        if (a->offset)
            sg_gather_planes(layout, frame->parts[part], 0, layout->shape[2], sg_world_size(),
                             write_block, w);
    }
}

static void write_member(sg_writer *w, size_t member)
{
    const sg_layout *layout = w->results->layout;
    const sg_member_results *m = &w->results->members[member];
    char *group = sg_member_group(layout, member);
    write_list(w, sg_format("%st", group), m->times, m->frames, 1);
    for (size_t part = 0; m->frames == 0 && part < w->results->part_count; part++) {
        const archive *a = w->state;
        char *name = sg_format("%s%s", group, w->results->part_names[part]);
        checked(w, h5.H5Oclose(h5.H5Gcreate2(a->file, name, a->links, H5P_DEFAULT, H5P_DEFAULT)));
        free(name);
    }
    for (size_t i = 0; layout->diagnostic_count > 0 && m->rows > 0 && i <= layout->diagnostic_count;
         i++)
        write_list(w, sg_format("%sdiagnostics/%s", group, i ? layout->diagnostics[i - 1] : "t"),
                   m->diagnostics + i, m->rows, layout->diagnostic_count + 1);
    free(group);
}

static void write_description(sg_writer *w)
{
    const sg_layout *layout = w->results->layout;
    size_t each_member =
        (w->results->part_count + 2) * GROUP_BYTES + (layout->diagnostic_count + 2) * DATASET_BYTES;
    if (!sg_writer_reserve(w, sg_description_bytes(w->results) +
                                  layout->member_count * each_member +
                                  layout->parameter_count * DATASET_BYTES))
        return;
    write_whole(w, sg_strdup("format_version"), *h5.H5T_NATIVE_INT_g, 0, 1, &(int){FORMAT_VERSION});
    write_text(w, "problem", layout->problem_text);
    write_text(w, "scheme", layout->scheme ? layout->scheme : "");
    for (int d = 0; d < layout->dims; d++)
        write_list(w, sg_strdup(sg_axis_name(d)), layout->coordinate[d], layout->shape[d], 1);
    for (size_t p = 0; p < layout->parameter_count; p++)
        write_list(w, sg_format("parameters/%s", layout->parameters[p]),
                   layout->parameter_values + p, layout->member_count, layout->parameter_count);
    for (size_t member = 0; member < layout->member_count; member++)
        write_member(w, member);
}

static void write_final_state(sg_writer *w)
{
    const sg_final_state *s = &w->results->final_state;
    const hsize_t shape[] = {s->shape[2], s->shape[1], s->shape[0]};
    const hid_t type = *h5.H5T_NATIVE_DOUBLE_g;
    int dims = w->results->layout->dims;
    for (int d = 0; d < dims; d++) {
        double *x = sg_final_coordinates(w->results, d);
        write_whole(w, sg_format(SG_FINAL_STATE_GROUP "/%s", sg_axis_name(d)), type, 1, s->shape[d],
                    x);
        free(x);
    }
    for (size_t part = 0; part < s->part_count; part++) {
        char *name = sg_format(SG_FINAL_STATE_GROUP "/%s", w->results->part_names[part]);
        hid_t dataset = create_dataset(w, name, type, dims, shape + 3 - dims, H5P_DEFAULT);
        checked(w, h5.H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                               s->values + part * shape[0] * shape[1] * shape[2]));
        checked(w, h5.H5Oclose(dataset));
    }
}

static void close_hdf5(sg_writer *w, bool abandoned)
{
    archive *a = w->state;
    if (a->descriptor >= 0) {
        sg_writer_check(w, abandoned || fsync(a->descriptor) == 0);
        sg_writer_check(w, close(a->descriptor) == 0);
    }
    sg_world_sum(0); /* the rows are all in the file before HDF5 sets its length */
    if (sg_world_rank() == 0) {
        if (!abandoned && !w->failure)
            write_description(w);
        if (!abandoned && sg_writer_reserve_final_state(w, GROUP_BYTES))
            write_final_state(w);
        checked(w, h5.H5Fclose(a->file));
        h5.H5Pclose(a->links);
        h5.H5Pclose(a->placed);
    }
    free(a);
}

/* A slash makes a group. */
static const char *fault_in_name(const sg_layout *layout, const char *name)
{
    size_t length = strlen(name);
    bool is_a_group = false;
    for (size_t i = 0; i < layout->diagnostic_count; i++)
        is_a_group |= strncmp(layout->diagnostics[i], name, length) == 0 &&
                      layout->diagnostics[i][length] == '/';
    char *path = sg_format("/%s/", name);
    bool is_odd = strstr(path, "//") || strstr(path, "/./") || strncmp(name, "t/", 2) == 0;
    free(path);
    return is_a_group || is_odd ? "HDF5 would take it for the name of a group" : NULL;
}

static const char *const RESERVED[] = {"format_version", "problem", "scheme", "diagnostics", NULL};

const sg_format_kind sg_hdf5_format = {
    sg_hdf5_load, RESERVED,   fault_in_name, open_hdf5,
    add_hdf5,     close_hdf5, sg_xdmf_write, .holds_final_state = true};
