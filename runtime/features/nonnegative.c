/* A field stays at or above 0 if it starts so, and if neither its rate nor a wall takes from it
 * where it is 0. Interval bounds prove that, or else the rates are left as they are. */
#include "features/nonnegative.h"

#include "equation/boundary.h"
#include "expr/calculus.h"
#include "features/linear_part.h"
#include "features/switches.h"

/* Of the data's size: what rounding leaves of a 0, and how far a step's error may carry a field. */
static const double ROUNDING = 1e-14, WITHIN_REACH = 0.05;

/* Stands for no bound, since infinity times 0 has none at all. */
static const double HUGE_VALUE = 1e30;

typedef struct {
    const sg_pde *pde;
    sg_interval variable[SG_VARIABLES];
    sg_interval data[SG_MAX_FIELDS]; /* the values that the start and the walls give each field */
    double size;                     /* of all those */
    uint32_t nonnegative;
    int field; /* that is being guarded */
    bool *has_degenerate;
} survey;

/* With one field in this range, and the others that are not negative up to `most`. */
static sg_interval bounds_of(const survey *s, const sg_expr *e, int field, sg_interval own,
                             double most)
{
    sg_interval range[SG_MAX_FIELDS];
    for (int f = 0; f < s->pde->fields; f++)
        range[f] = f == field ? own : (sg_interval){s->nonnegative >> f & 1 ? 0 : -most, most};
    return sg_enclose(e, s->variable, range);
}

static bool gives_when_empty(const survey *s, const sg_expr *e, int field)
{
    sg_forest *f = s->pde->forest;
    e = sg_substitute(f, e, sg_field(f, field, false), sg_constant(f, 0));
    return bounds_of(s, e, field, (sg_interval){0, 0}, HUGE_VALUE).lower >= 0;
}

/* The value that a condition gives, or else the slope that it gives outward where the field is 0.
 */
static const sg_expr *supply_of(sg_forest *f, const sg_condition *c)
{
    int order = sg_condition_order(c);
    return sg_scale(f, order && !c->side ? -1 : 1, sg_divide(f, c->data, c->coefficient[order]));
}

static bool stays_nonnegative(const survey *s, int field)
{
    const sg_pde *pde = s->pde;
    const sg_expr *rate = pde->whole.rate[field];
    const unsigned FROM_AFAR =
        SG_USES_REDUCTION | SG_USES_INVERSE | SG_USES_MULTIPLIER | SG_USES_UNKNOWN;
    sg_interval data = s->data[field];
    bool stays = data.lower >= (isfinite(data.upper) ? -ROUNDING * data.upper : 0) &&
                 !(rate->uses & FROM_AFAR) && sg_differential_order(rate) <= 2 &&
                 gives_when_empty(s, rate, field);
    for (size_t i = 0; stays && i < pde->conditions; i++) {
        const sg_condition *c = &pde->condition[i];
        stays = c->field != field ||
                (sg_condition_order(c) <= 1 && !(c->data->uses & SG_USES_NONLOCAL) &&
                 gives_when_empty(s, supply_of(pde->forest, c), field));
    }
    return stays;
}

static void find_nonnegative(survey *s)
{
    const sg_pde *pde = s->pde;
    sg_variable_ranges(pde, s->variable);
    for (int f = 0; f < pde->fields; f++) {
        s->data[f] = sg_enclose(pde->field[f].initial, s->variable, NULL);
        s->nonnegative |= 1U << f;
    }
    for (size_t i = 0; i < pde->conditions; i++) {
        const sg_condition *c = &pde->condition[i];
        if (sg_condition_order(c) == 0 && !c->data->fields)
            s->data[c->field] = sg_union(s->data[c->field],
                                         sg_enclose(supply_of(pde->forest, c), s->variable, NULL));
    }
    for (uint32_t before = 0; before != s->nonnegative;) {
        before = s->nonnegative;
        for (int f = 0; f < pde->fields; f++)
            if (before >> f & 1 && !stays_nonnegative(s, f))
                s->nonnegative &= ~(1U << f);
    }
    for (int f = 0; f < pde->fields; f++)
        if (s->nonnegative >> f & 1 && isfinite(s->data[f].upper))
            s->size = fmax(s->size, s->data[f].upper);
    s->size = s->size > 0 ? s->size : 1;
}

static bool reads_field_alone(const survey *s, const sg_expr *e)
{
    return e->fields >> s->field & 1 && !(e->uses & SG_USES_NONLOCAL);
}

