/* Evenly spaced points, with local polynomials. */
#include "spaces/uniform.h"

#include "core/sweep.h"
#include "spaces/evaluator.h"
#include "spaces/plain.h"

#include <string.h>

enum { STENCIL = 7, MOST_ORDER = 4 };

/* A derivative, of order 0 or more, of the polynomial through a few points of a line. */
typedef struct {
    size_t count, point[STENCIL];
    double weight[STENCIL];
} stencil;

/* `place` and the derivative are in cells. */
static stencil stencil_at(size_t points, bool periodic, double place, int order)
{
    stencil s = {.count = periodic || points > STENCIL ? STENCIL : points};
    double first = round(place) - floor(STENCIL / 2.0);
    if (!periodic)
        first = fmax(0, fmin(first, (double)(points - s.count)));
    for (size_t j = 0; j < s.count; j++) {
        double taylor[MOST_ORDER + 1] = {1}; /* of Lagrange's polynomial j, about the place */
        for (size_t k = 0; k < s.count; k++)
            for (int n = order; k != j && n >= 0; n--)
                taylor[n] = (taylor[n] * (place - first - (double)k) + (n ? taylor[n - 1] : 0)) /
                            ((double)j - (double)k);
        s.weight[j] = taylor[order] * tgamma(order + 1);
        s.point[j] = (size_t)(first + (double)(j + STENCIL * points)) % points;
    }
    return s;
}

/* From n points along an axis to m. */
static stencil *stencils_for(sg_pool *pool, size_t n, size_t m, bool periodic, int order)
{
    stencil *row = SG_TAKE(pool, m, stencil);
    for (size_t i = 0; row && i < m; i++)
        row[i] =
            stencil_at(n, periodic, (double)(i * (n - !periodic)) / (double)(m - !periodic), order);
    return row;
}

/* From [outer][n][inner] to [outer][m][inner]. */
static void apply_along(const stencil *row, size_t outer, size_t n, size_t m, size_t inner,
                        const double *from, double *to)
{
    for (size_t line = 0; line < outer * m; line++) {
        const stencil *s = &row[line % m];
        const double *source = from + line / m * n * inner;
        for (size_t k = 0; k < inner; k++) {
            double sum = 0;
            for (size_t j = 0; j < s->count; j++)
                sum += s->weight[j] * source[s->point[j] * inner + k];
            to[line * inner + k] = sum;
        }
    }
}

static sg_status resample(const sg_grid *grid, const size_t *given, const double *values,
                          const sg_lattice *wanted, double *result)
{
    sg_pool scratch = {0};
    size_t outer = 1, inner = grid->width * given[0] * given[1] * given[2];
    for (int d = 0; d < grid->dims && !scratch.failed; outer *= wanted->shape[d++]) {
        size_t n = given[d], m = wanted->shape[d];
        inner /= n;
        const stencil *row = stencils_for(&scratch, n, m, grid->pde->axis[d].periodic, 0);
        double *next = SG_TAKE(&scratch, outer * m * inner, double);
        if (next)
            apply_along(row, outer, n, m, inner, values, next);
        values = next;
    }
    bool failed = scratch.failed || !values;
    if (!failed)
        memcpy(result, values + wanted->first * grid->width,
               wanted->points * grid->width * sizeof *result);
    sg_pool_free(&scratch);
    return failed ? SG_NO_MEMORY : SG_OK;
}

sg_status sg_uniform_to_lattice(sg_grid *grid, const double *values, const sg_lattice *lattice,
                                double *result)
{
    return resample(grid, grid->shape, values, lattice, result);
}

sg_status sg_uniform_from_lattice(sg_grid *grid, const sg_lattice *lattice, const double *values,
                                  double *result)
{
    sg_lattice own = sg_lattice_of(grid->dims, grid->shape, NULL);
    return resample(grid, lattice->shape, values, &own, result);
}

