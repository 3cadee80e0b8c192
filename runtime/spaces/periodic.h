/* What all grids of evenly spaced points on periodic axes share: trigonometric interpolation, and
 * what a spectrum says of the resolution. */
#ifndef SG_SPACES_PERIODIC_H
#define SG_SPACES_PERIODIC_H

#include "spaces/grid.h"

/* Members of sg_grid_kind. */
sg_status sg_periodic_to_lattice(sg_grid *grid, const double *values, const sg_lattice *lattice,
                                 double *result);
sg_status sg_periodic_from_lattice(sg_grid *grid, const sg_lattice *lattice, const double *values,
                                   double *result);
void sg_periodic_interpolation(const sg_grid *grid, int axis, double x, double *weight);

/* Gets some points of each array, with the grid's width. They count so many times over. */
typedef void sg_visitor(void *ctx, size_t points, double weight, const double *const *values);

/* Shows a visitor the interpolants of arrays on a lattice, at `points` points along an axis that
 * this process holds whole. They come a line or two at a time, and are never stored. `room` has
 * 2 * points doubles for each array, and starts on a line of the cache. */
bool sg_visit_finer_lines(sg_grid *grid, const sg_lattice *lattice, int axis, size_t points,
                          size_t arrays, const double *const *values, double *const *room,
                          sg_visitor *visit, void *ctx);

/* Members of sg_space_kind. */
size_t sg_periodic_first_resolution(const sg_pde *pde, int axis, double tolerance,
                                    bool *fixed_grid);
size_t sg_periodic_round_resolution(const sg_pde *pde, int axis, size_t wanted);

/* A block of complex modes, whose three indices each run along an axis or none. */
typedef struct {
    const double *values;
    const int *axis;
    const size_t *count;
    double *const *mode; /* the signed mode number at each value of each index */
    double factor;       /* that makes them amplitudes, relative to the field's scale */
    const size_t *kept;  /* along each axis, the points whose modes the grid's products keep */
} sg_mode_block;

/* Raises `found` to what this field's modes show. `work` has room for the points along all axes. */
void sg_periodic_resolution(const sg_grid *grid, const sg_mode_block *block, double *work,
                            sg_resolution *found);

/* The signed mode at this place in FFTW's order. */
static inline double sg_mode_at(size_t place, size_t points)
{
    return 2 * place <= points ? (double)place : -(double)(points - place);
}

#endif
