/* The rates on a mesh, and their Jacobian as a band matrix. */
#include "spaces/elements/galerkin.h"

#include "core/sweep.h"

#include <string.h>

/* Ahead of a front that invades an unstable state, the solution is far below any tolerance, and yet
 * sets the front's speed. So where a field grows by more than the first exponent in the run, an
 * element spans at most the second number of diffusion lengths for each of its points, though never
 * less than the third share of the axis. */
static const double MUCH_GROWTH = 5, LENGTHS_PER_POINT = 0.4, LEAST_SHARE = 5e-4;

static bool diffuses(const sg_galerkin *g, int field)
{
    return g->mesh->form->diffusion[field] >= 0;
}

static size_t wall_point(const sg_galerkin *g, int side)
{
    return side ? g->mesh->points - 1 : 0;
}

static void join_by_adding(const sg_mesh *m, double *a)
{
    for (size_t i = m->nodes; i < m->points; i += m->nodes)
        a[i] = a[i - 1] += a[i];
}

sg_status sg_galerkin_fit(sg_galerkin *g)
{
    const sg_mesh *m = g->mesh;
    size_t fields = (size_t)g->fields, rows = 0, reach = 0;
    sg_pool_free(&g->pool);
    g->stride = (m->points + 9) / 8 * 8;
    g->arrays = SG_TAKE(&g->pool, g->slots * g->stride, double);
    g->mass = SG_TAKE(&g->pool, m->points, double);
    g->damping = SG_TAKE(&g->pool, fields * m->count, double);
    g->widest = SG_TAKE(&g->pool, m->count, double);
    g->unknown = SG_TAKE(&g->pool, fields * m->points, size_t);
    if (g->pool.failed)
        return SG_NO_MEMORY;
    for (size_t e = 0, i = 0; e < m->count; e++) {
        const sg_shape *s = &m->shape[m->element[e].shape];
        size_t lowest = SIZE_MAX;
        for (size_t j = 0; j < m->nodes; j++, i++) {
            g->arrays[i] = sg_element_place(&m->element[e], s->x[j]);
            g->mass[i] = s->weight[j] * m->element[e].width / 2;
            for (size_t f = 0, *own = g->unknown + i; f < fields; f++, own += m->points) {
                *own = e > 0 && j == 0 && diffuses(g, (int)f) ? own[-1] : rows++;
                lowest = *own < lowest ? *own : lowest;
            }
        }
        reach = rows - 1 - lowest > reach ? rows - 1 - lowest : reach;
    }
    join_by_adding(m, g->mass);
    for (int side = 0; side < 2; side++)
        g->arrays[m->points + (size_t)side] = g->arrays[wall_point(g, side)];
    g->jacobian = sg_band_create(&g->pool, rows, reach);
    return g->pool.failed ? SG_NO_MEMORY : SG_OK;
}

sg_status sg_wall_values(const sg_galerkin *g, double t, double (*wall)[SG_MAX_FIELDS],
                         sg_failure *error)
{
    sg_status status = SG_OK;
    for (int side = 0; !status && side < 2; side++) {
        status = sg_run_formulas(g, &g->wall_values[side], side, t, error);
        for (int f = 0; f < g->fields; f++)
            wall[side][f] =
                g->mesh->form->wall_value[side][f]
                    ? sg_galerkin_array(g, g->rate + (size_t)f)[g->mesh->points + (size_t)side]
                    : NAN;
    }
    return status;
}

/* Of the differences from the first value, so that a short element does not magnify rounding. */
SG_VECTOR static void find_slope(const sg_mesh *m, const double *u, double *slope)
{
    for (const sg_element *e = m->element; e < m->element + m->count; e++) {
        sg_nodal change = {0};
        for (size_t j = 0; j < m->nodes; j++)
            change[j] = u[j] - u[0];
        sg_shape_apply(m->nodes, m->shape[e->shape].derivative, 2 / e->width, change, slope);
        u += m->nodes, slope += m->nodes;
    }
}

/* Adds the terms of a wall to the weak divergence of flux j in the element beside it. */
static void add_wall(const sg_galerkin *g, int j, int side, const double *flux, double on_wall,
                     double *weak)
{
    const sg_mesh *m = g->mesh;
    const double *trace = m->shape[m->element[side ? m->count - 1 : 0].shape].trace[side];
    if (m->form->singular[side])
        on_wall = g->vanishes[side][j] ? 0 : sg_dot(m->nodes, trace, flux);
    for (size_t i = 0; i < m->nodes; i++)
        weak[i] += (side ? on_wall : -on_wall) * trace[i];
}

SG_VECTOR static void find_divergence(const sg_galerkin *g, int j)
{
    const sg_mesh *m = g->mesh;
    const double *flux = sg_galerkin_array(g, g->flux + (size_t)j);
    double *result = sg_galerkin_array(g, g->divergence + (size_t)j);
    for (size_t e = 0; e < m->count; e++)
        sg_shape_apply(m->nodes, m->shape[m->element[e].shape].weak, 1, flux + e * m->nodes,
                       result + e * m->nodes);
    for (size_t side = 0, first = 0; side < 2; side++, first = m->points - m->nodes)
        add_wall(g, j, (int)side, flux + first, flux[m->points + side], result + first);
    join_by_adding(m, result);
#pragma omp simd
    for (size_t i = 0; i < m->points; i++)
        result[i] /= g->mass[i];
}

