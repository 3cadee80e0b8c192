# `make bench` runs these one after another, in build/bench, where they leave their pictures.
add_custom_target(bench)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

# splitgen_bench_program(NAME SOURCES file... [LIBRARIES library...] [DEPENDS target...]) builds a
# program with everything else, and has `make bench` run it once those targets are built.
function(splitgen_bench_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES;DEPENDS")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES})
  target_compile_definitions(${name} PRIVATE
    SOURCE_FOLDER="${PROJECT_SOURCE_DIR}" BUILD_FOLDER="${PROJECT_BINARY_DIR}")
  add_dependencies(bench ${name} ${arg_DEPENDS})
  add_custom_command(TARGET bench POST_BUILD COMMAND ${name} USES_TERMINAL)
endfunction()
