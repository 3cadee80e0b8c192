/* How a word's coefficient in a product of flows depends on each flow, in double precision. */
#ifndef SG_VERIFY_JACOBIAN_H
#define SG_VERIFY_JACOBIAN_H

#include "scheme/form.h"

#include <complex.h>

/* A flow's step and gradient, or the derivatives with respect to them. */
typedef struct {
    double complex step, gradient;
} sg_flow_values;

typedef struct {
    size_t count;
    const sg_subflow *flows;
    sg_flow_values *value;
    double complex *powers, *starts; /* a row for each flow */
    int width;
} sg_fast_product;

/* The sequence must outlive it. */
sg_fast_product sg_fast_product_new(const sg_sequence *sequence);
void sg_fast_product_free(sg_fast_product *product);

/* Gives the coefficient, and adds `factor` times its derivatives to `by_flow`, one for each flow.
 */
double complex sg_word_jacobian(sg_fast_product *product, const sg_word *word, double factor,
                                sg_flow_values *by_flow);

#endif
