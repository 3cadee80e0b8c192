/* Arithmetic on series. Each function's recurrence comes from its differential equation. */
#include "expr/laurent.h"

#include <float.h>

/* Of two coefficients: what the rounding of a formula's constants may leave of their difference. */
static const double ROUNDED = 4 * DBL_EPSILON;

static int least(int a, int b)
{
    return a < b ? a : b;
}

static sg_laurent constant(long double value)
{
    return (sg_laurent){0, SG_LAURENT_TERMS, {value}};
}

static long double coefficient(const sg_laurent *a, int power)
{
    return power < a->low ? 0 : a->c[power - a->low];
}

static sg_laurent trimmed(sg_laurent a)
{
    int zeros = 0;
    while (zeros < a.count && a.c[zeros] == 0)
        zeros++;
    a.low += zeros, a.count -= zeros;
    for (int k = 0; k < a.count; k++)
        a.c[k] = a.c[k + zeros];
    return a;
}

sg_laurent sg_laurent_sum(const sg_laurent *a, const sg_laurent *b)
{
    sg_laurent r = {.low = least(a->low, b->low)};
    r.count = least(a->low + a->count, b->low + b->count) - r.low;
    for (int k = 0; k < r.count; k++) {
        long double x = coefficient(a, r.low + k), y = coefficient(b, r.low + k);
        r.c[k] = fabsl(x + y) <= ROUNDED * fabsl(x) ? 0 : x + y;
    }
    return trimmed(r);
}

static sg_laurent product(sg_laurent a, sg_laurent b)
{
    sg_laurent r = {a.low + b.low, least(a.count, b.count), {0}};
    for (int k = 0; k < r.count; k++)
        for (int j = 0; j <= k; j++)
            r.c[k] += a.c[j] * b.c[k - j];
    return r;
}

static sg_laurent power(sg_laurent a, double p)
{
    const double HIGHEST = 1000;
    bool exists = a.low == 0 || (p == round(p) && fabs(p * a.low) < HIGHEST);
    sg_laurent r = {exists ? (int)(p * a.low) : 0, exists ? a.count : 0, {powl(a.c[0], p)}};
    for (int k = 1; k < r.count; k++)
        for (int j = 1; j <= k; j++)
            r.c[k] += ((long double)p * j - (k - j)) * a.c[j] * r.c[k - j] / (k * a.c[0]);
    return r;
}

/* The function of `a` that has this value at z = 0, and whose derivative is `slope`. */
static sg_laurent integral(long double value, sg_laurent slope, const sg_laurent *a)
{
    sg_laurent r = {
        0, least(least(a->low + a->count, slope.low + slope.count), SG_LAURENT_TERMS), {value}};
    for (int k = 1; k < r.count; k++)
        for (int j = 1; j <= k; j++)
            r.c[k] += j * coefficient(a, j) * coefficient(&slope, k - j) / k;
    return trimmed(r);
}

/* The functions f and g of `a` with f' = g and g' = sign f, from their values at z = 0. */
static void solve_pair(const sg_laurent *a, int sign, long double f0, long double g0, sg_laurent *f,
                       sg_laurent *g)
{
    *f = constant(f0), *g = constant(g0);
    f->count = g->count = least(a->low + a->count, SG_LAURENT_TERMS);
    for (int k = 1; k < f->count; k++) {
        for (int j = 1; j <= k; j++) {
            f->c[k] += j * coefficient(a, j) * g->c[k - j] / k;
            g->c[k] += sign * j * coefficient(a, j) * f->c[k - j] / k;
        }
    }
    *f = trimmed(*f), *g = trimmed(*g);
}

static sg_laurent function_of(sg_elementary function, sg_laurent a)
{
    sg_laurent f, g, one = constant(1), none = {0};
    if (a.low < 0)
        return none;
    long double x = coefficient(&a, 0);
    switch (function) {
    case SG_SIN:
    case SG_COS:
    case SG_TAN:
        solve_pair(&a, -1, sinl(x), cosl(x), &f, &g);
        return function == SG_SIN ? f : function == SG_COS ? g : product(f, power(g, -1));
    case SG_SINH:
    case SG_COSH:
    case SG_TANH:
    case SG_SECH:
        solve_pair(&a, 1, sinhl(x), coshl(x), &f, &g);
        return function == SG_SINH   ? f
               : function == SG_COSH ? g
                                     : product(function == SG_TANH ? f : one, power(g, -1));
    case SG_EXP:
        solve_pair(&a, 1, expl(x), expl(x), &f, &g);
        return f;
    case SG_LOG:
        return x > 0 ? integral(logl(x), power(a, -1), &a) : none;
    case SG_SQRT:
        return power(a, 0.5);
    case SG_ATAN:
        f = product(a, a);
        return integral(atanl(x), power(sg_laurent_sum(&one, &f), -1), &a);
    case SG_ERF:
        f = function_of(SG_EXP, product(constant(-1), product(a, a)));
        return integral(erfl(x), product(constant(M_2_SQRTPI), f), &a);
    default:
        return none;
    }
}

static bool is_function_of(const sg_expr *e, const sg_expr *z)
{
    bool is = e->kind >= SG_EXPR_ADD && e->kind <= SG_EXPR_FUNCTION;
    for (int i = 0; is && e != z && i < e->arity; i++)
        is = is_function_of(e->arg[i], z);
    return is || e == z || sg_is_constant(e);
}

/* It has no terms if there is none. */
static sg_laurent series_of(const sg_expr *e, const sg_expr *z)
{
    if (e == z || sg_is_constant(e))
        return e == z ? (sg_laurent){1, SG_LAURENT_TERMS, {1}} : trimmed(constant(creal(e->value)));
    sg_laurent a = series_of(e->arg[0], z), b = e->arity > 1 ? series_of(e->arg[1], z) : a;
    if (a.count == 0 || b.count == 0)
        return (sg_laurent){0};
    if (e->kind == SG_EXPR_ADD)
        return sg_laurent_sum(&a, &b);
    if (e->kind == SG_EXPR_FUNCTION)
        return function_of((sg_elementary)e->index, a);
    if (e->kind != SG_EXPR_POWER)
        return product(a, e->kind == SG_EXPR_DIVIDE ? power(b, -1) : b);
    if (sg_is_constant(e->arg[1]))
        return power(a, creal(e->arg[1]->value));
    a = product(b, function_of(SG_LOG, a));
    return a.count ? function_of(SG_EXP, a) : a;
}

bool sg_expand(const sg_expr *e, const sg_expr *z, sg_laurent *series)
{
    if (!is_function_of(e, z))
        return false;
    *series = series_of(e, z);
    for (int k = 0; k < series->count; k++)
        if (!isfinite(series->c[k]))
            return false;
    return series->count > 0;
}
