# For each schemes/NAME.lua: build/generated/sg_NAME.h, the object library scheme_NAME, and
# bench_NAME. The target `schemes` builds those, and the library sg_catalogue holds them all.

include(${CMAKE_CURRENT_LIST_DIR}/EmitScheme.cmake)

set(templates ${CMAKE_CURRENT_LIST_DIR}/catalogue)
set(generated ${PROJECT_BINARY_DIR}/generated)
set(declarations "")
set(entries "")
add_custom_target(schemes)
add_library(sg_catalogue STATIC ${generated}/catalogue.c)
target_include_directories(sg_catalogue PUBLIC ${templates} ${PROJECT_SOURCE_DIR}/runtime/include)

file(GLOB scheme_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/schemes/*.lua)
list(FILTER scheme_files EXCLUDE REGEX "/\\.[^/]*$")
foreach(file IN LISTS scheme_files)
  splitgen_scheme_name(name "${file}")
  if(TARGET scheme_${name})
    message(FATAL_ERROR "${file} and ${file_of_${name}} both have the name ${name}; rename one")
  endif()
  set(file_of_${name} "${file}")

  splitgen_emit_rule(splitgen "${file}" ${generated}/sg_${name}.h)
  configure_file(${templates}/entry.c.in ${generated}/entry_${name}.c @ONLY)
  add_library(scheme_${name} OBJECT ${generated}/entry_${name}.c ${generated}/sg_${name}.h)
  target_include_directories(scheme_${name} PUBLIC ${generated})
  target_sources(sg_catalogue PRIVATE $<TARGET_OBJECTS:scheme_${name}>)
  string(APPEND declarations "const sg_scheme *sg_listed_${name}(void);\n")
  string(APPEND entries "    sg_listed_${name},\n")

  configure_file(${templates}/bench.c.in ${generated}/bench_${name}.c @ONLY)
  add_executable(bench_${name} ${generated}/bench_${name}.c)
  target_link_libraries(bench_${name} PRIVATE scheme_${name} splitgen_bench)
  add_dependencies(schemes bench_${name})
endforeach()
configure_file(${templates}/catalogue.c.in ${generated}/catalogue.c @ONLY)
