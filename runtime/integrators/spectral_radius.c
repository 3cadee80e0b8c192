/* No mode grows faster than a rate for which the spectral radius of N' / (rate - L) is below 1.
 * That radius comes from the power method, with differences of N for its Jacobian. */
#include "integrators/spectral_radius.h"

#include "core/random.h"
#include "core/sweep.h"

/* Of a field's scale. It is near the root of the rounding unit. */
static const double PERTURBATION = 1e-7;

/* A field at rest has no scale of its own, and gets this share of the largest. */
static const double LEAST_SCALE = 1e-8;

/* So much noise joins the direction at each call, since another mode may now be the fastest. */
static const double FRESH_SHARE = 0.3;

/* Where L's slowest decay and N' nearly cancel, a long step gets their sum wrong. So only this
 * share of that decay counts. */
static const double COUNTED_DECAY = 0.5;

/* Two gains in a row are averaged, since a position and a velocity feed each other in turn. The
 * iteration goes on while they rise, or would shorten the step. */
enum { MOST_ITERATIONS = 6 };
static const double STILL_RISING = 1.25;

/* The fastest mode grows, and does not turn or decay, if the cosine of the angle between two
 * directions is above the first. Its errors then add up, so its steps are shorter by the second. */
static const double ALIGNED = 0.3, WHILE_GROWING = 0.5;

/* A review costs more than a step. One is due after so many steps, or this share of the run; and if
 * the steps have outgrown the cap. */
static const double STEPS_BETWEEN_REVIEWS = 64, SHARE_BETWEEN_REVIEWS = 0.15;

/* N' is unbounded at a jump or a root. So the cap is at least the smaller of these shares: of the
 * run, and of the time so far, in which a faster mode would have grown from rounding into sight. */
static const double SHARE_OF_SPAN = 5e-4, SHARE_OF_AGE = 0.02;

static size_t doubles_of_field(const sg_step_cap *m)
{
    return m->system->stride * m->system->parts;
}

static double norm_of(const sg_step_cap *m, const double *x, const double *scale)
{
    double sum = 0;
    for (int f = 0; f < m->grid->fields; f++, x += doubles_of_field(m)) {
        double unit = 1 / scale[f];
#pragma omp simd reduction(+ : sum)
        for (size_t i = 0; i < doubles_of_field(m); i++)
            sum += unit * x[i] * (unit * x[i]);
    }
    sg_grid_reduce(m->grid, &sum, 1, SG_SUM);
    return sqrt(sum);
}

/* The noise is a function of the point, so that it is the same on any number of processes. */
static sg_status add_noise(sg_step_cap *m, double t, const double *scale, sg_failure *error)
{
    sg_grid *grid = m->grid;
    double *values = grid->kind->open(grid, m->scratch, false);
    for (int f = 0; f < grid->fields; f++) {
        uint64_t first = sg_scramble(m->seeds++) + grid->first * grid->width;
        for (size_t i = 0; i < grid->points * grid->width; i++)
            values[(size_t)f * grid->stride + i] =
                scale[f] * ((double)(sg_scramble(first + i) >> 11) * 0x1p-53 - 0.5);
    }
    sg_zero_imaginary(grid, values);
    sg_status status = m->system->load(m->system, values, t, true, m->image, error);
    double old = norm_of(m, m->direction, scale), fresh = norm_of(m, m->image, scale);
    sg_axpby(1, sg_semilinear_doubles(m->system, grid->fields), FRESH_SHARE / fresh, m->image,
             old > 0 && isfinite(old) ? 1 / old : 0, m->direction);
    return status;
}

/* The slowest decay that L gives a field; 0 if some mode has none. */
static double least_decay(const sg_step_cap *m, int field)
{
    const double *re = m->system->rate[field];
    double slowest = re ? -INFINITY : 0;
    for (size_t i = 0; re && i < m->system->unknowns; i++)
        slowest = sg_max(slowest, re[i]);
    sg_grid_reduce(m->grid, &slowest, 1, SG_MAX);
    return -fmin(slowest, 0);
}

/* Sums over a new direction's modes: of its part along the last one, less the decay, where L does
 * not turn them; of its squares; and of those over the resolvent's denominator, and times the decay
 * which that leaves out. */
enum { ALONG, SQUARE, OVER_HELD, SPARED, SUMS };

/* The direction, which now holds the perturbed state, becomes (image - n) / (rate - L), over the
 * size of the perturbation. L's own growth is left out. */
