pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)
pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET GLOBAL lapacke)
pkg_check_modules(MPFR REQUIRED IMPORTED_TARGET GLOBAL mpfr)

find_package(Threads REQUIRED)

# The shared library exports only its public header, and drops what only programs call.
set(CMAKE_C_VISIBILITY_PRESET hidden)
add_compile_options(-ffunction-sections)

pkg_check_modules(BLAS REQUIRED IMPORTED_TARGET GLOBAL blas)
find_library(MPC_LIBRARY mpc REQUIRED)
find_package(OpenMP COMPONENTS C)

# The program and the library find the catalogue from where they stand, so a tree can be moved.
set(catalogue ${CMAKE_INSTALL_FULL_DATADIR}/splitgen/schemes)
file(RELATIVE_PATH catalogue_from_programs ${CMAKE_INSTALL_FULL_BINDIR} ${catalogue})
file(RELATIVE_PATH catalogue_from_libraries ${CMAKE_INSTALL_FULL_LIBDIR} ${catalogue})
function(splitgen_link_catalogue folder relative)
  cmake_path(SET link NORMALIZE ${folder}/${relative})
  cmake_path(GET link PARENT_PATH parent)
  file(MAKE_DIRECTORY ${parent})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/schemes ${link} SYMBOLIC)
endfunction()
splitgen_link_catalogue(${CMAKE_RUNTIME_OUTPUT_DIRECTORY} ${catalogue_from_programs})
splitgen_link_catalogue(${CMAKE_LIBRARY_OUTPUT_DIRECTORY} ${catalogue_from_libraries})
if(SPLITGEN_TESTS)
  splitgen_link_catalogue(${PROJECT_BINARY_DIR}/tests/bin ${catalogue_from_programs})
endif()

file(GLOB stages CONFIGURE_DEPENDS load/*.c scheme/*.c verify/*.c analyse/*.c emit/*.c
  design/*.c conditions/*.c pauli/*.c rank/*.c)
list(FILTER stages EXCLUDE REGEX "/(load/expression|scheme/number)\\.c$")
# splitsolve reads numbers in strings the same way.
add_library(sg_numbers STATIC load/expression.c scheme/number.c)
target_include_directories(sg_numbers PUBLIC .)
target_link_libraries(sg_numbers PUBLIC sg_support ${MPC_LIBRARY} PkgConfig::MPFR)

add_library(sg_generator STATIC ${stages})
splitgen_embed(sg_generator sg_families_lua load/families.lua)
splitgen_embed(sg_generator sg_step_h ../runtime/include/splitgen/step.h)
splitgen_embed(sg_generator sg_magnus_h ../runtime/include/splitgen/magnus.h)
file(GLOB templates CONFIGURE_DEPENDS emit/templates/*.in)
foreach(template IN LISTS templates)
  cmake_path(GET template STEM name)
  splitgen_embed(sg_generator sg_${name}_template ${template})
endforeach()
target_include_directories(sg_generator PUBLIC ../runtime/include)
target_compile_definitions(sg_generator PUBLIC
  SG_CATALOGUE_FROM_PROGRAMS="${catalogue_from_programs}")
target_link_libraries(sg_generator PUBLIC
  sg_numbers PkgConfig::JANSSON PkgConfig::BLAS PkgConfig::LAPACKE)
if(OpenMP_C_FOUND)
  target_link_libraries(sg_generator PRIVATE OpenMP::OpenMP_C)
else()
  target_compile_options(sg_generator PRIVATE -Wno-unknown-pragmas)
endif()

file(GLOB calls CONFIGURE_DEPENDS api/*.c)
list(FILTER calls EXCLUDE REGEX "/shared\\.c$")
add_library(sg_api OBJECT ${calls})
target_include_directories(sg_api PUBLIC include)
target_link_libraries(sg_api PUBLIC sg_generator Threads::Threads)

add_library(splitgen_generator SHARED api/shared.c)
target_compile_definitions(splitgen_generator PRIVATE
  SG_CATALOGUE_FROM_LIBRARIES="${catalogue_from_libraries}")
target_link_libraries(splitgen_generator PRIVATE $<BUILD_INTERFACE:sg_api> ${CMAKE_DL_LIBS})
target_include_directories(splitgen_generator INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/runtime/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# GMP keeps pointers into the library, so it must never be unloaded.
target_link_options(splitgen_generator PRIVATE
  "$<IF:$<BOOL:${APPLE}>,LINKER:-dead_strip,LINKER:--gc-sections$<COMMA>-z$<COMMA>nodelete>")
set_target_properties(splitgen_generator PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0
  LIBRARY_OUTPUT_DIRECTORY $<1:${CMAKE_LIBRARY_OUTPUT_DIRECTORY}>)

file(GLOB commands CONFIGURE_DEPENDS cli/*.c)
add_executable(splitgen ${commands} ../src/common/gnuplot.c)
target_include_directories(splitgen PRIVATE ../src)
target_link_libraries(splitgen PRIVATE sg_api ${CMAKE_DL_LIBS})
# A generator expression keeps a multi-config build from adding a folder that hides the catalogue.
set_target_properties(splitgen PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY $<1:${CMAKE_RUNTIME_OUTPUT_DIRECTORY}>)

# The figures of `splitgen list` hold only for the program that measured them.
cmake_path(SET catalogue_index NORMALIZE
  ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${catalogue_from_programs}.json)
set(catalogue_index ${catalogue_index} PARENT_SCOPE)
add_custom_command(TARGET splitgen POST_BUILD COMMAND ${CMAKE_COMMAND} -E rm -f ${catalogue_index})

# What `splitgen bench` compiles with, and links to.
set(bench_flags -O2)
if(SPLITGEN_SANITIZE)
  string(APPEND bench_flags " -fsanitize=${SPLITGEN_SANITIZE}")
endif()
file(RELATIVE_PATH libraries_from_programs
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
target_compile_definitions(splitgen PRIVATE SG_LIBRARIES_FROM_PROGRAMS="${libraries_from_programs}"
  SG_BENCH_CFLAGS="${bench_flags}")
