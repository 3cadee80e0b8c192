/* Conditions that are nonlinear, mix fields, or have derivatives in time or along their face. Each
 * is solved for one derivative of one field across the face, whose data then read the fields. */
#include "equation/boundary.h"
#include "equation/reader.h"
#include "expr/calculus.h"

#include <string.h>

enum { MOST_TRIES = 10000 }; /* of a search that only too many conditions can prolong */

/* Of the axis. It scales a condition with u_t to about the size of the derivative that it sets. */
static const double WALL_LAYER = 1e-3;

typedef struct {
    const sg_pde *pde;
    const sg_general_condition *list;
    size_t count;
    int order[SG_MAX_FIELDS];      /* of each field's highest derivative across the face */
    unsigned taken[SG_MAX_FIELDS]; /* a bit for each derivative that has a condition */
    int tries;
} matching;

static const sg_expr *derivative_of(const matching *m, int field, int order)
{
    sg_forest *f = m->pde->forest;
    return sg_derivative_along(f, sg_pde_field_tree(f, m->pde, field), m->list->condition->axis,
                               order);
}

static const sg_expr *slope_in(const matching *m, size_t i, int field, int order)
{
    return sg_partial(m->pde->forest, m->list[i].residual, derivative_of(m, field, order));
}

/* A rate has the highest derivative of all, which is met through the one below it. */
static bool sets_through_rate(const matching *m, size_t i, int field, int order)
{
    return m->list[i].has_rate && order + 1 == m->order[field] &&
           !sg_equals(slope_in(m, i, field, order + 1), 0);
}

static void assign(const matching *m, size_t i, int field, int order)
{
    sg_condition *c = m->list[i].condition;
    c->field = field;
    for (int n = 0; n <= SG_MAX_CONDITION_ORDER; n++)
        c->coefficient[n] = sg_constant(m->pde->forest, n == order);
}

/* Prefers the highest derivative. Unless `strict`, a field may get more than its equation needs, so
 * that counting the conditions can then name it. */
static bool match(matching *m, size_t i, bool strict)
{
    if (i == m->count)
        return true;
    for (int order = SG_MAX_CONDITION_ORDER; order >= 0; order--) {
        for (int field = 0; field < m->pde->fields && m->tries < MOST_TRIES; field++) {
            bool has_room = 2 * __builtin_popcount(m->taken[field]) < m->order[field] &&
                            order < m->order[field] && !(m->taken[field] >> order & 1);
            if (!(m->list[i].residual->fields >> field & 1) || (strict && !has_room) ||
                (sg_equals(slope_in(m, i, field, order), 0) &&
                 !sets_through_rate(m, i, field, order)))
                continue;
            unsigned before = m->taken[field];
            m->taken[field] |= 1u << order;
            m->tries++;
            assign(m, i, field, order);
            if (match(m, i + 1, strict))
                return true;
            m->taken[field] = before;
        }
    }
    return false;
}

static const sg_expr *without(sg_forest *f, const sg_expr *e, const void *variable)
{
    return e == variable                                       ? sg_constant(f, 0)
           : sg_is_operator(e) || e->kind == SG_EXPR_REDUCTION ? e
                                                               : NULL;
}

/* A step of Newton's method, which is exact if the condition is linear in that derivative. */
static const sg_expr *data_of(const matching *m, size_t i)
{
    sg_forest *f = m->pde->forest;
    const sg_condition *c = m->list[i].condition;
    int order = sg_condition_order(c);
    const sg_expr *top = derivative_of(m, c->field, order), *residual = m->list[i].residual,
                  *slope = slope_in(m, i, c->field, order);
    if (sets_through_rate(m, i, c->field, order)) {
        const sg_axis *a = &m->pde->axis[c->axis];
        slope = sg_scale(f, (c->side ? 1 : -1) / (WALL_LAYER * (a->upper - a->lower)),
                         slope_in(m, i, c->field, order + 1));
    } else if (sg_rewrite(f, slope, without, top) == slope && !(slope->uses & SG_USES_SWITCH)) {
        return sg_divide(f, sg_scale(f, -1, sg_rewrite(f, residual, without, top)), slope);
    }
    return sg_subtract(f, top, sg_divide(f, residual, slope));
}

/* The rate and the residual are both linear in u_xx, which cancels between them. Or else NULL. */
static const sg_expr *wall_rate_of(const matching *m, size_t i)
{
    sg_forest *f = m->pde->forest;
    const int field = m->list[i].condition->field;
    if (m->order[field] != 2 || !sets_through_rate(m, i, field, 1))
        return NULL;
    const sg_expr *top = derivative_of(m, field, 2),
                  *rate = sg_rewrite(f, m->pde->whole.rate[field], sg_by_product_rule, NULL),
                  *ratio = sg_divide(f, sg_partial(f, rate, top), slope_in(m, i, field, 2));
    if (sg_rewrite(f, ratio, without, top) != ratio)
        return NULL;
    return sg_rewrite(f, sg_subtract(f, rate, sg_times(f, ratio, m->list[i].residual)), without,
                      top);
}

