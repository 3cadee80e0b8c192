/* Takes an equation from its statements to all that a plan needs to know of it. */
#include "features/features.h"

#include "equation/boundary.h"
#include "features/linear_part.h"
#include "features/narrow_features.h"
#include "features/switches.h"

sg_status sg_pde_read(const sg_equation *equation, sg_forest *forest, sg_pde *pde,
                      sg_failure *error)
{
    sg_status status = sg_read_statements(equation, forest, pde, error);
    if (!status)
        status = sg_check_well_posed(pde, &pde->whole, error);
    if (!status)
        status = sg_check_conditions(pde, error);
    if (!status && !forest->pool->failed)
        sg_find_switches(pde);
    if (!status && pde->dims > 0 && !pde->discrete && !forest->pool->failed)
        sg_find_narrow_features(pde);
    if (status == SG_NO_MEMORY || forest->pool->failed)
        return SG_FAIL(error, SG_NO_MEMORY, "there is not enough memory to read the equation");
    return status;
}
