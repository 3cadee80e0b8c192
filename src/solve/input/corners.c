/* A turn is a second difference that stands far above those beside it. Each is followed down to
 * rounding if it is a jump or a corner, and to its own width if it is smooth. */
#include "solve/input/corners.h"

#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/scope.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { FEWEST = 64, AT_ONCE = 4096, MOST = 1 << 18, ZOOM_POINTS = 49, MOST_ZOOMS = 14 };

/* A line of fewer samples than this is one of many, and only has to come near a turn. */
enum { ROUGH = 2048 };

/* For the samples along one line. Following their turns may take four times as long. */
static const double MOST_SECONDS = 0.5;

/* A wave's second differences are never this much smaller at two places in a row. */
static const double ISOLATION = 32;

/* Shares of the values nearby, which may have been rounded to single precision, and of the largest.
 */
static const double NOISE = 3e-7, ROUNDING = 1e-12;

typedef struct {
    sg_corners *corners;
    const sg_transect *transect;
    double size, zooms; /* the largest value; and how many more can be afforded */
} search;

/* Gives how many values came before any failure, which may only mean that a range was too wide. */
static size_t sample(const search *s, double from, double spacing, size_t count, sg_complex *value)
{
    const sg_corners *c = s->corners;
    size_t done = 0, room = count < AT_ONCE ? count : AT_ONCE;
    double *block = sg_alloc(room * (size_t)c->arguments, sizeof *block);
    const double *column[SG_MOST_ARGUMENTS] = {0};
    for (size_t n; done < count && !sg_interrupted(); done += n) {
        n = count - done < room ? count - done : room;
        for (int k = 0; k < c->arguments; column[k] = block + k * room, k++)
            for (size_t i = 0; i < n; i++)
                block[k * room + i] = k == s->transect->argument || !s->transect->at
                                          ? from + spacing * (double)(done + i)
                                          : s->transect->at[k];
        if (c->function(c->ctx, n, column, value + done))
            break;
    }
    free(block);
    return done;
}

static double size_of(sg_complex z)
{
    return fabs(z.re) + fabs(z.im);
}

/* NaN past the ends. */
static double bend(const sg_complex *v, size_t count, size_t j, size_t stride)
{
    if (j < stride || j >= count || j + stride >= count)
        return NAN;
    return fabs(v[j - stride].re - 2 * v[j].re + v[j + stride].re) +
           fabs(v[j - stride].im - 2 * v[j].im + v[j + stride].im);
}

static bool is_turn(const sg_complex *v, size_t count, size_t j, size_t stride, double least)
{
    double own = bend(v, count, j, stride), quiet = own / ISOLATION;
    if (!(own > least) || bend(v, count, j - stride, stride) >= own ||
        bend(v, count, j + stride, stride) > own)
        return false;
    return (bend(v, count, j - 3 * stride, stride) < quiet &&
            bend(v, count, j - 4 * stride, stride) < quiet) ||
           (bend(v, count, j + 3 * stride, stride) < quiet &&
            bend(v, count, j + 4 * stride, stride) < quiet);
}

static void add_place(sg_corners *c, double at)
{
    *SG_APPEND(c->places, c->count) = at;
}

/* Of a turn that samples this far apart have shown. */
static void follow_turn(search *s, double at, double spacing, int depth)
{
    sg_complex v[ZOOM_POINTS] = {{0}};
    double reach = fmin(3 * spacing, fmin(at - s->transect->lower, s->transect->upper - at)),
           finer = 2 * reach / (ZOOM_POINTS - 1), most = 0;
    bool is_found = depth == MOST_ZOOMS || spacing < DBL_EPSILON * fabs(at) / 2, zoomed = false;
    if (!is_found && s->zooms-- > 0 &&
        sample(s, at - reach, finer, ZOOM_POINTS, v) == ZOOM_POINTS) {
        for (size_t j = 1; j + 1 < ZOOM_POINTS; j++)
            most = fmax(most, bend(v, ZOOM_POINTS, j, 1));
        is_found = most <= ROUNDING * s->size;
        for (size_t j = 1; !is_found && j + 1 < ZOOM_POINTS; j++)
            if (is_turn(v, ZOOM_POINTS, j, 1, most / 1000))
                zoomed = true, follow_turn(s, at - reach + finer * (double)j, finer, depth + 1);
    }
    for (int side = -!is_found; !zoomed && side <= !is_found; side++)
        add_place(s->corners, at + side * reach);
}

