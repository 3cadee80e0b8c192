cmake_minimum_required(VERSION 3.21)
project(forced_oscillator Fortran)

find_package(splitgen REQUIRED)

add_executable(forced_oscillator forced_oscillator.f90)
splitgen_add_schemes(forced_oscillator five_jumps.lua EMIT fortran)
