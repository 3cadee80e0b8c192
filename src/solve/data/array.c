/* Matches a stored array's axes to a problem's, and reads it a slab at a time. */
#include "solve/data/stored.h"

#include "solve/libraries/loader.h"
#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { SLAB = 1 << 21 }; /* values that are read at once, unless one plane of x has more */

struct sg_array_state {
    sg_stored_array stored;
    sg_array_request request;
    int axis[3];                /* the stored axis for each of x, y and z */
    bool reversed[3];           /* its coordinates fall */
    size_t start[SG_MOST_AXES]; /* along the other axes */
    size_t first_plane, planes; /* what `slab` holds */
    size_t stride[3], size;
    double *slab; /* real parts, and then imaginary ones */
    bool failed;
};

bool sg_stored_fail(const sg_stored_array *array, const char *format, ...)
{
    sg_text reason = {0};
    va_list arguments;
    va_start(arguments, format);
    sg_text_vprintf(&reason, format, arguments);
    va_end(arguments);
    sg_error("cannot read %s: %s", array->path, reason.data);
    sg_text_free(&reason);
    return false;
}

static int index_of(char *const *names, size_t count, const char *stem, const char *suffix)
{
    size_t length = strlen(stem);
    for (size_t i = 0; i < count; i++)
        if (strncmp(names[i], stem, length) == 0 && strcmp(names[i] + length, suffix) == 0)
            return (int)i;
    return -1;
}

/* A file's only variable will do under any name, unless the user has typed one. */
bool sg_stored_choose(const sg_stored_array *array, char *const *names, size_t count, int part[2])
{
    const sg_array_request *q = array->request;
    const char *name = q->variable ? q->variable + (*q->variable == '/')
                       : q->field  ? q->field
                                   : "u";
    part[0] = index_of(names, count, name, "");
    part[1] = index_of(names, count, name, "_im");
    if (part[0] < 0 && part[1] >= 0)
        part[0] = index_of(names, count, name, "_re");
    if (part[0] < 0 && !q->variable && count == 1)
        part[0] = 0, part[1] = -1;
    if (part[0] >= 0)
        return true;
    sg_text list = {0};
    for (size_t i = 0; i < count && i < 12; i++)
        sg_text_printf(&list, "%s%.40s", i ? ", " : "", names[i]);
    sg_stored_fail(array, "it has no `%s`%s%s%s", name, count ? ", but " : ", nor any other array",
                   sg_text_string(&list),
                   count ? "; pick one with data {file = ..., variable = ...}" : "");
    sg_text_free(&list);
    return false;
}

static bool (*opener_of(const char *path))(sg_stored_array *)
{
    if (sg_path_has_extension(path, ".h5") || sg_path_has_extension(path, ".hdf5"))
        return sg_stored_hdf5;
    if (sg_path_has_extension(path, ".nc"))
        return sg_stored_netcdf;
    return sg_path_has_extension(path, ".npy") ? sg_stored_npy : sg_stored_table;
}

#ifndef SG_HDF5_LIBRARY
bool sg_stored_hdf5(sg_stored_array *array)
{
    return sg_library_absent("HDF5", array->path);
}
#endif

#ifndef SG_NETCDF_LIBRARY
bool sg_stored_netcdf(sg_stored_array *array)
{
    return sg_library_absent("NetCDF", array->path);
}
#endif

bool sg_is_array_file(const char *path, int dims)
{
    return dims != 1 || opener_of(path) != sg_stored_table;
}

static bool refuse_shape(const struct sg_array_state *s, const char *advice)
{
    sg_text shape = {0};
    for (const sg_stored_axis *a = s->stored.axis; a < s->stored.axis + s->stored.rank; a++)
        sg_text_printf(&shape, "%s%s%s%zu", shape.length ? ", " : "", a->name, *a->name ? ": " : "",
                       a->length);
    sg_stored_fail(&s->stored, "its shape is (%s), but the problem is %dD; %s",
                   sg_text_string(&shape), s->request.dims, advice);
    sg_text_free(&shape);
    return false;
}

