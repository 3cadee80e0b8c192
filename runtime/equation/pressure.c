/* The multiplier of a constraint on the divergence: the pressure of an incompressible flow. */
#include "equation/constraints.h"

#include "expr/linear.h"

enum { SAMPLES = 40, TIMES = 32 };

/* Of the velocity's gradient: a smaller divergence is taken for rounding in typed numbers. */
static const double NEGLIGIBLE = 1e-6;

/* Gives whether the residual is a multiple of the divergence of some fields. */
static bool find_velocity(sg_reader *reader, const sg_expr *residual)
{
    sg_pde *pde = reader->pde;
    sg_linear_form form = sg_linear_form_of(reader->forest, residual);
    unsigned axes = 0;
    for (const sg_addend *a = form.addend; a && a < form.addend + form.count; a++) {
        const sg_expr *u = a->operand;
        if (sg_addend_order(a) != 1 || sg_addend_axis(a) < 0 || u->kind != SG_EXPR_FIELD ||
            u->is_complex || u->index >= pde->fields - reader->unknowns ||
            a->coefficient != form.addend->coefficient)
            return false;
        axes |= 1u << sg_addend_axis(a);
        pde->velocities |= u->fields;
        pde->velocity[sg_addend_axis(a)] = u->index;
    }
    return pde->dims > 1 && (int)form.count == pde->dims && __builtin_popcount(axes) == pde->dims &&
           __builtin_popcount(pde->velocities) == pde->dims;
}

/* Takes the pressure's derivative out of one rate, and gives its coefficient; or NaN. */
static double complex take_gradient(sg_forest *f, const sg_expr *p, int axis, const sg_expr **rate)
{
    sg_linear_form form = sg_linear_form_of(f, *rate);
    double complex coefficient = 0;
    for (const sg_addend *a = form.addend; a && a < form.addend + form.count; a++) {
        if (a->operand == p && sg_addend_order(a) == 1 && sg_addend_axis(a) == axis)
            coefficient = a->coefficient;
        else if (a->operand->fields & p->fields)
            return NAN;
    }
    *rate = sg_substitute(f, *rate, p, sg_constant(f, 0));
    return coefficient;
}

/* Of a force for each component. On a periodic domain a linear term that they all share adds none,
 * and is left out so that it stays diagonal. */
static const sg_expr *divergence_of(const sg_pde *pde, const sg_expr *const *rate)
{
    sg_forest *f = pde->forest;
    sg_linear_form form[SG_MAX_DIMS];
    const sg_expr *sum = sg_constant(f, 0);
    for (int d = 0; d < pde->dims; d++)
        form[d] = sg_linear_form_of(f, rate[pde->velocity[d]]);
    for (int d = 0; d < pde->dims; d++) {
        for (const sg_addend *a = form[d].addend; a && a < form[d].addend + form[d].count; a++) {
            int sharers = 0;
            for (int e = 0; a->operand == sg_field(f, pde->velocity[d], false) && e < pde->dims;
                 e++)
                for (const sg_addend *b = form[e].addend; b && b < form[e].addend + form[e].count;
                     b++)
                    sharers += b->operand == sg_field(f, pde->velocity[e], false) &&
                               sg_same_operator(a, b) && a->coefficient == b->coefficient;
            if (sharers < pde->dims)
                sum = sg_add(f, sum, sg_derivative_along(f, sg_addend_tree(f, a), d, 1));
        }
    }
    return sum;
}

/* Leray's projection, on a periodic domain. Gives the potential whose gradient it took away. */
static const sg_expr *project(const sg_pde *pde, const sg_expr *divergence, const sg_expr **tree)
{
    sg_forest *f = pde->forest;
    const sg_expr *potential = sg_inverse_laplacian(f, divergence);
    for (int d = 0; d < pde->dims; d++)
        tree[pde->velocity[d]] =
            sg_subtract(f, tree[pde->velocity[d]], sg_derivative_along(f, potential, d, 1));
    return potential;
}

