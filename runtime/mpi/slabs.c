/* Fourier transforms across ranks, in FFTW's slabs. Each rank transforms its slab of x along the
 * other axes, an exchange turns those into slabs of y, and each transforms along x. The modes stay
 * there, so a transform exchanges the field once. In 2D that is FFTW's MPI transpose, which makes
 * each line contiguous; past its size limit, MPI's datatypes do the same. In 3D nothing needs
 * reordering, so the blocks go straight to their place. */
#include "core/sweep.h"
#include "mpi/ranks.h"
#include "spaces/block_transform.h"

#include <fftw3-mpi.h>
#include <string.h>

/* Along x, and the exchange. */
typedef struct {
    sg_blocks lines;
    fftw_plan exchange;
} plans;

/* For MPI_Alltoallw: each rank's block of an array, as one item of a type that holds its offset. */
typedef struct {
    int *counts, *zeros;
    MPI_Datatype *types;
} blocks;

typedef struct {
    sg_transform base;
    MPI_Comm communicator;
    const sg_transform *plane; /* along the other axes, at one value of x */
    size_t planes, doubles;    /* the second, in the points of one */
    double *aligned;           /* room for them with a gap after each, if that is odd; or NULL */
    int threads;
    plans to_modes, to_points;
    double complex *slab; /* modes along the other axes, at this rank's values of x */
    blocks of_slab, of_modes;
} slab_transform;

static void exchange(const slab_transform *t, fftw_plan plan, double complex *from,
                     const blocks *sent, double complex *to, const blocks *received)
{
    if (plan)
        fftw_mpi_execute_r2r(plan, (double *)from, (double *)to);
    else
        MPI_Alltoallw(from, sent->counts, sent->zeros, sent->types, to, received->counts,
                      received->zeros, received->types, t->communicator);
}

typedef struct {
    const slab_transform *t;
    double *points;
    bool is_backward;
} pass;

static sg_tally transform_planes(const void *args, size_t first, size_t end)
{
    const pass *p = args;
    const slab_transform *t = p->t;
    for (size_t i = first; i < end; i++) {
        double *points = p->points + i * t->doubles;
        double *own = t->aligned ? t->aligned + i * (t->doubles + 1) : points;
        if (t->aligned && !p->is_backward)
            memcpy(own, points, t->doubles * sizeof *own);
        if (p->is_backward)
            t->plane->backward(t->plane, t->slab + i * t->plane->capacity, own);
        else
            t->plane->forward(t->plane, own, t->slab + i * t->plane->capacity);
        if (t->aligned && p->is_backward)
            memcpy(points, own, t->doubles * sizeof *own);
    }
    return (sg_tally){0};
}

/* A rank with no share still takes part in the exchange. */
static void forward(const sg_transform *self, double *points, double complex *modes)
{
    const slab_transform *t = (const slab_transform *)self;
    sg_sweep(t->threads, t->planes, t->doubles, transform_planes, &(pass){t, points, false});
    exchange(t, t->to_modes.exchange, t->slab, &t->of_slab, modes, &t->of_modes);
    sg_transform_blocks(&t->to_modes.lines, t->threads, modes);
}

static void backward(const sg_transform *self, double complex *modes, double *points)
{
    const slab_transform *t = (const slab_transform *)self;
    sg_transform_blocks(&t->to_points.lines, t->threads, modes);
    exchange(t, t->to_points.exchange, modes, &t->of_modes, t->slab, &t->of_slab);
    sg_sweep(t->threads, t->planes, t->doubles, transform_planes, &(pass){t, points, true});
}

/* The modes along y and z, where in 2D `depth` is 1; and this rank's shares of x and of y. */
typedef struct {
    const sg_ranks *ranks;
    int dims;
    bool transposes; /* by FFTW */
    ptrdiff_t n[3], rows, depth;
    ptrdiff_t x_count, x_first, y_count, y_first;
} layout;

