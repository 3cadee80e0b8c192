/* Backward differentiation formulas of orders 1 to 5, in backward differences of the solution. A
 * change of step resamples the differences, and Newton's method solves each step. */
#include "integrators/bdf.h"

#include "core/sweep.h"
#include "integrators/rest.h"
#include "integrators/settled.h"

#include <string.h>

enum { MOST_ORDER = SG_PAST_VECTORS - 3, NEWTON_STEPS = 5, STEPS_PER_JACOBIAN = 16 };

/* Growth rates cost more than a direct step. Unless they bind, they are found after so many steps,
 * or this share of the run, or once the step has doubled. */
static const double STEPS_PER_SURVEY = 6, SHARE_PER_SURVEY = 0.005;

/* A step that growth holds back keeps this margin, since each change of step holds the order back.
 */
static const double SHARE_OF_LONGEST = 0.8;

/* Derivatives can drive a growth that no frozen Jacobian shows. A mode that a step of this share of
 * the time so far would flatten has already grown from rounding into sight. */
static const double SHARE_OF_AGE = 0.1;

/* Of the tolerance: what Newton's method may leave. More would pass for noise in the differences.
 */
static const double NEWTON_SHARE = 0.05, NEWTON_NOISE = 1e-15;

/* An old Jacobian is renewed once an iteration leaves more than this share of the error. That share
 * is taken to grow by the second factor with each step that does not measure it. */
static const double SLOW_CONTRACTION = 0.05, AGEING = 1.5;

static const double HARMONIC[] = {0, 1, 3.0 / 2, 11.0 / 6, 25.0 / 12, 137.0 / 60};

typedef struct {
    sg_integrator base;
    sg_grid *grid;
    sg_stiff_system *system;
    const sg_accuracy *accuracy;
    double origin, elapsed, h, first_h, next_h;
    double longest; /* step that lets a perturbation grow, as of the last attempt */
    double surveyed_h, next_survey;
    double contraction; /* of Newton's error in one iteration, with a direct system */
    double predicted_size[SG_MAX_FIELDS]; /* that counts only once its step is accepted */
    sg_rest rest;
    sg_settling settling;
    double steps, judged_steps, judged_at; /* since the start */
    int jacobian_age;                      /* in steps */
    int order, next_order, equal_steps;
} bdf;

/* y = a x + b y, among the system's vectors. */
static void combine(const bdf *self, double a, int x, double b, int y)
{
    const sg_stiff_system *s = self->system;
    sg_axpby(self->grid->threads, s->doubles, a, s->vector[x], b, s->vector[y]);
}

static double length_of(const bdf *self, int x)
{
    return self->system->length(self->system, self->system->vector[x]);
}

/* The weight of each difference in the value at s steps past the last point. */
static void newton_weights(double s, double weight[MOST_ORDER + 1])
{
    weight[0] = 1;
    for (int j = 1; j <= MOST_ORDER; j++)
        weight[j] = weight[j - 1] * ((s + j - 1) / j);
}

/* The new difference i is one of the values at 0, -ratio, -2 ratio, ..., and reads only the old
 * differences from i up. */
static void resample(bdf *self, double h)
{
    double ratio = h / self->h, weight[MOST_ORDER + 1][MOST_ORDER + 1];
    for (int m = 0; m <= self->order; m++)
        newton_weights(-m * ratio, weight[m]);
    for (int i = 1; i <= self->order; i++) {
        for (int j = i; j <= self->order; j++) {
            for (int m = 0; m + i <= self->order; m++)
                weight[m][j] -= weight[m + 1][j];
            combine(self, weight[0][j], j, j > i, i);
        }
    }
    self->contraction *= sg_max(ratio, 1);
    self->h = h;
    self->equal_steps = 0;
}

/* A field that rises from rest has layers of no thickness, which no mesh could follow on their own
 * scale. Nor may that scale fall abruptly, since the mesh would then chase the errors that it has.
 */
static double heading_of(const bdf *self, int f, double size)
{
    const sg_stiff_system *s = self->system;
    if (!(s->drive[f] > 0))
        return sg_heading(&self->rest, self->accuracy, f, size, self->elapsed, self->h);
    double age = (self->elapsed + self->h) / s->rise_time, risen = s->rise_time * s->drive[f];
    return fmax(size, fmin(risen, s->starts_flat >> f & 1 ? risen / pow(age, 4) : size / age));
}

