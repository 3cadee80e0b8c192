/* HDF5 and NetCDF, which are loaded when a file first needs them. */
#ifndef SG_SOLVE_LIBRARIES_LOADER_H
#define SG_SOLVE_LIBRARIES_LOADER_H

#include "core/loader.h"

typedef struct {
    const char *path; /* where the build found it; its name alone is tried next */
    const sg_symbol *symbols;
    size_t count;
    void (*start)(const sg_library *library); /* once it is loaded; or NULL */
} sg_file_library;

/* Loads the library for the sake of `file`, or reports why not. */
bool sg_library_load(const sg_file_library *library, const char *file);

/* Reports that this build was made without the library of this name, and gives false. */
bool sg_library_absent(const char *name, const char *file);

/* Neither library lets two threads in at once, as those of a sweep or of a host program might be.
 * So all calls of either stand between these two, where HDF5 also prints none of its errors. */
void sg_libraries_lock(void);
void sg_libraries_unlock(void);

/* For a program that has no HDF5 files but ours. HDF5 then skips its cleanup at exit, which can
 * crash on a file that it failed to close. */
void sg_libraries_skip_cleanup(void);

#endif
