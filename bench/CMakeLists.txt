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
  foreach(needed ${name} ${arg_DEPENDS})
    # A user may have removed a scheme, and that should not stop the other builds.
    if(TARGET ${needed})
      add_dependencies(bench ${needed})
    endif()
  endforeach()
  add_custom_command(TARGET bench POST_BUILD COMMAND ${name} USES_TERMINAL)
endfunction()

splitgen_bench_program(race
  SOURCES race/cvode.c race/etdrk4.c race/ours.c race/race.c race/splitting_step.c
  LIBRARIES sg_problems sg_catalogue sg_runtime_static sg_fftw)
splitgen_bench_program(periodic_race
  SOURCES equations/equations.c equations/etdrk4.c equations/ours.c equations/periodic_race.c
  LIBRARIES sg_common sg_runtime_static sg_fftw DEPENDS splitsolve)
splitgen_bench_program(condensate_race
  SOURCES equations/condensate_race.c equations/equations.c equations/ours.c equations/split_step.c
  LIBRARIES sg_common sg_catalogue sg_runtime_static sg_fftw DEPENDS splitsolve)
splitgen_bench_program(wall_race SOURCES equations/ours.c equations/wall_race.c
  LIBRARIES sg_problems DEPENDS splitsolve)
splitgen_bench_program(stiff_race SOURCES equations/ours.c equations/stiff_race.c
  LIBRARIES sg_common splitgen_solve DEPENDS splitsolve)
splitgen_bench_program(shock_race SOURCES equations/ours.c equations/shock_race.c
  LIBRARIES sg_common m DEPENDS splitsolve)
target_compile_options(shock_race PRIVATE -fno-math-errno -fno-trapping-math)

foreach(script landau ensembles)
  add_custom_command(TARGET bench POST_BUILD USES_TERMINAL COMMAND ${SPLITGEN_SYSTEM_PYTHON} -B
    ${CMAKE_CURRENT_SOURCE_DIR}/${script}.py $<TARGET_FILE:splitsolve>)
endforeach()

add_executable(library features/library.c)
target_link_libraries(library PRIVATE splitgen_runtime m)
add_dependencies(bench library python_package)
add_custom_command(TARGET bench POST_BUILD USES_TERMINAL COMMAND ${SPLITGEN_SYSTEM_PYTHON} -B
  ${CMAKE_CURRENT_SOURCE_DIR}/features/features.py ${PROJECT_BINARY_DIR})

# The peers get the runtime's vector loops, and the same licence with arithmetic.
foreach(program race periodic_race condensate_race wall_race stiff_race shock_race)
  target_include_directories(${program} PRIVATE . ../runtime)
  target_compile_options(${program} PRIVATE -ffp-contract=fast -fopenmp-simd
    $<$<C_COMPILER_ID:Clang>:-Wno-pass-failed>)
endforeach()

# SUNDIALS is optional. One under CMAKE_PREFIX_PATH or build/sundials comes before the system's.
find_path(SUNDIALS_INCLUDE_DIR cvode/cvode.h HINTS ${PROJECT_BINARY_DIR}/sundials/include)
if(SUNDIALS_INCLUDE_DIR)
  cmake_path(GET SUNDIALS_INCLUDE_DIR PARENT_PATH prefix)
  foreach(part cvode arkode nvecserial core)
    find_library(SUNDIALS_${part}_LIBRARY sundials_${part} NO_DEFAULT_PATH
      PATHS ${prefix}/lib ${prefix}/lib64 ${prefix}/lib/${CMAKE_LIBRARY_ARCHITECTURE})
    if(SUNDIALS_${part}_LIBRARY)
      list(APPEND sundials_libraries ${SUNDIALS_${part}_LIBRARY})
    endif()
  endforeach()
  foreach(program race wall_race stiff_race)
    target_link_libraries(${program} PRIVATE ${sundials_libraries})
    target_include_directories(${program} SYSTEM PRIVATE ${SUNDIALS_INCLUDE_DIR})
    target_compile_definitions(${program} PRIVATE HAVE_SUNDIALS)
  endforeach()
endif()

splitgen_bench_program(flows SOURCES flows.c LIBRARIES sg_common splitgen_runtime sg_catalogue DEPENDS bench_ext10)

splitgen_bench_program(oscillator SOURCES oscillator.c LIBRARIES sg_common m)
splitgen_add_schemes(oscillator strang ml62 triple_jump_4)

include(CheckLanguage)
check_language(CXX)
if(CMAKE_CXX_COMPILER)
  enable_language(CXX)
  splitgen_bench_program(lambdas SOURCES lambdas.cpp)
  splitgen_add_schemes(lambdas strang blanes_moan_srkn6b EMIT cpp)
  splitgen_use_cxx(lambdas)
endif()
add_dependencies(bench splitgen splitsolve)
add_custom_command(TARGET bench POST_BUILD USES_TERMINAL
  COMMAND ${PROJECT_SOURCE_DIR}/cmake/clients.sh ${PROJECT_BINARY_DIR} bench)

splitgen_bench_program(verifier SOURCES verifier.c LIBRARIES sg_common DEPENDS splitgen)

splitgen_bench_program(scaling SOURCES scaling.c LIBRARIES sg_support DEPENDS splitsolve bench_ext6)
target_compile_definitions(scaling PRIVATE RANKS=$<TARGET_EXISTS:splitsolve-mpi>)
if(TARGET splitsolve-mpi)
  add_dependencies(bench splitsolve-mpi)
endif()
