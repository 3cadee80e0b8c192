/* The fifth-order WENO flux of Jiang and Shu, for a flux that is split by the sign of its speed. */
#ifndef SG_FLOWS_WENO_KERNEL_H
#define SG_FLOWS_WENO_KERNEL_H

#include <stddef.h>

/* The real and imaginary parts of the fluxes that move right and left, and of their sum at the
 * faces. face[i] lies between points i - 1 and i, and reads points i - 3 to i + 2. */
typedef struct {
    double *right[2], *left[2], *face[2];
} sg_weno_fluxes;

/* Fills faces 0 to count - 1. The weights come from the real parts, and serve both. */
void sg_weno_faces(const sg_weno_fluxes *fluxes, size_t count, size_t width, double epsilon);

#endif
