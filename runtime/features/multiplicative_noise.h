/* What the trees show of the noises that multiply a field. */
#ifndef SG_FEATURES_MULTIPLICATIVE_NOISE_H
#define SG_FEATURES_MULTIPLICATIVE_NOISE_H

#include "features/noisy_split.h"

typedef enum {
    SG_AS_STRATONOVICH, /* an ordinary equation with the noises held, after any conversion */
    SG_BY_MILSTEIN,     /* Ito's, where a root, a switch or a call forbids that conversion */
    SG_BY_EULER         /* Ito's, where its correction is no formula at a point */
} sg_noise_rule;

typedef struct {
    sg_forest *f;
    const sg_pde *pde;
    const double *variance;
    uint32_t noises; /* the multiplicative ones, as bits of a tree's `fields` */
    sg_noise_rule rule;
    bool is_rough;
    bool commute, commute_with_additive;
} sg_multiplicative_noise;

sg_multiplicative_noise sg_find_multiplicative_noise(sg_forest *f, const sg_pde *pde,
                                                     const double *variance);

/* The same operator in the calculus of the rule, with its roots safe where a noise can empty them.
 */
sg_part sg_convert_calculus(const sg_multiplicative_noise *m, const sg_part *part);

/* Fills in `after` and `method`, from `diffusion`. */
void sg_find_noise_flow(const sg_multiplicative_noise *m, sg_noisy_operator *op);

#endif
