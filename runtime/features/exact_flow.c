/* Two families have closed forms: shears, whose rates do not read what they change; and
 * u' = (a + c rho) u, where rho is |u|^2 or a power of u. The second has the phase rotations of
 * Schroedinger's equation, and Bernoulli's equation. */
#include "features/exact_flow.h"

#include "expr/calculus.h"
#include "expr/linear.h"

#include <math.h>

typedef struct {
    sg_forest *f;
    const sg_pde *pde;
    const sg_part *part, *drift;
    uint32_t changed; /* the fields that have a rate */
    const sg_expr *step, *gradient;
} analysis;

static const sg_expr *field(const analysis *a, int index)
{
    return sg_pde_field_tree(a->f, a->pde, index);
}

static const sg_expr *complex_scalar(sg_forest *f, sg_scalar real_part, bool has_imaginary_part)
{
    return sg_add(
        f, sg_leaf(f, SG_EXPR_SCALAR, (int)real_part),
        sg_scale(f, has_imaginary_part * I, sg_leaf(f, SG_EXPR_SCALAR, (int)real_part + 1)));
}

/* With B = F and A affine in what F changes, [B,[A,B]] = 2 F' A' F. */
static void find_shear(const analysis *a, sg_exact_flow *found)
{
    sg_forest *f = a->f;
    const sg_expr *const *force = a->part->rate, *moved[SG_MAX_FIELDS];
    bool kick = a->drift && !a->drift->flow;
    for (int i = 0; i < a->pde->fields; i++) {
        found->after[i] = sg_add(f, field(a, i), sg_times(f, a->step, force[i]));
        moved[i] = kick ? sg_directional(f, a->drift->rate[i], force) : NULL;
        kick = kick && !(moved[i]->fields & a->changed);
    }
    for (int i = 0; kick && i < a->pde->fields; i++)
        found->after_gradient[i] =
            sg_add(f, found->after[i],
                   sg_times(f, sg_scale(f, 2, a->gradient), sg_directional(f, force[i], moved)));
}

/* e / u, if u is a factor of every term; or NULL. */
static const sg_expr *without_factor(sg_forest *f, const sg_expr *e, const sg_expr *u)
{
    if (e == u)
        return sg_constant(f, 1);
    if (!(e->fields & u->fields) || e->kind < SG_EXPR_ADD || e->kind > SG_EXPR_POWER ||
        e->size > 500)
        return NULL;
    const sg_expr *left = e->arg[0], *right = e->arg[1], *first = without_factor(f, left, u);
    if (e->kind == SG_EXPR_POWER)
        return left == u && sg_is_constant(right) && creal(right->value) >= 1
                   ? sg_power(f, u, sg_add(f, right, sg_constant(f, -1)))
                   : NULL;
    if (first && e->kind != SG_EXPR_ADD)
        return (e->kind == SG_EXPR_DIVIDE ? sg_divide : sg_times)(f, first, right);
    const sg_expr *second = e->kind == SG_EXPR_DIVIDE ? NULL : without_factor(f, right, u);
    if (e->kind == SG_EXPR_ADD)
        return first && second ? sg_add(f, first, second) : NULL;
    return second ? sg_times(f, left, second) : NULL;
}

/* The real part of factor * e, with the terms that are known to be 0 left out. */
static const sg_expr *real_part(sg_forest *f, double complex factor, const sg_expr *e)
{
    if (!e->is_complex)
        return sg_scale(f, creal(factor), e);
    const sg_expr *left = e->arg[0], *right = e->arg[1];
    if (e->kind == SG_EXPR_ADD)
        return sg_add(f, real_part(f, factor, left), real_part(f, factor, right));
    if (e->kind == SG_EXPR_MULTIPLY && sg_is_constant(left))
        return real_part(f, factor * left->value, right);
    if (e->kind == SG_EXPR_MULTIPLY && !(left->is_complex && right->is_complex))
        return left->is_complex ? sg_times(f, real_part(f, factor, left), right)
                                : sg_times(f, left, real_part(f, factor, right));
    if (e->kind == SG_EXPR_DIVIDE && !right->is_complex)
        return sg_divide(f, real_part(f, factor, left), right);
    return sg_apply(f, SG_RE, sg_scale(f, factor, e));
}

