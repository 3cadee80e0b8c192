/* Fourier multipliers: their tables, and their action on modes. */
#include "core/sweep.h"
#include "expr/kernel.h"
#include "spaces/fourier/fourier.h"

#include <string.h>

static double wavenumber(const sg_fourier *s, int index, size_t i)
{
    return 2 * M_PI / s->grid.length[s->transform->axis[index]] * s->mode[index][i];
}

/* With the last mode of each axis in `flips` negated. `k` has room for all three indices. */
static void bind_wavenumbers(const sg_fourier *s, sg_kernel *kernel, unsigned flips, double *k)
{
    const sg_transform *t = s->transform;
    size_t repeat = 1;
    for (int index = 2; index >= 0; k += t->count[index], repeat *= t->count[index--]) {
        int axis = t->axis[index];
        for (size_t i = 0; axis >= 0 && i < t->count[index]; i++) {
            bool last = 2 * s->mode[index][i] == (double)s->grid.shape[axis];
            k[i] = wavenumber(s, index, i) * (last && (flips >> axis & 1) ? -1 : 1);
        }
        for (size_t i = 0; i < kernel->inputs; i++)
            if (kernel->input[i]->index == axis)
                kernel->binding[i] = (sg_binding){k, 1, 0, repeat, t->count[index]};
    }
}

static double complex value_near(const sg_fourier *s, const sg_expr *symbol, size_t mode, double by)
{
    double k[SG_MAX_DIMS] = {0};
    for (int index = 2; index >= 0; mode /= s->transform->count[index--]) {
        int axis = s->transform->axis[index];
        if (axis >= 0)
            k[axis] = wavenumber(s, index, mode % s->transform->count[index]);
        if (axis >= 0 && k[axis] == 0)
            k[axis] = by / s->grid.length[axis];
    }
    return sg_expr_value(symbol, k, 0);
}

/* Far from 0 truncation spoils a limit, and near it cancellation may. */
static double complex limit_at(const sg_fourier *s, const sg_expr *symbol, size_t mode)
{
    double complex far = value_near(s, symbol, mode, 2e-2),
                   near = value_near(s, symbol, mode, 1e-2);
    double complex nearest = value_near(s, symbol, mode, 1e-40);
    if (!isfinite(cabs(near)))
        return NAN;
    if (cabs(far - near) > 0.01 * cabs(near) ||
        cabs(value_near(s, symbol, mode, -1e-2) - near) > 0.1 * cabs(near))
        return 0;
    return cabs(nearest - near) < 0.01 * cabs(near) ? nearest : (4 * near - far) / 3;
}

static bool is_even(const sg_expr *e)
{
    if (e->kind == SG_EXPR_POWER && e->arg[0]->kind == SG_EXPR_WAVENUMBER)
        return sg_is_constant(e->arg[1]) && fmod(creal(e->arg[1]->value), 2) == 0;
    bool even = e->kind != SG_EXPR_WAVENUMBER;
    for (int i = 0; even && i < e->arity; i++)
        even = is_even(e->arg[i]);
    return even;
}

sg_status sg_tabulate_symbol(sg_fourier *s, const sg_expr *symbol, double *table, sg_failure *error)
{
    const size_t *count = s->transform->count, doubles = 2 * s->modes;
    unsigned signs = is_even(symbol) ? 1 : 1u << s->grid.dims;
    sg_pool scratch = {0};
    sg_forest f = sg_forest_fork(s->grid.forest, &scratch);
    sg_kernel *kernel = sg_kernel_create(
        &f, &symbol, 1, &(sg_kernel_options){.width = 2, .threads = s->grid.threads});
    double *k = SG_TAKE(&scratch, count[0] + count[1] + count[2], double);
    double *other = SG_TAKE(&scratch, signs > 1 ? doubles : 0, double);
    sg_status status = scratch.failed ? SG_NO_MEMORY : SG_OK;
    for (unsigned flips = 0; !status && s->modes && flips < signs; flips++) {
        bind_wavenumbers(s, kernel, flips, k);
        status = sg_kernel_run(kernel, NULL, s->modes, flips ? &other : &table, error);
        for (size_t i = 0; flips && i < doubles; i++)
            table[i] += (other[i] - table[i]) / (flips + 1);
    }
    sg_pool_free(&scratch);
    for (size_t m = 0; !status && m < s->modes; m++) {
        if (isfinite(table[2 * m]) && isfinite(table[2 * m + 1]))
            continue;
        double complex limit = ((double complex *)table)[m] = limit_at(s, symbol, m);
        if (!isfinite(cabs(limit))) {
            char text[200];
            sg_expr_print(symbol, NULL, text, sizeof text);
            status = SG_FAIL(error, SG_UNUSABLE,
                             "the symbol %s is not finite at one of the grid's wavenumbers", text);
        }
    }
    return (sg_status)sg_grid_agree(&s->grid, (int)status);
}

static const double *plane_of(sg_fourier *s, const double *part, size_t step)
{
    bool used = false;
    for (size_t m = 0; !used && m < s->modes; m++)
        used = part[2 * m * step] != 0;
    double *plane = used ? SG_TAKE(s->grid.forest->pool, s->modes, double) : NULL;
    for (size_t m = 0; plane && m < s->modes; m++)
        plane[m] = part[2 * m * step];
    return plane;
}

sg_symbol sg_symbol_of_table(sg_fourier *s, const double complex *table, size_t step)
{
    sg_symbol symbol = {1, plane_of(s, (const double *)table, step),
                        plane_of(s, (const double *)table + 1, step)};
    symbol.factor = symbol.re || symbol.im;
    return symbol;
}

