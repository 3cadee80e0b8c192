/* Reads the fluxes from an equation's trees. */
#include "features/conservation_law.h"

#include "core/lapack.h"
#include "equation/boundary.h"
#include "expr/calculus.h"
#include "features/linear_part.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The fields that a tree vanishes with, as far as its form shows. */
static uint32_t factors_of(const sg_expr *e)
{
    if (!e->fields || e->kind == SG_EXPR_FIELD)
        return sg_equals(e, 0) ? UINT32_MAX : e->fields;
    if (e->kind == SG_EXPR_ADD)
        return factors_of(e->arg[0]) & factors_of(e->arg[1]);
    if (e->kind == SG_EXPR_MULTIPLY)
        return factors_of(e->arg[0]) | factors_of(e->arg[1]);
    if (e->kind == SG_EXPR_DIVIDE)
        return factors_of(e->arg[0]) & ~factors_of(e->arg[1]);
    bool keeps_zero =
        sg_is_function(e, SG_SQRT) || (e->kind == SG_EXPR_POWER && creal(e->arg[1]->value) > 0);
    return keeps_zero ? factors_of(e->arg[0]) : 0;
}

static const sg_expr *note_divisors(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)f;
    uint32_t *found = *(uint32_t *const *)ctx;
    if (e->kind == SG_EXPR_DIVIDE && e->arg[1]->fields)
        *found |= factors_of(e->arg[1]);
    else if (e->arity && e->arg[0]->fields &&
             (sg_is_root(e) || sg_is_function(e, SG_LOG) || sg_is_negative_power(e)))
        *found |= factors_of(e->arg[0]);
    return NULL;
}

static void find_traits(sg_forest *f, const sg_pde *pde, sg_conservation_law *law)
{
    uint32_t *divisors = &law->divisors;
    for (int i = 0; i < pde->fields; i++) {
        uint32_t factors = factors_of(law->source[i]) & factors_of(law->diffusion[i]);
        for (int d = 0; d < pde->dims; d++) {
            const sg_expr *flux = law->flux[d][i];
            law->has_flux |= flux->fields != 0;
            factors &= factors_of(flux);
            sg_rewrite(f, flux, note_divisors, &divisors);
            for (int j = 0; law->is_linear && j < pde->fields; j++)
                law->is_linear = !sg_partial(f, flux, sg_pde_field_tree(f, pde, j))->fields &&
                                 !(flux->uses & SG_USES_NONANALYTIC);
        }
        law->densities |= factors & 1U << i;
        law->viscous |= (uint32_t)(sg_differential_order(law->diffusion[i]) == 2) << i;
    }
}

sg_conservation_law sg_law_of(sg_forest *f, const sg_pde *pde, const sg_expr *const *rate)
{
    sg_conservation_law law = {.is_linear = true};
    for (int i = 0; i < pde->fields; i++) {
        law.diffusion[i] = law.source[i] = sg_constant(f, 0);
        for (int d = 0; d < SG_MAX_DIMS; d++)
            law.flux[d][i] = sg_constant(f, 0);
        sg_linear_form form = sg_linear_form_of(f, sg_conservation_form(f, rate[i]));
        for (const sg_addend *a = form.addend; a && a < form.addend + form.count; a++) {
            const sg_expr *term = sg_addend_tree(f, a);
            const sg_expr **sum = sg_is_pointwise(term) ? &law.source[i] : &law.diffusion[i];
            if (sg_addend_order(a) == 1 && sg_addend_axis(a) >= 0 &&
                !(a->operand->uses & SG_USES_NONLOCAL)) {
                sum = &law.flux[sg_addend_axis(a)][i];
                term = sg_scale(f, -a->coefficient, a->operand);
            }
            *sum = sg_add(f, *sum, term);
        }
    }
    find_traits(f, pde, &law);
    return law;
}

bool sg_as_conservation_law(sg_forest *f, const sg_pde *pde, sg_conservation_law *law)
{
    unsigned uses = sg_uses_of(pde, pde->whole.rate) | sg_uses_outside_rates(pde);
    if (pde->is_complex || pde->dims == 0 || pde->velocities ||
        uses & (SG_USES_INVERSE | SG_USES_MULTIPLIER | SG_USES_UNKNOWN))
        return false;
    for (const sg_condition *c = pde->condition; c && c < pde->condition + pde->conditions; c++)
        if (sg_is_general(c)
                ? !c->residual || c->residual->uses & (SG_USES_NONLOCAL | SG_USES_ARRAY)
                : sg_condition_order(c) > 1)
            return false;
    *law = sg_law_of(f, pde, pde->whole.rate);
    for (int i = 0; i < pde->fields; i++)
        if (sg_differential_order(law->diffusion[i]) > 0 && !(law->viscous >> i & 1))
            return false;
    return law->has_flux;
}

