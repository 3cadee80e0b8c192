/* Backward differentiation formulas of orders 1 to 5, in backward differences of the solution. A
 * change of step resamples the differences, and Newton's method solves each step. */
#include "integrators/bdf.h"

#include "core/sweep.h"
#include "integrators/krylov.h"
#include "integrators/spectral_abscissa.h"

#include <float.h>
#include <string.h>

enum { MOST_ORDER = 5, DIFFERENCES = MOST_ORDER + 3, NEWTON_STEPS = 5 };

/* A tighter bound on each step would be below the noise of Newton's method. */
static const double TIGHTEST = 2e-14;

/* The bound is set for Adams' estimate, which overstates its error, as this one does not. */
static const double SHARE_OF_BOUND = 0.2;

/* Derivatives can drive a growth that no frozen Jacobian shows. A mode that a step of this share of
 * the time so far would flatten has already grown from rounding into sight. */
static const double SHARE_OF_AGE = 0.1;

typedef struct {
    sg_integrator base;
    sg_krylov krylov;
    const sg_accuracy *accuracy;
    double *difference[DIFFERENCES], *v, *n, *history, *correction, *update;
    sg_frozen_jacobian *jacobian; /* or NULL */
    double origin, elapsed, h, next_h;
    double longest; /* step that lets a perturbation grow, as of the last attempt */
    double scale[SG_MAX_FIELDS];
    int order, next_order, equal_steps;
} bdf;

static void combine(const bdf *self, double a, const double *x, double b, double *y)
{
    sg_axpby(self->krylov.grid->threads, self->krylov.doubles, a, x, b, y);
}

static double harmonic(int n)
{
    return n ? 1.0 / n + harmonic(n - 1) : 0;
}

/* The weight of difference j in the value at s steps past the last point. */
static double newton_weight(int j, double s)
{
    return j ? newton_weight(j - 1, s) * (s + j - 1) / j : 1;
}

/* The new difference i is one of the values at 0, -ratio, -2 ratio, ..., and reads only the old
 * differences from i up. */
static void resample(bdf *self, double h)
{
    double ratio = h / self->h;
    for (int i = 1; i <= self->order; i++) {
        for (int j = i; j <= self->order; j++) {
            double weight = 0;
            for (int m = 0; m <= i; m++)
                weight += newton_weight(m, -i) * newton_weight(j, -m * ratio);
            combine(self, weight, self->difference[j], j > i, self->difference[i]);
        }
    }
    self->h = h;
    self->equal_steps = 0;
}

/* Fills in each field's largest value, and gives the largest of those over the fields' scales. */
static sg_status measure(bdf *self, const double *v, double t, bool change, double *norm,
                         double *worst, sg_failure *error)
{
    sg_grid *grid = self->krylov.grid;
    double *values = grid->kind->open(grid, self->base.state, false);
    sg_status status = self->krylov.system->store(self->krylov.system, v, t, change, values, error);
    sg_value_norms(grid, values, norm);
    *worst = 0;
    for (int f = 0; f < grid->fields; f++)
        *worst = fmax(*worst, norm[f] / self->scale[f]);
    return status;
}

static sg_status rescale(bdf *self, const double *v, double t, sg_failure *error)
{
    double size[SG_MAX_FIELDS], unused, largest = 0;
    sg_status status = measure(self, v, t, false, size, &unused, error);
    for (int f = 0; f < self->krylov.grid->fields; f++)
        largest = fmax(largest, size[f]);
    for (int f = 0; isfinite(largest) && f < self->krylov.grid->fields; f++) {
        self->base.size[f] = sg_recent_size(self->accuracy, size[f], 0.9 * self->base.size[f]);
        self->scale[f] = sg_scale_while_decayed(
            self->accuracy, f, size,
            sg_error_scale(self->accuracy, f,
                           self->base.size[f] > 0 ? self->base.size[f] : 1e-12 * largest + 1e-100,
                           0));
        self->krylov.weight[f] = 1 / (self->scale[f] * self->krylov.unit[f]);
    }
    return status;
}

static sg_status evaluate(bdf *self, double t, sg_failure *error)
{
    self->krylov.evaluations++;
    return self->krylov.system->remainder(self->krylov.system, self->v, t, self->n, error);
}

static double tolerance_of(const bdf *self)
{
    return fmax(SHARE_OF_BOUND * self->accuracy->tolerance, TIGHTEST);
}

