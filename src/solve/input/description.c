/* Reads the table that a problem file returns: its domain, grid, walls, operators and times. */
#include "solve/input/description.h"

#include "solve/input/values.h"
#include "support/memory.h"

#include <math.h>

static const char PROBLEM[] = "problem";
enum { TABLE = 3 }; /* where the problem's table lies on the stack */

/* Pushes the value of a key that must be there, and gives its place. */
static sg_place push_needed(lua_State *L, const sg_input *in, const char *key, const char *example)
{
    if (lua_getfield(L, TABLE, key) == LUA_TNIL)
        sg_sandbox_fail(L, in->place, "the problem needs `%s`, as in %s = %s", key, key, example);
    return sg_place_of_key(in->place, key);
}

static void read_interval(lua_State *L, sg_place place, sg_problem *p, int d)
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

static void read_domain(lua_State *L, sg_input *in)
{
    sg_place place = push_needed(L, in, "domain", "{0, 1}");
    size_t count = sg_sandbox_check_list(L, -1, place, "`domain`");
    bool nested = lua_rawgeti(L, -1, 1) == LUA_TTABLE;
    lua_pop(L, 1);
    if (nested && count > SG_MAX_DIMS)
        sg_sandbox_fail(L, place, "`domain` has %zu axes; the limit is %d", count, SG_MAX_DIMS);
    in->problem.dims = nested ? (int)count : 1;
    for (int d = 0; d < in->problem.dims; d++) {
        if (nested)
            lua_rawgeti(L, -1, d + 1);
        read_interval(L, place, &in->problem, d);
    }
}

static void read_grid(lua_State *L, sg_input *in)
{
    sg_problem *p = &in->problem;
    sg_place place = push_needed(L, in, "grid", "256");
    bool list = lua_istable(L, -1);
    if (list && sg_sandbox_check_list(L, -1, place, "`grid`") != (size_t)p->dims)
        sg_sandbox_fail(L, place, "`grid` needs a number for each of the domain's %d axes",
                        p->dims);
    for (int d = 0; d < p->dims; d++) {
        if (list)
            lua_rawgeti(L, -1, d + 1);
        else
            lua_pushvalue(L, -1);
        double cells = sg_pop_real(L, place, "grid");
        if (cells != floor(cells) || cells < 1)
            sg_sandbox_fail(L, place, "`grid` must be a whole number above 0, but is %g", cells);
        p->cells[d] = (size_t)fmin(cells, 1e18);
    }
}

static void read_wall(lua_State *L, sg_input *in, sg_place place, int side)
{
    const char *name = side ? "right" : "left";
    if (lua_getfield(L, -1, name) == LUA_TNIL)
        sg_sandbox_fail(L, place, "`boundary` needs `%s`, as in %s = {value = 0}", name, name);
    place = sg_place_of_key(place, name);
    sg_sandbox_check_keys(L, -1, place, name, (const char *[]){"value", "slope", NULL});
    bool value = lua_getfield(L, -1, "value") != LUA_TNIL;
    bool slope = lua_getfield(L, -2, "slope") != LUA_TNIL;
    if (value == slope)
        sg_sandbox_fail(L, place, "the %s wall needs either `value` or `slope`", name);
    lua_remove(L, value ? -1 : -2);
    const char *key = value ? "value" : "slope";
    sg_given given = sg_pop_given(L, sg_place_of_key(place, key), key, SG_OF_TIME);
    in->sums[SG_LEFT_WALL + side] = (sg_sum){.count = 1, .addend = {given}};
    in->problem.wall[side].kind = value ? SG_WALL_VALUE : SG_WALL_SLOPE;
    lua_pop(L, 1);
}

static void read_boundary(lua_State *L, sg_input *in)
{
    static const char choices[] = "\"periodic\" or {left = {value = 0}, right = {slope = 0}}";
    if (in->problem.dims > 1 && lua_getfield(L, TABLE, "boundary") == LUA_TNIL)
        return;
    sg_place place = push_needed(L, in, "boundary", choices);
    lua_pushliteral(L, "periodic");
    if (lua_rawequal(L, -1, -2))
        return;
    lua_pop(L, 1);
    if (!lua_istable(L, -1))
        sg_sandbox_fail(L, place, "`boundary` must be %s", choices);
    if (in->problem.dims > 1)
        sg_sandbox_fail(L, place, "a problem in %dD must be \"periodic\"", in->problem.dims);
    sg_sandbox_check_keys(L, -1, place, "boundary", (const char *[]){"left", "right", NULL});
    in->problem.space = SG_WALLS;
    read_wall(L, in, place, 0);
    read_wall(L, in, place, 1);
}

