/* Picks the variable to read from those in a file. */
#include "solve/data/container.h"

#include "solve/layout.h"
#include "support/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *sg_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const sg_variable *sg_container_find(const sg_container *c, const char *path)
{
    for (const sg_variable *v = c->variables; v < c->variables + c->count; v++)
        if (strcmp(v->path, path) == 0)
            return v;
    return NULL;
}

bool sg_list_names(const char *list, const sg_variable *v)
{
    const char *name = sg_base_name(v->path);
    size_t length = strlen(name);
    for (const char *at = list; length > 0 && (at = strstr(at, name)); at++)
        if ((at == list || strchr(" /", at[-1])) && strchr(" ", at[length]))
            return true;
    return false;
}

void sg_variable_free(sg_variable *v)
{
    for (int i = 0; i < SG_MOST_AXES; i++) {
        free(v->dimension[i]);
        free(v->label[i]);
    }
    free(v->path);
    free(v->dataset);
}

static void close_container(void *file)
{
    sg_container *c = file;
    c->close(c);
    for (size_t i = 0; i < c->count; i++)
        sg_variable_free(&c->variables[i]);
    free(c->variables);
    free(c);
}

static bool read_chosen(sg_stored_array *array, int part, const size_t *start, const size_t *count,
                        double *values)
{
    const sg_container *c = array->file;
    return sg_variable_read(array, c->chosen[part], part, start, count, values);
}

void sg_container_attach(sg_stored_array *array, sg_container *c)
{
    array->file = c, array->read = read_chosen, array->close = close_container;
    array->gaps = "; the variable's fill value, missing_value and valid range mark what is missing";
}

static bool is_history(const sg_variable *v)
{
    const char *axis = v->dimension[0] ? sg_base_name(v->dimension[0]) : "";
    return v->rank == 1 &&
           (sg_direction_named(axis, true).letter == 't' || strcmp(axis, "t_diagnostics") == 0 ||
            strncmp(v->path, "diagnostics/", strlen("diagnostics/")) == 0);
}

/* `auxiliary` lists the variables that others name as their coordinates or bounds. */
static bool may_be_a_field(const sg_stored_array *array, const sg_variable *v,
                           const char *auxiliary)
{
    sg_direction direction = sg_direction_named(sg_base_name(v->path), false);
    int dims = array->request->dims;
    bool is_coordinate =
        (v->rank == 1 && v->dimension[0] && strcmp(v->dimension[0], v->path) == 0) ||
        direction.letter == 't' || (direction.letter && direction.letter < 'x' + dims) ||
        sg_list_names(auxiliary, v);
    return v->kind != SG_NOT_NUMBERS && !is_coordinate && strcmp(v->path, "format_version") != 0 &&
           (dims == 0 || (v->rank > 0 && !is_history(v)));
}

/* Takes the variable at this path, or else PATH_re, with any PATH_im. */
static bool take(sg_container *c, const char *path)
{
    char *re = sg_format("%s_re", path), *im = sg_format("%s_im", path);
    c->chosen[0] = sg_container_find(c, path);
    c->chosen[1] = sg_container_find(c, im);
    if (!c->chosen[0] && c->chosen[1])
        c->chosen[0] = sg_container_find(c, re);
    free(re);
    free(im);
    return c->chosen[0];
}

typedef struct {
    size_t count;
    const sg_variable *last;
} tally;

static void note(tally *t, bool counts, const sg_variable *v)
{
    if (counts)
        t->count++, t->last = v;
}

/* Failing the name at the root: the name in one group, or else, unless the user typed that name,
 * the only field at the root or in the file. */
