/* An approximate inverse of 1 - c J where a diffusivity varies across its own axis, as in y u_xx.
 * L has only its mean, which overdamps the short waves wherever it is small. Here each line of
 * modes along that other axis keeps its couplings, and is solved by elimination. */
#include "spaces/walls/stiff.h"

#include "core/band.h"

#include <math.h>
#include <string.h>

/* Of all the lines' matrices. */
static const double MOST_ENTRIES = 4e6;

/* The factors are kept while c is within this ratio of theirs. */
static const double STALE = 1.5;

struct sg_line_inverse {
    const sg_wall_grid *g;
    const sg_stiff_part *part;
    int axis;
    size_t step, lines; /* between the modes of a line; and the lines of each field */
    sg_band *matrix;
    double c, *work;
};

/* Along which a diffusivity that L does not hold varies most; or -1. */
static int axis_across(const sg_wall_grid *g, const sg_stiff_part *part)
{
    int axis = -1;
    double most = 0;
    for (const sg_piece *p = part->piece; p < part->piece + part->pieces; p++) {
        for (int d = g->grid.cluster != NULL; p->role == SG_STABILISING && d < g->grid.dims; d++) {
            double variation = sg_variation_across(part, p, d);
            if (variation > most)
                most = variation, axis = d;
        }
    }
    return axis;
}

sg_line_inverse *sg_line_inverse_create(const sg_wall_grid *g, const sg_stiff_part *part)
{
    const sg_grid *grid = &g->grid;
    int axis = axis_across(g, part);
    size_t all = grid->shape[0] * grid->shape[1] * grid->shape[2] * (size_t)grid->fields;
    if (axis < 0 || (double)all * (double)grid->shape[axis] > MOST_ENTRIES)
        return NULL;
    sg_line_inverse made = {g, part, axis, .step = 1, .lines = grid->points / grid->shape[axis]};
    for (int d = axis + 1; d < grid->dims; d++)
        made.step *= grid->shape[d];
    made.work = SG_TAKE(grid->pool, grid->shape[axis], double);
    made.matrix = SG_TAKE(grid->pool, made.lines * (size_t)grid->fields, sg_band);
    for (size_t i = 0; made.matrix && i < made.lines * (size_t)grid->fields; i++) {
        size_t n = part->modes[i / made.lines][axis]->count;
        made.matrix[i] = sg_band_create(grid->pool, n, n - 1);
    }
    return sg_pool_copy(grid->pool, &made, 1, sizeof made);
}

static size_t first_of_line(const sg_line_inverse *self, size_t line)
{
    return line / self->step * self->step * self->g->grid.shape[self->axis] + line % self->step;
}

static void factor_line(sg_line_inverse *self, int field, size_t line)
{
    const sg_stiff_part *part = self->part;
    sg_band *a = &self->matrix[(size_t)field * self->lines + line];
    size_t index[SG_MAX_DIMS];
    sg_wall_index(self->g, first_of_line(self, line), index);
    memset(a->at, 0, sg_band_doubles(a) * sizeof *a->at);
    for (size_t j = 0; j < a->n; j++)
        sg_band_column(a, j)[j] = self->work[j] = 1;
    for (const sg_piece *p = part->piece; p < part->piece + part->pieces; p++) {
        if (p->row != field || p->field != field)
            continue;
        const sg_projection *along = &p->projection[self->axis];
        double factor =
            self->c * creal(p->phase) * sg_piece_diagonal(p, self->g->grid.dims, index, self->axis);
        if (p->order == 0 && factor > 0) /* growth could make the matrix singular */
            continue;
        for (size_t j = 0; j < a->n; j++) {
            double *column = sg_band_column(a, j);
            for (size_t i = 0; along->couples && i < a->n; i++)
                column[i] -= factor * along->matrix->at[i + along->matrix->map.rows * j];
            column[j] -= along->couples ? 0 : factor * along->diagonal[j];
        }
    }
    sg_band_factor(a, self->work);
}

void sg_apply_line_inverse(sg_line_inverse *self, double c, size_t stride, double *v)
{
    bool is_stale = c > STALE * self->c || STALE * c < self->c;
    self->c = is_stale ? c : self->c;
    for (int f = 0; f < self->g->grid.fields; f++) {
        for (size_t line = 0; line < self->lines; line++) {
            const sg_band *a = &self->matrix[(size_t)f * self->lines + line];
            double *mode = v + (size_t)f * stride + first_of_line(self, line);
            if (is_stale)
                factor_line(self, f, line);
            for (size_t j = 0; j < a->n; j++)
                self->work[j] = mode[j * self->step];
            sg_band_solve(a, self->work);
            for (size_t j = 0; j < a->n; j++)
                mode[j * self->step] = self->work[j];
        }
    }
}
