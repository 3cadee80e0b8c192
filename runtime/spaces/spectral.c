/* The band space: its levels, and the way between states and points. */
#include "spaces/spectral.h"

#include "core/sweep.h"
#include "spaces/periodic.h"
#include "spaces/uniform.h"

#include <string.h>

static bool is_line(const sg_spectral *s)
{
    return s->grid.dims == 1;
}

/* Mode 0 of a 1D state. */
static double complex *centre_of(const sg_spectral *s, const sg_state *u)
{
    return (double complex *)u->data + s->centre;
}

/* The doubles of a state that its band uses. */
static sg_span doubles_of(const sg_spectral *s, size_t band)
{
    sg_span span = sg_spectral_span(s, band);
    return (sg_span){2 * span.from, 2 * span.to * sg_spectral_rows(s)};
}

void sg_spectral_spread(sg_spectral *s, const sg_level *level, const sg_state *u)
{
    if (!is_line(s)) {
        sg_axpby(s->grid.threads, doubles_of(s, 0).to, 1, u->data, 0, (double *)s->modes);
        return;
    }
    const double complex *c = centre_of(s, u);
    size_t n = level->size, band = u->band, end = s->grid.width == 1 ? n / 2 + 1 : n - band;
    sg_axpby(s->grid.threads, 2 * (band + 1), 1, (const double *)c, 0, (double *)s->modes);
    if (end > band)
        memset(s->modes + band + 1, 0, (end - band - 1) * sizeof *c);
    if (s->grid.width == 2)
        sg_axpby(s->grid.threads, 2 * band, 1, (const double *)(c - band), 0,
                 (double *)(s->modes + n - band));
    if (2 * band == n) /* the points cannot tell these two modes apart */
        s->modes[band] = c[band] + (s->grid.width == 2 ? *(c - band) : conj(c[band]));
}

void sg_spectral_sample(sg_spectral *s, const sg_level *level, const sg_state *u, double *points)
{
    sg_spectral_spread(s, level, u);
    level->synthesis->backward(level->synthesis, s->modes, points);
    s->grid.transforms++;
}

/* Mode k of the imaginary part is (mode k - the conjugate of mode -k) / 2i. */
SG_VECTOR static void add_imaginary(size_t n, size_t band, double scale,
                                    const double *restrict modes, double *restrict c)
{
    const sg_vector4 sign = {1, -1, 1, -1};
    size_t k = 1;
    for (; k < band; k += 2) {
        sg_vector4 up = *(const sg_vector4 *)(modes + 2 * k);
        sg_vector4 down = *(const sg_vector4 *)(modes + 2 * (n - k - 1));
        *(sg_vector4 *)(c + 2 * k) += scale / 2 *
                                      (sign * (sg_vector4){up[1], up[0], up[3], up[2]} +
                                       (sg_vector4){down[3], down[2], down[1], down[0]});
    }
    if (k == band) {
        c[2 * k] += scale / 2 * (modes[2 * k + 1] + modes[2 * (n - k) + 1]);
        c[2 * k + 1] += scale / 2 * (modes[2 * (n - k)] - modes[2 * k]);
    }
    c[0] += scale * modes[1];
}

void sg_spectral_add_imaginary(const sg_spectral *s, const sg_level *level, double scale,
                               const double complex *modes, sg_state *u)
{
    add_imaginary(level->size, level->band, scale, (const double *)modes,
                  (double *)centre_of(s, u));
    if (u->band < level->band)
        u->band = level->band;
}

void sg_spectral_add(const sg_spectral *s, const sg_level *level, double scale,
                     const double complex *modes, sg_state *u)
{
    int threads = s->grid.threads;
    if (!is_line(s)) {
        sg_axpby(threads, 2 * level->modes, scale, (const double *)modes, 1, u->data);
        return;
    }
    double complex *c = centre_of(s, u);
    size_t n = level->size, band = level->band - (2 * level->band == n);
    sg_axpby(threads, 2 * (band + 1), scale, (const double *)modes, 1, (double *)c);
    if (s->grid.width == 2)
        sg_axpby(threads, 2 * band, scale, (const double *)(modes + n - band), 1,
                 (double *)(c - band));
    if (band < level->band) { /* the last mode of an even grid is a cosine */
        c[n / 2] += scale / 2 * modes[n / 2];
        if (s->grid.width == 2)
            *(c - n / 2) += scale / 2 * modes[n / 2];
    }
    if (u->band < level->band)
        u->band = level->band;
}

/* The signed mode at this place in FFTW's order. */
static double mode_at(size_t place, size_t points)
{
    return 2 * place <= points ? (double)place : -(double)(points - place);
}

