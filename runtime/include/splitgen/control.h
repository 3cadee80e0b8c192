/* Step-size control for any generated scheme. C99 and C++; needs only the C maths library.
 * Include it after a generated header, or keep step.h beside it. */
#ifndef SG_CONTROL_H
#define SG_CONTROL_H

#ifndef SG_STEP_INTERFACE
#include "step.h"
#endif

#include <float.h>
#include <math.h>

/* A header of an earlier release does not define it. */
#ifndef SG_DEVICE
#if defined(__CUDACC__) || defined(__HIPCC__)
#define SG_DEVICE __host__ __device__
#else
#define SG_DEVICE
#endif
#endif

#define SG_ETOOLONG (-2) /* a flow returns this to have the step tried again, shorter */
#define SG_ESTALLED (-3) /* the step has shrunk until it no longer moves the time */
#define SG_ELIMIT (-4)   /* the tolerance needs more steps than `limit` */
#define SG_EINVALID (-5) /* an argument is unusable */

/* system->work must hold SG_NAME_WORK + SG_CONTROL_STATES states. */
#define SG_CONTROL_STATES 2

/* Start from zeros, and set `tolerance` and `norm`. */
typedef struct {
    double tolerance; /* for the sum of the steps' errors over `span` */
    /* The size of `error`, relative to the solution `u` or to a typical size of it. */
    double (*norm)(void *ctx, const void *error, const void *u);
    double span; /* the length of the whole run; 0 takes that of the first call */
    long limit;  /* of accepted and rejected steps together; 0 means a million */
    double h;    /* the length of the next step; 0 has it chosen */

    long accepted, rejected;
    double error; /* the sum of the accepted steps' estimates */
    double trend; /* the length that the last accepted step allowed; negated by a rejection */
} sg_control;

/* What a generated scheme offers beyond sg_scheme's members, which are fixed. It says so with a
 * negative first_slot for the last operator, where it does not use that. */
#define SG_SHARES_STAGES 1   /* term(SG_ATTEMPT_) makes a step and its estimate in one pass */
#define SG_IMAGINARY_ERROR 2 /* what `project` removes from a step estimates its error */
#define SG_MAGNUS_ROWS 4     /* its stages are rows, as in magnus.h */
#define SG_NOT_SYMMETRIC 8   /* a step back does not undo a step */

SG_DEVICE static inline int sg_control_features(const sg_scheme *scheme)
{
    return scheme->usage[7].first_slot < 0 ? -scheme->usage[7].first_slot : 0;
}

/* The order of the estimate that sg_control_attempt makes. */
SG_DEVICE static inline int sg_control_order(const sg_scheme *scheme)
{
    return scheme->error_order > 0 && !scheme->processed ? scheme->error_order : scheme->order;
}

/* Adds one term's share of a step to `change` and `error`, or starts them if `first`. Summing
 * differences from u keeps rounded weights from moving what every term conserves. */
SG_DEVICE static inline int sg_control_add_term(const sg_scheme *scheme, const sg_system *system,
                                                int index, int first, const void *u, double t,
                                                double h, void *change, void *error)
{
    void *ctx = system->ctx, *term = system->work[0];
    double keep = first ? 0.0 : 1.0;
    int status = system->axpby(ctx, 1, u, 0, term);
    if (!status)
        status = scheme->term(system, index, term, t, h);
    if (!status)
        status = system->axpby(ctx, -1, u, 1, term);
    if (!status)
        status = system->axpby(ctx, scheme->weight[index], term, keep, change);
    if (!status && error)
        status = system->axpby(ctx, scheme->error_weight[index], term, keep, error);
    return status;
}

/* The generated step takes u in work[2] and the error in work[3], beside its spare states. */
#define SG_ATTEMPT_ (-1)

SG_DEVICE static inline int sg_control_attempt_shared_(const sg_scheme *scheme,
                                                       const sg_system *system, const void *u,
                                                       double t, double h, void *next, void *error)
{
    void *work[4] = {system->work[0], scheme->work > 1 ? system->work[1] : 0, (void *)u, error};
    sg_system own = *system;
    own.work = work;
    return scheme->term(&own, SG_ATTEMPT_, next, t, h);
}

/* Takes one step from u, which is left as it is, into `next`, and estimates its error: from the
 * scheme's own terms if it has error weights, from its imaginary part if it says so and
 * `project` is set, or else from one whole step and two halves. */
SG_DEVICE static inline int sg_control_attempt(const sg_scheme *scheme, const sg_system *system,
                                               const void *u, double t, double h, void *next,
                                               void *error)
{
    void *ctx = system->ctx;
    int status = 0, features = sg_control_features(scheme);
    if (scheme->error_order > 0 ? features & SG_SHARES_STAGES
                                : features & SG_IMAGINARY_ERROR && system->project)
        return sg_control_attempt_shared_(scheme, system, u, t, h, next, error);
    if (scheme->error_order > 0 && !scheme->processed) {
        for (int i = 0; !status && i < scheme->terms; i++)
            status = sg_control_add_term(scheme, system, i, i == 0, u, t, h, next, error);
        if (!status)
            status = system->axpby(ctx, 1, u, 1, next);
        return !status && system->project ? system->project(ctx, next) : status;
    }
    /* Long steps seldom show a high order in full, so halving is trusted for order 4 at most. */
    double share = 1.0 / ((1 << (scheme->order < 4 ? scheme->order : 4)) - 1);
    status = system->axpby(ctx, 1, u, 0, error);
    if (!status)
        status = scheme->steps(system, error, t, h, 1);
    if (!status)
        status = system->axpby(ctx, 1, u, 0, next);
    if (!status)
        status = scheme->steps(system, next, t, h / 2, 2);
    return status ? status : system->axpby(ctx, -share, next, share, error);
}

