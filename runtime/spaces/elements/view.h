/* A fixed line of many short elements. A solution whose own mesh keeps changing is copied to it for
 * whatever reads the fields: outputs, diagnostics, stops and checkpoints. */
#ifndef SG_SPACES_ELEMENTS_VIEW_H
#define SG_SPACES_ELEMENTS_VIEW_H

#include "spaces/space.h"

extern const sg_space_kind sg_element_space;

/* The interpolant of one field on a grid of that space. */
double sg_view_value(const sg_grid *grid, const double *values, double x);

/* The distance that keeps a point off an edge, so that a step takes its limit from within. */
double sg_nudge_from(const sg_axis *axis, double edge);

#endif
