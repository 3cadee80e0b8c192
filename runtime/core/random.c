/* Box and Muller's transform, on vectors. */
#include "core/random.h"

#include "core/sweep.h"
#include "core/vector_math.h"

#include <stdbool.h>
#include <string.h>

enum { BLOCK = 128 };

/* A radius of 36 bits reaches 7 standard deviations, and leaves 28 for the angle. */
enum { ANGLE_BITS = 28, MANTISSA_BITS = 52 };

/* From 0 to 1, without a conversion from 64 bits, which AVX2 lacks. */
SG_INLINE double fraction(uint64_t mantissa)
{
    union {
        uint64_t bits;
        double value;
    } number = {0x3FF0000000000000u | mantissa};
    return number.value - 1;
}

SG_VECTOR static void fill_pairs(uint64_t stream, size_t count, uint64_t first,
                                 const uint64_t *counter, double *values)
{
    double radius[BLOCK], angle[BLOCK], sine[BLOCK];
    if (count == 0)
        return;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        uint64_t z = sg_scramble(stream + (counter ? counter[i] : first + i) * SG_GOLDEN_STRIDE);
        radius[i] = fraction(z >> ANGLE_BITS << (MANTISSA_BITS + ANGLE_BITS - 64)) + 0x1p-37;
        angle[i] = 2 * M_PI * (fraction(z << (64 - ANGLE_BITS) >> (64 - MANTISSA_BITS)) - 0.5);
    }
    sg_vector_apply(SG_VECTOR_LOG, count, radius, radius);
    sg_vector_sincos(count, angle, sine, angle);
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double r = sqrt(-2 * radius[i]);
        values[2 * i] = r * angle[i];
        values[2 * i + 1] = r * sine[i];
    }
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
