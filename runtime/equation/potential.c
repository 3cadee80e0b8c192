/* Solves a constraint that has its own unknown in it: by algebra or by a Fourier multiplier where
 * that can be done, and otherwise as an equation of its own, which the grid solves. */
#include "equation/constraints.h"

#include "expr/linear.h"

#include <string.h>

enum { LOW_MODES = 8, TIMES = 4 }; /* that are searched for a resonance, and for an imbalance */

/* The residual, as the terms that have the unknown and the others. */
typedef struct {
    sg_reader *reader;
    sg_constraint *c;
    const sg_expr *unknown, *own, *source;
    sg_linear_form form;
    bool is_constant;   /* the own terms are derivatives with constant coefficients */
    bool is_divergence; /* each is a derivative of something */
} sorted;

static bool has_unknown(const sg_constraint *c, const sg_expr *e)
{
    return e->fields >> c->field & 1;
}

static sorted sort_terms(sg_reader *reader, sg_constraint *c)
{
    sg_forest *f = reader->forest;
    sorted s = {reader,
                c,
                sg_field(f, c->field, c->unknown.is_complex),
                sg_constant(f, 0),
                sg_constant(f, 0),
                sg_linear_form_of(f, c->residual),
                true,
                true};
    for (const sg_addend *a = s.form.addend; a && a < s.form.addend + s.form.count; a++) {
        bool is_own = has_unknown(c, a->operand);
        const sg_expr **sum = is_own ? &s.own : &s.source;
        *sum = sg_add(f, *sum, sg_addend_tree(f, a));
        s.is_constant &= !is_own || a->operand == s.unknown;
        s.is_divergence &= !is_own || sg_addend_order(a) > 0;
    }
    return s;
}

/* Whether the tree changes when a constant is added to the unknown. */
static bool sees_mean(const sorted *s, const sg_expr *e)
{
    if (!has_unknown(s->c, e) || (e->kind == SG_EXPR_DERIVATIVE && e->arg[0] == s->unknown))
        return false;
    bool found = e == s->unknown;
    for (int i = 0; !found && i < e->arity; i++)
        found = sees_mean(s, e->arg[i]);
    return found;
}

static bool is_pointwise(const sorted *s, const sg_expr *e)
{
    if (!has_unknown(s->c, e))
        return true;
    bool all = !sg_is_operator(e) && e->kind != SG_EXPR_REDUCTION;
    for (int i = 0; all && i < e->arity; i++)
        all = is_pointwise(s, e->arg[i]);
    return all;
}

/* The flux through a face, in terms of its condition's data; or NULL if that is not known. */
static const sg_expr *flux_through(const sorted *s, const sg_condition *k)
{
    sg_forest *f = s->reader->forest;
    sg_linearisation terms = sg_linearise(f, &s->own, 1);
    const sg_expr *conductivity = sg_constant(f, 0);
    for (const sg_linear_term *t = terms.term; t && t < terms.term + terms.count; t++) {
        int order = sg_term_order(t, k->axis);
        if (t->field != s->c->field || order == 0)
            continue;
        if (order != 2 || sg_condition_order(k) != 1)
            return NULL;
        conductivity = sg_add(f, conductivity, sg_term_coefficient(f, t));
    }
    return sg_scale(f, k->side ? 1 : -1,
                    sg_times(f, conductivity, sg_divide(f, k->data, k->coefficient[1])));
}

static sg_status check_balance(const sorted *s)
{
    sg_pde *pde = s->reader->pde;
    const sg_constraint *c = s->c;
    if (!c->is_compatible)
        pde->imbalance[pde->imbalances++] = (sg_diagnostic){
            c->unknown.name,
            sg_apply(pde->forest, SG_ABS, sg_reduce(pde->forest, SG_MEAN, c->residual, NULL, 0))};
    bool varies = s->source->uses & SG_USES_TIME, reads = s->source->fields;
    for (const sg_condition *k = c->condition; k < c->condition + c->conditions; k++)
        varies |= k->data->uses & SG_USES_TIME, reads |= k->data->fields;
    for (int i = 0; s->is_divergence && !c->is_compatible && i < (varies && !reads ? TIMES : 1);
         i++) {
        double x[SG_MAX_DIMS], t = i ? sg_scattered_point(pde, i, x) : pde->start;
        sg_balance balance = {0};
        for (const sg_addend *a = s->form.addend; a < s->form.addend + s->form.count; a++)
            if (!has_unknown(c, a->operand))
                sg_add_to_balance(pde, sg_addend_tree(pde->forest, a), -1, 0, t, &balance);
        for (const sg_condition *k = c->condition; k < c->condition + c->conditions; k++) {
            const sg_expr *flux = flux_through(s, k);
            balance.is_unknown |= !flux;
            if (flux)
                sg_add_to_balance(pde, flux, k->axis, k->side, t, &balance);
        }
        if (sg_is_unbalanced(&balance))
            return sg_refuse_at(s->reader->error, c->origin,
                                "the data for %s are incompatible: no face fixes its value, so the "
                                "integral of its source must equal the flux through the faces, but "
                                "they differ by %.2g at t = %.9g; subtract the source's mean(...), "
                                "or give %s a value on a face",
                                c->unknown.name, cabs(balance.sum[1]), t, c->unknown.name);
    }
    return SG_OK;
}

