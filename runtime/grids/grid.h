/* What the driver and pointwise operators know of any grid. */
#ifndef SG_GRIDS_GRID_H
#define SG_GRIDS_GRID_H

#include "core/pool.h"
#include "grids/cluster.h"
#include "splitgen/problem.h"

/* A field as its grid keeps it. */
typedef struct {
    double *data;
    size_t band;  /* on a spectral line, modes past this are 0; elsewhere, the count of points */
    bool settled; /* advection has run since the values were last set, so its harmonics are there */
} sg_state;

typedef struct sg_grid sg_grid;

typedef struct {
    /* Gives the values at this process's points, `width` doubles each; unspecified unless `read`.
     * They last until the grid is next used. `close` makes them the state. */
    double *(*open)(sg_grid *grid, const sg_state *u, bool read);
    void (*close)(sg_grid *grid, sg_state *u);
    void (*axpby)(const sg_grid *grid, double a, const sg_state *x, double b, sg_state *y);
    void (*drop_imaginary)(sg_grid *grid, sg_state *u);
    /* max |u| over all ranks, infinite if u is not finite. */
    double (*norm)(sg_grid *grid, const sg_state *u);
    /* The size of what lies at the limit of the grid's resolution. May be NULL. */
    double (*unresolved)(const sg_grid *grid, const sg_state *u);
    /* Drops the last modes while they are below `noise`, so that they cost nothing. May be NULL. */
    void (*narrow)(const sg_grid *grid, sg_state *u, double noise);
} sg_grid_kind;

struct sg_grid {
    const sg_grid_kind *kind;
    int dims;
    size_t shape[SG_MAX_DIMS]; /* points along each axis */
    double origin[SG_MAX_DIMS], spacing[SG_MAX_DIMS];
    double length[SG_MAX_DIMS], cells[SG_MAX_DIMS]; /* whose ratio is the spacing */
    size_t first, points; /* this process's run of points, with the last axis varying fastest */
    size_t width;         /* doubles in a value of the state: 1, or 2 if it is complex */
    size_t doubles;       /* in a state */
    int threads;
    const sg_cluster *cluster;
};

/* The geometry of a problem's grid, which each kind of grid starts from. */
sg_grid sg_grid_outline(const sg_problem *problem, bool complex_state, int threads);

/* A grid whose states are the values themselves. NULL if the pool fails, as for every maker. */
sg_grid *sg_plain_grid(sg_pool *pool, const sg_grid *outline);

sg_state *sg_state_create(sg_pool *pool, const sg_grid *grid);

/* Of point i along an axis. */
double sg_grid_coordinate(const sg_grid *grid, int axis, size_t i);

/* The coordinates of this process's point `index`. */
void sg_grid_position(const sg_grid *grid, size_t index, double x[SG_MAX_DIMS]);

/* Its first coordinate. */
static inline double sg_grid_x(const sg_grid *grid, size_t index)
{
    double x[SG_MAX_DIMS] = {0};
    sg_grid_position(grid, index, x);
    return x[0];
}

/* Between a state and an array of the caller's, which has `width` doubles for each point. */
void sg_grid_load(sg_grid *grid, const double *field, size_t width, sg_state *u);
void sg_grid_store(sg_grid *grid, const sg_state *u, size_t width, double *field);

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
