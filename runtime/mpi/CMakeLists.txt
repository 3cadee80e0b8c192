option(SPLITGEN_MPI "Build libsplitgen_mpi and splitsolve-mpi, if MPI and fftw3_mpi are there" ON)
if(SPLITGEN_MPI)
  find_package(MPI COMPONENTS C)
  find_library(FFTW_MPI_LIBRARY fftw3_mpi HINTS ${FFTW_LIBRARY_DIRS})
endif()
if(NOT (SPLITGEN_MPI AND MPI_C_FOUND AND FFTW_MPI_LIBRARY))
  message(STATUS "No MPI, or no fftw3_mpi: libsplitgen_mpi and splitsolve-mpi will not be built")
  return()
endif()

# It holds the whole runtime, whose insides it needs and libsplitgen does not export. The archive
# of fftw3_mpi cannot go into a shared library, so the shared FFTW comes first, and is the one used.
add_library(splitgen_mpi SHARED ranks.c slabs.c)
target_link_libraries(splitgen_mpi PUBLIC $<BUILD_INTERFACE:MPI::MPI_C>
  PRIVATE ${FFTW_MPI_LIBRARY} ${FFTW_OMP_LIBRARY} ${FFTW_LIBRARY}
  $<BUILD_INTERFACE:sg_runtime_objects>)
target_include_directories(splitgen_mpi INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/../include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(splitgen_mpi PRIVATE LINKER:-z,nodelete
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/../exports.map LINKER:-Bsymbolic-functions)
set_target_properties(splitgen_mpi PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
