/* Reversible step control (Hairer and Soderlind 2005), for a symmetric scheme. C99 and C++.
 *
 * The step is h / density. The density follows a function Q(u) > 0 of your choice, by half an
 * update on each side of a step. That is symmetric in time, so the energy does not drift. */
#ifndef SG_REVERSIBLE_H
#define SG_REVERSIBLE_H

#include "dense.h"

/* Start from zeros, and set `h` and `rate`. */
typedef struct {
    double h; /* the length of a step where the density is 1 */
    /* d(log Q)/dt along the solution. It must change its sign with the velocities. */
    double (*rate)(void *ctx, const void *u);
    double density;  /* 0 means 1, so that `h` is about the first step */
    sg_dense *dense; /* for output between steps; or NULL */
    long limit;      /* of steps; 0 means none */

    long steps;
    double lost_; /* what rounding has taken from the time */
} sg_reversible;

/* Takes the next step towards `end`, unless that would pass it: *taken tells which. */
SG_DEVICE static inline int sg_reversible_step_(sg_reversible *r, const sg_scheme *scheme,
                                                const sg_system *system, void *u, double *t,
                                                double end, double *rate, int *taken)
{
    double h = copysign(r->h, end - *t), density = r->density + h / 2 * *rate, step = h / density;
    *taken = 0;
    if (!(density > 0) || !(fabs(step) > 4 * DBL_EPSILON * fabs(*t)))
        return SG_ESTALLED;
    if (fabs(step) > fabs(end - *t))
        return 0;
    if (r->limit > 0 && r->steps >= r->limit)
        return SG_ELIMIT;
    int status = scheme->steps(system, u, *t, step, 1);
    if (status)
        return status;
    *rate = r->rate(system->ctx, u);
    r->density = density + h / 2 * *rate;
    r->steps++;
    /* Kahan's sum, since a step must not be rounded to the clock: that is not reversible. */
    volatile double reached = *t + (step + r->lost_);
    r->lost_ = (step + r->lost_) - (reached - *t);
    *t = (end - reached) * h > 0 ? reached : end;
    *taken = 1;
    return 0;
}

/* Advances u from *t by the whole steps that fit before `end`, in either direction. A step that is
 * cut short is not reversible, so only a copy goes the rest of the way: `at_end` gets the solution
 * at `end`. It may be NULL; or it may be u, to finish a run with *t = end. */
SG_DEVICE static inline int sg_reversible_advance(sg_reversible *r, const sg_scheme *scheme,
                                                  const sg_system *system, void *u, double *t,
                                                  double end, void *at_end)
{
    if (!r || !scheme || !system || !t || !isfinite(end - *t) || !isfinite(r->h) || r->h == 0 ||
        sg_control_features(scheme) & SG_NOT_SYMMETRIC)
        return SG_EINVALID;
    if (!r->rate || (at_end && at_end != u && !system->axpby))
        return SG_EMISSING;
    r->density = r->density == 0 ? 1 : r->density;
    double rate = r->rate(system->ctx, u);
    sg_dense *dense = r->dense;
    int stepped = 0, taken = 1;
    int status = dense && dense->knots_ == 0 ? sg_dense_push(dense, scheme, system, u, *t) : 0;
    while (!status && taken && *t != end) {
        stepped = sg_reversible_step_(r, scheme, system, u, t, end, &rate, &taken);
        status = taken && dense ? sg_dense_push(dense, scheme, system, u, *t) : 0;
    }
    if (!status && !stepped && at_end) {
        double rest = (end - *t) - r->lost_;
        stepped = at_end == u ? 0 : system->axpby(system->ctx, 1, u, 0, at_end);
        if (!stepped && *t != end)
            stepped = scheme->steps(system, at_end, *t, rest, 1);
        if (!stepped && at_end == u && *t != end) {
            r->density *= exp(rest * (rate + r->rate(system->ctx, u)) / 2);
            r->lost_ = 0;
            *t = end;
        }
        status = !stepped && dense ? sg_dense_push(dense, scheme, system, at_end, end) : 0;
    }
    if (!status && dense)
        status = sg_dense_flush(dense, scheme, system);
    return stepped ? stepped : status;
}

#endif
