/* Ends a run when a condition comes to hold.
 *
 * An exact step can be far longer than the time for which a condition holds. So the condition is
 * sampled whenever the fields have changed a little, and searched where it comes near to holding.
 */
#include "core/sweep.h"
#include "run/active.h"

#include <string.h>

/* Of a field: the change between two samples of the condition. */
static const double CHANGE_PER_SAMPLE = 0.15;

/* Of the run: the least time between them. */
static const double CLOSEST = 1e-6;

typedef struct sg_stop_watch {
    sg_evaluator *condition; /* positive where it holds */
    double t[3], excess[3];  /* of the last samples, the latest last */
    int known;
    double spacing; /* of the next */
    double *values; /* at the latest */
} sg_stop_watch;

static sg_status excess_at(sg_active_run *run, double t, double *excess, sg_failure *error)
{
    double *values, found[2] = {0};
    sg_status status = sg_values_at(&run->stage.march, t, &values, error);
    sg_evaluator_supply(run->stage.stop->condition, run->stage.grid, values);
    if (!status)
        status = sg_evaluate_numbers(run->stage.stop->condition,
                                     (double[SG_SCALARS]){[SG_TIME] = t}, found, error);
    *excess = found[0];
    return status;
}

/* Since the last sample: over the field's size, or in shape over its range, since a ripple on a
 * large mean can meet a condition too. */
static double change_of_field(const sg_active_run *run, int field, const double *now)
{
    const sg_grid *grid = run->stage.grid;
    const double *old = run->stage.stop->values;
    enum { HIGH, LOW, RISE, FALL, BOUNDS }; /* LOW and FALL are negated */
    double bound[BOUNDS] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    for (size_t i = (size_t)field * grid->stride, end = i + grid->points * grid->width; i < end;
         i++) {
        const double found[BOUNDS] = {now[i], -now[i], now[i] - old[i], old[i] - now[i]};
        for (int k = 0; k < BOUNDS; k++)
            bound[k] = sg_max(found[k], bound[k]);
    }
    sg_grid_reduce(grid, bound, BOUNDS, SG_MAX);
    double present = fmax(bound[HIGH], bound[LOW]),
           size = fmax(present, 0.3 * run->report->peak[field]) + 1e-300;
    double range = fmax(bound[HIGH] + bound[LOW], 1e-3 * size);
    return fmax(fmax(bound[RISE], bound[FALL]) / size, (bound[RISE] + bound[FALL]) / (2 * range));
}

static sg_status take_sample(sg_active_run *run, double t, sg_failure *error)
{
    sg_stop_watch *w = run->stage.stop;
    double *values, change = 0, gap = t - w->t[2];
    sg_status status = sg_values_at(&run->stage.march, t, &values, error);
    for (int f = 0; w->known && f < run->stage.grid->fields; f++)
        change = fmax(change, change_of_field(run, f, values));
    memcpy(w->values, values, run->stage.grid->doubles * sizeof *values);
    /* A condition may also read the time itself. */
    double most = run->accuracy.span * (run->pde->stop->uses & SG_USES_TIME ? 1e-3 : 1);
    if (w->known)
        w->spacing = fmax(fmin(fmin(2 * w->spacing, most), gap * CHANGE_PER_SAMPLE / change),
                          CLOSEST * run->accuracy.span);
    memmove(w->t, w->t + 1, 2 * sizeof *w->t);
    memmove(w->excess, w->excess + 1, 2 * sizeof *w->excess);
    w->t[2] = t;
    w->known += w->known < 3;
    return status ? status : excess_at(run, t, &w->excess[2], error);
}

/* Whether it could have held between the last two samples, with four times the bend that they show.
 */
static bool may_have_held(const sg_stop_watch *w)
{
    const double *t = w->t, *e = w->excess;
    double gap = t[2] - t[1],
           bend = ((e[2] - e[1]) / gap - (e[1] - e[0]) / (t[1] - t[0])) / (t[2] - t[0]);
    return w->known == 3 && fmax(e[1], e[2]) + fabs(bend) * gap * gap > 0;
}

/* A golden-section search between the last two samples. Sets *at to a time when it holds, if any.
 */
static sg_status search_peak(sg_active_run *run, double *at, sg_failure *error)
{
    const double GOLDEN = 0.3819660112501051;
    double near = run->stage.stop->t[1], far = run->stage.stop->t[2],
           best = near + GOLDEN * (far - near), top;
    sg_status status = excess_at(run, best, &top, error);
    for (int i = 0; !status && !(top > 0) && i < 24; i++) {
        double next = best + GOLDEN * (far - best), excess;
        status = excess_at(run, next, &excess, error);
        if (excess > top)
            near = best, best = next, top = excess;
        else
            far = near, near = next;
    }
    *at = top > 0 ? best : *at;
    return status;
}

static sg_status bisect(sg_active_run *run, double before, double *after, sg_failure *error)
{
    sg_status status = SG_OK;
    for (int i = 0; !status && i < 50; i++) {
        double middle = before + (*after - before) / 2, excess;
        status = excess_at(run, middle, &excess, error);
        *(excess > 0 ? after : &before) = middle;
    }
    return status;
}

static sg_status watch_condition(sg_active_run *run, sg_failure *error)
{
    sg_stop_watch *w = run->stage.stop;
    double now = run->report->progress.t, held = INFINITY;
    bool looks_inside = run->stage.march.integrator->recover && w->known;
    sg_status status = SG_OK;
    while (!status && held > now && (!w->known || w->t[2] < now)) {
        double next = w->t[2] + 1.2 * w->spacing < now ? w->t[2] + w->spacing : now;
        status = take_sample(run, looks_inside && next > w->t[2] ? next : now, error);
        if (w->excess[2] > 0)
            held = w->t[2];
        else if (!status && looks_inside && may_have_held(w))
            status = search_peak(run, &held, error);
    }
    if (status || held > now)
        return status;
    run->report->stopped = true;
    run->report->end = held;
    return looks_inside ? bisect(run, w->t[1], &run->report->end, error) : SG_OK;
}

static sg_status watch_for_stop(void *ctx, sg_failure *error)
{
    sg_active_run *run = ctx;
    return run->stage.stop ? watch_condition(run, error) : SG_OK;
}

sg_status sg_prepare_stop(sg_active_run *run, sg_failure *error)
{
    const sg_pde *pde = run->pde;
    sg_stage_of_run *stage = &run->stage;
    if (run->report->setup.is_check || run->report->stopped || !pde->stop)
        return SG_OK;
    sg_stop_watch w = {.spacing = CLOSEST * run->accuracy.span};
    w.values = SG_TAKE(&stage->pool, stage->grid->doubles, double);
    stage->stop = sg_pool_copy(&stage->pool, &w, 1, sizeof w);
    sg_status status = sg_agree(run->plan, stage->pool.failed ? SG_NO_MEMORY : SG_OK, error);
    if (!status && stage->stop)
        status = sg_evaluator_create(stage->grid, &pde->stop, 1, NULL, NULL,
                                     &stage->stop->condition, error);
    return status ? status : watch_for_stop(run, error);
}

const sg_monitor sg_stop_monitor = {.after_steps = watch_for_stop};
