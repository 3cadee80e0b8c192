/* Finds, among a file's variables, those that say where and when the chosen one's values lie. */
#include "solve/data/container.h"

#include "support/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_AXIS = 1 << 27 };

/* How good a claim a variable has to an axis, from the weakest. CF calls one that is named after
 * its dimension a coordinate variable, and one in the attribute `coordinates` auxiliary. */
typedef enum {
    NO_CLAIM,
    INDEX,     /* a coordinate variable that only counts */
    AUXILIARY, /* with a name that says nothing */
    SUGGESTED, /* by a name such as lon */
    NAMED,     /* x, y, z or t */
    COORDINATE_VARIABLE,
    NAMED_AUXILIARY,
    NAMED_COORDINATE_VARIABLE
} claim;

typedef struct {
    const sg_variable *variable;
    sg_direction direction;
    claim claim;
    int nearness;
    int axis[SG_MOST_AXES]; /* of the array, for each of its own that is longer than 1 */
} candidate;

typedef struct {
    sg_stored_array *array;
    const sg_container *container;
    const sg_variable *field;
    sg_attribute listed;
    candidate best[SG_MOST_AXES], scalar_time;
    const sg_variable *rival[SG_MOST_AXES];       /* has as good a claim, and other values */
    const sg_variable *curvilinear[SG_MOST_AXES]; /* varies along this axis and another */
    const sg_variable *edges[SG_MOST_AXES];       /* has one value more than this axis */
} search;

/* In the field's group or one above it, the deeper the nearer; elsewhere, 0. */
static int nearness_of(const sg_variable *v, const sg_variable *field)
{
    size_t group = (size_t)(sg_base_name(v->path) - v->path);
    return strncmp(v->path, field->path, group) == 0 ? 1 + (int)group : 0;
}

static int axis_of_dimension(const sg_variable *field, const char *dimension)
{
    for (int i = 0; dimension && i < field->rank; i++)
        if (field->dimension[i] && strcmp(field->dimension[i], dimension) == 0)
            return i;
    return -1;
}

static candidate assess(const search *s, const sg_variable *v)
{
    const sg_array_request *q = s->array->request;
    candidate c = {v, .nearness = nearness_of(v, s->field)};
    bool is_own = axis_of_dimension(s->field, v->path) >= 0,
         is_listed = sg_list_names(s->listed.text, v);
    bool is_a_field = v == s->field || v == s->container->chosen[1] || !isnan(v->time);
    for (size_t i = 0; !is_own && i < q->field_count; i++)
        is_a_field |= strcmp(q->fields[i], sg_base_name(v->path)) == 0;
    if (is_a_field || v->kind == SG_NOT_NUMBERS || v->kind == SG_PAIRS)
        return c;
    c.direction = sg_variable_direction(s->container, v, is_own || is_listed);
    bool is_named = c.direction.is_certain;
    if (is_own)
        c.claim = is_named ? NAMED_COORDINATE_VARIABLE : COORDINATE_VARIABLE;
    else if (c.direction.letter >= 'x' + q->dims && (!is_listed || v->rank > 1))
        c.claim = NO_CLAIM;
    else if (is_named && c.direction.letter < 'x' + q->dims)
        c.claim = is_listed ? NAMED_AUXILIARY : NAMED;
    else
        c.claim = c.direction.letter ? SUGGESTED : is_listed && v->rank == 1 ? AUXILIARY : NO_CLAIM;
    return c;
}

/* The axis of a plain list: the one that is labelled so, that of its place in t, z, y, x, or else
 * the only one of its length. */
static int axis_of_list(const search *s, char letter, size_t length)
{
    const sg_stored_array *a = s->array;
    int place = a->rank - 1 - (letter == 't' ? a->request->dims : letter - 'x'), found = -1,
        fitting = 0;
    for (int i = 0; i < a->rank; i++) {
        if (a->axis[i].direction.letter == letter)
            place = i;
        if (a->axis[i].length == length)
            found = i, fitting++;
    }
    if (place >= 0 && place < a->rank && a->axis[place].length == length)
        return place;
    return fitting == 1 && (letter != 't' || a->rank > a->request->dims) ? found : -1;
}

