find_package(Threads REQUIRED)

add_library(runtime_fixtures STATIC fixtures.c)
target_include_directories(runtime_fixtures PUBLIC .
  $<TARGET_PROPERTY:sg_runtime_objects,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(runtime_fixtures PUBLIC sg_catalogue test_helpers)

foreach(name control driver forcing normals reading series simulation spectral study threads transforms walls)
  splitgen_test(${name} runtime_fixtures sg_runtime_objects Threads::Threads)
endforeach()

splitgen_test(allocation runtime_fixtures sg_runtime_objects)
target_link_options(test_allocation PRIVATE LINKER:--wrap=calloc)

add_test(NAME layers
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_layers.sh ${PROJECT_SOURCE_DIR}/runtime)
add_test(NAME symbols
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_symbols.sh $<TARGET_FILE:splitgen_runtime>
    $<TARGET_FILE:sg_runtime_static>)
set_tests_properties(symbols PROPERTIES LABELS unsanitized)

# Clang builds the vector code in its own way, so one run of each kind of grid goes through it.
find_program(CLANG clang)
if(CLANG)
  add_test(NAME clang COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_clang.sh ${CLANG} ${PROJECT_SOURCE_DIR})
  set_tests_properties(clang PROPERTIES LABELS unsanitized)
endif()

# ThreadSanitizer goes with no other, and needs its own copy of the runtime.
if(NOT SPLITGEN_SANITIZE)
  find_package(OpenMP REQUIRED COMPONENTS C)
  get_target_property(runtime_sources sg_runtime_objects SOURCES)
  list(FILTER runtime_sources EXCLUDE REGEX "\\.h$")
  list(TRANSFORM runtime_sources PREPEND ${PROJECT_SOURCE_DIR}/runtime/ REGEX "^[^/]")
  add_executable(test_races test_threads.c ${runtime_sources})
  add_dependencies(test_races sg_runtime_objects)
  target_compile_options(test_races PRIVATE -fsanitize=thread -O1 -g1
    $<$<C_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>)
  target_link_options(test_races PRIVATE -fsanitize=thread)
  target_link_libraries(test_races PRIVATE runtime_fixtures sg_vector_lanes sg_fftw
    OpenMP::OpenMP_C Threads::Threads)
  # It cannot map its memory under the widest address randomisation of recent kernels.
  add_test(NAME races COMMAND sh -c
    "setarch -R true && exec setarch -R \"$0\"; exec \"$0\"" $<TARGET_FILE:test_races>)
endif()
