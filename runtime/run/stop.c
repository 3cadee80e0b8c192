/* Ends a run when a condition comes to hold. A check goes on to the answer's end regardless, and
 * past it if need be, to find its own time.
 *
 * An exact step can be far longer than the time for which a condition holds. So the numbers that
 * the condition reads are sampled as often as the fields' motion calls for, and between two samples
 * it is bounded by interval arithmetic. */
#include "core/sweep.h"
#include "features/guards.h"
#include "run/active.h"

#include <string.h>

/* Between two samples: the change of a field, and the turn of its motion in radians. */
static const double CHANGE_PER_SAMPLE = 0.15, TURN_PER_SAMPLE = 0.3;

/* A turn matters only if it is at least this share of what the condition lacks. */
static const double SHARE_OF_GAP = 0.1;

/* The time between samples: at first, over the run's; at least, over the time so far; and at most,
 * over the run's, if the time is read inside a number. */
static const double FIRST_SPACING = 1e-13, CLOSEST = 1e-6, FARTHEST_IN_TIME = 1e-3;

/* While the fields move less than this share of what is allowed, the spacing grows faster. */
static const double STILL = 1e-3;

/* A number may jump once this share of the points crosses a guard's level. */
static const double SHARE_CROSSING = 0.1;

/* Of a condition's bulk: rounding, and the ripples of a grid over its tail. A tail of so many
 * tolerances is rough. */
static const double ROUNDING = 1e-14, RIPPLES = 2, ROUGH = 10;

/* Of a linear condition's bulk: a gap that no peak between the points can close. */
static const double FAR = 0.1;

enum { MOST_BISECTIONS = 256 /* between two samples */, SAMPLES_PER_MAGNITUDE = 32 };

typedef struct {
    double t, value[1 + SG_MAX_FIELDS]; /* the excess, which is positive if it holds; the numbers */
    double guard[SG_MAX_GUARDS], piece[SG_MAX_GUARDS]; /* means over the points */
} sample;

typedef struct sg_stop_watch {
    const sg_expr *tree[1 + SG_MAX_FIELDS]; /* of each of those */
    int numbers;
    const sg_expr *excess; /* with a field in the place of each number */
    sg_evaluator *condition, *magnitudes;
    sg_guards guards; /* inside the numbers */
    bool is_linear;   /* in extrema, or the greatest of some that are */
    bool is_ordinary; /* so that every guard is one number */
    sg_evaluator *of_guards;
    double *guard[SG_MAX_GUARDS];
    double bulk, noise, farthest; /* the second, if the latest samples had to be judged by it */
    sample last[3];               /* the latest last */
    long samples;
    double spacing;            /* of the next */
    double *values, *velocity; /* of the fields, at the latest */
} sg_stop_watch;

static sg_status sample_guards(sg_active_run *run, sample *s, sg_failure *error)
{
    sg_stop_watch *w = run->stage.stop;
    sg_grid *grid = run->stage.grid;
    double *values, all = (double)(grid->shape[0] * grid->shape[1] * grid->shape[2]);
    sg_status status = sg_values_at(&run->stage.march, s->t, &values, error);
    sg_evaluator_supply(w->of_guards, grid, values);
    if (!status)
        status = sg_evaluate(w->of_guards, (double[SG_SCALARS]){[SG_TIME] = s->t}, w->guard, error);
    for (size_t g = 0; !status && g < w->guards.count; g++) {
        double bounds[2] = {-INFINITY, -INFINITY};
        for (size_t i = 0; i < grid->points * grid->width; i += grid->width)
            bounds[0] = sg_max(-w->guard[g][i], bounds[0]),
            bounds[1] = sg_max(w->guard[g][i], bounds[1]);
        sg_grid_reduce(grid, bounds, 2, SG_MAX);
        sg_extend_levels(&run->stage.pool, &w->guards.guard[g],
                         (sg_interval){-bounds[0], bounds[1]});
        s->guard[g] = bounds[1], s->piece[g] = 0;
        for (size_t i = 0; i < grid->points * grid->width; i += grid->width)
            s->piece[g] += sg_levels_below(w->guards.guard[g].levels, w->guard[g][i]) / all;
    }
    sg_grid_reduce(grid, s->piece, (int)w->guards.count, SG_SUM);
    return status;
}

static sg_status find_bulk(sg_active_run *run, double t, sg_failure *error)
{
    sg_stop_watch *w = run->stage.stop;
    double size[2] = {0};
    sg_status status = sg_read_numbers(run, w->magnitudes, t, size, error);
    w->bulk = isfinite(size[1]) ? size[1] : w->bulk;
    return status;
}

/* The condition must hold by more than the noise of the grid. Once it is known to, only the ripples
 * of rough data are large enough to move its time. */