/* Chooses the signed step *h from t towards `end`. The last step is exactly end - t, and the last
 * few are equal, so that none is a sliver. t + *h needs no rounding, so the state and the clock
 * move by the same amount however large t is. */
SG_DEVICE static inline int sg_control_propose(sg_control *control, int order, double t, double end,
                                               double *h)
{
    double left = fabs(end - t), limit = control->limit > 0 ? (double)control->limit : 1e6;
    if (!(control->tolerance > 0) || !(left <= DBL_MAX) || !(control->span >= 0) ||
        control->span > DBL_MAX || isnan(control->h))
        return SG_EINVALID;
    if (control->span == 0)
        control->span = left;
    if (control->h == 0)
        control->h = control->span * fmin(0.1, pow(control->tolerance, 1.0 / (order + 1)));

    double tried = (double)(control->accepted + control->rejected);
    double needed = ceil(0.98 * left / fabs(control->h));
    /* A rough start is given time to settle before the run is judged hopeless. */
    if (tried >= limit || (tried >= 1000 + limit / 100 && needed > 5 * limit))
        return SG_ELIMIT;
    *h = needed <= 4 ? (end - t) / fmax(needed, 1.0) : copysign(control->h, end - t);
    if (needed > 1 && !(fabs(*h) > 4 * DBL_EPSILON * fmax(fabs(t), DBL_EPSILON * control->span)))
        return SG_ESTALLED;
    if (needed > 1) {
        volatile double reached = t + *h; /* rounded, whatever the compiler's flags */
        *h = reached - t;
    }
    return 0;
}

/* As sg_control_judge, for an estimate that is only rounding below `noise`. No step is asked for
 * less, or the steps would shrink without end. */
SG_DEVICE static inline int sg_control_judge_above_(sg_control *control, int order, double h,
                                                    double error, double noise)
{
    /* Each step may spend its share of the time. A summable extra lets rough data get started. */
    double length = fabs(h), count = (double)control->accepted + 10;
    double allowed = control->tolerance * (length / control->span + 1 / (count * count));
    double ratio = error / fmax(allowed, fmax(noise, 8 * DBL_EPSILON));
    double best = length * pow(fmax(ratio, 1e-30), -1.0 / order);
    if (!(ratio <= 1)) {
        control->rejected++;
        control->h = ratio <= DBL_MAX ? fmax(0.85 * best, 0.1 * length) : 0.3 * length;
        control->trend = -fabs(control->trend);
        return 0;
    }
    control->accepted++;
    control->error += error;
    if (length < 0.4 * fabs(control->h)) /* cut short to land, so it says little of longer steps */
        return 1;
    /* Where the allowed step is falling, expect it to go on falling. Rounding shows no trend: to
     * follow it would halve the steps before the end for ever. */
    int falls = fabs(control->trend) > best && error > fmax(noise, 8 * DBL_EPSILON) / 4;
    double fall = falls ? fmax(best / fabs(control->trend), 0.6) : 1;
    control->h = fmin(0.9 * best * fall, signbit(control->trend) ? length : 3 * length);
    control->trend = fmin(best, 3 * length);
    return 1;
}

/* Returns whether a step h whose error has the norm `error` stands, and sets the next length.
 * A step that failed has an infinite error. */
SG_DEVICE static inline int sg_control_judge(sg_control *control, int order, double h, double error)
{
    return sg_control_judge_above_(control, order, h, error, 0);
}

/* An estimate that sums whole states is noise below the rounding of that sum. */
SG_DEVICE static inline double sg_control_noise_(const sg_scheme *scheme)
{
    double total = 0;
    for (int i = 0; sg_control_features(scheme) & SG_SHARES_STAGES && i < scheme->terms; i++)
        total += fabs(scheme->error_weight[i]);
    return 2 * DBL_EPSILON * total;
}

SG_DEVICE static inline int sg_control_check_(const sg_control *control, const sg_scheme *scheme,
                                              const sg_system *system, const double *t)
{
    if (!control || !scheme || !system || !t)
        return SG_EINVALID;
    return control->norm && system->axpby && system->work ? 0 : SG_EMISSING;
}

/* Advances u and *t by one accepted step towards `end`, unless they are there. */
SG_DEVICE static inline int sg_control_step(sg_control *control, const sg_scheme *scheme,
                                            const sg_system *system, void *u, double *t, double end)
{
    int status = sg_control_check_(control, scheme, system, t);
    if (status || *t == end)
        return status;
    void **spare = system->work + (scheme->work > 1 ? scheme->work : 1);
    void *next = spare[0], *error = spare[1];
    int order = sg_control_order(scheme);
    double h = 0, size = 0;
    do {
        status = sg_control_propose(control, order, *t, end, &h);
        if (!status)
            status = sg_control_attempt(scheme, system, u, *t, h, next, error);
        if (status && status != SG_ETOOLONG)
            return status;
        size = status ? HUGE_VAL : fabs(control->norm(system->ctx, error, next));
    } while (!sg_control_judge_above_(control, order, h, size, sg_control_noise_(scheme)));
    status = system->axpby(system->ctx, 1, next, 0, u);
    if (!status)
        *t = h == end - *t ? end : *t + h;
    return status;
}

/* Advances u from *t to `end`, in either direction. On failure u is the solution at *t. */
SG_DEVICE static inline int sg_control_advance(sg_control *control, const sg_scheme *scheme,
                                               const sg_system *system, void *u, double *t,
                                               double end)
{
    int status = sg_control_check_(control, scheme, system, t);
    while (!status && *t != end)
        status = sg_control_step(control, scheme, system, u, t, end);
    return status;
}

#endif
