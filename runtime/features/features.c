/* Takes an equation from its statements to all that a plan needs to know of it. */
#include "features/features.h"

#include "equation/boundary.h"
#include "features/conservation_law.h"
#include "features/linear_part.h"
#include "features/narrow_features.h"
#include "features/noisy_roots.h"
#include "features/nonnegative.h"
#include "features/switches.h"

static void truncate_readings(sg_forest *f, sg_pde *pde)
{
    for (int i = 0; i < pde->diagnostics; i++)
        pde->diagnostic[i].tree = sg_truncate_roots(f, pde, pde->diagnostic[i].tree);
    for (int i = 0; i < pde->outputs; i++)
        pde->output[i].tree = sg_truncate_roots(f, pde, pde->output[i].tree);
}

sg_status sg_pde_read(const sg_equation *equation, sg_forest *forest, sg_pde *pde,
                      sg_failure *error)
{
    sg_status status = sg_read_statements(equation, forest, pde, error);
    sg_conservation_law law = {0};
    if (!status && pde->fields > 1 && !pde->noises && sg_as_conservation_law(forest, pde, &law)) {
        pde->is_system_of_laws = true;
        status = sg_check_hyperbolic(pde, &law, error);
    }
    /* The linear terms of a nonlinear system, such as gravity, say nothing of its short waves. */
    if (!status && !(pde->is_system_of_laws && !law.is_linear && !law.viscous))
        status = sg_check_well_posed(pde, &pde->whole, error);
    if (!status)
        status = sg_check_conditions(pde, error);
    const sg_part drift = pde->whole;
    if (!status && pde->noises)
        *pde = sg_with_steady_noises(pde);
    if (!status && !forest->pool->failed)
        sg_find_switches(pde);
    if (!status && pde->dims > 0 && !pde->discrete && !forest->pool->failed)
        sg_find_narrow_features(pde);
    if (pde->noises)
        pde->whole = drift;
    /* Last, since these guards' kinks are no events to watch for. */
    if (!status && !forest->pool->failed && pde->noises) {
        truncate_readings(forest, pde);
        sg_guard_noisy_drift(pde);
    } else if (!status && !forest->pool->failed) {
        sg_guard_nonnegative(pde);
        sg_guard_emptied(pde);
    }
    if (status == SG_NO_MEMORY || forest->pool->failed)
        return SG_FAIL(error, SG_NO_MEMORY, "there is not enough memory to read the equation");
    return status;
}
