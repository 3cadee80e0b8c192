/* Checksums, against accident and not against forgery. */
#ifndef SG_SOLVE_HASH_H
#define SG_SOLVE_HASH_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* SplitMix64's finaliser, which is one to one. */
static inline uint64_t sg_mix(uint64_t z)
{
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    return z ^ (z >> 31);
}

/* Of bytes that start at 8-byte word number `word` of a whole. The parts' hashes sum to that of the
 * whole, however it is cut between words. */
static inline uint64_t sg_hash(const void *bytes, size_t count, uint64_t word)
{
    uint64_t sum = 0;
    for (size_t at = 0; at < count; at += 8) {
        uint64_t value = 0;
        memcpy(&value, (const char *)bytes + at, count - at < 8 ? count - at : 8);
        sum += sg_mix(value + sg_mix(++word));
    }
    return sum;
}

#endif
