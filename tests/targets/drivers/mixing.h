/* The flows of languages.py, for the C headers. */
#include <complex.h>
#include <splitgen/control.h>
#include <stdio.h>

typedef struct {
    double complex q, p;
} state;

static int mix(void *is_magnus, int index, void *data, const sg_stage *s)
{
    state *u = data;
    double complex dt = s->dt + I * s->dt_im;
    u->q +=
        dt * ((index + 1) * u->p + s->t + I * s->t_im) + (s->gradient + I * s->gradient_im) * u->q;
    u->p += dt * (0.01 * s->slot + s->t_a + I * s->t_a_im - u->q * u->q / (index + 1));
    const sg_magnus_row *row = *(int *)is_magnus ? sg_magnus_row_of(s) : NULL;
    for (int k = 0; row && k < row->count; k++) {
        const sg_magnus_sample *x = &row->sample[k];
        double complex t = row->start + (x->node + I * x->node_im) * row->h;
        u->p += (x->weight + I * x->weight_im) * row->h * t * t * u->q;
    }
    return 0;
}

#define FLOW(index)                                                                                \
    static int flow##index(void *ctx, void *u, const sg_stage *s)                                  \
    {                                                                                              \
        return mix(ctx, index, u, s);                                                              \
    }
FLOW(0)
FLOW(1)
FLOW(2)
FLOW(3)
FLOW(4)
FLOW(9)

static int axpby(void *ctx, double a, const void *from, double b, void *to)
{
    (void)ctx;
    const state *x = from;
    state *y = to;
    *y = (state){a * x->q + (b == 0 ? 0 : b * y->q), a * x->p + (b == 0 ? 0 : b * y->p)};
    return 0;
}

static int times_i(void *ctx, void *data)
{
    (void)ctx;
    state *u = data;
    *u = (state){I * u->q, I * u->p};
    return 0;
}

static int real_part(void *ctx, void *data)
{
    (void)ctx;
    state *u = data;
    *u = (state){creal(u->q), creal(u->p)};
    return 0;
}

static void print(const char *label, int status, state u)
{
    if (status == 0)
        printf("%s %.17g %.17g %.17g %.17g\n", label, creal(u.q), cimag(u.q), creal(u.p),
               cimag(u.p));
}

static const state start = {0.3, -0.7};
static state spare[4];
static void *work[] = {spare, spare + 1, spare + 2, spare + 3};

#define SHARED(magnus) .ctx = &(int){magnus}, .axpby = axpby, .work = work
#define FLOWS .flow = {flow0, flow1, flow2, flow3, flow4}, .gradient_flow = flow9
#define PLAIN(count, magnus) sg_system system = {FLOWS, SHARED(magnus)}
#define COMPLEX(count, magnus)                                                                     \
    sg_complex_system system = {FLOWS, SHARED(magnus), .times_i = times_i}
#define ANY(count, magnus) sg_any_system system = {count, mix, SHARED(magnus)}

#define RUN(SYSTEM, label, name, count, magnus)                                                    \
    do {                                                                                           \
        SYSTEM(count, magnus);                                                                     \
        state u = start, v = start;                                                                \
        int status = name##_steps(&system, &u, 0.5, 0.125, 3);                                     \
        print(label "/steps", status, u);                                                          \
        system.project = real_part;                                                                \
        status = name##_steps(&system, &v, 0.5, -0.125, 3);                                        \
        print(label "/projected", status, v);                                                      \
    } while (0)

#define ESTIMATE(label, name, magnus)                                                              \
    do {                                                                                           \
        PLAIN(0, magnus);                                                                          \
        system.project = real_part;                                                                \
        state next, error;                                                                         \
        if (sg_control_attempt(name##_scheme(), &system, &start, 0.5, 0.125, &next, &error))       \
            return 1;                                                                              \
        print(label "/estimate", 0, error);                                                        \
    } while (0)
