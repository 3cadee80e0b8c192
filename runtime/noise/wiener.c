/* Walks the tree of increments from left to right. A stack holds the intervals that lie ahead, the
 * nearest on top, so a run of equal steps takes one draw for each. */
#include "noise/wiener.h"

#include "core/sweep.h"
#include "core/vector_math.h"

/* A time is rounded to a whole number of ticks, of which each epoch has 2^DEPTH. */
enum { DEPTH = 32 };
static const uint64_t EPOCH = (uint64_t)1 << DEPTH;

/* The first epoch ends 2^-OCTAVES after the start, so any units will do. */
enum { OCTAVES = 100 };

/* Bridges are kept for so many lengths; or for two, if the processes are more than FEW. */
enum { LENGTHS = 16, FEW = 1 << 16 };

/* Over one length of time, what is left of an earlier increment, and the deviation of a new one.
 * The first half of twice that length has `share` of the whole, and `spread` of its own. */
typedef struct {
    double length;
    double *decay, *deviation, *share, *spread;
} bridge;

struct sg_wiener {
    sg_wiener_request of;
    uint64_t sample, at; /* in ticks: where the interval on top begins */
    uint64_t passed;     /* where the last one to be taken off began; it is still above the top */
    int height;
    uint64_t ticks[DEPTH + 1];
    double *increment[DEPTH + 1], *sum;
    bridge bridge[LENGTHS];
};

static double knot(const sg_timeline *line, size_t epoch)
{
    return line->knot ? line->knot[epoch] - line->start
           : epoch    ? ldexp(1, (int)epoch - 1 - OCTAVES)
                      : 0;
}

SG_INLINE uint64_t tick_of(const sg_wiener *self, double t)
{
    const sg_timeline *line = self->of.timeline;
    size_t epoch = (size_t)(self->at >> DEPTH);
    t -= line->start;
    if (!line->knot)
        epoch = t < ldexp(1, -OCTAVES) ? 0 : (size_t)(ilogb(t) + 1 + OCTAVES);
    else if (epoch >= line->epochs)
        epoch = line->epochs - 1;
    while (line->knot && epoch > 0 && t < knot(line, epoch))
        epoch--;
    while (line->knot && epoch + 1 < line->epochs && t >= knot(line, epoch + 1))
        epoch++;
    double from = knot(line, epoch), share = (t - from) / (knot(line, epoch + 1) - from);
    return epoch * EPOCH + (uint64_t)(sg_min(sg_max(share, 0), 1) * (double)EPOCH + 0.5);
}

static double length_of(const sg_wiener *self, uint64_t ticks)
{
    size_t epoch = (size_t)(self->at >> DEPTH);
    return (knot(self->of.timeline, epoch + 1) - knot(self->of.timeline, epoch)) * (double)ticks /
           (double)EPOCH;
}

SG_VECTOR static void fill_bridge(size_t count, const double *damping, const bridge *b)
{
    for (size_t i = 0; i < count; i++)
        b->share[i] = -sg_max(damping[i] * b->length, 1e-100);
    sg_vector_apply(SG_VECTOR_EXPM1, count, b->share, b->decay);
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double decay = 1 + b->decay[i];
        double variance = b->length * b->decay[i] * (1 + decay) / (2 * b->share[i]);
        b->decay[i] = decay, b->deviation[i] = sqrt(variance);
        b->share[i] = decay / (1 + decay * decay);
        b->spread[i] = sqrt(variance / (1 + decay * decay));
    }
}

static const bridge *bridge_over(sg_wiener *self, double length)
{
    bridge *b = &self->bridge[(unsigned)ilogb(1.3 * length) % (self->of.count > FEW ? 2 : LENGTHS)];
    if (!(fabs(b->length - length) < 1e-9 * length)) {
        b->length = length;
        fill_bridge(self->of.count, self->of.damping, b);
    }
    return b;
}

typedef struct {
    const bridge *bridge; /* or NULL, with no damping */
    double spread;
    double *first, *second; /* a standard increment and the whole; and then the halves */
} halving;

