/* When a series between walls leaves the problem to elements that follow the solution. */
#include "run/active.h"

/* A series gives way to elements once it has done this work, if it has the first so many dense
 * points or needs an implicit method; and at once if it is to have the second. */
static const double PATIENT_WORK = 0.03, DEAR_SERIES = 100, LONGEST_SERIES = 300;

bool sg_gives_way(sg_active_run *run)
{
    sg_report *report = run->report;
    double points = run->plan->dense[0] ? (double)report->resolution[0] : 0;
    if (!run->candidate->gives_way || report->setup.is_check ||
        !(points > LONGEST_SERIES ||
          (report->work > PATIENT_WORK && (points > DEAR_SERIES || report->progress.flows[0] > 0))))
        return false;
    report->ending = SG_GAVE_UP;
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
