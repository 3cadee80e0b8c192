/* Only a second run can tell a solution that blows up from a grid that is too coarse, or from
 * errors that the equation amplifies. A solution blows up at one time, and the others at any. */
#include "study/constants.h"
#include "study/decisions.h"

static sg_decision fail(sg_cause cause, int count, const sg_finding *earlier,
                        const sg_finding *runs)
{
    sg_decision d = sg_conclude(cause, count - 1, NAN);
    d.verdict.witness = earlier ? (int)(earlier - runs) : -1;
    return d;
}

sg_decision sg_decide_after_failure(sg_brief brief, const sg_finding *runs, int count)
{
    const sg_finding *last = &runs[count - 1], *earlier = NULL;
    int failures = 1;
    for (const sg_finding *run = runs; run < last; run++)
        if (run->method == last->method && run->is_relative == last->is_relative &&
            run->ending > SG_GAVE_UP && !run->is_check)
            earlier = run, failures++;
    bool is_rough = last->tail > ROUGH_TAIL && last->points > 0;
    bool regridded = earlier && earlier->points != last->points;
    double same =
        regridded || last->points == 0
            ? SAME_TIME
            : fmin(SAME_TIME, fmax(SAME_TIME_OVER_TOLERANCE * brief.tolerance, SAME_TIME / 100));
    bool repeats = earlier && fabs(last->reached - earlier->reached) <= same * earlier->reached;
    if (last->follows_corner && last->ending == SG_TOO_MANY_STEPS && brief.checks &&
        2 * last->tolerance < TOLERANCE_AT_A_CORNER && count + 2 <= SG_MAX_RUNS) {
        sg_decision looser = sg_repeat(runs, count - 1, ANSWER_TAIL * brief.tolerance);
        looser.order.tolerance = TOLERANCE_AT_A_CORNER;
        return looser;
    }
    if (count < SG_MAX_RUNS && last->successor >= 0 &&
        (last->yields || last->ending == SG_GAVE_UP || (is_rough && regridded && !repeats)))
        return sg_hand_over(brief, runs, count - 1);
    if (!brief.checks || count == SG_MAX_RUNS || last->ending == SG_BROKE)
        return fail(SG_RUN_FAILED, count, NULL, runs);

    sg_decision again = sg_repeat(runs, count - 1, ANSWER_TAIL * brief.tolerance);
    if (last->ending == SG_BLEW_UP && last->regrew && !last->is_relative) {
        again.order.is_relative = true;
        return again;
    }
    if (last->ending == SG_BLEW_UP && !earlier) {
        again.order.tolerance = RETRY_TOLERANCE * last->tolerance;
        return again;
    }
    /* An error can carry a solution across an unstable state, and a smaller one may not. */
    if (last->ending == SG_BLEW_UP && !repeats && !is_rough && failures < MOST_FAILURES &&
        RETRY_FURTHER * last->tolerance > last->least_tolerance &&
        sg_predicted_work(last, RETRY_FURTHER, 1) < CHEAP_WORK) {
        again.order.tolerance = RETRY_FURTHER * last->tolerance;
        return again;
    }
    if (earlier && !repeats && last->settled_tail < ROUGH_TAIL && !regridded)
        return fail(SG_FAILURE_MOVES_WITH_STEPS, count, earlier, runs);
    double work = regridded ? CHEAP_WORK : fmax(CHEAP_WORK, FAIR_WORK_RATIO * last->work);
    sg_finding part = *last; /* it need only go as far as this one did */
    part.reached = 1;
    if (is_rough && !(regridded && repeats) && failures < MOST_FAILURES &&
        sg_predicted_work(&part, 1, 2) <= work) {
        again.order.least = again.order.most = 2;
        again.order.passes_limit = true;
        return again;
    }
    if (is_rough && !repeats && last->successor >= 0)
        return sg_hand_over(brief, runs, count - 1);
    return fail(regridded && !repeats ? SG_FAILURE_MOVES_WITH_GRID : SG_RUN_FAILED, count, earlier,
                runs);
}
