/* What a scheme assumes of a problem: the keys `assume` and `solvers`, and those of its parts. */
#include "load/bindings.h"

#include "verify/ideal.h"

#include <string.h>

static void assume_bracket(lua_State *L, sg_node *node, const char *bracket)
{
    if (!sg_assumptions_add(&node->assume, bracket))
        SG_FAIL_AT(L, node, "assume", "assumes more brackets than the limit of %d", SG_MAX_ASSUMED);
}

static void pop_assumption(lua_State *L, sg_node *node)
{
    char compact[SG_BRACKET_TEXT];
    const char *typed = sg_push_description(L, -1), *why = sg_bracket_compact(typed, compact);
    if (why)
        SG_FAIL_AT(L, node, "assume", "assume: \"%.80s\" %s", typed, why);
    assume_bracket(L, node, compact);
    lua_pop(L, 2);
}

static void read_brackets(lua_State *L, sg_node *node)
{
    if (sg_push_field(L, "assume") && lua_istable(L, -1)) {
        sg_place place = sg_place_of_key(node->place, "assume");
        size_t count = sg_sandbox_check_list(L, -1, place, "assume");
        for (size_t i = 1; i <= count; i++) {
            lua_geti(L, -1, (lua_Integer)i);
            pop_assumption(L, node);
        }
    } else if (!lua_isnil(L, -1)) {
        pop_assumption(L, node);
    }
    if (node->is_magnus && node->assume.count > 0)
        SG_FAIL_AT(L, node, "assume", "a Magnus scheme has one operator, and so nothing to assume");
}

static void inherit(lua_State *L, sg_node *node, const sg_node *from)
{
    if (!from)
        return;
    for (int i = 0; i < from->assume.count; i++)
        assume_bracket(L, node, from->assume.bracket[i]);
    sg_sub_solvers_take(&node->assume.solvers, &from->assume.solvers);
}

/* The outer scheme's A is the sum of the inner one's operators. So its bracket vanishes if it does
 * with any of those for each A from `at` on. */
static void inherit_from_outer(lua_State *L, sg_node *node, char *bracket, char *at)
{
    at = strchr(at, 'A');
    if (!at) {
        if (!sg_bracket_vanishes(bracket, &node->assume))
            assume_bracket(L, node, bracket);
        return;
    }
    for (int op = 0; op < node->inner->operators; op++) {
        *at = (char)('A' + sg_inner_operator(node, op));
        inherit_from_outer(L, node, bracket, at + 1);
    }
    *at = 'A';
}

static void inherit_nested(lua_State *L, sg_node *node)
{
    sg_assumptions outer = node->base->assume, inner = node->inner->assume;
    for (int i = 0; i < outer.count; i++)
        inherit_from_outer(L, node, outer.bracket[i], outer.bracket[i]);
    for (int i = 0; i < inner.count; i++) {
        sg_rename_inner_bracket(node, inner.bracket[i]);
        assume_bracket(L, node, inner.bracket[i]);
    }
    node->assume.solvers = outer.solvers;
    for (int op = 0; op < node->inner->operators; op++)
        node->assume.solvers.of[sg_inner_operator(node, op)] = inner.solvers.of[op];
}

static void read_solvers(lua_State *L, sg_node *node)
{
    static const char *const letters[] = {"A", "B", "C", "D", "E", "F", "G", "H", NULL};
    if (!sg_push_field(L, "solvers"))
        return;
    if (!lua_istable(L, -1))
        SG_FAIL_AT(L, node, "solvers", "solvers must look like {B = \"crank-nicolson\"}");
    sg_sandbox_check_keys(L, lua_gettop(L), sg_place_of_key(node->place, "solvers"), "solvers",
                          letters);
    for (int op = 0; letters[op]; op++) {
        bool given = lua_getfield(L, -1, letters[op]) != LUA_TNIL;
        const char *name = sg_push_description(L, -1);
        const char *why = given ? sg_sub_solver_read(name, &node->assume.solvers.of[op]) : NULL;
        if (why)
            SG_FAIL_AT(L, node, "solvers", "solvers.%s = \"%.40s\" %s", letters[op], name, why);
        lua_pop(L, 2);
    }
}

void sg_read_assumptions(lua_State *L, sg_node *node)
{
    read_brackets(L, node);
    if (node->inner)
        inherit_nested(L, node);
    else
        inherit(L, node, node->base);
    for (size_t i = 0; i < node->count; i++)
        inherit(L, node, node->entries[i].scheme);
    read_solvers(L, node);
    for (int op = 0; op < SG_MAX_OPERATORS; op++) {
        const char *why =
            node->assume.solvers.of[op].order ? sg_obstacle_to_solver(node, op) : NULL;
        if (why)
            SG_FAIL_AT(L, node, "solvers", "%c cannot have a solver: %s", 'A' + op, why);
    }
}
