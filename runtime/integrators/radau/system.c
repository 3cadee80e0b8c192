/* The nodes are a kernel's points, so each instruction is read once for all eight. Their times are
 * its coordinate. */
#include "integrators/radau/system.h"

#include "expr/calculus.h"
#include "spaces/evaluator.h"

#include <string.h>

enum { FIRST_WIDTH = 2 * SG_MAX_FIELDS };

static const double NO_SCALARS[SG_SCALARS];

static void pair_up(sg_ordinary_system *self)
{
    for (size_t i = 1; self->pairs && i < self->n; i++) {
        double *pair = self->pairs + 2 * SG_NODES * self->field[i];
        for (size_t k = 0; self->field[i] == self->field[i - 1] && k < SG_NODES; k++)
            pair[2 * k] = self->y[i - 1].at[k], pair[2 * k + 1] = self->y[i].at[k];
    }
}

sg_status sg_find_rates(sg_ordinary_system *self, sg_failure *error)
{
    pair_up(self);
    return sg_kernel_run_alone(self->rates, 0, self->rates->binding, NO_SCALARS, SG_NODES,
                               self->rate_of, error);
}

sg_status sg_find_jacobian(sg_ordinary_system *self, sg_failure *error)
{
    pair_up(self);
    if (self->levels && self->grid->noise)
        memcpy(self->levels, self->grid->noise, FIRST_WIDTH * sizeof *self->levels);
    sg_status status = sg_kernel_run_alone(self->slopes, 0, self->slopes->binding, NO_SCALARS, 1,
                                           self->entry, error);
    for (size_t k = 0; k < self->slopes->results; k++)
        *self->entry[k] = isfinite(*self->entry[k]) ? *self->entry[k] : 0;
    return status;
}

void sg_rest_nodes_at(sg_ordinary_system *self, const double *values, double t)
{
    for (size_t k = 0; k < SG_NODES; k++) {
        self->time.at[k] = t;
        for (size_t i = 0; i < self->n; i++)
            self->y[i].at[k] = values[self->place[i]];
    }
}

double sg_fastest_decay(const sg_ordinary_system *self)
{
    double decay = 0;
    for (size_t i = 0; i < self->n; i++)
        decay = sg_max(decay, -self->jacobian[i * (self->n + 1)]);
    return decay;
}

/* Its first point is this node. */
static sg_kernel *kernel_from(sg_ordinary_system *self, const sg_expr **trees, size_t count,
                              size_t node)
{
    const sg_grid *grid = self->grid;
    sg_kernel *kernel =
        sg_kernel_create(grid->forest, trees, count,
                         &(sg_kernel_options){.width = 1,
                                              .threads = 1,
                                              .noise = self->levels ? self->levels : grid->noise,
                                              .has_few_points = true});
    for (size_t k = 0; kernel && k < kernel->inputs; k++) {
        const sg_expr *e = kernel->input[k];
        size_t i = 0;
        while (e->fields && self->field[i] != e->index)
            i++;
        const double *values = !e->fields      ? self->time.at + node
                               : e->is_complex ? self->pairs + 2 * (SG_NODES * e->index + node)
                                               : self->y[i].at + node;
        kernel->binding[k] = (sg_binding){values, .stride = 1 + e->is_complex};
    }
    return kernel;
}

static const sg_expr *part_for(const sg_ordinary_system *self, size_t unknown, const sg_expr *e)
{
    return sg_apply(self->grid->forest, self->place[unknown] % self->grid->width ? SG_IM : SG_RE,
                    e);
}

/* A mean or an extremum over one point is the value there, and an array is one number. */
static const sg_expr *at_nodes(sg_forest *f, const sg_expr *e, const void *ctx)
{
    double z[2] = {0};
    if (e->kind == SG_EXPR_ARRAY)
        return sg_constant(f, sg_sample((sg_grid *)ctx, e, 0, z, NULL) ? NAN : z[0] + I * z[1]);
    return e->kind == SG_EXPR_SCALAR      ? sg_leaf(f, SG_EXPR_COORDINATE, 0)
           : e->kind == SG_EXPR_REDUCTION ? sg_rewrite(f, e->arg[0], at_nodes, ctx)
                                          : NULL;
}

