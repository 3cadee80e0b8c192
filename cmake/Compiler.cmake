# The language, warnings and output folders of every target in this project.

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_LIBDIR})
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_LIBDIR})
# A benchmark loads the shared libraries at run time, and need not be relinked when they change.
set(CMAKE_LINK_DEPENDS_NO_SHARED ON)

add_compile_definitions(_XOPEN_SOURCE=700 _DEFAULT_SOURCE SG_VERSION="${PROJECT_VERSION}")
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
  -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wundef -Wvla -Wwrite-strings)
if(SPLITGEN_WERROR)
  add_compile_options(-Werror)
endif()
if(SPLITGEN_SANITIZE)
  add_compile_options(-fsanitize=${SPLITGEN_SANITIZE} -fno-sanitize-recover=all
    -fno-omit-frame-pointer)
  # Loops over an empty array add 0 to NULL, which Clang's check of pointers refuses, and GCC's allows.
  add_compile_options($<$<C_COMPILER_ID:Clang,AppleClang>:-fno-sanitize=pointer-overflow>)
  add_link_options(-fsanitize=${SPLITGEN_SANITIZE})
endif()

# Gives a target in C++ those of these warnings that apply to it.
function(splitgen_use_cxx target)
  get_target_property(options ${target} COMPILE_OPTIONS)
  list(FILTER options EXCLUDE REGEX prototypes)
  set_target_properties(${target} PROPERTIES
    COMPILE_OPTIONS "${options}" CXX_STANDARD 17 CXX_EXTENSIONS OFF)
endfunction()
