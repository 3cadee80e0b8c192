/* The coefficients of words in a product of exponentials, in multiple precision. */
#ifndef SG_VERIFY_PRODUCT_H
#define SG_VERIFY_PRODUCT_H

#include "scheme/form.h"

typedef struct sg_product sg_product;

/* The sequence must outlive it. It adds its MPFR operations to *work. */
sg_product *sg_product_new(const sg_sequence *sequence, mpfr_prec_t precision, double *work);
void sg_product_free(sg_product *product);

/* Lasts until the next call, and is quickest in dictionary order. `bound` gets the same sum with
 * no cancellation, which scales its rounding error. */
mpc_srcptr sg_product_coefficient(sg_product *product, const sg_word *word, double *bound);

#endif
