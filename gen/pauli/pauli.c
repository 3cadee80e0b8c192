/* Products of Pauli strings, and the tapering of a sum by symplectic elimination. */
#include "pauli/pauli.h"

#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

/* Logarithms to the base 2: of the multiplications in a product of all the blocks, which is that of
 * 10 qubits with no symmetry; of their entries; and of their number. */
enum { MOST_WORK = 30, MOST_ENTRIES = 22, MOST_SYMMETRIES = 10 };

int sg_pauli_product(int words, const uint64_t *p, const uint64_t *q, uint64_t *product)
{
    /* A string is i^(x.z) X^x Z^z, and each Z that passes an X gives -1. */
    int power_of_i = 3;
    for (int w = 0; w < words; w++) {
        uint64_t x = p[w] ^ q[w], z = p[words + w] ^ q[words + w];
        power_of_i +=
            __builtin_popcountll(p[w] & p[words + w]) + __builtin_popcountll(q[w] & q[words + w]) +
            2 * __builtin_popcountll(p[words + w] & q[w]) + 3 * __builtin_popcountll(x & z);
        product[w] = x;
        product[words + w] = z;
    }
    return power_of_i % 4 == 0 ? 1 : -1;
}

void sg_pauli_free(sg_pauli_sum *sum)
{
    free(sum->strings);
    free(sum->coefficients);
    *sum = (sg_pauli_sum){0};
}

/* Conjugates every term by exp(-i pi/4 axis), which is a Clifford gate, and clears the axis. */
static void turn(sg_pauli_sum *sum, uint64_t *axis)
{
    for (size_t j = 0; j < sum->count; j++) {
        uint64_t *term = sg_pauli_term(sum, j);
        if (sg_anticommute(sum->words, axis, term))
            sum->coefficients[j] *= sg_pauli_product(sum->words, axis, term, term);
    }
    memset(axis, 0, 2 * (size_t)sum->words * sizeof *axis);
}

/* The first qubit from `first` on where the string acts, or -1. */
static int acts_from(const sg_pauli_sum *sum, const uint64_t *string, int first)
{
    for (int w = first / 64; w < sum->words; w++) {
        uint64_t acting = string[w] | string[sum->words + w];
        acting &= w == first / 64 ? ~(uint64_t)0 << first % 64 : ~(uint64_t)0;
        if (acting)
            return 64 * w + __builtin_ctzll(acting);
    }
    return -1;
}

/* Turns the term's part from qubit q on into X or Z on q alone. The two must anticommute. */
static void turn_into(sg_pauli_sum *sum, const uint64_t *term, int q, bool z, uint64_t *axis)
{
    memcpy(axis, term, 2 * (size_t)sum->words * sizeof *axis);
    axis[0] &= ~(uint64_t)0 << q; /* the limits keep q within the first word */
    axis[sum->words] &= ~(uint64_t)0 << q;
    sg_flip(z ? axis + sum->words : axis, q);
    turn(sum, axis);
}

/* Makes this term's part from qubit q on into Z on q. If another term then flips q, its part
 * becomes X on q. Gives whether there was one: if not, that Z is a symmetry. */
static bool eliminate(sg_pauli_sum *sum, const uint64_t *term, int q, uint64_t *axis)
{
    if (!sg_bit(term, q)) {
        int at = acts_from(sum, term, q);
        sg_flip(axis, q);
        if (at != q)
            sg_flip(sg_bit(term, at) ? axis + sum->words : axis, at);
        turn(sum, axis);
    }
    turn_into(sum, term, q, true, axis);
    for (size_t j = 0; j < sum->count; j++) {
        const uint64_t *other = sg_pauli_term(sum, j);
        if (!sg_bit(other, q))
            continue;
        if (!sg_bit(other + sum->words, q)) {
            sg_flip(axis + sum->words, q);
            turn(sum, axis);
        }
        turn_into(sum, other, q, false, axis);
        return true;
    }
    return false;
}

static bool fits(const sg_tapered_sum *t)
{
    return t->symmetries <= MOST_SYMMETRIES && t->symmetries + 3 * t->qubits <= MOST_WORK &&
           t->symmetries + 2 * t->qubits <= MOST_ENTRIES;
}

static sg_tapered_term pack(const sg_pauli_sum *sum, size_t index, uint64_t flipped, int used)
{
    const uint64_t *string = sg_pauli_term(sum, index);
    sg_tapered_term term = {.coefficient = sum->coefficients[index]};
    for (int q = 0; q < used; q++)
        if (flipped >> q & 1) {
            term.x = term.x << 1 | sg_bit(string, q);
            term.z = term.z << 1 | sg_bit(string + sum->words, q);
        } else {
            term.block_z = term.block_z << 1 | sg_bit(string + sum->words, q);
        }
    return term;
}

sg_tapered_sum sg_pauli_taper(const sg_pauli_sum *sum)
{
    size_t length = 2 * (size_t)sum->words;
    sg_pauli_sum own = *sum;
    own.strings = memcpy(sg_alloc(sum->count * length, sizeof *own.strings), sum->strings,
                         sum->count * length * sizeof *own.strings);
    own.coefficients = memcpy(sg_alloc(sum->count, sizeof(double)), sum->coefficients,
                              sum->count * sizeof(double));
    uint64_t *axis = sg_alloc(length, sizeof *axis), flipped = 0;
    sg_tapered_sum tapered = {0};
    int used = 0;
    for (size_t j = 0; j < own.count && fits(&tapered); j++) {
        if (acts_from(&own, sg_pauli_term(&own, j), used) < 0)
            continue;
        bool flips = eliminate(&own, sg_pauli_term(&own, j), used, axis);
        flipped |= (uint64_t)flips << used++;
        ++*(flips ? &tapered.qubits : &tapered.symmetries);
    }
    if (fits(&tapered)) {
        tapered.terms = sg_alloc(own.count, sizeof *tapered.terms);
        for (size_t j = 0; j < own.count; j++)
            tapered.terms[j] = pack(&own, j, flipped, used);
    }
    free(axis);
    sg_pauli_free(&own);
    return tapered;
}
