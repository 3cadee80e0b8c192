/* Exponential Adams methods: the control of step and order.
 *
 * A step predicts from the backward differences of N, evaluates N, and corrects. The correction is
 * the error estimate. Steps lie on a ladder, so that few tables of weights are needed, and a change
 * of step resamples the differences. */
#include "integrators/adams.h"

#include "integrators/adams_passes.h"
#include "integrators/spectral_radius.h"

#include <float.h>
#include <string.h>

enum {
    RUNGS = 4,          /* of the ladder, for each doubling */
    STEPS_AT_ONCE = 16, /* in one call of `advance` */
    CALIBRATE_EVERY = 32,
    CAPPED_ORDER = 5 /* the highest that is stable at the longest growth step */
};

/* A new step aims at this share of the tolerance, and one that passes the second is shortened. */
static const double AIM = 0.25, UNEASY = 0.8;

/* An error below this share may be rounding, which must not steer the start: that would make the
 * steps depend on the number of threads or ranks. */
static const double NEGLIGIBLE = 1e-4;

/* Rounding leaves modes that no real field has, which only L acts on. They are cleared whenever it
 * could have raised them by this many factors of e. */
static const double MOST_GROWTH = 5;

/* Steps are judged by sums of squares over the unknowns, which cost no transform. Now and then the
 * largest values at the points say what those sums stand for. */
typedef struct {
    double scale[SG_MAX_FIELDS], square[SG_MAX_FIELDS]; /* of each field, when last measured */
    double rest_ended[SG_MAX_FIELDS];                   /* when it was last all 0; or NaN */
    double crest;                                       /* the largest error, over its 2-norm */
    long due;                                           /* the step at which to measure again */
    double growth;
} calibration;

typedef struct {
    sg_integrator base;
    sg_grid *grid;
    sg_semilinear *system;
    const sg_accuracy *accuracy;
    sg_adams_options options;
    sg_adams_work work;
    calibration measured;
    sg_step_cap cap;
    /* Time is origin + way * elapsed, so that a late start costs no digits. */
    double origin, way, elapsed, barrier;
    double h;     /* the spacing of the differences */
    int rung;     /* of the next step */
    int order;    /* of the next step; work.order is that of the last */
    int known;    /* how many differences are valid */
    int settled;  /* steps since the step or the order changed */
    bool rising;  /* still in the start, where both rise at every step */
    bool pending; /* N(v) is not yet among the differences */
} adams;

static double rung_length(const adams *self, int rung)
{
    return self->accuracy->span * exp2((rung + self->accuracy->phase) / RUNGS);
}

/* The highest rung that is no longer than h. */
static int rung_below(const adams *self, double h)
{
    return (int)floor(RUNGS * log2(fmax(h / self->accuracy->span, 1e-200)) - self->accuracy->phase);
}

static double time_at(const adams *self, double elapsed)
{
    bool ends = elapsed == fabs(self->barrier - self->origin);
    return ends ? self->barrier : self->origin + self->way * elapsed;
}

/* The equation may jump at either end of the stretch, so it is read just inside. */
static double time_inside(const adams *self, double elapsed)
{
    double t = time_at(self, elapsed), inward = 4 * DBL_EPSILON * fabs(t) + 1e-300;
    if (self->accuracy->limiter && (t == self->origin || t == self->barrier))
        t += self->way * (t == self->origin ? inward : -inward);
    return t;
}

static sg_status evaluate(adams *self, const double *v, double elapsed, sg_failure *error)
{
    return self->system->remainder(self->system, v, time_inside(self, elapsed), self->work.n,
                                   error);
}

/* Each field's three sums, over all processes. */
static void collect_sums(const adams *self, double (*sum)[3])
{
    const sg_adams_weights *w = &self->work.weights;
    memset(sum, 0, (size_t)self->grid->fields * sizeof *sum);
    for (const sg_segment *g = w->segment; g < w->segment + w->segments; g++)
        for (int k = 0; k < 3; k++)
            sum[g->field][k] += g->sum[k];
    sg_grid_reduce(self->grid, *sum, 3 * self->grid->fields, SG_SUM);
}

static sg_status largest_values(adams *self, const double *v, double t, bool change,
                                double **values, double *norm, sg_failure *error)
{
    *values = self->grid->kind->open(self->grid, self->base.state, false);
    sg_status status = self->system->store(self->system, v, t, change, *values, error);
    sg_value_norms(self->grid, *values, norm);
    return status;
}