static const sg_expr *in_densities(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)ctx;
    bool modulus = sg_is_function(e, SG_ABS) && e->is_complex != e->arg[0]->is_complex;
    return modulus ? sg_apply(f, SG_SQRT, sg_apply(f, SG_ABS2, e->arg[0])) : NULL;
}

/* Whether the tree reads these fields only as |u|^2. */
static bool reads_only_densities(const sg_expr *e, uint32_t fields)
{
    if (!(e->fields & fields) || (sg_is_function(e, SG_ABS2) && e->arg[0]->kind == SG_EXPR_FIELD))
        return true;
    bool only = e->arity > 0;
    for (int i = 0; only && i < e->arity; i++)
        only = reads_only_densities(e->arg[i], fields);
    return only;
}

/* Whether the drift is the sum of alpha[d] u_dd, a translation and a constant. */
static bool is_kinetic(const analysis *a, int row, bool unitary, double complex *alpha)
{
    sg_linear_form form = sg_linear_form_of(a->f, a->drift->rate[row]);
    for (size_t i = 0; i < form.count; i++) {
        const sg_addend *term = &form.addend[i];
        int order = sg_addend_order(term), axis = sg_addend_axis(term);
        if (term->operand != field(a, row) || axis < 0 || order > 2)
            return false;
        if (unitary && order > 0 && (order == 2 ? creal : cimag)(term->coefficient) != 0)
            return false;
        alpha[axis] += order == 2 ? term->coefficient : 0;
    }
    return true;
}

/* For A = alpha lap(u) and B = b u, Madelung's variables give [B,[A,B]] = G u, where
 * G = -2 alpha |grad b|^2 + 4 alpha (db/drho) div(rho grad b), summed over the densities rho. */
static void add_potential_gradient(const analysis *a, const sg_expr *const *b, bool nonlinear,
                                   sg_exact_flow *found)
{
    sg_forest *f = a->f;
    int fields = a->pde->fields;
    double complex alpha[SG_MAX_FIELDS][SG_MAX_DIMS] = {{0}};
    const sg_expr *own[SG_MAX_FIELDS], *inflow[SG_MAX_FIELDS], *density[SG_MAX_FIELDS];
    for (int i = 0; i < fields; i++)
        if (!is_kinetic(a, i, nonlinear, alpha[i]) || (b[i]->fields & ~a->changed))
            return;
    for (int i = 0; i < fields; i++) {
        own[i] = inflow[i] = sg_constant(f, 0);
        density[i] = sg_apply(f, SG_ABS2, field(a, i));
        for (int d = 0; d < a->pde->dims; d++) {
            const sg_expr *slope = sg_chain_rule(f, b[i], d);
            own[i] = sg_add(f, own[i], sg_scale(f, -2 * alpha[i][d], sg_times(f, slope, slope)));
            if (nonlinear)
                inflow[i] = sg_add(f, inflow[i],
                                   sg_scale(f, 4 * alpha[i][d],
                                            sg_chain_rule(f, sg_times(f, density[i], slope), d)));
        }
    }
    for (int i = 0; i < fields; i++) {
        for (int j = 0; nonlinear && j < fields; j++)
            own[i] = sg_add(f, own[i], sg_times(f, sg_partial(f, b[i], density[j]), inflow[j]));
        const sg_expr *exponent =
            sg_add(f, sg_times(f, a->step, b[i]), sg_times(f, a->gradient, own[i]));
        found->after_gradient[i] = sg_times(f, field(a, i), sg_apply(f, SG_EXP, exponent));
    }
}

/* u' = b u, where b stays as it is: it reads no field that changes, or only densities that a
 * rotation keeps. */
