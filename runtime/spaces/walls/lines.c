/* Linear maps along one axis of an array of real numbers, which processes may share. */
#include "spaces/walls/lines.h"

#include "core/lapack.h"
#include "core/sweep.h"

#include <stdlib.h>
#include <string.h>

/* Lines in one call of BLAS. It is fixed, so that the number of threads changes no result. */
enum { BATCH = 96 };

typedef struct sg_tile {
    size_t top, bottom, left, right;
} tile;

/* Entry i of a line becomes entry `first` of another, plus `sign` times its entry `second`. */
typedef struct {
    size_t first, second;
    double sign;
} pairing;

/* A matrix as the product of a pairing, an even and an odd block of half the size, and a pairing.
 */
typedef struct sg_fold {
    const pairing *before, *after;
    const sg_matrix *blocks;
} fold;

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

/* From one entry of a line to its next, and from one line to the next. One of the two is 1. */
typedef struct {
    size_t entry, line;
} spacing;

SG_VECTOR static void pair_up(const pairing *p, size_t length, size_t count,
                              const double *restrict in, spacing from, double *restrict out,
                              spacing to)
{
    for (size_t k = 0; from.line > 1 && k < count; k++, in += from.line, out += to.line)
        for (size_t i = 0; i < length; i++)
            out[i] = in[p[i].first] + p[i].sign * in[p[i].second];
    for (size_t i = 0; from.line == 1 && i < length; i++)
#pragma omp simd
        for (size_t k = 0; k < count; k++)
            out[i * to.entry + k] =
                in[p[i].first * from.entry + k] + p[i].sign * in[p[i].second * from.entry + k];
}

static void multiply_folded(const sg_matrix *m, size_t count, size_t inner, const double *in,
                            double *out)
{
    const sg_line_map *blocks = m->fold && count > 1 ? &m->fold->blocks->map : NULL;
    double *paired = blocks ? malloc((blocks->columns + blocks->rows) * count * sizeof *in) : NULL;
    if (!paired) {
        multiply_batch(m, count, inner, in, out);
        return;
    }
    double *image = paired + blocks->columns * count;
    const spacing side_by_side = {count, 1},
                  whole = inner > 1 ? (spacing){inner, 1} : (spacing){1, m->map.rows};
    pair_up(m->fold->before, blocks->columns, count, in, whole, paired,
            inner > 1 ? side_by_side : (spacing){1, blocks->columns});
    multiply_batch(m->fold->blocks, count, inner > 1 ? count : 1, paired, image);
    pair_up(m->fold->after, m->map.rows, count, image,
            inner > 1 ? side_by_side : (spacing){1, blocks->rows}, out, whole);
    free(paired);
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
        multiply_folded(p->matrix, lesser(size, p->run - first), inner,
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
    *m = (sg_matrix){{rows, columns, multiply}, at, tiles, 0, NULL};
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

/* Entry i of the even or the odd part of a column or a row. */
static double part_of(const sg_matrix *m, bool by_rows, size_t j, int odd, size_t i)
{
    size_t n = m->map.rows, step = by_rows ? n : 1;
    const double *line = m->at + j * (by_rows ? 1 : n);
    return (line[i * step] + (odd ? -1 : 1) * line[(n - 1 - i) * step]) / 2;
}

/* Gives each even part a place, and then each odd one, unless it is rounding. */
static size_t list_parts(const sg_matrix *m, bool by_rows, pairing *source, pairing *places,
                         size_t *evens)
{
    size_t n = m->map.rows, count = 0;
    for (int odd = 0; odd < 2; odd++) {
        *evens = count;
        for (size_t j = 0; j < n; j++) {
            double own = 0, other = 0;
            for (size_t i = 0; 2 * i < n; i++)
                own += fabs(part_of(m, by_rows, j, odd, i)),
                    other += fabs(part_of(m, by_rows, j, !odd, i));
            if (own < 1e-14 * other)
                continue;
            bool is_second = odd && other >= 1e-14 * own;
            places[j] = (pairing){is_second ? places[j].first : count, count, is_second};
            source[count++] = (pairing){j, j, 0};
        }
    }
    return count;
}

void sg_matrix_fold(sg_matrix *m, sg_pool *pool, bool by_rows)
{
    size_t n = m->map.rows, half = (n + 1) / 2, evens;
    pairing *source = SG_TAKE(pool, 4 * n + 1, pairing);
    if (!source)
        return;
    pairing *places = source + 2 * n, *mirror = places + n;
    size_t parts = list_parts(m, by_rows, source, places, &evens);
    sg_matrix *blocks =
        sg_matrix_create(pool, by_rows ? parts : 2 * half, by_rows ? 2 * half : parts);
    if (!blocks)
        return;
    for (size_t k = 0; k < parts; k++) {
        for (size_t i = 0, at = k < evens ? 0 : half; i < half; i++, at++) {
            double entry = part_of(m, by_rows, source[k].first, k >= evens, i);
            if (by_rows) /* the middle of a line is added to itself */
                blocks->at[k + parts * at] = 2 * i + 1 == n ? entry / 2 : entry;
            else
                blocks->at[at + 2 * half * k] = entry;
        }
    }
    for (size_t i = 0; i < half; i++) {
        mirror[i] = (pairing){i, by_rows ? n - 1 - i : half + i, 1};
        mirror[by_rows ? half + i : n - 1 - i] = (pairing){i, mirror[i].second, -1};
    }
    sg_matrix_finish(blocks);
    const fold made = {by_rows ? mirror : source, by_rows ? places : mirror, blocks};
    m->fold = sg_pool_copy(pool, &made, 1, sizeof made);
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
