/* How a stored array lies on a problem's domain. */
#ifndef SG_SOLVE_DATA_PLACEMENT_H
#define SG_SOLVE_DATA_PLACEMENT_H

#include "solve/data/stored.h"

typedef struct {
    int stored;    /* which of the stored axes it is */
    size_t count;  /* of its points, less a repeated end */
    bool reversed; /* its coordinates fall */
    /* Unless the points are the uniform grid on the domain: where they lie, rising, from malloc. */
    double *x;
    bool is_even;
} sg_placed_axis;

typedef struct {
    sg_placed_axis axis[3];
    size_t start[SG_MOST_AXES]; /* along the other stored axes */
    double time;                /* in the file's units, or NaN */
} sg_placement;

/* Both report their own failures. The caller frees each axis's x whatever the result. */

/* axes.c: tells which axis is x, y, z and t, and picks the last time. */
bool sg_match_axes(const sg_stored_array *array, sg_placement *placement);

/* placement.c: then tells where the points lie along one of them. */
bool sg_place_axis(sg_stored_array *array, sg_placement *placement, int d);

#endif
