/* Output between steps, which leaves the steps as they are. C99 and C++.
 *
 * Flows give no derivative, so an output is the polynomial through the nearest states that are
 * known. Where its last terms show that those are too far apart, a side step adds one more. */
#ifndef SG_DENSE_H
#define SG_DENSE_H

#include "control.h"

enum {
    SG_DENSE_POINTS_ = 12, /* of a polynomial; more would amplify the steps' own errors */
    SG_DENSE_AHEAD_ = 5,   /* an output waits for so many later steps, to lie near their centre */
    SG_DENSE_KNOTS_ = 16,  /* the rest are for side steps */
    SG_DENSE_CROWD_ = 4, /* so many outputs between two knots pay for a side step to make a third */
    SG_DENSE_AUDIT_ = 8, /* steps between audits */
    SG_DENSE_STATES = SG_DENSE_KNOTS_ + 2
};

typedef struct {
    double t;
    long step; /* counts the states that were pushed; -1 for a side step */
    int state;
} sg_dense_knot_;

/* Start from zeros, and set the first six. */
typedef struct {
    const double *times; /* in the direction of the run, and none before its start */
    long count;
    /* Gets the solution at times[index]. Any result but 0 stops the run, and is returned. */
    int (*output)(void *ctx, long index, const void *u);
    void **states;    /* SG_DENSE_STATES of them, none of which is in system->work */
    double tolerance; /* for the error that interpolation adds */
    double (*norm)(void *ctx, const void *error, const void *u);

    long done, side_steps; /* counts */

    int knots_;
    sg_dense_knot_ knot_[SG_DENSE_KNOTS_];
    long pushed_, audit_at_;
    double direction_;
} sg_dense;

/* The last knot that is not after t; -1 if there is none. */
SG_DEVICE static inline int sg_dense_before_(const sg_dense *d, double t)
{
    int i = d->knots_ - 1;
    while (i >= 0 && (d->knot_[i].t - t) * d->direction_ > 0)
        i--;
    return i;
}

/* Puts a knot after knot i > 0, in place of the oldest if need be, and gives its state. */
SG_DEVICE static inline void *sg_dense_insert_(sg_dense *d, int i, double t, long step)
{
    sg_dense_knot_ added = {t, step, d->knots_};
    if (d->knots_ == SG_DENSE_KNOTS_) {
        added.state = d->knot_[0].state;
        for (int k = 0; k < i; k++)
            d->knot_[k] = d->knot_[k + 1];
    } else {
        for (int k = d->knots_++; k > i + 1; k--)
            d->knot_[k] = d->knot_[k - 1];
        i++;
    }
    d->knot_[i] = added;
    return d->states[added.state];
}

/* The knots for time t, nearest first. One that nearly repeats another would only add noise. */
SG_DEVICE static inline int sg_dense_choose_(const sg_dense *d, double t, int *chosen)
{
    int count = 0, left = sg_dense_before_(d, t), right = left + 1;
    while (count < SG_DENSE_POINTS_ && (left >= 0 || right < d->knots_)) {
        int leftward = right == d->knots_ ||
                       (left >= 0 && fabs(d->knot_[left].t - t) <= fabs(d->knot_[right].t - t));
        int k = leftward ? left-- : right++, apart = 1;
        for (int j = 0; j < count; j++)
            apart &= 32 * fabs(d->knot_[k].t - d->knot_[chosen[j]].t) > fabs(d->knot_[k].t - t);
        if (apart)
            chosen[count++] = k;
    }
    return count;
}

/* Sets states[SG_DENSE_KNOTS_] to the polynomial at t, and *error to how far from it those lie
 * that leave out its last point, or its last two. */
