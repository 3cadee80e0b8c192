/* Ordinary equations, with the Jacobian of their trees as a dense matrix.
 *
 * Each linear invariant takes the place of one field's equation. It then holds to rounding, which
 * long steps would otherwise multiply, and 1 - c J stays well conditioned however large c is. */
#include "integrators/stiff_system.h"

#include "core/band.h"
#include "core/sweep.h"
#include "expr/calculus.h"
#include "features/invariants.h"
#include "integrators/spectral_abscissa.h"
#include "spaces/evaluator.h"

#include <string.h>

/* A vector is laid out as the grid's values are. */
typedef struct {
    sg_stiff_system base;
    sg_grid *grid;
    sg_evaluator *rates, *slopes;
    double *jacobian, **entry; /* by columns; and where each slope that varies goes */
    sg_band matrix;
    double c; /* that the matrix was factored for; or NaN */
    sg_invariants invariants;
    size_t row[SG_MAX_FIELDS];  /* that each has taken */
    sg_frozen_jacobian *frozen; /* or NULL */
} dense;

static double total_of(const dense *self, int invariant, const double *v)
{
    double sum = 0;
    for (int f = 0; f < self->grid->fields; f++)
        sum += self->invariants.weight[invariant][f] * v[(size_t)f * self->grid->width];
    return sum;
}

static sg_status load(sg_stiff_system *base, const double *values, double t, sg_failure *error)
{
    (void)t, (void)error;
    memcpy(base->vector[0], values, base->doubles * sizeof *values);
    return SG_OK;
}

static sg_status store(sg_stiff_system *base, const double *v, double t, double *values,
                       sg_failure *error)
{
    (void)t, (void)error;
    memcpy(values, v, base->doubles * sizeof *v);
    return SG_OK;
}

static double modulus(const sg_grid *grid, const double *v, int field)
{
    double size = grid->width == 1 ? fabs(v[field]) : hypot(v[2 * field], v[2 * field + 1]);
    return isnan(size) ? INFINITY : size;
}

static sg_status norms(sg_stiff_system *base, const double *v, double t, bool change, double *norm,
                       sg_failure *error)
{
    (void)t, (void)change, (void)error;
    const sg_grid *grid = ((dense *)base)->grid;
    for (int f = 0; f < grid->fields; f++)
        norm[f] = modulus(grid, v, f);
    return SG_OK;
}

static double length(const sg_stiff_system *base, const double *x)
{
    const sg_grid *grid = ((const dense *)base)->grid;
    double largest = 0;
    for (int f = 0; f < grid->fields; f++)
        largest = sg_max(largest, modulus(grid, x, f) / base->scale[f]);
    return largest;
}

static sg_status rate(sg_stiff_system *base, const double *v, double t, double *f,
                      sg_failure *error)
{
    dense *self = (dense *)base;
    double *result[SG_MAX_FIELDS];
    for (int i = 0; i < self->grid->fields; i++)
        result[i] = f + (size_t)i * self->grid->width;
    base->evaluations++;
    sg_evaluator_supply(self->rates, self->grid, v);
    return sg_evaluate(self->rates, (double[SG_SCALARS]){[SG_TIME] = t}, result, error);
}

static sg_status linearise(sg_stiff_system *base, const double *v, double t, sg_failure *error)
{
    dense *self = (dense *)base;
    self->c = NAN;
    sg_evaluator_supply(self->slopes, self->grid, v);
    sg_status status =
        sg_evaluate(self->slopes, (double[SG_SCALARS]){[SG_TIME] = t}, self->entry, error);
    base->decay = 0;
    for (size_t i = 0; i < base->doubles; i++)
        base->decay = fmax(base->decay, -self->jacobian[i * (base->doubles + 1)]);
    return status;
}

/* Each invariant takes the row whose terms are largest, and so lose most to rounding. */
static void choose_rows(dense *self, const double *v)
{
    const sg_grid *grid = self->grid;
    double left[SG_MAX_FIELDS][SG_MAX_FIELDS], terms[SG_MAX_FIELDS];
    size_t n = self->base.doubles;
    for (size_t f = 0; self->invariants.count && f < (size_t)grid->fields; f++) {
        terms[f] = 1e-200;
        for (size_t j = 0; j < n; j++)
            terms[f] += sg_min(fabs(self->jacobian[f * grid->width + n * j] * v[j]), 1e200);
    }
    memcpy(left, self->invariants.weight, (size_t)self->invariants.count * sizeof *left);
    for (int k = 0; k < self->invariants.count; k++) {
        int best = 0;
        double largest = 0;
        for (int f = 0; f < grid->fields; f++) {
            double term = fabs(left[k][f]) * terms[f];
            if (term > largest)
                largest = term, best = f;
        }
        self->row[k] = (size_t)best * grid->width;
        for (int later = k + 1; later < self->invariants.count; later++) {
            double factor = left[later][best] / left[k][best];
            for (int f = 0; f < grid->fields; f++) {
                double rest = left[later][f] - factor * left[k][f];
                left[later][f] = fabs(rest) > 1e-10 * fabs(left[later][f]) ? rest : 0;
            }
        }
    }
}

