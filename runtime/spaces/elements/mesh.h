/* Legendre elements of one degree on a line, which split in halves and merge again.
 *
 * Each element has its own points, so that there are two at an edge. A vector has the values of
 * each field in turn. */
#ifndef SG_SPACES_ELEMENTS_MESH_H
#define SG_SPACES_ELEMENTS_MESH_H

#include "spaces/elements/form.h"
#include "spaces/elements/shape.h"
#include "spaces/grid.h"

/* An element of the coarsest mesh. */
typedef struct {
    double lower, width;
    double least, most; /* of its points, which keep off its ends */
    bool ends_piece[2];
} sg_root;

/* It is number `index` among the 2^level parts of its root. */
typedef struct {
    const sg_root *root;
    uint64_t index;
    int level, shape;
    double width;
    enum { SG_KEEP, SG_SPLIT, SG_MERGE /* with the next */ } fate;
} sg_element;

typedef struct {
    const sg_grid *view;
    const sg_parabolic_form *form;
    sg_shape shape[SG_SHAPES];
    size_t nodes, roots; /* the first in each element */
    sg_root *root;
    size_t count, points;
    sg_element *element;  /* from malloc, as `values` is */
    double *values;       /* the vectors, one after another */
    size_t vectors, kept; /* so many of the first are carried to a new mesh */
} sg_mesh;

/* What the elements must achieve. */
typedef struct {
    double error[SG_MAX_FIELDS];
    const double *widest;  /* for each element; or NULL */
    const double *damping; /* for each field and element, not 0 where a flow prevails; or NULL */
} sg_mesh_goal;

static inline double *sg_mesh_vector(const sg_mesh *m, size_t vector)
{
    return m->values + vector * m->points * (size_t)m->view->fields;
}

/* Meshes of different phases, from 0 to 1, share no edge but the breaks. NULL if the pool fails. */
sg_mesh *sg_mesh_create(const sg_grid *view, const sg_parabolic_form *form, size_t degree,
                        double phase, size_t vectors, size_t kept);

/* Of a point of an element, from -1 to 1. */
double sg_element_place(const sg_element *e, double x);

/* Gives each element its fate, by the values in v, and whether any is to change. */
bool sg_mesh_review(sg_mesh *m, const double *v, const sg_mesh_goal *goal, bool may_merge);

/* Carries the fates out. SG_UNREACHABLE if there would be too many points. */
sg_status sg_mesh_change(sg_mesh *m, sg_failure *error);

/* transfer.c: goes back to the roots, and keeps no values. */
sg_status sg_mesh_reset(sg_mesh *m, sg_failure *error);

/* A field that diffuses takes its values on the walls, unless they are NaN. Each jump, there or at
 * a break, becomes a layer of some width. */
typedef struct {
    double wall[2][SG_MAX_FIELDS];
    double wall_layer[2], layer;
} sg_jumps;

/* Makes a mesh for the view's values, and puts them in the first vector. */
sg_status sg_mesh_load(sg_mesh *m, const double *values, const sg_jumps *jumps,
                       const sg_mesh_goal *goal, sg_failure *error);

void sg_mesh_store(const sg_mesh *m, const double *v, double *values);

#endif
