/* Fourier, sine and cosine series on uniform points: by matrices if short, and otherwise by FFT.
 * A sine or cosine series is a Fourier series on the axis and its mirror image. */
#include "spaces/walls/axis.h"

#include "core/sweep.h"

#include <omp.h>
#include <string.h>

/* Measured: past these points the FFT is the faster, for one line and for many at once. */
enum { DENSE_LINE = 130, DENSE_LINES = 400, MOST_POINTS = 1 << 22 };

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
    size_t capacity;
    double complex *buffers; /* three for each thread */
} fast_map;

static void read_values(const fast_map *f, const double *in, size_t stride, double *line,
                        double complex *c)
{
    size_t n = f->map.columns, period = period_of(f->how, n);
    double scale = 1 / (double)period;
    for (size_t i = 0; i < n; i++)
        line[i] = scale * in[i * stride];
    for (size_t i = n; i < period; i++)
        line[i] = f->how == SG_MIRRORED_ODDLY ? -line[period - i] : line[period - i];
    if (f->how == SG_MIRRORED_ODDLY)
        line[0] = line[n - 1] = 0;
    f->forward->forward(f->forward, line, c);
}

/* Harmonics that the new points cannot tell apart are added together. */
static void alias(const double complex *c, size_t period, double complex *folded, size_t shorter)
{
    memset(folded, 0, (shorter / 2 + 1) * sizeof *folded);
    for (size_t k = 0; 2 * k <= period; k++) {
        double complex share = k == 0 || 2 * k == period ? c[k] / 2 : c[k];
        size_t up = k % shorter, down = (shorter - up) % shorter;
        if (2 * up <= shorter)
            folded[up] += share;
        if (2 * down <= shorter)
            folded[down] += conj(share);
    }
}

static void map_line(const fast_map *f, const double *in, double *out, size_t stride,
                     double complex *buffer)
{
    double *line = (double *)buffer;
    double complex *c = buffer + f->capacity;
    size_t n = f->map.columns, period = period_of(f->how, n), modes = modes_of(f->how, n);
    if (f->job == SYNTHESISE) {
        memset(c, 0, (period / 2 + 1) * sizeof *c);
        for (size_t j = 0; j < modes; j++) {
            size_t k = harmonic_of(f->how, j);
            bool sine = is_sine(f->how, j);
            ((double *)&c[k])[sine] = in[j * stride] * (k == 0 ? 1 : sine ? -0.5 : 0.5);
        }
    } else {
        read_values(f, in, stride, line, c);
    }
    if (f->job == ANALYSE) {
        for (size_t j = 0; j < n; j++) {
            size_t k = j < modes ? harmonic_of(f->how, j) : 0;
            out[j * stride] = j >= modes           ? 0
                              : is_sine(f->how, j) ? -2 * cimag(c[k])
                                                   : (k ? 2 : 1) * creal(c[k]);
        }
        return;
    }
    for (size_t k = 0; f->job == DIFFERENTIATE && 2 * k <= period; k++) {
        double wavenumber = 2 * k < period ? f->unit * (double)k : 0;
        c[k] = sg_cartesian(-wavenumber * cimag(c[k]), wavenumber * creal(c[k]));
    }
    if (f->job == RESAMPLE) {
        alias(c, period, c + f->capacity, period_of(f->how, f->map.rows));
        c += f->capacity;
    }
    f->backward->backward(f->backward, c, line);
    for (size_t i = 0; i < f->map.rows; i++)
        out[i * stride] = line[i];
}

typedef struct {
    const fast_map *map;
    sg_lines lines;
    const double *in;
    double *out;
    bool shared;
} line_job;

static sg_tally map_lines(const void *args, size_t from, size_t to)
{
    const line_job *job = args;
    const fast_map *f = job->map;
    size_t inner = job->lines.inner, thread = job->shared ? (size_t)omp_get_thread_num() : 0;
    for (size_t i = from; i < to; i++)
        map_line(f, job->in + i / inner * inner * f->map.columns + i % inner,
                 job->out + i / inner * inner * f->map.rows + i % inner, inner,
                 f->buffers + 3 * f->capacity * thread);
    return (sg_tally){0};
}

static void apply_fast(const sg_line_map *self, sg_lines lines, const double *in, double *out)
{
    size_t count = lines.outer * lines.inner;
    bool shared = count > 1 && sg_threads_for(lines.threads, count * self->rows) > 1;
    line_job job = {(const fast_map *)self, lines, in, out, shared};
    sg_sweep(lines.threads, count, self->rows, map_lines, &job);
}

static fast_map plan_fast(sg_pool *pool, sg_extension how, size_t from, size_t to, int threads)
{
    size_t before = period_of(how, from), after = period_of(how, to);
    fast_map f = {{to, from, apply_fast}, how, RESAMPLE, .capacity = 0};
    f.forward = sg_transform_create(pool, 1, &before, true, SG_FORWARD, 1);
    f.backward = sg_transform_create(pool, 1, &after, true, SG_BACKWARD, 1);
    f.capacity = ((before > after ? before : after) / 8 + 1) * 4;
    f.buffers = SG_TAKE(pool, 3 * f.capacity * (size_t)threads, double complex);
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
    for (; how == SG_REPEATED && n > DENSE_LINES; n += 2) {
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
    if (n <= (request->pde->dims == 1 ? DENSE_LINE : DENSE_LINES)) {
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
        double angle = (offset - turns) * step, sign = fmod(turns, 2) != 0 ? -1 : 1;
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
