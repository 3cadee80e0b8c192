/* Fields that come to the edge of a root's or a logarithm's domain. */
#include "run/active.h"

/* Of its peak: the size of a field that has run empty, and the scale of its errors from then on. */
static const double EMPTY = 1e-11, SCALE_WHEN_EMPTY = 1e-3;

/* A field's error may be this many times the tolerance or its spectrum's tail. The least share of
 * its size covers the differences that stand for a Jacobian. One with no size is judged after a
 * step. */
static const double NOISE_OVER_ERROR = 30, LEAST_NOISE = 1e-6, MOST_NOISE = 0.03;

/* What counts as a transform's rounding at the default tolerance, which is a hundred times the true
 * one. It follows the run's own tolerance, so that a check shows it if such values mattered; but
 * downward only as this power, since it must stay above the true one. */
static const double ROUNDING = 2e-14, DEFAULT_TOLERANCE = 1e-8, DOWNWARD = 0.3;

void sg_set_noise(sg_active_run *run, const double *size)
{
    double error = fmax(fmax(sg_goal(run->plan), run->report->setup.tolerance),
                        fmax(run->report->spectrum.tail, run->report->data_error));
    double share = fmin(fmax(NOISE_OVER_ERROR * error, LEAST_NOISE), MOST_NOISE);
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

/* A field that reaches 0 in a finite time, as under a root, outruns any steps that keep its digits.
 * Once they have vanished, it is held to a share of its peak instead. */
sg_status sg_carry_on_if_emptied(sg_active_run *run, sg_failure *error)
{
    sg_march *march = &run->stage.march;
    uint32_t before = run->emptied;
    for (int f = 0; f < run->pde->fields; f++)
        if (march->integrator->size[f] < EMPTY * run->report->peak[f])
            run->emptied |= fields_under_roots(run->pde->whole.rate[f]) & 1U << f;
    if (run->emptied == before || run->report->setup.steps)
        return SG_BLOWUP;
    sg_hold_emptied(run);
    sg_status status = sg_march_recover(march, run->report->progress.t, error);
    march->stepping = false;
    march->halted = true;
    return status;
}
