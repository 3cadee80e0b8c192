/* Between walls, invlap(e) solves lap(phi) = e with zero data, under the kind of condition that the
 * fields in e all have on each face; but where their slopes make e odd, phi is 0 as e is. Where
 * they fix no one kind, it is refused. */
#include "equation/constraints.h"

#include "equation/parity.h"
#include "expr/linear.h"

#include <stdio.h>
#include <string.h>

#define ADVICE "state it under `constraints`, with its own conditions in `boundary`"

typedef struct {
    sg_reader *reader;
    sg_status *status;
} fixing;

/* A field's condition of the lowest order on a face; or NULL. */
static const sg_condition *lowest_on(const sg_pde *pde, int field, int axis, int side)
{
    const sg_condition *found = NULL;
    for (const sg_condition *c = pde->condition; c < pde->condition + pde->conditions; c++)
        if (c->field == field && c->axis == axis && c->side == side &&
            (!found || sg_condition_order(c) < sg_condition_order(found)))
            found = c;
    return found;
}

/* A flux that invlap itself drives, as at a blocking electrode, counts as Neumann's condition. */
static bool has_kind(const sg_condition *c, sg_forest *f)
{
    int order = sg_condition_order(c);
    return order < 2 && (!c->data->fields || (order == 1 && c->data->uses & SG_USES_INVERSE)) &&
           (order == 0 ||
            sg_is_fixed_on_face(sg_divide(f, c->coefficient[0], c->coefficient[1]), c->axis));
}

static sg_status add_face(sg_reader *reader, const sg_expr *operand, int axis, int side,
                          sg_constraint *c, char *words, size_t size)
{
    const uint32_t fields = operand->fields ? operand->fields : UINT32_MAX;
    const sg_pde *pde = reader->pde;
    const char *face = sg_face_names[axis][side];
    const sg_condition *first = NULL;
    for (int f = 0; f < pde->fields; f++) {
        int displacement = sg_displacement_of(pde, f, axis);
        const sg_condition *own =
            fields >> f & 1 ? lowest_on(pde, displacement < 0 ? f : displacement, axis, side)
                            : NULL;
        if (own && !has_kind(own, reader->forest))
            return sg_refuse_at(reader->error, own->origin,
                                "invlap has no meaning here, since the condition for %s on the %s "
                                "face gives it none; " ADVICE,
                                pde->names[f], face);
        if (own && first &&
            (sg_condition_order(own) != sg_condition_order(first) ||
             sg_condition_ratio(pde, own, 0) != sg_condition_ratio(pde, first, 0)))
            return sg_refuse_at(reader->error, own->origin,
                                "invlap has no one meaning here, since %s and %s have different "
                                "kinds of condition on the %s face; " ADVICE,
                                pde->names[first->field], pde->names[f], face);
        first = first ? first : own;
    }
    if (!first && !sg_face_is_singular(pde, axis, side))
        return sg_refuse_at(reader->error, pde->whole.origin,
                            "invlap has no meaning here, since no field in it has a condition on "
                            "the %s face; " ADVICE,
                            face);
    int order = first ? sg_condition_order(first) : 1;
    double ratio = first && order ? creal(sg_condition_ratio(pde, first, 0)) : 0;
    if (first && ratio == 0 && sg_parity_of(&(sg_mirror){pde, axis, SG_EVEN}, operand) == SG_ODD)
        order = 0;
    sg_add_condition(reader->forest, c, axis, side, order, sg_constant(reader->forest, 0));
    char kind[60] = "phi";
    if (order) {
        c->condition[c->conditions - 1].coefficient[0] = sg_constant(reader->forest, ratio);
        snprintf(kind, sizeof kind, ratio != 0 ? "phi_%c %+g*phi" : "phi_%c", "xyz"[axis], ratio);
    }
    snprintf(words + strlen(words), size - strlen(words), ", %s = 0 on the %s face", kind, face);
    return SG_OK;
}

