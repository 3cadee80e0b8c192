/* Means and variances by the pairwise updates of Chan, Golub and LeVeque, which lose no digits. */
#include "ensemble/moments.h"

#include "core/sweep.h"

#include <string.h>

/* A column's root mean square bias is beyond doubt past this many of its standard errors. */
static const double POOLED_DOUBT = 2.5;

/* A bias is unlikely to be more than this many standard errors above what is beyond doubt. */
static const double LIKELY = 2.5;

/* Two levels that have nothing in common differ by 1.4 deviations. Far more shows wild paths. */
static const double WILD = 4;

/* A reading that changes with the steps by more than this share of its size may be all error, as
 * the drift of an invariant is. It is then held to the size of its terms. */
static const double VANISHING = 0.5;

/* Of a reading's terms. */
static const double ROUNDING = 1e-13;

static void clear(sg_moments *self)
{
    self->count = 0;
    memset(self->sums, 0, 2 * (size_t)self->series * self->readings * sizeof *self->sums);
}

void sg_begin_moments(sg_moments *self, int levels, sg_sample_brief brief, bool carries_on)
{
    double g = 1 / (exp2(brief.order) - 1), far = g / exp2(brief.order), doubt = brief.doubt;
    bool of_longest = brief.fixed_level >= 0; /* whose steps are the user's */
    const double weight[SG_SERIES][SG_LEVELS] = {
        [SG_PLAIN_MEAN] = {levels == 2 ? -g : levels == 1, levels == 2 ? 1 + g : 0, levels == 3},
        [SG_EXTRAPOLATED_MEAN] = {0, -g, 1 + g},
        [SG_NEAR_BIAS] = {of_longest, g, of_longest ? -1 - g : -g},
        [SG_FAR_BIAS] = {far, -far, 0},
        [SG_BIAS_LEFT] = {doubt * g, -doubt * (1 + 2 * g), doubt * (1 + g)}};
    memcpy(self->weight, weight, sizeof weight);
    self->levels = levels, self->series = levels < SG_LEVELS ? 1 : SG_SERIES;
    size_t length = 2 * self->readings;
    if (!carries_on)
        clear(self);
    else if (levels == 2)
        memcpy(self->sums, self->sums + SG_EXTRAPOLATED_MEAN * length, length * sizeof *self->sums);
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
    double *mean = self->sums + 2 * (size_t)series * self->readings,
           *square = mean + self->readings;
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

void sg_add_to_moments(sg_moments *self, double *const *record, size_t lanes, size_t count)
{
    for (int series = 0; series < self->series; series++)
        add_series(self, series, record, lanes, count);
    self->count += (double)count;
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
                mean[i] = all[i];
            }
            cluster->reduce(cluster->ctx, square, (int)n, SG_SUM);
        }
    }
}

/* The readings of one field or diagnostic: `runs` runs of `length`, which start `apart`. */
typedef struct {
    const sg_moments *of;
    size_t first, length, apart, runs;
    double terms; /* its size, if none of them cancelled; or a field's peak, from the start on */
    bool is_field;
} column;

static size_t reading_of(const column *c, size_t i)
{
    return c->first + i / c->length * c->apart + i % c->length;
}

static double variance_of(const column *c, int series, size_t i)
{
    return c->of->count > 1 ? sg_variance_of(c->of, series, reading_of(c, i)) : 0;
}

/* The largest root mean square of any of its readings. A reading with no value counts nowhere. */
static double size_of(const column *c, int series)
{
    double size = 0;
    for (size_t i = 0; i < c->length * c->runs; i++)
        size = fmax(size, hypot(sg_mean_of(c->of, series, reading_of(c, i)),
                                sqrt(variance_of(c, series, i))));
    return size;
}

/* About the largest of so many of Student's variables, each from so many samples. */
static double largest_by_chance(double readings, double samples)
{
    double square = fmax(2 * log(readings), 1), freedom = fmax(samples - 1, 1);
    return sqrt(freedom * expm1(fmin(square / (freedom - 0.5), 100)));
}

typedef struct {
    double largest, excess, bound; /* as in an sg_trial, but the first is in its own units */
} bias;

