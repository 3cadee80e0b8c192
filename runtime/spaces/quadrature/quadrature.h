/* Integrals and extrema of formulas that a grid's own points do not resolve, such as a narrow
 * sensor or the area above a level. They are taken from the interpolants of the formula's parts. */
#ifndef SG_SPACES_QUADRATURE_QUADRATURE_H
#define SG_SPACES_QUADRATURE_QUADRATURE_H

#include "expr/kernel.h"
#include "spaces/grid.h"

typedef struct {
    double accuracy; /* over the integral or the maximum of the size of the formula's terms */
    double work;     /* that one evaluation may take, in seconds of a typical core */
} sg_effort;

typedef struct sg_quadrature sg_quadrature;

/* It lives in the pool of the grid's forest. NULL if that fails, or if the grid's own rule is all
 * that this reduction needs or can afford. */
sg_quadrature *sg_quadrature_create(sg_grid *grid, const sg_expr *reduction, sg_effort effort);

/* The caller binds each of its inputs but the coordinates to values on the grid. */
sg_kernel *sg_quadrature_kernel(const sg_quadrature *quadrature);

/* Replaces the result of the grid's own rule, for which the formula had these values: one number,
 * or a mean along some axes at each point. Every process makes the call. */
sg_status sg_refine_reduction(sg_quadrature *quadrature, const double *scalar, const double *values,
                              double *result, sg_failure *error);

/* Of the last result, as far as that is known. It is large if the formula is singular. */
double sg_quadrature_error(const sg_quadrature *quadrature);

/* The size of the terms of that result. */
double sg_quadrature_terms(const sg_quadrature *quadrature);

#endif
