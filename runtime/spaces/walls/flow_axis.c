/* The bases of a flow's components along one axis. */
#include "spaces/walls/flow.h"

#include "core/lapack.h"
#include "core/sweep.h"

#include <string.h>

/* Between two modes, beside their own rates: a coupling that is only rounding. */
static const double UNCOUPLED = 1e-11;

bool sg_flow_fits(const sg_pde *pde, int axis, size_t resolution)
{
    /* By the dimension, and the axes that have walls. A block's eigenproblem then takes seconds. */
    static const size_t MOST[2][SG_MAX_DIMS + 1] = {{0, 512, 96}, {0, 256, 40, 20}};
    int walled = 0;
    for (int d = 0; d < pde->dims; d++)
        walled += !pde->axis[d].periodic;
    return !pde->velocities ||
           resolution <=
               (pde->axis[axis].periodic ? SG_MAX_DENSE_POINTS : MOST[pde->dims == 3][walled]);
}

/* With no divergence, the slope of the component across a wall meets the others' condition. */
static sg_wall_conditions conditions_across(const sg_wall_grid *g, int axis)
{
    const sg_pde *pde = g->grid.pde;
    sg_wall_conditions along =
                           sg_conditions_of(g->grid.forest, pde, pde->velocity[axis == 0], axis),
                       across = {0};
    for (int side = 0; side < 2 && !pde->axis[axis].periodic; side++) {
        across.at[across.count++] = (struct sg_wall_condition){side, 0, .ratio = {1}};
        for (const struct sg_wall_condition *c = along.at; c < along.at + along.count; c++)
            if (c->side == side)
                across.at[across.count++] = (struct sg_wall_condition){
                    side, c->order + 1, .ratio = {0, c->ratio[0], c->ratio[1]}};
    }
    return across;
}

static double mean_product(const sg_wall_axis *a, const double *u, const double *v)
{
    double sum = 0;
    for (size_t i = 0; i < a->points; i++)
        sum += a->weight[i] * u[i] * v[i];
    return sum / (a->upper - a->lower);
}

static void scale(size_t n, double factor, double *u)
{
    for (size_t i = 0; i < n; i++)
        u[i] *= factor;
}

static void differentiate(const sg_wall_axis *a, const double *in, double *out)
{
    a->derivative[0]->apply(a->derivative[0], (sg_lines){a->points, 1, 1}, in, out);
}

static void fill_bases(const sg_wall_axis *a, sg_flow_axis *made, double *phi, double *tau)
{
    const sg_subspace *s = made->subspace;
    size_t n = a->points;
    for (size_t j = 0; j < s->modes; j++)
        scale(n, 1 / sqrt(mean_product(a, phi + n * j, phi + n * j)), phi + n * j);
    differentiate(a, phi, tau);
    for (size_t j = 0; j < s->modes; j++) {
        double k = sqrt(mean_product(a, tau + n * j, tau + n * j));
        if (k * (a->upper - a->lower) < 1e-3) /* a constant, on a periodic axis */
            memcpy(tau + n * j, phi + n * j, n * sizeof *tau);
        else
            scale(n, 1 / (made->wavenumber[j] = k), tau + n * j);
    }
    if (!s->conditions.count)
        return;
    double *mean = tau + n * s->modes;
    for (size_t k = 0; k < 2 * s->modes; k++) { /* twice, since most of it cancels */
        const double *mode = tau + n * (k % s->modes);
        sg_axpby(1, n, -mean_product(a, mean, mode), mode, 1, mean);
    }
    scale(n, 1 / sqrt(mean_product(a, mean, mean)), mean);
    for (size_t c = 1; c < s->conditions.count; c++)
        if (s->conditions.at[c].order == 0)
            memset(tau + n * (s->modes + c), 0, n * sizeof *tau);
}

