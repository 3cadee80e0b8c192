/* Filters a plane or a box by blocks of lines. A box takes y and z while each plane is in cache. */
#include "spaces/fourier/axes.h"

#include "core/sweep.h"
#include "spaces/block_transform.h"
#include "spaces/fourier/columns.h"

/* A longer line is slow, since a block could hold too few of them. */
enum { LONGEST_LINE = SG_LARGEST_BLOCK / (SG_USUAL_LINES / 2) };

/* Long rows compete for the same lines of the cache, so a block has fewer. */
enum { LONG_ROW = 128, LONG_ROWS_IN_BLOCK = 4 };

/* The lines of a plane, or all those along x: whole blocks, and a last one that has the rest. */
typedef struct {
    sg_block_filter whole, last;
    size_t blocks;
} axis_filter;

struct sg_axis_filters {
    const sg_grid *grid;
    axis_filter axis[SG_MAX_DIMS];
    sg_columns columns;
};

typedef struct {
    const axis_filter *axis;
    const double complex *const *factor;
    double complex *values;
} pass;

static sg_tally filter_blocks(const void *args, size_t from, size_t to)
{
    const pass *p = args;
    const axis_filter *a = p->axis;
    for (size_t i = from; i < to; i++)
        sg_filter_block(i + 1 == a->blocks && a->last.block.lines ? &a->last : &a->whole,
                        *p->factor, p->values + i * a->whole.block.lines * a->whole.block.from);
    return (sg_tally){0};
}

static void filter_axis(int threads, pass p)
{
    const sg_line_block *block = &p.axis->whole.block;
    sg_sweep(threads, p.axis->blocks, block->n * block->lines, filter_blocks, &p);
}

static sg_tally filter_planes(const void *args, size_t from, size_t to)
{
    const pass *p = args;
    size_t points = p->axis[0].whole.block.n * p->axis[1].whole.block.n;
    for (size_t i = from; i < to; i++)
        for (int d = 1; d >= 0; d--)
            filter_axis(1, (pass){p->axis + d, p->factor + d, p->values + i * points});
    return (sg_tally){0};
}

void sg_multiply_along_axes(const sg_axis_filters *self, const double complex *const *factor,
                            double *values)
{
    const sg_grid *grid = self->grid;
    const sg_columns *x = &self->columns;
    const pass along_y = {self->axis + 1, factor + 1, (double complex *)values};
    size_t plane = grid->shape[1] * grid->shape[2];
    if (grid->dims == 3)
        sg_sweep(grid->threads, grid->points / plane, plane, filter_planes, &along_y);
    else
        filter_axis(grid->threads, along_y);
    if (x->values)
        sg_gather_columns(x, values);
    filter_axis(grid->threads,
                (pass){self->axis, factor, (double complex *)(x->values ? x->values : values)});
    if (x->values)
        sg_scatter_columns(x, values);
}

static axis_filter axis_filter_for(sg_pool *pool, sg_line_block all)
{
    sg_line_block block = all;
    block.lines = SG_USUAL_LINES / (all.n * SG_USUAL_LINES > SG_LARGEST_BLOCK ? 2 : 1);
    if (all.step == 1 && all.n > LONG_ROW)
        block.lines = LONG_ROWS_IN_BLOCK;
    axis_filter made = {sg_block_filter_create(pool, block),
                        .blocks = (all.lines + block.lines - 1) / block.lines};
    block.lines = all.lines % block.lines;
    if (block.lines)
        made.last = sg_block_filter_create(pool, block);
    return made;
}

sg_axis_filters *sg_axis_filters_create(const sg_grid *grid)
{
    sg_pool *pool = grid->forest->pool;
    bool suits = grid->dims > 1 && grid->width == 2 && !sg_pool_is_capped(pool);
    for (int d = 0; d < grid->dims; d++)
        suits &= grid->shape[d] > 1 && grid->shape[d] <= LONGEST_LINE;
    if (!suits)
        return NULL;
    sg_axis_filters self = {grid, .columns = sg_columns_create(grid)};
    for (int d = 0; d < grid->dims; d++) {
        size_t n = grid->shape[d], rows = grid->dims == 3 ? grid->shape[1] : grid->points / n;
        size_t step =
            d == 0 && grid->cluster ? self.columns.columns / 2 : sg_points_between(grid, d);
        self.axis[d] =
            axis_filter_for(pool, d + 1 == grid->dims ? (sg_line_block){n, rows, 1, .from = n}
                                                      : (sg_line_block){n, step, step, .from = 1});
    }
    return pool->failed ? NULL : sg_pool_copy(pool, &self, 1, sizeof self);
}
