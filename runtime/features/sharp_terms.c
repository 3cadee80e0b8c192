/* Collects the sharp terms, each in a form whose peaks are the ones that matter. */
#include "features/sharp_terms.h"

#include "expr/calculus.h"

typedef struct {
    sg_sharp_terms *terms;
    int own_fields;
    bool with_derivatives;
    const sg_expr *term; /* that is being rewritten */
} collector;

static bool is_real_and_local(const sg_expr *e)
{
    bool is = !e->is_complex && !(e->uses & (SG_USES_NONLOCAL | SG_USES_ARRAY | SG_USES_CALL));
    for (int i = 0; is && i < e->arity; i++)
        is = is_real_and_local(e->arg[i]);
    return is;
}

static bool is_jump(const sg_expr *e)
{
    return sg_is_switch(e) && e->index != SG_ABS && e->index != SG_MINIMUM &&
           e->index != SG_MAXIMUM;
}

static bool has_jump(const sg_expr *e)
{
    bool has = is_jump(e) || e->kind == SG_EXPR_CALL;
    for (int i = 0; !has && e->uses & SG_USES_SWITCH && i < e->arity; i++)
        has = has_jump(e->arg[i]);
    return has;
}

static void find_slopes(sg_forest *f, sg_sharp_term *t)
{
    const sg_expr *e = t->tree, *lead = t->front;
    if (e->kind == SG_EXPR_DIVIDE || e->kind == SG_EXPR_POWER)
        lead = e->kind == SG_EXPR_DIVIDE ? sg_apply(f, SG_LOG, e->arg[1])
                                         : sg_times(f, e->arg[1], sg_apply(f, SG_LOG, e->arg[0]));
    else if (!lead)
        lead = e;
    if (has_jump(lead) || __builtin_popcount(lead->fields) >= SG_MAX_SLOPES)
        return;
    for (int g = -1; g < SG_MAX_FIELDS; g++) {
        if (g < 0 ? !(lead->uses & SG_USES_TIME) : !(lead->fields >> g & 1))
            continue;
        const sg_expr *variable = g < 0 ? sg_variable(f, SG_TIME_VARIABLE) : sg_field(f, g, false);
        t->along[t->slopes] = g;
        t->slope[t->slopes++] =
            sg_is_function(e, SG_SECH)
                ? sg_times(f, sg_apply(f, SG_TANH, e->arg[0]), sg_partial(f, e->arg[0], variable))
                : sg_partial(f, lead, variable);
    }
}

static bool has_steep_power(const sg_expr *e)
{
    const double STEEP = 6;
    return e->kind == SG_EXPR_POWER ? e->fields && fabs(creal(e->arg[1]->value)) >= STEEP
                                    : e->kind == SG_EXPR_MULTIPLY && (has_steep_power(e->arg[0]) ||
                                                                      has_steep_power(e->arg[1]));
}

/* Hill's function of a high power turns where the two terms of its divisor are equal; or NULL. */
static const sg_expr *hill_front(sg_forest *f, const sg_expr *divisor)
{
    for (int i = 0; divisor->kind == SG_EXPR_ADD && i < 2; i++)
        if (has_steep_power(divisor->arg[i]) && sg_is_constant(divisor->arg[!i]))
            return sg_subtract(f, sg_divide(f, divisor->arg[i], divisor->arg[!i]),
                               sg_constant(f, 1));
    return NULL;
}

/* A kink counts as the step between its branches, and a quotient as its reciprocal. */
static sg_sharp_term term_of(sg_forest *f, const sg_expr *e)
{
    if (e->is_complex && e->kind != SG_EXPR_CALL) { /* by its modulus */
        const sg_expr *a = e->arg[e->kind == SG_EXPR_DIVIDE], *re = sg_real_part(f, 1, a);
        if (e->kind == SG_EXPR_DIVIDE)
            return (sg_sharp_term){.tree = sg_raise(f,
                                                    sg_add(f, sg_raise(f, re, 2),
                                                           sg_raise(f, sg_real_part(f, -I, a), 2)),
                                                    -0.5)};
        return sg_is_function(e, SG_EXP) ? term_of(f, sg_apply(f, SG_EXP, re)) : (sg_sharp_term){0};
    }
    if (e->kind == SG_EXPR_DIVIDE)
        return (sg_sharp_term){sg_divide(f, sg_constant(f, 1), e->arg[1]),
                               .front = hill_front(f, e->arg[1])};
    if (e->kind == SG_EXPR_POWER || e->kind == SG_EXPR_CALL || sg_is_function(e, SG_SECH))
        return (sg_sharp_term){e, .front = NULL};
    if (e->kind != SG_EXPR_FUNCTION)
        return (sg_sharp_term){0};
    const sg_expr *lead = sg_switch_argument(f, e);
    if (lead && !sg_switch_levels(e).at)
        return (sg_sharp_term){sg_apply(f, SG_FLOOR, lead), lead, .saturates = true};
    if (lead)
        return (sg_sharp_term){sg_apply(f, SG_HEAVISIDE, lead), lead, .saturates = true,
                               .is_kink = !is_jump(e)};
    bool saturates = e->index == SG_TANH || e->index == SG_ATAN || e->index == SG_ERF;
    return saturates || e->index == SG_EXP ? (sg_sharp_term){e, e->arg[0], .saturates = saturates}
                                           : (sg_sharp_term){0};
}

