/* Runs a problem file, and reads the table that it returns. */
#include "solve/input/keys.h"
#include "solve/input/values.h"

#include <math.h>

static const char PROBLEM[] = "problem";

sg_place sg_push_needed(sg_input *in, const char *key, const char *example)
{
    if (lua_getfield(in->L, SG_PROBLEM_TABLE, key) == LUA_TNIL)
        sg_sandbox_fail(in->L, in->place, "the problem needs `%s`, as in %s = %s", key, key,
                        example);
    return sg_input_place(in, key);
}

static void read_interval(lua_State *L, sg_place place, sg_outline *p, int d)
{
    if (sg_sandbox_check_list(L, -1, place, "`domain`") != 2)
        sg_sandbox_fail(L, place, "`domain` needs two ends for each axis, as in {0, 1}");
    lua_rawgeti(L, -1, 1);
    p->lower[d] = sg_pop_real(L, place, "domain");
    lua_rawgeti(L, -1, 2);
    p->upper[d] = sg_pop_real(L, place, "domain");
    double length = p->upper[d] - p->lower[d];
    if (!(length >= 1e-60 && length <= 1e60))
        sg_sandbox_fail(L, place, "`domain` runs from %g to %g; %s", p->lower[d], p->upper[d],
                        length > 0 ? "the limits of its length are 1e-60 and 1e60"
                                   : "the lower end must come first");
    lua_pop(L, 1);
}

static void read_domain(sg_input *in)
{
    lua_State *L = in->L;
    bool has_grid = lua_getfield(L, SG_PROBLEM_TABLE, "grid") != LUA_TNIL;
    if (!has_grid && lua_getfield(L, SG_PROBLEM_TABLE, "domain") == LUA_TNIL)
        return;
    sg_place place = sg_push_needed(in, "domain", "{0, 1}");
    size_t count = sg_sandbox_check_list(L, -1, place, "`domain`");
    bool nested = lua_rawgeti(L, -1, 1) == LUA_TTABLE;
    lua_pop(L, 1);
    if (nested && count > SG_MAX_DIMS)
        sg_sandbox_fail(L, place, "`domain` has %zu axes; the limit is %d", count, SG_MAX_DIMS);
    in->outline.dims = nested ? (int)count : 1;
    for (int d = 0; d < in->outline.dims; d++) {
        if (nested)
            lua_rawgeti(L, -1, d + 1);
        read_interval(L, place, &in->outline, d);
    }
}

static void read_grid(sg_input *in)
{
    lua_State *L = in->L;
    sg_outline *o = &in->outline;
    if (lua_getfield(L, SG_PROBLEM_TABLE, "grid") == LUA_TNIL)
        return;
    sg_place place = sg_input_place(in, "grid");
    bool list = lua_istable(L, -1);
    if (list && sg_sandbox_check_list(L, -1, place, "`grid`") != (size_t)o->dims)
        sg_sandbox_fail(L, place, "`grid` needs a number for each of the domain's %d axes",
                        o->dims);
    for (int d = 0; d < o->dims; d++) {
        if (list)
            lua_rawgeti(L, -1, d + 1);
        else
            lua_pushvalue(L, -1);
        double cells = sg_pop_real(L, place, "grid");
        if (cells != floor(cells) || cells < 1)
            sg_sandbox_fail(L, place, "`grid` must be a whole number above 0, but is %g", cells);
        o->cells[d] = (size_t)fmin(cells, 1e18);
    }
}

static void read_seed(sg_input *in)
{
    if (lua_getfield(in->L, SG_PROBLEM_TABLE, "seed") == LUA_TNIL)
        return;
    int whole;
    lua_Integer seed = lua_tointegerx(in->L, -1, &whole);
    if (!whole || seed < 0)
        sg_sandbox_fail(in->L, sg_input_place(in, "seed"),
                        "`seed` must be a whole number, 0 or above");
    in->seed = (uint64_t)seed;
}

static void read_discrete(sg_input *in)
{
    lua_State *L = in->L;
    if (lua_getfield(L, SG_PROBLEM_TABLE, "discrete") != LUA_TNIL && !lua_isboolean(L, -1))
        sg_sandbox_fail(L, sg_input_place(in, "discrete"),
                        "`discrete` must be true or false, but is a %s", luaL_typename(L, -1));
    in->discrete = lua_toboolean(L, -1);
}

/* problem {...} keeps its table and its place, to be read once the file has run. */
static int problem(lua_State *L)
{
    static const char *const keys[] = {
        "domain",      "grid",     "boundary", "breaks", "equations", "parameters",  "symbols",
        "functions",   "initial",  "seed",     "start",  "times",     "diagnostics", "outputs",
        "constraints", "discrete", "stop",     "noises", "calculus",  "A",           "B",
        "C",           "D",        "E",        "F",      "G",         "H",           NULL};
    sg_place place = sg_sandbox_here(L);
    lua_settop(L, 1);
    sg_sandbox_check_keys(L, 1, place, "problem", keys);
    *(sg_place *)lua_newuserdatauv(L, sizeof place, 1) = place;
    luaL_newmetatable(L, PROBLEM);
    lua_setmetatable(L, -2);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    return 1;
}

static int read_problem(lua_State *L)
{
    static void (*const readers[])(sg_input *) = {
        read_domain,   read_grid,     read_seed,       read_discrete,         sg_read_equations,
        sg_read_walls, sg_read_times, sg_read_initial, sg_read_named_formulas};
    sg_input *in = lua_touserdata(L, 2);
    const sg_place *place = luaL_testudata(L, 1, PROBLEM);
    if (!place)
        sg_sandbox_fail(L, sg_sandbox_here(L), "the file must end with `return problem {...}`");
    in->place = *place;
    in->outline.text = place->source;
    in->tokens = sg_tokens_of(place->source);
    lua_getiuservalue(L, 1, 1);
    luaL_checkstack(L, 2 * LUA_MINSTACK, NULL);
    for (size_t i = 0; i < sizeof readers / sizeof *readers; i++) {
        readers[i](in);
        lua_settop(L, SG_PROBLEM_TABLE);
    }
    return 0;
}

bool sg_description_read(sg_input *input)
{
    lua_State *L = input->L;
    const sg_input_request *request = &input->request;
    sg_register_terms(L);
    lua_pushlightuserdata(L, input);
    lua_pushcclosure(L, sg_lua_data, 1);
    lua_setglobal(L, "data");
    lua_register(L, "ground_state", sg_lua_ground_state);
    lua_register(L, "problem", problem);
    lua_pushcfunction(L, read_problem);
    if (request->text ? !sg_sandbox_run_text(L, request->path, request->text)
                      : !sg_sandbox_run(L, request->path))
        return false;
    lua_pushlightuserdata(L, input);
    return sg_sandbox_call(L, 2, 0);
}
