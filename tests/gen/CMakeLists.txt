add_library(gen_fixtures STATIC fixtures.c)
target_link_libraries(gen_fixtures PUBLIC test_helpers sg_generator)
add_library(gen_matrices STATIC matrices.c)
target_link_libraries(gen_matrices PUBLIC test_helpers)
target_include_directories(gen_matrices PUBLIC ${PROJECT_SOURCE_DIR}/runtime/include)

foreach(name algebra bad_files claims commands design design_kinds expression faults file_limits inexact kinds nested
    published refine refusals search)
  splitgen_test(${name} gen_fixtures)
endforeach()
splitgen_test(catalogue gen_fixtures)
splitgen_test(generated gen_fixtures gen_matrices sg_catalogue)
splitgen_test(random_schemes gen_fixtures gen_matrices ${CMAKE_DL_LIBS})
target_compile_definitions(test_random_schemes PRIVATE C_COMPILER="${CMAKE_C_COMPILER}")

# These lean on real limits of time and memory, which the sanitizers change.
set_tests_properties(file_limits faults PROPERTIES LABELS unsanitized)
# These repeat over many schemes what other tests do once, and take minutes under the sanitizers.
set_tests_properties(design published random_schemes PROPERTIES LABELS unsanitized)

add_test(NAME make_schemes
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_make_schemes.sh ${PROJECT_SOURCE_DIR})
set_tests_properties(make_schemes PROPERTIES LABELS unsanitized TIMEOUT 600)

splitgen_test(analysis gen_fixtures)
splitgen_test(own_matrices gen_fixtures)
add_dependencies(test_own_matrices splitgen_solve)
splitgen_test(journal_table gen_fixtures)
# The system's Python is the one that has the packages of `make setup`.
find_program(SPLITGEN_SYSTEM_PYTHON python3 HINTS /usr/bin REQUIRED)
add_test(NAME analysis_reference COMMAND ${SPLITGEN_SYSTEM_PYTHON}
  ${CMAKE_CURRENT_SOURCE_DIR}/analysis_reference.py $<TARGET_FILE:splitgen>)
foreach(name records records_in_real_codes)
  add_test(NAME ${name} COMMAND ${SPLITGEN_SYSTEM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}.py
    $<TARGET_FILE:splitgen>)
  # Nearly all of its time is NumPy's, on matrices too small for threads.
  set_tests_properties(${name} PROPERTIES LABELS unsanitized ENVIRONMENT OPENBLAS_NUM_THREADS=1)
endforeach()

add_test(NAME real_codes COMMAND ${SPLITGEN_SYSTEM_PYTHON} -B
  ${CMAKE_CURRENT_SOURCE_DIR}/real_codes.py)
# A sanitized library cannot be loaded into a plain Python.
set_tests_properties(real_codes PROPERTIES LABELS unsanitized
  ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;OPENBLAS_NUM_THREADS=1")
foreach(name pauli rank)
  add_test(NAME ${name} COMMAND ${SPLITGEN_SYSTEM_PYTHON} -B -m unittest test_${name}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS unsanitized TIMEOUT 600 ENVIRONMENT
    "PYTHONPATH=${PROJECT_BINARY_DIR}/python;PROGRAMS=${PROJECT_BINARY_DIR}/bin;OPENBLAS_NUM_THREADS=1")
endforeach()
