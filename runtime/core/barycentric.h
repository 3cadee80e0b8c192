/* The barycentric formula of interpolation. */
#ifndef SG_CORE_BARYCENTRIC_H
#define SG_CORE_BARYCENTRIC_H

#include <stddef.h>

/* Replaces a place's distance from each node by that node's weight in the interpolant there. */
static inline void sg_distances_to_weights(size_t count, const double *barycentric, double *weight)
{
    size_t hit = count;
    for (size_t j = 0; j < count; j++)
        hit = weight[j] == 0 ? j : hit;
    double sum = 0;
    for (size_t j = 0; j < count; j++)
        sum += weight[j] = hit < count ? j == hit : barycentric[j] / weight[j];
    for (size_t j = 0; j < count; j++)
        weight[j] *= 1 / sum;
}

#endif
