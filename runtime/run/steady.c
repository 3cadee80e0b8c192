/* Ends a run within the tolerance of a stable equilibrium.
 *
 * A state that has stopped changing may still drift slowly, or be unstable. So a second integrator
 * looks far ahead from it, which near an equilibrium takes few steps; and then does so again after
 * a small disturbance. That asks nothing of the equation: a conserved quantity or a free
 * translation only keeps its share of the disturbance, and forcing that is still to come is met on
 * the way. */
#include "core/random.h"
#include "core/sweep.h"
#include "features/sliding.h"
#include "integrators/ordinary.h"
#include "integrators/unsplit.h"
#include "run/active.h"

#include <limits.h>
#include <string.h>

/* There is a look once this share of the run so far has changed the fields by that of the
 * tolerance. After one that fails, the run must get so many times as far. */
static const double RECENT = 0.1, PATIENCE = 2;

/* Rounding makes a conserved quantity drift. The first look goes as far as a drift could stay
 * within the tolerance, if it is this share of the fastest pace so far; but at least that, and at
 * most the second number, over the length of the run. */
static const double ROUNDING = 1e-13, MOST_ROUNDING = 1e-10;

/* In lengths of the run: how far the first look goes at least, and how far the second goes. */
static const double LEAST_AHEAD = 1e3, DISTURBED_AHEAD = 1e7;

/* The bound on each step of a look: this share of the tolerance, within these limits. */
static const double BOUND = 1e-5, TIGHTEST = 1e-11, LOOSEST = 1e-8;

/* The disturbance is at least this share of a field, and so many bounds, so that long steps cannot
 * flatten the growth of any one mode. A stable state may amplify it by the last factor. */
static const double DISTURBANCE = 1e-6, OVER_BOUND = 1e3, ESCAPE = 300;

/* Of a field's peak: the least scale of its errors, which keeps them above the others' rounding. */
static const double LEAST_SCALE = 1e-3;

/* The evaluations that a look may take: so many times the run's, and some more. If they run out,
 * the last half of the look must have changed the fields by no more than so many bounds, or than
 * its reach over the square of that. */
static const double WORK_OVER_RUN = 2, SPARE_WORK = 4000, SPARE_WORK_AT_A_POINT = 1e5, CALM = 100;

typedef struct sg_steady_watch {
    double *earlier, earlier_time; /* the values when the run was last tested, and that time */
    double next_look, fastest[SG_MAX_FIELDS]; /* pace of each field */
    double travelled;                         /* by the fields, over their scales */
    sg_march march; /* of the looks; it has no integrator until the first */
    sg_accuracy accuracy;
    sg_progress progress;
    double scale[SG_MAX_FIELDS];
    /* The present look. */
    double from, end, reach, most_work;
    double *mark, mark_time;        /* which moves on whenever the look has doubled in length */
    double change;                  /* between the last two marks */
    double distance[SG_MAX_FIELDS]; /* the farthest that each field has been from `earlier` */
} sg_steady_watch;

/* The largest difference over the scales. Each field's own raises `most`, unless that is NULL. */
static double distance(const sg_steady_watch *w, const double *a, const double *b, double *most)
{
    const sg_grid *grid = w->march.grid;
    double found[SG_MAX_FIELDS] = {0}, worst = 0;
    for (int f = 0; f < grid->fields; f++)
        for (size_t i = (size_t)f * grid->stride, n = 0; n < grid->points * grid->width; i++, n++)
            found[f] = isnan(a[i] - b[i]) ? INFINITY : sg_max(found[f], fabs(a[i] - b[i]));
    sg_grid_reduce(grid, found, grid->fields, SG_MAX);
    for (int f = 0; f < grid->fields; f++) {
        worst = fmax(worst, found[f] / w->scale[f]);
        if (most)
            most[f] = fmax(most[f], found[f]);
    }
    return worst;
}

static void copy(const sg_grid *grid, const double *from, double *to)
{
    memcpy(to, from, grid->stride * (size_t)grid->fields * sizeof *to);
}

static double work_of(const sg_progress *p)
{
    return (double)(2 * (p->steps + p->rejected) + p->flows[0]);
}

static double end_of_look(const void *ctx)
{
    const sg_steady_watch *w = ctx;
    return w->progress.t < w->end ? w->end : INFINITY;
}

static sg_status follow_look(void *ctx, sg_failure *error)
{
    sg_steady_watch *w = ctx;
    double *values, t = w->progress.t;
    sg_status status = sg_values_at(&w->march, t, &values, error);
    if (t - w->from >= 2 * (w->mark_time - w->from)) {
        w->change = distance(w, values, w->mark, NULL);
        copy(w->march.grid, values, w->mark);
        w->mark_time = t;
    }
    if (distance(w, values, w->earlier, w->distance) > w->reach)
        w->change = INFINITY, w->most_work = 0;
    w->march.halted = work_of(&w->progress) > w->most_work;
    return status;
}

