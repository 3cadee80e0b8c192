# The installed tree and the .deb. Nothing in them names the prefix, so the tree can be moved.

include(CMakePackageConfigHelpers)
set(package_files ${CMAKE_CURRENT_LIST_DIR}/package)
set(staged ${PROJECT_BINARY_DIR}/package)

# Programs and libraries

set(programs splitgen)
foreach(program splitsolve splitsolve-mpi)
  if(TARGET ${program})
    list(APPEND programs ${program})
    install(TARGETS ${program})
  endif()
endforeach()
file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_property(TARGET ${programs} PROPERTY INSTALL_RPATH $ORIGIN/${to_libraries})
install(TARGETS splitgen splitgen_generator splitgen_headers EXPORT splitgen)
install(DIRECTORY gen/include/splitgen TYPE INCLUDE)

if(SPLITGEN_RUNTIME)
  set_property(TARGET splitgen_runtime splitgen_solve splitgen_bench PROPERTY INSTALL_RPATH $ORIGIN)
  install(TARGETS splitgen_runtime splitgen_solve EXPORT splitgen)
  if(TARGET splitgen_mpi)
    install(TARGETS splitgen_mpi)
  endif()
  # It serves `splitgen bench` alone, so it comes with no header.
  install(TARGETS splitgen_bench LIBRARY NAMELINK_SKIP)
  install(DIRECTORY runtime/include/splitgen src/library/include/splitgen TYPE INCLUDE)
  set(pkg_config_libraries "-L\${libdir} -Wl,-rpath,\${libdir} -lsplitgen -lm")
else()
  install(FILES runtime/include/splitgen/step.h runtime/include/splitgen/control.h
    runtime/include/splitgen/magnus.h runtime/include/splitgen/table.h
    runtime/include/splitgen/dense.h runtime/include/splitgen/reversible.h
    DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/splitgen)
  set(pkg_config_libraries -lm)
endif()

# The catalogue, the examples and the manual

install(DIRECTORY schemes DESTINATION ${CMAKE_INSTALL_DATADIR}/splitgen
  FILES_MATCHING PATTERN *.lua)
install(FILES ${catalogue_index} DESTINATION ${CMAKE_INSTALL_DATADIR}/splitgen OPTIONAL)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/splitgen
  PATTERN build EXCLUDE PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC OPTIONAL)
install(FILES README.md TYPE DOC OPTIONAL)

if(NOT CMAKE_CROSSCOMPILING)
  foreach(program IN LISTS programs)
    # An MPI program may not start without its launcher, and it has the flags of splitsolve.
    if(program STREQUAL "splitsolve-mpi")
      file(WRITE ${staged}/man1/${program}.1 ".so man1/splitsolve.1\n")
      continue()
    endif()
    add_custom_command(OUTPUT ${staged}/man1/${program}.1
      COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:${program}> -DFOLDER=${staged}/man1
        -DVERSION=${PROJECT_VERSION} -P ${package_files}/ManPages.cmake
      DEPENDS ${program} ${package_files}/ManPages.cmake VERBATIM)
    add_custom_target(${program}_man ALL DEPENDS ${staged}/man1/${program}.1)
  endforeach()
  install(DIRECTORY ${staged}/man1 TYPE MAN OPTIONAL)
endif()

# find_package and pkg-config

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/splitgen)
install(EXPORT splitgen NAMESPACE splitgen:: FILE splitgenTargets.cmake
  DESTINATION ${package_folder})
write_basic_package_version_file(${staged}/splitgenConfigVersion.cmake
  COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
install(FILES ${package_files}/splitgenConfig.cmake ${staged}/splitgenConfigVersion.cmake
  cmake/AddSchemes.cmake cmake/EmitScheme.cmake DESTINATION ${package_folder})

foreach(folder PREFIX FULL_BINDIR FULL_INCLUDEDIR)
  file(RELATIVE_PATH to_${folder} ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_${folder}})
endforeach()
configure_file(${package_files}/splitgen.pc.in ${staged}/splitgen.pc @ONLY)
install(FILES ${staged}/splitgen.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# cpack

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git/" "/build(-[a-z]*)?/")
  set(CPACK_PACKAGE_CONTACT "The splitgen maintainers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Checks a splitting scheme against its order conditions, and writes it as C, Fortran,
Python, SUNDIALS coefficients, JSON or LaTeX.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "gcc | c-compiler, libc6-dev, gnuplot-nox | gnuplot, fonts-dejavu-core, python3-numpy")
  # dpkg-shlibdeps cannot see a library that is loaded on demand.
  get_property(libraries GLOBAL PROPERTY SPLITGEN_LOADED_ON_DEMAND)
  foreach(library IN LISTS libraries)
    execute_process(COMMAND dpkg-query --search ${library} OUTPUT_VARIABLE owner ERROR_QUIET)
    if(owner MATCHES "^([^:]+):")
      string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", ${CMAKE_MATCH_1}")
    endif()
  endforeach()
  include(CPack)
endif()
