/* Testbeds for y' = (A + B + ...) y. The error is that of the whole propagator, relative and in the
 * spectral norm. */
#ifndef SG_RANK_OWN_MATRICES_H
#define SG_RANK_OWN_MATRICES_H

#include "analyse/propagator.h"
#include "rank/testbed.h"

enum { SG_MAX_MATRIX_SIZE = 1024, SG_MAX_MATRICES = 10000, SG_MAX_MATRIX_ENTRIES = 1 << 26 };

/* Reports a number or a size of matrices that is past the limits. */
bool sg_matrices_fit(size_t count, size_t size);

/* The matrices are by rows, and must outlive it. If every one is real, so is each step: its real
 * part is taken. Reports a failure, and then gives NULL. */
sg_testbed *sg_matrix_testbed(const double complex *matrices, size_t count, size_t size,
                              double time);

/* Warns of an `assume` that such a testbed's matrices do not meet. */
void sg_check_assumptions(const sg_testbed *bed, const sg_checked *scheme);

/* The distance of so many steps from `exact`, where flows(context, ...) gives the propagator of
 * some flows at the step h. */
typedef sg_dense_propagator sg_flows_propagator(void *context, const sg_spread *spread,
                                                const sg_spread_term *flows, double h);
double sg_propagator_error(const sg_spread *spread, sg_flows_propagator *flows, void *context,
                           const sg_dense_propagator *exact, double time, long steps, bool real);

#endif
