/* Cubic splines through complex values. */
#include "solve/data/spline.h"

#include "support/memory.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

/* An end's influence at least halves with each knot, so this many copies of a period's points on
 * each side make a spline periodic to rounding. */
enum { WRAPPED = 54 };

/* A not-a-knot end has one cubic over its first two intervals, of lengths a and b. */
static double complex end_curvature(double a, double b, double complex next, double complex beyond)
{
    return next + (next - beyond) * a / b;
}

static void find_curvatures(sg_spline *s)
{
    size_t n = s->count - 2;
    const double *x = s->x;
    double complex *below = sg_alloc(3 * n, sizeof *below), *middle = below + n,
                   *above = middle + n;
    double complex *m = s->curvature + 1;
    for (size_t i = 0; i < n; i++) {
        double a = x[i + 1] - x[i], b = x[i + 2] - x[i + 1];
        m[i] = 6 * ((s->y[i + 2] - s->y[i + 1]) / b - (s->y[i + 1] - s->y[i]) / a);
        below[i] = a, middle[i] = 2 * (a + b), above[i] = b;
        if (n == 1) {
            middle[i] = 3 * (a + b);
        } else if (i == 0) {
            middle[i] += a * end_curvature(a, b, 1, 0);
            above[i] += a * end_curvature(a, b, 0, 1);
        } else if (i == n - 1) {
            middle[i] += b * end_curvature(b, a, 1, 0);
            below[i] += b * end_curvature(b, a, 0, 1);
        }
    }
    LAPACKE_zgtsv_work(LAPACK_COL_MAJOR, (lapack_int)n, 1, below + 1, middle, above, m,
                       (lapack_int)n);
    m[-1] = n == 1 ? m[0] : end_curvature(x[1] - x[0], x[2] - x[1], m[0], m[1]);
    m[n] = n == 1 ? m[0] : end_curvature(x[n + 1] - x[n], x[n] - x[n - 1], m[n - 1], m[n - 2]);
    free(below);
}

sg_spline sg_spline_through(size_t count, const double *x, const double complex *y, double period)
{
    size_t extra = period > 0 ? WRAPPED : 0, total = count + 2 * extra;
    sg_spline s = {total,
                   sg_alloc(total, sizeof *s.x),
                   sg_alloc(total, sizeof *s.y),
                   sg_alloc(total, sizeof *s.y),
                   period,
                   x[0]};
    for (size_t i = 0; i < total; i++) {
        size_t shifted = i + extra * (count - 1), laps = shifted / count;
        s.x[i] = x[shifted % count] + ((double)laps - (double)extra) * period;
        s.y[i] = y[shifted % count];
    }
    if (total > 2)
        find_curvatures(&s);
    return s;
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
    double h = s->x[high] - s->x[low], b = (x - s->x[low]) / h, a = 1 - b;
    return a * s->y[low] + b * s->y[high] -
           a * b * h * ((1 + a) * s->curvature[low] + (1 + b) * s->curvature[high]) * h / 6;
}

void sg_spline_free(sg_spline *spline)
{
    free(spline->x);
    free(spline->y);
    free(spline->curvature);
    *spline = (sg_spline){0};
}
