/* Panels: their nodes, the interpolation to them, and their quadrature rule. */
#include "spaces/quadrature/panels.h"

#include "core/barycentric.h"
#include "core/sweep.h"
#include "spaces/walls/axis.h"

#include <float.h>
#include <string.h>

enum { DEGREE = SG_NODES - 1 };

/* A panel of so many cells holds the grid's shortest wave to 1e-4 of its size, and one twice as
 * long to 1e-9. */
enum { CELLS_IN_PANEL = 5 };

/* The weights of a long line would fill the memory. Its values go to a lattice that is finer by
 * this factor, on which a few points give the interpolant. */
enum { LONG_LINE = 256, OVERSAMPLING = 4, LOCAL_POINTS = 16, MOST_WEIGHTS = 1 << 22 };

/* cos(k pi / DEGREE) */
static double cosine(int k)
{
    static const double first[] = {1,
                                   0.98078528040323044913,
                                   0.92387953251128675613,
                                   0.83146961230254523708,
                                   0.70710678118654752440,
                                   0.55557023301960222474,
                                   0.38268343236508977173,
                                   0.19509032201612826785,
                                   0};
    k = k % (2 * DEGREE) > DEGREE ? 2 * DEGREE - k % (2 * DEGREE) : k % (2 * DEGREE);
    return 2 * k > DEGREE ? -first[DEGREE - k] : first[k];
}

sg_panel sg_panel_between(double lower, double upper, double inset)
{
    double half = (upper - lower) / 2, rounding = 4 * DBL_EPSILON * fmax(fabs(lower), fabs(upper));
    double radius = half - fmin(fmax(inset * half, rounding), half / 100);
    sg_panel panel = {lower, upper, {0}};
    for (int k = 0; k < SG_NODES; k++)
        panel.x[k] = lower + half - radius * cosine(k);
    return panel;
}

static bool is_long_line(const sg_grid *grid)
{
    const double *x = grid->coordinate[0];
    size_t n = grid->shape[0];
    return grid->dims == 1 && n > LONG_LINE &&
           fabs((x[1] - x[0]) * (double)(n - 1) / (x[n - 1] - x[0]) - 1) < 1e-6;
}

double sg_work_of_panels(const sg_grid *grid, int axis)
{
    const double PER_WEIGHT = 2e-8;
    double n = (double)grid->shape[axis],
           weights = n * SG_NODES / CELLS_IN_PANEL *
                     (is_long_line(grid) || grid->kind->element_points ? LOCAL_POINTS : n);
    return weights > MOST_WEIGHTS ? INFINITY : PER_WEIGHT * weights;
}

static size_t local_weights(const sg_axis *a, size_t points, double x, double *weight)
{
    double place = (x - a->lower) / (a->upper - a->lower) * (double)(points - !a->periodic);
    double from = floor(place) + 1 - LOCAL_POINTS / 2.0, binomial[LOCAL_POINTS];
    from = a->periodic ? from : fmax(fmin(from, (double)(points - LOCAL_POINTS)), 0);
    for (int k = 0; k < LOCAL_POINTS; k++) {
        weight[k] = place - (from + k);
        binomial[k] = k ? -binomial[k - 1] * (LOCAL_POINTS - k) / k : 1;
    }
    sg_distances_to_weights(LOCAL_POINTS, binomial, weight);
    return (size_t)(from + (double)points) % points;
}

/* No panel spans two elements, since the interpolant has a corner between them. */
static void lay_out(const sg_grid *grid, int axis, double inset, sg_panels *p)
{
    const sg_axis *a = &grid->pde->axis[axis];
    const double *x = grid->coordinate[axis];
    double edge[SG_MAX_PIECES + 1];
    size_t pieces = sg_find_pieces(grid->pde, axis, edge), n = grid->shape[axis], at = 0;
    if (pieces == 0)
        pieces = 1, edge[0] = a->lower, edge[1] = a->upper;
    p->panel = SG_TAKE(grid->forest->pool, n / CELLS_IN_PANEL + pieces, sg_panel);
    for (size_t i = 0; p->panel && i < pieces; i++) {
        double lower = edge[i];
        while (lower < edge[i + 1]) {
            while (at < n && x[at] <= lower)
                at++;
            bool is_last = at + CELLS_IN_PANEL >= n || x[at + CELLS_IN_PANEL] >= edge[i + 1];
            double upper = is_last ? edge[i + 1] : x[at + CELLS_IN_PANEL - 1];
            p->panel[p->count++] = sg_panel_between(lower, upper, inset);
            lower = upper;
        }
    }
}