void sg_spectral_waves(const sg_spectral *s, const sg_level *level, const sg_transform *transform,
                       const double *direction, double *wave)
{
    const size_t *count = transform->count;
    for (size_t m = 0; m < count[0] * count[1] * count[2]; m++) {
        size_t place[3] = {m / count[2] / count[1], m / count[2] % count[1], m % count[2]};
        bool kept = true;
        wave[m] = 0;
        for (int index = 0; index < 3; index++) {
            int axis = transform->axis[index];
            if (axis < 0)
                continue;
            size_t n = is_line(s) ? level->size : s->period[axis];
            double mode = mode_at(transform->offset[index] + place[index], n);
            kept &= is_line(s) ? fabs(mode) <= (double)level->band && 2 * fabs(mode) < (double)n
                               : 3 * fabs(mode) < (double)n;
            wave[m] += direction[axis] * s->unit[axis] * mode;
        }
        if (!kept)
            wave[m] = 0;
    }
}

const sg_level *sg_spectral_level(const sg_spectral *s, size_t band)
{
    int i = 0;
    while (i + 1 < s->level_count && s->levels[i].band < band)
        i++;
    return &s->levels[i];
}

static double *open_values(sg_grid *grid, sg_state *u, bool read)
{
    sg_spectral *s = (sg_spectral *)grid;
    if (!read)
        return s->points;
    sg_spectral_sample(s, &s->own, u, s->points);
    if (s->mirrored)
        for (size_t part = 0; part < grid->width; part++)
            s->points[part] = s->points[(grid->points - 1) * grid->width + part] = 0;
    return s->points;
}

static void mirror(sg_spectral *s)
{
    size_t width = s->grid.width, n = s->period[0];
    for (size_t part = 0; part < width; part++) {
        double *values = s->points + part;
        values[0] = values[n / 2 * width] = 0;
        for (size_t i = 1; i < n / 2; i++)
            values[(n - i) * width] = -values[i * width];
    }
}

static void close_values(sg_grid *grid, sg_state *u)
{
    sg_spectral *s = (sg_spectral *)grid;
    double scale = 1 / (double)s->own.size;
    if (s->mirrored)
        mirror(s);
    s->own.analysis->forward(s->own.analysis, s->points, s->modes);
    grid->transforms++;
    u->settled = false;
    if (!is_line(s)) {
        sg_axpby(grid->threads, 2 * s->own.modes, scale, (double *)s->modes, 0, u->data);
        u->band = s->own.size;
        return;
    }
    sg_span used = doubles_of(s, u->band);
    memset(u->data + used.from, 0, (used.to - used.from) * sizeof(double));
    sg_spectral_add(s, &s->own, scale, s->modes, u);
    if (s->mirrored)
        *centre_of(s, u) = 0;
}

static void axpby(sg_grid *grid, double a, sg_state *x, double b, sg_state *y)
{
    const sg_spectral *s = (const sg_spectral *)grid;
    size_t wider = x->band > y->band ? x->band : y->band;
    sg_span span = doubles_of(s, wider);
    sg_axpby(grid->threads, span.to - span.from, a, x->data + span.from, b, y->data + span.from);
    y->band = b == 0 ? x->band : wider;
    y->settled = x->settled || (b != 0 && y->settled);
}

static void drop_imaginary(sg_grid *grid, sg_state *u)
{
    sg_spectral *s = (sg_spectral *)grid;
    if (is_line(s)) {
        double complex *c = centre_of(s, u);
        for (size_t k = 0; k <= u->band; k++) {
            c[k] = (c[k] + conj(*(c - k))) / 2;
            *(c - k) = conj(c[k]);
        }
        return;
    }
    /* Mode -k may lie on another rank, so go by way of the points. */
    double *values = open_values(grid, u, true);
    for (size_t i = 0; i < grid->points; i++)
        values[2 * i + 1] = 0;
    close_values(grid, u);
}

static void norms(sg_grid *grid, sg_state *u, double *norm)
{
    sg_spectral *s = (sg_spectral *)grid;
    const sg_level *level = sg_spectral_level(s, u->band);
    sg_spectral_sample(s, level, u, s->points);
    double largest =
        sg_norm_inf(grid->threads, level->synthesis->points, grid->width, s->points, 0);
    sg_grid_reduce(grid, &largest, 1, SG_MAX);
    *norm = largest;
}

static void narrow(const sg_grid *grid, sg_state *u, double noise)
{
    if (grid->dims == 1)
        sg_spectral_trim((const sg_spectral *)grid, u, 0, noise);
}

/* 32, 40, 48, 64, 80, 100, 128, ...: all multiples of 4. FFTW's estimated plans are good for these,
 * and poor for the larger 3 x 2^n. */
static size_t level_size(int index)
{
    static const size_t first[] = {32, 40, 50};
    return index == 2 ? 48 : first[index % 3] << index / 3;
}

