/* Interval arithmetic on trees: it bounds a formula over a range, where samples could all miss a
 * narrow feature. Rounding is to nearest, since the bounds only steer searches. */
#ifndef SG_EXPR_INTERVAL_H
#define SG_EXPR_INTERVAL_H

#include "expr/expr.h"

typedef struct {
    double lower, upper;
} sg_interval;

/* The variables are the coordinates and then the time. Variable v is bit v of a node's `uses`. */
enum { SG_TIME_VARIABLE = SG_MAX_DIMS, SG_VARIABLES };

/* Bounds on a tree's values; `field` may be NULL if it reads none. They are infinite for what is
 * complex, nonlocal, an array or a function of the caller's. */
sg_interval sg_enclose(const sg_expr *e, const sg_interval variable[SG_VARIABLES],
                       const sg_interval *field);

/* The places in the range at which a formula in one variable turns positive or ceases to be, in
 * order. Stops at `capacity`, and gives the count. Where bounds are no help, as with a function of
 * the caller's, two roots within 1/8192 of the range can be missed. */
size_t sg_find_roots(const sg_expr *e, sg_interval range, double *roots, size_t capacity);

#endif
