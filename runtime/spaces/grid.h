/* A space at one resolution, as the methods and the driver see it. */
#ifndef SG_SPACES_GRID_H
#define SG_SPACES_GRID_H

#include "expr/linear.h"
#include "features/features.h"
#include "spaces/cluster.h"
#include "spaces/resolution.h"
#include "spaces/semilinear.h"

/* The fields as their grid keeps them. A kind of grid may extend this struct. */
typedef struct {
    double *data;
    size_t band;  /* on a spectral line, modes past this are 0; elsewhere, the count of points */
    bool settled; /* advection has run since the values were last set, so its harmonics are there */
} sg_state;

typedef struct sg_grid sg_grid;

/* A linear form, ready to be applied to values. Operand i is that of the form's addend i. */
typedef struct sg_linear_map sg_linear_map;
struct sg_linear_map {
    void (*apply)(sg_linear_map *self, const double *const *operand, double *result);
};

/* Finds a constraint's unknown from the values of its equation's given fields. It leaves NaN if it
 * has lost a solution that it once had, so that a step can be taken back. */
typedef struct sg_constraint_solver sg_constraint_solver;
struct sg_constraint_solver {
    sg_status (*solve)(sg_constraint_solver *self, const double *const *given, double t,
                       double *result, sg_failure *error);
};

/* A uniform grid over the domain, walls included, and this process's share of it. */
typedef struct {
    size_t shape[SG_MAX_DIMS], first, points;
} sg_lattice;

/* Arrays of values have `width` doubles for each of this process's points. Makers use the pool of
 * the grid's forest, which they may leave failed. That pool may be a passing one, so the grid
 * itself must keep nothing from it. */
typedef struct {
    /* Gives the values of each field, `stride` doubles apart; unspecified unless `read`. They last
     * until the grid is next used. `close` makes them the state. */
    double *(*open)(sg_grid *grid, sg_state *u, bool read);
    void (*close)(sg_grid *grid, sg_state *u);
    void (*axpby)(sg_grid *grid, double a, sg_state *x, double b, sg_state *y);
    void (*drop_imaginary)(sg_grid *grid, sg_state *u);
    /* max |u| of each field over all ranks, infinite if it is not finite. */
    void (*norms)(sg_grid *grid, sg_state *u, double *norm);
    /* Over all ranks. `scale` has the size of each field. */
    sg_resolution (*resolution)(sg_grid *grid, sg_state *u, const double *scale);
    /* Drops the last modes while they are below `noise`, so that they cost nothing. May be NULL. */
    void (*narrow)(const sg_grid *grid, sg_state *u, double noise);

    /* From one field's values to those of its interpolant on a lattice, and back. */
    sg_status (*to_lattice)(sg_grid *grid, const double *values, const sg_lattice *lattice,
                            double *result);
    sg_status (*from_lattice)(sg_grid *grid, const sg_lattice *lattice, const double *values,
                              double *result);
    /* From one field's values on this space at another resolution. NULL if its points are always a
     * lattice. */
    sg_status (*from_resolution)(sg_grid *grid, const size_t *resolution, const double *values,
                                 double *result);
    size_t element_points; /* if a line is cut into short polynomials, each with its own points */
    /* There: the weights of the element that holds x. Gives that element's first point. */
    size_t (*element_weights)(const sg_grid *grid, double x, double *weight);
    /* The weight of each point along an axis in the interpolant's value at x. */
    void (*interpolation)(const sg_grid *grid, int axis, double x, double *weight);
    /* These two are NULL on a grid that only its own methods can differentiate. */
    sg_status (*linear_map)(sg_grid *grid, const sg_linear_form *form, sg_linear_map **map,
                            sg_failure *error);
    /* `rate` has a tree for each field: the whole equation, or one operator of a split. */
    sg_status (*semilinear)(sg_grid *grid, const sg_expr *const *rate, sg_semilinear **system,
                            sg_failure *error);
    /* NULL on a grid that cannot solve for the unknown of a constraint. */
    sg_status (*constraint_solver)(sg_grid *grid, const sg_unknown *unknown,
                                   sg_constraint_solver **solver, sg_failure *error);
    bool has_jumps;    /* it is for shocks, so an interpolant may overshoot */
    size_t state_size; /* of the struct that extends sg_state; or 0 */
} sg_grid_kind;

struct sg_grid {
    const sg_grid_kind *kind;
    const sg_pde *pde;
    sg_forest *forest;
    sg_pool *pool; /* that lasts as long as the grid does, even while the forest is a passing one */
    int dims, fields;
    size_t shape[SG_MAX_DIMS];                                   /* points along each axis */
    const double *coordinate[SG_MAX_DIMS], *weight[SG_MAX_DIMS]; /* of each, and its quadrature's */
    double origin[SG_MAX_DIMS], spacing[SG_MAX_DIMS];            /* if they are uniform */
    double length[SG_MAX_DIMS], cells[SG_MAX_DIMS];              /* whose ratio is the spacing */
    size_t first, points; /* this process's run of points, with the last axis varying fastest */
    size_t width;         /* doubles in a value of the state: 1, or 2 if it is complex */
    size_t stride;        /* doubles from one field's values to the next's */
    size_t doubles;       /* in a state */
    bool complex_fields;  /* real fields have imaginary parts too, under a complex scheme */
    int threads;
    const sg_cluster *cluster;
    const double *noise;             /* as in sg_kernel_options */
    double time;                     /* of the state whose `resolution` is next asked for */
    long transforms;                 /* so far */
    struct sg_resampler *resamplers; /* that spaces/periodic.c has made for it */
};

/* This process's share of a lattice: whole planes of constant x, in blocks of equal size. */
sg_lattice sg_lattice_of(int dims, const size_t *shape, const sg_cluster *cluster);

bool sg_grid_is_lattice(const sg_grid *grid, const sg_lattice *lattice);

/* Fills in the coordinates and the trapezoidal weights of a grid that has its shape. */
void sg_grid_space_evenly(sg_pool *pool, sg_grid *grid);

/* On values laid out as `open` gives them: as the kind's `norms`; and, for the real fields, as its
 * `drop_imaginary`. */
void sg_value_norms(sg_grid *grid, const double *values, double *norm);
void sg_zero_imaginary(const sg_grid *grid, double *values);

/* NULL if the pool fails. */
sg_state *sg_state_create(sg_pool *pool, const sg_grid *grid);

/* Of point i along an axis. */
double sg_grid_coordinate(const sg_grid *grid, int axis, size_t i);

/* The coordinates of this process's point `index`. */
void sg_grid_position(const sg_grid *grid, size_t index, double x[SG_MAX_DIMS]);

/* Between a state and an array of the caller's, which has `width` doubles for each point. */
void sg_grid_load(sg_grid *grid, const double *field, size_t width, sg_state *u);
void sg_grid_store(sg_grid *grid, sg_state *u, size_t width, double *field);

/* The largest modulus among the fields. */
double sg_grid_norm(sg_grid *grid, sg_state *u);

/* From a point to its neighbour along an axis. */
static inline size_t sg_points_between(const sg_grid *grid, int axis)
{
    return (axis < 1 ? grid->shape[1] : 1) * (axis < 2 ? grid->shape[2] : 1);
}

static inline void sg_grid_reduce(const sg_grid *grid, double *values, int count, sg_reduction how)
{
    if (grid->cluster)
        grid->cluster->reduce(grid->cluster->ctx, values, count, how);
}

/* The greatest of the ranks' statuses, none of which may be negative. */
static inline int sg_grid_agree(const sg_grid *grid, int status)
{
    return sg_cluster_agree(grid->cluster, status);
}

#endif
