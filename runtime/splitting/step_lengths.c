/* The lengths of steps that no estimate chooses. */
#include "splitting/step_lengths.h"

double sg_first_step(const sg_lanes *lanes, const sg_integrator *from, const sg_accuracy *accuracy)
{
    const double BRIEF = 1e-7, LONGEST = 0.3;
    int order = sg_control_order(&lanes->scheme);
    sg_lane *lane = lanes->lane;
    sg_grid *grid = lane->grid;
    double t = from->progress.t, change[SG_MAX_FIELDS], turns = 0; /* in the whole span */
    for (int i = 0;
         i < lanes->scheme.operators && !(sg_control_features(&lanes->scheme) & SG_MAGNUS_ROWS);
         i++) {
        sg_stage stage = {t, 0, BRIEF * accuracy->span,
                          0, t, .slot = lanes->scheme.usage[i].first_slot};
        grid->kind->axpby(grid, 1, from->state, 0, lane->next);
        if (lane->operators[i]->begin_step ||
            lane->operators[i]->flow(lane->operators[i], lane->next, &stage, &lane->context))
            return 1e-4 * M_1_PI * accuracy->span;
        grid->kind->axpby(grid, -1, from->state, 1, lane->next);
        grid->kind->norms(grid, lane->next, change);
        for (int f = 0; f < grid->fields; f++)
            turns = fmax(turns, from->size[f] > 0 ? change[f] / (BRIEF * from->size[f])
                                : change[f] > 0   ? 10
                                                  : 0);
    }
    double share =
        3 * pow(accuracy->tolerance, 1.0 / (order + 1)) / fmin(fmax(turns, 1), 1 / BRIEF);
    return accuracy->span * fmin(share, LONGEST) * exp2(-M_1_PI - accuracy->phase / 2);
}

double sg_nearest_rung(const sg_accuracy *accuracy, double h)
{
    const double RUNGS = 16; /* for each doubling */
    return accuracy->span *
           exp2((round(RUNGS * log2(h / accuracy->span) - accuracy->phase) + accuracy->phase) /
                RUNGS);
}