/* Measures the step that has just been corrected, and gives its error over the fields' scales. */
static sg_status calibrate(adams *self, double (*sum)[3], double *size, sg_failure *error)
{
    sg_adams_work *work = &self->work;
    calibration *m = &self->measured;
    double end = self->elapsed + self->h, t = time_at(self, end), *values;
    double change[SG_MAX_FIELDS], field[SG_MAX_FIELDS], squares = 0;
    sg_adams_correction(work, false);
    sg_status status = largest_values(self, work->n, t, true, &values, change, error);
    if (!status)
        status = largest_values(self, work->w, t, false, &values, field, error);
    *size = 0;
    for (int f = 0; !status && f < self->grid->fields; f++)
        *size = isfinite(field[f]) ? *size : INFINITY;
    if (status || *size > 0)
        return status;
    for (int f = 0; f < self->grid->fields; f++) {
        double kept = sg_recent_size(self->accuracy, field[f], 0.3 * self->base.size[f]);
        double since_rest = isnan(m->rest_ended[f]) ? 0 : end - m->rest_ended[f];
        m->scale[f] = sg_scale_while_decayed(self->accuracy, f, field,
                                             sg_error_scale(self->accuracy, f, kept, since_rest));
        *size = fmax(*size, change[f] / m->scale[f]);
        double rescale = 1 / (m->scale[f] * work->unit[f]);
        squares += sum[f][0] * rescale * rescale;
        m->square[f] = sum[f][1] * rescale * rescale;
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
        m->rest_ended[f] = field[f] == 0 && !isnan(m->rest_ended[f]) ? end : m->rest_ended[f];
    }
    if (m->growth < MOST_GROWTH / 2)
        return SG_OK;
    m->growth = 0;
    return self->system->load(self->system, values, t, false, work->w, error);
}

/* The error of the step that has just been corrected, over the tolerance. */
static sg_status estimate(adams *self, double *ratio, sg_failure *error)
{
    const calibration *m = &self->measured;
    double sum[SG_MAX_FIELDS][3], squares = 0;
    bool stale = self->base.progress.steps + 1 >= m->due || m->growth > MOST_GROWTH;
    collect_sums(self, sum);
    for (int f = 0; f < self->grid->fields; f++) {
        squares += sum[f][0];
        stale |= !(sum[f][1] <= 6 * m->square[f] && 16 * sum[f][1] >= m->square[f]);
    }
    double size = m->crest * sqrt(squares);
    sg_status status = stale ? calibrate(self, sum, &size, error) : SG_OK;
    *ratio = isfinite(size) ? size / self->accuracy->tolerance : INFINITY;
    return status;
}

/* The ratios that orders q - 1 and q + 1 would have had. */
static void compare_orders(adams *self, double ratio, double *lower, double *higher)
{
    sg_adams_work *work = &self->work;
    double sum[SG_MAX_FIELDS][3], total[3] = {0};
    work->table = sg_adams_weights_for(&work->weights, self->way * self->h, 1, work->order + 1);
    sg_adams_compare_orders(work);
    collect_sums(self, sum);
    for (int f = 0; f < self->grid->fields; f++)
        for (int k = 0; k < 3; k++)
            total[k] += sum[f][k];
    bool can_rise = self->known > work->order && work->order < self->options.most_order;
    *lower = work->order == 1 ? INFINITY : total[1] > 0 ? ratio * sqrt(total[0] / total[1]) : 0;
    *higher = can_rise && total[1] > 0 ? ratio * sqrt(total[2] / total[1]) : INFINITY;
}

/* How many rungs a step of this order may climb, after one with this ratio. */
static double headroom(double ratio, int order)
{
    return RUNGS * log2(AIM / fmax(ratio, 1e-100)) / (order + 1);
}

static void plan_start(adams *self, double ratio)
{
    int q = self->order;
    double lower, higher;
    compare_orders(self, ratio, &lower, &higher);
    double room = headroom(fmax(ratio, NEGLIGIBLE), q);
    self->rising = room >= 2 && (lower > ratio || ratio < NEGLIGIBLE);
    if (lower > 2 * fmax(ratio, NEGLIGIBLE) && q < self->options.most_order)
        self->order++;
    self->rung += (int)fmax(0, fmin(room, q <= 2 ? 3 * RUNGS : RUNGS * 3 / 2));
}

static void plan_next_step(adams *self, double ratio)
{
    int q = self->order, settled = ++self->settled;
    if (self->rising) {
        plan_start(self, ratio);
        self->settled = 0;
        return;
    }
    bool free = settled > q && (settled - q) % 3 == 1;
    if (!free && ratio <= UNEASY)
        return;
    double lower, higher;
    compare_orders(self, ratio, &lower, &higher);
    double room = headroom(ratio, q);
    if (headroom(lower, q - 1) > room) {
        room = headroom(lower, q - 1);
        self->order = q - 1;
    } else if (free && headroom(higher, q + 1) > room + 0.1) {
        room = headroom(higher, q + 1);
        self->order = q + 1;
    }
    int climb = (int)floor(fmin(room + 0.3, free ? (q <= 2 ? 2 * RUNGS : RUNGS) : 0));
    if (climb < 0 && ratio <= UNEASY)
        climb = 0;
    self->rung += climb;
    if (climb != 0)
        self->settled = 0;
    else if (self->order != q)
        self->settled = self->order - 1;
}

