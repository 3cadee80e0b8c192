cmake_minimum_required(VERSION 3.21)
project(gross_pitaevskii CXX)

find_package(splitgen REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)

add_executable(gross_pitaevskii gross_pitaevskii.cpp)
target_compile_features(gross_pitaevskii PRIVATE cxx_std_17)
target_link_libraries(gross_pitaevskii PRIVATE PkgConfig::FFTW)
splitgen_add_schemes(gross_pitaevskii omelyan_pefrl rc4)
