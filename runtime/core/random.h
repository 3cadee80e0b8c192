/* Random numbers that are a function of a counter, so that any process can find any of them. */
#ifndef SG_CORE_RANDOM_H
#define SG_CORE_RANDOM_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#define SG_GOLDEN_STRIDE 0x9E3779B97F4A7C15u

/* The output function of the SplitMix64 generator. */
static inline uint64_t sg_scramble(uint64_t z)
{
    z += SG_GOLDEN_STRIDE;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

/* Standard normal, by Box and Muller's transform. */
static inline double sg_normal(uint64_t stream, uint64_t index)
{
    uint64_t first = sg_scramble(stream ^ sg_scramble(index)), second = sg_scramble(first);
    double radius = ((double)(first >> 11) + 0.5) * 0x1p-53,
           turn = (double)(second >> 11) * 0x1p-53;
    return sqrt(-2 * log(radius)) * cos(2 * M_PI * turn);
}

/* random.c: many at once, of another sequence. These are its numbers from `first` on. */
void sg_normals(uint64_t stream, uint64_t first, size_t count, double *values);

/* Its numbers 2c and 2c + 1, for each of `count` counters c. */
void sg_normal_pairs(uint64_t stream, size_t count, const uint64_t *counter, double *values);

#endif
