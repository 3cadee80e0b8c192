/* Words why there is no whole answer. */
#include "expr/interval.h"
#include "simulation/simulation.h"

#include <float.h>

/* A field that has fallen to nearly 0 and not risen again; or -1. */
static int vanished_field(const sg_pde *pde, const sg_report *run)
{
    for (int f = 0; f < pde->fields; f++)
        if (run->fall[f] > 100 && run->regrowth[f] < 30)
            return f;
    return -1;
}

/* A root or a logarithm whose argument may be negative, and if that is of the time alone, is so at
 * t; or NULL. */
static const sg_expr *root_at_risk(const sg_expr *e, double t)
{
    const sg_interval all = {-INFINITY, INFINITY}, variable[] = {all, all, all, {t, t}};
    const sg_expr *found = NULL;
    for (int i = 0; !found && i < e->arity; i++)
        found = root_at_risk(e->arg[i], t);
    bool is_real_root = (sg_is_root(e) || sg_is_function(e, SG_LOG)) && !e->is_complex;
    return !found && is_real_root && sg_enclose(e->arg[0], variable, NULL).lower < 0 ? e : found;
}

static bool outruns_clock(const sg_pde *pde, const sg_progress *at)
{
    double tick = DBL_EPSILON * fabs(at->t);
    return tick > 1e-9 * sg_pde_span(pde) && at->next_step < 1e3 * tick;
}

static sg_status word_own_failure(const sg_simulation *s, const sg_report *run, const char *said,
                                  sg_failure *error)
{
    const sg_pde *pde = &s->pde;
    const sg_progress *at = &run->progress;
    bool grown = run->is_unbounded;
    if (run->ending == SG_TOO_MANY_STEPS && grown)
        return SG_FAIL(error, SG_BLOWUP,
                       "the solution blew up at t = %.9g, and the step has shrunk to %.2g", at->t,
                       at->next_step);
    if (run->ending == SG_TOO_MANY_STEPS)
        return SG_FAIL(error, SG_UNREACHABLE, "%s", said);
    if (!grown && !run->setup.steps && outruns_clock(pde, at))
        return SG_FAIL(error, SG_UNREACHABLE,
                       "the tolerance needs steps near %.1g, which the clock cannot resolve at "
                       "t = %.12g; start nearer to 0%s",
                       at->next_step, at->t,
                       s->settings.stepper ? ", or try a scheme of higher order" : "");
    if (!grown && pde->dims == 0 && vanished_field(pde, run) >= 0)
        return SG_FAIL(error, SG_BLOWUP,
                       "%s; %s has fallen to nearly 0, so look for its root, logarithm, reciprocal "
                       "or sign in the equations",
                       said, pde->names[vanished_field(pde, run)]);
    for (int f = 0; !grown && !run->setup.steps && at->t > pde->start && f < pde->fields; f++) {
        const sg_expr *root = root_at_risk(pde->whole.rate[f], at->t + 1e-6 * sg_pde_span(pde));
        char formula[120];
        if (!root)
            continue;
        sg_expr_print(root, pde->names, formula, sizeof formula);
        if (!root->fields && !(root->uses & SG_USES_PLACE))
            return SG_FAIL(error, SG_BLOWUP,
                           "the run cannot go past t = %.9g: %s is then the root or logarithm of a "
                           "negative number",
                           at->t, formula);
        return SG_FAIL(error, SG_BLOWUP,
                       "%s; look for the root or logarithm of a negative number in %s", said,
                       formula);
    }
    return SG_FAIL(error, SG_BLOWUP, "%s", said);
}

sg_status sg_word_failure(const sg_simulation *s, sg_failure *error)
{
    const sg_verdict *v = &s->verdict;
    const sg_report *run = &s->report[v->answer];
    const sg_record *failed = s->answer.report.ending == SG_FINISHED ? &s->check : &s->answer;
    double t = run->progress.t, before = v->witness < 0 ? NAN : s->report[v->witness].progress.t;
    if (v->cause == SG_UNSTABLE_STEPS)
        return SG_FAIL(error, SG_BLOWUP,
                       "%ld equal steps are unstable in time, and the result is off by %.1g of its "
                       "size; take more steps, or use a tolerance",
                       s->settings.steps, v->error);
    if (v->cause == SG_RUN_FAILED || run->ending != SG_BLEW_UP ||
        outruns_clock(&s->pde, &run->progress))
        return word_own_failure(s, run, failed->failure.message, error);
    if (v->cause == SG_FAILURE_MOVES_WITH_STEPS)
        return SG_FAIL(
            error, SG_BLOWUP,
            "the run broke down at t = %.6g, and one with longer steps at t = %.6g, so "
            "the cause is not the solution itself: the equation amplifies small errors, "
            "rounding among them, until they take over, as it does ahead of a front that "
            "invades an unstable state. The outputs shortly before then are spoilt too",
            t, before);
    return SG_FAIL(
        error, SG_BLOWUP,
        "the solution blew up at t = %.6g, and on a coarser grid at t = %.6g: it forms a "
        "singularity, or detail that neither grid resolves",
        t, before);
}
