/* Evenly spaced points, on which a state is its values, and local polynomials interpolate and
 * differentiate. Every process holds the whole grid. */
#ifndef SG_SPACES_UNIFORM_H
#define SG_SPACES_UNIFORM_H

#include "spaces/space.h"

/* The geometry of such a grid, whose resolution counts cells. Any kind may start from it. */
sg_grid sg_uniform_outline(const sg_grid_request *request, const sg_grid_kind *own);

/* Members of sg_grid_kind. */
sg_status sg_uniform_to_lattice(sg_grid *grid, const double *values, const sg_lattice *lattice,
                                double *result);
sg_status sg_uniform_from_lattice(sg_grid *grid, const sg_lattice *lattice, const double *values,
                                  double *result);
void sg_uniform_interpolation(const sg_grid *grid, int axis, double x, double *weight);

/* This process's share of a lattice, as a grid for pointwise formulas. It may fail the pool. */
sg_grid sg_lattice_grid(const sg_grid *grid, const sg_lattice *lattice, size_t width,
                        sg_forest *forest);

/* Evaluates a formula with no nonlocal node at this process's share of a lattice. */
sg_status sg_sample_on_lattice(const sg_grid *grid, const sg_expr *formula, double t,
                               const sg_lattice *lattice, double *values, sg_failure *error);

#endif
