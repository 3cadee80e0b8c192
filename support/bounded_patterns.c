/* Lua's four pattern functions, over the matcher of pattern.h. */
#include "support/bounded.h"
#include "support/pattern.h"

#include <lauxlib.h>
#include <lualib.h>
#include <string.h>

static size_t length_of(sg_span span)
{
    return (size_t)(span.end - span.start);
}

static sg_span check_span(lua_State *L, int index)
{
    size_t length;
    const char *start = luaL_checklstring(L, index, &length);
    return (sg_span){start, start + length};
}

static sg_matcher matcher_of(lua_State *L, int subject_index, int pattern_index)
{
    sg_span subject = check_span(L, subject_index);
    return (sg_matcher){.L = L, .subject = subject, .pattern = check_span(L, pattern_index)};
}

static bool drop_anchor(sg_matcher *m)
{
    bool anchored = length_of(m->pattern) > 0 && *m->pattern.start == '^';
    m->pattern.start += anchored;
    return anchored;
}

/* The third argument counts from 1, or back from the end. This counts from 0. */
static size_t start_offset(const sg_matcher *m)
{
    lua_Integer given = luaL_optinteger(m->L, 3, 1), length = (lua_Integer)length_of(m->subject);
    if (given > 0)
        return (size_t)(given > length ? length + (given > length + 1) : given - 1);
    return given == 0 || given < -length ? 0 : (size_t)(length + given);
}

/* A pattern with no captures has the whole match as its first. */
static void push_capture(const sg_matcher *m, int index, sg_span whole)
{
    sg_capture capture = index < m->capture_count ? m->captures[index] : (sg_capture){whole, false};
    if (!capture.span.end)
        luaL_error(m->L, "unfinished capture");
    else if (capture.is_position)
        lua_pushinteger(m->L, capture.span.start - m->subject.start + 1);
    else
        lua_pushlstring(m->L, capture.span.start, length_of(capture.span));
}

static int push_captures(const sg_matcher *m, sg_span whole, int least)
{
    int count = m->capture_count > least ? m->capture_count : least;
    luaL_checkstack(m->L, count, "too many captures");
    for (int i = 0; i < count; i++)
        push_capture(m, i, whole);
    return count;
}

static const char *match_plainly(sg_matcher *m, const char *at)
{
    size_t length = length_of(m->pattern);
    if (length > (size_t)(m->subject.end - at) || (length > 0 && *at != *m->pattern.start))
        return NULL;
    sg_matcher_spend(m, length);
    return memcmp(at, m->pattern.start, length) == 0 ? at + length : NULL;
}

/* The first match from the third argument on; or one whose end is NULL. */
static sg_span search(sg_matcher *m, bool plain)
{
    bool anchored = !plain && drop_anchor(m);
    for (size_t offset = start_offset(m); offset <= length_of(m->subject); offset++) {
        const char *at = m->subject.start + offset;
        const char *end = plain ? match_plainly(m, at) : sg_match_at(m, at);
        if (end || anchored)
            return (sg_span){at, end};
    }
    return (sg_span){NULL, NULL};
}

static int push_fail(lua_State *L)
{
    luaL_pushfail(L);
    return 1;
}

static int find(lua_State *L)
{
    sg_matcher m = matcher_of(L, 1, 2);
    /* Lua takes a pattern such as "a)" for plain text, since nothing in it opens or repeats. */
    bool plain = true;
    for (const char *c = m.pattern.start; plain && c < m.pattern.end; c++)
        plain = !*c || !strchr("^$*+?.([%-", *c);
    sg_span found = search(&m, plain || lua_toboolean(L, 4));
    if (!found.end)
        return push_fail(L);
    lua_pushinteger(L, found.start - m.subject.start + 1);
    lua_pushinteger(L, found.end - m.subject.start);
    return 2 + push_captures(&m, found, 0);
}

static int match(lua_State *L)
{
    sg_matcher m = matcher_of(L, 1, 2);
    sg_span found = search(&m, false);
    return found.end ? push_captures(&m, found, 1) : push_fail(L);
}

/* Its upvalues are the subject, the pattern, the offset to go on from, and that of the last match's
 * end, where no other may end. */
