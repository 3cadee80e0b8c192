/* An axis in panels, on each of which a grid's interpolant is a polynomial through Chebyshev's
 * extreme points. */
#ifndef SG_SPACES_QUADRATURE_PANELS_H
#define SG_SPACES_QUADRATURE_PANELS_H

#include "spaces/grid.h"

enum { SG_NODES = 17 };

typedef struct {
    double lower, upper;
    double x[SG_NODES]; /* a little inside, so that a jump at an edge belongs to neither side */
} sg_panel;

typedef struct {
    size_t count;
    sg_panel *panel;
    /* The values come from so many points, and this process has a run of them. They are the grid's,
     * or those of a finer lattice if that has any. */
    size_t points, first, own;
    sg_lattice lattice;
    /* Each node has weights for `band` of those points, from its `from` on, and round the ends. */
    size_t band, *from;
    double *weight;
} sg_panels;

/* Its nodes keep this share of its width from the edges. */
sg_panel sg_panel_between(double lower, double upper, double inset);

/* The work of making them, in seconds of a typical core; infinite if they would be too large. */
double sg_work_of_panels(const sg_grid *grid, int axis);

/* It may leave the grid's pool failed. */
sg_panels sg_panels_along(const sg_grid *grid, int axis, double inset);

/* Each of these gives `rest` doubles for each node. The first takes as many for each of this
 * process's points, and gives its part of a sum; the second, for each node of the whole. */
void sg_fill_panel(const sg_panels *panels, size_t index, size_t rest, const double *values,
                   double *result);
void sg_fill_part(const sg_panel *whole, const sg_panel *part, size_t rest, const double *values,
                  double *result);

/* Clenshaw and Curtis's rule for values that are `stride` apart. Adds a bound to *error. */
double sg_panel_integral(const sg_panel *panel, const double *values, size_t stride, double *error);

/* Where to split a panel, if a function with these values at its nodes may reach 0 between two of
 * them, and changes by more than `gentle` there; or NaN. */
double sg_unresolved_place(const sg_panel *panel, const double *guard, size_t stride,
                           double gentle);

#endif
