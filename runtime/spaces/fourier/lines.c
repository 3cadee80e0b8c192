/* A few lines at a time are copied side by side, so that their transforms and their factors fill
 * the processor's vectors and stay in its first cache. Two real lines make one complex one. */
#include "spaces/fourier/lines.h"

#include "core/sweep.h"
#include "core/vector_math.h"
#include "spaces/block_transform.h"
#include "spaces/periodic.h"

#include <omp.h>
#include <string.h>

enum {
    COLUMNS = SG_USUAL_LINES,
    ROW = 2 * COLUMNS
}; /* complex lines in a tile, and the doubles across it */

#ifdef __clang__
#define SHUFFLE __builtin_shufflevector
#else
typedef long long places __attribute__((vector_size(sizeof(sg_vector4))));
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (places){__VA_ARGS__})
#endif

struct sg_line_transform {
    sg_grid *grid;
    int axis;
    size_t n;
    sg_block_transform forward, backward;
    double *room;         /* for each thread: a tile, and three tables of factors */
    double *mine, *sent;  /* across processes: whole lines along x, and their blocks in transit */
    double *coefficients; /* and a plane of each */
    sg_line_term *shared;
};

typedef struct {
    const sg_line_transform *self;
    const sg_line_term *term;
    int count;
    double dt, *values;
    size_t lines, inner;          /* and the points between neighbours on a line */
    const double complex *factor; /* of every line, in place of the terms; or NULL */
    bool is_shared;
} sweep;

/* Real lines are in the order of their tile's even places, and then of its odd ones. */
static size_t place_of(size_t line, size_t width)
{
    return width == 2 ? line : line % 2 * COLUMNS + line / 2;
}

/* A shift turns mode k by k times one angle. */
SG_VECTOR static void raise_phases(size_t modes, double gain, const double *restrict sine,
                                   const double *restrict cosine, double *restrict re,
                                   double *restrict im)
{
    enum { PARTS = ROW / 4 };
    const sg_vector4 *c = (const sg_vector4 *)cosine, *s = (const sg_vector4 *)sine;
    sg_vector4 a[PARTS], b[PARTS];
    for (int j = 0; j < PARTS; j++)
        b[j] = (sg_vector4){0}, a[j] = b[j] + gain;
    for (size_t k = 0; k < modes; k++, re += ROW, im += ROW) {
        for (int j = 0; j < PARTS; j++) {
            sg_vector4 turned = a[j] * c[j] - b[j] * s[j];
            ((sg_vector4 *)re)[j] = a[j], ((sg_vector4 *)im)[j] = b[j];
            b[j] = a[j] * s[j] + b[j] * c[j], a[j] = turned;
        }
    }
}

/* Fills in a row for each mode, with the transforms' normalisation. The last mode of an even axis
 * is a cosine, whose odd derivatives vanish. */
static void find_factors(const sweep *s, const size_t *start, size_t lines, double *re, double *im,
                         double *work)
{
    static const double complex power_of_i[] = {1, I, -1, -I};
    const sg_grid *grid = s->self->grid;
    const size_t n = s->self->n, width = grid->width, modes = width == 1 ? n / 2 + 1 : n;
    const size_t row = ROW / width, size = modes * row;
    const double unit = 2 * M_PI / grid->length[s->self->axis], gain = 1 / (double)n;
    if (width == 1 && s->count == 1 && s->term->order == 1) {
        double angle[ROW] = {0}, sine[ROW], cosine[ROW];
        for (size_t j = 0; j < lines; j++)
            angle[place_of(j, 1)] = s->dt * unit * s->term->coefficient[start[j]];
        sg_vector_sincos(ROW, angle, sine, cosine);
        raise_phases(modes, gain, sine, cosine, re, im);
        for (size_t j = size - ROW; n % 2 == 0 && j < size; j++)
            re[j] = gain, im[j] = 0;
        return;
    }
    memset(work, 0, size * sizeof *work), memset(im, 0, size * sizeof *im);
    bool grows = false;
    for (const sg_line_term *t = s->term; t < s->term + s->count; t++) {
        double own[2][ROW] = {{0}};
        for (size_t j = 0; j < lines; j++) {
            const double *c = t->coefficient + start[j];
            double complex rate =
                sg_cartesian(c[0], width == 2 ? c[1] : 0) * power_of_i[t->order % 4];
            own[0][place_of(j, width)] = creal(rate), own[1][place_of(j, width)] = cimag(rate);
            grows |= creal(rate) != 0;
        }
        for (size_t k = 0; k < modes; k++) {
            double size_of_mode = 2 * k == n && t->order % 2 ? 0 : s->dt;
            for (int i = 0; i < t->order; i++)
                size_of_mode *= unit * sg_mode_at(k, n);
            for (size_t j = 0; j < row; j++) {
                work[k * row + j] += size_of_mode * own[0][j];
                im[k * row + j] += size_of_mode * own[1][j];
            }
        }
    }
    sg_vector_sincos(size, im, im, re);
    if (grows)
        sg_vector_apply(SG_VECTOR_EXP, size, work, work);
    for (size_t i = 0; i < size; i++) { /* subnormal factors would stall the multiplier */
        double modulus = !grows ? gain : work[i] < 1e-150 ? 0 : gain * work[i];
        re[i] *= modulus, im[i] *= modulus;
    }
}

