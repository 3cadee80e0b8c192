/* Operators whose flows have a closed form, found from their trees. */
#ifndef SG_FEATURES_EXACT_FLOW_H
#define SG_FEATURES_EXACT_FLOW_H

#include "equation/pde.h"

/* The fields after a flow, as trees in the scalars SG_STEP and SG_GRADIENT. An operator that
 * depends on time is held at the time SG_TIME. */
typedef struct {
    const sg_expr *after[SG_MAX_FIELDS];
    /* The same with the force gradient [this,[drift,this]]; all NULL unless the operator is a kick,
     * for which [this,[this,[this,drift]]] vanishes. */
    const sg_expr *after_gradient[SG_MAX_FIELDS];
} sg_exact_flow;

/* `drift` may be NULL. With `complex_steps`, the trees use the scalars' imaginary parts too. */
bool sg_find_exact_flow(sg_forest *f, const sg_pde *pde, const sg_part *part, const sg_part *drift,
                        bool complex_steps, sg_exact_flow *found);

#endif
