# What splitsolve writes and reads, as other tools see it.
add_executable(files_driver driver.c ${PROJECT_SOURCE_DIR}/src/solve/world/alone.c)
target_link_libraries(files_driver PRIVATE sg_output sg_data sg_runtime_static m)

# Debian's modules are for Debian's Python, which need not be the first on PATH.
set(XARRAY_PYTHON "" CACHE FILEPATH "A Python with h5py, netCDF4 and xarray, for the tests")
foreach(python python3 /usr/bin/python3)
  if(NOT XARRAY_PYTHON)
    execute_process(COMMAND ${python} -c "import h5py, netCDF4, xarray" RESULT_VARIABLE missing
      OUTPUT_QUIET ERROR_QUIET)
    if(NOT missing)
      set(XARRAY_PYTHON ${python} CACHE FILEPATH "A Python with h5py, netCDF4 and xarray" FORCE)
    endif()
  endif()
endforeach()

if(XARRAY_PYTHON AND SPLITGEN_HAS_HDF5 AND SPLITGEN_HAS_NETCDF)
  foreach(name formats arrays random_arrays restarts pictures full_disk keeping guest)
    add_test(NAME files_${name}
      COMMAND ${XARRAY_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
    set_tests_properties(files_${name} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77
      ENVIRONMENT BUILD_FOLDER=${PROJECT_BINARY_DIR})
  endforeach()

  add_executable(files_host host.c)
  set_target_properties(files_host PROPERTIES POSITION_INDEPENDENT_CODE OFF)
  target_compile_options(files_host PRIVATE -fno-pie)
  target_link_options(files_host PRIVATE -no-pie)
  target_include_directories(files_host PRIVATE ${PROJECT_SOURCE_DIR}/runtime ${FFTW_INCLUDE_DIRS}
    $<TARGET_PROPERTY:splitgen_solve,INTERFACE_INCLUDE_DIRECTORIES>)
  find_package(Threads REQUIRED)
  target_link_libraries(files_host PRIVATE sg_hdf5 ${FFTW_OMP_LIBRARY} ${FFTW_LIBRARY}
    Threads::Threads ${CMAKE_DL_LIBS} m)
  set_property(TEST files_guest APPEND PROPERTY ENVIRONMENT
    SOLVE_LIBRARY=$<TARGET_FILE:splitgen_solve>
    PRIVATE_FFTW=$<AND:$<BOOL:${SPLITGEN_PRIVATE_FFTW}>,$<BOOL:${SPLITGEN_FFTW_EMBEDS}>>)
else()
  message(STATUS "No HDF5, NetCDF or xarray: the files of splitsolve will not be tested")
endif()
