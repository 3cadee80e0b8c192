/* With rounded coefficients, a tiny error term can pass for 0 in each condition alone. Where the
 * measurement leaves room for that, an order counts only if some exact scheme of that order rounds
 * to these coefficients, and Newton's method is sent to find it. */
#include "verify/verdict.h"

#include "support/memory.h"

#include <stdlib.h>

static const double CLAIM_WORK = 8e7, FURTHER_WORK = 3e7;

typedef struct {
    sg_goal goal;
    sg_snapshot typed;
    mpfr_prec_t precision;
    double budget;
} order_test;

static order_test open_order_test(const sg_node *node, const sg_assumptions *assume,
                                  mpfr_prec_t precision)
{
    sg_snapshot typed = sg_snapshot_take(sg_rounded_parameters(node, false));
    return (order_test){{.node = node, .assume = *assume}, typed, precision, CLAIM_WORK};
}

static void close_order_test(order_test *q)
{
    free(q->typed.parameters.items);
    sg_snapshot_free(&q->typed);
}

/* A published table that is ill-conditioned can meet its conditions better than its digits are
 * right. One that states its digits is taken at its word. */
static long double reach_of(const sg_parameter *p)
{
    return (p->digits ? 5 : 100) * sg_parameter_radius(p);
}

static bool has_exact_neighbour(order_test *q, const sg_order *order)
{
    q->goal.order = *order;
    int digits = sg_digits_in(q->precision) - 5;
    bool found = q->budget > 0 && sg_newton_solve(&q->goal, 1, q->typed.parameters, digits,
                                                  q->precision, &q->budget) >= digits;
    for (size_t i = 0; i < q->typed.parameters.count; i++)
        found &= sg_snapshot_distance(&q->typed, i) <= reach_of(q->typed.parameters.items[i]);
    sg_snapshot_restore(&q->typed);
    return found;
}

/* Adds to `sure` the conditions of this degree with as many B's as can be confirmed. */
static bool confirm_degree(order_test *q, sg_order *sure, const sg_verdict *verdict, int degree)
{
    const sg_order *measured = &verdict->measured->order;
    int most_b = sg_order_most_b(measured, degree), before = sg_order_most_b(sure, degree - 1);
    most_b = most_b < before ? most_b : before;
    for (int k = most_b; k >= 1; k = (k < degree ? k : degree - 1) - 1) {
        sg_order trial = *sure;
        sg_order_raise(&trial, k, degree);
        if (sg_order_covers(sure, &trial) || sg_holds_by_symmetry(&verdict->traits, degree) ||
            has_exact_neighbour(q, &trial)) {
            *sure = trial;
            return true;
        }
    }
    return false;
}

static void confirm_if_new(order_test *q, sg_order *sure, sg_order trial)
{
    for (int k = 0; k <= SG_MAX_WORD_LENGTH; k++)
        sg_order_raise(&trial, k, sure->degree[k]);
    if (!sg_order_covers(sure, &trial) && has_exact_neighbour(q, &trial))
        *sure = trial;
}

static void confirm_further(order_test *q, sg_verdict *v)
{
    const sg_order *measured = &v->measured->order;
    /* The truth is usually at the measured order or just below, which saves the long climb. */
    sg_order lower = *measured;
    sg_order_lower(&lower, 0, measured->degree[0] > 2 ? measured->degree[0] - 2 : 0);
    if (sg_order_covers(&v->order, &q->goal.node->claim))
        confirm_if_new(q, &v->order, lower);
    for (int degree = 1; degree <= measured->degree[0]; degree++)
        if (!confirm_degree(q, &v->order, v, degree))
            break;
}

static void confirm(sg_verdict *v, const sg_node *node, const sg_assumptions *assume)
{
    order_test q = open_order_test(node, assume, v->form.precision);
    bool claims = sg_order_plain(&node->claim) > 0, states_digits = false;
    for (size_t i = 0; i < q.typed.parameters.count; i++)
        states_digits |= q.typed.parameters.items[i]->digits > 0;
    if (claims && sg_order_covers(&v->measured->order, &node->claim))
        confirm_if_new(&q, &v->order, node->claim);
    v->claim_is_open = q.budget <= 0 && !sg_order_covers(&v->order, &node->claim);
    /* Few digits may well be the rounding of a better scheme too, which is no reason to report it.
     */
    if (!(claims && states_digits && sg_order_covers(&v->order, &node->claim)) && q.budget > 0) {
        q.budget = claims ? FURTHER_WORK : CLAIM_WORK;
        confirm_further(&q, v);
    }
    v->cut_short = q.budget <= 0;
    close_order_test(&q);
}

static sg_verdict measured_only(const sg_node *node, const sg_assumptions *assume,
                                mpfr_prec_t precision)
{
    sg_verdict v = {sg_lower_with(node, &assume->solvers, SG_ALL_APART, precision),
                    .measured = sg_alloc(1, sizeof(sg_measurement))};
    v.traits = sg_form_traits(&v.form);
    sg_measure(v.measured, &v.form, assume, &node->claim);
    v.order = v.measured->evident;
    v.doubtful = !sg_order_covers(&v.order, &v.measured->order);
    return v;
}

