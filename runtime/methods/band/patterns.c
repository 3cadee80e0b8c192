/* Recognises the operators that the band space has its own flows for. */
#include "methods/band/patterns.h"

/* The one axis along which an addend differentiates, which is 0 if there is none; or -1. */
static int axis_of(const sg_addend *a)
{
    int axis = a->order[1] ? 1 : a->order[2] ? 2 : 0;
    return a->symbol || a->inverses || a->order[axis] != sg_addend_order(a) ? -1 : axis;
}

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

bool sg_as_advection(sg_forest *f, const sg_task *task, sg_advection *advection)
{
    if (task->term) {
        *advection = task->term->advection;
        return task->term->kind == SG_ADVECTION;
    }
    double flux[SG_MAX_DIMS][SG_MAX_DEGREE + 1] = {{0}};
    sg_linear_form form = sg_linear_form_of(f, sg_conservation_form(f, task->part->rate[0]));
    for (const sg_addend *a = form.addend; a && a < form.addend + form.count; a++)
        if (axis_of(a) < 0 || sg_addend_order(a) != 1 ||
            !add_flux(f, a, sg_pde_field_tree(f, task->pde, 0), flux[axis_of(a)]))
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

bool sg_as_linear(sg_forest *f, const sg_task *task, sg_linear *linear)
{
    *linear = (sg_linear){0};
    sg_linear_form form = sg_linear_form_of(f, task->part->rate[0]);
    for (const sg_addend *a = form.addend; a && a < form.addend + form.count; a++) {
        if (axis_of(a) < 0 || sg_addend_order(a) > SG_MAX_DERIVATIVE ||
            a->operand->kind != SG_EXPR_FIELD)
            return false;
        linear->coefficient[axis_of(a)][sg_addend_order(a)] =
            (sg_complex){creal(a->coefficient), cimag(a->coefficient)};
    }
    return true;
}
