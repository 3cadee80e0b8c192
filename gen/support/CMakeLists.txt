pkg_search_module(LUA REQUIRED IMPORTED_TARGET GLOBAL lua5.4 lua-5.4 lua54 lua>=5.4)

add_library(sg_support STATIC diagnostic.c file.c flags.c globals.c memory.c process.c program.c sandbox.c
  tables.c text.c watchdog.c)
target_include_directories(sg_support PUBLIC ..)
target_link_libraries(sg_support PUBLIC PkgConfig::LUA m)
set_target_properties(sg_support PROPERTIES C_VISIBILITY_PRESET hidden)