static bool search(sg_stored_array *array, sg_container *c, const char *name)
{
    sg_text auxiliary = {0}, list = {0};
    for (const sg_variable *v = c->variables; v < c->variables + c->count; v++)
        sg_text_printf(&auxiliary, "%s %s ", c->attribute(c, v, "coordinates").text,
                       c->attribute(c, v, "bounds").text);
    tally named = {0}, at_root = {0}, all = {0};
    char *real_part = sg_format("%s_re", name);
    for (const sg_variable *v = c->variables; v < c->variables + c->count; v++) {
        if (!may_be_a_field(array, v, sg_text_string(&auxiliary)))
            continue;
        const char *base = sg_base_name(v->path);
        note(&named, base != v->path && (strcmp(base, name) == 0 || strcmp(base, real_part) == 0),
             v);
        note(&at_root, base == v->path, v);
        note(&all, true, v);
        if (all.count <= 12)
            sg_text_printf(&list, "%s%.60s", list.length ? ", " : "", v->path);
    }
    if (named.count == 1) {
        char *path = sg_format("%.*s%s", (int)(sg_base_name(named.last->path) - named.last->path),
                               named.last->path, name);
        take(c, path);
        free(path);
    } else if (named.count == 0 && !array->request->variable) {
        c->chosen[0] = at_root.count == 1 ? at_root.last : all.count == 1 ? all.last : NULL;
        c->chosen[1] = NULL;
    }
    if (!c->chosen[0])
        sg_stored_fail(array, "it has %s `%s`%s%s%s", named.count > 1 ? "more than one" : "no",
                       name,
                       named.count > 1 ? ": "
                       : all.count     ? ", but "
                                       : ", nor any other array",
                       sg_text_string(&list),
                       all.count ? "; pick one with data {file = ..., variable = ...}" : "");
    free(real_part);
    sg_text_free(&auxiliary);
    sg_text_free(&list);
    return c->chosen[0];
}

static bool is_final_state(const char *path)
{
    return strncmp(path, SG_FINAL_STATE_GROUP "/", strlen(SG_FINAL_STATE_GROUP "/")) == 0;
}

/* Our final state has coordinates of its own, so it is read apart from the rest of its file. Keeps
 * the side that `name` is on, and gives whether there was another. */
static bool keep_one_side(sg_container *c, const char *name)
{
    size_t kept = 0, all = c->count;
    for (size_t i = 0; i < all; i++)
        if (is_final_state(c->variables[i].path) == is_final_state(name))
            c->variables[kept++] = c->variables[i];
        else
            sg_variable_free(&c->variables[i]);
    return (c->count = kept) < all;
}

bool sg_container_choose(sg_stored_array *array)
{
    sg_container *c = array->file;
    const sg_array_request *q = array->request;
    const char *name = q->variable ? q->variable + (*q->variable == '/')
                       : q->field  ? q->field
                                   : "u";
    bool has_final_state = keep_one_side(c, name) && !is_final_state(name);
    if (!take(c, name) && !search(array, c, name))
        return false;
    const sg_variable *re = c->chosen[0],
                      *im = c->chosen[1] = re->kind == SG_PAIRS ? re : c->chosen[1];
    if (re->kind == SG_NOT_NUMBERS || (im && im->kind == SG_NOT_NUMBERS))
        return sg_stored_fail(array, "`%s` is not an array of numbers, with at most %d axes",
                              re->path, SG_MOST_AXES);
    bool alike =
        !im || (re->rank == im->rank && memcmp(re->shape, im->shape, sizeof re->shape) == 0);
    for (int i = 0; im && i < re->rank; i++)
        alike &= !re->dimension[i] || !im->dimension[i] ||
                 strcmp(re->dimension[i], im->dimension[i]) == 0;
    if (!alike)
        return sg_stored_fail(array, "`%s` does not have the axes of `%s`", re->path, im->path);
    snprintf(array->source, sizeof array->source, "`%s`", re->path);
    if (has_final_state) {
        size_t length = strcspn(re->path, "/"); /* u/3 may be the last frame of u */
        bool is_part = im && length > 3 && strncmp(re->path + length - 3, "_re", 3) == 0;
        snprintf(array->finer, sizeof array->finer, SG_FINAL_STATE_GROUP "/%.*s",
                 (int)length - 3 * is_part, re->path);
    }
    array->is_complex = im;
    array->rank = re->rank;
    array->time = re->time;
    return sg_find_coordinates(array);
}
