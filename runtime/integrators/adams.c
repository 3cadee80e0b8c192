/* The steps of an exponential Adams method. Each predicts from the past values of N,
 * evaluates N, and corrects. The correction is the error estimate. */
#include "integrators/adams.h"

#include "integrators/adams_control.h"

#include <float.h>
#include <string.h>

enum { STEPS_AT_ONCE = 16 /* in one call of `advance` */, CALIBRATE_EVERY = 32 };

/* Rounding leaves modes that no real field has, which only L acts on. They are cleared whenever it
 * could have raised them by this many factors of e. */
static const double MOST_GROWTH = 5;

/* A formula is read no nearer to t = 0 than this. That leaves out nothing of a singularity such as
 * 1/sqrt(t), unless its power of 1/t passes the second number. */
static const double EARLIEST = 1e-100, STRONGEST_POWER = 0.87;

/* Of the time: how well the onset of a forcing is known. A field that it has just raised from rest
 * with no slope is held to no less than it changes in that while. */
static const double ONSET_ROUNDING = 16 * DBL_EPSILON;

static double time_at(const sg_adams *self, double elapsed)
{
    bool ends = elapsed == fabs(self->barrier - self->origin);
    return ends ? self->barrier : self->origin + self->way * elapsed;
}

/* The equation may jump at either end of the stretch, so it is read just inside. */
static double time_inside(const sg_adams *self, double elapsed)
{
    double t = time_at(self, elapsed), inward = 4 * DBL_EPSILON * fabs(t);
    if (self->accuracy->limiter && (t == self->origin || t == self->barrier))
        t += self->way * (t == self->origin ? inward : -inward);
    return self->accuracy->limiter && self->origin == 0 ? t + self->way * EARLIEST
           : self->accuracy->limiter && t == 0          ? -self->way * EARLIEST
                                                        : t;
}

static sg_status evaluate(sg_adams *self, const double *v, double elapsed, double *n,
                          sg_failure *error)
{
    return self->system->remainder(self->system, v, time_inside(self, elapsed), n, error);
}

static sg_status largest_values(sg_adams *self, const double *v, double t, bool change,
                                double **values, double *norm, sg_failure *error)
{
    *values = self->grid->kind->open(self->grid, self->base.state, false);
    sg_status status = self->system->store(self->system, v, t, change, *values, error);
    sg_value_norms(self->grid, *values, norm);
    return status;
}

/* Measures the step that has just been corrected, and gives its error over the fields' scales. */
static sg_status calibrate(sg_adams *self, double *size, sg_failure *error)
{
    sg_adams_work *work = &self->work;
    sg_calibration *m = &self->measured;
    double end = self->elapsed + self->h, t = time_at(self, end), *values;
    double change[SG_MAX_FIELDS], field[SG_MAX_FIELDS], squares = 0;
    sg_adams_correction(work);
    sg_status status = largest_values(self, work->c, t, true, &values, change, error);
    if (!status)
        status = largest_values(self, work->w, t, false, &values, field, error);
    *size = 0;
    for (int f = 0; !status && f < self->grid->fields; f++)
        *size = isfinite(field[f]) ? *size : INFINITY;
    if (status || *size > 0)
        return status;
    for (int f = 0; f < self->grid->fields; f++) {
        double kept = sg_recent_size(self->accuracy, field[f], 0.3 * self->base.size[f]);
        double heading = sg_heading(&m->rest, self->accuracy, f, kept, self->elapsed, self->h);
        if (self->accuracy->limiter && end > m->rest.ended[f] && !(m->rest.sloped >> f & 1))
            heading = fmax(heading, kept / (end - m->rest.ended[f]) * ONSET_ROUNDING *
                                        fabs(self->origin) / self->accuracy->tolerance);
        m->scale[f] = sg_scale_while_decayed(self->accuracy, f, field,
                                             sg_error_scale(self->accuracy, f, heading, 0));
        *size = fmax(*size, change[f] / m->scale[f]);
        double rescale = 1 / (m->scale[f] * work->unit[f]);
        for (int k = 0; k < 3; k++)
            m->sum[f][k] *= rescale * rescale;
        squares += m->sum[f][SG_CHANGE];
        m->square[f] = m->sum[f][SG_STATE];
        work->unit[f] = 1 / m->scale[f];
    }
    bool usable = squares > 1e-200 && squares < 1e200 && *size > 0;
    m->crest = usable ? *size / sqrt(squares) : m->crest;
    long steps = self->base.progress.steps + 1;
    m->due = steps + (!usable ? 1 : steps < CALIBRATE_EVERY ? steps : CALIBRATE_EVERY);
    if (!(*size <= self->accuracy->tolerance))
        return SG_OK;
    for (int f = 0; f < self->grid->fields; f++) {
        self->base.size[f] = sg_recent_size(self->accuracy, field[f], 0.3 * self->base.size[f]);
        m->rest.ended[f] = field[f] == 0 && !isnan(m->rest.ended[f]) ? end : m->rest.ended[f];
    }
    if (self->accuracy->growth_step > 0)
        sg_note_motion(&self->settling, work->v, work->w);
    if (m->growth < MOST_GROWTH / 2)
        return SG_OK;
    m->growth = 0;
    return self->system->load(self->system, values, t, false, work->w, error);
}