void sg_print_place(const sg_pde *pde, const double *x, char *text, size_t size)
{
    *text = 0;
    for (int d = 0; d < pde->dims; d++)
        snprintf(text + strlen(text), size - strlen(text), "%s%c = %.4g", d ? ", " : "", "xyz"[d],
                 x[d]);
}

/* A speed of this Jacobian that is not real; or 0. Rounding alone splits a triple one by 1e-5 of
 * `top`, the largest so far, beside which the axes' parts may cancel. */
static double complex complex_speed(size_t n, double *a, double *top)
{
    const double REAL = 1e-3;
    double re[SG_MAX_FIELDS], im[SG_MAX_FIELDS], sum = 0;
    for (size_t i = 0; i < n * n; i++)
        sum += a[i];
    if (!isfinite(sum) || sg_dgeev(n, a, re, im, NULL, NULL))
        return 0;
    for (size_t i = 0; i < n; i++)
        *top = fmax(*top, hypot(re[i], im[i]));
    for (size_t i = 0; i < n; i++)
        if (im[i] > REAL * *top)
            return sg_cartesian(re[i], im[i]);
    return 0;
}

typedef const sg_expr *jacobian[SG_MAX_FIELDS * SG_MAX_FIELDS];

/* The speeds can be real along each axis and not between them, so `slant` is tried too. */
static sg_status check_place(const sg_pde *pde, jacobian *entry, const double *x,
                             const double *slant, sg_failure *error)
{
    size_t n = (size_t)pde->fields;
    double top = 0, a[SG_MAX_FIELDS * SG_MAX_FIELDS], mixed[SG_MAX_FIELDS * SG_MAX_FIELDS] = {0};
    for (int d = 0; d < pde->dims + (pde->dims > 1); d++) {
        bool is_axis = d < pde->dims;
        for (size_t i = 0; is_axis && i < n * n; i++) {
            const sg_expr *e = entry[d][i];
            a[i] = e && sg_is_formula(e) ? creal(sg_expr_value(e, x, pde->start)) : NAN;
            mixed[i] += slant[d] * a[i];
        }
        double own = 0;
        double complex speed = complex_speed(n, is_axis ? a : mixed, is_axis ? &own : &top);
        top = fmax(top, own);
        if (speed == 0)
            continue;
        char place[80], direction[80] = {"xyz"[is_axis ? d : 0]};
        sg_print_place(pde, x, place, sizeof place);
        if (!is_axis)
            snprintf(direction, sizeof direction,
                     pde->dims == 2 ? "(%.2g, %.2g)" : "(%.2g, %.2g, %.2g)", slant[0], slant[1],
                     slant[2]);
        return sg_refuse_at(error, pde->whole.origin,
                            "the system is not hyperbolic at %s: at the start two of its speeds "
                            "along %s are %.3g +- %.3g i, so short waves grow without bound; "
                            "check the signs of the fluxes, and that no pressure or depth is "
                            "negative",
                            place, direction, creal(speed) + 0.0, cimag(speed));
    }
    return SG_OK;
}

sg_status sg_check_hyperbolic(const sg_pde *pde, const sg_conservation_law *law, sg_failure *error)
{
    enum { SAMPLES = 64 };
    const double GOLDEN_ANGLE = 2.39996; /* spreads the directions over a circle or a hemisphere */
    sg_forest *f = pde->forest;
    int n = pde->fields;
    if (n == 1 || law->viscous || pde->discrete)
        return SG_OK;
    jacobian entry[SG_MAX_DIMS] = {{0}};
    for (int d = 0; d < pde->dims; d++)
        for (int i = 0; i < n * n; i++)
            entry[d][i] = sg_at_start(
                f, pde, sg_partial(f, law->flux[d][i % n], sg_pde_field_tree(f, pde, i / n)));
    sg_status status = SG_OK;
    for (int sample = 0; !status && sample < SAMPLES; sample++) {
        double x[SG_MAX_DIMS], up = pde->dims == 3 ? (sample + 0.5) / SAMPLES : 0;
        double across = sqrt(1 - up * up), angle = GOLDEN_ANGLE * sample;
        sg_scattered_point(pde, sample, x);
        status = check_place(pde, entry, x,
                             (double[]){across * cos(angle), across * sin(angle), up}, error);
    }
    return status;
}

