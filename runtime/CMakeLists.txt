include(../cmake/FFTW.cmake)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)

# The objects have a target of their own so that a test can link them to an allocator that fails.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
list(FILTER sources EXCLUDE REGEX "^mpi/|vector_lanes")
add_library(sg_runtime_objects OBJECT ${sources})

# The schemes that the planner may choose, as tables. A user may have removed some.
include(../cmake/EmitScheme.cmake)
set(includes "")
set(shortlist ext4 ext6 ext8 ext4_abc ext6_abc ext8_abc blanes_moan_srkn6b blanes_moan_srkn11b
  rkn_8_b19 opt_rkn_6_16 opt_rkn_8_22 opt_6)
set(forward strang_aba strang_abc baoab)
foreach(list shortlist forward)
  set(${list}_tables "")
  foreach(name IN LISTS ${list})
    set(file ${PROJECT_SOURCE_DIR}/schemes/${name}.lua)
    if(EXISTS ${file})
      splitgen_emit_rule(splitgen ${file} ${CMAKE_CURRENT_BINARY_DIR}/${name}.h --target table)
      target_sources(sg_runtime_objects PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${name}.h)
      string(APPEND includes "#include \"${name}.h\"\n")
      string(APPEND ${list}_tables "sg_${name}_table, ")
    endif()
  endforeach()
endforeach()
configure_file(steppers/shortlist.c.in shortlist.c @ONLY)
target_sources(sg_runtime_objects PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/shortlist.c)

# SLEEF has a function for each width of vector, and the library picks one as it runs.
pkg_check_modules(SLEEF REQUIRED IMPORTED_TARGET GLOBAL sleef)
set(lane_counts 2)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND lane_counts 4 8)
  set(flags_for_4 -mavx2 -mfma)
  set(flags_for_8 -mavx512f)
endif()
add_library(sg_vector_lanes STATIC)
target_link_libraries(sg_vector_lanes PUBLIC PkgConfig::SLEEF)
foreach(lanes IN LISTS lane_counts)
  add_library(sg_lanes_${lanes} OBJECT core/vector_lanes.c)
  target_include_directories(sg_lanes_${lanes} PRIVATE . ${SLEEF_INCLUDE_DIRS})
  target_compile_definitions(sg_lanes_${lanes} PRIVATE SG_LANES=${lanes})
  target_compile_options(sg_lanes_${lanes} PRIVATE ${flags_for_${lanes}})
  target_sources(sg_vector_lanes PRIVATE $<TARGET_OBJECTS:sg_lanes_${lanes}>)
endforeach()

target_include_directories(sg_runtime_objects PUBLIC . include)
target_compile_options(sg_runtime_objects PRIVATE -ffp-contract=fast -fno-math-errno
  -fno-trapping-math $<$<C_COMPILER_ID:GNU>:-fno-semantic-interposition>
  $<$<C_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>)
# Its small matrices stay in registers only if their loops are unrolled whole.
set_source_files_properties(shocks/characteristics.c PROPERTIES COMPILE_OPTIONS
  $<$<C_COMPILER_ID:GNU>:--param=max-completely-peeled-insns=4000>)
target_link_libraries(sg_runtime_objects PUBLIC sg_vector_lanes sg_fftw
  OpenMP::OpenMP_C Threads::Threads ${CMAKE_DL_LIBS} m)

add_library(splitgen_runtime SHARED)
target_link_libraries(splitgen_runtime PRIVATE $<BUILD_INTERFACE:sg_runtime_objects>)
target_include_directories(splitgen_runtime INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# FFTW and OpenMP keep pointers to our loops, so the library stays once it is loaded.
target_link_options(splitgen_runtime PRIVATE LINKER:-z,nodelete
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:-Bsymbolic-functions)
set_target_properties(splitgen_runtime PROPERTIES OUTPUT_NAME splitgen VERSION ${PROJECT_VERSION}
  SOVERSION 0)

# For this project's programs: the same code to link in, with only its public headers.
add_library(sg_runtime_static STATIC)
target_link_libraries(sg_runtime_static PRIVATE sg_runtime_objects)
target_include_directories(sg_runtime_static INTERFACE include)

add_subdirectory(mpi)
