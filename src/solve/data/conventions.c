/* What names and attributes mean, by the NetCDF User Guide and the CF conventions. */
#include "solve/data/container.h"

#include "support/memory.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* In any case. The list has a space before and after each word. */
static bool is_among(const char *word, size_t length, const char *list)
{
    for (const char *at = list; length > 0 && (at = strchr(at, ' ')) && at[1]; at++)
        if (strncasecmp(at + 1, word, length) == 0 && at[1 + length] == ' ')
            return true;
    return false;
}

sg_direction sg_direction_named(const char *name, bool of_axis)
{
    size_t length = strlen(name);
    char first = (char)tolower((unsigned char)*name);
    if (strcasecmp(name, "time") == 0 || strcmp(name, "t") == 0 ||
        (of_axis && strcmp(name, "T") == 0))
        return (sg_direction){'t', true};
    if (first >= 'x' && first <= 'z') {
        bool is_variant =
            is_among(
                name + 1, length - 1,
                " c s _c grid _grid coord _coord coords _coords _center _centers _centre _centres "
                "_mid _node _nodes _edge _edges _face _faces ") ||
            (of_axis && (length == 2 || !isalpha((unsigned char)name[1])));
        return length == 1 || is_variant ? (sg_direction){first, length == 1} : (sg_direction){0};
    }
    if (of_axis && is_among(name, length, " nx ny nz "))
        return (sg_direction){(char)tolower((unsigned char)name[1]), false};
    if (is_among(name, length, " lon longitude "))
        return (sg_direction){'x', false};
    if (is_among(name, length, " lat latitude "))
        return (sg_direction){'y', false};
    return (sg_direction){
        of_axis && is_among(name, length, " depth height altitude lev level ") ? 'z' : '\0', false};
}

sg_direction sg_variable_direction(const sg_container *c, const sg_variable *v, bool is_coordinate)
{
    sg_direction named = sg_direction_named(sg_base_name(v->path), is_coordinate);
    if (named.is_certain || !is_coordinate)
        return named;
    sg_attribute axis = c->attribute(c, v, "axis"), units = c->attribute(c, v, "units");
    if (strcasecmp(axis.text, "T") == 0 || strstr(units.text, " since "))
        return (sg_direction){'t', true};
    if (is_among(axis.text, strlen(axis.text), " X Y Z "))
        return (sg_direction){(char)tolower((unsigned char)*axis.text), false};
    if (is_among(units.text, strlen(units.text), " degrees_east degrees_north "))
        return (sg_direction){strchr(units.text, 'h') ? 'y' : 'x', false};
    return named;
}

/* A writer such as xarray picks whatever unit makes the times whole, so the bare number means
 * nothing. Units that are not those of time leave it as it is. */
void sg_note_time_units(sg_stored_array *array, const sg_variable *time)
{
    static const struct {
        const char *names;
        double seconds;
    } units[] = {{" ns nanosecond nanoseconds ", 1e-9},
                 {" us microsecond microseconds ", 1e-6},
                 {" ms msec millisecond milliseconds ", 1e-3},
                 {" min mins minute minutes ", 60},
                 {" h hr hrs hour hours ", 3600},
                 {" d day days ", 86400},
                 {" week weeks ", 604800},
                 {" month months yr year years ", NAN}};
    const sg_container *c = array->file;
    sg_attribute given = c->attribute(c, time, "units");
    const char *word = given.text + strspn(given.text, " ");
    for (size_t i = 0; i < SG_COUNT(units); i++) {
        if (is_among(word, strcspn(word, " "), units[i].names)) {
            array->seconds = units[i].seconds;
            snprintf(array->time_units, sizeof array->time_units, "%.60s", word);
        }
    }
}

/* Some writers give numbers as text. */
static bool read_numbers(const sg_stored_array *array, const sg_variable *v, const char *name,
                         size_t most, sg_attribute *a)
{
    const sg_container *c = array->file;
    *a = c->attribute(c, v, name);
    char *at = a->text, *end;
    for (; *at && a->count < most; at = end + strspn(end, " ,")) {
        a->values[a->count] = strtod(at, &end);
        if (end == at)
            break;
        a->count++;
    }
    /* A word such as "none" marks no number as missing. */
    return (a->count <= most && (!*at || most == SG_MOST_ATTRIBUTE_VALUES)) ||
           sg_stored_fail(array, "the attribute %s of `%s` must be at most %zu number%s", name,
                          v->path, most, most > 1 ? "s" : "");
}

