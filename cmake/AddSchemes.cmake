# splitgen_add_schemes(TARGET NAME_OR_FILE... [EMIT c|cpp|fortran|sundials] [PRECISION P]
#                      [ANY_OPERATORS])
#
# Verifies and emits each scheme when TARGET is built. A header goes on its include path, and a
# Fortran module among its sources. docs/install.md says more.

cmake_policy(VERSION 3.21)
include(${CMAKE_CURRENT_LIST_DIR}/EmitScheme.cmake)

# Gives the name of the file that holds the emitted scheme.
function(_splitgen_output_name variable scheme emit precision any)
  set(prefix_float sgf_)
  set(prefix_double sg_)
  set(prefix_long-double sgl_)
  set(prefix_quad sgq_)
  set(suffix_c .h)
  set(suffix_cpp .hpp)
  set(suffix_fortran .f90)
  set(suffix_sundials _sundials.h)
  if(NOT DEFINED prefix_${precision})
    message(FATAL_ERROR "splitgen_add_schemes: PRECISION is float, double, long-double or quad, "
      "not '${precision}'")
  elseif(NOT DEFINED suffix_${emit})
    message(FATAL_ERROR "splitgen_add_schemes: EMIT is c, cpp, fortran or sundials, not '${emit}'")
  elseif(emit STREQUAL "sundials")
    set(precision double)
  endif()
  splitgen_scheme_name(name "${scheme}")
  if(any)
    string(APPEND name _any)
  endif()
  set(${variable} ${prefix_${precision}}${name}${suffix_${emit}} PARENT_SCOPE)
endfunction()

function(_splitgen_add_scheme target folder scheme emit precision any)
  # Whatever is not a file's name is left for splitgen to find in its catalogue.
  if(scheme MATCHES "/|\\.lua$")
    cmake_path(ABSOLUTE_PATH scheme NORMALIZE)
  endif()
  _splitgen_output_name(file "${scheme}" ${emit} ${precision} ${any})
  get_property(earlier TARGET ${target} PROPERTY SPLITGEN_SOURCE_OF_${file})
  if("${earlier}" STREQUAL "${scheme}")
    return()
  elseif(NOT "${earlier}" STREQUAL "")
    message(FATAL_ERROR "splitgen_add_schemes: ${earlier} and ${scheme} would both become "
      "${file}; rename one")
  endif()
  set_property(TARGET ${target} PROPERTY SPLITGEN_SOURCE_OF_${file} "${scheme}")

  set(flags --target ${emit} --precision ${precision})
  if(any)
    list(APPEND flags --any-operators)
  endif()
  splitgen_emit_rule(splitgen::splitgen "${scheme}" "${folder}/${file}" ${flags})
  # A rule is seen only in its own directory, and a target from everywhere.
  add_custom_target(${target}.${file} DEPENDS "${folder}/${file}")
  add_dependencies(${target} ${target}.${file})
  if(emit STREQUAL "fortran")
    target_sources(${target} PRIVATE "${folder}/${file}")
    set_source_files_properties("${folder}/${file}" TARGET_DIRECTORY ${target}
      PROPERTIES GENERATED TRUE)
  endif()
endfunction()

function(splitgen_add_schemes target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "ANY_OPERATORS" "EMIT;PRECISION" "")
  if(NOT TARGET "${target}" OR NOT DEFINED arg_UNPARSED_ARGUMENTS OR arg_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR "splitgen_add_schemes takes a target that exists, then one or more "
      "schemes, as in splitgen_add_schemes(my_program ml62 mine.lua PRECISION float)")
  endif()
  if(NOT DEFINED arg_EMIT)
    set(arg_EMIT c)
  endif()
  if(NOT DEFINED arg_PRECISION)
    set(arg_PRECISION double)
  endif()

  set(folder "${CMAKE_BINARY_DIR}/splitgen-schemes/${target}")
  file(MAKE_DIRECTORY "${folder}")
  foreach(scheme IN LISTS arg_UNPARSED_ARGUMENTS)
    _splitgen_add_scheme(${target} "${folder}" "${scheme}" ${arg_EMIT} ${arg_PRECISION}
      ${arg_ANY_OPERATORS})
  endforeach()

  get_target_property(type ${target} TYPE)
  set(scope PUBLIC)
  if(type STREQUAL "INTERFACE_LIBRARY")
    set(scope INTERFACE)
  endif()
  target_include_directories(${target} ${scope} "$<BUILD_INTERFACE:${folder}>")
endfunction()
