/* When a method leaves the problem to its successor: a series between walls to elements that follow
 * the solution, and a splitting that has lost its order to Adams, or its estimates to a count. */
#include "run/active.h"

/* A series gives way to elements once it has done this work, if it has the first so many dense
 * points or needs an implicit method; and at once if it is to have the second. */
static const double PATIENT_WORK = 0.03, DEAR_SERIES = 100, LONGEST_SERIES = 300;

/* A splitting has lost its order once its mean pace is this many times as slow as it promised to
 * be. A collision or a focus may need so many steps without that. */
static const double BROKEN_PROMISE = 10, STEPS_TO_SPARE = 500;

/* The order that steps by count are credited with; and the order once that has fallen short. At the
 * first, a check's steps differ enough that an error of order 1 shows in their distance. */
static const double COUNTED_ORDER = 4, ROUGH_ORDER = 2;

static bool has_outgrown_series(const sg_active_run *run)
{
    const sg_report *report = run->report;
    double points = run->plan->dense[0] ? (double)report->resolution[0] : 0;
    return run->candidate->gives_way && !report->setup.is_check &&
           (points > LONGEST_SERIES || (report->work > PATIENT_WORK &&
                                        (points > DEAR_SERIES || report->progress.flows[0] > 0)));
}

/* The last answer, if the same method made it; or NULL. */
static const sg_report *like_answer(const sg_active_run *run)
{
    const sg_report *answer = run->answer ? &run->answer->report : NULL;
    return answer && answer->setup.method == run->report->setup.method ? answer : NULL;
}

/* From that answer's, if the error falls at this order. */
static double steps_at_order(const sg_active_run *run, double order)
{
    const sg_report *answer = like_answer(run);
    return answer ? (double)answer->progress.steps *
                        pow(answer->setup.tolerance / run->report->setup.tolerance, 1 / order)
                  : INFINITY;
}

/* A corner in a potential or in the data feeds the top modes, and the estimates then ask for steps
 * as short as their periods. A long run is left to them, since its splitting conserves. */
static bool has_lost_order(sg_active_run *run, double spare)
{
    const sg_report *report = run->report;
    double steps = (double)report->progress.steps, span = report->end - run->pde->start;
    if (steps == 0)
        return false;
    double in_all = steps * span / (report->progress.t - run->pde->start);
    double promised = fmin(in_all, steps_at_order(run, run->candidate->order));
    run->fewest_steps = run->fewest_steps > 0 ? fmin(run->fewest_steps, promised) : promised;
    return run->fewest_steps < SG_LONG_RUN && steps > spare &&
           in_all > BROKEN_PROMISE * run->fewest_steps;
}

/* Adams takes over from such a splitting, unless that is a repeat. A repeat's bound was tightened
 * for errors that the equation amplified, which those of the top modes seldom are. So its steps go
 * by the last answer's count, as do those of the runs after it, and their distances show whether
 * that was enough. */
static bool splitting_gives_way(sg_active_run *run)
{
    sg_report *report = run->report;
    const sg_report *answer = like_answer(run);
    const sg_candidate *c = run->candidate;
    double span = report->end - run->pde->start;
    if (!c->yields || !c->conserves || !run->pde->dims ||
        sg_successor(run->plan, report->setup.method) < 0)
        return false;
    if (report->counted_step > 0) /* which it keeps to, unless its audits fail */
        return (double)report->progress.steps >
               STEPS_TO_SPARE + BROKEN_PROMISE * span / report->counted_step;
    bool is_repeat = answer && !report->setup.is_check;
    bool follows = answer && answer->counted_step > 0;
    if (!is_repeat && !follows)
        return has_lost_order(run, STEPS_TO_SPARE);
    if (follows || has_lost_order(run, fmin((double)answer->progress.steps, STEPS_TO_SPARE)))
        report->counted_step =
            span / steps_at_order(run, follows && is_repeat ? ROUGH_ORDER : COUNTED_ORDER);
    return false;
}

bool sg_gives_way(sg_active_run *run)
{
    if (!has_outgrown_series(run) && !splitting_gives_way(run))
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
