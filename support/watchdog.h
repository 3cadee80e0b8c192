/* The cap on the time that a user's Lua code may take. A hook stops Lua's own loops, and the
 * library functions that could run long without it call sg_watchdog_check. */
#ifndef SG_SUPPORT_WATCHDOG_H
#define SG_SUPPORT_WATCHDOG_H

#include <lua.h>

enum { SG_LUA_SECONDS = 2 };

/* Starts as {0}. */
typedef struct {
    int depth;
    double instructions; /* run so far, less a few in each call */
    double next_look;    /* on the wall clock, which is far cheaper to read than the CPU's */
    double deadline;     /* on this thread's CPU clock; 0 until that has been read */
} sg_watchdog;

/* sandbox.c keeps one for each state. */
sg_watchdog *sg_watchdog_of(lua_State *L);

/* Between these two calls, L gets SG_LUA_SECONDS of CPU time, and then an error that pcall cannot
 * hold back. They may nest: the outermost pair counts. */
void sg_watchdog_start(lua_State *L);
void sg_watchdog_stop(lua_State *L);

/* Raises that error if the time is up, or if the scope was interrupted. */
void sg_watchdog_check(lua_State *L);

#endif