static bool find_exponential(const analysis *a, const sg_expr *const *b, sg_exact_flow *found)
{
    sg_forest *f = a->f;
    bool nonlinear = false, rotates = true;
    for (int i = 0; i < a->pde->fields; i++) {
        nonlinear |= (b[i]->fields & a->changed) != 0;
        bool is_phase = sg_equals(real_part(f, 1, b[i]), 0);
        rotates &= reads_only_densities(b[i], a->changed) && is_phase;
        /* With the i outside, a potential is kept as real numbers, and no modulus is formed. */
        const sg_expr *exponent = is_phase
                                      ? sg_scale(f, I, sg_times(f, a->step, real_part(f, -I, b[i])))
                                      : sg_times(f, a->step, b[i]);
        found->after[i] = sg_times(f, field(a, i), sg_apply(f, SG_EXP, exponent));
    }
    if (nonlinear && !rotates)
        return false;
    bool local = a->drift && !a->drift->flow;
    for (int i = 0; i < a->pde->fields; i++)
        local &= !(b[i]->fields && (b[i]->uses & SG_USES_NONLOCAL));
    if (local)
        add_potential_gradient(a, b, nonlinear, found);
    return true;
}

/* With b = a + c rho, rho' = m (a + c rho) rho in the real parts: the logistic equation. */
static const sg_expr *bernoulli(const analysis *a, const sg_expr *u, const sg_expr *b)
{
    sg_forest *f = a->f;
    const sg_expr *rho = u->is_complex ? sg_apply(f, SG_ABS2, u) : u, *c[SG_MAX_DEGREE + 1];
    if (!sg_polynomial_of(f, b, rho, u->is_complex ? 1 : SG_MAX_DEGREE, c))
        return NULL;
    int power = 1;
    for (int n = 2; !u->is_complex && n <= SG_MAX_DEGREE; n++) {
        if (!sg_equals(c[n], 0) && !sg_equals(c[power], 0))
            return NULL;
        power = sg_equals(c[n], 0) ? power : n;
    }
    const sg_expr *mh = sg_scale(f, u->is_complex ? 2 : power, a->step);
    const sg_expr *mean = sg_times(f, sg_raise(f, rho, power),
                                   sg_apply(f, SG_EXPREL, sg_times(f, mh, real_part(f, 1, c[0]))));
    const sg_expr *loss = sg_times(f, sg_times(f, mh, real_part(f, -1, c[power])), mean);
    const sg_expr *growth = sg_apply(f, SG_EXP, sg_times(f, a->step, c[0]));
    if (!u->is_complex && power <= 2) { /* which needs no logarithm; it is not finite past a pole */
        const sg_expr *root = sg_apply(f, SG_SQRT, sg_add(f, sg_constant(f, 1), loss));
        return sg_divide(f, sg_times(f, growth, u), sg_raise(f, root, 3 - power));
    }
    mean = sg_times(f, mean, sg_apply(f, SG_LOGREL, loss));
    const sg_expr *rate = sg_add(f, c[0], sg_times(f, c[power], mean));
    return sg_times(f, u, sg_apply(f, SG_EXP, sg_times(f, a->step, rate)));
}

bool sg_find_exact_flow(sg_forest *f, const sg_pde *pde, const sg_part *part, const sg_part *drift,
                        bool complex_steps, sg_exact_flow *found)
{
    analysis a = {f,
                  pde,
                  part,
                  drift,
                  0,
                  complex_scalar(f, SG_STEP, complex_steps),
                  complex_scalar(f, SG_GRADIENT, complex_steps)};
    *found = (sg_exact_flow){0};
    uint32_t read = 0;
    for (int i = 0; i < pde->fields; i++) {
        a.changed |= (uint32_t)!sg_equals(part->rate[i], 0) << i;
        read |= part->rate[i]->fields;
    }
    if (!(read & a.changed)) {
        find_shear(&a, found);
        return true;
    }
    const sg_expr *b[SG_MAX_FIELDS] = {0};
    for (int i = 0; i < pde->fields; i++) {
        const sg_expr *rate = sg_rewrite(f, part->rate[i], in_densities, NULL);
        b[i] = sg_equals(rate, 0) ? rate : without_factor(f, rate, field(&a, i));
        if (!b[i])
            return false;
    }
    if (find_exponential(&a, b, found))
        return true;
    for (int i = 0; i < pde->fields; i++)
        if (complex_steps || !(found->after[i] = bernoulli(&a, field(&a, i), b[i])))
            return false;
    return true;
}