static double affordable_points(search *s, double lower, double upper)
{
    sg_corners *c = s->corners;
    sg_complex trial[FEWEST] = {{0}};
    if (c->cost == 0 && c->clock) {
        double before = c->clock(c->ctx), spacing = (upper - lower) / FEWEST;
        sample(s, lower + spacing / 2, spacing, FEWEST, trial);
        c->cost = fmax((c->clock(c->ctx) - before) / FEWEST, DBL_MIN);
    }
    return fmax(exp2(floor(log2(MOST_SECONDS / fmax(c->cost, 1e-7)))), ROUGH);
}

/* Adds the turns in a range: first the sharpest, and then wider ones that are clear of those.
 * `effort` multiplies the samples. Gives their spacing. */
static double scan(sg_corners *c, const sg_transect *transect, double lower, double upper,
                   double effort)
{
    search s = {c, transect, .size = 0};
    double affordable = affordable_points(&s, lower, upper);
    size_t wanted = (size_t)effort * (size_t)fmax(fmin(round((upper - lower) / transect->spacing),
                                                       fmin(affordable, MOST)),
                                                  FEWEST);
    double spacing = (upper - lower) / (double)wanted, from = lower + M_1_PI * spacing;
    sg_complex *v = sg_alloc(wanted, sizeof *v);
    bool *is_near = sg_alloc(wanted, sizeof *is_near);
    size_t count = sample(&s, from, spacing, wanted, v);
    c->spacing[transect->argument] =
        fmax(c->spacing[transect->argument],
             count < wanted ? (upper - lower) / fmin(ROUGH, (double)wanted) : spacing);
    s.zooms = c->arguments > 1 && wanted < ROUGH ? 0 : 4 * effort * affordable / ZOOM_POINTS;
    for (size_t j = 0; j < count; j++)
        s.size = size_of(v[j]) > s.size && isfinite(size_of(v[j])) ? size_of(v[j]) : s.size;
    /* Steps and grids see what is wider than 1/512 of a long line. */
    for (size_t stride = 1; stride <= count / 512 || (stride <= count / 12 && stride <= FEWEST);
         stride *= 2) {
        for (size_t j = stride; j + stride<count; j += stride> 1 ? stride / 2 : 1) {
            if (!is_turn(v, count, j, stride, NOISE * size_of(v[j]) + ROUNDING * s.size))
                continue;
            bool is_new = true;
            for (size_t i = j > 2 * stride ? j - 2 * stride : 0;
                 stride > 1 && i < count && i <= j + 2 * stride; i++)
                is_new &= !is_near[i];
            if (is_new)
                is_near[j] = true,
                follow_turn(&s, from + spacing * (double)j, spacing * (double)stride, 0);
        }
    }
    free(v);
    free(is_near);
    return spacing;
}

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Two searches may end a rounding apart, and one that follows a pole ends at the range's end. */
static void tidy(sg_corners *c, size_t before)
{
    size_t kept = 0;
    double close = ROUNDING * (c->upper - c->lower), last = c->lower;
    if (c->count == before)
        return;
    qsort(c->places, c->count, sizeof *c->places, by_value);
    for (size_t i = 0; i < c->count; i++)
        if (c->places[i] > last + close && c->places[i] < c->upper - close)
            last = c->places[kept++] = c->places[i];
    c->count = kept;
}

/* Whether the samples met a pulse that is narrower than their spacing, and so by luck. */
static bool has_lucky_pulse(sg_corners *c, const sg_transect *transect, double spacing)
{
    const search s = {c, transect, .size = 0};
    for (size_t i = 1; i < c->count; i++) {
        sg_complex v[5] = {{0}};
        double middle = (c->places[i - 1] + c->places[i]) / 2;
        if (c->places[i] - c->places[i - 1] > spacing || middle - 2 * spacing < c->lower ||
            middle + 2 * spacing > c->upper || sample(&s, middle - 2 * spacing, spacing, 5, v) < 5)
            continue;
        double height = fmin(hypot(v[2].re - v[1].re, v[2].im - v[1].im),
                             hypot(v[2].re - v[3].re, v[2].im - v[3].im)),
               beside = hypot(v[1].re - v[0].re, v[1].im - v[0].im) +
                        hypot(v[4].re - v[3].re, v[4].im - v[3].im);
        if (height > ISOLATION * beside + NOISE * size_of(v[2]))
            return true;
    }
    return false;
}