static void take_last_time(sg_data_array *array, int index)
{
    const sg_stored_axis *a = &array->state->stored.axis[index];
    size_t last = a->length - 1;
    for (size_t i = 0; a->coordinates && i < a->length; i++)
        last = a->coordinates[i] > a->coordinates[last] ? i : last;
    array->state->start[index] = last;
    array->time = a->coordinates ? a->coordinates[last] : NAN;
}

/* Axes go by their names. Those with others are z, y and x in turn, as in our output. */
static bool match_axes(sg_data_array *array)
{
    struct sg_array_state *s = array->state;
    int dims = s->request.dims, unmatched = dims, longer = 0;
    int others[SG_MOST_AXES] = {0}, other_count = 0;
    for (int i = 0; i < s->stored.rank; i++) {
        const sg_stored_axis *a = &s->stored.axis[i];
        const char *letter = a->name[0] && !a->name[1] ? strchr("xyzXYZ", a->name[0]) : NULL;
        int d = letter ? tolower(*letter) - 'x' : dims;
        if (a->length == 0)
            return sg_stored_fail(&s->stored, "it holds no values");
        if (strcasecmp(a->name, "t") == 0 || strcasecmp(a->name, "time") == 0)
            take_last_time(array, i);
        else if (d < dims && s->axis[d] < 0)
            s->axis[d] = i, unmatched--;
        else
            others[other_count++] = i, longer += a->length > 1;
    }
    if (longer > unmatched || (longer < unmatched && other_count != unmatched))
        return refuse_shape(s, "save one field, at one time and for one set of parameters");
    for (int d = 0; d < dims; d++)
        while (s->axis[d] < 0 && other_count > 0)
            if (s->stored.axis[others[--other_count]].length > 1 || longer < unmatched)
                s->axis[d] = others[other_count];

    bool same = true, mirrored = unmatched == dims;
    for (int d = 0; d < dims; d++) {
        array->shape[d] = s->stored.axis[s->axis[d]].length;
        same &= array->shape[d] == s->request.grid[d];
        mirrored &= array->shape[d] == s->request.grid[dims - 1 - d];
    }
    return same || !mirrored || refuse_shape(s, "x must be the last axis, so save the transpose");
}

/* The points must be those of a uniform grid on the domain. A period's end may be repeated. */
static bool match_coordinates(sg_data_array *array, int d)
{
    struct sg_array_state *s = array->state;
    const double *x = s->stored.axis[s->axis[d]].coordinates;
    double lower = s->request.lower[d], length = s->request.upper[d] - lower;
    size_t n = array->shape[d];
    if (!s->request.periodic[d] && n < 2)
        return sg_stored_fail(&s->stored, "it has one point along %c, but there are two walls",
                              "xyz"[d]);
    if (!x || n == 1)
        return true;
    s->reversed[d] = x[n - 1] < x[0];
    bool closed =
        !s->request.periodic[d] || fabs(x[n - 1] - x[0]) > length * (1 - 0.25 / (double)n);
    double spacing = length / (double)(n - closed);
    /* Coordinates may have been rounded to single precision, or to a few digits. */
    double slack = fmin(fmax(1e-4 * length, 2e-7 * (fabs(lower) + length)), 0.05 * spacing);
    for (size_t i = 0; i < n; i++) {
        double found = x[s->reversed[d] ? n - 1 - i : i], wanted = lower + (double)i * spacing;
        if (!(fabs(found - wanted) <= slack))
            return sg_stored_fail(
                &s->stored,
                "its %zu points along %c, from %.9g to %.9g, are not a uniform grid on the "
                "domain from %.9g to %.9g: %.9g stands where %.9g should",
                n, "xyz"[d], x[0], x[n - 1], lower, lower + length, found, wanted);
    }
    array->shape[d] -= closed && s->request.periodic[d];
    return true;
}

