/* The faces of a conservation law's domain. One is a mirror if its conditions and the flux allow
 * that. At any other the waves that leave follow the equation, and those that enter meet the
 * conditions, or stay as they are. */
#ifndef SG_SHOCKS_FACES_H
#define SG_SHOCKS_FACES_H

#include "expr/kernel.h"
#include "features/conservation_law.h"
#include "spaces/grid.h"

typedef struct {
    bool reflects, is_open; /* the second if it has no condition, in a system */
    uint32_t odd;           /* the fields whose signs a mirror changes */
    /* Unless it reflects or is periodic: for each line that ends here, the projector on the waves
     * that enter, by rows; and the Jacobian that it was found for. */
    double *entering, *jacobian;
} sg_face;

typedef struct {
    sg_grid *grid;
    sg_face face[SG_MAX_DIMS][2];
    sg_kernel **general; /* for each general condition: its residual, and the slopes of that */
    double scale[SG_MAX_FIELDS]; /* of each field, for the caller to set */
} sg_faces;

/* The first point of line number `index` along an axis. */
static inline size_t sg_line_start(const sg_grid *grid, int axis, size_t index)
{
    size_t inner = sg_points_between(grid, axis);
    return index / inner * inner * grid->shape[axis] + index % inner;
}

/* Of a field in a mirror; or with -1, of a coefficient. */
static inline double sg_parity(const sg_face *face, int field)
{
    return field >= 0 && face->odd >> field & 1 ? -1 : 1;
}

/* It may fail the pool. */
void sg_faces_create(sg_grid *grid, const sg_conservation_law *law, sg_faces *self);

/* From the Jacobian at the end of a line, whose entries are `pitch` apart, and its top speed. An
 * open face holds no wave at a point that is nearly empty, where they change wholly in a step. */
void sg_note_entering_waves(const sg_faces *self, int axis, int side, size_t line,
                            const double *jacobian, size_t pitch, double speed, bool is_thin);

/* Changes each field's flux through the outer face of a line, so that the entering waves do not
 * change at the wall. The next face is `way` from it. */
void sg_hold_entering_waves(const sg_faces *self, const sg_face *face, size_t line, double *outer,
                            ptrdiff_t way, size_t pitch);

/* Takes from `after` what it has gained on `before` in the waves that enter by open faces. */
void sg_hold_open_faces(const sg_faces *self, const double *before, double *after);

/* Changes the walls' points so that they meet the conditions: by the entering waves if `by_waves`,
 * as far as those can do it, and otherwise in the conditions' own fields. */
void sg_impose_conditions(const sg_faces *self, double *u, double t, bool by_waves);

#endif
