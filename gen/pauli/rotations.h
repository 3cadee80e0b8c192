/* The flows of a tapered Pauli sum, on the states of one of its blocks. */
#ifndef SG_PAULI_ROTATIONS_H
#define SG_PAULI_ROTATIONS_H

#include "analyse/propagator.h"
#include "pauli/pauli.h"
#include "rank/spread.h"

/* matrix += -i time H, on that block. */
void sg_add_pauli_generator(double complex *matrix, const sg_tapered_sum *sum, size_t terms,
                            unsigned block, double time);

sg_dense_propagator sg_rotations_of(const sg_tapered_sum *sum, unsigned block,
                                    const sg_spread_term *flows, double h);

/* Applies the flows so many times to one state. */
void sg_rotate_state(double complex *state, const sg_tapered_sum *sum, unsigned block,
                     const sg_spread_term *flows, double h, long times);

#endif
