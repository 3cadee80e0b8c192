/* A splitting's first step, and the ladder that the later ones lie on. */
#ifndef SG_SPLITTING_STEP_LENGTHS_H
#define SG_SPLITTING_STEP_LENGTHS_H

#include "integrators/integrator.h"
#include "splitting/lanes.h"

/* A step that is long beside an operator's own rate can hide that operator from every estimate. So
 * the first one comes from a brief flow of each, and is no round share of anything. */
double sg_first_step(const sg_lanes *lanes, const sg_integrator *from, const sg_accuracy *accuracy);

/* Steps lie on a ladder, so that rounding in an estimate does not steer them. They are then the
 * same on any number of threads or ranks. */
double sg_nearest_rung(const sg_accuracy *accuracy, double h);

#endif
