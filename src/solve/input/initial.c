/* Reads each field's initial value, or the ground state that it is to start from. */
#include "solve/input/keys.h"
#include "solve/input/values.h"
#include "support/memory.h"

static const char GROUND_STATE[] = "ground_state";

int sg_lua_ground_state(lua_State *L)
{
    sg_place place = sg_sandbox_here(L);
    lua_settop(L, 1);
    sg_sandbox_check_keys(L, 1, place, GROUND_STATE, (const char *[]){"norm", "guess", NULL});
    *(sg_place *)lua_newuserdatauv(L, sizeof place, 1) = place;
    luaL_newmetatable(L, GROUND_STATE);
    lua_setmetatable(L, -2);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    return 1;
}

/* `field` is NULL if the file leaves it to be understood. */
static void pop_value(sg_input *in, sg_place place, const char *key, const char *field)
{
    if (in->has_text && lua_isstring(in->L, -1)) {
        sg_pop_statement(in, place, key, SG_TEXT_INITIAL, field);
        return;
    }
    sg_typed typed = sg_pop_typed(in->L, place, key);
    if (!typed.request.field)
        typed.request.field = field ? field : in->field_count ? in->fields[0] : NULL;
    const sg_given *given = sg_given_adopt(in, typed, SG_AS_INITIAL);
    *SG_APPEND(in->statements, in->statement_count) =
        (sg_text_statement){SG_TEXT_INITIAL, field, .given = given, .line = place.line};
}

/* Pushes a key of the ground state's table, which may hold one value or one for each field. */
static sg_place push_for_field(sg_input *in, sg_place place, const char *key, const char *field)
{
    lua_State *L = in->L;
    if (lua_getfield(L, -1, key) == LUA_TTABLE && (field || in->field_count == 1)) {
        field = field ? field : in->fields[0];
        if (lua_getfield(L, -1, field) == LUA_TNIL)
            sg_sandbox_fail(L, place, "`%s` has no entry for the field %s", key, field);
        lua_remove(L, -2);
    }
    if (lua_isnil(L, -1))
        sg_sandbox_fail(L, place,
                        "ground_state needs `%s`, as in {norm = 1, guess = \"exp(-x^2)\"}", key);
    return sg_place_of_key(place, key);
}

static void pop_entry(sg_input *in, sg_place place, const char *field)
{
    lua_State *L = in->L;
    const sg_place *ground = luaL_testudata(L, -1, GROUND_STATE);
    if (!ground) {
        pop_value(in, place, "initial", field);
        return;
    }
    lua_getiuservalue(L, -1, 1);
    place = push_for_field(in, *ground, "guess", field);
    if (lua_type(L, -1) == LUA_TSTRING)
        sg_pop_statement(in, place, "guess", SG_TEXT_INITIAL, field);
    else
        pop_value(in, place, "guess", field);
    place = push_for_field(in, *ground, "norm", field);
    sg_pop_statement(in, place, "norm", SG_TEXT_GROUND_STATE, field);
    lua_pop(L, 2);
}

void sg_read_initial(sg_input *in)
{
    lua_State *L = in->L;
    sg_place place = sg_push_needed(
        in, "initial", in->has_text ? "{u = \"sin(x)\"}" : "function(x) return math.sin(x) end");
    if (lua_istable(L, -1)) {
        for (const char **field = sg_names_in(L, place, "initial"); *field; field++) {
            lua_getfield(L, -1, *field);
            pop_entry(in, sg_place_of_key(place, *field), *field);
        }
    } else if (in->field_count > 1 && (sg_to_data(L, -1) || luaL_testudata(L, -1, GROUND_STATE))) {
        in->one_file_starts_all = sg_to_data(L, -1);
        for (size_t f = 0; f < in->field_count; f++) {
            lua_pushvalue(L, -1);
            pop_entry(in, place, in->fields[f]);
        }
    } else {
        pop_entry(in, place, NULL);
    }
}
