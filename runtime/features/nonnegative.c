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

/* No draw of noise() is further from 0. */
static const double MOST_NOISE = 9;

enum { MOST_ARRAYS = 64 }; /* any further ones have no bounds */

typedef struct {
    size_t count;
    const sg_array *array[MOST_ARRAYS];
    sg_interval range[MOST_ARRAYS];
} array_ranges;

typedef struct {
    const sg_pde *pde;
    array_ranges *arrays; /* that have been read so far */
    sg_interval variable[SG_VARIABLES];
    sg_interval data[SG_MAX_FIELDS]; /* the values that the start and the walls give each field */
    double size;                     /* of all those */
    uint32_t nonnegative;
    int field; /* that is being guarded */
    bool *has_degenerate;
} survey;

/* What fails here fails in the run too, which reports it. */
static sg_interval read_range(const sg_array *array, int dims)
{
    enum { AT_ONCE = 1024 };
    if (!array->reader)
        return (sg_interval){-MOST_NOISE, MOST_NOISE};
    sg_interval range = {INFINITY, -INFINITY};
    size_t count = 1;
    for (int d = 0; d < dims; d++)
        count *= array->shape[d];
    for (size_t first = 0; first < count; first += AT_ONCE) {
        sg_complex value[AT_ONCE];
        size_t n = count - first < AT_ONCE ? count - first : AT_ONCE;
        if (array->reader(array->ctx, first, n, value))
            return (sg_interval){-HUGE_VALUE, HUGE_VALUE};
        for (size_t i = 0; i < n; i++)
            range = sg_union(range, (sg_interval){value[i].re, value[i].re});
    }
    return range;
}

/* Clamps an array to its own range, which gives it bounds. */
static const sg_expr *within_range(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const survey *s = ctx;
    array_ranges *known = s->arrays;
    if (e->kind != SG_EXPR_ARRAY)
        return e->uses & SG_USES_ARRAY && e->kind < SG_EXPR_CALL ? NULL : e;
    size_t i = 0;
    while (i < known->count && known->array[i] != e->data)
        i++;
    if (i == MOST_ARRAYS)
        return e;
    if (i == known->count)
        known->array[i] = e->data, known->range[known->count++] = read_range(e->data, s->pde->dims);
    return sg_apply2(f, SG_MINIMUM,
                     sg_apply2(f, SG_MAXIMUM, e, sg_constant(f, known->range[i].lower)),
                     sg_constant(f, known->range[i].upper));
}

static sg_interval enclose(const survey *s, const sg_expr *e, const sg_interval *field)
{
    if (e->uses & SG_USES_ARRAY)
        e = sg_rewrite(s->pde->forest, e, within_range, s);
    return sg_enclose(e, s->variable, field);
}

/* With one field in this range, and the others that are not negative up to `most`. */
static sg_interval bounds_of(const survey *s, const sg_expr *e, int field, sg_interval own,
                             double most)
{
    sg_interval range[SG_MAX_FIELDS];
    for (int f = 0; f < s->pde->fields; f++)
        range[f] = f == field ? own : (sg_interval){s->nonnegative >> f & 1 ? 0 : -most, most};
    return enclose(s, e, range);
}

/* Such a node need not vanish where its fields do. */
static bool is_from_afar(const sg_expr *e)
{
    return e->kind > SG_EXPR_DERIVATIVE;
}

static const sg_expr *where_empty(sg_forest *f, const sg_expr *e, const void *field)
{
    return e == field ? sg_constant(f, 0) : is_from_afar(e) ? e : NULL;
}

static const sg_expr *as_smooth_field(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)ctx;
    return is_from_afar(e) ? sg_field(f, 0, false) : NULL;
}

static bool gives_when_empty(const survey *s, const sg_expr *e, int field)
{
    sg_forest *f = s->pde->forest;
    e = sg_rewrite(f, e, where_empty, sg_field(f, field, false));
    return bounds_of(s, e, field, (sg_interval){0, 0}, HUGE_VALUE).lower >= 0;
}

