/* WENO5 with Lax and Friedrichs' splitting of each flux, and Shu and Osher's third-order steps. */
#include "integrators/shock_capturing.h"

#include "core/sweep.h"
#include "core/weno_kernel.h"
#include "expr/calculus.h"
#include "features/conservation_law.h"
#include "spaces/evaluator.h"

#include <string.h>

enum { STEPS_AT_ONCE = 8 };

/* The CFL number, and the like for the rest of the equation. */
static const double COURANT = 0.6, REST_LIMIT = 1.5;

/* Of the weights, for fluxes in units of the top speed times the range of u. */
static const double EPSILON = 1e-10;

typedef struct {
    sg_integrator base;
    sg_grid *grid;
    const sg_accuracy *accuracy;
    sg_evaluator *terms, *speeds; /* the rest and each flux; and each dF/du */
    double *term[1 + SG_MAX_DIMS], *stage, *work;
    double speed[SG_MAX_DIMS], range;
    bool has_rest;
    sg_weno_line weno;
} capturing;

static sg_status evaluate(capturing *self, sg_evaluator *evaluator, const double *u, double t,
                          sg_failure *error)
{
    sg_evaluator_supply(evaluator, self->grid, u);
    return sg_evaluate(evaluator, (double[SG_SCALARS]){[SG_TIME] = t}, self->term, error);
}

static size_t spacing_along(const sg_grid *grid, int axis)
{
    return (axis < 1 ? grid->shape[1] : 1) * (axis < 2 ? grid->shape[2] : 1);
}

/* The first point of line number `index` along an axis. */
static size_t line_start(const sg_grid *grid, int axis, size_t index)
{
    size_t inner = spacing_along(grid, axis);
    return index / inner * inner * grid->shape[axis] + index % inner;
}

/* A wall's point takes the value that meets its condition, with a one-sided slope of order 3. */
static void impose_conditions(const capturing *self, double *u, double t)
{
    const sg_grid *grid = self->grid;
    const sg_pde *pde = grid->pde;
    for (const sg_condition *c = pde->condition; c && c < pde->condition + pde->conditions; c++) {
        size_t n = grid->shape[c->axis], inner = spacing_along(grid, c->axis);
        ptrdiff_t way = c->side ? -(ptrdiff_t)inner : (ptrdiff_t)inner;
        for (size_t line = 0; line < grid->points / n; line++) {
            size_t at = line_start(grid, c->axis, line) + (c->side ? (n - 1) * inner : 0);
            double x[SG_MAX_DIMS] = {0}, *wall = u + at;
            sg_grid_position(grid, at, x);
            double slope = creal(sg_expr_value(c->coefficient[1], x, t)) /
                           (6 * grid->spacing[c->axis]) * (c->side ? -1 : 1);
            double inside = 18 * wall[way] - 9 * wall[2 * way] + 2 * wall[3 * way];
            *wall = (creal(sg_expr_value(c->data, x, t)) - slope * inside) /
                    (creal(sg_expr_value(c->coefficient[0], x, t)) - 11 * slope);
        }
    }
}

static void fill_ghosts(double *f, size_t n, bool periodic, double size)
{
    for (ptrdiff_t i = 1; periodic && i <= SG_GHOSTS; i++) {
        f[-i] = f[(ptrdiff_t)n - i];
        f[(ptrdiff_t)n - 1 + i] = f[i - 1];
    }
    if (!periodic) {
        sg_weno_extrapolate(f, 1, size);
        sg_weno_extrapolate(f + n - 1, -1, size);
    }
}

