/* The matrices of one element. */
#include "spaces/elements/shape.h"

#include "core/barycentric.h"
#include "core/sweep.h"
#include "spaces/walls/axis.h"

#include <string.h>

static void legendre_values(size_t n, double x, double *p)
{
    p[0] = 1, p[1] = x;
    for (size_t k = 1; k + 1 < n; k++)
        p[k + 1] = x * p[k] + (double)k / (double)(k + 1) * (x * p[k] - p[k - 1]);
}

void sg_shape_weights(const sg_shape *s, double x, double *weight)
{
    for (size_t j = 0; j < s->n; j++)
        weight[j] = x - s->x[j];
    sg_distances_to_weights(s->n, s->barycentric, weight);
}

static void place_points(sg_shape *s, int kind)
{
    size_t n = s->n;
    for (size_t j = 0; j < n; j++) {
        size_t i = kind == SG_OPEN_BELOW ? n - 1 - j : j;
        s->x[i] = (kind == SG_OPEN_BELOW ? -1 : 1) *
                  sg_quadrature_point(n - 1, j, kind != SG_CLOSED, &s->weight[i]);
    }
    for (size_t j = 0; j < n; j++) {
        s->barycentric[j] = 1;
        for (size_t i = 0; i < n; i++)
            s->barycentric[j] /= i == j ? 1 : s->x[j] - s->x[i];
    }
    sg_shape_weights(s, -1, s->trace[0]);
    sg_shape_weights(s, 1, s->trace[1]);
}

static void fill_matrices(sg_shape *s, int kind)
{
    size_t n = s->n;
    for (size_t j = 0; j < n; j++) {
        legendre_values(n, s->x[j], s->analysis[j]);
        for (size_t i = 0; i < n; i++) {
            bool inexact = i + 1 == n && kind == SG_CLOSED; /* Lobatto's rule, for this norm */
            s->analysis[j][i] *= s->weight[j] * (inexact ? (double)i / 2 : (double)i + 0.5);
            if (i == j)
                continue;
            s->derivative[j][i] = s->barycentric[j] / (s->barycentric[i] * (s->x[i] - s->x[j]));
            s->derivative[i][i] -= s->derivative[j][i];
        }
    }
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < n; i++)
            s->weak[j][i] = -s->weight[j] * s->derivative[i][j];
}

/* The halves give all coefficients but the last two, which then make the ends right. */
static void fill_transfers(sg_shape *s, const sg_shape *half, int side)
{
    size_t n = s->n;
    for (size_t j = 0; j < n; j++) {
        double x = (half->x[j] + 2 * side - 1) / 2, lack[2] = {0};
        sg_nodal row, a, p;
        sg_shape_weights(s, x, row);
        legendre_values(n, x, a);
        lack[side] = half->trace[side][j];
        for (size_t k = 0; k + 2 < n; k++) {
            a[k] *= ((double)k + 0.5) * half->weight[j] / 2;
            lack[0] -= k % 2 ? -a[k] : a[k];
            lack[1] -= a[k];
        }
        for (size_t k = n - 2; k < n; k++)
            a[k] = (lack[1] + (k % 2 ? -lack[0] : lack[0])) / 2;
        for (size_t i = 0; i < n; i++) {
            s->split[side][i][j] = row[i];
            legendre_values(n, s->x[i], p);
            s->merge[side][j][i] =
                fabs(s->x[i]) == 1 ? s->x[i] == x : sg_dot(n, a, p); /* with no rounding there */
        }
    }
}

void sg_make_shapes(size_t degree, sg_shape shape[SG_SHAPES])
{
    memset(shape, 0, SG_SHAPES * sizeof *shape);
    for (int kind = 0; kind < SG_SHAPES; kind++) {
        shape[kind].n = degree + 1;
        place_points(&shape[kind], kind);
        fill_matrices(&shape[kind], kind);
        for (int side = 0; side < 2; side++)
            fill_transfers(&shape[kind], &shape[sg_shape_of_half(kind, side)], side);
    }
}

double sg_shape_tail(const sg_shape *s, const double *values)
{
    double last = 0, before = 0;
    for (size_t j = 0; j < s->n; j++) {
        last += s->analysis[j][s->n - 1] * values[j];
        before += s->analysis[j][s->n - 2] * values[j];
    }
    return fabs(last) + fabs(before);
}

/* Clenshaw's recurrence, on a block of points at a time. */
SG_VECTOR static void sum_legendre_series(size_t n, const double *a, double centre, double half,
                                          size_t count, const double *x, double *result)
{
    enum { BLOCK = 64 };
    for (size_t from = 0; from < count; from += BLOCK) {
        size_t length = count - from < BLOCK ? count - from : BLOCK;
        double at[BLOCK], later[BLOCK], *restrict sum = result + from;
#pragma omp simd
        for (size_t i = 0; i < length; i++)
            at[i] = sg_max(sg_min((x[from + i] - centre) * (1 / half), 1), -1),
            sum[i] = later[i] = 0;
        for (size_t k = n; k-- > 0;) {
            double order = (double)k, rise = (2 * order + 1) / (order + 1),
                   fall = (order + 1) / (order + 2);
#pragma omp simd
            for (size_t i = 0; i < length; i++) {
                double next = a[k] + rise * at[i] * sum[i] - fall * later[i];
                later[i] = sum[i], sum[i] = next;
            }
        }
    }
}

void sg_shape_sample(const sg_shape *s, const double *values, double centre, double half,
                     size_t count, const double *x, double *result)
{
    sg_nodal a = {0}, change = {0};
    for (size_t j = 0; j < s->n; j++) /* so that a constant stays exact */
        change[j] = values[j] - values[0];
    sg_shape_apply(s->n, s->analysis, 1, change, a);
    a[0] += values[0];
    sum_legendre_series(s->n, a, centre, half, count, x, result);
}