sg_status sg_symbol_create(sg_fourier *s, const sg_expr *tree, sg_symbol *symbol, sg_failure *error)
{
    *symbol = (sg_symbol){.factor = tree->value};
    if (sg_is_constant(tree))
        return SG_OK;
    sg_status status = sg_tabulate_symbol(s, tree, s->spare, error);
    if (!status)
        *symbol = sg_symbol_of_table(s, (const double complex *)s->spare, 1);
    return status;
}

typedef struct {
    double re, im;
    const double *weight;
    sg_modes from, to;
    bool add;
} product;

SG_INLINE void multiply(const product *p, size_t first, size_t end, size_t in, size_t out,
                        bool weighted, bool add)
{
    const double re = p->re, im = p->im, *restrict weight = p->weight;
    const double *restrict x = p->from.data, *restrict y = x + (in == 1 ? p->from.apart : 1);
    double *restrict u = p->to.data, *restrict v = u + (out == 1 ? p->to.apart : 1);
#pragma omp simd
    for (size_t i = first; i < end; i++) {
        double a = re * x[in * i] - im * y[in * i], b = re * y[in * i] + im * x[in * i];
        if (weighted)
            a *= weight[i], b *= weight[i];
        u[out * i] = add ? u[out * i] + a : a;
        v[out * i] = add ? v[out * i] + b : b;
    }
}

/* Each layout gets a loop of its own. */
SG_INLINE void multiply_as_laid_out(const product *p, size_t first, size_t end, bool weighted,
                                    bool add)
{
    if (p->from.apart && p->to.apart)
        multiply(p, first, end, 1, 1, weighted, add);
    else if (p->from.apart)
        multiply(p, first, end, 1, 2, weighted, add);
    else if (p->to.apart)
        multiply(p, first, end, 2, 1, weighted, add);
    else
        multiply(p, first, end, 2, 2, weighted, add);
}

SG_VECTOR static sg_tally multiply_modes(const void *args, size_t first, size_t end)
{
    const product *p = args;
    if (p->weight && p->add)
        multiply_as_laid_out(p, first, end, true, true);
    else if (p->weight)
        multiply_as_laid_out(p, first, end, true, false);
    else if (p->add)
        multiply_as_laid_out(p, first, end, false, true);
    else
        multiply_as_laid_out(p, first, end, false, false);
    return (sg_tally){0};
}

void sg_symbol_apply(const sg_fourier *s, const sg_symbol *symbol, double gain, sg_modes from,
                     sg_modes to, bool add)
{
    double re = gain * creal(symbol->factor), im = gain * cimag(symbol->factor);
    if (add && symbol->factor == 0)
        return;
    if (symbol->im) {
        sg_sweep(s->grid.threads, s->modes, 1, multiply_modes,
                 &(product){-im, re, symbol->im, from, to, add});
        add = true;
    }
    if (symbol->re || !symbol->im)
        sg_sweep(s->grid.threads, s->modes, 1, multiply_modes,
                 &(product){re, im, symbol->re, from, to, add});
}

typedef struct {
    sg_linear_map base;
    sg_fourier *s;
    size_t count; /* of distinct operands */
    size_t *operand;
    sg_symbol *symbol;
    double *modes, *sum;
} linear_map;

static void apply_map(sg_linear_map *base, const double *const *operand, double *result)
{
    linear_map *self = (linear_map *)base;
    for (size_t i = 0; i < self->count; i++) {
        sg_fourier_forward(self->s, operand[self->operand[i]], self->modes);
        sg_symbol_apply(self->s, &self->symbol[i], self->s->normalisation,
                        (sg_modes){self->modes, 0}, (sg_modes){self->sum, 0}, i > 0);
    }
    sg_fourier_backward(self->s, self->sum, result);
}

sg_status sg_fourier_linear_map(sg_grid *grid, const sg_linear_form *form, sg_linear_map **map,
                                sg_failure *error)
{
    sg_forest *f = grid->forest;
    unsigned axes = 0;
    for (size_t i = 0; i < form->count; i++)
        axes |= form->addend[i].operand->axes;
    for (int d = 0; grid->dims > 1 && !grid->cluster && d < grid->dims; d++)
        if (!(axes >> d & 1) && grid->shape[d] > 1)
            return sg_section_map(grid, form, axes, map, error);
    linear_map *self = SG_TAKE(f->pool, 1, linear_map);
    linear_map made = {{apply_map},
                       (sg_fourier *)grid,
                       0,
                       SG_TAKE(f->pool, form->count, size_t),
                       SG_TAKE(f->pool, form->count, sg_symbol),
                       SG_TAKE(f->pool, grid->stride, double),
                       SG_TAKE(f->pool, grid->stride, double)};
    if (sg_grid_agree(grid, f->pool->failed) || !self)
        return SG_NO_MEMORY;
    sg_status status = SG_OK;
    for (size_t i = 0; !status && i < form->count; i++) {
        const sg_expr *operand = form->addend[i].operand;
        size_t first = 0;
        while (form->addend[first].operand != operand)
            first++;
        if (first < i)
            continue;
        made.operand[made.count] = i;
        status = sg_symbol_create(made.s, sg_form_symbol(f, form, operand, grid->dims),
                                  &made.symbol[made.count], error);
        made.count++;
    }
    *self = made;
    *map = &self->base;
    return status;
}
