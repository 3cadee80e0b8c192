/* The runs that a convergence study can ask for next: a check, shorter steps, a finer grid or
 * another method. */
#include "simulation/convergence_study.h"

#include "simulation/reduced_grid.h"

#include <string.h>

/* A check's bound over the answer's. */
static const double LOOSER = 10;

/* The most work for a grid that promises to resolve the solution. */
static const double LARGE_WORK = 200 * SG_SMALL_WORK;

/* A tail like this, in a law with no diffusion, means a shock or a jump. */
static const double SHOCK_TAIL = 2e-3;

static const double MUCH_REGROWTH = 300;

enum { MOST_REFINEMENTS = 16, MOST_CHECKS = 6 };

static void ask_for(sg_simulation *s, sg_purpose purpose, sg_setup setup)
{
    sg_record_free(&s->run);
    s->study.purpose = purpose;
    setup.phase = fmod(0.382 * (double)s->study.runs++, 1);
    s->run.setup = setup;
}

void sg_ask_for_answer(sg_simulation *s, sg_setup setup)
{
    bool refines = !s->study.fixed_grid && !s->study.stalled && setup.approach != SG_CAPTURING;
    setup.keeps_outputs = true;
    setup.most_output_tail = refines ? fmax(1e3 * sg_goal(s), setup.steps ? 1 : 1e-7) : 0;
    setup.most_tail =
        s->plan.is_inviscid && setup.approach != SG_CAPTURING ? fmax(SHOCK_TAIL, sg_goal(s)) : 0;
    /* On a grid that truncates its flows, advection needs ever shorter steps. Then, or wherever it
     * needs many, Adams is quicker. */
    bool is_tentative =
        s->plan.may_switch && setup.approach == SG_SPLIT && s->plan.split.space == &sg_band_space;
    if (is_tentative && s->study.fixed_grid)
        setup.most_tail = fmax(sg_goal(s), 1e-12);
    setup.limit = is_tentative && !s->answer.exists ? 600 + 2 * (long)s->pde.time_count : 0;
    if (sg_is_reduced(s, &setup))
        setup.most_tail = sg_reduced_tail(s, &setup);
    ask_for(s, SG_ANSWERING, setup);
}

void sg_ask_for_check(sg_simulation *s, sg_setup setup)
{
    const sg_progress *answer = &s->answer.progress;
    setup.most_output_tail = setup.most_tail = 0;
    setup.limit = 5000 + 30 * (answer->steps + answer->rejected);
    ask_for(s, SG_CHECKING, setup);
}

bool sg_try_capturing(sg_simulation *s)
{
    const sg_record *last =
        s->run.exists && s->study.purpose == SG_ANSWERING ? &s->run : &s->answer;
    if (!s->plan.can_capture || last->setup.approach == SG_CAPTURING)
        return false;
    sg_setup setup = sg_first_setup(s, SG_CAPTURING, &s->study.fixed_grid);
    s->study.refinements = 0;
    s->study.last_error = NAN;
    sg_ask_for_answer(s, setup);
    return true;
}

/* Asks for an answer on a finer grid than this run's, which shows this error. While each refinement
 * gains much, the next is worth much; otherwise only what is cheap. */
bool sg_try_refining(sg_simulation *s, const sg_record *run, double error, double tighter)
{
    sg_study *q = &s->study;
    bool captures = run->setup.approach == SG_CAPTURING, gains = !(error > q->last_error / 5);
    double most = captures                    ? 2 * SG_SMALL_WORK
                  : gains && !q->rough        ? LARGE_WORK
                  : error > 0.02 && !q->rough ? 10 * SG_SMALL_WORK
                                              : SG_SMALL_WORK;
    sg_setup setup = run->setup;
    setup.tolerance = setup.steps ? 0 : fmax(setup.tolerance * tighter, SG_TIGHTEST);
    for (int size = 4; size >= 2 && q->refinements < MOST_REFINEMENTS; size--) {
        bool found =
            captures || sg_refine_grid(s, run, q->rough ? 0.7 * size : 1.35, 0.7 * size, &setup);
        for (int d = 0; captures && d < s->pde.dims;
             d++) /* so that the output's points stay among its own */
            setup.resolution[d] = run->setup.resolution[d] * (size_t)size;
        if (!found || !sg_can_afford(s, run, &setup, most))
            continue;
        q->stalled = !gains && error < 0.02;
        q->last_error = error;
        q->refinements++;
        sg_ask_for_answer(s, setup);
        return true;
    }
    return false;
}

