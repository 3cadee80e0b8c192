/* Words what the convergence study has found, as warnings. */
#include "equation/boundary.h"
#include "equation/linearise.h"
#include "simulation/simulation.h"

#include <stdio.h>

/* A field whose initial value differs at the two ends of a periodic axis; or -1. */
static int field_with_seam(const sg_simulation *s, int axis)
{
    const sg_pde *pde = &s->pde;
    for (int f = 0; pde->axis[axis].periodic && f < pde->fields; f++) {
        const sg_expr *initial = pde->field[f].initial;
        double x[SG_MAX_DIMS], inset = 1e-7 * (pde->axis[axis].upper - pde->axis[axis].lower);
        double complex at[2][2]; /* at each end, and just inside it */
        sg_scattered_point(pde, 0, x);
        for (int i = 0; i < 4; i++) {
            x[axis] = i / 2 ? pde->axis[axis].upper - i % 2 * inset
                            : pde->axis[axis].lower + i % 2 * inset;
            at[i / 2][i % 2] = sg_is_formula(initial) && !(initial->uses & SG_USES_CALL)
                                   ? sg_expr_value(initial, x, pde->start)
                                   : 0;
        }
        double jump = cabs(at[0][0] - at[1][0]),
               kink = 1e7 * cabs(at[0][1] - at[0][0] + at[1][1] - at[1][0]);
        if (fmax(jump, kink) > fmax(s->study.estimate, 1e-3) * s->answer.peak[f])
            return f;
    }
    return -1;
}

static void warn_of_seam(sg_simulation *s)
{
    for (int d = 0; d < s->pde.dims; d++) {
        int field = field_with_seam(s, d);
        if (field < 0)
            continue;
        sg_warn(
            s,
            "%c is periodic, but the initial value of %s does not join up smoothly at its ends; "
            "if you meant walls, give `boundary`, and otherwise a domain that holds a period",
            "xyz"[d], s -> pde.names[field]);
        return;
    }
}

static void warn_of_grid(sg_simulation *s)
{
    const sg_study *q = &s->study;
    const size_t *n = q->suggested;
    /* Under equal steps the estimate has their error too. */
    double error = s->settings.steps ? fmin(q->estimate, 10 * s->answer.output_tail) : q->estimate;
    char grid[80];
    if (s->pde.dims == 1)
        snprintf(grid, sizeof grid, "%zu", n[0]);
    else
        snprintf(grid, sizeof grid, s->pde.dims == 2 ? "{%zu, %zu}" : "{%zu, %zu, %zu}", n[0], n[1],
                 n[2]);
    if (s->answer.setup.approach == SG_CAPTURING)
        sg_warn(s,
                "the solution has a shock, a jump or a corner, which no grid resolves: the error "
                "is about %.0e beside it, and %.0e on average",
                error, s->check.from_answer.mean);
    else if (n[0])
        sg_warn(s,
                "the grid does not resolve the solution, and limits the accuracy to about %.0e; "
                "for %g, try grid = %s",
                error, sg_goal(s), grid);
    else if (q->fixed_grid)
        sg_warn(s,
                "the grid does not resolve the solution, and limits the accuracy to about %.0e; "
                "the data or the solution have a jump, a corner or very fine detail, so the error "
                "falls only slowly on finer grids",
                error);
    else
        sg_warn(
            s,
            "no grid that the solver could afford resolves the solution, which limits the accuracy "
            "to about %.0e; the data or the solution have a jump, a corner or very fine detail%s",
            error, sg_pde_is_periodic(&s->pde) ? "" : ", and `breaks` can mark where");
}

/* The field that has decayed most, and to what share of its peak. */
static int most_decayed(const sg_simulation *s, double *share)
{
    int field = 0;
    *share = 1;
    for (int f = 0; f < s->pde.fields; f++)
        if (s->answer.scale[f] < *share * s->answer.peak[f])
            field = f, *share = s->answer.scale[f] / s->answer.peak[f];
    return field;
}

