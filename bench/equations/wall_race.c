/* Races splitsolve at a plain --tol, checks included, against CVODE between walls. CVODE has
 * differences of order 4, exact ghost points, the band solver or in 2D GMRES, and the loosest
 * tolerance that reaches the error: on the problem's own grid, and on whichever is fastest. */
#include "common/clock.h"
#include "core/sweep.h"
#include "ours.h"
#include "problems/cole_hopf.h"
#include "race/sundials.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/program.h"

#include <stdio.h>
#include <stdlib.h>

#if SUNDIALS_RELEASE >= 600

#include <cvode/cvode.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>

/* u_t + advection u u_x = nu lap(u) on the unit line or square. */
typedef struct {
    problem_file file;
    size_t cells;
    double nu, advection, time;
    double (*exact)(double x, double y, double t);
    bool is_odd; /* about its walls */
} problem;

static double example2(double x, double y, double t)
{
    (void)y;
    sg_cole_hopf(&sg_example2_data, 0.01, t, 1, &x, &x);
    return x;
}

static double front(double x, double y, double t)
{
    (void)y;
    return 0.6 - 0.4 * tanh(10 * (x - 0.25 - 0.6 * t));
}

static double plate(double x, double y, double t)
{
    return exp(-(pow(x - 0.7, 2) + pow(y - 0.4, 2)) / (0.04 + 0.4 * t)) / (1 + 10 * t);
}

typedef struct {
    const problem *p;
    ptrdiff_t n, rows, stride; /* inner points along x and y, and a padded row's length */
    double dx, *padded;
} mesh;

static void pad(const mesh *m, const double *inner, double t, double *u)
{
    ptrdiff_t ghost_rows = m->p->file.dims == 2 ? 2 : 0;
    for (ptrdiff_t j = -ghost_rows; j < m->rows + ghost_rows; j++) {
        bool inside = j >= 0 && j < m->rows;
        for (ptrdiff_t i = 0; inside && i < m->n; i++)
            u[j * m->stride + i] = inner[j * m->n + i];
        for (ptrdiff_t i = -2; i < m->n + 2 && !m->p->is_odd; i += inside && i == -1 ? m->n + 1 : 1)
            u[j * m->stride + i] = m->p->exact((double)(j + 1) * m->dx * (ghost_rows > 0) +
                                                   (double)(i + 1) * m->dx * (ghost_rows == 0),
                                               (double)(i + 1) * m->dx, t);
    }
    if (m->p->is_odd)
        u[-2] = -u[0], u[m->n + 1] = -u[m->n - 1];
}

SG_VECTOR static void differences(const mesh m, const double *restrict u, double *restrict rate)
{
    double diffusion = m.p->nu / (12 * m.dx * m.dx), advection = m.p->advection / (24 * m.dx);
    for (ptrdiff_t j = 0, s = m.stride; j < m.rows; j++, u += s, rate += m.n) {
        for (ptrdiff_t i = 0; i < m.n; i++)
            rate[i] = diffusion * (16 * (u[i - 1] + u[i + 1]) - u[i - 2] - u[i + 2] - 30 * u[i]) -
                      advection * (8 * (u[i + 1] * u[i + 1] - u[i - 1] * u[i - 1]) -
                                   u[i + 2] * u[i + 2] + u[i - 2] * u[i - 2]);
        for (ptrdiff_t i = 0; m.rows > 1 && i < m.n; i++)
            rate[i] +=
                diffusion * (16 * (u[i - s] + u[i + s]) - u[i - 2 * s] - u[i + 2 * s] - 30 * u[i]);
    }
}

static int right_side(double t, N_Vector y, N_Vector rate, void *ctx)
{
    const mesh *m = ctx;
    double *u = m->padded + 2 * m->stride + 2;
    pad(m, N_VGetArrayPointer(y), t, u);
    differences(*m, u, N_VGetArrayPointer(rate));
    return 0;
}

static double exact_inside(const mesh *m, ptrdiff_t index, double t)
{
    ptrdiff_t row = index / m->n + 1, column = index % m->n + 1;
    return m->p->exact((double)(m->rows > 1 ? row : column) * m->dx, (double)column * m->dx, t);
}

/* Gives the CPU seconds of the integration alone. `exact` has the initial values and then the last.
 */
