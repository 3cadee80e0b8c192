/* An unknown that has moved, and then settled to the last bit, may hide a departure that would grow
 * back. Every run would lose it alike. So while some mode grows, such unknowns are stirred by as
 * much as rounding can hide, and two runs then part if that matters. One that has never moved, as
 * at an exact equilibrium or in a uniform state, stays exactly. */
#ifndef SG_INTEGRATORS_SETTLED_H
#define SG_INTEGRATORS_SETTLED_H

#include "spaces/grid.h"

typedef struct {
    const sg_grid *grid;
    size_t in_field;  /* the doubles of a vector, which has one field after another */
    signed char *way; /* that each last moved in, by clearly more than rounding; or 0 */
    signed char way_of_field[SG_MAX_FIELDS]; /* where points come and go, and that is NULL */
    uint64_t draws;
} sg_settling;

sg_settling sg_settling_create(const sg_grid *grid, size_t doubles);

/* Each takes the vectors at the two ends of a step. */
void sg_note_motion(sg_settling *self, const double *before, const double *v);
void sg_stir_settled(sg_settling *self, const double *before, double *v);

#endif
