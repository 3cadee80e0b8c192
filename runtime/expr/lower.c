/* Writes complex trees in real arithmetic. Parts that are known to be 0 fold away. */
#include "expr/program.h"

#include <math.h>

enum { MOST_MULTIPLIED = 128 }; /* the highest power that is formed by squaring */

typedef struct {
    const sg_expr *re, *im;
} pair;

typedef struct {
    sg_forest *f;
    const sg_kernel_options *options;
    sg_kernel *kernel;
    pair *done; /* by the node's number */
} lowering;

static pair real(sg_forest *f, const sg_expr *re)
{
    return (pair){re, sg_constant(f, 0)};
}

static bool is_real(pair z)
{
    return sg_equals(z.im, 0);
}

static pair times_i(sg_forest *f, double sign, pair z)
{
    return (pair){sg_scale(f, -sign, z.im), sg_scale(f, sign, z.re)};
}

static pair times(sg_forest *f, pair a, pair b)
{
    return (pair){sg_subtract(f, sg_times(f, a.re, b.re), sg_times(f, a.im, b.im)),
                  sg_add(f, sg_times(f, a.re, b.im), sg_times(f, a.im, b.re))};
}

static const sg_expr *square_modulus(sg_forest *f, pair z)
{
    return sg_add(f, sg_times(f, z.re, z.re), sg_times(f, z.im, z.im));
}

static pair over(sg_forest *f, pair a, pair b)
{
    if (!is_real(b)) {
        a = times(f, a, (pair){b.re, sg_scale(f, -1, b.im)});
        b.re = square_modulus(f, b);
    }
    return (pair){sg_divide(f, a.re, b.re), sg_divide(f, a.im, b.re)};
}

static pair function(sg_forest *f, sg_elementary name, pair z);

static pair power(sg_forest *f, pair a, pair b)
{
    double n = creal(b.re->value);
    bool whole = is_real(b) && sg_equals(b.re, floor(n)) && fabs(n) <= MOST_MULTIPLIED;
    if (is_real(b) && sg_equals(b.re, 0.5))
        return function(f, SG_SQRT, a);
    if (!whole && is_real(a) && is_real(b) && sg_equals(b.re, floor(n) + 0.5) && fabs(n) < 4)
        return power(f, function(f, SG_SQRT, a), real(f, sg_constant(f, 2 * n)));
    if (!whole && is_real(a) && is_real(b))
        return real(f, sg_power(f, a.re, b.re));
    if (!whole)
        return function(f, SG_EXP, times(f, b, function(f, SG_LOG, a)));
    pair one = real(f, sg_constant(f, 1)), result = one;
    for (int left = (int)fabs(n); left; left /= 2, a = times(f, a, a))
        if (left % 2)
            result = times(f, result, a);
    return n < 0 ? over(f, one, result) : result;
}

/* tanh and sech are written so that a large real part does not overflow. */
static pair hyperbolic(sg_forest *f, sg_elementary name, pair z)
{
    const sg_expr *c = sg_apply(f, SG_COS, z.im), *s = sg_apply(f, SG_SIN, z.im);
    if (name == SG_SINH || name == SG_COSH)
        return (pair){sg_times(f, sg_apply(f, name, z.re), c),
                      sg_times(f, sg_apply(f, name == SG_SINH ? SG_COSH : SG_SINH, z.re), s)};
    const sg_expr *t = sg_apply(f, SG_TANH, z.re);
    pair above =
        name == SG_TANH ? (pair){sg_times(f, t, c), s} : function(f, SG_SECH, real(f, z.re));
    return over(f, above, (pair){c, sg_times(f, t, s)});
}

static pair arctangent(sg_forest *f, pair z)
{
    pair iz = times_i(f, 1, z);
    const sg_expr *one = sg_constant(f, 1);
    pair ratio = over(f, (pair){sg_add(f, one, iz.re), iz.im},
                      (pair){sg_subtract(f, one, iz.re), sg_scale(f, -1, iz.im)});
    return times_i(f, -0.5, function(f, SG_LOG, ratio));
}

static pair polar(sg_forest *f, const sg_expr *modulus, const sg_expr *angle)
{
    return (pair){sg_times(f, modulus, sg_apply(f, SG_COS, angle)),
                  sg_times(f, modulus, sg_apply(f, SG_SIN, angle))};
}