static double run_cvode(mesh *m, const double *exact, double tolerance, double *error)
{
    sunindextype count = (sunindextype)(m->n * m->rows);
    SUNContext context;
    SUNContext_Create(SUN_COMM_NULL, &context);
    N_Vector y = N_VNew_Serial(count, context);
    N_VEnableFusedOps_Serial(y, SUNTRUE);
    double *u = N_VGetArrayPointer(y), size = 0, t;
    for (sunindextype i = 0; i < count; i++)
        u[i] = exact[i], size = fmax(size, fabs(exact[count + i]));
    SUNMatrix matrix = m->rows > 1 ? NULL : SUNBandMatrix(count, 2, 2, context);
    SUNLinearSolver solver =
        matrix ? SUNLinSol_Band(y, matrix, context) : SUNLinSol_SPGMR(y, SUN_PREC_NONE, 0, context);
    void *memory = CVodeCreate(CV_BDF, context);
    CVodeInit(memory, right_side, 0, y);
    CVodeSetUserData(memory, m);
    CVodeSetLinearSolver(memory, solver, matrix);
    CVodeSetMaxNumSteps(memory, 100000);
    CVodeSStolerances(memory, 0, tolerance * size);
    double start = sg_cpu_seconds();
    *error = CVode(memory, m->p->time, y, &t, CV_NORMAL) < 0 ? INFINITY : 0;
    double seconds = sg_cpu_seconds() - start;
    for (sunindextype i = 0; i < count; i++)
        *error = fmax(*error, fabs(u[i] - exact[count + i]) / size);
    CVodeFree(&memory);
    SUNLinSolFree(solver);
    SUNMatDestroy(matrix);
    N_VDestroy(y);
    SUNContext_Free(&context);
    return seconds;
}

/* Infinite if this grid cannot reach the goal. */
static double cvode_seconds(const problem *p, size_t cells, double goal)
{
    ptrdiff_t n = (ptrdiff_t)cells - 1, rows = p->file.dims == 2 ? n : 1, count = n * rows;
    mesh m = {p,
              n,
              rows,
              n + 4,
              1 / (double)cells,
              sg_alloc((size_t)((n + 4) * (rows + 4)), sizeof(double))};
    double *exact = sg_alloc(2 * (size_t)count, sizeof *exact), error = INFINITY, least = INFINITY;
    for (ptrdiff_t i = 0; i < 2 * count; i++)
        exact[i] = exact_inside(&m, i % count, i < count ? 0 : p->time);
    for (int notch = -2; notch < 10 && error > goal; notch++) {
        run_cvode(&m, exact, goal * exp2(-notch), &error);
        for (int i = 0; error <= goal && i < 5; i++)
            least = fmin(least, run_cvode(&m, exact, goal * exp2(-notch), &error));
    }
    free(exact);
    free(m.padded);
    return least;
}

static bool race(problem p, double goal)
{
    size_t n = p.cells + 1, points = p.file.points = p.file.dims == 2 ? n * n : n;
    double complex *u = sg_alloc(2 * points, sizeof *u), *exact = u + points;
    for (size_t i = 0; i < points; i++) {
        size_t row = i / n, column = i % n;
        exact[i] = p.exact((double)(p.file.dims == 2 ? row : column) / (double)p.cells,
                           (double)column / (double)p.cells, p.time);
    }
    double ours = run_splitsolve(&p.file, p.time, "--tol", goal, u),
           error = relative_error(&p.file, u, exact);
    double same = cvode_seconds(&p, p.cells, goal), best = INFINITY;
    for (size_t cells = 16; isinf(best) && cells <= 4 * p.cells; cells += cells / 3)
        best = cvode_seconds(&p, cells, goal);
    printf("  %-14s %6.0e %8.2f %8.0e %10.2f %10.2f\n", p.file.example, goal, 1e3 * ours, error,
           same / ours, fmin(best, same) / ours);
    free(u);
    return !isnan(ours) && error <= 3 * goal;
}

int main(int argc, char **argv)
{
    (void)argc;
    static const problem problems[] = {
        {{"example2", "", 1, 1, .is_complex = false}, 500, 0.01, 1, 1, example2, true},
        {{"burgers_front", "", 1, 1, .is_complex = false}, 500, 0.02, 1, 1.2, front, false},
        {{"plate", "", 2, 1, .is_complex = false}, 64, 0.1, 0, 1, plate, false},
    };
    sg_program_start(argv[0]);
    printf("\nBetween walls: our speed over CVODE's (targets for example2: 1 at 1e-5, 2 at 1e-8)\n "
           " %-14s %6s %8s %8s %10s %10s\n",
           "", "--tol", "our ms", "error", "same grid", "its best");
    bool ok = true;
    for (size_t i = 0; i < 2 * SG_COUNT(problems); i++)
        ok &= race(problems[i / 2], i % 2 ? 1e-8 : 1e-5);
    return sg_program_finish(ok ? SG_EXIT_DONE : SG_EXIT_FAILED);
}

#else

int main(void)
{
    puts("\nBetween walls: this build has no SUNDIALS, and so no CVODE to race");
    return 0;
}

#endif
