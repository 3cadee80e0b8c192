/* Reads the keys that hold formulas, and finds where each one was typed. */
#include "solve/input/keys.h"
#include "solve/input/values.h"
#include "support/memory.h"

#include <math.h>
#include <string.h>

void sg_pop_statement(sg_input *in, sg_place place, const char *what, sg_statement kind,
                      const char *name)
{
    lua_State *L = in->L;
    sg_text_statement s = {.kind = kind, .name = name, .line = place.line};
    sg_text text = {0};
    if (lua_type(L, -1) == LUA_TNUMBER) {
        sg_text_add_number(&text, sg_pop_complex(L, place, what));
    } else if (lua_type(L, -1) == LUA_TSTRING && strlen(lua_tostring(L, -1)) == lua_rawlen(L, -1)) {
        sg_text_add(&text, lua_tostring(L, -1));
        lua_pop(L, 1);
        const sg_token *typed = sg_tokens_find_string(&in->tokens, place.line, text.data);
        if (typed)
            s.line = typed->line, s.column = typed->column;
    } else {
        sg_sandbox_fail(L, place, "`%s` must be a formula in quotes, but is %s", what,
                        lua_isstring(L, -1) ? "not text" : luaL_typename(L, -1));
    }
    s.text = sg_text_take(&text);
    *SG_APPEND(in->statements, in->statement_count) = s;
}

/* One equation, or a list of them. */
static void pop_equations(sg_input *in, const char *key, const char *operator_name)
{
    lua_State *L = in->L;
    sg_place place = sg_input_place(in, key);
    if (!lua_istable(L, -1) && lua_type(L, -1) != LUA_TSTRING)
        sg_sandbox_fail(L, place, "`%s` must be %s, but is %s", key,
                        operator_name ? "an operator, such as {\"u_t = u_xx\"} or linear {uxx = 1}"
                                      : "a list such as {\"u_t = u_xx\"}",
                        luaL_typename(L, -1));
    bool list = lua_istable(L, -1);
    char what[16];
    snprintf(what, sizeof what, "`%s`", key);
    size_t count = list ? sg_sandbox_check_list(L, -1, place, what) : 1;
    if (count == 0)
        sg_sandbox_fail(L, place, "`%s` is empty; an equation is text, such as \"u_t = u_xx\"",
                        key);
    for (size_t i = 0; i < count; i++) {
        if (list)
            lua_rawgeti(L, -1, (lua_Integer)i + 1);
        sg_pop_statement(in, place, key, SG_TEXT_EQUATION, operator_name);
        sg_formulas_note_fields(in, in->statements[in->statement_count - 1].text);
    }
    lua_pop(L, list);
}

void sg_read_equations(sg_input *in)
{
    static const char *const names[SG_MAX_TERMS] = {"A", "B", "C", "D", "E", "F", "G", "H"};
    lua_State *L = in->L;
    int count = 0;
    for (int i = 0; i < SG_MAX_TERMS; i++) {
        if (lua_getfield(L, SG_PROBLEM_TABLE, names[i]) != LUA_TNIL) {
            count = i + 1;
            in->has_text |= lua_istable(L, -1) || lua_type(L, -1) == LUA_TSTRING;
        }
        lua_pop(L, 1);
    }
    if (count == 0 || lua_getfield(L, SG_PROBLEM_TABLE, "equations") != LUA_TNIL) {
        sg_push_needed(in, "equations", "{\"u_t = u_xx\"}; or the operators `A` and `B`");
        in->has_text = true;
        pop_equations(in, "equations", NULL);
    }
    for (int i = 0; i < (count == 1 ? 2 : count); i++) {
        sg_push_needed(in, names[i],
                       in->has_text ? "{\"u_t = u_xx\"}"
                                    : "linear {uxx = 0.01}; or reaction {} for 0");
        const sg_lua_term *term = sg_to_term(L, -1);
        if (term)
            sg_operator_adopt(in, names[i], term);
        else
            pop_equations(in, names[i], names[i]);
    }
}

/* Pushes a table of named entries, and gives their names; none if the problem lacks the key. */
static const char *const *push_named(sg_input *in, const char *key)
{
    static const char *const none[] = {NULL};
    if (lua_getfield(in->L, SG_PROBLEM_TABLE, key) == LUA_TNIL)
        return none;
    return sg_names_in(in->L, sg_input_place(in, key), key);
}

static sg_place push_entry(sg_input *in, const char *key, const char *name)
{
    lua_getfield(in->L, -1, name);
    return sg_place_of_key(sg_input_place(in, key), name);
}

