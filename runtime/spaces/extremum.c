/* Climbs from the highest crests among the points, along one axis after another, by successive
 * parabolic interpolation. */
#include "spaces/extremum.h"

#include "core/sweep.h"

#include <string.h>

enum { CRESTS = 4, MOST_SWEEPS = 30, MOST_PARABOLAS = 16 };

typedef struct {
    double height; /* as a parabola through its neighbours has it */
    size_t index;  /* among the points of all processes */
} crest;

typedef struct {
    const sg_grid *grid;
    const double *values;
    double sign, accuracy;
    double *weight[SG_MAX_DIMS]; /* of the interpolant at the present point */
    double *line;                /* the values along one axis through that point */
} climb;

/* The point that is one step on or back along a row, or the point itself at a wall. */
static size_t neighbour(const sg_grid *grid, int axis, size_t i, int way)
{
    size_t n = grid->shape[axis];
    bool at_end = way > 0 ? i + 1 == n : i == 0;
    return at_end && !grid->pde->axis[axis].periodic ? i : (i + n + (size_t)way) % n;
}

/* Keeps the highest crests along the last axis. A plateau is none, since it may end in a jump. */
static void note_crest(const climb *c, size_t i, crest *crests)
{
    const sg_grid *grid = c->grid;
    int last = grid->dims - 1;
    size_t row = i - i % grid->shape[last], at = i - row;
    size_t before = neighbour(grid, last, at, -1), after = neighbour(grid, last, at, 1);
    const size_t places[] = {before, at, after, neighbour(grid, last, before, -1),
                             neighbour(grid, last, after, 1)};
    double v[5];
    int level = 0; /* other points as high as this one */
    for (int k = 0; k < 5; k++)
        v[k] = c->sign * c->values[(row + places[k]) * grid->width];
    for (int k = 0; k < 5; k++)
        level += places[k] != at && v[k] == v[1];
    bool is_plateau = level > 1 && (last == 0 || v[3] != v[4] || v[0] != v[2]);
    if (v[1] < v[0] || v[1] < v[2] || is_plateau)
        return;
    double bend = 2 * v[1] - v[0] - v[2];
    crest found = {v[1] + (bend > 0 ? (v[2] - v[0]) * (v[2] - v[0]) / (8 * bend) : 0),
                   grid->first + i};
    for (int k = 0; k < CRESTS; k++) {
        crest held = crests[k];
        if (found.height > held.height)
            crests[k] = found, found = held;
    }
}

static void take_line(const climb *c, int axis)
{
    const sg_grid *grid = c->grid;
    size_t row = grid->shape[grid->dims - 1];
    memset(c->line, 0, grid->shape[axis] * sizeof *c->line);
    for (size_t from = 0; from < grid->points; from += row) {
        double factor = c->sign, *into = c->line;
        size_t index = (grid->first + from) / row;
        for (int d = grid->dims - 2; d >= 0; index /= grid->shape[d--]) {
            factor *= d == axis ? 1 : c->weight[d][index % grid->shape[d]];
            into += d == axis ? index % grid->shape[d] : 0;
        }
        const double *v = c->values + from * grid->width, *along = c->weight[grid->dims - 1];
        const size_t width = grid->width, count = factor != 0 ? row : 0;
        if (axis == grid->dims - 1) {
#pragma omp simd
            for (size_t i = 0; i < count; i++)
                into[i] += factor * v[i * width];
            continue;
        }
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t i = 0; i < count; i++)
            sum += along[i] * v[i * width];
        *into += factor * sum;
    }
    sg_grid_reduce(grid, c->line, (int)grid->shape[axis], SG_SUM);
}

static double height_at(const climb *c, int axis, double x)
{
    double sum = 0;
    c->grid->kind->interpolation(c->grid, axis, x, c->weight[axis]);
    for (size_t i = 0; i < c->grid->shape[axis]; i++)
        sum += c->weight[axis][i] * c->line[i];
    return sum;
}

/* Moves *x to the top of the line within `reach` of it, and gives the height there. */
static double climb_line(const climb *c, int axis, double reach, double *x)
{
    const sg_axis *a = &c->grid->pde->axis[axis];
    double lower = a->periodic ? *x - reach : fmax(*x - reach, a->lower),
           upper = a->periodic ? *x + reach : fmin(*x + reach, a->upper);
    double at[3] = {lower, (lower + upper) / 2, upper}, y[3], top = height_at(c, axis, *x);
    for (int k = 0; k < 3; k++)
        y[k] = height_at(c, axis, at[k]);
    for (int i = 0; i < MOST_PARABOLAS; i++) {
        int worst = 0;
        for (int k = 0; k < 3; k++) {
            worst = y[k] < y[worst] ? k : worst;
            if (y[k] > top)
                top = y[k], *x = at[k];
        }
        double slope = (y[1] - y[0]) / (at[1] - at[0]),
               bend = ((y[2] - y[1]) / (at[2] - at[1]) - slope) / (at[2] - at[0]);
        double vertex = fmin(fmax((at[0] + at[1] - slope / bend) / 2, lower), upper);
        if (!(bend < 0) || fabs(vertex - *x) < sqrt(c->accuracy) * reach)
            break;
        at[worst] = vertex;
        y[worst] = height_at(c, axis, vertex);
    }
    c->grid->kind->interpolation(c->grid, axis, *x, c->weight[axis]);
    return top;
}

