/* GMRES, preconditioned on the left, with differences of N for the Jacobian's products. */
#include "integrators/stiff_system.h"

#include "core/random.h"
#include "core/sweep.h"
#include "integrators/preconditioner.h"
#include "integrators/spectral_abscissa.h"

#include <string.h>

enum { MOST = 24 }; /* vectors in the basis */

typedef struct {
    sg_stiff_system base;
    sg_grid *grid;
    sg_semilinear *system;
    sg_state *room;
    double unit[SG_MAX_FIELDS]; /* the 2-norm of values that are 1 and -1 at random */
    sg_preconditioner preconditioner;
    sg_frozen_jacobian *frozen;  /* or NULL */
    double *basis, *shifted, *n; /* the last is N, where the rate was last found */
} krylov;

/* Its weight makes a field's 2-norm its root mean square, over its scale. */
static double field_dot(const krylov *k, int field, const double *a, const double *b)
{
    size_t each = k->system->parts * k->system->stride;
    double sum = 0, weight = 1 / (k->base.scale[field] * k->unit[field]);
#pragma omp simd reduction(+ : sum)
    for (size_t i = (size_t)field * each; i < (size_t)(field + 1) * each; i++)
        sum += (a[i] * weight) * (b[i] * weight);
    return sum;
}

static double dot(const krylov *k, const double *a, const double *b)
{
    double sum = 0;
    for (int f = 0; f < k->grid->fields; f++)
        sum += field_dot(k, f, a, b);
    sg_grid_reduce(k->grid, &sum, 1, SG_SUM);
    return sum;
}

/* result += L v */
static void add_linear_part(const krylov *k, const double *v, double *result)
{
    const sg_semilinear *s = k->system;
    for (int f = 0; f < k->grid->fields; f++) {
        size_t re = (size_t)f * s->parts * s->stride, im = re + s->stride;
        for (size_t part = 0; s->rate[f] && part < s->parts; part++)
            for (size_t i = 0; i < s->unknowns; i++)
                result[re + part * s->stride + i] += s->rate[f][i] * v[re + part * s->stride + i];
        for (size_t i = 0; s->rate_im[f] && i < s->unknowns; i++) {
            result[re + i] -= s->rate_im[f][i] * v[im + i];
            result[im + i] += s->rate_im[f][i] * v[re + i];
        }
    }
}

/* N'(v) x, for an x of norm 1. */
static sg_status differentiate(krylov *k, const double *v, double t, const double *x,
                               double *result, sg_failure *error)
{
    const double SHIFT = 3e-8;
    sg_axpby(1, k->base.doubles, 1, v, 0, k->shifted);
    sg_axpby(1, k->base.doubles, SHIFT, x, 1, k->shifted);
    k->base.evaluations++;
    sg_status status = k->system->remainder(k->system, k->shifted, t, result, error);
    sg_axpby(1, k->base.doubles, -1 / SHIFT, k->n, 1 / SHIFT, result);
    return status;
}

/* Brings a new column of the Hessenberg matrix to triangular form, by Givens' rotations. */
static void triangulate(int j, double *column, double (*turn)[2], double *right)
{
    for (int i = 0; i <= j; i++) {
        if (i == j) {
            double length = hypot(column[j], column[j + 1]) + 1e-300;
            turn[j][0] = column[j] / length, turn[j][1] = column[j + 1] / length;
            right[j + 1] = -turn[j][1] * right[j];
            right[j] *= turn[j][0];
        }
        double upper = turn[i][0] * column[i] + turn[i][1] * column[i + 1];
        column[i + 1] = turn[i][0] * column[i + 1] - turn[i][1] * column[i];
        column[i] = upper;
    }
}

/* Under a varying diffusivity, some short waves decay more slowly than the preconditioner has it,
 * so the residual understates what a solve leaves in them. */
static sg_status solve(sg_stiff_system *base, const double *v, double t, double c, double *b,
                       double goal, double *residual, sg_failure *error)
{
    krylov *k = (krylov *)base;
    goal /= k->preconditioner.contrast;
    double column[MOST][MOST + 1], turn[MOST][2], right[MOST + 1];
    const size_t n = k->base.doubles;
    sg_status status = sg_precondition(&k->preconditioner, c, b, error);
    *residual = right[0] = sqrt(dot(k, b, b));
    if (status || !(*residual > 1e-200) || !isfinite(*residual))
        return status;
    sg_axpby(1, n, 1 / right[0], b, 0, k->basis);
    int used = 0;
    for (; used < MOST && (used == 0 || *residual > goal); used++) {
        double *x = k->basis + (size_t)used * n, *next = x + n, *h = column[used];
        if ((status = differentiate(k, v, t, x, next, error)))
            return status;
        add_linear_part(k, x, next);
        sg_axpby(1, n, 1, x, -c, next);
        if ((status = sg_precondition(&k->preconditioner, c, next, error)))
            return status;
        for (int i = 0; i <= used; i++) {
            h[i] = dot(k, next, k->basis + (size_t)i * n);
            sg_axpby(1, n, -h[i], k->basis + (size_t)i * n, 1, next);
        }
        h[used + 1] = sqrt(dot(k, next, next));
        sg_axpby(1, n, 1 / (h[used + 1] + 1e-300), next, 0, next);
        triangulate(used, h, turn, right);
        *residual = fabs(right[used + 1]);
    }
    for (int i = used - 1; i >= 0; i--) {
        for (int j = i + 1; j < used; j++)
            right[i] -= column[j][i] * right[j];
        right[i] /= column[i][i];
        sg_axpby(1, n, right[i], k->basis + (size_t)i * n, i < used - 1, b);
    }
    return SG_OK;
}

