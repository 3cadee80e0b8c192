/* NetCDF's classic formats, which have no groups. */
#include "solve/libraries/netcdf.h"

#include "solve/data/container.h"
#include "support/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    sg_container base;
    int descriptor, file;
} dataset;

static void close_netcdf(sg_container *c)
{
    dataset *d = (dataset *)c;
    if (d->file >= 0)
        nc.nc_close(d->file);
    if (d->descriptor >= 0)
        close(d->descriptor);
}

static sg_attribute attribute_of(const sg_container *c, const sg_variable *v, const char *name)
{
    int file = ((const dataset *)c)->file;
    sg_attribute a = {0};
    nc_type type;
    size_t length;
    if (nc.nc_inq_att(file, v->number, name, &type, &length))
        return a;
    a.is_floating = type == NC_FLOAT || type == NC_DOUBLE;
    if (type == NC_CHAR && length < sizeof a.text)
        nc.nc_get_att_text(file, v->number, name, a.text);
    else if (type != NC_CHAR && (length > SG_MOST_ATTRIBUTE_VALUES ||
                                 !nc.nc_get_att_double(file, v->number, name, a.values)))
        a.count = length;
    return a;
}

static bool read_netcdf(const sg_stored_array *array, const sg_variable *v, int part,
                        const size_t *start, const size_t *count, double *values)
{
    (void)part;
    int status = nc.nc_get_vara_double(((const dataset *)array->file)->file, v->number, start,
                                       count, values);
    return !status || sg_stored_fail(array, "%s", nc.nc_strerror(status));
}

static size_t size_of(const dataset *d, nc_type type)
{
    size_t size = 0;
    nc.nc_inq_type(d->file, type, NULL, &size);
    return size;
}

/* Lists it, and gives the bytes of its values. */
static double add_variable(dataset *d, int number)
{
    static const sg_number_kind kinds[] = {
        [NC_BYTE] = SG_SIGNED,    [NC_SHORT] = SG_SIGNED,    [NC_INT] = SG_SIGNED,
        [NC_INT64] = SG_SIGNED,   [NC_UBYTE] = SG_UNSIGNED,  [NC_USHORT] = SG_UNSIGNED,
        [NC_UINT] = SG_UNSIGNED,  [NC_UINT64] = SG_UNSIGNED, [NC_FLOAT] = SG_FLOATING,
        [NC_DOUBLE] = SG_FLOATING};
    char name[NC_MAX_NAME + 1] = "";
    int rank = 0, dimensions[NC_MAX_VAR_DIMS];
    nc_type type = NC_NAT;
    nc.nc_inq_var(d->file, number, name, &type, &rank, dimensions, NULL);
    sg_variable *v = SG_APPEND(d->base.variables, d->base.count);
    *v = (sg_variable){sg_strdup(name), .bits = 8 * (int)size_of(d, type), .is_prefilled = true,
                       .time = NAN, .number = number};
    if (rank > SG_MOST_AXES || (size_t)type >= SG_COUNT(kinds))
        return 0;
    double bytes = (double)size_of(d, type);
    for (v->kind = kinds[type]; v->rank < rank; v->rank++) {
        nc.nc_inq_dim(d->file, dimensions[v->rank], name, &v->shape[v->rank]);
        v->dimension[v->rank] = sg_strdup(name);
        bytes *= (double)v->shape[v->rank];
    }
    return bytes;
}

static size_t padded(size_t bytes)
{
    return (bytes + 3) / 4 * 4;
}

/* In the header, a list is a tag and a count, and a name is a count and its letters. A count takes
 * `word` bytes. */
static size_t bytes_of_attributes(const dataset *d, int number, int count, size_t word)
{
    size_t bytes = 4 + word;
    for (int i = 0; i < count; i++) {
        char name[NC_MAX_NAME + 1] = "";
        nc_type type = NC_NAT;
        size_t length = 0;
        nc.nc_inq_attname(d->file, number, i, name);
        nc.nc_inq_att(d->file, number, name, &type, &length);
        bytes += word + padded(strlen(name)) + 4 + word + padded(length * size_of(d, type));
    }
    return bytes;
}

static size_t bytes_of_header(const dataset *d, int format)
{
    size_t word = format == NC_FORMAT_CDF5 ? 8 : 4, offset = format == NC_FORMAT_CLASSIC ? 4 : 8;
    int dimensions = 0, variables = 0, attributes = 0, rank = 0;
    char name[NC_MAX_NAME + 1] = "";
    nc.nc_inq(d->file, &dimensions, &variables, &attributes, NULL);
    size_t bytes = 3 * (4 + word) + bytes_of_attributes(d, NC_GLOBAL, attributes, word);
    for (int i = 0; i < dimensions && !nc.nc_inq_dim(d->file, i, name, NULL); i++)
        bytes += 2 * word + padded(strlen(name));
    for (int i = 0;
         i < variables && !nc.nc_inq_var(d->file, i, name, NULL, &rank, NULL, &attributes); i++)
        bytes += (3 + (size_t)rank) * word + padded(strlen(name)) +
                 bytes_of_attributes(d, i, attributes, word) + 4 + offset;
    return bytes;
}

bool sg_stored_netcdf(sg_stored_array *array)
{
    if (!sg_netcdf_load(array->path))
        return false;
    dataset *d = sg_alloc(1, sizeof *d);
    *d = (dataset){
        {.is_netcdf = true, .attribute = attribute_of, .read = read_netcdf, .close = close_netcdf},
        open(array->path, O_RDONLY | O_CLOEXEC),
        -1};
    sg_container_attach(array, &d->base);
    if (d->descriptor < 0)
        return sg_stored_fail(array, "%s", strerror(errno));
    int status = nc.nc_open(sg_netcdf_name_of(d->descriptor).text, NC_NOWRITE, &d->file), count = 0,
        format = 0;
    if (status)
        return d->file = -1, sg_stored_fail(array, "%s", nc.nc_strerror(status));
    nc.nc_inq(d->file, NULL, &count, NULL, NULL);
    nc.nc_inq_format(d->file, &format);
    double bytes = 0;
    for (int number = 0; number < count; number++)
        bytes += add_variable(d, number);
    /* NetCDF would read zeros past the end. */
    if (format != NC_FORMAT_NETCDF4 && format != NC_FORMAT_NETCDF4_CLASSIC &&
        (double)lseek(d->descriptor, 0, SEEK_END) < bytes + (double)bytes_of_header(d, format))
        return sg_stored_fail(array, "it is too short for its variables, as if it was cut off");
    return sg_container_choose(array);
}
