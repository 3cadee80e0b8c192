/* The value of a tree at a single point. */
#include "expr/expr.h"

#include <math.h>

const char *const sg_elementary_names[SG_ELEMENTARIES] = {
    "sin",  "cos",  "tan", "atan",  "sinh",  "cosh",  "tanh",   "sech",   "exp",  "log",
    "sqrt", "erf",  "abs", "sign",  "step",  "floor", "mod",    "min",    "max",  "re",
    "im",   "conj", "arg", "atan2", "where", "abs2",  "exprel", "logrel", "erfc", "edge"};

const char *const sg_functional_names[SG_FUNCTIONALS] = {"integral", "mean", "maximum", "minimum",
                                                         "at"};

static double real_value(sg_elementary function, double a, double b)
{
    static double (*const library[])(double) = {sin,  cos, tan, atan, sinh, cosh, tanh,
                                                NULL, exp, log, sqrt, erf,  fabs};
    switch (function) {
    case SG_SECH:
        return 1 / cosh(a);
    case SG_SIGN:
        return a > 0 ? 1 : a < 0 ? -1 : a;
    case SG_HEAVISIDE:
        return (1 + real_value(SG_SIGN, a, 0)) / 2;
    case SG_FLOOR:
        return floor(a);
    case SG_MOD:
        return sg_modulo(a, b);
    case SG_MINIMUM:
        return a < b || isnan(a) ? a : b;
    case SG_MAXIMUM:
        return a > b || isnan(a) ? a : b;
    case SG_RE:
    case SG_CONJ:
        return a;
    case SG_IM:
        return 0;
    case SG_ARG:
        return atan2(0, a);
    case SG_ATAN2:
        return atan2(a, b);
    case SG_ABS2:
        return a * a;
    case SG_EXPREL:
        return a == 0 ? 1 : expm1(a) / a;
    case SG_ERFC:
        return erfc(a);
    case SG_EDGE:
        return a < 0 && a >= -b ? 0 : a;
    case SG_LOGREL:
        return a == 0 ? 1 : log1p(a) / a;
    default:
        return library[function](a);
    }
}

double complex sg_elementary_value(sg_elementary function, bool is_complex, double complex a,
                                   double complex b)
{
    static double complex (*const library[])(double complex) = {
        csin, ccos, ctan, catan, csinh, ccosh, ctanh, NULL, cexp, clog, csqrt};
    if (!is_complex)
        return real_value(function, creal(a), creal(b));
    switch (function) {
    case SG_SECH:
        return 1 / ccosh(a);
    case SG_ABS:
        return cabs(a);
    case SG_ABS2:
        return creal(a) * creal(a) + cimag(a) * cimag(a);
    case SG_RE:
        return creal(a);
    case SG_IM:
        return cimag(a);
    case SG_CONJ:
        return conj(a);
    case SG_ARG:
        return carg(a);
    default:
        return function <= SG_SQRT ? library[function](a) : NAN;
    }
}

double complex sg_power_value(bool is_complex, double complex a, double complex b)
{
    if (!is_complex)
        return b == 2 ? creal(a) * creal(a) : pow(creal(a), creal(b));
    double n = creal(b);
    if (cimag(b) != 0 || n != floor(n) || fabs(n) > 64)
        return a == 0 ? 0 : cpow(a, b);
    double complex power = 1; /* so that i^2 is exactly -1 */
    for (int k = 0; k < (int)fabs(n); k++)
        power *= a;
    return n < 0 ? 1 / power : power;
}

static double complex call_value(const sg_expr *call, const double *x, double t)
{
    const sg_callable *callable = call->data;
    double real[SG_MAX_ARGUMENTS];
    const double *pointer[SG_MAX_ARGUMENTS];
    for (int i = 0; i < SG_MAX_ARGUMENTS; i++) {
        real[i] = i < call->arity ? creal(sg_expr_value(call->arg[i], x, t)) : 0;
        pointer[i] = &real[i];
    }
    sg_complex value = {0};
    if (callable->function(callable->ctx, 1, pointer, &value))
        return NAN;
    return sg_cartesian(value.re, callable->is_complex ? value.im : 0);
}

/* Most trees are real throughout, and searches for roots spend their time here. */
static double real_part(const sg_expr *e, const double *x, double t)
{
    switch (e->is_complex ? SG_EXPR_CALL : e->kind) {
    case SG_EXPR_CONSTANT:
        return creal(e->value);
    case SG_EXPR_COORDINATE:
    case SG_EXPR_WAVENUMBER:
        return x[e->index];
    case SG_EXPR_SCALAR:
        return t;
    case SG_EXPR_ADD:
        return real_part(e->arg[0], x, t) + real_part(e->arg[1], x, t);
    case SG_EXPR_MULTIPLY:
        return real_part(e->arg[0], x, t) * real_part(e->arg[1], x, t);
    case SG_EXPR_DIVIDE:
        return real_part(e->arg[0], x, t) / real_part(e->arg[1], x, t);
    default:
        return creal(sg_expr_value(e, x, t));
    }
}

double complex sg_expr_value(const sg_expr *e, const double *x, double t)
{
    if (sg_is_constant(e))
        return e->value;
    if (e->kind == SG_EXPR_CALL)
        return call_value(e, x, t);
    if (e->kind > SG_EXPR_CALL || (e->kind > SG_EXPR_SCALAR && e->kind < SG_EXPR_ADD))
        return NAN;
    if (!e->is_complex && e->kind <= SG_EXPR_DIVIDE)
        return real_part(e, x, t);
    double complex a = sg_expr_value(e->arg[0], x, t);
    if (sg_is_function(e, SG_WHERE))
        return sg_expr_value(e->arg[creal(a) > 0 ? 1 : 2], x, t);
    double complex b = e->arity > 1 ? sg_expr_value(e->arg[1], x, t) : 0;
    switch (e->kind) {
    case SG_EXPR_ADD:
        return a + b;
    case SG_EXPR_MULTIPLY:
        return a * b;
    case SG_EXPR_DIVIDE:
        return a / b;
    case SG_EXPR_POWER:
        return sg_power_value(e->is_complex, a, b);
    default:
        return sg_elementary_value((sg_elementary)e->index, e->arg[0]->is_complex, a, b);
    }
}
