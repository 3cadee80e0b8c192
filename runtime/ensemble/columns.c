/* A bias or a heavy tail counts only if chance would not show it among so many readings. */
#include "ensemble/columns.h"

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

/* The variance over the squared mean deviation is 1.6 for a normal law, and 2.1 for its square.
 * Past this factor times this power of the count, a log-normal law's mean starts to miss by more
 * than four of its standard errors: that was simulated, from 30 to 10,000 samples. */
static const double HEAVY_RATIO = 1.4, HEAVY_POWER = 0.235;
static const double CHANCE_RATIO = 4; /* which a few samples of that square can reach */

/* A rare event of a fixed size has such a ratio too, but no one path has this share of the
 * variance once there are 20 of them. */
static const double HEAVY_SHARE = 0.05;

/* Of the tolerance: a standard error so small would not matter if it were wrong. */
static const double NEGLIGIBLE = 1e-3;

/* Of the bias that is always allowed: a correction may raise a smaller standard error to this. */
static const double SMALL_ERROR = 0.01;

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

/* NaN, where a reading has no value, rules a correction out. */
static void judge_corrections(const column *c, double least, double samples, sg_trial *t)
{
    for (int k = 0; k < SG_LEVELS - 1; k++) {
        for (size_t i = 0; i < c->length * c->runs; i++) {
            double allowed = fmax(variance_of(c, SG_PLAIN_MEAN, i) / samples, least * least);
            double own = sqrt(variance_of(c, SG_CORRECTION + k, i) / c->of->count / allowed);
            t->scatter[k] = fmax(t->scatter[k], isnan(own) ? INFINITY : own);
        }
    }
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
    judge_corrections(c, SMALL_ERROR * least, brief.samples, t);
    for (int series = SG_NEAR_BIAS; series <= SG_BIAS_LEFT; series++) {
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

/* The fields, then the outputs, and then the diagnostics. */
static column column_of(const sg_moments *m, const sg_pde *pde, const sg_frames *frames, int index,
                        const sg_path_survey *survey)
{
    size_t in_frames = pde->time_count * frames->doubles, width = (size_t)pde->diagnostics;
    int diagnostic = index - pde->fields - pde->outputs;
    if (diagnostic >= 0)
        return (column){m,     in_frames + (size_t)diagnostic,    1,
                        width, (m->readings - in_frames) / width, survey->terms[diagnostic],
                        false};
    bool is_field = index < pde->fields;
    return (column){m,
                    frames->offset[index],
                    frames->offset[index + 1] - frames->offset[index],
                    frames->doubles,
                    pde->time_count,
                    is_field ? survey->peak[index]
                             : survey->terms[pde->diagnostics + index - pde->fields],
                    is_field};
}

void sg_judge_moments(const sg_moments *self, const sg_pde *pde, const sg_frames *frames,
                      const sg_path_survey *survey, sg_sample_brief brief, sg_trial *trial)
{
    for (int i = 0; i < pde->fields + pde->outputs + pde->diagnostics; i++) {
        column c = column_of(self, pde, frames, i, survey);
        judge_column(&c, brief, trial);
    }
}

/* The readings that scatter most count most. */
static bool is_heavy_tailed(const column *c, double tolerance)
{
    const sg_moments *m = c->of;
    double squares = 0, deviations = 0, farthest = 0, error = 0;
    for (size_t i = 0; i < c->length * c->runs; i++) {
        size_t r = reading_of(c, i);
        double variance = variance_of(c, SG_PLAIN_MEAN, i);
        if (!isfinite(variance))
            continue;
        squares += variance * (m->count - 1), error = fmax(error, sqrt(variance / m->count));
        deviations += m->tails[r] * m->tails[r] / (m->count - 1);
        farthest += m->tails[m->readings + r] * m->tails[m->readings + r];
    }
    return squares > fmax(HEAVY_RATIO * pow(m->count, HEAVY_POWER), CHANCE_RATIO) * deviations &&
           farthest > HEAVY_SHARE * squares &&
           error > NEGLIGIBLE * tolerance * size_of(c, SG_PLAIN_MEAN);
}

static bool ends_undefined(const column *c)
{
    bool is = false;
    for (size_t i = 0; c->runs && i < c->length; i++)
        is |= !isfinite(
            sg_mean_of(c->of, SG_PLAIN_MEAN, reading_of(c, (c->runs - 1) * c->length + i)));
    return is;
}

sg_doubtful_columns sg_find_doubtful_columns(const sg_moments *self, const sg_pde *pde,
                                             const sg_frames *frames, double tolerance)
{
    sg_doubtful_columns found = {0};
    for (int columns = pde->fields + pde->outputs, i = columns + pde->diagnostics; i-- > 0;) {
        column c = column_of(self, pde, frames, i, &(sg_path_survey){0});
        const char *name = i < pde->fields ? pde->names[i]
                           : i < columns   ? pde->output[i - pde->fields].name
                                           : pde->diagnostic[i - columns].name;
        found.heavy_tailed = is_heavy_tailed(&c, tolerance) ? name : found.heavy_tailed;
        found.undefined = ends_undefined(&c) ? name : found.undefined;
    }
    return found;
}
