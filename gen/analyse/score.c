/* Measures that rank schemes. The two on matrices are those of Morales and others
 * (arXiv:2210.15817). */
#include "analyse/score.h"

#include "analyse/quotient.h"
#include "analyse/word_errors.h"
#include "support/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* An error counts once it is this far above what rounding the table to doubles leaves. */
static const double ROUNDING_MARGIN = 3;
/* A processor has removed an error if less than this share of it is left. */
static const double REMOVED = 1e-9;

static double rounding_of(const sg_numeric_form *form, int degree, size_t words)
{
    double weights = 0;
    for (size_t t = 0; t < form->count; t++)
        weights += cabs(form->terms[t].weight);
    return DBL_EPSILON * weights * sqrt((double)words) / tgamma(degree + 1);
}

/* The errors of the words of one degree. */
typedef struct {
    double complex *values; /* NULL if they are too costly */
    size_t count;
    int degree;
} word_errors;

static word_errors errors_of(const sg_numeric_form *form, const sg_assumptions *assume, int degree,
                             int processed_from)
{
    return (word_errors){degree > 1 ? sg_word_errors(form, assume, degree, processed_from) : NULL,
                         sg_words_of_length(form->operators, degree), degree};
}

static double norm_of(word_errors e)
{
    return e.values ? sg_euclidean_norm(e.values, e.count) : NAN;
}

/* Without a sample, the size is the norm over the words. */
static double measure(const sg_numeric_form *form, word_errors e, const sg_sample *sample,
                      sg_error_size size)
{
    double error = norm_of(e);
    if (!isfinite(error) || error < ROUNDING_MARGIN * rounding_of(form, e.degree, e.count))
        return NAN;
    if (sample)
        error = exp(sg_mean_log_error(sample, size, e.degree, e.values, NULL));
    return sg_cost(form) * pow(error, 1.0 / (e.degree - 1));
}

double sg_word_norm(const sg_numeric_form *form, const sg_assumptions *assume, int order)
{
    return sg_score(NULL, form, assume, order);
}

double sg_score(const sg_sample *sample, const sg_numeric_form *form, const sg_assumptions *assume,
                int order)
{
    word_errors e = errors_of(form, assume, order + 1, 0);
    double score = measure(form, e, sample, SG_SPECTRAL_NORM);
    free(e.values);
    return score;
}

double sg_eigenvalue_score(const sg_sample *sample, const sg_numeric_form *form,
                           const sg_assumptions *assume, int order, int processed_order)
{
    word_errors e = errors_of(form, assume, processed_order + 1, order + 1);
    double score = measure(form, e, sample, SG_EIGENVALUE_ERROR);
    free(e.values);
    return score;
}

double sg_sweep_score(const sg_sweep_sample *sample, const sg_numeric_form *form, int order)
{
    word_errors e = errors_of(form, NULL, order + 1, 0);
    bool measurable = isfinite(measure(form, e, NULL, SG_SPECTRAL_NORM));
    double error = measurable ? sg_mean_sweep_error(sample, e.values) : NAN;
    free(e.values);
    return sg_cost(form) * pow(error, 1.0 / order);
}

sg_scores sg_scores_of(const sg_sample *sample, const sg_numeric_form *form,
                       const sg_assumptions *assume, int order, int digits)
{
    word_errors e = errors_of(form, assume, order + 1, 0);
    sg_scores s = {sg_cost(form), measure(form, e, NULL, SG_SPECTRAL_NORM),
                   measure(form, e, sample, SG_SPECTRAL_NORM), NAN, order};
    if (isfinite(s.word_norm)) {
        /* Errors shrink as 1/degree!, and so does what the table's last digits leave of them. */
        double negligible = fmax(REMOVED, pow(10, 3 - fmax(digits, 6))) * norm_of(e);
        double complex *generator = sg_alloc(e.count, sizeof *generator);
        sg_reduce_errors(form->operators, e.degree, assume, e.values, generator);
        free(generator);
        while (norm_of(e) < negligible) {
            free(e.values);
            e = errors_of(form, assume, e.degree + 1, order + 1);
            negligible /= e.degree;
        }
        s.eigenvalue_order = e.degree - 1;
        s.eigenvalue_score = measure(form, e, sample, SG_EIGENVALUE_ERROR);
    }
    free(e.values);
    return s;
}
