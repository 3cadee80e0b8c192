/* The WENO5 flux in two passes. The first works out what three faces share about each point, and
 * leaves the second few enough values to keep in registers. */
#include "core/weno_kernel.h"

#include "core/sweep.h"

/* Faces at a time, so that the tables stay in the first cache. */
enum { CHUNK = 256, ROW = CHUNK + 8 };

/* For the three-point stencil about each point: its second difference, and 16 (epsilon + beta)^2
 * where it is read at its left point, its centre and its right point. */
typedef struct {
    _Alignas(64) double curvature[2][ROW], rough[3][ROW];
} stencils;

SG_INLINE double square(double x)
{
    return x * x;
}

/* Of a stencil with this second difference, and twice this slope where it is read. */
SG_INLINE double roughness(double slope, double curvature, double epsilon)
{
    return square(square(slope) + (13.0 / 3 * curvature * curvature + 4 * epsilon));
}

SG_INLINE void describe(stencils *restrict s, const double *restrict f, const double *restrict f_im,
                        ptrdiff_t count, size_t width, double epsilon)
{
#pragma omp simd
    for (ptrdiff_t i = 0; i < count; i++) {
        double slope = f[i + 1] - f[i - 1], curvature = f[i + 1] + f[i - 1] - 2 * f[i];
        s->curvature[0][i] = curvature;
        s->rough[0][i] = roughness(slope - 2 * curvature, curvature, epsilon);
        s->rough[1][i] = roughness(slope, curvature, epsilon);
        s->rough[2][i] = roughness(slope + 2 * curvature, curvature, epsilon);
        if (width == 2)
            s->curvature[1][i] = f_im[i + 1] + f_im[i - 1] - 2 * f_im[i];
    }
}

/* What a face has beyond the mean of its two points, from the roughness and the second difference
 * of its three stencils, upwind first. The weights are (1, 6, 3) / roughness, here multiplied
 * through by all three. `behind` is twice its share of `total`, as its stencil's error is. */
SG_INLINE double blend(double back, double middle, double front, double first, double second,
                       double third)
{
    double behind = middle * front, ahead = 1.5 * back * middle;
    double total = (0.5 * middle + 3 * back) * front + ahead;
    double outer = behind * (first - second) + ahead * (second - third);
    return (outer / total - second) * (1.0 / 6);
}

SG_INLINE void reconstruct(const sg_weno_line *line, size_t width, int way, bool add)
{
    stencils s;
    const ptrdiff_t upwind = way > 0 ? -1 : 0; /* the point that a face's own index stands for */
    for (size_t first = 0; first < line->faces; first += CHUNK) {
        ptrdiff_t count = line->faces - first < CHUNK ? (ptrdiff_t)(line->faces - first) : CHUNK;
        const double *restrict f = line->flux[0] + first + upwind;
        const double *restrict f_im = line->flux[width - 1] + first + upwind;
        double *restrict face = line->face[0] + first;
        double *restrict face_im = line->face[width - 1] + first;
        describe(&s, f - 1, f_im - 1, count + 2, width, line->epsilon);
#pragma omp simd
        for (ptrdiff_t i = 0; i < count; i++) {
            double back = s.rough[1 + way][i + 1 - way], middle = s.rough[1][i + 1];
            double front = s.rough[1 - way][i + 1 + way];
            const double *c = s.curvature[0] + i + 1;
            double value =
                (f[i] + f[i + way]) * 0.5 + blend(back, middle, front, c[-way], c[0], c[way]);
            face[i] = add ? face[i] + value : value;
            if (width == 2) {
                c = s.curvature[1] + i + 1;
                value = (f_im[i] + f_im[i + way]) * 0.5 +
                        blend(back, middle, front, c[-way], c[0], c[way]);
                face_im[i] = add ? face_im[i] + value : value;
            }
        }
    }
}

/* Each case gets a loop of its own, with its constants folded in. */
SG_VECTOR static void reconstruct_any(const sg_weno_line *line, int way, bool add)
{
    if (line->width == 1 && !add)
        reconstruct(line, 1, way, false);
    else if (line->width == 1)
        reconstruct(line, 1, way, true);
    else if (!add)
        reconstruct(line, 2, way, false);
    else
        reconstruct(line, 2, way, true);
}

void sg_weno_reconstruct(const sg_weno_line *line, int way, bool add)
{
    reconstruct_any(line, way, add);
}

SG_VECTOR static void correct_faces(size_t count, const double *restrict step, size_t pitch,
                                    double epsilon, double *restrict correction)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double a = step[i], b = step[pitch + i], c = step[2 * pitch + i], d = step[3 * pitch + i];
        correction[i] =
            0.5 * c + blend(roughness(3 * b - a, b - a, epsilon), roughness(b + c, c - b, epsilon),
                            roughness(3 * c - d, d - c, epsilon), b - a, c - b, d - c);
    }
}

void sg_weno_correct(size_t count, const double *step, size_t pitch, double epsilon,
                     double *correction)
{
    correct_faces(count, step, pitch, epsilon, correction);
}

void sg_weno_extrapolate(double *f, ptrdiff_t way, double size)
{
    /* Newton's differences at the wall, outward. */
    double a = f[0] - f[way], b = f[way] - f[2 * way], c = f[2 * way] - f[3 * way];
    double first = a, second = a - b, third = second - (b - c);
    double fourth = third - (b - 2 * c + (f[3 * way] - f[4 * way])), change = 0;
    double trust = 1 / (1 + square(square(fourth / (0.01 * size + 1e-290))));
    for (int ghost = 1; ghost <= SG_GHOSTS; ghost++) {
        third += fourth, second += third, first += second, change += first;
        f[-ghost * way] = f[0] + trust * change;
    }
}