/* The part that the point before an edge has in the rate there: that of its heat capacity. */
static double share_before(const sg_galerkin *g, int field, size_t after)
{
    const sg_element *e = &g->mesh->element[after / g->mesh->nodes];
    const sg_shape *shape = g->mesh->shape;
    double before = e[-1].width * shape[e[-1].shape].weight[shape->n - 1];
    double own = e->width * shape[e->shape].weight[0];
    const double *outer = sg_galerkin_array(g, g->outer + (size_t)field) + after;
    if (g->layered >> field & 1 && outer[0] * outer[-1] > 0)
        before *= outer[0] / outer[-1];
    return before / (before + own);
}

static void join_by_capacity(const sg_galerkin *g, int field, double *a)
{
    for (size_t i = g->mesh->nodes; i < g->mesh->points; i += g->mesh->nodes)
        a[i - 1] = a[i] += share_before(g, field, i) * (a[i - 1] - a[i]);
}

static sg_status run_on_walls_too(const sg_galerkin *g, const sg_formulas *list, double t,
                                  sg_failure *error)
{
    sg_status status = SG_OK;
    for (int side = 0; !status && side < 3; side++)
        if (side == 2 || !g->mesh->form->singular[side])
            status = sg_run_formulas(g, &list[side], side, t, error);
    return status;
}

sg_status sg_galerkin_rate(sg_galerkin *g, const double *v, double t, double *rate,
                           sg_failure *error)
{
    const sg_mesh *m = g->mesh;
    size_t n = m->points;
    for (size_t f = 0; f < (size_t)g->fields; f++) {
        double *u = sg_galerkin_array(g, g->u + f), *slope = sg_galerkin_array(g, g->slope + f);
        memcpy(u, v + f * n, n * sizeof *v);
        if (diffuses(g, (int)f))
            find_slope(m, u, slope);
        u[n] = u[0], u[n + 1] = u[n - 1];
        slope[n] = slope[0], slope[n + 1] = slope[n - 1];
    }
    sg_status status = run_on_walls_too(g, g->fluxes, t, error);
    for (int j = 0; !status && j < m->form->fluxes; j++)
        find_divergence(g, j);
    status = status ? status : sg_run_formulas(g, &g->rates, 2, t, error);
    for (int f = 0; !status && f < g->fields; f++, rate += n) {
        memcpy(rate, sg_galerkin_array(g, g->rate + (size_t)f), n * sizeof *rate);
        if (diffuses(g, f)) {
            join_by_capacity(g, f, rate);
            sg_add_damping(g, f, rate);
        }
        for (int side = 0; side < 2; side++)
            if (m->form->wall_value[side][f])
                rate[wall_point(g, side)] = 0;
    }
    return status;
}

/* Adds to the Jacobian's column for one value in an element, and its rows for a field there. */
static inline void add_column(const sg_galerkin *g, size_t first, size_t column, int field,
                              const double *factor, const double *change)
{
    double *entry = sg_band_column(&g->jacobian, g->unknown[column]);
    const size_t *row = g->unknown + (size_t)field * g->mesh->points + first;
    for (size_t i = 0; i < g->mesh->nodes; i++)
        entry[row[i]] += factor[first + i] * change[i];
}

/* How a variable changes in an element with the value at its point k: u itself, or its slope. Gives
 * that value's place in a vector. */
static inline size_t vary(const sg_galerkin *g, size_t by, size_t e, size_t k, double *change)
{
    const sg_mesh *m = g->mesh;
    const double *slope = m->shape[m->element[e].shape].derivative[k],
                 stretch = 2 / m->element[e].width;
    for (size_t i = 0; i < SG_MOST_NODES; i++)
        change[i] = by < g->slope ? i == k : stretch * slope[i];
    return (by - (by < g->slope ? g->u : g->slope)) * m->points + e * m->nodes + k;
}

SG_VECTOR static void add_local_term(const sg_galerkin *g, const sg_sensitivity *term)
{
    const sg_mesh *m = g->mesh;
    double *factor = sg_galerkin_array(g, term->slot);
    for (size_t i = m->nodes; diffuses(g, term->of) && i < m->points; i += m->nodes) {
        double share = share_before(g, term->of, i);
        factor[i - 1] *= share, factor[i] *= 1 - share;
    }
    for (size_t e = 0; e < m->count; e++) {
        for (size_t k = 0; k < m->nodes; k++) {
            sg_nodal change;
            size_t column = vary(g, term->by, e, k, change);
            add_column(g, e * m->nodes, column, term->of, factor, change);
        }
    }
}

