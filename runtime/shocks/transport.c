/* Ketcheson's steps of ten stages and order 4, which are convex sums of Euler's steps. Lax and
 * Friedrichs' flux keeps each of those admissible. So where WENO's has not, the stage is taken
 * again with that flux at the faces of the points at fault, which conserves all the same. */
#include "shocks/transport.h"

#include "core/sweep.h"

#include <float.h>
#include <string.h>

enum { STAGES = 10, MOST_REPAIRS = 24 };

/* Of each of Euler's steps, summed over the axes. Positivity holds up to 1. */
static const double COURANT = 0.5, MOST_COURANT = 0.98;

/* With more than two fields, the bound on the speeds is about this much too high. */
static const double OVERSTATED = 1.15;

/* A point that gets this much faster within a step is suspect: the quotient of two tiny errors. */
static const double SPEED_GAIN = 1.3;

/* Over a divisor's largest value. Below the first a point is a vacuum, in which the second is the
 * most of any field that is dropped. */
static const double VACUUM = 1e-30, TRACE = 1e-20;

/* A density that is no divisor may be negative by this share of its scale, as rounding leaves it.
 */
static const double ROUNDING = 1e-13;

SG_VECTOR static void find_range(size_t count, const double *u, double *least, double *greatest)
{
    double low = INFINITY, high = -INFINITY;
#pragma omp simd reduction(min : low) reduction(max : high)
    for (size_t i = 0; i < count; i++)
        low = sg_min(u[i], low), high = sg_max(u[i], high);
    *least = low, *greatest = high;
}

/* A flux that is not convex can be fastest between two of the grid's values, so a scalar's speeds
 * are also taken at levels that fill its range. */
static sg_status survey_levels(sg_transport *self, double low, double high, double t,
                               sg_sweep_report *found, sg_failure *error)
{
    sg_sweep_report levels;
    for (size_t i = 0; i < self->divergence.grid->points; i++)
        self->next[i] = low + (high - low) * (double)(i * 40503 % 65536) / 65535;
    sg_status status = sg_survey_lines(&self->divergence, self->next, t, false, &levels, error);
    for (int d = 0; d < SG_MAX_DIMS; d++)
        found->speed[d] = fmax(found->speed[d], levels.speed[d]);
    return status;
}

/* A field that is still flat, as a momentum at rest, takes the scale that the flux would give it.
 */
static void set_scales(sg_transport *self, const double *low, const double *high,
                       const sg_sweep_report *found)
{
    sg_divergence *div = &self->divergence;
    const sg_grid *grid = div->grid;
    double rate = 0, top = DBL_MIN;
    for (int d = 0; d < grid->dims; d++) {
        rate += found->speed[d] / grid->spacing[d];
        top = fmax(top, found->speed[d]);
    }
    self->longest = SG_EULER_STEPS_IN_STEP * COURANT * (grid->fields > 2 ? OVERSTATED : 1) / rate;
    for (int d = 0; d < grid->dims; d++) {
        div->top_speed[d] = fmax(fmax(found->speed[d], 1e-8 * top), 1e-140);
        div->most_speed[d] = SPEED_GAIN * top;
    }
    for (int f = 0; f < grid->fields; f++) {
        double own = fmax(high[f] - low[f], 1e-8 * fmax(high[f], -low[f]));
        div->scale[f] = fmax(own, 1e-100);
        if (grid->fields > 1)
            div->scale[f] = fmax(div->scale[f], fmin(found->flux_range[f] / top, 1e140));
        if (div->least[f] == 0 && high[f] > 0 &&
            (div->by_density == 0 || div->density == (size_t)f))
            div->density = (size_t)f, div->by_density = 1 / high[f];
        div->faces->scale[f] = div->scale[f];
    }
}

