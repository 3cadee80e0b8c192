/* Truncated Laurent series of real trees. */
#ifndef SG_EXPR_LAURENT_H
#define SG_EXPR_LAURENT_H

#include "expr/expr.h"

enum { SG_LAURENT_TERMS = 24 };

/* z^low (c[0] + c[1] z + ...), of which `count` terms are known. The first is not 0. */
typedef struct {
    int low, count;
    long double c[SG_LAURENT_TERMS];
} sg_laurent;

/* About z = 0, where z is any node. False unless the tree is a function of z alone that has one. */
bool sg_expand(const sg_expr *e, const sg_expr *z, sg_laurent *series);

/* Coefficients that cancel down to a double's rounding become 0. */
sg_laurent sg_laurent_sum(const sg_laurent *a, const sg_laurent *b);

#endif
