cmake_minimum_required(VERSION 3.21)
project(burgers C)

find_package(splitgen REQUIRED COMPONENTS runtime)

add_executable(burgers burgers.c)
target_link_libraries(burgers PRIVATE splitgen::runtime m)
splitgen_add_schemes(burgers rc4)
