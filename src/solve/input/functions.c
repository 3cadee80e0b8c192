/* Calls a problem file's Lua functions, and learns what they take and give. */
#include "solve/hash.h"
#include "solve/input/description.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/watchdog.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Each protected call has its own allowance of time, so a large grid is not taken for a loop. */
enum { CALLS_AT_ONCE = 1024, PROBES = 32 };

typedef struct {
    sg_given *given;
    size_t first, end;
    const double *const *arguments;
    sg_complex *values; /* NULL when probing, which only looks for a second result */
} batch;

static _Noreturn void refuse_result(lua_State *L, const batch *b, size_t i, const char *what)
{
    const sg_given *given = b->given;
    char where[256] = "";
    int used = 0;
    for (int k = 0; given->variables[k]; k++) {
        used += snprintf(where + used, sizeof where - used, k ? ", " : " at ");
        if (given->variables[k] != SG_ANY_VARIABLE)
            used += snprintf(where + used, sizeof where - used, "%c = ", given->variables[k]);
        used += snprintf(where + used, sizeof where - used, "%.9g", b->arguments[k][i]);
    }
    sg_sandbox_fail(L, given->typed.place, "`%s` returns %s%s", given->typed.key, what, where);
}

/* Of the two results on top of the stack. A function of the solution may meet a trial step's wild
 * values, so what it makes of them is for the solver to judge. */
static void take_result(lua_State *L, const batch *b, size_t i)
{
    sg_given *given = b->given;
    bool second = !lua_isnil(L, -1);
    if (lua_type(L, -2) != LUA_TNUMBER || (second && lua_type(L, -1) != LUA_TNUMBER))
        refuse_result(L, b, i, lua_isnil(L, -2) ? "nothing" : "something other than a number");
    if (!b->values) {
        given->is_complex |= second;
        return;
    }
    double re = lua_tonumber(L, -2), im = second ? lua_tonumber(L, -1) : 0;
    if ((!isfinite(re) || !isfinite(im)) && !strchr(given->variables, SG_ANY_VARIABLE))
        refuse_result(L, b, i, isnan(re) || isnan(im) ? "NaN" : "an infinite value");
    if (im != 0 && !given->is_complex)
        refuse_result(L, b, i, "an imaginary part, which it must then do everywhere,");
    b->values[i] = (sg_complex){re, im};
}

static int call_for_batch(lua_State *L)
{
    const batch *b = lua_touserdata(L, 1);
    const sg_given *given = b->given;
    sg_input *in = given->input;
    int count = (int)strlen(given->variables);
    uint64_t own_key = sg_mix(in->seed) + sg_hash(given->name, strlen(given->name), 0);
    lua_rawgeti(L, LUA_REGISTRYINDEX, given->typed.reference);
    for (size_t i = b->first; i < b->end; i++) {
        uint64_t key = own_key;
        lua_pushvalue(L, 2);
        for (int k = 0; k < count; k++) {
            lua_pushnumber(L, b->arguments[k][i]);
            key = sg_mix(key) + sg_hash(&b->arguments[k][i], sizeof(double), 0);
        }
        sg_random_set_key(&in->random, key);
        lua_call(L, count, 2);
        take_result(L, b, i);
        lua_settop(L, 2);
    }
    return 0;
}

bool sg_function_call(sg_given *given, size_t count, const double *const *arguments,
                      sg_complex *values)
{
    lua_State *L = given->input->L;
    bool ok = true;
    for (size_t first = 0; ok && first < count; first += CALLS_AT_ONCE) {
        size_t end = count - first < CALLS_AT_ONCE ? count : first + CALLS_AT_ONCE;
        batch b = {given, first, end, arguments, values};
        lua_pushcfunction(L, call_for_batch);
        lua_pushlightuserdata(L, &b);
        ok = sg_sandbox_call(L, 1, 0);
    }
    int passed = (int)strlen(given->variables);
    if (!ok && given->parameters > passed)
        sg_note("`%s` has %d parameters, but is called with %d; the names x, y, z and t would say "
                "which is which",
                given->typed.key, given->parameters, passed);
    return ok;
}