/* Modes k and -k of a + i b give those of a and of b. */
SG_VECTOR static void multiply_real_lines(size_t n, const double *restrict re,
                                          const double *restrict im, double *modes)
{
    for (size_t k = 0; 2 * k <= n; k++, re += ROW, im += ROW) {
        double *up = modes + k * ROW, *down = modes + (k ? n - k : 0) * ROW, z[ROW], y[ROW];
#pragma omp simd
        for (int c = 0; c < COLUMNS; c++) {
            double ar = 0.5 * (up[2 * c] + down[2 * c]),
                   ai = 0.5 * (up[2 * c + 1] - down[2 * c + 1]);
            double br = 0.5 * (up[2 * c + 1] + down[2 * c + 1]),
                   bi = 0.5 * (down[2 * c] - up[2 * c]);
            double pr = ar * re[c] - ai * im[c], pi = ar * im[c] + ai * re[c];
            double qr = br * re[COLUMNS + c] - bi * im[COLUMNS + c];
            double qi = br * im[COLUMNS + c] + bi * re[COLUMNS + c];
            z[2 * c] = pr - qi, z[2 * c + 1] = pi + qr;
            y[2 * c] = pr + qi, y[2 * c + 1] = qr - pi;
        }
        memcpy(down, y, sizeof y), memcpy(up, z, sizeof z);
    }
}

SG_VECTOR static void multiply_complex_lines(size_t count, const double *restrict re,
                                             const double *restrict im, double *restrict modes)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double a = modes[2 * i], b = modes[2 * i + 1];
        modes[2 * i] = a * re[i] - b * im[i], modes[2 * i + 1] = a * im[i] + b * re[i];
    }
}

SG_VECTOR static void multiply_alike(size_t n, const double *restrict factor,
                                     double *restrict modes)
{
    for (size_t k = 0; k < n; k++) {
        const sg_vector4 turn = {-factor[2 * k + 1], factor[2 * k + 1], -factor[2 * k + 1],
                                 factor[2 * k + 1]};
        sg_vector4 *z = (sg_vector4 *)(modes + k * ROW);
        for (int j = 0; j < ROW / 4; j++)
            z[j] = factor[2 * k] * z[j] + turn * SHUFFLE(z[j], z[j], 1, 0, 3, 2);
    }
}

/* Of a block of 4 x 4, whose rows are so far apart. */
SG_INLINE void transpose(const double *from, size_t from_step, double *to, size_t to_step)
{
    sg_vector4 a = *(const sg_vector4 *)from, b = *(const sg_vector4 *)(from + from_step);
    sg_vector4 c = *(const sg_vector4 *)(from + 2 * from_step);
    sg_vector4 d = *(const sg_vector4 *)(from + 3 * from_step);
    sg_vector4 p = SHUFFLE(a, b, 0, 4, 2, 6), q = SHUFFLE(a, b, 1, 5, 3, 7);
    sg_vector4 r = SHUFFLE(c, d, 0, 4, 2, 6), s = SHUFFLE(c, d, 1, 5, 3, 7);
    *(sg_vector4 *)to = SHUFFLE(p, r, 0, 1, 4, 5);
    *(sg_vector4 *)(to + to_step) = SHUFFLE(q, s, 0, 1, 4, 5);
    *(sg_vector4 *)(to + 2 * to_step) = SHUFFLE(p, r, 2, 3, 6, 7);
    *(sg_vector4 *)(to + 3 * to_step) = SHUFFLE(q, s, 2, 3, 6, 7);
}

/* The same for 2 x 2 complex numbers. */
SG_INLINE void transpose_pairs(const double *upper, const double *lower, double *left,
                               double *right)
{
    sg_vector4 a = *(const sg_vector4 *)upper, b = *(const sg_vector4 *)lower;
    *(sg_vector4 *)left = SHUFFLE(a, b, 0, 1, 4, 5);
    *(sg_vector4 *)right = SHUFFLE(a, b, 2, 3, 6, 7);
}