/* An unseen mode is followed well only at a high order. So while there may be one, each lower
 * order keeps the step a doubling further from the cap. */
static void plan_under_cap(adams *self, double ratio)
{
    int q = self->order, rung = self->rung, top = (int)fmin(CAPPED_ORDER, self->options.most_order);
    bool is_capped =
        sg_capped_step(&self->cap, rung_length(self, rung + 1)) < rung_length(self, rung + 1);
    self->rising &= !is_capped;
    self->base.was_held |= is_capped && self->cap.grows && ratio < AIM;
    if (!is_capped || ratio > AIM)
        plan_next_step(self, ratio);
    double longest = self->cap.longest;
    if (self->order >= top || ratio > (is_capped || self->cap.grows ? AIM : NEGLIGIBLE) ||
        rung_length(self, self->rung) < ldexp(longest, self->order - top))
        return;
    self->order = q + (q < top && self->known >= q);
    self->rung =
        (int)fmin(self->rung, fmax(rung, rung_below(self, ldexp(longest, self->order - top))));
}

static void plan_retry(adams *self, double ratio, int failures)
{
    double lower = INFINITY, higher;
    self->base.progress.rejected++;
    if (isfinite(ratio))
        compare_orders(self, ratio, &lower, &higher);
    if (self->order > 1 && (failures > 2 || lower < ratio))
        self->order = failures > 3 ? 1 : self->order - 1;
    double room = isfinite(ratio) ? headroom(ratio, self->order) : -2 * RUNGS;
    int most = self->order == 1 ? 8 * RUNGS : 2 * RUNGS;
    self->rung = rung_below(self, 1.0001 * self->h) - (int)ceil(fmin(fmax(-room, failures), most));
    self->rising &= self->known == 1;
    self->settled = 0;
}

/* The length of the next step. The last two before a barrier are equal, so that none is a sliver.
 */
static double next_length(adams *self)
{
    const sg_accuracy *accuracy = self->accuracy;
    double left = fabs(self->barrier - self->origin) - self->elapsed;
    double h = rung_length(self, self->rung), allowed = sg_capped_step(&self->cap, h);
    if (accuracy->limiter)
        allowed = sg_limit_step(accuracy->limiter, time_at(self, self->elapsed), allowed, 1);
    if (allowed < h)
        h = rung_length(self, self->rung = rung_below(self, allowed));
    if (left <= 1.001 * self->h && left >= 0.999999 * self->h && self->h <= h)
        return left;
    return left <= h ? left : left < 1.5 * h ? left / 2 : h;
}

static sg_status attempt(adams *self, double h, double *ratio, sg_failure *error)
{
    sg_adams_work *work = &self->work;
    work->order = self->order;
    if (self->pending)
        self->known = self->known < self->order + 1 ? self->known + 1 : self->order + 1;
    if (h != self->h && self->known > 1) {
        if (self->pending)
            sg_adams_update(work);
        self->pending = false;
        sg_adams_resample(work, self->known, h / self->h);
    }
    self->h = self->base.progress.next_step = h;
    work->table = sg_adams_weights_for(&work->weights, self->way * h, 1, self->order + 1);
    sg_adams_predict(work, self->pending);
    self->pending = false;
    sg_status status = evaluate(self, work->w, self->elapsed + h, error);
    if (status ||
        (status = sg_review_cap(&self->cap, work->w, work->n, time_inside(self, self->elapsed + h),
                                h, self->measured.scale, error)))
        return status;
    sg_adams_correct(work);
    self->measured.growth += h * work->weights.growth;
    *ratio = INFINITY;
    return sg_exceeds_cap(&self->cap, h) ? SG_OK : estimate(self, ratio, error);
}

/* An Euler step errs by the square of the change that it makes. */
static sg_status choose_first_step(adams *self, sg_failure *error)
{
    double rate = 1 / self->accuracy->span, change[SG_MAX_FIELDS], *values;
    sg_status status =
        largest_values(self, self->work.n, self->origin, true, &values, change, error);
    for (int f = 0; !status && f < self->grid->fields; f++) {
        if (!isfinite(change[f]))
            return SG_FAIL(error, SG_BLOWUP,
                           "%s_t is not finite at t = %.9g: look for a division by 0, or the root "
                           "or logarithm of a negative number",
                           self->grid->pde->names[f], self->origin);
        if (self->base.size[f] > 0)
            rate = fmax(rate, change[f] / self->measured.scale[f]);
    }
    self->rung = self->options.bold ? RUNGS
                                    : rung_below(self, 0.5 * sqrt(self->accuracy->tolerance) /
                                                           fmin(rate, 1e10 / self->accuracy->span));
    return status;
}

