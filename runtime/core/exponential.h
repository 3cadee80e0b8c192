/* The exponential of a diagonal operator. */
#ifndef SG_CORE_EXPONENTIAL_H
#define SG_CORE_EXPONENTIAL_H

#include <complex.h>
#include <stddef.h>

/* factor[i] = exp(dt rate[i]). Factors below 1e-150 become 0, since subnormals stall the
 * multiplier. */
void sg_exponentials(size_t count, const double complex *rate, double complex dt,
                     double complex *factor);

/* z[i] *= scale factor[i], with results that are all but subnormal set to 0. */
void sg_multiply(size_t count, double complex scale, const double complex *factor,
                 double complex *z);

#endif
