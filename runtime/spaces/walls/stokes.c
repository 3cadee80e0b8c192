/* Diagonalises viscosity on the modes that have no divergence, block by block. */
#include "spaces/walls/flow.h"

#include "core/lapack.h"
#include "core/sweep.h"

#include <string.h>

enum { MOST_IN_BLOCK = 6000 }; /* whose eigenproblem would take a minute, and a gigabyte */

/* Of the largest amplitude: what is left of a pure gradient, and would set a fluid at rest going.
 */
static const double ROUNDING = 1e-11;

/* A direction at right angles to a mode's wave vector. */
typedef struct {
    size_t point;
    int slot; /* the component in whose place a vector keeps an amplitude of this block */
    double direction[SG_MAX_DIMS];
} polarisation;

typedef struct {
    size_t first, size;
    const double *vectors, *values;
} block;

/* Where blocks cross the processes' slabs, each process works on all the points. */
struct sg_stokes {
    sg_wall_grid *g;
    const sg_flow_axis *axis;
    size_t first, points, offset; /* that it works on; and of its own, among those */
    size_t plane[SG_MAX_DIMS];    /* where a vector has each component */
    polarisation *unknown;
    block *block;
    size_t unknowns, blocks;
    double *in, *out, *x, *y;
    bool to_modes;
};

static void index_of(const sg_stokes *self, size_t point, size_t *index)
{
    const size_t *shape = self->g->grid.shape;
    point += self->first;
    index[2] = point % shape[2], index[1] = point / shape[2] % shape[1];
    index[0] = point / shape[2] / shape[1];
}

/* Each further component with a wavenumber is turned against the sum of those before it. */
static void add_polarisations(sg_stokes *self, const size_t *index, size_t point)
{
    int dims = self->g->grid.dims;
    double wave[SG_MAX_DIMS] = {0}, length = 0;
    for (int c = 0; c < dims; c++) {
        bool exists = true;
        for (int d = 0; d < dims; d++)
            exists &= index[d] < self->axis[d].count[d == c];
        double k = self->axis[c].wavenumber[index[c]], longer = hypot(length, k);
        if (exists && (k == 0 || length > 0)) {
            polarisation *p = &self->unknown[self->unknowns++];
            *p = (polarisation){point, c, {0}};
            for (int d = 0; k > 0 && d < c; d++)
                p->direction[d] = -k * wave[d] / (length * longer);
            p->direction[c] = k > 0 ? length / longer : 1;
        }
        if (exists)
            wave[c] = k, length = longer;
    }
}

static double coupling(const sg_stokes *self, double viscosity[SG_MAX_DIMS][SG_MAX_DIMS],
                       const polarisation *p, const size_t *i, const polarisation *q,
                       const size_t *j)
{
    int dims = self->g->grid.dims, differing = (i[0] != j[0]) + (i[1] != j[1]) + (i[2] != j[2]);
    double sum = 0;
    for (int d = 0; differing < 2 && d < dims && d < SG_MAX_DIMS; d++) {
        const sg_flow_axis *a = &self->axis[d];
        double along = a->laplacian[i[d] + self->g->axis[d].points * j[d]],
               across = differing ? 0 : -a->wavenumber[i[d]] * a->wavenumber[i[d]];
        for (int c = 0; (!differing || i[d] != j[d]) && c < dims; c++)
            sum += viscosity[c][d] * p->direction[c] * q->direction[c] * (c == d ? across : along);
    }
    return sum;
}

static sg_status diagonalise(sg_stokes *self, double viscosity[SG_MAX_DIMS][SG_MAX_DIMS], block *b,
                             sg_failure *error)
{
    size_t n = b->size, i[SG_MAX_DIMS], j[SG_MAX_DIMS];
    if (n > MOST_IN_BLOCK)
        return SG_FAIL(error, SG_FAILED, "this flow needs too many points between its walls");
    double *matrix = SG_TAKE(self->g->grid.forest->pool, n * (n + 1), double);
    const polarisation *p = self->unknown + b->first;
    for (size_t column = 0; matrix && column < n; column++) {
        index_of(self, p[column].point, j);
        for (size_t row = column; row < n; row++) {
            index_of(self, p[row].point, i);
            matrix[row + n * column] = -coupling(self, viscosity, p + row, i, p + column, j);
        }
    }
    if (!matrix)
        return SG_NO_MEMORY;
    b->vectors = matrix, b->values = matrix + n * n;
    return sg_dsyevd(n, matrix, matrix + n * n, error);
}

