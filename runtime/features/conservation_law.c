/* Reads the fluxes from a scalar equation's tree. */
#include "features/conservation_law.h"

#include "equation/boundary.h"
#include "features/linear_part.h"

#include <math.h>

bool sg_as_conservation_law(sg_forest *f, const sg_pde *pde, sg_conservation_law *law)
{
    if (pde->fields > 1 || pde->is_complex || pde->dims == 0 ||
        pde->whole.rate[0]->uses & (SG_USES_INVERSE | SG_USES_MULTIPLIER))
        return false;
    const sg_expr *zero = sg_constant(f, 0);
    *law = (sg_conservation_law){{zero, zero, zero}, zero, false};
    sg_linear_form form = sg_linear_form_of(f, sg_conservation_form(f, pde->whole.rate[0]));
    uint32_t carried = 0;
    for (const sg_addend *a = form.addend; a && a < form.addend + form.count; a++) {
        if (sg_addend_order(a) == 1 && !(a->operand->uses & SG_USES_NONLOCAL)) {
            const sg_expr **flux = &law->flux[a->order[1] + 2 * a->order[2]];
            *flux = sg_add(f, *flux, sg_scale(f, -a->coefficient, a->operand));
            carried |= a->operand->fields;
        } else {
            law->rest = sg_add(f, law->rest, sg_addend_tree(f, a));
        }
    }
    int order = sg_differential_order(law->rest);
    law->viscous = order == 2;
    for (size_t i = 0; i < pde->conditions; i++)
        if (sg_condition_order(&pde->condition[i]) > 1 || sg_is_general(&pde->condition[i]))
            return false;
    return carried && (order <= 0 || law->viscous);
}

static double initial_at(const sg_pde *pde, double *x, int axis, double place)
{
    x[axis] = place;
    return creal(sg_expr_value(pde->field->initial, x, pde->start));
}

/* The steepest of the cells is halved, and a jump is a change that stays. */
static bool jumps_along(const sg_pde *pde, double *x, int axis)
{
    enum { CELLS = 509, HALVINGS = 24 };
    double lower = pde->axis[axis].lower, cell = (pde->axis[axis].upper - lower) / CELLS;
    double before = initial_at(pde, x, axis, lower), size = 0, steepest = 0, left = lower;
    for (int i = 1; i <= CELLS; i++) {
        double value = initial_at(pde, x, axis, lower + i * cell);
        if (fabs(value - before) > steepest)
            steepest = fabs(value - before), left = lower + (i - 1) * cell;
        size = fmax(size, fabs(before = value));
    }
    for (int i = 0; i < HALVINGS; i++) {
        cell /= 2;
        double middle = initial_at(pde, x, axis, left + cell);
        double first = fabs(middle - initial_at(pde, x, axis, left));
        steepest = fmax(first, fabs(initial_at(pde, x, axis, left + 2 * cell) - middle));
        left += steepest == first ? 0 : cell;
    }
    return steepest > 1e-4 * size;
}

bool sg_starts_with_jump(const sg_pde *pde)
{
    const sg_expr *initial = pde->field->initial;
    bool may = sg_is_formula(initial) && initial->uses & (SG_USES_SWITCH | SG_USES_CALL),
         found = false;
    for (int line = 0; may && !found && line < (pde->dims == 1 ? 1 : 8 * pde->dims); line++) {
        double x[SG_MAX_DIMS];
        sg_scattered_point(pde, line, x);
        found = jumps_along(pde, x, line % pde->dims);
    }
    return found;
}
