# What the programs share.
add_library(sg_common STATIC common/chart.c common/digits.c common/gnuplot.c common/results.c)
target_include_directories(sg_common PUBLIC . ../runtime/include)
target_link_libraries(sg_common PUBLIC sg_support PkgConfig::JANSSON m)

# The benchmark problems, and how a scheme is measured on one.
add_library(sg_problems STATIC problems/burgers.c problems/case.c problems/cole_hopf.c
  problems/elliptic.c problems/kepler.c problems/matrices.c problems/ode.c problems/schrodinger.c
  bench/convergence.c bench/measure.c bench/report.c)
target_link_libraries(sg_problems PUBLIC sg_common splitgen_runtime)

add_library(splitgen_bench SHARED bench/bench.c bench/options.c bench/problem_file.c
  bench/reference.c solve/world/alone.c)
target_link_libraries(splitgen_bench PRIVATE $<BUILD_INTERFACE:sg_problems>
  $<BUILD_INTERFACE:sg_input>)
target_include_directories(splitgen_bench PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/bench/include>
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/runtime/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(splitgen_bench PRIVATE LINKER:--as-needed
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/bench/exports.map)
set_target_properties(splitgen_bench PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

add_executable(paper_figures paper/convergence.c paper/main.c paper/page.c paper/solutions.c)
target_link_libraries(paper_figures PRIVATE sg_problems sg_catalogue)
set_target_properties(paper_figures PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_custom_target(paper COMMAND paper_figures ${PROJECT_BINARY_DIR}/paper USES_TERMINAL)

add_subdirectory(solve)
add_subdirectory(library)
