/* The order that a scheme can be trusted to have. */
#ifndef SG_VERIFY_VERDICT_H
#define SG_VERIFY_VERDICT_H

#include "verify/measure.h"
#include "verify/newton.h"
#include "verify/processing.h"

typedef struct {
    sg_form form;
    sg_traits traits;
    sg_measurement *measured;
    sg_order order; /* the measured one, less what only slipped within the tolerances */
    bool doubtful;  /* the measurement alone could not tell those apart */
    bool cut_short; /* nor could Newton's method within its budget, so the order may be higher */
    bool claim_is_open; /* that happened while it worked on the claim itself */
    /* From sg_judge_gains. */
    int projected_order, processed_order;
    sg_processed_finding processing;
} sg_verdict;

sg_verdict sg_judge(const sg_node *node, const sg_assumptions *assume, mpfr_prec_t precision);
/* The plain order of that verdict. */
int sg_order_of(const sg_node *node, const sg_assumptions *assume, mpfr_prec_t precision);
/* Adds the orders that projection and processing give. The costlier ways to find them are tried
 * only for what the goal asks, unless `thorough`; processed_order is 0 if it was not looked for. */
void sg_judge_gains(sg_verdict *verdict, const sg_goal *goal, bool thorough);
bool sg_verdict_meets(const sg_verdict *verdict, const sg_goal *goal);
void sg_verdict_free(sg_verdict *verdict);

/* What a node must achieve: its claims, and order 1 at least. `outer` is the node that embeds it,
 * or itself. */
sg_goal sg_goal_of(const sg_node *node, const sg_node *outer);
/* The same with its gradients Hessian-free. The goal refers to *stand_in, which shares the node's
 * numbers, and has hessian_free_order for its claim. */
sg_goal sg_hessian_free_goal(const sg_node *node, sg_node *stand_in);
bool sg_goal_is_met(const sg_goal *goal, mpfr_prec_t precision);

#endif
