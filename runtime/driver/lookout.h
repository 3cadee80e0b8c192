/* Finds the brief events in a problem's sources and wall histories. A step that passes over one
 * without sampling it estimates no error, so the controller cannot be left to find them. */
#ifndef SG_DRIVER_LOOKOUT_H
#define SG_DRIVER_LOOKOUT_H

#include "core/model.h"

enum { SG_LOOKOUT_SPELLS = 2048 };

/* The run is cut into equal spells. */
typedef struct {
    double start, spell;              /* `spell` is 0 if nothing depends on time */
    double least_size;                /* far below any size that u is driven to, but not 0 */
    float longest[SG_LOOKOUT_SPELLS]; /* of a step that enters each spell, in spells */
} sg_lookout;

/* Every rank samples the same points, and so finds the same. */
sg_status sg_lookout_survey(sg_lookout *self, const sg_problem *problem, const sg_grid *grid,
                            double start, double end, sg_failure *error);

/* How much of the step h from t may be taken. */
double sg_lookout_allow(const sg_lookout *self, double t, double h);

/* Whether the step is as short as steps get, and at a sharp turn. Across a jump no step meets a
 * tight tolerance, and this one does no harm. */
bool sg_lookout_excuses(const sg_lookout *self, double t, double h);

#endif
