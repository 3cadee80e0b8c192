/* Piecewise cubic curves through complex values. */
#include "solve/data/spline.h"

#include "support/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

/* An end's influence at least halves with each knot, so this many copies of a period's points on
 * each side make a spline periodic to rounding. */
enum { WRAPPED = 54 };

/* The second difference of the curvature, relative to the curvature. It is about (k h)^2 for a
 * wave, and at least 1.5 where a spline rings beside a jump or a corner. */
static const double RINGING = 1.2;
/* Of the data's range. A wave with four points to a period overshoots them by a fifth of it. */
static const double LARGEST_OVERSHOOT = 0.25;

bool sg_interpolation_named(const char *name, sg_interpolation *interpolation)
{
    static const char *const names[] = {[SG_SPLINE] = "spline",
                                        [SG_LINEAR_INTERPOLATION] = "linear",
                                        [SG_STEP_INTERPOLATION] = "step"};
    for (*interpolation = SG_SPLINE; name && *interpolation < SG_COUNT(names); ++*interpolation)
        if (strcasecmp(name, names[*interpolation]) == 0)
            return true;
    return false;
}

/* A not-a-knot end has one cubic over its first two intervals, of lengths a and b. */
static double complex end_curvature(double a, double b, double complex next, double complex beyond)
{
    return next + (next - beyond) * a / b;
}

static void find_curvatures(sg_spline *s)
{
    size_t n = s->count - 2;
    const double *x = s->x;
    double *below = sg_alloc(3 * n, sizeof *below), *middle = below + n, *above = middle + n;
    double complex *m = s->curvature + 1;
    for (size_t i = 0; i < n; i++) {
        double a = x[i + 1] - x[i], b = x[i + 2] - x[i + 1];
        m[i] = 6 * ((s->y[i + 2] - s->y[i + 1]) / b - (s->y[i + 1] - s->y[i]) / a);
        below[i] = a, middle[i] = 2 * (a + b), above[i] = b;
        if (n == 1) {
            middle[i] = 3 * (a + b);
        } else if (i == 0) {
            middle[i] += a * creal(end_curvature(a, b, 1, 0));
            above[i] += a * creal(end_curvature(a, b, 0, 1));
        } else if (i == n - 1) {
            middle[i] += b * creal(end_curvature(b, a, 1, 0));
            below[i] += b * creal(end_curvature(b, a, 0, 1));
        }
    }
    /* The matrix is diagonally dominant, so it needs no pivoting. */
    for (size_t i = 1; i < n; i++) {
        double factor = below[i] / middle[i - 1];
        middle[i] -= factor * above[i - 1];
        m[i] -= factor * m[i - 1];
    }
    for (size_t i = n; i-- > 0;)
        m[i] = (m[i] - (i + 1 < n ? above[i] * m[i + 1] : 0)) / middle[i];
    m[-1] = n == 1 ? m[0] : end_curvature(x[1] - x[0], x[2] - x[1], m[0], m[1]);
    m[n] = n == 1 ? m[0] : end_curvature(x[n + 1] - x[n], x[n] - x[n - 1], m[n - 1], m[n - 2]);
    free(below);
}

static double part_of(double complex z, int part)
{
    return part ? cimag(z) : creal(z);
}

/* The cubic less its chord, at the fraction b of interval i. */
static double complex cubic_part(const sg_spline *s, size_t i, double b)
{
    double h = s->x[i + 1] - s->x[i], a = 1 - b;
    return -a * b * h * ((1 + a) * s->curvature[i] + (1 + b) * s->curvature[i + 1]) * h / 6;
}

/* How far the cubic leaves the range of the interval's two values. */
static double overshoot(const sg_spline *s, size_t i, int part)
{
    double h = s->x[i + 1] - s->x[i], rise = part_of(s->y[i + 1] - s->y[i], part), most = 0;
    double left = part_of(s->curvature[i], part) * h * h,
           right = part_of(s->curvature[i + 1], part) * h * h;
    /* Its slope is p b^2 + left b + r. A root that does not exist is NaN or infinite. */
    double p = (right - left) / 2, r = rise - (2 * left + right) / 6;
    double q = -(left + copysign(sqrt(left * left - 4 * p * r), left)) / 2;
    const double roots[] = {q / p, r / q};
    for (int k = 0; k < 2; k++) {
        if (roots[k] > 0 && roots[k] < 1) {
            double value = roots[k] * rise + part_of(cubic_part(s, i, roots[k]), part);
            most = fmax(most, fmax(value - fmax(rise, 0), fmin(rise, 0) - value));
        }
    }
    return most;
}

