/* Counts the conditions that each face needs, from the highest derivatives across it. */
#include "equation/boundary.h"

#include "core/lapack.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { SAMPLES = 12 }; /* of places on a face, and times */

typedef struct {
    sg_pde *pde;
    sg_linearisation terms;
    int axis;
    int order[SG_MAX_FIELDS][SG_MAX_FIELDS]; /* in the rate of [f], of field [g]; or -1 */
    sg_failure *error;
} derivative_orders;

/* Fields whose conditions are counted together, such as those of a hyperbolic system. */
typedef struct {
    int size, member[SG_MAX_FIELDS];
    int row;   /* whose rate has the highest derivative of the first member */
    int order; /* in all */
    bool hyperbolic;
} field_family;

typedef struct {
    int least, most;
} range;

static int count_on(const sg_pde *pde, int field, int axis, int side)
{
    int count = 0;
    for (size_t i = 0; i < pde->conditions; i++) {
        const sg_condition *c = &pde->condition[i];
        count += c->field == field && c->axis == axis && c->side == side;
    }
    return count;
}

int sg_displacement_of(const sg_pde *pde, int field, int axis)
{
    for (int f = 0; f < pde->fields; f++)
        if (f != field && pde->whole.rate[f]->kind == SG_EXPR_FIELD &&
            pde->whole.rate[f]->index == field &&
            count_on(pde, field, axis, 0) + count_on(pde, field, axis, 1) == 0)
            return f;
    return -1;
}

static int own_order(const derivative_orders *c, int f)
{
    return c->order[f][f] > 0 ? c->order[f][f] : 0;
}

/* The order of the loop from f through g and back, or -1 if there is none. */
static int loop_order(const derivative_orders *c, int f, int g)
{
    return f == g || c->order[f][g] < 0 || c->order[g][f] < 0 ? -1
                                                              : c->order[f][g] + c->order[g][f];
}

static bool carries_waves_with(const derivative_orders *c, int f, int g)
{
    return own_order(c, g) <= 1 && c->order[f][g] <= 1 && c->order[g][f] <= 1 &&
           (c->order[f][g] == 1 || c->order[g][f] == 1) && loop_order(c, f, g) > 0;
}

static field_family family_of(const derivative_orders *c, int f, bool *counted)
{
    field_family found = {1, {f}, f, own_order(c, f), own_order(c, f) <= 1};
    counted[f] = true;
    for (int g = 0; g < c->pde->fields; g++) {
        int loop = loop_order(c, f, g), apart = own_order(c, f) + own_order(c, g);
        bool velocity = sg_displacement_of(c->pde, g, c->axis) == f;
        if (counted[g] ||
            !(velocity || (loop > apart && (c->order[f][g] > 1 || c->order[g][f] > 1))))
            continue;
        counted[g] = true;
        return (field_family){2, {f, g}, g, loop > apart ? loop : apart, false};
    }
    for (int i = 0; found.hyperbolic && i < found.size; i++)
        for (int g = 0; g < c->pde->fields; g++)
            if (!counted[g] && carries_waves_with(c, found.member[i], g))
                counted[found.member[found.size++] = g] = true;
    found.order = found.size > 1 ? found.size : found.order;
    return found;
}

/* Of a coefficient at the start. One that is only the tail of what lies inside counts as 0. */
static double complex starting_value(const sg_pde *pde, const sg_expr *e, const double *x)
{
    const double TAIL = 1e-3;
    e = sg_at_start(pde->forest, pde, e);
    double complex value = sg_is_formula(e) ? sg_expr_value(e, x, pde->start) : NAN;
    for (int sample = 0; sg_is_formula(e) && sample < 16 * SAMPLES && value != 0; sample++) {
        double inside[SG_MAX_DIMS];
        sg_scattered_point(pde, sample, inside);
        value = cabs(value) < TAIL * cabs(sg_expr_value(e, inside, pde->start)) ? 0 : value;
    }
    return value;
}

