/* Conditions that are imposed weakly. Summation by parts leaves a flux on each face, in which the
 * data replace the slope, so a wave's energy changes just as the condition says. */
#include "spaces/walls/stiff.h"

#include "expr/calculus.h"

/* The change of slope that meets the condition. Where that has the rate, as for a mass on the end
 * of a string, it allows for what the change itself adds to the rate. */
static const sg_expr *change_of_slope(const sg_wall_grid *g, const sg_condition *c)
{
    sg_forest *f = g->grid.forest;
    const sg_wall_axis *a = &g->axis[c->axis];
    const sg_expr *u = sg_pde_field_tree(f, g->grid.pde, c->field),
                  *slope = sg_derivative_along(f, u, c->axis, 1),
                  *gap = sg_subtract(f, c->data, slope),
                  *inertia = sg_partial(f, gap, sg_derivative_along(f, u, c->axis, 2));
    if (sg_equals(inertia, 0))
        return gap;
    double factor = c->side ? -1 / a->weight[a->points - 1] : 1 / a->weight[0];
    return sg_divide(f, gap,
                     sg_subtract(f, sg_scale(f, factor, inertia), sg_partial(f, gap, slope)));
}

size_t sg_find_weak_terms(const sg_wall_grid *g, const sg_expr *const *rate, sg_weak_term **list)
{
    const sg_pde *pde = g->grid.pde;
    sg_forest *f = g->grid.forest;
    size_t count = 0;
    *list = SG_TAKE(f->pool, pde->conditions, sg_weak_term);
    for (const sg_condition *c = pde->condition; *list && c < pde->condition + pde->conditions;
         c++) {
        if (!c->is_weak)
            continue;
        int row = pde->whole.rate[c->field]->index;
        sg_linearisation terms = sg_linearise(f, &rate[row], 1);
        const sg_expr *stiffness = sg_constant(f, 0);
        for (size_t i = 0; i < terms.count; i++)
            if (terms.term[i].field == c->field && sg_term_order(&terms.term[i], c->axis) == 2)
                stiffness = sg_add(f, stiffness, sg_term_coefficient(f, &terms.term[i]));
        if (!sg_equals(stiffness, 0))
            (*list)[count++] = (sg_weak_term){c, row, sg_times(f, stiffness, change_of_slope(g, c)),
                                              SG_TAKE(f->pool, g->grid.stride, double)};
    }
    return count;
}

void sg_add_weak_term(const sg_wall_grid *g, const sg_weak_term *term, double *rates)
{
    const sg_wall_axis *a = &g->axis[term->condition->axis];
    size_t wall = term->condition->side ? a->points - 1 : 0, inner = g->grid.width;
    size_t doubles = g->grid.points * inner, first = a->index ? 0 : g->first_plane;
    double factor = (term->condition->side ? 1 : -1) / a->weight[wall];
    for (int d = a->index + 1; d < g->grid.dims; d++)
        inner *= g->grid.shape[d];
    rates += (size_t)term->row * g->grid.stride;
    for (size_t at = (wall - first) * inner; wall >= first && at < doubles; at += a->points * inner)
        for (size_t i = at; i < at + inner; i++)
            rates[i] += factor * term->values[i];
}
