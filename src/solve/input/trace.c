/* Traces a problem file's Lua functions into trees, with trace.lua. That works on a second copy of
 * the file, which it may spoil, and in which == and indexing can be recorded too. */
#include "solve/input/description.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

extern const char sg_trace_lua[];

static const char TRACE[] = "trace", LOOK_UP[] = "look_up"; /* in the registry */

/* Lua has no metamethod for a number that is compared for equality, or for a key. | binds just
 * more tightly than a comparison, so no operand has to be found. */
static char *with_visible_tests(const sg_input *in)
{
    sg_text text = {0};
    const char *done = in->outline.text;
    for (const sg_token *t = in->tokens.token; t < in->tokens.token + in->tokens.count; t++) {
        static const char *const marks[][2] = {
            {"==", "<= EQUAL_|"}, {"~=", "< EQUAL_|"}, {"[", "[KEY_("}, {"]", ")]"}};
        for (size_t i = 0; !t->is_string && t->text >= done && i < SG_COUNT(marks); i++) {
            if (strncmp(t->text, marks[i][0], strlen(marks[i][0])) != 0)
                continue;
            sg_text_add_bytes(&text, done, (size_t)(t->text - done));
            sg_text_add(&text, marks[i][1]);
            done = t->text + strlen(marks[i][0]);
        }
    }
    sg_text_add(&text, done);
    return sg_text_take(&text);
}

static int set_metatable(lua_State *L)
{
    lua_setmetatable(L, 1);
    return 1;
}

static int open_tracer(lua_State *L)
{
    if (luaL_loadbufferx(L, sg_trace_lua, strlen(sg_trace_lua), "=trace", "t") != LUA_OK)
        lua_error(L);
    lua_pushglobaltable(L);
    lua_pushcfunction(L, set_metatable);
    lua_call(L, 2, 2);
    lua_setfield(L, LUA_REGISTRYINDEX, LOOK_UP);
    lua_setfield(L, LUA_REGISTRYINDEX, TRACE);
    return 0;
}

static bool read_copy(void *input)
{
    sg_input *copy = input;
    lua_pushcfunction(copy->L, open_tracer);
    return sg_sandbox_call(copy->L, 0, 0) && sg_description_read(copy);
}

int sg_trace_table(lua_State *L, const sg_given *table)
{
    lua_getfield(L, LUA_REGISTRYINDEX, LOOK_UP);
    lua_insert(L, 1);
    lua_pushstring(L, table->name);
    lua_pushnumber(L, table->curve.spline.x[0]);
    lua_pushboolean(L, table->is_complex);
    lua_call(L, 5, LUA_MULTRET);
    return lua_gettop(L);
}

static int call_original(lua_State *L)
{
    double at[SG_MOST_ARGUMENTS];
    const double *arguments[SG_MOST_ARGUMENTS];
    for (int k = 0; k < SG_MOST_ARGUMENTS; k++)
        at[k] = lua_tonumber(L, k + 1), arguments[k] = &at[k];
    sg_complex value;
    if (sg_function_try(lua_touserdata(L, lua_upvalueindex(1)), 1, arguments, &value))
        return 0;
    lua_pushnumber(L, value.re);
    lua_pushnumber(L, value.im);
    return 2;
}

/* An entry of `functions` has them only if every formula passes it the same bare variables. */
static void push_ranges(lua_State *L, const sg_given *given)
{
    const sg_outline *o = &given->input->outline;
    sg_name_usage usage = sg_formulas_usage(given->input, given->name);
    const char *passed = given->role == SG_AS_FUNCTION ? usage.variables : given->variables;
    size_t count = strlen(given->variables);
    for (size_t k = 0; k < count; k++) {
        int v = strlen(passed) == count ? passed[k] : 0;
        lua_pushnumber(L, v == 't' ? o->start : v ? o->lower[v - 'x'] : -INFINITY);
        lua_pushnumber(L, v == 't' ? o->times[o->time_count - 1]
                          : v      ? o->upper[v - 'x']
                                   : INFINITY);
    }
}

typedef struct {
    sg_given *given;
    const sg_given *copy;
} job;

/* Of the list on top of the stack. */
static void keep_operations(lua_State *L, sg_given *given)
{
    size_t length = lua_rawlen(L, -1);
    given->trace = sg_alloc(length, sizeof *given->trace);
    for (sg_operation *op = given->trace; op < given->trace + length; op++) {
        lua_rawgeti(L, -1, op - given->trace + 1);
        op->operands = (int)lua_rawlen(L, -1) - 2;
        for (int k = 0; k < 5; k++)
            lua_rawgeti(L, -1 - k, k + 1);
        snprintf(op->name, sizeof op->name, "%s", lua_tostring(L, -5));
        op->number = lua_tonumber(L, -4);
        for (int k = 0; k < 3; k++)
            op->operand[k] = (int)lua_tointeger(L, k - 3);
        lua_pop(L, 6);
    }
    given->corners.insight.trace = given->trace;
    given->corners.insight.length = length;
}

static bool trace(void *ctx)
{
    const job *j = ctx;
    lua_State *L = j->copy->input->L;
    lua_settop(L, 0);
    lua_getfield(L, LUA_REGISTRYINDEX, TRACE);
    lua_rawgeti(L, LUA_REGISTRYINDEX, j->copy->typed.reference);
    lua_pushlightuserdata(L, j->given);
    lua_pushcclosure(L, call_original, 1);
    lua_pushboolean(L, j->given->is_complex);
    push_ranges(L, j->given);
    if (sg_sandbox_call(L, lua_gettop(L) - 1, 1))
        keep_operations(L, j->given);
    return true;
}

static bool is_called(const sg_given *given)
{
    return given->typed.kind == SG_LUA_FUNCTION && !sg_given_is_array(given);
}

void sg_trace_functions(sg_input *in)
{
    bool any = false;
    for (size_t i = 0; i < in->given_count; i++)
        any |= is_called(in->givens[i]);
    if (!any)
        return;
    sg_input_request request = in->request;
    char *text = with_visible_tests(in);
    request.text = text;
    sg_input *copy = sg_input_open(&request, in->random_seed);
    copy->original = in;
    sg_messages unheard = {0};
    bool ok = sg_messages_hold(&unheard, read_copy, copy);
    /* The copy has the same values in the same order, but for the tables that Lua calls. */
    for (size_t i = 0, k = 0; ok && i < in->given_count && k < copy->given_count; i++) {
        job j = {in->givens[i], copy->givens[k]};
        k += j.given->role != SG_AS_LUA_TABLE;
        if (is_called(j.given) && is_called(j.copy))
            sg_messages_hold(&unheard, trace, &j);
    }
    sg_messages_free(&unheard);
    sg_input_free(copy);
    free(text);
}
