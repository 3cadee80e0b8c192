/* Constraints: unknowns with no time derivative. While an equation is read they are its last
 * fields, with residuals for rates. Each is then replaced by a tree that gives it from the other
 * fields. */
#ifndef SG_EQUATION_CONSTRAINTS_H
#define SG_EQUATION_CONSTRAINTS_H

#include "equation/boundary.h"
#include "equation/reader.h"
#include "expr/calculus.h"

/* One unknown's equation. In its trees the unknown is `field`, which no other tree need read. */
typedef struct {
    sg_unknown unknown;
    int field;
    sg_origin origin;
    const sg_expr *residual;
    sg_condition condition[SG_MAX_DIMS * 2 * (SG_MAX_CONDITION_ORDER + 1)];
    size_t conditions;
    bool is_compatible; /* by construction, or the mean of its source is ignored */
} sg_constraint;

/* constraints.c */
void sg_rewrite_pde(sg_pde *pde, sg_rule *rule, const void *ctx);
__attribute__((format(printf, 2, 3))) void sg_add_meaning(sg_pde *pde, const char *format, ...);

/* Gives the unknown a value, or a slope, on one face. */
void sg_add_condition(sg_forest *f, sg_constraint *c, int axis, int side, int order,
                      const sg_expr *data);

/* potential.c: the tree that solves a constraint which has its own unknown in it. */
sg_status sg_solve_constraint(sg_reader *reader, sg_constraint *c, const sg_expr **solution);

/* inverse_laplacian.c: between walls, makes each invlap the solution of a constraint. */
sg_status sg_fix_inverse_laplacians(sg_reader *reader);

/* pressure.c: takes a multiplier out of the rates, and gives its tree. */
sg_status sg_eliminate_pressure(sg_reader *reader, int field, const sg_expr **solution);

/* balance.c: a sum of integrals that must cancel, by two rules of quadrature. */
typedef struct {
    double complex sum[2];
    double size;
    bool is_unknown; /* some integrand is no formula */
} sg_balance;

/* Adds the integral of a tree at the initial fields: over a face, or the domain if `axis` is -1. */
void sg_add_to_balance(const sg_pde *pde, const sg_expr *e, int axis, int side, double t,
                       sg_balance *balance);

bool sg_is_unbalanced(const sg_balance *balance);

/* A tree at the initial fields, as a formula where it can be one. */
const sg_expr *sg_starting_formula(const sg_pde *pde, const sg_expr *e);

#endif
