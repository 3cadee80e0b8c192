add_library(solving STATIC solving.c)
target_include_directories(solving PUBLIC .)
target_link_libraries(solving PUBLIC test_helpers)
target_compile_definitions(solving PUBLIC RANKS=$<TARGET_EXISTS:splitsolve-mpi>)
add_dependencies(solving splitsolve)
if(TARGET splitsolve-mpi)
  add_dependencies(solving splitsolve-mpi)
endif()

splitgen_test(solve_exactly solving)
splitgen_test(solve_accuracy solving)
splitgen_test(solve_refusals solving)
splitgen_test(solve_data solving sg_data)
splitgen_test(solve_files solving)
splitgen_test(solve_sweeps solving sg_solve)
target_sources(test_solve_sweeps PRIVATE ${PROJECT_SOURCE_DIR}/src/solve/world/alone.c)
splitgen_test(solve_checkpoints solving)

splitgen_test(solve_ranks solving)
target_compile_definitions(test_solve_ranks PRIVATE HDF5=$<BOOL:${SPLITGEN_HAS_HDF5}>)
if(SPLITGEN_HAS_HDF5)
  target_link_libraries(test_solve_ranks PRIVATE sg_hdf5)
endif()
if(TARGET splitgen_mpi)
  find_package(MPI REQUIRED COMPONENTS C)
  add_executable(cluster_program cluster_program.c)
  target_link_libraries(cluster_program PRIVATE splitgen_mpi m)
  add_dependencies(test_solve_ranks cluster_program)
endif()

# The sanitizers get a sample of these two, by parts of the tests' names.
if(SPLITGEN_SANITIZE)
  set(sample_of_shocks -k dam -k sod -k shore -k open -k walls -k detonation -k refusals)
  set(sample_of_fronts -k layer -k checkpoint -k fisher -k richards -k steady -k refused)
endif()
foreach(name examples equations walls traps narrow switches watching long_runs checks contract textbook growth windows readings domains
    conditions constraints flows ground_states steady stiff fronts shocks kinetic noise samples)
  add_test(NAME solve_${name}
    COMMAND ${SPLITGEN_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py ${sample_of_${name}})
  set_tests_properties(solve_${name} PROPERTIES TIMEOUT 600
    ENVIRONMENT "BUILD_FOLDER=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/files")
endforeach()
# These would take minutes each under the sanitizers.
set_tests_properties(solve_examples solve_traps solve_long_runs solve_contract solve_textbook
  PROPERTIES LABELS unsanitized)

# In 2D and 3D the race's grids are large, so those are left to `make bench`.
add_test(NAME solve_presets COMMAND periodic_race --agree 1d_ 2d_sh 3d_gl navier_stokes)
set_tests_properties(solve_presets PROPERTIES LABELS unsanitized)

add_custom_target(contract DEPENDS splitsolve USES_TERMINAL
  COMMAND ${CMAKE_COMMAND} -E env BUILD_FOLDER=${PROJECT_BINARY_DIR}
    PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/files
    ${SPLITGEN_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_contract.py 2000
  COMMAND ${CMAKE_COMMAND} -E env BUILD_FOLDER=${PROJECT_BINARY_DIR}
    PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/files
    ${SPLITGEN_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_textbook.py 2000)