static sg_status discount_noise(sg_active_run *run, sample *s, bool has_held, sg_failure *error)
{
    sg_grid *grid = run->stage.grid;
    sg_stop_watch *w = run->stage.stop;
    double scale[SG_MAX_FIELDS], *values;
    sg_status status = sg_values_at(&run->stage.march, s->t, &values, error);
    sg_value_norms(grid, values, scale);
    for (int f = 0; f < grid->fields; f++)
        scale[f] = fmax(fmax(scale[f], run->report->peak[f]), 1e-280);
    double tail =
        grid->kind->has_jumps
            ? 0
            : grid->kind->resolution(grid, run->stage.march.integrator->state, scale).tail;
    if (status || (has_held && tail < ROUGH * sg_goal(run->plan)))
        return status;
    status = find_bulk(run, s->t, error);
    w->noise = w->bulk * (RIPPLES * tail + ROUNDING);
    *s->value -= w->noise;
    return status;
}

static sg_status sample_at(sg_active_run *run, double t, bool has_held, sample *s,
                           sg_failure *error)
{
    const sg_stop_watch *w = run->stage.stop;
    s->t = t;
    w->condition->skips_climbs = w->is_linear && !has_held;
    sg_status status = sg_read_numbers(run, w->condition, t, s->value, error);
    if (!status && w->condition->skips_climbs && *s->value > -FAR * w->bulk) {
        w->condition->skips_climbs = false;
        status = sg_read_numbers(run, w->condition, t, s->value, error);
    }
    if (!status && w->of_guards)
        status = sample_guards(run, s, error);
    return !status && *s->value > SG_EQUALITY && w->magnitudes
               ? discount_noise(run, s, has_held, error)
               : status;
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
    double *values, motion = 0, interval = t - w->last[2].t;
    memmove(w->last, w->last + 1, 2 * sizeof *w->last);
    sg_status status =
        w->magnitudes && w->samples % SAMPLES_PER_MAGNITUDE == 0 ? find_bulk(run, t, error) : SG_OK;
    w->noise = 0;
    if (status || (status = sample_at(run, t, false, &w->last[2], error)) ||
        (status = sg_values_at(&run->stage.march, t, &values, error)))
        return status;
    if (isnan(*w->last[2].value) && !run->report->stop_lacks_value)
        run->report->stop_lacks_value = true, run->report->lacks_value_at = t;
    double *excess = run->report->excess;
    excess[0] = t == run->pde->start ? *w->last[2].value : fmin(excess[0], *w->last[2].value);
    excess[1] = t == run->pde->start ? *w->last[2].value : fmax(excess[1], *w->last[2].value);
    double gap = fmin(-*w->last[2].value / w->bulk, 1);
    for (int f = 0; f < run->stage.grid->fields; f++)
        motion = fmax(motion, motion_of(run, f, values, interval, gap));
    if (w->samples++)
        w->spacing =
            fmax(fmin(fmin((motion < STILL ? 16 : 2) * w->spacing, w->farthest), interval / motion),
                 CLOSEST * (t - run->pde->start));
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
    return sg_enclose(w->excess, variable, number).upper > w->noise;
}

/* Just past where many points cross a level of a guard; or NaN. */
static double time_of_crossing(const sg_stop_watch *w, const sample *a, const sample *b)
{
    const double PAST = 1e-7;
    for (size_t i = 0; i < w->guards.count; i++) {
        const sg_guard *g = &w->guards.guard[i];
        bool is_one = g->tree->uniform || w->is_ordinary;
        if (is_one ? !sg_crosses(g->levels, a->guard[i], b->guard[i]) ||
                         isnan(a->guard[i] + b->guard[i])
                   : fabs(b->piece[i] - a->piece[i]) < SHARE_CROSSING)
            continue;
        double share = is_one ? sg_share_to_level(g, a->guard[i], b->guard[i]) + PAST : 0.5;
        if (share < 1 - PAST && b->t - a->t > 1e-10 * fabs(b->t))
            return a->t + share * (b->t - a->t);
    }
    return NAN;
}

/* Finds the first time after a at which the condition holds, if that is before *held. */
static sg_status search(sg_active_run *run, const sample *a, const sample *b, const sample *third,
                        int *left, double *held, sg_failure *error)
{
    bool holds = *b->value > 0;
    *held = holds ? fmin(*held, b->t) : *held;
    if (*held <= a->t || b->t - a->t <= 1e-15 * fmax(fabs(b->t), b->t - run->pde->start))
        return SG_OK;
    double t = time_of_crossing(run->stage.stop, a, b);
    if (!(t > a->t && t < b->t)) {
        if (!holds && ((*left)-- <= 0 || !may_hold(run->stage.stop, a, b, third)))
            return SG_OK;
        t = a->t + (b->t - a->t) / 2;
    }
    sample between = {0};
    sg_status status = sample_at(run, t, holds, &between, error);
    if (!status)
        status = search(run, a, &between, b, left, held, error);
    return status ? status : search(run, &between, b, a, left, held, error);
}

