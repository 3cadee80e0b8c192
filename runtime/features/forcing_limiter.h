/* Finds the jumps and brief events in what drives an equation. A step that passes over one without
 * sampling it estimates no error, so the controller cannot be left to find them. */
#ifndef SG_FEATURES_FORCING_LIMITER_H
#define SG_FEATURES_FORCING_LIMITER_H

#include "equation/pde.h"

#include <float.h>

enum { SG_FORCING_INTERVALS = 2048 };

/* Of the time: how far the roots of one switch may differ by rounding. */
#define SG_BREAK_ROUNDING (16 * DBL_EPSILON)

/* The run is cut into equal intervals. */
typedef struct {
    double start, interval;
    float longest[SG_FORCING_INTERVALS]; /* spacing of samples that enter each one, in intervals */
    const double *breaks;                /* increasing: where a run must stop and start afresh */
    size_t break_count;
    double least_size[SG_MAX_FIELDS]; /* far below any size that a field is driven to, but not 0 */
} sg_forcing_limiter;

/* Gives NULL if nothing depends on time. Every process samples the same points, and so finds the
 * same. The result lives in `pool`. */
sg_status sg_survey_forcing(const sg_pde *pde, double start, double end, sg_pool *pool,
                            const sg_forcing_limiter **limiter, sg_failure *error);

/* How much of the step h from t may be taken, by a method that samples a step this many times. */
double sg_limit_step(const sg_forcing_limiter *self, double t, double h, double samples);

/* Whether the step is as short as steps get, and at a sharp turn. Across a jump no step meets a
 * tight tolerance, and this one does no harm. */
bool sg_limiter_excuses(const sg_forcing_limiter *self, double t, double h);

/* The first break after t and before `end`; or else `end`. The limiter may be NULL. */
double sg_next_break(const sg_forcing_limiter *self, double t, double end);

#endif
