/* Tries candidates against each other where their costs are unclear, as FFTW does its plans. Each
 * takes a few steps from the initial values, and the work of its last ones predicts that of the
 * whole run. The winner carries on from where it is. */
#include "run/active.h"

/* A trial's work, in evaluations of the equation: about 40 steps of Adams, whose start takes 20. It
 * is done in three parts, and goes on for up to as many more while its pace is still rising. */
static const double TRIAL_EVALUATIONS = 80, STILL_RISING = 1.5;
enum { PARTS = 3 };

/* Trials that lose may take this share of the best predicted work. */
static const double SHARE_FOR_TRIALS = 0.1;

/* A prediction is this uncertain, so a challenger must do better by as much. */
static const double MARGIN = 1.15;

typedef struct {
    double work, steps; /* of the whole run; infinite if the trial failed */
} prediction;

static double trial_work(const sg_active_run *run)
{
    const double PASSES = 12; /* of the integrator's own, for each evaluation */
    return TRIAL_EVALUATIONS * sg_work_of(run->plan, run->report->setup.method,
                                          run->report->resolution, 1,
                                          PASSES + run->candidate->formula_passes,
                                          run->pde->dims ? 2 * run->pde->fields : 0);
}

static sg_status try_briefly(sg_active_run *run, prediction *found, sg_failure *error)
{
    const sg_report *report = run->report;
    sg_status status = SG_OK;
    bool is_rising = true;
    *found = (prediction){INFINITY, INFINITY};
    for (int i = 0; !status && i < 2 * PARTS && (i < PARTS || is_rising); i++) {
        const sg_progress mark = report->progress;
        double before = report->work;
        status = sg_run_on(run, before + trial_work(run) / PARTS, error);
        if (report->ending != SG_RUNNING) {
            found->work = report->ending == SG_FINISHED ? report->work : INFINITY;
            found->steps = 0;
            break;
        }
        double gained = report->progress.t - mark.t, last = found->work;
        double ahead = gained > 0 ? (report->end - report->progress.t) / gained : INFINITY;
        *found = (prediction){report->work + ahead * (report->work - before),
                              ahead * (double)(report->progress.steps - mark.steps)};
        is_rising = !(STILL_RISING * found->work > last) || isinf(found->work);
    }
    return status;
}

static bool fits_beside(const sg_active_run *leader, const sg_setup *setup)
{
    const sg_plan *plan = leader->plan;
    return sg_run_bytes(plan, leader->report->setup.method, leader->report->setup.resolution) +
               sg_run_bytes(plan, setup->method, setup->resolution) <=
           plan->settings.memory;
}

/* Tries one candidate, which takes the leader's place if it wins. Gives the work that was lost. */
static sg_status challenge(sg_active_run **leader, prediction *best, int method, double *lost,
                           sg_failure *error)
{
    const sg_plan *plan = (*leader)->plan;
    sg_record record = {
        .report = {(*leader)->report->setup, .against = (*leader)->report->against}};
    sg_setup *setup = &record.report.setup;
    setup->method = method;
    sg_first_resolution(plan, method, setup->resolution, setup->limit);
    if (!fits_beside(*leader, setup))
        return SG_OK;
    sg_active_run *run;
    prediction found = {INFINITY, INFINITY};
    sg_status status = sg_run_open((*leader)->context, &record, (*leader)->answer, &run, error);
    if (!status)
        status = try_briefly(run, &found, error);
    bool drifts = (*leader)->candidate->conserves && !plan->candidate[method].conserves &&
                  found.steps > SG_LONG_RUN && best->work < INFINITY;
    if (!status && !drifts && MARGIN * found.work < best->work) {
        sg_active_run *loser = *leader;
        *leader = run, *best = found;
        run = loser;
    }
    *lost += run ? run->report->work : 0;
    sg_run_close(run, NULL);
    return status;
}

sg_status sg_race(sg_run_context *context, sg_active_run **leader, sg_failure *error)
{
    const sg_plan *plan = context->plan;
    int first = (*leader)->report->setup.method;
    prediction best = {NAN, NAN};
    double lost = 0;
    sg_status status = SG_OK;
    if (plan->candidate[first].standing == SG_REQUIRED)
        return SG_OK;
    for (int standing = SG_FAVOURITE; standing > SG_RESERVE; standing--) {
        for (int i = 0; !status && i < plan->candidates; i++) {
            if (i == first || (int)plan->candidate[i].standing != standing)
                continue;
            if (isnan(best.work))
                status = try_briefly(*leader, &best, error);
            if (status || (*leader)->report->ending == SG_FINISHED ||
                lost + trial_work(*leader) > SHARE_FOR_TRIALS * best.work)
                return status;
            status = challenge(leader, &best, i, &lost, error);
        }
    }
    return status;
}
