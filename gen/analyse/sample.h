/* The seeded random matrices on which schemes are scored, and the size of an error on them. */
#ifndef SG_ANALYSE_SAMPLE_H
#define SG_ANALYSE_SAMPLE_H

#include <complex.h>

enum { SG_SAMPLE_SIZE = 300, SG_SAMPLE_ROWS = 6, SG_SAMPLE_ENTRIES = 36 };

/* Each member has one 6 x 6 matrix for each operator: i times a Hermitian one of norm 1. Nothing
 * changes it once it is made, so threads may share it. */
typedef struct sg_sample sg_sample;

/* Takes the first `members` of the SG_SAMPLE_SIZE that define the scores; fewer are quicker. */
sg_sample *sg_sample_new(int operators, int members);
void sg_sample_free(sg_sample *sample);

/* One of its matrices, by rows and without the factor i. */
void sg_sample_matrix(const sg_sample *sample, int member, int op,
                      double complex entries[SG_SAMPLE_ENTRIES]);

typedef enum { SG_SPECTRAL_NORM, SG_EIGENVALUE_ERROR } sg_error_size;

/* The mean over the sample of log(size of the sum of errors[w] * w), for the words w of this length
 * as in word_errors.h. Unless `derivatives` is NULL, it gets a g with d(result) = Re(the sum of
 * g[w] d(errors[w])). */
double sg_mean_log_error(const sg_sample *sample, sg_error_size size, int degree,
                         const double complex *errors, double complex *derivatives);

/* That sum for one member, by rows, in the eigenvectors of A + B + ... and without its power of i.
 */
void sg_error_matrix(const sg_sample *sample, int member, int degree, const double complex *errors,
                     double complex entries[SG_SAMPLE_ENTRIES]);

#endif
