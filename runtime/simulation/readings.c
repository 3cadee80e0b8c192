/* What the study has found of the diagnostics, the derived outputs and the time of a stop. */
#include "simulation/simulation.h"

#include <float.h>
#include <stdio.h>

/* The last run that compared the answer's readings; or NULL. */
static const sg_report *comparison_of(const sg_simulation *s)
{
    int answer = s->verdict.answer;
    for (int i = s->reports - 1; s->verdict.witness >= 0 && i >= answer; i--) {
        const sg_report *run = &s->report[i];
        if ((i == answer ? run->against > 0 : run->against == 1 + (size_t)answer) &&
            (run->ending == SG_FINISHED || run->ending == SG_PARTED))
            return run;
    }
    return NULL;
}

/* The study's estimate for the worst reading is shared out in proportion. */
static double error_of(const sg_simulation *s, const sg_report *run, const sg_reading *r)
{
    double found = s->verdict.readings;
    return r->difference * (found > 0 ? found / sg_worst_reading(&s->plan, run) : 1);
}

double sg_error_of_diagnostic(const sg_simulation *s, size_t index)
{
    const sg_report *run = comparison_of(s);
    if (!run || index >= (size_t)s->pde.diagnostics || s->verdict.cause >= SG_RUN_FAILED)
        return NAN;
    const sg_reading *r = &run->reading[index];
    double error = error_of(s, run, r) + r->quadrature;
    /* After two runs have parted, any value that it takes is as likely as another. */
    size_t stride = 1 + (size_t)s->pde.diagnostics, rows = s->answer.report.rows;
    const double *value = s->answer.diagnostics + 1 + index;
    for (size_t row = 0; run->ending == SG_PARTED && row < rows; row++)
        error = fmax(error, fabs(value[row * stride] - (rows > 1 ? *value : 0)));
    return fmax(error, 4 * DBL_EPSILON * fmax(r->size, r->terms));
}

static const char *cause_of(const sg_simulation *s, bool is_quadrature)
{
    return is_quadrature
               ? "a formula inside it jumps, is singular or is too intricate for the quadrature"
           : s->verdict.readings_cause == SG_COARSE_GRID
               ? "no grid that the solver could afford resolves it"
           : s->verdict.readings_cause == SG_ROUNDING
               ? "it magnifies rounding errors"
               : "it magnifies their errors, more than further runs could make up for";
}

/* Names the worst reading, and counts the others. */
static void warn_of_misses(sg_simulation *s, const sg_report *run)
{
    const sg_pde *pde = &s->pde;
    double tolerance = sg_goal(&s->plan), most = 0;
    int worst = 0, misses = 0;
    bool is_quadrature = false;
    for (int i = 0; i <= pde->diagnostics + pde->outputs; i++) {
        const sg_reading *r = &run->reading[i];
        double own = s->verdict.readings_cause == SG_CONVERGED ? 0 : error_of(s, run, r);
        double error = fmax(own, r->quadrature) / sg_scale_of_reading(r, tolerance);
        misses += error > 3 * tolerance;
        if (error > most)
            most = error, worst = i, is_quadrature = r->quadrature > own;
    }
    const sg_reading *r = &run->reading[worst];
    most *= sg_scale_of_reading(r, tolerance) / fmax(fmax(r->size, r->terms), 1e-300);
    int output = worst - pde->diagnostics;
    char others[64] = "";
    if (misses > 1)
        snprintf(others, sizeof others, "; %d more miss%s too", misses - 1,
                 misses == 2 ? "es" : "");
    if (misses > 0 || s->verdict.readings_cause != SG_CONVERGED)
        sg_warn(s,
                "the fields meet the tolerance, but %s%s is accurate only to about %.0e of its "
                "size: %s%s",
                output < 0              ? "the diagnostic "
                : output < pde->outputs ? "the output "
                                        : "the time of ",
                output < 0              ? pde->diagnostic[worst].name
                : output < pde->outputs ? pde->output[output].name
                                        : "`stop`",
                fmin(most, 1), cause_of(s, is_quadrature), others);
}

void sg_warn_of_readings(sg_simulation *s)
{
    const sg_report *run = comparison_of(s);
    if (s->answer.report.stop_lacks_value)
        sg_warn(s,
                "`stop` has no value at t = %.6g, and then does not hold: look for a division by "
                "0, or the root or logarithm of a negative number",
                s->answer.report.lacks_value_at);
    if (run && s->verdict.cause == SG_CONVERGED && !s->settings.steps)
        warn_of_misses(s, run);
}
