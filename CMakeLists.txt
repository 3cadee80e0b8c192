cmake_minimum_required(VERSION 3.21)
project(splitgen VERSION 0.1.0 LANGUAGES C
  DESCRIPTION "Verified splitting schemes, generated as code")

option(SPLITGEN_RUNTIME "Build the runtime, the benchmarks and splitsolve, which need FFTW"
  ${PROJECT_IS_TOP_LEVEL})
option(SPLITGEN_TESTS "Build the tests" ${SPLITGEN_RUNTIME})
option(SPLITGEN_WERROR "Treat warnings as errors" OFF)
set(SPLITGEN_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
include(cmake/Compiler.cmake)
include(cmake/Embed.cmake)

add_subdirectory(gen)
if(SPLITGEN_RUNTIME)
  add_subdirectory(runtime)
  include(cmake/Catalogue.cmake)
  add_subdirectory(src)
  add_subdirectory(bench)
endif()
if(SPLITGEN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