/* Solves correction + history = c (L v + N), and gives the step's error over the tolerance. */
static sg_status attempt(bdf *self, double t, double *ratio, sg_failure *error)
{
    sg_linearised at = {self->v, self->n, t, self->h / harmonic(self->order)};
    double goal = 0.05 * tolerance_of(self), norm[SG_MAX_FIELDS], previous = INFINITY;
    for (int j = 0; j <= self->order; j++) {
        combine(self, 1, self->difference[j], j > 0, self->v);
        combine(self, harmonic(j) / harmonic(self->order), self->difference[j], j > 0,
                self->history);
    }
    memset(self->correction, 0, self->krylov.doubles * sizeof *self->correction);
    *ratio = INFINITY;
    sg_status status = rescale(self, self->v, t, error);
    sg_grid *grid = self->krylov.grid;
    if (self->jacobian) /* `rescale` has left the values there */
        self->longest = self->accuracy->growth_step *
                        sg_growth_time(self->jacobian,
                                       grid->kind->open(grid, self->base.state, false), t, self->h);
    for (int i = 0; !status && self->h <= 2 * self->longest && i < NEWTON_STEPS; i++) {
        status = evaluate(self, t, error);
        if (!status && i == 0 && self->base.progress.steps % 16 == 0)
            status = sg_preconditioner_update(&self->krylov.preconditioner, self->v, t, error);
        combine(self, at.c, self->n, 0, self->update);
        sg_add_linear_part(&self->krylov, at.c, self->v, self->update);
        combine(self, -1, self->history, 1, self->update);
        combine(self, -1, self->correction, 1, self->update);
        /* Under a varying diffusivity, some short waves decay more slowly than the preconditioner
         * has it, so the residual understates what a solve leaves in them. */
        double residual = INFINITY, aim = 0.1 * goal / self->krylov.preconditioner.contrast;
        if (status ||
            (status = sg_krylov_solve(&self->krylov, &at, self->update, aim, &residual, error)))
            break;
        combine(self, 1, self->update, 1, self->v);
        combine(self, 1, self->update, 1, self->correction);
        double size = sqrt(sg_krylov_dot(&self->krylov, self->update, self->update));
        /* What Newton's method leaves is of the order of the square of its step. */
        if (residual <= goal && 100 * size * size <= goal) {
            status = measure(self, self->correction, t, true, norm, ratio, error);
            *ratio /= (self->order + 1) * tolerance_of(self);
            break;
        }
        if (!(size < previous))
            break;
        previous = size;
    }
    return status;
}

/* After order + 1 equal steps, takes the order that allows the longest step. */
static void plan_next_step(bdf *self, double ratio)
{
    int q = self->order;
    self->next_h = self->h, self->next_order = q;
    if (++self->equal_steps <= q)
        return;
    double own = sg_krylov_dot(&self->krylov, self->correction, self->correction), best = 0;
    for (int order = q > 1 ? q - 1 : 1; order <= q + 1 && order <= MOST_ORDER; order++) {
        const double *d = self->difference[order + 1];
        double expected = ratio * sqrt(sg_krylov_dot(&self->krylov, d, d) / (own + 1e-300)) *
                          (q + 1) / (order + 1);
        double growth = 0.8 * pow(expected + 1e-12, -1.0 / (order + 1));
        if (growth > best)
            best = growth, self->next_order = order;
    }
    self->next_h = self->h * fmin(best, 8);
}

/* The sizes lag behind a field that falls fast, so they are measured for the message. */
static sg_status give_up(bdf *self, sg_failure *error)
{
    double unused;
    sg_status status = measure(self, self->difference[0], self->base.progress.t, false,
                               self->base.size, &unused, error);
    return status ? status : sg_step_has_vanished(&self->base, self->krylov.grid->fields, error);
}

static sg_status take_step(bdf *self, const sg_leg *leg, sg_failure *error)
{
    sg_progress *progress = &self->base.progress;
    double left = leg->barrier - self->origin - self->elapsed, h = self->next_h, ratio, t;
    self->base.held += h > self->longest;
    if (h > self->longest) /* by a margin, since each change of step holds the order back */
        h = 0.8 * self->longest;
    if (self->accuracy->growth_step > 0 && self->krylov.grid->dims > 0 && h > self->h)
        h = fmax(fmin(h, SHARE_OF_AGE * (progress->t - self->accuracy->start)), self->h);
    if (self->accuracy->limiter)
        h = sg_limit_step(self->accuracy->limiter, progress->t, h, 1);
    self->order = self->next_order;
    for (;; progress->rejected++) {
        h = left <= h ? left : left < 1.5 * h ? left / 2 : h;
        if (h < left && h < 8 * DBL_EPSILON * fmax(self->elapsed, 1e-20 * self->accuracy->span))
            return give_up(self, error);
        if (h != self->h || self->order != self->base.order)
            resample(self, h);
        self->base.order = self->order;
        t = h == left ? leg->barrier : self->origin + (self->elapsed + h);
        /* The equation may jump at the barrier, so it is read just inside. */
        sg_status status =
            attempt(self, h == left ? t - 4 * DBL_EPSILON * fabs(t) : t, &ratio, error);
        if (status)
            return status;
        if (ratio <= 1)
            break;
        h *= isfinite(ratio) ? fmax(0.2, 0.8 * pow(ratio, -1.0 / (self->order + 1))) : 0.3;
    }
    int q = self->order;
    combine(self, -1, self->difference[q + 1], 0, self->difference[q + 2]);
    combine(self, 1, self->correction, 1, self->difference[q + 2]);
    combine(self, 1, self->correction, 0, self->difference[q + 1]);
    for (int j = q; j >= 0; j--)
        combine(self, 1, self->difference[j + 1], 1, self->difference[j]);
    self->elapsed += h;
    progress->t = t;
    progress->next_step = h;
    progress->steps++;
    plan_next_step(self, ratio);
    return SG_OK;
}

