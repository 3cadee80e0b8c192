/* Guards around the library functions whose loops the cap on memory does not bound. */
#include "support/bounded.h"
#include "support/memory.h"
#include "support/watchdog.h"

#include <lauxlib.h>
#include <lualib.h>
#include <stdbool.h>

/* More than a list can hold within the cap on memory. */
enum { MOST_ENTRIES = 1 << 25 };

static int call_original(lua_State *L)
{
    return lua_tocfunction(L, lua_upvalueindex(1))(L);
}

static void check_range(lua_State *L, lua_Integer first, lua_Integer last)
{
    if (last > first && (lua_Unsigned)last - (lua_Unsigned)first > MOST_ENTRIES)
        luaL_error(L, "this list passes the limit of %d entries", MOST_ENTRIES);
}

static int repeat(lua_State *L)
{
    size_t length, separator;
    luaL_checklstring(L, 1, &length);
    luaL_checkinteger(L, 2);
    luaL_optlstring(L, 3, "", &separator);
    if (length + separator > 0)
        return call_original(L);
    lua_pushliteral(L, "");
    return 1;
}

/* A table with a few scattered keys can have a length of 2^62. */
static int shift(lua_State *L)
{
    if (lua_istable(L, 1))
        check_range(L, 1, luaL_len(L, 1));
    return call_original(L);
}

static int move(lua_State *L)
{
    check_range(L, luaL_checkinteger(L, 2), luaL_checkinteger(L, 3));
    return call_original(L);
}

static int compare(lua_State *L)
{
    sg_watchdog_check(L);
    if (lua_isnil(L, lua_upvalueindex(1))) {
        lua_pushboolean(L, lua_compare(L, 1, 2, LUA_OPLT));
        return 1;
    }
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    lua_call(L, 2, 1);
    return 1;
}

static int sort(lua_State *L)
{
    lua_settop(L, 2);
    if (lua_isnil(L, 2) || lua_isfunction(L, 2))
        lua_pushcclosure(L, compare, 1);
    return call_original(L);
}

/* Lua would run the handler where the error arose, and inside a hook no hook can stop it. */
static int call_then_handle(lua_State *L)
{
    luaL_checktype(L, 2, LUA_TFUNCTION);
    lua_pushvalue(L, 2);
    lua_insert(L, 1);
    lua_remove(L, 3);
    bool done = lua_pcall(L, lua_gettop(L) - 2, LUA_MULTRET, 0) == LUA_OK;
    if (done)
        lua_remove(L, 1);
    else
        lua_pcall(L, 1, 1, 0);
    luaL_checkstack(L, 1, NULL);
    lua_pushboolean(L, done);
    lua_insert(L, 1);
    return lua_gettop(L);
}

void sg_open_bounded_loops(lua_State *L)
{
    static const struct {
        const char *library, *name;
        lua_CFunction guard;
    } guards[] = {{LUA_STRLIBNAME, "rep", repeat},
                  {LUA_TABLIBNAME, "insert", shift},
                  {LUA_TABLIBNAME, "remove", shift},
                  {LUA_TABLIBNAME, "move", move},
                  {LUA_TABLIBNAME, "sort", sort}};
    for (size_t i = 0; i < SG_COUNT(guards); i++) {
        lua_getglobal(L, guards[i].library);
        lua_getfield(L, -1, guards[i].name);
        lua_pushcclosure(L, guards[i].guard, 1);
        lua_setfield(L, -2, guards[i].name);
        lua_pop(L, 1);
    }
    lua_register(L, "xpcall", call_then_handle);
}