/* Lists the unknowns of the block that starts at a point, if one does. */
static void collect(sg_stokes *self, const size_t *start)
{
    const size_t *shape = self->g->grid.shape;
    size_t index[SG_MAX_DIMS], end[SG_MAX_DIMS] = {1, 1, 1};
    for (int d = 0; d < self->g->grid.dims && d < SG_MAX_DIMS; d++) {
        if (self->axis[d].group[start[d]] != start[d])
            return;
        for (size_t j = start[d]; j < shape[d]; j++)
            end[d] = self->axis[d].group[j] == start[d] ? j + 1 : end[d];
    }
    for (index[0] = start[0]; index[0] < end[0]; index[0]++) {
        for (index[1] = start[1]; index[1] < end[1]; index[1]++) {
            for (index[2] = start[2]; index[2] < end[2]; index[2]++) {
                bool belongs = true;
                for (int d = 0; d < self->g->grid.dims && d < SG_MAX_DIMS; d++)
                    belongs &= self->axis[d].group[index[d]] == start[d];
                if (belongs)
                    add_polarisations(self, index,
                                      (index[0] * shape[1] + index[1]) * shape[2] + index[2] -
                                          self->first);
            }
        }
    }
}

/* A sine has the same block as the cosine before it. Gives how many points back that is; or 0. */
static size_t distance_to_twin(const sg_stokes *self, const size_t *index, size_t point)
{
    size_t step = 1;
    for (int d = self->g->grid.dims - 1; d >= 0; step *= self->g->grid.shape[d--])
        if (sg_is_trigonometric(&self->g->axis[d]) && index[d] > 0 && index[d] % 2 == 0 &&
            step <= point)
            return step;
    return 0;
}

static sg_status find_blocks(sg_stokes *self, double viscosity[SG_MAX_DIMS][SG_MAX_DIMS],
                             const sg_semilinear *system, sg_failure *error)
{
    sg_pool scratch = {0};
    const sg_pde *pde = self->g->grid.pde;
    size_t *block_at = SG_TAKE(&scratch, self->points, size_t), index[SG_MAX_DIMS];
    sg_status status = block_at ? SG_OK : SG_NO_MEMORY;
    for (size_t point = 0; !status && point < self->points; point++) {
        block made = {.first = self->unknowns};
        index_of(self, point, index);
        collect(self, index);
        if (!(made.size = self->unknowns - made.first))
            continue;
        size_t back = distance_to_twin(self, index, point);
        if (back) {
            made.vectors = self->block[block_at[point - back]].vectors;
            made.values = self->block[block_at[point - back]].values;
        } else {
            status = diagonalise(self, viscosity, &made, error);
        }
        self->block[block_at[point] = self->blocks++] = made;
        for (size_t k = 0; !status && k < made.size; k++) {
            const polarisation *p = &self->unknown[made.first + k];
            if (p->point - self->offset < system->unknowns)
                ((double *)system->rate[pde->velocity[p->slot]])[p->point - self->offset] =
                    -made.values[k];
        }
    }
    sg_pool_free(&scratch);
    return status;
}

sg_status sg_stokes_create(sg_wall_grid *g, const sg_flow_axis *axis,
                           double viscosity[SG_MAX_DIMS][SG_MAX_DIMS], sg_semilinear *system,
                           sg_stokes **made, sg_failure *error)
{
    const sg_grid *grid = &g->grid;
    sg_pool *pool = grid->forest->pool;
    sg_stokes self = {g, axis, grid->first, .points = grid->points};
    if (!sg_is_trigonometric(g->axis))
        self.first = 0, self.offset = grid->first,
        self.points = grid->shape[0] * grid->shape[1] * grid->shape[2];
    size_t most = self.points * (size_t)grid->dims;
    for (int c = 0; c < grid->dims; c++)
        self.plane[c] = (size_t)grid->pde->velocity[c] * system->parts * system->stride;
    self.unknown = SG_TAKE(pool, most, polarisation),
    self.block = SG_TAKE(pool, self.points, block);
    self.in = SG_TAKE(pool, most, double), self.out = SG_TAKE(pool, most, double);
    self.x = SG_TAKE(pool, most, double), self.y = SG_TAKE(pool, most, double);
    *made = sg_pool_copy(pool, &self, 1, sizeof self);
    return *made ? find_blocks(*made, viscosity, system, error) : SG_NO_MEMORY;
}