static sg_status advance(sg_integrator *base, const sg_leg *leg, sg_failure *error)
{
    bdf *self = (bdf *)base;
    sg_status status = take_step(self, leg, error);
    base->progress.flows[0] += self->krylov.evaluations;
    self->krylov.evaluations = 0;
    if (!status && base->progress.steps + base->progress.rejected >= self->accuracy->limit)
        return sg_steps_are_too_many(base, self->accuracy, error);
    return status;
}

static sg_status start(sg_integrator *base, sg_failure *error)
{
    bdf *self = (bdf *)base;
    sg_grid *grid = self->krylov.grid;
    sg_semilinear *system = self->krylov.system;
    double t = self->origin = base->progress.t, *slope = self->difference[1];
    sg_status status =
        system->load(system, grid->kind->open(grid, base->state, true), t, false, self->v, error);
    sg_preconditioner_project(&self->krylov.preconditioner, self->v);
    if (status || (status = evaluate(self, t + 4 * DBL_EPSILON * fabs(t), error)) ||
        (status = rescale(self, self->v, t, error)) ||
        (status = sg_preconditioner_update(&self->krylov.preconditioner, self->v, t, error)))
        return status;
    for (int j = 0; j < DIFFERENCES; j++)
        combine(self, j == 0, self->v, 0, self->difference[j]);
    combine(self, 1, self->n, 0, slope);
    sg_add_linear_part(&self->krylov, 1, self->v, slope);
    sg_preconditioner_project(&self->krylov.preconditioner, slope);
    double rate =
        fmin(sqrt(sg_krylov_dot(&self->krylov, slope, slope)), 1e12 / self->accuracy->span);
    self->next_h = self->h = sqrt(tolerance_of(self)) * exp2(-self->accuracy->phase) /
                             fmax(rate, 10 / self->accuracy->span);
    combine(self, self->h, slope, 0, slope);
    self->next_order = self->order = base->order = 1;
    self->elapsed = self->equal_steps = 0;
    return SG_OK;
}

static sg_status recover(sg_integrator *base, double t, sg_failure *error)
{
    bdf *self = (bdf *)base;
    sg_grid *grid = self->krylov.grid;
    double s = t == base->progress.t ? 0 : (t - self->origin - self->elapsed) / self->h;
    for (int j = 0; j <= self->order; j++)
        combine(self, newton_weight(j, s), self->difference[j], j > 0, self->v);
    sg_status status = self->krylov.system->store(
        self->krylov.system, self->v, t, false, grid->kind->open(grid, base->state, false), error);
    grid->kind->close(grid, base->state);
    return status;
}

sg_status sg_bdf_create(sg_grid *grid, const sg_expr *const *rate, const sg_accuracy *accuracy,
                        sg_integrator **integrator, sg_failure *error)
{
    bdf self = {
        {start, advance, recover, sg_state_create(grid->pool, grid), .name = "the implicit method"},
        .accuracy = accuracy,
        .jacobian = accuracy->growth_step > 0 ? sg_frozen_jacobian_create(grid) : NULL,
        .longest = INFINITY};
    if (sg_grid_agree(grid, !self.base.state) || !self.base.state)
        return SG_NO_MEMORY;
    sg_status status = sg_krylov_init(&self.krylov, grid, rate,
                                      grid->kind->open(grid, self.base.state, false), error);
    if (status)
        return status;
    double **others[] = {&self.v, &self.n, &self.history, &self.correction, &self.update};
    for (size_t i = 0; i < DIFFERENCES + sizeof others / sizeof *others; i++)
        *(i < DIFFERENCES ? &self.difference[i] : others[i - DIFFERENCES]) =
            SG_TAKE(grid->pool, self.krylov.doubles, double);
    *integrator = sg_pool_copy(grid->pool, &self, 1, sizeof self);
    return sg_grid_agree(grid, !*integrator) ? SG_NO_MEMORY : SG_OK;
}