SG_VECTOR static void apply_resolvent(sg_step_cap *m, int field, const double *v, const double *n,
                                      double rate, double scale, double *sum)
{
    const sg_semilinear *s = m->system;
    const size_t first = (size_t)field * doubles_of_field(m), apart = (s->parts - 1) * s->stride;
    /* Where a part is missing, any array stands in for it, with no weight. */
    const double *re = s->rate[field] ? s->rate[field] : v, has_re = s->rate[field] != NULL;
    const double *im = s->rate_im[field] ? s->rate_im[field] : v,
                 has_im = s->rate_im[field] != NULL;
    const double *image = m->image, has_parts = apart > 0, decay = m->decay[field];
    const double spared = (1 - COUNTED_DECAY) * decay, unit = 1 / (PERTURBATION * scale);
    double *direction = m->direction, along = 0, square = 0, over_held = 0;
#pragma omp simd reduction(+ : along, square, over_held)
    for (size_t i = 0; i < s->unknowns; i++) {
        size_t x = first + i, y = x + apart;
        double held = rate + sg_max(-has_re * re[i] - spared, 0), turn = has_im * im[i];
        double inverse = 1 / (held * held + turn * turn);
        double last_x = (direction[x] - v[x]) * unit, change_x = (image[x] - n[x]) * unit;
        double last_y = (direction[y] - v[y]) * unit * has_parts;
        double change_y = (image[y] - n[y]) * unit * has_parts;
        double next_x = inverse * (held * change_x - turn * change_y);
        double next_y = inverse * (held * change_y + turn * change_x);
        double size = next_x * next_x + next_y * next_y;
        direction[y] = next_y * scale, direction[x] = next_x * scale;
        along +=
            inverse * held *
            (last_x * (held * next_x - decay * last_x) + last_y * (held * next_y - decay * last_y));
        square += size, over_held += size / held;
    }
    sum[ALONG] += along, sum[SQUARE] += square, sum[OVER_HELD] += over_held;
    sum[SPARED] += square * spared;
}

static sg_status find_radius(sg_step_cap *m, const double *v, const double *n, double t,
                             double rate, const double *scale, double *radius, sg_failure *error)
{
    size_t doubles = sg_semilinear_doubles(m->system, m->grid->fields);
    if (!m->image) {
        m->direction = SG_TAKE(m->grid->pool, doubles, double);
        m->image = SG_TAKE(m->grid->pool, doubles, double);
        if (sg_grid_agree(m->grid, !m->image))
            return SG_NO_MEMORY;
        for (int f = 0; f < m->grid->fields; f++)
            m->decay[f] = least_decay(m, f);
    }
    double own[SG_MAX_FIELDS] = {0}, largest = 0, gain = 0;
    for (int f = 0; f < m->grid->fields; f++)
        largest = fmax(largest, scale[f]);
    for (int f = 0; f < m->grid->fields; f++)
        own[f] = largest > 1e-250 ? fmax(scale[f], LEAST_SCALE * largest) : 1;
    sg_status status = add_noise(m, t, own, error);
    double size = norm_of(m, m->direction, own);
    *radius = 0;
    bool goes_on = size > 0;
    for (int i = 0; !status && goes_on && i < MOST_ITERATIONS; i++) {
        sg_axpby(1, doubles, 1, v, PERTURBATION / size, m->direction);
        status = m->system->remainder(m->system, m->direction, t, m->image, error);
        double sum[SUMS] = {0};
        for (int f = 0; f < m->grid->fields; f++)
            apply_resolvent(m, f, v, n, rate, own[f], sum);
        sg_grid_reduce(m->grid, sum, SUMS, SG_SUM);
        size = sqrt(sum[SQUARE]);
        bool is_aligned = sum[ALONG] > ALIGNED * size;
        size = isfinite(size) ? size : 0; /* the state is at the edge of a function's domain */
        *radius = sqrt(gain * size);
        goes_on = size > 0 && (size > STILL_RISING * gain || *radius > 1);
        gain = size;
        /* Where L damps the mode, the radius falls more slowly than the rate rises. */
        double held = is_aligned ? sum[SQUARE] / sum[OVER_HELD] : rate;
        double balancing = rate + (*radius - 1) * held;
        m->rate = is_aligned ? fmax(balancing - sum[SPARED] / sum[SQUARE], 0) : 0;
        m->grows = m->rate > 0 || rate * sum[ALONG] > ALIGNED * size * held;
        *radius = fmax(*radius, m->grows ? balancing / rate : 0);
    }
    return status;
}

sg_status sg_review_cap(sg_step_cap *cap, const double *v, const double *n, double t, double h,
                        const double *scale, sg_failure *error)
{
    const sg_accuracy *a = cap->accuracy;
    double radius = 0, age = fabs(t - a->start);
    bool is_due = h > cap->longest || (double)++cap->attempts >= STEPS_BETWEEN_REVIEWS ||
                  age > cap->reviewed_at + SHARE_BETWEEN_REVIEWS * a->span ||
                  (cap->binds && (cap->attempts >= 8 || age > 2 * cap->reviewed_at));
    if (a->growth_step == 0 || (cap->image && !is_due))
        return SG_OK;
    double step = a->growth_step * (cap->grows ? WHILE_GROWING : 1);
    sg_status status = find_radius(cap, v, n, t, step / h, scale, &radius, error);
    double longest = h / radius * a->growth_step * (cap->grows ? WHILE_GROWING : 1) / step;
    /* L's own growth is exact, but N grows with it, and is a polynomial within a step. */
    double under_growth =
        radius > 0 && cap->growth > 0 ? WHILE_GROWING * a->growth_step / cap->growth : INFINITY;
    cap->grows |= under_growth < longest;
    cap->longest =
        fmax(fmin(longest, under_growth), fmin(SHARE_OF_SPAN * a->span, SHARE_OF_AGE * age));
    cap->binds = cap->longest < 2 * h;
    cap->attempts = 0, cap->reviewed_at = age;
    return status;
}
