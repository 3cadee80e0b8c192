/* The ways to type flows: one by one, as a pattern with a list for each operator, or as the rows of
 * a Magnus table. */
#include "load/bindings.h"

#include "support/memory.h"

#include <stdio.h>
#include <string.h>

static int operator_of(char letter)
{
    return letter >= 'A' && letter < 'A' + SG_MAX_OPERATORS ? letter - 'A' : -1;
}

static void check_flow_shape(lua_State *L, const sg_node *node, const char *key, size_t position)
{
    if (!lua_istable(L, -1))
        SG_FAIL_AT(L, node, key, "%s[%zu] must look like {\"A\", \"1/2\"}", key, position);
    for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
        lua_Integer index = lua_isinteger(L, -2) ? lua_tointeger(L, -2) : 0;
        if (index > 2)
            SG_FAIL_AT(L, node, key,
                       "%s[%zu] has more than an operator and a coefficient; write a decimal "
                       "point, not a comma, and a complex number as \"0.5 + 0.1i\"",
                       key, position);
        if (index < 1 &&
            (lua_type(L, -2) != LUA_TSTRING || strcmp(lua_tostring(L, -2), "gradient") != 0))
            SG_FAIL_AT(L, node, key, "%s[%zu] has no key `%.40s`; its only key is `gradient`", key,
                       position, sg_push_description(L, -2));
    }
}

/* The bracket on top of the stack, in the flow `key[position]`. */
static void read_bracket(lua_State *L, const sg_node *node, const char *key, size_t position,
                         sg_entry *entry)
{
    const char *typed = lua_tostring(L, -1), *why = sg_bracket_compact(typed, entry->bracket);
    if (why)
        SG_FAIL_AT(L, node, key, "%s[%zu]: \"%.80s\" %s", key, position, typed, why);
    entry->op = SG_BRACKET;
}

/* Reads the flow on top of the stack. */
static void read_flow(lua_State *L, sg_node *node, const char *key, size_t position)
{
    check_flow_shape(L, node, key, position);
    sg_entry *entry = SG_APPEND(node->entries, node->count);
    lua_geti(L, -1, 1);
    const char *name = sg_push_description(L, -1);
    entry->op = strlen(name) == 1 ? operator_of(name[0]) : -1;
    if (strchr(name, '['))
        read_bracket(L, node, key, position, entry);
    if (entry->op < 0)
        SG_FAIL_AT(L, node, key,
                   "%s[%zu] names the operator %.40s; the limit is eight, \"A\" to \"H\". For "
                   "more, write the scheme for A and B, and emit it with --any-operators",
                   key, position, sg_push_quoted(L, -2));
    lua_pop(L, 2);
    lua_geti(L, -1, 2);
    entry->value = sg_pop_parameter(L, node, key, position, "");
    if (entry->op == SG_BRACKET && entry->value->is_rest)
        SG_FAIL_AT(L, node, key, "%s cannot be \"rest\": a bracket's flows have no fixed sum",
                   entry->value->label);
    if (lua_getfield(L, -1, "gradient") == LUA_TNIL) {
        lua_pop(L, 1);
        return;
    }
    if (entry->op == SG_A || entry->op == SG_BRACKET)
        SG_FAIL_AT(L, node, key,
                   "%s[%zu] has a gradient, which only a kick can have: a flow of B, C and so on, "
                   "with A as the drift",
                   key, position);
    entry->gradient = sg_pop_parameter(L, node, key, position, ".gradient");
    if (entry->gradient->is_rest)
        SG_FAIL_AT(L, node, key, "%s cannot be \"rest\"", entry->gradient->label);
}

void sg_read_flows(lua_State *L, sg_node *node, const char *key)
{
    size_t count = sg_push_list(L, node, key);
    for (size_t position = 1; position <= count; position++) {
        lua_geti(L, -1, (lua_Integer)position);
        read_flow(L, node, key, position);
        lua_pop(L, 1);
    }
}

/* The operators take turns. "ABA" has a cycle of two, and ends as it starts. */
static size_t read_cycle(lua_State *L, sg_node *node)
{
    sg_push_field(L, "pattern");
    const char *pattern = sg_push_description(L, -1);
    size_t length = strlen(pattern), cycle = length - (length == 3 && pattern[0] == pattern[2]);
    bool valid = cycle >= 2 && length <= SG_MAX_OPERATORS;
    for (size_t i = 0; valid && i < cycle; i++)
        valid = operator_of(pattern[i]) >= 0 && !memchr(pattern, pattern[i], i);
    if (!valid)
        SG_FAIL_AT(L, node, "pattern",
                   "pattern is %.40s; it takes \"ABA\", \"BAB\", or operators in turn such as "
                   "\"AB\" or \"ABC\". For any other sequence use `flows`",
                   sg_push_quoted(L, -2));
    snprintf(node->pattern, sizeof node->pattern, "%s", pattern);
    return cycle;
}

