/* Output as HDF5, which the ranks write together. docs/scaling.md gives the layout. Fields are
 * stored with x varying fastest, as ParaView and image viewers expect. */
#include "solve/output/format.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <errno.h>
#include <hdf5.h>
#include <stdlib.h>
#include <string.h>

enum { FORMAT_VERSION = 1 };

/* A failure is noted and the calls go on, so that no rank leaves the others waiting. */
typedef struct {
    hid_t file, together;
    int error; /* errno at the first failure, or 0 */
    double *plane;
} archive;

static hid_t checked(archive *a, hid_t result)
{
    if (result < 0 && !a->error)
        a->error = errno ? errno : EIO;
    return result;
}

static hid_t create_dataset(archive *a, const char *name, hid_t type, hid_t space)
{
    return checked(a,
                   H5Dcreate2(a->file, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
}

/* Small things, which rank 0 writes whole. A `count` of 0 makes a scalar. */
static void write_whole(archive *a, const char *name, hid_t type, hsize_t count, const void *data)
{
    hid_t space = count ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_SCALAR);
    hid_t dataset = create_dataset(a, name, type, space);
    if (sg_world_rank() == 0)
        checked(a, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
    checked(a, H5Dclose(dataset));
    H5Sclose(space);
}

static void write_text(archive *a, const char *name, const char *text)
{
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, strlen(text) + 1);
    H5Tset_cset(type, H5T_CSET_UTF8);
    write_whole(a, name, type, 0, text);
    H5Tclose(type);
}

static void write_description(archive *a, const sg_job *job)
{
    const sg_grid *grid = job->grid;
    write_whole(a, "format_version", H5T_NATIVE_INT, 0, &(int){FORMAT_VERSION});
    write_text(a, "problem", job->input->place.source);
    write_text(a, "scheme", job->scheme->name);
    for (int d = 0; d < grid->dims; d++) {
        double *x = sg_alloc(grid->shape[d], sizeof *x);
        for (size_t i = 0; i < grid->shape[d]; i++)
            x[i] = sg_grid_coordinate(grid, d, i);
        write_whole(a, (char[]){"xyz"[d], '\0'}, H5T_NATIVE_DOUBLE, grid->shape[d], x);
        free(x);
    }
    for (size_t part = 0; part < job->width; part++)
        checked(a, H5Gclose(H5Gcreate2(a->file, sg_part_name(job, part), H5P_DEFAULT, H5P_DEFAULT,
                                       H5P_DEFAULT)));
}

static bool report(const sg_writer *w)
{
    const archive *a = w->state;
    if (a->error)
        sg_error("cannot write %s: %s", w->job->options.output, strerror(a->error));
    return !a->error;
}

static size_t planes_of(const sg_grid *grid)
{
    return grid->dims == 3 ? grid->shape[2] : 1;
}

static bool open_hdf5(sg_writer *w)
{
    H5dont_atexit(); /* where it would crash on a file that it could not close */
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    archive *a = w->state = sg_alloc(1, sizeof *a);
    a->plane = sg_alloc(w->job->grid->points / planes_of(w->job->grid) + 1, sizeof(double));
    a->together = H5Pcreate(H5P_DATASET_XFER);
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#ifdef H5_HAVE_PARALLEL
    if (sg_world_size() > 1) {
        H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL);
        H5Pset_dxpl_mpio(a->together, H5FD_MPIO_COLLECTIVE);
    }
#endif
    errno = 0;
    a->file = checked(a, H5Fcreate(w->file.name, H5F_ACC_TRUNC, H5P_DEFAULT, access));
    H5Pclose(access);
    if (a->file >= 0)
        write_description(a, w->job);
    return report(w);
}

/* One plane of z at a time is turned, so this needs no second copy of a 3D field. */
static void write_part(archive *a, const sg_job *job, size_t part, const char *name)
{
    const sg_grid *grid = job->grid;
    size_t ny = grid->dims > 1 ? grid->shape[1] : 1, nz = planes_of(grid);
    size_t nx = grid->points / ny / nz;
    int skipped = 3 - grid->dims;
    hsize_t shape[3] = {nz, ny, grid->shape[0]}, count[3] = {1, ny, nx};
    hid_t space = H5Screate_simple(grid->dims, shape + skipped, NULL);
    hid_t memory = H5Screate_simple(1, &(hsize_t){nx * ny}, NULL);
    hid_t dataset = create_dataset(a, name, H5T_NATIVE_DOUBLE, space);
    for (size_t z = 0; z < nz; z++) {
        for (size_t x = 0; x < nx; x++)
            for (size_t y = 0; y < ny; y++)
                a->plane[y * nx + x] = job->u[((x * ny + y) * nz + z) * job->width + part];
        hsize_t start[3] = {z, 0, grid->first / ny / nz};
        if (nx > 0)
            H5Sselect_hyperslab(space, H5S_SELECT_SET, start + skipped, NULL, count + skipped,
                                NULL);
        else
            H5Sselect_none(space);
        checked(a, H5Dwrite(dataset, H5T_NATIVE_DOUBLE, memory, space, a->together, a->plane));
    }
    checked(a, H5Dclose(dataset));
    H5Sclose(memory);
    H5Sclose(space);
}

static bool add_hdf5(sg_writer *w)
{
    errno = 0;
    for (size_t part = 0; part < w->job->width; part++) {
        char name[40];
        snprintf(name, sizeof name, "%s/%zu", sg_part_name(w->job, part), w->frames);
        write_part(w->state, w->job, part, name);
    }
    return report(w);
}

static bool close_hdf5(sg_writer *w, bool abandoned)
{
    archive *a = w->state;
    errno = 0;
    if (!abandoned && w->frames > 0)
        write_whole(a, "t", H5T_NATIVE_DOUBLE, w->frames, w->job->run.times);
    checked(a, H5Fclose(a->file));
    H5Pclose(a->together);
    /* MPI-IO can pass over a full disk in silence, but a short file does not open. */
    if (!abandoned && !a->error && sg_world_rank() == 0 && sg_world_size() > 1)
        checked(a, H5Fclose(H5Fopen(w->file.name, H5F_ACC_RDONLY, H5P_DEFAULT)));
    bool ok = abandoned || report(w);
    free(a->plane);
    free(a);
    return ok;
}

const sg_format_kind sg_hdf5_format = {open_hdf5, add_hdf5, close_hdf5};