sg_verdict sg_judge(const sg_node *node, const sg_assumptions *assume, mpfr_prec_t precision)
{
    sg_verdict v = measured_only(node, assume, precision);
    if (v.doubtful)
        confirm(&v, node, assume);
    return v;
}

/* The highest order from `most` down to `least` that Newton's method confirms, as the member `gain`
 * of the test's goal; or else `sure`. */
static int confirm_gain(order_test *q, const sg_order *order, int *gain, int most, int least,
                        int sure)
{
    for (*gain = most; *gain > sure && *gain >= least; --*gain)
        if (has_exact_neighbour(q, order))
            break;
    int confirmed = *gain > sure && *gain >= least ? *gain : sure;
    *gain = 0;
    return confirmed;
}

static void judge_projection(sg_verdict *v, order_test *q, int claim, bool thorough)
{
    int order = sg_order_plain(&v->order);
    v->projected_order = order;
    if (v->traits.symmetry == SG_SYMMETRIC_CONJUGATE)
        v->projected_order += order % 2; /* its errors of even degree are imaginary */
    if (!v->traits.nonreal || (v->doubtful && !thorough && claim <= v->projected_order))
        return;
    int measured = sg_projected_order(&v->form, &q->goal.assume, order);
    if (!v->doubtful)
        v->projected_order = measured;
    else
        v->projected_order = confirm_gain(q, &v->order, &q->goal.projected,
                                          thorough || measured < claim ? measured : claim,
                                          thorough ? 0 : claim, v->projected_order);
}

static void judge_processing(sg_verdict *v, order_test *q, int claim)
{
    int order = sg_order_plain(&v->order);
    v->processing = sg_measure_processed(&v->form, &q->goal.assume, order, claim);
    v->processed_order = v->processing.order;
    if (!v->processing.evident)
        v->processed_order =
            confirm_gain(q, &v->order, &q->goal.processed, v->processing.order, 0, order);
}

void sg_judge_gains(sg_verdict *v, const sg_goal *goal, bool thorough)
{
    if (sg_order_plain(&v->order) == 0)
        return;
    order_test q = open_order_test(goal->node, &goal->assume, v->form.precision);
    judge_projection(v, &q, goal->projected, thorough);
    if (goal->processed || thorough)
        judge_processing(v, &q, goal->processed);
    v->claim_is_open |=
        (v->projected_order < goal->projected && q.budget <= 0) ||
        (v->processed_order < goal->processed &&
         (q.budget <= 0 || (v->processing.unfinished && v->processing.order < goal->processed)));
    close_order_test(&q);
}

bool sg_verdict_meets(const sg_verdict *v, const sg_goal *goal)
{
    return sg_order_covers(&v->order, &goal->order) && v->projected_order >= goal->projected &&
           v->processed_order >= goal->processed;
}

void sg_verdict_free(sg_verdict *verdict)
{
    sg_form_free(&verdict->form);
    free(verdict->measured);
    verdict->measured = NULL;
}

sg_goal sg_goal_of(const sg_node *node, const sg_node *outer)
{
    sg_goal goal = {node, node->assume, node->claim, node->projected_claim, node->processed_claim,
                    false};
    for (int i = 0; i < outer->assume.count; i++)
        sg_assumptions_add(&goal.assume, outer->assume.bracket[i]);
    sg_sub_solvers_take(&goal.assume.solvers, &outer->assume.solvers);
    sg_order_raise(&goal.order, SG_MAX_WORD_LENGTH, 1);
    return goal;
}

sg_goal sg_hessian_free_goal(const sg_node *node, sg_node *stand_in)
{
    *stand_in = *node;
    stand_in->claim = (sg_order){{0}};
    sg_order_raise(&stand_in->claim, SG_MAX_WORD_LENGTH, node->hessian_free_claim);
    stand_in->projected_claim = stand_in->processed_claim = 0;
    stand_in->assume = sg_with_hessian_free(&node->assume, node->kicks);
    return sg_goal_of(stand_in, stand_in);
}

int sg_order_of(const sg_node *node, const sg_assumptions *assume, mpfr_prec_t precision)
{
    sg_verdict verdict = sg_judge(node, assume, precision);
    int order = sg_order_plain(&verdict.order);
    sg_verdict_free(&verdict);
    return order;
}

bool sg_goal_is_met(const sg_goal *goal, mpfr_prec_t precision)
{
    sg_verdict verdict = measured_only(goal->node, &goal->assume, precision);
    bool met = sg_order_covers(&verdict.order, &goal->order);
    if (!met && sg_order_covers(&verdict.measured->order, &goal->order)) {
        order_test q = open_order_test(goal->node, &goal->assume, precision);
        met = has_exact_neighbour(&q, &goal->order);
        close_order_test(&q);
        verdict.order = goal->order;
    }
    if (met && (goal->projected || goal->processed)) {
        sg_judge_gains(&verdict, goal, false);
        met = sg_verdict_meets(&verdict, goal);
    }
    sg_verdict_free(&verdict);
    return met;
}