/* The error of the step that has just been corrected, over the tolerance. */
static sg_status estimate(sg_adams *self, double *ratio, sg_failure *error)
{
    sg_calibration *m = &self->measured;
    double(*sum)[3] = m->sum, squares = 0;
    bool stale = self->base.progress.steps + 1 >= m->due || m->growth > MOST_GROWTH;
    sg_adams_sums(self, sum);
    for (int f = 0; f < self->grid->fields; f++) {
        squares += sum[f][SG_CHANGE];
        stale |= !(sum[f][SG_STATE] <= 6 * m->square[f] && 16 * sum[f][SG_STATE] >= m->square[f]);
    }
    double size = m->crest * sqrt(squares);
    sg_status status = stale ? calibrate(self, &size, error) : SG_OK;
    *ratio = isfinite(size) ? size / self->accuracy->tolerance : INFINITY;
    return status;
}

/* The length of the next step. The last two before a barrier are equal, so that none is a sliver.
 */
static double next_length(sg_adams *self)
{
    const sg_accuracy *accuracy = self->accuracy;
    double left = fabs(self->barrier - self->origin) - self->elapsed;
    double h = sg_rung_length(self, self->rung), allowed = sg_capped_step(&self->cap, h);
    if (accuracy->limiter)
        allowed = sg_limit_step(accuracy->limiter, time_at(self, self->elapsed), allowed, 1);
    if (allowed < h)
        h = sg_rung_length(self, self->rung = sg_rung_below(self, allowed));
    if (left <= 1.001 * self->h && left >= 0.999999 * self->h && self->h <= h)
        return left;
    return left <= h ? left : left < 1.5 * h ? left / 2 : h;
}

static sg_status confirm_rise(sg_adams *self, double *ratio, sg_failure *error)
{
    double slope[SG_MAX_FIELDS], *size = self->base.size, *values;
    sg_status status = evaluate(self, self->work.w, self->h, self->spare, error);
    if (status || (status = largest_values(self, self->spare, 0, true, &values, slope, error)) ||
        sg_confirm_rise(&self->measured.rest, self->grid->fields, self->h, size, slope))
        return status;
    *ratio = INFINITY;
    self->measured.due = 0;
    return largest_values(self, self->work.v, self->origin, false, &values, size, error);
}

static sg_status attempt(sg_adams *self, double h, double *ratio, sg_failure *error)
{
    sg_adams_work *work = &self->work;
    const sg_stencil stencil = sg_stencil_of(self->gap, self->known, self->order, h);
    self->h = self->base.progress.next_step = h;
    sg_adams_weigh_step(&work->weights, &stencil, self->way * h, 1);
    sg_adams_predict(work);
    sg_status status = evaluate(self, work->w, self->elapsed + h, work->n, error);
    if (status ||
        (status = sg_review_cap(&self->cap, work->w, work->n, time_inside(self, self->elapsed + h),
                                h, self->measured.scale, error)))
        return status;
    sg_adams_correct(work);
    self->measured.growth += h * work->weights.growth;
    *ratio = INFINITY;
    if (sg_exceeds_cap(&self->cap, h) || (status = estimate(self, ratio, error)))
        return status;
    bool is_first = self->elapsed == 0 && self->grid->dims == 0 && !self->options.bold;
    return is_first && *ratio <= 1 ? confirm_rise(self, ratio, error) : SG_OK;
}