sg_data_array *sg_array_open(const char *path, const sg_array_request *request)
{
    sg_data_array *array = sg_alloc(1, sizeof *array);
    struct sg_array_state *s = sg_alloc(1, sizeof *s);
    *s = (struct sg_array_state){
        .stored = {.path = sg_strdup(path), .request = &s->request, .time = NAN},
        .request = *request,
        .axis = {-1, -1, -1}};
    struct stat about; /* a pipe or a terminal could keep us waiting for ever */
    sg_libraries_lock();
    bool ok = stat(path, &about) != 0   ? sg_stored_fail(&s->stored, "%s", strerror(errno))
              : !S_ISREG(about.st_mode) ? sg_stored_fail(&s->stored, "it is not a plain file")
                                        : opener_of(path)(&s->stored);
    sg_libraries_unlock();
    *array = (sg_data_array){{1, 1, 1}, s->stored.is_complex, s->stored.time, s};
    ok = ok && match_axes(array);
    for (int d = 0; ok && d < request->dims; d++)
        ok = match_coordinates(array, d);
    if (ok && (double)array->shape[0] * (double)array->shape[1] * (double)array->shape[2] > 0x1p40)
        ok = sg_stored_fail(&s->stored, "it is past the limit of 2^40 points");
    if (!ok)
        sg_array_close(array);
    return ok ? array : NULL;
}

static bool read_slab(const sg_data_array *array, size_t plane)
{
    struct sg_array_state *s = array->state;
    size_t count[SG_MOST_AXES], planes = SLAB / (array->shape[1] * array->shape[2]) + 1;
    s->first_plane = plane;
    s->planes = planes < array->shape[0] - plane ? planes : array->shape[0] - plane;
    for (int i = 0; i < s->stored.rank; i++)
        count[i] = 1;
    for (int d = 0; d < s->request.dims; d++) {
        int i = s->axis[d];
        size_t first = d ? 0 : plane;
        count[i] = d ? array->shape[d] : s->planes;
        s->start[i] = s->reversed[d] ? s->stored.axis[i].length - first - count[i] : first;
    }
    s->size = 1;
    for (int i = s->stored.rank; i-- > 0; s->size *= count[i])
        for (int d = 0; d < s->request.dims; d++)
            s->stride[d] = s->axis[d] == i ? s->size : s->stride[d];
    s->slab = sg_realloc(s->slab, s->size, (1 + array->is_complex) * sizeof *s->slab);
    bool ok = true;
    sg_libraries_lock();
    for (int part = 0; ok && part <= array->is_complex; part++)
        ok = s->stored.read(&s->stored, part, s->start, count, s->slab + part * s->size);
    sg_libraries_unlock();
    return ok;
}

static bool read_point(const sg_data_array *array, size_t point, sg_complex *value)
{
    struct sg_array_state *s = array->state;
    const size_t *shape = array->shape, index[] = {point / shape[2] / shape[1],
                                                   point / shape[2] % shape[1], point % shape[2]};
    if ((index[0] < s->first_plane || index[0] >= s->first_plane + s->planes) &&
        !read_slab(array, index[0]))
        return false;
    size_t at = 0;
    for (int d = 0; d < 3; d++) {
        size_t i = d ? index[d] : index[0] - s->first_plane, count = d ? shape[d] : s->planes;
        at += (s->reversed[d] ? count - 1 - i : i) * s->stride[d];
    }
    *value = (sg_complex){s->slab[at], array->is_complex ? s->slab[s->size + at] : 0};
    return (isfinite(value->re) && isfinite(value->im)) ||
           sg_stored_fail(
               &s->stored,
               "a value is missing or not finite, at point (%zu, %zu, %zu) along x, y and z",
               index[0], index[1], index[2]);
}

int sg_array_read(void *array, size_t first, size_t count, sg_complex *values)
{
    struct sg_array_state *s = ((sg_data_array *)array)->state;
    for (size_t i = 0; i < count && !s->failed; i++)
        s->failed = !read_point(array, first + i, &values[i]);
    return s->failed;
}

void sg_array_close(sg_data_array *array)
{
    if (!array)
        return;
    sg_stored_array *stored = &array->state->stored;
    sg_libraries_lock();
    if (stored->close)
        stored->close(stored->file);
    sg_libraries_unlock();
    for (int i = 0; i < SG_MOST_AXES; i++)
        free(stored->axis[i].coordinates);
    free((char *)stored->path);
    free(array->state->slab);
    free(array->state);
    free(array);
}
