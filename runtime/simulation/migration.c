/* Checkpoints of formats 1 and 2. The fields, time and outputs of their best run start today's
 * first run, and a fresh check then judges the whole. */
#include "simulation/archive.h"

#include <string.h>

/* As format 2 numbered them. */
enum { ANSWERING = 0, UNSPLIT = 0, CAPTURING = 2 };

static double number_or(sg_archive_of_runs *a, const char *tag, double otherwise)
{
    sg_transfer_numbers(a, tag, 1, &otherwise);
    return otherwise;
}

/* The best of today's candidates that has the same approach. */
static int method_for(const sg_plan *plan, double approach)
{
    int best = -1;
    for (int i = 0; i < plan->candidates; i++) {
        const sg_candidate *c = &plan->candidate[i];
        bool same = approach == CAPTURING
                        ? c->captures_shocks
                        : !c->captures_shocks && c->has_flows == (approach != UNSPLIT);
        if (same && (best < 0 || c->standing > plan->candidate[best].standing))
            best = i;
    }
    return best < 0 ? plan->first : best;
}

void sg_migrate(sg_archive_of_runs *a, sg_record *record)
{
    const sg_plan *plan = a->plan;
    const sg_pde *pde = plan->pde;
    a->prefix = "inquiry/";
    /* Format 1 has neither. Where the grid was pinned, the state is on a lattice. */
    bool is_pinned = number_or(a, "pinned", 1) > 0;
    a->prefix = number_or(a, "purpose", ANSWERING) == ANSWERING ? "" : "answer/";

    sg_setup setup = sg_first_setup(plan, method_for(plan, number_or(a, "approach", -1)));
    sg_report *report = &record->report;
    *report = (sg_report){setup, .end = pde->times[pde->time_count - 1]};
    memcpy(report->resolution, setup.resolution, sizeof report->resolution);
    for (int d = 0; d < pde->dims; d++)
        record->outputs.lattice.shape[d] = record->state.frames.lattice.shape[d] =
            pde->axis[d].cells + !pde->axis[d].periodic;
    record->exists = sg_transfer_report(a, report);
    if (!record->exists)
        return;
    report->is_inherited = true;
    report->distance = (sg_distance){0};
    report->setup.is_relative = report->setup.is_relative && !setup.steps;
    if (!is_pinned)
        memcpy(record->state.resolution, report->resolution, sizeof report->resolution);
    sg_transfer_contents(a, record);
    for (int d = 0; is_pinned && !setup.limit[0] && d < pde->dims; d++) {
        size_t own =
            plan->candidate[setup.method].space->round_resolution(pde, d, pde->axis[d].cells);
        report->resolution[d] = own > setup.resolution[d] ? own : setup.resolution[d];
    }
}