/* A formula must have no divergence. Noise and arrays cannot be asked to, so they are projected. */
static sg_status check_start(sg_reader *reader, int field)
{
    sg_pde *pde = reader->pde;
    sg_forest *f = reader->forest;
    const sg_expr *divergence = sg_constant(f, 0), *initial[SG_MAX_FIELDS];
    double worst = 0, size = 0, x[SG_MAX_DIMS];
    for (int d = 0; d < pde->dims; d++) {
        initial[pde->velocity[d]] = pde->field[pde->velocity[d]].initial;
        divergence = sg_add(f, divergence, sg_derivative_along(f, initial[pde->velocity[d]], d, 1));
    }
    if (!sg_is_formula(divergence) && sg_pde_is_periodic(pde)) {
        project(pde, divergence, initial);
        for (int d = 0; d < pde->dims; d++)
            pde->field[pde->velocity[d]].initial = initial[pde->velocity[d]];
    }
    for (int i = 0; sg_is_formula(divergence) && i < SAMPLES; i++) {
        sg_scattered_point(pde, i, x);
        worst = fmax(worst, cabs(sg_expr_value(divergence, x, pde->start)));
        for (int d = 0; d < pde->dims; d++) {
            const sg_expr *u = initial[pde->velocity[d]];
            size = fmax(size, cabs(sg_expr_value(sg_derivative_along(f, u, d, 1), x, pde->start)));
            if (sg_is_formula(u))
                size = fmax(size, cabs(sg_expr_value(u, x, pde->start)) /
                                      (pde->axis[d].upper - pde->axis[d].lower));
        }
    }
    if (worst <= NEGLIGIBLE * size)
        return SG_OK;
    return sg_refuse_at(reader->error, pde->field[field].origin,
                        "the initial values are incompatible with the constraint for %s: their "
                        "divergence reaches %.2g; take them from a stream function, as in %s = "
                        "\"dy(f)\", %s = \"-dx(f)\"",
                        pde->names[field], worst, pde->names[pde->velocity[0]],
                        pde->names[pde->velocity[1]]);
}

/* Finds what flows through a face, and checks that the components along it are held alike. */
static sg_status read_face(sg_reader *reader, const char *pressure, int axis, int side,
                           const sg_expr **through)
{
    const sg_pde *pde = reader->pde;
    sg_forest *f = reader->forest;
    const char *face = sg_face_names[axis][side], *normal = pde->names[pde->velocity[axis]];
    const sg_condition *along = NULL;
    sg_origin origin = pde->field[pde->velocity[axis]].origin;
    uint32_t seen = 0;
    *through = NULL;
    for (const sg_condition *c = pde->condition; c < pde->condition + pde->conditions; c++) {
        if (c->axis != axis || c->side != side || !(pde->velocities >> c->field & 1))
            continue;
        int order = sg_condition_order(c);
        bool is_normal = c->field == pde->velocity[axis];
        origin = c->origin;
        if (seen >> c->field & 1 || order > 1 || c->data->fields & pde->velocities ||
            (is_normal && c->data->fields) ||
            (order &&
             !sg_is_fixed_on_face(sg_divide(f, c->coefficient[0], c->coefficient[1]), axis)) ||
            (!is_normal && along &&
             (order != sg_condition_order(along) ||
              sg_condition_ratio(pde, c, 0) != sg_condition_ratio(pde, along, 0))))
            return sg_refuse_at(
                reader->error, c->origin,
                "under the constraint for %s, the %s face takes a value for %s, and "
                "for each other component one value, slope or slip length, all of "
                "one kind; this condition for %s is not such",
                pressure, face, normal, pde->names[c->field]);
        seen |= 1u << c->field;
        along = is_normal ? along : c;
        if (is_normal && order == 0)
            *through = sg_divide(f, c->data, c->coefficient[0]);
    }
    if (*through && (!along || seen == pde->velocities))
        return SG_OK;
    const char *lacking = *through ? pde->names[__builtin_ctz(pde->velocities & ~seen)] : normal;
    return sg_refuse_at(
        reader->error, origin,
        "under the constraint for %s, the %s face needs a %s for %s, as in \"%s = 0\"", pressure,
        face, *through ? "condition" : "value", lacking, lacking);
}

static sg_status check_throughflow(sg_reader *reader, const sg_constraint *c,
                                   const sg_expr *const *through)
{
    const sg_pde *pde = reader->pde;
    bool varies = false;
    for (size_t j = 0; j < c->conditions; j++)
        varies |= (through[j]->uses & SG_USES_TIME) != 0;
    for (int i = 0; i < (varies ? TIMES : 1); i++) {
        double x[SG_MAX_DIMS], most = -1;
        double t = i < 2 ? pde->start + i * sg_pde_span(pde) : sg_scattered_point(pde, i, x);
        sg_balance balance = {0};
        const sg_condition *busiest = c->condition;
        for (size_t j = 0; j < c->conditions; j++) {
            const sg_condition *k = &c->condition[j];
            double before = balance.size;
            sg_add_to_balance(pde, sg_scale(pde->forest, k->side ? 1 : -1, through[j]), k->axis,
                              k->side, t, &balance);
            if (balance.size - before > most)
                most = balance.size - before, busiest = k;
        }
        if (sg_is_unbalanced(&balance))
            return sg_refuse_at(reader->error, c->origin,
                                "the conditions are incompatible with the constraint for %s: what "
                                "flows in must flow out, but the net outflow is %.2g at t = %.9g; "
                                "most passes the %s face",
                                c->unknown.name, creal(balance.sum[1]), t,
                                sg_face_names[busiest->axis][busiest->side]);
    }
    return SG_OK;
}

