# It calls the world, which each program supplies.
add_library(sg_output STATIC csv.c destinations.c figure.c format.c gather.c panel.c picture.c
  progress.c quantity.c record.c results.c shared_file.c shown.c xdmf.c
  $<$<BOOL:${SPLITGEN_HAS_HDF5}>:hdf5.c> $<$<BOOL:${SPLITGEN_HAS_NETCDF}>:netcdf.c>)
target_link_libraries(sg_output PUBLIC sg_common PRIVATE sg_libraries m)
