/* Groups an equation's terms into operators, and finds the space, the methods and the scheme. */
#include "methods/split.h"

#include "features/axial_flow.h"
#include "features/linear_part.h"
#include "methods/differences/walled.h"

typedef struct {
    int count;
    sg_part part[SG_MAX_TERMS];
    bool given; /* by the user */
} grouping;

/* Ordinary equations whose rate is another field, as q' = p, make a drift. */
static bool is_velocity(const sg_linear_form *form, int row)
{
    return form->count == 1 && form->addend->operand->kind == SG_EXPR_FIELD &&
           form->addend->operand->index != row;
}

/* In two operators: the rest, and the linear part. A third takes the rest's pointwise terms. */
static grouping group_terms(const sg_pde *pde, int count)
{
    sg_forest *f = pde->forest;
    grouping g = {.count = count};
    uint32_t momenta = 0;
    for (int row = 0; row < pde->fields; row++) {
        sg_linear_form form = sg_linear_form_of(f, sg_conservation_form(f, pde->whole.rate[row]));
        bool drifts = is_velocity(&form, row) && !(momenta >> row & 1);
        momenta |= drifts ? form.addend->operand->fields : 0;
        for (int i = 0; i < count; i++) {
            g.part[i].rate[row] = sg_constant(f, 0);
            g.part[i].origin = pde->whole.origin;
        }
        for (const sg_addend *a = form.addend; a && a < form.addend + form.count; a++) {
            const sg_expr *term = sg_addend_tree(f, a);
            bool linear = pde->dims ? a->operand->kind == SG_EXPR_FIELD : drifts;
            int index = count == 1                                        ? 0
                        : linear                                          ? 1
                        : count > 2 && !(term->uses & SG_USES_DERIVATIVE) ? 2
                                                                          : 0;
            g.part[index].rate[row] = sg_add(f, g.part[index].rate[row], term);
        }
    }
    return g;
}

int sg_axial_operators(const sg_pde *pde)
{
    sg_part part[SG_MAX_DIMS + 1];
    return pde->dims > 1 && sg_pde_is_periodic(pde) && !pde->parts
               ? sg_group_by_axes(pde->forest, pde, part)
               : 0;
}

/* Unless that makes more operators than the scheme has. */
static bool groups_by_axes(const sg_pde *pde, int count, grouping *g)
{
    int needed = sg_axial_operators(pde);
    if (needed == 0 || needed > count)
        return false;
    *g = (grouping){.count = count};
    sg_group_by_axes(pde->forest, pde, g->part);
    for (int i = needed; i < count; i++)
        for (int row = 0; row < pde->fields; row++)
            g->part[i].rate[row] = sg_constant(pde->forest, 0);
    return true;
}

static sg_status find_operators(const sg_pde *pde, const sg_scheme *scheme, grouping *g,
                                sg_failure *error)
{
    bool whole = sg_control_features(scheme) & SG_MAGNUS_ROWS;
    if (!pde->parts && !whole && groups_by_axes(pde, scheme->operators, g))
        return SG_OK;
    if (!pde->parts || whole) {
        *g = group_terms(pde, scheme->operators);
        return SG_OK;
    }
    *g = (grouping){.count = pde->parts, .given = true};
    if (scheme->operators != pde->parts)
        return SG_FAIL(error, SG_UNSUITED, "%s splits into %d operators, and the problem has %d",
                       scheme->name, scheme->operators, pde->parts);
    sg_status status = SG_OK;
    for (int i = 0; !status && i < pde->parts; i++) {
        g->part[i] = pde->part[i];
        status = sg_check_well_posed(pde, &pde->part[i], error);
    }
    return status;
}

static sg_status choose_methods(const sg_pde *pde, sg_split *split, sg_failure *error)
{
    for (int i = 0; i < split->operators; i++) {
        sg_task *task = &split->task[i];
        task->space = split->space;
        if (split->space->has & SG_HAS_WALL_POINTS) /* the brackets of a kick fail beside a wall */
            task->drift = NULL;
        split->method[i] = sg_choose_method(pde->forest, task, &split->abilities[i]);
        if (!split->method[i])
            return SG_FAIL(error, SG_UNSUITED,
                           "%s is a Magnus scheme, which needs a linear equation whose walls do "
                           "not change in time",
                           split->stepper.scheme.name);
    }
    return SG_OK;
}

