/* Replacements for those of Lua's functions that could run without end inside one call, or that
 * differ from run to run. Each takes the place of the standard one in the state's globals. */
#ifndef SG_SUPPORT_BOUNDED_H
#define SG_SUPPORT_BOUNDED_H

#include <lua.h>

/* string.find, match, gmatch and gsub */
void sg_open_bounded_patterns(lua_State *L);
/* string.rep; table.insert, remove, move and sort; xpcall */
void sg_open_bounded_loops(lua_State *L);
/* pairs and next, which go through booleans, then numbers, then strings, each in rising order */
void sg_open_sorted_pairs(lua_State *L);

#endif