static void subtract_divergence(capturing *self, int axis, const double *u, double *rate)
{
    const sg_grid *grid = self->grid;
    size_t n = grid->shape[axis], inner = spacing_along(grid, axis);
    double speed = self->speed[axis], unit = speed * self->range;
    const double *flux = self->term[1 + axis], *face = self->weno.face[0];
    self->weno.faces = n + 1;
    for (size_t line = 0; unit > 1e-290 && line < grid->points / n; line++) {
        size_t first = line_start(grid, axis, line);
        for (int way = 1; way >= -1; way -= 2) {
            double *part = self->weno.flux[0];
            for (size_t i = 0, at = first; i < n; i++, at += inner)
                part[i] = (flux[at] + way * speed * u[at]) * (0.5 / unit);
            fill_ghosts(part, n, grid->pde->axis[axis].periodic, 1);
            sg_weno_reconstruct(&self->weno, way, way < 0);
        }
        for (size_t i = 0, at = first; i < n; i++, at += inner)
            rate[at] -= (face[i + 1] - face[i]) * (unit / grid->spacing[axis]);
    }
}

static sg_status raise_speeds(capturing *self, const double *u, double t, sg_failure *error)
{
    sg_status status = evaluate(self, self->speeds, u, t, error);
    for (int d = 0; d < self->grid->dims; d++)
        self->speed[d] =
            fmax(self->speed[d], sg_norm_inf(1, self->grid->points, 1, self->term[d], 0));
    return status;
}

/* A flux that is not convex can be fastest between two of the grid's values, so the speeds are also
 * taken at levels that fill the range. */
static sg_status measure_speeds(capturing *self, const double *u, double t, sg_failure *error)
{
    size_t points = self->grid->points;
    double low = u[0], high = u[0];
    for (size_t i = 0; i < points; i++)
        low = -sg_max(-low, -u[i]), high = sg_max(high, u[i]);
    self->range = fmax(high - low, 1e-8 * fmax(high, -low));
    for (size_t i = 0; i < points; i++)
        self->stage[i] = low + (high - low) * (double)(i * 40503 % 65536) / 65535;
    memset(self->speed, 0, sizeof self->speed);
    sg_status status = raise_speeds(self, u, t, error);
    return status ? status : raise_speeds(self, self->stage, t, error);
}

/* The rest's fastest rate is about its response to the shortest wave. */
static sg_status measure_rest(capturing *self, const double *u, double t, double *rate,
                              sg_failure *error)
{
    const sg_grid *grid = self->grid;
    double shift = 1e-6 * self->range + 1e-150;
    sg_status status = evaluate(self, self->terms, u, t, error);
    memcpy(self->work, self->term[0], grid->points * sizeof *u);
    for (size_t i = 0; i < grid->points; i++) {
        size_t parity =
            i % grid->shape[2] + i / grid->shape[2] % grid->shape[1] + i / spacing_along(grid, 0);
        self->stage[i] = u[i] + (parity % 2 ? shift : -shift);
    }
    if (!status)
        status = evaluate(self, self->terms, self->stage, t, error);
    sg_axpby(1, grid->points, -1, self->term[0], 1, self->work);
    *rate = sg_norm_inf(1, grid->points, 1, self->work, 0) / shift;
    return status;
}

static sg_status choose_step(capturing *self, const sg_leg *leg, double *h, sg_failure *error)
{
    const sg_grid *grid = self->grid;
    const sg_accuracy *accuracy = self->accuracy;
    const double *u = self->base.state->data;
    double t = self->base.progress.t, rate = 0;
    sg_status status = measure_speeds(self, u, t, error);
    if (!status && self->has_rest)
        status = measure_rest(self, u, t, &rate, error);
    rate = rate / REST_LIMIT + grid->cells[0] / accuracy->span;
    for (int d = 0; d < grid->dims; d++)
        rate += self->speed[d] / (COURANT * grid->spacing[d]);
    *h = accuracy->limiter ? sg_limit_step(accuracy->limiter, t, 1 / rate, 1) : 1 / rate;
    *h = (leg->target - t) / ceil((leg->target - t) / *h);
    self->base.progress.next_step = *h;
    if (!status && !(*h > 0))
        return sg_step_has_vanished(&self->base, 1, error);
    if (!status &&
        (double)self->base.progress.steps + (leg->target - t) * rate > 5 * (double)accuracy->limit)
        return sg_steps_are_too_many(&self->base, accuracy, error);
    return status;
}