/* From the values in `mark`. Sets *stays if they keep within `reach` of `earlier`. */
static sg_status look_ahead(sg_active_run *run, double ahead, double reach, bool *stays,
                            sg_failure *error)
{
    sg_steady_watch *w = run->stage.steady;
    sg_grid *grid = w->march.grid;
    double t = run->report->progress.t, past = t - run->pde->start;
    /* A function of the caller's need not be defined after the last time. */
    bool is_bounded =
        run->accuracy.limiter && sg_uses_of(run->pde, run->pde->whole.rate) & SG_USES_CALL;
    for (size_t i = 0; i < run->pde->conditions; i++)
        is_bounded |= run->accuracy.limiter && run->pde->condition[i].data->uses & SG_USES_CALL;
    /* The length of a run that has hardly moved tells nothing of the equation's pace. */
    bool reaches_end = run->accuracy.limiter || w->travelled < CALM * sg_goal(run->plan);
    w->end =
        is_bounded ? run->report->end : fmax(t + ahead * past, reaches_end ? run->report->end : t);
    w->accuracy.span = w->march.steps ? run->accuracy.span : w->end - run->pde->start;
    w->from = w->mark_time = w->progress.t = t;
    w->progress.next_step = 0;
    w->progress.steps = w->march.steps ? run->report->progress.steps : w->progress.steps;
    w->most_work = work_of(&w->progress) + WORK_OVER_RUN * work_of(&run->report->progress) +
                   (grid->dims ? SPARE_WORK : SPARE_WORK_AT_A_POINT);
    w->reach = reach, w->change = INFINITY;
    memset(w->distance, 0, sizeof w->distance);
    copy(grid, w->mark, grid->kind->open(grid, w->march.integrator->state, false));
    grid->kind->close(grid, w->march.integrator->state);
    w->march.stepping = false;
    sg_status status = sg_march_on(&w->march, error);
    bool is_calm = w->change <= fmin(fmax(CALM * w->accuracy.tolerance, reach / (CALM * CALM)),
                                     RECENT * reach) &&
                   w->mark_time - t >= past &&
                   (!run->accuracy.limiter || w->progress.t >= run->report->end);
    *stays = w->most_work > 0 && (w->progress.t >= w->end || is_calm);
    return status == SG_BLOWUP || status == SG_UNREACHABLE ? SG_OK : status;
}

/* A splitting's steps stay short at an equilibrium, so it looks ahead only if nothing else can. */
static sg_status prepare_looks(sg_active_run *run, sg_failure *error)
{
    static const sg_monitor monitor = {end_of_look, .after_steps = follow_look};
    static const sg_monitor *const monitors[] = {&monitor, NULL};
    sg_steady_watch *w = run->stage.steady;
    sg_march *m = &w->march;
    bool is_free =
        m->grid->kind->semilinear && !m->grid->complex_fields && !run->report->setup.steps;
    for (int i = 0; i < run->pde->parts; i++)
        is_free &= !run->pde->part[i].flow;
    w->accuracy = (sg_accuracy){is_free ? fmin(fmax(BOUND * sg_goal(run->plan), TIGHTEST), LOOSEST)
                                        : run->accuracy.tolerance,
                                run->accuracy.span,
                                LONG_MAX,
                                .limiter = run->accuracy.limiter,
                                .checked = run->accuracy.checked,
                                .start = run->pde->start};
    *m = (sg_march){
        m->grid,  NULL, &w->accuracy,   &w->progress,           &w->end, run->report->setup.steps,
        monitors, w,    .single = true, .event_time = -INFINITY};
    double spare =
        sg_spare_copies(run->plan, run->report->setup.method, run->stage.request.resolution);
    if (is_free && !run->pde->dims && sg_find_jump_fields(run->pde).read) { /* it may stick */
        w->accuracy.peak = run->report->peak;
        return sg_ordinary_create(m->grid, &w->accuracy, &m->integrator, error);
    }
    return is_free
               ? sg_unsplit_create(m->grid, &w->accuracy, spare / 2, &m->integrator, error)
               : run->candidate->strategy->create(run->candidate, &run->stage.request, &w->accuracy,
                                                  spare / 2, &m->grid, &m->integrator, error);
}

/* From 0.2 to about 1. Elements that follow the solution would chase white noise without end. */
static double unevenness(const sg_active_run *run, int field, size_t i)
{
    const sg_grid *grid = run->stage.steady->march.grid;
    if (!run->candidate->adapts)
        return 0.2 + fabs(sg_normal((uint64_t)field, grid->first * grid->width + i)) / 2;
    double sum = 0.6, share = (grid->coordinate[0][i] - run->pde->axis->lower) / grid->length[0];
    for (int k = 1; k <= 4; k++)
        sum += 0.1 * sin(pow(M_PI, k) * share + k * (field + 1));
    return sum;
}

