/* The fifth-order WENO flux of Jiang and Shu, for a flux whose speeds all have one sign. */
#ifndef SG_CORE_WENO_KERNEL_H
#define SG_CORE_WENO_KERNEL_H

#include <stdbool.h>
#include <stddef.h>

enum { SG_GHOSTS = 3 }; /* the points that it reads past each end */

/* Each array has a real and an imaginary part. face[i] lies between points i - 1 and i, and reads
 * points i - 3 to i + 2 of the flux. */
typedef struct {
    double *flux[2], *face[2];
    size_t faces, width;
    double epsilon;
} sg_weno_line;

/* Reconstructs a flux that moves right, for `way` = 1, or left, for -1. It sets the faces, or adds
 * to them. The weights come from the real part, and serve both. */
void sg_weno_reconstruct(const sg_weno_line *line, int way, bool add);

/* The same for faces that share no stencil, as in characteristic fields: what each has beyond the
 * value at its upwind point. `step` has four rows of differences of the flux, `pitch` apart and in
 * downwind order, of which the third is across the face. */
void sg_weno_correct(size_t count, const double *step, size_t pitch, double epsilon,
                     double *correction);

/* Continues f past the wall f[0] as a polynomial; `way` points inward. Where the grid does not
 * resolve f, as its last difference shows beside `size`, this fades into a constant. */
void sg_weno_extrapolate(double *f, ptrdiff_t way, double size);

#endif
