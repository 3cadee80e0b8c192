/* The names that a user's Lua file can see. */
#include "support/globals.h"

#include "support/bounded.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/sandbox.h"

#include <lualib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Standard output is for results, so a file's own printing goes with the messages. */
static int print_note(lua_State *L)
{
    int count = lua_gettop(L);
    luaL_checkstack(L, 2 * count + 2, NULL);
    for (int i = 1; i <= count; i++) {
        lua_pushstring(L, i > 1 ? " " : "");
        luaL_tolstring(L, i, NULL);
    }
    lua_concat(L, 2 * count);
    sg_note("%s", lua_tostring(L, -1));
    return 0;
}

static int by_text(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Reading a global that was never set is a slip, such as a misspelt name or missing quotes. */
static int unknown_global(lua_State *L)
{
    static const char *const withheld[] = {
        "io",       "os",     "package",   "debug",          "require",      "load",
        "loadfile", "dofile", "coroutine", "collectgarbage", "setmetatable", "getmetatable"};
    const char *name = luaL_tolstring(L, 2, NULL);
    for (size_t i = 0; i < SG_COUNT(withheld); i++)
        if (strcmp(name, withheld[i]) == 0)
            sg_sandbox_fail(L, sg_sandbox_here(L),
                            "`%s` is not available: a file can only describe", name);
    const char *known[128] = {0};
    size_t count = 0;
    for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1))
        if (lua_type(L, -2) == LUA_TSTRING && count + 1 < SG_COUNT(known))
            known[count++] = lua_tostring(L, -2);
    qsort(known, count, sizeof *known, by_text); /* so that every run suggests the same */
    const char *meant = sg_closest(name, known);
    if (meant)
        sg_sandbox_fail(L, sg_sandbox_here(L), "unknown name `%s`; did you mean `%s`?", name,
                        meant);
    lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    lua_getfield(L, -1, LUA_MATHLIBNAME);
    if (lua_getfield(L, -1, name) != LUA_TNIL)
        sg_sandbox_fail(
            L, sg_sandbox_here(L),
            "unknown name `%s`; put a formula in quotes, or in Lua code write `math.%s`", name,
            name);
    sg_sandbox_fail(L, sg_sandbox_here(L), "unknown name `%s`; if it is text, put it in quotes",
                    name);
}

#define REAL_FUNCTION(name)                                                                        \
    static int math_##name(lua_State *L)                                                           \
    {                                                                                              \
        lua_pushnumber(L, name(luaL_checknumber(L, 1)));                                           \
        return 1;                                                                                  \
    }
REAL_FUNCTION(sinh)
REAL_FUNCTION(cosh)
REAL_FUNCTION(tanh)

void sg_globals_open(lua_State *L)
{
    /* Fronts and solitons need these, and only some builds of Lua 5.4 have them. */
    static const luaL_Reg hyperbolic[] = {
        {"sinh", math_sinh}, {"cosh", math_cosh}, {"tanh", math_tanh}, {NULL, NULL}};
    static const luaL_Reg libraries[] = {{LUA_GNAME, luaopen_base},
                                         {LUA_TABLIBNAME, luaopen_table},
                                         {LUA_STRLIBNAME, luaopen_string},
                                         {LUA_MATHLIBNAME, luaopen_math},
                                         {LUA_UTF8LIBNAME, luaopen_utf8}};
    for (size_t i = 0; i < SG_COUNT(libraries); i++)
        luaL_requiref(L, libraries[i].name, libraries[i].func, 1);
    lua_getglobal(L, LUA_MATHLIBNAME);
    luaL_setfuncs(L, hyperbolic, 0);
    lua_register(L, "print", print_note);
    sg_open_bounded_patterns(L);
    sg_open_bounded_loops(L);
    sg_open_sorted_pairs(L);
    /* The fixed seed makes a file mean the same in every run. */
    if (luaL_dostring(L, "math.randomseed(0) load, loadfile, dofile, collectgarbage, warn, "
                         "setmetatable, getmetatable, string.dump, math.randomseed = nil "))
        sg_out_of_memory();
    lua_pushglobaltable(L);
    lua_newtable(L);
    lua_pushcfunction(L, unknown_global);
    lua_setfield(L, -2, "__index");
    lua_setmetatable(L, -2);
    lua_settop(L, 0);
}

void sg_globals_push_copy(lua_State *L)
{
    lua_newtable(L);
    lua_pushglobaltable(L);
    for (lua_pushnil(L); lua_next(L, -2); lua_rawset(L, -5)) {
        lua_pushvalue(L, -2);
        lua_insert(L, -2);
    }
    lua_getmetatable(L, -1);
    lua_setmetatable(L, -3);
    lua_pop(L, 1);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, LUA_GNAME);
}
