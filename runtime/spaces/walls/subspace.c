/* For each field and axis, the inner product and the functions that meet the conditions. */
#include "spaces/walls/walls.h"

#include "core/sweep.h"
#include "expr/calculus.h"

#include <math.h>
#include <string.h>

/* The middle of the range of a Robin coefficient, of which the rest is fed back into the data. */
static double typical_ratio(const sg_pde *pde, const sg_condition *c, const sg_expr *ratio)
{
    double low = INFINITY, high = -INFINITY, x[SG_MAX_DIMS];
    for (int i = 0; i < 64; i++) {
        double t = sg_scattered_point(pde, i, x);
        x[c->axis] = c->side ? pde->axis[c->axis].upper : pde->axis[c->axis].lower;
        double value = creal(sg_expr_value(ratio, x, t));
        low = fmin(low, value), high = fmax(high, value);
    }
    return (low + high) / 2;
}

static struct sg_wall_condition normalise(sg_forest *f, const sg_pde *pde, const sg_condition *c)
{
    int order = sg_condition_order(c);
    const sg_expr *top = c->coefficient[order], *lowest = sg_divide(f, c->coefficient[0], top);
    struct sg_wall_condition made = {c->side, order, .data = sg_divide(f, c->data, top),
                                     sg_constant(f, 0)};
    for (int n = 0; n <= order; n++)
        made.ratio[n] = creal(sg_condition_ratio(pde, c, n));
    if (order > 0 && !sg_is_fixed_on_face(lowest, c->axis)) {
        made.ratio[0] = typical_ratio(pde, c, lowest);
        made.feedback = sg_subtract(f, lowest, sg_constant(f, made.ratio[0]));
    }
    return made;
}

sg_wall_conditions sg_conditions_of(sg_forest *f, const sg_pde *pde, int field, int axis)
{
    int displacement = sg_displacement_of(pde, field, axis);
    sg_wall_conditions list = {0};
    for (size_t i = 0; i < pde->conditions && list.count < SG_MAX_AXIS_CONDITIONS; i++) {
        const sg_condition *c = &pde->condition[i];
        if (c->axis != axis || c->is_weak || c->field != (displacement < 0 ? field : displacement))
            continue;
        struct sg_wall_condition made = normalise(f, pde, c);
        if (displacement >= 0)
            made.data = sg_add(f, sg_partial(f, made.data, sg_leaf(f, SG_EXPR_SCALAR, SG_TIME)),
                               sg_directional(f, made.data, pde->whole.rate));
        size_t k = list.count++;
        for (; k > 0 && 8 * list.at[k - 1].side + list.at[k - 1].order > 8 * made.side + made.order;
             k--)
            list.at[k] = list.at[k - 1];
        list.at[k] = made;
    }
    return list;
}

static void fill_functional(const sg_wall_axis *a, const struct sg_wall_condition *c,
                            double *weight, double *work)
{
    size_t n = a->points;
    const double *derivative = ((const sg_matrix *)a->derivative[0])->at;
    double *trace = work, *next = work + n;
    a->basis->interpolation(a, c->side ? a->upper : a->lower, trace);
    for (int k = 0; k <= c->order; k++) {
        for (size_t j = 0; j < n; j++) {
            weight[j] += c->ratio[k] * trace[j];
            next[j] = 0;
            for (size_t i = 0; k < c->order && i < n; i++)
                next[j] += trace[i] * derivative[i + n * j];
        }
        memcpy(trace, next, n * sizeof *trace);
    }
}

/* Householder's reflection, among the columns that are still free, after which only one of them
 * breaks the constraint. Gives that one. Only columns that broke it change, so they stay local. */
static size_t impose_constraint(size_t n, double *q, const bool *taken, const double *constraint,
                                double *work)
{
    double *v = work, *image = work + n;
    size_t pivot = 0, from = 0, to = n;
    while (from + 1 < n && constraint[from] == 0)
        from++;
    while (to > from + 1 && constraint[to - 1] == 0)
        to--;
    for (size_t j = 0; j < n; j++) {
        v[j] = taken[j] ? 0 : sg_dot(to - from, constraint + from, q + n * j + from);
        pivot = fabs(v[j]) > fabs(v[pivot]) || taken[pivot] ? j : pivot;
    }
    double norm = sqrt(sg_dot(n, v, v));
    v[pivot] += copysign(norm, v[pivot]);
    memset(image, 0, n * sizeof *image);
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; v[j] != 0 && i < n; i++)
            image[i] += q[i + n * j] * (v[j] / (norm * fabs(v[pivot])));
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; v[j] != 0 && i < n; i++)
            q[i + n * j] -= image[i] * v[j];
    return pivot;
}

/* `joined` is NULL, or a profile whose product with the functions must be continuous. If
 * `smooth`, so must their slopes be. */