/* Of a derivative in the rate of `row`, at a sample of the face. If the fields decide it, it is
 * NaN; or with `varies`, which is then set, its value at the start. */
static double complex coefficient_at(const derivative_orders *c, int row, int field, int order,
                                     int side, int sample, bool *varies)
{
    const sg_axis *axis = &c->pde->axis[c->axis];
    double x[SG_MAX_DIMS], t = sg_scattered_point(c->pde, sample, x);
    double complex sum = 0;
    x[c->axis] = side ? axis->upper : axis->lower;
    for (size_t i = 0; i < c->terms.count; i++) {
        const sg_linear_term *term = &c->terms.term[i];
        if (term->row != row || term->field != field || sg_term_order(term, c->axis) != order)
            continue;
        const sg_expr *e = sg_term_coefficient(c->pde->forest, term);
        if (!sg_is_formula(e) && !varies)
            return NAN;
        if (!sg_is_formula(e))
            sum += starting_value(c->pde, e, x), *varies = true;
        else if (sg_vanishing_order(c->pde, e, c->axis, side) <= 0)
            sum += sg_expr_value(e, x, t);
    }
    return sum;
}

/* One condition for each characteristic that enters. One that runs along the face may have one. */
static range incoming_characteristics(const derivative_orders *c, const field_family *family,
                                      int side)
{
    double complex matrix[SG_MAX_FIELDS * SG_MAX_FIELDS], vectors[SG_MAX_FIELDS * SG_MAX_FIELDS];
    double complex speed[SG_MAX_FIELDS];
    const int n = family->size;
    range found = {0, 0};
    bool varies = false; /* so that an outflow may become an inflow */
    for (int sample = 0; sample < SAMPLES; sample++) {
        double size = 0;
        for (int i = 0; i < n * n; i++) {
            matrix[i] = coefficient_at(c, family->member[i % n], family->member[i / n], 1, side,
                                       sample, &varies);
            size += cabs(matrix[i]);
            speed[0] = matrix[0];
        }
        if (!isfinite(size) || (n > 1 && sg_zgeev((size_t)n, matrix, speed, vectors, NULL)))
            return (range){0, n};
        int entering = 0, leaving = 0;
        for (int i = 0; i < n; i++) {
            double inward = creal(speed[i]) * (side ? 1 : -1);
            entering += inward > 1e-12 * size;
            leaving += inward < -1e-12 * size;
        }
        found.least = entering > found.least ? entering : found.least;
        found.most = n - leaving > found.most ? n - leaving : found.most;
    }
    return (range){found.least, varies ? n : found.most};
}

static range conditions_needed(const derivative_orders *c, const field_family *family, int side)
{
    int f = family->member[0], half = family->order / 2, odd = family->order % 2;
    if (family->order == 0 || sg_face_is_singular(c->pde, c->axis, side))
        return (range){0, half + odd};
    if (family->hyperbolic)
        return incoming_characteristics(c, family, side);
    double complex leading =
        coefficient_at(c, family->row, f, c->order[family->row][f], side, 0, NULL);
    if (leading == 0 && c->order[family->row][f] > 0)
        return (range){0, half + odd};
    if (!odd || family->size > 1 || !(fabs(creal(leading)) > 0))
        return (range){half, half + odd};
    /* The odd one out goes where the energy would otherwise flow in. */
    int extra = (creal(leading) * (half % 2 ? -1 : 1) > 0) == side;
    return (range){half + extra, half + extra};
}

static sg_origin origin_on(const sg_pde *pde, int field, int axis, int side)
{
    sg_origin origin = pde->field[field].origin;
    for (size_t i = 0; i < pde->conditions; i++)
        if (pde->condition[i].axis == axis && pde->condition[i].side == side)
            origin = pde->condition[i].origin;
    return origin;
}

