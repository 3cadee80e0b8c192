/* The exponential of a diagonal operator. */
#include "core/exponential.h"

#include "core/sweep.h"

/* glibc has vector forms of these, but announces them only under -ffast-math. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
__attribute__((simd("notinbranch"))) double exp(double);
__attribute__((simd("notinbranch"))) double sin(double);
__attribute__((simd("notinbranch"))) double cos(double);
#endif

enum { BLOCK = 16 };
static const double LEAST_EXPONENT = -345;

/* Each function has a loop to itself: a sine beside a cosine becomes a scalar sincos. */
SG_VECTOR static void fill_block(size_t count, const double *rate, double dt, double dt_im,
                                 double *factor)
{
    double growth[BLOCK] = {0}, angle[BLOCK] = {0}, size[BLOCK], re[BLOCK], im[BLOCK], turn = 0;
#pragma omp simd reduction(+ : turn)
    for (size_t i = 0; i < count; i++) {
        growth[i] = sg_max(LEAST_EXPONENT, dt * rate[2 * i] - dt_im * rate[2 * i + 1]);
        angle[i] = dt * rate[2 * i + 1] + dt_im * rate[2 * i];
        turn += fabs(angle[i]);
    }
#pragma omp simd
    for (size_t i = 0; i < BLOCK; i++) {
        size[i] = exp(growth[i]) * (growth[i] == LEAST_EXPONENT ? 0.0 : 1.0);
        re[i] = 1;
        im[i] = 0;
    }
    if (turn != 0) {
#pragma omp simd
        for (size_t i = 0; i < BLOCK; i++)
            re[i] = cos(angle[i]);
#pragma omp simd
        for (size_t i = 0; i < BLOCK; i++)
            im[i] = sin(angle[i]);
    }
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        factor[2 * i] = size[i] * re[i];
        factor[2 * i + 1] = size[i] * im[i];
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
