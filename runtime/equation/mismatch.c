/* Finds data that disagree: a condition with the initial values, or with another at a corner. */
#include "equation/boundary.h"

#include <math.h>

enum { SAMPLES = 7, STENCIL = 6 };

/* Smaller gaps, relative to the field, are taken for rounding in typed numbers. */
static const double VALUE_GAP = 1e-6, DERIVATIVE_GAP = 1e-3;

/* A formula that stands for the field, and the size that a gap is measured against. */
typedef struct {
    const sg_expr *tree, *divisor; /* the divisor may be NULL */
    double size;
} candidate;

static double complex value_of(candidate u, const double *x, double t)
{
    return sg_expr_value(u.tree, x, t) / (u.divisor ? sg_expr_value(u.divisor, x, t) : 1);
}

/* Derivative n of the polynomial through values at unit spacing, from Newton's forward formula. */
static double complex forward_derivative(const double complex *values, int n)
{
    double complex difference[STENCIL], sum = 0;
    double basis[STENCIL + 1] = {1}; /* s (s - 1) ... (s - k + 1) / k!, in powers of s */
    for (int i = 0; i < STENCIL; i++)
        difference[i] = values[i];
    for (int k = 0; k < STENCIL; k++) {
        sum += basis[n] * difference[0];
        for (int i = 0; i + k + 1 < STENCIL; i++)
            difference[i] = difference[i + 1] - difference[i];
        for (int p = k + 1; p >= 0; p--)
            basis[p] = ((p ? basis[p - 1] : 0) - k * basis[p]) / (k + 1);
    }
    return sum * tgamma(n + 1);
}

/* The left side of the condition less its data, by differences over a `share` of the axis; or 0 if
 * that is negligible. */
static double complex residual(const sg_pde *pde, const sg_condition *c, candidate u, double *x,
                               double t, double share)
{
    int order = sg_condition_order(c);
    double length = pde->axis[c->axis].upper - pde->axis[c->axis].lower;
    double h = (c->side ? -share : share) * length;
    double complex values[STENCIL] = {0};
    for (int i = order ? STENCIL - 1 : 0; i >= 0; i--) {
        x[c->axis] = sg_wall_of(pde, c) + (i + 1e-11) * h; /* just inside, for step(x) */
        values[i] = value_of(u, x, t);
    }
    x[c->axis] = sg_wall_of(pde, c);
    double complex sum = -sg_expr_value(c->data, x, t);
    double size = cabs(sum);
    for (int n = 0; n <= order; n++) {
        double complex coefficient = sg_expr_value(c->coefficient[n], x, t);
        sum += coefficient * forward_derivative(values, n) / pow(h, n);
        size += cabs(coefficient) * u.size / pow(length, n);
    }
    return cabs(sum) > (order ? DERIVATIVE_GAP : VALUE_GAP) * size ? sum : 0;
}

/* The size of a gap that two spacings agree on, which is then no error of the differences. */
static double gap_at(const sg_pde *pde, const sg_condition *c, candidate u, double *x, double t)
{
    double share = sg_condition_order(c) > 1 ? 2e-3 : 1e-4;
    double complex coarse = residual(pde, c, u, x, t, 2 * share);
    double complex fine = coarse != 0 ? residual(pde, c, u, x, t, share) : 0;
    return cabs(coarse - fine) < 0.1 * cabs(fine) ? cabs(fine) : 0;
}

/* The largest modulus among samples of a field's initial and boundary values. */
static double size_of_field(const sg_pde *pde, int field)
{
    const sg_expr *initial = pde->field[field].initial;
    double size = 0, x[SG_MAX_DIMS];
    for (int i = 0; i < 3 * SAMPLES; i++) {
        double t = sg_scattered_point(pde, i, x);
        if (sg_is_formula(initial))
            size = fmax(size, cabs(sg_expr_value(initial, x, pde->start)));
        for (const sg_condition *c = pde->condition; c < pde->condition + pde->conditions; c++) {
            if (i >= SAMPLES || c->field != field || sg_condition_order(c) > 0 || sg_is_general(c))
                continue;
            sg_scattered_point(pde, i, x);
            x[c->axis] = sg_wall_of(pde, c);
            size = fmax(size, cabs(value_of((candidate){c->data, c->coefficient[0], 0}, x, t)));
        }
    }
    return size;
}

