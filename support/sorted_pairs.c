/* Lua seeds its hashes anew in each process, so its own `pairs` would let one file mean several
 * things, and give each rank of a parallel run another. */
#include "support/bounded.h"
#include "support/diagnostic.h"
#include "support/sandbox.h"
#include "support/watchdog.h"

#include <lualib.h>
#include <stdint.h>

static bool precedes(lua_State *L, int a, int b)
{
    int type = lua_type(L, a);
    if (type != lua_type(L, b))
        return type < lua_type(L, b); /* nil, boolean, number, string */
    if (type == LUA_TBOOLEAN)
        return lua_toboolean(L, a) < lua_toboolean(L, b);
    if (type == LUA_TNUMBER || type == LUA_TSTRING)
        return lua_compare(L, a, b, LUA_OPLT);
    static const char warned = 0;
    if (lua_rawgetp(L, LUA_REGISTRYINDEX, &warned) == LUA_TNIL) {
        sg_place place = sg_sandbox_here(L);
        sg_error_at(place.file, place.line,
                    "warning: keys that are no strings or numbers come in another order in each "
                    "run; keep them in a list, and use ipairs");
        lua_pushboolean(L, true);
        lua_rawsetp(L, LUA_REGISTRYINDEX, &warned);
    }
    lua_pop(L, 1);
    return (uintptr_t)lua_topointer(L, a) < (uintptr_t)lua_topointer(L, b);
}

static int compare(lua_State *L)
{
    lua_pushboolean(L, precedes(L, 1, 2));
    return 1;
}

/* The keys of the table at index 1, in order. Upvalue 1 is table.sort. */
static void push_keys(lua_State *L)
{
    lua_newtable(L);
    lua_Integer count = 0;
    bool sorted = true;
    for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1)) {
        sorted &= lua_isinteger(L, -2) && lua_tointeger(L, -2) == count + 1;
        lua_pushvalue(L, -2);
        lua_rawseti(L, -4, ++count);
    }
    if (sorted)
        return;
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_pushvalue(L, -2);
    lua_pushcfunction(L, compare);
    lua_call(L, 2, 0);
}

/* Gives the first key after the one at index 2, among the `keys`, that the table at index 1 still
 * has; and its value. */
static int push_successor(lua_State *L, int keys)
{
    lua_Integer low = 1, high = (lua_Integer)lua_rawlen(L, keys) + 1;
    while (low < high) {
        lua_Integer middle = low + (high - low) / 2;
        lua_rawgeti(L, keys, middle);
        if (precedes(L, 2, -1))
            high = middle;
        else
            low = middle + 1;
        lua_pop(L, 1);
    }
    for (; lua_rawgeti(L, keys, low) != LUA_TNIL; low++) {
        lua_pushvalue(L, -1);
        if (lua_rawget(L, 1) != LUA_TNIL)
            return 2;
        lua_pop(L, 2);
    }
    return 1;
}

static void check_arguments(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_settop(L, 2);
}

static int iterate(lua_State *L)
{
    check_arguments(L);
    return push_successor(L, lua_upvalueindex(1));
}

static int pairs(lua_State *L)
{
    check_arguments(L);
    push_keys(L);
    lua_pushcclosure(L, iterate, 1);
    lua_pushvalue(L, 1);
    lua_pushnil(L);
    return 3;
}

/* A test for emptiness should not cost a sort. */
static int push_first(lua_State *L)
{
    for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1)) {
        sg_watchdog_check(L);
        if (lua_isnil(L, 2) || precedes(L, -2, 2))
            lua_copy(L, -2, 2);
    }
    lua_pushvalue(L, 2);
    return lua_rawget(L, 1) == LUA_TNIL ? 1 : 2;
}

/* Upvalue 2 keeps the sorted keys of each table that is being walked. */
static int next(lua_State *L)
{
    check_arguments(L);
    lua_pushvalue(L, 1);
    if (lua_isnil(L, 2)) {
        lua_pushnil(L);
        lua_rawset(L, lua_upvalueindex(2));
        return push_first(L);
    }
    if (lua_rawget(L, lua_upvalueindex(2)) == LUA_TNIL) {
        push_keys(L);
        lua_pushvalue(L, 1);
        lua_pushvalue(L, -2);
        lua_rawset(L, lua_upvalueindex(2));
    }
    return push_successor(L, lua_gettop(L));
}

void sg_open_sorted_pairs(lua_State *L)
{
    lua_getglobal(L, LUA_TABLIBNAME);
    lua_getfield(L, -1, "sort");
    lua_pushvalue(L, -1);
    lua_pushcclosure(L, pairs, 1);
    lua_setglobal(L, "pairs");
    lua_newtable(L);
    lua_newtable(L);
    lua_pushliteral(L, "k");
    lua_setfield(L, -2, "__mode");
    lua_setmetatable(L, -2);
    lua_pushcclosure(L, next, 2);
    lua_setglobal(L, "next");
    lua_pop(L, 1);
}
