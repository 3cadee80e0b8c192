/* The peer CVODE between zero walls: BDF, the band solver and the exact Jacobian, on fourth-order
 * central differences with odd reflection. */
#include "common/clock.h"
#include "contender.h"
#include "core/sweep.h"
#include "sundials.h"
#include "support/memory.h"

const char sundials_version[] = SUNDIALS_VERSION;

#if SUNDIALS_RELEASE >= 600

#include <cvode/cvode.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>

typedef struct {
    const sg_case *problem;
    sunindextype count; /* of the inner points */
    double diffusion, advection;
    double *padded; /* with the walls and a ghost point beyond each */
    SUNContext context;
    N_Vector y;
    SUNMatrix matrix;
    SUNLinearSolver band;
    void *memory;
} solver;

static const double *pad(const solver *s, N_Vector y)
{
    double *u = s->padded + 2;
    memcpy(u, N_VGetArrayPointer(y), (size_t)s->count * sizeof *u);
    u[-2] = -u[0];
    u[s->count + 1] = -u[s->count - 1];
    return u;
}

SG_VECTOR static void differences(const solver s, const double *restrict u, double *restrict rate)
{
    for (sunindextype i = 0; i < s.count; i++)
        rate[i] = s.diffusion * (16 * (u[i - 1] + u[i + 1]) - u[i - 2] - u[i + 2] - 30 * u[i]) -
                  s.advection * (4 * (u[i + 1] * u[i + 1] - u[i - 1] * u[i - 1]) -
                                 (u[i + 2] * u[i + 2] - u[i - 2] * u[i - 2]) / 2);
}

static int right_side(double t, N_Vector y, N_Vector rate, void *ctx)
{
    (void)t;
    differences(*(solver *)ctx, pad(ctx, y), N_VGetArrayPointer(rate));
    return 0;
}

static int jacobian(double t, N_Vector y, N_Vector rate, SUNMatrix matrix, void *ctx, N_Vector a,
                    N_Vector b, N_Vector c)
{
    (void)t, (void)rate, (void)a, (void)b, (void)c;
    static const double second[] = {-1, 16, -30, 16, -1}, first[] = {-1, 8, 0, -8, 1};
    const solver *s = ctx;
    const double *u = N_VGetArrayPointer(y);
    for (sunindextype j = 0; j < s->count; j++) {
        double *column = SUNBandMatrix_Column(matrix, j);
        for (int offset = -2; offset <= 2; offset++)
            if (j + offset >= 0 && j + offset < s->count)
                column[offset] =
                    s->diffusion * second[offset + 2] - s->advection * first[offset + 2] * u[j];
        if (j == 0 || j == s->count - 1) /* the ghost point is this one's image */
            column[0] += s->diffusion + (j ? 1 : -1) * s->advection * u[j];
    }
    return 0;
}

static void *open_solver(const contender *self, const sg_case *problem)
{
    (void)self;
    double dx = 1 / (double)problem->settings.grid;
    solver *s = sg_alloc(1, sizeof *s);
    *s = (solver){.problem = problem,
                  .count = (sunindextype)problem->points - 2,
                  .diffusion = problem->settings.nu / (12 * dx * dx),
                  .advection = 1 / (12 * dx),
                  .padded = sg_alloc(problem->points + 2, sizeof(double))};
    SUNContext_Create(SUN_COMM_NULL, &s->context);
    s->y = N_VNew_Serial(s->count, s->context);
    N_VEnableFusedOps_Serial(s->y, SUNTRUE);
    N_VConst(0, s->y);
    s->matrix = SUNBandMatrix(s->count, 2, 2, s->context);
    s->band = SUNLinSol_Band(s->y, s->matrix, s->context);
    s->memory = CVodeCreate(CV_BDF, s->context);
    CVodeInit(s->memory, right_side, 0, s->y);
    CVodeSetUserData(s->memory, s);
    CVodeSetLinearSolver(s->memory, s->band, s->matrix);
    CVodeSetJacFn(s->memory, jacobian);
    CVodeSetMaxNumSteps(s->memory, 100000);
    return s;
}

static double run(void *ctx, long steps, double tolerance, double *u)
{
    (void)steps;
    solver *s = ctx;
    size_t bytes = (size_t)s->count * sizeof *u;
    memcpy(N_VGetArrayPointer(s->y), s->problem->initial + 1, bytes);
    CVodeReInit(s->memory, 0, s->y);
    CVodeSStolerances(s->memory, 0, tolerance * s->problem->size);
    double t, start = sg_cpu_seconds();
    int status = CVode(s->memory, s->problem->settings.time, s->y, &t, CV_NORMAL);
    double seconds = sg_cpu_seconds() - start;
    memcpy(u + 1, N_VGetArrayPointer(s->y), bytes);
    u[0] = u[s->count + 1] = 0;
    return status < 0 ? NAN : seconds;
}

static void close_solver(void *ctx)
{
    solver *s = ctx;
    CVodeFree(&s->memory);
    SUNLinSolFree(s->band);
    SUNMatDestroy(s->matrix);
    N_VDestroy(s->y);
    SUNContext_Free(&s->context);
    free(s->padded);
    free(s);
}

const contender cvode[] = {{"CVODE", true, 0, open_solver, run, close_solver}};
const size_t cvode_count = 1;

#else

const contender cvode[1];
const size_t cvode_count = 0;

#endif
