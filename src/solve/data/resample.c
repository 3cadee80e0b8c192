/* Interpolates along one axis at a time. */
#include "solve/data/resample.h"

#include "solve/data/newton.h"
#include "spaces/plane_transform.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A uniform grid is fine enough once it gives back the stored values this closely; or if they were
 * single precision, to their own rounding. */
static const double FAITHFUL = 1e-12, FAITHFUL_TO_SINGLE = 2e-7;
/* It may have this many points in all; or, if that is more, twice as many along each axis. */
static const double MOST_POINTS = 1 << 23;

/* The values as [outer][count][inner], about one axis. */
typedef struct {
    size_t outer, count, inner;
    double *values;
} lines;

static lines lines_of(const sg_grid_values *g, int axis)
{
    lines l = {1, g->shape[axis], g->parts, g->values};
    for (int d = 0; d < 3; d++)
        *(d < axis ? &l.outer : &l.inner) *= d == axis ? 1 : g->shape[d];
    return l;
}

static double *point_of(const lines *l, size_t line, size_t i)
{
    return &l->values[(line / l->inner * l->count + i) * l->inner + line % l->inner];
}

static lines lines_like(const lines *l, size_t count)
{
    return (lines){l->outer, count, l->inner,
                   sg_alloc(l->outer * l->inner, count * sizeof(double))};
}

static double size_of(const lines *l)
{
    double size = 0;
    for (size_t i = 0; i < l->outer * l->count * l->inner; i++)
        size = fmax(size, fabs(l->values[i]));
    return size > 0 ? size : 1;
}

static double *spread(size_t count, double first, double spacing)
{
    double *x = sg_alloc(count, sizeof *x);
    for (size_t i = 0; i < count; i++)
        x[i] = first + (double)i * spacing;
    return x;
}

static void interpolate(const lines *from, const double *x, double period, const double *at,
                        const lines *to)
{
    double *y = sg_alloc(from->count + to->count, sizeof *y), *values = y + from->count;
    for (size_t line = 0; line < from->outer * from->inner; line++) {
        for (size_t i = 0; i < from->count; i++)
            y[i] = *point_of(from, line, i);
        sg_newton_interpolate(&(sg_samples){from->count, x, y, period}, to->count, at, values);
        for (size_t i = 0; i < to->count; i++)
            *point_of(to, line, i) = values[i];
    }
    free(y);
}

/* The trigonometric interpolant, of points that start at this fraction of a period. The highest
 * mode of an even count is a cosine about them, which only a finer grid can hold. */
static lines shift_periodic(const lines *from, double fraction)
{
    size_t n = from->count, m = n % 2 ? n : n + 2, count = from->outer * from->inner;
    double complex *given = sg_alloc(count, n * sizeof *given),
                   *wanted = sg_alloc(count, m * sizeof *wanted);
    for (size_t k = 0; k < count * n; k++)
        given[k] = *point_of(from, k / n, k % n);
    bool ok = sg_plane_transform_(count, n, true, given);
    /* A real series is the real part of its upper half. To conjugate that reverses the transform.
     */
    for (size_t k = 0; 2 * k <= n; k++) {
        double complex factor =
            (k == 0 || 2 * k == n ? 1 : 2) * cexp(-2 * M_PI * I * (double)k * fraction) / (double)n;
        for (size_t line = 0; line < count; line++)
            wanted[line * m + k] = conj(factor * given[line * n + k]);
    }
    free(given);
    if (!ok || !sg_plane_transform_(count, m, true, wanted))
        sg_out_of_memory();
    lines to = lines_like(from, m);
    for (size_t k = 0; k < count * m; k++)
        *point_of(&to, k / m, k % m) = creal(wanted[k]);
    free(wanted);
    return to;
}

