/* Fourier, sine and cosine series on uniform points: by matrices if short, and otherwise by FFT.
 * A sine or cosine series is a Fourier series on the axis and its mirror image. */
#include "spaces/walls/axis.h"

#include "core/sweep.h"
#include "core/vector_math.h"

#include <omp.h>
#include <string.h>

/* Measured: past these points the FFT is the faster. Its odd lengths, which a periodic axis has,
 * are slower, and matrices gain from many lines at once. */
enum { DENSE_LINE = 130, DENSE_ODD_LINES = 400, MOST_POINTS = 1 << 22 };

/* Lines that lie side by side are copied so many at a time, which fill a line of the cache. */
enum { BLOCK = 8 };

static size_t period_of(sg_extension how, size_t points)
{
    return how == SG_REPEATED ? points : 2 * (points - 1);
}

/* The mirrored series leave out their Nyquist mode, whose derivative vanishes at every point. */
static size_t modes_of(sg_extension how, size_t points)
{
    return how == SG_REPEATED ? points : how == SG_MIRRORED_EVENLY ? points - 1 : points - 2;
}

/* A periodic series runs 1, cos x, sin x, cos 2x, ... */
static size_t harmonic_of(sg_extension how, size_t mode)
{
    return how == SG_REPEATED ? (mode + 1) / 2 : mode + (how == SG_MIRRORED_ODDLY);
}

static bool is_sine(sg_extension how, size_t mode)
{
    return how == SG_MIRRORED_ODDLY || (how == SG_REPEATED && mode > 0 && mode % 2 == 0);
}

typedef enum { ANALYSE, SYNTHESISE, DIFFERENTIATE, RESAMPLE } task;

typedef struct {
    sg_line_map map;
    sg_extension how;
    task job;
    double unit; /* the wavenumber of the first harmonic */
    const sg_transform *forward, *backward;
    size_t capacity, block;  /* complex numbers for a line; and the lines that are copied at once */
    double complex *buffers; /* for each thread, two spectra and those lines */
} fast_map;

SG_INLINE void read_values(const fast_map *f, double *line, double complex *c)
{
    size_t n = f->map.columns, period = period_of(f->how, n);
    double sign = f->how == SG_MIRRORED_ODDLY ? -1 : 1;
    const double *restrict near = line;
    double *restrict far = line + n;
    for (size_t i = 0; i < period - n; i++)
        far[i] = sign * near[n - 2 - i];
    if (f->how == SG_MIRRORED_ODDLY)
        line[0] = line[n - 1] = 0;
    f->forward->forward(f->forward, line, c);
}

/* Harmonics that the new points cannot tell apart are added together. */
static void alias(const double complex *c, size_t period, double complex *folded, size_t shorter)
{
    memset(folded, 0, (shorter / 2 + 1) * sizeof *folded);
    for (size_t k = 0; 2 * k <= period; k++) {
        double complex share = c[k] * ((k == 0 || 2 * k == period ? 0.5 : 1) / (double)period);
        size_t up = k % shorter, down = (shorter - up) % shorter;
        if (2 * up <= shorter)
            folded[up] += share;
        if (2 * down <= shorter)
            folded[down] += conj(share);
    }
}

/* Between the coefficients in `line` and the harmonics' real and imaginary parts. */
SG_INLINE void spread_modes(sg_extension how, size_t modes, const double *restrict line,
                            double *restrict c)
{
    if (how == SG_MIRRORED_EVENLY)
        for (size_t j = 1; j < modes; j++)
            c[2 * j] = line[j] / 2, c[2 * j + 1] = 0;
    else if (how == SG_MIRRORED_ODDLY)
        for (size_t j = 0; j < modes; j++)
            c[2 * j + 2] = 0, c[2 * j + 3] = -line[j] / 2;
    else
        for (size_t j = 1; j < modes; j += 2)
            c[j + 1] = line[j] / 2, c[j + 2] = -line[j + 1] / 2;
    c[0] = how == SG_MIRRORED_ODDLY ? 0 : line[0], c[1] = 0;
}