/* As bits, the axes along which no term differentiates the unknown, and nothing varies either. */
static unsigned idle_axes(const sorted *s)
{
    unsigned busy = s->source->axes | (s->is_constant ? 0 : SG_USES_PLACE);
    for (const sg_addend *a = s->form.addend; a && a < s->form.addend + s->form.count; a++)
        for (int d = 0; has_unknown(s->c, a->operand) && d < SG_MAX_DIMS; d++)
            busy |= (unsigned)(a->order[d] > 0 || a->symbol || a->inverses) << d;
    return ~busy;
}

static sg_status solve_by_symbol(const sorted *s, const sg_expr **solution)
{
    const sg_pde *pde = s->reader->pde;
    sg_forest *f = pde->forest;
    const sg_expr *symbol = sg_form_symbol(f, &s->form, s->unknown, pde->dims),
                  *square = sg_constant(f, 0);
    const unsigned idle = idle_axes(s);
    double complex at_origin = sg_expr_value(symbol, (double[SG_MAX_DIMS]){0}, 0);
    for (int i = 0; i < pow(2 * LOW_MODES + 1, pde->dims); i++) {
        double k[SG_MAX_DIMS] = {0}, beside[SG_MAX_DIMS] = {0}, length = 0;
        for (int d = 0, rest = i; d < pde->dims; d++, rest /= 2 * LOW_MODES + 1) {
            double unit = 2 * M_PI / (pde->axis[d].upper - pde->axis[d].lower);
            k[d] = unit * (rest % (2 * LOW_MODES + 1) - LOW_MODES),
            length += idle >> d & 1 ? 0 : fabs(k[d]);
            beside[d] = k[d] + unit / (2 + sqrt(2 + d));
        }
        if (length > 0 &&
            cabs(sg_expr_value(symbol, k, 0)) <= 1e-12 * cabs(sg_expr_value(symbol, beside, 0)))
            return sg_refuse_at(s->reader->error, s->c->origin,
                                "the constraint does not fix %s: any wave with the wavenumbers "
                                "(%g, %g, %g) can be added to it",
                                s->c->unknown.name, fabs(k[0]), fabs(k[1]), fabs(k[2]));
    }
    for (int d = 0; d < pde->dims; d++)
        if (!(idle >> d & 1))
            square = sg_add(f, square, sg_raise(f, sg_leaf(f, SG_EXPR_WAVENUMBER, d), 2));
    const sg_expr *one = sg_constant(f, 1),
                  *kept = at_origin == 0 ? sg_apply(f, SG_SIGN, square) : one;
    const sg_expr *inverse = sg_divide(f, kept, sg_add(f, symbol, sg_subtract(f, one, kept)));
    *solution = sg_scale(f, -1, sg_multiplier(f, inverse, !s->c->unknown.is_complex, s->source));
    sg_add_meaning(s->reader->pde, "constraint: %s is found mode by mode%s", s->c->unknown.name,
                   at_origin == 0 ? ", with mean 0" : "");
    return at_origin == 0 ? check_balance(s) : SG_OK;
}

/* The arguments of the unknown's node, as they are found. */
typedef struct {
    const sorted *s;
    const sg_expr **argument;
    int *count;
} arguments;

