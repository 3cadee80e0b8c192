/* Equal steps are the user's choice, so nothing is bettered. Their error is measured against a far
 * better run, if that is cheap or the result looks wrong. */
#include "study/constants.h"
#include "study/decisions.h"

enum { MOST_REFERENCES = 4 };

/* Under a tolerance, the user's scheme could take far longer than its own run did. So where no
 * other method applies, it takes three times the steps. */
static sg_decision reference(const sg_finding *runs, double bound)
{
    const sg_finding *answer = runs;
    bool is_suspect = answer->output_tail > SUSPECT_TAIL;
    sg_decision d = sg_repeat(runs, 0, fmin(ANSWER_TAIL * STEPS_GOAL, bound));
    d.order.is_check = true;
    d.order.least = d.order.most = is_suspect ? CLEARLY_FINER : BARELY_FINER;
    d.order.method = answer->successor < 0 ? answer->method : answer->successor;
    d.order.tolerance = answer->successor < 0 ? 0 : bound;
    d.order.steps = answer->successor < 0 ? 3 * (long)answer->steps + 1 : 0;
    return d;
}

static sg_decision conclude(const sg_finding *runs, int best)
{
    const sg_finding *answer = runs;
    double tail = answer->output_tail, own = runs[best].output_tail;
    double found = best > 0 ? runs[best].distance.largest : NAN;
    bool coarse =
        answer->points > 0 && tail > 3 * STEPS_GOAL && !(found <= 3 * STEPS_GOAL) &&
        sg_needed_for(runs[best].needed, STEPS_GOAL / SLACK) * runs[best].points > answer->points;
    /* Steps that are too long roughen a solution that the grid would hold. */
    bool tail_explains = found < GRID_ERROR_OVER_TAIL * tail;
    bool unstable = best > 0 && tail > SUSPECT_TAIL && tail > SLACK * SLACK * own &&
                    !(coarse && tail_explains && own > STEPS_GOAL / SLACK / SLACK);
    bool too_long = found > USELESS && (unstable || !coarse || !tail_explains);
    sg_cause cause = too_long ? (unstable ? SG_UNSTABLE_STEPS : SG_LONG_STEPS)
                     : coarse ? SG_COARSE_GRID
                              : SG_CONVERGED;
    sg_decision d = sg_conclude(cause, 0, coarse && best == 0 ? tail : found);
    d.verdict.witness = best > 0 ? best : -1;
    d.verdict.grid_error = fmin(d.verdict.error, SLACK * tail);
    d.verdict.guide = best;
    d.verdict.enough_tail = ANSWER_TAIL * STEPS_GOAL;
    return d;
}

sg_decision sg_decide_equal_steps(sg_brief brief, const sg_finding *runs, int count)
{
    const sg_finding *answer = runs, *last = &runs[count - 1];
    if (answer->ending != SG_FINISHED)
        return sg_conclude(SG_RUN_FAILED, 0, NAN);
    if (count == 1) {
        bool is_line = answer->exponent <= 2;
        bool pays = answer->work < (is_line ? REFERENCE_WORK_ON_LINE : REFERENCE_WORK) ||
                    (!is_line && answer->output_tail > SUSPECT_TAIL);
        return brief.checks && pays ? reference(runs, REFERENCE_BOUND) : conclude(runs, 0);
    }
    if (last->ending != SG_FINISHED)
        return conclude(runs, count - 2);
    double found = last->distance.largest;
    if (found < REFERENCE_MARGIN * last->tolerance && last->tolerance > SLACK * TIGHTEST &&
        count <= MOST_REFERENCES)
        return reference(
            runs, fmax(fmin(found, SLACK * SLACK * last->tolerance) / (SLACK * REFERENCE_MARGIN),
                       TIGHTEST));
    return conclude(runs, count - 1);
}