static void read_operator(lua_State *L, sg_input *in, const char *key)
{
    sg_problem *p = &in->problem;
    sg_place place = push_needed(
        L, in, key, p->terms ? "linear {uxx = 0.01}; or reaction {} for 0" : "advection {}");
    const sg_lua_term *given = sg_to_term(L, -1);
    if (!given)
        sg_sandbox_fail(L, place,
                        "`%s` must be an operator, such as linear {uxx = 0.01}, but is %s", key,
                        luaL_typename(L, -1));
    if (given->axes > p->dims)
        sg_sandbox_fail(L, given->place, "linear has a derivative in %c, but the domain is %dD",
                        "xyz"[given->axes - 1], p -> dims);
    if (given->directions && given->directions != p->dims)
        sg_sandbox_fail(L, sg_place_of_key(given->place, "direction"),
                        "`direction` has %d numbers, but the domain is %dD", given->directions,
                        p->dims);
    int index = p->terms++;
    p->term[index] = given->term;
    for (int d = 0; d < p->dims; d++) {
        p->term[index].linear.coefficient[d][2].re += creal(given->laplacian);
        p->term[index].linear.coefficient[d][2].im += cimag(given->laplacian);
    }
    in->term_place[index] = given->place;
    in->sums[SG_POTENTIALS + index] = given->potential;
    in->sums[SG_SOURCES + index] = given->source;
}

static void read_times(lua_State *L, sg_input *in)
{
    sg_place place = push_needed(L, in, "times", "{0.5, 1}");
    bool list = lua_istable(L, -1);
    size_t count = list ? sg_sandbox_check_list(L, -1, place, "`times`") : 1;
    if (count < 1 || count > SG_MOST_TIMES)
        sg_sandbox_fail(L, place, "`times` has %zu entries; it needs from 1 to the limit of %d",
                        count, SG_MOST_TIMES);
    in->times = sg_alloc(count, sizeof *in->times);
    in->time_count = count;
    for (size_t i = 0; i < count; i++) {
        if (list)
            lua_rawgeti(L, -1, (lua_Integer)i + 1);
        double t = in->times[i] = sg_pop_real(L, place, "times");
        if (t < 0)
            sg_sandbox_fail(L, place, "`times` has %g, but a run starts at 0", t);
        if (i > 0 && t <= in->times[i - 1])
            sg_sandbox_fail(L, place,
                            "`times` is out of order: %.15g follows %.15g, and each must "
                            "be later than the last",
                            t, in->times[i - 1]);
    }
}

/* problem {...} keeps its table and its place, to be read once the file has run. */
static int problem(lua_State *L)
{
    static const char *const keys[] = {"domain", "grid",    "boundary", "A", "B",
                                       "C",      "initial", "times",    NULL};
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
    sg_input *in = lua_touserdata(L, 2);
    const sg_place *place = luaL_testudata(L, 1, PROBLEM);
    if (!place)
        sg_sandbox_fail(L, sg_sandbox_here(L), "the file must end with `return problem {...}`");
    in->place = *place;
    lua_getiuservalue(L, 1, 1);
    luaL_checkstack(L, 2 * LUA_MINSTACK, NULL); /* the readers leave their values there */
    read_domain(L, in);
    read_grid(L, in);
    read_boundary(L, in);
    read_operator(L, in, "A");
    read_operator(L, in, "B");
    if (lua_getfield(L, TABLE, "C") != LUA_TNIL)
        read_operator(L, in, "C");
    read_times(L, in);
    sg_place initial = push_needed(L, in, "initial", "function(x) return math.sin(x) end");
    sg_given given = sg_pop_given(L, initial, "initial", SG_OF_PLACE);
    in->sums[SG_INITIAL] = (sg_sum){.count = 1, .addend = {given}};
    return 0;
}

bool sg_description_read(sg_input *input)
{
    lua_State *L = input->L;
    sg_register_terms(L);
    lua_register(L, "data", sg_lua_data);
    lua_register(L, "problem", problem);
    lua_pushcfunction(L, read_problem);
    if (!sg_sandbox_run(L, input->path))
        return false;
    lua_pushlightuserdata(L, input);
    return sg_sandbox_call(L, 2, 0);
}
