/* The part of HDF5 that we call, as in h5.H5Fclose(file). */
#ifndef SG_SOLVE_LIBRARIES_HDF5_H
#define SG_SOLVE_LIBRARIES_HDF5_H

#include "solve/libraries/loader.h"

#include <hdf5.h>

/* clang-format off */
#define SG_HDF5_NAMES(X) \
    X(H5open) X(H5Fcreate) X(H5Fopen) X(H5Fclose) X(H5Gcreate2) X(H5Oopen) X(H5Oclose) \
    X(H5Iget_type) X(H5Iget_name) X(H5Lvisit) X(H5Rdereference2) X(H5Zfilter_avail) \
    X(H5Aopen_by_name) X(H5Aclose) X(H5Aread) X(H5Aget_space) X(H5Aget_type) X(H5Dcreate2) \
    X(H5Dread) X(H5Dwrite) X(H5Dget_offset) X(H5Dget_space) X(H5Dget_type) X(H5Dget_create_plist) \
    X(H5Dvlen_reclaim) X(H5Screate_simple) X(H5Sclose) X(H5Sget_simple_extent_dims) \
    X(H5Sget_simple_extent_npoints) X(H5Sselect_hyperslab) X(H5Pcreate) X(H5Pclose) \
    X(H5Pset_alloc_time) X(H5Pset_fill_time) X(H5Pget_fill_time) X(H5Pget_nfilters) \
    X(H5Pget_filter2) X(H5Pset_create_intermediate_group) X(H5Tcopy) X(H5Tcreate) \
    X(H5Tvlen_create) X(H5Tinsert) X(H5Tclose) X(H5Tset_size) X(H5Tget_size) X(H5Tget_sign) \
    X(H5Tset_cset) X(H5Tget_class) X(H5Tis_variable_str) X(H5Tget_member_index) X(H5T_C_S1_g) \
    X(H5T_NATIVE_DOUBLE_g) X(H5T_NATIVE_INT_g) X(H5T_STD_REF_OBJ_g) \
    X(H5P_CLS_DATASET_CREATE_ID_g) X(H5P_CLS_LINK_CREATE_ID_g) X(H5Aexists_by_name)
/* clang-format on */

typedef struct {
    SG_HDF5_NAMES(SG_POINTER_TO)
} sg_hdf5_calls;

/* HDF5's own macros for these call the library directly. */
enum { SG_H5F_READ_ONLY = 0, SG_H5F_TRUNCATE = 2 };

extern sg_hdf5_calls h5;

/* Fills in `h5`, or reports why `file` cannot be used. */
bool sg_hdf5_load(const char *file);

#endif
