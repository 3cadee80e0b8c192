/* Finds a formula's guards, and their levels. */
#include "features/guards.h"

#include "features/switches.h"

/* exp, tanh and their like turn over a change of about this much in their argument. */
static const double GENTLE = 2;

enum {
    MOST_NODES = 1000
}; /* of a guard whose squares are sought, since that walk repeats shared nodes */

static const sg_expr *guard_of(sg_forest *f, const sg_expr *e, double *gentle)
{
    static const unsigned saturating =
        1U << SG_EXP | 1U << SG_TANH | 1U << SG_ERF | 1U << SG_ATAN | 1U << SG_SECH | 1U << SG_COSH;
    *gentle = 0;
    if (sg_is_function(e, SG_FLOOR) || sg_is_function(e, SG_MOD)) {
        const sg_expr *count = e->arity == 1 ? e->arg[0] : sg_divide(f, e->arg[0], e->arg[1]);
        return sg_apply(f, SG_SIN, sg_scale(f, M_PI, count));
    }
    if (sg_is_switch(e))
        return e->arg[0]->is_complex ? NULL : sg_switch_argument(f, e);
    if (e->kind == SG_EXPR_DIVIDE || (e->kind == SG_EXPR_POWER && creal(e->arg[1]->value) < 0))
        return e->arg[e->kind == SG_EXPR_DIVIDE];
    *gentle = GENTLE;
    return e->kind == SG_EXPR_FUNCTION && saturating >> e->index & 1 ? e->arg[0] : NULL;
}

typedef struct {
    sg_forest *f;
    bool in_time, *seen;
    sg_guards *guards;
} search;

static void add(const search *s, const sg_expr *tree, double gentle, const sg_expr *call)
{
    sg_guards *all = s->guards;
    if (s->in_time ? sg_is_static(tree) : tree->uniform)
        return;
    tree = sg_apply(s->f, tree->is_complex && gentle == 0 ? SG_ABS : SG_RE, tree);
    for (size_t i = 0; i < all->count; i++)
        if (all->guard[i].tree == tree && all->guard[i].call == call &&
            all->guard[i].gentle <= gentle)
            return;
    all->has_overflowed |= all->count == SG_MAX_GUARDS;
    if (all->count < SG_MAX_GUARDS)
        all->guard[all->count++] =
            (sg_guard){tree, gentle, call, {sg_zero_level.at, !call}, {INFINITY, -INFINITY}};
}

/* A square touches 0 where its base crosses it. */
static void add_bases(const search *s, const sg_expr *e)
{
    bool is_square =
        e->kind == SG_EXPR_POWER || (e->kind == SG_EXPR_MULTIPLY && e->arg[0] == e->arg[1]);
    if (is_square && !e->arg[0]->is_complex)
        add(s, e->arg[0], 0, NULL);
    for (int i = 0; e->kind >= SG_EXPR_ADD && e->kind <= SG_EXPR_DIVIDE && i < e->arity; i++)
        add_bases(s, e->arg[i]);
}

static void collect(const search *s, const sg_expr *e)
{
    if ((e->uniform && !s->in_time) || sg_is_operator(e) || sg_is_axis_mean(e) || s->seen[e->id])
        return;
    s->seen[e->id] = true;
    for (int i = 0; i < e->arity; i++)
        collect(s, e->arg[i]);
    double gentle = 0;
    bool is_call = e->kind == SG_EXPR_CALL && e->arity == 1;
    const sg_expr *guard = is_call ? e->arg[0] : guard_of(s->f, e, &gentle);
    if (!guard)
        return;
    s->guards->switches_on_fields |=
        guard->fields && !guard->uniform && (is_call || sg_is_switch(e));
    add(s, guard, gentle, is_call ? e : NULL);
    if (s->in_time && !is_call && guard->size < MOST_NODES)
        add_bases(s, guard);
}

void sg_add_guards(sg_forest *f, const sg_expr *e, bool in_time, sg_guards *guards)
{
    search s = {f, in_time, SG_TAKE(f->pool, e->id + 1, bool), guards};
    if (s.seen)
        collect(&s, e);
}

void sg_extend_levels(sg_pool *pool, sg_guard *g, sg_interval range)
{
    if (!g->call || !(range.lower < g->known.lower || range.upper > g->known.upper) ||
        !isfinite(range.upper - range.lower))
        return;
    range = sg_union(range, g->known);
    /* With a margin, so that the next values seldom call for more. */
    double margin = (range.upper - range.lower) / 2 + 1e-3 * fabs(range.upper),
           unused = range.lower;
    g->known = (sg_interval){range.lower - margin, range.upper + margin};
    g->levels = sg_corners_of(g->call, 0, &unused, g->known,
                              (g->known.upper - g->known.lower) / SG_DENSE_SAMPLES);
    const double *kept = sg_pool_copy(pool, g->levels.at, g->levels.count, sizeof *kept);
    g->levels = (sg_levels){kept ? kept : sg_zero_level.at, kept ? g->levels.count : 0};
}

/* The middle one of many, so that splits there stay shallow. */
double sg_share_to_level(const sg_guard *g, double a, double b)
{
    double piece = (sg_levels_below(g->levels, a) + sg_levels_below(g->levels, b) - 1) / 2;
    return (g->levels.at[(size_t)piece] - a) / (b - a);
}

unsigned sg_axes_to_refine(const sg_expr *e)
{
    if (e->uniform || sg_is_interpolated(e))
        return 0;
    if (!e->fields && !(e->uses & (SG_USES_ARRAY | SG_USES_NONLOCAL)))
        return e->uses & SG_USES_PLACE;
    double power = e->kind == SG_EXPR_POWER ? creal(e->arg[1]->value) : 0;
    bool is_polynomial = e->kind == SG_EXPR_ADD || e->kind == SG_EXPR_MULTIPLY ||
                         (e->kind == SG_EXPR_DIVIDE && !e->arg[1]->fields) ||
                         (power > 0 && power == floor(power)) || sg_is_function(e, SG_ABS2) ||
                         (e->kind == SG_EXPR_FUNCTION && e->index >= SG_RE && e->index <= SG_CONJ);
    unsigned axes = is_polynomial ? 0 : SG_USES_PLACE;
    for (int i = 0; is_polynomial && i < e->arity; i++)
        axes |= sg_axes_to_refine(e->arg[i]);
    return axes;
}
