/* A flow on the fields' values: a formula for the whole step, or else the classical Runge-Kutta
 * method. The noises are held at their means over the step, and the time at its middle. */
#include "core/sweep.h"
#include "noise/flows.h"

typedef struct {
    sg_noisy_flow base;
    sg_grid *grid;
    sg_noise_set noises;
    sg_wiener *wiener; /* or NULL */
    sg_evaluator *evaluator;
    size_t count;
    int changed[SG_MAX_FIELDS];
    double *stage, *slope, *sum; /* NULL under a formula */
} point_flow;

static sg_status evaluate(const point_flow *self, const double *fields, const double *noises,
                          const double *scalar, double *values, sg_failure *error)
{
    double *result[SG_MAX_FIELDS];
    for (size_t i = 0; i < self->count; i++)
        result[i] = values + (size_t)self->changed[i] * self->grid->stride;
    sg_supply_noises(self->evaluator, self->noises, fields, noises);
    return sg_evaluate(self->evaluator, scalar, result, error);
}

static sg_status run(sg_noisy_flow *base, sg_path *u, double t, double h, sg_failure *error)
{
    static const double reach[] = {0.5, 0.5, 1}, weight[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    const point_flow *self = (const point_flow *)base;
    const double scalar[SG_SCALARS] = {[SG_TIME] = t + h / 2, [SG_STEP] = h};
    const double *noises = self->wiener ? sg_wiener_increment(self->wiener, t, h, 1 / h) : NULL;
    sg_status status = sg_path_to_values(u, error);
    if (status || !self->stage)
        return status ? status : evaluate(self, u->values, noises, scalar, u->values, error);
    int threads = self->grid->threads;
    size_t n = self->grid->doubles;
    for (int k = 0; !status && k < 4; k++) {
        status = evaluate(self, k ? self->stage : u->values, noises, scalar, self->slope, error);
        sg_axpby(threads, n, weight[k] * h, self->slope, k > 0, self->sum);
        if (k < 3) {
            sg_axpby(threads, n, 1, u->values, 0, self->stage);
            sg_axpby(threads, n, reach[k] * h, self->slope, 1, self->stage);
        }
    }
    sg_axpby(threads, n, 1, self->sum, 1, u->values);
    return status;
}

sg_status sg_point_flow_create(const sg_draws *draws, const sg_expr *const *rate,
                               const sg_expr *const *after, sg_noisy_flow **flow, sg_failure *error)
{
    sg_grid *grid = draws->grid;
    const sg_expr *const *given = after[0] ? after : rate;
    point_flow *self = SG_TAKE(grid->pool, 1, point_flow);
    if (sg_grid_agree(grid, !self) || !self)
        return SG_NO_MEMORY;
    *self = (point_flow){
        {.run = run},
        grid,
        .noises = {draws, sg_fields_read(grid->pde, given) & sg_noise_bits(grid->pde)}};
    *flow = &self->base;
    self->wiener = self->noises.bits ? sg_wiener_of(&self->noises) : NULL;
    const sg_expr *tree[SG_MAX_FIELDS];
    for (int f = 0; f < grid->fields; f++) {
        tree[self->count] = given[f];
        if (given[f] != (after[0] ? sg_pde_field_tree(grid->forest, grid->pde, f)
                                  : sg_constant(grid->forest, 0)))
            self->changed[self->count++] = f;
    }
    if (!after[0]) {
        self->stage = SG_TAKE(grid->pool, grid->doubles, double);
        self->slope = SG_TAKE(grid->pool, grid->doubles, double);
        self->sum = SG_TAKE(grid->pool, grid->doubles, double);
    }
    return sg_evaluator_create(grid, tree, self->count, NULL, NULL, &self->evaluator, error);
}
