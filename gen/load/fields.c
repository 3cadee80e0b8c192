/* Reading the fields of a constructor's table, with a message for each way to get one wrong. */
#include "load/bindings.h"

#include "support/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool sg_push_field(lua_State *L, const char *key)
{
    luaL_checkstack(L, 16, NULL);
    return lua_getfield(L, 1, key) != LUA_TNIL;
}

const char *sg_push_description(lua_State *L, int index)
{
    switch (lua_type(L, index)) {
    case LUA_TNONE:
    case LUA_TNIL:
        return lua_pushliteral(L, "nothing");
    case LUA_TTABLE:
        return lua_pushliteral(L, "a table");
    case LUA_TFUNCTION:
        return lua_pushliteral(L, "a function");
    case LUA_TUSERDATA:
        return lua_pushstring(L, sg_to_scheme(L, index) ? "a scheme" : "a num");
    default:
        return luaL_tolstring(L, index, NULL);
    }
}

const char *sg_push_quoted(lua_State *L, int index)
{
    if (lua_type(L, index) == LUA_TSTRING)
        return lua_pushfstring(L, "\"%s\"", lua_tostring(L, index));
    return sg_push_description(L, index);
}

size_t sg_push_list(lua_State *L, const sg_node *node, const char *key)
{
    if (!sg_push_field(L, key))
        sg_sandbox_fail(L, node->place, "%s needs the list `%s`", sg_kind_names[node->kind], key);
    size_t count = sg_sandbox_check_list(L, -1, sg_place_of_key(node->place, key), key);
    if (count == 0)
        SG_FAIL_AT(L, node, key, "%s is empty", key);
    if (count > SG_MAX_FLOWS)
        SG_FAIL_AT(L, node, key, "%s is longer than the limit of %d flows", key, SG_MAX_FLOWS);
    return count;
}

sg_node *sg_read_scheme(lua_State *L, const sg_node *node, const char *key)
{
    sg_push_field(L, key);
    sg_node *scheme = sg_to_scheme(L, -1);
    if (!scheme)
        SG_FAIL_AT(L, node, key, "%s needs a scheme as `%s`, such as use \"strang\", but got %.40s",
                   sg_kind_names[node->kind], key, sg_push_quoted(L, -1));
    lua_pop(L, 1);
    return scheme;
}

int sg_pop_integer(lua_State *L, const sg_node *node, const char *key, int least, int most)
{
    int is_integer;
    lua_Integer value = lua_tointegerx(L, -1, &is_integer);
    if (!is_integer || value < least || value > most)
        SG_FAIL_AT(L, node, key, "%s takes whole numbers from %d to the limit of %d, not %.40s",
                   key, least, most, sg_push_description(L, -1));
    lua_pop(L, 1);
    return (int)value;
}

sg_parameter *sg_pop_parameter(lua_State *L, const sg_node *node, const char *key, size_t position,
                               const char *suffix)
{
    sg_forest *forest = &sg_document_of(L)->forest;
    if (forest->parameter_count >= SG_MAX_PARAMETERS)
        SG_FAIL_AT(L, node, key, "there are more coefficients than the limit of %d",
                   SG_MAX_PARAMETERS);
    sg_parameter *p = sg_forest_parameter(forest, node->place);
    snprintf(p->label, sizeof p->label, "%s[%zu]%s", key, position, suffix);
    int index = lua_gettop(L);
    bool is_text = lua_type(L, index) == LUA_TSTRING;
    if (is_text)
        p->text = sg_format("%.*s", SG_MAX_STRING, lua_tostring(L, index));
    p->is_rest = is_text && strcmp(p->text, "rest") == 0;
    const char *why = p->is_rest ? NULL : sg_to_number(L, index, &p->number);
    if (why && is_text)
        sg_sandbox_fail(L, sg_parameter_place(p), "%s = \"%.80s\" %s", p->label, p->text, why);
    if (why)
        SG_FAIL_AT(L, node, key, "%s %s", p->label, why);
    lua_pop(L, 1);
    return p;
}

/* Lua reads {0,25} as two whole numbers. */
static void refuse_decimal_comma(lua_State *L, const sg_node *node, const char *key,
                                 lua_Integer position)
{
    lua_geti(L, -1, position);
    lua_geti(L, -2, position + 1);
    if (lua_isinteger(L, -2) && lua_isinteger(L, -1)) {
        lua_Integer whole = lua_tointeger(L, -2), fraction = lua_tointeger(L, -1);
        if (whole > -3 && whole < 3 && fraction >= 5)
            SG_FAIL_AT(L, node, key,
                       "%s has %lld,%lld, which looks like a decimal comma; write a point, or put "
                       "the two numbers in quotes",
                       key, whole, fraction);
    }
    lua_pop(L, 2);
}

