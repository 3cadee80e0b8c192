/* Ends a run when a condition comes to hold. A check goes on to the answer's end regardless, and
 * past it if need be, to find its own time.
 *
 * An exact step can be far longer than the time for which a condition holds. So the numbers that
 * the condition reads are sampled as often as the fields' motion calls for, and between two samples
 * it is bounded by interval arithmetic. */
#include "core/sweep.h"
#include "expr/interval.h"
#include "run/active.h"

#include <string.h>

/* Between two samples: the change of a field, and the turn of its motion in radians. */
static const double CHANGE_PER_SAMPLE = 0.15, TURN_PER_SAMPLE = 0.3;

/* A turn matters only if it is at least this share of what the condition lacks. */
static const double SHARE_OF_GAP = 0.1;

/* Of the run: the least time between samples, and the most if the time is read inside a number. */
static const double CLOSEST = 1e-6, FARTHEST_IN_TIME = 1e-3;

enum { MOST_BISECTIONS = 128 /* between two samples */, SAMPLES_PER_MAGNITUDE = 32 };

typedef struct {
    double t, value[1 + SG_MAX_FIELDS]; /* the excess, which is positive if it holds; the numbers */
} sample;

typedef struct sg_stop_watch {
    const sg_expr *tree[1 + SG_MAX_FIELDS]; /* of each of those */
    int numbers;
    const sg_expr *excess; /* with a field in the place of each number */
    sg_evaluator *condition, *magnitudes;
    double bulk, farthest;
    sample last[3]; /* the latest last */
    long samples;
    double spacing;            /* of the next */
    double *values, *velocity; /* of the fields, at the latest */
} sg_stop_watch;

static sg_status sample_at(sg_active_run *run, double t, sample *s, sg_failure *error)
{
    s->t = t;
    return sg_read_numbers(run, run->stage.stop->condition, t, s->value, error);
}

/* Since the last sample, over what is allowed. A ripple counts however small it is beside its
 * field, unless it is too small to close the gap. */
static double motion_of(const sg_active_run *run, int field, const double *now, double interval,
                        double gap)
{
    const sg_grid *grid = run->stage.grid;
    const sg_stop_watch *w = run->stage.stop;
    enum { SIZE, CHANGE, TURN, BOUNDS };
    double bound[BOUNDS] = {0.3 * run->report->peak[field] + 1e-300};
    for (size_t i = (size_t)field * grid->stride, end = i + grid->points * grid->width; i < end;
         i++) {
        double change = w->samples ? now[i] - w->values[i] : 0;
        bound[SIZE] = sg_max(fabs(now[i]), bound[SIZE]);
        bound[CHANGE] = sg_max(fabs(change), bound[CHANGE]);
        bound[TURN] = sg_max(fabs(change - interval * w->velocity[i]), bound[TURN]);
        w->values[i] = now[i], w->velocity[i] = w->samples ? change / interval : 0;
    }
    sg_grid_reduce(grid, bound, BOUNDS, SG_MAX);
    double harmless = fmax(SHARE_OF_GAP * gap, 1e-13) * bound[SIZE];
    return fmax(bound[CHANGE] / (CHANGE_PER_SAMPLE * bound[SIZE]),
                grid->dims && w->samples > 1 ? fmin(bound[TURN] / (TURN_PER_SAMPLE * bound[CHANGE]),
                                                    sqrt(bound[TURN] / harmless))
                                             : 0);
}

static sg_status take_sample(sg_active_run *run, double t, sg_failure *error)
{
    sg_stop_watch *w = run->stage.stop;
    double *values, motion = 0, interval = t - w->last[2].t, size[2] = {0, w->bulk};
    memmove(w->last, w->last + 1, 2 * sizeof *w->last);
    sg_status status = sample_at(run, t, &w->last[2], error);
    if (!status && w->magnitudes && w->samples % SAMPLES_PER_MAGNITUDE == 0)
        status = sg_read_numbers(run, w->magnitudes, t, size, error);
    if (status || (status = sg_values_at(&run->stage.march, t, &values, error)))
        return status;
    w->bulk = size[1];
    if (isnan(*w->last[2].value) && !run->report->stop_lacks_value)
        run->report->stop_lacks_value = true, run->report->lacks_value_at = t;
    double gap = fmin(-*w->last[2].value / w->bulk, 1);
    for (int f = 0; f < run->stage.grid->fields; f++)
        motion = fmax(motion, motion_of(run, f, values, interval, gap));
    if (w->samples++)
        w->spacing = fmax(fmin(fmin(2 * w->spacing, w->farthest), interval / motion),
                          CLOSEST * run->accuracy.span);
    return SG_OK;
}

/* Between a and b, where each number may have four times the bend that it shows with `third`. */
static bool may_hold(const sg_stop_watch *w, const sample *a, const sample *b, const sample *third)
{
    sg_interval number[SG_MAX_FIELDS], variable[SG_VARIABLES] = {[SG_TIME_VARIABLE] = {a->t, b->t}};
    double gap = b->t - a->t;
    for (int i = 0; i < w->numbers; i++) {
        double from = a->value[1 + i], to = b->value[1 + i];
        double bend = ((third->value[1 + i] - to) / (third->t - b->t) - (to - from) / gap) /
                      (third->t - a->t);
        double margin = isfinite(bend) ? fabs(bend) * gap * gap : 0;
        number[i] = (sg_interval){fmin(from, to) - margin, fmax(from, to) + margin};
    }
    return sg_enclose(w->excess, variable, number).upper > 0;
}