/* The analyses of one kind of component, and the maps that impose its conditions. */
static void fill_maps(const sg_wall_grid *g, const sg_wall_axis *a, int kind, const double *basis,
                      sg_flow_axis *made, double *work)
{
    sg_pool *pool = g->grid.forest->pool;
    const sg_subspace *s = made->subspace;
    size_t n = a->points;
    sg_matrix *analysis = sg_matrix_create(pool, n, n), *complete = sg_matrix_create(pool, n, n),
              *breach = sg_matrix_create(pool, n, n);
    if (pool->failed)
        return;
    for (size_t j = 0; j < made->count[kind]; j++)
        for (size_t i = 0; i < n; i++)
            analysis->at[j + n * i] = a->weight[i] * basis[i + n * j] / (a->upper - a->lower);
    memcpy(complete->at, analysis->at, n * n * sizeof(double));
    for (size_t c = 0; c < s->conditions.count; c++) {
        const struct sg_wall_condition *k = &s->conditions.at[c];
        const double *lift = basis + n * (s->modes + c), *functional = s->functional + n * c;
        bool is_own = (k->order == 0) == (kind == SG_ACROSS);
        sg_matrix *impose = is_own ? sg_matrix_create(pool, n, n) : NULL;
        double *trace = work, *lowered = work + n;
        if (kind == SG_ALONG && !is_own)
            continue;
        a->basis->interpolation(a, k->side ? a->upper : a->lower, trace);
        for (size_t i = 0; kind == SG_ALONG && i < n; i++)
            lowered[i] =
                k->ratio[1] * trace[i] +
                k->ratio[2] * sg_dot(n, trace, ((const sg_matrix *)a->derivative[0])->at + n * i);
        functional = kind == SG_ALONG ? lowered : functional;
        for (size_t j = 0; kind == SG_ALONG && j < made->count[kind]; j++) {
            double overlap = mean_product(a, lift, basis + n * j);
            for (size_t i = 0; i < n; i++)
                complete->at[j + n * i] -= overlap * functional[i];
        }
        sg_scatter_part(n, n, functional, complete->at + s->modes + c);
        for (size_t i = 0; impose && i < n * n; i++) {
            impose->at[i] = lift[i % n] * trace[i / n];
            breach->at[i] += lift[i % n] * functional[i / n];
        }
        if (impose)
            made->impose[kind][k->side] = sg_matrix_finish(impose);
    }
    made->analysis[kind] = sg_matrix_finish(analysis);
    made->complete_analysis[kind] = sg_matrix_finish(complete);
    made->breach[kind] = sg_matrix_finish(breach);
}

/* In a symmetric channel, this parts the even modes from the odd. */
static void find_couplings(const sg_wall_axis *a, const double *tau, sg_flow_axis *made,
                           double *work)
{
    size_t n = a->points, count = made->count[SG_ALONG];
    double *m = made->laplacian;
    for (size_t j = 0; j < n; j++) {
        made->group[j] = j;
        m[j + n * j] = -made->wavenumber[j] * made->wavenumber[j];
    }
    if (sg_is_trigonometric(a))
        return;
    differentiate(a, tau, m);
    differentiate(a, m, work);
    made->analysis[SG_ALONG]->apply(made->analysis[SG_ALONG], (sg_lines){n, 1, 1}, work, m);
    for (size_t j = 0; j < count; j++) {
        for (size_t i = 0; i < j; i++) {
            /* The image of the smoother mode has the less rounding. */
            bool is_smoother = fabs(m[i + n * i]) < fabs(m[j + n * j]);
            m[i + n * j] = m[j + n * i] = is_smoother ? m[j + n * i] : m[i + n * j];
            size_t one = made->group[i], other = made->group[j];
            if (one != other &&
                fabs(m[i + n * j]) > UNCOUPLED * (fabs(m[i + n * i]) + fabs(m[j + n * j])))
                for (size_t k = 0; k < count; k++)
                    if (made->group[k] == one || made->group[k] == other)
                        made->group[k] = one < other ? one : other;
        }
    }
}

sg_status sg_flow_axis_create(const sg_wall_grid *g, int axis, sg_flow_axis *made,
                              sg_failure *error)
{
    const sg_wall_axis *a = &g->axis[axis];
    sg_pool *pool = g->grid.forest->pool, scratch = {0};
    size_t n = a->points;
    sg_wall_conditions conditions = conditions_across(g, axis);
    sg_chain second = sg_plain_chain(g->grid.forest, 2);
    const sg_subspace *s = sg_smooth_subspace(g, axis, &conditions);
    const sg_axis_modes *modes;
    sg_status status = sg_find_modes(g, axis, s, (sg_axis_operator){&second, 1}, &modes, error);
    if (status || !s)
        return status;
    *made = (sg_flow_axis){s,
                           {s->modes + (conditions.count > 0), s->modes},
                           .wavenumber = SG_TAKE(pool, n, double),
                           .laplacian = SG_TAKE(pool, n * n, double),
                           .group = SG_TAKE(pool, n, size_t)};
    sg_matrix *phi = sg_matrix_create(pool, n, n), *tau = sg_matrix_create(pool, n, n);
    double *work = SG_TAKE(&scratch, n * n, double);
    if (!(pool->failed |= !work)) {
        for (size_t i = 0; i < n; i++)
            work[i + n * i] = 1;
        modes->synthesis->apply(modes->synthesis, (sg_lines){n, 1, 1}, work, phi->at);
        fill_bases(a, made, phi->at, tau->at);
        made->synthesis[SG_ALONG] = sg_matrix_finish(tau);
        made->synthesis[SG_ACROSS] = sg_matrix_finish(phi);
        fill_maps(g, a, SG_ALONG, tau->at, made, work);
        fill_maps(g, a, SG_ACROSS, phi->at, made, work);
    }
    if (!pool->failed)
        find_couplings(a, tau->at, made, work);
    sg_pool_free(&scratch);
    return pool->failed ? SG_NO_MEMORY : SG_OK;
}
