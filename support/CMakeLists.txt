# What the generator and the programs share: files, text, flags, messages and the Lua sandbox.
pkg_search_module(LUA REQUIRED IMPORTED_TARGET GLOBAL lua5.4 lua-5.4 lua54 lua>=5.4)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(sg_support STATIC ${sources})
target_include_directories(sg_support PUBLIC ..)
# The shared libraries that take it in export none of it, and drop what they do not call.
set_target_properties(sg_support PROPERTIES C_VISIBILITY_PRESET hidden)
target_compile_options(sg_support PRIVATE -ffunction-sections)
target_link_libraries(sg_support PUBLIC PkgConfig::LUA m)
