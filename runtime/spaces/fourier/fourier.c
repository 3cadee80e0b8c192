/* The Fourier space: its states and its transforms. */
#include "spaces/fourier/fourier.h"

#include "core/sweep.h"
#include "spaces/periodic.h"

typedef struct {
    sg_state base;
    bool in_modes;
} fourier_state;

static bool *in_modes(sg_state *u)
{
    return &((fourier_state *)u)->in_modes;
}

void sg_fourier_forward(sg_fourier *s, const double *values, double *modes)
{
    s->transform->forward(s->transform, (double *)values, (double complex *)modes);
    s->whole->grid.transforms++;
}

void sg_fourier_backward(sg_fourier *s, double *modes, double *values)
{
    s->transform->backward(s->transform, (double complex *)modes, values);
    s->whole->grid.transforms++;
}

/* Transforms into the spare array, and trades places with it. */
static void change_form(sg_fourier *s, sg_state *u)
{
    double *old = u->data;
    for (size_t at = 0; at < s->grid.doubles; at += s->grid.stride) {
        if (*in_modes(u))
            sg_fourier_backward(s, old + at, s->spare + at);
        else
            sg_fourier_forward(s, old + at, s->spare + at);
    }
    u->data = s->spare;
    s->spare = old;
    *in_modes(u) = !*in_modes(u);
}

double sg_fourier_open_modes(sg_fourier *s, sg_state *u)
{
    if (*in_modes(u))
        return 1;
    change_form(s, u);
    return s->normalisation;
}

static double *open_values(sg_grid *grid, sg_state *u, bool read)
{
    if (read && *in_modes(u))
        change_form((sg_fourier *)grid, u);
    *in_modes(u) = false;
    return u->data;
}

static void close_values(sg_grid *grid, sg_state *u)
{
    (void)grid, (void)u;
}

static void axpby(sg_grid *grid, double a, sg_state *x, double b, sg_state *y)
{
    if (b != 0 && *in_modes(x) != *in_modes(y))
        open_values(grid, *in_modes(x) ? x : y, true);
    *in_modes(y) = *in_modes(x);
    size_t doubles = *in_modes(x) ? 2 * ((sg_fourier *)grid)->modes : grid->points * grid->width;
    for (size_t at = 0; at < grid->doubles; at += grid->stride)
        sg_axpby(grid->threads, doubles, a, x->data + at, b, y->data + at);
}

static void drop_imaginary(sg_grid *grid, sg_state *u)
{
    sg_zero_imaginary(grid, open_values(grid, u, true));
}

static void norms(sg_grid *grid, sg_state *u, double *norm)
{
    sg_value_norms(grid, open_values(grid, u, true), norm);
}

static sg_resolution resolution(sg_grid *grid, sg_state *u, const double *scale)
{
    sg_fourier *s = (sg_fourier *)grid;
    sg_resolution found = {0};
    for (int f = 0; f < grid->fields; f++) {
        sg_mode_block block = {u->data + f * grid->stride,
                               s->transform->axis,
                               s->transform->count,
                               s->mode,
                               1 / scale[f],
                               s->kept};
        if (!*in_modes(u)) {
            sg_fourier_forward(s, block.values, s->spare);
            block.values = s->spare;
            block.factor *= s->normalisation;
        }
        sg_periodic_resolution(grid, &block, s->spectrum, &found);
    }
    return found;
}

static const sg_grid_kind kind = {open_values,
                                  close_values,
                                  axpby,
                                  drop_imaginary,
                                  norms,
                                  resolution,
                                  .to_lattice = sg_periodic_to_lattice,
                                  .from_lattice = sg_periodic_from_lattice,
                                  .interpolation = sg_periodic_interpolation,
                                  .linear_map = sg_fourier_linear_map,
                                  .semilinear = sg_fourier_semilinear,
                                  .state_size = sizeof(fourier_state)};

sg_fourier *sg_fourier_of(sg_grid *grid)
{
    return grid->kind == &kind ? (sg_fourier *)grid : NULL;
}

static sg_status create(const sg_grid_request *request, sg_grid **made, sg_failure *error)
{
    (void)error;
    sg_pool *pool = request->forest->pool;
    const sg_cluster *cluster = request->cluster;
    sg_fourier *s = SG_TAKE(pool, 1, sg_fourier);
    if (sg_cluster_agree(cluster, !s) || !s)
        return SG_NO_MEMORY;
    *s = (sg_fourier){sg_grid_for(request, &kind), s, .normalisation = 1};
    sg_grid *grid = *made = &s->grid;
    for (int d = 0; d < grid->dims; d++) {
        grid->shape[d] = request->resolution[d];
        /* The last mode of an even band is only a cosine, and goes too. */
        s->kept[d] = request->kept[d] ? (request->kept[d] - 1) | 1 : grid->shape[d];
        s->is_dealiased |= request->kept[d] > 0;
    }
    s->normalisation = 1 / (double)(grid->shape[0] * grid->shape[1] * grid->shape[2]);
    bool real = grid->width == 1;
    int wanted = SG_FORWARD | SG_BACKWARD | (request->measure ? SG_MEASURED : 0);
    sg_transform *t = s->transform =
        cluster
            ? cluster->transform(cluster->ctx, pool, grid->dims, grid->shape, real, grid->threads)
            : sg_transform_create(pool, grid->dims, grid->shape, real, wanted, grid->threads);
    if (!t)
        return SG_NO_MEMORY;
    grid->first = t->first;
    grid->points = t->points;
    grid->stride = (2 * t->capacity + 8) / 8 * 8;
    grid->doubles = grid->stride * (size_t)grid->fields;
    sg_grid_space_evenly(pool, grid);
    s->modes = t->count[0] * t->count[1] * t->count[2];
    for (int index = 0; index < 3; index++) {
        s->mode[index] = SG_TAKE(pool, t->count[index], double);
        for (size_t i = 0; s->mode[index] && t->axis[index] >= 0 && i < t->count[index]; i++)
            s->mode[index][i] = sg_mode_at(t->offset[index] + i, grid->shape[t->axis[index]]);
    }
    s->spare = SG_TAKE(pool, grid->doubles, double);
    s->spectrum = SG_TAKE(pool, grid->shape[0] + grid->shape[1] + grid->shape[2], double);
    return sg_grid_agree(grid, pool->failed) ? SG_NO_MEMORY : SG_OK;
}

static sg_status applies(const sg_pde *pde, sg_failure *error)
{
    (void)error;
    return pde->dims > 0 && sg_pde_is_periodic(pde) && !sg_has_unknowns(pde) ? SG_OK : SG_UNSUITED;
}

const sg_space_kind sg_fourier_space = {"Fourier series",
                                        applies,
                                        sg_periodic_first_resolution,
                                        sg_periodic_round_resolution,
                                        .create = create,
                                        .has = SG_HAS_POINT_VALUES | SG_HAS_DERIVATIVES |
                                               SG_HAS_SEMILINEAR | SG_HAS_ALL_MODES};
