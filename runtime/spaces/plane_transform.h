/* The one transform that splitsolve needs for itself. It goes through the runtime, which owns
 * FFTW's planner. The name is exported, but is not public. */
#ifndef SG_SPACES_PLANE_TRANSFORM_H
#define SG_SPACES_PLANE_TRANSFORM_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

/* The forward transform of values[rows][columns], unnormalised and in place; or with `each_row`,
 * that of each row. False if there is no memory. */
bool sg_plane_transform_(size_t rows, size_t columns, bool each_row, double complex *values);

#endif
