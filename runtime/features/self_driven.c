/* Drops the fields that a wall or another field drives, until none is left to drop. */
#include "features/self_driven.h"

#include "expr/calculus.h"

static const sg_expr *as_zero(sg_forest *f, const sg_expr *e, const void *ctx)
{
    bool vanishes = e->kind == SG_EXPR_FIELD && *(const uint32_t *)ctx >> e->index & 1;
    return vanishes ? sg_constant(f, 0) : NULL;
}

uint32_t sg_self_driven_fields(const sg_pde *pde, uint32_t fields)
{
    for (size_t i = 0; i < pde->conditions; i++)
        if (!sg_equals(pde->condition[i].data, 0))
            fields &= ~(1U << pde->condition[i].field);
    for (uint32_t before = 0; fields != before;) {
        before = fields;
        for (int f = 0; f < pde->fields; f++)
            if (fields >> f & 1 &&
                !sg_equals(sg_rewrite(pde->forest, pde->whole.rate[f], as_zero, &before), 0))
                fields &= ~(1U << f);
    }
    return fields;
}
