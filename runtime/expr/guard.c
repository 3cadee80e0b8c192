/* Prepares real trees for the places where a formula has a value but its arithmetic has none: the
 * edge of a root's, a logarithm's or a table's domain, and the neighbourhood of a 0/0. */
#include "expr/calculus.h"
#include "expr/insight.h"
#include "expr/interval.h"
#include "expr/program.h"

#include <float.h>
#include <math.h>

/* The logarithm of any positive double is smaller. */
static const double LARGEST_LOG = 750;

enum { MOST_NODES = 2000 /* of an argument, whose walks repeat shared nodes */ };

typedef struct {
    const sg_kernel *kernel;
    const sg_expr *tree, *doubt;
} guard;

static sg_interval range_of(const sg_expr *e)
{
    const sg_interval all = {-INFINITY, INFINITY};
    return sg_enclose(e, (const sg_interval[]){all, all, all, all}, NULL);
}

static bool vanishes_with(sg_forest *f, const sg_expr *e, const sg_expr *factor)
{
    bool splits = (factor->kind >= SG_EXPR_MULTIPLY && factor->kind <= SG_EXPR_POWER) ||
                  sg_is_function(factor, SG_SQRT);
    for (int i = 0; splits && i < factor->arity; i++)
        if (vanishes_with(f, e, factor->arg[i]))
            return true;
    return !sg_is_constant(factor) && sg_equals(sg_substitute(f, e, factor, sg_constant(f, 0)), 0);
}

/* How far the errors of the inputs can move it: a field's noise, or else rounding. */
static const sg_expr *margin_of(sg_forest *f, const sg_kernel *kernel, const sg_expr *e, int level)
{
    const sg_expr *sum = sg_constant(f, 0);
    for (size_t k = 0; k <= kernel->inputs; k++) {
        const sg_expr *input = k < kernel->inputs ? kernel->input[k] : NULL;
        const sg_expr *x = input ? sg_input_part(f, 2 * (int)k, input->uniform)
                                 : sg_leaf(f, SG_EXPR_SCALAR, SG_TIME);
        const sg_expr *noise =
            input && input->fields && kernel->program->noise
                ? sg_leaf(f, SG_EXPR_SCALAR, SG_SCALARS + level + __builtin_ctz(input->fields))
                : sg_scale(f, 8 * DBL_EPSILON, sg_apply(f, SG_ABS, x));
        sum = sg_add(f, sum, sg_times(f, sg_apply(f, SG_ABS, sg_partial(f, e, x)), noise));
    }
    return sum;
}

static const sg_expr *guard_edges(sg_forest *f, const sg_expr *e, const void *ctx);

/* A function's argument, whose factors count as 0 where only their errors make them negative. Lists
 * the last of those in *edge. */
static const sg_expr *clamped(sg_forest *f, const guard *g, const sg_expr *e, const sg_expr **edge)
{
    if (sg_is_constant(e) || e->uses & (SG_USES_CALL | SG_USES_STEP) || range_of(e).lower >= 0)
        return sg_rewrite(f, e, guard_edges, g);
    if ((e->kind == SG_EXPR_MULTIPLY || e->kind == SG_EXPR_DIVIDE) &&
        creal(e->arg[0]->value) >= 0) {
        const sg_expr *first = clamped(f, g, e->arg[0], edge);
        return sg_rebuild(f, e, (const sg_expr *[]){first, clamped(f, g, e->arg[1], edge)});
    }
    *edge = e;
    return sg_apply2(f, SG_EDGE, sg_rewrite(f, e, guard_edges, g), margin_of(f, g->kernel, e, 0));
}

/* Whether the logarithm is multiplied by 0 wherever it meets this edge, as in u log u. */
static bool is_harmless(sg_forest *f, const guard *g, const sg_expr *log, const sg_expr *edge)
{
    const sg_expr *without[2];
    for (int k = 0; k < 2; k++)
        without[k] =
            sg_substitute(f, sg_substitute(f, g->tree, log, sg_leaf(f, SG_EXPR_WAVENUMBER, k)),
                          edge, sg_constant(f, 0));
    return without[0] == without[1];
}

