/* What all grids of evenly spaced points on periodic axes share. */
#include "spaces/periodic.h"

#include "core/sweep.h"
#include "core/vector_math.h"

#include <string.h>

/* Lines that lie side by side are copied so many at a time, which fill two lines of the cache. */
enum { BLOCK = 16 };

/* Takes lines of n values to the interpolant's values at m points. */
typedef struct sg_resampler {
    size_t n, m;
    bool truncates;
    sg_transform *analysis, *synthesis;
    size_t pitch; /* of the pairs of lines in a block */
    double complex *block, *modes, *folded;
    struct sg_resampler *next;
} resampler;

/* The grid keeps it, since planning takes longer than a small transform. NULL if the pool fails. */
static const resampler *resampler_for(sg_grid *grid, size_t n, size_t m, bool truncates)
{
    for (const resampler *r = grid->resamplers; r; r = r->next)
        if (r->n == n && r->m == m && r->truncates == truncates)
            return r;
    sg_pool *pool = grid->pool;
    size_t pitch = (n > m ? n : m) / 8 * 8 + 12;
    resampler made = {n,
                      m,
                      truncates,
                      sg_transform_create(pool, 1, &n, false, SG_FORWARD, 1),
                      sg_transform_create(pool, 1, &m, false, SG_BACKWARD, 1),
                      pitch,
                      SG_TAKE(pool, (grid->dims > 1 ? BLOCK / 2 : 1) * pitch, double complex),
                      SG_TAKE(pool, n, double complex),
                      SG_TAKE(pool, m, double complex),
                      grid->resamplers};
    return grid->resamplers = sg_pool_copy(pool, &made, 1, sizeof made);
}

/* Modes that the m points cannot tell apart add up, unless they are dropped. The last mode of an
 * even line is a cosine. */
static void fold_modes(const resampler *r)
{
    size_t apart = ((r->n < r->m ? r->n : r->m) - 1) / 2; /* modes that both can hold */
    double unit = 1 / (double)r->n;
    memset(r->folded + apart + 1, 0, (r->m - 2 * apart - 1) * sizeof *r->folded);
    sg_axpby(1, 2 * apart + 2, unit, (double *)r->modes, 0, (double *)r->folded);
    sg_axpby(1, 2 * apart, unit, (double *)(r->modes + r->n - apart), 0,
             (double *)(r->folded + r->m - apart));
    size_t up = apart, down = r->m - apart;
    for (size_t k = apart + 1; 2 * k <= r->n && !(r->truncates && 2 * k > r->m); k++) {
        double share = 2 * k == r->n ? unit / 2 : unit;
        up = up + 1 == r->m ? 0 : up + 1;
        down = (down ? down : r->m) - 1;
        r->folded[up] += share * r->modes[k];
        r->folded[down] += share * r->modes[r->n - k];
    }
}

static void resample_pair(const resampler *r, double *from, double *to)
{
    r->analysis->forward(r->analysis, from, r->modes);
    fold_modes(r);
    r->synthesis->backward(r->synthesis, r->folded, to);
}

/* Between `count` lines of n values, and the pairs of a block. A lone one is paired with itself. */
static void copy_block(const resampler *r, size_t n, size_t count, size_t along, size_t across,
                       double *lines, bool gathers)
{
    enum {
        RUN = 8
    }; /* of each line in turn, so that none leaves the cache before its neighbours */
    size_t run = along == 1 ? n : RUN;
    for (size_t from = 0; from < n; from += run) {
        for (size_t k = 0, to = from + run < n ? from + run : n; k < count; k += 2) {
            double *restrict pair = (double *)(r->block + k / 2 * r->pitch);
            double *a = lines + k * across, *b = k + 1 < count ? a + across : a;
            for (size_t i = from; gathers && i < to; i++)
                pair[2 * i] = a[i * along], pair[2 * i + 1] = b[i * along];
            for (size_t i = from; !gathers && i < to; i++)
                b[i * along] = pair[2 * i + 1], a[i * along] = pair[2 * i];
        }
    }
}

/* From [outer][n][inner] to [outer][m][inner]. Interpolation is real, so lines go in pairs. */
static void resample_lines(const resampler *r, size_t outer, size_t inner, const double *from,
                           double *to)
{
    size_t side = inner > 1 ? inner : outer, most = inner > 1 ? BLOCK : 2;
    for (size_t o = 0; o < (inner > 1 ? outer : 1); o++) {
        for (size_t first = 0; first < side; first += most) {
            size_t count = side - first < most ? side - first : most;
            size_t before = inner > 1 ? 1 : r->n, after = inner > 1 ? 1 : r->m;
            copy_block(r, r->n, count, inner, before,
                       (double *)from + o * r->n * inner + first * before, true);
            for (size_t k = 0; 2 * k < count; k++) {
                double *pair = (double *)(r->block + k * r->pitch);
                resample_pair(r, pair, pair);
            }
            copy_block(r, r->m, count, inner, after, to + o * r->m * inner + first * after, false);
        }
    }
}

