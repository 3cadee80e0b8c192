/* Fields that stay 0 once they are 0, so that all their growth is amplification. */
#ifndef SG_FEATURES_SELF_DRIVEN_H
#define SG_FEATURES_SELF_DRIVEN_H

#include "equation/pde.h"

/* The largest such set among these fields, with a bit for each. */
uint32_t sg_self_driven_fields(const sg_pde *pde, uint32_t fields);

#endif