static sg_subspace *constrain(const sg_wall_grid *g, int axis, const sg_wall_conditions *conditions,
                              const double *mass, const sg_expr *joined, bool smooth)
{
    const sg_wall_axis *a = &g->axis[axis];
    sg_pool *pool = g->grid.forest->pool, scratch = {0};
    size_t n = a->points, count = conditions->count, pivot[SG_MAX_AXIS_CONDITIONS];
    sg_subspace *s = SG_TAKE(pool, 1, sg_subspace);
    sg_matrix *basis = sg_matrix_create(pool, n, n);
    double *functional = SG_TAKE(pool, count * n, double),
           *q = SG_TAKE(&scratch, (n + 3) * n, double);
    bool *taken = SG_TAKE(&scratch, n, bool);
    pool->failed |= scratch.failed;
    if (pool->failed) {
        sg_pool_free(&scratch);
        return NULL;
    }
    double *jump = q + n * n, *work = jump + n;
    for (size_t i = 0; i < n; i++)
        q[i + n * i] = 1 / sqrt(mass[i]);
    for (size_t e = !g->grid.pde->axis[axis].periodic; joined && e < a->elements; e++) {
        size_t after = a->start[e], before = (after + n - 1) % n;
        jump[before] = sg_profile_value(g, joined, a->x[before]);
        jump[after] = -sg_profile_value(g, joined, a->x[after]);
        taken[impose_constraint(n, q, taken, jump, work)] = true;
        for (size_t j = 0; smooth && j < n; j++) {
            const double *column = ((const sg_matrix *)a->derivative[0])->at + n * j;
            jump[j] = column[before] - column[after];
        }
        if (smooth)
            taken[impose_constraint(n, q, taken, jump, work)] = true;
        memset(jump, 0, n * sizeof *jump);
    }
    for (size_t c = 0; c < count; c++) {
        fill_functional(a, &conditions->at[c], functional + c * n, work);
        taken[pivot[c] = impose_constraint(n, q, taken, functional + c * n, work)] = true;
    }
    *s = (sg_subspace){*conditions, mass, 0, basis, functional};
    for (size_t j = 0; j < n; j++)
        if (!taken[j])
            memcpy(basis->at + n * s->modes++, q + n * j, n * sizeof *q);
    /* Pivot c meets the conditions before it, so back substitution gives the lifts. */
    for (size_t c = count; c-- > 0;) {
        double *lift = memcpy(basis->at + n * (s->modes + c), q + n * pivot[c], n * sizeof *q);
        for (size_t later = c + 1; later < count; later++) {
            double excess = sg_dot(n, functional + later * n, lift);
            for (size_t i = 0; i < n; i++)
                lift[i] -= excess * basis->at[i + n * (s->modes + later)];
        }
        double own = sg_dot(n, functional + c * n, lift);
        for (size_t i = 0; i < n; i++)
            lift[i] /= own;
    }
    sg_pool_free(&scratch);
    return s;
}

static const sg_subspace *whole_space(const sg_wall_grid *g, int axis)
{
    const sg_subspace s = {.mass = g->axis[axis].weight, .modes = g->axis[axis].modes};
    return sg_pool_copy(g->grid.forest->pool, &s, 1, sizeof s);
}

const sg_subspace *sg_smooth_subspace(const sg_wall_grid *g, int axis,
                                      const sg_wall_conditions *conditions)
{
    const sg_wall_axis *a = &g->axis[axis];
    return sg_is_trigonometric(a)
               ? whole_space(g, axis)
               : constrain(g, axis, conditions, a->weight, sg_constant(g->grid.forest, 1), true);
}

/* The weight under which the highest derivative of a field is symmetric, and what it keeps
 * continuous. For c (k (m u)')' these are m / c and m u; and u'' + p u' / r adds a factor r^p. */
typedef struct {
    const sg_expr *outer, *inner;
    double power[2];
    int order;
} weighting;

static double coefficient_near(const sg_wall_grid *g, const sg_linearisation *terms,
                               const sg_linear_term *like, int axis, int order, double place)
{
    double sum = 0, x[SG_MAX_DIMS], t = sg_scattered_point(g->grid.pde, 0, x);
    x[axis] = place;
    for (const sg_linear_term *term = terms->term; term < terms->term + terms->count; term++) {
        const sg_expr *e = sg_term_coefficient(g->grid.forest, term);
        if (term->row == like->row && term->field == like->field && sg_is_formula(e) &&
            sg_term_order(term, axis) == order)
            sum += cabs(sg_expr_value(e, x, t));
    }
    return sum;
}

