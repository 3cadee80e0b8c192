/* Names each --set that can change nothing. */
#include "solve/input/description.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static const char PARAMETERS[] = "parameters"; /* in the registry: a weak table that holds them */

void sg_watch_parameters(lua_State *L)
{
    lua_newtable(L);
    lua_pushvalue(L, -2);
    lua_rawseti(L, -2, 1);
    lua_newtable(L);
    lua_pushliteral(L, "v");
    lua_setfield(L, -2, "__mode");
    lua_setmetatable(L, -2);
    lua_setfield(L, LUA_REGISTRYINDEX, PARAMETERS);
}

/* Only the problem's functions are still held, so the table outlives a collection if one of them
 * can reach it. */
static bool functions_reach_parameters(lua_State *L)
{
    lua_gc(L, LUA_GCCOLLECT);
    lua_getfield(L, LUA_REGISTRYINDEX, PARAMETERS);
    bool is_held = lua_rawgeti(L, -1, 1) != LUA_TNIL;
    lua_pop(L, 2);
    return is_held;
}

/* As p.name or p["name"], or by a key that is computed. A bare name is a variable of Lua's. */
static bool functions_may_index(const sg_input *in, const char *name)
{
    bool found = false;
    for (const sg_token *t = in->tokens.token + 1; t < in->tokens.token + in->tokens.count; t++) {
        bool is_name = t->length == strlen(name) && strncmp(t->text, name, t->length) == 0;
        bool is_computed = !t->is_string && !t[-1].is_string && *t[-1].text == '[' &&
                           !strchr("0123456789", *t->text);
        found |=
            t->in_function && (is_computed || (is_name && (t->is_string || *t[-1].text == '.')));
    }
    return found;
}

/* The name that a parameter, a symbol or a definition gives its formula, for the caller to free. */
static char *name_given_by(const sg_text_statement *s)
{
    if (s->kind == SG_TEXT_PARAMETER || s->kind == SG_TEXT_SYMBOL)
        return sg_strdup(s->name);
    const char *left = s->text + strspn(s->text, " \t\n");
    int length = (int)strcspn(left, " \t\n=");
    bool evolves = length > 2 && left[length - 1] == 't' &&
                   (left[length - 2] == '_' || strncmp(left + length - 3, "_t", 2) == 0);
    return s->kind == SG_TEXT_EQUATION && !evolves ? sg_format("%.*s", length, left) : NULL;
}

/* A definition may be used as name_x. */
static bool mentions(const char *formula, const char *name)
{
    bool found = sg_formula_find((char *)formula, name);
    for (const char *at = formula; !found && (at = strstr(at, name)); at++)
        found = at[strlen(name)] == '_' && strspn(at + strlen(name) + 1, "xyz") > 0;
    return found;
}

/* Whether the name reaches a result, directly or through other names. */
static bool is_used(const sg_input *in, const char *name, bool *visited)
{
    bool used = false;
    for (size_t i = 0; !used && i < in->statement_count; i++) {
        const sg_text_statement *s = &in->statements[i];
        const char *text =
            s->given && s->given->typed.kind == SG_FORMULA ? s->given->typed.text : s->text;
        if (visited[i] || !text || !mentions(text, name))
            continue;
        visited[i] = true;
        char *own = s->text ? name_given_by(s) : NULL;
        used = !own || is_used(in, own, visited);
        free(own);
    }
    for (size_t i = 0; i < in->given_count; i++)
        used |=
            in->givens[i]->typed.kind == SG_FORMULA && mentions(in->givens[i]->typed.text, name);
    return used;
}

static void check_parameter(const sg_input *in, const char *name)
{
    bool *visited = sg_alloc(in->statement_count + 1, sizeof *visited);
    bool used = is_used(in, name, visited) ||
                (functions_may_index(in, name) && functions_reach_parameters(in->L));
    free(visited);
    if (!used)
        sg_warning(
            "no formula or function uses the parameter %s, so --set changes nothing%s", name,
            sg_tokens_have_word(&in->tokens, "function")
                ? "; a Lua function sees it only by reading the table that is given as `parameters`"
                : "");
}

void sg_warn_of_idle_overrides(const sg_input *in)
{
    for (size_t i = 0; i < in->request.override_count; i++) {
        const char *name = in->request.overrides[i].name;
        if (!in->seed_is_set || strcmp(name, "seed") != 0)
            check_parameter(in, name);
        else if (!in->has_noises && !sg_formulas_usage(in, "noise").uses &&
                 !sg_tokens_have_word(&in->tokens, "random"))
            sg_warning(
                "the problem uses neither noise() nor math.random, so its seed changes nothing");
    }
}
