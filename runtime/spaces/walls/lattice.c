/* Between the values at a grid's own points, and those on a uniform lattice or on other axes. */
#include "spaces/walls/walls.h"

#include "core/barycentric.h"
#include "core/sweep.h"
#include "equation/sides.h"

#include <string.h>

enum { MOST_ENTRIES = 1 << 21 }; /* of a matrix that is worth storing */

enum { FEW_TERMS = 80 }; /* up to which a sum at each point is as quick as the FFT */

/* Interpolation whose weights are found afresh for each row. */
typedef struct rowwise rowwise;
struct rowwise {
    sg_line_map map;
    void (*find)(const rowwise *self, size_t row, double *weight);
    const sg_wall_axis *axis;
    bool periodic;
    double *weight, *barycentric;
    const sg_wall_axis *source;
};

static void apply_rowwise(const sg_line_map *map, sg_lines lines, const double *in, double *out)
{
    const rowwise *self = (const rowwise *)map;
    for (size_t i = 0; i < map->rows; i++) {
        self->find(self, i, self->weight);
        for (size_t line = 0; line < lines.outer * lines.inner; line++) {
            size_t outer = line / lines.inner * lines.inner, inner = line % lines.inner;
            double sum = 0;
            for (size_t j = 0; j < map->columns; j++)
                sum += self->weight[j] * in[outer * map->columns + j * lines.inner + inner];
            out[outer * map->rows + i * lines.inner + inner] = sum;
        }
    }
}

static const sg_line_map *finish_rowwise(sg_pool *pool, rowwise made)
{
    size_t rows = made.map.rows, columns = made.map.columns;
    made.map.apply = apply_rowwise;
    made.weight = SG_TAKE(pool, columns, double);
    if (rows * columns > MOST_ENTRIES)
        return sg_pool_copy(pool, &made, 1, sizeof made);
    sg_matrix *m = sg_matrix_create(pool, rows, columns);
    for (size_t i = 0; m && i < rows; i++) {
        made.find(&made, i, made.weight);
        sg_scatter_part(columns, rows, made.weight, m->at + i);
    }
    return m ? sg_matrix_finish(m) : NULL;
}

static void weights_of_basis(const rowwise *self, size_t row, double *weight)
{
    const sg_wall_axis *a = self->axis;
    size_t cells = self->map.rows - !self->periodic;
    double x = row == 0       ? a->lower
               : row == cells ? a->upper
                              : a->lower + (double)row * (a->upper - a->lower) / (double)cells;
    a->basis->interpolation(a, sg_just_above(&(sg_axis){.lower = a->lower, .upper = a->upper}, x),
                            weight);
}

static void weights_of_source(const rowwise *self, size_t row, double *weight)
{
    self->source->basis->interpolation(self->source, self->axis->x[row], weight);
}

/* The barycentric formula: trigonometric on a periodic axis, and otherwise Floater and Hormann's.
 */
static void weights_of_lattice(const rowwise *self, size_t row, double *weight)
{
    const sg_wall_axis *a = self->axis;
    size_t n = self->map.columns;
    double place = (a->x[row] - a->lower) / (a->upper - a->lower) * (double)(n - !self->periodic);
    for (size_t j = 0; j < n; j++) {
        double distance = place - (double)j, angle = M_PI * distance / (double)n;
        weight[j] = !self->periodic ? distance : n % 2 ? sin(angle) : tan(angle);
    }
    sg_distances_to_weights(n, self->barycentric, weight);
}

static void apply_difference(const sg_line_map *map, sg_lines lines, const double *in, double *out)
{
    for (size_t o = 0; o < lines.outer; o++)
        for (size_t i = 0; i < map->rows * lines.inner; i++)
            out[o * map->rows * lines.inner + i] = in[(o * map->columns + 1) * lines.inner + i] -
                                                   in[o * map->columns * lines.inner + i];
}

/* The degree whose next difference is least: high for smooth data, and 0 for noise, which a high
 * degree would magnify near the walls. */
static size_t blending_degree(const sg_wall_grid *g, sg_box box, int axis, double *now,
                              double *next)
{
    enum { HIGHEST = 9 };
    size_t best = 0;
    double least = INFINITY;
    for (size_t degree = 0; degree <= HIGHEST && box.shape[axis] > 1; degree++) {
        sg_line_map difference = {box.shape[axis] - 1, box.shape[axis], apply_difference};
        sg_map_along(&box, axis, &difference, now, next);
        box.shape[axis]--;
        double size = sg_norm_inf(1, sg_box_points(&box), 1, next, 0), *swap = now;
        sg_grid_reduce(&g->grid, &size, 1, SG_MAX);
        if (size < least)
            least = size, best = degree;
        now = next, next = swap;
    }
    return best;
}

static const sg_line_map *from_uniform(sg_pool *pool, const sg_wall_grid *g, int axis, size_t n,
                                       size_t degree)
{
    const sg_wall_axis *a = &g->axis[axis];
    bool periodic = g->grid.pde->axis[axis].periodic;
    if (sg_is_trigonometric(a) && n > 1)
        return sg_resampler(pool, a->basis, n, a->points, g->grid.threads);
    double *barycentric = SG_TAKE(pool, n, double);
    if (!barycentric)
        return NULL;
    for (size_t i = 0; i + degree < n; i++) {
        double binomial = 1;
        for (size_t k = 0; k <= degree; k++) {
            barycentric[i + k] += (i + k) % 2 ? -binomial : binomial;
            binomial *= (double)(degree - k) / (double)(k + 1);
        }
    }
    return finish_rowwise(
        pool,
        (rowwise){
            {a->points, n, NULL}, weights_of_lattice, a, periodic, .barycentric = barycentric});
}

