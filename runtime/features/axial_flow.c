/* Finds the flows that are exact along one axis. */
#include "features/axial_flow.h"

#include "expr/calculus.h"

/* Whether it reads these fields other than through a reduction. */
static bool reads_directly(const sg_expr *e, uint32_t fields)
{
    bool reads = e->kind == SG_EXPR_FIELD && e->fields & fields;
    for (int i = 0; !reads && e->fields & fields && e->kind != SG_EXPR_REDUCTION && i < e->arity;
         i++)
        reads = reads_directly(e->arg[i], fields);
    return reads;
}

static const sg_expr *applied(sg_forest *f, sg_axial_term outer, const sg_expr *e)
{
    return sg_times(f, outer.coefficient,
                    outer.order ? sg_derivative_along(f, e, outer.axis, outer.order) : e);
}

static bool add_term(sg_forest *f, sg_axial_terms *terms, sg_axial_term term)
{
    sg_axial_term *own = terms->term;
    while (own < terms->term + terms->count &&
           (own->field != term.field || own->axis != term.axis || own->order != term.order))
        own++;
    if (own == terms->term + SG_MAX_AXIAL_TERMS)
        return false;
    if (own < terms->term + terms->count)
        term.coefficient = sg_add(f, own->coefficient, term.coefficient);
    else
        terms->count++;
    *own = term;
    terms->axes |= term.order ? 1U << term.axis : 0;
    return true;
}

/* `outer` holds all that has been applied on the way down to e. */
static void collect(sg_forest *f, sg_axial_terms *terms, const sg_expr *e, sg_axial_term outer)
{
    const uint32_t own = 1U << outer.field;
    if (e->kind == SG_EXPR_FIELD && e->index == outer.field && add_term(f, terms, outer))
        return;
    if (e->kind == SG_EXPR_ADD && reads_directly(e, own)) {
        collect(f, terms, e->arg[0], outer);
        collect(f, terms, e->arg[1], outer);
        return;
    }
    if (e->kind == SG_EXPR_DERIVATIVE) {
        int axis = e->order[1] ? 1 : e->order[2] ? 2 : 0;
        if (e->order[axis] == e->order[0] + e->order[1] + e->order[2] &&
            (outer.order == 0 || outer.axis == axis) && !(outer.coefficient->axes >> axis & 1)) {
            outer.axis = axis, outer.order += e->order[axis];
            collect(f, terms, e->arg[0], outer);
            return;
        }
    }
    for (int side = 0; side < (e->kind == SG_EXPR_MULTIPLY ? 2 : e->kind == SG_EXPR_DIVIDE);
         side++) {
        const sg_expr *factor = e->arg[!side];
        if (!reads_directly(e->arg[side], own) || reads_directly(factor, UINT32_MAX) ||
            (outer.order && factor->axes >> outer.axis & 1))
            continue;
        outer.coefficient =
            (e->kind == SG_EXPR_DIVIDE ? sg_divide : sg_times)(f, outer.coefficient, factor);
        collect(f, terms, e->arg[side], outer);
        return;
    }
    terms->rest[outer.field] = sg_add(f, terms->rest[outer.field], applied(f, outer, e));
}

sg_axial_terms sg_axial_terms_of(sg_forest *f, const sg_pde *pde, const sg_expr *const *rate)
{
    sg_axial_terms terms = {0};
    for (int i = 0; i < pde->fields; i++) {
        terms.rest[i] = sg_constant(f, 0);
        collect(f, &terms, rate[i], (sg_axial_term){i, -1, 0, sg_constant(f, 1)});
    }
    return terms;
}

/* The fields that some flow changes, and the axes along which it acts. */
typedef struct {
    uint32_t fields;
    unsigned axes;
} reach;

static unsigned averaged_axes(const sg_expr *e)
{
    return sg_is_axis_mean(e) ? sg_axes_averaged(e)
           : e->kind == SG_EXPR_REDUCTION && (e->index == SG_MEAN || e->index == SG_INTEGRAL)
               ? SG_USES_PLACE
               : 0;
}