/* What is left of such a field is rounding, which looks rough on any grid. */
static bool warn_of_decay(sg_simulation *s)
{
    double error = s->study.estimate, share;
    int field = most_decayed(s, &share);
    bool decayed = share < 1e-3 && error * share < 1e-13;
    if (decayed)
        sg_warn(s,
                "%s has decayed to %.0e of its earlier size or less, where rounding limits the "
                "accuracy to about %.0e",
                s->pde.names[field], share, error);
    bool vanishes = !decayed && share < 1e-4 && error * share < sg_goal(s);
    if (vanishes)
        sg_warn(s,
                "at the output times %s is only %.0e of its largest size, and beside what is left "
                "the error is about %.0e; add a time at which it is larger",
                s->pde.names[field], share, error);
    return decayed || vanishes;
}

static void warn_of_amplification(sg_simulation *s)
{
    double error = s->study.estimate, trusted = s->check.from_answer.agreed_until;
    const char *no_digit = error > 0.3 ? ": no digit is right, and not even the size is sure" : "";
    if (error < 1e-12)
        sg_warn(s, "rounding limits the accuracy to about %.0e", error);
    else if (trusted > s->pde.start && trusted < s->answer.end)
        sg_warn(
            s,
            "this problem amplifies small differences, rounding among them, as a chaotic one does: "
            "the result can be trusted up to t = %.3g, and its error then grows to about %.0e%s",
            trusted, error, no_digit);
    else
        sg_warn(s,
                "this problem amplifies small differences, rounding among them, which limits the "
                "accuracy to about %.0e%s",
                error, no_digit);
}

/* Two runs agree on a field that has underflowed in both. */
static void warn_of_underflow(sg_simulation *s)
{
    for (int f = 0; f < s->pde.fields; f++) {
        if (s->answer.scale[f] < 1e-270 && s->answer.peak[f] > 1e10 * s->answer.scale[f] &&
            s->answer.progress.outputs > 0) {
            sg_warn(s,
                    "%s has decayed to 0, or until it underflows, so its relative error is about 1",
                    s->pde.names[f]);
            s->study.estimate = 1;
            return;
        }
    }
}

/* Runs that all leave a feature out agree, and their distance says nothing of the error. */
static bool warn_of_missed_feature(sg_simulation *s)
{
    const sg_pde *pde = &s->pde;
    size_t missed = s->answer.missed;
    if (!missed || missed > pde->feature_count || (s->check.exists && !s->check.missed))
        return false;
    const sg_feature *feature = &pde->features[missed - 1];
    int d = 0;
    for (int other = 1; other < pde->dims; other++)
        d = feature->reach[other] < feature->reach[d] ? other : d;
    sg_warn(
        s,
        "%s%s has a feature only %.0e wide near %c = %.6g, which falls between the grid's points "
        "and is left out, so the error is not known; it needs a spacing well below its width",
        feature->field < 0 ? "a term or a wall's data" : "the initial value of ",
        feature->field < 0 ? "" : pde->names[feature->field], 2 * feature->half_width[d], "xyz"[d],
        feature -> centre[d]);
    s->study.estimate = NAN;
    s->study.checked = false;
    return true;
}

void sg_word_warnings(sg_simulation *s)
{
    double error = s->study.estimate;
    if (warn_of_missed_feature(s))
        return;
    switch (s->study.outcome) {
    case SG_CONVERGED:
        warn_of_underflow(s);
        break;
    case SG_GRID_TOO_COARSE:
        if (warn_of_decay(s))
            break;
        warn_of_grid(s);
        if (s->answer.setup.approach != SG_CAPTURING && !s->settings.keeps_differences)
            warn_of_seam(s);
        break;
    case SG_AMPLIFIED:
        if (!warn_of_decay(s))
            warn_of_amplification(s);
        break;
    case SG_STEPS_TOO_MANY:
        sg_warn(s, "the error is about %.0e, and a smaller one needs more steps than the limit%s",
                error, s->settings.stepper ? "; try a scheme of higher order" : "");
        break;
    case SG_CHECK_FAILED:
        sg_warn(s,
                "a second run, to check the result, broke down, so the error is not known; the "
                "solution may be near to blowing up%s",
                s->pde.dims ? ", or the grid too coarse" : "");
        break;
    case SG_STEPS_TOO_LONG:
        sg_warn(s,
                "the steps are too long, and the error is about %.0e; take more steps, or use a "
                "tolerance",
                error);
        break;
    }
    if (s->answer.progress.shocks > 0)
        sg_warn(s,
                "%ld advection flows were long enough to form a shock, which the scheme's order "
                "does not allow for; take more steps, or use a tolerance",
                s->answer.progress.shocks);
}
