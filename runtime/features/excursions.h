/* Whether a sharp term could have risen and fallen again between the two ends of a step. */
#ifndef SG_FEATURES_EXCURSIONS_H
#define SG_FEATURES_EXCURSIONS_H

#include "features/sharp_terms.h"
#include "features/switches.h"

/* The ranges that some points cover in a step, and the most that each field moves at any one. */
typedef struct {
    sg_interval variable[SG_VARIABLES], field[SG_MAX_FIELDS];
    double move[SG_MAX_FIELDS];
} sg_box;

/* The values of a term that are no surprise, beside these two; and how far others exceed them. */
sg_interval sg_expected_of(const sg_sharp_term *t, double a, double b, double factor);
double sg_excess_of(sg_interval found, sg_interval expected);
bool sg_hardly_changes(const sg_sharp_term *t, sg_interval bounds);

/* Whether it is a call whose corners cannot be known. */
static inline bool sg_is_opaque(const sg_expr *e)
{
    return e->kind == SG_EXPR_CALL && (e->arity != 1 || !((const sg_callable *)e->data)->insight);
}

/* The share of the way between two sets of arguments at which a call departs narrowly from its
 * chord, by enough to matter; or 1. */
double sg_find_spike(const sg_sharp_term *t, const double *from, const double *to,
                     double tolerance);

/* Whether no point of the box can have passed a peak, or two fronts. The fields' ranges are cut up
 * to `cuts` times to show it. Opaque calls are left out. */
bool sg_is_uneventful(const sg_sharp_terms *terms, const sg_box *box, long cuts, double tolerance);

#endif
