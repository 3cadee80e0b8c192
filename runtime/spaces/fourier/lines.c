/* A few lines at a time are copied side by side, so that their transforms and their factors fill
 * the processor's vectors and stay in its first cache. Two real lines make one complex one. */
#include "spaces/fourier/lines.h"

#include "core/sweep.h"
#include "core/vector_math.h"
#include "spaces/block_transform.h"
#include "spaces/fourier/columns.h"
#include "spaces/periodic.h"

#include <omp.h>
#include <string.h>

enum {
    COLUMNS = SG_USUAL_LINES,
    ROW = 2 * COLUMNS
}; /* complex lines in a tile, and the doubles across it */

struct sg_line_transform {
    sg_grid *grid;
    int axis;
    size_t n;
    sg_block_transform forward, backward;
    double *room; /* for each thread: a tile, and three tables of factors */
    sg_columns columns;
    double *coefficients; /* across processes: a plane of each */
    sg_line_term *shared;
};

typedef struct {
    const sg_line_transform *self;
    const sg_line_term *term;
    int count;
    double dt, *values;
    size_t lines, inner; /* and the points between neighbours on a line */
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

/* Of a block of 4 x 4, whose rows are so far apart. */
SG_INLINE void transpose(const double *from, size_t from_step, double *to, size_t to_step)
{
    sg_vector4 a = *(const sg_vector4 *)from, b = *(const sg_vector4 *)(from + from_step);
    sg_vector4 c = *(const sg_vector4 *)(from + 2 * from_step);
    sg_vector4 d = *(const sg_vector4 *)(from + 3 * from_step);
    sg_vector4 p = SG_SHUFFLE(a, b, 0, 4, 2, 6), q = SG_SHUFFLE(a, b, 1, 5, 3, 7);
    sg_vector4 r = SG_SHUFFLE(c, d, 0, 4, 2, 6), s = SG_SHUFFLE(c, d, 1, 5, 3, 7);
    *(sg_vector4 *)to = SG_SHUFFLE(p, r, 0, 1, 4, 5);
    *(sg_vector4 *)(to + to_step) = SG_SHUFFLE(q, s, 0, 1, 4, 5);
    *(sg_vector4 *)(to + 2 * to_step) = SG_SHUFFLE(p, r, 2, 3, 6, 7);
    *(sg_vector4 *)(to + 3 * to_step) = SG_SHUFFLE(q, s, 2, 3, 6, 7);
}

/* The same for 2 x 2 complex numbers. */
SG_INLINE void transpose_pairs(const double *upper, const double *lower, double *left,
                               double *right)
{
    sg_vector4 a = *(const sg_vector4 *)upper, b = *(const sg_vector4 *)lower;
    *(sg_vector4 *)left = SG_SHUFFLE(a, b, 0, 1, 4, 5);
    *(sg_vector4 *)right = SG_SHUFFLE(a, b, 2, 3, 6, 7);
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
        find_factors(s, start, lines, re, im, im + (n / 2 + 1) * ROW);
        if (width == 1)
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

static void sweep_across_processes(sg_line_transform *self, sweep s)
{
    const sg_grid *grid = self->grid;
    const sg_columns *x = &self->columns;
    size_t padded = x->columns * (size_t)grid->cluster->size, lines = x->columns / grid->width;
    for (int i = 0; i < s.count; i++) { /* the first process always has a plane */
        double *plane = self->coefficients + i * padded;
        for (size_t j = 0; j < x->plane; j++)
            plane[j] = grid->cluster->rank == 0 ? s.term[i].coefficient[j] : 0;
        sg_grid_reduce(grid, plane, (int)x->plane, SG_SUM);
        self->shared[i] = (sg_line_term){s.term[i].order, plane + grid->cluster->rank * x->columns};
    }
    sg_gather_columns(x, s.values);
    sweep_all((sweep){self, self->shared, s.count, s.dt, x->values, lines, .inner = lines});
    sg_scatter_columns(x, s.values);
}

void sg_exponentiate_lines(sg_line_transform *self, const sg_line_term *term, int count, double dt,
                           double *values)
{
    const sweep s = {self,
                     term,
                     count,
                     dt,
                     values,
                     self->grid->points / self->n,
                     .inner = sg_points_between(self->grid, self->axis)};
    if (self->columns.values)
        sweep_across_processes(self, s);
    else
        sweep_all(s);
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
        self.columns = sg_columns_create(grid);
        size_t padded = self.columns.columns * (size_t)grid->cluster->size;
        self.coefficients = SG_TAKE(pool, most_terms * padded, double);
        self.shared = SG_TAKE(pool, most_terms, sg_line_term);
    }
    return sg_pool_copy(pool, &self, 1, sizeof self);
}
