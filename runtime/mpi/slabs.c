/* Fourier transforms across ranks. Each rank transforms its slab of x along the other axes, an
 * exchange turns those into slabs of y, and each transforms along x. The modes stay there, so a
 * transform exchanges the field once. Nothing is reordered, so the blocks go straight to their
 * place. */
#include "core/sweep.h"
#include "mpi/ranks.h"
#include "spaces/block_transform.h"
#include "spaces/grid.h"

#include <string.h>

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
    sg_blocks to_modes, to_points; /* along x */
    double complex *slab;          /* modes along the other axes, at this rank's values of x */
    blocks of_slab, of_modes;
} slab_transform;

static void exchange(const slab_transform *t, double complex *from, const blocks *sent,
                     double complex *to, const blocks *received)
{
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
    exchange(t, t->slab, &t->of_slab, modes, &t->of_modes);
    sg_transform_blocks(&t->to_modes, t->threads, modes);
}

static void backward(const sg_transform *self, double complex *modes, double *points)
{
    const slab_transform *t = (const slab_transform *)self;
    sg_transform_blocks(&t->to_points, t->threads, modes);
    exchange(t, modes, &t->of_modes, t->slab, &t->of_slab);
    sg_sweep(t->threads, t->planes, t->doubles, transform_planes, &(pass){t, points, true});
}

static void free_type(void *type)
{
    MPI_Type_free(type);
}

/* Cuts an array of modes into the ranks' shares along its first or its second index. */
static blocks cut_blocks(sg_pool *pool, const sg_cluster *cluster, size_t planes, size_t rows,
                         size_t depth, int index)
{
    const int shape[3] = {(int)planes, (int)rows, (int)depth}, ranks = cluster->size;
    int each = (shape[index] + ranks - 1) / ranks;
    blocks b = {SG_TAKE(pool, ranks, int), SG_TAKE(pool, ranks, int),
                SG_TAKE(pool, ranks, MPI_Datatype)};
    for (int r = 0; !pool->failed && r < ranks; r++) {
        int size[3] = {shape[0], shape[1], shape[2]}, start[3] = {0};
        start[index] = r * each;
        size[index] = shape[index] - start[index] < each ? shape[index] - start[index] : each;
        b.types[r] = MPI_C_DOUBLE_COMPLEX;
        b.counts[r] = size[0] > 0 && size[1] > 0;
        if (b.counts[r] == 0)
            continue;
        MPI_Type_create_subarray(3, shape, size, start, MPI_ORDER_C, MPI_C_DOUBLE_COMPLEX,
                                 &b.types[r]);
        MPI_Type_commit(&b.types[r]);
        sg_pool_adopt(pool, &b.types[r], free_type);
    }
    return b;
}

sg_transform *sg_slab_transform(void *ctx, sg_pool *pool, int dims, const size_t *shape, bool real,
                                int threads)
{
    const sg_ranks *ranks = ctx;
    const sg_cluster *cluster = &ranks->cluster;
    const size_t last = real ? shape[dims - 1] / 2 + 1 : shape[dims - 1];
    const size_t rows = dims == 3 ? shape[1] : last, depth = dims == 3 ? last : 1; /* of modes */
    const sg_lattice x = sg_lattice_of(1, shape, cluster), y = sg_lattice_of(1, &rows, cluster);
    const size_t plane = shape[1] * (dims == 3 ? shape[2] : 1), doubles = plane * (2 - real);
    const size_t lines = y.points * depth, in_slab = x.points * rows * depth;
    sg_transform base = {x.first * plane,
                         x.points * plane,
                         {-1, -1, -1},
                         .count = {1, 1, 1},
                         .capacity = 1 + (in_slab > shape[0] * lines ? in_slab : shape[0] * lines),
                         .forward = forward,
                         .backward = backward};
    for (int d = 0, index = 3 - dims; d < dims; d++, index++) {
        base.axis[index] = d, base.offset[index] = d == 1 ? y.first : 0;
        base.count[index] = d == 0 ? shape[0] : d == 1 ? y.points : depth;
    }
    const sg_line_block along_x = {shape[0], lines, lines, .from = 1};
    slab_transform t = {
        base,
        ranks->communicator,
        sg_transform_create(pool, dims - 1, shape + 1, real, SG_FORWARD | SG_BACKWARD, 1),
        x.points,
        doubles,
        doubles % 2 ? SG_TAKE(pool, x.points * (doubles + 1), double) : NULL,
        threads,
        sg_blocks_create(pool, along_x, -1),
        sg_blocks_create(pool, along_x, 1),
        SG_TAKE(pool, in_slab, double complex),
        cut_blocks(pool, cluster, x.points, rows, depth, 1),
        cut_blocks(pool, cluster, shape[0], y.points, depth, 0)};
    sg_transform *made = sg_pool_copy(pool, &t, 1, sizeof t);
    return sg_cluster_agree(cluster, pool->failed) ? NULL : made;
}