sg_parameter *sg_read_listed(lua_State *L, const sg_node *node, const char *key, size_t position)
{
    refuse_decimal_comma(L, node, key, (lua_Integer)position);
    lua_geti(L, -1, (lua_Integer)position);
    return sg_pop_parameter(L, node, key, position, "");
}

void sg_read_mirror(lua_State *L, sg_node *node)
{
    if (sg_push_field(L, "symmetric")) {
        const char *how = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "";
        bool alternating = strcmp(how, "alternating") == 0;
        bool both = alternating || strcmp(how, "conjugate-even") == 0;
        node->mirror = (sg_mirror){lua_toboolean(L, -1), both || strcmp(how, "even") == 0,
                                   both || strcmp(how, "conjugate") == 0, alternating};
        if (!lua_isboolean(L, -1) && !node->mirror.even && !node->mirror.conjugate)
            SG_FAIL_AT(L, node, "symmetric",
                       "symmetric takes true, false, \"even\", \"conjugate\", \"conjugate-even\" "
                       "or \"alternating\"");
    }
    lua_pop(L, 1);
}

static char *read_text(lua_State *L, const sg_node *node, const char *key)
{
    char *text = NULL;
    if (sg_push_field(L, key)) {
        if (lua_type(L, -1) != LUA_TSTRING)
            SG_FAIL_AT(L, node, key, "%s must be a string, but is %s", key,
                       sg_push_description(L, -1));
        if (lua_rawlen(L, -1) > SG_MAX_STRING)
            SG_FAIL_AT(L, node, key, "%s is longer than the limit of %d bytes", key, SG_MAX_STRING);
        text = sg_plain(lua_tostring(L, -1));
    }
    lua_pop(L, 1);
    return text;
}

static void read_claim(lua_State *L, sg_node *node)
{
    if (sg_push_field(L, "order"))
        sg_order_raise(&node->claim, SG_MAX_WORD_LENGTH,
                       sg_pop_integer(L, node, "order", 1, SG_MAX_ORDER));
    if (sg_push_field(L, "projected_order"))
        node->projected_claim = sg_pop_integer(L, node, "projected_order", 1, SG_MAX_ORDER);
    if (sg_push_field(L, "processed_order"))
        node->processed_claim = sg_pop_integer(L, node, "processed_order", 1, SG_MAX_ORDER);
    if (sg_push_field(L, "hessian_free_order"))
        node->hessian_free_claim = sg_pop_integer(L, node, "hessian_free_order", 1, SG_MAX_ORDER);
    const char *key = "effective_order";
    if (!sg_push_field(L, key))
        return;
    size_t count = sg_push_list(L, node, key);
    int before = SG_MAX_ORDER;
    for (size_t k = 1; k <= count; k++) {
        lua_geti(L, -1, (lua_Integer)k);
        int degree = sg_pop_integer(L, node, key, 1, SG_MAX_ORDER);
        if (degree > before)
            SG_FAIL_AT(L, node, key, "%s must not increase; it is written like {8, 6, 4}", key);
        before = degree;
        /* The last entry stands for all higher powers of B. */
        sg_order_raise(&node->claim, k == count ? SG_MAX_WORD_LENGTH : (int)k, degree);
    }
}

void sg_read_digits(lua_State *L, const sg_node *node)
{
    if (!sg_push_field(L, "digits"))
        return;
    int digits = sg_pop_integer(L, node, "digits", SG_MIN_DIGITS, SG_MAX_DIGITS);
    sg_document *document = sg_document_of(L);
    if (document->typed_digits < digits)
        document->typed_digits = digits;
    sg_parameters own = sg_node_parameters(node, true, true);
    for (size_t i = 0; i < own.count; i++)
        if (!own.items[i]->digits)
            own.items[i]->digits = digits;
    free(own.items);
}

void sg_read_common_fields(lua_State *L, sg_node *node)
{
    read_claim(L, node);
    sg_read_assumptions(L, node);
    node->title = read_text(L, node, "title");
    node->source = read_text(L, node, "source");
    sg_read_digits(L, node);
}
