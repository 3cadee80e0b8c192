/* The linearisation of a rate, as a sum of terms with variable coefficients. */
#include "equation/linearise.h"

#include "expr/calculus.h"

#include <math.h>

/* One walk lists the terms, and a second, which meets the summands in the same order, removes some.
 */
typedef struct {
    sg_forest *f;
    sg_linearisation terms;
    const bool *removed; /* NULL in the first */
    size_t next;
} walk;

static bool differentiates(const sg_link *link)
{
    return link->order[0] + link->order[1] + link->order[2] > 0;
}

static void append(walk *w, const sg_linear_term *term)
{
    sg_linear_term *list = sg_pool_grow(w->f->pool, w->terms.term, w->terms.count, sizeof *list);
    if (list)
        (w->terms.term = list)[w->terms.count++] = *term;
}

static const sg_expr *end_chain(walk *w, const sg_expr *e, sg_linear_term *term)
{
    term->field = e->index;
    if (!w->removed) {
        append(w, term);
        return e;
    }
    while (w->next < w->terms.count && !w->terms.term[w->next].summand)
        w->next++;
    return w->next < w->terms.count && w->removed[w->next++] ? sg_constant(w->f, 0) : e;
}

static const sg_expr *expand(walk *w, const sg_expr *e, sg_linear_term term);

static const sg_expr *expand_product(walk *w, const sg_expr *factor, const sg_expr *e,
                                     sg_linear_term term)
{
    sg_link *last = &term.link[term.links - 1];
    bool commutes = factor->uniform || !differentiates(last);
    if (commutes || term.links == SG_MAX_LINKS)
        last->factor = sg_times(w->f, last->factor, factor);
    else
        term.link[term.links++] = (sg_link){.factor = factor};
    term.summand &= commutes || last != &term.link[term.links - 1];
    return expand(w, e, term);
}

/* The partial derivative of a node by its argument number i. */
static const sg_expr *sensitivity(sg_forest *f, const sg_expr *e, int i)
{
    if (e->kind == SG_EXPR_MULTIPLY)
        return e->arg[!i];
    if (e->kind == SG_EXPR_DIVIDE)
        return sg_divide(f, i ? sg_scale(f, -1, e) : sg_constant(f, 1), e->arg[1]);
    return sg_partial(f, e, e->arg[i]);
}

/* `term` holds all that has been applied on the way down to e. */
static const sg_expr *expand(walk *w, const sg_expr *e, sg_linear_term term)
{
    const sg_expr *argument[SG_MAX_ARGUMENTS] = {e->arg[0], e->arg[1]};
    if (!e->fields || e->kind > SG_EXPR_DERIVATIVE || (w->removed && !term.summand))
        return e;
    if (e->kind == SG_EXPR_FIELD)
        return end_chain(w, e, &term);
    bool scaled = (e->kind == SG_EXPR_MULTIPLY && !e->arg[0]->fields) ||
                  (e->kind >= SG_EXPR_MULTIPLY && e->kind <= SG_EXPR_DIVIDE && !e->arg[1]->fields);
    bool additive = e->kind == SG_EXPR_ADD || e->kind == SG_EXPR_DERIVATIVE;
    term.summand &= scaled || additive;
    if (!term.summand && !(e->uses & SG_USES_DERIVATIVE) && !differentiates(&term.link[0]))
        return e;
    for (int d = 0; e->kind == SG_EXPR_DERIVATIVE && d < SG_MAX_DIMS; d++)
        term.link[term.links - 1].order[d] += e->order[d];
    for (int i = 0; i < e->arity; i++)
        if (e->arg[i]->fields)
            argument[i] = additive ? expand(w, e->arg[i], term)
                                   : expand_product(w, sensitivity(w->f, e, i), e->arg[i], term);
    return w->removed && term.summand ? sg_rebuild(w->f, e, argument) : e;
}

static const sg_expr *expand_rate(walk *w, const sg_expr *rate, int row)
{
    return expand(w, rate, (sg_linear_term){row, 0, 1, {{.factor = sg_constant(w->f, 1)}}, true});
}