static sg_status rescale(bdf *self, int x, double t, sg_failure *error)
{
    sg_stiff_system *s = self->system;
    double size[SG_MAX_FIELDS], largest = 0, *recent = self->predicted_size;
    sg_status status = s->norms(s, s->vector[x], t, false, size, error);
    for (int f = 0; f < self->grid->fields; f++)
        largest = sg_max(largest, size[f]);
    for (int f = 0; isfinite(largest) && f < self->grid->fields; f++) {
        recent[f] = sg_recent_size(self->accuracy, size[f], 0.9 * self->base.size[f]);
        double heading = s->adapt && self->h > 0 ? heading_of(self, f, recent[f]) : recent[f];
        s->scale[f] = sg_scale_while_decayed(
            self->accuracy, f, size,
            sg_error_scale(self->accuracy, f, heading > 0 ? heading : 1e-12 * largest + 1e-100, 0));
    }
    return status;
}

static sg_status predict(bdf *self, double t, sg_failure *error)
{
    sg_stiff_system *s = self->system;
    for (int j = 0; j <= self->order; j++) {
        combine(self, 1, j, j > 0, SG_ITERATE);
        if (j > 0)
            combine(self, HARMONIC[j] / HARMONIC[self->order], j, j > 1, SG_HISTORY);
    }
    memset(s->vector[SG_CORRECTION], 0, s->doubles * sizeof(double));
    sg_status status = rescale(self, SG_ITERATE, t, error);
    if (status || self->accuracy->growth_step == 0 ||
        (s->is_direct && self->h < 2 * self->surveyed_h && 2 * self->h < self->longest &&
         t < self->next_survey))
        return status;
    self->longest =
        self->accuracy->growth_step * s->growth_time(s, s->vector[SG_ITERATE], t, self->h);
    self->surveyed_h = self->h;
    self->next_survey =
        t + fmin(STEPS_PER_SURVEY * self->h, SHARE_PER_SURVEY * self->accuracy->span);
    return SG_OK;
}

/* What an iteration of this size has left. With the Jacobian of the moment it is of the order of
 * its square. */
static double newton_error(bdf *self, double size, double previous)
{
    if (!self->system->is_direct)
        return 100 * size * size;
    if (previous < INFINITY)
        self->contraction = size / previous;
    return size * sg_min(2 * self->contraction, 1);
}

/* Solves correction + history = c f, from the prediction. */
static sg_status correct(bdf *self, double t, bool *converged, sg_failure *error)
{
    sg_stiff_system *s = self->system;
    double *v = s->vector[SG_ITERATE], *update = s->vector[SG_UPDATE], previous = INFINITY;
    double c = self->h / HARMONIC[self->order],
           goal = sg_max(NEWTON_SHARE * s->tolerance, NEWTON_NOISE);
    sg_status status = SG_OK;
    for (int i = 0; !*converged && i < NEWTON_STEPS; i++) {
        status = s->rate(s, v, t, update, error);
        if (!status && self->jacobian_age >= STEPS_PER_JACOBIAN) {
            status = s->linearise(s, v, t, error);
            self->jacobian_age = 0, self->contraction = 1;
        }
        combine(self, -1, SG_HISTORY, c, SG_UPDATE);
        if (i > 0)
            combine(self, -1, SG_CORRECTION, 1, SG_UPDATE);
        double residual = INFINITY;
        if (status || (status = s->solve(s, v, t, c, update, 0.1 * goal, &residual, error)))
            break;
        combine(self, 1, SG_UPDATE, 1, SG_ITERATE);
        combine(self, 1, SG_UPDATE, 1, SG_CORRECTION);
        double size = length_of(self, SG_UPDATE);
        *converged = newton_error(self, size, previous) <= goal && residual <= goal;
        if (s->is_direct && i > 0 && self->contraction > SLOW_CONTRACTION)
            self->jacobian_age = STEPS_PER_JACOBIAN;
        if (!(size < previous))
            break;
        previous = size;
    }
    return status;
}

/* Gives the step's error over the tolerance. */
static sg_status attempt(bdf *self, double t, double *ratio, sg_failure *error)
{
    sg_stiff_system *s = self->system;
    bool converged = false, is_old = s->is_direct && self->jacobian_age % STEPS_PER_JACOBIAN;
    *ratio = INFINITY;
    sg_status status = predict(self, t, error);
    if (status || self->h > 2 * self->longest || (status = correct(self, t, &converged, error)))
        return status;
    if (!converged) {
        self->jacobian_age = s->is_direct ? STEPS_PER_JACOBIAN : self->jacobian_age;
        return is_old ? attempt(self, t, ratio, error) : SG_OK;
    }
    double norm[SG_MAX_FIELDS], worst = 0;
    status = s->norms(s, s->vector[SG_CORRECTION], t, true, norm, error);
    for (int f = 0; f < self->grid->fields; f++)
        worst = sg_max(worst, norm[f] / s->scale[f]);
    *ratio = worst / ((self->order + 1) * s->tolerance);
    bool has_changed = false;
    if (!status && s->adapt && *ratio <= 1)
        status = s->adapt(s, s->vector[SG_ITERATE], t, &has_changed, error);
    if (status || !has_changed)
        return status;
    self->jacobian_age = STEPS_PER_JACOBIAN;
    return attempt(self, t, ratio, error);
}

