/* Loops over a field: vectorised for the processor at hand, and shared among threads. */
#ifndef SG_CORE_SWEEP_H
#define SG_CORE_SWEEP_H

#include <complex.h>
#include <math.h>
#include <stddef.h>

#define SG_MAX_THREADS 256

/* Builds a static function for each generation of x86-64, and picks one as the library loads.
 * ThreadSanitizer cannot run that early. Clang exports the picker, so no two may share a name. */
#ifdef __has_feature
#if __has_feature(thread_sanitizer)
#define SG_VECTOR
#endif
#endif
#ifdef SG_VECTOR
#elif !defined(__x86_64__) || !defined(__GLIBC__) || defined(__SANITIZE_THREAD__)
#define SG_VECTOR
#elif __GNUC__ >= 12
#define SG_VECTOR __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#elif !defined(__clang__) || __clang_major__ >= 14
#define SG_VECTOR __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define SG_VECTOR
#endif

/* For the parts of such a function, which must be built along with it. */
#define SG_INLINE static inline __attribute__((always_inline))

/* Four doubles, for the loops that the compiler vectorises badly. */
typedef double sg_vector4 __attribute__((vector_size(32), aligned(8), may_alias));

#ifdef __clang__
#define SG_SHUFFLE __builtin_shufflevector
#else
typedef long long sg_places4 __attribute__((vector_size(sizeof(sg_vector4))));
#define SG_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (sg_places4){__VA_ARGS__})
#endif

/* What a loop has found. Parts combine by adding the sums and taking the greater `max`. */
typedef struct {
    double sum, weighted, max;
} sg_tally;

typedef sg_tally sg_loop(const void *args, size_t from, size_t to);

sg_tally sg_sweep_shared(int threads, size_t count, sg_loop *loop, const void *args);

/* How many of the threads are worth waking for this many points. */
static inline int sg_threads_for(int threads, size_t points)
{
    return points >= 16384 ? threads : 1;
}

/* Runs `loop` over [0, count), where each index stands for `width` points. */
static inline sg_tally sg_sweep(int threads, size_t count, size_t width, sg_loop *loop,
                                const void *args)
{
    if (count > 1 && sg_threads_for(threads, count * width) > 1)
        return sg_sweep_shared(threads, count, loop, args);
    return loop(args, 0, count);
}

/* fmax without its care for NaN, which keeps a loop from being vectorised. */
static inline double sg_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double sg_max(double a, double b)
{
    return a > b ? a : b;
}

/* A measure of size that needs no root. */
static inline double sg_taxicab(double complex z)
{
    return fabs(creal(z)) + fabs(cimag(z));
}

double sg_dot(size_t count, const double *x, const double *y);

/* Writes `count` copies of a value of `width` doubles. */
void sg_fill_points(size_t count, size_t width, const double *value, double *to);

/* to[j][i] = from[i][j], for a matrix whose rows are `pitch` doubles apart. */
void sg_transpose(size_t rows, size_t columns, const double *from, size_t from_pitch, double *to,
                  size_t to_pitch);

/* Between one of the `width` parts of each value, and an array of its own. */
void sg_gather_part(size_t count, size_t width, const double *values, double *plane);
void sg_scatter_part(size_t count, size_t width, const double *plane, double *values);

/* y = a x + b y, where b == 0 does not read y. */
void sg_axpby(int threads, size_t count, double a, const double *x, double b, double *y);

/* The largest |u - centre| among `count` values of `width` doubles; infinite if one is NaN. */
double sg_norm_inf(int threads, size_t count, size_t width, const double *u, double complex centre);

#endif