int sg_survey_transport(sg_transport *self, const double *u, double t, sg_failure *error)
{
    sg_divergence *div = &self->divergence;
    const sg_grid *grid = div->grid;
    double low[SG_MAX_FIELDS] = {0}, high[SG_MAX_FIELDS] = {0};
    for (int f = 0; f < grid->fields; f++) {
        find_range(grid->points, u + f * grid->stride, &low[f], &high[f]);
        bool is_divisor =
            div->divisors >> f & 1 && (self->has_started ? div->least[f] == 0 : low[f] >= 0);
        bool is_density = self->densities >> f & 1 && low[f] >= -2 * ROUNDING * high[f];
        div->least[f] = is_divisor ? 0 : is_density ? -2 * ROUNDING * high[f] - DBL_MIN : -DBL_MAX;
    }
    sg_sweep_report found;
    sg_status status = sg_survey_lines(div, u, t, false, &found, error);
    if (!status && grid->fields == 1)
        status = survey_levels(self, *low, *high, t, &found, error);
    if (!self->has_started)
        div->needs_real_speeds = found.has_real_speeds;
    self->has_started = true;
    self->worst = found.worst;
    self->sweeps++;
    set_scales(self, low, high, &found);
    return status ? (int)status : found.is_admissible ? SG_OK : SG_ETOOLONG;
}

/* Makes the points that are nearly empty rough, and gives whether there are any. */
static bool mark_thin_points(sg_transport *self, double *u)
{
    sg_divergence *div = &self->divergence;
    const sg_grid *grid = div->grid;
    bool found = false;
    for (int f = 0; f < grid->fields; f++) {
        double low = 0, high = 0, *density = u + f * grid->stride;
        if (div->least[f] == 0)
            find_range(grid->points, density, &low, &high);
        found |= low < SG_THIN * high;
        for (size_t i = 0; low < SG_THIN * high && i < grid->points; i++) {
            div->is_rough[i] |= density[i] < SG_THIN * high;
            for (int g = 0; fabs(density[i]) < VACUUM * high && g < grid->fields; g++)
                if (fabs(u[g * grid->stride + i]) < TRACE * div->scale[g])
                    u[g * grid->stride + i] = 0;
        }
    }
    return found;
}

static size_t rough_points(const sg_divergence *div)
{
    size_t count = 0;
    for (size_t i = 0; i < div->grid->points; i++)
        count += div->is_rough[i];
    return count;
}

typedef struct {
    double from, to, h; /* the clock stays within the step, which may end at a jump */
    bool with_rest;
} stage;

/* From `now` to `next`. It reports on `now`. */
static int euler_step(sg_transport *self, stage s, sg_failure *error)
{
    sg_divergence *div = &self->divergence;
    const sg_grid *grid = div->grid;
    sg_status status = SG_OK;
    sg_sweep_report found = {0};
    if (s.with_rest)
        status = sg_evaluate_rest(&self->rest, self->now, s.from, self->next, error);
    sg_axpby(grid->threads, grid->doubles, 1, self->now, s.with_rest ? s.h : 0, self->next);
    if (s.with_rest)
        sg_hold_open_faces(div->faces, self->now, self->next);
    if (!status)
        status = sg_subtract_divergence(div, self->now, s.from, s.h, self->next, &found, error);
    sg_impose_conditions(div->faces, self->next, s.to, true);
    self->sweeps++;
    double courant = 0;
    for (int d = 0; d < grid->dims; d++)
        courant += s.h * found.speed[d] / grid->spacing[d];
    if (!found.is_admissible)
        self->worst = found.worst;
    return status                                           ? (int)status
           : found.is_admissible && courant <= MOST_COURANT ? SG_OK
                                                            : SG_ETOOLONG;
}

/* A density that is no divisor can have reason to be negative, such as what flows in. */
static bool give_up_densities(sg_transport *self)
{
    sg_divergence *div = &self->divergence;
    bool any = false;
    for (int f = 0; f < div->grid->fields; f++) {
        double low, high;
        find_range(div->grid->points, self->next + f * div->grid->stride, &low, &high);
        if (div->least[f] != 0 && low < div->least[f])
            div->least[f] = -DBL_MAX, any = true;
    }
    return any;
}

static int careful_step(sg_transport *self, stage s, bool *was_rough, sg_failure *error)
{
    sg_divergence *div = &self->divergence;
    memset(div->is_rough, false, div->grid->points);
    mark_thin_points(self, self->now);
    size_t rough = rough_points(div);
    for (int repair = 0; repair < MOST_REPAIRS; repair++) {
        sg_sweep_report found;
        int status = euler_step(self, s, error);
        if (status || (status = (int)sg_survey_lines(div, self->next, s.to, true, &found, error)))
            return status;
        size_t before = rough;
        rough = rough_points(div);
        *was_rough |= rough > 0;
        if (rough == before && found.is_admissible)
            return SG_OK;
        self->worst = found.is_admissible ? self->worst : found.worst;
        if (rough == before && !give_up_densities(self))
            break;
    }
    return SG_ETOOLONG;
}

