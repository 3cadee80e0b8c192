/* The orders that schemes show, and the records and table of a ranking. */
#include "rank/record.h"

#include "analyse/facts.h"
#include "emit/json.h"
#include "rank/ranking.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

/* An order is seen between steps in this ratio. A greater one would take order 10 into the noise.
 */
static const double STEP_RATIO = 1.25;
/* Schemes that show less than this share of their order have lost it, and not just yet to reach it.
 */
static const double LOST_SHARE = 0.7;
enum { HIGHEST_TRUSTED_ORDER = 6 }; /* a higher one often does not show before rounding does */

static double order_shown(sg_entrant *e, sg_trial found)
{
    double steps = (double)found.steps, order = NAN;
    if (found.error > 10 * e->bed->noise)
        order = sg_order_between(e->bed, found,
                                 sg_try_steps(e, (long)ceil(steps * STEP_RATIO), INFINITY));
    if (isnan(order) && found.steps > 1 && found.error > 10 * e->bed->noise)
        order =
            sg_order_between(e->bed, sg_try_steps(e, (long)(steps / STEP_RATIO), INFINITY), found);
    return order;
}

static int fewer_steps_first(const void *first, const void *second)
{
    const sg_trial *a = first, *b = second;
    return (a->steps > b->steps) - (a->steps < b->steps);
}

json_t *sg_record_of(sg_entrant *e, sg_tariff tariff, sg_trial found, bool curve)
{
    const sg_checked *scheme = e->spread.scheme;
    double order = order_shown(e, found);
    for (int half_octave = -6; curve && half_octave <= 2; half_octave++)
        sg_try_steps(e, (long)ceil((double)found.steps * exp2(half_octave / 2.0)), INFINITY);
    qsort(e->trials, e->count, sizeof *e->trials, fewer_steps_first);
    json_t *runs = json_array();
    for (const sg_trial *t = e->trials; t < e->trials + e->count; t++)
        if (!t->at_least && isfinite(t->error))
            sg_json_append(runs, json_pack("[I f f]", (json_int_t)t->steps,
                                           sg_cost_of_steps(tariff, t->steps), t->error));
    return json_pack("{ss sI sf sf so si sb sb sb sb so}", "name", scheme->name, "steps",
                     (json_int_t)found.steps, "cost", sg_cost_of_steps(tariff, found.steps),
                     "error", found.error, "order", sg_json_real(round(100 * order) / 100),
                     "verified_order", sg_order_plain(&scheme->order), "complex",
                     scheme->traits.nonreal, "sum", scheme->traits.is_sum, "given", e->given >= 0,
                     "bound", e->bed->is_bound, "runs", runs);
}

/* Between its finest trial above the noise, and the nearest that is clearly coarser. */
static double latest_order(const sg_entrant *e)
{
    sg_trial fine = {0}, coarse = {0};
    for (const sg_trial *t = e->trials; t < e->trials + e->count; t++)
        fine = t->steps > fine.steps && t->error > 10 * e->bed->noise ? *t : fine;
    for (const sg_trial *t = e->trials; t < e->trials + e->count; t++)
        if (t->steps > coarse.steps && (double)t->steps * STEP_RATIO <= (double)fine.steps)
            coarse = *t;
    return coarse.steps && coarse.error < SG_CONVERGING ? sg_order_between(e->bed, coarse, fine)
                                                        : NAN;
}

static int lower_first(const void *first, const void *second)
{
    const double *a = first, *b = second;
    return (*a > *b) - (*a < *b);
}

void sg_warn_of_lost_order(sg_entrant *const *entrants, size_t count)
{
    double *shown = sg_alloc(count, sizeof *shown);
    for (int order = 2; order <= HIGHEST_TRUSTED_ORDER; order += 2) {
        size_t witnesses = 0;
        for (size_t i = 0; i < count; i++) {
            const sg_checked *scheme = entrants[i]->spread.scheme;
            shown[witnesses] = latest_order(entrants[i]);
            witnesses += scheme->general_order >= order && !scheme->traits.nonreal &&
                         !isnan(shown[witnesses]);
        }
        qsort(shown, witnesses, sizeof *shown, lower_first);
        if (witnesses < 2 || shown[witnesses / 2] > LOST_SHARE * order)
            continue;
        sg_warning("schemes of order %d and more show only order %.1f here: some flow is inexact, "
                   "or the problem is stiff or rough",
                   order, fmax(shown[witnesses / 2], 0));
        break;
    }
    free(shown);
}

void sg_warn_of_resonance(const sg_entrant *e, sg_trial found, double tolerance)
{
    const sg_trial *miss = sg_miss_from(e, found.steps, tolerance);
    if (miss)
        sg_warning("%s meets the tolerance in %ld steps, but has an error of %.1e in %ld: its "
                   "error does not fall steadily, so check any other number of steps",
                   e->spread.scheme->name, found.steps, miss->error, miss->steps);
}

void sg_text_add_ranking(sg_text *out, const json_t *rows)
{
    static const char *const notes[] = {"complex", "sum", "given"};
    bool bound = json_is_true(json_object_get(json_array_get(rows, 0), "bound"));
    sg_text_printf(out, "%-34s %8s %12s %9s %6s %8s\n", "name", "steps", "cost",
                   bound ? "bound" : "error", "order", "verified");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        sg_text_printf(out, "%-34s %8.0f %12.10g %9.2e ",
                       json_string_value(json_object_get(row, "name")), sg_figure(row, "steps"),
                       sg_figure(row, "cost"), sg_figure(row, "error"));
        if (isnan(sg_figure(row, "order")))
            sg_text_printf(out, "%6s", "-");
        else
            sg_text_printf(out, "%6.2f", sg_figure(row, "order"));
        sg_text_printf(out, " %8.0f", sg_figure(row, "verified_order"));
        for (size_t k = 0; k < SG_COUNT(notes); k++)
            if (json_is_true(json_object_get(row, notes[k])))
                sg_text_printf(out, "  %s", notes[k]);
        sg_text_add(out, "\n");
    }
    if (json_is_true(json_object_get(json_array_get(rows, 0), "complex")))
        sg_text_add(out,
                    "A complex flow is counted as a real one. --real leaves those schemes out.\n");
}