SG_INLINE void collect_modes(sg_extension how, size_t modes, double scale, const double *restrict c,
                             double *restrict line)
{
    line[0] = scale * c[0];
    if (how == SG_MIRRORED_EVENLY)
        for (size_t j = 1; j < modes; j++)
            line[j] = 2 * scale * c[2 * j];
    else if (how == SG_MIRRORED_ODDLY)
        for (size_t j = 0; j < modes; j++)
            line[j] = -2 * scale * c[2 * j + 3];
    else
        for (size_t j = 1; j < modes; j += 2)
            line[j] = 2 * scale * c[j + 1], line[j + 1] = -2 * scale * c[j + 2];
}

/* In place. `c` has room for two spectra. */
SG_VECTOR static void map_line(const fast_map *f, double *line, double complex *c)
{
    size_t n = f->map.columns, period = period_of(f->how, n), modes = modes_of(f->how, n);
    if (f->job == SYNTHESISE) {
        c[period / 2] = 0;
        spread_modes(f->how, modes, line, (double *)c);
    } else {
        read_values(f, line, c);
    }
    if (f->job == ANALYSE) {
        collect_modes(f->how, modes, 1 / (double)period, (double *)c, line);
        memset(line + modes, 0, (n - modes) * sizeof *line);
        return;
    }
    for (size_t k = 0; f->job == DIFFERENTIATE && 2 * k <= period; k++) {
        double wavenumber = 2 * k < period ? f->unit / (double)period * (double)k : 0;
        c[k] = sg_cartesian(-wavenumber * cimag(c[k]), wavenumber * creal(c[k]));
    }
    if (f->job == RESAMPLE) {
        alias(c, period, c + f->capacity, period_of(f->how, f->map.rows));
        c += f->capacity;
    }
    f->backward->backward(f->backward, c, line);
}

typedef struct {
    const fast_map *map;
    sg_lines lines;
    const double *in;
    double *out;
    bool shared;
} line_job;

static sg_tally map_blocks(const void *args, size_t from, size_t to)
{
    const line_job *job = args;
    const fast_map *f = job->map;
    size_t inner = job->lines.inner, thread = job->shared ? (size_t)omp_get_thread_num() : 0;
    size_t in_plane = (inner + f->block - 1) / f->block, pitch = 2 * f->capacity;
    double complex *spectra = f->buffers + (2 + f->block) * f->capacity * thread;
    double *lines = (double *)(spectra + 2 * f->capacity);
    for (size_t block = from; block < to; block++) {
        size_t outer = block / in_plane * inner, first = block % in_plane * f->block;
        size_t count = inner - first < f->block ? inner - first : f->block;
        sg_transpose(f->map.columns, count, job->in + outer * f->map.columns + first, inner, lines,
                     pitch);
        for (size_t k = 0; k < count; k++)
            map_line(f, lines + k * pitch, spectra);
        sg_transpose(count, f->map.rows, lines, pitch, job->out + outer * f->map.rows + first,
                     inner);
    }
    return (sg_tally){0};
}

static void apply_fast(const sg_line_map *self, sg_lines lines, const double *in, double *out)
{
    const fast_map *f = (const fast_map *)self;
    size_t blocks = lines.outer * ((lines.inner + f->block - 1) / f->block);
    size_t points = self->rows * (lines.inner < f->block ? lines.inner : f->block);
    bool shared = blocks > 1 && sg_threads_for(lines.threads, blocks * points) > 1;
    line_job job = {f, lines, in, out, shared};
    sg_sweep(lines.threads, blocks, points, map_blocks, &job);
}

