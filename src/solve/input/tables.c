/* data {...}: loads a table as a curve or an array, according to the use that it is put to. */
#include "solve/hash.h"
#include "solve/input/description.h"
#include "solve/input/values.h"
#include "support/diagnostic.h"
#include "support/file.h"
#include "support/memory.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char DATA[] = "data";

typedef struct {
    sg_typed typed;
    size_t number; /* among the input's `tables` */
} lua_data;

static bool read_text(const sg_given *given, sg_text *text)
{
    const sg_typed *typed = &given->typed;
    struct stat about; /* a pipe or a terminal could keep us waiting for ever */
    bool special = stat(given->path, &about) == 0 && !S_ISREG(about.st_mode);
    int error =
        special ? EINVAL : sg_file_read_text(given->path, (size_t)SG_DATA_MEGABYTES << 20, text);
    if (error == EFBIG)
        sg_error_at(typed->place.file, typed->place.line, "%s is larger than the limit of %d MB",
                    given->path, SG_DATA_MEGABYTES);
    else if (error)
        sg_error_at(typed->place.file, typed->place.line, "cannot read %s, the data for `%s`: %s",
                    given->path, typed->key, special ? "it is not a plain file" : strerror(error));
    if (error == ENOENT && !given->input->has_text && strpbrk(typed->text, "(*^"))
        sg_note("a string is a formula only in a file that has an equation as text");
    return !error;
}

/* The one variable that a curve is a function of. */
static char variable_of(const sg_given *given)
{
    if (given->role == SG_AS_LUA_TABLE)
        return SG_ANY_VARIABLE;
    if (given->role != SG_AS_FUNCTION)
        return given->role == SG_AS_WALL ? 't' : 'x';
    sg_name_usage usage = sg_formulas_usage(given->input, given->name);
    return strlen(usage.variables) == 1 ? usage.variables[0] : SG_ANY_VARIABLE;
}

static void ask_for_cover(sg_given *given, char variable)
{
    const sg_input *in = given->input;
    const sg_outline *o = &in->outline;
    sg_curve_request *q = &given->typed.request;
    int axis = variable >= 'x' ? variable - 'x' : 0;
    q->any_range = variable == SG_ANY_VARIABLE;
    q->of_time = variable == 't';
    q->lower = q->of_time ? o->start : o->lower[axis];
    q->upper = q->of_time ? o->times[o->time_count - 1] : o->upper[axis];
    q->periodic = variable >= 'x' && in->periodic[axis];
    q->cells = o->cells[axis];
    snprintf(given->variables, sizeof given->variables, "%c", variable);
}

/* Values at the grid's own points stand for their interpolant, as noise does, and so do those of
 * an earlier run's grid. */
static void adopt_grid_values(sg_given *given)
{
    const sg_spline *knots = &given->curve.spline;
    const sg_curve_request *q = &given->typed.request;
    /* A periodic spline repeats some knots past each end. */
    double length = q->upper - q->lower, slack = 1e-4 * length / (double)knots->count;
    size_t first = 0, points = 0;
    while (q->periodic && first < knots->count && knots->x[first] < q->lower - slack)
        first++;
    while (first + points < knots->count &&
           (!q->periodic || knots->x[first + points] < q->upper - slack))
        points++;
    size_t cells = points - !q->periodic;
    if (q->interpolation != SG_GUARDED_SPLINE || points < 2 ||
        (cells != q->cells && isnan(given->time)))
        return;
    double spacing = length / (double)cells;
    for (size_t i = 0; i < points; i++)
        if (fabs(knots->x[first + i] - (q->lower + (double)i * spacing)) > 1e-3 * spacing)
            return;
    given->shape[0] = points;
    given->values = sg_alloc(points, sizeof *given->values);
    for (size_t i = 0; i < points; i++)
        given->values[i] = sg_curve_at(&given->curve, q->lower + (double)i * spacing);
}

static bool read_text_curve(sg_given *given)
{
    sg_text text = {0};
    bool ok = read_text(given, &text);
    if (ok) {
        sg_data_error error;
        given->text_hash = sg_hash(text.data, text.length, 0);
        ok = sg_curve_read(text.data, text.length, &given->typed.request, &given->curve, &error);
        if (!ok)
            sg_error_at(given->path, error.line, "%s", error.message);
    }
    sg_text_free(&text);
    return ok;
}

static bool note_use(const sg_given *given)
{
    sg_note("that is the data for `%s`, on line %d of %s", given->typed.key,
            given->typed.place.line, given->typed.place.file);
    return false;
}

static bool read_binary_curve(sg_given *given)
{
    const sg_array_request names = {.variable = given->typed.variable,
                                    .field = given->typed.request.field};
    sg_series series;
    sg_data_error error;
    bool ok = sg_series_read(given->path, &names, &series);
    if (ok) {
        given->text_hash = sg_hash(
            (const char *)series.y, series.count * sizeof *series.y,
            series.x ? sg_hash((const char *)series.x, series.count * sizeof *series.x, 0) : 0);
        ok = sg_curve_through(&series, &given->typed.request, &given->curve, &error);
        if (!ok)
            sg_error("cannot use %s: %s", given->path, error.message);
    }
    free(series.x);
    free(series.y);
    return ok || note_use(given);
}

