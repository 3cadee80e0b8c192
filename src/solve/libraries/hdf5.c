/* Loads HDF5. */
#include "solve/libraries/hdf5.h"

#include "support/memory.h"

sg_hdf5_calls h5;

#define ENTRY(name) SG_SYMBOL(h5, name),

static void start(const sg_library *library)
{
    (void)library;
    h5.H5open();
}

bool sg_hdf5_load(const char *file)
{
    static const sg_symbol symbols[] = {SG_HDF5_NAMES(ENTRY)};
    static const sg_file_library library = {SG_HDF5_LIBRARY, symbols, SG_COUNT(symbols), start};
    return sg_library_load(&library, file);
}
