/* Reads the conditions on an equation's faces. */
#include "equation/boundary.h"

#include "equation/reader.h"
#include "expr/calculus.h"

#include <math.h>
#include <string.h>

const char *const sg_face_names[SG_MAX_DIMS][2] = {
    {"left", "right"}, {"bottom", "top"}, {"back", "front"}};

static bool says(const sg_entry *entry, const char *word)
{
    const char *text = entry->text + strspn(entry->text, " \t\r\n");
    size_t length = strlen(word);
    return strncmp(text, word, length) == 0 && !text[length + strspn(text + length, " \t\r\n")];
}

static bool names(const sg_entry *entry, const char *face)
{
    return entry->kind == SG_TEXT_BOUNDARY && entry->name && strcmp(entry->name, face) == 0;
}

const sg_expr *sg_by_product_rule(sg_forest *f, const sg_expr *e, const void *ctx)
{
    if (e->kind != SG_EXPR_DERIVATIVE)
        return NULL;
    const sg_expr *inner = sg_rewrite(f, e->arg[0], sg_by_product_rule, ctx);
    for (int d = 0; d < SG_MAX_DIMS; d++)
        for (int n = 0; n < e->order[d] && inner->size < SG_MAX_TREE_NODES; n++)
            inner = sg_chain_rule(f, inner, d);
    return inner;
}

double complex sg_condition_ratio(const sg_pde *pde, const sg_condition *c, int n)
{
    double x[SG_MAX_DIMS], t = sg_scattered_point(pde, 0, x);
    const sg_expr *top = c->coefficient[sg_condition_order(c)];
    x[c->axis] = c->side ? pde->axis[c->axis].upper : pde->axis[c->axis].lower;
    return c->coefficient[n] == top
               ? 1
               : sg_expr_value(c->coefficient[n], x, t) / sg_expr_value(top, x, t);
}

/* Sorts the two sides' difference into the coefficients and the data. Gives whether it is linear in
 * one field's derivatives across the face, and otherwise leaves the field at -1. */
static bool take_apart(const sg_pde *pde, const sg_expr *e, sg_condition *c)
{
    sg_forest *f = pde->forest;
    sg_linearisation terms = sg_linearise(f, &e, 1);
    bool *all = SG_TAKE(f->pool, terms.count, bool);
    if (!all)
        return false;
    memset(all, true, terms.count);
    sg_remove_terms(f, &e, 1, &terms, all, &c->data);
    c->data = sg_scale(f, -1, c->data);
    bool is_plain = sg_is_formula(c->data) && !(e->fields & (e->fields - 1));
    for (const sg_linear_term *t = terms.term; is_plain && t < terms.term + terms.count; t++) {
        int order = sg_term_order(t, c->axis);
        const sg_expr *coefficient = sg_term_coefficient(f, t);
        is_plain = order == sg_term_order(t, 0) + sg_term_order(t, 1) + sg_term_order(t, 2) &&
                   order <= SG_MAX_CONDITION_ORDER && sg_is_formula(coefficient);
        if (is_plain)
            c->coefficient[order] = sg_add(f, c->coefficient[order], coefficient);
    }
    c->field = is_plain ? __builtin_ctz(e->fields) : -1;
    return is_plain;
}

static bool is_dirichlet_or_neumann(const sg_condition *c)
{
    int order = sg_condition_order(c);
    return order <= 1 && sg_equals(c->coefficient[order], 1) &&
           sg_equals(c->coefficient[!order], 0);
}

static sg_status read_condition(sg_reader *reader, const sg_entry *entry, int axis, int side,
                                sg_general_condition *general)
{
    sg_pde *pde = reader->pde;
    sg_forest *f = reader->forest;
    size_t sign = strcspn(entry->text, "="), end = strlen(entry->text);
    if (sign == end)
        return sg_refuse_text(reader, entry, 0,
                              "the %s face needs a condition such as \"%s = 0\" or \"%s_%c = 0\", "
                              "or else \"none\" or \"periodic\"",
                              sg_face_names[axis][side], pde->names[0], pde->names[0], "xyz"[axis]);
    reader->has_read_rate = false;
    const sg_expr *left = sg_parse(reader, (sg_passage){entry, 0, sign, SG_ALLOW_STATE, 0});
    const sg_expr *right =
        left ? sg_parse(reader, (sg_passage){entry, sign + 1, end, SG_ALLOW_STATE, 0}) : NULL;
    if (!right)
        return SG_UNUSABLE;
    const sg_expr *e = sg_rewrite(f, sg_subtract(f, left, right), sg_by_product_rule, NULL);
    if (e->kind == SG_EXPR_DIVIDE && e->arg[0]->kind == SG_EXPR_FIELD && e->arg[1]->fields)
        e = e->arg[0]; /* a velocity m/r vanishes with its momentum */
    if (!e->fields)
        return sg_refuse_text(
            reader, entry, 0,
            "the condition on the %s face involves no field; write it as %s = ...",
            sg_face_names[axis][side], pde->names[0]);
    sg_condition *c = &pde->condition[pde->conditions++];
    *c = (sg_condition){axis, side, -1, .origin = entry->origin};
    for (int n = 0; n <= SG_MAX_CONDITION_ORDER; n++)
        c->coefficient[n] = sg_constant(f, 0);
    if (reader->has_read_rate || !take_apart(pde, e, c))
        *general = (sg_general_condition){c, c->residual = e, reader->has_read_rate};
    else if (entry->is_wall && is_dirichlet_or_neumann(c))
        pde->wall[side] = sg_pool_copy(f->pool, c, 1, sizeof *c);
    return SG_OK;
}