/* After order + 1 equal steps, takes the order that allows the longest step. */
static void plan_next_step(bdf *self, double ratio)
{
    int q = self->order;
    self->next_h = self->h, self->next_order = q;
    if (++self->equal_steps <= q)
        return;
    double own = length_of(self, SG_CORRECTION), best = 0;
    for (int order = q > 1 ? q - 1 : 1; order <= q + 1 && order <= MOST_ORDER; order++) {
        double expected =
            ratio * length_of(self, order + 1) / (own + 1e-150) * (q + 1) / (order + 1);
        double growth = 0.8 * pow(expected + 1e-12, -1.0 / (order + 1));
        if (growth > best)
            best = growth, self->next_order = order;
    }
    self->next_h = self->h * fmin(best, 8);
}

/* The sizes lag behind a field that falls fast, so they are measured for the message. */
static sg_status give_up(bdf *self, sg_failure *error)
{
    sg_stiff_system *s = self->system;
    sg_status status =
        s->norms(s, s->vector[0], self->base.progress.t, false, self->base.size, error);
    return status ? status : sg_step_has_vanished(&self->base, self->grid->pde, error);
}

static double next_length(bdf *self)
{
    const sg_accuracy *accuracy = self->accuracy;
    double h = self->next_h, t = self->base.progress.t;
    if (h > self->longest)
        h = SHARE_OF_LONGEST * self->longest;
    self->base.held += h >= SHARE_OF_LONGEST * SHARE_OF_LONGEST * self->longest;
    if (accuracy->growth_step > 0 && h > self->h)
        h = fmax(fmin(h, SHARE_OF_AGE * (self->origin - accuracy->start + self->elapsed)), self->h);
    return accuracy->limiter ? sg_limit_step(accuracy->limiter, t, h, 1) : h;
}

static void watch_growth(bdf *self)
{
    double *const *vector = self->system->vector;
    if (self->accuracy->growth_step == 0)
        return;
    self->settling.in_field = self->system->doubles / (size_t)self->grid->fields;
    combine(self, 1, 0, 0, SG_UPDATE);
    combine(self, -1, 1, 1, SG_UPDATE);
    sg_note_motion(&self->settling, vector[SG_UPDATE], vector[0]);
    self->base.gained += self->h * self->accuracy->growth_step / self->longest;
    if (isfinite(self->longest))
        sg_stir_settled(&self->settling, vector[SG_UPDATE], vector[0]);
}

static sg_status take_step(bdf *self, const sg_leg *leg, sg_failure *error)
{
    sg_progress *progress = &self->base.progress;
    double left = leg->barrier - self->origin - self->elapsed, h = next_length(self), ratio, t;
    self->order = self->next_order;
    for (;; progress->rejected++) {
        h = left <= h ? left : left < 1.5 * h ? left / 2 : h;
        if (h < left && sg_step_is_least(h, self->elapsed))
            return give_up(self, error);
        if (h != self->h || self->order != self->base.order)
            resample(self, h);
        self->base.order = self->order;
        t = h == left ? leg->barrier : self->origin + (self->elapsed + h);
        /* The equation may jump at either end of the stretch, so it is read just inside. */
        double inward = 4 * DBL_EPSILON * fabs(t);
        sg_status status =
            attempt(self, h == left ? t - inward : sg_max(t, self->origin + inward), &ratio, error);
        if (!status && ratio <= 1)
            break;
        if (status && !sg_may_retry(status, h, self->elapsed + self->first_h))
            return status;
        ratio = status ? INFINITY : ratio;
        h *= isfinite(ratio) ? fmax(0.2, 0.8 * pow(ratio, -1.0 / (self->order + 1))) : 0.3;
    }
    int q = self->order;
    combine(self, -1, q + 1, 0, q + 2);
    combine(self, 1, SG_CORRECTION, 1, q + 2);
    combine(self, 1, SG_CORRECTION, 0, q + 1);
    for (int j = q; j >= 0; j--)
        combine(self, 1, j + 1, 1, j);
    watch_growth(self);
    memcpy(self->base.size, self->predicted_size, (size_t)self->grid->fields * sizeof(double));
    self->elapsed += h;
    self->jacobian_age += self->jacobian_age < STEPS_PER_JACOBIAN;
    self->contraction = sg_max(AGEING * self->contraction, 1e-3);
    progress->t = t;
    progress->next_step = h;
    progress->steps++;
    plan_next_step(self, ratio);
    return SG_OK;
}