static sg_status take_step(capturing *self, const sg_leg *leg, sg_failure *error)
{
    static const double kept[] = {0, 0.75, 1. / 3}, node[] = {1e-9, 1 - 1e-9, 0.5, 1 - 1e-9};
    sg_progress *progress = &self->base.progress;
    size_t points = self->grid->points;
    double *u = self->base.state->data, *v = self->stage, h;
    sg_status status = choose_step(self, leg, &h, error);
    memcpy(v, u, points * sizeof *u);
    for (int i = 0; !status && i < 3; i++) {
        status = evaluate(self, self->terms, v, progress->t + node[i] * h, error);
        for (int d = 0; d < self->grid->dims; d++)
            subtract_divergence(self, d, v, self->term[0]);
        sg_axpby(1, points, (1 - kept[i]) * h, self->term[0], 1 - kept[i], v);
        sg_axpby(1, points, kept[i], u, 1, v);
        impose_conditions(self, v, progress->t + node[i + 1] * h);
    }
    double size = sg_norm_inf(1, points, 1, v, 0);
    if (status || !isfinite(size))
        return status ? status : sg_step_has_vanished(&self->base, 1, error);
    memcpy(u, v, points * sizeof *u);
    self->base.size[0] = size;
    progress->t = h == leg->target - progress->t ? leg->target : progress->t + h;
    progress->steps++;
    return SG_OK;
}

static sg_status advance(sg_integrator *base, const sg_leg *leg, sg_failure *error)
{
    sg_status status = SG_OK;
    for (int i = 0;
         !status && i < (leg->single ? 1 : STEPS_AT_ONCE) && base->progress.t < leg->target; i++)
        status = take_step((capturing *)base, leg, error);
    return status;
}

static sg_status start(sg_integrator *base, sg_failure *error)
{
    (void)error;
    const capturing *self = (const capturing *)base;
    impose_conditions(self, base->state->data, base->progress.t + 1e-12 * self->accuracy->span);
    base->size[0] = sg_grid_norm(self->grid, base->state);
    return SG_OK;
}

sg_status sg_shock_capturing_create(sg_grid *grid, const sg_accuracy *accuracy,
                                    sg_integrator **integrator, sg_failure *error)
{
    sg_forest *f = grid->forest;
    sg_conservation_law law;
    if (!sg_as_conservation_law(f, grid->pde, &law))
        return SG_NO_MEMORY;
    capturing self = {{start, advance, NULL, sg_state_create(f->pool, grid), .name = "weno"},
                      grid,
                      accuracy,
                      .stage = SG_TAKE(f->pool, grid->points, double),
                      .has_rest = law.rest->fields,
                      .weno = {.width = 1, .epsilon = EPSILON}};
    const sg_expr *term[1 + SG_MAX_DIMS] = {law.rest}, *speed[SG_MAX_DIMS];
    for (int d = 0; d < grid->dims; d++)
        speed[d] = sg_partial(f, term[1 + d] = law.flux[d], sg_pde_field_tree(f, grid->pde, 0));
    for (int i = 0; i <= grid->dims; i++)
        self.term[i] = SG_TAKE(f->pool, grid->points, double);
    size_t room = grid->shape[0] + grid->shape[1] + grid->shape[2] + 16;
    self.work = SG_TAKE(f->pool, grid->points, double);
    double *lines = SG_TAKE(f->pool, 2 * room, double);
    if (!lines)
        return SG_NO_MEMORY;
    self.weno.flux[0] = lines + 8, self.weno.face[0] = lines + room;
    sg_status status =
        sg_evaluator_create(grid, term, (size_t)grid->dims + 1, NULL, NULL, &self.terms, error);
    if (!status)
        status =
            sg_evaluator_create(grid, speed, (size_t)grid->dims, NULL, NULL, &self.speeds, error);
    *integrator = sg_pool_copy(f->pool, &self, 1, sizeof self);
    return status || *integrator ? status : SG_NO_MEMORY;
}
