/* The search for the steps that a tolerance needs. */
#include "rank/testbed.h"

#include "support/memory.h"
#include "support/scope.h"

#include <math.h>
#include <stdlib.h>

/* Over so few steps an error need not fall steadily. Where that is cheap, all are tried. */
enum { FEW_STEPS = 16 };

const char *sg_entrant_open(sg_entrant *e, sg_testbed *bed, const sg_checked *scheme)
{
    *e = (sg_entrant){bed, .given = -1};
    int operators = bed->operators ? bed->operators : scheme->form.operators;
    const char *why = sg_obstacle_to_spreading(scheme, operators);
    why = why || !bed->obstacle ? why : bed->obstacle(scheme);
    if (!why)
        e->spread = sg_spread_of(scheme, operators);
    return why;
}

void sg_entrant_close(sg_entrant *e)
{
    sg_spread_free(&e->spread);
    free(e->trials);
    free(e->memo);
    *e = (sg_entrant){0};
}

static bool may_run(const sg_entrant *e)
{
    return !e->refused && !e->bed->stopped && !sg_interrupted();
}

sg_trial sg_try_steps(sg_entrant *e, long steps, double tolerance)
{
    size_t i = 0;
    while (i < e->count && e->trials[i].steps != steps)
        i++;
    if (i < e->count && (!e->trials[i].at_least || e->trials[i].error > tolerance))
        return e->trials[i];
    sg_trial trial = {steps, INFINITY, false};
    if (!may_run(e))
        return trial;
    double least =
        e->bed->least_error && isfinite(tolerance) ? e->bed->least_error(e->bed, e, steps) : 0;
    trial.at_least = least > tolerance;
    trial.error = trial.at_least ? least : e->bed->error(e->bed, e, steps);
    e->refused = isnan(trial.error);
    trial.error = e->refused ? INFINITY : trial.error;
    *(i < e->count ? &e->trials[i] : SG_APPEND(e->trials, e->count)) = trial;
    return trial;
}

double sg_order_between(const sg_testbed *bed, sg_trial a, sg_trial b)
{
    double order = log(a.error / b.error) / log((double)b.steps / (double)a.steps);
    return isfinite(order) && fmin(a.error, b.error) > 10 * bed->noise ? order : NAN;
}

const sg_trial *sg_miss_from(const sg_entrant *e, long least, double limit)
{
    const sg_trial *miss = NULL;
    for (const sg_trial *t = e->trials; t < e->trials + e->count; t++)
        if (t->steps >= (miss ? miss->steps : least) && t->error > limit)
            miss = t;
    return miss;
}

double sg_largest_rise(const sg_entrant *e)
{
    double rise = 1;
    for (const sg_trial *a = e->trials; a < e->trials + e->count; a++)
        for (const sg_trial *b = e->trials; b < e->trials + e->count; b++)
            if (!a->at_least && a->error < SG_CONVERGING && a->steps < b->steps)
                rise = fmax(rise, b->error / fmax(a->error, 10 * e->bed->noise));
    return rise;
}

/* The fewest steps that are known to meet the tolerance, and the most below those that miss it.
 * Either has 0 steps if there is none. */
static void bracket(const sg_entrant *e, double tolerance, sg_trial *coarse, sg_trial *fine)
{
    *coarse = *fine = (sg_trial){0, INFINITY, false};
    for (const sg_trial *t = e->trials; t < e->trials + e->count; t++)
        if (t->error <= tolerance && (!fine->steps || t->steps < fine->steps))
            *fine = *t;
    for (const sg_trial *t = e->trials; t < e->trials + e->count; t++)
        if (t->steps > coarse->steps && (!fine->steps || t->steps < fine->steps))
            *coarse = *t;
}

/* Takes the error for a power of the step. Where that has done badly, `cautious` keeps it going. */
static double next_steps(sg_trial coarse, sg_trial fine, double tolerance, int order, bool cautious)
{
    double low = (double)coarse.steps, high = (double)fine.steps;
    if (!fine.steps) {
        double factor = 1.01 * pow(coarse.error / tolerance, 1.0 / order);
        return fmax(ceil(low * fmin(fmax(factor, cautious ? 2 : 1), 8)), low + 1);
    }
    double share = log(coarse.error / tolerance) / log(coarse.error / fine.error);
    double guess = low * pow(high / low, share);
    if (cautious)
        guess = low > 0 ? sqrt(low * high) : high / 2;
    else if (!isfinite(guess) || coarse.at_least || coarse.error > 1)
        guess = high * fmax(pow(fine.error / tolerance, 1.0 / order), 0.25);
    return fmin(fmax(ceil(guess), low + 1), high - 1);
}

bool sg_find_steps(sg_entrant *e, double tolerance, long most, sg_trial *found)
{
    int order = (int)fmax(sg_order_plain(&e->spread.scheme->order), 1), round = 0;
    sg_trial coarse, fine;
    for (bracket(e, tolerance, &coarse, &fine); may_run(e) && fine.steps != coarse.steps + 1;) {
        if (!fine.steps && coarse.steps >= most)
            break;
        double steps = next_steps(coarse, fine, tolerance, order, ++round % 5 == 0);
        sg_try_steps(e, (long)fmin(steps, fmax((double)most, (double)fine.steps)), tolerance);
        bracket(e, tolerance, &coarse, &fine);
    }
    for (long steps = 1; e->bed->least_error && fine.steps <= FEW_STEPS && steps < fine.steps;
         steps++)
        if (sg_try_steps(e, steps, tolerance).error <= tolerance)
            fine = sg_try_steps(e, steps, tolerance);
    *found = fine;
    for (size_t i = 0; !fine.steps && i < e->count; i++)
        *found = e->trials[i].error <= found->error ? e->trials[i] : *found;
    return fine.steps > 0 && may_run(e);
}