/* The sizes lag behind a field that falls fast, so they are measured for the message. */
static sg_status give_up(adams *self, sg_failure *error)
{
    double *values;
    sg_status status = largest_values(self, self->work.v, self->base.progress.t, false, &values,
                                      self->base.size, error);
    return status ? status : sg_step_has_vanished(&self->base, self->grid->fields, error);
}

static sg_status take_step(adams *self, sg_failure *error)
{
    sg_progress *progress = &self->base.progress;
    sg_status status = evaluate(self, self->work.v, self->elapsed, error);
    if (!status && self->known == 0)
        status = choose_first_step(self, error);
    self->pending = true;
    double ratio = INFINITY, left = fabs(self->barrier - self->origin) - self->elapsed;
    bool jumps =
        sg_uses_of(self->grid->pde, self->grid->pde->whole.rate) & (SG_USES_SWITCH | SG_USES_CALL);
    for (int failures = 0; !status;) {
        double h = next_length(self);
        status = attempt(self, h, &ratio, error);
        /* Across a jump no step meets a tight tolerance, and the shortest does no harm. */
        bool shortest =
            h < left && h < 8 * DBL_EPSILON * fmax(self->elapsed, 1e-20 * self->accuracy->span);
        /* A field that carries the equation across one is rounded too, as the time is. */
        bool is_rounded = jumps && h < 8 * DBL_EPSILON * fabs(progress->t) &&
                          ratio * self->accuracy->tolerance < 1e-8;
        if (status || ratio <= 1 || is_rounded ||
            (shortest && ratio * self->accuracy->tolerance < 1e-11 && failures))
            break;
        if (shortest)
            return give_up(self, error);
        plan_retry(self, ratio, ++failures);
    }
    if (status)
        return status;
    if (self->elapsed + self->h == self->elapsed && self->h < left)
        return give_up(self, error);
    plan_under_cap(self, fmin(ratio, 1));
    double *old = self->work.v;
    self->work.v = self->work.w;
    self->work.w = old;
    self->elapsed = self->h == left ? fabs(self->barrier - self->origin) : self->elapsed + self->h;
    progress->t = time_at(self, self->elapsed);
    progress->steps++;
    self->base.order = self->work.order;
    progress->error_estimate += ratio * self->accuracy->tolerance;
    return SG_OK;
}

static sg_status start(sg_integrator *base, sg_failure *error)
{
    adams *self = (adams *)base;
    calibration *m = &self->measured;
    const double *values = self->grid->kind->open(self->grid, base->state, true);
    sg_value_norms(self->grid, values, base->size);
    *m = (calibration){.crest = 1};
    for (int f = 0; f < self->grid->fields; f++) {
        m->rest_ended[f] = base->size[f] == 0 ? 0 : NAN;
        m->scale[f] = sg_error_scale(self->accuracy, f, base->size[f], 0);
        self->work.unit[f] = 1 / m->scale[f];
    }
    self->origin = self->barrier = base->progress.t;
    self->elapsed = self->h = 0;
    self->order = 1;
    self->known = self->settled = 0;
    self->rising = true;
    return self->system->load(self->system, values, self->origin, false, self->work.v, error);
}

static sg_status advance(sg_integrator *base, const sg_leg *leg, sg_failure *error)
{
    adams *self = (adams *)base;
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
    adams *self = (adams *)base;
    sg_adams_work *work = &self->work;
    const double *v = work->v;
    double back = self->elapsed - fabs(t - self->origin);
    if (back > 0 && (t != base->progress.t || back > 4 * DBL_EPSILON * self->elapsed)) {
        sg_adams_work partial = *work;
        partial.table = sg_adams_weights_for(&work->weights, self->way * self->h,
                                             1 - back / self->h, work->order);
        partial.v = work->w;
        partial.w = partial.c = work->n;
        sg_adams_predict(&partial, false);
        partial.c = work->c;
        sg_adams_correction(&partial, true);
        v = work->n;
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
    adams made = {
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
    work->differences = SG_TAKE(pool, work->doubles * (size_t)(options.most_order + 1), double);
    work->v = SG_TAKE(pool, work->doubles, double);
    work->w = SG_TAKE(pool, work->doubles, double);
    work->n = SG_TAKE(pool, work->doubles, double);
    work->c = SG_TAKE(pool, work->doubles, double);
    *integrator = sg_pool_copy(pool, &made, 1, sizeof made);
    return sg_grid_agree(grid, pool->failed) ? SG_NO_MEMORY : SG_OK;
}