static const sg_expr *renumbered(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const arguments *a = ctx;
    if (e == a->s->unknown)
        return sg_field(f, 0, e->is_complex);
    if (e->kind == SG_EXPR_DIVIDE && sg_is_formula(e->arg[1]) && has_unknown(a->s->c, e))
        a->argument[0] = sg_add(f, a->argument[0], sg_divide(f, sg_constant(f, 1), e->arg[1]));
    if (has_unknown(a->s->c, e))
        return NULL;
    if (!sg_is_constant(e))
        a->argument[0] = sg_add(f, a->argument[0], e);
    if (sg_is_formula(e))
        return e;
    int i = 1;
    while (i < *a->count && i < SG_MAX_ARGUMENTS && a->argument[i] != e)
        i++;
    *a->count += i == *a->count;
    if (i == SG_MAX_ARGUMENTS)
        return e;
    a->argument[i] = e;
    return sg_field(f, i, e->is_complex);
}

static const sg_expr *on_face(const sg_pde *pde, const sg_condition *k, const sg_expr *e)
{
    sg_forest *f = pde->forest;
    return !sg_is_formula(e) ? e
                             : sg_substitute(f, e, sg_leaf(f, SG_EXPR_COORDINATE, k->axis),
                                             sg_constant(f, sg_wall_of(pde, k)));
}

static const sg_expr *as_zero(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)ctx;
    return e->kind == SG_EXPR_FIELD ? sg_constant(f, 0) : NULL;
}

/* An equation of first order along one axis is differentiated, and then holds on the face that has
 * no condition. The operator that is inverted is then symmetric. */
static void raise_order(sorted *s)
{
    sg_constraint *c = s->c;
    sg_forest *f = s->reader->forest;
    if (c->conditions != 1 || sg_condition_order(c->condition) != 0)
        return;
    int axis = c->condition->axis;
    const sg_expr *slope = sg_derivative_along(f, s->unknown, axis, 1),
                  *rest = sg_substitute(f, s->own, slope, sg_constant(f, 0)),
                  *factor = sg_partial(f, s->own, slope);
    if (!is_pointwise(s, rest) || sg_equals(factor, 0) || has_unknown(c, factor))
        return;
    const sg_expr *value = sg_divide(f, sg_scale(f, -1, sg_add(f, rest, s->source)), factor);
    sg_add_condition(f, c, axis, !c->condition->side, 1, value);
    c->residual = sg_derivative_along(f, sg_subtract(f, slope, value), axis, 1);
    *s = sort_terms(s->reader, c);
}

static sg_status check_floating(const sorted *s, const sg_pde *own)
{
    sg_linearisation terms = sg_linearise(own->forest, own->whole.rate, 1);
    for (int d = 0; d < own->dims; d++) {
        bool varies = idle_axes(s) >> d & 1;
        for (size_t i = 0; i < terms.count; i++)
            varies |= terms.term[i].field == 0 && sg_term_order(&terms.term[i], d) > 0;
        if (!varies)
            return sg_refuse_at(s->reader->error, s->c->origin,
                                "the constraint does not fix %s: any function of %c can be added "
                                "to it; give %s a value on a face",
                                own->names[0], "xyz"[d], own -> names[0]);
    }
    return check_balance(s);
}

/* The mean of the values that the faces give, or 0. A nonlinear equation is solved from there. */
static const sg_expr *first_guess(const sorted *s)
{
    const sg_pde *pde = s->reader->pde;
    sg_forest *f = pde->forest;
    const sg_expr *sum = sg_constant(f, 0);
    int count = 0;
    for (const sg_condition *k = s->c->condition; k < s->c->condition + s->c->conditions; k++) {
        const sg_expr *value = sg_starting_formula(pde, sg_divide(f, k->data, k->coefficient[0]));
        if (sg_condition_order(k) == 0 && sg_is_formula(value))
            sum = sg_add(f, sum, on_face(pde, k, value)), count++;
    }
    return count ? sg_scale(f, 1.0 / count, sum) : sum;
}