SG_DEVICE static inline int sg_dense_interpolate_(const sg_dense *d, const sg_system *system,
                                                  double t, double *error)
{
    int chosen[SG_DENSE_POINTS_], count = sg_dense_choose_(d, t, chosen), status = 0;
    double weight[3][SG_DENSE_POINTS_];
    for (int j = 0; j < count; j++) {
        double lagrange = 1, own = d->knot_[chosen[j]].t;
        for (int k = 0; k < count; k++) {
            if (k != j)
                lagrange *= (t - d->knot_[chosen[k]].t) / (own - d->knot_[chosen[k]].t);
            if (count - k <= 3)
                weight[count - k - 1][j] = j <= k ? lagrange : 0;
        }
    }
    void *value = d->states[SG_DENSE_KNOTS_], *gap = d->states[SG_DENSE_KNOTS_ + 1];
    *error = count < 3 ? HUGE_VAL : 0;
    for (int fewer = 0; !status && fewer < 3 && count >= 3; fewer++) {
        for (int j = 0; !status && j < count; j++)
            status =
                system->axpby(system->ctx, weight[0][j] - (fewer ? weight[fewer][j] : 0),
                              d->states[d->knot_[chosen[j]].state], j > 0, fewer ? gap : value);
        double size = fewer && !status ? fabs(d->norm(system->ctx, gap, value)) : 0;
        *error = isnan(size) ? HUGE_VAL : fmax(*error, size);
    }
    return status;
}

/* Steps a copy of knot i to t. No piece is more than half the way to the next knot, since a
 * controller may have accepted that way only as two halves. */
SG_DEVICE static inline int sg_dense_side_step_(sg_dense *d, const sg_scheme *scheme,
                                                const sg_system *system, int i, double t, void *u)
{
    double start = d->knot_[i].t, share = (t - start) / (d->knot_[i + 1].t - start);
    long pieces = share > 0.501 ? 2 : 1;
    d->side_steps += pieces;
    int status = system->axpby(system->ctx, 1, d->states[d->knot_[i].state], 0, u);
    return status ? status : scheme->steps(system, u, start, (t - start) / (double)pieces, pieces);
}

/* A flow that turns whole times in a step makes the knots look smooth. So now and then a side step
 * to the golden section, which no such turn matches, is compared with the polynomial. */
SG_DEVICE static inline int sg_dense_audit_(sg_dense *d, const sg_scheme *scheme,
                                            const sg_system *system, int i)
{
    void *value = d->states[SG_DENSE_KNOTS_], *stepped = d->states[SG_DENSE_KNOTS_ + 1];
    double t = d->knot_[i].t + 0.381966011250105 * (d->knot_[i + 1].t - d->knot_[i].t), error = 0;
    long step = d->knot_[i + 1].step;
    int status = sg_dense_interpolate_(d, system, t, &error);
    if (!status)
        status = sg_dense_side_step_(d, scheme, system, i, t, stepped);
    if (!status && error < HUGE_VAL) {
        status = system->axpby(system->ctx, -1, stepped, 1, value);
        error = fabs(d->norm(system->ctx, value, stepped));
    }
    d->audit_at_ = step + (error <= d->tolerance ? SG_DENSE_AUDIT_ : 1);
    return status ? status
                  : system->axpby(system->ctx, 1, stepped, 0, sg_dense_insert_(d, i, t, -1));
}

/* Gives the next output, which lies after knot i, or adds a knot for it. */
SG_DEVICE static inline int sg_dense_serve_(sg_dense *d, const sg_scheme *scheme,
                                            const sg_system *system, int i)
{
    double t = d->times[d->done], left = d->knot_[i].t, error = 0;
    if (t == left)
        return d->output(system->ctx, d->done++, d->states[d->knot_[i].state]);
    /* Not quite the middle, but 1/sqrt(5) of the way: halving would space the knots evenly, and a
     * solution that turns nearly whole times between such knots looks smooth. */
    double right = d->knot_[i + 1].t, middle = left + 0.447213595499958 * (right - left);
    int has_room = (d->knots_ < SG_DENSE_KNOTS_ || i > 0) && middle != left && middle != right;
    int unaudited = d->knot_[i].step >= 0 && d->knot_[i + 1].step >= d->audit_at_;
    if (has_room && unaudited)
        return sg_dense_audit_(d, scheme, system, i);
    void *value = d->states[SG_DENSE_KNOTS_];
    int status = sg_dense_interpolate_(d, system, t, &error);
    if (!status && (unaudited || !(error <= d->tolerance))) {
        long last = d->done + SG_DENSE_CROWD_ - 1;
        int divides = has_room && last < d->count && (right - d->times[last]) * d->direction_ > 0;
        status = sg_dense_side_step_(d, scheme, system, i, divides ? middle : t, value);
        if (!status && divides)
            return system->axpby(system->ctx, 1, value, 0, sg_dense_insert_(d, i, middle, -1));
    }
    return status ? status : d->output(system->ctx, d->done++, value);
}

