/* A tree as a sum of linear operators with constant coefficients, each on an operand. */
#include "expr/linear.h"

#include <math.h>
#include <string.h>

enum { MOST_DEGREE = 16 };

bool sg_same_operator(const sg_addend *a, const sg_addend *b)
{
    return memcmp(a->order, b->order, sizeof a->order) == 0 && a->inverses == b->inverses &&
           a->symbol == b->symbol;
}

void sg_form_add(sg_forest *f, sg_linear_form *form, const sg_addend *addend)
{
    for (sg_addend *a = form->addend; a && a < form->addend + form->count; a++) {
        if (a->operand != addend->operand || !sg_same_operator(a, addend))
            continue;
        a->coefficient += addend->coefficient;
        if (a->coefficient == 0)
            *a = form->addend[--form->count];
        return;
    }
    if (addend->coefficient == 0)
        return;
    sg_addend *list = sg_pool_grow(f->pool, form->addend, form->count, sizeof *list);
    if (list)
        (form->addend = list)[form->count++] = *addend;
}

/* `outer` holds all that has been applied on the way down to e. */
static void collect(sg_forest *f, sg_linear_form *form, const sg_expr *e, sg_addend outer)
{
    if (e->kind == SG_EXPR_ADD) {
        collect(f, form, e->arg[0], outer);
        collect(f, form, e->arg[1], outer);
    } else if (e->kind == SG_EXPR_MULTIPLY && sg_is_constant(e->arg[0])) {
        outer.coefficient *= e->arg[0]->value;
        collect(f, form, e->arg[1], outer);
    } else if (sg_is_linear_operator(e)) {
        for (int d = 0; d < SG_MAX_DIMS; d++)
            outer.order[d] += e->order[d];
        outer.inverses += e->kind == SG_EXPR_INVERSE_LAPLACIAN;
        if (e->kind == SG_EXPR_MULTIPLIER) {
            outer.symbol = outer.symbol ? sg_times(f, outer.symbol, e->arg[1]) : e->arg[1];
            outer.keeps_real &= e->index != 0;
        }
        collect(f, form, e->arg[0], outer);
    } else if (!e->uniform || sg_addend_order(&outer) == 0 || outer.inverses) {
        outer.operand = sg_is_constant(e) ? sg_constant(f, 1) : e;
        outer.coefficient *= sg_is_constant(e) ? e->value : 1;
        sg_form_add(f, form, &outer);
    }
}

sg_linear_form sg_linear_form_of(sg_forest *f, const sg_expr *e)
{
    sg_linear_form form = {0};
    collect(f, &form, e, (sg_addend){.coefficient = 1, .keeps_real = true});
    return form;
}

const sg_expr *sg_addend_tree(sg_forest *f, const sg_addend *a)
{
    const sg_expr *e = a->operand;
    if (a->symbol)
        e = sg_multiplier(f, a->symbol, a->keeps_real, e);
    for (int i = 0; i < a->inverses; i++)
        e = sg_inverse_laplacian(f, e);
    return sg_scale(f, a->coefficient, sg_derivative(f, e, a->order));
}

static const sg_expr *form_tree(sg_forest *f, const sg_linear_form *form)
{
    const sg_expr *sum = sg_constant(f, 0);
    for (size_t i = 0; i < form->count; i++)
        sum = sg_add(f, sum, sg_addend_tree(f, &form->addend[i]));
    return sum;
}

const sg_expr *sg_addend_symbol(sg_forest *f, const sg_addend *a, int dims)
{
    static const double complex power_of_i[] = {1, I, -1, -I};
    const sg_expr *symbol = a->symbol ? a->symbol : sg_constant(f, 1), *square = sg_constant(f, 0);
    for (int d = 0; d < dims; d++) {
        const sg_expr *k = sg_leaf(f, SG_EXPR_WAVENUMBER, d);
        symbol = sg_times(f, symbol, sg_raise(f, k, a->order[d]));
        square = sg_add(f, square, sg_raise(f, k, 2));
    }
    if (a->inverses) { /* sign / (|k|^2 + 1 - sign) is 0 at k = 0, and never divides by it */
        const sg_expr *sign = sg_apply(f, SG_SIGN, square);
        const sg_expr *safe = sg_add(f, square, sg_subtract(f, sg_constant(f, 1), sign));
        symbol = sg_times(f, symbol,
                          sg_raise(f, sg_scale(f, -1, sg_divide(f, sign, safe)), a->inverses));
    }
    return sg_scale(f, a->coefficient * power_of_i[sg_addend_order(a) % 4], symbol);
}

const sg_expr *sg_form_symbol(sg_forest *f, const sg_linear_form *form, const sg_expr *operand,
                              int dims)
{
    const sg_expr *sum = sg_constant(f, 0);
    for (size_t i = 0; i < form->count; i++)
        if (form->addend[i].operand == operand)
            sum = sg_add(f, sum, sg_addend_symbol(f, &form->addend[i], dims));
    return sum;
}