SG_VECTOR static void copy_tile(const sweep *s, const size_t *start, size_t lines, bool is_back,
                                double *restrict tile)
{
    const size_t width = s->self->grid->width, n = s->self->n, step = s->inner * width;
    double *restrict values = s->values;
    if (lines * width == ROW && start[lines - 1] - start[0] == ROW - width) {
        for (size_t k = 0; k < n; k++) {
            if (is_back)
                memcpy(values + *start + k * step, tile + k * ROW, ROW * sizeof *tile);
            else
                memcpy(tile + k * ROW, values + *start + k * step, ROW * sizeof *tile);
        }
        return;
    }
    if (!is_back && lines * width < ROW)
        memset(tile, 0, n * ROW * sizeof *tile);
    size_t j = 0;
    for (; step == 1 && n % 4 == 0 && j + 4 <= lines; j += 4) {
        for (size_t k = 0; is_back && k < n; k += 4)
            transpose(tile + k * ROW + j, ROW, values + start[j] + k, n);
        for (size_t k = 0; !is_back && k < n; k += 4)
            transpose(values + start[j] + k, n, tile + k * ROW + j, ROW);
    }
    for (; step == 2 && width == 2 && n % 2 == 0 && j + 4 <= 2 * lines; j += 4) {
        double *one = values + start[j / 2], *other = values + start[j / 2 + 1];
        for (size_t k = 0; is_back && k < n; k += 2)
            transpose_pairs(tile + k * ROW + j, tile + (k + 1) * ROW + j, one + 2 * k,
                            other + 2 * k);
        for (size_t k = 0; !is_back && k < n; k += 2)
            transpose_pairs(one + 2 * k, other + 2 * k, tile + k * ROW + j,
                            tile + (k + 1) * ROW + j);
    }
    for (; j < lines * width; j++) {
        double *line = values + start[j / width] + j % width;
        for (size_t k = 0; is_back && k < n; k++)
            line[k * step] = tile[k * ROW + j];
        for (size_t k = 0; !is_back && k < n; k++)
            tile[k * ROW + j] = line[k * step];
    }
}

static size_t room_of(size_t n)
{
    return (n + 3 * (n / 2 + 1)) * ROW;
}

static sg_tally sweep_tiles(const void *args, size_t from, size_t to)
{
    const sweep *s = args;
    const sg_line_transform *self = s->self;
    const size_t n = self->n, width = self->grid->width, most = ROW / width;
    double *tile = self->room + (s->is_shared ? omp_get_thread_num() : 0) * room_of(n);
    double *re = tile + n * ROW, *im = re + (n / 2 + 1) * ROW;
    for (size_t first = from * most; first < to * most; first += most) {
        size_t start[ROW] = {0}, lines = s->lines - first < most ? s->lines - first : most;
        size_t within = first % s->inner, block = first - within;
        for (size_t j = 0; j < lines; j++) {
            start[j] = (block * n + within) * width;
            if (++within == s->inner)
                block += within, within = 0;
        }
        copy_tile(s, start, lines, false, tile);
        sg_transform_block(&self->forward, (double complex *)tile, (double complex *)tile);
        if (!s->factor)
            find_factors(s, start, lines, re, im, im + (n / 2 + 1) * ROW);
        if (s->factor)
            multiply_alike(n, (const double *)s->factor, tile);
        else if (width == 1)
            multiply_real_lines(n, re, im, tile);
        else
            multiply_complex_lines(n * COLUMNS, re, im, tile);
        sg_transform_block(&self->backward, (double complex *)tile, (double complex *)tile);
        copy_tile(s, start, lines, true, tile);
    }
    return (sg_tally){0};
}

static void sweep_all(sweep s)
{
    const sg_grid *grid = s.self->grid;
    size_t tiles = (s.lines * grid->width + ROW - 1) / ROW;
    s.is_shared = tiles > 1 && sg_threads_for(grid->threads, s.lines * s.self->n) > 1;
    if (s.is_shared)
        sg_sweep_shared(grid->threads, tiles, sweep_tiles, &s);
    else
        sweep_tiles(&s, 0, tiles);
}

/* Each process has a block of planes, and gets a block of columns. Both are in doubles here. */
typedef struct {
    size_t plane, planes, columns;
} blocks;

static blocks blocks_of(const sg_grid *grid)
{
    size_t ranks = (size_t)grid->cluster->size, plane = grid->shape[1] * grid->shape[2];
    return (blocks){plane * grid->width, (grid->shape[0] + ranks - 1) / ranks,
                    (plane + ranks - 1) / ranks * grid->width};
}

