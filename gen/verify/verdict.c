/* With rounded coefficients, a tiny error term can pass for 0 in each condition alone. Where the
 * measurement leaves room for that, an order counts only if some exact scheme of that order rounds
 * to these coefficients, and Newton's method is sent to find it. */
#include "verify/verdict.h"

#include "support/memory.h"

#include <stdlib.h>

static const double CONFIRMING_WORK = 6e7;
/* An ill-conditioned table can meet its conditions better than its own digits are right. */
static const long double SLACK = 100;

typedef struct {
    sg_goal goal;
    sg_snapshot typed;
    mpfr_prec_t precision;
    double budget;
} inquiry;

static inquiry open_inquiry(const sg_node *node, const sg_assumptions *assume,
                            mpfr_prec_t precision)
{
    sg_snapshot typed = sg_snapshot_take(sg_rounded_parameters(node, false));
    return (inquiry){{node, *assume, {{0}}}, typed, precision, CONFIRMING_WORK};
}

static void close_inquiry(inquiry *q)
{
    free(q->typed.parameters.items);
    sg_snapshot_free(&q->typed);
}

/* If the budget runs out, nothing speaks against the order. */
static bool has_exact_neighbour(inquiry *q, const sg_order *order)
{
    q->goal.order = *order;
    int digits = sg_digits_in(q->precision) - 5;
    sg_polished result =
        sg_polish(&q->goal, 1, q->typed.parameters, digits, q->precision, &q->budget);
    bool near = true;
    for (size_t i = 0; i < q->typed.parameters.count; i++)
        near &= sg_snapshot_distance(&q->typed, i) <=
                SLACK * sg_parameter_radius(q->typed.parameters.items[i]);
    sg_snapshot_restore(&q->typed);
    return near && (result.digits >= digits || result.out_of_work);
}

/* Adds to `sure` the conditions of this degree with as many B's as can be confirmed. */
static bool confirm_degree(inquiry *q, sg_order *sure, const sg_verdict *verdict, int degree)
{
    const sg_order *measured = &verdict->measured->order;
    int most_b = sg_order_most_b(measured, degree), before = sg_order_most_b(sure, degree - 1);
    most_b = most_b < before ? most_b : before;
    for (int k = most_b; k >= 1; k = (k < degree ? k : degree - 1) - 1) {
        sg_order trial = *sure;
        sg_order_raise(&trial, k, degree);
        if (sg_order_covers(sure, &trial) || sg_holds_by_symmetry(&verdict->traits, degree) ||
            (has_exact_neighbour(q, &trial) && q->budget > 0)) {
            *sure = trial;
            return true;
        }
    }
    return false;
}

static void confirm_if_new(inquiry *q, sg_order *sure, const sg_order *trial)
{
    q->budget = CONFIRMING_WORK;
    if (sg_order_covers(trial, sure) && !sg_order_covers(sure, trial) &&
        has_exact_neighbour(q, trial) && q->budget > 0)
        *sure = *trial;
}

/* A claim gets the benefit of the doubt when the budget runs out, and nothing beyond it does. */
static void confirm(sg_verdict *v, const sg_node *node, const sg_assumptions *assume)
{
    const sg_order *measured = &v->measured->order;
    inquiry q = open_inquiry(node, assume, v->form.precision);
    v->order = (sg_order){{0}};
    if (sg_order_covers(measured, &node->claim) && has_exact_neighbour(&q, &node->claim))
        v->order = node->claim;
    /* The truth is usually at the measured order or just below, which saves the long climb. */
    sg_order lower = *measured;
    sg_order_lower(&lower, 0, measured->degree[0] > 2 ? measured->degree[0] - 2 : 0);
    confirm_if_new(&q, &v->order, &lower);
    confirm_if_new(&q, &v->order, measured);
    q.budget = CONFIRMING_WORK;
    for (int degree = 1; degree <= measured->degree[0]; degree++)
        if (!confirm_degree(&q, &v->order, v, degree))
            break;
    v->cut_short = q.budget <= 0;
    close_inquiry(&q);
}

static sg_verdict measured_only(const sg_node *node, const sg_assumptions *assume,
                                mpfr_prec_t precision)
{
    sg_verdict v = {sg_lower(node, precision), .measured = sg_alloc(1, sizeof(sg_measurement))};
    v.traits = sg_form_traits(&v.form);
    sg_measure(v.measured, &v.form, assume, &node->claim);
    v.order = v.measured->order;
    return v;
}

sg_verdict sg_judge(const sg_node *node, const sg_assumptions *assume, mpfr_prec_t precision)
{
    sg_verdict v = measured_only(node, assume, precision);
    if (v.measured->doubtful)
        confirm(&v, node, assume);
    return v;
}

void sg_verdict_free(sg_verdict *verdict)
{
    sg_form_free(&verdict->form);
    free(verdict->measured);
    verdict->measured = NULL;
}

sg_goal sg_goal_of(const sg_node *node, const sg_node *outer)
{
    sg_goal goal = {node, node->assume, node->claim};
    for (int i = 0; i < outer->assume.count; i++)
        sg_assumptions_add(&goal.assume, outer->assume.bracket[i]);
    sg_order_raise(&goal.order, SG_MAX_DEGREE, 1);
    return goal;
}

bool sg_goal_is_met(const sg_goal *goal, mpfr_prec_t precision)
{
    sg_verdict verdict = measured_only(goal->node, &goal->assume, precision);
    bool met = sg_order_covers(&verdict.order, &goal->order);
    if (met && verdict.measured->doubtful) {
        inquiry q = open_inquiry(goal->node, &goal->assume, precision);
        met = has_exact_neighbour(&q, &goal->order);
        close_inquiry(&q);
    }
    sg_verdict_free(&verdict);
    return met;
}