static sg_status refuse_count(const derivative_orders *c, const field_family *family, int side,
                              int given, range needed)
{
    const sg_pde *pde = c->pde;
    const char *name = pde->names[family->member[0]], axis = "xyz"[c->axis];
    int wanted = given < needed.least ? needed.least : needed.most;
    char names[200] = "", advice[300];
    for (int i = 0; i < family->size; i++)
        if (i == 0 || sg_displacement_of(pde, family->member[i], c->axis) < 0)
            snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", i ? " and " : "",
                     pde->names[family->member[i]]);
    if (given > wanted && wanted == 0 && family->order > 0)
        snprintf(advice, sizeof advice, "that face is an outflow; mark it \"none\"");
    else if (given > wanted)
        snprintf(advice, sizeof advice, "remove %d%s", given - wanted,
                 pde->givens && pde->dims == 2 ? ", or " SG_NO_SLIP_ADVICE : "");
    else if (family->hyperbolic && family->size > 1)
        snprintf(advice, sizeof advice, "each wave that enters there needs one, so add %d%s",
                 wanted - given,
                 pde->is_system_of_laws ? ", or give none and mark it \"none\" for an open face"
                                        : "");
    else if (family->hyperbolic)
        snprintf(advice, sizeof advice, "that face is an inflow; add a value, as in \"%s = 0\"",
                 name);
    else
        snprintf(advice, sizeof advice, "add %d, such as \"%s = 0\" or \"%s_%c = 0\"",
                 wanted - given, name, name, axis);
    return sg_refuse_at(c->error, origin_on(pde, family->member[0], c->axis, side),
                        "too %s conditions for %s on the %s face: it has %d, but an equation of "
                        "order %d in %c needs %d there; %s",
                        given < wanted ? "few" : "many", names, sg_face_names[c->axis][side], given,
                        family->order, axis, wanted, advice);
}

static void drop_conditions(sg_pde *pde, int side)
{
    size_t kept = 0;
    for (const sg_condition *c = pde->condition; c < pde->condition + pde->conditions; c++)
        if (c->side != side)
            pde->condition[kept++] = *c;
    pde->conditions = kept;
}

static sg_status check_family(const derivative_orders *c, const field_family *family)
{
    sg_pde *pde = c->pde;
    for (int side = 0; side < 2; side++) {
        range needed = conditions_needed(c, family, side);
        int given = 0;
        if (needed.most == 0 && sg_pde_has_plain_walls(pde))
            drop_conditions(pde, side);
        for (int i = 0; i < family->size; i++)
            given += count_on(pde, family->member[i], c->axis, side);
        /* Both u and u_t may be given, as they are for u_t = v. */
        if (family->size == 2 && pde->whole.rate[family->member[0]]->kind == SG_EXPR_FIELD &&
            !family->hyperbolic && given == 2 * count_on(pde, family->member[0], c->axis, side))
            given /= 2;
        bool is_open = family->hyperbolic && pde->is_system_of_laws;
        for (int f = 0; f < pde->fields; f++)
            is_open &= count_on(pde, f, c->axis, side) == 0;
        pde->has_open_face |= is_open && needed.least > 0;
        if (!is_open && (given < needed.least || given > needed.most))
            return refuse_count(c, family, side, given, needed);
    }
    for (const sg_condition *k = pde->condition; k < pde->condition + pde->conditions; k++)
        if (!sg_pde_has_plain_walls(pde) && k->axis == c->axis && k->field == family->member[0] &&
            sg_condition_order(k) >= family->order)
            return sg_refuse_at(c->error, k->origin,
                                "the condition for %s on the %s face has a derivative of order %d; "
                                "an equation of order %d in %c needs lower ones",
                                pde->names[k->field], sg_face_names[k->axis][k->side],
                                sg_condition_order(k), family->order, "xyz"[k->axis]);
    return SG_OK;
}