/* Each short element is a panel. */
static sg_panels panels_of_elements(const sg_grid *grid, double inset)
{
    const sg_axis *a = grid->pde->axis;
    size_t n = grid->points, band = grid->kind->element_points;
    sg_panels p = {n / band, .points = n, .own = n, .band = band};
    p.panel = SG_TAKE(grid->forest->pool, p.count, sg_panel);
    p.from = SG_TAKE(grid->forest->pool, p.count * SG_NODES, size_t);
    p.weight = SG_TAKE(grid->forest->pool, p.count * SG_NODES * band, double);
    for (size_t e = 0; p.panel && p.from && p.weight && e < p.count; e++) {
        const double *x = grid->coordinate[0] + e * band;
        p.panel[e] =
            sg_panel_between(e ? p.panel[e - 1].upper : a->lower,
                             e + 1 < p.count ? (x[band - 1] + x[band]) / 2 : a->upper, inset);
        for (size_t row = e * SG_NODES; row < (e + 1) * SG_NODES; row++)
            p.from[row] = grid->kind->element_weights(grid, p.panel[e].x[row % SG_NODES],
                                                      p.weight + row * band);
    }
    return p;
}

sg_panels sg_panels_along(const sg_grid *grid, int axis, double inset)
{
    if (grid->kind->element_points)
        return panels_of_elements(grid, inset);
    const sg_axis *a = &grid->pde->axis[axis];
    size_t n = grid->shape[axis], plane = grid->shape[1] * grid->shape[2];
    sg_panels p = {.points = n, .own = n, .band = n};
    if (is_long_line(grid)) {
        p.points = OVERSAMPLING * (n - !a->periodic) + !a->periodic;
        p.lattice = sg_lattice_of(1, (size_t[]){p.points, 1, 1}, grid->cluster);
        p.first = p.lattice.first, p.own = p.lattice.points, p.band = LOCAL_POINTS;
    } else if (axis == 0) {
        p.first = grid->first / plane, p.own = grid->points / plane;
    }
    lay_out(grid, axis, inset, &p);
    p.from = SG_TAKE(grid->forest->pool, p.count * SG_NODES, size_t);
    p.weight = SG_TAKE(grid->forest->pool, p.count * SG_NODES * p.band, double);
    for (size_t row = 0; p.weight && row < p.count * SG_NODES; row++) {
        double x = p.panel[row / SG_NODES].x[row % SG_NODES], *weight = p.weight + row * p.band;
        if (p.band < p.points)
            p.from[row] = local_weights(a, p.points, x, weight);
        else
            grid->kind->interpolation(grid, axis, x, weight);
    }
    return p;
}

/* result += the sum of `count` runs of `rest` values, each times its weight. */
SG_VECTOR static void add_weighted(size_t count, const double *weight, size_t rest,
                                   const double *values, double *result)
{
    enum { TILE = 32 }; /* sums that stay in registers */
    size_t from = 0;
    for (; from + TILE <= rest; from += TILE) {
        double sum[TILE] = {0};
        for (size_t j = 0; j < count; j++)
#pragma GCC unroll 32
            for (size_t i = 0; i < TILE; i++)
                sum[i] += weight[j] * values[j * rest + from + i];
        for (size_t i = 0; i < TILE; i++)
            result[from + i] += sum[i];
    }
    if (rest == 1)
        *result += sg_dot(count, weight, values);
    for (size_t j = 0; rest > 1 && from < rest && j < count; j++)
#pragma omp simd
        for (size_t i = from; i < rest; i++)
            result[i] += weight[j] * values[j * rest + i];
}