bool sg_visit_finer_lines(sg_grid *grid, const sg_lattice *lattice, int axis, size_t points,
                          size_t arrays, const double *const *values, double *const *room,
                          sg_visitor *visit, void *ctx)
{
    const resampler *r = resampler_for(grid, lattice->shape[axis], points, false);
    size_t n = lattice->shape[axis], inner = grid->width;
    for (int d = axis + 1; d < grid->dims; d++)
        inner *= lattice->shape[d];
    size_t lines = lattice->points * grid->width / n;
    for (size_t line = 0; r && line < lines; line += 2) {
        size_t other = line + 1 < lines ? line + 1 : line; /* a lone one is paired with itself */
        for (size_t k = 0; k < arrays; k++) {
            const double *a = values[k] + line / inner * n * inner + line % inner;
            const double *b = values[k] + other / inner * n * inner + other % inner;
            for (size_t i = 0; i < n; i++)
                r->block[i] = sg_cartesian(a[i * inner], b[i * inner]);
            resample_pair(r, (double *)r->block, room[k]);
        }
        visit(ctx, 2 * points / grid->width, other == line ? 0.5 : 1, (const double *const *)room);
    }
    return r;
}

enum { SHARED_LINES = 256 };

/* Along x, which is cut among processes: all gather a few lines at a time, and keep their share. */
static void resample_shared(const sg_grid *grid, const resampler *r, size_t inner, double *work,
                            const double *from, double *to)
{
    sg_lattice have = sg_lattice_of(1, &r->n, grid->cluster),
               want = sg_lattice_of(1, &r->m, grid->cluster);
    double *whole = work, *result = work + r->n * SHARED_LINES;
    for (size_t first = 0; first < inner; first += SHARED_LINES) {
        size_t lines = inner - first < SHARED_LINES ? inner - first : SHARED_LINES;
        memset(whole, 0, r->n * lines * sizeof *whole);
        for (size_t i = 0; i < have.points; i++)
            memcpy(whole + (have.first + i) * lines, from + i * inner + first,
                   lines * sizeof *from);
        sg_grid_reduce(grid, whole, (int)(r->n * lines), SG_SUM);
        resample_lines(r, 1, lines, whole, result);
        for (size_t i = 0; i < want.points; i++)
            memcpy(to + i * inner + first, result + (want.first + i) * lines, lines * sizeof *to);
    }
}

static sg_status resample(sg_grid *grid, const size_t *given, const double *values,
                          const size_t *wanted, bool truncates, double *result)
{
    size_t shape[SG_MAX_DIMS] = {1, 1, 1};
    memcpy(shape, given, (size_t)grid->dims * sizeof *shape);
    sg_pool pools[2] = {{0}, {0}}; /* each axis needs only what the last one left */
    bool failed = false;
    for (int d = grid->dims - 1, turn = 0; d >= 0 && !failed; d--) {
        if (shape[d] == wanted[d])
            continue;
        sg_pool *pool = &pools[turn++ % 2];
        sg_pool_free(pool);
        const resampler *r = resampler_for(grid, shape[d], wanted[d], truncates);
        size_t inner = grid->width, shared = d == 0 && grid->cluster;
        for (int e = d + 1; e < grid->dims; e++)
            inner *= shape[e];
        shape[d] = wanted[d];
        size_t doubles = sg_lattice_of(grid->dims, shape, grid->cluster).points * grid->width;
        bool is_last = memcmp(shape, wanted, (size_t)d * sizeof *shape) == 0;
        double *next = is_last && values != result ? result : SG_TAKE(pool, doubles, double);
        double *work = SG_TAKE(pool, shared * (r ? r->n + r->m : 0) * SHARED_LINES, double);
        failed = sg_grid_agree(grid, pool->failed || !r) || !work || !r;
        if (!failed && shared)
            resample_shared(grid, r, inner, work, values, next);
        else if (!failed)
            resample_lines(r, doubles / inner / r->m, inner, values, next);
        values = next;
    }
    if (!failed && values != result)
        memmove(result, values,
                sg_lattice_of(grid->dims, shape, grid->cluster).points * grid->width *
                    sizeof *result);
    sg_pool_free(&pools[0]);
    sg_pool_free(&pools[1]);
    return failed ? SG_NO_MEMORY : SG_OK;
}

