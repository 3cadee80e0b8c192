/* A boundary is a value of one field at which the base of some root in the noises changes sign. */
#include "features/noisy_roots.h"

#include "equation/linearise.h"
#include "expr/calculus.h"
#include "expr/interval.h"
#include "expr/linear.h"

bool sg_may_reach_zero(const sg_expr *root)
{
    const sg_interval all = {-INFINITY, INFINITY}, variable[] = {all, all, all, all};
    return sg_is_root(root) && root->fields && !root->is_complex &&
           !(sg_enclose(root->arg[0], variable, NULL).lower > 0);
}

static bool vanishes_with_base(const sg_expr *e)
{
    return sg_may_reach_zero(e) && (e->kind != SG_EXPR_POWER || creal(e->arg[1]->value) > 0);
}

static bool has_root_of(const sg_expr *e, const sg_expr *base)
{
    bool found = sg_is_root(e) && e->arg[0] == base;
    for (int i = 0; !found && e->fields & base->fields && i < e->arity; i++)
        found = has_root_of(e->arg[i], base);
    return found;
}

/* One field, and the boundaries that have been found for it: a lower one and an upper one. */
typedef struct {
    sg_forest *f;
    const sg_pde *pde;
    const sg_expr *field;
    double at[2];
    const sg_expr *base[2]; /* or NULL */
} boundaries;

static const sg_expr *at_one(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)ctx;
    return sg_is_interpolated(e) || e->kind == SG_EXPR_REDUCTION ? sg_constant(f, 1) : NULL;
}

/* With the other fields at 1, since they are populations too. */
static double value_at(const boundaries *b, const sg_expr *e, double value)
{
    double x[SG_MAX_DIMS], t = sg_scattered_point(b->pde, 1, x);
    e = sg_substitute(b->f, e, b->field, sg_constant(b->f, value));
    return creal(sg_expr_value(sg_rewrite(b->f, e, at_one, NULL), x, t));
}

static void try_zero(boundaries *b, const sg_expr *base, double at)
{
    const double NEAR = 1e-9, step = NEAR * (at != 0 ? fabs(at) : NEAR);
    double below = value_at(b, base, at - step), above = value_at(b, base, at + step);
    if (below * above < 0)
        b->at[above < 0] = at, b->base[above < 0] = base;
}

/* Those of each part of the base that is at most quadratic in the field, as X and 1 - X^2 are. */
static void try_zeros(boundaries *b, const sg_expr *base, const sg_expr *part)
{
    const sg_expr *c[3];
    if (!(part->fields & b->field->fields))
        return;
    for (int i = 0; i < part->arity; i++)
        try_zeros(b, base, part->arg[i]);
    if (!sg_polynomial_of(b->f, part, b->field, 2, c))
        return;
    double c0 = value_at(b, c[0], 0), c1 = value_at(b, c[1], 0), c2 = value_at(b, c[2], 0);
    double q = -(c1 + copysign(sqrt(c1 * c1 - 4 * c0 * c2), c1)) / 2, zero[] = {q / c2, c0 / q};
    for (int i = 0; i < 2; i++)
        if (isfinite(zero[i]) && (c0 == 0 || !(part->uses & (SG_USES_PLACE | SG_USES_TIME))))
            try_zero(b, base, zero[i]);
}

static void search_roots(boundaries *b, const sg_expr *e)
{
    if (vanishes_with_base(e))
        try_zeros(b, e->arg[0], e->arg[0]);
    for (int i = 0; e->fields & b->field->fields && i < e->arity; i++)
        search_roots(b, e->arg[i]);
}

static boundaries boundaries_of(sg_forest *f, const sg_pde *pde, int field)
{
    boundaries b = {f, pde, .field = sg_pde_field_tree(f, pde, field)};
    if (pde->noises)
        search_roots(&b, pde->whole.noise[field]);
    return b;
}