static pair function(sg_forest *f, sg_elementary name, pair z)
{
    if (name == SG_ARG)
        return real(f, sg_apply2(f, SG_ATAN2, z.im, z.re));
    if (name == SG_ABS2)
        return real(f, square_modulus(f, z));
    if (is_real(z) && name == SG_SECH)
        return real(f, sg_divide(f, sg_constant(f, 1), sg_apply(f, SG_COSH, z.re)));
    if (is_real(z))
        return real(f, sg_apply(f, name, z.re));
    switch (name) {
    case SG_SIN:
    case SG_TAN:
        return times_i(f, -1, function(f, name == SG_SIN ? SG_SINH : SG_TANH, times_i(f, 1, z)));
    case SG_COS:
        return function(f, SG_COSH, times_i(f, 1, z));
    case SG_ATAN:
        return arctangent(f, z);
    case SG_EXP:
        return polar(f, sg_apply(f, SG_EXP, z.re), z.im);
    case SG_LOG: /* finite at 0, so that a power of 0 is 0 and not NaN */
        return (pair){
            sg_scale(f, 0.5,
                     sg_apply(f, SG_LOG, sg_add(f, square_modulus(f, z), sg_constant(f, 1e-307)))),
            function(f, SG_ARG, z).re};
    case SG_SQRT:
        return polar(f, sg_apply(f, SG_SQRT, function(f, SG_ABS, z).re),
                     sg_scale(f, 0.5, function(f, SG_ARG, z).re));
    case SG_ABS:
        return real(f, sg_apply(f, SG_SQRT, square_modulus(f, z)));
    case SG_RE:
    case SG_IM:
        return real(f, name == SG_RE ? z.re : z.im);
    case SG_CONJ:
        return (pair){z.re, sg_scale(f, -1, z.im)};
    default:
        return name >= SG_ERF ? real(f, sg_apply(f, name, z.re)) : hyperbolic(f, name, z);
    }
}

static bool is_input(const lowering *l, const sg_expr *e)
{
    if (sg_is_constant(e) || e->kind == SG_EXPR_SCALAR)
        return false;
    if (e->kind < SG_EXPR_ADD || e->kind > SG_EXPR_CALL)
        return true;
    return l->options->is_input && l->options->is_input(e, l->options->ctx);
}

static pair input(const lowering *l, const sg_expr *e)
{
    int index = (int)l->kernel->inputs++;
    l->kernel->input[index] = e;
    pair z = real(l->f, sg_input_part(l->f, 2 * index, e->uniform));
    if (e->is_complex || (e->fields && l->options->complex_fields))
        z.im = sg_input_part(l->f, 2 * index + 1, e->uniform);
    return z;
}

static pair combine(sg_forest *f, const sg_expr *e, const pair *a)
{
    const sg_expr *argument[SG_MAX_ARGUMENTS] = {0};
    switch (e->kind) {
    case SG_EXPR_CONSTANT:
        return (pair){sg_constant(f, creal(e->value)), sg_constant(f, cimag(e->value))};
    case SG_EXPR_ADD:
        return (pair){sg_add(f, a[0].re, a[1].re), sg_add(f, a[0].im, a[1].im)};
    case SG_EXPR_MULTIPLY:
        return times(f, a[0], a[1]);
    case SG_EXPR_DIVIDE:
        return over(f, a[0], a[1]);
    case SG_EXPR_POWER:
        return power(f, a[0], a[1]);
    case SG_EXPR_FUNCTION:
        if (e->arity == 3)
            return (pair){sg_where(f, a[0].re, a[1].re, a[2].re),
                          sg_where(f, a[0].re, a[1].im, a[2].im)};
        if (e->arity == 2)
            return real(f, sg_apply2(f, (sg_elementary)e->index, a[0].re, a[1].re));
        return function(f, (sg_elementary)e->index, a[0]);
    case SG_EXPR_CALL:
        for (int i = 0; i < e->arity; i++)
            argument[i] = a[i].re;
        e = sg_call(f, e->data, argument);
        return (pair){sg_apply(f, SG_RE, e), sg_apply(f, SG_IM, e)};
    default:
        return real(f, e);
    }
}

static pair lower(const lowering *l, const sg_expr *e)
{
    pair *done = &l->done[e->id], argument[SG_MAX_ARGUMENTS];
    if (done->re)
        return *done;
    if (is_input(l, e))
        return *done = input(l, e);
    for (int i = 0; i < SG_MAX_ARGUMENTS; i++)
        argument[i] = i < e->arity ? lower(l, e->arg[i]) : (pair){e, e};
    return *done = combine(l->f, e, argument);
}

void sg_lower_trees(sg_forest *f, const sg_expr *const *trees, size_t count,
                    const sg_kernel_options *options, sg_kernel *kernel, const sg_expr *(*part)[2])
{
    sg_pool scratch = {0};
    lowering l = {f, options, kernel, SG_TAKE(&scratch, f->count + 1, pair)};
    kernel->input = SG_TAKE(f->pool, f->count + 1, const sg_expr *);
    f->pool->failed |= scratch.failed;
    for (size_t i = 0; !f->pool->failed && i < count; i++) {
        pair z = lower(&l, trees[i]);
        part[i][0] = z.re;
        part[i][1] = z.im;
    }
    sg_pool_free(&scratch);
}