/* A table is read at its end where only the run's error has carried the argument past that. A field
 * may truly go a little further, so this allows less error than a root does. */
static const sg_expr *guard_table(sg_forest *f, const guard *g, const sg_expr *call)
{
    const double SHARE_OF_MARGIN = 0.1;
    const sg_insight *table = ((const sg_callable *)call->data)->insight;
    if (!table || table->lower == table->upper || call->arg[0]->uses & SG_USES_CALL)
        return NULL;
    const sg_expr *given = sg_rewrite(f, call->arg[0], guard_edges, g);
    const sg_expr *margin = sg_scale(f, SHARE_OF_MARGIN, margin_of(f, g->kernel, call->arg[0], 0));
    const sg_expr *held =
        sg_apply2(f, SG_MINIMUM, sg_apply2(f, SG_MAXIMUM, given, sg_constant(f, table->lower)),
                  sg_constant(f, table->upper));
    const sg_expr *beyond =
        sg_subtract(f, sg_apply(f, SG_ABS, sg_subtract(f, given, held)), margin);
    return sg_call(f, call->data, (const sg_expr *[]){sg_where(f, beyond, given, held)});
}

/* A harmless logarithm is kept finite. It would make rounding errors grow faster than
 * exponentially, so it fades to 0 where there is nothing else. */
static const sg_expr *guard_edges(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const guard *g = ctx;
    const sg_expr *edge = NULL, *b = e->arg[1];
    bool is_log = sg_is_function(e, SG_LOG);
    if (e->kind == SG_EXPR_CALL && e->size <= MOST_NODES)
        return guard_table(f, g, e);
    if (!(is_log || sg_is_root(e)) || e->size > MOST_NODES)
        return NULL;
    const sg_expr *made = sg_rebuild(f, e,
                                     (const sg_expr *[]){clamped(f, g, e->arg[0], &edge),
                                                         b ? sg_rewrite(f, b, guard_edges, g) : b});
    if (!is_log || !edge || !is_harmless(f, g, e, edge))
        return made;
    const sg_expr *share = sg_divide(
        f, sg_add(f, margin_of(f, g->kernel, edge, SG_ROUNDING_NOISE), sg_constant(f, DBL_MIN)),
        sg_apply2(f, SG_MAXIMUM, edge, sg_constant(f, 0)));
    made = sg_apply2(f, SG_MAXIMUM, made, sg_constant(f, -LARGEST_LOG));
    return sg_divide(f, sg_apply2(f, SG_MINIMUM, made, sg_constant(f, LARGEST_LOG)),
                     sg_add(f, sg_constant(f, 1), sg_times(f, share, share)));
}

static const sg_expr *size_of_terms(sg_forest *f, const sg_expr *e)
{
    return e->kind == SG_EXPR_ADD
               ? sg_add(f, size_of_terms(f, e->arg[0]), size_of_terms(f, e->arg[1]))
               : sg_apply(f, SG_ABS, e);
}

/* NaN where a factor of the tree is near 0 by cancellation. */
static const sg_expr *doubt_of(sg_forest *f, const sg_expr *e)
{
    if (e->kind == SG_EXPR_MULTIPLY || e->kind == SG_EXPR_DIVIDE)
        return sg_add(f, doubt_of(f, e->arg[0]), doubt_of(f, e->arg[1]));
    if (sg_is_function(e, SG_WHERE)) {
        const sg_expr *far = doubt_of(f, e->arg[2]); /* the other may be a series */
        return sg_is_constant(far) ? far : sg_where(f, e->arg[0], sg_constant(f, 0), far);
    }
    bool has_roots = e->kind == SG_EXPR_FUNCTION && (e->index <= SG_TAN || e->index == SG_LOG);
    if (e->kind != SG_EXPR_ADD && !has_roots)
        return sg_constant(f, 0);
    const sg_expr *terms = size_of_terms(f, has_roots ? e->arg[0] : e);
    return sg_apply(f, SG_SQRT,
                    sg_subtract(f, sg_apply(f, SG_ABS, e), sg_scale(f, SG_CANCELLED, terms)));
}

