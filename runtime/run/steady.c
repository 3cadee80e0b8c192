/* Ends a run at a steady state. */
#include "run/active.h"

typedef struct sg_steady_watch {
    sg_state *earlier; /* at the last look */
    double earlier_time;
} sg_steady_watch;

/* A state is steady once the last tenth of the run so far has changed it by less than a tenth of
 * the tolerance, at a pace far below its fastest, and no switch is still to come. */
static sg_status watch_steadiness(void *ctx, sg_failure *error)
{
    sg_active_run *run = ctx;
    sg_steady_watch *w = run->stage.steady;
    if (!w || run->report->stopped)
        return SG_OK;
    sg_grid *grid = run->stage.grid;
    sg_report *report = run->report;
    double t = report->progress.t, since = t - w->earlier_time, *values, change[SG_MAX_FIELDS],
           worst = 0;
    bool first = !run->stage.march.stepping;
    if (!first && since < 0.1 * (t - run->pde->start))
        return SG_OK;
    sg_status status = sg_values_at(&run->stage.march, t, &values, error);
    if (!first) {
        grid->kind->axpby(grid, 1, run->stage.march.integrator->state, -1, w->earlier);
        grid->kind->norms(grid, w->earlier, change);
        for (int f = 0; f < grid->fields; f++)
            worst =
                fmax(worst,
                     change[f] / fmax(fmax(run->stage.march.integrator->size[f], report->scale[f]),
                                      1e-300));
        report->fastest = fmax(report->fastest, worst / since);
        bool settled = worst / since <= 1e-3 * report->fastest && report->fastest > 0;
        report->stopped = worst <= 0.1 * sg_goal(run->plan) && settled &&
                          sg_next_break(run->accuracy.limiter, t, report->end) == report->end;
        report->end = report->stopped ? t : report->end;
    }
    grid->kind->axpby(grid, 1, run->stage.march.integrator->state, 0, w->earlier);
    w->earlier_time = t;
    return status;
}

sg_status sg_prepare_steady(sg_active_run *run, sg_failure *error)
{
    sg_stage_of_run *stage = &run->stage;
    if (run->report->setup.is_check || run->report->stopped || !run->pde->stop_when_steady)
        return SG_OK;
    sg_steady_watch w = {.earlier = sg_state_create(&stage->pool, stage->grid)};
    stage->steady = sg_pool_copy(&stage->pool, &w, 1, sizeof w);
    sg_status status = sg_agree(run->plan, stage->pool.failed ? SG_NO_MEMORY : SG_OK, error);
    return status ? status : watch_steadiness(run, error);
}

const sg_monitor sg_steady_monitor = {.after_steps = watch_steadiness};