/* `least` is allowed however small the standard error. */
static bias bias_of(const column *c, int series, double least, double samples)
{
    size_t count = c->length * c->runs;
    double chance = largest_by_chance((double)count, c->of->count);
    double means = 0, errors = 0, allowances = 0; /* sums of squares */
    bias b = {0};
    for (size_t i = 0; i < count; i++) {
        double mean = fabs(sg_mean_of(c->of, series, reading_of(c, i)));
        double error = sqrt(variance_of(c, series, i) / c->of->count);
        double allowed = fmax(sqrt(variance_of(c, SG_PLAIN_MEAN, i) / samples), least);
        if (isnan(mean) || !isfinite(sg_mean_of(c->of, SG_PLAIN_MEAN, reading_of(c, i))))
            continue;
        double sure = fmax(mean - chance * error, 0);
        b.largest = fmax(b.largest, fmin(mean, sure + error));
        b.excess = fmax(b.excess, sure / allowed);
        b.bound = fmax(b.bound, (sure + LIKELY * error) / allowed);
        means += mean * mean, errors += error * error, allowances += allowed * allowed;
    }
    const double *w = c->of->weight[series];
    double unrelated = sqrt((w[0] * w[0] + w[1] * w[1] + w[2] * w[2]) * samples / c->of->count);
    double wildness =
        isfinite(means + errors) ? sqrt(errors / allowances) / (WILD * unrelated) : INFINITY;
    b.excess = fmax(b.excess, (sqrt(means) - POOLED_DOUBT * sqrt(errors)) / sqrt(allowances));
    b.excess = wildness > 1 ? fmax(b.excess, wildness) : b.excess;
    return b;
}

static void judge_column(const column *c, sg_sample_brief brief, sg_trial *t)
{
    double size = size_of(c, SG_PLAIN_MEAN), scatter[SG_KINDS_OF_MEAN] = {0};
    for (size_t i = 0; c->is_field && size > 0 && i < c->length * c->runs; i++)
        t->standard_error =
            fmax(t->standard_error, sqrt(variance_of(c, SG_PLAIN_MEAN, i) / brief.samples) / size);
    if (c->of->series == 1 || size == 0)
        return;
    double change = size_of(c, SG_FAR_BIAS) / c->of->weight[SG_FAR_BIAS][0];
    if (change > VANISHING * size || size < ROUNDING * c->terms)
        size = fmax(size, c->terms);
    double least = fmax(brief.tolerance * size, ROUNDING * fmax(size, c->terms));
    for (int series = SG_NEAR_BIAS; series < SG_SERIES; series++) {
        bias b = bias_of(c, series, least, brief.samples);
        for (int mean = 0; mean < (series == SG_BIAS_LEFT ? SG_KINDS_OF_MEAN : 1); mean++) {
            t->excess[mean] = fmax(t->excess[mean], b.excess);
            t->bound[mean] = fmax(t->bound[mean], b.bound);
            t->bias[mean] = fmax(t->bias[mean], b.largest / size);
        }
    }
    for (int mean = 0; mean < SG_KINDS_OF_MEAN; mean++)
        for (size_t i = 0; i < c->length * c->runs; i++)
            scatter[mean] += fmax(variance_of(c, mean, i), least * least * brief.samples);
    t->inflation = fmax(t->inflation, sqrt(scatter[SG_EXTRAPOLATED_MEAN] / scatter[SG_PLAIN_MEAN]));
}

void sg_judge_moments(const sg_moments *self, const sg_pde *pde, const sg_frames *frames,
                      const double *peak, const double *terms, sg_sample_brief brief,
                      sg_trial *trial)
{
    size_t in_frames = pde->time_count * frames->doubles, width = (size_t)pde->diagnostics;
    for (int f = 0; f < pde->fields + pde->outputs; f++)
        judge_column(
            &(column){self, frames->offset[f], frames->offset[f + 1] - frames->offset[f],
                      frames->doubles, pde->time_count,
                      f < pde->fields ? peak[f] : terms[pde->diagnostics + f - pde->fields],
                      f < pde->fields},
            brief, trial);
    for (size_t i = 0; i < width; i++)
        judge_column(&(column){self, in_frames + i, 1, width, (self->readings - in_frames) / width,
                               terms[i], false},
                     brief, trial);
}