/* Finds the first time after a at which the condition holds, if that is before *held. */
static sg_status search(sg_active_run *run, const sample *a, const sample *b, const sample *third,
                        int *left, double *held, sg_failure *error)
{
    sample middle = {a->t + (b->t - a->t) / 2, {0}};
    bool holds = *b->value > 0;
    *held = holds ? fmin(*held, b->t) : *held;
    if (*held <= a->t || b->t - a->t <= 1e-15 * fmax(fabs(b->t), b->t - run->pde->start) ||
        (!holds && (*left <= 0 || !may_hold(run->stage.stop, a, b, third))))
        return SG_OK;
    *left -= !holds;
    sg_status status = sample_at(run, middle.t, &middle, error);
    if (!status)
        status = search(run, a, &middle, b, left, held, error);
    return status ? status : search(run, &middle, b, a, left, held, error);
}

/* At the time when the condition holds, or the last at which it could have. */
static sg_status end_watch(void *ctx, double t, sg_failure *error)
{
    (void)error;
    sg_active_run *run = ctx;
    sg_reading *r = &run->report->reading[run->pde->diagnostics + run->pde->outputs];
    run->report->has_watched = true;
    if (run->answer) {
        r->size = run->answer->report.end - run->pde->start;
        r->difference = fabs(t - run->answer->report.end);
    }
    return SG_OK;
}

static sg_status watch_for_stop(void *ctx, sg_failure *error)
{
    sg_active_run *run = ctx;
    sg_stop_watch *w = run->stage.stop;
    if (!w || run->report->has_watched)
        return SG_OK;
    double now = run->report->progress.t, held = INFINITY;
    bool looks_inside = run->stage.march.integrator->recover && w->samples;
    sg_status status = SG_OK;
    while (!status && held > now && (!w->samples || w->last[2].t < now)) {
        double last = w->last[2].t, next = last + 1.2 * w->spacing < now ? last + w->spacing : now;
        int left = MOST_BISECTIONS;
        status = take_sample(run, looks_inside && next > last ? next : now, error);
        if (!status && looks_inside)
            status = search(run, &w->last[1], &w->last[2], &w->last[0], &left, &held, error);
        else if (*w->last[2].value > 0)
            held = now;
    }
    if (status || held > now)
        return status;
    if (!run->report->setup.is_check)
        run->report->stopped = true, run->report->end = held;
    return end_watch(run, held, error);
}

/* Numbers are the largest parts that interval arithmetic cannot see into. */
static const sg_expr *in_numbers(sg_forest *f, const sg_pde *pde, sg_stop_watch *w,
                                 const sg_expr *e)
{
    const sg_expr *argument[SG_MAX_ARGUMENTS];
    if (e->kind == SG_EXPR_REDUCTION && pde->dims == 0)
        return in_numbers(f, pde, w, e->arg[0]);
    bool is_number = e->kind == SG_EXPR_FIELD || e->kind >= SG_EXPR_CALL;
    for (int i = 0; i < e->arity; i++)
        is_number |= e->arg[i]->is_complex;
    for (int i = 0; !is_number && i < e->arity; i++)
        argument[i] = in_numbers(f, pde, w, e->arg[i]);
    if (!is_number)
        return e->arity ? sg_rebuild(f, e, argument) : e;
    int k = 0;
    while (k < w->numbers && k < SG_MAX_FIELDS && w->tree[1 + k] != e)
        k++;
    w->numbers += k == w->numbers;
    if (k == SG_MAX_FIELDS)
        return sg_constant(f, 0);
    w->tree[1 + k] = e;
    if (e->uses & SG_USES_TIME)
        w->farthest = FARTHEST_IN_TIME * sg_pde_span(pde);
    return sg_field(f, k, false);
}

sg_status sg_prepare_stop(sg_active_run *run, sg_failure *error)
{
    const double TYPICAL_SAMPLES = 200;
    const sg_pde *pde = run->pde;
    sg_stage_of_run *stage = &run->stage;
    if (run->report->has_watched || !pde->stop ||
        (run->report->stopped && !run->report->setup.is_check))
        return SG_OK;
    sg_stop_watch w = {{pde->stop}, .farthest = INFINITY, .spacing = CLOSEST * run->accuracy.span};
    w.excess = in_numbers(&stage->forest, pde, &w, pde->stop);
    if (w.numbers > SG_MAX_FIELDS) /* it is then one number */
        w.numbers = 1, w.tree[1] = pde->stop, w.excess = sg_field(&stage->forest, 0, false);
    w.values = SG_TAKE(&stage->pool, stage->grid->doubles, double);
    w.velocity = SG_TAKE(&stage->pool, stage->grid->doubles, double);
    stage->stop = sg_pool_copy(&stage->pool, &w, 1, sizeof w);
    sg_status status = sg_agree(run->plan, stage->pool.failed ? SG_NO_MEMORY : SG_OK, error);
    if (status || !stage->stop)
        return status;
    status = sg_evaluator_of_numbers(stage->grid, w.tree, 1 + (size_t)w.numbers,
                                     sg_effort_of_readings(run, TYPICAL_SAMPLES),
                                     &stage->stop->condition, error);
    if (!status && pde->dims)
        status = sg_prepare_magnitudes(run, pde->stop, run->report->peak, &stage->stop->magnitudes,
                                       error);
    return status ? status : watch_for_stop(run, error);
}

/* So that a check goes on until the condition holds for it too. */
static double last_chance(const void *ctx)
{
    const sg_active_run *run = ctx;
    return run->stage.stop && !run->report->has_watched ? *run->stage.march.end : INFINITY;
}

const sg_monitor sg_stop_monitor = {last_chance, end_watch, .after_steps = watch_for_stop};
