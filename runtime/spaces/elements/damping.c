/* Where a flow crosses an element faster than diffusion does, Galerkin's method has spurious waves
 * that run upstream, and that BDF amplifies. So the last coefficient is damped there, about as an
 * upwind flux would damp it. That conserves, and errs by no more than the coefficient's own size.
 */
#include "spaces/elements/galerkin.h"

#include "core/sweep.h"

/* The part of the last coefficient in each point's value, times that point's share of the mass. */
static void pattern_of(const sg_galerkin *g, int field, size_t e, double *last, double *pattern)
{
    const sg_mesh *m = g->mesh;
    const sg_element *own = &m->element[e];
    for (size_t j = 0; j < m->nodes; j++) {
        last[j] = m->shape[own->shape].analysis[j][m->nodes - 1];
        pattern[j] = g->damping[(size_t)field * m->count + e] * last[j] * own->width /
                     ((double)m->nodes * g->mass[e * m->nodes + j]);
    }
    if (e == 0 && m->form->wall_value[0][field])
        pattern[0] = 0;
    if (e + 1 == m->count && m->form->wall_value[1][field])
        pattern[m->nodes - 1] = 0;
}

static void find_speed(const sg_galerkin *g, int field, double *speed)
{
    size_t points = g->mesh->points;
    const double *direct = sg_sensitivity_of(g, false, field, g->slope + (size_t)field);
    for (size_t i = 0; i < points; i++)
        speed[i] = direct ? direct[i] : 0;
    for (int j = 0; j < g->mesh->form->fluxes; j++) {
        const double *outer = sg_sensitivity_of(g, false, field, g->divergence + (size_t)j);
        const double *inner = sg_sensitivity_of(g, true, j, g->u + (size_t)field);
        for (size_t i = 0; outer && inner && i < points; i++)
            speed[i] += outer[i] * inner[i];
    }
}

void sg_find_damping(sg_galerkin *g, int field, const double *outer, const double *inner)
{
    const sg_mesh *m = g->mesh;
    double *speed = sg_galerkin_array(g, g->rate + (size_t)field),
           square = pow((double)m->nodes, 2);
    find_speed(g, field, speed);
    for (size_t e = 0; e < m->count; e++) {
        size_t first = e * m->nodes, middle = first + m->nodes / 2;
        double width = m->element[e].width;
        double excess =
            fabs(speed[middle]) - (double)m->nodes * outer[middle] * inner[middle] / width;
        g->damping[(size_t)field * m->count + e] = sg_max(excess, 0) * square / (2 * width);
        if (!(excess > 0))
            continue;
        sg_nodal last, pattern;
        const size_t *row = g->unknown + (size_t)field * m->points + first;
        pattern_of(g, field, e, last, pattern);
        for (size_t k = 0; k < m->nodes; k++)
            for (size_t i = 0; i < m->nodes; i++)
                sg_band_column(&g->jacobian, row[k])[row[i]] -= pattern[i] * last[k];
    }
}

void sg_add_damping(const sg_galerkin *g, int field, double *rate)
{
    const sg_mesh *m = g->mesh;
    const double *u = sg_galerkin_array(g, g->u + (size_t)field);
    for (size_t e = 0, n = m->nodes; e < m->count; e++, u += n, rate += n) {
        if (g->damping[(size_t)field * m->count + e] == 0)
            continue;
        sg_nodal last, pattern;
        pattern_of(g, field, e, last, pattern);
        double coefficient = 0;
        for (size_t j = 1; j < n; j++)
            coefficient += last[j] * (u[j] - u[0]);
        for (size_t j = 0; j < n; j++)
            rate[j] -= pattern[j] * coefficient;
        if (e > 0)
            rate[-1] = rate[0];
        if (e + 1 < m->count)
            rate[n] = rate[n - 1];
    }
}
