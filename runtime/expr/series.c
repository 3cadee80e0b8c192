/* Sums and logarithms whose leading terms cancel where some part z of them is small, as in
 * 1/tanh(z) - 1/z or log(1 + z). Near there they are replaced by their Laurent series. */
#include "expr/calculus.h"
#include "expr/laurent.h"
#include "expr/program.h"

#include <float.h>
#include <stdlib.h>

/* With this many powers, the formula has lost only a few digits where the series hands over. */
enum { KEPT_POWERS = 12 };

/* Larger formulas are passed over, since their walks repeat shared nodes. */
enum { MOST_TERMS = 64, MOST_TERM_NODES = 200, MOST_VARIABLES = 8 };

typedef struct {
    const sg_expr *item[MOST_TERMS];
    int count;
} list;

static bool list_terms(const sg_expr *e, list *terms)
{
    if (e->kind == SG_EXPR_ADD)
        return list_terms(e->arg[0], terms) && list_terms(e->arg[1], terms);
    if (terms->count == MOST_TERMS)
        return false;
    terms->item[terms->count++] = e;
    return true;
}

/* Lists z, and then what z is a function of. */
static void list_variable(const sg_expr *z, list *variables)
{
    const sg_expr *inner = z->arity == 1                                ? z->arg[0]
                           : z->arity == 2 && sg_is_constant(z->arg[0]) ? z->arg[1]
                           : z->arity == 2 && sg_is_constant(z->arg[1]) ? z->arg[0]
                                                                        : NULL;
    bool is_new = !sg_is_constant(z) && !(inner && z->kind == SG_EXPR_MULTIPLY);
    for (int i = 0; i < variables->count; i++)
        is_new &= variables->item[i] != z;
    if (is_new && variables->count < MOST_VARIABLES)
        variables->item[variables->count++] = z;
    if (inner)
        list_variable(inner, variables);
}

/* From the arguments of functions, the bases of powers, and divisors. A power of one leaf has no
 * leading term to lose. */
static void list_variables(const sg_expr *e, list *variables)
{
    bool is_square = e->kind == SG_EXPR_MULTIPLY && e->arg[0] == e->arg[1];
    bool is_power = is_square || e->kind == SG_EXPR_DIVIDE || e->kind == SG_EXPR_POWER;
    const sg_expr *z = e->arg[e->kind == SG_EXPR_DIVIDE];
    if (e->kind == SG_EXPR_FUNCTION || (is_power && z->arity > 0))
        list_variable(z, variables);
    for (int i = 0; i < e->arity; i++)
        list_variables(e->arg[i], variables);
}

/* Within it, the powers that are left out are below rounding. A polynomial has none, and is used
 * only where its first term leads. */
static long double radius_of(const sg_laurent *s)
{
    long double radius = INFINITY, leads = INFINITY;
    for (int k = 1; k < s->count; k++) {
        long double ratio = fabsl(s->c[0] / s->c[k]);
        if (s->c[k] != 0 && k >= KEPT_POWERS)
            radius = fminl(radius, powl(DBL_EPSILON * ratio, 1.0L / k));
        else if (s->c[k] != 0)
            leads = fminl(leads, powl(ratio, 1.0L / k) / 4);
    }
    return isfinite(radius) ? radius : leads;
}

/* The series near z = 0, and `far` elsewhere; or NULL. */
static const sg_expr *spliced(sg_forest *f, const sg_laurent *s, const sg_expr *z,
                              const sg_expr *far)
{
    double radius = s->count > KEPT_POWERS + 1 ? (double)radius_of(s) : NAN;
    if (!isnormal(radius) || !isnormal((double)s->c[0]))
        return NULL;
    const sg_expr *w = sg_scale(f, 1 / radius, z), *near = sg_constant(f, 0);
    for (int k = KEPT_POWERS - 1; k >= 0; k--)
        near = sg_add(f, sg_times(f, near, w), sg_constant(f, (double)(s->c[k] * powl(radius, k))));
    for (int k = 0; k < abs(s->low); k++)
        near = s->low > 0 ? sg_times(f, near, z) : sg_divide(f, near, z);
    return sg_where(f, sg_subtract(f, sg_constant(f, 1), sg_times(f, w, w)), near, far);
}

/* The terms that are functions of z alone are taken together, if that cancels their lowest power.
 */
static const sg_expr *sum_about(sg_forest *f, const list *terms, const sg_expr *z)
{
    bool is_taken[MOST_TERMS];
    sg_laurent sum = {0}, own;
    int taken = 0, lowest = 0;
    for (int i = 0; i < terms->count; i++) {
        is_taken[i] = terms->item[i]->size <= MOST_TERM_NODES && sg_expand(terms->item[i], z, &own);
        if (!is_taken[i])
            continue;
        lowest = taken && lowest < own.low ? lowest : own.low;
        sum = taken++ ? sg_laurent_sum(&sum, &own) : own;
    }
    if (taken < 2 || sum.low <= lowest)
        return NULL;
    const sg_expr *part[2] = {sg_constant(f, 0), sg_constant(f, 0)};
    for (int i = 0; i < terms->count; i++)
        part[is_taken[i]] = sg_add(f, part[is_taken[i]], terms->item[i]);
    const sg_expr *whole =
        sg_without_cancellation(f, part[1], NULL) ? part[1] : spliced(f, &sum, z, part[1]);
    return whole ? sg_add(f, sg_rewrite(f, part[0], sg_with_series, NULL), whole) : NULL;
}

const sg_expr *sg_with_series(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)ctx;
    list terms = {.count = 0}, variables = {.count = 0};
    bool is_log = sg_is_function(e, SG_LOG);
    if (!(is_log || e->kind == SG_EXPR_ADD) || !list_terms(e, &terms))
        return NULL;
    for (int i = 0; i < terms.count; i++)
        if (terms.item[i]->size <= MOST_TERM_NODES)
            list_variables(terms.item[i], &variables);
    const sg_expr *made = NULL;
    for (int i = 0; !made && i < variables.count; i++) {
        const sg_expr *z = variables.item[i];
        sg_laurent s;
        made = !is_log                            ? sum_about(f, &terms, z)
               : sg_expand(e, z, &s) && s.low > 0 ? spliced(f, &s, z, e)
                                                  : NULL;
    }
    return made;
}
