/* An incompressible flow between walls, in the eigenfunctions of Stokes's operator.
 *
 * Along each axis the component across its walls has orthonormal modes phi, and the others have
 * tau = phi' / k. The divergence of a mode is then k . u, as in a Fourier series, so the pressure
 * is removed mode by mode, and exactly. Viscosity couples the modes of an axis with no-slip walls,
 * and is diagonalised in blocks. The walls' data are carried by a flow that is orthogonal to all
 * that. */
#ifndef SG_SPACES_WALLS_FLOW_H
#define SG_SPACES_WALLS_FLOW_H

#include "spaces/walls/walls.h"

enum { SG_ALONG, SG_ACROSS }; /* the walls of an axis: whether a component is that axis's own */

/* Amplitudes run over the modes, and then have a place for each condition on phi. Along the walls,
 * the first of those holds a mean flow, and one that sets a slope holds its lift's derivative. */
typedef struct {
    const sg_subspace *subspace; /* of phi */
    size_t count[2];             /* of amplitudes that are unknowns */
    const sg_line_map *synthesis[2], *analysis[2], *complete_analysis[2];
    double *wavenumber;
    double *laplacian; /* between the tau, by columns of `points` */
    size_t *group;     /* the first of the modes that it couples with each */
    /* A lift times the values on its wall; and the sum of the lifts times their conditions. */
    const sg_line_map *impose[2][2], *breach[2];
} sg_flow_axis;

/* flow_axis.c */
sg_status sg_flow_axis_create(const sg_wall_grid *g, int axis, sg_flow_axis *made,
                              sg_failure *error);

/* Whether the blocks are affordable at this resolution. */
bool sg_flow_fits(const sg_pde *pde, int axis, size_t resolution);

/* stokes.c: takes the components' amplitudes, which follow one another, to and from a vector's. */
typedef struct sg_stokes sg_stokes;

/* Component c diffuses along axis d at viscosity[c][d]. It sets the system's rates. */
sg_status sg_stokes_create(sg_wall_grid *g, const sg_flow_axis *axis,
                           double viscosity[SG_MAX_DIMS][SG_MAX_DIMS], sg_semilinear *system,
                           sg_stokes **made, sg_failure *error);
void sg_stokes_to_modes(sg_stokes *self, const double *v, double *amplitude);
void sg_stokes_add(sg_stokes *self, const double *amplitude, double *v); /* less any gradient */

/* flow.c: the flow's share of a semilinear system. */
typedef struct sg_wall_flow sg_wall_flow;

/* Sets the components' rates in L, and what is left of their trees. */
sg_status sg_flow_create(sg_wall_grid *g, const sg_expr *const *rate, sg_semilinear *system,
                         const sg_expr **rest, sg_wall_flow **made, sg_failure *error);

/* `values` must hold the other fields already, since data may read them. */
sg_status sg_flow_values(sg_wall_flow *self, const double *v, double t, bool change, double *values,
                         sg_failure *error);

/* Each adds to a vector: the components' values; or those of their rests, and the data's forcing.
 */
void sg_flow_project(sg_wall_flow *self, const double *values, double *v);
void sg_flow_remainder(sg_wall_flow *self, double *rests, double *n);

#endif
