/* Legendre elements: polynomials on the Gauss-Lobatto points of each piece of an axis.
 *
 * The derivative is that of a distribution. A jump at an edge adds half its size, over the weight,
 * to the point on either side, so that summation by parts holds on the whole axis. Hence any
 * dx(flux) is in weak form, and conserves, and its flux is continuous at a break.
 *
 * Next to a singular face the points are Gauss-Radau's, which leave that face out. */
#include "spaces/walls/axis.h"

#include "core/barycentric.h"
#include "equation/boundary.h"
#include "features/linear_part.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* High degree is best for the boundary layers of diffusion. Other equations get short elements:
 * their largest eigenvalue, which limits explicit steps and amplifies rounding, is then smaller. */
enum { LEAST_DEGREE = 6, DEGREE_FOR_DIFFUSION = 256, DEGREE_FOR_OTHERS = 32 };

static size_t highest_degree(const sg_pde *pde)
{
    int order = 0;
    for (int f = 0; f < pde->fields; f++)
        order = (int)fmax(order, sg_differential_order(pde->whole.rate[f]));
    return order == 2 && !sg_weak_fields(pde) ? DEGREE_FOR_DIFFUSION : DEGREE_FOR_OTHERS;
}

typedef struct {
    size_t elements, degree;
} division;

/* Every piece gains points with the resolution, so that two resolutions differ everywhere. */
static division divide(const sg_pde *pde, int axis, size_t resolution, double length)
{
    double share = fmax(0.25, sqrt(length / (pde->axis[axis].upper - pde->axis[axis].lower)));
    size_t degrees = (size_t)ceil(share * (double)resolution + (1 - share) * LEAST_DEGREE - 1e-9);
    size_t elements = (degrees - 1) / highest_degree(pde) + 1;
    if (elements == 1 && share == 1 && sg_face_is_singular(pde, axis, 0) &&
        sg_face_is_singular(pde, axis, 1))
        elements = 2;
    return (division){elements,
                      (size_t)fmax(LEAST_DEGREE, ceil((double)degrees / (double)elements))};
}

static size_t count_points(const sg_pde *pde, int axis, size_t resolution, const double *edge,
                           size_t pieces)
{
    size_t points = 0;
    for (size_t i = 0; i < pieces; i++) {
        division d = divide(pde, axis, resolution, edge[i + 1] - edge[i]);
        points += d.elements * (d.degree + 1);
    }
    return points;
}

static bool fits(const sg_pde *pde, int axis, size_t resolution)
{
    double edge[SG_MAX_PIECES + 1];
    size_t pieces = sg_find_pieces(pde, axis, edge);
    return pieces && count_points(pde, axis, resolution, edge, pieces) <= SG_MAX_DENSE_POINTS;
}

/* P_n and P_(n+1) at x. */
static void legendre_pair(size_t n, double x, double p[2])
{
    p[0] = 1, p[1] = x;
    for (size_t k = 1; k <= n; k++) {
        double next = x * p[1] + (double)k / (double)(k + 1) * (x * p[1] - p[0]);
        p[0] = p[1], p[1] = next;
    }
}

/* Point j of degree n on [-1, 1], by Newton's method from Chebyshev's. Lobatto's points are the
 * zeros of P_(n+1) - x P_n, and Radau's, which start at -1, those of P_(n+1) + P_n. */
double sg_quadrature_point(size_t n, size_t j, bool radau, double *weight)
{
    double count = (double)n + 1, p[2];
    double x = -cos(M_PI * (double)j / ((double)n + (radau ? 0.5 : 0))), change = j > 0;
    for (int i = 0; i < 30 && fabs(change) > 1e-14; i++) {
        legendre_pair(n, x, p);
        change = radau ? (1 - x) * (p[1] + p[0]) / (count * (p[0] - p[1]))
                       : (p[1] - x * p[0]) / ((double)n * p[0]);
        x -= change;
    }
    legendre_pair(n, x, p);
    *weight =
        radau ? (1 - x) / (count * count * p[0] * p[0]) : 2 / ((double)n * count * p[0] * p[0]);
    return x;
}

/* Which end of the element has no point: 0 or 1; or -1. */
static int open_end(const sg_wall_axis *a, size_t e)
{
    return e == 0 && a->singular[0] ? 0 : e + 1 == a->elements && a->singular[1] ? 1 : -1;
}

/* The barycentric weights are those of Wang, Huybrechs and Vandewalle, from the quadrature's. */
static void place_points(sg_wall_axis *a, size_t e, double *reference)
{
    size_t first = a->start[e], n = a->start[e + 1] - first - 1;
    int open = open_end(a, e);
    double half = (a->edge[e + 1] - a->edge[e]) / 2, weight = 0;
    for (size_t j = 0; j <= n; j++) {
        size_t i = first + (open == 0 ? n - j : j), image = first + n - j;
        bool mirrored = open < 0 && 2 * j > n;
        double x = mirrored ? -reference[image] : sg_quadrature_point(n, j, open >= 0, &weight);
        reference[i] = open == 0 ? -x : x;
        a->weight[i] = mirrored ? a->weight[image] : weight * half;
        a->barycentric[i] = (j % 2 ? -1 : 1) * sqrt(a->weight[i] / half * (open < 0 ? 1 : 1 - x));
        a->x[i] = reference[i] < 0 ? a->edge[e] + half * (1 + reference[i])
                                   : a->edge[e + 1] - half * (1 - reference[i]);
        a->level[first + j] = (double)a->resolution * (double)j / (double)n;
    }
    /* Points on edges move inward by a rounding error, so that a step takes its limit from within.
     */
    double nudge = 8 * DBL_EPSILON * fmax(fabs(a->lower), fabs(a->upper));
    a->x[first] += e == 0 && a->lower == 0 ? nudge * DBL_EPSILON : nudge;
    a->x[first + n] -= e + 1 == a->elements && a->upper == 0 ? nudge * DBL_EPSILON : nudge;
}

