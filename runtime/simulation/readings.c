/* What the study has found of the diagnostics, the derived outputs and the time of a stop. */
#include "simulation/simulation.h"

#include <float.h>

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

double sg_error_of_diagnostic(const sg_simulation *s, size_t index)
{
    const sg_report *run = comparison_of(s);
    if (!run || index >= (size_t)s->pde.diagnostics || s->verdict.cause >= SG_RUN_FAILED)
        return NAN;
    const sg_reading *r = &run->reading[index];
    double worst = sg_worst_reading(&s->plan, run, NULL);
    double error = r->difference * (s->verdict.readings > 0 ? s->verdict.readings / worst : 1);
    /* After two runs have parted, any value that it takes is as likely as another. */
    size_t stride = 1 + (size_t)s->pde.diagnostics, rows = s->answer.report.rows;
    const double *value = s->answer.diagnostics + 1 + index;
    for (size_t row = 0; run->ending == SG_PARTED && row < rows; row++)
        error = fmax(error, fabs(value[row * stride] - (rows > 1 ? *value : 0)));
    return fmax(error, 4 * DBL_EPSILON * fmax(r->size, r->terms));
}

void sg_warn_of_readings(sg_simulation *s)
{
    const sg_pde *pde = &s->pde;
    const sg_report *run = comparison_of(s);
    sg_cause cause = s->verdict.readings_cause;
    int worst = 0;
    if (s->answer.report.stop_lacks_value)
        sg_warn(s,
                "`stop` has no value at t = %.6g, and then does not hold: look for a division by "
                "0, or the root or logarithm of a negative number",
                s->answer.report.lacks_value_at);
    if (cause == SG_CONVERGED || !run)
        return;
    sg_worst_reading(&s->plan, run, &worst);
    int output = worst - pde->diagnostics;
    sg_warn(
        s, "the fields meet the tolerance, but %s%s is accurate only to about %.0e of its size: %s",
        output < 0              ? "the diagnostic "
        : output < pde->outputs ? "the output "
                                : "the time of ",
        output < 0              ? pde->diagnostic[worst].name
        : output < pde->outputs ? pde->output[output].name
                                : "`stop`",
        s->verdict.readings,
        cause == SG_COARSE_GRID ? "no grid that the solver could afford resolves it"
        : cause == SG_ROUNDING
            ? "it magnifies rounding errors"
            : "it magnifies their errors, more than further runs could make up for");
}
