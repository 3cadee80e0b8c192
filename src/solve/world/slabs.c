/* Fourier transforms across ranks. Each transforms its slab of x along the other axes, FFTW's MPI
 * transpose turns those into slabs of y, and each transforms along x. The modes stay in those
 * slabs, so a transform exchanges the field once. In 3D the plans work on the very layouts that MPI
 * sends and receives, which spares two copies. In 2D those copies pay, by making each line
 * contiguous. */
#include "solve/world/slabs.h"

#include "core/sweep.h"
#include "solve/world/world.h"

#include <fftw3-mpi.h>

/* Along x, along the other axes, and the exchange between them. */
typedef struct {
    fftw_plan lines, planes, exchange;
} plans;

typedef struct {
    sg_transform base;
    bool real;
    plans to_modes, to_points;
    double complex *slab; /* modes along the other axes, at this rank's values of x */
} slab_transform;

/* A rank with no share has no plans of its own, but takes part in the exchange. */
static void forward(const sg_transform *self, double *points, double complex *modes)
{
    const slab_transform *t = (const slab_transform *)self;
    if (t->to_modes.planes && t->real)
        fftw_execute_dft_r2c(t->to_modes.planes, points, t->slab);
    else if (t->to_modes.planes)
        fftw_execute_dft(t->to_modes.planes, (double complex *)points, t->slab);
    fftw_mpi_execute_r2r(t->to_modes.exchange, (double *)t->slab, (double *)modes);
    if (t->to_modes.lines)
        fftw_execute_dft(t->to_modes.lines, modes, modes);
}

static void backward(const sg_transform *self, double complex *modes, double *points)
{
    const slab_transform *t = (const slab_transform *)self;
    if (t->to_points.lines)
        fftw_execute_dft(t->to_points.lines, modes, modes);
    fftw_mpi_execute_r2r(t->to_points.exchange, (double *)modes, (double *)t->slab);
    if (t->to_points.planes && t->real)
        fftw_execute_dft_c2r(t->to_points.planes, t->slab, points);
    else if (t->to_points.planes)
        fftw_execute_dft(t->to_points.planes, t->slab, (double complex *)points);
}

/* The modes along y and z, where in 2D `depth` is 1; and this rank's shares of x and of y. */
typedef struct {
    int dims;
    ptrdiff_t n[3], rows, depth;
    ptrdiff_t x_count, x_first, y_count, y_first;
} layout;

static fftw_plan plan_planes(const slab_transform *t, const layout *l, double complex *other,
                             int sign)
{
    ptrdiff_t nz = l->dims == 3 ? l->n[2] : 1;
    ptrdiff_t at_points[3] = {l->n[1] * nz, nz, 1}, at_modes[3] = {l->rows, 1, 1};
    if (l->dims == 3)
        at_modes[0] = l->depth, at_modes[1] = l->x_count * l->depth;
    const ptrdiff_t *in = sign == FFTW_FORWARD ? at_points : at_modes;
    const ptrdiff_t *out = sign == FFTW_FORWARD ? at_modes : at_points;
    fftw_iodim64 each = {l->x_count, in[0], out[0]};
    fftw_iodim64 axes[2] = {{l->n[1], in[1], out[1]}, {nz, in[2], out[2]}};
    int rank = l->dims - 1;
    if (!t->real && sign == FFTW_FORWARD)
        return fftw_plan_guru64_dft(rank, axes, 1, &each, other, t->slab, sign, FFTW_ESTIMATE);
    if (!t->real)
        return fftw_plan_guru64_dft(rank, axes, 1, &each, t->slab, other, sign, FFTW_ESTIMATE);
    if (sign == FFTW_FORWARD)
        return fftw_plan_guru64_dft_r2c(rank, axes, 1, &each, (double *)other, t->slab,
                                        FFTW_ESTIMATE);
    return fftw_plan_guru64_dft_c2r(rank, axes, 1, &each, t->slab, (double *)other, FFTW_ESTIMATE);
}

