/* Finds a formula's guards, and their levels. */
#include "features/guards.h"

#include "equation/linearise.h"
#include "features/switches.h"

/* exp, tanh and their like turn over a change of about this much in their argument. */
static const double GENTLE = 2;

enum {
    MOST_NODES = 1000
}; /* of a guard whose squares are sought, since that walk repeats shared nodes */

/* A call whose other arguments vary is sampled on many lines. Its corners then differ from line to
 * line, and some of them are enough to lead the nodes there. */
enum { LINES = 128, MOST_LEVELS = 16, SAMPLES_ON_ALL = 1 << 15 };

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
    if (e->kind == SG_EXPR_DIVIDE || sg_is_negative_power(e))
        return e->arg[e->kind == SG_EXPR_DIVIDE];
    *gentle = GENTLE;
    return e->kind == SG_EXPR_FUNCTION && saturating >> e->index & 1 ? e->arg[0] : NULL;
}

typedef struct {
    sg_forest *f;
    const sg_pde *pde;
    bool in_time, *seen;
    sg_guards *guards;
} search;

/* Gives the guard, if it is new. */
static sg_guard *add(const search *s, sg_guard g)
{
    sg_guards *all = s->guards;
    if (s->in_time ? sg_is_static(g.tree) : g.tree->uniform)
        return NULL;
    g.tree = sg_apply(s->f, g.tree->is_complex && g.gentle == 0 ? SG_ABS : SG_RE, g.tree);
    for (const sg_guard *old = all->guard; old < all->guard + all->count; old++)
        if (old->tree == g.tree && old->call == g.call && old->argument == g.argument &&
            old->gentle <= g.gentle)
            return NULL;
    all->has_overflowed |= all->count == SG_MAX_GUARDS;
    if (all->count == SG_MAX_GUARDS)
        return NULL;
    g.levels = (sg_levels){sg_zero_level.at, !g.call};
    g.known = (sg_interval){INFINITY, -INFINITY};
    all->guard[all->count] = g;
    return &all->guard[all->count++];
}

/* The lines go through the arguments' values at scattered places and times, with the first fields.
 */
static void add_argument(const search *s, const sg_expr *call, int argument)
{
    sg_guard *g = add(s, (sg_guard){call->arg[argument], .call = call, .argument = argument});
    int lines = 1;
    for (int k = 0; k < call->arity; k++)
        lines = k == argument || sg_is_constant(call->arg[k]) ? lines : LINES;
    double *through = g ? SG_TAKE(s->f->pool, (size_t)lines * (size_t)call->arity, double) : NULL;
    if (!through)
        return;
    g->through = through;
    for (int i = 0; i < lines; i++) {
        double x[SG_MAX_DIMS], t = sg_scattered_point(s->pde, i, x), sum = 0;
        for (int k = 0; k < call->arity; k++)
            if (k != argument)
                sum += through[k] =
                    creal(sg_expr_value(sg_at_start(s->f, s->pde, call->arg[k]), x, t));
        if (isfinite(sum))
            g->lines++, through += call->arity;
    }
}

/* A square touches 0 where its base crosses it. */
static void add_bases(const search *s, const sg_expr *e)
{
    bool is_square =
        e->kind == SG_EXPR_POWER || (e->kind == SG_EXPR_MULTIPLY && e->arg[0] == e->arg[1]);
    if (is_square && !e->arg[0]->is_complex)
        add(s, (sg_guard){e->arg[0], .gentle = 0});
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
    for (int k = 0; e->kind == SG_EXPR_CALL && k < e->arity; k++) {
        s->guards->switches_on_fields |= e->arg[k]->fields && !e->arg[k]->uniform;
        add_argument(s, e, k);
    }
    double gentle = 0;
    const sg_expr *guard = guard_of(s->f, e, &gentle);
    if (!guard)
        return;
    s->guards->switches_on_fields |= guard->fields && !guard->uniform && sg_is_switch(e);
    add(s, (sg_guard){guard, .gentle = gentle});
    if (s->in_time && guard->size < MOST_NODES)
        add_bases(s, guard);
}

void sg_add_guards(sg_forest *f, const sg_pde *pde, const sg_expr *e, bool in_time,
                   sg_guards *guards)
{
    search s = {f, pde, in_time, SG_TAKE(f->pool, e->id + 1, bool), guards};
    if (s.seen)
        collect(&s, e);
}

/* Only a function of one argument keeps its samples for the next run, so it can afford more. */
static sg_levels corners_on_line(const sg_guard *g, int line)
{
    double samples = g->call->arity == 1 ? SG_DENSE_SAMPLES : (double)SAMPLES_ON_ALL / g->lines;
    return sg_corners_of(g->call, g->argument, g->through + (ptrdiff_t)line * g->call->arity,
                         g->known, (g->known.upper - g->known.lower) / samples);
}

/* Fills in the levels, and gives their count. */
static size_t corners_on_lines(const sg_guard *g, double level[MOST_LEVELS])
{
    enum { ON_EACH = 8 };
    double all[LINES * ON_EACH];
    size_t count = 0;
    for (int i = 0; i < g->lines; i++) {
        sg_levels line = corners_on_line(g, i);
        for (size_t j = 0, n = line.count < ON_EACH ? line.count : ON_EACH; j < n; j++)
            all[count++] = line.at[(j * line.count + (size_t)i % line.count) / n];
    }
    count = sg_sort_distinct(all, count);
    size_t kept = count < MOST_LEVELS ? count : MOST_LEVELS;
    for (size_t j = 0; j < kept; j++)
        level[j] = all[j * count / kept];
    return kept;
}

void sg_extend_levels(sg_pool *pool, sg_guard *g, sg_interval range)
{
    if (!g->call || !(range.lower < g->known.lower || range.upper > g->known.upper) ||
        !isfinite(range.upper - range.lower))
        return;
    range = sg_union(range, g->known);
    /* With a margin, so that the next values seldom call for more. */
    double margin = (range.upper - range.lower) / 2 + 1e-3 * fabs(range.upper), some[MOST_LEVELS];
    g->known = (sg_interval){range.lower - margin, range.upper + margin};
    g->levels =
        g->lines == 1 ? corners_on_line(g, 0) : (sg_levels){some, corners_on_lines(g, some)};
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
