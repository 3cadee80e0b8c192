/* Makes the kernel and the panels of a quadrature, where a reduction needs one. */
#include "features/magnitude.h"
#include "features/switches.h"
#include "spaces/quadrature/state.h"

static const sg_expr *weight_of(sg_forest *f, const sg_expr *e)
{
    if (!e->fields)
        return e->is_complex || e->uses & SG_USES_NONLOCAL ? sg_constant(f, 1) : e;
    return e->kind == SG_EXPR_MULTIPLY
               ? sg_times(f, weight_of(f, e->arg[0]), weight_of(f, e->arg[1]))
               : sg_constant(f, 1);
}

static void judge_weight(sg_quadrature *q)
{
    sg_interval range[SG_VARIABLES];
    sg_variable_ranges(q->grid->pde, range);
    sg_interval bounds = sg_enclose(q->weight, range, NULL);
    q->is_sensor = q->sign == 0 && sg_tree_can_localise(q->weight, range, SG_USES_PLACE);
    q->negligible = 1e-100 * fmin(fmax(-bounds.lower, bounds.upper), 1);
}

static void bind(sg_quadrature *q)
{
    for (size_t i = 0; i < q->kernel->inputs; i++) {
        const sg_expr *e = q->kernel->input[i];
        if (e->kind == SG_EXPR_COORDINATE)
            q->kernel->binding[i] = (sg_binding){q->x[e->index], .stride = 1};
        else if (!e->uniform && q->parts++ < MOST_PARTS)
            q->part[q->parts - 1] = i;
    }
}

sg_quadrature *sg_quadrature_create(sg_grid *grid, const sg_expr *reduction, sg_effort effort)
{
    sg_forest *f = grid->forest;
    const sg_expr *e = reduction->arg[0];
    double sign = reduction->index == SG_GREATEST ? 1 : reduction->index == SG_LEAST ? -1 : 0;
    unsigned axes = reduction->index == SG_AT || grid->pde->discrete ? 0 : sg_axes_to_refine(e);
    bool has_sections = sg_is_axis_mean(reduction);
    axes &= has_sections ? sg_axes_averaged(reduction) : SG_USES_PLACE;
    double work = 0;
    for (int d = 0; d < grid->dims; d++)
        work += has_sections && !(axes >> d & 1) ? 0 : sg_work_of_panels(grid, d);
    sg_quadrature *q = axes && grid->dims && (isfinite(work) || has_sections)
                           ? SG_TAKE(f->pool, 1, sg_quadrature)
                           : NULL;
    if (!q)
        return NULL;
    *q = (sg_quadrature){grid, reduction, weight_of(f, e), .effort = effort, .sign = sign};
    const sg_expr *trees[MOST_RESULTS] = {sg_apply(f, SG_RE, e), sg_apply(f, SG_IM, e),
                                          sg_size_of_terms(f, grid->pde, e, NULL)};
    sg_add_guards(f, grid->pde, e, false, &q->guards);
    for (size_t g = 0; g < q->guards.count; g++)
        trees[FIRST_GUARD + g] = q->guards.guard[g].tree;
    q->kernel = sg_kernel_create(f, trees, FIRST_GUARD + q->guards.count,
                                 &(sg_kernel_options){.width = 1, .threads = 1});
    if (!q->kernel || (bind(q), q->parts > MOST_PARTS))
        return NULL;
    judge_weight(q);
    if (has_sections && !sg_cut_into_sections(q))
        return NULL;
    if ((q->is_given_up = isinf(work))) {
        sg_doubt_own_rule(q);
        return q;
    }
    q->has_lattices = !has_sections && sg_suits_lattices(q);
    if (q->has_lattices)
        sg_prepare_lattices(q, trees);
    q->needs_panels = sg_panels_are_cheap(q);
    for (int d = 0; d < grid->dims; d++) {
        q->has_panels[d] = sign != 0 || axes >> d & 1;
        if (q->has_panels[d])
            q->panels[d] = sg_panels_along(grid, d, INSET_SHARE * effort.accuracy);
        for (int i = 0; q->has_panels[d] && i < 2; i++)
            q->block[d][i] = SG_TAKE(f->pool, q->parts * SG_NODES * rest_of(q->grid, d), double);
    }
    size_t points = has_sections ? q->grid->points : q->panels->lattice.points;
    q->fine = SG_TAKE(f->pool, q->parts * points * grid->width, double);
    return f->pool->failed ? NULL : q;
}
