/* The coefficient of some letters in one flow, of any kind. */
#ifndef SG_VERIFY_SHARE_H
#define SG_VERIFY_SHARE_H

#include "scheme/form.h"

/* It is count * step^steps * gradient^gradients / factors!. In a Hessian-free kick, `steps` may be
 * negative. */
typedef struct {
    long count;
    int steps, gradients, factors;
} sg_share;

sg_share sg_share_of(const sg_subflow *flow, const unsigned char *letters, int length);

/* Whether all that it can supply to a word is a run of its operator. `marked` says that the word
 * has terms of some flow's error. */
static inline bool sg_supplies_runs(const sg_subflow *flow, bool marked)
{
    return flow->op != SG_BRACKET && sg_is_zero(flow->gradient.value) &&
           !(marked && flow->solver.order > 0);
}

#endif
