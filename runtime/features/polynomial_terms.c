/* Recognises the operators of one field that have flows of their own. */
#include "features/polynomial_terms.h"

#include "expr/linear.h"

#include <math.h>

static bool add_flux(sg_forest *f, const sg_addend *a, const sg_expr *u, double *flux)
{
    const sg_expr *c[SG_MAX_DEGREE + 1];
    if (!sg_polynomial_of(f, a->operand, u, SG_MAX_DEGREE, c))
        return false;
    for (int n = 0; n <= SG_MAX_DEGREE; n++) {
        double complex value = -a->coefficient * c[n]->value;
        if (!sg_is_constant(c[n]) || cimag(value) != 0)
            return false;
        flux[n] += n ? creal(value) : 0;
    }
    return true;
}

bool sg_as_advection(sg_forest *f, const sg_pde *pde, const sg_expr *rate, sg_advection *advection)
{
    double flux[SG_MAX_DIMS][SG_MAX_DEGREE + 1] = {{0}};
    sg_linear_form form = sg_linear_form_of(f, sg_conservation_form(f, rate));
    for (const sg_addend *a = form.addend; a && a < form.addend + form.count; a++)
        if (sg_addend_axis(a) < 0 || sg_addend_order(a) != 1 ||
            !add_flux(f, a, sg_pde_field_tree(f, pde, 0), flux[sg_addend_axis(a)]))
            return false;
    int axis = 0, power = 0;
    for (int d = 0; d < SG_MAX_DIMS; d++)
        for (int n = 2; n <= SG_MAX_DEGREE; n++)
            if (flux[d][n] != 0)
                axis = d, power = n;
    *advection = (sg_advection){0};
    for (int d = 0; power && d < SG_MAX_DIMS; d++) {
        advection->direction[d] = flux[d][power] / flux[axis][power];
        for (int n = 1; n <= SG_MAX_DEGREE; n++) {
            advection->flux[n] = flux[axis][n];
            if (fabs(flux[d][n] - advection->direction[d] * flux[axis][n]) >
                4e-16 * fabs(flux[d][n]))
                return false;
        }
    }
    return power > 0;
}

bool sg_as_linear(sg_forest *f, const sg_expr *rate, int field, sg_linear *linear)
{
    *linear = (sg_linear){0};
    sg_linear_form form = sg_linear_form_of(f, rate);
    for (const sg_addend *a = form.addend; a && a < form.addend + form.count; a++) {
        if (sg_addend_axis(a) < 0 || sg_addend_order(a) > SG_MAX_DERIVATIVE ||
            a->operand->kind != SG_EXPR_FIELD || a->operand->index != field)
            return false;
        linear->coefficient[sg_addend_axis(a)][sg_addend_order(a)] =
            (sg_complex){creal(a->coefficient), cimag(a->coefficient)};
    }
    return true;
}