static void fill_element(const sg_wall_axis *a, size_t e, const double *reference,
                         sg_matrix *derivative, sg_matrix *analysis)
{
    size_t n = a->points, first = a->start[e], end = a->start[e + 1];
    double half = (a->edge[e + 1] - a->edge[e]) / 2;
    for (size_t j = first; j < end; j++) {
        double before = 0, p = 1;
        for (size_t i = first; i < end; i++) {
            double k = (double)(i - first),
                   next = ((2 * k + 1) * reference[j] * p - k * before) / (k + 1);
            bool inexact = i + 1 == end && open_end(a, e) < 0; /* Lobatto's rule, for this norm */
            analysis->at[i + n * j] = (inexact ? k / 2 : k + 0.5) * p * a->weight[j] / half;
            before = p, p = next;
            if (i == j)
                continue;
            double entry =
                a->barycentric[j] / (a->barycentric[i] * half * (reference[i] - reference[j]));
            derivative->at[i + n * j] = entry;
            derivative->at[i + n * i] -= entry;
        }
    }
}

static void add_jump(const sg_wall_axis *a, size_t before, size_t after, sg_matrix *derivative)
{
    const size_t rows[] = {before, after};
    for (int i = 0; i < 2; i++) {
        derivative->at[rows[i] + a->points * after] += 0.5 / a->weight[rows[i]];
        derivative->at[rows[i] + a->points * before] -= 0.5 / a->weight[rows[i]];
    }
}

static void interpolation(const sg_wall_axis *a, double x, double *weight)
{
    size_t e = 0;
    while (e + 1 < a->elements && x >= a->edge[e + 1])
        e++;
    memset(weight, 0, a->points * sizeof *weight);
    size_t first = a->start[e], last = a->start[e + 1] - 1;
    for (size_t j = first; j <= last; j++)
        weight[j] = x - (j == first && open_end(a, e) != 0  ? a->edge[e]
                         : j == last && open_end(a, e) != 1 ? a->edge[e + 1]
                                                            : a->x[j]);
    sg_distances_to_weights(last + 1 - first, a->barycentric + first, weight + first);
}

/* For values that vanish at a singular face: their interpolant's jump from 0 there counts too. */
static const sg_line_map *with_closed_face(const sg_wall_axis *a, sg_pool *pool,
                                           const sg_line_map *open, int side)
{
    size_t n = a->points;
    sg_matrix *d = a->singular[side] && open ? sg_matrix_create(pool, n, n) : NULL;
    double *trace = d ? SG_TAKE(pool, n, double) : NULL;
    if (!trace)
        return open;
    interpolation(a, side ? a->upper : a->lower, trace);
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < n; i++)
            d->at[i + n * j] = ((const sg_matrix *)open)->at[i + n * j] +
                               (side ? -1 : 1) * trace[i] * trace[j] / a->weight[i];
    return sg_matrix_finish(d);
}

static void create(sg_wall_axis *a, const sg_grid_request *request)
{
    const sg_pde *pde = request->pde;
    sg_pool *pool = request->forest->pool;
    double edge[SG_MAX_PIECES + 1];
    size_t pieces = sg_find_pieces(pde, a->index, edge);
    size_t n = a->points = count_points(pde, a->index, a->resolution, edge, pieces);
    sg_matrix *derivative = sg_matrix_create(pool, n, n), *analysis = sg_matrix_create(pool, n, n);
    a->start = SG_TAKE(pool, n, size_t);
    a->x = SG_TAKE(pool, 6 * n, double);
    if (pool->failed)
        return;
    a->weight = a->x + n, a->level = a->x + 2 * n, a->edge = a->x + 3 * n,
    a->barycentric = a->x + 4 * n;
    double *reference = a->x + 5 * n; /* each point within [-1, 1] */
    for (size_t i = 0; i < pieces; i++) {
        division d = divide(pde, a->index, a->resolution, edge[i + 1] - edge[i]);
        for (size_t k = 0; k < d.elements; k++, a->elements++) {
            a->edge[a->elements] =
                edge[i] + (edge[i + 1] - edge[i]) * (double)k / (double)d.elements;
            a->start[a->elements + 1] = a->start[a->elements] + d.degree + 1;
        }
    }
    a->edge[a->elements] = a->upper;
    for (int side = 0; side < 2; side++)
        a->singular[side] = sg_face_is_singular(pde, a->index, side);
    for (size_t e = 0; e < a->elements; e++) {
        place_points(a, e, reference);
        fill_element(a, e, reference, derivative, analysis);
    }
    for (size_t e = !pde->axis[a->index].periodic; e < a->elements; e++)
        add_jump(a, (a->start[e] + n - 1) % n, a->start[e], derivative);
    a->analysis = sg_matrix_finish(analysis);
    a->derivative[0] = sg_matrix_finish(derivative);
    a->derivative[1] = with_closed_face(a, pool, a->derivative[0], 0);
    a->derivative[2] = with_closed_face(a, pool, a->derivative[0], 1);
    a->derivative[3] =
        a->singular[0] ? with_closed_face(a, pool, a->derivative[1], 1) : a->derivative[2];
}

static bool suits(const sg_pde *pde, int axis)
{
    (void)pde, (void)axis;
    return true;
}

const sg_basis sg_legendre_basis = {"Legendre elements", suits,           fits, create,
                                    interpolation,       .is_dense = true};
