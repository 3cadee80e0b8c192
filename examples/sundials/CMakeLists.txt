cmake_minimum_required(VERSION 3.21)
project(splitting_step C)

find_package(splitgen REQUIRED)
find_package(SUNDIALS 7.2 REQUIRED)

add_executable(splitting_step splitting_step.c)
target_link_libraries(splitting_step PRIVATE SUNDIALS::arkode SUNDIALS::nvecserial m)
splitgen_add_schemes(splitting_step ext6 EMIT sundials)
