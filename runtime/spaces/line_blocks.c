/* The transform of a short line, a plane or a box, by blocks of lines along each axis in turn. */
#include "spaces/transform.h"

#include "core/sweep.h"
#include "spaces/block_transform.h"

enum { ROW_POINTS = 1024 }; /* in a block of rows, which then fits the first cache */

typedef struct {
    sg_transform base;
    sg_blocks axis[2][3]; /* forward and backward, along each index */
    sg_real_line real;    /* zeros if the points are complex */
    size_t row;           /* the complex numbers that a row of points takes */
    int threads;
} blocks;

typedef struct {
    const blocks *t;
    bool is_backward;
    double complex *points, *modes;
} pass;

static const sg_block_transform *block_at(const sg_blocks *axis, size_t block)
{
    return block + 1 == axis->blocks && axis->last.first ? &axis->last : &axis->whole;
}

static sg_tally along_rows(const void *args, size_t first, size_t end)
{
    const pass *p = args;
    const blocks *t = p->t;
    const sg_blocks *axis = &t->axis[p->is_backward][2];
    for (size_t i = first; i < end; i++) {
        const sg_block_transform *block = block_at(axis, i);
        size_t row = i * axis->whole.block.lines, real_rows = t->real.half ? block->block.lines : 0;
        double complex *points = p->points + row * t->row;
        double complex *modes = p->modes + row * t->base.count[2];
        for (size_t k = 0; p->is_backward && k < real_rows; k++)
            sg_pack_real_modes(&t->real, modes + k * t->base.count[2]);
        sg_transform_block(block, p->is_backward ? modes : points, p->is_backward ? points : modes);
        for (size_t k = 0; !p->is_backward && k < real_rows; k++)
            sg_unpack_real_modes(&t->real, modes + k * t->base.count[2]);
    }
    return (sg_tally){0};
}

typedef struct {
    const sg_blocks *axis;
    double complex *values;
} in_place;

static sg_tally transform_in_place(const void *args, size_t first, size_t end)
{
    const in_place *p = args;
    const sg_line_block *whole = &p->axis->whole.block;
    for (size_t i = first; i < end; i++) {
        double complex *values = p->values + i * whole->lines * whole->from;
        if (!p->axis->is_wanted || p->axis->is_wanted[i])
            sg_transform_block(block_at(p->axis, i), values, values);
    }
    return (sg_tally){0};
}

static void sweep_blocks(const sg_blocks *axis, int threads, sg_loop *loop, const void *args)
{
    sg_sweep(threads, axis->blocks, 2 * axis->whole.block.lines * axis->whole.block.n, loop, args);
}

void sg_transform_blocks(const sg_blocks *axis, int threads, double complex *values)
{
    sweep_blocks(axis, threads, transform_in_place, &(in_place){axis, values});
}

static void sweep_axis(const pass *p, int index, int threads)
{
    const sg_blocks *axis = &p->t->axis[p->is_backward][index];
    if (index == 2)
        sweep_blocks(axis, threads, along_rows, p);
    else
        sg_transform_blocks(axis, threads, p->modes);
}

/* Both axes of a plane, while it is in cache. */
static sg_tally through_planes(const void *args, size_t first, size_t end)
{
    const pass *all = args;
    const size_t *count = all->t->base.count;
    int threads = count[0] == 1 ? all->t->threads : 1;
    for (size_t i = first; i < end; i++) {
        pass p = *all;
        p.points += i * count[1] * p.t->row, p.modes += i * count[1] * count[2];
        sweep_axis(&p, p.is_backward ? 1 : 2, threads);
        sweep_axis(&p, p.is_backward ? 2 : 1, threads);
    }
    return (sg_tally){0};
}

static void transform(const pass *p)
{
    const sg_transform *t = &p->t->base;
    if (p->is_backward)
        sweep_axis(p, 0, p->t->threads);
    sg_sweep(p->t->threads, t->count[0], t->points / t->count[0], through_planes, p);
    if (!p->is_backward)
        sweep_axis(p, 0, p->t->threads);
}

static void forward(const sg_transform *self, double *points, double complex *modes)
{
    transform(&(pass){(const blocks *)self, false, (double complex *)points, modes});
}

static void backward(const sg_transform *self, double complex *modes, double *points)
{
    transform(&(pass){(const blocks *)self, true, (double complex *)points, modes});
}

/* The lines along the second index lie side by side along the third; those along the first, along
 * both. */
static const sg_transform *prune(const sg_transform *self, sg_pool *pool, const bool *second,
                                 const bool *third)
{
    blocks t = *(const blocks *)self;
    const size_t row = self->count[2];
    for (int index = 0; index < 2; index++) {
        const sg_blocks *axis = &t.axis[0][index];
        bool *is_wanted = SG_TAKE(pool, axis->blocks, bool);
        for (size_t i = 0; is_wanted && i < axis->blocks; i++) {
            size_t first = i * axis->whole.block.lines;
            for (size_t line = first; line < first + block_at(axis, i)->block.lines; line++)
                is_wanted[i] |= third[line % row] && (index == 1 || second[line / row]);
        }
        t.axis[0][index].is_wanted = t.axis[1][index].is_wanted = is_wanted;
    }
    return sg_pool_copy(pool, &t, 1, sizeof t);
}

/* A few lines that are left over join the last block. */
sg_blocks sg_blocks_create(sg_pool *pool, sg_line_block block, int sign)
{
    size_t lines = block.lines;
    if (lines == 0)
        return (sg_blocks){0};
    size_t room = (block.step == 1 ? ROW_POINTS : SG_LARGEST_BLOCK) / block.n;
    size_t most = room < 2 ? 1 : room < SG_USUAL_LINES ? room & ~(size_t)1 : SG_USUAL_LINES;
    block.lines = most > 0 && most < lines ? most : lines;
    sg_blocks axis = {sg_block_transform_create(pool, block, sign), .blocks = lines / block.lines};
    size_t rest = lines % block.lines;
    bool joins = (block.lines + rest) * block.n <= SG_LARGEST_BLOCK;
    if (rest) {
        axis.blocks += !joins;
        block.lines = rest + (joins ? block.lines : 0);
        axis.last = sg_block_transform_create(pool, block, sign);
    }
    return axis;
}

sg_transform *sg_line_blocks_create(sg_pool *pool, const sg_transform *layout, bool real,
                                    int directions, int threads)
{
    const size_t *count = layout->count;
    blocks t = {*layout, .row = count[2] - real, .threads = threads};
    t.base.forward = forward, t.base.backward = backward, t.base.prune = prune;
    if (real)
        t.real = sg_real_line_create(pool, 2 * t.row);
    for (int way = 0; way < 2; way++) {
        if (!(directions & (way ? SG_BACKWARD : SG_FORWARD)))
            continue;
        sg_line_block rows = {t.row, count[1], 1, way ? count[2] : t.row, way ? t.row : count[2]};
        t.axis[way][2] = sg_blocks_create(pool, rows, way ? 1 : -1);
        for (size_t index = 2, step = count[2]; index-- > 0; step *= count[index])
            if (count[index] > 1)
                t.axis[way][index] = sg_blocks_create(
                    pool, (sg_line_block){count[index], step, step, .from = 1}, way ? 1 : -1);
    }
    return pool->failed ? NULL : sg_pool_copy(pool, &t, 1, sizeof t);
}
