/* The potentials at a state, so that the grid can be judged by them too: one may have a layer that
 * no field has. */
#include "spaces/walls/walls.h"

#include "core/sweep.h"
#include "spaces/evaluator.h"

/* A potential whose sources cancel is all rounding. So its scale is at least what this relative
 * change of the fields would do to it. */
static const double DISTURBANCE = 1e-3;

typedef struct sg_unknowns {
    int count;
    sg_evaluator *evaluator;
    double *disturbed, *result[2][SG_MAX_FIELDS], peak[SG_MAX_FIELDS];
} unknowns;

/* From their sum. */
static void list_unknowns(const sg_expr *e, const sg_expr **tree, int *count)
{
    for (int i = 0; e->kind == SG_EXPR_ADD && i < 2; i++)
        list_unknowns(e->arg[i], tree, count);
    if (e->kind != SG_EXPR_ADD)
        tree[(*count)++] = e;
}

static unknowns *prepare(sg_grid *grid)
{
    const sg_expr *tree[SG_MAX_FIELDS];
    unknowns made = {.disturbed = SG_TAKE(grid->pool, grid->doubles, double)};
    list_unknowns(grid->pde->unknowns, tree, &made.count);
    for (int k = 0; k < 2; k++) {
        double *all = SG_TAKE(grid->pool, (size_t)made.count * grid->stride, double);
        for (int i = 0; all && i < made.count; i++)
            made.result[k][i] = all + (size_t)i * grid->stride;
    }
    unknowns *self = sg_pool_copy(grid->pool, &made, 1, sizeof made);
    bool failed =
        sg_grid_agree(grid, !self) || !self ||
        sg_evaluator_create(grid, tree, (size_t)made.count, NULL, NULL, &self->evaluator, NULL);
    return failed ? NULL : self;
}

static void disturb(const sg_grid *grid, const double *fields, double *disturbed)
{
    for (size_t i = 0; i < grid->points * grid->width; i++) {
        double x[SG_MAX_DIMS], wave = 0;
        sg_grid_position(grid, i / grid->width, x);
        for (int d = 0; d < grid->dims && d < SG_MAX_DIMS; d++)
            wave += DISTURBANCE * cos(2 * M_PI * (x[d] - grid->origin[d]) / grid->length[d]);
        for (size_t f = 0; f < (size_t)grid->fields; f++)
            disturbed[f * grid->stride + i] =
                fields[f * grid->stride + i] * (1 + wave / (double)(f + 1));
    }
}

int sg_find_potentials(sg_wall_grid *g, const double *fields, const double **values, double *scale)
{
    sg_grid *grid = &g->grid;
    if (!grid->pde->unknowns || (!g->unknowns && !(g->unknowns = prepare(grid))))
        return 0;
    unknowns *self = g->unknowns;
    disturb(grid, fields, self->disturbed);
    for (int k = 0; k < 2; k++) {
        sg_evaluator_supply(self->evaluator, grid, k ? self->disturbed : fields);
        if (sg_evaluate(self->evaluator, (double[SG_SCALARS]){[SG_TIME] = grid->time},
                        self->result[k], NULL))
            return 0;
    }
    for (int i = 0; i < self->count; i++) {
        double size[2];
        sg_axpby(1, grid->points * grid->width, -1, self->result[0][i], 1, self->result[1][i]);
        for (int k = 0; k < 2; k++)
            size[k] = sg_norm_inf(1, grid->points, grid->width, self->result[k][i], 0);
        sg_grid_reduce(grid, size, 2, SG_MAX);
        for (int k = 0; k < 2; k++)
            self->peak[i] = isfinite(size[k]) ? fmax(self->peak[i], size[k]) : self->peak[i];
        scale[i] = isfinite(size[0]) ? self->peak[i] : 0;
    }
    *values = self->result[0][0];
    return self->count;
}