/* Initial values that are an array are compared with a value on the wall, at the array's points. */
static double gap_in_array(const sg_pde *pde, const sg_condition *c, const sg_array *array)
{
    double gap = 0, size = 0, x[SG_MAX_DIMS];
    for (int i = 0; i < 2 * SAMPLES; i++) {
        size_t index = 0;
        sg_scattered_point(pde, i, x);
        x[c->axis] = i < SAMPLES ? sg_wall_of(pde, c) : x[c->axis];
        for (int d = 0; d < pde->dims; d++) {
            const sg_axis *a = &pde->axis[d];
            size_t cells = array->shape[d] - !a->periodic;
            double spacing = (a->upper - a->lower) / fmax(1, (double)cells);
            size_t j = (size_t)lround((x[d] - a->lower) / spacing) % array->shape[d];
            x[d] = a->lower + (double)j * spacing;
            index = index * array->shape[d] + j;
        }
        sg_complex read = {0};
        if (array->reader(array->ctx, index, 1, &read))
            return 0;
        double complex u = sg_cartesian(read.re, array->is_complex ? read.im : 0);
        size = fmax(size, cabs(u));
        if (i < SAMPLES)
            gap = fmax(
                gap, cabs(u - value_of((candidate){c->data, c->coefficient[0], 0}, x, pde->start)));
    }
    return gap > VALUE_GAP * size ? gap : 0;
}

static double gap_at_start(const sg_pde *pde, const sg_condition *c, double size)
{
    const sg_expr *initial = pde->field[c->field].initial;
    const sg_array *array = initial->kind == SG_EXPR_ARRAY ? initial->data : NULL;
    double gap = 0, x[SG_MAX_DIMS];
    if (pde->field[c->field].ground_norm != 0 || sg_face_is_singular(pde, c->axis, c->side))
        return 0;
    if (array && array->reader && sg_condition_order(c) == 0)
        return gap_in_array(pde, c, array);
    for (int i = 0; sg_is_formula(initial) && i < (pde->dims > 1 ? SAMPLES : 1); i++) {
        sg_scattered_point(pde, i, x);
        gap = fmax(gap, gap_at(pde, c, (candidate){initial, NULL, size}, x, pde->start));
    }
    return gap;
}

/* Where a face that has a value meets the face of another condition. */
static double gap_at_corner(const sg_pde *pde, const sg_condition *value, const sg_condition *c,
                            double size)
{
    double gap = 0, x[SG_MAX_DIMS];
    if (value->field != c->field || value->axis == c->axis || sg_condition_order(value) > 0 ||
        sg_is_general(value))
        return 0;
    for (int i = 0; i < SAMPLES; i++) {
        double t = sg_scattered_point(pde, i, x);
        x[value->axis] = sg_wall_of(pde, value);
        gap =
            fmax(gap, gap_at(pde, c, (candidate){value->data, value->coefficient[0], size}, x, t));
    }
    return gap;
}

bool sg_find_mismatch(const sg_pde *pde, sg_failure *warning)
{
    for (size_t i = 0; i < pde->conditions; i++) {
        const sg_condition *c = &pde->condition[i];
        if (sg_is_general(c))
            continue;
        const char *name = pde->names[c->field], *face = sg_face_names[c->axis][c->side];
        double size = size_of_field(pde, c->field);
        for (const sg_condition *other = pde->condition; other < pde->condition + pde->conditions;
             other++) {
            double gap = gap_at_corner(pde, other, c, size);
            if (gap > 0) {
                sg_explain(
                    warning,
                    "the conditions for %s on the %s and %s faces disagree at their corner, "
                    "by %.2g; the solution is not smooth there, and is less accurate near it",
                    name, face, sg_face_names[other->axis][other->side], gap);
                return true;
            }
        }
        double gap = gap_at_start(pde, c, size);
        if (gap > 0) {
            sg_explain(warning,
                       "the initial value of %s disagrees with its condition on the %s face, by "
                       "%.2g; the solution is not smooth there at the start, so early times are "
                       "less accurate near that wall",
                       name, face, gap);
            return true;
        }
    }
    return false;
}
