/* The exchange between blocks of planes and blocks of columns. */
#include "spaces/fourier/columns.h"

#include <string.h>

sg_columns sg_columns_create(const sg_grid *grid)
{
    if (!grid->cluster)
        return (sg_columns){0};
    size_t ranks = (size_t)grid->cluster->size, plane = grid->shape[1] * grid->shape[2];
    sg_columns self = {grid, plane * grid->width, (grid->shape[0] + ranks - 1) / ranks,
                       .columns = (plane + ranks - 1) / ranks * grid->width};
    self.values = SG_TAKE(grid->forest->pool, ranks * self.planes * self.columns, double);
    self.in_transit = SG_TAKE(grid->forest->pool, ranks * self.planes * self.columns, double);
    return self;
}

static void copy_blocks(const sg_columns *self, double *field, bool is_back)
{
    for (size_t p = 0; p * self->plane < self->grid->points * self->grid->width; p++) {
        for (size_t r = 0; r * self->columns < self->plane; r++) {
            size_t left = self->plane - r * self->columns;
            size_t count = left < self->columns ? left : self->columns;
            double *own = field + p * self->plane + r * self->columns;
            double *sent = self->in_transit + (r * self->planes + p) * self->columns;
            memcpy(is_back ? own : sent, is_back ? sent : own, count * sizeof *own);
        }
    }
}

void sg_gather_columns(const sg_columns *self, const double *field)
{
    const sg_cluster *cluster = self->grid->cluster;
    copy_blocks(self, (double *)field, false);
    cluster->exchange(cluster->ctx, self->in_transit, self->values, self->planes * self->columns);
}

void sg_scatter_columns(const sg_columns *self, double *field)
{
    const sg_cluster *cluster = self->grid->cluster;
    cluster->exchange(cluster->ctx, self->values, self->in_transit, self->planes * self->columns);
    copy_blocks(self, field, true);
}