sg_status sg_periodic_to_lattice(sg_grid *grid, const double *values, const sg_lattice *lattice,
                                 double *result)
{
    return resample(grid, grid->shape, values, lattice->shape, false, result);
}

/* A coarser grid gets the modes that it can hold. Aliased ones would pass for long waves. */
sg_status sg_periodic_from_lattice(sg_grid *grid, const sg_lattice *lattice, const double *values,
                                   double *result)
{
    return resample(grid, lattice->shape, values, grid->shape, true, result);
}

enum { SINC_RUN = 256 };

/* The periodic sinc function at apart + offset, apart - 1 + offset, and so on. */
SG_VECTOR static void fill_sinc(int count, int n, int apart, double offset, double *restrict weight)
{
    double angle[SINC_RUN] = {0}, sine[SINC_RUN], cosine[SINC_RUN], above = sin(M_PI * offset) / n;
    for (int i = 0; i < count; i++) {
        int k = apart - i;
        k += k > n / 2 ? -n : -k > n / 2 ? n : 0;
        angle[i] = (k + offset) * (M_PI / n);
        weight[i] = k & 1 ? -above : above;
    }
    sg_vector_sincos((size_t)count, angle, sine, cosine);
    for (int i = 0; i < count; i++)
        weight[i] = angle[i] == 0 ? 1 : weight[i] * (n % 2 ? 1 : cosine[i]) / sine[i];
}

void sg_periodic_interpolation(const sg_grid *grid, int axis, double x, double *weight)
{
    int n = (int)grid->shape[axis];
    double place = (x - grid->origin[axis]) / grid->spacing[axis], nearest = round(place);
    int own = isfinite(place) ? (int)fmod(fmod(nearest, n) + n, n) : 0;
    for (int from = 0; from < n; from += SINC_RUN)
        fill_sinc(n - from < SINC_RUN ? n - from : SINC_RUN, n, own - from, place - nearest,
                  weight + from);
}

size_t sg_periodic_first_resolution(const sg_pde *pde, int axis, double tolerance, bool *fixed_grid)
{
    (void)tolerance;
    *fixed_grid = pde->axis[axis].cells > 0;
    return *fixed_grid ? pde->axis[axis].cells : pde->dims == 1 ? 128 : pde->dims == 2 ? 32 : 16;
}

/* 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 24, ...: sizes that FFTW does well. */
size_t sg_periodic_round_resolution(const sg_pde *pde, int axis, size_t wanted)
{
    (void)pde, (void)axis;
    size_t unit = 1;
    while (10 * unit < wanted)
        unit *= 2;
    size_t size = (wanted + unit - 1) / unit * unit;
    return size <= 4 * (size_t)SG_MAX_CELLS ? size : 0;
}

/* The place of a mode's energy. Those that products drop belong to the tail. */
static size_t bin_of(double mode, size_t used)
{
    return fabs(mode) < (double)used ? (size_t)fabs(mode) : used;
}

void sg_periodic_resolution(const sg_grid *grid, const sg_mode_block *block, double *work,
                            sg_resolution *found)
{
    const double TAIL_SHARE = 1.0 / 16;
    double *energy[3] = {0}, unused[1] = {0};
    size_t total = 0, used[3] = {0};
    for (int index = 0; index < 3; index++) {
        int axis = block->axis[index];
        energy[index] = axis < 0 ? unused : work + total;
        used[index] = axis < 0 ? 0 : block->kept[axis] / 2;
        if (grid->dims == 1 && block->count[index] < used[index])
            used[index] = block->count[index];
        total += axis < 0 ? 0 : used[index] + 1;
    }
    memset(work, 0, total * sizeof *work);
    const double *c = block->values;
    for (size_t row = 0; row < block->count[0] * block->count[1]; row++) {
        double sum = 0;
        for (size_t i = 0; i < block->count[2]; i++, c += 2) {
            double re = c[0] * block->factor, im = c[1] * block->factor;
            sum += re * re + im * im;
            energy[2][bin_of(block->mode[2][i], used[2])] += re * re + im * im;
        }
        energy[0][bin_of(block->mode[0][row / block->count[1]], used[0])] += sum;
        energy[1][bin_of(block->mode[1][row % block->count[1]], used[1])] += sum;
    }
    sg_grid_reduce(grid, work, (int)total, SG_SUM);
    for (size_t k = 0; k < total; k++) /* modes at rounding level are no detail */
        work[k] = work[k] > 1e-31 ? 2 * sqrt(work[k]) : 0;
    for (int index = 0; index < 3; index++)
        if (block->axis[index] >= 0)
            sg_chop(energy[index], used[index], block->kept[block->axis[index]] / 2, TAIL_SHARE,
                    block->axis[index], found);
}