static int next_match(lua_State *L)
{
    sg_matcher m = matcher_of(L, lua_upvalueindex(1), lua_upvalueindex(2));
    lua_Integer last_end = lua_tointeger(L, lua_upvalueindex(4));
    for (size_t offset = (size_t)lua_tointeger(L, lua_upvalueindex(3));
         offset <= length_of(m.subject); offset++) {
        const char *at = m.subject.start + offset, *end = sg_match_at(&m, at);
        if (!end || end - m.subject.start == last_end)
            continue;
        lua_pushinteger(L, end - m.subject.start);
        lua_copy(L, -1, lua_upvalueindex(3));
        lua_replace(L, lua_upvalueindex(4));
        return push_captures(&m, (sg_span){at, end}, 1);
    }
    return 0;
}

static int gmatch(lua_State *L)
{
    sg_matcher m = matcher_of(L, 1, 2);
    size_t offset = start_offset(&m);
    lua_settop(L, 2);
    lua_pushinteger(L, (lua_Integer)offset);
    lua_pushinteger(L, -1);
    lua_pushcclosure(L, next_match, 4);
    return 1;
}

static void add_template(sg_matcher *m, luaL_Buffer *out, sg_span whole)
{
    sg_span template = check_span(m->L, 3);
    sg_matcher_spend(m, length_of(template));
    for (const char *c = template.start; c < template.end; c++) {
        if (*c != '%' || *++c == '%') {
            luaL_addchar(out, *c);
        } else if (*c == '0') {
            luaL_addlstring(out, whole.start, length_of(whole));
        } else if (*c < '1' || *c > '9') {
            luaL_error(m->L, "invalid use of '%%' in replacement string");
        } else if (*c > '1' && *c - '1' >= m->capture_count) {
            luaL_error(m->L, "invalid capture index %%%c in replacement string", *c);
        } else {
            push_capture(m, *c - '1', whole);
            luaL_addvalue(out);
        }
    }
}

static void add_replacement(sg_matcher *m, luaL_Buffer *out, sg_span whole)
{
    lua_State *L = m->L;
    if (lua_isstring(L, 3)) {
        add_template(m, out, whole);
        return;
    }
    /* A C function, or the look-up of a long key, can take long and meets no hook. */
    sg_matcher_spend(m, 1024);
    if (lua_istable(L, 3)) {
        push_capture(m, 0, whole);
        lua_gettable(L, 3);
    } else {
        lua_pushvalue(L, 3);
        lua_call(L, push_captures(m, whole, 1), 1);
    }
    if (!lua_toboolean(L, -1)) {
        lua_pop(L, 1);
        lua_pushlstring(L, whole.start, length_of(whole));
    } else if (!lua_isstring(L, -1)) {
        luaL_error(L, "invalid replacement value (a %s)", luaL_typename(L, -1));
    }
    luaL_addvalue(out);
}

static int gsub(lua_State *L)
{
    sg_matcher m = matcher_of(L, 1, 2);
    lua_Integer most = luaL_optinteger(L, 4, LUA_MAXINTEGER), count = 0;
    luaL_argexpected(L, lua_isstring(L, 3) || lua_istable(L, 3) || lua_isfunction(L, 3), 3,
                     "string/function/table");
    bool anchored = drop_anchor(&m), more = true;
    const char *at = m.subject.start, *last_end = NULL;
    luaL_Buffer out;
    luaL_buffinit(L, &out);
    for (; more && count < most; more &= !anchored) {
        const char *end = sg_match_at(&m, at);
        if (end && end != last_end) {
            add_replacement(&m, &out, (sg_span){at, end});
            at = last_end = end;
            count++;
        } else if ((more = at < m.subject.end)) {
            luaL_addchar(&out, *at++);
        }
    }
    luaL_addlstring(&out, at, (size_t)(m.subject.end - at));
    luaL_pushresult(&out);
    lua_pushinteger(L, count);
    return 2;
}

void sg_open_bounded_patterns(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"find", find}, {"match", match}, {"gmatch", gmatch}, {"gsub", gsub}, {NULL, NULL}};
    lua_getglobal(L, LUA_STRLIBNAME);
    luaL_setfuncs(L, functions, 0);
    lua_pop(L, 1);
}