static fast_map plan_fast(sg_pool *pool, sg_extension how, size_t from, size_t to, int threads)
{
    size_t before = period_of(how, from), after = period_of(how, to);
    fast_map f = {{to, from, apply_fast}, how, RESAMPLE, .capacity = 0};
    f.forward = sg_transform_create(pool, 1, &before, true, SG_FORWARD, 1);
    f.backward = sg_transform_create(pool, 1, &after, true, SG_BACKWARD, 1);
    f.capacity = ((before > after ? before : after) / 8 + 1) * 4;
    f.block = f.capacity > 4 * SG_MAX_DENSE_POINTS ? 1 : BLOCK; /* only a lone line is longer */
    f.buffers = SG_TAKE(pool, (2 + f.block) * f.capacity * (size_t)threads, double complex);
    return f;
}

static const sg_line_map *fast_task(sg_pool *pool, fast_map like, sg_extension how, task job)
{
    fast_map *f = SG_TAKE(pool, 1, fast_map);
    if (!f)
        return NULL;
    *f = like;
    f->how = how, f->job = job;
    return &f->map;
}

const sg_line_map *sg_resampler(sg_pool *pool, const sg_basis *basis, size_t from, size_t to,
                                int threads)
{
    sg_extension how = basis->extension;
    return fast_task(pool, plan_fast(pool, how, from, to, threads), how, RESAMPLE);
}

enum { AT_ONCE = 32 };

typedef struct {
    sg_line_map map;
    const sg_wall_axis *axis;
    double *modes, *cosine, *sine; /* the last two, of each new point's angle */
} series_sum;

/* Clenshaw's recurrence, for so many points at once that their chains overlap. */
SG_VECTOR static void sum_series(const series_sum *s, bool is_odd, double *out)
{
    size_t rows = s->map.rows;
    for (size_t first = 0; first < rows; first += AT_ONCE) {
        double near[AT_ONCE] = {0}, far[AT_ONCE] = {0};
        const double *cosine = s->cosine + first;
        for (size_t k = s->map.columns - 1; k > 0; k--) {
            double mode = s->modes[k - is_odd];
#pragma omp simd
            for (size_t i = 0; i < AT_ONCE; i++) {
                double next = 2 * cosine[i] * near[i] + (mode - far[i]);
                far[i] = near[i], near[i] = next;
            }
        }
        for (size_t i = 0; i < AT_ONCE && first + i < rows; i++)
            out[first + i] =
                is_odd ? near[i] * s->sine[first + i] : near[i] * cosine[i] - far[i] + s->modes[0];
    }
}

static void apply_sum(const sg_line_map *self, sg_lines lines, const double *in, double *out)
{
    const series_sum *s = (const series_sum *)self;
    const sg_wall_axis *a = s->axis;
    bool is_odd = a->basis->extension == SG_MIRRORED_ODDLY;
    a->analysis->apply(a->analysis, lines, in, s->modes);
    double nyquist = 0;
    for (size_t i = 0; !is_odd && i < a->points; i++)
        nyquist += (i % 2 ? -in[i] : in[i]) * a->weight[i] / (a->upper - a->lower);
    s->modes[a->modes] = nyquist;
    sum_series(s, is_odd, out);
    out[self->rows - 1] *= !is_odd;
}

const sg_line_map *sg_series_sum(sg_pool *pool, const sg_wall_axis *axis, size_t to)
{
    size_t room = to + AT_ONCE;
    series_sum s = {{to, axis->points, apply_sum},
                    axis,
                    .modes = SG_TAKE(pool, axis->points + 3 * room, double)};
    if (!s.modes)
        return NULL;
    s.cosine = s.modes + axis->points, s.sine = s.cosine + room;
    double *angle = s.sine + room;
    for (size_t i = 0; i < to; i++)
        angle[i] = M_PI * (double)i / (double)(to - 1);
    sg_vector_sincos(to, angle, s.sine, s.cosine);
    return sg_pool_copy(pool, &s, 1, sizeof s);
}

