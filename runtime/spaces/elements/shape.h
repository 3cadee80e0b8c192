/* A Legendre element on [-1, 1]. Its points are Gauss-Lobatto's, or Gauss-Radau's if it leaves out
 * an end that lies on a singular face. */
#ifndef SG_SPACES_ELEMENTS_SHAPE_H
#define SG_SPACES_ELEMENTS_SHAPE_H

#include <stddef.h>

enum { SG_MOST_NODES = 12 };

/* Which end has no point. */
enum { SG_CLOSED, SG_OPEN_BELOW, SG_OPEN_ABOVE, SG_SHAPES };

typedef double sg_nodal[SG_MOST_NODES];

/* A matrix is a list of columns. */
typedef struct {
    size_t n;
    sg_nodal x, weight, barycentric;
    sg_nodal trace[2];                  /* the weights of the value at each end */
    sg_nodal derivative[SG_MOST_NODES]; /* at the points */
    sg_nodal weak[SG_MOST_NODES];       /* the same times the weights, less the terms at the ends */
    sg_nodal analysis[SG_MOST_NODES];   /* to Legendre's coefficients */
    /* To each half, and from the halves. Both keep the values at the ends and the low moments. */
    sg_nodal split[2][SG_MOST_NODES], merge[2][SG_MOST_NODES];
} sg_shape;

void sg_make_shapes(size_t degree, sg_shape shape[SG_SHAPES]);

static inline int sg_shape_of_half(int shape, int half)
{
    return shape == SG_OPEN_BELOW + half ? shape : SG_CLOSED;
}

/* The weight of each point in the value at x. */
void sg_shape_weights(const sg_shape *shape, double x, double *weight);

/* y = factor a x, for one of a shape's matrices. */
static inline void sg_shape_apply(size_t n, const sg_nodal *a, double factor,
                                  const double *restrict x, double *restrict y)
{
    sg_nodal sum = {0};
    for (size_t j = 0; j < n; j++)
#pragma omp simd
        for (size_t i = 0; i < SG_MOST_NODES; i++)
            sum[i] += a[j][i] * x[j];
    for (size_t i = 0; i < n; i++)
        y[i] = factor * sum[i];
}

/* The size of the last two coefficients. */
double sg_shape_tail(const sg_shape *shape, const double *values);

/* The interpolant at many points, each of which is (x - centre) / half in the shape's own measure.
 */
void sg_shape_sample(const sg_shape *shape, const double *values, double centre, double half,
                     size_t count, const double *x, double *result);

#endif
