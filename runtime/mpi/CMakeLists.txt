option(SPLITGEN_MPI "Build libsplitgen_mpi and splitsolve-mpi, if MPI is there" ON)
if(SPLITGEN_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(NOT (SPLITGEN_MPI AND MPI_C_FOUND))
  message(STATUS "No MPI: libsplitgen_mpi and splitsolve-mpi will not be built")
  return()
endif()

# It holds the whole runtime, whose insides it needs and libsplitgen does not export.
add_library(splitgen_mpi SHARED ranks.c slabs.c)
target_link_libraries(splitgen_mpi PUBLIC $<BUILD_INTERFACE:MPI::MPI_C>
  PRIVATE $<BUILD_INTERFACE:sg_runtime_objects>)
target_include_directories(splitgen_mpi INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/../include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(splitgen_mpi PRIVATE LINKER:-z,nodelete
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/../exports.map LINKER:-Bsymbolic-functions)
set_target_properties(splitgen_mpi PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
