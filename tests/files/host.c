/* A C program that uses HDF5 and FFTW itself, and also the solver, which it loads as a plug-in. It
 * is built without -fPIC, so that it holds its own copies of HDF5's variables.
 *
 *     files_host hdf5|fftw|wisdom LIBRARY */
#include <splitgen/splitsolve.h>

#include "core/loader.h"

#include <fftw3.h>
#include <hdf5.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#define REQUIRE(condition) ((condition) ? (void)0 : (fputs(#condition "\n", stderr), exit(1)))

static struct {
    SG_POINTER_TO(sg_splitsolve_create)
    SG_POINTER_TO(sg_splitsolve_run)
    SG_POINTER_TO(sg_splitsolve_free)
} api;

enum { POINTS = 4096 };
static double field[POINTS];

static void listen(void *ctx, sg_result_kind kind, const char *text, const double *values,
                   size_t count)
{
    (void)ctx;
    if (kind == SG_RESULT_MESSAGE)
        fprintf(stderr, "%s\n", text);
    if (kind == SG_RESULT_FIELD)
        memcpy(field, values, (count < POINTS ? count : POINTS) * sizeof *values);
}

/* u_t = u_xx */
static void solve(size_t grid, const char *keys, const char *flag)
{
    char lua[256];
    snprintf(lua, sizeof lua,
             "return problem {domain = {0, '2*pi'}, grid = %zu, equations = {'u_t = u_xx'}, %s}",
             grid, keys);
    sg_splitsolve *s = api.sg_splitsolve_create("host", listen, NULL);
    REQUIRE(api.sg_splitsolve_run(s, "heat", lua, (const char *[]){flag, NULL}) == 0);
    api.sg_splitsolve_free(s);
}

static herr_t count_error(hid_t stack, void *count)
{
    (void)stack;
    return ++*(int *)count, 0;
}

/* Leaves its own file open, for HDF5 to finish at exit. */
static void use_hdf5(void)
{
    solve(16, "initial = 'sin(x)', times = 1", "output=a.h5");
    int errors = 0;
    H5Eset_auto2(H5E_DEFAULT, count_error, &errors);
    solve(16, "initial = data {file = 'a.h5'}, start = 'data', times = 2", "output=a.nc");
    solve(16, "initial = data {file = 'a.nc'}, start = 'data', times = 3", NULL);
    REQUIRE(fabs(field[4] - exp(-3)) < 1e-8);
    REQUIRE(errors == 0);
    REQUIRE(H5Fopen("absent.h5", H5F_ACC_RDONLY, H5P_DEFAULT) < 0 && errors == 1);
    hid_t file = H5Fcreate("own.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    hid_t dataset = H5Dcreate2(file, "answer", H5T_NATIVE_DOUBLE, H5Screate(H5S_SCALAR),
                               H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, &(double){42});
}

static void transform(int n, unsigned effort)
{
    fftw_complex *in = fftw_alloc_complex((size_t)n), *out = fftw_alloc_complex((size_t)n);
    fftw_plan plan = fftw_plan_dft_1d(n, in, out, FFTW_FORWARD, effort);
    for (int i = 0; i < n; i++)
        in[i][0] = 1, in[i][1] = 0;
    fftw_execute(plan);
    REQUIRE(fabs(out[0][0] - n) < 1e-6);
    fftw_destroy_plan(plan);
    fftw_free(in);
    fftw_free(out);
}

static void *keep_planning(void *done)
{
    for (int n = 0; !*(atomic_bool *)done; n++) {
        transform(100 + n % 900, FFTW_ESTIMATE);
        fftw_forget_wisdom();
    }
    return NULL;
}

static void plan_in_another_thread(void *library)
{
    atomic_bool done = false;
    pthread_t other;
    REQUIRE(fftw_init_threads());
    fftw_make_planner_thread_safe();
    REQUIRE(pthread_create(&other, NULL, keep_planning, &done) == 0);
    for (size_t grid = 20; grid < 220; grid += 4) {
        solve(grid, "initial = 'sin(x)', times = 1", NULL);
        REQUIRE(fabs(field[grid / 4] - exp(-1)) < 1e-8);
    }
    done = true;
    pthread_join(other, NULL);
    solve(1 << 17, "initial = 'noise()', times = 1", "threads=2");
    dlclose(library);
    fftw_plan_with_nthreads(2);
    transform(1 << 17, FFTW_ESTIMATE);
}

static void gather_wisdom(void)
{
    static double first[POINTS];
    solve(POINTS, "initial = 'noise()', times = 1e-7", "reproducible");
    memcpy(first, field, sizeof field);
    transform(POINTS / 2, FFTW_MEASURE);
    solve(POINTS, "initial = 'noise()', times = 1e-7", "reproducible");
    for (size_t i = 0; i < POINTS; i++)
        REQUIRE(first[i] == field[i]);
}

int main(int argc, char **argv)
{
    REQUIRE(argc == 3);
    const sg_symbol symbols[] = {SG_SYMBOL(api, sg_splitsolve_create),
                                 SG_SYMBOL(api, sg_splitsolve_run),
                                 SG_SYMBOL(api, sg_splitsolve_free)};
    sg_library library = sg_library_open((const char *[]){argv[2], NULL}, symbols, 3);
    REQUIRE(library.scope);
    if (strcmp(argv[1], "hdf5") == 0)
        use_hdf5();
    else if (strcmp(argv[1], "fftw") == 0)
        plan_in_another_thread(library.scope);
    else
        gather_wisdom();
    return 0;
}