typedef struct {
    const double *u, *a, *b;
    double of_a, of_b, *sum;
} mixture;

/* In changes of u, so that a constant stays exactly as it is. */
SG_VECTOR static sg_tally mix_stages(const void *args, size_t from, size_t to)
{
    const mixture m = *(const mixture *)args;
#pragma omp simd
    for (size_t i = from; i < to; i++)
        m.sum[i] = m.u[i] + (m.of_a * (m.a[i] - m.u[i]) + m.of_b * (m.b[i] - m.u[i]));
    return (sg_tally){0};
}

/* Leaves the result in `now`. */
static int take_stages(sg_transport *self, const double *u, double t, double h, bool with_rest,
                       sg_failure *error)
{
    static const double node[STAGES + 1] = {1e-9, 1, 2, 3, 4, 2, 3, 4, 5, 6 - 1e-9, 6 - 1e-9};
    const sg_grid *grid = self->divergence.grid;
    const double part = h / SG_EULER_STEPS_IN_STEP;
    bool was_rough = false;
    memcpy(self->now, u, grid->doubles * sizeof *u);
    memset(self->divergence.is_rough, false, grid->points);
    self->is_careful |= mark_thin_points(self, self->now);
    for (int i = 0; i < STAGES; i++) {
        stage s = {t + node[i] * part, t + (i == 4 ? 5 : node[i + 1]) * part, part, with_rest};
        int status = self->is_careful ? careful_step(self, s, &was_rough, error)
                                      : euler_step(self, s, error);
        if (status)
            return status;
        double *done = self->next;
        self->next = self->now, self->now = done;
        if (i == 4)
            memcpy(self->kept, done, grid->doubles * sizeof *u);
        if (i % 5 < 4)
            continue;
        mixture m = {u, self->kept, done, i == 4 ? 0.4 : 0.36, i == 4 ? 0 : 0.6, done};
        sg_sweep(grid->threads, grid->doubles, 1, mix_stages, &m);
        sg_impose_conditions(self->divergence.faces, done, t + node[i + 1] * part, true);
    }
    self->is_careful = was_rough;
    return SG_OK;
}

int sg_transport_step(sg_transport *self, double *u, double t, double h, bool with_rest,
                      sg_failure *error)
{
    const sg_grid *grid = self->divergence.grid;
    for (;;) {
        bool was_careful = self->is_careful;
        int status = take_stages(self, u, t, h, with_rest && self->rest.evaluator, error);
        for (int f = 0; !status && !was_careful && f < grid->fields; f++) {
            double low, high;
            find_range(grid->points, self->now + f * grid->stride, &low, &high);
            status = low < self->divergence.least[f] ? SG_ETOOLONG : SG_OK;
        }
        if (!status && !(status = sg_survey_transport(self, self->now, t + h, error)))
            memcpy(u, self->now, grid->doubles * sizeof *u);
        self->is_careful |= status == SG_ETOOLONG;
        if (status != SG_ETOOLONG || was_careful ||
            (status = sg_survey_transport(self, u, t, error)))
            return status;
    }
}

sg_status sg_transport_create(sg_faces *faces, const sg_conservation_law *law, uint32_t divisors,
                              const sg_cluster *cluster, sg_transport *self, sg_failure *error)
{
    sg_grid *grid = faces->grid;
    sg_pool *pool = grid->forest->pool;
    const sg_expr *rest[SG_MAX_FIELDS];
    for (int f = 0; f < grid->fields; f++)
        rest[f] = sg_add(grid->forest, law->diffusion[f], law->source[f]);
    *self = (sg_transport){.densities = grid->fields > 1 ? law->densities : 0,
                           .kept = SG_TAKE(pool, grid->doubles, double),
                           .now = SG_TAKE(pool, grid->doubles, double),
                           .next = SG_TAKE(pool, grid->doubles, double)};
    sg_status status = sg_divergence_create(grid, law, faces, cluster, &self->divergence, error);
    return status ? status : sg_rest_create(faces, rest, divisors, false, &self->rest, error);
}