SG_VECTOR static void change_basis(size_t n, const double *restrict a, bool transposed,
                                   const double *restrict x, double *restrict y)
{
    memset(y, 0, n * sizeof *y);
    for (size_t j = 0; j < n; j++, a += n) {
        double sum = 0;
        if (transposed) {
#pragma omp simd reduction(+ : sum)
            for (size_t i = 0; i < n; i++)
                sum += a[i] * x[i];
            y[j] = sum;
        } else {
#pragma omp simd
            for (size_t i = 0; i < n; i++)
                y[i] += a[i] * x[j];
        }
    }
}

static sg_tally apply_blocks(const void *args, size_t from, size_t to)
{
    const sg_stokes *self = args;
    size_t points = self->points, dims = (size_t)self->g->grid.dims;
    for (const block *b = self->block + from; b < self->block + to; b++) {
        const polarisation *p = self->unknown + b->first;
        double *x = self->x + b->first, *y = self->y + b->first;
        for (size_t k = 0; k < b->size; k++) {
            x[k] = self->to_modes ? self->in[(size_t)p[k].slot * points + p[k].point] : 0;
            for (size_t c = 0; !self->to_modes && c < dims; c++)
                x[k] += p[k].direction[c] * self->in[c * points + p[k].point];
        }
        change_basis(b->size, b->vectors, !self->to_modes, x, y);
        for (size_t k = 0; k < b->size; k++) {
            if (!self->to_modes)
                self->out[(size_t)p[k].slot * points + p[k].point] = y[k];
            for (size_t c = 0; self->to_modes && c < dims; c++)
                self->out[c * points + p[k].point] += p[k].direction[c] * y[k];
        }
    }
    return (sg_tally){0};
}

static void transform(sg_stokes *self, bool to_modes, const double *in)
{
    const sg_grid *grid = &self->g->grid;
    size_t dims = (size_t)grid->dims, all = dims * self->points;
    bool gathers = grid->cluster && !sg_is_trigonometric(self->g->axis);
    if (gathers)
        memset(self->in, 0, all * sizeof *in);
    for (size_t c = 0; c < dims; c++)
        memcpy(self->in + c * self->points + self->offset,
               in + (to_modes ? self->plane[c] : c * grid->points), grid->points * sizeof *in);
    if (gathers)
        sg_grid_reduce(grid, self->in, (int)all, SG_SUM);
    memset(self->out, 0, all * sizeof *in);
    self->to_modes = to_modes;
    size_t size = self->blocks ? self->unknowns / self->blocks : 0;
    sg_sweep(grid->threads, self->blocks, size * (1 + size / 8), apply_blocks, self);
}

void sg_stokes_to_modes(sg_stokes *self, const double *v, double *amplitude)
{
    const sg_grid *grid = &self->g->grid;
    transform(self, true, v);
    for (size_t c = 0; c < (size_t)grid->dims; c++)
        memcpy(amplitude + c * grid->points, self->out + c * self->points + self->offset,
               grid->points * sizeof *v);
}

void sg_stokes_add(sg_stokes *self, const double *amplitude, double *v)
{
    const sg_grid *grid = &self->g->grid;
    size_t dims = (size_t)grid->dims;
    transform(self, false, amplitude);
    double largest[] = {sg_norm_inf(grid->threads, dims * grid->points, 1, amplitude, 0),
                        sg_norm_inf(grid->threads, dims * self->points, 1, self->out, 0)};
    sg_grid_reduce(grid, largest, 2, SG_MAX);
    double share = largest[1] < 2 * ROUNDING * largest[0]
                       ? fmax(largest[1] / (ROUNDING * largest[0]) - 1, 0)
                       : 1;
    for (size_t c = 0; c < dims; c++)
        sg_axpby(grid->threads, grid->points, share, self->out + c * self->points + self->offset, 1,
                 v + self->plane[c]);
}