/* The variable that each parameter is named for. Gives whether it takes any number of them. */
static bool read_parameters(sg_given *given, char named[SG_MOST_ARGUMENTS + 1])
{
    lua_State *L = given->input->L;
    lua_Debug about;
    lua_rawgeti(L, LUA_REGISTRYINDEX, given->typed.reference);
    lua_pushvalue(L, -1);
    lua_getinfo(L, ">u", &about);
    given->parameters = about.nparams;
    for (int k = 0; k < about.nparams && k < SG_MOST_ARGUMENTS; k++) {
        const char *name = lua_getlocal(L, NULL, k + 1);
        named[k] = SG_ANY_VARIABLE;
        if (name && (strcmp(name, "t") == 0 || strcmp(name, "time") == 0))
            named[k] = 't';
        else if (name && !name[1] && *name >= 'x' && *name < 'x' + given->input->outline.dims)
            named[k] = *name;
    }
    lua_pop(L, 1);
    return about.isvararg;
}

static bool refuse_parameters(const sg_given *given, const char *why)
{
    sg_error_at(given->typed.place.file, given->typed.place.line, "`%s` %s", given->typed.key, why);
    return false;
}

/* An entry of `functions` gets what the formulas pass it. */
static bool match_calls(sg_given *given, const char *named, bool takes_any)
{
    int count =
        takes_any ? sg_formulas_usage(given->input, given->name).arguments : given->parameters;
    if (count > SG_MOST_ARGUMENTS)
        return refuse_parameters(given, "has more arguments than the limit of 6");
    memset(given->variables, 0, sizeof given->variables);
    for (int k = 0; k < count; k++)
        given->variables[k] = named[k] ? named[k] : SG_ANY_VARIABLE;
    return true;
}

/* Others get the coordinates and then the time, unless their parameters' names say otherwise. */
static bool match_variables(sg_given *given, const char *named)
{
    int dims = given->input->outline.dims;
    const char *time = strchr(named, 't');
    if (!time)
        return true;
    if (dims == 1 && strcmp(named, "t") == 0 && given->role == SG_AS_INITIAL)
        return true; /* as in optics, where the axis is a time */
    if (dims == 1 && strcmp(named, "t") == 0 && given->role == SG_AS_POTENTIAL)
        return refuse_parameters(given, "has only the parameter t, which may mean the place or the "
                                        "time; write function(x) or function(x, t)");
    if (!strchr(named, SG_ANY_VARIABLE))
        snprintf(given->variables, sizeof given->variables, "%s", named);
    else if (time == named + dims)
        snprintf(given->variables, sizeof given->variables, "%.*st", dims, "xyz");
    else if (given->role == SG_AS_WALL ? time > named : dims > 1)
        return refuse_parameters(given, "has its parameter t out of place; name them all x, y, z "
                                        "or t");
    return true;
}

static size_t points_along(const sg_input *in, int axis)
{
    size_t cells = in->outline.cells[axis];
    return cells ? cells + !in->periodic[axis] : PROBES;
}

static double value_of(const sg_input *in, char variable, const size_t index[SG_MAX_DIMS])
{
    const sg_outline *o = &in->outline;
    if (variable == 't')
        return o->start;
    int d = variable - 'x';
    double cells = o->cells[d] ? (double)o->cells[d] : PROBES;
    return o->lower[d] + (o->upper[d] - o->lower[d]) / cells * (double)index[d];
}

typedef struct {
    sg_given *given;
    double at[SG_MOST_ARGUMENTS];
} point;

static bool call_at(point *p, sg_complex *value)
{
    const double *arguments[SG_MOST_ARGUMENTS];
    for (int k = 0; k < SG_MOST_ARGUMENTS; k++)
        arguments[k] = &p->at[k];
    return sg_function_call(p->given, 1, arguments, value);
}

