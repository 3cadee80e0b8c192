/* The conditions on the weights are linear: they sum to 1, and cancel the errors that the states
 * have in every word, as approximations to the end of the step. */
#include "design/estimate.h"

#include "analyse/dense.h"
#include "design/word_map.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_WORDS = 600 };

/* Larger weights would multiply the states' rounding errors, and so hide a small error. */
static const double LARGEST_NORM = 100;
static const double DEPENDENT = 1e-9;

/* The residuals of the words after the first `count` steps, into a column of `rows`. */
static void fill_column(const sg_request *r, const sg_ansatz *a, const sg_flow_list *steps,
                        size_t count, const sg_condition_list *words, double *rows)
{
    sg_flow_list first = {steps->items, count};
    sg_flow_list composed =
        a->composes ? sg_flows_of_composition(&first, r->operators, r->base_starts_with_a)
                    : (sg_flow_list){0};
    sg_factors factors = {.nonreal = true};
    sg_factors_add_flows(&factors, a->composes ? &composed : &first);
    sg_word_map *map = sg_word_map_new(&factors, words, 1);
    double *workspace = sg_word_map_workspace(map);
    double *values = sg_alloc(sg_word_map_rows(map), sizeof *values);
    sg_word_map_evaluate(map, NULL, workspace, values);
    for (size_t i = 0; i < sg_word_map_rows(map); i++)
        rows[i * steps->count + count] = fabs(values[i]) < 1e-15 ? 0 : values[i];
    free(values);
    free(workspace);
    sg_word_map_free(map);
    sg_factors_free(&factors);
    free(composed.items);
}

/* The least weights are the part of (1, ..., 1) that is orthogonal to every row of residuals. */
static double *least_weights(const sg_request *r, const sg_ansatz *a, const sg_flow_list *steps,
                             const sg_condition_list *words)
{
    size_t count = 2 * words->count + 1, states = steps->count;
    double *rows = sg_alloc(count * states, sizeof *rows), *ones = rows + (count - 1) * states;
    for (size_t k = 0; k < states; k++) {
        fill_column(r, a, steps, k, words, rows);
        ones[k] = 1;
    }
    double *lower = sg_alloc(count * count, sizeof *lower), *weights = NULL;
    sg_factor_lq(rows, count, states, DEPENDENT, lower);
    double pivot = lower[count * count - 1];
    if (pivot * LARGEST_NORM > 1)
        sg_add_multiple(weights = sg_alloc(states, sizeof *weights), 1 / pivot, ones, states);
    free(lower);
    free(rows);
    return weights;
}

bool sg_find_estimate(const sg_request *r, const sg_ansatz *a, const double *x,
                      sg_stage_estimate *estimate)
{
    *estimate = (sg_stage_estimate){0};
    sg_flow_list steps = sg_ansatz_steps(a, x);
    sg_conditions set = sg_conditions_open(r->operators, true, &r->assume);
    sg_condition_list words = {0};
    for (int order = 1; order < sg_order_plain(&r->order); order++) {
        bool listed = sg_conditions_collect(&set, order, SG_MAX_WORD_LENGTH, &words) &&
                      words.count <= MOST_WORDS;
        double *weights = listed ? least_weights(r, a, &steps, &words) : NULL;
        if (!weights)
            break;
        free(estimate->weights);
        *estimate = (sg_stage_estimate){weights, order};
    }
    free(words.items);
    sg_conditions_close(&set);
    free(steps.items);
    if (!estimate->weights)
        sg_error("no sum of the states within this scheme's step estimates its error; --embedded "
                 "needs an order above 1, and more --stages");
    return estimate->weights;
}
