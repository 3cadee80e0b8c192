/* A checked scheme as the JSON objects of `check`, `list` and `show`. Each holds the keys of the
 * one before, and is the caller's to release. docs/verifying.md lists the keys.
 */
#ifndef SG_ANALYSE_FACTS_H
#define SG_ANALYSE_FACTS_H

#include "analyse/prices.h"
#include "analyse/sweep_sample.h"
#include "load/summary.h"

#include <jansson.h>

json_t *sg_facts_of(const sg_checked *scheme);

/* Adds what the scheme asks of a problem. */
json_t *sg_structure_of(const sg_checked *scheme);

/* A sample for each number of operators, made when it is first needed. Starts as {0}. */
typedef struct {
    sg_sample *of[SG_MAX_OPERATORS + 1];
    sg_sweep_sample *sweeps[SG_MAX_SWEEP_DEGREE + 1]; /* and one for each degree */
} sg_samples;

void sg_samples_free(sg_samples *samples);

/* Adds the scores and the stability. The scores leave out what
 * vanishes under the scheme's own assumptions, and under `further` ones unless that is NULL. */
json_t *sg_figures_of(const sg_checked *scheme, const sg_assumptions *further, sg_samples *samples);

/* What `show` is asked for. Starts as {0}. */
typedef struct {
    int degrees;     /* of the error, beyond the order */
    double sampling; /* the step for the measures of sampling.h */
    sg_prices prices;
} sg_show_request;

/* Those figures in the request's prices, with the measures of sampling if it asks for them. Reports
 * a scheme that has none, and then gives NULL. */
json_t *sg_requested_figures(const sg_checked *scheme, const sg_show_request *request);

/* Adds the error terms. If those of several degrees are past the limit on work, it reports that
 * too. */
json_t *sg_analysis_of(const sg_checked *scheme, const sg_show_request *request);

/* A figure of such an object; NaN for null. */
double sg_figure(const json_t *facts, const char *key);
/* Whether that key is true, or a list that is not empty. */
bool sg_has(const json_t *facts, const char *key);

/* What the steps of one operator may be, as the key `steps` names it. The list ends with NULL. */
enum { SG_STEPS_BACKWARD = 1, SG_STEPS_NONREAL = 2 };
extern const char *const sg_step_range_names[];

#endif
