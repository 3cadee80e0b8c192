/* Finds the fluxes in the rates, and what the conditions make of them on the walls. */
#include "spaces/elements/form.h"

#include "equation/boundary.h"
#include "expr/calculus.h"
#include "features/poles.h"

/* Of the largest coordinate: more than rounding and sg_nudge_from keep a wall's point from it. */
static const double ON_WALL = 5e-15;

typedef struct {
    sg_parabolic_form *form;
    uint32_t *sloped; /* a bit for each field whose u_x is read */
    bool *suits;
} reader;

static bool is_slope(const sg_expr *e)
{
    return e->kind == SG_EXPR_DERIVATIVE && e->order[0] == 1 && e->arg[0]->kind == SG_EXPR_FIELD;
}

/* The chain rule would lose the flux at a jump. */
static bool may_jump(const sg_expr *e)
{
    bool may = e->kind == SG_EXPR_CALL || (sg_is_switch(e) && e->index != SG_ABS &&
                                           e->index != SG_MINIMUM && e->index != SG_MAXIMUM);
    for (int i = 0; !may && e->uses & (SG_USES_SWITCH | SG_USES_CALL) && i < e->arity; i++)
        may = may_jump(e->arg[i]);
    return may;
}

static const sg_expr *within_flux(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const reader *r = ctx;
    if (e->kind != SG_EXPR_DERIVATIVE)
        return NULL;
    *r->sloped |= e->fields;
    *r->suits &=
        e->order[0] == 1 && !(e->arg[0]->uses & SG_USES_DERIVATIVE) && !may_jump(e->arg[0]);
    return is_slope(e) ? e : sg_chain_rule(f, e->arg[0], 0);
}

static const sg_expr *collect_fluxes(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const reader *r = ctx;
    sg_parabolic_form *form = r->form;
    if (e->kind != SG_EXPR_DERIVATIVE)
        return NULL;
    int j = 0;
    while (j < form->fluxes && form->divergence[j] != e)
        j++;
    *r->sloped |= is_slope(e) ? e->fields : 0;
    *r->suits &= j < SG_MOST_FLUXES;
    if (is_slope(e) || j < form->fluxes || !*r->suits)
        return e;
    form->divergence[form->fluxes++] = e;
    form->flux[j] =
        sg_rewrite(f, sg_derivative_along(f, e->arg[0], 0, e->order[0] - 1), within_flux, r);
    return e;
}

static bool depends_on(sg_forest *f, const sg_expr *e, const sg_expr *variable)
{
    return !sg_equals(sg_newton_slope(f, e, variable, 1), 0);
}

static bool has_only_slopes(const sg_expr *e)
{
    bool only = e->kind != SG_EXPR_DERIVATIVE || is_slope(e);
    for (int i = 0; only && e->uses & SG_USES_DERIVATIVE && i < e->arity; i++)
        only = has_only_slopes(e->arg[i]);
    return only;
}

/* The point on the wall follows the condition in place of the equation. */
static bool impose_rate(sg_forest *f, const sg_pde *pde, const sg_condition *c,
                        sg_parabolic_form *form)
{
    double wall = sg_wall_of(pde, c), outwards = c->side ? 1 : -1;
    double edge = wall - outwards * ON_WALL * fmax(fabs(pde->axis->lower), fabs(pde->axis->upper));
    const sg_expr *beyond = sg_subtract(f, sg_leaf(f, SG_EXPR_COORDINATE, 0), sg_constant(f, edge)),
                  *on_wall = sg_apply(f, SG_HEAVISIDE, sg_scale(f, outwards, beyond)),
                  **rate = &form->rate[c->field];
    *rate = sg_add(f, sg_times(f, sg_subtract(f, sg_constant(f, 1), on_wall), *rate),
                   sg_times(f, on_wall, c->wall_rate));
    form->wall_rates |= 1u << c->field;
    return !form->singular[c->side] && !c->wall_rate->is_complex && has_only_slopes(c->wall_rate) &&
           !(c->wall_rate->uses &
             (SG_USES_ARRAY | SG_USES_REDUCTION | SG_USES_UNKNOWN | SG_USES_INVERSE));
}

/* A singular face can only be told what regularity has already made so. */
static bool impose(sg_forest *f, const sg_pde *pde, const sg_condition *c, sg_parabolic_form *form)
{
    int order = sg_condition_order(c);
    const sg_expr *const *k = c->coefficient;
    if (order > 1 || form->diffusion[c->field] < 0 || (order == 0 && c->data->fields) ||
        c->data->is_complex || k[0]->is_complex || k[1]->is_complex ||
        (c->data->uses | k[0]->uses | k[1]->uses) &
            (SG_USES_ARRAY | SG_USES_NONLOCAL | SG_USES_UNKNOWN))
        return false;
    if (form->singular[c->side])
        return order == 1 && sg_equals(k[0], 0) && sg_equals(c->data, 0);
    if (order == 0) {
        form->wall_value[c->side][c->field] = sg_divide(f, c->data, k[0]);
        return true;
    }
    const sg_expr *slope = sg_divide(f,
                                     sg_subtract(f, sg_short_of_poles(f, pde, c->data),
                                                 sg_times(f, k[0], sg_field(f, c->field, false))),
                                     k[1]);
    for (int j = 0; j < form->fluxes; j++)
        form->wall_flux[c->side][j] =
            sg_substitute(f, form->wall_flux[c->side][j], sg_slope_tree(f, c->field), slope);
    return true;
}

bool sg_as_parabolic(sg_forest *f, const sg_pde *pde, sg_parabolic_form *form)
{
    const unsigned FOREIGN = SG_USES_INVERSE | SG_USES_MULTIPLIER | SG_USES_UNKNOWN;
    const sg_expr *const *rate = pde->whole.rate;
    if (pde->dims != 1 || pde->axis->periodic || pde->is_complex || pde->velocities ||
        sg_uses_of(pde, rate) & (FOREIGN | SG_USES_REDUCTION | SG_USES_ARRAY) ||
        sg_uses_outside_rates(pde) & FOREIGN)
        return false;
    *form = (sg_parabolic_form){
        .singular = {sg_face_is_singular(pde, 0, 0), sg_face_is_singular(pde, 0, 1)}};
    uint32_t sloped = 0;
    bool suits = true;
    for (int g = 0; g < pde->fields; g++)
        sg_rewrite(f, rate[g], collect_fluxes, &(reader){form, &sloped, &suits});
    for (int g = 0; suits && g < pde->fields; g++) {
        int j = form->fluxes - 1;
        while (j >= 0 && !(depends_on(f, rate[g], form->divergence[j]) &&
                           depends_on(f, form->flux[j], sg_slope_tree(f, g))))
            j--;
        form->diffusion[g] = j, form->rate[g] = rate[g];
        suits = (j >= 0 || !(sloped >> g & 1 || rate[g]->uses & SG_USES_DERIVATIVE)) &&
                pde->field[g].ground_norm == 0;
    }
    for (int j = 0; suits && j < form->fluxes; j++)
        form->wall_flux[0][j] = form->wall_flux[1][j] = form->flux[j];
    for (const sg_condition *c = pde->condition; suits && c < pde->condition + pde->conditions; c++)
        suits = c->wall_rate ? impose_rate(f, pde, c, form) : impose(f, pde, c, form);
    return suits && form->fluxes > 0;
}