static void make_plans(sg_pool *pool, const slab_transform *t, const layout *l,
                       double complex *other, int sign, plans *made)
{
    ptrdiff_t nx = l->n[0];
    size_t lines = (size_t)(l->y_count * l->depth);
    const sg_line_block along_x = {(size_t)nx, lines, l->dims == 3 ? lines : 1,
                                   .from = l->dims == 3 && lines > 1 ? 1 : (size_t)nx};
    bool to_modes = sign == FFTW_FORWARD;
    made->lines = sg_blocks_create(pool, along_x, sign);
    if (!l->transposes)
        return;
    sg_planner_lock(sg_threads_for(t->threads, t->base.capacity));
    made->exchange = fftw_mpi_plan_many_transpose(
        to_modes ? nx : l->rows, to_modes ? l->rows : nx, 2 * l->depth, FFTW_MPI_DEFAULT_BLOCK,
        FFTW_MPI_DEFAULT_BLOCK, (double *)(to_modes ? t->slab : other),
        (double *)(to_modes ? other : t->slab), t->communicator,
        FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
    sg_planner_unlock();
    sg_pool_adopt_plan(pool, made->exchange);
}

static void free_type(void *type)
{
    MPI_Type_free(type);
}

/* A block of the modes in 2D, which are stored as [y][x], in the order [x][y] of the slab. */
static void make_transposed_block(const int *shape, const int *size, const int *start,
                                  MPI_Datatype *type)
{
    const MPI_Aint bytes = sizeof(double complex), offset = start[0] * bytes;
    MPI_Datatype along_y, block;
    MPI_Type_vector(size[1], 1, shape[0], MPI_C_DOUBLE_COMPLEX, &along_y);
    MPI_Type_create_hvector(size[0], 1, bytes, along_y, &block);
    MPI_Type_create_hindexed_block(1, 1, &offset, block, type);
    MPI_Type_free(&block);
    MPI_Type_free(&along_y);
}

/* Cuts the modes along x, or the slab along y, in blocks of equal length as FFTW does. */
static void cut_blocks(sg_pool *pool, const layout *l, bool of_modes, blocks *b)
{
    const int shape[3] = {(int)(of_modes ? l->n[0] : l->x_count),
                          (int)(of_modes ? l->y_count : l->rows), (int)l->depth};
    int axis = of_modes ? 0 : 1, ranks = l->ranks->cluster.size;
    int each = (shape[axis] + ranks - 1) / ranks;
    b->counts = SG_TAKE(pool, ranks, int);
    b->zeros = SG_TAKE(pool, ranks, int);
    b->types = SG_TAKE(pool, ranks, MPI_Datatype);
    for (int r = 0; !pool->failed && r < ranks; r++) {
        int size[3] = {shape[0], shape[1], shape[2]}, start[3] = {0};
        start[axis] = r * each;
        size[axis] = shape[axis] - start[axis] < each ? shape[axis] - start[axis] : each;
        b->types[r] = MPI_C_DOUBLE_COMPLEX;
        b->counts[r] = size[0] > 0 && size[1] > 0;
        if (b->counts[r] == 0)
            continue;
        if (of_modes && l->dims == 2)
            make_transposed_block(shape, size, start, &b->types[r]);
        else
            MPI_Type_create_subarray(3, shape, size, start, MPI_ORDER_C, MPI_C_DOUBLE_COMPLEX,
                                     &b->types[r]);
        MPI_Type_commit(&b->types[r]);
        sg_pool_adopt(pool, &b->types[r], free_type);
    }
}

static sg_transform describe(layout *l, const sg_ranks *ranks, int dims, const size_t *shape,
                             bool real)
{
    *l = (layout){.ranks = ranks, .dims = dims, .n = {(ptrdiff_t)shape[0], (ptrdiff_t)shape[1], 1}};
    if (dims == 3)
        l->n[2] = (ptrdiff_t)shape[2];
    l->rows = real && dims == 2 ? l->n[1] / 2 + 1 : l->n[1];
    l->depth = real && dims == 3 ? l->n[2] / 2 + 1 : l->n[2];
    ptrdiff_t capacity = fftw_mpi_local_size_many_transposed(
        2, (ptrdiff_t[]){l->n[0], l->rows}, l->depth, FFTW_MPI_DEFAULT_BLOCK,
        FFTW_MPI_DEFAULT_BLOCK, ranks->communicator, &l->x_count, &l->x_first, &l->y_count,
        &l->y_first);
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
    const sg_ranks *ranks = ctx;
    layout l;
    sg_transform base = describe(&l, ranks, dims, shape, real);
    bool too_large = 2 * base.capacity > ranks->largest_transpose;
    l.transposes = dims == 2 && !sg_cluster_agree(&ranks->cluster, too_large);
    sg_pool scratch = {0};
    slab_transform *t = SG_TAKE(pool, 1, slab_transform);
    double complex *slab = SG_TAKE(pool, base.capacity, double complex);
    double complex *other = SG_TAKE(&scratch, base.capacity, double complex);
    bool ok = !sg_cluster_agree(&ranks->cluster, pool->failed || scratch.failed) && t;
    if (ok) {
        size_t planes = (size_t)l.x_count, doubles = (size_t)(l.n[1] * l.n[2]) * (2 - real);
        *t = (slab_transform){
            base,
            ranks->communicator,
            sg_transform_create(pool, dims - 1, shape + 1, real, SG_FORWARD | SG_BACKWARD, 1),
            planes,
            doubles,
            doubles % 2 ? SG_TAKE(pool, planes * (doubles + 1), double) : NULL,
            threads,
            .slab = slab};
        make_plans(pool, t, &l, other, FFTW_FORWARD, &t->to_modes);
        make_plans(pool, t, &l, other, FFTW_BACKWARD, &t->to_points);
        if (!l.transposes) {
            cut_blocks(pool, &l, false, &t->of_slab);
            cut_blocks(pool, &l, true, &t->of_modes);
        }
        ok = !sg_cluster_agree(&ranks->cluster, pool->failed);
    }
    sg_pool_free(&scratch);
    return ok ? &t->base : NULL;
}
