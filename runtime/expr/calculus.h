/* Substitution and differentiation of trees. */
#ifndef SG_EXPR_CALCULUS_H
#define SG_EXPR_CALCULUS_H

#include "expr/expr.h"

/* Gives a node's image, or NULL to have it made from those of its arguments. */
typedef const sg_expr *sg_rule(sg_forest *f, const sg_expr *e, const void *ctx);

const sg_expr *sg_rewrite(sg_forest *f, const sg_expr *e, sg_rule *rule, const void *ctx);

/* A sum that is below this share of its terms has lost too many digits to be divided. */
#define SG_CANCELLED 1e-4

/* guard.c: the rule that keeps the digits of exp(x) - 1 near 0, and of the tails of tanh and erf.
 */
sg_rule sg_without_cancellation;

/* reduction.c: for sg_reduce, the same value as another tree; or NULL. */
const sg_expr *sg_simpler_reduction(sg_forest *f, sg_functional how, const sg_expr *a,
                                    const sg_expr *const *point, int dims);

/* With `by` wherever `target` stands. */
const sg_expr *sg_substitute(sg_forest *f, const sg_expr *e, const sg_expr *target,
                             const sg_expr *by);

/* The partial derivative by any node, such as a field, u_x or the time. In all that follow, a jump
 * counts as flat, and a function of the caller's is differenced. */
const sg_expr *sg_partial(sg_forest *f, const sg_expr *e, const sg_expr *variable);

/* The same times a constant, for Newton's method. A function of the caller's is differenced to
 * fewer digits, but over a span that is small beside its argument, whatever the units. */
const sg_expr *sg_newton_slope(sg_forest *f, const sg_expr *e, const sg_expr *variable,
                               double complex direction);

/* The first variation, where the rule gives that of some nodes, and any other leaf is fixed. */
const sg_expr *sg_vary(sg_forest *f, const sg_expr *e, sg_rule *rule, const void *ctx);

/* The Frechet derivative, in the direction that has a tree for each field. */
const sg_expr *sg_directional(sg_forest *f, const sg_expr *e, const sg_expr *const *direction);

/* d/dx along an axis by the chain rule, which leaves derivatives on fields and arrays alone. */
const sg_expr *sg_chain_rule(sg_forest *f, const sg_expr *e, int axis);

#endif