/* A slope may be infinite where the rate is not, as a root's is at 0. */
static void factor(dense *self, const double *v, double c)
{
    size_t n = self->base.doubles, width = self->grid->width;
    double weight[2 * SG_MAX_FIELDS] = {0};
    choose_rows(self, v);
    for (size_t j = 0; j < n; j++) {
        double *column = sg_band_column(&self->matrix, j), scale = self->base.scale[j / width];
        for (size_t i = 0; i < n; i++) {
            double slope = self->jacobian[i + n * j];
            column[i] = (i == j) - (isfinite(slope) ? c * slope : 0);
        }
        for (int k = 0; k < self->invariants.count; k++)
            column[self->row[k]] = j % width ? 0 : self->invariants.weight[k][j / width];
        for (size_t i = 0; i < n; i++)
            weight[i] = sg_max(weight[i], fabs(column[i]) * scale);
    }
    for (size_t i = 0; i < n; i++)
        weight[i] = 1 / weight[i];
    sg_band_factor(&self->matrix, weight);
    self->c = c;
}

static sg_status solve(sg_stiff_system *base, const double *v, double t, double c, double *b,
                       double goal, double *residual, sg_failure *error)
{
    (void)t, (void)goal, (void)error;
    dense *self = (dense *)base;
    if (c != self->c)
        factor(self, v, c);
    for (int k = 0; k < self->invariants.count; k++)
        b[self->row[k]] = -total_of(self, k, base->vector[SG_HISTORY]) -
                          total_of(self, k, base->vector[SG_CORRECTION]);
    sg_band_solve(&self->matrix, b);
    *residual = 0;
    return SG_OK;
}

static double growth_time(sg_stiff_system *base, const double *v, double t, double h)
{
    dense *self = (dense *)base;
    return self->frozen ? sg_growth_time(self->frozen, v, t, h) : INFINITY;
}

static sg_status differentiate(dense *self, sg_failure *error)
{
    sg_grid *grid = self->grid;
    const sg_pde *pde = grid->pde;
    size_t n = self->base.doubles, count = 0;
    const sg_expr **slope = SG_TAKE(grid->pool, n * n, const sg_expr *);
    self->jacobian = SG_TAKE(grid->pool, n * n, double);
    self->entry = SG_TAKE(grid->pool, n * n, double *);
    if (grid->pool->failed)
        return SG_NO_MEMORY;
    for (size_t j = 0; j < n; j++) {
        int field = (int)(j / grid->width), part = (int)(j % grid->width);
        const sg_expr *u = sg_pde_field_tree(grid->forest, pde, field);
        for (int row = 0; row < grid->fields && part <= pde->field[field].is_complex; row++) {
            if (!(pde->whole.rate[row]->fields >> field & 1))
                continue;
            self->entry[count] = self->jacobian + (size_t)row * grid->width + n * j;
            slope[count++] = sg_newton_slope(grid->forest, pde->whole.rate[row], u, part ? I : 1);
        }
    }
    return sg_evaluator_create(grid, slope, count, NULL, NULL, &self->slopes, error);
}

sg_status sg_dense_system(sg_grid *grid, sg_stiff_system **system, sg_failure *error)
{
    const sg_expr *const *rates = grid->pde->whole.rate;
    size_t n = grid->doubles;
    dense *self = SG_TAKE(grid->pool, 1, dense);
    double *vectors = SG_TAKE(grid->pool, SG_STIFF_VECTORS * n, double);
    if (!self || !vectors)
        return SG_NO_MEMORY;
    *system = &self->base;
    self->base = (sg_stiff_system){
        load,        store, norms, length, rate, linearise, solve, growth_time, .is_direct = true,
        .doubles = n};
    for (size_t i = 0; i < SG_STIFF_VECTORS; i++)
        self->base.vector[i] = vectors + i * n;
    self->grid = grid;
    self->matrix = sg_band_create(grid->pool, n, n - 1);
    self->frozen = sg_frozen_jacobian_create(grid);
    sg_find_invariants(grid->pool, grid->pde, rates, &self->invariants);
    self->base.positive = self->invariants.positive;
    sg_status status = differentiate(self, error);
    return status ? status
                  : sg_evaluator_create(grid, rates, (size_t)grid->fields, NULL, NULL, &self->rates,
                                        error);
}
