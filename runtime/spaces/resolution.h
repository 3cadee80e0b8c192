/* What the decay of a state's coefficients says of its grid. */
#ifndef SG_SPACES_RESOLUTION_H
#define SG_SPACES_RESOLUTION_H

#include "splitgen/problem.h"

/* Below 1e-13, coefficients are rounding. */
enum { SG_TAIL_DIGITS = 14 };
#define SG_LEAST_TAIL 1e-13

/* Start from zeros. */
typedef struct {
    double tail; /* the size of the last coefficients, over the field's scale */
    /* The resolution at which the tail along an axis would be 10^-k, over the grid's own. It is
     * infinite where the coefficients do not decay. */
    double needed[SG_MAX_DIMS][SG_TAIL_DIGITS];
} sg_resolution;

/* The one rule that chops a spectrum. `amplitude` has the modes from 0 to `used` along an axis, and
 * those from there to `top` are 0. The tail is this share of them, and two more. It raises `found`
 * to what they show. */
void sg_chop(const double *amplitude, size_t used, size_t top, double share, int axis,
             sg_resolution *found);

/* Raises `worst` to `found`, whose resolution along each axis is `ratio` times that of `worst`. */
void sg_resolution_raise(sg_resolution *worst, const sg_resolution *found, const double *ratio);

/* One axis's entries of `needed`, interpolated to any tail. */
double sg_needed_for(const double needed[SG_TAIL_DIGITS], double tail);

/* Likewise, for any small modes that stand far apart from the rest; or 0. */
double sg_needed_for_seeds(const double needed[SG_TAIL_DIGITS]);

#endif