/* p *= q, unless that passes the degree. */
static bool multiply_polynomials(sg_forest *f, const sg_expr **p, const sg_expr *const *q,
                                 int degree)
{
    const sg_expr *result[MOST_DEGREE + 1], *zero = sg_constant(f, 0);
    for (int n = 0; n <= degree; n++)
        result[n] = zero;
    for (int i = 0; i <= degree; i++) {
        for (int j = 0; j <= degree && !sg_equals(p[i], 0); j++) {
            if (sg_equals(q[j], 0))
                continue;
            if (i + j > degree)
                return false;
            result[i + j] = sg_add(f, result[i + j], sg_times(f, p[i], q[j]));
        }
    }
    for (int n = 0; n <= degree; n++)
        p[n] = result[n];
    return true;
}

bool sg_polynomial_of(sg_forest *f, const sg_expr *e, const sg_expr *variable, int degree,
                      const sg_expr **c)
{
    const sg_expr *other[MOST_DEGREE + 1], *zero = sg_constant(f, 0);
    for (int n = 0; n <= degree; n++)
        c[n] = zero;
    if (e == variable || !e->fields) {
        c[e == variable] = e == variable ? sg_constant(f, 1) : e;
        return true;
    }
    if (degree > MOST_DEGREE || e->kind < SG_EXPR_ADD || e->kind > SG_EXPR_POWER || e->depth > 100)
        return false;
    if (!sg_polynomial_of(f, e->arg[0], variable, degree, other))
        return false;
    if (e->kind == SG_EXPR_POWER) {
        double n = creal(e->arg[1]->value);
        bool ok = sg_equals(e->arg[1], floor(n)) && n > 0 && n <= degree;
        c[0] = sg_constant(f, 1);
        for (int k = 0; ok && k < (int)n; k++)
            ok = multiply_polynomials(f, c, other, degree);
        return ok;
    }
    if (e->kind == SG_EXPR_DIVIDE) {
        for (int n = 0; n <= degree; n++)
            c[n] = sg_divide(f, other[n], e->arg[1]);
        return !e->arg[1]->fields;
    }
    if (!sg_polynomial_of(f, e->arg[1], variable, degree, c))
        return false;
    if (e->kind == SG_EXPR_MULTIPLY)
        return multiply_polynomials(f, c, other, degree);
    for (int n = 0; n <= degree; n++)
        c[n] = sg_add(f, c[n], other[n]);
    return true;
}

/* Adds the addend p(u) u_x to the form as dx(P(u)), if that is what it is. */
static bool add_as_flux(sg_forest *f, sg_linear_form *form, const sg_addend *a, int side)
{
    const sg_expr *slope = a->operand->arg[side], *c[SG_MAX_DEGREE];
    if (slope->kind != SG_EXPR_DERIVATIVE || slope->arg[0]->kind != SG_EXPR_FIELD ||
        slope->order[0] + slope->order[1] + slope->order[2] != 1 ||
        !sg_polynomial_of(f, a->operand->arg[!side], slope->arg[0], SG_MAX_DEGREE - 1, c))
        return false;
    for (int n = 0; n < SG_MAX_DEGREE; n++)
        if (!sg_is_constant(c[n]))
            return false;
    for (int n = 0; n < SG_MAX_DEGREE; n++) {
        sg_addend flux = *a;
        flux.coefficient *= c[n]->value / (n + 1);
        flux.operand = sg_raise(f, slope->arg[0], n + 1);
        for (int d = 0; d < SG_MAX_DIMS; d++)
            flux.order[d] += slope->order[d];
        sg_form_add(f, form, &flux);
    }
    return true;
}

const sg_expr *sg_conservation_form(sg_forest *f, const sg_expr *e)
{
    sg_linear_form given = sg_linear_form_of(f, e), form = {0};
    bool changed = false;
    for (size_t i = 0; i < given.count; i++) {
        const sg_addend *a = &given.addend[i];
        if (a->operand->kind == SG_EXPR_MULTIPLY &&
            (add_as_flux(f, &form, a, 0) || add_as_flux(f, &form, a, 1)))
            changed = true;
        else
            sg_form_add(f, &form, a);
    }
    return changed ? form_tree(f, &form) : e;
}

bool sg_is_pointwise(const sg_expr *e)
{
    if (!(e->uses & SG_USES_NONLOCAL) || (sg_is_static(e) && !e->uniform))
        return true;
    bool pointwise = !sg_is_operator(e) && e->kind != SG_EXPR_REDUCTION;
    for (int i = 0; pointwise && i < e->arity; i++)
        pointwise = sg_is_pointwise(e->arg[i]);
    return pointwise;
}
