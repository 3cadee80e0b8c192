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
             (sg_is_root(e) || sg_is_function(e, SG_LOG) ||
              (e->kind == SG_EXPR_POWER && creal(e->arg[1]->value) < 0)))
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

/* A speed of this Jacobian that is not real; or 0. Rounding alone splits a triple one by 1e-5. */
static double complex complex_speed(const sg_pde *pde, const sg_expr *const *entry, const double *x)
{
    const double REAL = 1e-3;
    size_t n = (size_t)pde->fields;
    double a[SG_MAX_FIELDS * SG_MAX_FIELDS] = {0}, re[SG_MAX_FIELDS], im[SG_MAX_FIELDS], size = 0;
    for (size_t i = 0; i < n * n && entry[i]; i++)
        size += a[i] =
            sg_is_formula(entry[i]) ? creal(sg_expr_value(entry[i], x, pde->start)) : NAN;
    if (!isfinite(size) || sg_dgeev(n, a, re, im, NULL, NULL))
        return 0;
    size = 0;
    for (size_t i = 0; i < n; i++)
        size = fmax(size, hypot(re[i], im[i]));
    for (size_t i = 0; i < n; i++)
        if (im[i] > REAL * size)
            return sg_cartesian(re[i], im[i]);
    return 0;
}

sg_status sg_check_hyperbolic(const sg_pde *pde, const sg_conservation_law *law, sg_failure *error)
{
    enum { SAMPLES = 64 };
    sg_forest *f = pde->forest;
    int n = pde->fields;
    for (int d = 0; n > 1 && !law->viscous && !pde->discrete && d < pde->dims; d++) {
        const sg_expr *entry[SG_MAX_FIELDS * SG_MAX_FIELDS] = {0};
        for (int i = 0; i < n * n; i++)
            entry[i] = sg_at_start(
                f, pde, sg_partial(f, law->flux[d][i % n], sg_pde_field_tree(f, pde, i / n)));
        for (int sample = 0; sample < SAMPLES; sample++) {
            double x[SG_MAX_DIMS];
            sg_scattered_point(pde, sample, x);
            double complex speed = complex_speed(pde, entry, x);
            if (speed == 0)
                continue;
            char place[80];
            sg_print_place(pde, x, place, sizeof place);
            return sg_refuse_at(
                error, pde->whole.origin,
                "the system is not hyperbolic at %s: at the start two of its speeds "
                "along %c are %.3g +- %.3g i, so short waves grow without bound; "
                "check the signs of the fluxes, and that no pressure or depth is "
                "negative",
                place, "xyz"[d], creal(speed) + 0.0, cimag(speed));
        }
    }
    return SG_OK;
}

static double initial_at(const sg_pde *pde, int field, double *x, int axis, double place)
{
    x[axis] = place;
    return creal(sg_expr_value(pde->field[field].initial, x, pde->start));
}

/* The steepest of the cells is halved, and a jump is a change that stays. */
static bool jumps_along(const sg_pde *pde, int field, double *x, int axis)
{
    enum { CELLS = 509, HALVINGS = 24 };
    double lower = pde->axis[axis].lower, cell = (pde->axis[axis].upper - lower) / CELLS;
    double before = initial_at(pde, field, x, axis, lower), size = 0, steepest = 0, left = lower;
    for (int i = 1; i <= CELLS; i++) {
        double value = initial_at(pde, field, x, axis, lower + i * cell);
        if (fabs(value - before) > steepest)
            steepest = fabs(value - before), left = lower + (i - 1) * cell;
        size = fmax(size, fabs(before = value));
    }
    for (int i = 0; i < HALVINGS; i++) {
        cell /= 2;
        double middle = initial_at(pde, field, x, axis, left + cell);
        double first = fabs(middle - initial_at(pde, field, x, axis, left));
        steepest = fmax(first, fabs(initial_at(pde, field, x, axis, left + 2 * cell) - middle));
        left += steepest == first ? 0 : cell;
    }
    return steepest > 1e-4 * size;
}

bool sg_starts_with_jump(const sg_pde *pde)
{
    bool found = false;
    for (int f = 0; f < pde->fields; f++) {
        const sg_expr *initial = pde->field[f].initial;
        bool may = sg_is_formula(initial) && initial->uses & (SG_USES_SWITCH | SG_USES_CALL);
        for (int line = 0; may && !found && line < (pde->dims == 1 ? 1 : 8 * pde->dims); line++) {
            double x[SG_MAX_DIMS];
            sg_scattered_point(pde, line, x);
            found = jumps_along(pde, f, x, line % pde->dims);
        }
    }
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
