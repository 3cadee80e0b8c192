/* Solves r(x) = 0, where x + r(x) is meant to be a better x. */
#ifndef SG_SPACES_WALLS_ROOT_H
#define SG_SPACES_WALLS_ROOT_H

#include "spaces/grid.h"

typedef sg_status sg_residual(void *ctx, const double *x, double *r, sg_failure *error);

typedef struct {
    sg_pool *pool;
    const sg_grid *shared; /* among whose processes x is divided; or NULL if each has all of it */
    size_t n;
    double *start; /* the guess from which the last search began */
    double *r, *trial, *image, *step, *krylov;
    double rounding;   /* the relative residual at which a search has stalled */
    size_t directions; /* in `krylov`, each followed by its image */
} sg_root;

/* It may fail the pool. */
sg_root sg_root_create(sg_pool *pool, const sg_grid *shared, size_t n);

/* Improves x until r is rounding beside the larger of x and `floor`. The last evaluation is at the
 * x that it leaves, and the first may rescale x. */
sg_status sg_root_improve(sg_root *root, sg_residual *residual, void *ctx, double *x, double floor,
                          bool *found, sg_failure *error);

#endif