/* Makes infinite each slope at t = 0 that has no integral to speak of, as 1/t has not. */
static sg_status expose_poles(sg_adams *self, double *slope, sg_failure *error)
{
    const double LATER = 1e10, SUSPECT = 1e30;
    double later[SG_MAX_FIELDS], *values;
    bool is_suspect = false;
    for (int f = 0; f < self->grid->fields; f++)
        is_suspect |= slope[f] > SUSPECT;
    if (!is_suspect || self->origin != 0 || !self->accuracy->limiter)
        return SG_OK;
    sg_status status = evaluate(self, self->work.v, LATER * EARLIEST, self->spare, error);
    if (status || (status = largest_values(self, self->spare, 0, true, &values, later, error)))
        return status;
    for (int f = 0; f < self->grid->fields; f++)
        slope[f] = slope[f] > later[f] * pow(LATER, STRONGEST_POWER) ? INFINITY : slope[f];
    return SG_OK;
}

/* An Euler step errs by the square of the change that it makes. */
static sg_status choose_first_step(sg_adams *self, sg_failure *error)
{
    double rate = 1 / self->accuracy->span, change[SG_MAX_FIELDS], *values;
    sg_status status =
        largest_values(self, self->work.past[0], self->origin, true, &values, change, error);
    if (!status)
        status = expose_poles(self, change, error);
    for (int f = 0; !status && f < self->grid->fields; f++) {
        if (!isfinite(change[f]))
            return sg_rate_is_not_finite(self->grid->pde->names[f], self->origin, error);
        self->measured.rest.sloped |= (uint32_t)(change[f] > 0) << f;
        if (self->base.size[f] > 0)
            rate = fmax(rate, change[f] / self->measured.scale[f]);
    }
    self->rung = self->options.bold
                     ? SG_RUNGS
                     : sg_rung_below(self, 0.5 * sqrt(self->accuracy->tolerance) / rate);
    return status;
}

/* The sizes lag behind a field that falls fast, so they are measured for the message. */
static sg_status give_up(sg_adams *self, sg_failure *error)
{
    double *values;
    sg_status status = largest_values(self, self->work.v, self->base.progress.t, false, &values,
                                      self->base.size, error);
    return status ? status : sg_step_has_vanished(&self->base, self->grid->pde, error);
}

/* Makes N at the present state the newest of the past values. One more than the order is kept, so
 * that the next order can be judged. */
static sg_status remember(sg_adams *self, sg_failure *error)
{
    sg_adams_work *work = &self->work;
    int most = self->order + (self->order < self->options.most_order);
    self->known = self->known < most ? self->known + 1 : most;
    size_t older = (size_t)self->known - 1;
    double *newest = work->n;
    work->n = work->past[older];
    memmove(work->past + 1, work->past, older * sizeof *work->past);
    memmove(self->gap + 1, self->gap, older * sizeof *self->gap);
    work->past[0] = newest, self->gap[0] = self->h;
    return evaluate(self, work->v, self->elapsed, newest, error);
}

static sg_status take_step(sg_adams *self, sg_failure *error)
{
    sg_progress *progress = &self->base.progress;
    sg_status status = remember(self, error);
    if (!status && self->h == 0)
        status = choose_first_step(self, error);
    double ratio = INFINITY, left = fabs(self->barrier - self->origin) - self->elapsed;
    bool jumps =
        sg_uses_of(self->grid->pde, self->grid->pde->whole.rate) & (SG_USES_SWITCH | SG_USES_CALL);
    for (int failures = 0; !status;) {
        double h = next_length(self);
        status = attempt(self, h, &ratio, error);
        /* Across a jump no step meets a tight tolerance, and the shortest does no harm. */
        bool shortest = h < left && sg_step_is_least(h, self->elapsed);
        /* A field that carries the equation across one is rounded too, as the time is. */
        bool is_rounded = jumps && h < 8 * DBL_EPSILON * fabs(progress->t) &&
                          ratio * self->accuracy->tolerance < 1e-8;
        if (status || ratio <= 1 || is_rounded ||
            (shortest && ratio * self->accuracy->tolerance < 1e-11 && failures))
            break;
        if (shortest)
            return give_up(self, error);
        sg_adams_plan_retry(self, ratio, ++failures);
    }
    if (status)
        return status;
    if (self->elapsed + self->h == self->elapsed && self->h < left)
        return give_up(self, error);
    sg_adams_plan_step(self, fmin(ratio, 1));
    double *old = self->work.v;
    self->work.v = self->work.w;
    self->work.w = old;
    self->elapsed = self->h == left ? fabs(self->barrier - self->origin) : self->elapsed + self->h;
    progress->t = time_at(self, self->elapsed);
    progress->steps++;
    self->base.order = self->work.weights.stencil.order;
    progress->error_estimate += ratio * self->accuracy->tolerance;
    return SG_OK;
}

