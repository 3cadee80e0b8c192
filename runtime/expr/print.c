/* Writes a tree as a formula, for plans and messages. */
#include "expr/expr.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    char *text;
    size_t size, used;
    const char *const *names;
} printer;

typedef enum { IN_SUM, IN_PRODUCT, IN_DIVISOR, IN_POWER } setting;

__attribute__((format(printf, 2, 3))) static void put(printer *p, const char *format, ...)
{
    if (p->used >= p->size)
        return;
    va_list args;
    va_start(args, format);
    p->used += (size_t)vsnprintf(p->text + p->used, p->size - p->used, format, args);
    va_end(args);
}

static void print(printer *p, const sg_expr *e, setting where);

static bool is_negative(double complex c)
{
    return creal(c) == 0 ? cimag(c) < 0 : cimag(c) == 0 && creal(c) < 0;
}

/* Splits off a constant factor. */
static double complex factor_of(const sg_expr *e, const sg_expr **rest)
{
    bool scaled = e->kind == SG_EXPR_MULTIPLY && sg_is_constant(e->arg[0]);
    *rest = scaled ? e->arg[1] : sg_is_constant(e) ? NULL : e;
    return scaled ? e->arg[0]->value : sg_is_constant(e) ? e->value : 1;
}

static void print_scaled(printer *p, double complex c, const sg_expr *rest)
{
    if (is_negative(c))
        put(p, "-"), c = -c;
    if (creal(c) != 0 && cimag(c) != 0)
        put(p, "(%g %c %g*i)", creal(c), cimag(c) < 0 ? '-' : '+', fabs(cimag(c)));
    else if (c == I)
        put(p, "i");
    else if (c != 1 || !rest)
        put(p, "%g%s", creal(c) + cimag(c), cimag(c) != 0 ? "*i" : "");
    if (rest && c != 1)
        put(p, "*");
    if (rest)
        print(p, rest, IN_PRODUCT);
}

static void print_sum(printer *p, const sg_expr *e, bool first)
{
    if (e->kind == SG_EXPR_ADD) {
        print_sum(p, e->arg[0], first);
        print_sum(p, e->arg[1], false);
        return;
    }
    const sg_expr *rest;
    double complex c = factor_of(e, &rest);
    if (!first)
        put(p, is_negative(c) ? " - " : " + ");
    print_scaled(p, !first && is_negative(c) ? -c : c, rest);
}

static void print_arguments(printer *p, const char *name, const sg_expr *e, int count)
{
    put(p, "%s(", name);
    for (int i = 0; i < count; i++) {
        put(p, "%s", i ? ", " : "");
        print(p, e->arg[i], IN_SUM);
    }
    put(p, ")");
}

static void print_derivative(printer *p, const sg_expr *e)
{
    bool of_field = e->arg[0]->kind == SG_EXPR_FIELD;
    put(p, "%s%s", of_field ? p->names[e->arg[0]->index] : "", of_field ? "_" : "d");
    for (int d = 0; d < SG_MAX_DIMS; d++)
        for (int n = 0; n < e->order[d]; n++)
            put(p, "%c", "xyz"[d]);
    if (!of_field)
        print_arguments(p, "", e, 1);
}

static void print_atom(printer *p, const sg_expr *e)
{
    switch (e->kind) {
    case SG_EXPR_COORDINATE:
    case SG_EXPR_WAVENUMBER:
        put(p, "%s%c", e->kind == SG_EXPR_WAVENUMBER ? "k" : "", "xyz"[e->index]);
        break;
    case SG_EXPR_SCALAR:
        put(p, e->index == SG_TIME ? "t" : "h");
        break;
    case SG_EXPR_FIELD:
        put(p, "%s", p->names[e->index]);
        break;
    case SG_EXPR_ARRAY:
        put(p, "%s", ((const sg_array *)e->data)->name);
        break;
    case SG_EXPR_FUNCTION:
        print_arguments(p, e->index == SG_ABS2 ? "abs" : sg_elementary_names[e->index], e,
                        e->arity);
        put(p, "%s", e->index == SG_ABS2 ? "^2" : "");
        break;
    case SG_EXPR_CALL:
        print_arguments(p, ((const sg_callable *)e->data)->name, e, e->arity);
        break;
    case SG_EXPR_DERIVATIVE:
        print_derivative(p, e);
        break;
    case SG_EXPR_INVERSE_LAPLACIAN:
        print_arguments(p, "invlap", e, 1);
        break;
    case SG_EXPR_UNKNOWN:
        if (((const sg_unknown *)e->data)->is_invlap)
            print_arguments(p, "invlap", e, 1);
        else
            put(p, "%s", ((const sg_unknown *)e->data)->name);
        break;
    case SG_EXPR_MULTIPLIER:
        put(p, "[");
        print(p, e->arg[1], IN_SUM);
        print_arguments(p, "]", e, 1);
        break;
    default:
        put(p, "%s%s", sg_functional_names[e->index], sg_is_axis_mean(e) ? "_" : "");
        for (int d = 0; d < SG_MAX_DIMS; d++)
            put(p, "%.*s", e->order[d], &"xyz"[d]);
        print_arguments(p, "", e, e->arity);
    }
}

/* The tightest setting in which the node needs no brackets. */
static setting binding_of(const sg_expr *e)
{
    const sg_expr *rest;
    double complex c = factor_of(e, &rest);
    if (e->kind == SG_EXPR_ADD || is_negative(c))
        return IN_SUM;
    if (e->kind == SG_EXPR_MULTIPLY || e->kind == SG_EXPR_DIVIDE || cimag(c) != 0)
        return IN_PRODUCT;
    return e->kind == SG_EXPR_POWER || sg_is_function(e, SG_ABS2) ? IN_DIVISOR : IN_POWER;
}

static void print(printer *p, const sg_expr *e, setting where)
{
    if (p->used >= p->size)
        return;
    const sg_expr *rest;
    double complex c = factor_of(e, &rest);
    bool brackets = where > binding_of(e);
    put(p, "%s", brackets ? "(" : "");
    if (rest != e) {
        print_scaled(p, c, rest);
    } else if (e->kind == SG_EXPR_ADD) {
        print_sum(p, e, true);
    } else if (e->kind >= SG_EXPR_MULTIPLY && e->kind <= SG_EXPR_POWER) {
        int which = (int)e->kind - SG_EXPR_MULTIPLY;
        print(p, e->arg[0], e->kind == SG_EXPR_POWER ? IN_POWER : IN_PRODUCT);
        put(p, "%c", "*/^"[which]);
        print(p, e->arg[1], (setting)(IN_PRODUCT + which));
    } else {
        print_atom(p, e);
    }
    put(p, "%s", brackets ? ")" : "");
}

void sg_expr_print(const sg_expr *e, const char *const *field_names, char *text, size_t size)
{
    printer p = {text, size, 0, field_names};
    print(&p, e, IN_SUM);
    if (p.used >= size && size > 4)
        memcpy(text + size - 4, "...", 4);
}