typedef struct {
    const sg_variable *variable;
    double wrap; /* is added to a number of the wrong sign, if _Unsigned overrules the type */
    bool is_packed, range_is_unpacked;
    double scale, offset, least, most;
    sg_attribute fill, missing;
} encoding;

/* An attribute is compared with the values in their own type. */
static double as_stored(const encoding *e, double x)
{
    if (e->wrap > 0 ? x < 0 : e->wrap < 0 && x >= -e->wrap / 2)
        return x + e->wrap;
    return e->variable->bits == 32 && e->variable->kind == SG_FLOATING && fabs(x) <= 0x1.fffffep127
               ? (float)x
               : x;
}

/* NC_FILL_BYTE and the others of netcdf.h, which a build with HDF5 alone lacks. */
static double default_fill(const sg_variable *v)
{
    if (v->kind == SG_SIGNED)
        return 1 - ldexp(1, v->bits - 1);
    return v->kind == SG_UNSIGNED ? ldexp(1, v->bits) - 1 : 0x1.ep122;
}

static bool read_encoding(const sg_stored_array *array, const sg_variable *v, encoding *e)
{
    const sg_container *c = array->file;
    bool is_whole = v->kind == SG_SIGNED || v->kind == SG_UNSIGNED;
    *e = (encoding){v, .scale = 1, .least = -INFINITY, .most = INFINITY};
    sg_attribute sign = c->attribute(c, v, "_Unsigned"), scale = {0}, offset = {0}, range, least,
                 most;
    if (is_whole && strcasecmp(sign.text, v->kind == SG_SIGNED ? "true" : "false") == 0)
        e->wrap = ldexp(v->kind == SG_SIGNED ? 1 : -1, v->bits);
    /* In plain HDF5, a scale_factor on real numbers may well be a cosmologist's. */
    if ((c->is_netcdf || is_whole) && !(read_numbers(array, v, "scale_factor", 1, &scale) &&
                                        read_numbers(array, v, "add_offset", 1, &offset)))
        return false;
    if (!read_numbers(array, v, "_FillValue", SG_MOST_ATTRIBUTE_VALUES, &e->fill) ||
        !read_numbers(array, v, "missing_value", SG_MOST_ATTRIBUTE_VALUES, &e->missing) ||
        !read_numbers(array, v, "valid_range", 2, &range) ||
        !read_numbers(array, v, "valid_min", 1, &least) ||
        !read_numbers(array, v, "valid_max", 1, &most))
        return false;
    e->is_packed = scale.count || offset.count;
    e->scale = scale.count ? scale.values[0] : 1, e->offset = offset.values[0];
    /* With its sign overruled, the default lies in the middle of the range. */
    if (e->fill.count == 0 && v->is_prefilled && e->wrap == 0)
        e->fill.values[e->fill.count++] = default_fill(v);
    if (range.count == 2)
        least = most = range, most.values[0] = range.values[1];
    e->range_is_unpacked = is_whole && e->is_packed && (least.is_floating || most.is_floating);
    if (least.count)
        e->least = e->range_is_unpacked ? least.values[0] : as_stored(e, least.values[0]);
    if (most.count)
        e->most = e->range_is_unpacked ? most.values[0] : as_stored(e, most.values[0]);
    return true;
}

static double decode(const encoding *e, double stored)
{
    double packed = as_stored(e, stored),
           value = e->is_packed ? packed * e->scale + e->offset : packed;
    bool missing = e->range_is_unpacked
                       ? value < e->least - fabs(e->scale) || value > e->most + fabs(e->scale)
                       : packed < e->least || packed > e->most;
    for (size_t i = 0; i < e->fill.count; i++)
        missing |= packed == as_stored(e, e->fill.values[i]);
    for (size_t i = 0; i < e->missing.count; i++)
        missing |= packed == as_stored(e, e->missing.values[i]);
    return missing ? NAN : value;
}

bool sg_variable_read(const sg_stored_array *array, const sg_variable *v, int part,
                      const size_t *start, const size_t *count, double *values)
{
    const sg_container *c = array->file;
    encoding e;
    if (!read_encoding(array, v, &e) || !c->read(array, v, part, start, count, values))
        return false;
    size_t total = 1;
    for (int i = 0; i < v->rank; i++)
        total *= count[i];
    for (size_t k = 0; k < total; k++)
        values[k] = decode(&e, values[k]);
    return true;
}