static bool load_curve(sg_given *given)
{
    const sg_input *in = given->input;
    char variable = variable_of(given);
    ask_for_cover(given, variable);
    if (!(sg_is_binary_file(given->path) ? read_binary_curve(given) : read_text_curve(given)))
        return false;
    if (given->typed.request.step > 0)
        given->text_hash =
            sg_hash((const char *)&given->typed.request.step, sizeof(double), given->text_hash);
    if (given->curve.warning.line)
        sg_error_at(given->path, given->curve.warning.line, "warning: %s",
                    given->curve.warning.message);
    given->is_complex = given->curve.is_complex;
    given->time = given->curve.time;
    sg_corners_of_spline(&given->corners, &given->curve.spline);
    if (given->typed.request.any_range) {
        given->corners.insight.lower = given->curve.spline.x[0];
        given->corners.insight.upper = given->curve.spline.x[given->curve.spline.count - 1];
    }
    if (variable == 'x' && in->outline.dims == 1)
        adopt_grid_values(given);
    return true;
}

/* Otherwise it is a curve, of one variable. A table over a 1D domain is read as one too. */
static bool is_array(const sg_given *given)
{
    const sg_input *in = given->input;
    int dims = in->outline.dims;
    if (given->role == SG_AS_WALL || given->role == SG_AS_LUA_TABLE)
        return false;
    bool is_stored = sg_is_binary_file(given->path) && given->typed.request.step == 0;
    if (given->role != SG_AS_FUNCTION)
        return dims != 1 || is_stored;
    sg_name_usage usage = sg_formulas_usage(in, given->name);
    if (usage.arguments == 1)
        return is_stored && dims == 1 && strcmp(usage.variables, "x") == 0;
    return dims > 1 || is_stored;
}

bool sg_table_load(sg_given *given)
{
    given->path = sg_path_beside(given->input->request.path, given->typed.text);
    if (!is_array(given))
        return load_curve(given);
    int dims = given->input->outline.dims;
    sg_name_usage usage = sg_formulas_usage(given->input, given->name);
    if (usage.arguments > 0 && ((int)strlen(usage.variables) != dims ||
                                strncmp(usage.variables, "xyz", (size_t)dims) != 0)) {
        sg_error_at(given->typed.place.file, given->typed.place.line,
                    "`%s` is an array over the domain, so formulas may pass it only the "
                    "coordinates, in order",
                    given->name);
        return false;
    }
    if (given->typed.request.step > 0) {
        sg_error_at(given->typed.place.file, given->typed.place.line,
                    "`step` spaces the samples of a function of one variable, but `%s` is not one",
                    given->typed.key);
        return false;
    }
    return sg_given_load_array(given) || note_use(given);
}

/* A curve that covers its variable is held at its ends, which a scheme's stages may overstep. Any
 * other allows only for rounding. */
static bool look_up(const sg_given *given, double at, double complex *value)
{
    const sg_curve_request *q = &given->typed.request;
    const sg_spline *knots = &given->curve.spline;
    double lower = q->any_range ? knots->x[0] : q->lower;
    double upper = q->any_range ? knots->x[knots->count - 1] : q->upper;
    double slack = 1e-4 * (upper - lower);
    *value = isnan(at) ? NAN : sg_curve_at(&given->curve, fmin(fmax(at, lower), upper));
    return !q->any_range || !(at < lower - slack || at > upper + slack);
}

#define OUT_OF_RANGE(given, at)                                                                    \
    "%s covers %.9g to %.9g, but is needed at %.9g, and data are never extrapolated",              \
        (given)->path, (given)->curve.spline.x[0],                                                 \
        (given)->curve.spline.x[(given)->curve.spline.count - 1], at

bool sg_table_look_up(const sg_given *given, size_t count, const double *at, sg_complex *values)
{
    for (size_t i = 0; i < count; i++) {
        double complex value;
        if (!look_up(given, at[i], &value)) {
            sg_error_at(given->typed.place.file, given->typed.place.line,
                        OUT_OF_RANGE(given, at[i]));
            return false;
        }
        values[i] = sg_pair_of(value);
    }
    return true;
}

/* A copy that is being traced uses the tables of its original. */
static const sg_given *table_called(lua_State *L, sg_input *caller, size_t number)
{
    sg_input *in = caller->original ? caller->original : caller;
    sg_lua_table *table = number < in->table_count ? &in->tables[number] : NULL;
    if (table && !table->called) {
        sg_given *given = sg_given_adopt(in, table->typed, SG_AS_LUA_TABLE);
        table->called = sg_table_load(given) ? given : NULL;
    }
    if (!table || !table->called)
        sg_sandbox_fail(L, sg_sandbox_here(L), "so the table cannot be called here");
    return table->called;
}

