cmake_minimum_required(VERSION 3.21)
project(nbody C)

set(SPLITGEN_URL "" CACHE STRING "A git URL to fetch splitgen from, if it is not installed")
if(SPLITGEN_URL)
  include(FetchContent)
  FetchContent_Declare(splitgen GIT_REPOSITORY ${SPLITGEN_URL} GIT_TAG main)
  FetchContent_MakeAvailable(splitgen)
else()
  find_package(splitgen REQUIRED)
endif()

add_executable(nbody nbody.c)
splitgen_add_schemes(nbody blanes_moan_srkn11b)
target_link_libraries(nbody PRIVATE splitgen::headers) # for splitgen/control.h