/* Whether lists of these lengths can take turns, and end where the pattern says. */
static void check_lengths(lua_State *L, const sg_node *node, char keys[][2], const size_t *lengths,
                          size_t cycle)
{
    bool closed = node->pattern[cycle], mirrored = node->mirror.mirrored;
    for (size_t i = 1; i < cycle; i++) {
        bool same = lengths[i] == lengths[0], shorter = lengths[i] + 1 == lengths[0];
        if (mirrored ? (same || shorter) && lengths[i] <= lengths[i - 1] : closed ? shorter : same)
            continue;
        const char *wanted = mirrored ? "as many as %s, or one fewer"
                             : closed ? "one fewer than %s (or say symmetric = true)"
                                      : "as many as %s";
        SG_FAIL_AT(L, node, keys[i],
                   "%s has %zu entries and %s has %zu; in the pattern %s, %s needs %s", keys[i],
                   lengths[i], keys[0], lengths[0], node->pattern, keys[i],
                   lua_pushfstring(L, wanted, keys[0]));
    }
}

void sg_read_pattern(lua_State *L, sg_node *node)
{
    size_t cycle = read_cycle(L, node), lengths[SG_MAX_OPERATORS] = {0}, total = 0;
    char keys[SG_MAX_OPERATORS][2] = {{0}};
    int lists[SG_MAX_OPERATORS] = {0};
    for (size_t i = 0; i < cycle; i++) {
        keys[i][0] = (char)('a' + operator_of(node->pattern[i]));
        total += lengths[i] = sg_push_list(L, node, keys[i]);
        lists[i] = lua_gettop(L);
    }
    for (char key[2] = "a"; key[0] < 'a' + SG_MAX_OPERATORS; key[0]++)
        if (!strchr(node->pattern, key[0] - 'a' + 'A') && sg_push_field(L, key))
            SG_FAIL_AT(L, node, key, "the pattern %s has no use for the list %s", node->pattern,
                       key);
    /* Reading comes before the check of lengths, since a decimal comma would explain those. */
    for (size_t position = 1; node->count < total; position++)
        for (size_t i = 0; i < cycle; i++)
            if (position <= lengths[i]) {
                lua_pushvalue(L, lists[i]);
                sg_parameter *value = sg_read_listed(L, node, keys[i], position);
                *SG_APPEND(node->entries, node->count) =
                    (sg_entry){.op = operator_of(node->pattern[i]), .value = value};
                lua_pop(L, 1);
            }
    check_lengths(L, node, keys, lengths, cycle);
}

static void add_magnus_entry(lua_State *L, sg_node *node, sg_parameter *value)
{
    if (value->is_rest)
        sg_sandbox_fail(L, sg_parameter_place(value), "%s cannot be \"rest\"", value->label);
    SG_APPEND(node->entries, node->count)->value = value;
}

static void read_nodes(lua_State *L, sg_node *node)
{
    node->columns = sg_push_list(L, node, "nodes");
    if (node->columns > SG_MAX_ORDER)
        SG_FAIL_AT(L, node, "nodes", "there are more nodes than the limit of %d", SG_MAX_ORDER);
    for (size_t k = 0; k < node->columns; k++) {
        sg_parameter *c = sg_read_listed(L, node, "nodes", k + 1);
        add_magnus_entry(L, node, c);
        for (size_t j = 0; j < k; j++)
            if (cabs(sg_to_complex(c->number.value) -
                     sg_to_complex(node->entries[j].value->number.value)) < 1e-14)
                SG_FAIL_AT(L, node, "nodes",
                           "nodes[%zu] and nodes[%zu] are equal; they must differ", j + 1, k + 1);
    }
}

void sg_read_magnus_table(lua_State *L, sg_node *node)
{
    read_nodes(L, node);
    size_t rows = sg_push_list(L, node, "rows");
    sg_place place = sg_place_of_key(node->place, "rows");
    for (size_t j = 1; j <= rows; j++) {
        char label[32];
        snprintf(label, sizeof label, "rows[%zu]", j);
        lua_geti(L, -1, (lua_Integer)j);
        size_t count = sg_sandbox_check_list(L, -1, place, label);
        for (size_t k = 1; k <= count; k++)
            add_magnus_entry(L, node, sg_read_listed(L, node, label, k));
        if (count != node->columns)
            sg_sandbox_fail(L, place, "%s has %zu entries; it needs %zu, one for each node", label,
                            count, node->columns);
        lua_pop(L, 1);
    }
}
