/* The space of ordinary differential equations: one point; or one for each of several paths, which
 * then fill the vector lanes. */
#include "core/sweep.h"
#include "features/invariants.h"
#include "features/linear_part.h"
#include "spaces/evaluator.h"
#include "spaces/plain.h"
#include "spaces/space.h"

#include <string.h>

typedef struct {
    sg_semilinear base;
    sg_grid *grid;
    sg_evaluator *evaluator;
    double *values; /* of complex fields, which the evaluator takes as pairs */
} point_system;

static sg_status load(sg_semilinear *base, const double *values, double t, bool change, double *v,
                      sg_failure *error)
{
    (void)t, (void)change, (void)error;
    const sg_grid *grid = ((point_system *)base)->grid;
    for (int f = 0; f < grid->fields; f++, values += grid->stride)
        for (size_t part = 0; part < grid->width; part++, v += base->stride)
            sg_gather_part(grid->points, grid->width, values + part, v);
    return SG_OK;
}

static sg_status store(sg_semilinear *base, const double *v, double t, bool change, double *values,
                       sg_failure *error)
{
    (void)t, (void)change, (void)error;
    const sg_grid *grid = ((point_system *)base)->grid;
    for (int f = 0; f < grid->fields; f++, values += grid->stride)
        for (size_t part = 0; part < grid->width; part++, v += base->stride)
            sg_scatter_part(grid->points, grid->width, v, values + part);
    return SG_OK;
}

static sg_status find_remainder(sg_semilinear *base, const double *v, double t, double *n,
                                sg_failure *error)
{
    point_system *self = (point_system *)base;
    sg_evaluator *evaluator = self->evaluator;
    double *result[SG_MAX_FIELDS];
    size_t stride = self->values ? self->grid->stride : base->stride;
    for (int f = 0; f < self->grid->fields; f++)
        result[f] = (self->values ? self->values : n) + (size_t)f * stride;
    for (size_t i = 0; i < evaluator->supplies; i++)
        evaluator->value[i] =
            (self->values ? self->values : v) + (size_t)evaluator->node[i]->index * stride;
    if (self->values)
        store(base, v, t, false, self->values, error);
    sg_status status = sg_evaluate(evaluator, (double[SG_SCALARS]){[SG_TIME] = t}, result, error);
    return status || !self->values ? status : load(base, self->values, t, true, n, error);
}

static const double *at_each_point(const sg_grid *grid, double value)
{
    double *values = SG_TAKE(grid->forest->pool, grid->points, double);
    if (values)
        sg_fill_points(grid->points, 1, &value, values);
    return values;
}

static sg_status semilinear(sg_grid *grid, const sg_expr *const *rate, sg_semilinear **system,
                            sg_failure *error)
{
    sg_forest *f = grid->forest;
    point_system *self = SG_TAKE(f->pool, 1, point_system);
    if (!self)
        return SG_NO_MEMORY;
    *self =
        (point_system){{grid->points, (grid->points + 7) / 8 * 8, grid->width, 1, .load = load,
                        .store = store, .remainder = find_remainder},
                       grid,
                       .values = grid->width == 2 ? SG_TAKE(f->pool, grid->doubles, double) : NULL};
    sg_linear_part linear;
    sg_linear_part_of(f, grid->pde, rate, &linear);
    sg_invariants invariants;
    sg_find_invariants(f->pool, grid->pde, rate, &invariants);
    for (int row = 0; row < grid->fields; row++) {
        /* A sum stays constant only if all of its fields are stepped by the same formula. */
        if (invariants.fields >> row & 1) {
            linear.rest[row] = rate[row];
            continue;
        }
        double complex own = linear.symbol[row][row]->value;
        self->base.rate[row] = at_each_point(grid, creal(own));
        self->base.rate_im[row] = cimag(own) != 0 ? at_each_point(grid, cimag(own)) : NULL;
        for (int g = 0; g < grid->fields; g++)
            if (g != row)
                linear.rest[row] =
                    sg_add(f, linear.rest[row],
                           sg_times(f, linear.symbol[row][g], sg_pde_field_tree(f, grid->pde, g)));
    }
    *system = &self->base;
    return sg_evaluator_create(grid, linear.rest, (size_t)grid->fields, NULL, NULL,
                               &self->evaluator, error);
}

static sg_resolution resolution(sg_grid *grid, sg_state *u, const double *scale)
{
    (void)grid, (void)u, (void)scale;
    return (sg_resolution){0};
}

static sg_status to_lattice(sg_grid *grid, const double *values, const sg_lattice *lattice,
                            double *result)
{
    (void)lattice;
    memmove(result, values, grid->width * sizeof *values);
    return SG_OK;
}

static sg_status from_lattice(sg_grid *grid, const sg_lattice *lattice, const double *values,
                              double *result)
{
    return to_lattice(grid, values, lattice, result);
}

static sg_status create(const sg_grid_request *request, sg_grid **made, sg_failure *error)
{
    (void)error;
    static const sg_grid_kind kind = {SG_PLAIN_STATES, .resolution = resolution,
                                      .to_lattice = to_lattice, .from_lattice = from_lattice,
                                      .semilinear = semilinear};
    sg_grid grid = sg_grid_for(request, &kind);
    grid.points = request->lanes ? request->lanes : 1;
    grid.stride = grid.points * grid.width;
    grid.doubles = grid.stride * (size_t)grid.fields;
    *made = sg_pool_copy(request->forest->pool, &grid, 1, sizeof grid);
    return *made ? SG_OK : SG_NO_MEMORY;
}

static sg_status applies(const sg_pde *pde, sg_failure *error)
{
    (void)error;
    return pde->dims == 0 ? SG_OK : SG_UNSUITED;
}

const sg_space_kind sg_point_space = {
    "none, since the equations are ordinary ones", applies, .create = create,
    .has = SG_HAS_POINT_VALUES | SG_HAS_DERIVATIVES | SG_HAS_SEMILINEAR};
