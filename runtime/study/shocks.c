/* No grid lowers the largest error at a shock. So there the grid is refined until the mean error
 * meets the tolerance, and until no stiff source keeps a front thinner than a cell. */
#include "study/decisions.h"

/* From the comparison with the grid that is least like the answer's, where luck counts least. It is
 * NaN if there is none. */
static double mean_error(const sg_finding *runs, int count, int answer)
{
    double found = NAN, clearest = 0;
    for (int i = answer; i < count; i++) {
        const sg_finding *run = &runs[i];
        int other = i == answer ? run->against : run->against == answer ? i : -1;
        if (other < 0 || runs[other].order || run->ending != SG_FINISHED ||
            !run->distance.is_whole || runs[other].has_thin_front != runs[answer].has_thin_front)
            continue;
        double gain = fabs(pow(runs[answer].points / runs[other].points, MEAN_ORDER) - 1);
        if (gain > clearest)
            clearest = gain, found = MEAN_MARGIN * run->distance.mean / gain;
    }
    return found;
}

/* A whole ratio, so that the output's points stay among the answer's; or 1 if none will do. */
static double finer_grid(sg_brief brief, const sg_finding *a, double mean)
{
    double work = fmax(SHOCK_WORK, FAIR_WORK_RATIO * a->work), finer = FINEST;
    if (a->has_thin_front) { /* nothing says how thin it is */
        while (finer > 1 && (finer > a->room || sg_predicted_work(a, 1, finer) > FAIR_WORK))
            finer--;
        return finer;
    }
    if (!(mean > brief.tolerance))
        return 1;
    finer = ceil(pow(mean / (MEAN_AIM * brief.tolerance), 1 / MEAN_ORDER));
    double least = fmax(ceil(mean / brief.tolerance), 2); /* if the order is 1 */
    while (finer > least && (finer > a->room || sg_predicted_work(a, 1, finer) > work))
        finer--;
    return finer <= a->room && sg_predicted_work(a, 1, finer) <= work
               ? fmin(finer, FINEST_AT_A_SHOCK)
               : 1;
}

sg_decision sg_decide_with_shocks(sg_brief brief, const sg_finding *runs, int count)
{
    enum { RUNS_TO_CHECK = 2 };
    int answer = sg_answer_among(runs, count);
    if (answer < 0 || runs[answer].order || !brief.checks)
        return sg_decide_on_fields(brief, runs, count);
    double mean = mean_error(runs, count, answer), finer = finer_grid(brief, &runs[answer], mean);
    if (finer > 1 && runs[count - 1].ending == SG_FINISHED && count + RUNS_TO_CHECK < SG_MAX_RUNS) {
        sg_decision d = sg_repeat(runs, answer, ANSWER_TAIL * brief.tolerance);
        d.order.least = d.order.most = finer;
        return d;
    }
    sg_decision d = sg_decide_on_fields(brief, runs, count);
    bool has_shock = runs[answer].output_tail > ROUGH_TAIL;
    if (!d.is_final && !d.order.is_check && has_shock && mean <= brief.tolerance) {
        sg_error e = sg_model_error(runs, count, answer, brief.tolerance);
        if (e.likely.grid > GROSS) { /* a finer grid would only move that error */
            d = sg_conclude(SG_COARSE_GRID, answer, sg_largest_term(e.likely));
            d.verdict.witness = e.witness, d.verdict.grid_error = e.likely.grid;
        }
    }
    if (d.is_final && d.verdict.cause == SG_UNEXPLAINED && has_shock)
        d.verdict.cause = SG_COARSE_GRID;
    d.verdict.mean_error = isnan(mean) ? 0 : fmin(mean, d.verdict.error);
    return d;
}
