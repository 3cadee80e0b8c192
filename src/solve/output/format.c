/* What the formats of --output share. */
#include "solve/output/format.h"

#include "solve/libraries/loader.h"
#include "support/memory.h"

#include <errno.h>
#include <string.h>

#ifndef SG_HDF5_LIBRARY
static bool lacks_hdf5(const char *path)
{
    return sg_library_absent("HDF5", path);
}
const sg_format_kind sg_hdf5_format = {.load = lacks_hdf5};
#endif

#ifndef SG_NETCDF_LIBRARY
static bool lacks_netcdf(const char *path)
{
    return sg_library_absent("NetCDF", path);
}
const sg_format_kind sg_netcdf_format = {.load = lacks_netcdf};
#endif

const sg_format_kind *sg_format_of(const char *path)
{
    static const struct {
        const char *extension;
        const sg_format_kind *format;
    } formats[] = {{".csv", &sg_csv_format},
                   {".h5", &sg_hdf5_format},
                   {".hdf5", &sg_hdf5_format},
                   {".nc", &sg_netcdf_format},
                   {".nc4", &sg_netcdf_format}};
    for (size_t i = 0; i < SG_COUNT(formats); i++)
        if (sg_path_has_extension(path, formats[i].extension))
            return formats[i].format;
    return NULL;
}

void sg_writer_check(sg_writer *writer, bool ok)
{
    if (!ok && !writer->failure)
        writer->failure = strerror(errno ? errno : EIO);
}

bool sg_writer_reserve(sg_writer *writer, size_t more_bytes)
{
    writer->bound += more_bytes;
    sg_writer_check(writer,
                    writer->failure || sg_shared_file_reserve(&writer->file, writer->bound));
    return !writer->failure;
}

bool sg_writer_reserve_final_state(sg_writer *writer, size_t overhead)
{
    const sg_final_state *s = &writer->results->final_state;
    size_t numbers = s->part_count * s->shape[0] * s->shape[1] * s->shape[2] + s->shape[0] +
                     s->shape[1] + s->shape[2];
    size_t bytes = numbers * sizeof(double) + (s->part_count + 3) * overhead;
    return s->values && !writer->failure &&
           sg_shared_file_reserve(&writer->file, writer->bound + bytes) &&
           sg_writer_reserve(writer, bytes);
}
