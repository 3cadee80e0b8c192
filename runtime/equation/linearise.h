/* The linearisation of a rate, as a sum of terms with variable coefficients. */
#ifndef SG_EQUATION_LINEARISE_H
#define SG_EQUATION_LINEARISE_H

#include "equation/pde.h"

enum { SG_MAX_LINKS = 5 };

/* A factor times a derivative of what follows. */
typedef struct {
    const sg_expr *factor;
    int order[SG_MAX_DIMS];
} sg_link;

/* In the rate of field `row`, a chain of links that ends on `field`: dx(k*u_x)/c has the links
 * (1/c) d/dx and k d/dx. */
typedef struct {
    int row, field, links;
    sg_link link[SG_MAX_LINKS];
    bool summand; /* the rate holds this very term; otherwise it comes from a nonlinear one */
} sg_linear_term;

typedef struct {
    sg_linear_term *term;
    size_t count;
} sg_linearisation;

/* Of `count` rates. It leaves out what is under invlap or a reduction, and nonlinear terms that
 * take no derivative. */
sg_linearisation sg_linearise(sg_forest *f, const sg_expr *const *rate, int count);

/* The same rates less those summands whose flag is set. */
void sg_remove_terms(sg_forest *f, const sg_expr *const *rate, int count,
                     const sg_linearisation *terms, const bool *removed, const sg_expr **rest);

int sg_term_order(const sg_linear_term *term, int axis);

/* The coefficient of a term's highest derivative. */
const sg_expr *sg_term_coefficient(sg_forest *f, const sg_linear_term *term);

/* Whether sg_expr_value can evaluate it. */
static inline bool sg_is_formula(const sg_expr *e)
{
    return !e->fields && !(e->uses & (SG_USES_NONLOCAL | SG_USES_ARRAY));
}

/* The tree with each field's initial value in its place. */
const sg_expr *sg_at_start(sg_forest *f, const sg_pde *pde, const sg_expr *e);

/* Point number `index` of a sequence that fills the domain evenly, and gives such a time. */
double sg_scattered_point(const sg_pde *pde, int index, double x[SG_MAX_DIMS]);

/* The power of the distance from a face with which a tree vanishes there, whatever the fields. */
double sg_vanishing_order(const sg_pde *pde, const sg_expr *e, int axis, int side);

/* Whether the equation divides by 0 on this face, as a radial one does at r = 0. */
bool sg_face_is_singular(const sg_pde *pde, int axis, int side);

#endif
