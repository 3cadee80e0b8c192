/* The passes over memory that make up a step of an exponential Adams method. */
#ifndef SG_INTEGRATORS_ADAMS_PASSES_H
#define SG_INTEGRATORS_ADAMS_PASSES_H

#include "integrators/adams_weights.h"

/* P_i and C are the rows of the weights. */
typedef struct {
    sg_adams_weights weights;
    size_t apart, doubles; /* from a real part to its imaginary one, or 0; and in a vector */
    double *past[SG_ADAMS_MOST_POINTS]; /* N at the last steps, newest first */
    double *v, *w, *n, *c;
    double unit[SG_MAX_FIELDS]; /* multiplies each field before it is squared */
} sg_adams_work;

/* The sums of squares that the passes leave in each segment. */
enum { SG_CHANGE, SG_STATE, SG_MOTION };

/* w = exp(hL) v + the sum of P_i past_i, and c is the extrapolation of N. */
void sg_adams_predict(sg_adams_work *work);

/* w += C (n - c). The sums are of that change, of w, and of w - v. */
void sg_adams_correct(sg_adams_work *work);

/* c becomes that change. */
void sg_adams_correction(sg_adams_work *work);

/* The sums become those of the changes at the orders q - 1, q and `highest`, which is q or q + 1.
 */
void sg_adams_compare_orders(sg_adams_work *work, int highest);

#endif