static int call_from_lua(lua_State *L)
{
    const lua_data *data = luaL_checkudata(L, 1, DATA);
    sg_input *in = lua_touserdata(L, lua_upvalueindex(1));
    bool is_symbol = in->original && lua_istable(L, 2);
    if (lua_gettop(L) != 2 || (lua_type(L, 2) != LUA_TNUMBER && !is_symbol))
        sg_sandbox_fail(L, sg_sandbox_here(L), "a table takes one argument, which is a number");
    const sg_given *table = table_called(L, in, data->number);
    if (is_symbol)
        return sg_trace_table(L, table);
    double at = lua_tonumber(L, 2);
    double complex value;
    if (!look_up(table, at, &value))
        sg_sandbox_fail(L, sg_sandbox_here(L), OUT_OF_RANGE(table, at));
    lua_pushnumber(L, creal(value));
    lua_pushnumber(L, cimag(value));
    lua_settop(L, table->is_complex ? 4 : 3);
    return lua_gettop(L) - 2;
}

static void read_columns(lua_State *L, sg_place place, sg_curve_request *request)
{
    size_t count = sg_sandbox_check_list(L, -1, place, "`columns`");
    if (count < 1 || count > 3)
        sg_sandbox_fail(L, place,
                        "`columns` names the variable and the value, and perhaps an imaginary "
                        "part, but has %zu entries",
                        count);
    request->column_count = (int)count;
    for (size_t i = 0; i < count; i++) {
        if (lua_rawgeti(L, -1, (lua_Integer)i + 1) == LUA_TSTRING) {
            request->columns[i].name = sg_keep_string(L);
            continue;
        }
        lua_Integer number = lua_tointeger(L, -1);
        if (number < 1 || number > SG_MOST_COLUMNS)
            sg_sandbox_fail(L, place, "a column is a heading in quotes, or a number from 1 to %d",
                            SG_MOST_COLUMNS);
        request->columns[i].number = (int)number;
        lua_pop(L, 1);
    }
}

static void read_step(lua_State *L, sg_place place, sg_curve_request *request)
{
    request->step = sg_pop_real(L, place, "step");
    if (!(request->step > 0 && request->step < 1e300))
        sg_sandbox_fail(L, place, "`step` must be above 0, but is %g", request->step);
    if (request->column_count > 1)
        sg_sandbox_fail(L, place,
                        "`step` gives the variable, so `columns` may name only the value");
}

int sg_lua_data(lua_State *L)
{
    static const char *const keys[] = {"file",          "columns", "variable",
                                       "interpolation", "step",    NULL};
    sg_typed typed = {.kind = SG_DATA_FILE, .key = DATA, .place = sg_sandbox_here(L), .factor = 1};
    lua_settop(L, 1);
    sg_sandbox_check_keys(L, 1, typed.place, "data", keys);
    if (lua_getfield(L, 1, "file") != LUA_TSTRING)
        sg_sandbox_fail(L, typed.place, "data needs `file`, a name in quotes");
    typed.text = sg_keep_string(L);
    if (lua_getfield(L, 1, "columns") != LUA_TNIL)
        read_columns(L, sg_place_of_key(typed.place, "columns"), &typed.request);
    if (lua_getfield(L, 1, "interpolation") != LUA_TNIL &&
        !sg_interpolation_named(lua_tostring(L, -1), &typed.request.interpolation))
        sg_sandbox_fail(L, sg_place_of_key(typed.place, "interpolation"),
                        "`interpolation` must be \"linear\", \"step\" or \"spline\"");
    if (lua_getfield(L, 1, "step") != LUA_TNIL)
        read_step(L, sg_place_of_key(typed.place, "step"), &typed.request);
    if (lua_getfield(L, 1, "variable") == LUA_TSTRING)
        typed.variable = typed.request.field = sg_keep_string(L);
    else if (!lua_isnil(L, -1))
        sg_sandbox_fail(L, typed.place, "`variable` must be a name in quotes");
    sg_input *in = lua_touserdata(L, lua_upvalueindex(1));
    /* One that a function makes as it is traced has no counterpart. */
    size_t number = in->original && in->outline.text ? SIZE_MAX : in->table_count;
    *(lua_data *)lua_newuserdatauv(L, sizeof(lua_data), 0) = (lua_data){typed, number};
    *SG_APPEND(in->tables, in->table_count) = (sg_lua_table){typed, NULL};
    if (luaL_newmetatable(L, DATA)) {
        lua_pushvalue(L, lua_upvalueindex(1));
        lua_pushcclosure(L, call_from_lua, 1);
        lua_setfield(L, -2, "__call");
    }
    lua_setmetatable(L, -2);
    return 1;
}

const sg_typed *sg_to_data(lua_State *L, int index)
{
    const lua_data *data = luaL_testudata(L, index, DATA);
    return data ? &data->typed : NULL;
}
