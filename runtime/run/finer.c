/* Finds a finer grid that a run can afford, when its spectrum has outgrown the present one. */
#include "run/active.h"

#include <string.h>

static const double MOST_GROWTH = 2.5, MOST_FOR_VIEW = 4;

/* A finer grid has at least `ratio` times the points, and aims `headroom` times below the bound,
 * since the spectrum is still spreading. */
typedef struct {
    double ratio, headroom;
} growth;

/* A change of grid restarts the integrator, so it should be worth some 15 steps. With LONG_WAY
 * steps ahead further changes cost next to nothing, and spare points much. */
static const growth USUAL = {1.3, 10}, SPARING = {1.2, 2};
static const double LONG_WAY = 2000;

/* A spectrum predicts no further than this ratio of resolutions, and nothing at all if the last
 * growth lowered the tail by less than the second. */
static const double FARTHEST_PREDICTION = 4, LEAST_GAIN = 5;

/* For a grid that promises to be enough: the work that is always affordable, its most over that of
 * the present grid, and the most of all. */
static const double FAIR_WORK = 10 * SG_SMALL_WORK, MOST_WORK_RATIO = 8, MOST_WORK = 100;

/* Of the rest of the run from its anchor. Steps are taken to shorten with the spacing. */
static double work_on(const sg_active_run *run, const size_t *resolution)
{
    const double LEAST_SHARE_SEEN = 0.03;
    const sg_report *report = run->report;
    const sg_plan *plan = run->plan;
    int method = report->setup.method;
    double left = report->end - run->anchor.report.progress.t, ratio = 1;
    double seen = fmax((report->progress.t - run->stage.began_at) / left, LEAST_SHARE_SEEN);
    for (int d = 0; d < run->pde->dims; d++)
        ratio = fmax(ratio, (double)resolution[d] / (double)report->resolution[d]);
    return (report->work - run->stage.work_before) / seen * ratio *
               sg_work_of(plan, method, resolution, 1, 1, 1) /
               sg_work_of(plan, method, report->resolution, 1, 1, 1) +
           sg_setup_work(plan, method, resolution);
}

bool sg_growth_gained_little(const sg_active_run *run, const sg_resolution *found)
{
    return run->surveys.last_excess > 0 && LEAST_GAIN * found->tail > run->surveys.last_excess;
}

static bool promises_enough(const sg_active_run *run, const sg_resolution *found)
{
    if (run->plan->is_inviscid)
        return false;
    /* Rough data have a tail from the start. Detail that a smooth wave makes has a finite size. */
    if (!run->plan->is_damped && run->report->data_error < run->report->setup.tail_bound &&
        sg_pde_is_periodic(run->pde))
        return true;
    bool promises = !sg_growth_gained_little(run, found);
    for (int d = 0; d < run->pde->dims; d++)
        promises &=
            sg_needed_for(found->needed[d], run->report->setup.tail_bound) < FARTHEST_PREDICTION;
    return promises;
}

static double budget_of(const sg_active_run *run, const sg_resolution *found)
{
    const sg_setup *setup = &run->report->setup;
    return setup->limit[0]     ? INFINITY
           : setup->budget > 0 ? setup->budget
           : promises_enough(run, found)
               ? fmax(FAIR_WORK,
                      fmin(MOST_WORK_RATIO * work_on(run, run->report->resolution), MOST_WORK))
               : SG_SMALL_WORK;
}

/* A reduced grid that fills early is likely to fill again, so it grows further. */
static growth least_growth(const sg_active_run *run)
{
    const sg_progress *now = &run->report->progress;
    if (run->report->setup.limit[0] && run->report->end - now->t > LONG_WAY * now->next_step)
        return SPARING;
    bool is_early = now->t - run->pde->start < run->accuracy.span / 2;
    return is_early && sg_pde_is_periodic(run->pde)
               ? (growth){run->pde->dims == 1 ? 2 : 1.5, USUAL.headroom}
               : USUAL;
}

bool sg_find_finer(const sg_active_run *run, const sg_resolution *found, bool is_output,
                   size_t *resolution)
{
    const sg_setup *setup = &run->report->setup;
    const size_t *own = run->report->resolution;
    const growth least = least_growth(run);
    double aim = setup->tail_bound / least.headroom, budget = budget_of(run, found);
    if (run->candidate->adapts) { /* its grid costs little */
        double needed =
            fmin(fmax(sg_needed_for(found->needed[0], aim), MOST_GROWTH), MOST_FOR_VIEW);
        memcpy(resolution, own, SG_MAX_DIMS * sizeof *own);
        *resolution =
            run->candidate->space->round_resolution(run->pde, 0, (size_t)(needed * (double)*own));
        return *resolution > 0;
    }
    const double mosts[] = {MOST_GROWTH, sqrt(MOST_GROWTH * USUAL.ratio), USUAL.ratio};
    for (size_t i = 0; i < sizeof mosts / sizeof *mosts; i++) {
        double most = mosts[i];
        memcpy(resolution, own, SG_MAX_DIMS * sizeof *own);
        for (int d = 0; d < run->pde->dims; d++) {
            double needed = sg_needed_for(found->needed[d], aim);
            double wanted = (double)own[d] * fmin(fmax(needed, least.ratio), most);
            size_t n = run->candidate->space->round_resolution(run->pde, d, (size_t)ceil(wanted));
            if (setup->limit[d] &&
                (!n || (double)n * fmin(least.ratio, USUAL.ratio) > (double)setup->limit[d]))
                n = setup->limit[d];
            resolution[d] = needed > 1 && n ? n : own[d];
        }
        /* The tail may yet decay, which is likelier than that a dear new basis pays. */
        double work = work_on(run, resolution),
               basis = sg_setup_work(run->plan, setup->method, resolution);
        if (sg_points_of(resolution) > sg_points_of(own) && work <= budget &&
            (is_output || 2 * basis < work + SG_SMALL_WORK / 30) &&
            sg_run_bytes(run->plan, setup->method, resolution) <= run->plan->settings.memory)
            return true;
    }
    return false;
}
