/* The terms of an equation that can act in only a narrow range of the fields. */
#ifndef SG_FEATURES_SHARP_TERMS_H
#define SG_FEATURES_SHARP_TERMS_H

#include "features/switches.h"

enum { SG_MAX_SHARP_TERMS = 512, SG_MAX_SLOPES = 4 };

/* Its trees are real and pointwise, and only `tree` itself may be a call. */
typedef struct {
    const sg_expr *tree;
    const sg_expr *front; /* the tree turns where this crosses a level; or NULL */
    bool saturates;       /* it goes from one level to another, and does not only peak */
    bool is_kink;
    bool is_compared; /* it is a call inside another term, which any crest may set off */
    sg_levels levels; /* of the front */
    /* The derivatives of its front, or else of its logarithm, along these fields or the time, which
     * is -1. There are none if it has a jump inside, or too many variables. */
    const sg_expr *slope[SG_MAX_SLOPES];
    int along[SG_MAX_SLOPES], slopes;
} sg_sharp_term;

typedef struct {
    sg_sharp_term term[SG_MAX_SHARP_TERMS];
    size_t count;
    /* What is not pointwise or not real, as in integral(u), abs(u) or a call, stands in the trees
     * as a further field, after the equation's own. */
    const sg_expr *derived[SG_MAX_FIELDS];
    int fields;    /* of both kinds */
    uint32_t read; /* a bit for each that a term reads */
} sg_sharp_terms;

/* Terms with a derivative inside are left out unless `with_derivatives`. */
void sg_find_sharp_terms(sg_forest *f, const sg_pde *pde, bool with_derivatives,
                         sg_sharp_terms *terms);

/* Whether they can make a peak while every field moves one way. exp(T) alone cannot. */
bool sg_sharp_terms_can_peak(const sg_sharp_terms *terms);

#endif
