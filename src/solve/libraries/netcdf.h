/* The part of NetCDF that we call, as in nc.nc_close(file). */
#ifndef SG_SOLVE_LIBRARIES_NETCDF_H
#define SG_SOLVE_LIBRARIES_NETCDF_H

#include "solve/libraries/loader.h"

#include <netcdf.h>

/* clang-format off */
#define SG_NETCDF_NAMES(X) \
    X(nc_initialize) X(nc_create) X(nc_open) X(nc_sync) X(nc_close) X(nc_strerror) \
    X(nc_def_grp) X(nc_def_dim) X(nc_def_var) X(nc_def_var_chunking) X(nc_def_var_fill) \
    X(nc_set_var_chunk_cache) X(nc_put_att_text) X(nc_put_vara_double) X(nc_inq) \
    X(nc_inq_format) X(nc_inq_type) X(nc_inq_varid) X(nc_inq_var) X(nc_inq_dim) X(nc_inq_att) \
    X(nc_inq_attname) X(nc_get_att_text) X(nc_get_att_double) X(nc_get_vara_double)
/* clang-format on */

typedef struct {
    SG_NETCDF_NAMES(SG_POINTER_TO)
} sg_netcdf_calls;

extern sg_netcdf_calls nc;

/* Fills in `nc`, or reports why `file` cannot be used. */
bool sg_netcdf_load(const char *file);

/* NetCDF takes some names for URLs, and changes others. This gives one that means the open file. */
typedef struct {
    char text[32];
} sg_netcdf_name;
sg_netcdf_name sg_netcdf_name_of(int descriptor);

#endif