void sg_uniform_interpolation(const sg_grid *grid, int axis, double x, double *weight)
{
    bool periodic = grid->pde->axis[axis].periodic;
    double cells = grid->cells[axis], place = (x - grid->origin[axis]) / grid->spacing[axis];
    if (periodic)
        place -= cells * floor(place / cells);
    bool inside = place > -1e-9 && place < cells + 1e-9;
    stencil s = stencil_at(grid->shape[axis], periodic, inside ? place : 0, 0);
    memset(weight, 0, grid->shape[axis] * sizeof *weight);
    for (size_t j = 0; j < s.count; j++)
        weight[s.point[j]] += inside ? s.weight[j] : NAN;
}

typedef struct {
    double complex coefficient;
    const stencil *row[SG_MAX_DIMS]; /* NULL along an axis with no derivative */
} difference;

typedef struct {
    sg_linear_map base;
    const sg_grid *grid;
    size_t count;
    difference *term;
    double *work[2];
} difference_map;

static void apply_map(sg_linear_map *base, const double *const *operand, double *result)
{
    const difference_map *self = (const difference_map *)base;
    const sg_grid *grid = self->grid;
    memset(result, 0, grid->stride * sizeof *result);
    for (size_t i = 0; i < self->count; i++) {
        const difference *term = &self->term[i];
        const double *values = operand[i];
        size_t outer = 1, inner = grid->stride;
        for (int d = 0; d < grid->dims; outer *= grid->shape[d++]) {
            double *next = self->work[values == self->work[0]];
            inner /= grid->shape[d];
            if (term->row[d])
                apply_along(term->row[d], outer, grid->shape[d], grid->shape[d], inner, values,
                            next);
            values = term->row[d] ? next : values;
        }
        if (grid->width == 1)
            sg_axpby(1, grid->points, creal(term->coefficient), values, 1, result);
        for (size_t k = 0; grid->width == 2 && k < grid->points; k++)
            ((double complex *)result)[k] +=
                term->coefficient * ((const double complex *)values)[k];
    }
}

static sg_status linear_map(sg_grid *grid, const sg_linear_form *form, sg_linear_map **map,
                            sg_failure *error)
{
    sg_pool *pool = grid->forest->pool;
    difference_map self = {
        {apply_map},
        grid,
        form->count,
        SG_TAKE(pool, form->count, difference),
        {SG_TAKE(pool, grid->stride, double), SG_TAKE(pool, grid->stride, double)}};
    for (size_t i = 0; !pool->failed && i < form->count; i++) {
        const sg_addend *a = &form->addend[i];
        if (a->inverses || a->symbol || sg_addend_order(a) > MOST_ORDER)
            return SG_FAIL(
                error, SG_UNUSABLE,
                "differences cannot apply invlap, a symbol, or a derivative past order %d",
                MOST_ORDER);
        self.term[i].coefficient = a->coefficient;
        for (int d = 0; d < grid->dims; d++) {
            self.term[i].coefficient /= pow(grid->spacing[d], a->order[d]);
            if (a->order[d])
                self.term[i].row[d] = stencils_for(pool, grid->shape[d], grid->shape[d],
                                                   grid->pde->axis[d].periodic, a->order[d]);
        }
    }
    *map = sg_pool_copy(pool, &self, 1, sizeof self);
    return pool->failed ? SG_NO_MEMORY : SG_OK;
}

/* Of `count` doubles, among which neighbours are w apart. */
static double sixth_difference(const double *v, size_t count, size_t w)
{
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (size_t i = 6 * w; i < count; i++)
        largest = sg_max(largest, fabs(v[i] + v[i - 6 * w] - 6 * (v[i - w] + v[i - 5 * w]) +
                                       15 * (v[i - 2 * w] + v[i - 4 * w]) - 20 * v[i - 3 * w]));
    return largest;
}

/* The largest sixth difference, scaled to be the height of a wave two points long. */
static sg_resolution resolution(sg_grid *grid, sg_state *u, const double *scale)
{
    sg_resolution found = {0};
    for (size_t d = 0, block = grid->stride; d < (size_t)grid->dims; block /= grid->shape[d++])
        for (size_t at = 0; at < grid->doubles; at += block)
            found.tail =
                fmax(found.tail, sixth_difference(u->data + at, block, block / grid->shape[d]) /
                                     64 / scale[at / grid->stride]);
    for (int d = 0; d < grid->dims; d++)
        for (int k = 0; k < SG_TAIL_DIGITS; k++) /* it has no spectrum to go by */
            found.needed[d][k] = INFINITY;
    return found;
}

