/* Reads the start and the output times. */
#include "solve/input/keys.h"
#include "solve/input/values.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>

static void read_cadence(sg_input *in, sg_place place)
{
    lua_State *L = in->L;
    sg_sandbox_check_keys(L, -1, place, "times", (const char *[]){"every", "to", NULL});
    if (lua_getfield(L, -1, "to") == LUA_TNIL || lua_getfield(L, -2, "every") == LUA_TNIL)
        sg_sandbox_fail(L, place,
                        "`times` needs both `every` and `to`, as in {every = 1, to = 10}");
    in->every = sg_pop_real(L, place, "every");
    in->to = sg_pop_real(L, place, "to");
    if (!(in->every > 0))
        sg_sandbox_fail(L, place, "`every` must be above 0, but is %g", in->every);
}

static void read_list(sg_input *in, sg_place place)
{
    lua_State *L = in->L;
    sg_outline *o = &in->outline;
    bool list = lua_istable(L, -1);
    size_t count = list ? sg_sandbox_check_list(L, -1, place, "`times`") : 1;
    if (count < 1 || count > SG_MOST_TIMES)
        sg_sandbox_fail(L, place, "`times` has %zu entries; it needs from 1 to the limit of %d",
                        count, SG_MOST_TIMES);
    o->times = sg_alloc(count, sizeof *o->times);
    o->time_count = count;
    for (size_t i = 0; i < count; i++) {
        if (list)
            lua_rawgeti(L, -1, (lua_Integer)i + 1);
        double t = o->times[i] = sg_pop_real(L, place, "times");
        if (i > 0 && t <= o->times[i - 1])
            sg_sandbox_fail(L, place,
                            "`times` is out of order: %.15g follows %.15g, and each must "
                            "be later than the last",
                            t, o->times[i - 1]);
    }
}

static bool has_only_keys(lua_State *L)
{
    if (!lua_istable(L, -1) || lua_rawlen(L, -1) > 0)
        return false;
    lua_pushnil(L);
    bool has_key = lua_next(L, -2);
    lua_pop(L, has_key ? 2 : 0);
    return has_key;
}

void sg_read_times(sg_input *in)
{
    lua_State *L = in->L;
    bool has_start = lua_getfield(L, SG_PROBLEM_TABLE, "start") != LUA_TNIL;
    in->start_from_data = sg_is_word(L, -1, "data");
    if (has_start && !in->start_from_data)
        in->outline.start = sg_pop_real(L, sg_input_place(in, "start"), "start");
    sg_place place = sg_push_needed(in, "times", "{0.5, 1}");
    if (has_only_keys(L))
        read_cadence(in, place);
    else
        read_list(in, place);
}

static const char *time_units_of(const sg_given *given)
{
    return given->file_array ? given->file_array->time_units : "";
}

static bool take_start_from_data(sg_input *in)
{
    sg_place place = sg_input_place(in, "start");
    const sg_given *dated = NULL;
    for (size_t i = 0; i < in->given_count; i++) {
        const sg_given *g = in->givens[i];
        if (g->role == SG_AS_INITIAL && isnan(g->time) && *time_units_of(g)) {
            sg_error_at(
                place.file, place.line,
                "the time of %s, in %s, is no fixed number of seconds; give `start` as a number",
                g->path, time_units_of(g));
            return false;
        }
        if (g->role != SG_AS_INITIAL || isnan(g->time))
            continue;
        if (dated && g->time != dated->time) {
            sg_error_at(place.file, place.line,
                        "start = \"data\" is ambiguous: %s ends at t = %.15g, and %s at %.15g",
                        dated->path, dated->time, g->path, g->time);
            return false;
        }
        dated = g;
    }
    if (dated)
        in->outline.start = dated->time;
    else
        sg_error_at(place.file, place.line,
                    "start = \"data\" needs an `initial` from a file that has times, as our own "
                    "output does; give `start` as a number");
    return dated;
}

/* The last interval is shorter if `every` does not divide the span. */
static bool spread_times(sg_input *in, sg_place place)
{
    sg_outline *o = &in->outline;
    double rounding = 1e-9 + 4e-16 * fabs(in->to) / in->every;
    double intervals = fmax(in->to > o->start, ceil((in->to - o->start) / in->every - rounding));
    if (!(intervals < SG_MOST_TIMES)) {
        sg_error_at(place.file, place.line, "`times` has %.0f entries; the limit is %d",
                    intervals + 1, SG_MOST_TIMES);
        return false;
    }
    o->time_count = (size_t)intervals + 1;
    o->times = sg_alloc(o->time_count, sizeof *o->times);
    for (size_t i = 0; i < o->time_count; i++)
        o->times[i] = sg_progression(o->start, in->every, i);
    o->times[o->time_count - 1] = in->to;
    return true;
}

bool sg_settle_times(sg_input *in)
{
    sg_outline *o = &in->outline;
    sg_place place = sg_input_place(in, "times");
    if ((in->start_from_data && !take_start_from_data(in)) ||
        (in->every > 0 && !spread_times(in, place)))
        return false;
    if (o->times[0] >= o->start)
        return true;
    sg_error_at(place.file, place.line, "`times` has %.15g, but the run starts at %.15g",
                o->times[0], o->start);
    for (size_t i = 0; in->start_from_data && i < in->given_count; i++) {
        if (*time_units_of(in->givens[i])) {
            sg_note("%s gives its time in %s, and that is taken in seconds; for other units, give "
                    "`start` as a number",
                    in->givens[i]->path, time_units_of(in->givens[i]));
            break;
        }
    }
    return false;
}
