/* An equation, with what its trees show. */
#ifndef SG_FEATURES_FEATURES_H
#define SG_FEATURES_FEATURES_H

#include "equation/pde.h"

/* Reads the statements, refuses a problem that is ill-posed, and finds its features. The result
 * lives in the forest's pool, and points into the equation. */
sg_status sg_pde_read(const sg_equation *equation, sg_forest *forest, sg_pde *pde,
                      sg_failure *error);

#endif