/* The tolerance bounds the fields, but not their derivatives: two coarse grids can both fall far
 * short of a steep slope. So where neither run stops, they must roughly agree on how near they
 * came. Gives their disagreement, on the scale of the tolerance. */
static double doubt_of_miss(const sg_active_run *run)
{
    const double ROUGHLY = 0.03, NEGLIGIBLE = 1e-3;
    const sg_report *own = run->report, *theirs = &run->answer->report;
    if (theirs->stopped || !(run->pde->stop->uses & SG_USES_DERIVATIVE))
        return 0;
    double apart = fabs(own->excess[1] - theirs->excess[1]);
    return sg_goal(run->plan) * apart /
           (ROUGHLY * (theirs->excess[1] - theirs->excess[0]) - NEGLIGIBLE * theirs->excess[1]);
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
        r->difference = fmax(fabs(t - run->answer->report.end), doubt_of_miss(run) * r->size);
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

static bool is_linear_in_extrema(const sg_expr *e)
{
    if (e->kind == SG_EXPR_REDUCTION)
        return e->index == SG_GREATEST || e->index == SG_LEAST;
    bool is_linear = e->kind == SG_EXPR_ADD || sg_is_function(e, SG_MAXIMUM) ||
                     sg_is_function(e, SG_SQRT) ||
                     (e->kind == SG_EXPR_MULTIPLY && sg_is_constant(e->arg[0]));
    for (int i = 0; is_linear && i < e->arity; i++)
        is_linear = is_linear_in_extrema(e->arg[i]);
    return is_linear || !e->fields;
}

sg_status sg_prepare_stop(sg_active_run *run, sg_failure *error)
{
    const double TYPICAL_SAMPLES = 200;
    const sg_pde *pde = run->pde;
    sg_stage_of_run *stage = &run->stage;
    if (run->report->has_watched || !pde->stop ||
        (run->report->stopped && !run->report->setup.is_check))
        return SG_OK;
    sg_stop_watch w = {
        {pde->stop},
        .is_linear = pde->dims && is_linear_in_extrema(pde->stop),
        .is_ordinary = pde->dims == 0,
        .farthest = INFINITY,
        .spacing = fmax(FIRST_SPACING * run->accuracy.span, 1e-15 * fabs(run->report->progress.t))};
    w.excess = in_numbers(&stage->forest, pde, &w, pde->stop);
    if (w.numbers > SG_MAX_FIELDS) /* it is then one number */
        w.numbers = 1, w.tree[1] = pde->stop, w.excess = sg_field(&stage->forest, 0, false);
    const sg_expr *guard[SG_MAX_GUARDS];
    for (int i = 0; i < w.numbers; i++)
        sg_add_guards(&stage->forest, pde, w.tree[1 + i], true, &w.guards);
    for (size_t g = 0; g < w.guards.count; g++) {
        guard[g] = w.guards.guard[g].tree;
        w.guard[g] = SG_TAKE(&stage->pool, stage->grid->stride, double);
    }
    w.values = SG_TAKE(&stage->pool, stage->grid->doubles, double);
    w.velocity = SG_TAKE(&stage->pool, stage->grid->doubles, double);
    stage->stop = sg_pool_copy(&stage->pool, &w, 1, sizeof w);
    sg_status status = sg_agree(run->plan, stage->pool.failed ? SG_NO_MEMORY : SG_OK, error);
    if (status || !stage->stop)
        return status;
    status = sg_evaluator_of_readings(stage->grid, w.tree, 1 + (size_t)w.numbers,
                                      sg_effort_of_readings(run, TYPICAL_SAMPLES),
                                      &stage->stop->condition, error);
    if (!status && w.guards.count)
        status = sg_evaluator_create(stage->grid, guard, w.guards.count, NULL, NULL,
                                     &stage->stop->of_guards, error);
    sg_extents present = {.offset = 0};
    for (int f = 0; f < pde->fields; f++)
        present.peak[f] = NAN;
    if (!status && pde->dims)
        status = sg_prepare_magnitudes(run, pde->stop, &present, &stage->stop->magnitudes, error);
    return status ? status : watch_for_stop(run, error);
}

/* So that a check goes on until the condition holds for it too. */
static double last_chance(const void *ctx)
{
    const sg_active_run *run = ctx;
    return run->stage.stop && !run->report->has_watched ? *run->stage.march.end : INFINITY;
}

const sg_monitor sg_stop_monitor = {last_chance, end_watch, .after_steps = watch_for_stop};
