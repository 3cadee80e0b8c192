/* A field's integral changes by its local terms and by the flux through each wall. So the weights
 * are the invariants of ordinary equations that have those three for their rates. */
#include "spaces/elements/conserved.h"

#include "expr/calculus.h"

static const sg_expr *without_constant(sg_forest *f, const sg_expr *e, double *constant)
{
    if (sg_is_constant(e)) {
        *constant *= creal(e->value);
        return sg_constant(f, 1);
    }
    if (e->kind == SG_EXPR_MULTIPLY && sg_is_constant(e->arg[0]))
        return *constant *= creal(e->arg[0]->value), without_constant(f, e->arg[1], constant);
    if (e->kind != SG_EXPR_DIVIDE)
        return e;
    double below = 1;
    const sg_expr *quotient = sg_divide(f, without_constant(f, e->arg[0], constant),
                                        without_constant(f, e->arg[1], &below));
    *constant /= below;
    return quotient;
}

/* What a derivative's integral is on one wall; or NULL if the method leaves that to the solution.
 */
static const sg_expr *wall_term(const sg_galerkin *g, size_t slot, int side)
{
    sg_forest *f = g->mesh->view->forest;
    const sg_parabolic_form *form = g->mesh->form;
    if (slot < g->divergence)
        return sg_field(f, (int)(slot - g->slope), false);
    size_t j = slot - g->divergence;
    return !form->singular[side]  ? form->wall_flux[side][j]
           : g->vanishes[side][j] ? sg_constant(f, 0)
                                  : NULL;
}

/* NULL if its derivatives are not all constant multiples of the one profile. */
static const sg_expr *balance_of(const sg_galerkin *g, int field, const sg_expr **profile)
{
    sg_forest *f = g->mesh->view->forest;
    const sg_expr *rate = g->mesh->view->pde->whole.rate[field];
    const sg_expr *sum = sg_rewrite(f, rate, sg_without_derivatives, NULL);
    if (g->mesh->form->wall_value[0][field] || g->mesh->form->wall_value[1][field] ||
        g->mesh->form->wall_rates >> field & 1)
        return NULL;
    for (const sg_sensitivity *r = g->of_rate; r < g->of_rate + g->rate_terms; r++) {
        if (r->of != field || r->by < g->slope)
            continue;
        double constant = 1;
        const sg_expr *own =
            without_constant(f, sg_newton_slope(f, rate, sg_variable_in(g, r->by), 1), &constant);
        if (!sg_is_static(own) || (*profile && own != *profile))
            return NULL;
        *profile = own;
        for (int side = 0; side < 2; side++) {
            const sg_expr *flux = wall_term(g, r->by, side);
            if (!flux)
                return NULL;
            sum = sg_add(
                f, sum,
                sg_times(f, sg_leaf(f, SG_EXPR_WAVENUMBER, side), sg_scale(f, constant, flux)));
        }
    }
    return sum;
}

/* Wavenumbers, which no rate has, keep the walls' terms apart. */
void sg_find_conserved(const sg_galerkin *g, sg_conserved *found)
{
    const sg_grid *view = g->mesh->view;
    const sg_expr *balance[SG_MAX_FIELDS];
    found->profile = NULL;
    for (int f = 0; f < g->fields; f++) {
        balance[f] = balance_of(g, f, &found->profile);
        if (!balance[f])
            balance[f] = sg_leaf(view->forest, SG_EXPR_WAVENUMBER, 2 + f);
    }
    found->profile = found->profile ? found->profile : sg_constant(view->forest, 1);
    sg_find_invariants(view->pool, view->pde, balance, &found->sums);
}

void sg_conserved_measure(const sg_conserved *conserved, const sg_galerkin *g, double *weight)
{
    const sg_mesh *m = g->mesh;
    const double *x = g->arrays;
    for (const sg_element *e = m->element; e < m->element + m->count; e++)
        for (size_t j = 0; j < m->nodes; j++)
            *weight++ = m->shape[e->shape].weight[j] * e->width /
                        creal(sg_expr_value(conserved->profile, x++, 0));
}