/* The band space dealiases, cannot differentiate a formula, and is worth having only for its
 * advection. */
static bool band_space_serves(const sg_pde *pde, sg_split *split)
{
    split->space = &sg_band_space;
    if (pde->fields > 1 || pde->dims == 0 || pde->discrete || !sg_pde_is_periodic(pde) ||
        sg_uses_outside_rates(pde) & SG_USES_DERIVATIVE || pde->field[0].ground_norm > 0 ||
        (pde->dims == 1 && pde->axis[0].cells == 1) || choose_methods(pde, split, NULL))
        return false;
    bool advects = false;
    for (int i = 0; i < split->operators; i++)
        advects |= split->method[i]->advects;
    return advects;
}

static sg_status choose_space(const sg_pde *pde, bool keeps_differences, sg_split *split,
                              sg_failure *error)
{
    if (split->task->letter >= 0 && sg_pde_has_plain_walls(pde)) {
        bool sines = pde->problem && pde->problem->space == SG_SINE_SERIES;
        sg_status status = sg_check_walled_split(pde, sines, error);
        split->space = sines ? &sg_band_space : &sg_difference_space;
        if (!status || keeps_differences)
            return status ? status : choose_methods(pde, split, error);
    }
    if (band_space_serves(pde, split))
        return SG_OK;
    sg_status status = sg_choose_space(pde, &split->space, error);
    return status ? status : choose_methods(pde, split, error);
}

static sg_status arrange(const sg_pde *pde, const sg_stepper *stepper, const grouping *g,
                         bool exchanged, bool keeps_differences, sg_split *split, sg_failure *error)
{
    *split = (sg_split){*stepper, .operators = g->count};
    sg_scheme *scheme = &split->stepper.scheme;
    for (int i = 0; i < g->count; i++) {
        int letter = split->letter[i] = exchanged ? 1 - i : i;
        split->part[i] = g->part[letter];
        split->task[i] =
            (sg_task){pde,
                      .part = &split->part[i],
                      .drift = i == 1 && g->count == 2 ? split->part : NULL,
                      .letter = g->given ? letter : -1,
                      .term = g->given && pde->problem ? &pde->problem->term[letter] : NULL,
                      .scheme = scheme,
                      .usage = &scheme->usage[i]};
    }
    sg_status status = choose_space(pde, keeps_differences, split, error);
    if (status)
        return status;
    bool kick = g->count == 2 && split->abilities[1].kick;
    split->assumptions_hold = !*scheme->assume || (kick && sg_holds_for_kicks(scheme));
    split->conservative = kick && split->abilities[0].backward && !split->method[0]->is_stepped;
    /* The two members of a pair may share their error: on a near-integrable problem one pair of the
     * catalogue misses it a thousandfold. Unless they share stages, step doubling costs no more. */
    for (int i = 0; i < scheme->terms; i++)
        if (scheme->weight[i] == 0 && !(sg_control_features(scheme) & SG_SHARES_STAGES))
            scheme->error_order = 0;
    if (!split->assumptions_hold && scheme->general_order < scheme->order) {
        scheme->order = scheme->general_order;
        scheme->error_order = 0;
    }
    return sg_split_suits(split, error);
}

static int merit(const sg_split *split, sg_status status, const grouping *g)
{
    return status ? 0 : 1 + 2 * split->assumptions_hold + (!g->given && split->conservative);
}

sg_status sg_plan_split(const sg_pde *pde, const sg_stepper *stepper, bool keeps_differences,
                        sg_split *split, sg_failure *error)
{
    grouping g;
    const sg_scheme *scheme = &stepper->scheme;
    sg_status status = find_operators(pde, scheme, &g, error);
    if (status)
        return status;
    /* The user's letters are kept, unless the scheme needs its kick to be B. */
    int exchanged = 0;
    if (g.count == 2 && (!g.given || *scheme->assume || scheme->gradient)) {
        status = arrange(pde, stepper, &g, true, keeps_differences, split, NULL);
        exchanged = g.given && !status && !split->abilities[1].kick ? 0 : merit(split, status, &g);
    }
    status = arrange(pde, stepper, &g, false, keeps_differences, split, error);
    if (exchanged > merit(split, status, &g))
        status = arrange(pde, stepper, &g, true, keeps_differences, split, error);
    return pde->forest->pool->failed ? SG_NO_MEMORY : status;
}