/* Along a slanted ridge the sweeps' moves shrink geometrically, so Aitken's rule sums the rest. */
static void extrapolate(const climb *c, double (*moves)[SG_MAX_DIMS], double *x)
{
    const sg_grid *grid = c->grid;
    double along = 0, square = 0;
    for (int d = 0; d < grid->dims; d++)
        along += moves[0][d] * moves[1][d], square += moves[0][d] * moves[0][d];
    double ratio = along / square;
    for (int d = 0; ratio > 0 && ratio < 0.999 && d < grid->dims; d++) {
        const sg_axis *a = &grid->pde->axis[d];
        x[d] += moves[1][d] * ratio / (1 - ratio);
        x[d] = a->periodic ? x[d] : fmin(fmax(x[d], a->lower), a->upper);
        grid->kind->interpolation(grid, d, x[d], c->weight[d]);
    }
}

static double climb_from(const climb *c, size_t index)
{
    const sg_grid *grid = c->grid;
    double x[SG_MAX_DIMS], reach[SG_MAX_DIMS], top = -INFINITY;
    for (int d = grid->dims - 1; d >= 0; index /= grid->shape[d--]) {
        const double *points = grid->coordinate[d];
        size_t i = index % grid->shape[d];
        x[d] = points[i];
        reach[d] = fmax(i > 0 ? x[d] - points[i - 1] : 0,
                        i + 1 < grid->shape[d] ? points[i + 1] - x[d] : 0);
        grid->kind->interpolation(grid, d, x[d], c->weight[d]);
    }
    double moves[2][SG_MAX_DIMS] = {{0}}; /* of the last two sweeps */
    for (int sweep = 0; sweep < (grid->dims > 1 ? MOST_SWEEPS : 1); sweep++) {
        double before = top;
        memcpy(moves[0], moves[1], sizeof *moves);
        for (int d = grid->dims - 1; d >= 0; d--) {
            double from = x[d];
            take_line(c, d);
            top = sg_max(top, climb_line(c, d, reach[d], &x[d]));
            moves[1][d] = x[d] - from;
        }
        if (sweep % 3 > 0 && !(top - before > c->accuracy * fabs(top)))
            break;
        if (sweep % 3 == 2)
            extrapolate(c, moves, x);
    }
    return top;
}

/* Takes the highest of all the processes' crests off its list. */
static crest pop_highest(const sg_grid *grid, crest *crests)
{
    double height = crests->height;
    sg_grid_reduce(grid, &height, 1, SG_MAX);
    double index = crests->height == height ? (double)crests->index : 0;
    sg_grid_reduce(grid, &index, 1, SG_MAX);
    if (crests->height == height && (double)crests->index == index) {
        memmove(crests, crests + 1, (CRESTS - 1) * sizeof *crests);
        crests[CRESTS - 1].height = -INFINITY;
    }
    return (crest){height, (size_t)index};
}

double sg_greatest_value(const sg_grid *grid, const double *values, double sign, double accuracy,
                         double *work)
{
    double found[3] = {-INFINITY, -INFINITY, 0}; /* the greatest, minus the least, and any NaN */
    for (size_t i = 0; i < grid->points; i++) {
        double value = sign * values[i * grid->width];
        found[0] = sg_max(value, found[0]), found[1] = sg_max(-value, found[1]);
        found[2] = isnan(value) ? 1 : found[2];
    }
    sg_grid_reduce(grid, found, 3, SG_MAX);
    double top = found[2] > 0 ? NAN : found[0], range = found[0] + found[1];
    if (accuracy == 0 || grid->kind->has_jumps || !(range > 0 && range < INFINITY) || isnan(top))
        return top;
    climb c = {grid, values, sign, accuracy, .line = NULL};
    for (int d = 0; d < grid->dims; work += grid->shape[d++])
        c.weight[d] = work;
    c.line = work;
    crest crests[CRESTS];
    for (int k = 0; k < CRESTS; k++)
        crests[k] = (crest){-INFINITY, 0};
    /* On a grid that resolves it, a peak has a point in its top quarter. */
    for (size_t i = 0; i < grid->points; i++)
        if (sign * values[i * grid->width] > top - range / 4)
            note_crest(&c, i, crests);
    for (int k = 0; k < CRESTS; k++) {
        crest next = pop_highest(grid, crests);
        if (next.height > top - range / 100)
            top = sg_max(top, climb_from(&c, next.index));
    }
    return top;
}