sg_linearisation sg_linearise(sg_forest *f, const sg_expr *const *rate, int count)
{
    walk w = {.f = f};
    for (int row = 0; row < count; row++)
        expand_rate(&w, rate[row], row);
    return w.terms;
}

void sg_remove_terms(sg_forest *f, const sg_expr *const *rate, int count,
                     const sg_linearisation *terms, const bool *removed, const sg_expr **rest)
{
    walk w = {f, *terms, removed, 0};
    for (int row = 0; row < count; row++)
        rest[row] = expand_rate(&w, rate[row], row);
}

int sg_term_order(const sg_linear_term *term, int axis)
{
    int order = 0;
    for (int i = 0; i < term->links; i++)
        order += term->link[i].order[axis];
    return order;
}

const sg_expr *sg_term_coefficient(sg_forest *f, const sg_linear_term *term)
{
    const sg_expr *product = term->link[0].factor;
    for (int i = 1; i < term->links; i++)
        product = sg_times(f, product, term->link[i].factor);
    return product;
}

/* Weyl's sequence, with the roots of primes for increments. */
const sg_expr *sg_at_start(sg_forest *f, const sg_pde *pde, const sg_expr *e)
{
    for (int g = 0; g < pde->fields; g++)
        e = sg_substitute(f, e, sg_pde_field_tree(f, pde, g), pde->field[g].initial);
    return e;
}

double sg_scattered_point(const sg_pde *pde, int index, double x[SG_MAX_DIMS])
{
    static const double primes[] = {2, 3, 7};
    for (int d = 0; d < SG_MAX_DIMS; d++) {
        const sg_axis *axis = &pde->axis[d];
        x[d] = axis->lower + (axis->upper - axis->lower) * fmod((index + 1) * sqrt(primes[d]), 1);
    }
    return pde->start + sg_pde_span(pde) * fmod((index + 1) * sqrt(13), 1);
}

/* NaN if the formula is 0 all about the face. */
static double measured_order(const sg_pde *pde, const sg_expr *e, int axis, int side)
{
    const sg_axis *a = &pde->axis[axis];
    double x[SG_MAX_DIMS], t = sg_scattered_point(pde, 0, x), size[2];
    for (int i = 0; i < 2; i++) {
        double distance = (i + 1) * 1e-8 * (a->upper - a->lower);
        x[axis] = side ? a->upper - distance : a->lower + distance;
        size[i] = cabs(sg_expr_value(e, x, t));
    }
    return log2(size[1] / size[0]);
}

double sg_vanishing_order(const sg_pde *pde, const sg_expr *e, int axis, int side)
{
    if (!(e->uses & (unsigned)SG_USES_X << axis))
        return 0;
    if (sg_is_formula(e)) {
        double order = measured_order(pde, e, axis, side);
        return isfinite(order) ? round(16 * order) / 16 : 0;
    }
    if (e->kind < SG_EXPR_ADD || e->kind > SG_EXPR_DIVIDE)
        return 0;
    double a = sg_vanishing_order(pde, e->arg[0], axis, side);
    double b = sg_vanishing_order(pde, e->arg[1], axis, side);
    return e->kind == SG_EXPR_ADD ? fmin(a, b) : e->kind == SG_EXPR_MULTIPLY ? a + b : a - b;
}

static bool has_pole(const sg_pde *pde, const sg_expr *e, int axis, int side)
{
    if (!(e->uses & (unsigned)SG_USES_X << axis))
        return false;
    if (sg_is_formula(e))
        return sg_vanishing_order(pde, e, axis, side) < 0;
    bool found = e->kind == SG_EXPR_DIVIDE && sg_vanishing_order(pde, e->arg[1], axis, side) > 0;
    for (int i = 0; !found && i < e->arity; i++)
        found = has_pole(pde, e->arg[i], axis, side);
    return found;
}

bool sg_face_is_singular(const sg_pde *pde, int axis, int side)
{
    bool found = pde->unknowns && has_pole(pde, pde->unknowns, axis, side);
    for (int f = 0; !found && f < pde->fields; f++)
        found = has_pole(pde, pde->whole.rate[f], axis, side);
    return found && !pde->axis[axis].periodic;
}