static const sg_grid_kind kind = {SG_PLAIN_STATES,
                                  .resolution = resolution,
                                  .to_lattice = sg_uniform_to_lattice,
                                  .from_lattice = sg_uniform_from_lattice,
                                  .interpolation = sg_uniform_interpolation,
                                  .has_jumps = true,
                                  .linear_map = linear_map};

sg_grid sg_uniform_outline(const sg_grid_request *request, const sg_grid_kind *own)
{
    sg_grid grid = sg_grid_for(request, own);
    grid.points = 1;
    for (int d = 0; d < grid.dims; d++)
        grid.points *= grid.shape[d] = request->resolution[d] + !grid.pde->axis[d].periodic;
    grid.stride = grid.points * grid.width;
    grid.doubles = grid.stride * (size_t)grid.fields;
    sg_grid_space_evenly(grid.pool, &grid);
    return grid;
}

sg_grid sg_lattice_grid(const sg_grid *grid, const sg_lattice *lattice, size_t width,
                        sg_forest *forest)
{
    sg_grid_request request = {grid->pde, forest, .width = width, .threads = grid->threads,
                               .cluster = grid->cluster};
    for (int d = 0; d < grid->dims; d++)
        request.resolution[d] = lattice->shape[d] - !grid->pde->axis[d].periodic;
    sg_grid points = sg_uniform_outline(&request, &kind);
    points.first = lattice->first, points.points = lattice->points;
    points.stride = points.points * width;
    points.noise = grid->noise;
    return points;
}

sg_status sg_sample_on_lattice(const sg_grid *grid, const sg_expr *formula, double t,
                               const sg_lattice *lattice, double *values, sg_failure *error)
{
    sg_pool scratch = {0};
    sg_forest forest = sg_forest_fork(grid->forest, &scratch);
    sg_grid points = sg_lattice_grid(grid, lattice, grid->width, &forest);
    sg_status status = sg_grid_agree(grid, scratch.failed)
                           ? SG_NO_MEMORY
                           : sg_sample(&points, formula, t, values, error);
    sg_pool_free(&scratch);
    return status;
}

static sg_status create(const sg_grid_request *request, sg_grid **made, sg_failure *error)
{
    (void)error;
    sg_grid grid = sg_uniform_outline(request, &kind);
    grid.cluster = NULL;
    *made = sg_pool_copy(grid.pool, &grid, 1, sizeof grid);
    return sg_cluster_agree(request->cluster, !*made) ? SG_NO_MEMORY : SG_OK;
}

static size_t own_cells(const sg_pde *pde, int axis, double tolerance, bool *fixed_grid)
{
    (void)tolerance;
    *fixed_grid = pde->axis[axis].cells > 0;
    return *fixed_grid ? pde->axis[axis].cells : 256;
}

static size_t any_cells(const sg_pde *pde, int axis, size_t wanted)
{
    (void)pde, (void)axis;
    return wanted > SG_MAX_CELLS ? 0 : wanted < 8 ? 8 : wanted;
}

static size_t enough_cells(const sg_pde *pde, int axis, double tolerance, bool *fixed_grid)
{
    size_t cells = own_cells(pde, axis, tolerance, fixed_grid), least = pde->dims == 1 ? 400 : 64;
    *fixed_grid = false;
    return pde->axis[axis].cells ? cells * ((least + cells - 1) / cells) : least;
}

const sg_space_kind sg_difference_space = {"differences of order 4, on the grid's own points",
                                           NULL,
                                           own_cells,
                                           any_cells,
                                           .create = create,
                                           .has = SG_HAS_POINT_VALUES | SG_HAS_DERIVATIVES |
                                                  SG_HAS_WALL_POINTS,
                                           .order = 4};

const sg_space_kind sg_shock_space = {
    "WENO differences, which capture shocks",       NULL, enough_cells, any_cells, .create = create,
    .has = SG_HAS_POINT_VALUES | SG_HAS_DERIVATIVES};
