/* Loads NetCDF. */
#include "solve/libraries/netcdf.h"

#include "support/memory.h"

#include <stdio.h>

sg_netcdf_calls nc;

#define ENTRY(name) SG_SYMBOL(nc, name),

/* As it starts, NetCDF silences HDF5, once only. A host that uses NetCDF relies on that, so for
 * such a host it must happen before we note the printer that is to be put back. */
static void start(const sg_library *library)
{
    if (library->is_linked)
        nc.nc_initialize();
}

bool sg_netcdf_load(const char *file)
{
    static const sg_symbol symbols[] = {SG_NETCDF_NAMES(ENTRY)};
    static const sg_file_library library = {SG_NETCDF_LIBRARY, symbols, SG_COUNT(symbols), start};
    return sg_library_load(&library, file);
}

sg_netcdf_name sg_netcdf_name_of(int descriptor)
{
    sg_netcdf_name name;
    snprintf(name.text, sizeof name.text, "/dev/fd/%d", descriptor);
    return name;
}