static weighting weighting_of(const sg_wall_grid *g, const sg_linearisation *terms, int field,
                              int axis)
{
    const sg_wall_axis *a = &g->axis[axis];
    const sg_expr *one = sg_constant(g->grid.forest, 1);
    const sg_linear_term *top = NULL;
    weighting found = {one, one, {0, 0}, 0};
    for (size_t i = 0; i < terms->count; i++) {
        const sg_linear_term *term = &terms->term[i];
        int order = sg_term_order(term, axis);
        if (term->field == field &&
            (order > found.order ||
             (top && order == found.order && term->row == field && top->row != field)))
            top = term, found.order = order;
    }
    if (!top || found.order < 2)
        return found;
    sg_chain chain = sg_factor_term(g->grid.forest, g->grid.dims, top).chain[axis];
    found.outer = chain.profile[0], found.inner = chain.profile[chain.links];
    for (int side = 0; side < 2; side++) {
        double distance = 1e-7 * (a->upper - a->lower),
               x = side ? a->upper - distance : a->lower + distance;
        if (a->singular[side] && found.order == 2) {
            double power = distance * coefficient_near(g, terms, top, axis, 1, x) /
                           coefficient_near(g, terms, top, axis, 2, x);
            found.power[side] = power < 8 ? round(1e3 * power) / 1e3 : 0;
        } else if (!a->singular[side] &&
                   (sg_vanishing_order(g->grid.pde, found.outer, axis, side) != 0 ||
                    sg_vanishing_order(g->grid.pde, found.inner, axis, side) != 0)) {
            found.outer = found.inner = one;
        }
    }
    return found;
}

/* A weight that vanishes or varies wildly would cost more digits than symmetry is worth. */
static const double *mass_of(const sg_wall_grid *g, int axis, weighting *w)
{
    const sg_wall_axis *a = &g->axis[axis];
    if (sg_is_constant(w->outer) && sg_is_constant(w->inner) && w->power[0] + w->power[1] == 0)
        return a->weight;
    double *mass = SG_TAKE(g->grid.forest->pool, a->points, double), low = INFINITY, high = 0;
    for (size_t i = 0; mass && i < a->points; i++) {
        double x = a->x[i],
               density = fabs(sg_profile_value(g, w->inner, x) / sg_profile_value(g, w->outer, x));
        density *= pow(x - a->lower, w->power[0]) * pow(a->upper - x, w->power[1]);
        low = density >= low ? low : density > 0 ? density : 0, high = fmax(high, density);
        mass[i] = density * a->weight[i];
    }
    if (low > (a->singular[0] || a->singular[1] ? 1e-60 : 1e-10) * high)
        return mass;
    w->inner = sg_constant(g->grid.forest, 1);
    return a->weight;
}

static bool are_alike(const sg_wall_conditions *a, const sg_wall_conditions *b)
{
    bool alike = a->count == b->count;
    for (size_t c = 0; alike && c < a->count; c++)
        for (int n = 0; n <= SG_MAX_CONDITION_ORDER; n++)
            alike &= a->at[c].side == b->at[c].side && a->at[c].ratio[n] == b->at[c].ratio[n];
    return alike;
}

static const sg_subspace *subspace_of(const sg_wall_grid *g, int field, int axis,
                                      const weighting *w)
{
    const sg_wall_axis *a = &g->axis[axis];
    sg_wall_conditions conditions = {0};
    if (!sg_is_trigonometric(a))
        conditions = sg_conditions_of(g->grid.forest, g->grid.pde, field, axis);
    weighting own = w[field];
    for (int f = 0; f < field; f++)
        if (g->subspace[f][axis] && w[f].outer == own.outer && w[f].inner == own.inner &&
            w[f].power[0] == own.power[0] && w[f].power[1] == own.power[1] &&
            (sg_is_trigonometric(a) || (w[f].order >= 2) == (own.order >= 2)) &&
            are_alike(&g->subspace[f][axis]->conditions, &conditions))
            return g->subspace[f][axis];
    const double *mass = mass_of(g, axis, &own);
    if (sg_is_trigonometric(a) && mass == a->weight)
        return whole_space(g, axis);
    return mass ? constrain(g, axis, &conditions, mass, own.order >= 2 ? own.inner : NULL, false)
                : NULL;
}

sg_status sg_find_subspaces(sg_wall_grid *g, sg_failure *error)
{
    const sg_pde *pde = g->grid.pde;
    sg_linearisation terms = sg_linearise(g->grid.forest, pde->whole.rate, pde->fields);
    for (int d = 0; d < pde->dims; d++) {
        weighting w[SG_MAX_FIELDS];
        for (int f = 0; f < pde->fields; f++) {
            int displacement = sg_displacement_of(pde, f, d);
            w[f] = weighting_of(g, &terms, displacement < 0 ? f : displacement, d);
            if (displacement >= 0 && w[f].order < 2)
                w[f] = weighting_of(g, &terms, f, d);
            g->subspace[f][d] = subspace_of(g, f, d, w);
        }
    }
    return sg_wall_agree(g, SG_OK, error);
}
