/* The names that a user's Lua file can see. */
#ifndef SG_SUPPORT_GLOBALS_H
#define SG_SUPPORT_GLOBALS_H

#include <lua.h>

/* Opens the libraries that reach nothing outside the state. */
void sg_globals_open(lua_State *L);

/* Each file gets globals of its own, so that it means the same whoever uses it. */
void sg_globals_push_copy(lua_State *L);

#endif
