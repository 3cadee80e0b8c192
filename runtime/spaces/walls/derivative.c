/* Derivatives of values between walls. */
#include "spaces/walls/walls.h"

#include "core/sweep.h"

#include <string.h>

typedef struct {
    sg_addend addend;
    sg_symmetry symmetry[SG_MAX_DIMS];
    size_t leader; /* the first addend with the same operator, which is applied once to their sum */
} summand;

typedef struct {
    sg_linear_map base;
    sg_wall_grid *g;
    summand *summand;
    size_t count;
} wall_map;

/* Part p of the sum of the operands that share a leader. */
static void sum_operands(const wall_map *self, size_t leader, const double *const *operand,
                         size_t p, double *sum)
{
    const sg_grid *grid = &self->g->grid;
    for (size_t k = leader; k < self->count; k++) {
        double complex c = self->summand[k].addend.coefficient;
        double a = p ? cimag(c) : creal(c), b = p ? creal(c) : -cimag(c);
        const double *z = operand[k];
        if (self->summand[k].leader != leader)
            continue;
        if (grid->width == 1)
            sg_axpby(grid->threads, grid->points, a, z, k > leader, sum);
        for (size_t i = 0; grid->width == 2 && i < grid->points; i++)
            sum[i] = (k > leader ? sum[i] : 0) + a * z[2 * i] + b * z[2 * i + 1];
    }
}

static const double *apply_operator(sg_wall_grid *g, const summand *s, double *now, double *next)
{
    for (int d = 0; d < g->grid.dims; d++) {
        for (int k = 0; k < s->addend.order[d]; k++) {
            sg_map_along(&g->box, d, sg_next_derivative(&g->axis[d], s->symmetry[d], k), now, next);
            double *swap = now;
            now = next, next = swap;
            g->grid.transforms++;
        }
    }
    return now;
}

static void apply(sg_linear_map *base, const double *const *operand, double *result)
{
    wall_map *self = (wall_map *)base;
    sg_wall_grid *g = self->g;
    for (size_t p = 0; p < g->grid.width; p++) {
        double *total = g->grid.width == 1 ? result : g->work[2];
        for (size_t k = 0; k < self->count; k++) {
            if (self->summand[k].leader != k)
                continue;
            sum_operands(self, k, operand, p, g->work[0]);
            sg_axpby(g->grid.threads, g->grid.points, 1,
                     apply_operator(g, &self->summand[k], g->work[0], g->work[1]), k > 0, total);
        }
        if (g->grid.width == 2)
            sg_scatter_part(g->grid.points, 2, total, result + p);
    }
}

static sg_symmetry symmetry_of(const sg_wall_grid *g, const sg_addend *addend, int axis)
{
    const sg_wall_axis *a = &g->axis[axis];
    sg_symmetry found = {0};
    bool odd = a->basis->extension == SG_MIRRORED_ODDLY;
    if (addend->order[axis] && (odd || a->basis->extension == SG_MIRRORED_EVENLY))
        found.odd = sg_reflects_oddly(g->grid.pde, axis, odd, addend->operand);
    const sg_pde *pde = g->grid.pde;
    for (int k = 0; k < pde->noises; k++) /* white noise is of the series that its term needs */
        if (pde->noise[k].is_white && addend->operand->fields >> sg_noise_slot(k) & 1)
            found.odd = odd != addend->order[axis] % 2;
    for (int side = 0; side < 2; side++)
        if (addend->order[axis] && a->singular[side])
            found.vanishing[side] = sg_vanishing_order(g->grid.pde, addend->operand, axis, side);
    return found;
}

static bool are_alike(const summand *a, const summand *b)
{
    bool alike = sg_same_operator(&a->addend, &b->addend);
    for (int d = 0; d < SG_MAX_DIMS; d++)
        alike &= a->symmetry[d].odd == b->symmetry[d].odd &&
                 a->symmetry[d].vanishing[0] == b->symmetry[d].vanishing[0] &&
                 a->symmetry[d].vanishing[1] == b->symmetry[d].vanishing[1];
    return alike;
}

sg_status sg_wall_linear_map(sg_grid *grid, const sg_linear_form *form, sg_linear_map **map,
                             sg_failure *error)
{
    sg_wall_grid *g = (sg_wall_grid *)grid;
    wall_map made = {{apply}, g, SG_TAKE(grid->forest->pool, form->count, summand), form->count};
    sg_status status = made.summand ? SG_OK : SG_NO_MEMORY;
    for (size_t k = 0; !status && k < form->count; k++) {
        summand *s = &made.summand[k];
        s->addend = form->addend[k];
        for (int d = 0; d < grid->dims; d++)
            s->symmetry[d] = symmetry_of(g, &s->addend, d);
        while (s->leader < k && !are_alike(&made.summand[s->leader], s))
            s->leader++;
    }
    *map = sg_pool_copy(grid->forest->pool, &made, 1, sizeof made);
    return sg_wall_agree(g, status, error);
}
