/* The table of spaces: the ways to discretise an equation's domain. */
#ifndef SG_SPACES_SPACE_H
#define SG_SPACES_SPACE_H

#include "spaces/grid.h"

/* What a run asks of a space. */
typedef struct {
    const sg_pde *pde;
    sg_forest *forest;              /* whose pool will hold the grid and all that is built on it */
    size_t resolution[SG_MAX_DIMS]; /* in the space's own measure, which grows as the points do */
    size_t kept[SG_MAX_DIMS];       /* unless 0, products keep only the modes of so many points */
    size_t width;                   /* 2 if the equation or the scheme is complex */
    bool complex_fields;            /* the scheme is, so that real fields have imaginary parts */
    bool measure;                   /* it may time its transforms, once a run is long enough */
    int threads;
    const sg_cluster *cluster;
    const double *noise; /* as in sg_kernel_options */
    size_t lanes;        /* unless 0, ordinary equations get this many points, one for each path */
} sg_grid_request;

/* What a space can do for a method. */
enum {
    SG_HAS_POINT_VALUES = 1, /* a flow may change each value alone, since no condition binds them */
    SG_HAS_DERIVATIVES = 2,  /* its grids have a `linear_map` */
    SG_HAS_SEMILINEAR = 4,   /* and a `semilinear`, so that any equation can be stepped unsplit */
    SG_HAS_ALL_MODES = 8,    /* they are an sg_fourier, which can be reduced and dealiased */
    SG_HAS_BAND = 16,        /* they are an sg_spectral */
    SG_HAS_WALL_POINTS = 32  /* they are evenly spaced from wall to wall, and leave the conditions
                                to the methods */
};

typedef struct sg_space_kind sg_space_kind;
struct sg_space_kind {
    const char *name; /* for --explain */
    /* SG_OK; SG_UNSUITED if it is not for such equations; or SG_UNUSABLE, with the fault in this
     * one. It allocates no field. NULL for a space that is asked for by name. */
    sg_status (*applies)(const sg_pde *pde, sg_failure *error);
    /* The resolution to start from along an axis. It sets *fixed_grid if that is the user's own
     * grid, which the answer must then keep; otherwise the solver refines it until the result
     * stands. */
    size_t (*first_resolution)(const sg_pde *pde, int axis, double tolerance, bool *fixed_grid);
    /* The first resolution from `wanted` upward that is efficient; or 0 past the most it can take.
     */
    size_t (*round_resolution)(const sg_pde *pde, int axis, size_t wanted);
    sg_status (*create)(const sg_grid_request *request, sg_grid **grid, sg_failure *error);
    /* The name of the basis along an axis, and whether that needs dense matrices and not the FFT.
     * NULL if every axis has the same, and none is dense. */
    const char *(*basis)(const sg_pde *pde, int axis, bool *is_dense);
    unsigned has; /* SG_HAS_... */
    int order;    /* of its error on smooth solutions; or 0 if a spectrum says how that falls */
};

/* These take any equation on their domains. */
extern const sg_space_kind sg_fourier_space, sg_point_space, sg_wall_space;

/* These serve one kind of plan each, which asks for them by name. */
extern const sg_space_kind sg_band_space, sg_difference_space, sg_shock_space;

/* The first of the table that applies. */
sg_status sg_choose_space(const sg_pde *pde, const sg_space_kind **space, sg_failure *error);

/* The members that do not depend on the basis. The space fills in the rest. */
sg_grid sg_grid_for(const sg_grid_request *request, const sg_grid_kind *kind);

#endif
