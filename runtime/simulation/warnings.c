/* Words the study's verdict, as warnings. */
#include "equation/boundary.h"
#include "equation/linearise.h"
#include "features/conservation_law.h"
#include "features/noisy_roots.h"
#include "simulation/simulation.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A suggested grid has this margin over what a spectrum predicts. No more than the second ratio to
 * the grid that showed that spectrum is believed, and that grid counts as at most the third. */
static const double GRID_MARGIN = 1.25, FARTHEST_PREDICTION = 8, FARTHEST_GUIDE = 4;

void sg_warn(sg_simulation *s, const char *format, ...)
{
    if (s->warnings == SG_MAX_WARNINGS)
        return;
    va_list args;
    va_start(args, format);
    vsnprintf(s->warning[s->warnings++].message, sizeof s->warning->message, format, args);
    va_end(args);
}

/* A field whose initial value differs at the two ends of a periodic axis; or -1. */
static int field_with_seam(const sg_simulation *s, int axis)
{
    const sg_pde *pde = &s->pde;
    for (int f = 0; pde->axis[axis].periodic && f < pde->fields; f++) {
        const sg_expr *initial = pde->field[f].initial;
        double x[SG_MAX_DIMS], inset = 1e-7 * (pde->axis[axis].upper - pde->axis[axis].lower);
        double complex at[2][3], slope[2]; /* at each end, and twice just inside it */
        sg_scattered_point(pde, 0, x);
        for (int side = 0; side < 2; side++) {
            for (int i = 0; i < 3; i++) {
                x[axis] =
                    side ? pde->axis[axis].upper - i * inset : pde->axis[axis].lower + i * inset;
                at[side][i] = sg_is_formula(initial) && !(initial->uses & SG_USES_CALL)
                                  ? sg_expr_value(initial, x, pde->start)
                                  : 0;
            }
            slope[side] = 0.5e7 * (4 * at[side][1] - 3 * at[side][0] - at[side][2]);
        }
        double jump = cabs(at[0][0] - at[1][0]), kink = cabs(slope[0] + slope[1]);
        if (fmax(jump, kink) > fmax(s->verdict.error, 1e-3) * s->answer.report.peak[f])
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

/* Writes a grid that should be enough, and gives whether a spectrum predicts one. */
static bool suggest_grid(const sg_simulation *s, char *text, size_t size)
{
    const sg_verdict *v = &s->verdict;
    const sg_report *answer = &s->answer.report, *guide = &s->report[v->guide < 0 ? 0 : v->guide];
    size_t n[SG_MAX_DIMS] = {0};
    for (int d = 0; v->guide >= 0 && d < s->pde.dims; d++) {
        double own = (double)answer->finest[d], seen = (double)guide->finest[d];
        double needed = sg_needed_for(guide->spectrum.needed[d], v->enough_tail);
        if (needed > FARTHEST_PREDICTION * fmin(seen, FARTHEST_GUIDE * own) && v->enough_ratio == 0)
            return false;
        /* Most spectra fall more slowly than they begin to. */
        needed =
            v->enough_ratio > 0 ? v->enough_ratio * own : needed * sqrt(fmax(needed / seen, 1));
        n[d] = s->plan.candidate[answer->setup.method].space->round_resolution(
            &s->pde, d, (size_t)ceil(fmax(GRID_MARGIN * needed, own)));
    }
    if (memcmp(n, answer->finest, (size_t)s->pde.dims * sizeof *n) == 0)
        return false;
    if (s->pde.dims == 1)
        snprintf(text, size, "%zu", n[0]);
    else
        snprintf(text, size, s->pde.dims == 2 ? "{%zu, %zu}" : "{%zu, %zu, %zu}", n[0], n[1], n[2]);
    return n[0] > 0;
}

static void warn_of_grid(sg_simulation *s)
{
    const sg_verdict *v = &s->verdict;
    const sg_report *answer = &s->answer.report;
    double error = s->settings.steps ? v->grid_error : v->error;
    const char *detail = "the data or the solution have a jump, a corner or very fine detail";
    char grid[80];
    if (s->plan.candidate[answer->setup.method].captures_shocks)
        sg_warn(s,
                "the solution has a shock, a jump or a corner, which no grid resolves: the error "
                "is about %.0e beside it, and %.0e on average",
                error, v->mean_error > 0 ? v->mean_error : s->report[s->reports - 1].distance.mean);
    else if (!answer->setup.limit[0])
        sg_warn(s,
                "no grid that the solver could afford resolves the solution, which limits the "
                "accuracy to about %.0e; %s%s",
                error, detail, sg_pde_is_periodic(&s->pde) ? "" : ", and `breaks` can mark where");
    else if (suggest_grid(s, grid, sizeof grid))
        sg_warn(s,
                "the grid does not resolve the solution, and limits the accuracy to about %.0e; "
                "for %g, try grid = %s",
                error, sg_goal(&s->plan), grid);
    else if (v->trusted < 1)
        sg_warn(s,
                "the grid does not resolve the solution: its shortest waves reach %.0e of a field",
                answer->spectrum.tail);
    else
        sg_warn(s,
                "the grid does not resolve the solution, and limits the accuracy to about %.0e; "
                "%s, so its spectrum does not say what grid would be enough",
                error, detail);
}

/* With no second run, the spectrum is all that is known. */
static void warn_of_tail(sg_simulation *s)
{
    const double SHOCK_TAIL = 1e-3;
    double tail = s->answer.report.output_tail;
    if (!s->plan.regrids || s->settings.keeps_differences || !(tail > 10 * sg_goal(&s->plan)))
        return;
    if (s->plan.candidate[s->answer.report.setup.method].captures_shocks && tail > SHOCK_TAIL)
        sg_warn(s,
                "the solution has a shock, a jump or a corner, which no grid resolves: the error "
                "is large beside it");
    else
        sg_warn(s,
                "the grid does not resolve the solution: its shortest waves reach %.0e of a field",
                tail);
}

/* The field that has decayed most, and to what share of its peak. */
static int most_decayed(const sg_simulation *s, double *share)
{
    int field = 0;
    *share = 1;
    for (int f = 0; f < s->pde.fields; f++)
        if (s->answer.report.scale[f] < *share * s->answer.report.peak[f])
            field = f, *share = s->answer.report.scale[f] / s->answer.report.peak[f];
    return field;
}

/* What is left of such a field is rounding, which looks rough on any grid. */
static bool warn_of_decay(sg_simulation *s)
{
    double error = s->verdict.error, share;
    int field = most_decayed(s, &share);
    bool decayed = share < 1e-3 && error * share < 1e-13;
    if (decayed)
        sg_warn(s,
                "%s has decayed to %.0e of its earlier size or less, where rounding limits the "
                "accuracy to about %.0e",
                s->pde.names[field], share, error);
    /* Data that the grid misses put their error into what is left, however large the field was. */
    bool misses_data = s->verdict.cause == SG_COARSE_GRID &&
                       fmax(s->answer.report.data_error, s->answer.report.spectrum.tail) > error;
    /* Waves that leave by an open face send a little back, and that is all that is left. */
    const double ECHO = 0.03;
    bool has_left = s->pde.has_open_face && share < ECHO;
    bool vanishes =
        !decayed &&
        (has_left || (!misses_data && share < 1e-4 && error * share < sg_goal(&s->plan)));
    if (vanishes)
        sg_warn(s,
                "at the output times %s is only %.0e of its largest size, and beside what is left "
                "the error is about %.0e; add a time at which it is larger",
                s->pde.names[field], share, error);
    return decayed || vanishes;
}

static void warn_of_amplification(sg_simulation *s)
{
    const sg_verdict *v = &s->verdict;
    const char *no_digit =
        v->error >= 0.1 ? ": no digit is right, and not even the size is sure" : "";
    if (v->trusted < 1 && v->trusted > 0)
        sg_warn(
            s,
            "this problem amplifies small differences, as a chaotic one does: the result can be "
            "trusted up to t = %.3g, within 1%%, and its error then grows to about %.0e%s",
            sg_simulation_get(s, SG_GET_TRUSTED_UNTIL, 0), v->error, no_digit);
    else
        sg_warn(
            s,
            "this problem amplifies small differences%s, which limits the accuracy to about %.0e%s",
            v->trusted < 1 ? "" : ", rounding among them", v->error, no_digit);
}

static bool may_die_out(const sg_pde *pde, int field)
{
    return sg_confined_field(pde->forest, pde, field) != sg_pde_field_tree(pde->forest, pde, field);
}

/* Two runs agree on a field that has underflowed in both. */
static void warn_of_underflow(sg_simulation *s)
{
    for (int f = 0; f < s->pde.fields; f++) {
        if (s->answer.report.scale[f] < 1e-270 &&
            s->answer.report.peak[f] > 1e10 * s->answer.report.scale[f] &&
            s->answer.report.progress.outputs > 0 && !may_die_out(&s->pde, f)) {
            sg_warn(s,
                    "%s has decayed to 0, or until it underflows, so its relative error is about 1",
                    s->pde.names[f]);
            s->verdict.error = 1;
            return;
        }
    }
}

static void disown_estimate(sg_simulation *s)
{
    s->verdict.error = NAN;
    s->verdict.witness = -1;
}

/* Runs that all leave a feature out agree, and their distance says nothing of the error. */
static bool warn_of_missed_feature(sg_simulation *s)
{
    const sg_pde *pde = &s->pde;
    size_t missed = s->answer.report.missed;
    if (!missed || missed > pde->feature_count || (s->check.exists && !s->check.report.missed))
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
    disown_estimate(s);
    return true;
}

static bool warn_of_hidden_layer(sg_simulation *s)
{
    if (!s->answer.report.hides_layer || !s->check.report.hides_layer ||
        s->verdict.cause != SG_CONVERGED)
        return false;
    sg_warn(s,
            "a term acts in so narrow a range of a field that it falls between the grid's points "
            "and is left out, so the error is not known; widen it, or take a finer grid");
    disown_estimate(s);
    return true;
}

static void warn_of_ground_state(sg_simulation *s)
{
    double error = s->context.ground.error;
    if (error > 2 * sg_goal(&s->plan) && !(error < s->verdict.error))
        sg_warn(s,
                "another state has so nearly the ground state's energy that rounding mixes the "
                "two, which limits the accuracy to about %.0e",
                error);
    if (error > s->verdict.error)
        s->verdict.error = error;
}

/* All coarse grids can agree on its wrong speed. */
static bool warn_of_thin_front(sg_simulation *s)
{
    if (!sg_has_thin_front(&s->plan, &s->answer.report))
        return false;
    sg_warn(s, "a stiff source keeps a front thinner than the grid's cells, and such a front can "
               "move at the wrong speed, so the error is not known; take a grid that resolves the "
               "reaction zone, or a slower reaction");
    s->verdict.error = NAN;
    s->verdict.mean_error = 0;
    s->verdict.witness = -1;
    return true;
}

/* The field jumps there too, and every grid gives their product the same arbitrary value. */
static bool warn_of_delta(sg_simulation *s)
{
    bool captures = s->plan.candidate[s->answer.report.setup.method].captures_shocks;
    const sg_expr *delta = captures ? sg_delta_times_field(&s->pde) : NULL;
    if (!delta)
        return false;
    char text[120];
    sg_expr_print(delta, s->pde.names, text, sizeof text);
    sg_warn(s,
            "a field multiplies %s, the derivative of a jump, and such a product has no one "
            "meaning, so the error is not known; spread the jump over a few cells, as with tanh",
            text);
    s->verdict.error = NAN;
    s->verdict.mean_error = 0;
    s->verdict.witness = -1;
    return true;
}

static void warn_of_cause(sg_simulation *s)
{
    double error = s->verdict.error;
    const char *higher = s->settings.stepper ? "; try a scheme of higher order" : "";
    switch (s->verdict.cause) {
    case SG_COARSE_GRID:
        warn_of_grid(s);
        if (s->verdict.trusted < 1)
            warn_of_amplification(s);
        if (!s->plan.candidate[s->answer.report.setup.method].captures_shocks)
            warn_of_seam(s);
        break;
    case SG_AMPLIFIED:
        warn_of_amplification(s);
        break;
    case SG_ROUNDING:
        sg_warn(s, "rounding limits the accuracy to about %.0e", error);
        break;
    case SG_STEP_LIMIT:
        sg_warn(s,
                "the error is about %.0e after %ld steps, and at the rate at which it falls the "
                "tolerance would take more than the limit of a million%s",
                error, s->answer.report.progress.steps, higher);
        break;
    case SG_TOO_DEAR:
        sg_warn(
            s,
            "the error is about %.0e, and a run that met the tolerance would take many times as "
            "long as this one%s",
            error, higher);
        break;
    case SG_LONG_STEPS:
        sg_warn(s,
                "the steps are too long, and the error is about %.0e; take more steps, or use a "
                "tolerance",
                error);
        break;
    default:
        sg_warn(s, "the error is about %.0e, and further runs did not lower it or show its cause",
                error);
    }
}

sg_status sg_word_verdict(sg_simulation *s, sg_failure *error)
{
    sg_cause cause = s->verdict.cause;
    if (cause >= SG_RUN_FAILED)
        return sg_word_failure(s, error);
    if (warn_of_missed_feature(s) || warn_of_hidden_layer(s) || warn_of_delta(s) ||
        warn_of_thin_front(s))
        return SG_OK;
    if (cause == SG_CONVERGED)
        warn_of_underflow(s);
    else if (cause == SG_UNCHECKED)
        warn_of_tail(s);
    else if (cause == SG_CHECK_FAILED)
        sg_warn(s, "the result is unchecked, since a second run broke down: %.400s",
                s->check.failure.message);
    else if (cause == SG_LONG_STEPS || !warn_of_decay(s))
        warn_of_cause(s);
    warn_of_ground_state(s);
    sg_warn_of_readings(s);
    if (s->answer.report.progress.shocks > 0 &&
        !s->plan.candidate[s->answer.report.setup.method].captures_shocks)
        sg_warn(s,
                "%ld advection flows were long enough to form a shock, which the scheme's order "
                "does not allow for; take more steps, or use a tolerance",
                s->answer.report.progress.shocks);
    return SG_OK;
}