static bool probe_at(void *p)
{
    return call_at(p, NULL);
}

/* Along the grid's diagonal. What an entry of `functions` will be passed is only a guess, so it
 * may fail there. */
static bool probe(sg_given *given)
{
    const sg_input *in = given->input;
    int failures = 0;
    for (size_t i = 0; i < PROBES && failures < 2; i++) {
        size_t index[SG_MAX_DIMS] = {0};
        for (int d = 0; d < in->outline.dims; d++)
            index[d] = (size_t)((double)i * (double)points_along(in, d) / PROBES);
        point p = {.given = given};
        for (int k = 0; given->variables[k]; k++)
            p.at[k] = given->variables[k] == SG_ANY_VARIABLE
                          ? (double)(i + 1) / PROBES
                          : value_of(in, given->variables[k], index);
        if (given->role != SG_AS_FUNCTION && !probe_at(&p))
            return false;
        sg_messages unheard = {0};
        failures += given->role == SG_AS_FUNCTION && !sg_messages_hold(&unheard, probe_at, &p);
        sg_messages_free(&unheard);
    }
    return true;
}

/* From the instructions, so that every rank and every run finds the same. */
static double seconds_in_lua(void *given)
{
    const double SECONDS_PER_INSTRUCTION = 4e-9;
    return SECONDS_PER_INSTRUCTION * sg_watchdog_of(((sg_given *)given)->input->L)->instructions;
}

bool sg_function_prepare(sg_given *given)
{
    char named[SG_MOST_ARGUMENTS + 1] = "";
    bool takes_any = read_parameters(given, named);
    bool matched = given->role == SG_AS_FUNCTION ? match_calls(given, named, takes_any)
                                                 : match_variables(given, named);
    sg_corners_of_function(&given->corners, given->typed.key, sg_function_try, seconds_in_lua,
                           given, (int)strlen(given->variables));
    return matched && probe(given);
}

static bool call_at_grid_point(sg_given *given, size_t number, sg_complex *value)
{
    const sg_input *in = given->input;
    size_t index[SG_MAX_DIMS] = {0};
    for (int d = in->outline.dims - 1; d >= 0; d--) {
        index[d] = number % given->shape[d];
        number /= given->shape[d];
    }
    point p = {.given = given};
    for (int k = 0; given->variables[k]; k++)
        p.at[k] = value_of(in, given->variables[k], index);
    return call_at(&p, value);
}

/* Past this many points a potential is taken to be complex, which is always safe. */
static const double MOST_SURVEYED = 0x1p32;

bool sg_function_survey_parts(sg_given *given)
{
    enum { BATCH = 256 };
    const sg_input *in = given->input;
    double points = 1, at[SG_MAX_DIMS][BATCH];
    const double *arguments[SG_MOST_ARGUMENTS] = {at[0], at[1], at[2]};
    for (int d = 0; d < in->outline.dims; d++)
        points *= (double)points_along(in, d);
    given->is_complex = true;
    bool real = points <= MOST_SURVEYED, imaginary = real;
    for (size_t from = 0; (real || imaginary) && (double)from < points; from += BATCH) {
        size_t count = (size_t)fmin(BATCH, points - (double)from), index[SG_MAX_DIMS];
        for (size_t i = 0; i < count; i++) {
            size_t rest = from + i;
            for (int d = in->outline.dims - 1; d >= 0; rest /= points_along(in, d--)) {
                index[d] = rest % points_along(in, d);
                at[d][i] = value_of(in, (char)('x' + d), index);
            }
        }
        sg_complex value[BATCH];
        if (!sg_function_call(given, count, arguments, value))
            return false;
        for (size_t i = 0; i < count; i++)
            real &= value[i].im == 0, imaginary &= value[i].re == 0;
    }
    given->is_complex = !real;
    given->is_imaginary = imaginary && !real;
    return true;
}

