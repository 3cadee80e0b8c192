# These use splitgen as another project would, from a scratch folder outside the checkout.

if(SPLITGEN_INSTALL)
  foreach(name moved add_schemes sundials deb fetch libraries pip)
    add_test(NAME install_${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.sh
      ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR} "${sundials_prefix}" ${SPLITGEN_SYSTEM_PYTHON})
    set_tests_properties(install_${name} PROPERTIES
      LABELS unsanitized SKIP_RETURN_CODE 77 TIMEOUT 600)
  endforeach()
endif()

# The examples are also compiled here, for this project's warnings and for the linter.
function(compile_example name source)
  add_library(example_${name} OBJECT ${PROJECT_SOURCE_DIR}/examples/${name}/${source})
  target_link_libraries(example_${name} PRIVATE splitgen::headers)
  splitgen_add_schemes(example_${name} ${ARGN})
endfunction()

compile_example(nbody nbody.c blanes_moan_srkn11b)
compile_example(spin_chain spin_chain.c blanes_moan_s10 ANY_OPERATORS)
compile_example(burgers burgers.c rc4)
if(SPLITTING_STEP_INCLUDE_DIR)
  compile_example(sundials splitting_step.c ext6 EMIT sundials)
  target_include_directories(example_sundials SYSTEM PRIVATE ${SPLITTING_STEP_INCLUDE_DIR})
endif()

enable_language(CXX)
compile_example(gross_pitaevskii gross_pitaevskii.cpp omelyan_pefrl rc4)
target_link_libraries(example_gross_pitaevskii PRIVATE sg_fftw)
splitgen_use_cxx(example_gross_pitaevskii)

add_test(NAME setup COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_setup.sh)
