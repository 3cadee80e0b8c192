/* Finds a formula's guards, and the places where nodes do not resolve one. */
#include "spaces/quadrature/guards.h"

#include "features/switches.h"

/* exp, tanh and their like turn over a change of about this much in their argument. */
static const double GENTLE = 2;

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

static void collect(sg_forest *f, const sg_expr *e, sg_guards *guards, bool *seen)
{
    if (e->uniform || sg_is_operator(e) || seen[e->id])
        return;
    seen[e->id] = true;
    for (int i = 0; i < e->arity; i++)
        collect(f, e->arg[i], guards, seen);
    double gentle;
    const sg_expr *guard = guard_of(f, e, &gentle);
    if (!guard || guard->uniform || guards->count == SG_MAX_GUARDS)
        return;
    guards->switches_on_fields |= guard->fields && sg_is_switch(e);
    guards->tree[guards->count] =
        guard->is_complex && gentle == 0 ? sg_apply(f, SG_ABS, guard) : sg_apply(f, SG_RE, guard);
    guards->gentle[guards->count++] = gentle;
}

sg_guards sg_guards_of(sg_forest *f, const sg_expr *e)
{
    sg_guards guards = {0};
    bool *seen = SG_TAKE(f->pool, e->id + 1, bool);
    if (seen)
        collect(f, e, &guards, seen);
    return guards;
}

/* At an edge the guard turns inside only if its slope is already falling off. */
static bool turns_near_edge(const double *x, const double *g, int edge, int way)
{
    int next = edge + way, third = next + way;
    return (g[next] - g[edge]) / fabs(x[next] - x[edge]) <
           0.9 * (g[third] - g[next]) / fabs(x[third] - x[next]);
}

double sg_unresolved_place(const sg_panel *panel, const double *guard, size_t stride, double gentle)
{
    const double *x = panel->x;
    double g[SG_NODES];
    for (size_t k = 0; k < SG_NODES; k++) {
        double own = guard[k * stride], last = k ? guard[(k - 1) * stride] : 0;
        g[k] = fabs(own);
        if (own * last < 0 && fabs(own - last) > gentle)
            return x[k - 1] + (x[k] - x[k - 1]) * last / (last - own);
    }
    for (int k = 0; k < SG_NODES; k++) {
        int way = k == 0 ? 1 : k == SG_NODES - 1 ? -1 : 0;
        double before = g[way ? k + way : k - 1], after = g[way ? k + 2 * way : k + 1];
        if (g[k] > 0 && g[k] <= fmin(before, after) &&
            fmax(before, after) - g[k] > fmax(g[k], gentle) &&
            (!way || turns_near_edge(x, g, k, way)))
            return x[k + 2 * way];
    }
    return NAN;
}

unsigned sg_axes_to_refine(const sg_expr *e)
{
    if (e->uniform || e->kind == SG_EXPR_FIELD || e->kind == SG_EXPR_ARRAY || sg_is_operator(e))
        return 0;
    if (!e->fields && !(e->uses & (SG_USES_ARRAY | SG_USES_DERIVATIVE)))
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