static bool overshoots(const sg_spline *s, size_t i, int part)
{
    if (s->count < 5)
        return false;
    size_t first = i == 0 ? 0 : i + 2 == s->count ? i - 2 : i - 1;
    const double *x = s->x + first;
    const double complex *m = s->curvature + first;
    double size = 0, roughness = 0;
    for (int k = 0; k < 4; k++)
        size = fmax(size, fabs(part_of(m[k], part)));
    for (int k = 1; k < 3; k++) {
        double b = (x[k] - x[k - 1]) / (x[k + 1] - x[k - 1]);
        roughness =
            fmax(roughness, 2 * fabs(part_of((1 - b) * m[k - 1] + b * m[k + 1] - m[k], part)));
    }
    return roughness > RINGING * size;
}

/* Two equal values are a hold, unless they are even samples on each side of a crest. */
static bool holds(const sg_spline *s, size_t i, int part)
{
    if (part_of(s->y[i + 1] - s->y[i], part) != 0)
        return false;
    if (i == 0 || i + 2 == s->count)
        return true;
    const double *x = s->x + i;
    double before = part_of(s->y[i] - s->y[i - 1], part),
           after = part_of(s->y[i + 2] - s->y[i + 1], part);
    return !(before * after < 0) || x[1] - x[0] > 1.25 * fmin(x[0] - x[-1], x[2] - x[1]);
}

static void straighten_overshoots(sg_spline *s, int part)
{
    unsigned char bit = part ? 2 : 1;
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < s->count; i++)
        least = fmin(least, part_of(s->y[i], part)), most = fmax(most, part_of(s->y[i], part));
    for (size_t i = 0; i + 1 < s->count; i++) {
        double excess = overshoot(s, i, part);
        if (excess <= 1e-14 * (most - least))
            continue;
        if (holds(s, i, part)) /* with the ramps to and from it */
            for (size_t j = i - (i > 0); j <= i + 1; j++)
                s->straight[j] |= bit;
        else if (excess > LARGEST_OVERSHOOT * (most - least) || overshoots(s, i, part))
            s->straight[i] |= bit;
    }
}

sg_spline sg_spline_through(size_t count, const double *x, const double complex *y, double period,
                            sg_interpolation interpolation)
{
    size_t extra = period > 0 ? WRAPPED : 0, total = count + 2 * extra;
    sg_spline s = {.count = total,
                   .x = sg_alloc(total, sizeof *s.x),
                   .y = sg_alloc(total, sizeof *s.y),
                   .curvature = sg_alloc(total, sizeof *s.y),
                   .straight = sg_alloc(total, 1),
                   .period = period,
                   .origin = x[0],
                   .interpolation = interpolation};
    for (size_t i = 0; i < total; i++) {
        size_t shifted = i + extra * (count - 1), laps = shifted / count;
        s.x[i] = x[shifted % count] + ((double)laps - (double)extra) * period;
        s.y[i] = y[shifted % count];
    }
    if (total > 2 && (interpolation == SG_SPLINE || interpolation == SG_GUARDED_SPLINE))
        find_curvatures(&s);
    for (int part = 0; interpolation == SG_GUARDED_SPLINE && part < 2; part++)
        straighten_overshoots(&s, part);
    return s;
}

double sg_spline_jump(const sg_spline *s, size_t knot)
{
    return s->x[knot] - 4 * DBL_EPSILON * (fabs(s->x[knot]) + fabs(s->x[0]));
}

double complex sg_spline_at(const sg_spline *s, double x)
{
    if (s->period > 0)
        x -= s->period * floor((x - s->origin) / s->period);
    size_t low = 0, high = s->count - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(x < s->x[middle] ? &high : &low) = middle;
    }
    double b = (x - s->x[low]) / (s->x[high] - s->x[low]);
    if (s->interpolation == SG_STEP_INTERPOLATION)
        return s->y[x > sg_spline_jump(s, high) ? high : low];
    double complex curve = cubic_part(s, low, b);
    return (1 - b) * s->y[low] + b * s->y[high] + (s->straight[low] & 1 ? 0 : creal(curve)) +
           (s->straight[low] & 2 ? 0 : cimag(curve)) * I;
}

void sg_spline_free(sg_spline *spline)
{
    free(spline->x);
    free(spline->y);
    free(spline->curvature);
    free(spline->straight);
    *spline = (sg_spline){0};
}