static bool has_pole_below_zero(const survey *s, const sg_expr *denominator)
{
    const sg_interval above = {0, s->size}, below = {-WITHIN_REACH * s->size, 0};
    return reads_field_alone(s, denominator) &&
           bounds_of(s, denominator, s->field, above, s->size).lower > 0 &&
           bounds_of(s, denominator, s->field, below, s->size).lower <= 0;
}

/* Whether it changes sign with a field whose data come near 0. It is noted even if it only
 * vanishes. */
static bool reverses(const survey *s, const sg_expr *diffusivity)
{
    sg_forest *f = s->pde->forest;
    const sg_expr *u = sg_field(f, s->field, false);
    double reach = WITHIN_REACH * s->data[s->field].upper, near = 1e-3 * s->size;
    if (!reads_field_alone(s, diffusivity) || s->data[s->field].lower > reach ||
        !sg_equals(sg_substitute(f, diffusivity, u, sg_constant(f, 0)), 0))
        return false;
    sg_interval above = bounds_of(s, diffusivity, s->field, (sg_interval){near, near}, s->size);
    sg_interval below = bounds_of(s, diffusivity, s->field, (sg_interval){-near, -near}, s->size);
    *s->has_degenerate = true;
    return (above.lower + above.upper) * (below.lower + below.upper) < 0;
}

static const sg_expr *of_modulus(const survey *s, const sg_expr *e)
{
    sg_forest *f = s->pde->forest;
    const sg_expr *u = sg_field(f, s->field, false);
    return sg_substitute(f, e, u, sg_apply(f, SG_ABS, u));
}

/* An even power that is differentiated twice, as in dxx(u^2), becomes odd. */
static const sg_expr *as_odd_power(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const survey *s = ctx;
    const sg_expr *u = sg_field(f, s->field, false);
    if (e->kind != SG_EXPR_POWER || e->arg[0] != u || !sg_is_constant(e->arg[1]))
        return NULL;
    const sg_expr *diffusivity = sg_raise(f, u, creal(e->arg[1]->value) - 1);
    return reverses(s, diffusivity) ? sg_times(f, u, of_modulus(s, diffusivity)) : e;
}

/* A diffusivity multiplies a derivative of this order: the first within a flux, or else the second.
 */
static const sg_expr *guard_term(sg_forest *f, const sg_expr *e, const survey *s, sg_rule *rule,
                                 int order_of_diffusion)
{
    int below = e->kind == SG_EXPR_DIVIDE;
    const sg_expr *arg[] = {e->arg[0], e->arg[1]};
    if ((below || (e->kind == SG_EXPR_POWER && creal(arg[1]->value) < 0)) &&
        has_pole_below_zero(s, arg[below])) {
        arg[!below] = sg_rewrite(f, arg[!below], rule, s);
        arg[below] = of_modulus(s, arg[below]);
        return sg_rebuild(f, e, arg);
    }
    for (int i = 0; e->kind == SG_EXPR_MULTIPLY && i < 2; i++) {
        if (arg[!i]->fields == 1U << s->field &&
            sg_differential_order(arg[!i]) == order_of_diffusion && reverses(s, arg[i]))
            return sg_times(f, of_modulus(s, arg[i]), sg_rewrite(f, arg[!i], rule, s));
    }
    return NULL;
}

static const sg_expr *guard_flux(sg_forest *f, const sg_expr *e, const void *ctx)
{
    return guard_term(f, e, ctx, guard_flux, 1);
}

static const sg_expr *guard_rate(sg_forest *f, const sg_expr *e, const void *ctx)
{
    if (e->kind != SG_EXPR_DERIVATIVE)
        return guard_term(f, e, ctx, guard_rate, 2);
    const sg_expr *inner = sg_rewrite(f, e->arg[0], guard_flux, ctx);
    if (e->order[0] + e->order[1] + e->order[2] == 2)
        inner = sg_rewrite(f, inner, as_odd_power, ctx);
    return sg_rebuild(f, e, &inner);
}

/* A user's own split may take steps that are complex or backward. */
void sg_guard_nonnegative(sg_pde *pde)
{
    if (pde->is_complex || pde->parts || pde->is_system_of_laws || pde->velocities)
        return;
    survey s = {.pde = pde, .has_degenerate = &pde->is_degenerate};
    find_nonnegative(&s);
    for (s.field = 0; s.field < pde->fields; s.field++)
        for (int f = 0; s.nonnegative >> s.field & 1 && f < pde->fields; f++)
            pde->whole.rate[f] = sg_rewrite(pde->forest, pde->whole.rate[f], guard_rate, &s);
}
