/* Factors linear terms into operators along single axes, and applies those. */
#include "spaces/walls/walls.h"

#include "core/sweep.h"
#include "expr/kernel.h"

#include <string.h>

static int sole_axis(const sg_expr *e, int dims)
{
    for (int d = 0; d < dims && sg_is_formula(e) && sg_is_static(e) && !e->is_complex; d++)
        if ((e->uses & SG_USES_PLACE) == (unsigned)SG_USES_X << d)
            return d;
    return -1;
}

static void take_factor(sg_forest *f, int dims, const sg_expr *e, bool divides,
                        sg_factored_term *term)
{
    if (sg_is_constant(e)) {
        term->constant = divides ? term->constant / e->value : term->constant * e->value;
    } else if (e->kind == SG_EXPR_MULTIPLY || e->kind == SG_EXPR_DIVIDE) {
        take_factor(f, dims, e->arg[0], divides, term);
        take_factor(f, dims, e->arg[1], divides != (e->kind == SG_EXPR_DIVIDE), term);
    } else {
        int d = sole_axis(e, dims);
        const sg_expr **product =
            d < 0 ? &term->other : &term->chain[d].profile[term->chain[d].links];
        *product = (divides ? sg_divide : sg_times)(f, *product, e);
    }
}

sg_chain sg_plain_chain(sg_forest *f, int order)
{
    return (sg_chain){1, order > 0, {order}, {sg_constant(f, 1), sg_constant(f, 1)}};
}

sg_factored_term sg_factor_term(sg_forest *f, int dims, const sg_linear_term *term)
{
    const sg_chain identity = sg_plain_chain(f, 0);
    sg_factored_term made = {1, {identity, identity, identity}, sg_constant(f, 1)};
    for (const sg_link *link = term->link; link < term->link + term->links; link++) {
        take_factor(f, dims, link->factor, false, &made);
        for (int d = 0; d < dims; d++) {
            sg_chain *c = &made.chain[d];
            if (c->links > 0 && sg_is_constant(c->profile[c->links])) {
                c->order[c->links - 1] += link->order[d];
            } else if (link->order[d] > 0) {
                c->order[c->links++] = link->order[d];
                c->profile[c->links] = sg_constant(f, 1);
            }
        }
    }
    return made;
}

int sg_chain_order(const sg_chain *chain)
{
    int order = 0;
    for (int i = 0; i < chain->links; i++)
        order += chain->order[i];
    return order;
}

bool sg_chain_is_constant(const sg_chain *chain)
{
    for (int i = 0; i <= chain->links; i++)
        if (!sg_is_constant(chain->profile[i]))
            return false;
    return true;
}

double sg_profile_value(const sg_wall_grid *g, const sg_expr *profile, double x)
{
    double value = creal(sg_expr_value(profile, (double[]){x, x, x}, 0));
    return isfinite(value) ? value : creal(sg_limit_value(g->grid.forest, profile, x));
}

static void multiply_by_profile(const sg_wall_grid *g, const sg_wall_axis *a,
                                const sg_expr *profile, size_t count, double *lines)
{
    enum { RUN = 64 };
    for (size_t from = 0; !sg_is_constant(profile) && from < a->points; from += RUN) {
        size_t length = a->points - from < RUN ? a->points - from : RUN;
        double value[RUN];
        for (size_t i = 0; i < length; i++)
            value[i] = sg_profile_value(g, profile, a->x[from + i]);
        for (size_t k = 0; k < count; k++)
            for (size_t i = 0; i < length; i++)
                lines[k * a->points + from + i] *= value[i];
    }
}

void sg_apply_axis_operator(const sg_wall_grid *g, int axis, sg_axis_operator op, size_t count,
                            const double *in, double *out, double *work)
{
    const sg_wall_axis *a = &g->axis[axis];
    size_t size = count * a->points;
    if (op.count == 0)
        memcpy(out, in, size * sizeof *out);
    for (const sg_chain *c = op.chain; c && c < op.chain + op.count; c++) {
        double *now = memcpy(work, in, size * sizeof *in), *next = work + size;
        sg_symmetry symmetry = {.odd = a->basis->extension == SG_MIRRORED_ODDLY};
        for (int i = c->links; i > 0; i--) {
            multiply_by_profile(g, a, c->profile[i], count, now);
            for (int side = 0; side < 2; side++)
                if (a->singular[side])
                    symmetry.vanishing[side] =
                        sg_vanishing_order(g->grid.pde, c->profile[i], axis, side);
            for (int k = 0; k < c->order[i - 1]; k++) {
                const sg_line_map *derivative = sg_next_derivative(a, symmetry, k);
                derivative->apply(derivative, (sg_lines){count, 1, g->grid.threads}, now, next);
                double *swap = now;
                now = next, next = swap;
            }
            symmetry.odd ^= c->order[i - 1] % 2;
        }
        multiply_by_profile(g, a, c->profile[0], count, now);
        sg_axpby(1, size, c->weight, now, c > op.chain, out);
    }
}