static const sg_expr *as_derived_field(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const collector *c = ctx;
    sg_sharp_terms *terms = c->terms;
    bool is_derived = sg_is_operator(e) || e->kind == SG_EXPR_REDUCTION ||
                      (e->arity > 0 && e->arg[0]->is_complex);
    bool is_given = (e->kind == SG_EXPR_CALL && e != c->term) || e->kind == SG_EXPR_ARRAY;
    if (e->is_complex || !(is_given || (is_derived && e->fields)))
        return NULL;
    int index = c->own_fields;
    while (index < terms->fields && terms->derived[index] != e)
        index++;
    if (index == SG_MAX_FIELDS || (e->uses & SG_USES_DERIVATIVE && !c->with_derivatives))
        return e;
    terms->derived[index] = e;
    terms->fields += index == terms->fields;
    return sg_field(f, index, false);
}

static void collect(sg_forest *f, collector *c, const sg_expr *e)
{
    sg_sharp_terms *terms = c->terms;
    if (!e->fields || (!e->is_complex && e->arg[0]->is_complex))
        return;
    sg_sharp_term found = term_of(f, e);
    if (!found.tree || !found.tree->fields || terms->count == SG_MAX_SHARP_TERMS)
        return;
    c->term = found.tree;
    found.tree = sg_rewrite(f, found.tree, as_derived_field, c);
    found.front = found.front ? sg_rewrite(f, found.front, as_derived_field, c) : NULL;
    bool wanted = true, is_call = found.tree->kind == SG_EXPR_CALL;
    for (size_t i = 0; wanted && i < terms->count; i++)
        wanted = terms->term[i].tree != found.tree;
    for (int i = 0; wanted && i < (is_call ? e->arity : 1); i++)
        wanted = is_real_and_local(is_call ? found.tree->arg[i] : found.tree);
    if (!wanted)
        return;
    found.levels = sg_switch_levels(found.tree);
    find_slopes(f, &found);
    for (sg_sharp_term *t = terms->term; t < terms->term + terms->count; t++)
        for (int g = c->own_fields; g < terms->fields; g++)
            t->is_compared |= found.tree->fields >> g & 1 && terms->derived[g] == t->tree;
    terms->read |= found.tree->fields;
    terms->term[terms->count++] = found;
}

void sg_find_sharp_terms(sg_forest *f, const sg_pde *pde, bool with_derivatives,
                         sg_sharp_terms *terms)
{
    *terms = (sg_sharp_terms){.fields = pde->fields};
    for (const sg_switch *s = pde->switches; s; s = s->next)
        collect(f, &(collector){terms, pde->fields, with_derivatives, NULL}, s->node);
}

static bool varies(const sg_expr *e)
{
    return e->fields || e->uses & SG_USES_TIME;
}

/* Whether a field or the time enters it once, and through nothing that has a peak. */
static bool is_monotone(const sg_expr *e)
{
    int paths = 0;
    bool is =
        !varies(e) || e->arity == 0 || e->kind == SG_EXPR_ADD || e->kind == SG_EXPR_MULTIPLY ||
        e->kind == SG_EXPR_DIVIDE ||
        (e->kind == SG_EXPR_FUNCTION && e->index > SG_COS && e->index != SG_SECH &&
         e->index != SG_COSH && e->index != SG_ABS && e->index != SG_ABS2 && e->index != SG_MOD);
    for (int i = 0; is && varies(e) && i < e->arity; i++) {
        paths += varies(e->arg[i]);
        is = is_monotone(e->arg[i]);
    }
    return is && paths <= 1;
}

bool sg_sharp_terms_can_peak(const sg_sharp_terms *terms)
{
    size_t fronts = 0;
    bool peaks = false;
    for (const sg_sharp_term *t = terms->term; t < terms->term + terms->count; t++) {
        fronts += t->front != NULL;
        peaks |= !is_monotone(t->tree);
    }
    return peaks || fronts > 1;
}