static void make_plans(sg_pool *pool, const slab_transform *t, const layout *l,
                       double complex *other, int sign, int threads, plans *made)
{
    ptrdiff_t nx = l->n[0], depth = l->depth;
    ptrdiff_t lines = l->y_count * depth, along = l->dims == 3 ? lines : 1;
    ptrdiff_t across = l->dims == 3 ? 1 : nx;
    fftw_iodim64 line = {nx, along, along}, each = {lines, across, across};
    unsigned as_sent = l->dims == 3 ? FFTW_MPI_TRANSPOSED_IN | FFTW_MPI_TRANSPOSED_OUT : 0;
    bool to_modes = sign == FFTW_FORWARD;
    sg_planner_lock(sg_threads_for(threads, t->base.capacity));
    if (l->x_count > 0)
        made->planes = plan_planes(t, l, other, sign);
    if (l->y_count > 0)
        made->lines = fftw_plan_guru64_dft(1, &line, 1, &each, other, other, sign, FFTW_ESTIMATE);
    made->exchange = fftw_mpi_plan_many_transpose(
        to_modes ? nx : l->rows, to_modes ? l->rows : nx, 2 * depth, FFTW_MPI_DEFAULT_BLOCK,
        FFTW_MPI_DEFAULT_BLOCK, (double *)(to_modes ? t->slab : other),
        (double *)(to_modes ? other : t->slab), MPI_COMM_WORLD,
        FFTW_ESTIMATE | FFTW_DESTROY_INPUT | as_sent);
    sg_planner_unlock();
    if (l->x_count > 0)
        sg_pool_adopt_plan(pool, made->planes);
    if (l->y_count > 0)
        sg_pool_adopt_plan(pool, made->lines);
    sg_pool_adopt_plan(pool, made->exchange);
}

static sg_transform describe(layout *l, int dims, const size_t *shape, bool real)
{
    *l = (layout){.dims = dims, .n = {(ptrdiff_t)shape[0], (ptrdiff_t)shape[1], 1}};
    if (dims == 3)
        l->n[2] = (ptrdiff_t)shape[2];
    l->rows = real && dims == 2 ? l->n[1] / 2 + 1 : l->n[1];
    l->depth = real && dims == 3 ? l->n[2] / 2 + 1 : l->n[2];
    ptrdiff_t capacity = fftw_mpi_local_size_many_transposed(
        2, (ptrdiff_t[]){l->n[0], l->rows}, l->depth, FFTW_MPI_DEFAULT_BLOCK,
        FFTW_MPI_DEFAULT_BLOCK, MPI_COMM_WORLD, &l->x_count, &l->x_first, &l->y_count, &l->y_first);
    sg_transform t = {.first = (size_t)(l->x_first * l->n[1] * l->n[2]),
                      .points = (size_t)(l->x_count * l->n[1] * l->n[2]),
                      .axis = {-1, -1, 2},
                      .count = {1, 1, (size_t)l->depth},
                      .capacity = (size_t)capacity,
                      .forward = forward,
                      .backward = backward};
    int x = dims == 3 ? 0 : 2; /* the index that runs along x */
    t.axis[x] = 0, t.count[x] = shape[0];
    t.axis[1] = 1, t.count[1] = (size_t)l->y_count, t.offset[1] = (size_t)l->y_first;
    return t;
}

sg_transform *sg_slab_transform(void *ctx, sg_pool *pool, int dims, const size_t *shape, bool real,
                                int threads)
{
    (void)ctx;
    layout l;
    sg_transform base = describe(&l, dims, shape, real);
    sg_pool scratch = {0};
    slab_transform *t = SG_TAKE(pool, 1, slab_transform);
    double complex *slab = SG_TAKE(pool, base.capacity, double complex);
    double complex *other = SG_TAKE(&scratch, base.capacity, double complex);
    bool ok = !sg_cluster_agree(sg_world_cluster(), pool->failed || scratch.failed) && t;
    if (ok) {
        *t = (slab_transform){.base = base, .real = real, .slab = slab};
        make_plans(pool, t, &l, other, FFTW_FORWARD, threads, &t->to_modes);
        make_plans(pool, t, &l, other, FFTW_BACKWARD, threads, &t->to_points);
        ok = !sg_cluster_agree(sg_world_cluster(), pool->failed);
    }
    sg_pool_free(&scratch);
    return ok ? &t->base : NULL;
}