/* Trefethen's periodic differentiation matrix, with each mirror image's column added to its own. */
static const sg_line_map *dense_derivative(sg_pool *pool, sg_extension how, size_t n,
                                           const double *row)
{
    sg_matrix *d = sg_matrix_create(pool, n, n);
    size_t period = period_of(how, n);
    for (size_t j = 0; d && j < n; j++) {
        bool wall = j == 0 || j == n - 1;
        double image = how == SG_REPEATED ? 0 : how == SG_MIRRORED_ODDLY ? -1 : !wall;
        for (size_t i = 0; i < n; i++)
            d->at[i + n * j] = row[i + period - j] + image * row[i + j];
    }
    return d ? sg_matrix_finish(d) : NULL;
}

static void make_dense(sg_wall_axis *a, sg_pool *pool, sg_extension how, double unit)
{
    size_t n = a->points, period = period_of(how, n);
    sg_matrix *synthesis = sg_matrix_create(pool, n, n), *analysis = sg_matrix_create(pool, n, n);
    double *cosine = SG_TAKE(pool, 4 * period + 1, double);
    if (pool->failed)
        return;
    double *sine = cosine + period, *row = sine + period;
    for (size_t i = 0; 2 * i <= period; i++) {
        double angle = M_PI * (double)i / (double)period, s = sin(angle),
               c = 2 * i == period ? 0 : cos(angle);
        size_t image = (period - i) % period;
        cosine[image] = cosine[i] = (c - s) * (c + s);
        sine[image] = -(sine[i] = 2 * s * c);
        row[i] = i ? (i % 2 ? -unit : unit) * (how == SG_REPEATED ? 1 : c) / (2 * s) : 0;
        row[period + image] = row[image] = -(row[period + i] = row[i]);
    }
    for (size_t j = 0; j < a->modes; j++) {
        size_t k = harmonic_of(how, j);
        const double *wave = is_sine(how, j) ? sine : cosine;
        double scale = (k ? 2 : 1) / (a->upper - a->lower);
        for (size_t i = 0, phase = 0; i < n; i++, phase += phase + k < period ? k : k - period) {
            synthesis->at[i + n * j] = wave[phase];
            analysis->at[j + n * i] = wave[phase] * scale * a->weight[i];
        }
    }
    a->synthesis = sg_matrix_finish(synthesis);
    a->analysis = sg_matrix_finish(analysis);
    a->derivative[0] =
        dense_derivative(pool, how == SG_REPEATED ? SG_REPEATED : SG_MIRRORED_EVENLY, n, row);
    a->derivative[1] =
        how == SG_REPEATED ? a->derivative[0] : dense_derivative(pool, SG_MIRRORED_ODDLY, n, row);
}

/* A periodic axis gets an odd number, which has no Nyquist mode; if large, one that FFTW likes. */
static size_t points_for(sg_extension how, size_t resolution)
{
    size_t n = how == SG_REPEATED ? resolution | 1 : resolution + 1;
    for (; how == SG_REPEATED && n > DENSE_ODD_LINES; n += 2) {
        size_t rest = n;
        for (size_t p = 3; p <= 11; p += 2)
            while (rest % p == 0)
                rest /= p;
        if (rest == 1)
            break;
    }
    return n;
}

static void create(sg_wall_axis *a, const sg_grid_request *request)
{
    sg_pool *pool = request->forest->pool;
    sg_extension how = a->basis->extension;
    size_t n = a->points = points_for(how, a->resolution), cells = how == SG_REPEATED ? n : n - 1;
    double length = a->upper - a->lower, unit = (how == SG_REPEATED ? 2 : 1) * M_PI / length;
    a->modes = modes_of(how, n);
    a->x = SG_TAKE(pool, 4 * n, double);
    if (!a->x)
        return;
    a->weight = a->x + n, a->level = a->x + 2 * n, a->wavenumber = a->x + 3 * n;
    for (size_t i = 0; i < n; i++) {
        a->x[i] = i == cells ? a->upper : a->lower + (double)i * length / (double)cells;
        a->weight[i] =
            length / (double)cells / (how != SG_REPEATED && (i == 0 || i == cells) ? 2 : 1);
        a->wavenumber[i] = i < a->modes ? unit * (double)harmonic_of(how, i) : 0;
        a->level[i] = a->wavenumber[i] * length / M_PI * (double)a->resolution / (double)(n - 1);
    }
    if (n <= (request->pde->dims > 1 && how == SG_REPEATED ? DENSE_ODD_LINES : DENSE_LINE)) {
        make_dense(a, pool, how, unit);
        return;
    }
    fast_map f = plan_fast(pool, how, n, n, request->threads);
    f.unit = unit;
    a->analysis = fast_task(pool, f, how, ANALYSE);
    a->synthesis = fast_task(pool, f, how, SYNTHESISE);
    a->derivative[0] =
        fast_task(pool, f, how == SG_REPEATED ? SG_REPEATED : SG_MIRRORED_EVENLY, DIFFERENTIATE);
    a->derivative[1] =
        fast_task(pool, f, how == SG_REPEATED ? SG_REPEATED : SG_MIRRORED_ODDLY, DIFFERENTIATE);
}

