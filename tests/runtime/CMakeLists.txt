find_package(Threads REQUIRED)

add_library(runtime_fixtures STATIC fixtures.c)
target_include_directories(runtime_fixtures PUBLIC .
  $<TARGET_PROPERTY:splitgen_runtime,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(runtime_fixtures PUBLIC sg_catalogue test_helpers)

foreach(name control driver lookout series spectral threads walls)
  splitgen_test(${name} runtime_fixtures splitgen_runtime Threads::Threads)
endforeach()

splitgen_test(allocation runtime_fixtures sg_runtime_objects)
target_link_options(test_allocation PRIVATE LINKER:--wrap=calloc)

add_test(NAME symbols
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_symbols.sh $<TARGET_FILE:splitgen_runtime>)
set_tests_properties(symbols PROPERTIES LABELS unsanitized)