/* Whether it reads one field alone, which its own noise keeps on the base's positive side. */
static bool is_guarded(sg_forest *f, const sg_pde *pde, const sg_expr *base)
{
    if (__builtin_popcount(base->fields) != 1)
        return false;
    boundaries own = boundaries_of(f, pde, __builtin_ctz(base->fields)),
               other = {f, pde, .field = own.field};
    try_zeros(&other, base, base);
    bool is = other.base[0] || other.base[1];
    for (int side = 0; side < 2; side++)
        is &= !other.base[side] || (own.base[side] && own.at[side] == other.at[side]);
    return is;
}

static const sg_expr *truncated(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const sg_pde *pde = ctx;
    if (!vanishes_with_base(e))
        return NULL;
    const sg_expr *base = e->arg[0], *zero = sg_constant(f, 0);
    bool is_in_noise = is_guarded(f, pde, base);
    for (int i = 0; i < pde->fields; i++)
        is_in_noise |= has_root_of(pde->whole.noise[i], base);
    const sg_expr *inflow = base->kind == SG_EXPR_FIELD
                                ? sg_substitute(f, pde->whole.rate[base->index], base, zero)
                                : zero;
    return is_in_noise && creal(inflow->value) >= 0 ? sg_where(f, base, e, zero) : NULL;
}

const sg_expr *sg_truncate_roots(sg_forest *f, const sg_pde *pde, const sg_expr *e)
{
    return sg_rewrite(f, e, truncated, pde);
}

static const sg_expr *without_operators(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)ctx;
    return sg_is_operator(e) ? sg_constant(f, 0) : e->kind == SG_EXPR_REDUCTION ? e : NULL;
}

typedef struct {
    const sg_expr *field, *value;
} placement;

static const sg_expr *placed(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)f;
    const placement *p = ctx;
    return e == p->field ? p->value : e->kind == SG_EXPR_REDUCTION ? e : NULL;
}

/* Only the part of the drift that vanishes on the boundary is turned. */
const sg_expr *sg_turn_drift_inward(sg_forest *f, const sg_pde *pde, int field, const sg_expr *rate)
{
    const boundaries b = boundaries_of(f, pde, field);
    const sg_expr *local = sg_rewrite(f, rate, without_operators, NULL), *zero = sg_constant(f, 0),
                  *c[2];
    if (sg_polynomial_of(f, local, b.field, 1, c) && sg_is_constant(c[1]) &&
        creal(c[1]->value) <= 0)
        return rate; /* it only relaxes */
    for (int side = 0; side < 2; side++) {
        if (!b.base[side])
            continue;
        double outward = side ? 1 : -1;
        placement p = {b.field, sg_constant(f, b.at[side])};
        const sg_expr *push =
            sg_scale(f, outward, sg_subtract(f, local, sg_rewrite(f, local, placed, &p)));
        const sg_expr *turn = sg_scale(f, -2 * outward, sg_apply2(f, SG_MAXIMUM, push, zero));
        turn = sg_where(f, sg_scale(f, outward, sg_subtract(f, b.field, p.value)), turn, zero);
        rate = sg_add(f, rate, sg_where(f, b.base[side], zero, turn));
    }
    return rate;
}

const sg_expr *sg_confined_field(sg_forest *f, const sg_pde *pde, int field)
{
    const boundaries b = boundaries_of(f, pde, field);
    const sg_expr *confined = b.field;
    for (int side = 0; side < 2; side++) {
        if (!b.base[side] || pde->dims)
            continue;
        const sg_expr *at = sg_constant(f, b.at[side]);
        const sg_expr *drift = sg_substitute(f, pde->whole.rate[field], b.field, at);
        if (sg_is_constant(drift) && (side ? -1 : 1) * creal(drift->value) >= 0)
            confined = sg_where(f, b.base[side], confined,
                                sg_apply2(f, side ? SG_MINIMUM : SG_MAXIMUM, confined, at));
    }
    return confined;
}