/* The first of the entries that apply to a face, which all have its name or are all "all". */
static const sg_entry *first_entry(const sg_reader *reader, int axis, int side)
{
    const sg_entry *general = NULL;
    for (const sg_entry *e = reader->equation->first; e; e = e->next) {
        if (names(e, sg_face_names[axis][side]))
            return e;
        general = !general && names(e, "all") ? e : general;
    }
    return general;
}

static sg_status read_face(sg_reader *reader, const sg_entry *first, int axis, int side)
{
    sg_pde *pde = reader->pde;
    sg_general_condition *list = NULL;
    size_t count = 0;
    sg_status status = SG_OK;
    for (const sg_entry *e = first; !status && e; e = e->next) {
        sg_general_condition general = {0};
        if (!names(e, first->name))
            continue;
        if (says(e, "periodic") != pde->axis[axis].periodic)
            return sg_refuse_at(reader->error, e->origin,
                                "the %s face cannot be periodic and also have a condition",
                                sg_face_names[axis][side]);
        if (!says(e, "none") && !pde->axis[axis].periodic)
            status = read_condition(reader, e, axis, side, &general);
        if (!general.condition)
            continue;
        if (!(list = sg_pool_grow(reader->forest->pool, list, count, sizeof *list)))
            return SG_NO_MEMORY;
        list[count++] = general;
    }
    return status || !count ? status : sg_solve_conditions(reader, list, count);
}

/* The field that a condition starts with, or else the first. */
static const char *subject_of(const sg_reader *reader, const sg_entry *entry)
{
    const char *text = entry->text + strspn(entry->text, " -");
    const sg_meaning *m = sg_look_up(reader, text, sg_name_length(text));
    m = m ? m : sg_look_up(reader, text, strcspn(text, "_"));
    return m && m->field >= 0 ? m->name : reader->pde->names[0];
}

static sg_status read_axis(sg_reader *reader, int axis)
{
    const sg_entry *first[2] = {first_entry(reader, axis, 0), first_entry(reader, axis, 1)};
    bool wall[2];
    for (int side = 0; side < 2; side++)
        wall[side] = first[side] && !says(first[side], "periodic");
    if (wall[0] != wall[1])
        return sg_refuse_at(reader->error, first[wall[1]]->origin,
                            "the %s face is a wall, but the %s face %s; give it a condition for %s "
                            "too, or \"none\" if it is an outflow, or make both periodic",
                            sg_face_names[axis][wall[1]], sg_face_names[axis][wall[0]],
                            first[wall[0]] ? "is periodic" : "has nothing",
                            subject_of(reader, first[wall[1]]));
    reader->pde->axis[axis].periodic = !wall[0];
    sg_status status = SG_OK;
    for (int side = 0; !status && side < 2; side++)
        status = read_face(reader, first[side], axis, side);
    return status;
}

static sg_status check_face_name(const sg_reader *reader, const sg_entry *entry)
{
    static const char *const faces[] = {"", "left, right and all",
                                        "left, right, bottom, top and all",
                                        "left, right, bottom, top, back, front and all"};
    int dims = reader->pde->dims;
    if (dims == 0)
        return sg_refuse_at(reader->error, entry->origin,
                            "there is a boundary but no domain; add `domain`, or leave it out");
    bool known = names(entry, "all");
    for (int d = 0; d < dims && d < SG_MAX_DIMS; d++)
        known |= names(entry, sg_face_names[d][0]) || names(entry, sg_face_names[d][1]);
    if (known)
        return SG_OK;
    return sg_refuse_at(reader->error, entry->origin,
                        "'%.63s' is no face of a domain in %dD, which has %s",
                        entry->name ? entry->name : "", dims, faces[dims]);
}

sg_status sg_read_boundary(sg_reader *reader)
{
    sg_pde *pde = reader->pde;
    sg_status status = SG_OK;
    size_t entries = 0;
    for (const sg_entry *e = reader->equation->first; !status && e; e = e->next) {
        if (e->kind == SG_TEXT_BOUNDARY) {
            status = check_face_name(reader, e);
            entries++;
        }
    }
    pde->condition = SG_TAKE(reader->forest->pool, 2 * (size_t)pde->dims * entries, sg_condition);
    if (!pde->condition)
        return SG_NO_MEMORY;
    for (int d = 0; !status && d < pde->dims; d++)
        status = read_axis(reader, d);
    return status;
}
