/* Watches the constraints that no face anchors. Sources that balance at the start need not go on
 * doing so. */
#include "run/active.h"

#include <string.h>

/* Of the terms of a constraint: more than an answer's own error could leave of their sum. */
static const double GROSS_IMBALANCE = 0.01;

static sg_status check_balance(sg_active_run *run, int i, double t, sg_failure *error)
{
    sg_stage_of_run *stage = &run->stage;
    const sg_diagnostic *own = &run->pde->imbalance[i];
    double excess = 0, size[2] = {0};
    sg_extents extents = {.offset = 0};
    memcpy(extents.peak, run->report->peak, sizeof extents.peak);
    sg_status status = SG_OK;
    if (!stage->imbalance[i])
        status = sg_evaluator_of_readings(stage->grid, &own->tree, 1,
                                          sg_effort_of_readings(run, (double)run->pde->time_count),
                                          &stage->imbalance[i], error);
    if (status || (status = sg_read_numbers(run, stage->imbalance[i], t, &excess, error)))
        return status;
    for (int fresh = !stage->balance_terms[i]; fresh < 2;
         fresh++) { /* for the fields' peaks so far */
        if ((fresh && (status = sg_prepare_magnitudes(run, own->tree, &extents,
                                                      &stage->balance_terms[i], error))) ||
            (status = sg_read_numbers(run, stage->balance_terms[i], t, size, error)) ||
            !(excess > GROSS_IMBALANCE * fmax(size[0], size[1])))
            return status;
    }
    return SG_FAIL(
        error, SG_UNUSABLE,
        "the data for %s are incompatible at t = %.9g: no face fixes its value, so its source "
        "must balance the flux through the faces, but their means differ by %.2g; subtract "
        "the source's mean(...), or give %s a value on a face",
        own->name, t, excess, own->name);
}

sg_status sg_check_balances(sg_active_run *run, double t, sg_failure *error)
{
    sg_status status = SG_OK;
    for (int i = 0; !status && !run->report->setup.is_check && i < run->pde->imbalances; i++)
        status = check_balance(run, i, t, error);
    return status;
}