static sg_status start(sg_integrator *base, sg_failure *error)
{
    sg_adams *self = (sg_adams *)base;
    sg_calibration *m = &self->measured;
    const double *values = self->grid->kind->open(self->grid, base->state, true);
    sg_value_norms(self->grid, values, base->size);
    *m = (sg_calibration){.rest = sg_rest_of(self->grid->pde, self->accuracy, base->size),
                          .crest = 1};
    for (int f = 0; f < self->grid->fields; f++) {
        m->scale[f] = sg_error_scale(self->accuracy, f, base->size[f], 0);
        self->work.unit[f] = 1 / m->scale[f];
    }
    self->origin = self->barrier = base->progress.t;
    self->elapsed = self->h = 0;
    self->order = 1;
    self->known = self->settled = 0;
    return self->system->load(self->system, values, self->origin, false, self->work.v, error);
}

static sg_status advance(sg_integrator *base, const sg_leg *leg, sg_failure *error)
{
    sg_adams *self = (sg_adams *)base;
    const sg_progress *progress = &base->progress;
    self->barrier = leg->barrier;
    self->way = leg->barrier < self->origin ? -1 : 1;
    double goal = fabs(leg->target - self->origin);
    sg_status status = SG_OK;
    for (int i = 0; !status && i < (leg->single ? 1 : STEPS_AT_ONCE) && self->elapsed < goal; i++)
        status = take_step(self, error);
    if (!status && self->elapsed < goal && progress->t == leg->target) /* by rounding alone */
        return advance(base, leg, error);
    return status || self->elapsed >= goal
               ? status
               : sg_check_pace(base, self->accuracy, goal - self->elapsed, error);
}

/* Within the last step, the corrector's polynomial is integrated only part of the way. */
static sg_status recover(sg_integrator *base, double t, sg_failure *error)
{
    sg_adams *self = (sg_adams *)base;
    sg_adams_work *work = &self->work;
    const double *v = work->v;
    double back = self->elapsed - fabs(t - self->origin);
    if (t != base->progress.t ? back > 0 : sg_is_rounded_off(back, self->elapsed, self->h)) {
        const sg_stencil stencil = work->weights.stencil;
        sg_adams_weigh_step(&work->weights, &stencil, self->way * self->h, 1 - back / self->h);
        sg_adams_work partial = *work;
        partial.v = work->w;
        v = partial.w = self->spare;
        sg_adams_predict(&partial);
        sg_adams_correct(&partial);
    }
    double *values = self->grid->kind->open(self->grid, base->state, false);
    sg_status status = self->system->store(self->system, v, t, false, values, error);
    self->grid->kind->close(self->grid, base->state);
    return status;
}

double sg_adams_copies(int most_order)
{
    return (most_order ? most_order : SG_ADAMS_MOST_ORDER) + 9;
}

sg_status sg_adams_create(sg_grid *grid, const sg_expr *const *rate, const sg_accuracy *accuracy,
                          sg_adams_options options, sg_integrator **integrator, sg_failure *error)
{
    sg_pool *pool = grid->forest->pool;
    sg_semilinear *system;
    sg_status status = grid->kind->semilinear(grid, rate, &system, error);
    if (status)
        return status;
    options.most_order = options.most_order ? options.most_order : SG_ADAMS_MOST_ORDER;
    sg_adams made = {
        {start, advance, recover, sg_state_create(pool, grid), .name = "exponential_adams"},
        grid,
        system,
        accuracy,
        .options = options};
    sg_adams_work *work = &made.work;
    work->apart = system->parts == 2 ? system->stride : 0;
    work->doubles = sg_semilinear_doubles(system, grid->fields);
    sg_adams_weights_init(&work->weights, grid, system, options.most_order);
    made.cap = (sg_step_cap){
        grid, system, accuracy, made.base.state, work->weights.growth, .longest = INFINITY};
    made.settling = sg_settling_create(grid, work->doubles);
    for (int i = 0; i < options.most_order; i++)
        work->past[i] = SG_TAKE(pool, work->doubles, double);
    made.spare = SG_TAKE(pool, work->doubles, double);
    work->v = SG_TAKE(pool, work->doubles, double);
    work->w = SG_TAKE(pool, work->doubles, double);
    work->n = SG_TAKE(pool, work->doubles, double);
    work->c = SG_TAKE(pool, work->doubles, double);
    *integrator = sg_pool_copy(pool, &made, 1, sizeof made);
    return sg_grid_agree(grid, pool->failed) ? SG_NO_MEMORY : SG_OK;
}
