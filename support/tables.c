/* Checks on the shape of a user's tables, and the lines that their entries stand on. */
#include "support/sandbox.h"

#include <ctype.h>
#include <string.h>

static const char *start_of_line(sg_place place)
{
    const char *c = place.source;
    for (int line = 1; line < place.line && *c; c++)
        line += *c == '\n';
    return c;
}

static bool is_name_part(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

static sg_place search(sg_place from, const char *needle, bool is_key)
{
    size_t length = strlen(needle);
    sg_place at = from;
    for (const char *c = start_of_line(from); *c; c++) {
        if (c[0] == '-' && c[1] == '-')
            c += strcspn(c, "\n") - 1;
        else if (*c == '\n')
            at.line++;
        else if (strncmp(c, needle, length) != 0)
            continue;
        else if (!is_key || ((c == from.source || !is_name_part(c[-1])) &&
                             c[length + strspn(c + length, " \t")] == '='))
            return at;
    }
    return from;
}

sg_place sg_place_of_key(sg_place from, const char *key)
{
    return search(from, key, true);
}

sg_place sg_place_of_text(sg_place from, const char *text)
{
    return search(from, text, false);
}

/* Lua's own word for a scheme or a num, "userdata", means nothing to a user. */
static const char *type_of(lua_State *L, int index)
{
    if (lua_isuserdata(L, index) && luaL_getmetafield(L, index, "__name") == LUA_TSTRING)
        return lua_pushfstring(L, "a %s", lua_tostring(L, -1));
    return luaL_typename(L, index);
}

static bool is_listed(const char *key, const char *const *keys)
{
    while (*keys && strcmp(key, *keys) != 0)
        keys++;
    return *keys;
}

static _Noreturn void refuse_key(lua_State *L, sg_place place, const char *what, const char *key,
                                 const char *const *keys)
{
    place = sg_place_of_key(place, key);
    const char *meant = sg_closest(key, keys);
    if (meant)
        sg_sandbox_fail(L, place, "%s has no key `%s`; did you mean `%s`?", what, key, meant);
    luaL_Buffer list;
    luaL_buffinit(L, &list);
    for (const char *const *known = keys; *known; known++) {
        luaL_addstring(&list, known == keys ? "" : ", ");
        luaL_addstring(&list, *known);
    }
    luaL_pushresult(&list);
    sg_sandbox_fail(L, place, "%s has no key `%s`; it takes %s", what, key,
                    *keys ? lua_tostring(L, -1) : "none");
}

void sg_sandbox_check_keys(lua_State *L, int index, sg_place place, const char *what,
                           const char *const *keys)
{
    index = lua_absindex(L, index);
    if (!lua_istable(L, index))
        sg_sandbox_fail(L, place, "%s takes a table in braces, but got %s", what,
                        type_of(L, index));
    /* Lua walks a table in no fixed order, so name the least unknown key. */
    const char *unknown = NULL;
    bool unnamed = false;
    for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
        const char *key = lua_type(L, -2) == LUA_TSTRING ? lua_tostring(L, -2) : NULL;
        unnamed |= !key;
        if (key && !is_listed(key, keys) && (!unknown || strcmp(key, unknown) < 0))
            unknown = key;
    }
    if (unknown)
        refuse_key(L, place, what, unknown, keys);
    if (unnamed)
        sg_sandbox_fail(L, place,
                        "%s has an entry with no key; write `key = value`, with braces around a "
                        "list and a point, not a comma, in a decimal",
                        what);
}

size_t sg_sandbox_check_list(lua_State *L, int index, sg_place place, const char *what)
{
    index = lua_absindex(L, index);
    if (!lua_istable(L, index))
        sg_sandbox_fail(L, place, "%s must be a list in braces, but is %s", what,
                        type_of(L, index));
    lua_Integer count = 0, last = 0;
    for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
        if (!lua_isinteger(L, -2) || lua_tointeger(L, -2) < 1)
            sg_sandbox_fail(L, place, "%s must be a plain list, but has the key `%s`", what,
                            lua_isstring(L, -2) ? luaL_tolstring(L, -2, NULL)
                                                : type_of(L, lua_gettop(L) - 1));
        if (lua_tointeger(L, -2) > last)
            last = lua_tointeger(L, -2);
        count++;
    }
    if (last != count)
        sg_sandbox_fail(L, place, "%s has a gap: one of its entries is nil", what);
    return (size_t)count;
}