/* Doubles the grid until it gives back the values, is finer than they are, or has `most` cells. */
static lines make_uniform(const lines *from, const double *x, const sg_array_request *q, int d,
                          double most, double faithful, double *loss)
{
    double length = q->upper[d] - q->lower[d], period = q->periodic[d] ? length : 0,
           narrowest = length, size = size_of(from);
    for (size_t i = 1; i < from->count; i++)
        narrowest = fmin(narrowest, x[i] - x[i - 1]);
    lines back = lines_like(from, from->count);
    for (size_t cells = from->count;; cells *= 2) {
        lines to = lines_like(from, cells + !q->periodic[d]);
        double spacing = length / (double)cells, *at = spread(to.count, q->lower[d], spacing),
               misfit = 0;
        interpolate(from, x, period, at, &to);
        interpolate(&to, at, period, x, &back);
        free(at);
        for (size_t line = 0; line < from->outer * from->inner; line++)
            for (size_t i = 0; i < from->count; i++)
                if (period > 0 || (x[i] >= q->lower[d] && x[i] <= q->upper[d]))
                    misfit = fmax(
                        misfit, fabs(*point_of(&back, line, i) - *point_of(from, line, i)) / size);
        bool suffices = misfit <= faithful || spacing <= 0.51 * narrowest;
        if (suffices || 2 * (double)cells > most) {
            *loss += suffices ? 0 : misfit;
            free(back.values);
            return to;
        }
        free(to.values);
    }
}

double sg_resample(sg_grid_values *grid, const sg_placement *p, const sg_array_request *q)
{
    int left = 0;
    for (int d = 0; d < q->dims; d++)
        left += p->axis[d].x != NULL;
    bool is_single = true;
    for (size_t i = 0;
         is_single && i < grid->shape[0] * grid->shape[1] * grid->shape[2] * grid->parts; i++)
        is_single = fabs(grid->values[i]) < 1e38 && grid->values[i] == (float)grid->values[i];
    double loss = 0;
    for (int d = 0; d < q->dims; d++) {
        const sg_placed_axis *a = &p->axis[d];
        if (!a->x)
            continue;
        double points = (double)(grid->shape[0] * grid->shape[1] * grid->shape[2]);
        double growth = fmax(2, pow(MOST_POINTS / points, 1.0 / left--));
        lines from = lines_of(grid, d);
        lines to =
            a->is_even && q->periodic[d]
                ? shift_periodic(&from, (a->x[0] - q->lower[d]) / (q->upper[d] - q->lower[d]))
                : make_uniform(&from, a->x, q, d, growth * (double)from.count,
                               is_single ? FAITHFUL_TO_SINGLE : FAITHFUL, &loss);
        free(grid->values);
        grid->values = to.values, grid->shape[d] = to.count;
    }
    return loss;
}

/* The solver's interpolant has two errors. Beside a wall it is like a polynomial of the degree
 * whose next difference is least, and errs by the next term of Newton's forward series at half a
 * step. Inside it errs by the least term of the central series, which is what the grid aliases.
 * A period has only the second. */
double sg_interpolation_error(const sg_grid_values *grid, int axis, bool periodic)
{
    enum { HIGHEST_AT_A_WALL = 10, HIGHEST = 40 };
    const double MARGIN = 2; /* for the terms after the first */
    lines l = lines_of(grid, axis);
    double size = size_of(&l), binomial = 1, least = INFINITY, at_walls = 0, aliased = INFINITY;
    /* A lone difference may vanish by symmetry. */
    for (size_t order = 1; order <= HIGHEST && (order == 1 || periodic || order + 1 < l.count);
         order++) {
        size_t count = periodic ? l.count : l.count - order;
        double largest = 0, at_ends = 0;
        for (size_t line = 0; line < l.outer * l.inner; line++) {
            double *u = point_of(&l, line, 0), first = *u;
            for (size_t i = 0; i < count; i++, u += l.inner) {
                double difference = fabs(*u -= i + 1 < l.count ? u[l.inner] : first);
                largest = fmax(largest, difference);
                at_ends = i < 2 || i + 2 >= count ? fmax(at_ends, difference) : at_ends;
            }
        }
        binomial *= fabs(1.5 - (double)order) / (double)order;
        if (!periodic && order <= HIGHEST_AT_A_WALL && largest < least)
            least = largest, at_walls = binomial * at_ends;
        if (order == 1 || periodic || count > 2)
            aliased = fmin(aliased, ldexp(largest, -(int)order) / sqrt(M_PI * (double)order / 2));
    }
    return MARGIN * (at_walls + fmin(aliased, least)) / size;
}
