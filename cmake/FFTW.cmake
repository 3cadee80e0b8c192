# The target sg_fftw.
#
# FFTW has one planner, with its wisdom and its number of threads, and no lock that two users of it
# could share. So our libraries hold a copy of their own, hidden from the host program, wherever
# FFTW's archives are fit to go into a shared library.
option(SPLITGEN_PRIVATE_FFTW "Link a private copy of FFTW, if its archives allow that" ON)

pkg_check_modules(FFTW REQUIRED fftw3>=3.3.9)
find_package(OpenMP REQUIRED COMPONENTS C)
find_library(FFTW_LIBRARY fftw3 HINTS ${FFTW_LIBRARY_DIRS} REQUIRED)
find_library(FFTW_OMP_LIBRARY fftw3_omp HINTS ${FFTW_LIBRARY_DIRS} REQUIRED)

set(fftw_libraries ${FFTW_OMP_LIBRARY} ${FFTW_LIBRARY})
list(TRANSFORM fftw_libraries REPLACE "\\.so$" ".a" OUTPUT_VARIABLE archives)
if(SPLITGEN_PRIVATE_FFTW AND NOT DEFINED SPLITGEN_FFTW_EMBEDS)
  set(probe ${PROJECT_BINARY_DIR}/CMakeFiles/fftw_probe)
  file(WRITE ${probe}.map "{ local: *; };\n")
  file(WRITE ${probe}.c "int main(void) { return 0; }\n")
  try_compile(SPLITGEN_FFTW_EMBEDS ${probe} ${probe}.c
    LINK_OPTIONS -shared -Wl,-z,text -Wl,--version-script=${probe}.map
    LINK_LIBRARIES -Wl,--whole-archive ${archives} -Wl,--no-whole-archive)
endif()
if(SPLITGEN_PRIVATE_FFTW AND SPLITGEN_FFTW_EMBEDS)
  set(fftw_libraries ${archives})
else()
  message(STATUS "FFTW is shared: a host program must not plan with it while the solver runs")
endif()

add_library(sg_fftw INTERFACE)
target_include_directories(sg_fftw SYSTEM INTERFACE ${FFTW_INCLUDE_DIRS})
target_link_libraries(sg_fftw INTERFACE ${fftw_libraries} OpenMP::OpenMP_C m)
