add_library(target_fixtures STATIC fixtures.c)
target_link_libraries(target_fixtures PUBLIC test_helpers)
add_dependencies(target_fixtures splitgen)

splitgen_test(steppers target_fixtures)
target_compile_definitions(test_steppers PRIVATE SUNDIALS_PREFIX="${sundials_prefix}")
splitgen_test(rotations target_fixtures)
splitgen_test(time_carriers target_fixtures)
splitgen_test(tables target_fixtures PkgConfig::JANSSON)
splitgen_test(words target_fixtures PkgConfig::JANSSON)
splitgen_test(bench_command target_fixtures)
add_dependencies(test_bench_command splitgen_bench)
# Nearly all of their time is the compilers'.
set_tests_properties(steppers rotations time_carriers PROPERTIES LABELS unsanitized)

foreach(name cpp nests numba)
  add_test(NAME ${name} COMMAND ${SPLITGEN_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
  set_tests_properties(${name} PROPERTIES LABELS unsanitized TIMEOUT 600
    ENVIRONMENT PROGRAMS=${PROJECT_BINARY_DIR}/bin)
endforeach()
