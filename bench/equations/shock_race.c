/* The 2D Riemann problem of the gallery, against a plain C loop of WENO5 that knows Euler's
 * equations: characteristic fields in closed form, local Lax-Friedrichs splitting, and the same
 * Runge-Kutta steps on the same points. The loop is built for this processor's vectors. */
#include "ours.h"

#include "common/clock.h"
#include "core/sweep.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CELLS = 200, N = CELLS + 1, POINTS = N * N, FIELDS = 4, GHOSTS = 3, ROW = N + 2 * GHOSTS };

static const double GAMMA = 1.4, TIME = 0.8, COURANT = 3;

SG_INLINE double square(double x)
{
    return x * x;
}

SG_INLINE double weno(double a, double b, double c, double d, double e)
{
    double b0 =
        square(1e-10 + 13.0 / 12 * square(a - 2 * b + c) + 0.25 * square(a - 4 * b + 3 * c));
    double b1 = square(1e-10 + 13.0 / 12 * square(b - 2 * c + d) + 0.25 * square(b - d));
    double b2 =
        square(1e-10 + 13.0 / 12 * square(c - 2 * d + e) + 0.25 * square(3 * c - 4 * d + e));
    double w0 = b1 * b2, w1 = 6 * b0 * b2, w2 = 3 * b0 * b1;
    return (w0 * (2 * a - 7 * b + 11 * c) + w1 * (5 * c + 2 * d - b) + w2 * (2 * c + 5 * d - e)) /
           (6 * (w0 + w1 + w2));
}

/* Density, momentum along the line and across it, and energy. */
typedef struct {
    double q[FIELDS][ROW], f[FIELDS][ROW], u[ROW], v[ROW], enthalpy[ROW], speed[ROW];
    double face[FIELDS][ROW];
} line;

SG_INLINE void face_flux(line *restrict l, int i)
{
    double u = 0.5 * (l->u[i + 2] + l->u[i + 3]), v = 0.5 * (l->v[i + 2] + l->v[i + 3]);
    double h = 0.5 * (l->enthalpy[i + 2] + l->enthalpy[i + 3]), k = 0.5 * (u * u + v * v);
    double c = sqrt((GAMMA - 1) * (h - k)), by_c = 1 / c, b = (GAMMA - 1) * by_c * by_c;
    double alpha =
        sg_max(sg_max(l->speed[i + 1], l->speed[i + 2]), sg_max(l->speed[i + 3], l->speed[i + 4]));
    const double left[FIELDS][FIELDS] = {
        {0.5 * (b * k + u * by_c), -0.5 * (b * u + by_c), -0.5 * b * v, 0.5 * b},
        {1 - b * k, b * u, b * v, -b},
        {-v, 0, 1, 0},
        {0.5 * (b * k - u * by_c), -0.5 * (b * u - by_c), -0.5 * b * v, 0.5 * b}};
    double w[FIELDS];
#pragma GCC unroll 4
    for (int m = 0; m < FIELDS; m++) {
        double plus[6], minus[6];
        for (int s = 0; s < 6; s++) {
            double q = 0, f = 0;
            for (int j = 0; j < FIELDS; j++)
                q += left[m][j] * l->q[j][i + s], f += left[m][j] * l->f[j][i + s];
            plus[s] = f + alpha * q, minus[s] = f - alpha * q;
        }
        w[m] = 0.5 * (weno(plus[0], plus[1], plus[2], plus[3], plus[4]) +
                      weno(minus[5], minus[4], minus[3], minus[2], minus[1]));
    }
    l->face[0][i] = w[0] + w[1] + w[3];
    l->face[1][i] = (u - c) * w[0] + u * w[1] + (u + c) * w[3];
    l->face[2][i] = v * (w[0] + w[1] + w[3]) + w[2];
    l->face[3][i] = (h - u * c) * w[0] + k * w[1] + v * w[2] + (h + u * c) * w[3];
}

