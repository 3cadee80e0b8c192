/* Linear maps along one axis of an array of real numbers, which processes may share. */
#include "spaces/walls/lines.h"

#include "core/lapack.h"
#include "core/sweep.h"

#include <string.h>

/* Lines in one call of BLAS. It is fixed, so that the number of threads changes no result. */
enum { BATCH = 96 };

typedef struct sg_tile {
    size_t top, bottom, left, right;
} tile;

static size_t lesser(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t greater(size_t a, size_t b)
{
    return a > b ? a : b;
}

SG_VECTOR static void add_tile_times_line(const sg_matrix *m, tile t, const double *restrict in,
                                          double *restrict out)
{
    size_t n = m->map.rows, j = t.left;
    for (; j + 4 <= t.right; j += 4) {
        const double *restrict a = m->at + n * j;
#pragma omp simd
        for (size_t i = t.top; i < t.bottom; i++)
            out[i] += a[i] * in[j] + a[n + i] * in[j + 1] + a[2 * n + i] * in[j + 2] +
                      a[3 * n + i] * in[j + 3];
    }
    for (; j < t.right; j++)
#pragma omp simd
        for (size_t i = t.top; i < t.bottom; i++)
            out[i] += m->at[n * j + i] * in[j];
}

/* `count` lines, which follow one another if `inner` is 1, and otherwise lie side by side. */
static void multiply_batch(const sg_matrix *m, size_t count, size_t inner, const double *in,
                           double *out)
{
    size_t rows = m->map.rows, columns = m->map.columns;
    for (size_t i = 0; i < (inner == 1 ? 1 : rows); i++)
        memset(out + i * inner, 0, count * (inner == 1 ? rows : 1) * sizeof *out);
    for (const tile *t = m->tile; t < m->tile + m->tiles; t++) {
        sg_operand part = {m->at + t->top + rows * t->left, rows, inner > 1};
        size_t height = t->bottom - t->top, width = t->right - t->left;
        if (inner == 1 && count == 1)
            add_tile_times_line(m, *t, in, out);
        else if (inner == 1)
            sg_dgemm(height, count, width, part, (sg_operand){in + t->left, columns, false}, 1,
                     out + t->top, rows);
        else
            sg_dgemm(count, height, width, (sg_operand){in + t->left * inner, inner, false}, part,
                     1, out + t->top * inner, inner);
    }
}

typedef struct {
    const sg_matrix *matrix;
    sg_lines lines;
    size_t run, batches; /* lines that can go in one call; batches in each such run */
    const double *in;
    double *out;
} product;

static sg_tally multiply_batches(const void *args, size_t from, size_t to)
{
    const product *p = args;
    size_t inner = p->lines.inner, size = (p->run + p->batches - 1) / p->batches;
    for (size_t job = from; job < to; job++) {
        size_t first = lesser(job % p->batches * size, p->run);
        size_t outer = inner == 1 ? first : job / p->batches, offset = inner == 1 ? 0 : first;
        multiply_batch(p->matrix, lesser(size, p->run - first), inner,
                       p->in + outer * p->matrix->map.columns * inner + offset,
                       p->out + outer * p->matrix->map.rows * inner + offset);
    }
    return (sg_tally){0};
}

static void multiply(const sg_line_map *self, sg_lines lines, const double *in, double *out)
{
    const sg_matrix *m = (const sg_matrix *)self;
    if (lines.outer * lines.inner <= 1) {
        if (lines.outer * lines.inner == 1)
            multiply_batch(m, 1, 1, in, out);
        return;
    }
    size_t run = lines.inner == 1 ? lines.outer : lines.inner;
    product p = {m, lines, run, (run + BATCH - 1) / BATCH, in, out};
    size_t jobs = p.batches * (lines.inner == 1 ? 1 : lines.outer);
    sg_sweep(lines.threads, jobs, run / p.batches * self->rows * (1 + self->columns / 32),
             multiply_batches, &p);
}

sg_matrix *sg_matrix_create(sg_pool *pool, size_t rows, size_t columns)
{
    sg_matrix *m = SG_TAKE(pool, 1, sg_matrix);
    double *at = SG_TAKE(pool, rows * columns, double);
    tile *tiles = SG_TAKE(pool, columns, tile);
    if (pool->failed)
        return NULL;
    *m = (sg_matrix){{rows, columns, multiply}, at, tiles, 0};
    return m;
}

const sg_line_map *sg_matrix_finish(sg_matrix *m)
{
    m->tiles = 0;
    for (size_t j = 0, shortest = 0; j < m->map.columns; j++) {
        const double *column = m->at + m->map.rows * j;
        tile own = {0, m->map.rows, j, j + 1};
        while (own.bottom > 0 && column[own.bottom - 1] == 0)
            own.bottom--;
        while (own.top < own.bottom && column[own.top] == 0)
            own.top++;
        if (own.bottom == 0)
            continue;
        tile *last = &m->tile[m->tiles ? m->tiles - 1 : 0];
        tile joined = {lesser(last->top, own.top), greater(last->bottom, own.bottom), last->left,
                       j + 1};
        shortest = lesser(shortest, own.bottom - own.top);
        if (m->tiles && last->right == j &&
            joined.bottom - joined.top <= shortest + shortest / 4 + 16) {
            *last = joined;
        } else {
            m->tile[m->tiles++] = own;
            shortest = own.bottom - own.top;
        }
    }
    return &m->map;
}

static size_t block_of(const sg_cluster *cluster, size_t count)
{
    return cluster ? (count + (size_t)cluster->size - 1) / (size_t)cluster->size : count;
}

size_t sg_slab_of(const sg_cluster *cluster, size_t count, size_t *first)
{
    size_t block = block_of(cluster, count);
    *first = cluster ? lesser(count, block * (size_t)cluster->rank) : 0;
    return lesser(block, count - *first);
}

static size_t points_after(const sg_box *box, const size_t *shape, int axis)
{
    size_t points = 1;
    for (int d = axis + 1; d < box->dims; d++)
        points *= shape[d];
    return points;
}

size_t sg_box_points(const sg_box *box)
{
    size_t first;
    return sg_slab_of(box->cluster, box->shape[0], &first) * points_after(box, box->shape, 0);
}

size_t sg_box_reserve(sg_box *box, sg_pool *pool, const size_t *largest)
{
    size_t doubles = block_of(box->cluster, largest[0]) *
                     block_of(box->cluster, points_after(box, largest, 0)) *
                     (box->cluster ? (size_t)box->cluster->size : 1);
    for (int i = 0; i < (box->cluster ? 3 : 1); i++)
        box->spare[i] = SG_TAKE(pool, doubles, double);
    return doubles;
}

/* Each process takes whole lines along x for a share of the plane, and then hands them back. */
static void map_across_slabs(const sg_box *box, const sg_line_map *map, const double *in,
                             double *out)
{
    const sg_cluster *cluster = box->cluster;
    size_t plane = points_after(box, box->shape, 0), share = block_of(cluster, plane), first;
    size_t block = block_of(cluster, map->columns), own = sg_slab_of(cluster, map->columns, &first);
    double *packed = box->spare[1], *lines = box->spare[2];
    memset(packed, 0, (size_t)cluster->size * block * share * sizeof *packed);
    for (size_t r = 0; r * share < plane; r++)
        for (size_t i = 0; i < own; i++)
            memcpy(packed + (r * block + i) * share, in + i * plane + r * share,
                   lesser(share, plane - r * share) * sizeof *in);
    cluster->exchange(cluster->ctx, packed, lines, block * share);
    map->apply(map, (sg_lines){1, share, box->threads}, lines, packed);
    block = block_of(cluster, map->rows), own = sg_slab_of(cluster, map->rows, &first);
    cluster->exchange(cluster->ctx, packed, lines, block * share);
    for (size_t r = 0; r * share < plane; r++)
        for (size_t i = 0; i < own; i++)
            memcpy(out + i * plane + r * share, lines + (r * block + i) * share,
                   lesser(share, plane - r * share) * sizeof *out);
}

void sg_map_along(const sg_box *box, int axis, const sg_line_map *map, const double *in,
                  double *out)
{
    if (axis == 0 && box->cluster) {
        map_across_slabs(box, map, in, out);
        return;
    }
    size_t first, outer = axis ? sg_slab_of(box->cluster, box->shape[0], &first) : 1;
    outer *= axis == 2 ? box->shape[1] : 1;
    map->apply(map, (sg_lines){outer, points_after(box, box->shape, axis), box->threads}, in, out);
}

void sg_map_each(const sg_box *box, const sg_line_map *const *map, const double *in, double *out)
{
    sg_box now = *box;
    int left = 0;
    for (int d = 0; d < box->dims; d++)
        left += map[d] != NULL;
    if (left == 0)
        memcpy(out, in, sg_box_points(box) * sizeof *out);
    for (int d = 0; d < box->dims; d++) {
        if (!map[d])
            continue;
        double *next = --left % 2 ? box->spare[0] : out;
        sg_map_along(&now, d, map[d], in, next);
        now.shape[d] = map[d]->rows;
        in = next;
    }
}
