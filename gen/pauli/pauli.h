/* A Hamiltonian as a sum of Pauli strings with real coefficients. */
#ifndef SG_PAULI_PAULI_H
#define SG_PAULI_PAULI_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SG_MAX_QUBITS = 4096, SG_MAX_PAULI_TERMS = 100000 };

/* A string is `words` words of X bits, and then as many of Z bits. Both bits make Y. */
typedef struct {
    int qubits, words;
    size_t count;
    uint64_t *strings;
    double *coefficients;
} sg_pauli_sum;

static inline uint64_t *sg_pauli_term(const sg_pauli_sum *sum, size_t index)
{
    return sum->strings + 2 * (size_t)sum->words * index;
}

static inline bool sg_bit(const uint64_t *bits, int index)
{
    return bits[index / 64] >> (index & 63) & 1;
}

static inline void sg_flip(uint64_t *bits, int index)
{
    bits[index / 64] ^= (uint64_t)1 << (index & 63);
}

static inline bool sg_anticommute(int words, const uint64_t *p, const uint64_t *q)
{
    uint64_t odd = 0;
    for (int w = 0; w < words; w++)
        odd ^= (p[w] & q[words + w]) ^ (p[words + w] & q[w]);
    return __builtin_parityll(odd);
}

/* For strings that anticommute, -i p q = sign * product. Gives the sign. `product` may be q. */
int sg_pauli_product(int words, const uint64_t *p, const uint64_t *q, uint64_t *product);

/* From `text`, for which `path` stands in messages; or from that file, if `text` is NULL. Leaves
 * out the terms that are only a phase. Reports a failure. Whatever the result, free the sum. */
bool sg_pauli_read(sg_pauli_sum *sum, const char *path, const char *text);
void sg_pauli_free(sg_pauli_sum *sum);

/* A string in the basis where a sum is block-diagonal: on the qubits of a block, and on those whose
 * values choose the block. */
typedef struct {
    unsigned x, z, block_z;
    double coefficient;
} sg_tapered_term;

typedef struct {
    int qubits, symmetries; /* there are 2^symmetries blocks, each of 2^qubits rows */
    sg_tapered_term
        *terms; /* for the caller to free; NULL if the blocks are too large to multiply */
} sg_tapered_sum;

/* Finds a Clifford basis in which each Pauli symmetry of the sum is one qubit's Z. */
sg_tapered_sum sg_pauli_taper(const sg_pauli_sum *sum);

#endif
