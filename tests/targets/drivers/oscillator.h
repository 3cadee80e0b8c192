/* The test problem of test_steppers.c, in C99 and C++. Include it once for each precision, with
 * REAL as its type and P(name) adding its prefix. */
#include <math.h>
#include <stdio.h>

typedef struct {
    REAL re, im;
} P(number);

typedef struct {
    P(number) q, p;
} P(state);

typedef struct {
    P(state) u, spare[2];
    void *work[2];
    P(system) system;
    int operators;
    REAL t, h;
    long n;
    double calls, trace;
} P(trial);

static P(number) P(pair)(REAL re, REAL im)
{
    P(number) z = {re, im};
    return z;
}

static P(number) P(times)(P(number) x, P(number) y)
{
    return P(pair)(x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re);
}

static P(number) P(mix)(REAL a, P(number) x, REAL b, P(number) y)
{
    return P(pair)(a * x.re + b * y.re, a * x.im + b * y.im);
}

static P(number) P(record)(void *ctx, int op, const P(stage) * s)
{
    P(trial) *trial = (P(trial) *)ctx;
    trial->calls++;
    trial->trace += trial->calls * (op + s->slot + (double)(s->t + 2 * s->t_im + 3 * s->t_a));
    return P(pair)(s->dt, s->dt_im);
}

static int P(drift)(void *ctx, void *state, const P(stage) * s)
{
    P(state) *u = (P(state) *)state;
    u->q = P(mix)(1, u->q, 1, P(times)(P(record)(ctx, 0, s), u->p));
    return 0;
}

static int P(kick)(void *ctx, void *state, const P(stage) * s)
{
    P(state) *u = (P(state) *)state;
    P(number) time = P(pair)(s->t_a, s->t_a_im);
    P(number) force = P(mix)(-1, u->q, ((P(trial) *)ctx)->operators == 2, P(times)(time, time));
    P(number) length = P(mix)(1, P(record)(ctx, 1, s), -2, P(pair)(s->gradient, s->gradient_im));
    u->p = P(mix)(1, u->p, 1, P(times)(length, force));
    return 0;
}

static int P(push)(void *ctx, void *state, const P(stage) * s)
{
    P(state) *u = (P(state) *)state;
    P(number) from = P(pair)(s->t, s->t_im), to = P(mix)(1, from, 1, P(record)(ctx, 2, s));
    P(number)
    cubes = P(mix)(1, P(times)(to, P(times)(to, to)), -1, P(times)(from, P(times)(from, from)));
    u->p = P(mix)(1, u->p, (REAL)1 / 3, cubes);
    return 0;
}

static int P(real_part)(void *ctx, void *state)
{
    (void)ctx;
    ((P(state) *)state)->q.im = ((P(state) *)state)->p.im = 0;
    return 0;
}

static int P(axpby)(void *ctx, REAL a, const void *first, REAL b, void *second)
{
    (void)ctx;
    const P(state) *x = (const P(state) *)first;
    P(state) *y = (P(state) *)second;
    y->q = P(mix)(a, x->q, b, b == 0 ? x->q : y->q);
    y->p = P(mix)(a, x->p, b, b == 0 ? x->p : y->p);
    return 0;
}

/* exp(i t) by its series, which needs no library in any precision. */
static P(state) P(exact)(REAL t)
{
    P(number) sum = P(pair)(1, 0);
    for (int k = 60; k > 0; k--)
        sum = P(mix)(1, P(pair)(1, 0), 1, P(times)(sum, P(pair)(0, t / (REAL)k)));
    P(state) u = {{sum.re + t * t - 2, 0}, {2 * t - sum.im, 0}};
    return u;
}

static void P(begin)(P(trial) * trial, int operators, int projects, long n)
{
    P(system) system = {{P(drift), P(kick), P(push)}, P(kick), trial, NULL, P(axpby), trial->work};
    system.project = projects ? P(real_part) : NULL;
    trial->system = system;
    trial->work[0] = &trial->spare[0];
    trial->work[1] = &trial->spare[1];
    trial->operators = operators;
    trial->t = projects ? 2.5F : 0.5F;
    trial->h = (REAL)(projects ? -2 : 2) / (REAL)n;
    trial->n = n;
    trial->u = P(exact)(trial->t);
    trial->calls = trial->trace = 0;
}

static void P(finish)(P(trial) * trial, const char *label, int status)
{
    P(state) e = P(exact)(3 - trial->t);
    P(axpby)(NULL, 1, &trial->u, -1, &e);
    double square = (double)(e.q.re * e.q.re + e.q.im * e.q.im + e.p.re * e.p.re + e.p.im * e.p.im);
    printf("%s %d %ld: %.17g %.17g\n", label, trial->system.project != NULL, trial->n,
           status ? (double)NAN : sqrt(square), trial->trace);
}