static void copy_blocks(const sg_line_transform *self, double *values, bool is_back)
{
    const sg_grid *grid = self->grid;
    blocks b = blocks_of(grid);
    for (size_t p = 0; p * b.plane < grid->points * grid->width; p++) {
        for (size_t r = 0; r * b.columns < b.plane; r++) {
            size_t left = b.plane - r * b.columns, count = left < b.columns ? left : b.columns;
            double *own = values + p * b.plane + r * b.columns;
            double *sent = self->sent + (r * b.planes + p) * b.columns;
            memcpy(is_back ? own : sent, is_back ? sent : own, count * sizeof *own);
        }
    }
}

static void sweep_across_processes(sg_line_transform *self, sweep s)
{
    const sg_grid *grid = self->grid;
    const sg_cluster *cluster = grid->cluster;
    blocks b = blocks_of(grid);
    size_t padded = b.columns * (size_t)cluster->size;
    for (int i = 0; i < s.count; i++) { /* the first process always has a plane */
        double *plane = self->coefficients + i * padded;
        for (size_t j = 0; j < b.plane; j++)
            plane[j] = cluster->rank == 0 ? s.term[i].coefficient[j] : 0;
        sg_grid_reduce(grid, plane, (int)b.plane, SG_SUM);
        self->shared[i] = (sg_line_term){s.term[i].order, plane + cluster->rank * b.columns};
    }
    copy_blocks(self, s.values, false);
    cluster->exchange(cluster->ctx, self->sent, self->mine, b.planes * b.columns);
    size_t lines = b.columns / grid->width;
    sweep_all(
        (sweep){self, self->shared, s.count, s.dt, self->mine, lines, lines, .factor = s.factor});
    cluster->exchange(cluster->ctx, self->mine, self->sent, b.planes * b.columns);
    copy_blocks(self, s.values, true);
}

static sweep sweep_of(const sg_line_transform *self, double *values)
{
    return (sweep){self, .values = values, .lines = self->grid->points / self->n,
                   .inner = sg_points_between(self->grid, self->axis)};
}

static void sweep_grid(sg_line_transform *self, sweep s)
{
    if (self->mine)
        sweep_across_processes(self, s);
    else
        sweep_all(s);
}

void sg_exponentiate_lines(sg_line_transform *self, const sg_line_term *term, int count, double dt,
                           double *values)
{
    sweep s = sweep_of(self, values);
    s.term = term, s.count = count, s.dt = dt;
    sweep_grid(self, s);
}

/* Takes the sweeps of a box along y and z through some of its planes. */
static sg_tally sweep_planes(const void *args, size_t from, size_t to)
{
    const sweep *whole = args;
    size_t points = whole[0].self->n * whole[1].self->n;
    for (size_t i = 2 * from; i < 2 * to; i++) {
        sweep s = whole[!(i % 2)];
        s.values += i / 2 * 2 * points, s.lines = points / s.self->n;
        sweep_tiles(&s, 0, (s.lines + COLUMNS - 1) / COLUMNS);
    }
    return (sg_tally){0};
}

void sg_multiply_along_axes(sg_line_transform *const *axis, const double complex *const *factor,
                            double *values)
{
    const sg_grid *grid = axis[0]->grid;
    size_t plane = grid->shape[1] * grid->shape[2], planes = grid->points / plane;
    sweep along[SG_MAX_DIMS] = {0};
    for (int d = 0; d < (grid->dims == 3 ? 3 : 2); d++) {
        along[d] = sweep_of(axis[d], values);
        along[d].factor = factor[d];
        along[d].is_shared = planes > 1 && sg_threads_for(grid->threads, grid->points) > 1;
    }
    if (grid->dims == 3)
        sg_sweep(grid->threads, planes, plane, sweep_planes, along + 1);
    else
        sweep_grid(axis[1], along[1]);
    sweep_grid(axis[0], along[0]);
}

sg_line_transform *sg_line_transform_create(sg_grid *grid, int axis, int most_terms)
{
    sg_pool *pool = grid->forest->pool;
    sg_line_transform self = {
        grid, axis, grid->shape[axis],
        .room = SG_TAKE(pool, grid->threads * room_of(grid->shape[axis]), double)};
    if (!self.room)
        return NULL;
    const sg_line_block tile = {self.n, COLUMNS, .step = COLUMNS, .from = 1};
    self.forward = sg_block_transform_create(pool, tile, -1);
    self.backward = sg_block_transform_create(pool, tile, 1);
    if (axis == 0 && grid->cluster) {
        blocks b = blocks_of(grid);
        size_t padded = b.columns * (size_t)grid->cluster->size;
        self.mine = SG_TAKE(pool, b.planes * padded, double);
        self.sent = SG_TAKE(pool, b.planes * padded, double);
        self.coefficients = SG_TAKE(pool, most_terms * padded, double);
        self.shared = SG_TAKE(pool, most_terms, sg_line_term);
    }
    return sg_pool_copy(pool, &self, 1, sizeof self);
}
