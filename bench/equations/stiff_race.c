/* Races splitsolve at a plain --tol, checks included, against CVODE on stiff ordinary equations.
 * CVODE has compiled rates, the exact Jacobian, its dense solver, and the loosest tolerance that
 * reaches the error, with each field's scale known beforehand. Only its integration is timed. */
#include "common/clock.h"
#include "ours.h"
#include "race/sundials.h"
#include "splitgen/splitsolve.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/program.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if SUNDIALS_RELEASE >= 600

#include <cvode/cvode.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

enum { MOST = 8, REPEATS = 5 };

/* Fills in the rates; or, unless `j` is NULL, the entries of the Jacobian that are not 0. */
typedef void model(const double *y, double *f, double (*j)[MOST]);

static void vdpol(const double *y, double *f, double (*j)[MOST])
{
    if (!j) {
        f[0] = y[1], f[1] = 1e6 * ((1 - y[0] * y[0]) * y[1] - y[0]);
        return;
    }
    j[0][1] = 1, j[1][0] = -1e6 * (2 * y[0] * y[1] + 1), j[1][1] = 1e6 * (1 - y[0] * y[0]);
}

static void rober(const double *y, double *f, double (*j)[MOST])
{
    if (!j) {
        f[0] = 1e4 * y[1] * y[2] - 0.04 * y[0], f[2] = 3e7 * y[1] * y[1], f[1] = -f[0] - f[2];
        return;
    }
    j[0][0] = -0.04, j[0][1] = 1e4 * y[2], j[0][2] = 1e4 * y[1], j[2][1] = 6e7 * y[1];
    for (int k = 0; k < 3; k++)
        j[1][k] = -j[0][k] - j[2][k];
}

static void orego(const double *y, double *f, double (*j)[MOST])
{
    const double s = 77.27, q = 8.375e-6, w = 0.161;
    if (!j) {
        f[0] = s * (y[1] + y[0] * (1 - q * y[0] - y[1]));
        f[1] = (y[2] - (1 + y[0]) * y[1]) / s, f[2] = w * (y[0] - y[2]);
        return;
    }
    j[0][0] = s * (1 - 2 * q * y[0] - y[1]), j[0][1] = s * (1 - y[0]);
    j[1][0] = -y[1] / s, j[1][1] = -(1 + y[0]) / s, j[1][2] = 1 / s;
    j[2][0] = w, j[2][2] = -w;
}

static void hires(const double *y, double *f, double (*j)[MOST])
{
    static const double linear[MOST][MOST] = {{-1.71, 0.43, 8.32},
                                              {1.71, -8.75},
                                              {0, 0, -10.03, 0.43, 0.035},
                                              {0, 8.32, 1.71, -1.12},
                                              {0, 0, 0, 0, -1.745, 0.43, 0.43},
                                              {0, 0, 0, 0.69, 1.71, -0.43, 0.69},
                                              {[6] = -1.81},
                                              {[6] = 1.81}};
    for (int i = 0; i < MOST; i++) {
        double binding = i < 5 ? 0 : i == 6 ? 280 : -280;
        if (j) {
            memcpy(j[i], linear[i], sizeof *j);
            j[i][5] += binding * y[7], j[i][7] += binding * y[5];
            continue;
        }
        f[i] = binding * y[5] * y[7] + (i ? 0 : 0.0007);
        for (int k = 0; k < MOST; k++)
            f[i] += linear[i][k] * y[k];
    }
}

static void e5(const double *y, double *f, double (*j)[MOST])
{
    const double a = 7.89e-10, b = 1.1e7, c = 1.13e3, m = 1.13e9;
    if (!j) {
        f[0] = -a * y[0] - b * y[0] * y[2], f[1] = a * y[0] - m * y[1] * y[2];
        f[3] = b * y[0] * y[2] - c * y[3], f[2] = f[1] - f[3];
        return;
    }
    j[0][0] = -a - b * y[2], j[0][2] = -b * y[0];
    j[1][0] = a, j[1][1] = -m * y[2], j[1][2] = -m * y[1];
    j[3][0] = b * y[2], j[3][2] = b * y[0], j[3][3] = -c;
    for (int k = 0; k < 4; k++)
        j[2][k] = j[1][k] - j[3][k];
}

typedef struct {
    const char *name;
    model *rates;
    int fields;
    double time, initial[MOST];
} problem;

static int right_side(double t, N_Vector y, N_Vector rate, void *ctx)
{
    (void)t;
    ((const problem *)ctx)->rates(N_VGetArrayPointer(y), N_VGetArrayPointer(rate), NULL);
    return 0;
}

static int jacobian(double t, N_Vector y, N_Vector rate, SUNMatrix matrix, void *ctx, N_Vector a,
                    N_Vector b, N_Vector c)
{
    (void)t, (void)rate, (void)a, (void)b, (void)c;
    const problem *p = ctx;
    double entry[MOST][MOST] = {{0}};
    p->rates(N_VGetArrayPointer(y), NULL, entry);
    for (int i = 0; i < p->fields; i++)
        for (int k = 0; k < p->fields; k++)
            SM_ELEMENT_D(matrix, i, k) = entry[i][k];
    return 0;
}

