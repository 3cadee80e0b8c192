/* What the stepping interface costs where the flows cost least: generated `_steps` on a harmonic
 * oscillator, against the same scheme as a plain loop. */
#include "sg_ml62.h"
#include "sg_strang.h"
#include "sg_triple_jump_4.h"

#include "common/clock.h"

#include <math.h>
#include <stdio.h>

#define APART __attribute__((noinline))

enum { STEPS = 1000000, ROUNDS = 15 };

typedef struct {
    double q, p;
} state;

static int drift(void *ctx, void *u, const sg_stage *stage)
{
    (void)ctx;
    ((state *)u)->q += stage->dt * ((state *)u)->p;
    return 0;
}

static int kick(void *ctx, void *u, const sg_stage *stage)
{
    (void)ctx;
    ((state *)u)->p -= stage->dt * ((state *)u)->q;
    return 0;
}

#define GENERATED(name)                                                                            \
    static APART state generated_##name(state u, double h, long n)                                 \
    {                                                                                              \
        const sg_system system = {.flow = {drift, kick}};                                          \
        sg_##name##_steps(&system, &u, 0, h, n);                                                   \
        return u;                                                                                  \
    }

GENERATED(strang)
GENERATED(ml62)
GENERATED(triple_jump_4)

/* The plain loops keep everything in registers, and join the kicks between steps. */
static APART state plain_strang(state u, double h, long n)
{
    double q = u.q, p = u.p - h / 2 * q;
    for (long k = 1; k < n; k++) {
        q += h * p;
        p -= h * q;
    }
    q += h * p;
    return (state){q, p - h / 2 * q};
}

/* b1 a1 b2 a2 b2 a1 b1 */
static inline state plain_three_stages(state u, long n, double b1, double a1, double b2, double a2)
{
    double q = u.q, p = u.p - b1 * q, joined = 2 * b1;
    for (long k = 1;; k++) {
        q += a1 * p;
        p -= b2 * q;
        q += a2 * p;
        p -= b2 * q;
        q += a1 * p;
        if (k == n)
            return (state){q, p - b1 * q};
        p -= joined * q;
    }
}

static APART state plain_ml62(state u, double h, long n)
{
    return plain_three_stages(u, n, h / 12, h * (5 - sqrt(5)) / 10, 5 * h / 12, h / sqrt(5));
}

static APART state plain_triple_jump_4(state u, double h, long n)
{
    double outer = h / (2 - cbrt(2)), inner = h - 2 * outer;
    return plain_three_stages(u, n, outer / 2, outer, (outer + inner) / 2, inner);
}

typedef state stepper(state u, double h, long n);

/* Neither side may know the step when it is compiled. */
static volatile double step_length = 0.01;

static state timed(stepper *run, double *least)
{
    double start = sg_cpu_seconds();
    state u = run((state){1, 0}, step_length, STEPS);
    *least = fmin(*least, sg_cpu_seconds() - start);
    return u;
}

static int race(const char *name, stepper *generated, stepper *plain)
{
    double ours = INFINITY, theirs = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        state a = timed(generated, &ours), b = timed(plain, &theirs);
        if (!(hypot(a.q - b.q, a.p - b.p) < 1e-9)) {
            fprintf(stderr, "oscillator: the two versions of %s disagree\n", name);
            return 1;
        }
    }
    printf("%-14s %10.2f %10.2f %7.3f\n", name, 1e9 * ours / STEPS, 1e9 * theirs / STEPS,
           ours / theirs);
    return 0;
}

int main(void)
{
    printf("\nA step of a harmonic oscillator, in nanoseconds (target: a ratio of 1.05 at most)\n"
           "%-14s %10s %10s %7s\n",
           "scheme", "generated", "plain loop", "ratio");
    return race("strang", generated_strang, plain_strang) ||
           race("ml62", generated_ml62, plain_ml62) ||
           race("triple_jump_4", generated_triple_jump_4, plain_triple_jump_4);
}
