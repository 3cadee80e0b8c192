/* Interval arithmetic on trees: it bounds a formula over a range, where samples could all miss a
 * narrow feature. Rounding is to nearest, since the bounds only steer searches. */
#ifndef SG_EXPR_INTERVAL_H
#define SG_EXPR_INTERVAL_H

#include "expr/expr.h"

typedef struct {
    double lower, upper;
} sg_interval;

static inline sg_interval sg_union(sg_interval a, sg_interval b)
{
    return (sg_interval){fmin(a.lower, b.lower), fmax(a.upper, b.upper)};
}

/* The variables are the coordinates and then the time. Variable v is bit v of a node's `uses`. */
enum { SG_TIME_VARIABLE = SG_MAX_DIMS, SG_VARIABLES };

static inline const sg_expr *sg_variable(sg_forest *f, int v)
{
    return v == SG_TIME_VARIABLE ? sg_leaf(f, SG_EXPR_SCALAR, SG_TIME)
                                 : sg_leaf(f, SG_EXPR_COORDINATE, v);
}

/* Bounds on a tree's values; `field` may be NULL if it reads none. They are infinite for what is
 * complex, nonlocal, an array or a function of the caller's. */
sg_interval sg_enclose(const sg_expr *e, const sg_interval variable[SG_VARIABLES],
                       const sg_interval *field);

/* Moves the point to where sign * e is greatest, as far as a short branch-and-bound search finds.
 * Gives its work, in nodes evaluated. */
double sg_find_extreme(const sg_expr *e, double sign, const sg_interval range[SG_VARIABLES],
                       double point[SG_VARIABLES]);

/* Increasing values; or if `at` is NULL, all whole numbers. */
typedef struct {
    const double *at;
    size_t count;
} sg_levels;

extern const sg_levels sg_zero_level;

/* The number of the piece between levels in which the value lies. */
double sg_levels_below(sg_levels levels, double value);

static inline bool sg_crosses(sg_levels levels, double a, double b)
{
    return sg_levels_below(levels, a) != sg_levels_below(levels, b);
}

/* The places in the range at which a formula in one variable crosses a level, in
 * order. Stops at `capacity`, and gives the count. Where bounds are no help, as with a function of
 * the caller's, two roots within 1/8192 of the range can be missed. */
size_t sg_find_roots(const sg_expr *e, sg_levels levels, sg_interval range, double *roots,
                     size_t capacity);

#endif