/* Takes h times one axis's divergence from `next`, and gives the top speed. */
SG_VECTOR static double sweep_axis(const double *q, int axis, double h, double *next)
{
    const int along = axis ? 1 : N, across = axis ? N : 1;
    const int field[FIELDS] = {0, 1 + axis, 2 - axis, 3};
    double top = 0;
    line l;
    for (int first = 0; first < N * across; first += across) {
        for (int m = 0; m < FIELDS; m++) {
            for (int i = 0; i < N; i++)
                l.q[m][GHOSTS + i] = q[field[m] * POINTS + first + i * along];
            for (int i = 0; i < GHOSTS; i++)
                l.q[m][i] = l.q[m][GHOSTS], l.q[m][GHOSTS + N + i] = l.q[m][GHOSTS + N - 1];
        }
        for (int i = 0; i < ROW; i++) {
            double volume = 1 / l.q[0][i], u = l.q[1][i] * volume, v = l.q[2][i] * volume;
            double p = (GAMMA - 1) * (l.q[3][i] - 0.5 * (l.q[1][i] * u + l.q[2][i] * v));
            l.f[0][i] = l.q[1][i], l.f[1][i] = l.q[1][i] * u + p;
            l.f[2][i] = l.q[2][i] * u, l.f[3][i] = (l.q[3][i] + p) * u;
            l.u[i] = u, l.v[i] = v, l.enthalpy[i] = (l.q[3][i] + p) * volume;
            l.speed[i] = fabs(u) + sqrt(GAMMA * p * volume);
        }
#pragma omp simd reduction(max : top)
        for (int i = 0; i < N; i++)
            top = sg_max(top, l.speed[GHOSTS + i]);
        for (int i = 0; i <= N; i++)
            face_flux(&l, i);
        for (int m = 0; m < FIELDS; m++)
            for (int i = 0; i < N; i++)
                next[field[m] * POINTS + first + i * along] -=
                    h * CELLS * (l.face[m][i + 1] - l.face[m][i]);
    }
    return top;
}

/* Gives the sum of the top speeds. */
static double euler_step(double *q, double h, double *next)
{
    memcpy(next, q, FIELDS * POINTS * sizeof *q);
    double speeds = sweep_axis(q, 0, h, next) + sweep_axis(q, 1, h, next);
    memcpy(q, next, FIELDS * POINTS * sizeof *q);
    return speeds;
}

static void solve_by_loop(double *q)
{
    double *stage = sg_alloc(2 * FIELDS * POINTS, sizeof *q), *next = stage + FIELDS * POINTS;
    double speeds = euler_step(q, 0, next);
    for (double left = TIME; left > 0;) {
        double h = left / ceil(left * speeds * CELLS / COURANT);
        memcpy(stage, q, FIELDS * POINTS * sizeof *q);
        for (int i = 0; i < 10; i++) {
            speeds = euler_step(stage, h / 6, next);
            for (int j = 0; i == 4 && j < FIELDS * POINTS; j++) {
                q[j] = q[j] / 25 + 9 * stage[j] / 25;
                stage[j] = 15 * q[j] - 5 * stage[j];
            }
        }
        for (int j = 0; j < FIELDS * POINTS; j++)
            q[j] += 0.6 * stage[j];
        left -= h;
    }
    free(stage);
}

int main(int argc, char **argv)
{
    (void)argc;
    sg_program_start(argv[0]);
    const problem_file file = {"riemann_2d",        "", 2, FIELDS, POINTS, .may_warn = true,
                               .is_unchecked = true};
    double complex *ours = sg_alloc(FIELDS * POINTS, sizeof *ours);
    double *q = sg_alloc(FIELDS * POINTS, sizeof *q), distance = 0;
    bool ok = !isnan(run_splitsolve(&file, 0, "--threads", 1, ours));
    for (int i = 0; i < FIELDS * POINTS; i++)
        q[i] = creal(ours[i]);
    double began = sg_cpu_seconds();
    if (ok)
        solve_by_loop(q);
    double theirs = sg_cpu_seconds() - began,
           own = run_splitsolve(&file, TIME, "--threads", 1, ours);
    for (int i = 0; i < POINTS; i++)
        distance += fabs(creal(ours[i]) - q[i]) / POINTS;
    printf("\nA 2D Riemann problem on %d x %d cells: our speed over a C loop's (target 0.7)\n"
           "  ours %.2f s, the loop %.2f s: %.2f; the densities differ by %.1e on average\n",
           CELLS, CELLS, own, theirs, theirs / own, distance);
    free(ours);
    free(q);
    return sg_program_finish(ok && own > 0 && distance < 0.01 ? SG_EXIT_DONE : SG_EXIT_FAILED);
}