/* Each field moves into the range that it has been in, since an edge of a domain may be near. */
static void disturb(const sg_active_run *run, const double *size, double by)
{
    const sg_steady_watch *w = run->stage.steady;
    const sg_grid *grid = w->march.grid;
    for (int f = 0; f < grid->fields; f++) {
        double *u = w->mark + (size_t)f * grid->stride, peak = run->report->peak[f];
        double way = size[f] > (1 - ESCAPE * by) * peak ? -1 : 1;
        for (size_t i = 0; i < grid->points * grid->width; i++)
            if (i % grid->width == 0 || run->pde->field[f].is_complex)
                u[i] += (fabs(u[i]) > by * w->scale[f] ? copysign(1, u[i]) * way : 1) * by *
                        w->scale[f] * unevenness(run, f, i);
    }
}

/* `own` has the scales of the outputs. A field that is far below its peak is measured against that
 * instead, if it is heading for 0. */
static sg_status is_stable_equilibrium(sg_active_run *run, const double *own, bool *found,
                                       sg_failure *error)
{
    sg_steady_watch *w = run->stage.steady;
    const double *peak = run->report->peak, goal = sg_goal(run->plan);
    double size[SG_MAX_FIELDS], *values, largest = 0;
    sg_status status = w->march.integrator ? SG_OK : prepare_looks(run, error);
    if (status)
        return status;
    sg_grid *grid = w->march.grid;
    double drift = ROUNDING, past = run->report->progress.t - run->pde->start;
    for (int f = 0; f < grid->fields; f++) {
        w->accuracy.least_scale[f] = fmax(own[f], LEAST_SCALE * peak[f]);
        drift = fmin(fmax(drift, ROUNDING * past * w->fastest[f] / w->scale[f]), MOST_ROUNDING);
    }
    copy(grid, w->earlier, w->mark);
    if ((status = look_ahead(run, fmax(goal / drift, LEAST_AHEAD), goal, found, error)) ||
        !*found || (status = sg_values_at(&w->march, w->progress.t, &values, error)))
        return status;
    sg_value_norms(grid, values, size);
    for (int f = 0; f < grid->fields; f++) {
        *found &= w->distance[f] <= goal * own[f] ||
                  size[f] <= fmax(LEAST_SCALE * own[f], ROUNDING * peak[f]);
        largest = fmax(largest, peak[f]);
    }
    for (int f = 0; f < grid->fields; f++)
        w->accuracy.least_scale[f] = w->scale[f] = peak[f] > 0   ? w->scale[f]
                                                   : largest > 0 ? largest
                                                                 : 1;
    if (!*found)
        return SG_OK;
    copy(grid, values, w->mark);
    copy(grid, values, w->earlier);
    double by = fmax(DISTURBANCE, OVER_BOUND * fmin(w->accuracy.tolerance, LOOSEST));
    disturb(run, size, by);
    return look_ahead(run, DISTURBED_AHEAD, ESCAPE * by + w->accuracy.tolerance, found, error);
}

static sg_status watch_steadiness(void *ctx, sg_failure *error)
{
    sg_active_run *run = ctx;
    sg_steady_watch *w = run->stage.steady;
    sg_report *report = run->report;
    double t = report->progress.t, past = t - run->pde->start, *values, own[SG_MAX_FIELDS];
    bool is_first = !run->stage.march.stepping;
    if (!w || report->stopped || (!is_first && t - w->earlier_time < RECENT * past))
        return SG_OK;
    sg_status status = sg_values_at(&run->stage.march, t, &values, error);
    sg_value_norms(run->stage.grid, values, own);
    for (int f = 0; f < run->pde->fields; f++) {
        own[f] = fmax(fmax(own[f], report->scale[f]), 1e-280);
        w->scale[f] = own[f] < sg_goal(run->plan) * report->peak[f] ? report->peak[f] : own[f];
    }
    double change[SG_MAX_FIELDS] = {0};
    double moved = is_first ? 0 : distance(w, values, w->earlier, change);
    bool is_still = !is_first && moved <= RECENT * sg_goal(run->plan);
    w->travelled += moved;
    for (int f = 0; !is_first && f < run->pde->fields; f++)
        w->fastest[f] = fmax(w->fastest[f], change[f] / (t - w->earlier_time));
    copy(run->stage.grid, values, w->earlier);
    w->earlier_time = t;
    if (status || !is_still || past < w->next_look)
        return status;
    w->next_look = PATIENCE * past;
    status = is_stable_equilibrium(run, own, &report->stopped, error);
    report->end = report->stopped ? t : report->end;
    return status;
}

sg_status sg_prepare_steady(sg_active_run *run, sg_failure *error)
{
    sg_stage_of_run *stage = &run->stage;
    if (run->report->setup.is_check || run->report->stopped || !run->pde->stop_when_steady)
        return SG_OK;
    size_t doubles = stage->grid->stride * (size_t)stage->grid->fields + 1;
    sg_steady_watch w = {SG_TAKE(&stage->pool, doubles, double), .march.grid = stage->grid,
                         .mark = SG_TAKE(&stage->pool, doubles, double)};
    stage->steady = sg_pool_copy(&stage->pool, &w, 1, sizeof w);
    sg_status status = sg_agree(run->plan, stage->pool.failed ? SG_NO_MEMORY : SG_OK, error);
    return status ? status : watch_steadiness(run, error);
}

const sg_monitor sg_steady_monitor = {.after_steps = watch_steadiness};
