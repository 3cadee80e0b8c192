/* Tells a file's format by its content, and opens the array in it. */
#include "solve/data/stored.h"

#include "solve/libraries/loader.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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

#ifndef SG_NETCDF_LIBRARY
bool sg_stored_netcdf(sg_stored_array *array)
{
    return sg_library_absent("NetCDF", array->path);
}
#endif

/* NetCDF can read most HDF5 files. */
#ifndef SG_HDF5_LIBRARY
bool sg_stored_hdf5(sg_stored_array *array)
{
#ifdef SG_NETCDF_LIBRARY
    return sg_stored_netcdf(array);
#else
    return sg_library_absent("HDF5", array->path);
#endif
}
#endif

static bool refuse_archive(sg_stored_array *array)
{
    return sg_stored_fail(
        array,
        "it is a zip archive, such as numpy.savez writes; save the one array with numpy.save");
}

static bool has_at(int file, off_t offset, const char *signature)
{
    char found[8];
    size_t length = strlen(signature);
    return pread(file, found, length, offset) == (ssize_t)length &&
           memcmp(found, signature, length) == 0;
}

typedef bool opener(sg_stored_array *);

static opener *opener_of(const char *path)
{
    static const struct {
        const char *signature;
        opener *open;
    } formats[] = {{"\x93NUMPY", sg_stored_npy},
                   {"CDF\1", sg_stored_netcdf},
                   {"CDF\2", sg_stored_netcdf},
                   {"CDF\5", sg_stored_netcdf},
                   {"PK\3\4", refuse_archive}};
    struct stat about; /* a pipe or a terminal could keep us waiting for ever */
    int file =
        stat(path, &about) == 0 && S_ISREG(about.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return sg_stored_table;
    opener *found = sg_stored_table;
    for (size_t i = 0; i < SG_COUNT(formats); i++)
        found = has_at(file, 0, formats[i].signature) ? formats[i].open : found;
    /* HDF5 may follow a block of the user's, as it does in MATLAB's files. */
    for (off_t at = 0; found == sg_stored_table && at < about.st_size; at = at ? 2 * at : 512)
        found = has_at(file, at, "\x89HDF\r\n\x1A\n") ? sg_stored_hdf5 : found;
    close(file);
    return found;
}

bool sg_is_binary_file(const char *path)
{
    return opener_of(path) != sg_stored_table;
}

bool sg_stored_open(sg_stored_array *array, const char *path, const sg_array_request *request)
{
    *array = (sg_stored_array){sg_strdup(path), request, .time = NAN, .seconds = 1};
    struct stat about;
    if (stat(path, &about) != 0)
        return sg_stored_fail(array, "%s", strerror(errno));
    if (!S_ISREG(about.st_mode))
        return sg_stored_fail(array, "it is not a plain file");
    sg_libraries_lock();
    bool ok = opener_of(path)(array);
    sg_libraries_unlock();
    return ok;
}

bool sg_stored_read(sg_stored_array *array, int part, const size_t *start, const size_t *count,
                    double *values)
{
    sg_libraries_lock();
    bool ok = array->read(array, part, start, count, values);
    sg_libraries_unlock();
    return ok;
}

void sg_stored_close(sg_stored_array *array)
{
    sg_libraries_lock();
    if (array->close)
        array->close(array->file);
    sg_libraries_unlock();
    for (int i = 0; i < SG_MOST_AXES; i++)
        free(array->axis[i].coordinates);
    free((char *)array->path);
}

typedef struct {
    const double *values;
    size_t width;
    void *owned;
} memory;

static bool read_memory(sg_stored_array *a, int part, const size_t *start, const size_t *count,
                        double *values)
{
    const memory *m = a->file;
    size_t total = 1;
    for (int i = 0; i < a->rank; i++)
        total *= count[i];
    for (size_t k = 0; k < total; k++) {
        size_t at = 0, stride = 1, rest = k;
        for (int i = a->rank; i-- > 0; rest /= count[i], stride *= a->axis[i].length)
            at += (start[i] + rest % count[i]) * stride;
        values[k] = m->values[at * m->width + (size_t)part];
    }
    return true;
}

static void close_memory(void *file)
{
    free(((memory *)file)->owned);
    free(file);
}

void sg_stored_in_memory(sg_stored_array *array, const double *values, size_t width, void *owned)
{
    memory *m = array->file = sg_alloc(1, sizeof *m);
    *m = (memory){values, width, owned};
    array->read = read_memory, array->close = close_memory;
}

void sg_stored_borrow(sg_stored_array *array, const sg_lent_array *lent)
{
    *array = (sg_stored_array){sg_strdup(lent->name), .rank = lent->rank,
                               .is_complex = lent->is_complex, .time = NAN, .seconds = 1};
    for (int i = 0; i < lent->rank; i++) {
        sg_stored_axis *axis = &array->axis[i];
        size_t length = axis->length = lent->shape[i];
        snprintf(axis->name, sizeof axis->name, "%s",
                 lent->axis_names[i] ? lent->axis_names[i] : (char[]){(char)('x' + i), '\0'});
        axis->direction = sg_direction_named(axis->name, true);
        if (lent->coordinates[i])
            axis->coordinates = memcpy(sg_alloc(length, sizeof(double)), lent->coordinates[i],
                                       length * sizeof(double));
    }
    sg_stored_in_memory(array, lent->values, lent->is_complex ? 2 : 1, NULL);
}
