/* Each interval gets a polynomial through the points nearest to it. As in ENO schemes the stencil
 * turns away from a jump, and as with an asymptotic series the sum stops at its least term. So
 * smooth data get a high degree, and noise a low one. */
#include "solve/data/newton.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { HIGHEST_DEGREE = 11, MOST_POINTS = HIGHEST_DEGREE + 3 };

/* How much smoother the farther side must be, for the stencil to grow that way. */
static const double BIAS = 4;
/* Terms that have grown this much past the least will not shrink again but by chance. */
static const double DIVERGENCE = 8;

/* In a variable that runs from 0 to 1 over its interval. */
typedef struct {
    double origin, width, error;
    int degree;
    double node[MOST_POINTS], coefficient[MOST_POINTS];
} polynomial;

static size_t wrapped(const sg_samples *s, ptrdiff_t i, double *laps)
{
    ptrdiff_t n = (ptrdiff_t)s->count;
    for (*laps = 0; i < 0; i += n)
        --*laps;
    for (; i >= n; i -= n)
        ++*laps;
    return (size_t)i;
}

static double x_of(const sg_samples *s, ptrdiff_t i)
{
    double laps;
    size_t index = wrapped(s, i, &laps);
    return s->x[index] + laps * s->period;
}

/* One end of a stencil: its point, and the divided differences from there inwards. */
typedef struct {
    ptrdiff_t point;
    double difference[MOST_POINTS];
} edge;

/* Moves an edge of a stencil of `points` one further out, or gives false at the data's end. */
static bool extend(const sg_samples *s, double width, const edge *from, int way, int points,
                   edge *to)
{
    to->point = from->point + way;
    if (s->period == 0 && (to->point < 0 || (size_t)to->point >= s->count))
        return false;
    to->difference[0] = s->y[wrapped(s, to->point, &(double){0})];
    for (int k = 1; k <= points; k++)
        to->difference[k] = (to->difference[k - 1] - from->difference[k - 1]) * width /
                            (x_of(s, to->point) - x_of(s, to->point - (ptrdiff_t)way * k));
    return true;
}

/* Fills in the nodes and coefficients, and gives how many there are. */
static int grow_stencil(const sg_samples *s, ptrdiff_t interval, polynomial *p)
{
    double first = s->y[wrapped(s, interval, &(double){0})],
           second = s->y[wrapped(s, interval + 1, &(double){0})];
    edge edges[] = {{interval, {first, second - first}}, {interval + 1, {second, second - first}}};
    p->node[0] = 0, p->node[1] = 1;
    memcpy(p->coefficient, edges[0].difference, 2 * sizeof *p->coefficient);
    for (int points = 2; points < MOST_POINTS; points++) {
        edge wider[2] = {0};
        double node[2] = {0}, roughness[2];
        bool exists[2];
        for (int side = 0; side < 2; side++) {
            exists[side] = extend(s, p->width, &edges[side], 2 * side - 1, points, &wider[side]);
            node[side] = exists[side] ? (x_of(s, wider[side].point) - p->origin) / p->width : 0;
            roughness[side] = exists[side] ? fabs(wider[side].difference[points]) : 0;
        }
        if (!exists[0] && !exists[1])
            return points;
        int side = node[1] - 1 < -node[0];
        if (!exists[side] || (exists[!side] && BIAS * roughness[!side] < roughness[side]))
            side = !side;
        edges[side] = wider[side];
        p->node[points] = node[side];
        p->coefficient[points] = edges[!side].difference[points] = wider[side].difference[points];
    }
    return MOST_POINTS;
}

/* The degree is the best for the place `probe`. Two terms measure an error, as one may vanish. */
static polynomial fit(const sg_samples *s, ptrdiff_t interval, double probe)
{
    polynomial p = {x_of(s, interval), x_of(s, interval + 1) - x_of(s, interval), .error = INFINITY,
                    .degree = 1};
    int points = grow_stencil(s, interval, &p);
    double term[MOST_POINTS] = {0}, product = 1;
    for (int k = 0; k < points; product *= (probe - p.origin) / p.width - p.node[k++])
        term[k] = fabs(p.coefficient[k] * product);
    for (int degree = 1; degree < points && degree <= HIGHEST_DEGREE; degree++) {
        /* Where the points run out, the last terms stand for those that would follow. */
        double error =
            degree + 1 < points ? fmax(term[degree + 1], term[degree + 2]) : term[degree];
        if (error > DIVERGENCE * p.error)
            break;
        if (error <= p.error)
            p.error = error, p.degree = degree;
    }
    return p;
}

void sg_newton_interpolate(const sg_samples *s, size_t count, const double *at, double *values)
{
    /* Outside the points, -1 and `last` stand for the end intervals, probed at the farthest place.
     */
    ptrdiff_t last = (ptrdiff_t)s->count - 1, interval = s->period > 0 ? -last - 2 : -1,
              fitted = PTRDIFF_MIN;
    polynomial p = {0};
    for (size_t i = 0; i < count; i++) {
        while ((s->period > 0 || interval < last) && at[i] >= x_of(s, interval + 1))
            interval++;
        if (interval != fitted && (s->period > 0 || (interval >= 0 && interval < last)))
            p = fit(s, interval, (x_of(s, interval) + x_of(s, interval + 1)) / 2);
        else if (interval != fitted)
            p = interval < 0 ? fit(s, 0, at[0]) : fit(s, last - 1, at[count - 1]);
        fitted = interval;
        double place = (at[i] - p.origin) / p.width, value = p.coefficient[p.degree];
        for (int k = p.degree; k-- > 0;)
            value = p.coefficient[k] + (place - p.node[k]) * value;
        values[i] = value;
    }
}
