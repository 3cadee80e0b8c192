/* A formula can hide a peak or a band between any nodes, but only where the argument of one of its
 * sharp operations comes near to 0. Those arguments are its guards, and they are smooth. */
#ifndef SG_SPACES_QUADRATURE_GUARDS_H
#define SG_SPACES_QUADRATURE_GUARDS_H

#include "expr/expr.h"
#include "spaces/quadrature/panels.h"

enum { SG_MAX_GUARDS = 16 };

typedef struct {
    size_t count;
    const sg_expr *tree[SG_MAX_GUARDS];
    double gentle[SG_MAX_GUARDS]; /* a change between two nodes that hides nothing */
    bool switches_on_fields;
} sg_guards;

/* As bits, the axes along which the tree is more than a polynomial in its parts. */
unsigned sg_axes_to_refine(const sg_expr *e);

/* Of a pointwise tree, whose nonlocal nodes are given. */
sg_guards sg_guards_of(sg_forest *f, const sg_expr *e);

/* Where to split a panel, if a guard with these values at its nodes may reach 0 between two of
 * them; or NaN. */
double sg_unresolved_place(const sg_panel *panel, const double *guard, size_t stride,
                           double gentle);

#endif
