# The readers of data files stand alone, so that they can be fuzzed. A program adds a runtime.
add_library(sg_data STATIC cell.c column.c curve.c headings.c numeral.c roles.c spline.c table.c
  array.c axes.c container.c conventions.c coordinates.c newton.c placement.c resample.c stored.c
  stored_npy.c stored_table.c $<$<BOOL:${SPLITGEN_HAS_HDF5}>:container_hdf5.c>
  $<$<BOOL:${SPLITGEN_HAS_NETCDF}>:container_netcdf.c>)
target_include_directories(sg_data PUBLIC ../.. ${PROJECT_SOURCE_DIR}/runtime/include)
target_link_libraries(sg_data PUBLIC sg_support m PRIVATE sg_libraries)