/* Whether, at the rate at which the runs have parted, not even rounding is small enough. */
static bool is_hopeless(const sg_simulation *s)
{
    double parted = s->check.from_answer.parted_at - s->pde.start,
           span = s->answer.end - s->pde.start;
    return log(0.005 / s->answer.setup.tolerance) * span / parted >
           1.5 * log(sg_goal(s) / DBL_EPSILON);
}

bool sg_try_relative(sg_simulation *s, const sg_record *run, bool if_self_driven)
{
    sg_setup setup = run->setup;
    bool regrown = run->regrowth[SG_SELF_DRIVEN] > MUCH_REGROWTH;
    for (int f = 0; !regrown && f < s->pde.fields; f++)
        regrown =
            run->regrowth[f] > MUCH_REGROWTH && (!if_self_driven || s->plan.set_of[f] == 1U << f);
    if (!regrown || setup.is_relative || setup.approach == SG_CAPTURING)
        return false;
    setup.is_relative = true;
    sg_ask_for_answer(s, setup);
    return true;
}

bool sg_try_tightening(sg_simulation *s)
{
    const sg_study *q = &s->study;
    sg_setup setup = s->answer.setup;
    if (sg_try_relative(s, &s->answer, false))
        return true;
    /* Errors far below the grid's own would be amplified no more than that one is. */
    double least =
        fmax(SG_TIGHTEST,
             isnan(q->time_error) ? 0 : 1e-4 * fmin(s->answer.output_tail, sg_goal(s) * 1e3));
    bool knows_when = setup.monitored || s->check.from_answer.agreed_until > s->pde.start;
    /* Unless the steps have been tried, the grid may yet be the cause. */
    bool tried = !isnan(q->time_error) || !s->plan.regrids,
         smooth = s->answer.tail + s->check.tail < 10 * sg_goal(s) && !q->rough;
    if (setup.approach == SG_CAPTURING || (is_hopeless(s) && knows_when && (tried || smooth)) ||
        (setup.tolerance < 3 * least && tried && (knows_when || q->distance < 0.01)))
        return false;
    double factor = 0.03 * sg_goal(s) / q->distance * s->check.setup.tolerance / setup.tolerance;
    bool only_tests = is_hopeless(s) || (!tried && 100 * s->answer.tail >= q->distance);
    setup.tolerance = fmax(setup.tolerance * fmin(only_tests ? 1 : fmax(factor, 1e-6), 1 / LOOSER),
                           fmin(least, setup.tolerance));
    setup.monitored |= q->distance > 0.01;
    sg_ask_for_answer(s, setup);
    return true;
}

/* Asks for a check that is better than the answer in every way, so that their distance is the
 * answer's own error. Each is finer than the last, and so also says whether that one was enough. */
bool sg_try_finer_check(sg_simulation *s)
{
    sg_study *q = &s->study;
    const sg_record *last = q->finer ? &s->check : &s->answer;
    sg_setup setup = s->answer.setup;
    setup.tolerance = fmax(setup.tolerance / 3, SG_TIGHTEST);
    double most = fmax(SG_SMALL_WORK, (q->finer ? 4 : 12) * sg_work_of(s, &s->answer));
    for (int size = 3; size >= 1 && q->checks < MOST_CHECKS; size--) {
        double largest = size == 1 ? 1.2 : size;
        bool found = sg_refine_grid(
            s, last, q->rough && last->tail > sg_goal(s) ? largest : fmin(1.4, largest), largest,
            &setup);
        if (found && sg_can_afford(s, last, &setup, most)) {
            sg_ask_for_check(s, setup);
            return true;
        }
    }
    return false;
}

/* Rough data converge slowly and unevenly, so they get two checks on grids far from the answer's.
 */
void sg_ask_for_usual_check(sg_simulation *s)
{
    const sg_study *q = &s->study;
    if (q->rough && q->fixed_grid && sg_work_of(s, &s->answer) < SG_SMALL_WORK / 4 &&
        sg_try_finer_check(s))
        return;
    sg_setup setup = s->answer.setup;
    setup.tolerance *= LOOSER;
    setup.keeps_outputs = false;
    if (q->rough && !q->fixed_grid ? !sg_scale_grid(s, &s->answer, q->checks ? 0.67 : 0.45, &setup)
                                   : !sg_other_grid(s, &s->answer, &setup))
        memcpy(setup.resolution, s->answer.setup.resolution, sizeof setup.resolution);
    if (sg_run_bytes(s, &setup) > s->settings.memory)
        sg_scale_grid(s, &s->answer, 0.75, &setup);
    sg_ask_for_check(s, setup);
}