/* Whether the flow keeps the tree's mean along all its axes but those `left`. */
static bool keeps_mean(reach flow, const sg_expr *e, unsigned left)
{
    if (!(e->fields & flow.fields) || e->kind == SG_EXPR_FIELD)
        return !(e->fields & flow.fields) || !left;
    if (e->kind == SG_EXPR_ADD)
        return keeps_mean(flow, e->arg[0], left) && keeps_mean(flow, e->arg[1], left);
    if (averaged_axes(e) || sg_is_linear_operator(e))
        return keeps_mean(flow, e->arg[0], left & ~averaged_axes(e));
    for (int side = 0; side < (e->kind == SG_EXPR_MULTIPLY ? 2 : e->kind == SG_EXPR_DIVIDE); side++)
        if (!(e->arg[!side]->fields & flow.fields) && !(e->arg[!side]->axes & flow.axes))
            return keeps_mean(flow, e->arg[side], left);
    return false;
}

static bool keeps(reach flow, const sg_expr *e)
{
    if (keeps_mean(flow, e, flow.axes))
        return true;
    bool all = e->arity > 0;
    for (int i = 0; all && i < e->arity; i++)
        all = keeps(flow, e->arg[i]);
    return all;
}

/* Of those terms that act along these axes, or along none if `with_plain`. */
static bool commute(const sg_axial_terms *terms, unsigned axes, bool with_plain)
{
    reach flow = {0, axes};
    uint32_t scaled = 0;
    bool exact = true;
    for (int pass = 0; pass < 2; pass++) {
        for (const sg_axial_term *t = terms->term; t < terms->term + terms->count; t++) {
            if (t->order ? !(axes >> t->axis & 1) : !with_plain)
                continue;
            flow.fields |= 1U << t->field;
            scaled |= t->order ? 0 : 1U << t->field;
            if (pass)
                exact &= !(t->coefficient->axes & axes) && keeps(flow, t->coefficient) &&
                         !(t->coefficient->fields & scaled);
        }
    }
    return exact;
}

bool sg_is_axial_flow(const sg_pde *pde, const sg_axial_terms *terms)
{
    for (int i = 0; i < pde->fields; i++)
        if (!sg_equals(terms->rest[i], 0))
            return false;
    return terms->axes && commute(terms, terms->axes, true);
}

/* After a transform along its axes B only multiplies, and such an A is of second order. */
bool sg_is_acceleration(sg_forest *f, const sg_pde *pde, const sg_axial_terms *b, const sg_part *a)
{
    sg_axial_terms stream = sg_axial_terms_of(f, pde, a->rate);
    bool is = !a->flow && sg_is_axial_flow(pde, &stream) && !(stream.axes & b->axes);
    for (const sg_axial_term *t = stream.term; is && t < stream.term + stream.count; t++) {
        is = t->order == 1 && !t->coefficient->fields &&
             !(t->coefficient->uses & ~(unsigned)SG_USES_PLACE);
        for (int d = 0; is && d < pde->dims; d++)
            is = !(b->axes >> d & 1) || !(sg_chain_rule(f, t->coefficient, d)->axes & b->axes);
    }
    return is;
}

int sg_group_by_axes(sg_forest *f, const sg_pde *pde, sg_part part[SG_MAX_DIMS + 1])
{
    sg_axial_terms terms = sg_axial_terms_of(f, pde, pde->whole.rate);
    unsigned group[SG_MAX_DIMS + 1] = {0};
    int count = 0, plain = 0;
    for (int d = 0; d < pde->dims; d++) {
        int i = 0;
        while (i < count && !commute(&terms, group[i] | 1U << d, false))
            i++;
        if (terms.axes >> d & 1 && (i < count || commute(&terms, 1U << d, false)))
            group[i] |= 1U << d, count += i == count;
    }
    while (plain < count && !commute(&terms, group[plain], true))
        plain++;
    for (int i = 0; i <= count; i++) {
        part[i] = (sg_part){.origin = pde->whole.origin};
        for (int row = 0; row < pde->fields; row++)
            part[i].rate[row] = i == count ? terms.rest[row] : sg_constant(f, 0);
    }
    bool varies = false, has_rest = false;
    for (const sg_axial_term *t = terms.term; t < terms.term + terms.count; t++) {
        int i = t->order ? 0 : plain;
        while (t->order && i < count && !(group[i] >> t->axis & 1))
            i++;
        varies |= t->order && i < count && !t->coefficient->uniform;
        const sg_expr **sum = &part[i].rate[t->field];
        *sum = sg_add(f, *sum, applied(f, *t, sg_pde_field_tree(f, pde, t->field)));
    }
    for (int row = 0; row < pde->fields; row++)
        has_rest |= !sg_equals(part[count].rate[row], 0);
    return varies ? count + has_rest : 0;
}