/* Gives the outputs that have so many knots after them. */
SG_DEVICE static inline int sg_dense_give_(sg_dense *d, const sg_scheme *scheme,
                                           const sg_system *system, int ahead)
{
    int status = 0;
    while (!status && d->done < d->count && d->knots_ > 0) {
        double t = d->times[d->done];
        int i = sg_dense_before_(d, t), later = 0;
        if (i < 0 || isnan(t) || (d->done > 0 && (t - d->times[d->done - 1]) * d->direction_ < 0))
            return SG_EINVALID;
        for (int k = i + 1; k < d->knots_; k++)
            later += d->knot_[k].step >= 0;
        if (t != d->knot_[i].t && later < ahead)
            break;
        status = sg_dense_serve_(d, scheme, system, i);
    }
    return status;
}

/* Takes the solution at the start, and then after each step, of any kind of run. */
SG_DEVICE static inline int sg_dense_push(sg_dense *d, const sg_scheme *scheme,
                                          const sg_system *system, const void *u, double t)
{
    if (!d || !scheme || !system || !(d->tolerance > 0) || !isfinite(t))
        return SG_EINVALID;
    if ((d->count > 0 && !d->times) || !d->output || !d->states || !d->norm || !system->axpby)
        return SG_EMISSING;
    double gone = d->knots_ > 0 ? t - d->knot_[d->knots_ - 1].t : 0;
    if (d->done >= d->count || (d->knots_ > 0 && gone == 0))
        return 0;
    if (gone * d->direction_ < 0)
        return SG_EINVALID;
    d->direction_ = (gone > 0) - (gone < 0);
    void *state = sg_dense_insert_(d, d->knots_ - 1, t, d->pushed_++);
    int status = system->axpby(system->ctx, 1, u, 0, state);
    return status ? status : sg_dense_give_(d, scheme, system, SG_DENSE_AHEAD_);
}

/* Gives the outputs up to the last state that was pushed. The run may then go on. */
SG_DEVICE static inline int sg_dense_flush(sg_dense *d, const sg_scheme *scheme,
                                           const sg_system *system)
{
    return d && scheme && system ? sg_dense_give_(d, scheme, system, 1) : SG_EINVALID;
}

/* sg_control_advance, with the outputs on its way. The control lends its tolerance and its norm
 * where `d` has none. If the steps fail, the outputs before *t are still given. */
SG_DEVICE static inline int sg_dense_advance(sg_dense *d, sg_control *control,
                                             const sg_scheme *scheme, const sg_system *system,
                                             void *u, double *t, double end)
{
    if (!d || !control || !t)
        return SG_EINVALID;
    d->tolerance = d->tolerance == 0 ? control->tolerance : d->tolerance;
    d->norm = d->norm ? d->norm : control->norm;
    int stepped = 0, status = sg_dense_push(d, scheme, system, u, *t);
    while (!status && !stepped && *t != end) {
        stepped = sg_control_step(control, scheme, system, u, t, end);
        status = sg_dense_push(d, scheme, system, u, *t);
    }
    status = status ? status : sg_dense_flush(d, scheme, system);
    return stepped ? stepped : status;
}

#endif