/* With no slope to tie the wall to the interior, lifting such a condition is unstable. */
static bool sets_rate_alone(const matching *m, size_t i)
{
    const sg_condition *c = m->list[i].condition;
    if (m->order[c->field] == 1)
        return sets_through_rate(m, i, c->field, 0);
    return m->pde->dims > 1 && c->wall_rate &&
           sg_equals(sg_partial(m->pde->forest, c->wall_rate, derivative_of(m, c->field, 1)), 0);
}

/* Whether a field is only carried, and leaves through this face at a speed that is known. */
static bool flows_out(const sg_pde *pde, const sg_linearisation *terms, int field, int axis,
                      int side)
{
    double x[SG_MAX_DIMS], t = sg_scattered_point(pde, 0, x), coefficient = 0;
    x[axis] = sg_wall_of(pde, &(sg_condition){axis, .side = side});
    for (const sg_linear_term *term = terms->term; term && term < terms->term + terms->count;
         term++) {
        const sg_expr *e = sg_term_coefficient(pde->forest, term);
        if (sg_term_order(term, axis) == 0 || (term->row != field && term->field != field))
            continue;
        if (term->row != term->field || sg_term_order(term, axis) > 1 || !sg_is_formula(e))
            return false;
        coefficient += creal(sg_expr_value(e, x, t));
    }
    return side ? coefficient < 0 : coefficient > 0;
}

sg_status sg_solve_conditions(sg_reader *reader, const sg_general_condition *list, size_t count)
{
    const sg_pde *pde = reader->pde;
    const int axis = list->condition->axis, side = list->condition->side;
    matching m = {pde, list, .count = count};
    sg_linearisation terms = sg_linearise(reader->forest, pde->whole.rate, pde->fields);
    for (const sg_linear_term *t = terms.term; t && t < terms.term + terms.count; t++)
        m.order[t->field] = (int)fmax(m.order[t->field], sg_term_order(t, axis));
    for (int f = 0; f < pde->fields - reader->unknowns; f++)
        m.order[f] *= !flows_out(pde, &terms, f, axis, side);
    for (int f = pde->fields - reader->unknowns; f < pde->fields; f++)
        m.order[f] = pde->whole.rate[f]->fields >> f & 1 ? m.order[f] : 0; /* a multiplier */
    for (const sg_condition *c = pde->condition; c < pde->condition + pde->conditions; c++)
        if (c->axis == axis && c->side == side && c->field >= 0)
            m.taken[c->field] |= 1u << sg_condition_order(c);
    bool matched = match(&m, 0, true);
    m.tries = 0;
    matched = matched || match(&m, 0, false);
    if (!matched && list->residual->uses & SG_USES_INVERSE)
        return sg_refuse_at(reader->error, list->condition->origin,
                            "the %s face has a condition on an invlap, which takes none; state a "
                            "potential under `constraints`, or " SG_NO_SLIP_ADVICE,
                            sg_face_names[axis][side]);
    if (!matched)
        return sg_refuse_at(reader->error, list->condition->origin,
                            "a condition on the %s face must set a field there, or one of its "
                            "first %d derivatives across that face, as in %s_%c + 2*%s = sin(t)",
                            sg_face_names[axis][side], SG_MAX_CONDITION_ORDER, pde->names[0],
                            "xyz"[axis], pde -> names[0]);
    for (size_t i = 0; i < count; i++) {
        sg_condition *c = list[i].condition;
        const char *name = pde->names[c->field];
        const sg_expr *velocity = pde->whole.rate[c->field];
        c->wall_rate = wall_rate_of(&m, i);
        if (sets_rate_alone(&m, i))
            return sg_refuse_at(reader->error, c->origin,
                                "the condition on the %s face sets the rate of %s alone, which is "
                                "solved only for diffusion in 1D; give the value there, as in "
                                "\"%s = exp(-t)\" for \"%s_t = -%s\"",
                                sg_face_names[axis][side], name, name, name, name);
        c->data = data_of(&m, i);
        c->is_weak = velocity->kind == SG_EXPR_FIELD &&
                     (list[i].has_rate || c->data->fields & velocity->fields) &&
                     sg_condition_order(c) == 1 && m.order[c->field] == 2 &&
                     m.order[velocity->index] < 2;
    }
    return SG_OK;
}

uint32_t sg_weak_fields(const sg_pde *pde)
{
    uint32_t fields = 0;
    for (const sg_condition *c = pde->condition; c && c < pde->condition + pde->conditions; c++)
        fields |= c->is_weak ? 1u << c->field | pde->whole.rate[c->field]->fields : 0;
    return fields;
}
