/* A path with noise has an error that is itself random, and its steps have no estimate. So an
 * answer stands only if two checks agree with it, each on the same path with longer steps. */
#include "study/decisions.h"

typedef struct {
    double fields, readings; /* the answer's errors */
    int checks, witness;
    bool is_void; /* the nearest check has failed, or has nearly the answer's steps */
} evidence;

static evidence weigh(sg_brief brief, const sg_finding *runs, int count, int answer)
{
    /* A stop is looked for after each step, so every run may miss the same brief crossing. */
    evidence e = {brief.has_stop ? STEPS_TO_CROSS / runs[answer].steps : 0, .witness = -1};
    for (int i = answer + 1; i < count && runs[i].is_check; i++, e.checks++) {
        const sg_finding *check = &runs[i];
        double steps = check->steps / fmax(check->reached, 1e-3);
        double ratio = fmin(runs[answer].steps / runs[answer].reached / steps,
                            check->tolerance / runs[answer].tolerance);
        if (check->ending > SG_PARTED || !(ratio > CLEARLY_FEWER_STEPS)) {
            e.is_void |= e.checks == 0;
            continue;
        }
        double share = DOUBT / pow(ratio, brief.strong_order);
        e.fields = fmax(e.fields, share * check->distance.largest);
        e.readings = fmax(e.readings, share * check->readings);
        e.witness = e.checks ? e.witness : i;
    }
    return e;
}

static sg_decision repeat(sg_brief brief, const sg_finding *runs, int like, double longer)
{
    sg_decision d = sg_repeat(runs, like, PATH_TAIL * brief.tolerance);
    d.order.tolerance *= longer;
    d.order.is_check = longer > 1;
    return d;
}

/* The greatest power of 2, up to `wanted`, by which the steps can be multiplied. */
static double affordable(const sg_finding *runs, const sg_finding *run, double wanted)
{
    double most =
        fmax(PATH_WORK, FAIR_WORK_RATIO * runs->work) * fmax(run->reached, 0.1) / run->work;
    return exp2(floor(log2(fmin(wanted, most))));
}

/* Steps that are too long fail ever sooner as they shorten, until they are stable. A path that does
 * blow up keeps its time; but so does one that turns stiff there, so cheap runs go on. */
static sg_decision after_failures(sg_brief brief, const sg_finding *runs, int count)
{
    const sg_finding *last = &runs[count - 1];
    double more = affordable(runs, last, BLIND_REFINEMENT);
    bool stays = count > 1 && more * last->work > CHEAP_WORK &&
                 fabs(last->reached - last[-1].reached) < SAME_PATH_TIME * last->reached;
    return stays || more < 2 || count == MOST_FAILURES + 1
               ? sg_conclude(SG_RUN_FAILED, count - 1, NAN)
               : repeat(brief, runs, count - 1, 1 / more);
}

static sg_decision conclude(sg_brief brief, const sg_finding *runs, int answer, evidence e,
                            sg_cause obstacle)
{
    double tail = runs[answer].points > 0 ? runs[answer].output_tail : 0;
    double goal = fmax(brief.tolerance, PATH_AIM * tail);
    sg_cause cause = e.is_void                   ? SG_CHECK_FAILED
                     : e.fields > PASSING * goal ? obstacle
                     : tail > brief.tolerance    ? SG_COARSE_GRID
                     : brief.checks              ? SG_CONVERGED
                                                 : SG_UNCHECKED;
    sg_decision d = sg_conclude(cause, answer, e.is_void ? NAN : e.fields + tail);
    sg_verdict *v = &d.verdict;
    v->witness = brief.checks ? e.witness : -1;
    v->grid_error = tail, v->guide = answer, v->enough_tail = ANSWER_TAIL * brief.tolerance;
    v->readings = e.readings;
    v->readings_cause = e.readings > PASSING * goal ? SG_TOO_DEAR : SG_CONVERGED;
    if (e.witness >= 0 && runs[e.witness].ending == SG_PARTED) {
        v->cause = SG_AMPLIFIED;
        v->error = runs[e.witness].distance.largest;
        v->trusted = runs[e.witness].distance.trusted;
    }
    return d;
}

sg_decision sg_decide_on_path(sg_brief brief, const sg_finding *runs, int count)
{
    enum { RUNS_IN_ROUND = 2 };
    int answer = sg_answer_among(runs, count);
    if (answer < 0)
        return after_failures(brief, runs, count);
    const sg_finding *a = &runs[answer], *last = &runs[count - 1];
    if (a->steps == 0) /* it has ended at the start */
        return sg_conclude(SG_CONVERGED, answer, 0);
    evidence e = weigh(brief, runs, count, answer);
    if (!last->is_check && last != a) /* a better run has failed, so the answer cannot be right */
        return sg_conclude(SG_RUN_FAILED, count - 1, NAN);
    double goal = fmax(brief.tolerance, a->points > 0 ? PATH_AIM * a->output_tail : 0);
    double excess = fmax(e.fields, e.readings) / goal;
    bool passes = !e.is_void && excess <= 1;
    if (passes && e.checks < 1 + brief.checks && count < SG_MAX_RUNS)
        return repeat(brief, runs, answer, pow(PATH_CHECK, e.checks + 1));
    if (passes)
        return e.checks ? conclude(brief, runs, answer, e, SG_CONVERGED)
                        : sg_conclude(SG_UNCHECKED, answer, NAN);
    /* While the drift's error leads, it falls faster than the strong order promises. */
    double wanted = e.is_void ? PATH_CHECK : 2 * pow(excess, 1 / brief.strong_order) / PATH_AIM;
    if (answer == 0 || e.fields > SATURATED)
        wanted = fmin(wanted, fmax(BLIND_REFINEMENT, CHEAP_WORK / a->work));
    double more = affordable(runs, a, wanted);
    bool helps = more >= fmin(PATH_CHECK, wanted / 2) && more >= 2;
    return helps && count + RUNS_IN_ROUND <= SG_MAX_RUNS
               ? repeat(brief, runs, answer, 1 / more)
               : conclude(brief, runs, answer, e, SG_TOO_DEAR);
}
