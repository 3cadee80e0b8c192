/* The grid of a domain with walls: a product of axes, whose states are the values at its points.
 *
 * The method is Galerkin's, with quadrature. Along each axis a field is a sum of modes, which meet
 * its conditions with zero data, and of one lift for each condition, which carries that condition's
 * data and is orthogonal to every mode. The modes' amplitudes are the unknowns, so that data which
 * change in time enter only as forcing, and are never differentiated. */
#ifndef SG_SPACES_WALLS_WALLS_H
#define SG_SPACES_WALLS_WALLS_H

#include "equation/boundary.h"
#include "spaces/walls/axis.h"

enum { SG_MAX_AXIS_CONDITIONS = 2 * (SG_MAX_CONDITION_ORDER + 1) };

/* A field's conditions at both ends of an axis, by side and then by order. In each, the sum of
 * ratio[n] times derivative n equals data - feedback u. */
typedef struct {
    size_t count;
    struct sg_wall_condition {
        int side, order;
        double ratio[SG_MAX_CONDITION_ORDER + 1];
        const sg_expr *data, *feedback;
    } at[SG_MAX_AXIS_CONDITIONS];
} sg_wall_conditions;

/* The functions along an axis that meet some conditions, and are continuous between elements. */
typedef struct {
    sg_wall_conditions conditions;
    const double *mass; /* the inner product's weight at each point */
    size_t modes;
    /* Its columns are an orthonormal basis, then the lifts, then zeros. NULL if any function will
     * do, and the axis is trigonometric. */
    const sg_matrix *basis;
    const double *functional; /* for each condition, its left side as weights of the points */
} sg_subspace;

typedef struct {
    sg_grid grid;
    sg_wall_axis axis[SG_MAX_DIMS];
    sg_box box;
    size_t first_plane;
    const sg_subspace *subspace[SG_MAX_FIELDS][SG_MAX_DIMS];
    double *work[4]; /* each for a real number at every point, and free between calls */
    struct sg_sampling *samplings;
    struct sg_unknowns *unknowns;
    struct sg_wall_solver *solvers; /* of constraints, which all evaluators share */
} sg_wall_grid;

/* The index along each axis of this process's point, or mode, number i. */
static inline void sg_wall_index(const sg_wall_grid *g, size_t i, size_t index[SG_MAX_DIMS])
{
    index[2] = i % g->grid.shape[2];
    index[1] = i / g->grid.shape[2] % g->grid.shape[1];
    index[0] = i / g->grid.shape[2] / g->grid.shape[1] + g->first_plane;
}

/* The same status on every process, which tells of a failed pool too. */
sg_status sg_wall_agree(const sg_wall_grid *g, sg_status status, sg_failure *error);

/* chain.c: what a linear term does along one axis. It is profile[0] D^order[0] profile[1] ..., up
 * to a last profile, and then times a weight. A profile is a real formula in that coordinate. */
typedef struct {
    double weight;
    int links, order[SG_MAX_LINKS + 1];
    const sg_expr *profile[SG_MAX_LINKS + 1];
} sg_chain;

/* A term as a constant, times a chain along each axis, times whatever does not factor so. */
typedef struct {
    double complex constant;
    sg_chain chain[SG_MAX_DIMS];
    const sg_expr *other;
} sg_factored_term;

sg_factored_term sg_factor_term(sg_forest *f, int dims, const sg_linear_term *term);

int sg_chain_order(const sg_chain *chain);
bool sg_chain_is_constant(const sg_chain *chain); /* in its coefficients */
sg_chain sg_plain_chain(sg_forest *f, int order);

/* A sum of chains. With none, it is the identity. */
typedef struct {
    sg_chain *chain;
    size_t count;
} sg_axis_operator;

double sg_profile_value(const sg_wall_grid *g, const sg_expr *profile, double x);

/* On `count` lines that follow one another. `work` has room for twice as many. */
void sg_apply_axis_operator(const sg_wall_grid *g, int axis, sg_axis_operator op, size_t count,
                            const double *in, double *out, double *work);

/* subspace.c. These use the pool of the grid's forest. */
sg_wall_conditions sg_conditions_of(sg_forest *f, const sg_pde *pde, int field, int axis);
sg_status sg_find_subspaces(sg_wall_grid *g, sg_failure *error);

/* The functions that meet these conditions, and whose slopes are continuous too. */
const sg_subspace *sg_smooth_subspace(const sg_wall_grid *g, int axis,
                                      const sg_wall_conditions *conditions);

/* modes.c: a basis of a subspace. Amplitudes run over the modes, then the lifts, then zeros. */
typedef struct {
    const sg_subspace *subspace;
    size_t count;
    const sg_line_map *synthesis, *analysis; /* analysis leaves the lifts at 0, */
    const sg_line_map *complete_analysis;    /* and this does not */
} sg_axis_modes;

/* The eigenfunctions of the operator's symmetric part; or any basis, if it is the identity. */
sg_status sg_find_modes(const sg_wall_grid *g, int axis, const sg_subspace *subspace,
                        sg_axis_operator op, const sg_axis_modes **modes, sg_failure *error);

/* An operator between two bases. */
typedef struct {
    const double *diagonal; /* 0 past the modes */
    sg_matrix *matrix;      /* or NULL if there is nothing else */
    bool couples;           /* one mode to another, by more than rounding */
} sg_projection;

sg_status sg_project(const sg_wall_grid *g, int axis, sg_axis_operator op,
                     const sg_axis_modes *from, const sg_axis_modes *to, sg_projection *projection,
                     sg_failure *error);

/* The grid's methods, from derivative.c, lattice.c and semilinear.c. */
sg_status sg_wall_linear_map(sg_grid *grid, const sg_linear_form *form, sg_linear_map **map,
                             sg_failure *error);
sg_status sg_wall_to_lattice(sg_grid *grid, const double *values, const sg_lattice *lattice,
                             double *result);
sg_status sg_wall_from_lattice(sg_grid *grid, const sg_lattice *lattice, const double *values,
                               double *result);

/* From values at the points of other axes over the same domain. */
sg_status sg_wall_from_axes(sg_grid *grid, const sg_wall_axis *source, const double *values,
                            double *result);
sg_status sg_wall_semilinear(sg_grid *grid, const sg_expr *const *rate, sg_semilinear **system,
                             sg_failure *error);

/* constraint.c */
sg_status sg_wall_constraint_solver(sg_grid *grid, const sg_unknown *unknown,
                                    sg_constraint_solver **made, sg_failure *error);

/* unknowns.c: the values of the potentials that go with these fields, `stride` apart, and the scale
 * of each. Gives how many there are; or 0 if they cannot be found. */
int sg_find_potentials(sg_wall_grid *g, const double *fields, const double **values, double *scale);

/* semilinear.c, for a constraint's system: where its field's values go, which those of the given
 * fields follow; and whether N depends on v. */
double *sg_values_of_system(sg_semilinear *system);
bool sg_remainder_varies(const sg_semilinear *system);

#endif
