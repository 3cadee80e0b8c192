/* Recovering the digits of a rounded table. */
#include "verify/refine.h"

#include "support/diagnostic.h"
#include "support/memory.h"
#include "verify/diagnose.h"
#include "verify/refusal.h"

#include <math.h>
#include <stdlib.h>

enum { GUARD_DIGITS = 6 };

static const double MOST_WORK = 4e9;
/* A coefficient that must move further than this, and than its last digits, is not rounded but
 * wrong, and what Newton's method finds is another scheme. */
static const double FURTHEST_MOVE = 2e-5;

int sg_refining_digits(int digits)
{
    return (digits > SG_TRUSTED_DIGITS ? digits : SG_TRUSTED_DIGITS) + GUARD_DIGITS;
}

/* Where a table does not say how good it is, its length does. Gives the least of all that is said.
 */
static int presume_digits(const sg_node *root)
{
    int typed = 0, least = SG_TRUSTED_DIGITS;
    const char *file = NULL;
    sg_parameters all = sg_node_parameters(root, true, false);
    for (sg_parameter **p = all.items; p && p < all.items + all.count; p++) {
        if ((*p)->place.file != file)
            typed = sg_decimals_in_file(all, file = (*p)->place.file);
        if (!(*p)->digits && typed >= SG_MIN_DIGITS && typed < SG_TRUSTED_DIGITS)
            (*p)->digits = typed;
        if ((*p)->digits && (*p)->digits < least)
            least = (*p)->digits;
    }
    free(all.items);
    return least;
}

/* A table may be good to fewer digits than it prints, and have more order than it shows. Gives
 * those digits, or 0. */
static int discover_digits(const sg_node *root, mpfr_prec_t precision)
{
    sg_goal goal = sg_goal_of(root, root);
    sg_verdict verdict = sg_judge(root, &goal.assume, precision);
    int digits = sg_find_hidden_order(&goal, &verdict).digits;
    sg_verdict_free(&verdict);
    sg_parameters own = sg_node_parameters(root, true, true);
    for (size_t i = 0; digits && i < own.count; i++)
        own.items[i]->digits = digits;
    free(own.items);
    return digits;
}

typedef struct {
    sg_goal *items;
    size_t count;
} goal_list;

/* What the table shows beyond its claims is worth keeping too. */
static sg_goal aim_of(sg_goal goal, mpfr_prec_t precision)
{
    sg_verdict verdict = sg_judge(goal.node, &goal.assume, precision);
    if (sg_order_covers(&verdict.order, &goal.order) && !verdict.measured->unfinished) {
        sg_judge_gains(&verdict, &goal, true);
        goal.order = verdict.order;
        int order = sg_order_plain(&goal.order);
        if (verdict.projected_order > order && verdict.projected_order > goal.projected)
            goal.projected = verdict.projected_order;
        if (verdict.processed_order > order && verdict.processed_order > goal.processed)
            goal.processed = verdict.processed_order;
    }
    sg_verdict_free(&verdict);
    goal.keeps_processor_sums = true;
    return goal;
}

static void keep_any_order(goal_list *goals, sg_goal goal, mpfr_prec_t precision)
{
    goal = aim_of(goal, precision);
    if (sg_order_plain(&goal.order) > 0)
        *SG_APPEND(goals->items, goals->count) = goal;
}

static void keep_orders_of_parts(goal_list *goals, const sg_node *node,
                                 const sg_assumptions *assume, mpfr_prec_t precision)
{
    const sg_node *parts[] = {node->base, node->inner};
    for (size_t i = 0; i < SG_COUNT(parts) && parts[i]; i++) {
        /* The letters of a nested scheme are not those of its parts. */
        const sg_assumptions *own = node->inner ? &parts[i]->assume : assume;
        sg_parameters rounded = sg_rounded_parameters(parts[i], false);
        if (rounded.count > 0)
            keep_any_order(goals, (sg_goal){.node = parts[i], .assume = *own}, precision);
        free(rounded.items);
        keep_orders_of_parts(goals, parts[i], own, precision);
    }
}

/* The root's goal, its embedded scheme's, and then those of the order without assumptions, with
 * Hessian-free gradients and of each part. The last kinds ask only for what is there already. */