static sg_status pose_for_grid(sorted *s, const sg_expr **solution)
{
    sg_pde *pde = s->reader->pde;
    sg_forest *f = pde->forest;
    sg_constraint *c = s->c;
    sg_unknown *unknown = sg_pool_copy(f->pool, &c->unknown, 1, sizeof *unknown);
    sg_pde *own = SG_TAKE(f->pool, 1, sg_pde);
    sg_condition *condition =
        sg_pool_copy(f->pool, c->condition, c->conditions + 1, sizeof *condition);
    if (f->pool->failed)
        return SG_NO_MEMORY;
    *own = (sg_pde){f,
                    pde->dims,
                    1,
                    .condition = condition,
                    .conditions = c->conditions,
                    .start = pde->start,
                    .times = pde->times,
                    .time_count = pde->time_count,
                    .reflections = pde->reflections};
    memcpy(own->axis, pde->axis, sizeof own->axis);
    const sg_expr *argument[SG_MAX_ARGUMENTS] = {sg_constant(f, 0), s->source};
    int count = 2;
    const arguments found = {s, argument, &count};
    const sg_expr *terms = sg_rewrite(f, s->own, renumbered, &found);
    own->whole =
        (sg_part){{sg_add(f, terms, sg_field(f, 1, s->source->is_complex))}, .origin = c->origin};
    const sg_expr *at_rest = sg_add(f, s->source, sg_rewrite(f, terms, as_zero, NULL));
    unknown->is_floating = !sees_mean(s, s->own);
    for (sg_condition *k = condition; k < condition + c->conditions; k++) {
        unknown->is_floating &= sg_equals(k->coefficient[0], 0) && !sees_mean(s, k->data);
        k->field = 0;
        k->data = sg_rewrite(f, on_face(pde, k, k->data), renumbered, &found);
        at_rest = sg_add(f, at_rest, sg_rewrite(f, k->data, as_zero, NULL));
        for (int n = 0; n <= SG_MAX_CONDITION_ORDER; n++)
            sg_rewrite(f, on_face(pde, k, k->coefficient[n]), renumbered, &found);
    }
    if (count > SG_MAX_ARGUMENTS)
        return sg_refuse_at(s->reader->error, c->origin,
                            "the coefficients and conditions of the constraint for %s read the "
                            "fields in more than %d different ways",
                            unknown->name, SG_MAX_ARGUMENTS - 2);
    argument[0] = sg_add(f, argument[0], at_rest);
    own->givens = count - 1;
    for (int i = 0; i < count; i++) {
        own->names[i] = unknown->name;
        own->field[i] =
            (sg_pde_field){unknown->name, i ? argument[i]->is_complex : unknown->is_complex,
                           i ? argument[i] : first_guess(s), .origin = c->origin};
        for (int g = 0; g < pde->fields; g++)
            if (own->field[i].initial->fields >> g & 1)
                own->field[i].initial = sg_substitute(
                    f, own->field[i].initial, sg_pde_field_tree(f, pde, g),
                    pde->field[g].initial ? pde->field[g].initial : sg_constant(f, 0));
    }
    unknown->equation = own, unknown->idle_axes = idle_axes(s);
    *solution = sg_solution_of(f, unknown, argument, count);
    sg_status status = unknown->is_invlap ? SG_OK : sg_check_conditions(own, s->reader->error);
    if (!unknown->is_invlap)
        sg_add_meaning(pde, "constraint: %s is solved for on the grid%s", unknown->name,
                       unknown->is_floating ? ", with mean 0" : "");
    return status || !unknown->is_floating ? status : check_floating(s, own);
}

sg_status sg_solve_constraint(sg_reader *reader, sg_constraint *c, const sg_expr **solution)
{
    sg_pde *pde = reader->pde;
    sg_forest *f = reader->forest;
    sorted s = sort_terms(reader, c);
    const sg_expr *slope = sg_partial(f, s.own, s.unknown), *zero = sg_constant(f, 0);
    bool is_algebraic = is_pointwise(&s, s.own);
    if (is_algebraic && sg_equals(slope, 0))
        return sg_refuse_at(reader->error, c->origin,
                            "the constraint does not fix %s, which drops out of it",
                            c->unknown.name);
    if (is_algebraic && c->conditions)
        return sg_refuse_at(
            reader->error, c->condition->origin,
            "%s has no derivative in its constraint, so it takes no condition on the %s face; "
            "define it among the equations, and a condition may then use it",
            c->unknown.name, sg_face_names[c->condition->axis][c->condition->side]);
    if (is_algebraic && !has_unknown(c, slope) && !(slope->uses & SG_USES_SWITCH)) {
        *solution = sg_divide(
            f, sg_scale(f, -1, sg_add(f, s.source, sg_substitute(f, s.own, s.unknown, zero))),
            slope);
        return SG_OK;
    }
    if (pde->dims > 0 && sg_pde_is_periodic(pde) && s.is_constant)
        return solve_by_symbol(&s, solution);
    if (pde->dims == 0 || pde->discrete)
        return sg_refuse_at(reader->error, c->origin,
                            "%s, the constraint for %s must be linear in it%s",
                            pde->dims ? "with `discrete`" : "with no domain", c->unknown.name,
                            pde->dims ? ", with constant coefficients" : "");
    raise_order(&s);
    return pose_for_grid(&s, solution);
}