/* By their dimensions if both have them, and otherwise as NumPy would broadcast it. */
static bool align(const search *s, candidate *c)
{
    const sg_variable *v = c->variable, *field = s->field;
    bool by_dimension = field->rank > 0 && field->dimension[field->rank - 1], fits = true;
    int long_axes = 0, last = 0;
    for (int i = 0; i < v->rank; i++) {
        by_dimension &= v->dimension[i] != NULL;
        if (v->shape[i] > 1)
            long_axes++, last = i;
    }
    for (int i = 0; i < v->rank; i++) {
        int axis = c->axis[i] =
            by_dimension ? axis_of_dimension(field, v->dimension[i]) : field->rank - v->rank + i;
        /* Along an unlimited dimension, a field may have fewer records than its coordinate. */
        fits &=
            v->shape[i] == 1 || (axis >= 0 && (v->shape[i] == field->shape[axis] ||
                                               (by_dimension && v->shape[i] > field->shape[axis])));
    }
    if (by_dimension || (fits && v->rank > 1) || long_axes != 1 || !c->direction.letter)
        return fits;
    int own = axis_of_dimension(field, v->path);
    c->axis[last] = own >= 0 && field->shape[own] == v->shape[last]
                        ? own
                        : axis_of_list(s, c->direction.letter, v->shape[last]);
    return c->axis[last] >= 0;
}

/* Along one of its own axes, and at this fraction of the others. For the caller to free. */
static double *read_line(const search *s, const candidate *c, int along, double fraction)
{
    const sg_variable *v = c->variable;
    size_t start[SG_MOST_AXES] = {0}, count[SG_MOST_AXES] = {0};
    for (int i = 0; i < v->rank; i++) {
        start[i] = i == along ? 0 : (size_t)(fraction * (double)v->shape[i]);
        count[i] = i == along ? s->field->shape[c->axis[i]] : 1;
    }
    double *line = sg_alloc(along < 0 ? 1 : count[along], sizeof *line);
    if (sg_variable_read(s->array, v, 0, start, count, line))
        return line;
    free(line);
    return NULL;
}

/* Sets a bit for each of its own axes along which it varies by more than rounding. */
static bool find_variation(const search *s, const candidate *c, unsigned *axes)
{
    /* A mesh may be straight along its sides and its middle, and nowhere else. */
    static const double PLACES[] = {0, 0.382, 0.707};
    const sg_variable *v = c->variable;
    double spread[SG_MOST_AXES] = {0}, size = 0;
    for (int i = 0; i < v->rank; i++) {
        for (size_t k = 0; v->shape[i] > 1 && k < SG_COUNT(PLACES); k++) {
            double *line = read_line(s, c, i, PLACES[k]);
            if (!line)
                return false;
            for (size_t j = 0; j < s->field->shape[c->axis[i]]; j++)
                spread[i] = fmax(spread[i], fabs(line[j] - line[0])),
                size = fmax(size, fabs(line[j]));
            free(line);
        }
    }
    for (int i = 0; i < v->rank; i++)
        *axes |= (unsigned)(spread[i] > (v->bits > 32 ? 1e-13 : 3e-7) * size) << i;
    return true;
}

static int compare(const candidate *a, const candidate *b)
{
    return a->claim != b->claim ? (int)a->claim - (int)b->claim : a->nearness - b->nearness;
}

static bool contend(search *s, candidate c, int along)
{
    int i = c.axis[along];
    sg_stored_axis *axis = &s->array->axis[i];
    bool is_time = c.direction.letter == 't',
         is_own = axis_of_dimension(s->field, c.variable->path) == i;
    if (!is_own && axis->direction.is_certain &&
        (c.direction.is_certain || axis->direction.letter == 't') &&
        axis->direction.letter != c.direction.letter)
        return true;
    double *line = read_line(s, &c, along, 0);
    if (!line)
        return false;
    bool counts = c.claim == COORDINATE_VARIABLE && !is_time && (line[0] == 0 || line[0] == 1);
    for (size_t j = 0; counts && j < axis->length; j++)
        counts = line[j] == line[0] + (double)j;
    c.claim = counts ? INDEX : c.claim;
    int order = compare(&c, &s->best[i]);
    if (order == 0 && memcmp(line, axis->coordinates, axis->length * sizeof *line) != 0)
        s->rival[i] = c.variable;
    if (order > 0) {
        double *earlier = axis->coordinates;
        axis->coordinates = line, line = earlier;
        s->best[i] = c, s->rival[i] = NULL;
    }
    free(line);
    return true;
}

