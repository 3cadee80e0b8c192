/* What advances a state in time: a splitting scheme, or a method for the whole equation. */
#ifndef SG_INTEGRATORS_INTEGRATOR_H
#define SG_INTEGRATORS_INTEGRATOR_H

#include "core/sweep.h"
#include "features/forcing_limiter.h"
#include "spaces/grid.h"

#include <float.h>
#include <math.h>

/* The driver may raise `least_scale` and lower `tolerance` as a run goes. */
typedef struct {
    double tolerance; /* on the integrator's own estimates, over each field's scale */
    double span;      /* of the whole run */
    long limit;       /* of steps */
    double phase;     /* from 0 to 1; runs that differ in it share no length of step */
    /* Unless 0, the longest step, in the times that a perturbation takes to grow by a factor of e.
     */
    double growth_step;
    double least_scale[SG_MAX_FIELDS]; /* stands in for a field's size while that is smaller */
    double waking[SG_MAX_FIELDS];      /* the same, until a field that is switched on outgrows it */
    double rising[SG_MAX_FIELDS];      /* the same, while one that has just left 0 is still young */
    const sg_forcing_limiter *limiter; /* or NULL */
    bool checked;                      /* a second run will judge the result */
    bool allows_equal_steps;           /* a splitting may then take most steps with no estimate */
    bool passes_targets;               /* a splitting does not shorten its steps to land on them */
    double reading_gap;  /* mean, between the times that a splitting may interpolate to; or 0 */
    double longest_step; /* of a splitting that checks such an answer; or 0 */
    const double *counted_step; /* unless 0, a splitting takes it whatever its estimates say */
    const double *tail;         /* of the spectrum, at its worst so far */
    bool is_relative;           /* errors must stay small beside a field however far it decays */
    /* For each field, a self-driven set that it belongs to, or 0; and each field's peak so far. */
    const uint32_t *self_driven;
    const double *peak;
    double decayed_error; /* that a step may make in such a set, beside what is left of it */
    double start;         /* the time from which its steps are counted */
} sg_accuracy;

/* A stretch of a run. */
typedef struct {
    double from, target;
    double barrier;   /* at or past the target: the equation may jump there, or end */
    long first, last; /* in equal steps, the count of steps at `from` and at `target`; or both 0 */
    bool single;      /* return after each step */
} sg_leg;

/* Of so many equal steps, the one that ends at this share of the run. A leg has at least one. */
static inline long sg_step_ending_at(double share, long steps, long first)
{
    long last = lround(share * (double)steps);
    return last > first ? last : first + 1;
}

typedef struct sg_integrator sg_integrator;
struct sg_integrator {
    /* Begins from `state`, at progress.t. Call it again after passing a barrier. */
    sg_status (*start)(sg_integrator *self, sg_failure *error);
    /* Takes a few steps, and stops early once progress.t has reached or passed the target. After a
     * failure, progress.t is that of the last good step. */
    sg_status (*advance)(sg_integrator *self, const sg_leg *leg, sg_failure *error);
    /* Makes `state` the solution at t, which is progress.t or a target that has just been passed.
     * Reading it changes no later step. NULL if every leg ends on its target, with `state` there.
     */
    sg_status (*recover)(sg_integrator *self, double t, sg_failure *error);
    sg_state *state;
    sg_progress progress;
    double size[SG_MAX_FIELDS]; /* max |u|, lately */
    const double *layer_width;  /* in each field, of the jumps at which it may stick; or NULL */
    /* Where a long step is shown to the monitors in pieces, its end; and otherwise 0 pieces. Any
     * time up to there can be recovered. */
    double step_end;
    int pieces;
    const char *name;
    bool skips_ends; /* a step need not evaluate the equation at its two ends */
    long held;       /* steps that a growing mode has kept shorter than their errors called for */
    double gained;   /* the exponent that such a mode could have gained; or 0 if not known */
    int order;       /* of the last step, where it varies */
};

/* A field that swings through 0 keeps some of its last size, `kept`. */
static inline double sg_recent_size(const sg_accuracy *accuracy, double size, double kept)
{
    return fmax(size, fmin(kept, accuracy->is_relative && size > 0 ? 4 * size : INFINITY));
}

/* A step this short has vanished. The floor lets a run start at any speed, whatever its span. */
static inline bool sg_step_is_least(double h, double elapsed)
{
    return h < 8 * DBL_EPSILON * fmax(elapsed, 1e-130);
}

/* Whether the time of a step's end lies so far `back` from the true one, as on a clock that is far
 * from 0, that the step's polynomial should be read there. */
static inline bool sg_is_rounded_off(double back, double elapsed, double h)
{
    return fabs(back) > 4 * DBL_EPSILON * elapsed && back > -0.1 * h;
}

/* Errors are measured against this, for a field of this size. One that grows from rest would be
 * chased to ever smaller errors, so it gets a share of the size that it is heading for. */
static inline double sg_error_scale(const sg_accuracy *accuracy, int field, double size,
                                    double since_rest)
{
    double heading = since_rest > 0 ? 1e-3 * size * accuracy->span / since_rest : 0;
    double least = sg_max(accuracy->least_scale[field],
                          sg_max(accuracy->waking[field], accuracy->rising[field]));
    return sg_max(sg_max(sg_max(size, heading), least), 1e-280);
}

/* Lowers a field's scale once its self-driven set has decayed so far that the errors allowed would
 * swamp it. It then keeps a few digits, which is enough to show whether it grows back. */
double sg_scale_while_decayed(const sg_accuracy *accuracy, int field, const double *sizes,
                              double scale);

/* An implicit step may stray out of a table's range. So a function's failure counts only if no step
 * avoids it, down to a tiny share of the time so far. */
static inline bool sg_may_retry(sg_status status, double h, double age)
{
    return status == SG_FAILED && h > 1e-9 * age;
}

/* The failures of step-size control. */
sg_status sg_rate_is_not_finite(const char *field, double t, sg_failure *error);
sg_status sg_step_has_vanished(const sg_integrator *self, const sg_pde *pde, sg_failure *error);
sg_status sg_steps_are_too_many(const sg_integrator *self, const sg_accuracy *accuracy,
                                sg_failure *error);

/* That failure, if the time that is `left` is far too long at the mean pace so far; or SG_OK. */
sg_status sg_check_pace(const sg_integrator *self, const sg_accuracy *accuracy, double left,
                        sg_failure *error);

#endif
