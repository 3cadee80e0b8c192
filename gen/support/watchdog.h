/* The cap on the time that a user's Lua code may take. It watches one state at a time. */
#ifndef SG_SUPPORT_WATCHDOG_H
#define SG_SUPPORT_WATCHDOG_H

#include <lua.h>

#define SG_LUA_SECONDS 2

/* Between these two calls, L gets SG_LUA_SECONDS of CPU time, and then an error that pcall cannot
 * hold back. If it is stuck inside one library call, the program ends with a message about `file`.
 * Both cost a few nanoseconds, and they may nest: the outermost pair counts. */
void sg_watchdog_start(lua_State *L, const char *file);
void sg_watchdog_stop(void);

#endif