static bool has_few_terms(const sg_wall_grid *g, const sg_wall_axis *a)
{
    return g->grid.dims == 1 && sg_is_trigonometric(a) && a->points <= FEW_TERMS;
}

static const sg_line_map *to_uniform(sg_pool *pool, const sg_wall_grid *g, int axis, size_t n)
{
    const sg_wall_axis *a = &g->axis[axis];
    if (g->grid.pde->discrete && sg_is_trigonometric(a) && n == a->points)
        return NULL; /* the grid's own points, at which an output need not be odd or even */
    if (n > 1 && has_few_terms(g, a))
        return sg_series_sum(pool, a, n);
    if (sg_is_trigonometric(a) && n > 1 && n * a->points > 2000)
        return sg_resampler(pool, a->basis, a->points, n, g->grid.threads);
    return finish_rowwise(pool, (rowwise){{n, a->points, NULL},
                                          weights_of_basis,
                                          a,
                                          .periodic = g->grid.pde->axis[axis].periodic});
}

/* The maps to one lattice, which the grid keeps. */
typedef struct sg_sampling {
    size_t shape[SG_MAX_DIMS];
    const sg_line_map *map[SG_MAX_DIMS];
    struct sg_sampling *next;
} sampling;

/* Arrays for any shape between the grid's and the lattice's. */
typedef struct {
    sg_pool pool;
    sg_box box;
    double *in, *out;
} passage;

static passage open_passage(const sg_wall_grid *g, const sg_lattice *lattice, const size_t *shape)
{
    passage p = {.box = g->box};
    size_t largest[SG_MAX_DIMS];
    for (int d = 0; d < SG_MAX_DIMS; d++) {
        largest[d] = d < g->grid.dims && lattice->shape[d] > g->grid.shape[d] ? lattice->shape[d]
                                                                              : g->grid.shape[d];
        p.box.shape[d] = shape[d];
    }
    size_t doubles = sg_box_reserve(&p.box, &p.pool, largest);
    p.in = SG_TAKE(&p.pool, doubles, double), p.out = SG_TAKE(&p.pool, doubles, double);
    return p;
}

static sg_status finish_passage(const sg_grid *grid, passage *p, const sg_line_map *const *map,
                                const double *values, size_t points, double *result)
{
    sg_status status = sg_grid_agree(grid, p->pool.failed) ? SG_NO_MEMORY : SG_OK;
    for (size_t part = 0; !status && part < grid->width; part++) {
        sg_gather_part(sg_box_points(&p->box), grid->width, values + part, p->in);
        sg_map_each(&p->box, map, p->in, p->out);
        sg_scatter_part(points, grid->width, p->out, result + part);
    }
    sg_pool_free(&p->pool);
    return status;
}

sg_status sg_wall_to_lattice(sg_grid *grid, const double *values, const sg_lattice *lattice,
                             double *result)
{
    sg_wall_grid *g = (sg_wall_grid *)grid;
    sampling *s = g->samplings, made = {.next = g->samplings};
    while (s && memcmp(s->shape, lattice->shape, (size_t)grid->dims * sizeof *s->shape) != 0)
        s = s->next;
    for (int d = 0; !s && d < grid->dims; d++)
        made.map[d] = to_uniform(g->grid.pool, g, d, made.shape[d] = lattice->shape[d]);
    if (!s && (s = sg_pool_copy(g->grid.pool, &made, 1, sizeof made)))
        g->samplings = s;
    passage p = open_passage(g, lattice, grid->shape);
    p.pool.failed |= !s;
    return finish_passage(grid, &p, s ? s->map : made.map, values, lattice->points, result);
}

sg_status sg_wall_from_lattice(sg_grid *grid, const sg_lattice *lattice, const double *values,
                               double *result)
{
    sg_wall_grid *g = (sg_wall_grid *)grid;
    passage p = open_passage(g, lattice, lattice->shape);
    const sg_line_map *map[SG_MAX_DIMS] = {0};
    size_t degree[SG_MAX_DIMS] = {0};
    bool ready = !sg_grid_agree(grid, p.pool.failed) && p.out;
    for (int d = 0; ready && d < grid->dims; d++) {
        if (!sg_is_trigonometric(&g->axis[d]) && !grid->pde->axis[d].periodic) {
            for (size_t i = 0; i < lattice->points;
                 i++) /* a blend of the parts is as rough as either */
                p.in[i] = values[i * grid->width] + M_SQRT2 * values[(i + 1) * grid->width - 1];
            degree[d] = blending_degree(g, p.box, d, p.in, p.out);
        }
    }
    for (int d = 0; ready && d < grid->dims; d++)
        map[d] = from_uniform(&p.pool, g, d, lattice->shape[d], degree[d]);
    return finish_passage(grid, &p, map, values, grid->points, result);
}

sg_status sg_wall_from_axes(sg_grid *grid, const sg_wall_axis *source, const double *values,
                            double *result)
{
    sg_wall_grid *g = (sg_wall_grid *)grid;
    sg_lattice given = {.shape = {1, 1, 1}};
    for (int d = 0; d < grid->dims; d++)
        given.shape[d] = source[d].points;
    passage p = open_passage(g, &given, given.shape);
    const sg_line_map *map[SG_MAX_DIMS] = {0};
    if (source->basis == g->axis->basis && has_few_terms(g, source))
        map[0] = sg_series_sum(&p.pool, source, grid->shape[0]);
    for (int d = map[0] != NULL; d < grid->dims; d++)
        map[d] = finish_rowwise(&p.pool, (rowwise){{grid->shape[d], given.shape[d], NULL},
                                                   weights_of_source,
                                                   &g->axis[d],
                                                   .source = &source[d]});
    return finish_passage(grid, &p, map, values, grid->points, result);
}