static void read_formulas(sg_input *in, const char *key, sg_statement kind)
{
    for (const char *const *name = push_named(in, key); *name; name++) {
        sg_place place = push_entry(in, key, *name);
        if (kind == SG_TEXT_DIAGNOSTIC && strcmp(*name, "every") == 0) {
            in->diagnose_every = sg_pop_real(in->L, place, "every");
            if (!(in->diagnose_every > 0))
                sg_sandbox_fail(in->L, place, "`every` must be above 0");
        } else {
            sg_pop_statement(in, place, *name, kind, *name);
        }
    }
}

static _Noreturn void refuse_override(sg_input *in, const char *name, const char *const *known)
{
    const char *meant = sg_closest(name, known);
    char advice[200] = "";
    if (meant)
        snprintf(advice, sizeof advice, "; did you mean `%s`?", meant);
    sg_sandbox_fail(in->L, sg_input_place(in, "parameters"),
                    "--set names `%s`, which is not among the problem's `parameters`%s", name,
                    advice);
}

static bool is_among(const char *const *names, const char *name)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names;
}

static void override_seed(sg_input *in, const char *formula)
{
    double complex value;
    if (sg_number_in(formula, &value) || value != floor(creal(value)) || creal(value) < 0 ||
        creal(value) >= 0x1p53)
        sg_sandbox_fail(
            in->L, sg_input_place(in, "seed"),
            "--set seed=%.60s: a seed must be a whole number, 0 or above and below 2^53", formula);
    in->seed = (uint64_t)creal(value);
    in->seed_is_set = true;
}

/* A value from outside takes the place of the file's in its table too, so that a Lua function that
 * reads that table sees it. */
static void apply_overrides(sg_input *in)
{
    lua_State *L = in->L;
    const char *const *known = push_named(in, "parameters");
    sg_watch_parameters(L);
    for (size_t i = 0; i < in->request.override_count; i++) {
        const sg_override *o = &in->request.overrides[i];
        if (!is_among(known, o->name)) {
            if (strcmp(o->name, "seed") != 0)
                refuse_override(in, o->name, known);
            override_seed(in, o->formula);
            continue;
        }
        double complex value;
        if (!sg_number_in(o->formula, &value) && cimag(value) == 0)
            lua_pushnumber(L, creal(value));
        else
            lua_pushstring(L, o->formula);
        lua_setfield(L, -2, o->name);
    }
}

static void read_functions(sg_input *in)
{
    for (const char *const *name = push_named(in, "functions"); *name; name++) {
        sg_place place = push_entry(in, "functions", *name);
        if (!lua_isfunction(in->L, -1) && !sg_to_data(in->L, -1))
            sg_sandbox_fail(in->L, place,
                            "`%s` must be a Lua function or data {file = ...}; a formula gets its "
                            "name among the equations, as in \"%s = ...\"",
                            *name, *name);
        sg_given_adopt(in, sg_pop_typed(in->L, place, *name), SG_AS_FUNCTION);
    }
}

static void read_noises(sg_input *in)
{
    static const char *const keys[] = {"spectrum", NULL};
    lua_State *L = in->L;
    for (const char *const *name = push_named(in, "noises"); *name; name++) {
        sg_place place = push_entry(in, "noises", *name);
        bool has_spectrum = lua_istable(L, -1);
        if (has_spectrum) {
            sg_sandbox_check_keys(L, lua_gettop(L), place, *name, keys);
            lua_getfield(L, -1, "spectrum");
            lua_remove(L, -2);
        }
        if (!lua_isstring(L, -1))
            sg_sandbox_fail(L, place,
                            "the noise `%s` must be \"white\", \"uniform\" or {spectrum = "
                            "\"exp(-kx^2)\"}",
                            *name);
        sg_pop_statement(in, place, *name, has_spectrum ? SG_TEXT_SPECTRUM : SG_TEXT_NOISE, *name);
        in->has_noises = true;
    }
    if (lua_getfield(L, SG_PROBLEM_TABLE, "calculus") != LUA_TNIL)
        sg_pop_statement(in, sg_input_place(in, "calculus"), "calculus", SG_TEXT_CALCULUS, NULL);
}

void sg_read_named_formulas(sg_input *in)
{
    apply_overrides(in);
    read_formulas(in, "parameters", SG_TEXT_PARAMETER);
    read_formulas(in, "symbols", SG_TEXT_SYMBOL);
    read_formulas(in, "diagnostics", SG_TEXT_DIAGNOSTIC);
    read_formulas(in, "constraints", SG_TEXT_CONSTRAINT);
    read_formulas(in, "outputs", SG_TEXT_OUTPUT);
    read_noises(in);
    read_functions(in);
    if (lua_getfield(in->L, SG_PROBLEM_TABLE, "stop") != LUA_TNIL)
        sg_pop_statement(in, sg_input_place(in, "stop"), "stop", SG_TEXT_STOP, NULL);
}
