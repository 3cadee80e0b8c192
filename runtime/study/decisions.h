/* What the study's files share. */
#ifndef SG_STUDY_DECISIONS_H
#define SG_STUDY_DECISIONS_H

#include "study/constants.h"
#include "study/error_model.h"

/* The same run again. */
static inline sg_decision sg_repeat(const sg_finding *runs, int like, double tail)
{
    const sg_finding *run = &runs[like];
    return (sg_decision){
        .order = {like, run->method, .is_relative = run->is_relative, .tolerance = run->tolerance,
                  .growth_step = run->growth_step > 0 ? run->growth_step : GROWTH_STEP,
                  .tail = tail, .least = 1, .most = 1}};
}

static inline sg_decision sg_conclude(sg_cause cause, int answer, double error)
{
    return (sg_decision){true, .verdict = {cause, answer, -1, error, 1, .guide = -1}};
}

/* Of a run like this one with this share of its bound, on a grid that is finer by this ratio. */
double sg_predicted_work(const sg_finding *run, double tighter, double finer);

/* The next method, from its own first grid and bound. */
sg_decision sg_hand_over(sg_brief brief, const sg_finding *runs, int like);

/* All of sg_decide under a tolerance, but for the readings. */
sg_decision sg_decide_on_fields(sg_brief brief, const sg_finding *runs, int count);

/* readings.c: once the fields have converged. */
sg_decision sg_decide_on_readings(sg_brief brief, const sg_finding *runs, int count,
                                  sg_decision on_fields);

/* shocks.c: all of sg_decide_on_fields, for a method that captures shocks too. */
sg_decision sg_decide_with_shocks(sg_brief brief, const sg_finding *runs, int count);

/* failures.c: after an answer that failed, when there is none that finished. */
sg_decision sg_decide_after_failure(sg_brief brief, const sg_finding *runs, int count);

/* paths.c: all of sg_decide under a tolerance, for an equation with noise. */
sg_decision sg_decide_on_path(sg_brief brief, const sg_finding *runs, int count);

/* equal_steps.c: all of sg_decide, where the user has fixed the steps. */
sg_decision sg_decide_equal_steps(sg_brief brief, const sg_finding *runs, int count);

#endif
