/* Evaluates any trees on a grid: kernels for what is pointwise, and the grid for the rest. What
 * never changes is computed once. */
#ifndef SG_SPACES_EVALUATOR_H
#define SG_SPACES_EVALUATOR_H

#include "expr/kernel.h"
#include "spaces/quadrature/quadrature.h"

typedef struct {
    /* The caller sets value[i] to the values of node[i] before each evaluation. */
    size_t supplies;
    const sg_expr **node;
    const double **value;
    /* The last stage. If all the trees are pointwise it is the only one, and its inputs are either
     * fields or already bound. */
    sg_kernel *kernel;
    bool skips_climbs; /* the caller may set it, to have extrema taken at the points alone */
    struct sg_stages *stages;
} sg_evaluator;

/* Whether the caller would rather supply this node, as a space that holds modes would u_x. */
typedef bool sg_supplier(const sg_expr *e, const void *ctx);

/* Fields are always supplied, and with a NULL supplier they alone are. Every process must make
 * these calls, and gets the same status. */
sg_status sg_evaluator_create(sg_grid *grid, const sg_expr *const *trees, size_t count,
                              sg_supplier *supplier, const void *ctx, sg_evaluator **evaluator,
                              sg_failure *error);

/* Its reductions over the whole domain are those of the fields' interpolants, as nearly as this
 * effort allows. */
sg_status sg_evaluator_of_readings(sg_grid *grid, const sg_expr *const *trees, size_t count,
                                   sg_effort effort, sg_evaluator **evaluator, sg_failure *error);

/* Supplies the fields from values that are laid out as the grid's `open` gives them. */
void sg_evaluator_supply(sg_evaluator *evaluator, const sg_grid *grid, const double *values);

/* Fills in each tree's values, `width` doubles to a point. They may replace a supplied array. */
sg_status sg_evaluate(sg_evaluator *evaluator, const double *scalar, double *const *result,
                      sg_failure *error);

/* The same for up to 128 trees that are real and uniform: one double for each. */
sg_status sg_evaluate_numbers(sg_evaluator *evaluator, const double *scalar, double *result,
                              sg_failure *error);

/* After that: how far the errors of the quadratures could move each number. */
sg_status sg_quadrature_errors(sg_evaluator *evaluator, const double *scalar, const double *numbers,
                               double *moved, sg_failure *error);

/* The largest error of any of its quadratures, over the size of that one's terms. */
double sg_worst_quadrature(const sg_evaluator *evaluator);

/* Evaluates one tree that reads no field, at time t, and keeps nothing. */
sg_status sg_sample(sg_grid *grid, const sg_expr *tree, double t, double *values,
                    sg_failure *error);

#endif
