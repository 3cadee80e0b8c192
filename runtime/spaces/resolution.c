/* Chops a spectrum, in three steps: sum its tail, find where each smaller tail would start, and
 * carry its decay on past the last mode. */
#include "spaces/resolution.h"

#include "core/sweep.h"

/* A spectrum that falls by less than this over its upper half is flat, and predicts nothing. */
static const double LEAST_DECAY = 2;

/* A mode between two harmonics has less than this share of them. */
static const double EMPTY = 1e-6;

static double largest_of(const double *amplitude, size_t from, size_t used)
{
    double largest = 0;
    for (size_t k = from; k <= used; k++)
        largest = sg_max(largest, amplitude[k]);
    return largest;
}

/* Data of a short period fill only every few modes, so the tail must span one such gap. Gives the
 * last filled mode if the next would lie at `top`, where it has no slope, or past it; or else
 * `first`. */
static size_t last_harmonic(const double *amplitude, size_t used, size_t top, size_t first)
{
    size_t last = used;
    while (last > 0 && amplitude[last] <= SG_LEAST_TAIL)
        last--;
    size_t before = last > 0 ? last - 1 : 0;
    while (before > 0 && amplitude[before] < EMPTY * amplitude[last])
        before--;
    return last < first && 2 * last - before >= top ? last : first;
}

void sg_chop(const double *amplitude, size_t used, size_t top, double share, int axis,
             sg_resolution *found)
{
    if (top == 0)
        return;
    size_t band = top < 2 ? top : 2 + (size_t)(share * (double)top);
    size_t first = last_harmonic(amplitude, used, top, top + 1 - band), kept = used;
    size_t middle = top / 2 + 1 > top + 1 - first ? top / 2 + first - top : 0;
    double dropped = 0;
    for (; kept >= first; kept--)
        dropped += amplitude[kept];
    const double tail = dropped;
    found->tail = sg_max(found->tail, tail);

    double decay = tail > SG_LEAST_TAIL && top > 2 * band
                       ? largest_of(amplitude, middle, used) / largest_of(amplitude, first, used)
                       : 1;
    double threshold = SG_LEAST_TAIL;
    for (int k = SG_TAIL_DIGITS - 1; k >= 0; k--, threshold *= 10) {
        while (kept > 0 && dropped + amplitude[kept] <= threshold)
            dropped += amplitude[kept--];
        double needed = tail <= threshold ? fmin(((double)kept + 2) / (1 - share) / (double)top, 1)
                        : decay > LEAST_DECAY ? 1 + log(tail / threshold) / log(decay) / 2
                                              : INFINITY;
        found->needed[axis][k] = fmax(found->needed[axis][k], needed);
    }
}

void sg_resolution_raise(sg_resolution *worst, const sg_resolution *found, const double *ratio)
{
    worst->tail = fmax(worst->tail, found->tail);
    for (int d = 0; d < SG_MAX_DIMS; d++)
        for (int k = 0; k < SG_TAIL_DIGITS; k++)
            worst->needed[d][k] = fmax(worst->needed[d][k], ratio[d] * found->needed[d][k]);
}

double sg_needed_for(const double needed[SG_TAIL_DIGITS], double tail)
{
    double digits = fmin(fmax(-log10(tail), 0), SG_TAIL_DIGITS - 1);
    int below = (int)fmin(digits, SG_TAIL_DIGITS - 2);
    return isinf(needed[below + 1])
               ? INFINITY
               : needed[below] + (digits - below) * (needed[below + 1] - needed[below]);
}

/* One more digit then takes many more modes, where the last and the next take hardly any. A
 * spectrum that goes on past them is that of a faint corner instead. */
double sg_needed_for_seeds(const double needed[SG_TAIL_DIGITS])
{
    const double MANY = 2, HARDLY_ANY = 1.3, NONE = 1.02;
    for (int k = SG_TAIL_DIGITS - 2; k > 2; k--)
        if (needed[k] > MANY * needed[k - 1] && needed[k - 1] < HARDLY_ANY * needed[k - 2] &&
            needed[k + 1] < fmin(NONE * needed[k], 1))
            return needed[k];
    return 0;
}