static double value_at(const sg_pde *pde, const sg_expr *e, double *x, int axis, double place)
{
    x[axis] = place;
    return creal(sg_expr_value(e, x, pde->start));
}

/* The steepest of the cells is halved, and a jump is a change that stays. */
static bool jumps_along(const sg_pde *pde, const sg_expr *e, double *x, int axis)
{
    enum { CELLS = 509, HALVINGS = 24 };
    double lower = pde->axis[axis].lower, cell = (pde->axis[axis].upper - lower) / CELLS;
    double before = value_at(pde, e, x, axis, lower), size = 0, steepest = 0, left = lower;
    for (int i = 1; i <= CELLS; i++) {
        double value = value_at(pde, e, x, axis, lower + i * cell);
        if (fabs(value - before) > steepest)
            steepest = fabs(value - before), left = lower + (i - 1) * cell;
        size = fmax(size, fabs(before = value));
    }
    for (int i = 0; i < HALVINGS; i++) {
        cell /= 2;
        double middle = value_at(pde, e, x, axis, left + cell);
        double first = fabs(middle - value_at(pde, e, x, axis, left));
        steepest = fmax(first, fabs(value_at(pde, e, x, axis, left + 2 * cell) - middle));
        left += steepest == first ? 0 : cell;
    }
    return steepest > 1e-4 * size;
}

/* Along one of these axes, on one of a few lines. */
static bool is_formula_with_jump(const sg_pde *pde, const sg_expr *e, unsigned axes)
{
    bool found = false, may = sg_is_formula(e) && e->uses & (SG_USES_SWITCH | SG_USES_CALL);
    for (int line = 0; may && !found && line < (pde->dims == 1 ? 1 : 8 * pde->dims); line++) {
        double x[SG_MAX_DIMS];
        sg_scattered_point(pde, line, x);
        found = axes >> line % pde->dims & 1 && jumps_along(pde, e, x, line % pde->dims);
    }
    return found;
}

bool sg_starts_with_jump(const sg_pde *pde)
{
    bool found = false;
    for (int f = 0; !found && f < pde->fields; f++)
        found = is_formula_with_jump(pde, pde->field[f].initial, SG_USES_PLACE);
    return found;
}

/* `is_factor` is whether a field multiplies the tree. */
static const sg_expr *delta_times_field(const sg_pde *pde, const sg_expr *e, bool is_factor)
{
    if (!(e->uses & SG_USES_DERIVATIVE))
        return NULL;
    unsigned axes = 0;
    for (int d = 0; e->kind == SG_EXPR_DERIVATIVE && d < pde->dims; d++)
        axes |= (unsigned)(e->order[d] > 0) << d;
    if (is_factor && axes && is_formula_with_jump(pde, e->arg[0], axes))
        return e;
    bool is_product = e->kind == SG_EXPR_MULTIPLY || e->kind == SG_EXPR_DIVIDE;
    const sg_expr *found = NULL;
    for (int i = 0; !found && i < e->arity; i++)
        found = delta_times_field(pde, e->arg[i], is_factor || (is_product && e->arg[!i]->fields));
    return found;
}

const sg_expr *sg_delta_times_field(const sg_pde *pde)
{
    const sg_expr *found = NULL;
    for (int f = 0; !found && f < pde->fields; f++)
        found = delta_times_field(pde, pde->whole.rate[f], false);
    return found;
}

bool sg_starts_empty(const sg_pde *pde, uint32_t fields)
{
    enum { SAMPLES = 256 };
    const double EMPTY = 1e-9; /* of its largest value, which no series resolves beside that */
    for (int f = 0; f < pde->fields; f++) {
        double low = INFINITY, high = 0;
        for (int i = 0; fields >> f & 1 && sg_is_formula(pde->field[f].initial) && i < SAMPLES;
             i++) {
            double x[SG_MAX_DIMS];
            sg_scattered_point(pde, i, x);
            double value = creal(sg_expr_value(pde->field[f].initial, x, pde->start));
            low = fmin(low, value), high = fmax(high, value);
        }
        if (low >= 0 && low <= EMPTY * high)
            return true;
    }
    return false;
}
