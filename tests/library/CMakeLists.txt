find_package(Threads REQUIRED)
splitgen_test(sandbox)
splitgen_test(library splitgen_generator Threads::Threads)
splitgen_test(table splitgen_generator sg_catalogue)
splitgen_test(depfile)
splitgen_test(runaway splitgen_generator Threads::Threads)

add_test(NAME quad_header COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_quad_header.sh
  $<TARGET_FILE:splitgen>)
add_test(NAME generator_symbols COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_symbols.sh
  $<TARGET_FILE:splitgen_generator> ${PROJECT_SOURCE_DIR}/gen/include/splitgen/generator.h)
# Where LAPACK is OpenBLAS, its threads would wait for their buffers without end.
set_tests_properties(runaway PROPERTIES ENVIRONMENT OPENBLAS_NUM_THREADS=1)
# These lean on real limits of time and memory, and on what the library itself links.
set_tests_properties(runaway generator_symbols PROPERTIES LABELS unsanitized)

function(splitgen_find_archives folder)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  get_directory_property(folders DIRECTORY ${folder} SUBDIRECTORIES)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    if(type STREQUAL STATIC_LIBRARY)
      list(APPEND archives $<TARGET_FILE:${target}>)
    endif()
  endforeach()
  foreach(inner IN LISTS folders)
    splitgen_find_archives(${inner})
  endforeach()
  set(archives ${archives} PARENT_SCOPE)
endfunction()
set(archives "")
foreach(folder support gen runtime src)
  splitgen_find_archives(${PROJECT_SOURCE_DIR}/${folder})
endforeach()
add_test(NAME distinct_names COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/test_distinct_names.sh
  ${archives} $<TARGET_OBJECTS:sg_api> COMMAND_EXPAND_LISTS)

splitgen_test(long_steps splitgen::headers)
splitgen_add_schemes(test_long_steps blanes_moan_srkn6b ext8 ruth_3 strang)
