/* The running means and variances of an ensemble's readings. */
#ifndef SG_ENSEMBLE_MOMENTS_H
#define SG_ENSEMBLE_MOMENTS_H

#include "run/frames.h"
#include "study/samples.h"

/* Each series is a combination of a reading's values with the three lengths of step. The kinds of
 * mean come first. Then the plain one's bias, from the shorter steps and from the longer ones; and
 * the extrapolated one's. Last, for each of the longer steps: the values, and what takes those to
 * the extrapolated mean. */
enum {
    SG_NEAR_BIAS = SG_KINDS_OF_MEAN,
    SG_FAR_BIAS,
    SG_BIAS_LEFT,
    SG_LONG_STEPS_MEAN,
    SG_CORRECTION = SG_LONG_STEPS_MEAN + SG_LEVELS - 1,
    SG_SERIES = SG_CORRECTION + SG_LEVELS - 1
};

typedef struct {
    size_t readings;
    int levels, series; /* in use; with fewer levels than all, the one series is the answer */
    double weight[SG_SERIES][SG_LEVELS];
    double count;
    double *sums; /* for each series, its means and then its sums of squared deviations */
    double
        *tails; /* with the shortest steps: the sums of the absolute deviations, then the largest */
} sg_moments;

/* Readies them for a trial, which may carry on from the last one's paths. */
void sg_begin_moments(sg_moments *self, const sg_trial *trial, sg_sample_brief brief);

/* Adds the first `count` of each reading's `lanes` values. There is a record for each level. */
void sg_add_to_moments(sg_moments *self, double *const *record, size_t lanes, size_t count);

/* Adds the correction of a trial that has one; but only once. */
void sg_correct_moments(sg_moments *self, const sg_trial *trial);

/* Gives every process the moments of them all. */
void sg_pool_moments(sg_moments *self, const sg_cluster *cluster);

/* Clears them on all but the first, so that no path will be pooled twice. */
void sg_keep_moments_once(sg_moments *self, const sg_cluster *cluster);

static inline double *sg_sums_of(const sg_moments *self, int series)
{
    return self->sums + 2 * (size_t)series * self->readings;
}

static inline double *sg_correction_of(const sg_moments *self, const sg_trial *trial)
{
    return sg_sums_of(self, SG_CORRECTION + (int)trial->corrected - 1);
}

static inline double sg_mean_of(const sg_moments *self, int series, size_t reading)
{
    return sg_sums_of(self, series)[reading];
}

/* NaN with one sample. */
static inline double sg_variance_of(const sg_moments *self, int series, size_t reading)
{
    return sg_sums_of(self, series)[self->readings + reading] / (self->count - 1);
}

#endif
