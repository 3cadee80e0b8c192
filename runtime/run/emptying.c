/* Fields that come to the edge of a root's or a logarithm's domain, or that rise from nothing. */
#include "equation/linearise.h"
#include "features/switches.h"
#include "run/active.h"

/* Of its peak: the size of a field that has run empty, and the scale of its errors from then on. */
static const double EMPTY = 1e-11, SCALE_WHEN_EMPTY = 1e-3;

/* Of its peak: the size at which the steps vanish on the way to a pole, as under u_t = -1/u^3. */
static const double AT_A_POLE = 1e-3;

/* A field's error may be these many times the tolerance, and its spectrum's tail. The least share
 * of its size covers the differences that stand for a Jacobian. One with no size is judged after a
 * step. */
static const double NOISE_OVER_TOLERANCE = 3, NOISE_OVER_TAIL = 30, LEAST_NOISE = 1e-6,
                    MOST_NOISE = 0.03;

/* What is negative by error shrinks with the steps' bound, and what is truly so does not. So a run
 * that is tighter than the answer allows less, down to this share. */
static const double LEAST_ALLOWANCE = 0.01;

/* The scale of a field that is switched on rises by this factor each time that the steps vanish, up
 * to the second times the size of the fields that it reads. */
static const double WAKING_FACTOR = 1e3, STRONGEST_SWITCH = 1e15;

/* What counts as a transform's rounding at the default tolerance, which is a hundred times the true
 * one. It follows the run's own tolerance, so that a check shows it if such values mattered; but
 * downward only as this power, since it must stay above the true one. */
static const double ROUNDING = 2e-14, DEFAULT_TOLERANCE = 1e-8, DOWNWARD = 0.3;

void sg_set_noise(sg_active_run *run, const double *size)
{
    double own = run->report->setup.tolerance, of_steps = fmax(sg_goal(run->plan), own);
    if (run->answer && own > 0 && own < run->answer->report.setup.tolerance)
        of_steps *= fmax(own / run->answer->report.setup.tolerance, LEAST_ALLOWANCE);
    double error =
        fmax(NOISE_OVER_TOLERANCE * of_steps,
             NOISE_OVER_TAIL * fmax(run->report->spectrum.tail, run->report->data_error));
    double share = fmin(fmax(error, LEAST_NOISE), MOST_NOISE);
    double looser = run->report->setup.tolerance / DEFAULT_TOLERANCE;
    double rounding = run->pde->dims ? ROUNDING * fmax(looser, pow(looser, DOWNWARD)) : 0;
    for (int f = 0; f < run->pde->fields; f++) {
        run->noise[f] = size[f] > 0 ? share * size[f] : 1e100;
        run->noise[SG_ROUNDING_NOISE + f] = rounding * size[f];
    }
}

void sg_hold_emptied(sg_active_run *run)
{
    for (int f = 0; f < run->pde->fields; f++) {
        bool is_empty = run->emptied >> f & 1;
        double *least = &run->accuracy.least_scale[f];
        run->set_of[f] = is_empty ? 0 : run->plan->set_of[f];
        *least = fmax(*least, is_empty ? SCALE_WHEN_EMPTY * run->report->peak[f] : 0);
    }
}

static uint32_t fields_under_roots(const sg_expr *e)
{
    uint32_t fields = sg_is_root(e) || e->kind == SG_EXPR_CALL ? e->fields : 0;
    for (int i = 0; fields != e->fields && i < e->arity; i++)
        fields |= fields_under_roots(e->arg[i]);
    return fields;
}

static uint32_t fields_at_poles(const sg_expr *e)
{
    uint32_t fields = e->kind == SG_EXPR_DIVIDE && e->arg[1]->kind != SG_EXPR_ADD
                          ? e->arg[1]->fields
                      : sg_is_function(e, SG_LOG) || sg_is_negative_power(e) ? e->arg[0]->fields
                                                                             : 0;
    for (int i = 0; fields != e->fields && i < e->arity; i++)
        fields |= fields_at_poles(e->arg[i]);
    return fields;
}

/* The most that a source which time switches on could add to a field over the run; or 0. */
static double reach_of_forcing(sg_active_run *run, const sg_expr *rate)
{
    if (!(rate->uses & SG_USES_TIME && rate->uses & SG_USES_SWITCH))
        return 0;
    sg_interval range[SG_VARIABLES];
    sg_variable_ranges(run->pde, range);
    sg_interval bounds = sg_enclose(sg_at_start(&run->stage.forest, run->pde, rate), range, NULL);
    double reach = fmax(-bounds.lower, bounds.upper) * run->accuracy.span;
    return isfinite(reach) ? reach : 0;
}

/* No step keeps the digits of a tiny field while another, or the time, switches its source on. Such
 * a field gets a scale that lets the steps pass, and has its own again once it has outgrown that.
 */
static bool wake_fields(sg_active_run *run)
{
    const double *size = run->stage.march.integrator->size, *peak = run->report->peak;
    bool has_woken = false;
    for (int f = 0; f < run->pde->fields; f++) {
        const sg_expr *rate = run->pde->whole.rate[f];
        double *scale = &run->accuracy.waking[f], forced = reach_of_forcing(run, rate),
               most = fmax(peak[f], forced);
        bool switches = rate->uses & (SG_USES_SWITCH | SG_USES_CALL);
        for (int g = 0; switches && g < run->pde->fields; g++)
            most = rate->fields >> g & 1 ? fmax(most, peak[g]) : most;
        if (!(rate->fields & ~(1U << f) || forced > 0) || fields_at_poles(rate) >> f & 1 ||
            !(size[f] < SCALE_WHEN_EMPTY * fmax(most, *scale)) ||
            *scale >= (switches ? STRONGEST_SWITCH : 1) * most)
            continue;
        double seen = run->answer ? run->answer->report.scale[f] : 0;
        *scale = fmax(WAKING_FACTOR * fmax(*scale, size[f]),
                      SCALE_WHEN_EMPTY * (seen > 0 ? fmin(seen, most) : most));
        has_woken = true;
    }
    return has_woken;
}

/* A field that has fallen to where its own rate has a pole has not blown up. */
static sg_status blame_poles(const sg_active_run *run, sg_failure *error)
{
    const sg_pde *pde = run->pde;
    for (int f = 0; f < pde->fields; f++)
        if (run->stage.march.integrator->size[f] < AT_A_POLE * run->report->peak[f] &&
            fields_at_poles(pde->whole.rate[f]) >> f & 1 && !run->report->setup.steps)
            return SG_FAIL(
                error, SG_BLOWUP,
                "the steps have shrunk to nothing at t = %.9g, at the pole of %s_t at %s = 0",
                run->report->progress.t, pde->names[f], pde->names[f]);
    return SG_BLOWUP;
}

/* A field that reaches 0 in a finite time, as under a root, outruns any steps that keep its digits.
 * Once they have vanished, it is held to a share of its peak instead. */
sg_status sg_carry_on_if_emptied(sg_active_run *run, sg_failure *error)
{
    sg_march *march = &run->stage.march;
    uint32_t before = run->emptied;
    for (int f = 0; f < run->pde->fields; f++)
        if (march->integrator->size[f] < EMPTY * run->report->peak[f])
            run->emptied |= fields_under_roots(run->pde->whole.rate[f]) & 1U << f;
    if (run->report->setup.steps || (run->emptied == before && !wake_fields(run)))
        return blame_poles(run, error);
    sg_hold_emptied(run);
    sg_status status = sg_march_recover(march, run->report->progress.t, error);
    march->stepping = false;
    march->halted = march->has_vanished = true;
    return status;
}
