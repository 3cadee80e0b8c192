/* When a method leaves the problem to its successor: a series between walls to elements that follow
 * the solution, and a splitting that has lost its order to Adams. */
#include "run/active.h"

/* A series gives way to elements once it has done this work, if it has the first so many dense
 * points or needs an implicit method; and at once if it is to have the second. */
static const double PATIENT_WORK = 0.03, DEAR_SERIES = 100, LONGEST_SERIES = 300;

/* A splitting has lost its order once its mean pace is this many times as slow as it promised to
 * be. A collision or a focus may need so many steps without that. */
static const double BROKEN_PROMISE = 10, STEPS_TO_SPARE = 500;

static bool has_outgrown_series(const sg_active_run *run)
{
    const sg_report *report = run->report;
    double points = run->plan->dense[0] ? (double)report->resolution[0] : 0;
    return run->candidate->gives_way && !report->setup.is_check &&
           (points > LONGEST_SERIES || (report->work > PATIENT_WORK &&
                                        (points > DEAR_SERIES || report->progress.flows[0] > 0)));
}

/* A kick that feeds the top modes, as a corner in a potential does, makes a splitting's steps as
 * short as their periods. An exponential integrator takes such a forcing exactly. A long run keeps
 * its splitting, which conserves. */
static bool has_lost_order(sg_active_run *run)
{
    const sg_report *report = run->report, *answer = run->answer ? &run->answer->report : NULL;
    const sg_candidate *c = run->candidate;
    double steps = (double)report->progress.steps, span = report->end - run->pde->start;
    if (!c->yields || !c->conserves || !run->pde->dims || steps == 0)
        return false;
    double in_all = steps * span / (report->progress.t - run->pde->start), promised = in_all;
    if (answer && answer->setup.method == report->setup.method)
        promised = fmin(promised,
                        (double)answer->progress.steps *
                            pow(answer->setup.tolerance / report->setup.tolerance, 1.0 / c->order));
    run->fewest_steps = run->fewest_steps > 0 ? fmin(run->fewest_steps, promised) : promised;
    return run->fewest_steps < SG_LONG_RUN && steps > STEPS_TO_SPARE &&
           in_all > BROKEN_PROMISE * run->fewest_steps &&
           sg_successor(run->plan, report->setup.method) >= 0;
}

bool sg_gives_way(sg_active_run *run)
{
    if (!has_outgrown_series(run) && !has_lost_order(run))
        return false;
    run->report->ending = SG_GAVE_UP;
    return true;
}

/* A function of the caller's that has failed must not be called again. */
bool sg_gives_way_on_failure(sg_active_run *run)
{
    const sg_pde *pde = run->pde;
    unsigned uses = sg_uses_of(pde, pde->whole.rate) | sg_uses_outside_rates(pde);
    for (size_t i = 0; i < pde->conditions; i++)
        uses |= pde->condition[i].data->uses;
    if (!run->candidate->gives_way || uses & (SG_USES_CALL | SG_USES_ARRAY))
        return false;
    run->report->ending = SG_GAVE_UP;
    return true;
}
