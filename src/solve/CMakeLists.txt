find_package(OpenMP REQUIRED COMPONENTS C)
if(TARGET splitgen_mpi)
  find_package(MPI REQUIRED COMPONENTS C)
endif()

add_subdirectory(libraries)
add_subdirectory(data)
add_subdirectory(output)

# Reading a problem file, which the benchmarks do too.
add_library(sg_input STATIC memory.c messages.c
  input/arrays.c input/boundary.c input/corners.c input/description.c input/equation.c
  input/fingerprint.c input/formulas.c input/functions.c input/given.c input/initial.c input/input.c
  input/operators.c input/overrides.c input/random.c input/shown.c input/statements.c input/tables.c
  input/terms.c input/times.c input/tokens.c input/trace.c input/values.c)
splitgen_embed(sg_input sg_trace_lua input/trace.lua)
target_link_libraries(sg_input PUBLIC sg_common sg_data sg_numbers)
target_include_directories(sg_input PUBLIC ${PROJECT_SOURCE_DIR}/runtime)

# All of splitsolve but its command line. A program adds a world and a runtime.
add_library(sg_solve STATIC delivery.c final_state.c member.c members.c options.c preview.c run.c
  scheme.c solve.c summary.c sweep.c checkpoint/archive.c checkpoint/checkpoint.c checkpoint/format1.c)
target_link_libraries(sg_solve PUBLIC sg_input sg_output sg_catalogue sg_libraries
  PRIVATE OpenMP::OpenMP_C ${CMAKE_DL_LIBS})
target_include_directories(sg_solve PUBLIC
  $<TARGET_PROPERTY:splitgen_generator,INTERFACE_INCLUDE_DIRECTORIES>)
file(RELATIVE_PATH libraries_from_programs
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_property(SOURCE scheme.c PROPERTY COMPILE_DEFINITIONS
  SG_LIBRARIES_FROM_PROGRAMS="${libraries_from_programs}"
  SG_GENERATOR_LIBRARY="$<TARGET_SONAME_FILE_NAME:splitgen_generator>")
add_dependencies(sg_solve splitgen_generator)

# The runtime is linked in, since each shared library adds to the time that a start takes.
add_executable(splitsolve main.c world/alone.c)
target_link_libraries(splitsolve PRIVATE sg_solve sg_runtime_static)
if(TARGET splitgen_mpi)
  add_executable(splitsolve-mpi main.c world/mpi.c)
  target_link_libraries(splitsolve-mpi PRIVATE sg_solve splitgen_mpi OpenMP::OpenMP_C)
endif()
