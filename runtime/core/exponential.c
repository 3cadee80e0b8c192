/* The exponential of a diagonal operator. */
#include "core/exponential.h"

#include "core/sweep.h"

/* glibc has vector forms of these, but announces them only under -ffast-math. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
__attribute__((simd("notinbranch"))) double exp(double);
__attribute__((simd("notinbranch"))) double sin(double);
__attribute__((simd("notinbranch"))) double cos(double);
#endif

enum { BLOCK = 128 };
static const double LEAST_EXPONENT = -345;

/* Each function has a loop to itself: a sine beside a cosine becomes a scalar sincos. The loops run
 * on to a whole vector, since a scalar call costs as much as one. */
SG_VECTOR static void fill_block(size_t count, const double *rate, double dt, double dt_im,
                                 double *factor)
{
    _Alignas(64) double growth[BLOCK + 8], angle[BLOCK + 8], size[BLOCK], re[BLOCK], im[BLOCK];
    size_t whole = (count + 7) / 8 * 8;
    double turn = 0, swell = 0;
#pragma omp simd reduction(+ : turn, swell)
    for (size_t i = 0; i < count; i++) {
        growth[i] = sg_max(LEAST_EXPONENT, dt * rate[2 * i] - dt_im * rate[2 * i + 1]);
        angle[i] = dt * rate[2 * i + 1] + dt_im * rate[2 * i];
        turn += fabs(angle[i]);
        swell += fabs(growth[i]);
    }
    for (size_t i = 0; i < 8; i++)
        growth[count + i] = angle[count + i] = 0;
#pragma omp simd
    for (size_t i = 0; i < whole; i++)
        size[i] = re[i] = 1, im[i] = 0;
#pragma omp simd
    for (size_t i = 0; i < (swell != 0 ? whole : 0); i++)
        size[i] = exp(growth[i]);
#pragma omp simd
    for (size_t i = 0; i < (turn != 0 ? whole : 0); i++)
        re[i] = cos(angle[i]);
#pragma omp simd
    for (size_t i = 0; i < (turn != 0 ? whole : 0); i++)
        im[i] = sin(angle[i]);
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double kept = growth[i] == LEAST_EXPONENT ? 0 : size[i];
        factor[2 * i] = kept * re[i];
        factor[2 * i + 1] = kept * im[i];
    }
}

void sg_exponentials(size_t count, const double complex *rate, double complex dt,
                     double complex *factor)
{
    for (size_t i = 0; i < count; i += BLOCK)
        fill_block(count - i < BLOCK ? count - i : BLOCK, (const double *)(rate + i), creal(dt),
                   cimag(dt), (double *)(factor + i));
}

static inline double flushed(double x)
{
    return fabs(x) < 1e-290 ? 0 : x;
}

SG_VECTOR static void multiply(size_t count, double re, double im, const double *factor, double *z)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double a = re * factor[2 * i] - im * factor[2 * i + 1];
        double b = re * factor[2 * i + 1] + im * factor[2 * i];
        double x = z[2 * i], y = z[2 * i + 1];
        z[2 * i] = flushed(a * x - b * y);
        z[2 * i + 1] = flushed(a * y + b * x);
    }
}

void sg_multiply(size_t count, double complex scale, const double complex *factor,
                 double complex *z)
{
    multiply(count, creal(scale), cimag(scale), (const double *)factor, (double *)z);
}