/* The cardinal functions. With h = pi (x - lower) / (spacing period), and h_j likewise, that of a
 * period is +-sin(period h) / (period sin(h - h_j)), times cos(h - h_j) if the period is even. */
static void interpolation(const sg_wall_axis *a, double x, double *weight)
{
    sg_extension how = a->basis->extension;
    size_t n = a->points, period = period_of(how, n);
    double place = (x - a->lower) / (a->x[1] - a->x[0]), nearest = round(place);
    double step = M_PI / (double)period, offset = place - nearest;
    size_t centre = (size_t)fmod(fmod(nearest, (double)period) + (double)period, (double)period);
    memset(weight, 0, n * sizeof *weight);
    double height = sin(M_PI * offset) / (double)period;
    for (size_t i = 0; i < (fabs(offset) < 1e-15 ? 1 : period); i++) {
        double turns = 2 * i > period ? (double)i - (double)period : (double)i;
        double angle = (offset - turns) * step, sign = (long)turns % 2 ? -1 : 1;
        double w = fabs(offset) < 1e-15
                       ? 1
                       : sign * height / (how == SG_REPEATED ? sin(angle) : tan(angle));
        size_t j = (centre + i) % period;
        weight[j < n ? j : period - j] += j >= n && how == SG_MIRRORED_ODDLY ? -w : w;
    }
    if (how == SG_MIRRORED_ODDLY)
        weight[0] = weight[n - 1] = 0;
}

static bool fits(const sg_pde *pde, int axis, size_t resolution)
{
    /* A variable coefficient along a periodic axis makes for a dense eigenproblem. */
    if (pde->axis[axis].periodic && sg_uses_of(pde, pde->whole.rate) & (unsigned)SG_USES_X << axis)
        return resolution <= SG_MAX_DENSE_POINTS;
    return resolution <= (pde->dims == 1 ? MOST_POINTS : 4 * SG_MAX_DENSE_POINTS);
}

static bool is_unbroken(const sg_pde *pde, int axis)
{
    double edge[SG_MAX_PIECES + 1];
    return sg_find_pieces(pde, axis, edge) == 1;
}

static bool fourier_suits(const sg_pde *pde, int axis)
{
    return pde->axis[axis].periodic && is_unbroken(pde, axis);
}

static bool sine_suits(const sg_pde *pde, int axis)
{
    return sg_reflects_smoothly(pde, axis, true) && is_unbroken(pde, axis);
}

static bool cosine_suits(const sg_pde *pde, int axis)
{
    return sg_reflects_smoothly(pde, axis, false) && is_unbroken(pde, axis);
}

const sg_basis sg_fourier_basis = {"a Fourier series", fourier_suits,           fits, create,
                                   interpolation,      .extension = SG_REPEATED};
const sg_basis sg_sine_basis = {"a sine series", sine_suits,    fits,
                                create,          interpolation, .extension = SG_MIRRORED_ODDLY};
const sg_basis sg_cosine_basis = {
    "a cosine series", cosine_suits, fits, create, interpolation, .extension = SG_MIRRORED_EVENLY};