static sg_status check_axis(derivative_orders *c)
{
    const sg_pde *pde = c->pde;
    bool counted[SG_MAX_FIELDS] = {false};
    memset(c->order, -1, sizeof c->order);
    for (size_t i = 0; i < c->terms.count; i++) {
        const sg_linear_term *term = &c->terms.term[i];
        int *order = &c->order[term->row][term->field], own = sg_term_order(term, c->axis);
        *order = own > *order ? own : *order;
    }
    sg_status status = SG_OK;
    for (int pass = 0; pass < 2; pass++) { /* a velocity waits for its displacement */
        for (int f = 0; !status && f < pde->fields; f++) {
            if (counted[f] || (pass == 0 && sg_displacement_of(pde, f, c->axis) >= 0))
                continue;
            field_family found = family_of(c, f, counted);
            status = check_family(c, &found);
        }
    }
    return status;
}

/* Gaussian elimination of the earlier conditions for the same field and face from this one. */
static bool repeats_others(const sg_pde *pde, const sg_condition *last)
{
    enum { N = SG_MAX_CONDITION_ORDER + 1 };
    double complex pivot[N][N] = {{0}};
    bool independent = true;
    for (const sg_condition *c = pde->condition; c <= last; c++) {
        if (c->field != last->field || c->axis != last->axis || c->side != last->side)
            continue;
        double complex row[N];
        for (int n = 0; n < N; n++)
            row[n] = sg_condition_ratio(pde, c, n);
        int top = N - 1;
        for (; top >= 0 && (row[top] == 0 || pivot[top][top] != 0); top--) {
            for (int n = 0; row[top] != 0 && n < top; n++) {
                double complex part = row[top] * pivot[top][n] / pivot[top][top];
                row[n] = cabs(row[n] - part) < 1e-12 * cabs(part) ? 0 : row[n] - part;
            }
        }
        independent = top >= 0;
        if (independent)
            memcpy(pivot[top], row, sizeof row);
    }
    return !independent;
}

static sg_status check_coefficients(const sg_pde *pde, const sg_condition *c, sg_failure *error)
{
    const char *name = pde->names[c->field], *face = sg_face_names[c->axis][c->side];
    double x[SG_MAX_DIMS], t = sg_scattered_point(pde, 0, x);
    x[c->axis] = c->side ? pde->axis[c->axis].upper : pde->axis[c->axis].lower;
    double size = cabs(sg_expr_value(c->coefficient[sg_condition_order(c)], x, t));
    if (!(size > 0 && isfinite(size * cabs(sg_condition_ratio(pde, c, 0)))))
        return sg_refuse_at(error, c->origin,
                            "in the condition for %s on the %s face, a coefficient is not finite "
                            "there, or that of the highest derivative is 0",
                            name, face);
    int order = sg_condition_order(c);
    bool in_motion = pde->whole.rate[c->field]->kind == SG_EXPR_FIELD;
    for (int n = 0; n < order; n++) {
        const sg_expr *ratio = sg_divide(pde->forest, c->coefficient[n], c->coefficient[order]);
        if (n ? !sg_is_fixed_on_face(ratio, c->axis) : in_motion && ratio->uses & SG_USES_TIME)
            return sg_refuse_at(
                error, c->origin,
                "in the condition for %s on the %s face, the coefficient of %s must be %s", name,
                face, n ? "each derivative" : name, n ? "a real constant" : "constant in time");
    }
    if (repeats_others(pde, c))
        return sg_refuse_at(error, c->origin,
                            "too many conditions of one kind for %s on the %s face: this one "
                            "repeats or contradicts the others there",
                            name, face);
    return SG_OK;
}

sg_status sg_check_conditions(sg_pde *pde, sg_failure *error)
{
    if (sg_pde_is_periodic(pde))
        return SG_OK;
    derivative_orders c = {pde, sg_linearise(pde->forest, pde->whole.rate, pde->fields),
                           .error = error};
    sg_status status = pde->forest->pool->failed ? SG_NO_MEMORY : SG_OK;
    for (c.axis = 0; !status && c.axis < pde->dims; c.axis++)
        if (!pde->axis[c.axis].periodic)
            status = check_axis(&c);
    for (size_t i = 0; !status && i < pde->conditions; i++)
        status = check_coefficients(pde, &pde->condition[i], error);
    return status;
}