/* The value that a condition gives, or else the slope that it gives outward where the field is 0.
 */
static const sg_expr *supply_of(sg_forest *f, const sg_condition *c)
{
    int order = sg_condition_order(c);
    return sg_scale(f, order && !c->side ? -1 : 1, sg_divide(f, c->data, c->coefficient[order]));
}

static bool is_quiet_when_empty(const sg_pde *pde, int field)
{
    sg_forest *f = pde->forest;
    return !pde->noises ||
           sg_equals(sg_rewrite(f, pde->whole.noise[field], where_empty, sg_field(f, field, false)),
                     0);
}

static bool stays_nonnegative(const survey *s, int field)
{
    const sg_pde *pde = s->pde;
    const sg_expr *rate = pde->whole.rate[field];
    sg_interval data = s->data[field];
    bool stays = data.lower >= (isfinite(data.upper) ? -ROUNDING * data.upper : 0) &&
                 !(pde->velocities >> field & 1) &&
                 sg_differential_order(sg_rewrite(pde->forest, rate, as_smooth_field, NULL)) <= 2 &&
                 gives_when_empty(s, rate, field) && is_quiet_when_empty(pde, field);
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
        s->data[f] = enclose(s, pde->field[f].initial, NULL);
        s->nonnegative |= 1U << f;
    }
    for (size_t i = 0; i < pde->conditions; i++) {
        const sg_condition *c = &pde->condition[i];
        if (sg_condition_order(c) == 0 && !c->data->fields)
            s->data[c->field] =
                sg_union(s->data[c->field], enclose(s, supply_of(pde->forest, c), NULL));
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

uint32_t sg_nonnegative_fields(const sg_pde *pde)
{
    array_ranges arrays = {0};
    survey s = {pde, .arrays = &arrays};
    if (!pde->is_complex)
        find_nonnegative(&s);
    return s.nonnegative;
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
    if ((below || sg_is_negative_power(e)) && has_pole_below_zero(s, arg[below])) {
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
    return is_from_afar(e) ? e : guard_term(f, e, ctx, guard_flux, 1);
}

static const sg_expr *guard_rate(sg_forest *f, const sg_expr *e, const void *ctx)
{
    if (is_from_afar(e))
        return e;
    if (e->kind != SG_EXPR_DERIVATIVE)
        return guard_term(f, e, ctx, guard_rate, 2);
    const sg_expr *inner = sg_rewrite(f, e->arg[0], guard_flux, ctx);
    if (e->order[0] + e->order[1] + e->order[2] == 2)
        inner = sg_rewrite(f, inner, as_odd_power, ctx);
    return sg_rebuild(f, e, &inner);
}

static const sg_expr *note_pole(sg_forest *f, const sg_expr *e, const void *found)
{
    (void)f;
    *(bool *)found |=
        e->kind == SG_EXPR_DIVIDE ? e->arg[1]->fields != 0 : e->fields && sg_is_negative_power(e);
    return NULL;
}

/* If not, no array is read. */
static bool may_need_guards(const sg_pde *pde)
{
    sg_linear_part linear;
    bool may = false;
    if (pde->dims > 0)
        sg_linear_part_of(pde->forest, pde, pde->whole.rate, &linear);
    for (int f = 0; !may && f < pde->fields; f++) {
        may = pde->dims > 0 && sg_differential_order(linear.rest[f]) >= 2;
        sg_rewrite(pde->forest, pde->whole.rate[f], note_pole, &may);
    }
    return may;
}

/* A user's own split may take steps that are complex or backward. */
void sg_guard_nonnegative(sg_pde *pde)
{
    if (pde->is_complex || pde->parts || pde->is_system_of_laws || !may_need_guards(pde))
        return;
    array_ranges arrays = {0};
    survey s = {pde, &arrays, .has_degenerate = &pde->is_degenerate};
    find_nonnegative(&s);
    for (s.field = 0; s.field < pde->fields; s.field++)
        for (int f = 0; s.nonnegative >> s.field & 1 && f < pde->fields; f++)
            pde->whole.rate[f] = sg_rewrite(pde->forest, pde->whole.rate[f], guard_rate, &s);
}

/* Whether a root's domain ends where the field is 0. */
static bool has_edge_at_zero(const survey *s, const sg_expr *e)
{
    if (!(e->fields >> s->field & 1))
        return false;
    const sg_interval below = {-ROUNDING, -ROUNDING};
    bool has = sg_is_root(e) && reads_field_alone(s, e) &&
               bounds_of(s, e->arg[0], s->field, below, 1).lower < 0;
    for (int i = 0; !has && i < e->arity; i++)
        has = has_edge_at_zero(s, e->arg[i]);
    return has;
}

static const sg_expr *read_as_empty(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const survey *s = ctx;
    const sg_expr *u = sg_field(f, s->field, false);
    if (!reads_field_alone(s, e) || !(e->kind == SG_EXPR_CALL || sg_is_switch(e)))
        return NULL;
    return sg_substitute(f, e, u, sg_apply2(f, SG_MAXIMUM, u, sg_constant(f, 0)));
}

void sg_guard_emptied(sg_pde *pde)
{
    array_ranges arrays = {0};
    survey s = {pde, .arrays = &arrays};
    sg_forest *f = pde->forest;
    sg_variable_ranges(pde, s.variable);
    for (s.field = 0; !pde->is_complex && !pde->parts && s.field < pde->fields; s.field++) {
        if (!has_edge_at_zero(&s, pde->whole.rate[s.field]) ||
            !(sg_nonnegative_fields(pde) >> s.field & 1))
            continue;
        for (int i = 0; i < pde->fields; i++)
            pde->whole.rate[i] = sg_rewrite(f, pde->whole.rate[i], read_as_empty, &s);
        for (int i = 0; i < pde->diagnostics; i++)
            pde->diagnostic[i].tree = sg_rewrite(f, pde->diagnostic[i].tree, read_as_empty, &s);
        for (int i = 0; i < pde->outputs; i++)
            pde->output[i].tree = sg_rewrite(f, pde->output[i].tree, read_as_empty, &s);
    }
}

/* A sum that is 0 where its one field is may be part of a removable 0/0, and is left alone. */
static const sg_expr *sum_of_moduli(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)f;
    survey s = *(const survey *)ctx;
    if (e->kind != SG_EXPR_ADD || e->uses & SG_USES_NONLOCAL || e->fields & ~s.nonnegative)
        return e->kind < SG_EXPR_CALL ? NULL : e;
    double least = bounds_of(&s, e, -1, (sg_interval){0}, HUGE_VALUE).lower;
    s.nonnegative = 0;
    bool is_at_risk = bounds_of(&s, e, -1, (sg_interval){0}, HUGE_VALUE).lower < 0 &&
                      (least > 0 || (least == 0 && __builtin_popcount(e->fields) > 1));
    for (s.field = 0; is_at_risk && s.field < s.pde->fields; s.field++)
        e = of_modulus(&s, e);
    return e;
}

static const sg_expr *guard_denominator(sg_forest *f, const sg_expr *e, const void *ctx)
{
    int below = e->kind == SG_EXPR_DIVIDE;
    if (!below && !sg_is_negative_power(e))
        return is_from_afar(e) ? e : NULL;
    const sg_expr *arg[2];
    for (int i = 0; i < 2; i++)
        arg[i] = sg_rewrite(f, e->arg[i], i == below ? sum_of_moduli : guard_denominator, ctx);
    return sg_rebuild(f, e, arg);
}

void sg_guard_noisy_drift(sg_pde *pde)
{
    array_ranges arrays = {0};
    survey s = {pde, .arrays = &arrays};
    if (pde->is_complex || !may_need_guards(pde))
        return;
    find_nonnegative(&s);
    for (int k = 0; k <= pde->parts; k++) {
        const sg_expr **rate = k < pde->parts ? pde->part[k].rate : pde->whole.rate;
        for (int f = 0; f < pde->fields; f++)
            rate[f] = sg_rewrite(pde->forest, rate[f], guard_denominator, &s);
    }
}
