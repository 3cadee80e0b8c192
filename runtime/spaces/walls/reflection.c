/* Decides whether a solution stays smooth when it is mirrored in the walls of an axis. */
#include "features/guards.h"
#include "spaces/walls/axis.h"

#include "equation/boundary.h"
#include "equation/parity.h"

/* Each field's conditions on a wall must set its first few derivatives of one parity to 0. */
static bool conditions_reflect(const sg_mirror *m)
{
    const sg_pde *pde = m->pde;
    unsigned orders[SG_MAX_FIELDS][2] = {{0}}, any[2] = {0};
    for (size_t i = 0; i < pde->conditions; i++) {
        const sg_condition *c = &pde->condition[i];
        int order = sg_condition_order(c);
        for (int n = 0; n <= order; n++)
            if (c->coefficient[n]->uses & (unsigned)SG_USES_X << m->axis ||
                (c->axis == m->axis && n < order && !sg_equals(c->coefficient[n], 0)))
                return false;
        if (c->axis == m->axis ? !sg_equals(c->data, 0) || order % 2 != (m->fields == SG_EVEN)
                               : !(sg_parity_of(m, c->data) & m->fields))
            return false;
        if (c->axis == m->axis)
            any[c->side] |= orders[c->field][c->side] |= 1u << order / 2;
    }
    for (int f = 0; f < pde->fields; f++)
        if (orders[f][0] != orders[f][1] || orders[f][0] & (orders[f][0] + 1))
            return false;
    return any[0] && any[1];
}

/* The derivatives in an output are interpolated in the fields' own series, and so are those in a
 * reduction that has panels. */
static bool derivatives_reflect(const sg_mirror *m, const sg_expr *e)
{
    if (sg_is_operator(e) || sg_is_axis_mean(e))
        return sg_parity_of(m, e) & m->fields;
    bool all = true, is_summed = e->kind == SG_EXPR_REDUCTION && !sg_axes_to_refine(e->arg[0]);
    for (int i = 0; all && !is_summed && i < e->arity; i++)
        all = derivatives_reflect(m, e->arg[i]);
    return all;
}

/* A formula's parity is judged from samples, which all lie beyond so thin a layer. */
static bool has_layer_on_wall(const sg_pde *pde, int axis)
{
    const double THIN = 1e-3, SKIRT = 6;
    const sg_axis *a = &pde->axis[axis];
    bool found = false;
    for (const sg_feature *f = pde->features; f && f < pde->features + pde->feature_count; f++)
        found |= f->half_width[axis] < THIN * (a->upper - a->lower) &&
                 fmin(f->centre[axis] - a->lower, a->upper - f->centre[axis]) <
                     SKIRT * f->half_width[axis];
    return found;
}

static bool reflects_smoothly(const sg_pde *pde, int axis, bool odd)
{
    const sg_mirror m = {pde, axis, odd ? SG_ODD : SG_EVEN};
    bool smooth = !pde->velocities && conditions_reflect(&m);
    bool is_drawn = sg_spatial_noises(pde); /* in the series, however rough the other terms are */
    smooth &= is_drawn || pde->discrete || !has_layer_on_wall(pde, axis);
    for (int f = 0; smooth && !is_drawn && f < pde->fields; f++) {
        smooth = sg_parity_of(&m, pde->whole.rate[f]) & m.fields &&
                 sg_parity_of(&m, pde->field[f].initial) & m.fields &&
                 (!pde->noises || sg_parity_of(&m, pde->whole.noise[f]) & m.fields);
        for (int i = 0; smooth && i < pde->parts; i++)
            smooth = sg_parity_of(&m, pde->part[i].rate[f]) & m.fields;
    }
    const sg_expr *observed[SG_MAX_OBSERVED];
    for (int i = sg_observed_trees(pde, observed); smooth && !pde->discrete && i-- > 0;)
        smooth = sg_parity_of(&m, observed[i]) && derivatives_reflect(&m, observed[i]);
    return smooth;
}

bool sg_reflects_smoothly(const sg_pde *pde, int axis, bool odd)
{
    struct sg_reflections *found = &pde->reflections[axis];
    if (!found->is_known[odd])
        found->is_smooth[odd] = reflects_smoothly(pde, axis, odd);
    found->is_known[odd] = true;
    return found->is_smooth[odd];
}

bool sg_reflects_oddly(const sg_pde *pde, int axis, bool fields_are_odd, const sg_expr *e)
{
    const sg_mirror m = {pde, axis, fields_are_odd ? SG_ODD : SG_EVEN};
    int parity = sg_parity_of(&m, e);
    return parity == SG_ODD || (parity != SG_EVEN && fields_are_odd);
}