static goal_list aims_of(const sg_node *root, sg_node *hessian_free, mpfr_prec_t precision)
{
    goal_list goals = {0};
    *SG_APPEND(goals.items, goals.count) = aim_of(sg_goal_of(root, root), precision);
    if (root->embedded)
        *SG_APPEND(goals.items, goals.count) = aim_of(sg_goal_of(root->embedded, root), precision);
    if (root->assume.count > 0)
        keep_any_order(&goals, (sg_goal){.node = root, .assume.solvers = root->assume.solvers},
                       precision);
    if (root->kicks) {
        sg_goal goal = sg_hessian_free_goal(root, hessian_free);
        int shown = sg_order_of(goal.node, &goal.assume, precision);
        sg_order_raise(&goal.order, SG_MAX_WORD_LENGTH, shown);
        if (root->hessian_free_claim > 0 || shown > SG_HESSIAN_FREE_KICK.order)
            *SG_APPEND(goals.items, goals.count) = goal;
    }
    keep_orders_of_parts(&goals, root, &root->assume, precision);
    return goals;
}

/* The new file claims all that was kept. */
static void raise_claims(sg_node *node, const sg_goal *goal)
{
    while (node->kind == SG_ADJOINT || node->kind == SG_CONJUGATE)
        node = node->base;
    if (sg_order_plain(&node->claim) == 0)
        node->claim = goal->order;
    node->projected_claim = goal->projected;
    node->processed_claim = goal->processed;
}

static void explain(const sg_node *root, mpfr_prec_t precision)
{
    sg_node hessian_free;
    sg_goal goals[3] = {sg_goal_of(root, root)};
    int count = 1;
    if (root->embedded)
        goals[count++] = sg_goal_of(root->embedded, root);
    if (root->hessian_free_claim > 0)
        goals[count++] = sg_hessian_free_goal(root, &hessian_free);
    bool explained = false;
    for (int i = 0; i < count; i++) {
        sg_goal goal = goals[i];
        sg_verdict verdict = sg_judge(goal.node, &goal.assume, precision);
        sg_judge_gains(&verdict, &goal, false);
        if (!sg_verdict_meets(&verdict, &goal)) {
            sg_explain_refusal(&goal, &verdict,
                               goal.node == root->embedded ? sg_embedded_subject(root) : "");
            explained = true;
        }
        sg_verdict_free(&verdict);
    }
    if (explained)
        sg_note(
            "refine cannot mend that: it recovers lost digits, and changes none that are given");
    else
        sg_error_at(root->place.file, root->place.line,
                    "no exact scheme of this order lies near the table; if a short decimal such "
                    "as 0.123 is itself rounded, give more of its digits");
}

bool sg_refine_digits(const sg_goal *goals, size_t count, int digits, double furthest,
                      mpfr_prec_t precision, sg_refinement *result)
{
    sg_parameters rounded = sg_rounded_parameters(goals[0].node, true);
    sg_snapshot typed = sg_snapshot_take(rounded);
    double budget = MOST_WORK;
    bool done = sg_newton_solve(goals, count, rounded, sg_refining_digits(digits), precision,
                                &budget) >= digits + 2;
    *result = (sg_refinement){.out_of_work = budget <= 0};
    for (size_t i = 0; i < rounded.count; i++)
        result->largest_move = fmax(result->largest_move, (double)sg_snapshot_distance(&typed, i));
    done &= result->largest_move <= furthest;
    if (!done)
        sg_snapshot_restore(&typed);
    for (size_t i = 0; done && i < rounded.count; i++) {
        sg_parameter *p = rounded.items[i];
        p->digits = p->number.decimals = digits;
        /* Newton's method only nears a root at 0, and any remainder would be one more flow. */
        if (sg_magnitude(p->number.value) < powl(10, -digits - GUARD_DIGITS))
            mpc_set_ui(p->number.value, 0, MPC_RNDNN);
    }
    for (size_t i = 0; i < count; i++)
        done = done && sg_goal_is_met(&goals[i], precision);
    sg_snapshot_free(&typed);
    free(rounded.items);
    return done;
}

int sg_refine(sg_node *root, mpfr_prec_t precision, int digits, double *largest_move)
{
    int good_digits = presume_digits(root), fewer = discover_digits(root, precision);
    double furthest = fmax(FURTHEST_MOVE, 20 * pow(10, fewer ? -fewer : -good_digits));
    sg_node hessian_free;
    goal_list goals = aims_of(root, &hessian_free, precision);
    sg_refinement result;
    bool done = sg_refine_digits(goals.items, goals.count, digits, furthest, precision, &result);
    if (done) {
        raise_claims(root, &goals.items[0]);
        if (root->embedded)
            raise_claims(root->embedded, &goals.items[1]);
    }
    free(goals.items);
    if (done) {
        *largest_move = result.largest_move;
        return SG_EXIT_DONE;
    }
    if (result.out_of_work) {
        sg_error_at(root->place.file, root->place.line,
                    "refining this passes the limit on work; ask for fewer digits, or type it with "
                    "fewer coefficients, as a composition or half a symmetric list");
        return SG_EXIT_UNUSABLE;
    }
    explain(root, precision);
    return SG_EXIT_FAILED;
}