SG_VECTOR static sg_tally share_out(const void *args, size_t from, size_t to)
{
    const halving *job = args;
    const bridge *b = job->bridge;
    double *restrict first = job->first, *restrict second = job->second, spread = job->spread;
    for (size_t i = from; !b && i < to; i++) {
        first[i] = 0.5 * second[i] + spread * first[i];
        second[i] -= first[i];
    }
#pragma omp simd
    for (size_t i = b ? from : to; i < to; i++) {
        first[i] = b->share[i] * second[i] + b->spread[i] * first[i];
        second[i] -= b->decay[i] * first[i];
    }
    return (sg_tally){0};
}

/* A node is known by its middle, which is never the start of an epoch. */
static void halve(sg_wiener *self)
{
    int top = self->height++;
    uint64_t half = self->ticks[top] = self->ticks[top - 1] /= 2;
    double length = length_of(self, half);
    halving job = {self->of.damping ? bridge_over(self, length) : NULL, sqrt(length / 2),
                   self->increment[top], self->increment[top - 1]};
    self->of.draw(self->of.ctx, self->at + half, job.first);
    sg_sweep(self->of.threads, self->of.count, 1, share_out, &job);
}

static void begin_epoch(sg_wiener *self)
{
    double length = length_of(self, EPOCH), *whole = self->increment[0], deviation = sqrt(length);
    const bridge *b = self->of.damping ? bridge_over(self, length) : NULL;
    self->of.draw(self->of.ctx, self->at, whole);
    for (size_t i = 0; i < self->of.count; i++)
        whole[i] *= b ? b->deviation[i] : deviation;
    self->ticks[0] = EPOCH;
    self->height = 1;
}

/* Takes the next interval that ends by `end` off the stack, and gives its place there. */
static int pass_interval(sg_wiener *self, uint64_t end, double *length)
{
    if (self->height == 0)
        begin_epoch(self);
    while (self->at + self->ticks[self->height - 1] > end)
        halve(self);
    *length = length_of(self, self->ticks[--self->height]);
    self->passed = self->at;
    self->at += self->ticks[self->height];
    return self->height;
}

const double *sg_wiener_increment(sg_wiener *self, double t, double h, double gain)
{
    uint64_t from = tick_of(self, t), to = tick_of(self, t + h);
    double length;
    if (from == self->passed && from < self->at) /* a step that is taken again */
        self->at = from, self->height++;
    if (self->sample != self->of.timeline->sample || from < self->at ||
        from >> DEPTH != self->at >> DEPTH) {
        self->sample = self->of.timeline->sample;
        self->at = self->passed = from - from % EPOCH, self->height = 0;
    }
    while (self->at < from)
        pass_interval(self, from, &length);
    if (to <= from)
        sg_fill_points(self->of.count, 1, &(double){0}, self->sum);
    for (bool is_first = true; self->at < to; is_first = false) {
        const double *next = self->increment[pass_interval(self, to, &length)];
        if (is_first && self->at == to && gain == 1)
            return next;
        const double *decay =
            self->of.damping && !is_first ? bridge_over(self, length)->decay : NULL;
        for (size_t i = 0; decay && i < self->of.count; i++)
            self->sum[i] *= decay[i];
        sg_axpby(self->of.threads, self->of.count, gain, next, !is_first, self->sum);
    }
    return self->sum;
}

/* Only the arrays that come to be used take memory. */
sg_wiener *sg_wiener_create(sg_pool *pool, sg_wiener_request request)
{
    size_t count = request.count;
    sg_wiener made = {request, .sum = SG_TAKE(pool, count, double)};
    for (int i = 0; i <= DEPTH; i++)
        made.increment[i] = SG_TAKE(pool, count, double);
    for (int i = 0; request.damping && i < (count > FEW ? 2 : LENGTHS); i++)
        made.bridge[i] = (bridge){0, SG_TAKE(pool, count, double), SG_TAKE(pool, count, double),
                                  SG_TAKE(pool, count, double), SG_TAKE(pool, count, double)};
    return sg_pool_copy(pool, &made, 1, sizeof made);
}
