/* The tolerance covers the readings too. One may magnify the fields' errors, or be taken where they
 * are larger than at the outputs. That is the same study with a tolerance tighter by as much, and
 * the user's grid is no limit to it, since the fields have shown that to be enough for them. */
#include "study/decisions.h"

/* Two runs on one grid share its errors, and the rounding of the data on it. */
static bool has_readings(const sg_finding *runs, int i)
{
    const sg_finding *run = &runs[i];
    return run->against >= 0 && run->distance.is_whole && !isnan(run->readings) &&
           (run->is_check || run->points == 0 || run->points != runs[run->against].points);
}

/* Of the last comparison of this answer that had its readings; or NULL. */
static const sg_finding *last_with_readings(const sg_finding *runs, int count, int answer)
{
    for (int i = count - 1; i >= answer; i--)
        if ((i == answer || runs[i].against == answer) && runs[i].ending == SG_FINISHED &&
            has_readings(runs, i))
            return &runs[i];
    return NULL;
}

static double magnification(const sg_finding *run, const sg_finding *other)
{
    double sources = fmax(fmax(sg_grid_source(run), sg_grid_source(other)),
                          USUAL_TIME_ERROR * fmax(run->tolerance, other->tolerance));
    return fmax(run->readings / fmax(run->distance.largest, sources), 1);
}

sg_decision sg_decide_on_readings(sg_brief brief, const sg_finding *runs, int count,
                                  sg_decision on_fields)
{
    sg_verdict *v = &on_fields.verdict;
    const sg_finding *last = last_with_readings(runs, count, v->answer);
    if (!brief.has_readings)
        return on_fields;
    if (last && last->readings <= fmax(last->distance.largest, brief.tolerance)) {
        v->readings = fmin(last->readings, PASSING * brief.tolerance);
        return on_fields;
    }
    /* No bound beside a field's peak keeps the digits of what is left of it. */
    const sg_finding *answer = &runs[v->answer];
    if (last && last->reads_decayed && last->readings > brief.tolerance && answer->order &&
        !answer->is_relative && runs[count - 1].ending == SG_FINISHED && count + 2 <= SG_MAX_RUNS) {
        sg_decision d = sg_repeat(runs, v->answer, ANSWER_TAIL * brief.tolerance);
        d.order.is_relative = true;
        return d;
    }
    /* Where the fields are exact, a derivative's error is rounding, and a finer grid adds to it. */
    if (last && brief.reads_derivatives && last->distance.largest < SG_LEAST_TAIL &&
        fmax(last->output_tail, runs[last->against].output_tail) < SG_LEAST_TAIL) {
        v->readings = last->readings;
        v->readings_cause = last->readings > PASSING * brief.tolerance ? SG_ROUNDING : SG_CONVERGED;
        return on_fields;
    }
    double factor = last ? magnification(last, &runs[last->against]) : 1;
    sg_finding seen[SG_MAX_RUNS];
    for (int i = 0; i < count; i++) {
        sg_finding *f = &seen[i];
        *f = runs[i];
        f->distance =
            (sg_distance){f->readings / factor, .trusted = 1, .is_whole = has_readings(runs, i)};
        f->output_tail = f->tail, f->room = f->room_in_memory, f->is_limited = false;
    }
    sg_brief tighter = brief;
    tighter.tolerance /= factor;
    sg_decision d = sg_decide_on_fields(tighter, seen, count);
    d.order.passes_limit = true;
    if (!d.is_final)
        return d;
    v->readings_cause = d.verdict.cause;
    v->readings = !last ? NAN
                  : d.verdict.cause == SG_CONVERGED
                      ? fmin(last->readings, PASSING * brief.tolerance)
                      : d.verdict.error * factor;
    return on_fields;
}