static bool is_of_place(const sg_given *given)
{
    const sg_input *in = given->input;
    if (given->role != SG_AS_FUNCTION)
        return given->role == SG_AS_INITIAL ||
               (given->role == SG_AS_POTENTIAL && !strchr(given->variables, 't'));
    sg_name_usage usage = sg_formulas_usage(in, given->name);
    return strcmp(usage.variables, given->variables) == 0 &&
           (int)strlen(usage.variables) == in->outline.dims &&
           strncmp(usage.variables, "xyz", (size_t)in->outline.dims) == 0;
}

/* Every rank fills the whole grid, in one order, since a function may keep a number for its next
 * call, as Box and Muller's method does. */
bool sg_function_freeze_noise(sg_given *given)
{
    sg_input *in = given->input;
    if (in->outline.dims == 0 || !is_of_place(given) || !sg_tokens_have_word(&in->tokens, "random"))
        return true;
    double count = 1;
    for (int d = 0; d < in->outline.dims; d++)
        count *= (double)(given->shape[d] = points_along(in, d));
    if (count > 0x1p32)
        return refuse_parameters(given, "may draw random numbers, which limits the grid to 2^32 "
                                        "points; noise() has no limit");
    size_t points = (size_t)count;
    uint64_t before = in->random.draws;
    sg_complex value;
    bool ok = true;
    in->random.keyed = true;
    for (size_t i = 0; ok && i < points && in->random.draws == before; i++)
        ok = call_at_grid_point(given, i, NULL);
    in->random.keyed = false;
    if (!ok || in->random.draws == before)
        return ok;
    if (!in->outline.cells[0])
        return refuse_parameters(given, "draws a random number at each point, so the problem "
                                        "needs `grid`");
    given->values = sg_alloc(points, sizeof *given->values);
    for (size_t i = 0; ok && i < points; i++)
        if ((ok = call_at_grid_point(given, i, &value)))
            given->values[i] = value.re + value.im * I;
    return ok;
}

static bool draws_at(point *p, double share, sg_complex *value)
{
    sg_input *in = p->given->input;
    const sg_outline *o = &in->outline;
    const size_t middle[SG_MAX_DIMS] = {1, 1, 1};
    for (int k = 0; p->given->variables[k]; k++) {
        char variable = p->given->variables[k];
        p->at[k] = variable == 't' ? o->start + share * (o->times[o->time_count - 1] - o->start)
                   : variable == SG_ANY_VARIABLE ? share
                                                 : value_of(in, variable, middle);
    }
    uint64_t before = in->random.draws;
    return call_at(p, value) && in->random.draws > before;
}

/* One that keeps what it has drawn for a while is a forcing like any other. */
static bool draws_afresh(void *given)
{
    const double INSTANT = 1e-9;
    point p = {.given = given};
    bool does = false;
    for (int i = 0; !does && i < PROBES; i++) {
        sg_complex first, second;
        double share = (i + M_SQRT1_2) / PROBES;
        does = draws_at(&p, share, &first) && draws_at(&p, share + INSTANT, &second) &&
               (first.re != second.re || first.im != second.im);
    }
    return does;
}

bool sg_function_refuse_noise(sg_given *given)
{
    const char of_time[] = {'t', SG_ANY_VARIABLE, 0};
    if (given->values || given->role == SG_AS_INITIAL || !strpbrk(given->variables, of_time) ||
        !sg_tokens_have_word(&given->input->tokens, "random"))
        return true;
    sg_messages unheard = {0};
    bool is_noise = sg_messages_hold(&unheard, draws_afresh, given);
    sg_messages_free(&unheard);
    return !is_noise ||
           refuse_parameters(given, "calls math.random afresh at every instant, so no step could "
                                    "follow it; declare noises = {xi = \"white\"}, and put xi in "
                                    "the equation");
}
