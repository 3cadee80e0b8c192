/* Whole lines along x, where each process holds a block of planes: it trades those for a block of
 * columns, and back. */
#ifndef SG_SPACES_FOURIER_COLUMNS_H
#define SG_SPACES_FOURIER_COLUMNS_H

#include "spaces/grid.h"

/* The sizes are in doubles, but for `planes`. Blocks are equal, so the last may be padded. */
typedef struct {
    const sg_grid *grid;
    size_t plane, planes, columns;
    double *values; /* [x][column]; or NULL, on one process */
    double *in_transit;
} sg_columns;

/* It may fail the pool of the grid's forest. */
sg_columns sg_columns_create(const sg_grid *grid);

/* Between one field's values and self->values. Every process makes these calls. */
void sg_gather_columns(const sg_columns *self, const double *field);
void sg_scatter_columns(const sg_columns *self, double *field);

#endif
