# cmake -DPROGRAM=path -DFOLDER=folder -DVERSION=version -P ManPages.cmake
#
# Writes the --help of a program, and of each command that it lists, as man pages. Indented lines
# keep their layout.
cmake_minimum_required(VERSION 3.21)
cmake_path(GET PROGRAM FILENAME program)

# Any further argument is the command.
function(write_page page summary see_also)
  execute_process(COMMAND "${PROGRAM}" ${ARGN} --help OUTPUT_VARIABLE help
    COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\\" "\\e" text "${help}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REGEX REPLACE "\n([.'])" "\n\\\\&\\1" text "${text}")
  string(REGEX REPLACE "`([^`]*)`" "\\\\fB\\1\\\\fR" text "${text}")
  string(REGEX REPLACE "^Usage: ([^\n]*(\n  [^\n]*)*)\n+"
    ".SH SYNOPSIS\n\\1\n.SH DESCRIPTION\n" text "${text}")
  string(REGEX REPLACE "\n\nExamples?:\n" "\n.SH EXAMPLE\n" text "${text}")
  string(REGEX REPLACE "((\n  [^\n]*)+)" "\n.nf\\1\n.fi" text "${text}")
  string(REPLACE "\n\n" "\n.PP\n" text "${text}")
  string(TOUPPER ${page} title)
  file(WRITE "${FOLDER}/${page}.1" ".TH ${title} 1 \"\" \"splitgen ${VERSION}\"\n"
    ".SH NAME\n${page} \\- ${summary}\n${text}.SH SEE ALSO\n${see_also}\n")
endfunction()

if(NOT program STREQUAL "splitgen")
  write_page(${program} "solve an equation by splitting" "splitgen(1)")
  return()
endif()

execute_process(COMMAND "${PROGRAM}" --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)
string(REGEX REPLACE "\nExample.*" "" help "${help}")
string(REPLACE ";" "," help "${help}")
string(REGEX MATCHALL "\n  [a-z]+ +[^\n]*" commands "${help}")
set(pages "")
foreach(line IN LISTS commands)
  string(REGEX MATCH "([a-z]+) +(.*)" line "${line}")
  list(APPEND pages "splitgen-${CMAKE_MATCH_1}(1)")
  write_page(splitgen-${CMAKE_MATCH_1} "${CMAKE_MATCH_2}" "splitgen(1)" ${CMAKE_MATCH_1})
endforeach()
list(JOIN pages ", " pages)
write_page(splitgen "verify splitting schemes, and write them as code" "${pages}")