static sg_status pose(sg_reader *reader, const sg_expr *operand, const sg_expr **solution)
{
    sg_pde *pde = reader->pde;
    sg_forest *f = reader->forest;
    if (pde->fields == SG_MAX_FIELDS)
        return sg_refuse_at(reader->error, pde->whole.origin,
                            "between walls, invlap counts towards the limit of %d fields",
                            SG_MAX_FIELDS);
    sg_constraint c = {{"invlap", .is_complex = operand->is_complex, .is_invlap = true},
                       pde->fields,
                       pde->whole.origin,
                       sg_scale(f, -1, operand),
                       .is_compatible = true};
    char words[500] = "", text[60];
    bool floats = true, is_mixed = false;
    for (int d = 0; d < pde->dims; d++) {
        c.residual = sg_add(
            f, c.residual, sg_derivative_along(f, sg_field(f, c.field, operand->is_complex), d, 2));
        for (int side = 0; side < 2 && !pde->axis[d].periodic; side++) {
            sg_status status = add_face(reader, operand, d, side, &c, words, sizeof words);
            if (status)
                return status;
        }
    }
    for (const sg_condition *k = c.condition; k < c.condition + c.conditions; k++) {
        floats &= sg_equals(k->coefficient[0], 0);
        is_mixed |= sg_condition_order(k) != sg_condition_order(c.condition);
    }
    sg_expr_print(operand, pde->names, text, sizeof text);
    if (is_mixed && pde->dims > 1 && operand->uses & SG_USES_DERIVATIVE)
        return sg_refuse_at(reader->error, pde->whole.origin,
                            "invlap(%s) has no one meaning here: the faces have different kinds of "
                            "condition, and a derivative need not meet those of its field; " ADVICE,
                            text);
    sg_add_meaning(pde, "invlap(%s) is the phi with that Laplacian%s%s", text, words,
                   floats ? "; its mean is 0, and that of its argument is ignored" : "");
    return sg_solve_constraint(reader, &c, solution);
}

static const sg_expr *fixed(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const fixing *self = ctx;
    if (!(e->uses & SG_USES_INVERSE) || *self->status)
        return e;
    if (e->kind != SG_EXPR_INVERSE_LAPLACIAN)
        return NULL;
    const sg_expr *operand = sg_rewrite(f, e->arg[0], fixed, ctx), *solution = e;
    *self->status = *self->status ? *self->status : pose(self->reader, operand, &solution);
    return solution;
}

/* A pressure is an invlap of a flow, whose gradient drives that flow. A wall gives it no zero data.
 */
static sg_status refuse_pressure(sg_reader *reader)
{
    const sg_pde *pde = reader->pde;
    unsigned axes = 0;
    for (int f = 0; f < pde->fields; f++) {
        sg_linear_form form = sg_linear_form_of(reader->forest, pde->whole.rate[f]);
        for (const sg_addend *a = form.addend; a && a < form.addend + form.count; a++) {
            const sg_unknown *u = a->operand->kind == SG_EXPR_UNKNOWN ? a->operand->data : NULL;
            if (u && sg_addend_order(a) == 1 && a->operand->fields >> f & 1 &&
                a->operand->fields != 1u << f)
                axes |= (unsigned)(a->order[0] + 2 * a->order[1] + 4 * a->order[2]);
        }
    }
    if (!(axes & (axes - 1)))
        return SG_OK;
    return sg_refuse_at(reader->error, pde->whole.origin,
                        "between walls, invlap cannot give a pressure; write constraints = {p = "
                        "\"u_x + v_y = 0\"} for the velocity's components, and leave out the "
                        "definition of p");
}

sg_status sg_fix_inverse_laplacians(sg_reader *reader)
{
    sg_status status = SG_OK;
    sg_rewrite_pde(reader->pde, fixed, &(fixing){reader, &status});
    return status || !reader->pde->meanings ? status : refuse_pressure(reader);
}
