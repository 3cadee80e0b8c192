/* Means and variances by the pairwise updates of Chan, Golub and LeVeque, which lose no digits. */
#include "ensemble/moments.h"

#include "core/sweep.h"

#include <string.h>

static void clear(sg_moments *self)
{
    self->count = 0;
    memset(self->sums, 0, 2 * (size_t)self->series * self->readings * sizeof *self->sums);
    memset(self->tails, 0, 2 * self->readings * sizeof *self->tails);
}

/* With n of the N paths in the correction D, the answer's variance is that of N extrapolated paths,
 * and (1/n - 1/N) Var D more. The correction's squares become what the long steps' lack of that. */
static void prepare_correction(sg_moments *self, const sg_trial *trial, const double *long_steps)
{
    const double *target = sg_sums_of(self, SG_EXTRAPOLATED_MEAN), n = trial->done;
    double *own = sg_correction_of(self, trial);
    for (size_t r = self->readings; r < 2 * self->readings; r++)
        own[r] = (target[r] - long_steps[r] + (trial->count / n - 1) * own[r]) *
                 (trial->count - 1) / (n - 1);
}

void sg_begin_moments(sg_moments *self, const sg_trial *trial, sg_sample_brief brief)
{
    int levels = (int)trial->levels, saved = (int)trial->corrected;
    double g = 1 / (exp2(brief.order) - 1), far = g / exp2(brief.order), doubt = brief.doubt;
    bool of_longest = brief.fixed_level >= 0; /* whose steps are the user's */
    const double weight[SG_SERIES][SG_LEVELS] = {
        [SG_PLAIN_MEAN] = {levels == 2 ? -g : levels == 1, levels == 2 ? 1 + g : 0, levels == 3},
        [SG_EXTRAPOLATED_MEAN] = {0, -g, 1 + g},
        [SG_NEAR_BIAS] = {of_longest, g, of_longest ? -1 - g : -g},
        [SG_FAR_BIAS] = {far, -far, 0},
        [SG_BIAS_LEFT] = {doubt * g, -doubt * (1 + 2 * g), doubt * (1 + g)},
        [SG_LONG_STEPS_MEAN] = {0, 1, 0},
        [SG_LONG_STEPS_MEAN + 1] = {1, 0, 0},
        [SG_CORRECTION] = {0, -1 - g, 1 + g},
        [SG_CORRECTION + 1] = {-1, -g, 1 + g}};
    memcpy(self->weight, weight, sizeof weight);
    self->levels = levels, self->series = levels < SG_LEVELS ? 1 : SG_SERIES;
    const double *so_far =
        sg_sums_of(self, saved ? SG_LONG_STEPS_MEAN + saved - 1 : SG_EXTRAPOLATED_MEAN);
    if (saved)
        prepare_correction(self, trial, so_far);
    if (trial->done == 0)
        clear(self);
    else if (saved || levels == 2)
        memcpy(self->sums, so_far, 2 * self->readings * sizeof *so_far);
}

void sg_keep_moments_once(sg_moments *self, const sg_cluster *cluster)
{
    if (cluster && cluster->rank > 0)
        clear(self);
}

SG_VECTOR static void add_series(const sg_moments *self, int series, double *const *record,
                                 size_t lanes, size_t count)
{
    const double *w = self->weight[series], *a = record[0];
    const double *b = self->levels > 1 ? record[1] : a, *c = self->levels > 2 ? record[2] : a;
    double *mean = sg_sums_of(self, series), *square = mean + self->readings;
    double share = (double)count / (self->count + (double)count), pairs = self->count * share;
#pragma omp simd
    for (size_t r = 0; r < (lanes == 1 ? self->readings : 0); r++) {
        double deviation = w[0] * a[r] + w[1] * b[r] + w[2] * c[r] - mean[r];
        mean[r] += share * deviation, square[r] += pairs * deviation * deviation;
    }
    for (size_t r = 0; lanes > 1 && r < self->readings; r++, a += lanes, b += lanes, c += lanes) {
        double first = w[0] * *a + w[1] * *b + w[2] * *c, sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
        for (size_t i = 1; i < count; i++) {
            double x = w[0] * a[i] + w[1] * b[i] + w[2] * c[i] - first;
            sum += x, squares += x * x;
        }
        double deviation = first + sum / (double)count - mean[r];
        mean[r] += share * deviation;
        square[r] += sg_max(squares - sum * sum / (double)count, 0) + pairs * deviation * deviation;
    }
}

/* From the means so far, which is near enough. */
SG_VECTOR static void add_tails(const sg_moments *self, const double *values, size_t lanes,
                                size_t count)
{
    double *sum = self->tails, *largest = sum + self->readings;
    double unbiasing = sqrt(1 + 1 / fmax(self->count, 1));
#pragma omp simd
    for (size_t r = 0; r < (lanes == 1 ? self->readings : 0); r++) {
        double deviation = unbiasing * fabs(values[r] - self->sums[r]);
        sum[r] += deviation, largest[r] = sg_max(deviation, largest[r]);
    }
    for (size_t r = 0; lanes > 1 && r < self->readings; r++, values += lanes) {
        double mean = self->sums[r], total = sum[r], most = largest[r];
#pragma omp simd reduction(+ : total) reduction(max : most)
        for (size_t i = 0; i < count; i++)
            total += fabs(values[i] - mean), most = sg_max(fabs(values[i] - mean), most);
        sum[r] = total, largest[r] = most;
    }
}

void sg_add_to_moments(sg_moments *self, double *const *record, size_t lanes, size_t count)
{
    for (int series = 0; series < self->series; series++)
        add_series(self, series, record, lanes, count);
    add_tails(self, record[self->levels - 1], lanes, count);
    self->count += (double)count;
}

void sg_correct_moments(sg_moments *self, const sg_trial *trial)
{
    double *correction = sg_correction_of(self, trial);
    for (size_t r = 0; trial->corrected && r < 2 * self->readings; r++) {
        self->sums[r] +=
            r < self->readings ? correction[r] : fmax(correction[r], -self->sums[r] / 2);
        correction[r] = 0;
    }
}

void sg_pool_moments(sg_moments *self, const sg_cluster *cluster)
{
    enum { RUN = 4096 };
    double own = self->count;
    if (!cluster)
        return;
    cluster->reduce(cluster->ctx, &self->count, 1, SG_SUM);
    for (size_t series = 0; self->count > 0 && series < (size_t)self->series; series++) {
        for (size_t from = 0; from < self->readings; from += RUN) {
            size_t n = self->readings - from < RUN ? self->readings - from : RUN;
            double *mean = self->sums + 2 * series * self->readings + from, all[RUN];
            double *square = mean + self->readings;
            for (size_t i = 0; i < n; i++)
                all[i] = mean[i] * own / self->count;
            cluster->reduce(cluster->ctx, all, (int)n, SG_SUM);
            for (size_t i = 0; i < n; i++) {
                square[i] += own * (mean[i] - all[i]) * (mean[i] - all[i]);
                if (series == 0 &&
                    own > 0) /* for its first path, which had no mean to stray from */
                    self->tails[from + i] += fabs(mean[i] - all[i]);
                mean[i] = all[i];
            }
            cluster->reduce(cluster->ctx, square, (int)n, SG_SUM);
            if (series > 0)
                continue;
            cluster->reduce(cluster->ctx, self->tails + from, (int)n, SG_SUM);
            cluster->reduce(cluster->ctx, self->tails + self->readings + from, (int)n, SG_MAX);
        }
    }
}