/* The potential whose gradient keeps the divergence at 0, and the flow through each face as given.
 */
static sg_status pose_between_walls(sg_reader *reader, int field, const sg_expr **potential)
{
    const sg_pde *pde = reader->pde;
    sg_forest *f = reader->forest;
    sg_constraint c = {{.name = pde->names[field]},
                       field,
                       pde->field[field].origin,
                       sg_constant(f, 0),
                       .is_compatible = true};
    const sg_expr *through[2 * SG_MAX_DIMS];
    for (int d = 0; d < pde->dims; d++) {
        const sg_expr *force = pde->whole.rate[pde->velocity[d]];
        const sg_expr *slope = sg_derivative_along(f, sg_field(f, field, false), d, 1);
        c.residual =
            sg_add(f, c.residual, sg_derivative_along(f, sg_subtract(f, slope, force), d, 1));
        for (int side = 0; side < 2 && !pde->axis[d].periodic; side++) {
            sg_status status = read_face(reader, c.unknown.name, d, side, &through[c.conditions]);
            if (status)
                return status;
            const sg_expr *gain =
                sg_partial(f, through[c.conditions], sg_leaf(f, SG_EXPR_SCALAR, SG_TIME));
            sg_add_condition(f, &c, d, side, 1, sg_subtract(f, force, gain));
        }
    }
    sg_status status = check_throughflow(reader, &c, through);
    return status ? status : sg_solve_constraint(reader, &c, potential);
}

sg_status sg_eliminate_pressure(sg_reader *reader, int field, const sg_expr **solution)
{
    sg_pde *pde = reader->pde;
    sg_forest *f = reader->forest;
    const sg_pde_field *own = &pde->field[field];
    if (pde->velocities || !find_velocity(reader, pde->whole.rate[field]))
        return sg_refuse_at(reader->error, own->origin,
                            "the constraint does not fix %s, which is not in it; only the pressure "
                            "of one flow may be left out, as in \"u_x + v_y = 0\", with a real "
                            "field for each axis",
                            own->name);
    const sg_expr *p = sg_pde_field_tree(f, pde, field);
    double complex coefficient = 0;
    for (int d = 0; d < pde->dims; d++) {
        int u = pde->velocity[d];
        double complex found = take_gradient(f, p, d, &pde->whole.rate[u]);
        if (!(cabs(found) > 0) || (d > 0 && found != coefficient))
            return sg_refuse_at(reader->error, pde->field[u].origin,
                                "the constraint does not fix %s unless the equation for %s has it "
                                "just as a term -%s_%c, with the same constant factor in each "
                                "component",
                                own->name, pde->names[u], own->name, "xyz"[d]);
        coefficient = found;
        for (int i = 0; i < pde->parts; i++)
            pde->part[i].rate[u] = sg_substitute(f, pde->part[i].rate[u], p, sg_constant(f, 0));
    }
    for (const sg_condition *c = pde->condition; c < pde->condition + pde->conditions; c++)
        if (c->field == field || (pde->velocities >> c->field & 1 && c->data->fields >> field & 1))
            return sg_refuse_at(
                reader->error, c->origin,
                "%s is a pressure, so it takes no condition on the %s face; give the "
                "velocity there, and put a mean gradient into the equations as a force",
                own->name, sg_face_names[c->axis][c->side]);
    sg_status status = SG_OK;
    const sg_expr *potential = NULL;
    sg_add_meaning(pde, "constraint: %s is the pressure, and the flow is kept free of divergence",
                   own->name);
    if (sg_pde_is_periodic(pde)) {
        potential = project(pde, divergence_of(pde, pde->whole.rate), pde->whole.rate);
        for (sg_part *part = pde->part; part < pde->part + pde->parts; part++)
            project(pde, divergence_of(pde, part->rate), part->rate);
    } else {
        status = pose_between_walls(reader, field, &potential);
    }
    if (status)
        return status;
    *solution = sg_scale(f, -1 / coefficient, potential);
    return check_start(reader, field);
}
