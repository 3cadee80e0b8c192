/* Burgers' equation u_t + (u^2/2)_x = nu u_xx on a circle, with the runtime library's sub-flows.
 * Without CMake:
 *
 *     splitgen emit rc4 -o sg_rc4.h
 *     cc burgers.c $(pkg-config --cflags --libs splitgen) -o burgers */
#include "sg_rc4.h"

#include <splitgen/solver.h>

#include <math.h>
#include <stdio.h>

enum { POINTS = 128 };
static const double PI = 3.14159265358979323846, NU = 0.5, END = 1;

/* Cole and Hopf's transform of the heat equation's solution 2 + exp(-nu t) cos x. */
static double exact(int point, double t)
{
    double x = 2 * PI * point / POINTS, decay = exp(-NU * t);
    return 2 * NU * decay * sin(x) / (2 + decay * cos(x));
}

static double error_with(long steps, sg_solver *solver)
{
    double u[POINTS], sum = 0;
    for (int j = 0; j < POINTS; j++)
        u[j] = exact(j, 0);
    const sg_run run = {.times = &END, .count = 1, .steps = steps};
    sg_progress progress = {0};
    sg_failure failure;
    if (sg_solver_run(solver, &run, u, &progress, &failure) != SG_OK) {
        fprintf(stderr, "%s\n", failure.message);
        return NAN;
    }
    for (int j = 0; j < POINTS; j++)
        sum += pow(u[j] - exact(j, END), 2);
    return sqrt(sum / POINTS);
}

int main(void)
{
    const sg_problem problem = {
        .space = SG_PERIODIC,
        .dims = 1,
        .cells = {POINTS},
        .upper = {2 * PI},
        .terms = 2,
        .term = {{.kind = SG_ADVECTION, .advection = {.flux = {0, 0, 0.5}, .direction = {1}}},
                 {.kind = SG_LINEAR, .linear = {.coefficient = {{[2] = {NU, 0}}}}}}};
    sg_solver *solver;
    sg_failure failure;
    if (sg_solver_create(&problem, sg_rc4_scheme(), 1, &solver, &failure) != SG_OK) {
        fprintf(stderr, "%s\n", failure.message);
        return 1;
    }
    double coarser = NAN, order = NAN;
    for (long steps = 4; steps <= 32; steps *= 2) {
        double error = error_with(steps, solver);
        printf("%4ld steps: error %.2e\n", steps, error);
        order = log2(coarser / error);
        coarser = error;
    }
    sg_solver_free(solver);
    printf("observed order %.2f\n", order);
    return fabs(order - SG_RC4_ORDER) < 0.3 ? 0 : 1;
}