/* A front may be too thin to follow to the end. This is judged whenever the steps have doubled. A
 * layer that spreads takes as many for each factor in its age, and one that travels for each sum.
 */
static bool is_hopeless(bdf *self, double left)
{
    const double FIRST_JUDGED = 5000, SPREADING = 2.3;
    if (++self->steps < fmax(2 * self->judged_steps, FIRST_JUDGED))
        return false;
    double factor = self->elapsed / self->judged_at;
    double rounds = factor > SPREADING ? log1p(left / self->elapsed) / log(factor)
                                       : left / (self->elapsed - self->judged_at);
    self->judged_steps = self->steps, self->judged_at = self->elapsed;
    return rounds * self->steps / 2 > (double)self->accuracy->limit;
}

static sg_status advance(sg_integrator *base, const sg_leg *leg, sg_failure *error)
{
    bdf *self = (bdf *)base;
    self->system->tolerance = sg_implicit_tolerance(self->accuracy);
    sg_status status = take_step(self, leg, error);
    base->progress.flows[0] += self->system->evaluations;
    self->system->evaluations = 0;
    if (!status && (base->progress.steps + base->progress.rejected >= self->accuracy->limit ||
                    (self->system->adapt && is_hopeless(self, leg->barrier - base->progress.t))))
        return sg_steps_are_too_many(base, self->accuracy, error);
    return status;
}

/* An Euler step errs by the square of the change that it makes. */
static sg_status start(sg_integrator *base, sg_failure *error)
{
    bdf *self = (bdf *)base;
    sg_stiff_system *s = self->system;
    double t = self->origin = base->progress.t, inside = t + 4 * DBL_EPSILON * fabs(t);
    s->tolerance = sg_implicit_tolerance(self->accuracy);
    self->h = self->surveyed_h = self->steps = self->judged_steps = self->judged_at = 0;
    sg_status status = s->load(s, self->grid->kind->open(self->grid, base->state, true), t, error);
    if (status || (status = rescale(self, 0, inside, error)) ||
        (status = s->rate(s, s->vector[0], inside, s->vector[1], error)))
        return status;
    for (int j = 2; j < SG_PAST_VECTORS; j++)
        memset(s->vector[j], 0, s->doubles * sizeof(double));
    for (int f = 0; s->adapt && f < self->grid->fields; f++) /* its heading will set its scale */
        s->scale[f] = self->predicted_size[f] > 0 ? s->scale[f] : INFINITY;
    self->first_h = self->next_h = self->h =
        sqrt(s->tolerance) * exp2(-self->accuracy->phase) /
        fmax(fmin(length_of(self, 1), 1e100), 10 / self->accuracy->span);
    combine(self, self->h, 1, 0, 1);
    memcpy(base->size, self->predicted_size, sizeof base->size);
    self->rest = sg_rest_of(self->grid->pde, self->accuracy, base->size);
    self->next_order = self->order = base->order = 1;
    self->elapsed = self->equal_steps = 0;
    self->jacobian_age = STEPS_PER_JACOBIAN;
    return SG_OK;
}

static sg_status recover(sg_integrator *base, double t, sg_failure *error)
{
    bdf *self = (bdf *)base;
    sg_grid *grid = self->grid;
    double weight[MOST_ORDER + 1];
    newton_weights(t == base->progress.t ? 0 : (t - self->origin - self->elapsed) / self->h,
                   weight);
    for (int j = 0; j <= self->order; j++)
        combine(self, weight[j], j, j > 0, SG_ITERATE);
    sg_status status = self->system->store(self->system, self->system->vector[SG_ITERATE], t,
                                           grid->kind->open(grid, base->state, false), error);
    grid->kind->close(grid, base->state);
    return status;
}

sg_integrator *sg_bdf_create(sg_grid *grid, sg_state *state, sg_stiff_system *system,
                             const sg_accuracy *accuracy)
{
    bdf self = {{start, advance, recover, state, .name = "the implicit method"},
                grid,
                system,
                accuracy,
                .settling = system->adapt ? (sg_settling){.grid = grid}
                                          : sg_settling_create(grid, system->doubles),
                .longest = INFINITY};
    return sg_pool_copy(grid->pool, &self, 1, sizeof self);
}
