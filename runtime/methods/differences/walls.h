/* The paper's sub-flows between walls, on a uniform 1D grid whose first and last points are the
 * walls. Each maker returns NULL if the pool fails. */
#ifndef SG_METHODS_DIFFERENCES_WALLS_H
#define SG_METHODS_DIFFERENCES_WALLS_H

#include "core/weno_kernel.h"
#include "methods/method.h"
#include "spaces/evaluator.h"

/* sine.c: the exact flow of c0 u + c2 u_xx in fourth-order differences, between zero walls at
 * which u is reflected oddly. */
sg_operator *sg_sine_flow(sg_pool *pool, const sg_grid *grid, const sg_linear *linear,
                          const sg_usage *usage);

/* dense.c: the same for the other closures, through the eigenvectors of the matrix. */
#define SG_MAX_DENSE_CELLS 2000
sg_status sg_dense_flow(sg_pool *pool, const sg_grid *grid, const sg_linear *linear,
                        sg_operator **made, sg_failure *error);

/* Narrows the abilities of a linear term to what its closure allows. */
sg_status sg_closure_abilities(const sg_linear *linear, size_t cells, sg_abilities *abilities,
                               sg_failure *error);

/* weno.c: advection by WENO5 with a split flux, and RK4 at a safe CFL number. */

/* A stage of RK4. Its two middle ones depart from the solution by half of its second difference
 * over the step, one down and one up. A wall that did not move with them would cost two orders. */
typedef struct {
    double elapsed; /* since the flow began */
    double offset;  /* half the step, with the sign of that offset; or 0 */
} sg_rk4_stage;

/* Sets u[-SG_GHOSTS] to u[-1], u[cells + 1] to u[cells + SG_GHOSTS], and any wall value that is
 * prescribed. `part` is 0 for the real part and 1 for the imaginary. */
typedef struct {
    void (*fill)(void *ctx, double *u, size_t cells, size_t part, sg_rk4_stage when);
    void *ctx;
} sg_ghosts;

/* With NULL for `ghosts`, the walls are zero and reflect u oddly. */
sg_operator *sg_weno_flow(sg_pool *pool, const sg_grid *grid, const sg_advection *advection,
                          const sg_ghosts *ghosts);

/* A forcing q(t) = value + (t - start) trend, at every point and as wide as the state. */
typedef struct sg_forcing {
    double start;
    double *value, *trend;
} sg_forcing;

/* compact.c: the flow of c0 u + c1 u_x + c2 u_xx + q between plain walls, of any kind.
 * q is 0 until its arrays are allocated. */
sg_operator *sg_compact_flow(sg_pool *pool, const sg_grid *grid, const sg_linear *linear);

/* transport.c: WENO advection between walls of any kind, under the boundary correction. A flow
 * that does not obey the walls moves its end points as its own forcing says. */
sg_operator *sg_transport_flow(sg_pool *pool, const sg_grid *grid, const sg_advection *advection,
                               bool obeys_walls);

/* Its right-hand side, by central differences. */
void sg_transport_rate(const sg_operator *base, const double *u, double *rate);

/* boundary_correction.c: splits A - q from B + q, to keep a scheme's order. */
typedef struct {
    sg_operator *flow;
    bool obeys_walls;    /* it is B, the one operator that meets the boundary conditions */
    sg_evaluator *rate;  /* of a pointwise operator; or NULL */
    sg_forcing *forcing; /* q: taken from this operator, or added if it is B */
    sg_complex diffusivity;
    bool forces_itself; /* `flow` includes the forcing */
} sg_wall_part;

/* Allocates the parts' forcings, and makes an operator from each. If the scheme has its order with
 * the operators `in_any_order`, B takes the first flow. */
void sg_correct_at_walls(sg_grid *grid, sg_wall_part *parts, bool in_any_order,
                         sg_operator **operators);

#endif