static void plan_line_levels(sg_pool *pool, sg_spectral *s)
{
    size_t top = s->own.band;
    bool real = s->grid.width == 1;
    s->level_count = 1;
    while (level_size(s->level_count - 1) < 3 * top)
        s->level_count++;
    s->levels = SG_TAKE(pool, s->level_count, sg_level);
    for (int i = 0; !pool->failed && i < s->level_count; i++) {
        size_t n = level_size(i), band = n / 2 - 1 < top ? n / 2 - 1 : top;
        sg_level *level = &s->levels[i];
        *level = (sg_level){.size = n, .modes = n, .band = band, .paired = real};
        level->synthesis = sg_transform_create(pool, 1, &n, real, SG_BACKWARD, s->grid.threads);
        level->analysis = sg_transform_create(pool, 1, &n, false, SG_FORWARD, s->grid.threads);
        if (s->capacity < n)
            s->capacity = n;
    }
}

static void lay_out(sg_pool *pool, sg_spectral *s, const sg_transform *transform)
{
    s->centre = is_line(s) && s->grid.width == 2 ? s->own.band : 0;
    for (int index = 0; index < 3; index++) {
        int axis = s->axis[index] = transform->axis[index];
        bool line = is_line(s) && index == 2;
        s->count[index] = line ? s->centre + s->own.band + 1 : transform->count[index];
        double *mode = s->mode[index] = SG_TAKE(pool, s->count[index], double);
        for (size_t i = 0; mode && axis >= 0 && i < s->count[index]; i++)
            mode[i] = line ? (double)i - (double)s->centre
                           : mode_at(transform->offset[index] + i, s->period[axis]);
    }
    s->grid.doubles = 2 * sg_spectral_rows(s) * s->count[2];
}

#define BAND_STATES                                                                                \
    open_values, close_values, axpby, drop_imaginary, norms, sg_spectral_resolution, narrow

static sg_spectral *make(const sg_grid_request *request)
{
    static const sg_grid_kind periodic = {BAND_STATES, sg_periodic_to_lattice,
                                          sg_periodic_from_lattice,
                                          .interpolation = sg_periodic_interpolation};
    static const sg_grid_kind sine = {BAND_STATES, sg_uniform_to_lattice, sg_uniform_from_lattice,
                                      .interpolation = sg_uniform_interpolation};
    sg_pool *pool = request->forest->pool;
    const sg_cluster *cluster = request->cluster;
    bool mirrored = !sg_pde_is_periodic(request->pde);
    sg_spectral *s = SG_TAKE(pool, 1, sg_spectral);
    if (sg_cluster_agree(cluster, !s) || !s) {
        pool->failed = true;
        return NULL;
    }
    *s = (sg_spectral){sg_uniform_outline(request, mirrored ? &sine : &periodic),
                       .mirrored = mirrored, .own.size = 1};
    const sg_grid *outline = &s->grid;
    for (int d = 0; d < outline->dims; d++) {
        s->period[d] = mirrored ? 2 * (outline->shape[d] - 1) : outline->shape[d];
        s->unit[d] = 2 * M_PI / ((double)s->period[d] * outline->spacing[d]);
        s->own.size *= s->period[d];
    }
    bool real = outline->width == 1;
    int dims = outline->dims, threads = outline->threads;
    sg_transform *t =
        cluster
            ? cluster->transform(cluster->ctx, pool, dims, s->period, real, threads)
            : sg_transform_create(pool, dims, s->period, real, SG_FORWARD | SG_BACKWARD, threads);
    if (!t) {
        pool->failed = true;
        return NULL;
    }
    s->own.synthesis = s->own.analysis = t;
    s->own.modes = t->count[0] * t->count[1] * t->count[2];
    s->own.band = s->period[0] / 2;
    s->capacity = t->capacity;
    s->levels = &s->own;
    s->level_count = 1;
    if (is_line(s)) {
        plan_line_levels(pool, s);
    } else {
        s->grid.first = t->first;
        s->grid.points = t->points;
    }
    lay_out(pool, s, t);
    s->points = SG_TAKE(pool, 2 * s->capacity + 8, double);
    s->grid.stride = 2 * s->capacity;
    s->modes = SG_TAKE(pool, s->capacity, double complex);
    return pool->failed ? NULL : s;
}

static sg_status create(const sg_grid_request *request, sg_grid **made, sg_failure *error)
{
    (void)error;
    *made = (sg_grid *)make(request);
    return sg_cluster_agree(request->cluster, !*made) ? SG_NO_MEMORY : SG_OK;
}

const sg_space_kind sg_band_space = {
    "Fourier series, cut off where the coefficients are negligible",
    NULL,
    sg_periodic_first_resolution,
    sg_periodic_round_resolution,
    .create = create,
    .has = SG_HAS_POINT_VALUES | SG_HAS_BAND};
