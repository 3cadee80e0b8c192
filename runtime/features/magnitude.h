/* How large the terms of a formula are. Its error is measured against that, so that a sum that
 * should be 0 causes no alarm. */
#ifndef SG_FEATURES_MAGNITUDE_H
#define SG_FEATURES_MAGNITUDE_H

#include "equation/pde.h"

typedef struct {
    double peak[SG_MAX_FIELDS]; /* each field's largest modulus; or NaN for that at the time */
    double offset; /* the share of those that is only a level, as 273 kelvin are, with no slope */
} sg_extents;

/* The formula with no term cancelling another. With `extents`, the fields are as large as that
 * everywhere. */
const sg_expr *sg_size_of_terms(sg_forest *f, const sg_pde *pde, const sg_expr *e,
                                const sg_extents *extents);

#endif