SG_VECTOR static void add_flux_term(const sg_galerkin *g, const sg_sensitivity *term)
{
    const sg_mesh *m = g->mesh;
    const double *slope = sg_galerkin_array(g, term->slot);
    size_t n = m->nodes;
    for (size_t e = 0; e < m->count; e++) {
        for (size_t k = 0; k < n; k++) {
            sg_nodal change, flux = {0}, weak;
            size_t column = vary(g, term->by, e, k, change);
            for (size_t i = 0; i < n; i++)
                flux[i] = slope[e * n + i] * change[i];
            sg_shape_apply(n, m->shape[m->element[e].shape].weak, 1, flux, weak);
            if (e == 0)
                add_wall(g, term->of, 0, flux, slope[m->points] * change[0], weak);
            if (e + 1 == m->count)
                add_wall(g, term->of, 1, flux, slope[m->points + 1] * change[n - 1], weak);
            for (const sg_sensitivity *r = g->of_rate; r < g->of_rate + g->rate_terms; r++)
                if (r->by == g->divergence + (size_t)term->of)
                    add_column(g, e * n, column, r->of, sg_galerkin_array(g, r->slot), weak);
        }
    }
}

const double *sg_sensitivity_of(const sg_galerkin *g, bool is_flux, int of, size_t by)
{
    const sg_sensitivity *list = is_flux ? g->of_flux : g->of_rate;
    for (size_t i = 0; i < (is_flux ? g->flux_terms : g->rate_terms); i++)
        if (list[i].of == of && list[i].by == by)
            return sg_galerkin_array(g, list[i].slot);
    return NULL;
}

static void note_diffusivity(sg_galerkin *g, int field, int side, const double *outer,
                             const double *inner)
{
    const sg_mesh *m = g->mesh;
    const double *u = sg_galerkin_array(g, g->u + (size_t)field);
    const sg_root *root = m->element[side ? m->count - 1 : 0].root;
    double sum = 0, change = 0;
    for (size_t k = 0; k + 1 < m->points; k++) {
        size_t i = side ? m->points - 2 - k : k;
        if (side < 2 && m->element[i / m->nodes].root != root)
            break;
        sum += fabs(u[i + 1] - u[i]) * outer[i] * inner[i];
        change += fabs(u[i + 1] - u[i]);
    }
    if (side == 2 || m->form->wall_value[side][field])
        g->diffusivity[side] = fmin(g->diffusivity[side], sum / change);
}

static void survey_diffusion(sg_galerkin *g, int field)
{
    const sg_mesh *m = g->mesh;
    int j = m->form->diffusion[field];
    const double *outer = sg_sensitivity_of(g, false, field, g->divergence + (size_t)j);
    const double *inner = sg_sensitivity_of(g, true, j, g->slope + (size_t)field);
    const double *growth = sg_galerkin_array(g, g->growth + (size_t)field);
    sg_find_damping(g, field, outer, inner);
    for (int side = 0; side < 3; side++)
        note_diffusivity(g, field, side, outer, inner);
    double diffusivity = 0, least = MUCH_GROWTH / sg_pde_span(m->view->pde);
    for (size_t i = 0; i < m->points; i++)
        diffusivity = sg_max(diffusivity, outer[i] * inner[i]);
    for (size_t i = 0; i < m->points; i++)
        if (growth[i] > least)
            g->widest[i / m->nodes] =
                sg_min(g->widest[i / m->nodes],
                       sg_max(LENGTHS_PER_POINT * (double)m->nodes * sqrt(diffusivity / growth[i]),
                              LEAST_SHARE * m->view->length[0]));
}

sg_status sg_galerkin_linearise(sg_galerkin *g, double t, sg_failure *error)
{
    const sg_mesh *m = g->mesh;
    sg_status status = run_on_walls_too(g, g->flux_slopes, t, error);
    if (status || (status = sg_run_formulas(g, &g->rate_slopes, 2, t, error)))
        return status;
    /* A slope may be infinite where the rate is not, as a root's is at 0. */
    for (double *a = sg_galerkin_array(g, g->rate + (size_t)g->fields);
         a < sg_galerkin_array(g, g->slots); a++)
        *a = isfinite(*a) ? *a : 0;
    memset(g->jacobian.at, 0, sg_band_doubles(&g->jacobian) * sizeof(double));
    for (size_t e = 0; e < m->count; e++)
        g->widest[e] = INFINITY;
    g->diffusivity[0] = g->diffusivity[1] = g->diffusivity[2] = INFINITY;
    for (int f = 0; f < g->fields; f++)
        if (diffuses(g, f))
            survey_diffusion(g, f);
    for (const sg_sensitivity *term = g->of_rate; term < g->of_rate + g->rate_terms; term++) {
        double *factor = sg_galerkin_array(g, term->slot);
        if (term->by >= g->divergence) {
            join_by_capacity(g, term->of, factor);
            for (size_t i = 0; i < m->points; i++)
                factor[i] /= g->mass[i];
        }
        for (int side = 0; side < 2; side++)
            if (m->form->wall_value[side][term->of])
                factor[wall_point(g, side)] = 0;
        if (term->by < g->divergence)
            add_local_term(g, term);
    }
    for (size_t i = 0; i < g->flux_terms; i++)
        add_flux_term(g, &g->of_flux[i]);
    return SG_OK;
}
