/* Testbeds for exp(-i H T), where H is a Pauli sum, which must outlive them. The error is that of
 * the whole propagator, in the spectral norm. */
#ifndef SG_RANK_PAULI_TESTBED_H
#define SG_RANK_PAULI_TESTBED_H

#include "pauli/pauli.h"
#include "rank/testbed.h"

/* NULL if the sum is on too many qubits for its matrices. */
sg_testbed *sg_pauli_testbed(const sg_pauli_sum *sum, double time);

/* Its errors are the commutator bound. It refuses a scheme that has none. */
sg_testbed *sg_bound_testbed(const sg_pauli_sum *sum, double time);
/* Why it last did so. */
const char *sg_bound_refusal(const sg_testbed *bed);

#endif
