/* A tree as a sum of linear operators with constant coefficients, each on an operand. */
#ifndef SG_EXPR_LINEAR_H
#define SG_EXPR_LINEAR_H

#include "expr/expr.h"

/* coefficient * derivative * invlap^inverses * multiplier, applied to the operand. The operand is
 * no sum, constant multiple or linear operator. That of a constant term is 1. */
typedef struct {
    double complex coefficient;
    int order[SG_MAX_DIMS], inverses;
    const sg_expr *symbol; /* of the multiplier, or NULL */
    bool keeps_real;       /* the multiplier maps real fields to real ones */
    const sg_expr *operand;
} sg_addend;

/* No two addends differ in their coefficient alone, and none is 0. */
typedef struct {
    sg_addend *addend;
    size_t count;
} sg_linear_form;

/* Products of sums are left whole, since multiplying them out loses digits. */
sg_linear_form sg_linear_form_of(sg_forest *f, const sg_expr *e);

/* Adds an addend to a form, which may start from zeros. */
void sg_form_add(sg_forest *f, sg_linear_form *form, const sg_addend *addend);

/* Back to a tree. */
const sg_expr *sg_addend_tree(sg_forest *f, const sg_addend *addend);

/* The coefficient times the operator, as a tree in the wavenumbers. */
const sg_expr *sg_addend_symbol(sg_forest *f, const sg_addend *addend, int dims);

/* The sum of those over the addends that have this operand. */
const sg_expr *sg_form_symbol(sg_forest *f, const sg_linear_form *form, const sg_expr *operand,
                              int dims);

static inline int sg_addend_order(const sg_addend *a)
{
    return a->order[0] + a->order[1] + a->order[2];
}

/* The one axis along which it differentiates, which is 0 if there is none; or -1. */
static inline int sg_addend_axis(const sg_addend *a)
{
    int axis = a->order[1] ? 1 : a->order[2] ? 2 : 0;
    return a->symbol || a->inverses || a->order[axis] != sg_addend_order(a) ? -1 : axis;
}

/* Whether its operator is the identity. */
static inline bool sg_addend_is_plain(const sg_addend *a)
{
    return sg_addend_order(a) == 0 && !a->inverses && !a->symbol;
}

bool sg_same_operator(const sg_addend *a, const sg_addend *b);

/* Whether `e` is a polynomial in `variable` of at most this degree, whose coefficients, which it
 * then gives, read no field. */
bool sg_polynomial_of(sg_forest *f, const sg_expr *e, const sg_expr *variable, int degree,
                      const sg_expr **coefficient);

/* With each addend p(u) u_x, for a polynomial p, written as a flux: dx(P(u)). */
const sg_expr *sg_conservation_form(sg_forest *f, const sg_expr *e);

/* Whether its value at a point needs no other point, once what never changes is known. */
bool sg_is_pointwise(const sg_expr *e);

#endif
