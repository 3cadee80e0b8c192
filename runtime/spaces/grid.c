/* What all grids share: geometry, states, and the way to and from the caller's arrays. */
#include "spaces/grid.h"

#include "core/sweep.h"

sg_lattice sg_lattice_of(int dims, const size_t *shape, const sg_cluster *cluster)
{
    sg_lattice lattice = {{1, 1, 1}, 0, 1};
    for (int d = 0; d < dims; d++)
        lattice.points *= lattice.shape[d] = shape[d];
    if (!cluster || lattice.points == 0)
        return lattice;
    size_t planes = lattice.shape[0], plane = lattice.points / planes;
    size_t block = (planes + (size_t)cluster->size - 1) / (size_t)cluster->size;
    size_t first = block * (size_t)cluster->rank < planes ? block * (size_t)cluster->rank : planes;
    lattice.first = first * plane;
    lattice.points = (planes - first < block ? planes - first : block) * plane;
    return lattice;
}

bool sg_grid_is_lattice(const sg_grid *grid, const sg_lattice *lattice)
{
    for (int d = 0; d < grid->dims; d++)
        if (grid->shape[d] != lattice->shape[d])
            return false;
    return true;
}

void sg_grid_space_evenly(sg_pool *pool, sg_grid *grid)
{
    for (int d = 0; d < grid->dims; d++) {
        size_t n = grid->shape[d];
        double *x = SG_TAKE(pool, n, double), *weight = SG_TAKE(pool, n, double);
        grid->cells[d] = (double)(n - !grid->pde->axis[d].periodic);
        grid->spacing[d] = grid->length[d] / grid->cells[d];
        for (size_t i = 0; weight && i < n; i++) {
            bool wall = !grid->pde->axis[d].periodic && (i == 0 || i + 1 == n);
            x[i] = sg_grid_coordinate(grid, d, i);
            weight[i] = grid->spacing[d] / (wall ? 2 : 1);
        }
        grid->coordinate[d] = x;
        grid->weight[d] = weight;
    }
}

void sg_value_norms(sg_grid *grid, const double *values, double *norm)
{
    for (int f = 0; f < grid->fields; f++)
        norm[f] =
            sg_norm_inf(grid->threads, grid->points, grid->width, values + f * grid->stride, 0);
    sg_grid_reduce(grid, norm, grid->fields, SG_MAX);
    sg_share_speed(grid->pde, norm);
}

void sg_zero_imaginary(const sg_grid *grid, double *values)
{
    for (int f = 0; grid->width == 2 && f < grid->fields; f++)
        for (size_t i = 0; !grid->pde->field[f].is_complex && i < grid->points; i++)
            values[f * grid->stride + 2 * i + 1] = 0;
}

sg_state *sg_state_create(sg_pool *pool, const sg_grid *grid)
{
    size_t size = grid->kind->state_size ? grid->kind->state_size : sizeof(sg_state);
    sg_state *state = sg_pool_take(pool, 1, size);
    double *data = SG_TAKE(pool, grid->doubles, double);
    if (pool->failed)
        return NULL;
    state->data = data;
    return state;
}

/* A multiple of the rounded spacing would miss 0.3, and the far wall. */
double sg_grid_coordinate(const sg_grid *grid, int axis, size_t i)
{
    return grid->origin[axis] + (double)i * grid->length[axis] / grid->cells[axis];
}

void sg_grid_position(const sg_grid *grid, size_t index, double x[SG_MAX_DIMS])
{
    index += grid->first;
    for (int d = grid->dims - 1; d >= 0; d--) {
        x[d] = grid->coordinate[d][index % grid->shape[d]];
        index /= grid->shape[d];
    }
}

double sg_grid_norm(sg_grid *grid, sg_state *u)
{
    double norm[SG_MAX_FIELDS], largest = 0;
    grid->kind->norms(grid, u, norm);
    for (int f = 0; f < grid->fields; f++)
        largest = sg_max(largest, norm[f]);
    return largest;
}

void sg_grid_load(sg_grid *grid, const double *field, size_t width, sg_state *u)
{
    double *values = grid->kind->open(grid, u, false);
    if (width == grid->width) {
        sg_axpby(grid->threads, grid->points * width, 1, field, 0, values);
    } else {
        for (size_t i = 0; i < grid->points; i++) {
            values[2 * i] = field[i];
            values[2 * i + 1] = 0;
        }
    }
    grid->kind->close(grid, u);
}

void sg_grid_store(sg_grid *grid, sg_state *u, size_t width, double *field)
{
    const double *values = grid->kind->open(grid, u, true);
    if (width == grid->width) {
        sg_axpby(grid->threads, grid->points * width, 1, values, 0, field);
    } else {
        for (size_t i = 0; i < grid->points; i++)
            field[i] = values[2 * i];
    }
}
