/* Measures that rank schemes of one order: cost * error^(1/order), so that the error at equal cost
 * goes as the measure to the power of the order. docs/verifying.md defines them.
 *
 * Each is NaN if it is too costly to work out, or is lost in rounding. `assume` may be NULL, and
 * the sample must have the form's number of operators. */
#ifndef SG_ANALYSE_SCORE_H
#define SG_ANALYSE_SCORE_H

#include "analyse/numeric_form.h"
#include "analyse/sweep_sample.h"

/* By the Euclidean norm of the errors of the words. */
double sg_word_norm(const sg_numeric_form *form, const sg_assumptions *assume, int order);

/* By the geometric mean of the error's spectral norm over the sample. */
double sg_score(const sg_sample *sample, const sg_numeric_form *form, const sg_assumptions *assume,
                int order);

/* By that of the largest error of an eigenvalue. A kernel's eigenvalues have `processed_order`, and
 * those of most other schemes have just `order`. */
double sg_eigenvalue_score(const sg_sample *sample, const sg_numeric_form *form,
                           const sg_assumptions *assume, int order, int processed_order);

/* By that of the error of its sweeps through many operators. The sample is of degree order + 1. */
double sg_sweep_score(const sg_sweep_sample *sample, const sg_numeric_form *form, int order);

typedef struct {
    double cost, word_norm, score, eigenvalue_score;
    int eigenvalue_order;
} sg_scores;

/* All of them, for a table that is good to so many digits. */
sg_scores sg_scores_of(const sg_sample *sample, const sg_numeric_form *form,
                       const sg_assumptions *assume, int order, int digits);

#endif
