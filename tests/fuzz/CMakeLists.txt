# Each parser has an entry point NAME.c. The tests replay inputs/NAME, and `make fuzz` starts from it.
add_custom_target(fuzz)

function(splitgen_fuzzer name)
  set(inputs ${CMAKE_CURRENT_SOURCE_DIR}/inputs/${name})
  add_executable(fuzz_${name} ${name}.c)
  target_link_libraries(fuzz_${name} PRIVATE ${ARGN})
  if(NOT SPLITGEN_FUZZ_SECONDS)
    target_sources(fuzz_${name} PRIVATE replay.c)
    target_link_libraries(fuzz_${name} PRIVATE test_helpers)
    add_test(NAME fuzz_${name} COMMAND fuzz_${name} ${inputs})
    return()
  endif()
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${name})
  add_custom_target(run_fuzz_${name} COMMENT "Fuzzing ${name}" VERBATIM
    COMMAND fuzz_${name} -max_total_time=${SPLITGEN_FUZZ_SECONDS} -timeout=5 -max_len=6000
      -verbosity=0 -print_final_stats=1 -close_fd_mask=2 -artifact_prefix=${inputs}/
      ${name} ${inputs})
  add_dependencies(fuzz run_fuzz_${name})
endfunction()

splitgen_fuzzer(expression sg_generator)
splitgen_fuzzer(bracket sg_generator)
splitgen_fuzzer(matrix sg_generator)
target_sources(fuzz_matrix PRIVATE ${PROJECT_SOURCE_DIR}/gen/cli/matrix_file.c)
splitgen_fuzzer(pauli sg_generator)
if(TARGET sg_data)
  splitgen_fuzzer(formula sg_runtime_objects sg_support)
  splitgen_fuzzer(data sg_data)
  splitgen_fuzzer(array sg_data sg_runtime_static m)
endif()
