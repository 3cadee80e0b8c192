/* The WENO5 flux, written in differences and with one division for each face. */
#include "flows/weno_kernel.h"

#include "core/sweep.h"

/* `omp simd` would keep each struct in memory, one for every lane. */
#ifdef __clang__
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif

/* The differences across a five-point stencil, from its upwind end. */
typedef struct {
    double a, b, c, d;
} differences;

SG_INLINE differences stencil(const double *f, ptrdiff_t way)
{
    return (differences){f[-way] - f[-2 * way], f[0] - f[-way], f[way] - f[0], f[2 * way] - f[way]};
}

/* 16 (epsilon + beta)^2, for `offset` = 4 epsilon. */
SG_INLINE double roughness(double curvature, double slope, double offset)
{
    double sum = 13.0 / 3 * curvature * curvature + (slope * slope + offset);
    return sum * sum;
}

typedef struct {
    double first, third, total;
} weights;

/* gamma_k / (epsilon + beta_k)^2, multiplied through by all three denominators. */
SG_INLINE weights weigh(differences f, double offset)
{
    double r1 = 3 * roughness(f.b - f.a, 3 * f.b - f.a, offset);
    double r2 = roughness(f.c - f.b, f.b + f.c, offset);
    double r3 = roughness(f.d - f.c, f.d - 3 * f.c, offset);
    return (weights){2 * r3 * r2, r1 * r2, r3 * r2 + r1 * (2 * r3 + r2)};
}

/* 6 times the step from the upwind point's flux to the face's, on the middle stencil. */
SG_INLINE double middle(differences f)
{
    return f.b + 2 * f.c;
}

/* 6 total times what the outer stencils add to that. */
SG_INLINE double outer(weights w, differences f)
{
    return w.first * ((f.b - f.a) - (f.c - f.b)) + w.third * ((f.c - f.b) - (f.d - f.c));
}

SG_INLINE double blend(weights wp, differences p, weights wq, differences q, double inverse)
{
    return (middle(p) + middle(q) + (outer(wp, p) * wq.total + outer(wq, q) * wp.total) * inverse) *
           (1.0 / 6);
}

SG_INLINE void fill(const sg_weno_fluxes *f, size_t count, size_t width, double offset)
{
    const double *restrict right = f->right[0] - 1, *restrict left = f->left[0];
    const double *restrict right_im = f->right[width - 1] - 1, *restrict left_im =
                                                                   f->left[width - 1];
    double *restrict face = f->face[0], *restrict face_im = f->face[1];
    INDEPENDENT
    for (size_t i = 0; i < count; i++) {
        differences p = stencil(right + i, 1), q = stencil(left + i, -1);
        weights wp = weigh(p, offset), wq = weigh(q, offset);
        double inverse = 1 / (wp.total * wq.total);
        face[i] = right[i] + left[i] + blend(wp, p, wq, q, inverse);
        if (width == 2)
            face_im[i] = right_im[i] + left_im[i] +
                         blend(wp, stencil(right_im + i, 1), wq, stencil(left_im + i, -1), inverse);
    }
}

SG_VECTOR static void faces(const sg_weno_fluxes *f, size_t count, size_t width, double offset)
{
    if (width == 1)
        fill(f, count, 1, offset);
    else
        fill(f, count, 2, offset);
}

void sg_weno_faces(const sg_weno_fluxes *fluxes, size_t count, size_t width, double epsilon)
{
    faces(fluxes, count, width, 4 * epsilon);
}