void sg_fill_panel(const sg_panels *p, size_t index, size_t rest, const double *values,
                   double *result)
{
    memset(result, 0, SG_NODES * rest * sizeof *result);
    for (size_t row = index * SG_NODES; row < (index + 1) * SG_NODES; row++, result += rest) {
        for (size_t first = p->first; first <= p->first + p->points; first += p->points) {
            size_t from = p->from[row] > first ? p->from[row] : first, to = p->from[row] + p->band;
            to = to < first + p->own ? to : first + p->own;
            if (from < to)
                add_weighted(to - from, p->weight + row * p->band + from - p->from[row], rest,
                             values + (from - first) * rest, result);
        }
    }
}

void sg_fill_part(const sg_panel *whole, const sg_panel *part, size_t rest, const double *values,
                  double *result)
{
    double barycentric[SG_NODES], weight[SG_NODES];
    for (int k = 0; k < SG_NODES; k++)
        barycentric[k] = (k % 2 ? -1 : 1) * (k % DEGREE ? 1 : 0.5);
    memset(result, 0, SG_NODES * rest * sizeof *result);
    for (size_t i = 0; i < SG_NODES; i++) {
        for (int k = 0; k < SG_NODES; k++)
            weight[k] = part->x[i] - whole->x[k];
        sg_distances_to_weights(SG_NODES, barycentric, weight);
        add_weighted(SG_NODES, weight, rest, values, result + i * rest);
    }
}

/* The last Chebyshev coefficients bound the error, with this factor even at a jump. */
double sg_panel_integral(const sg_panel *panel, const double *values, size_t stride, double *error)
{
    const double ERROR_OVER_TAIL = 0.2;
    double sum = 0, tail = 0;
#pragma GCC unroll 17
    for (int n = 0; n <= DEGREE; n++) {
        if (n % 2 && n < DEGREE - 2)
            continue;
        double c = (values[0] + (n % 2 ? -1 : 1) * values[DEGREE * stride]) / 2;
#pragma GCC unroll 16
        for (int k = 1; k < DEGREE; k++)
            c += cosine(n * k) * values[(size_t)k * stride];
        c *= (n % DEGREE ? 2.0 : 1.0) / DEGREE;
        sum += n % 2 ? 0 : c / (1 - n * n);
        tail += n >= DEGREE - 2 ? fabs(c) : 0;
    }
    *error += ERROR_OVER_TAIL * tail * (panel->upper - panel->lower);
    return sum * (panel->upper - panel->lower);
}

/* At an edge the guard turns inside only if its slope is already falling off. */
static bool turns_near_edge(const double *x, const double *g, int edge, int way)
{
    int next = edge + way, third = next + way;
    return (g[next] - g[edge]) / fabs(x[next] - x[edge]) <
           0.9 * (g[third] - g[next]) / fabs(x[third] - x[next]);
}

double sg_unresolved_place(const sg_panel *panel, const double *guard, size_t stride, double gentle)
{
    const double *x = panel->x;
    double g[SG_NODES];
    for (size_t k = 0; k < SG_NODES; k++) {
        double own = guard[k * stride], last = k ? guard[(k - 1) * stride] : 0;
        g[k] = fabs(own);
        if (own * last < 0 && fabs(own - last) > gentle)
            return x[k - 1] + (x[k] - x[k - 1]) * last / (last - own);
    }
    for (int k = 0; k < SG_NODES; k++) {
        int way = k == 0 ? 1 : k == SG_NODES - 1 ? -1 : 0;
        double before = g[way ? k + way : k - 1], after = g[way ? k + 2 * way : k + 1];
        if (g[k] > 0 && g[k] <= fmin(before, after) &&
            fmax(before, after) - g[k] > fmax(g[k], gentle) &&
            (!way || turns_near_edge(x, g, k, way)))
            return x[k + 2 * way];
    }
    return NAN;
}