static bool consider(search *s, const sg_variable *v)
{
    candidate c = assess(s, v);
    if (!c.claim)
        return true;
    unsigned axes = 0;
    bool is_time = c.direction.letter == 't', is_empty = false;
    for (int i = 0; i < v->rank; i++)
        axes |= (unsigned)(v->shape[i] > 1) << i, is_empty |= v->shape[i] == 0;
    if (is_empty || (is_time && (axes & (axes - 1) || !isnan(s->field->time))))
        return true;
    if (!axes) {
        if (is_time && compare(&c, &s->scalar_time) > 0)
            s->scalar_time = c;
        return true;
    }
    if (!align(s, &c)) {
        int cells = v->rank == 1 && c.direction.letter >= 'x'
                        ? axis_of_list(s, c.direction.letter, v->shape[0] - 1)
                        : -1;
        if (cells >= 0) {
            s->edges[cells] = v;
            return true;
        }
        bool is_meant =
            c.claim == NAMED && c.nearness && !is_time && v->rank == 1 && !s->container->is_netcdf;
        return !is_meant || sg_stored_fail(s->array,
                                           "/%s has %zu values, but `%s` has no such axis; its "
                                           "axes must be in the order z, y, x",
                                           v->path, v->shape[0], s->field->path);
    }
    if (axes & (axes - 1) && (axes = 0, !find_variation(s, &c, &axes)))
        return false;
    for (int i = 0; i < v->rank; i++)
        if (axes == 1U << i)
            return contend(s, c, i);
        else if (axes >> i & 1)
            s->curvilinear[c.axis[i]] = v;
    return true;
}

static bool settle(search *s, int i)
{
    sg_stored_axis *axis = &s->array->axis[i];
    const candidate *best = &s->best[i];
    if (best->direction.letter && !axis->direction.is_certain)
        axis->direction = best->direction;
    if (best->claim && !*axis->name)
        snprintf(axis->name, sizeof axis->name, "%.60s", sg_base_name(best->variable->path));
    axis->is_secondary = best->claim == AUXILIARY || best->claim == SUGGESTED ||
                         (best->claim == NAMED && !best->nearness);
    if (axis->direction.letter == 't') {
        if (best->claim)
            sg_note_time_units(s->array, best->variable);
        return true;
    }
    if (s->edges[i] &&
        (best->claim <= INDEX ||
         (best->direction.letter &&
          best->direction.letter != sg_variable_direction(s->container, s->edges[i], true).letter)))
        return sg_stored_fail(s->array,
                              "`%s` has one value more than `%s` has along that axis; if they are "
                              "the edges of cells, save the cells' centres as the coordinate",
                              s->edges[i]->path, s->field->path);
    if (s->curvilinear[i] && best->claim <= AUXILIARY)
        return sg_stored_fail(s->array,
                              "its coordinate `%s` varies along more than one axis; interpolate "
                              "`%s` to a mesh whose lines are straight and fixed",
                              s->curvilinear[i]->path, s->field->path);
    return !s->rival[i] || sg_stored_fail(s->array,
                                          "both `%s` and `%s` may be the coordinates of `%s`; name "
                                          "the right one x, y or z, and put it in the same group",
                                          best->variable->path, s->rival[i]->path, s->field->path);
}

bool sg_find_coordinates(sg_stored_array *array)
{
    const sg_container *c = array->file;
    const sg_variable *field = c->chosen[0];
    search s = {array, c, field, .listed = c->attribute(c, field, "coordinates")};
    bool ok = true, has_time_axis = false;
    for (int i = 0; i < field->rank; i++) {
        sg_stored_axis *axis = &array->axis[i];
        const char *name = field->label[i] && *field->label[i] ? field->label[i]
                           : field->dimension[i]               ? sg_base_name(field->dimension[i])
                                                               : "";
        snprintf(axis->name, sizeof axis->name, "%.60s", name);
        axis->direction = sg_direction_named(name, true);
        axis->length = field->shape[i];
        if (axis->length == 0 || axis->length > LONGEST_AXIS)
            return sg_stored_fail(array, axis->length ? "it has an axis that is too long"
                                                      : "it holds no values");
    }
    for (const sg_variable *v = c->variables; ok && v < c->variables + c->count; v++)
        ok = consider(&s, v);
    for (int i = 0; ok && i < field->rank; i++) {
        ok = settle(&s, i);
        has_time_axis |= array->axis[i].direction.letter == 't' && array->axis[i].length > 1;
    }
    if (!ok || !s.scalar_time.claim || has_time_axis)
        return ok;
    double *time = read_line(&s, &s.scalar_time, -1, 0);
    array->time = time ? *time : NAN;
    sg_note_time_units(array, s.scalar_time.variable);
    free(time);
    return time;
}