/* A bit for each input that it reads, or that it reads within a transcendental function. */
static uint64_t inputs_of(const sg_expr *e, bool all)
{
    uint64_t bits = all && !e->arity && !sg_is_constant(e) ? 1ULL << e->id % 64 : 0;
    all |= e->kind == SG_EXPR_FUNCTION && (e->index <= SG_ERF || e->index == SG_EXPREL);
    for (int i = 0; i < e->arity; i++)
        bits |= inputs_of(e->arg[i], all);
    return bits;
}

/* A rational function is passed over: it is common, and nobody writes one with a common factor. */
static const sg_expr *find_doubts(sg_forest *f, const sg_expr *e, const void *ctx)
{
    guard *g = (guard *)ctx;
    const sg_expr *a = e->arg[0], *b = e->arg[1];
    if (e->kind != SG_EXPR_DIVIDE || e->size > MOST_NODES ||
        !(inputs_of(a, true) & inputs_of(b, true) & inputs_of(e, false)) || range_of(b).lower > 0)
        return NULL;
    g->doubt = sg_add(f, g->doubt, doubt_of(f, b));
    if (vanishes_with(f, a, b))
        g->doubt = sg_add(f, g->doubt, doubt_of(f, a));
    return NULL;
}

/* The argument of this real function, if the term is c times it; or NULL. */
static const sg_expr *argument_in(const sg_expr *term, double complex c, sg_elementary function)
{
    bool is_scaled = term->kind == SG_EXPR_MULTIPLY && sg_equals(term->arg[0], c);
    const sg_expr *e = is_scaled ? term->arg[1] : term;
    return (is_scaled || c == 1) && sg_is_function(e, function) && !e->is_complex ? e->arg[0]
                                                                                  : NULL;
}

/* 1 - g(x), where g is tanh or erf. */
static const sg_expr *complement(sg_forest *f, sg_elementary g, const sg_expr *x)
{
    return g == SG_ERF
               ? sg_apply(f, SG_ERFC, x)
               : sg_divide(f, sg_constant(f, 2),
                           sg_add(f, sg_constant(f, 1), sg_apply(f, SG_EXP, sg_scale(f, 2, x))));
}

const sg_expr *sg_without_cancellation(sg_forest *f, const sg_expr *e, const void *ctx)
{
    for (int side = 0; e->kind == SG_EXPR_ADD && side < 2; side++) {
        double complex c = e->arg[side]->value;
        const sg_expr *term = e->arg[!side], *x = argument_in(term, -c, SG_EXP);
        if (x) {
            x = sg_rewrite(f, x, sg_without_cancellation, ctx);
            return sg_scale(f, -c, sg_times(f, x, sg_apply(f, SG_EXPREL, x)));
        }
        for (int i = 0; i < 4; i++) {
            sg_elementary g = i < 2 ? SG_TANH : SG_ERF;
            double sign = i % 2 ? 1 : -1;
            if ((x = argument_in(term, -sign * c, g))) {
                x = sg_scale(f, sign, sg_rewrite(f, x, sg_without_cancellation, ctx));
                return sg_scale(f, c, complement(f, g, x));
            }
        }
    }
    return NULL;
}

static bool is_polynomial(const sg_expr *e)
{
    return e->arity == 0 || ((e->kind == SG_EXPR_ADD || e->kind == SG_EXPR_MULTIPLY) &&
                             is_polynomial(e->arg[0]) && is_polynomial(e->arg[1]));
}

const sg_expr *sg_guard_tree(sg_forest *f, const sg_kernel *kernel, const sg_expr *tree,
                             const sg_expr **doubt)
{
    tree = sg_rewrite(f, tree, sg_with_series, NULL);
    if (tree->size <= MOST_NODES && is_polynomial(tree))
        return tree;
    guard g = {kernel, tree, *doubt};
    sg_rewrite(f, sg_rewrite(f, tree, sg_without_cancellation, NULL), find_doubts, &g);
    tree = sg_rewrite(f, tree, guard_edges, &g);
    *doubt = g.doubt;
    return sg_rewrite(f, tree, sg_without_cancellation, NULL);
}
