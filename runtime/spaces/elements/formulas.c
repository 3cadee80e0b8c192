/* Compiles the fluxes, the rates and their derivatives, once for every mesh. */
#include "spaces/elements/galerkin.h"

#include "equation/linearise.h"
#include "expr/calculus.h"

static void add(const sg_galerkin *g, sg_formulas *list, const sg_expr *tree, size_t slot)
{
    sg_pool *pool = g->mesh->view->pool;
    const sg_expr **trees = sg_pool_grow(pool, list->tree, list->count, sizeof(const sg_expr *));
    size_t *slots = sg_pool_grow(pool, list->slot, list->count, sizeof *slots);
    if (!trees || !slots)
        return;
    (list->tree = trees)[list->count] = tree;
    (list->slot = slots)[list->count++] = slot;
}

static void note(sg_galerkin *g, sg_sensitivity **list, size_t *count, int of, size_t by)
{
    sg_sensitivity *longer = sg_pool_grow(g->mesh->view->pool, *list, *count, sizeof *longer);
    if (longer)
        (*list = longer)[(*count)++] = (sg_sensitivity){of, by, g->slots++};
}

const sg_expr *sg_variable_in(const sg_galerkin *g, size_t slot)
{
    sg_forest *f = g->mesh->view->forest;
    return slot == 0              ? sg_leaf(f, SG_EXPR_COORDINATE, 0)
           : slot < g->slope      ? sg_field(f, (int)(slot - g->u), false)
           : slot < g->divergence ? sg_slope_tree(f, (int)(slot - g->slope))
                                  : g->mesh->form->divergence[slot - g->divergence];
}

static void compile(const sg_galerkin *g, sg_formulas *list)
{
    const sg_grid *view = g->mesh->view;
    if (list->count == 0)
        return;
    list->kernel =
        sg_kernel_create(view->forest, list->tree, list->count,
                         &(sg_kernel_options){.width = 1, .threads = 1, .noise = view->noise});
    list->result = SG_TAKE(view->pool, list->count, double *);
    list->source = SG_TAKE(view->pool, list->kernel ? list->kernel->inputs : 0, size_t);
    for (size_t i = 0; list->source && list->kernel && i < list->kernel->inputs; i++)
        while (list->source[i] + 1 < g->flux &&
               sg_variable_in(g, list->source[i]) != list->kernel->input[i])
            list->source[i]++;
}

static void list_fluxes(sg_galerkin *g)
{
    sg_forest *f = g->mesh->view->forest;
    const sg_parabolic_form *form = g->mesh->form;
    for (int j = 0; j < form->fluxes; j++) {
        const sg_expr *flux[] = {form->wall_flux[0][j], form->wall_flux[1][j], form->flux[j]};
        for (int side = 0; side < 3; side++)
            add(g, &g->fluxes[side], flux[side], g->flux + (size_t)j);
        for (int side = 0; side < 2; side++)
            g->vanishes[side][j] = form->singular[side] &&
                                   sg_vanishing_order(g->mesh->view->pde, flux[2], 0, side) >= 0.5;
        for (size_t by = g->u; by < g->divergence; by++) {
            const sg_expr *slope[3];
            bool any = false;
            for (int side = 0; side < 3; side++) {
                slope[side] = sg_newton_slope(f, flux[side], sg_variable_in(g, by), 1);
                any |= !sg_equals(slope[side], 0);
            }
            for (int side = 0; any && side < 3; side++)
                add(g, &g->flux_slopes[side], slope[side], g->slots);
            if (any)
                note(g, &g->of_flux, &g->flux_terms, j, by);
        }
    }
}

const sg_expr *sg_without_derivatives(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)ctx;
    return e->kind == SG_EXPR_DERIVATIVE ? sg_constant(f, 0) : NULL;
}

static void list_rate(sg_galerkin *g, int field)
{
    sg_forest *f = g->mesh->view->forest;
    const sg_parabolic_form *form = g->mesh->form;
    const sg_expr *rate = form->rate[field], *u = sg_field(f, field, false);
    size_t own = (size_t)field;
    add(g, &g->rates, rate, g->rate + own);
    for (size_t by = g->u; by < g->flux; by++) {
        const sg_expr *slope = sg_newton_slope(f, rate, sg_variable_in(g, by), 1);
        if (sg_equals(slope, 0))
            continue;
        add(g, &g->rate_slopes, slope, g->slots);
        note(g, &g->of_rate, &g->rate_terms, field, by);
    }
    for (int side = 0; side < 2; side++)
        if (form->wall_value[side][field])
            add(g, &g->wall_values[side], form->wall_value[side][field], g->rate + own);
    if (form->diffusion[field] < 0)
        return;
    const sg_expr *outer = sg_newton_slope(f, rate, form->divergence[form->diffusion[field]], 1);
    if (outer->uses & SG_USES_PLACE && outer->uses & (SG_USES_SWITCH | SG_USES_CALL)) {
        g->layered |= 1U << field;
        add(g, &g->rates, outer, g->outer + own);
    }
    add(g, &g->rate_slopes,
        sg_newton_slope(f, sg_rewrite(f, rate, sg_without_derivatives, NULL), u, 1),
        g->growth + own);
}

static void release(void *pool)
{
    sg_pool_free(pool);
}

sg_galerkin *sg_galerkin_create(sg_mesh *mesh)
{
    sg_pool *pool = mesh->view->pool;
    sg_galerkin *g = SG_TAKE(pool, 1, sg_galerkin);
    if (!g || !sg_pool_adopt(pool, &g->pool, release))
        return NULL;
    size_t fields = (size_t)mesh->view->fields, fluxes = (size_t)mesh->form->fluxes;
    g->mesh = mesh, g->fields = mesh->view->fields;
    g->u = 1, g->slope = g->u + fields, g->divergence = g->slope + fields;
    g->flux = g->divergence + fluxes, g->outer = g->flux + fluxes, g->growth = g->outer + fields;
    g->rate = g->growth + fields, g->slots = g->rate + fields;
    list_fluxes(g);
    for (int f = 0; f < g->fields; f++)
        list_rate(g, f);
    for (int side = 0; side < 3; side++) {
        compile(g, &g->fluxes[side]);
        compile(g, &g->flux_slopes[side]);
        compile(g, side < 2 ? &g->wall_values[side] : &g->rates);
    }
    compile(g, &g->rate_slopes);
    return pool->failed ? NULL : g;
}

sg_status sg_run_formulas(const sg_galerkin *g, const sg_formulas *list, int side, double t,
                          sg_failure *error)
{
    size_t points = g->mesh->points, first = side == 2 ? 0 : points + (size_t)side;
    if (list->count == 0)
        return SG_OK;
    for (size_t i = 0; i < list->kernel->inputs; i++)
        list->kernel->binding[i] =
            (sg_binding){sg_galerkin_array(g, list->source[i]) + first, .stride = 1};
    for (size_t i = 0; i < list->count; i++)
        list->result[i] = sg_galerkin_array(g, list->slot[i]) + first;
    return sg_kernel_run(list->kernel, (double[SG_SCALARS]){[SG_TIME] = t}, side == 2 ? points : 1,
                         list->result, error);
}
