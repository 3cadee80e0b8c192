/* Bodies under gravity, by a Runge-Kutta-Nystrom scheme: A is the drift and B is the kick.
 *
 * They start at the corners of Lagrange's equilateral triangle, which turns and breathes like a
 * Kepler ellipse. After a time of 2 pi they are back where they began. */
#include "sg_blanes_moan_srkn11b.h"

#include <splitgen/control.h>

#include <math.h>
#include <stdio.h>

enum { BODIES = 3, DIMS = 2 };

static const double PI = 3.14159265358979323846, ECCENTRICITY = 0.5;
static const double mass[BODIES] = {0.7, 0.2, 0.1};

typedef struct {
    double q[BODIES][DIMS], v[BODIES][DIMS];
    double q_lost[BODIES][DIMS],
        v_lost[BODIES][DIMS]; /* to rounding, if the sums are compensated */
} state;

/* Kahan's compensated sum, if `ctx` is not NULL. A flow adds a small change to a large number,
 * which drops the change's last digits; this keeps them for the next sum. -ffast-math would undo
 * it. */
static void add(const void *ctx, double *sum, double *lost, double change)
{
    double before = *sum;
    change += *lost;
    *sum += change;
    *lost = ctx ? change - (*sum - before) : 0;
}

static int drift(void *ctx, void *u, const sg_stage *stage)
{
    state *s = u;
    for (int i = 0; i < BODIES; i++)
        for (int d = 0; d < DIMS; d++)
            add(ctx, &s->q[i][d], &s->q_lost[i][d], stage->dt * s->v[i][d]);
    return 0;
}

static int kick(void *ctx, void *u, const sg_stage *stage)
{
    state *s = u;
    for (int i = 0; i < BODIES; i++)
        for (int j = 0; j < i; j++) {
            double r[DIMS], r2 = 0;
            for (int d = 0; d < DIMS; d++) {
                r[d] = s->q[j][d] - s->q[i][d];
                r2 += r[d] * r[d];
            }
            double pull = stage->dt / (r2 * sqrt(r2));
            for (int d = 0; d < DIMS; d++) {
                add(ctx, &s->v[i][d], &s->v_lost[i][d], pull * mass[j] * r[d]);
                add(ctx, &s->v[j][d], &s->v_lost[j][d], -pull * mass[i] * r[d]);
            }
        }
    return 0;
}

/* Step-size control needs two more functions: y = a x + b y, and the size of an error. */
static int axpby(void *ctx, double a, const void *first, double b, void *second)
{
    (void)ctx;
    const state *x = first;
    state *y = second;
    for (int i = 0; i < BODIES; i++)
        for (int d = 0; d < DIMS; d++) {
            y->q[i][d] = a * x->q[i][d] + (b == 0 ? 0 : b * y->q[i][d]);
            y->v[i][d] = a * x->v[i][d] + (b == 0 ? 0 : b * y->v[i][d]);
            y->q_lost[i][d] = y->v_lost[i][d] = 0;
        }
    return 0;
}

static double norm(void *ctx, const void *error, const void *u)
{
    (void)ctx, (void)u;
    const state *e = error;
    double sum = 0;
    for (int i = 0; i < BODIES; i++)
        for (int d = 0; d < DIMS; d++)
            sum += e->q[i][d] * e->q[i][d] + e->v[i][d] * e->v[i][d];
    return sqrt(sum);
}

static state triangle(void)
{
    const double corner[BODIES][DIMS] = {{0, 0}, {1, 0}, {0.5, sqrt(0.75)}};
    const double side = 1 - ECCENTRICITY, speed = sqrt((1 + ECCENTRICITY) / side);
    state s = {0};
    for (int i = 0; i < BODIES; i++) {
        double x = corner[i][0], y = corner[i][1];
        for (int j = 0; j < BODIES; j++) {
            x -= mass[j] * corner[j][0];
            y -= mass[j] * corner[j][1];
        }
        s.q[i][0] = side * x, s.q[i][1] = side * y;
        s.v[i][0] = -speed * y, s.v[i][1] = speed * x;
    }
    return s;
}

static double distance_from_start(const state *u)
{
    state difference = triangle();
    axpby(NULL, 1, u, -1, &difference);
    return norm(NULL, &difference, u);
}

static int has_its_order(void)
{
    const sg_system system = {.flow = {drift, kick}};
    double error = NAN, order = NAN;
    for (long steps = 24; steps <= 192; steps *= 2) {
        state u = triangle();
        if (sg_blanes_moan_srkn11b_steps(&system, &u, 0, 2 * PI / (double)steps, steps))
            return 0;
        order = log2(error / distance_from_start(&u));
        error = distance_from_start(&u);
        printf("%4ld equal steps: error %.2e\n", steps, error);
    }
    printf("observed order %.2f\n", order);
    return fabs(order - SG_BLANES_MOAN_SRKN11B_ORDER) < 0.3;
}

static int meets_a_tolerance(void)
{
    state u = triangle(), spare[SG_BLANES_MOAN_SRKN11B_WORK + SG_CONTROL_STATES];
    void *work[sizeof spare / sizeof *spare];
    for (size_t i = 0; i < sizeof spare / sizeof *spare; i++)
        work[i] = &spare[i];
    const sg_system system = {.flow = {drift, kick}, .axpby = axpby, .work = work};
    sg_control control = {.tolerance = 1e-9, .norm = norm};
    double t = 0;
    if (sg_control_advance(&control, sg_blanes_moan_srkn11b_scheme(), &system, &u, &t, 2 * PI))
        return 0;
    printf("%4ld varied steps for a tolerance of %g: error %.2e\n", control.accepted,
           control.tolerance, distance_from_start(&u));
    return distance_from_start(&u) < 10 * control.tolerance;
}

/* In so many steps the scheme's own error is far below rounding, which plain sums let build up. */
static int compensation_pays(void)
{
    enum { STEPS = 100000 };
    double error[2];
    for (int compensated = 0; compensated < 2; compensated++) {
        const sg_system system = {.flow = {drift, kick}, .ctx = compensated ? &compensated : NULL};
        state u = triangle();
        if (sg_blanes_moan_srkn11b_steps(&system, &u, 0, 2 * PI / STEPS, STEPS))
            return 0;
        error[compensated] = distance_from_start(&u);
    }
    printf("%d equal steps: error %.2e with plain sums, and %.2e with compensated ones\n", STEPS,
           error[0], error[1]);
    return error[1] < error[0] / 10;
}

int main(void)
{
    return has_its_order() && meets_a_tolerance() && compensation_pays() ? 0 : 1;
}
