/* The cap on the time that a user's Lua code may take. */
#include "support/watchdog.h"

#include "support/scope.h"

#include <lauxlib.h>
#include <time.h>

/* One instruction can copy or compare 100 MB, so the hook cannot wait for many. */
enum { INSTRUCTIONS_PER_CHECK = 64 };
static const double SECONDS_PER_LOOK = 0.01;

static double seconds_on(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void hook(lua_State *L, lua_Debug *frame)
{
    (void)frame;
    sg_watchdog_of(L)->instructions += INSTRUCTIONS_PER_CHECK;
    sg_watchdog_check(L);
}

void sg_watchdog_check(lua_State *L)
{
    sg_watchdog *watchdog = sg_watchdog_of(L);
    double now = seconds_on(CLOCK_MONOTONIC);
    if (watchdog->depth == 0 || now < watchdog->next_look)
        return;
    double used = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    if (watchdog->deadline == 0)
        watchdog->deadline = used + SG_LUA_SECONDS;
    if (used <= watchdog->deadline && !sg_interrupted()) {
        watchdog->next_look = now + SECONDS_PER_LOOK;
        return;
    }
    /* Firing at every instruction, the hook also fires again after each pcall that catches it. */
    lua_sethook(L, hook, LUA_MASKCOUNT, 1);
    if (sg_interrupted())
        luaL_error(L, "interrupted");
    luaL_error(L,
               "runs past the limit of %d seconds; look for a loop that does not end, or a pattern "
               "that backtracks",
               SG_LUA_SECONDS);
}

void sg_watchdog_start(lua_State *L)
{
    sg_watchdog *watchdog = sg_watchdog_of(L);
    if (watchdog->depth++ > 0)
        return;
    watchdog->deadline = 0;
    lua_sethook(L, hook, LUA_MASKCOUNT, INSTRUCTIONS_PER_CHECK);
}

void sg_watchdog_stop(lua_State *L)
{
    sg_watchdog_of(L)->depth--;
}