/* Gives the CPU seconds; or infinity if it fails. */
static double run_cvode(problem *p, double tolerance, const double complex *scale,
                        double complex *u)
{
    SUNContext context;
    SUNContext_Create(SUN_COMM_NULL, &context);
#if SUNDIALS_RELEASE >= 700
    SUNContext_ClearErrHandlers(context); /* a tolerance that fails is only passed over */
#endif
    N_Vector y = N_VNew_Serial(p->fields, context), floors = N_VClone(y);
    for (int f = 0; f < p->fields; f++) {
        N_VGetArrayPointer(y)[f] = p->initial[f];
        N_VGetArrayPointer(floors)[f] = scale ? tolerance * cabs(scale[f]) : 1e-28;
    }
    SUNMatrix matrix = SUNDenseMatrix(p->fields, p->fields, context);
    SUNLinearSolver solver = SUNLinSol_Dense(y, matrix, context);
    void *memory = CVodeCreate(CV_BDF, context);
    CVodeInit(memory, right_side, 0, y);
    CVodeSetUserData(memory, p);
    CVodeSetLinearSolver(memory, solver, matrix);
    CVodeSetJacFn(memory, jacobian);
    CVodeSetMaxNumSteps(memory, 1000000);
    CVodeSVtolerances(memory, tolerance, floors);
    double t, start = sg_cpu_seconds();
    double seconds =
        CVode(memory, p->time, y, &t, CV_NORMAL) < 0 ? INFINITY : sg_cpu_seconds() - start;
    for (int f = 0; f < p->fields; f++)
        u[f] = N_VGetArrayPointer(y)[f];
    CVodeFree(&memory);
    SUNLinSolFree(solver);
    SUNMatDestroy(matrix);
    N_VDestroy(floors);
    N_VDestroy(y);
    SUNContext_Free(&context);
    return seconds;
}

static void note_seconds(void *least, sg_result_kind kind, const char *text, const double *values,
                         size_t count)
{
    (void)values, (void)count;
    if (kind == SG_RESULT_SUMMARY)
        *(double *)least = fmin(*(double *)least, cpu_seconds_in(text));
}

/* As CVODE is timed: in this process, and so with the code already in the caches. */
static double library_seconds(const problem_file *file, double time, double goal)
{
    double least = NAN;
    sg_text text = problem_text(file, time);
    char *flag = sg_format("tol=%g", goal);
    sg_splitsolve *solve = sg_splitsolve_create("stiff_race", note_seconds, &least);
    for (int i = 0; i < REPEATS; i++)
        sg_splitsolve_run(solve, file->example, text.data, (const char *[]){flag, NULL});
    sg_splitsolve_free(solve);
    free(flag);
    sg_text_free(&text);
    return least;
}

static bool race(problem p, double goal)
{
    const problem_file file = {p.name, "", 0, p.fields, 1, .folder = "bench/stiff"};
    double complex exact[MOST], u[MOST];
    if (isinf(run_cvode(&p, 1e-13, NULL, exact)))
        return false;
    double ours = run_splitsolve(&file, p.time, "--tol", goal, u),
           error = relative_error(&file, u, exact), least = INFINITY;
    for (int notch = -2; isinf(least) && ldexp(goal, -notch) > 2e-15; notch++)
        for (int i = 0; i < REPEATS; i++) {
            double seconds = run_cvode(&p, ldexp(goal, -notch), exact, u);
            if (!(relative_error(&file, u, exact) <= goal))
                break;
            least = fmin(least, seconds);
        }
    printf("  %-8s %6.0e %8.2f %8.0e %8.2f %8.2f\n", p.name, goal, 1e3 * ours, error, least / ours,
           least / library_seconds(&file, p.time, goal));
    return !isnan(ours) && error <= 3 * goal;
}

int main(int argc, char **argv)
{
    (void)argc;
    static const problem problems[] = {{"vdpol", vdpol, 2, 2, {2, 0}},
                                       {"rober", rober, 3, 1e11, {1}},
                                       {"orego", orego, 3, 360, {1, 2, 3}},
                                       {"hires", hires, 8, 321.8122, {1, [7] = 0.0057}},
                                       {"e5", e5, 4, 1e5, {1.76e-3}}};
    sg_program_start(argv[0]);
    printf("\nStiff ordinary equations: our speed over CVODE's (target 0.5)\n  %-8s %6s %8s %8s "
           "%8s %8s\n",
           "", "--tol", "our ms", "error", "command", "library");
    bool ok = true;
    for (size_t i = 0; i < 3 * SG_COUNT(problems); i++)
        ok &= race(problems[i / 3], pow(1e-3, (double)(i % 3 + 1)));
    return sg_program_finish(ok ? SG_EXIT_DONE : SG_EXIT_FAILED);
}

#else

int main(void)
{
    puts("\nStiff ordinary equations: this build has no SUNDIALS, and so no CVODE to race");
    return 0;
}

#endif
