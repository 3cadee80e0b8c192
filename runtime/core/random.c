/* Box and Muller's transform, on vectors. Its logarithm and sines are short series, good to 1e-12:
 * their arguments need no reduction, so a library's take longer. */
#include "core/random.h"

#include "core/sweep.h"

#include <stdbool.h>
#include <string.h>

enum { BLOCK = 128 };

/* A radius of 36 bits reaches 7 standard deviations, and leaves 28 for the angle. */
enum { ANGLE_BITS = 28, MANTISSA_BITS = 52 };

typedef union {
    uint64_t bits;
    double value;
} number;

static const uint64_t ONE = 0x3FF0000000000000u, ROOT_OF_HALF = 0x3FE6A09E667F3BCDu;

/* From 0 to 1, without a conversion from 64 bits, which AVX2 lacks. */
SG_INLINE double fraction(uint64_t mantissa)
{
    return (number){ONE | mantissa}.value - 1;
}

/* With x = 2^k m, and m near 1, log m = 2 atanh((m - 1)/(m + 1)). */
SG_INLINE double minus_twice_log(double x)
{
    uint64_t bits = (number){.value = x}.bits,
             biased = (bits + ONE - ROOT_OF_HALF) >> MANTISSA_BITS;
    double m = (number){bits + ONE - (biased << MANTISSA_BITS)}.value;
    double k = 0x1p52 * fraction(biased) - 1023, s = (m - 1) / (m + 1), sum = -4.0 / 15;
#pragma GCC unroll 7
    for (int n = 13; n > 0; n -= 2)
        sum = sum * (s * s) - 4.0 / n;
    return sum * s - 2 * M_LN2 * k;
}

/* The point at the angle 4 x, for x up to pi/4 in size. */
SG_INLINE void place_point(double radius, double x, double *point)
{
    double c = 1, s = 1;
#pragma GCC unroll 6
    for (int n = 12; n > 0; n -= 2)
        c = 1 - x * x * (1.0 / (n * (n - 1))) * c, s = 1 - x * x * (1.0 / (n * (n + 1))) * s;
    s *= x;
    double half_sine = 2 * s * c, half_cosine = 1 - 2 * s * s;
    point[0] = radius * (1 - 2 * half_sine * half_sine);
    point[1] = radius * 2 * half_sine * half_cosine;
}

/* In short loops, since the processor overlaps too few turns of a long one. */
SG_VECTOR static void fill_pairs(uint64_t stream, size_t count, uint64_t first,
                                 const uint64_t *counter, double *values)
{
    double radius[BLOCK], angle[BLOCK];
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        uint64_t z = sg_scramble(stream + (counter ? counter[i] : first + i) * SG_GOLDEN_STRIDE);
        radius[i] = fraction(z >> ANGLE_BITS << (MANTISSA_BITS + ANGLE_BITS - 64)) + 0x1p-37;
        angle[i] = M_PI_2 * (fraction(z << (64 - ANGLE_BITS) >> (64 - MANTISSA_BITS)) - 0.5);
    }
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        radius[i] = minus_twice_log(radius[i]);
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        place_point(sqrt(radius[i]), angle[i], values + 2 * i);
}

void sg_normal_pairs(uint64_t stream, size_t count, const uint64_t *counter, double *values)
{
    for (size_t i = 0; i < count; i += BLOCK)
        fill_pairs(stream, count - i < BLOCK ? count - i : BLOCK, 0, counter + i, values + 2 * i);
}

void sg_normals(uint64_t stream, uint64_t first, size_t count, double *values)
{
    while (count > 0) {
        size_t skipped = first % 2, n = count < 2 * BLOCK - skipped ? count : 2 * BLOCK - skipped;
        double block[2 * BLOCK];
        bool is_whole = skipped == 0 && n % 2 == 0;
        fill_pairs(stream, (skipped + n + 1) / 2, first / 2, NULL, is_whole ? values : block);
        if (!is_whole)
            memcpy(values, block + skipped, n * sizeof *values);
        first += n, count -= n, values += n;
    }
}
