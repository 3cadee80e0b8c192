/* Loads BLAS and LAPACK on demand, and calls them through their Fortran interface. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* for the affinity of a thread */
#endif
#include "core/lapack.h"

#include "core/loader.h"
#include "core/pool.h"

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <string.h>

/* Fortran takes every argument by address, and then the length of each string. */
typedef const int *integer;
typedef void gemm_routine(const char *, const char *, integer, integer, integer, const void *,
                          const void *, integer, const void *, integer, const void *, void *,
                          integer, size_t, size_t);
typedef void gesv_routine(integer, integer, void *, integer, int *, void *, integer, int *);

static struct {
    gemm_routine *dgemm, *zgemm;
    void (*dsyevd)(const char *, const char *, integer, double *, integer, double *, double *,
                   integer, int *, integer, int *, size_t, size_t);
    void (*zgeev)(const char *, const char *, integer, double complex *, integer, double complex *,
                  double complex *, integer, double complex *, integer, double complex *, integer,
                  double *, int *, size_t, size_t);
    void (*dgeev)(const char *, const char *, integer, double *, integer, double *, double *,
                  double *, integer, double *, integer, double *, integer, int *, size_t, size_t);
    gesv_routine *dgesv, *zgesv;
    bool loaded;
} lapack;

static void find_routines(void)
{
    static const char *const names[] = {"liblapack.so.3", "libopenblas.so.0", "liblapack.so",
                                        "liblapack.dylib", NULL};
    static const sg_symbol routines[] = {{"dgemm_", &lapack.dgemm},   {"zgemm_", &lapack.zgemm},
                                         {"dsyevd_", &lapack.dsyevd}, {"dgeev_", &lapack.dgeev},
                                         {"zgeev_", &lapack.zgeev},   {"dgesv_", &lapack.dgesv},
                                         {"zgesv_", &lapack.zgesv}};
    lapack.loaded = sg_library_open(names, routines, sizeof routines / sizeof *routines).scope;
}

/* As it loads, OpenBLAS starts a spinning thread for each processor that the caller may use. To
 * show it just one is safer than to change the environment under other threads. */
static void load_with_one_thread(void)
{
#ifdef __linux__
    cpu_set_t allowed, one;
    int here = sched_getcpu();
    if (here >= 0 && here < CPU_SETSIZE && !sched_getaffinity(0, sizeof allowed, &allowed)) {
        CPU_ZERO(&one);
        CPU_SET((size_t)here, &one);
        sched_setaffinity(0, sizeof one, &one);
        find_routines();
        sched_setaffinity(0, sizeof allowed, &allowed);
        return;
    }
#endif
    find_routines();
}

sg_status sg_lapack_load(sg_failure *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_with_one_thread);
    if (!lapack.loaded)
        return SG_FAIL(error, SG_FAILED,
                       "this problem needs LAPACK, and liblapack.so.3 could not be loaded");
    return SG_OK;
}

void sg_dgemm(size_t rows, size_t columns, size_t inner, sg_operand a, sg_operand b, double keep,
              double *c, size_t stride)
{
    const int m = (int)rows, n = (int)columns, k = (int)inner;
    const int lda = (int)a.stride, ldb = (int)b.stride, ldc = (int)stride;
    const double one = 1;
    if (m > 0 && n > 0)
        lapack.dgemm(a.transposed ? "T" : "N", b.transposed ? "T" : "N", &m, &n, &k, &one, a.at,
                     &lda, b.at, &ldb, &keep, c, &ldc, 1, 1);
}

void sg_zgemm(size_t n, const double complex *a, const double complex *b, double complex *c)
{
    const int size = (int)n;
    const double complex one = 1, zero = 0;
    if (n > 0)
        lapack.zgemm("N", "N", &size, &size, &size, &one, a, &size, b, &size, &zero, c, &size, 1,
                     1);
}

/* LAPACK prints a complaint, or even exits, on meeting a NaN. */
static sg_status prepare(const void *matrix, size_t doubles, sg_failure *error)
{
    for (size_t i = 0; i < doubles; i++)
        if (!isfinite(((const double *)matrix)[i]))
            return SG_FAIL(error, SG_BLOWUP, "a coefficient of the equation is not finite");
    return sg_lapack_load(error);
}

static sg_status conclude(sg_pool *scratch, const char *routine, int info, sg_failure *error)
{
    bool starved = scratch->failed;
    sg_pool_free(scratch);
    if (starved)
        return SG_FAIL(error, SG_NO_MEMORY, "out of memory");
    if (info)
        return SG_FAIL(error, SG_FAILED, "LAPACK's %s failed with status %d", routine, info);
    return SG_OK;
}

sg_status sg_dsyevd(size_t n, double *a, double *values, sg_failure *error)
{
    sg_status status = prepare(a, n * n, error);
    if (status || n == 0)
        return status;
    const int size = (int)n, reals = 2 * size * size + 70 * size + 1, integers = 5 * size + 3;
    sg_pool scratch = {0};
    double *work = SG_TAKE(&scratch, (size_t)reals, double);
    int *indices = SG_TAKE(&scratch, (size_t)integers, int), info = 0;
    if (!scratch.failed)
        lapack.dsyevd("V", "L", &size, a, &size, values, work, &reals, indices, &integers, &info, 1,
                      1);
    return conclude(&scratch, "dsyevd", info, error);
}

sg_status sg_dgeev(size_t n, double *a, double *re, double *im, double *vectors, sg_failure *error)
{
    sg_status status = prepare(a, n * n, error);
    if (status || n == 0)
        return status;
    const int size = (int)n, length = 130 * size;
    sg_pool scratch = {0};
    double *work = SG_TAKE(&scratch, (size_t)length, double);
    int info = 0;
    if (work)
        lapack.dgeev("N", vectors ? "V" : "N", &size, a, &size, re, im, NULL, &size, vectors, &size,
                     work, &length, &info, 1, 1);
    return conclude(&scratch, "dgeev", info, error);
}

sg_status sg_invert(size_t n, size_t width, void *a, void *inverse, sg_failure *error)
{
    sg_status status = prepare(a, width * n * n, error);
    if (status || n == 0)
        return status;
    const int size = (int)n;
    sg_pool scratch = {0};
    int *pivots = SG_TAKE(&scratch, n, int), info = 0;
    for (size_t i = 0; i < width * n * n; i++)
        ((double *)inverse)[i] = i % (width * (n + 1)) == 0;
    if (pivots)
        (width == 1 ? lapack.dgesv : lapack.zgesv)(&size, &size, a, &size, pivots, inverse, &size,
                                                   &info);
    return conclude(&scratch, "gesv", info, error);
}

sg_status sg_zgeev(size_t n, double complex *a, double complex *values, double complex *vectors,
                   sg_failure *error)
{
    sg_status status = prepare(a, 2 * n * n, error);
    if (status || n == 0)
        return status;
    const int size = (int)n, length = 66 * size;
    sg_pool scratch = {0};
    double complex *work = SG_TAKE(&scratch, (size_t)length + n, double complex);
    int info = 0;
    if (work)
        lapack.zgeev("N", "V", &size, a, &size, values, NULL, &size, vectors, &size, work, &length,
                     (double *)(work + length), &info, 1, 1);
    return conclude(&scratch, "zgeev", info, error);
}
