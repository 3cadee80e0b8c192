/* Finds the jumps at which a solution could stick, and spreads them over layers. */
#include "features/sliding.h"

#include "expr/calculus.h"
#include "features/switches.h"

bool sg_is_jump_in_fields(const sg_expr *e)
{
    return (sg_is_function(e, SG_SIGN) || sg_is_function(e, SG_HEAVISIDE) ||
            sg_is_function(e, SG_WHERE)) &&
           e->arg[0]->fields && !e->arg[0]->is_complex;
}

static const sg_expr *without_factor(const sg_expr *e)
{
    return e->kind == SG_EXPR_MULTIPLY && sg_is_constant(e->arg[0]) ? e->arg[1] : e;
}

sg_jump_fields sg_find_jump_fields(const sg_pde *pde)
{
    sg_jump_fields found = {0};
    for (const sg_switch *s = pde->switches; s; s = s->next) {
        if (!sg_is_jump_in_fields(s->node))
            continue;
        const sg_expr *g = without_factor(s->node->arg[0]);
        found.read |= g->fields;
        *(g->kind == SG_EXPR_FIELD ? &found.at_zero : &found.elsewhere) |= g->fields;
    }
    return found;
}

static const sg_expr *width_of(sg_forest *f, const sg_expr *g, int first_width)
{
    const sg_expr *sum = sg_constant(f, 1e-300);
    for (int k = 0; k < SG_MAX_FIELDS; k++)
        if (g->fields >> k & 1)
            sum = sg_add(f, sum,
                         sg_times(f, sg_apply(f, SG_ABS, sg_partial(f, g, sg_field(f, k, false))),
                                  sg_leaf(f, SG_EXPR_SCALAR, first_width + k)));
    return sum;
}

/* A speed that sticks at 0 must be just that in other terms, or the place would creep. */
static const sg_expr *outside_layer(sg_forest *f, const sg_expr *u, const sg_layers *layers)
{
    const sg_expr *edge =
        sg_scale(f, 2, sg_leaf(f, SG_EXPR_SCALAR, layers->first_width + u->index));
    const sg_expr *beyond = sg_subtract(f, u, sg_times(f, sg_apply(f, SG_SIGN, u), edge));
    return sg_where(f, sg_subtract(f, sg_apply(f, SG_ABS, u), edge), beyond, sg_constant(f, 0));
}

/* The ramp has no corner, at which Newton's method would stall as the solution leaves. */
static const sg_expr *spread(sg_forest *f, const sg_expr *e, const void *ctx)
{
    sg_layers *layers = (sg_layers *)ctx;
    if (e->kind == SG_EXPR_FIELD && e->fields & layers->at_zero)
        return outside_layer(f, e, layers);
    if (!sg_is_jump_in_fields(e))
        return NULL;
    /* An argument reads the fields as they are, or its layer would lie beside its jump. */
    uint32_t at_zero = layers->at_zero;
    layers->at_zero = 0;
    const sg_expr *g = sg_with_layers(f, e->arg[0], layers);
    layers->at_zero = at_zero;
    bool is_branch = e->index == SG_WHERE;
    const sg_expr *one = sg_constant(f, 1);
    const sg_expr *above = is_branch ? sg_with_layers(f, e->arg[1], layers) : one;
    const sg_expr *below = is_branch ? sg_with_layers(f, e->arg[2], layers)
                                     : sg_constant(f, e->index == SG_SIGN ? -1 : 0);
    const sg_expr *place = sg_divide(f, g, width_of(f, e->arg[0], layers->first_width));
    if (is_branch)
        place = sg_subtract(f, place,
                            sg_leaf(f, SG_EXPR_SCALAR, layers->first_width + SG_BRANCH_SHIFT));
    const sg_expr *share = sg_apply(f, SG_TANH, sg_scale(f, SG_LAYER_STEEPNESS, place));
    size_t i = 0;
    while (i < layers->count && layers->share[i] != share)
        i++;
    if (i == SG_MOST_LAYERS)
        return e;
    layers->share[i] = share;
    layers->count += i == layers->count;
    const sg_expr *ramp =
        sg_add(f, sg_add(f, above, below), sg_times(f, sg_subtract(f, above, below), share));
    return sg_where(f, sg_subtract(f, place, one), above,
                    sg_where(f, sg_add(f, place, one), sg_scale(f, 0.5, ramp), below));
}

const sg_expr *sg_with_layers(sg_forest *f, const sg_expr *e, sg_layers *layers)
{
    return sg_rewrite(f, e, spread, layers);
}
