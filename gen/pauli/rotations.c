/* A Pauli string takes the basis state b to b ^ x, so its flow mixes pairs of rows. */
#include "pauli/rotations.h"

#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

/* So many columns go through all the flows together, and stay in the cache. */
enum { COLUMNS = 8 };

/* The flow less the identity: row b gains `diagonal` times itself, and row b ^ x gains `across`
 * times row b, negated if b has an odd number of the bits z. */
typedef struct {
    unsigned x, z;
    double complex diagonal, across;
} rotation;

static double complex phase_of(const sg_tapered_term *term, unsigned block)
{
    static const double complex powers[] = {1, I, -1, -I};
    return powers[(__builtin_popcount(term->x & term->z) +
                   2 * __builtin_parity(term->block_z & block)) %
                  4];
}

void sg_add_pauli_generator(double complex *matrix, const sg_tapered_sum *sum, size_t terms,
                            unsigned block, double time)
{
    for (const sg_tapered_term *t = sum->terms; t < sum->terms + terms; t++)
        for (unsigned b = 0; b < 1U << sum->qubits; b++)
            matrix[((b ^ t->x) << sum->qubits) + b] +=
                (__builtin_parity(b & t->z) ? I : -I) * time * t->coefficient * phase_of(t, block);
}

static rotation *rotations_of(const sg_tapered_sum *sum, unsigned block,
                              const sg_spread_term *flows, double h)
{
    rotation *all = sg_alloc(flows->count, sizeof *all);
    for (size_t j = 0; j < flows->count; j++) {
        const sg_tapered_term *t = &sum->terms[flows->flows[j].op];
        double complex angle = flows->flows[j].flow->step * h * t->coefficient;
        double complex half = csin(angle / 2);
        all[j] = (rotation){t->x, t->z, -2 * half * half, -I * csin(angle) * phase_of(t, block)};
    }
    return all;
}

/* Rows of `width` real parts and then `width` imaginary parts, which vectorises. */
static inline void rotate(double *rows, unsigned count, unsigned width, const rotation *r)
{
    const double dr = creal(r->diagonal), di = cimag(r->diagonal);
    const double back = __builtin_parity(r->x & r->z) ? -1 : 1;
    const unsigned below = r->x ? (r->x & -r->x) - 1 : ~0U;
    for (unsigned i = 0; i < (r->x ? count / 2 : count); i++) {
        const unsigned b = (i & below) | (i & ~below) << 1;
        const double sign = 1 - 2 * __builtin_parity(b & r->z);
        const double ar = sign * creal(r->across), ai = sign * cimag(r->across);
        double *p = rows + 2 * (size_t)width * b, *q = rows + 2 * (size_t)width * (b ^ r->x);
        /* If x is 0 the two rows are one, and both get the same. */
#pragma omp simd
        for (unsigned k = 0; k < width; k++) {
            const double pr = p[k], pi = p[width + k], qr = q[k], qi = q[width + k];
            p[k] = pr + (dr * pr - di * pi + back * (ar * qr - ai * qi));
            p[width + k] = pi + (dr * pi + di * pr + back * (ar * qi + ai * qr));
            q[k] = qr + (dr * qr - di * qi + (ar * pr - ai * pi));
            q[width + k] = qi + (dr * qi + di * qr + (ar * pi + ai * pr));
        }
    }
}

static void add_entry(double *rows, unsigned row, unsigned k, double complex value)
{
    rows[2 * (size_t)COLUMNS * row + k] += creal(value);
    rows[2 * (size_t)COLUMNS * row + COLUMNS + k] += cimag(value);
}

sg_dense_propagator sg_rotations_of(const sg_tapered_sum *sum, unsigned block,
                                    const sg_spread_term *flows, double h)
{
    unsigned size = 1U << sum->qubits, width = size < COLUMNS ? size : COLUMNS;
    sg_dense_propagator p = sg_identity_propagator(size);
    rotation *all = rotations_of(sum, block, flows, h);
    double(*rows)[2][COLUMNS] = sg_alloc(size, sizeof *rows);
    for (unsigned first = 0; flows->count > 0 && first < size; first += width) {
        memset(rows, 0, size * sizeof *rows);
        for (const rotation *r = all; r < all + flows->count; r++) {
            /* R (1 + E) - 1 = R E + (R - 1) */
            rotate((double *)rows, size, COLUMNS, r);
            for (unsigned k = 0, b = first; k < width; k++, b++) {
                add_entry((double *)rows, b, k, r->diagonal);
                add_entry((double *)rows, b ^ r->x, k,
                          __builtin_parity(b & r->z) ? -r->across : r->across);
            }
        }
        for (size_t b = 0; b < size; b++)
            for (unsigned k = 0; k < width; k++)
                p.entries[b * size + first + k] = rows[b][0][k] + I * rows[b][1][k];
    }
    free(rows);
    free(all);
    return p;
}

void sg_rotate_state(double complex *state, const sg_tapered_sum *sum, unsigned block,
                     const sg_spread_term *flows, double h, long times)
{
    rotation *all = rotations_of(sum, block, flows, h);
    for (long turn = 0; turn < times; turn++)
        for (const rotation *r = all; r < all + flows->count; r++)
            rotate((double *)state, 1U << sum->qubits, 1, r);
    free(all);
}