/* Other such pulses have probably been missed, so the samples are made denser, up to a point. */
static void scan_afresh(sg_corners *c, const sg_transect *transect)
{
    const double MOST_EFFORT = 16;
    double *noted = &c->spacing[transect->argument], before = *noted, effort = 0.25, spacing;
    bool is_lucky;
    do {
        *noted = before, c->count = 0;
        spacing = scan(c, transect, c->lower, c->upper, effort *= 4);
        tidy(c, 0);
        is_lucky = c->arguments == 1 && has_lucky_pulse(c, transect, spacing);
    } while (is_lucky && effort < MOST_EFFORT);
    if (is_lucky && !c->has_warned)
        sg_warning("`%s` can only be sampled, and has a pulse that is narrower than the samples' "
                   "spacing of %.1g, so others may have been missed; write it as a formula",
                   c->name, spacing);
    c->has_warned |= is_lucky;
}

/* A field's range grows step by step, and only what is new is sampled, with some overlap. A turn
 * that is wider than that shows once the range has doubled. */
static size_t corners_of_function(void *ctx, const sg_transect *transect, const double **places)
{
    sg_corners *c = ctx;
    if (c->arguments > 1 || c->whole == 0)
        c->lower = transect->lower, c->upper = transect->upper, c->whole = 0;
    const double lower = c->lower, upper = c->upper, overlap = FEWEST * transect->spacing;
    sg_transect all = *transect;
    all.lower = c->lower = fmin(lower, all.lower), all.upper = c->upper = fmax(upper, all.upper);
    size_t before = c->count;
    if (c->upper - c->lower > 2 * c->whole) {
        c->whole = c->upper - c->lower;
        scan_afresh(c, &all);
        before = c->count;
    } else {
        if (c->lower < lower)
            scan(c, &all, c->lower, fmin(lower + overlap + (lower - c->lower), c->upper), 1);
        if (c->upper > upper)
            scan(c, &all, fmax(upper - overlap - (c->upper - upper), c->lower), c->upper, 1);
    }
    tidy(c, before);
    *places = c->places;
    return c->count;
}

void sg_corners_of_function(sg_corners *corners, const char *name, sg_function *function,
                            double clock(void *), void *ctx, int arguments)
{
    *corners = (sg_corners){{.corners = corners_of_function, .ctx = corners},
                            function,
                            clock,
                            ctx,
                            .arguments = arguments,
                            .name = name};
}

static int spline_values(void *spline, size_t count, const double *const *at, sg_complex *values)
{
    for (size_t i = 0; i < count; i++) {
        double complex z = sg_spline_at(spline, at[0][i]);
        values[i] = (sg_complex){creal(z), cimag(z)};
    }
    return 0;
}

static bool has_corner(const sg_spline *s, size_t i)
{
    if (s->interpolation == SG_STEP_INTERPOLATION)
        return s->y[i] != s->y[i - 1];
    double complex before = (s->y[i] - s->y[i - 1]) / (s->x[i] - s->x[i - 1]),
                   after = (s->y[i + 1] - s->y[i]) / (s->x[i + 1] - s->x[i]);
    return (s->interpolation == SG_LINEAR_INTERPOLATION || s->straight[i] || s->straight[i - 1]) &&
           cabs(after - before) > ROUNDING * cabs(after);
}

/* A cubic's peaks are sampled, unless their knots are crowded more closely than the samples. */
static size_t corners_of_spline(void *ctx, const sg_transect *transect, const double **places)
{
    (void)transect;
    sg_corners *c = ctx;
    const sg_spline *s = c->ctx;
    if (c->whole == 0) {
        c->lower = s->x[0], c->upper = s->x[s->count - 1], c->whole = c->upper - c->lower;
        bool is_cubic = s->interpolation < SG_LINEAR_INTERPOLATION;
        double least = c->whole, crowded = c->whole / fmax(MOST, 16 * (double)s->count);
        for (size_t i = 1; i + 1 < s->count; i++) {
            double gap = fmin(s->x[i] - s->x[i - 1], s->x[i + 1] - s->x[i]);
            least = fmin(least, gap);
            if (has_corner(s, i) || (is_cubic && gap < crowded && s->y[i] != s->y[i - 1]))
                add_place(c, s->interpolation == SG_STEP_INTERPOLATION ? sg_spline_jump(s, i)
                                                                       : s->x[i]);
        }
        if (is_cubic)
            scan(c, &(sg_transect){0, NULL, c->lower, c->upper, least / 2}, c->lower, c->upper, 1);
        tidy(c, 0);
        if (s->interpolation == SG_STEP_INTERPOLATION)
            add_place(c, sg_spline_jump(s, s->count - 1));
    }
    *places = c->places;
    return c->count;
}

void sg_corners_of_spline(sg_corners *corners, sg_spline *spline)
{
    sg_corners_of_function(corners, NULL, spline_values, NULL, spline, 1);
    corners->insight.corners = corners_of_spline;
}
