/* The error of a scheme for two operators when it sweeps through many, on random matrices. */
#ifndef SG_ANALYSE_SWEEP_SAMPLE_H
#define SG_ANALYSE_SWEEP_SAMPLE_H

#include "analyse/sample.h"

#include <stdbool.h>

enum { SG_SWEEP_OPERATORS = 12, SG_SWEEP_MEMBERS = 100, SG_MAX_SWEEP_DEGREE = 9 };

/* For the errors of one degree. Nothing changes it once it is made. */
typedef struct sg_sweep_sample sg_sweep_sample;

sg_sweep_sample *sg_sweep_sample_new(int degree);
void sg_sweep_sample_free(sg_sweep_sample *sample);

/* From the errors of the words in A and B, as in word_errors.h, gives the error matrix of each of
 * the first `members`, one after another and by rows. Gives false if no sweeps have those errors.
 */
bool sg_sweep_errors(const sg_sweep_sample *sample, const double complex *errors, int members,
                     double complex *entries);

/* The geometric mean of their spectral norms; or NaN. */
double sg_mean_sweep_error(const sg_sweep_sample *sample, const double complex *errors);

#endif
