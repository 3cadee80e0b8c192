/* What a run that fails says of its cause. Only a second run can tell a solution that blows up from
 * a grid that is too coarse, or from errors that the equation amplifies. */
#include "simulation/convergence_study.h"

/* Of the time since the start: two runs that end this near each other have met the same thing. */
static const double SAME_TIME = 1e-3;

static const double SMOOTH_TAIL = 1e-4;

/* Whether the steps have shrunk because the solution is growing without bound. */
static bool has_grown(const sg_simulation *s)
{
    for (int f = 0; f < s->pde.fields; f++)
        if (s->run.scale[f] > 0 && s->run.peak[f] > 1e3 * s->run.scale[f])
            return true;
    return false;
}

static void assess_failed_check(sg_simulation *s)
{
    sg_study *q = &s->study;
    sg_setup setup = s->answer.setup;
    if (q->checks > 0) {
        sg_conclude(s,
                    q->distance <= 2 * sg_goal(s)        ? SG_CONVERGED
                    : 100 * s->answer.tail > q->distance ? SG_GRID_TOO_COARSE
                                                         : SG_CHECK_FAILED,
                    q->distance);
    } else if (!s->run.setup.keeps_outputs &&
               (sg_scale_grid(s, &s->answer, 1.3, &setup) || !s->plan.regrids)) {
        setup.tolerance /= 2;
        sg_ask_for_check(s, setup);
    } else if (!sg_try_capturing(s)) {
        sg_conclude(s, SG_CHECK_FAILED, s->answer.tail > sg_goal(s) ? s->answer.tail : NAN);
    }
}

/* First with shorter steps, and then on finer grids for as long as that moves the failure. */
static bool try_again(sg_simulation *s, sg_status status, bool repeats)
{
    sg_study *q = &s->study;
    sg_setup setup = s->run.setup;
    if (s->plan.may_switch && setup.approach == SG_SPLIT) {
        sg_ask_for_answer(s, sg_first_setup(s, SG_UNSPLIT, &q->fixed_grid));
        return true;
    }
    bool rough = s->run.tail > SMOOTH_TAIL, regrids = q->failures > 0 || status == SG_UNREACHABLE;
    if (q->failures > 1 && !repeats && !q->erratic && sg_try_capturing(s))
        return true;
    if (!s->settings.checks || (regrids && !rough) ||
        (q->failures > 1 && (repeats || q->erratic)) || q->failures > 3)
        return false;
    double most = fmax(SG_SMALL_WORK, (q->failures > 1 ? 1 : 8) * sg_work_of(s, &s->run));
    if (regrids && (!sg_scale_grid(s, &s->run, s->pde.dims == 1 ? 2.2 : 1.5, &setup) ||
                    !sg_can_afford(s, &s->run, &setup, most)))
        return sg_try_capturing(s);
    if (!regrids)
        setup.tolerance = fmax(setup.tolerance / 30, SG_TIGHTEST);
    q->failures += 1 + (regrids && q->failures == 0);
    q->failed_at = s->run.progress.t;
    q->fixed_grid &= !regrids; /* if the user's grid was the cause, a finer one's answer is given */
    sg_ask_for_answer(s, setup);
    return true;
}

/* A field that has fallen to nearly 0 and not risen again; or -1. */
static int vanished_field(const sg_simulation *s)
{
    for (int f = 0; f < s->pde.fields; f++)
        if (s->run.fall[f] > 100 && s->run.regrowth[f] < 30)
            return f;
    return -1;
}

static void name_cause(const sg_simulation *s, bool repeats, sg_failure *error)
{
    double t = s->run.progress.t, before = s->study.failed_at;
    const sg_failure first = error ? *error : (sg_failure){0};
    if (s->study.erratic)
        sg_explain(error,
                   "the run broke down at t = %.6g, and another at t = %.6g, so the cause is not "
                   "the solution itself: the equation amplifies rounding errors until they take "
                   "over, as it does ahead of a front that invades an unstable state. The outputs "
                   "shortly before then are spoilt too",
                   t, before);
    else if (s->study.failures > 1 && !repeats)
        sg_explain(error,
                   "the solution blew up at t = %.6g, and on a coarser grid at t = %.6g: it forms "
                   "a singularity, or detail that neither grid resolves",
                   t, before);
    else if (s->pde.dims == 0 && !has_grown(s) && vanished_field(s) >= 0)
        sg_explain(error,
                   "%s; %s has fallen to nearly 0, so look for its root, logarithm, reciprocal or "
                   "sign in the equations",
                   first.message, s->pde.names[vanished_field(s)]);
}

sg_status sg_assess_failure(sg_simulation *s, sg_status status, sg_failure *error)
{
    sg_study *q = &s->study;
    if (q->purpose == SG_CHECKING) {
        assess_failed_check(s);
        return SG_OK;
    }
    if (status == SG_BLOWUP && s->settings.checks && sg_try_relative(s, &s->run, true))
        return SG_OK;
    if (s->answer.exists &&
        (q->checks > 0 || status != SG_BLOWUP)) { /* an attempt to better it has failed */
        bool refined = s->run.setup.resolution[0] != s->answer.setup.resolution[0];
        double error_found = q->checks ? q->distance / (q->finer ? 1 : 3) : s->answer.output_tail;
        sg_conclude(s,
                    refined || s->answer.tail > error_found ? SG_GRID_TOO_COARSE
                    : status == SG_BLOWUP                   ? SG_AMPLIFIED
                                                            : SG_STEPS_TOO_MANY,
                    error_found);
        return SG_OK;
    }
    if (status == SG_UNREACHABLE && has_grown(s))
        status = SG_FAIL(error, SG_BLOWUP,
                         "the solution blew up at t = %.9g, and the step has shrunk to %.2g",
                         s->run.progress.t, s->run.progress.next_step);
    if (status == SG_BLOWUP && !has_grown(s) &&
        DBL_EPSILON * fabs(s->run.progress.t) > 1e-9 * sg_pde_span(&s->pde) &&
        s->run.progress.next_step < 1e3 * DBL_EPSILON * fabs(s->run.progress.t))
        status = SG_FAIL(error, SG_UNREACHABLE,
                         "the tolerance needs steps near %.1g, which the clock cannot resolve at "
                         "t = %.12g; start nearer to 0%s",
                         s->run.progress.next_step, s->run.progress.t,
                         s->settings.stepper ? ", or try a scheme of higher order" : "");
    bool repeats = q->failures > 0 && fabs(s->run.progress.t - q->failed_at) <=
                                          SAME_TIME * (q->failed_at - s->pde.start);
    /* A solution blows up at one time. A grid that is unstable at a corner does so at any. */
    if (q->failures == 1 && !repeats && s->answer.exists && s->run.settled_tail >= SMOOTH_TAIL) {
        sg_conclude(s, SG_GRID_TOO_COARSE, s->answer.output_tail);
        return SG_OK;
    }
    if (q->failures == 1)
        q->erratic = !repeats && s->run.settled_tail < SMOOTH_TAIL;
    if (try_again(s, status, repeats))
        return SG_OK;
    if (status == SG_BLOWUP)
        name_cause(s, repeats, error);
    sg_adopt_run(s, &s->answer);
    sg_conclude(s, SG_CONVERGED, NAN);
    return status;
}