static void compile_trees(sg_ordinary_system *self, const sg_expr **rate, const sg_expr **slope)
{
    const sg_pde *pde = self->grid->pde;
    sg_forest *f = self->grid->forest;
    size_t n = self->n, count = 0;
    sg_layers layers = {SG_SCALARS + FIRST_WIDTH, .at_zero = self->layered.at_zero};
    for (size_t i = 0; i < n; i++) {
        const sg_expr *own = pde->whole.rate[self->field[i]];
        if (own->uses & (SG_USES_TIME | SG_USES_REDUCTION | SG_USES_ARRAY))
            own = sg_rewrite(f, own, at_nodes, self->grid);
        if (self->levels)
            own = sg_with_layers(f, own, &layers);
        rate[i] = part_for(self, i, own);
        if (own->uses & SG_USES_X) {
            self->entry[count] = &self->jacobian[n * n + i];
            slope[count++] =
                part_for(self, i, sg_newton_slope(f, own, sg_leaf(f, SG_EXPR_COORDINATE, 0), 1));
        }
        for (size_t j = 0; j < n; j++) {
            if (!(own->fields >> self->field[j] & 1))
                continue;
            const sg_expr *u = sg_pde_field_tree(f, pde, self->field[j]);
            slope[count] = part_for(
                self, i, sg_newton_slope(f, own, u, self->place[j] % self->grid->width ? I : 1));
            self->entry[count] = &self->jacobian[i * n + j];
            *self->entry[count] = creal(slope[count]->value);
            count += !sg_is_constant(slope[count]);
        }
    }
    self->layers = layers.count;
    memcpy(rate + n, layers.share, layers.count * sizeof(const sg_expr *));
    for (size_t i = 0; i < n + layers.count; i++)
        self->rate_of[i] = self->rate[i].at;
    self->rates = kernel_from(self, rate, n + layers.count, 0);
    self->slopes = kernel_from(self, slope, count, SG_PROBE);
}

sg_ordinary_system *sg_ordinary_system_create(sg_grid *grid, bool has_layers)
{
    sg_pool *pool = grid->pool;
    sg_ordinary_system *self = SG_TAKE(pool, 1, sg_ordinary_system);
    if (!self)
        return NULL;
    self->grid = grid;
    for (int f = 0; f < grid->fields; f++)
        for (size_t part = 0; part <= grid->pde->field[f].is_complex; part++)
            self->field[self->n] = f, self->place[self->n++] = (size_t)f * grid->stride + part;
    size_t n = self->n, results = n + (has_layers ? SG_MOST_LAYERS : 0);
    self->y = SG_TAKE(pool, n, sg_nodal);
    self->rate = SG_TAKE(pool, results, sg_nodal);
    self->rate_of = SG_TAKE(pool, results, double *);
    self->jacobian = SG_TAKE(pool, n * n + n, double);
    self->entry = SG_TAKE(pool, n * n + n, double *);
    if (n > (size_t)grid->fields)
        self->pairs = SG_TAKE(pool, 2 * SG_NODES * grid->fields, double);
    if (has_layers && (self->levels = SG_TAKE(pool, FIRST_WIDTH + SG_BRANCH_SHIFT + 1, double))) {
        self->layered = sg_find_jump_fields(grid->pde);
        self->width = self->levels + FIRST_WIDTH;
    }
    const sg_expr **trees = SG_TAKE(pool, results + n * n + n, const sg_expr *);
    if (!pool->failed)
        compile_trees(self, trees, trees + results);
    return pool->failed ? NULL : self;
}
