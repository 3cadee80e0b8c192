/* The state of an exponential Adams method, and the control of its step and order. */
#ifndef SG_INTEGRATORS_ADAMS_CONTROL_H
#define SG_INTEGRATORS_ADAMS_CONTROL_H

#include "integrators/adams.h"
#include "integrators/adams_passes.h"
#include "integrators/rest.h"
#include "integrators/settled.h"
#include "integrators/spectral_radius.h"

enum { SG_RUNGS = 4 }; /* of the ladder of steps, for each doubling */

/* Steps are judged by sums of squares over the unknowns, which cost no transform. Now and then the
 * largest values at the points say what those sums stand for. */
typedef struct {
    double scale[SG_MAX_FIELDS], square[SG_MAX_FIELDS]; /* of each field, when last measured */
    double sum[SG_MAX_FIELDS][3];                       /* that the last correction left */
    sg_rest rest;
    double crest; /* the largest error, over its 2-norm */
    long due;     /* the step at which to measure again */
    double growth;
} sg_calibration;

typedef struct {
    sg_integrator base;
    sg_grid *grid;
    sg_semilinear *system;
    const sg_accuracy *accuracy;
    sg_adams_options options;
    sg_adams_work work;
    sg_calibration measured;
    sg_step_cap cap;
    sg_settling settling;
    /* Time is origin + way * elapsed, so that a late start costs no digits. */
    double origin, way, elapsed, barrier;
    double h;                         /* the last step that was tried */
    double gap[SG_ADAMS_MOST_POINTS]; /* between the past values */
    double *spare;                    /* a vector */
    int rung, order;                  /* of the next step */
    int known;                        /* past values */
    int settled;                      /* steps since the orders were compared */
} sg_adams;

double sg_rung_length(const sg_adams *self, int rung);

/* The highest rung that is no longer than h. */
int sg_rung_below(const sg_adams *self, double h);

/* Each field's three sums, over all processes. */
void sg_adams_sums(const sg_adams *self, double (*sum)[3]);

/* These set the next rung and order, after a step whose error had this ratio to its bound. */
void sg_adams_plan_step(sg_adams *self, double ratio);
void sg_adams_plan_retry(sg_adams *self, double ratio, int failures);

#endif