static double *values_of(const krylov *k)
{
    return k->grid->kind->open(k->grid, k->room, false);
}

static sg_status load(sg_stiff_system *base, const double *values, double t, sg_failure *error)
{
    krylov *k = (krylov *)base;
    sg_status status = k->system->load(k->system, values, t, false, base->vector[0], error);
    sg_preconditioner_project(&k->preconditioner, base->vector[0]);
    return status;
}

static sg_status store(sg_stiff_system *base, const double *v, double t, double *values,
                       sg_failure *error)
{
    krylov *k = (krylov *)base;
    return k->system->store(k->system, v, t, false, values, error);
}

static sg_status norms(sg_stiff_system *base, const double *v, double t, bool change, double *norm,
                       sg_failure *error)
{
    krylov *k = (krylov *)base;
    double *values = values_of(k);
    sg_status status = k->system->store(k->system, v, t, change, values, error);
    sg_value_norms(k->grid, values, norm);
    return status;
}

static double length(const sg_stiff_system *base, const double *x)
{
    return sqrt(dot((const krylov *)base, x, x));
}

static sg_status rate(sg_stiff_system *base, const double *v, double t, double *f,
                      sg_failure *error)
{
    krylov *k = (krylov *)base;
    base->evaluations++;
    sg_status status = k->system->remainder(k->system, v, t, k->n, error);
    sg_axpby(k->grid->threads, base->doubles, 1, k->n, 0, f);
    add_linear_part(k, v, f);
    sg_preconditioner_project(&k->preconditioner, f);
    return status;
}

static sg_status linearise(sg_stiff_system *base, const double *v, double t, sg_failure *error)
{
    return sg_preconditioner_update(&((krylov *)base)->preconditioner, v, t, error);
}

static double growth_time(sg_stiff_system *base, const double *v, double t, double h)
{
    (void)v; /* `norms` has left its values */
    krylov *k = (krylov *)base;
    return k->frozen ? sg_growth_time(k->frozen, values_of(k), t, h) : INFINITY;
}

static sg_status load_probe(krylov *k, double *values, sg_failure *error)
{
    const sg_grid *grid = k->grid;
    memset(values, 0, grid->doubles * sizeof *values);
    for (size_t f = 0; f < (size_t)grid->fields; f++)
        for (size_t i = 0; i < grid->points; i++)
            values[f * grid->stride + i * grid->width] =
                sg_scramble((grid->first + i) * SG_MAX_FIELDS + f) & 1 ? 1 : -1;
    return k->system->load(k->system, values, 0, true, k->shifted, error);
}

sg_status sg_krylov_system(sg_grid *grid, sg_state *room, sg_stiff_system **system,
                           sg_failure *error)
{
    const sg_expr *const *rates = grid->pde->whole.rate;
    krylov *k = SG_TAKE(grid->pool, 1, krylov);
    if (sg_grid_agree(grid, !k) || !k)
        return SG_NO_MEMORY;
    *k = (krylov){{load, store, norms, length, rate, linearise, solve, growth_time, .adapt = NULL},
                  grid,
                  .room = room,
                  .frozen = sg_frozen_jacobian_create(grid, true)};
    *system = &k->base;
    sg_status status = grid->kind->semilinear(grid, rates, &k->system, error);
    if (status ||
        (status = sg_preconditioner_init(&k->preconditioner, grid, rates, k->system, error)))
        return status;
    size_t doubles = k->base.doubles = sg_semilinear_doubles(k->system, grid->fields);
    k->basis = SG_TAKE(grid->pool, (MOST + 1) * doubles, double);
    k->shifted = SG_TAKE(grid->pool, doubles, double);
    k->n = SG_TAKE(grid->pool, doubles, double);
    for (int i = 0; i < SG_STIFF_VECTORS; i++)
        k->base.vector[i] = SG_TAKE(grid->pool, doubles, double);
    if (sg_grid_agree(grid, grid->pool->failed))
        return SG_NO_MEMORY;
    status = load_probe(k, values_of(k), error);
    for (int f = 0; f < grid->fields; f++) {
        k->base.scale[f] = k->unit[f] = 1;
        k->unit[f] = field_dot(k, f, k->shifted, k->shifted);
    }
    sg_grid_reduce(grid, k->unit, grid->fields, SG_SUM);
    for (int f = 0; f < grid->fields; f++)
        k->unit[f] = sqrt(k->unit[f]) + 1e-300;
    return status;
}
