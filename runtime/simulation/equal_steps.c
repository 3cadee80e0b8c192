/* Equal steps are the user's choice, so nothing is bettered. Their error is measured against a far
 * better run, on a line or where the result looks wrong. */
#include "simulation/convergence_study.h"

#include <string.h>

/* How far below the distance the reference's own bound must be. */
static const double MARGIN = 1e3;

static const double SUSPECT_TAIL = 1e-3, USELESS = 0.1;

static void ask_for_reference(sg_simulation *s, double tolerance)
{
    sg_setup setup = s->answer.setup;
    bool same_space = s->plan.split.space != &sg_band_space || sg_pde_is_periodic(&s->pde);
    if (!sg_other_grid(s, &s->answer, &setup) || s->answer.output_tail > SUSPECT_TAIL)
        if (!sg_scale_grid(s, &s->answer, 1.4, &setup))
            memcpy(setup.resolution, s->answer.setup.resolution, sizeof setup.resolution);
    setup.approach = s->plan.can_unsplit && same_space ? SG_UNSPLIT : SG_SPLIT;
    /* Under a tolerance, the same scheme could take far longer than the user's own run did. */
    setup.steps = setup.approach == SG_SPLIT ? 3 * s->answer.progress.steps + 1 : 0;
    setup.keeps_outputs = false;
    setup.tolerance = setup.steps ? 0 : tolerance;
    sg_ask_for_check(s, setup);
}

static sg_status conclude(sg_simulation *s, sg_failure *error)
{
    sg_study *q = &s->study;
    const sg_record *answer = &s->answer, *best = q->checked ? &s->check : answer;
    double tail = answer->output_tail, found = q->checked ? q->distance : NAN;
    bool coarse = false;
    for (int d = 0; d < s->pde.dims; d++)
        coarse |= best->needed[d] > (double)answer->setup.resolution[d];
    coarse &= tail > 3 * sg_goal(s) && !(found <= 3 * sg_goal(s));
    /* Steps that are too long roughen a solution that the grid would hold. */
    bool unstable = q->checked && tail > SUSPECT_TAIL && tail > 100 * best->output_tail &&
                    !(coarse && found < 30 * tail && best->output_tail > 0.01 * sg_goal(s));
    for (int d = 0; coarse && q->fixed_grid && d < s->pde.dims; d++)
        q->suggested[d] = s->plan.split.space->round_resolution(
            &s->pde, d, (size_t)fmax(1.2 * best->needed[d], (double)answer->setup.resolution[d]));
    bool too_long = found > USELESS && (unstable || !coarse || found > 30 * tail);
    sg_conclude(s,
                too_long ? SG_STEPS_TOO_LONG
                : coarse ? SG_GRID_TOO_COARSE
                         : SG_CONVERGED,
                coarse && !q->checked ? tail : found);
    if (too_long && unstable)
        return SG_FAIL(error, SG_BLOWUP,
                       "%ld equal steps are unstable in time, and the result is off by %.1g of its "
                       "size; take more steps, or use a tolerance",
                       s->settings.steps, found);
    return SG_OK;
}

sg_status sg_assess_equal_steps(sg_simulation *s, sg_status status, sg_failure *error)
{
    sg_study *q = &s->study;
    if (q->purpose == SG_ANSWERING) {
        sg_adopt_run(s, &s->answer);
        if (status) {
            sg_conclude(s, SG_CONVERGED, NAN);
            return status;
        }
        double work = sg_work_of(s, &s->answer);
        if (s->settings.checks && (s->pde.dims <= 1 ? work < 50 * SG_SMALL_WORK
                                                    : work < SG_SMALL_WORK / 40 ||
                                                          s->answer.output_tail > SUSPECT_TAIL)) {
            ask_for_reference(s, 1e-7);
            return SG_OK;
        }
    } else if (!status) {
        double tolerance = s->run.setup.tolerance;
        q->distance = s->run.from_answer.largest;
        q->checked = true;
        sg_adopt_run(s, &s->check);
        if (q->distance < MARGIN * tolerance && tolerance > 1e-14 && q->checks++ < 3) {
            ask_for_reference(
                s, fmax(fmin(q->distance, tolerance * 100) / (10 * MARGIN), SG_TIGHTEST));
            return SG_OK;
        }
    }
    return conclude(s, error);
}
