/* The passes of an exponential Adams step. Each takes a few unknowns at a time through all the past
 * values, so that its sums stay in registers. */
#include "integrators/adams_passes.h"

#include "core/sweep.h"

#include <string.h>

enum { LANES = 4 };

typedef struct {
    const sg_adams_work *work;
    int count;              /* of the past values that it reads */
    const double *share[3]; /* of each, in up to three extrapolations */
} pass;

/* A few unknowns of one segment. `parts` and `turns` are known as each loop is compiled. */
typedef struct {
    size_t at, entry, n;
    int parts;
    bool turns;
} chunk;

/* Given arrays, GCC keeps these on the stack, at a third of the speed. */
typedef sg_vector4 lane;
typedef struct {
    lane re, im;
} lanes;

#define LOAD(k, from) ((k).n == LANES ? *(const lane *)(from) : (lane){*(from)})

SG_INLINE void store(chunk k, const lane *x, double *to)
{
    if (k.n == LANES)
        *(lane *)to = *x;
    else
        *to = (*x)[0];
}

/* sum += row * x */
SG_INLINE void weigh(const sg_adams_work *a, chunk k, int row, const lanes *x, lanes *sum)
{
    size_t at = (size_t)row * a->weights.entries + k.entry;
    lane re = LOAD(k, a->weights.step.re + at);
    sum->re += re * x->re;
    sum->im += re * x->im;
    if (k.turns) {
        lane im = LOAD(k, a->weights.step.im + at);
        sum->re -= im * x->im;
        sum->im += im * x->re;
    }
}

SG_INLINE void get(const sg_adams_work *a, chunk k, const double *vector, lanes *x)
{
    x->re = LOAD(k, vector + k.at);
    x->im = k.parts == 2 ? LOAD(k, vector + k.at + a->apart) : (lane){0};
}

SG_INLINE void put(const sg_adams_work *a, chunk k, const lanes *x, double *vector)
{
    store(k, &x->re, vector + k.at);
    if (k.parts == 2)
        store(k, &x->im, vector + k.at + a->apart);
}

SG_INLINE void add(double factor, const lanes *x, lanes *sum)
{
    sum->re += factor * x->re;
    sum->im += factor * x->im;
}

SG_INLINE void add_squares(chunk k, double unit, const lanes *x, lane *sum)
{
    *sum += (unit * x->re) * (unit * x->re);
    if (k.parts == 2)
        *sum += (unit * x->im) * (unit * x->im);
}

/* Subnormal numbers would stall the multiplier. */
SG_INLINE void flush_to_zero(lane *x)
{
    *x = (lane)(~((*x < 1e-300) & (*x > -1e-300)) & (__typeof__(*x < 0))*x);
}

SG_INLINE void predict(const pass *p, chunk k)
{
    const sg_adams_work *a = p->work;
    lanes x, w = {{0}, {0}}, c = w;
    for (int i = p->count - 1; i >= 0; i--) {
        get(a, k, a->past[i], &x);
        weigh(a, k, 1 + i, &x, &w);
        add(p->share[0][i], &x, &c);
    }
    get(a, k, a->v, &x);
    weigh(a, k, 0, &x, &w);
    put(a, k, &c, a->c);
    put(a, k, &w, a->w);
}

/* C (n - extrapolated) */
SG_INLINE void find_change(const sg_adams_work *a, chunk k, const lanes *extrapolated,
                           lanes *change)
{
    lanes miss;
    get(a, k, a->n, &miss);
    add(-1, extrapolated, &miss);
    *change = (lanes){{0}, {0}};
    weigh(a, k, 1 + a->weights.stencil.order, &miss, change);
}

SG_INLINE void correct(const pass *p, chunk k, double unit, lane sum[3])
{
    const sg_adams_work *a = p->work;
    lanes x, change, old;
    get(a, k, a->c, &x);
    find_change(a, k, &x, &change);
    get(a, k, a->w, &x);
    add(1, &change, &x);
    flush_to_zero(&x.re);
    flush_to_zero(&x.im);
    put(a, k, &x, a->w);
    add_squares(k, unit, &change, &sum[SG_CHANGE]);
    add_squares(k, unit, &x, &sum[SG_STATE]);
    get(a, k, a->v, &old);
    add(-1, &old, &x);
    add_squares(k, unit, &x, &sum[SG_MOTION]);
}

SG_INLINE void keep_change(const pass *p, chunk k)
{
    lanes c, change;
    get(p->work, k, p->work->c, &c);
    find_change(p->work, k, &c, &change);
    put(p->work, k, &change, p->work->c);
}

SG_INLINE void compare_orders(const pass *p, chunk k, double unit, lane sum[3])
{
    const sg_adams_work *a = p->work;
    lanes x, lower = {{0}, {0}}, own = lower, higher = lower;
    for (int i = p->count - 1; i >= 0; i--) {
        get(a, k, a->past[i], &x);
        add(p->share[0][i], &x, &lower);
        add(p->share[1][i], &x, &own);
        add(p->share[2][i], &x, &higher);
    }
    find_change(a, k, &lower, &x);
    add_squares(k, unit, &x, &sum[0]);
    find_change(a, k, &own, &x);
    add_squares(k, unit, &x, &sum[1]);
    find_change(a, k, &higher, &x);
    add_squares(k, unit, &x, &sum[2]);
}

typedef enum { PREDICT, KEEP_CHANGE, CORRECT, COMPARE } job;

SG_INLINE void run_chunk(const pass *p, job which, chunk k, double unit, lane sum[3])
{
    if (which == PREDICT)
        predict(p, k);
    else if (which == KEEP_CHANGE)
        keep_change(p, k);
    else if (which == CORRECT)
        correct(p, k, unit, sum);
    else
        compare_orders(p, k, unit, sum);
}

SG_INLINE void run_segment(const pass *p, job which, sg_segment *g, int parts, bool turns)
{
    lane sum[3] = {{0}};
    double unit = p->work->unit[g->field];
    const sg_segment own = *g;
    size_t i = 0;
    for (; i + LANES <= own.count; i += LANES)
        run_chunk(p, which, (chunk){own.at + i, own.entry + i, LANES, parts, turns}, unit, sum);
    for (; i < own.count; i++)
        run_chunk(p, which, (chunk){own.at + i, own.entry + i, 1, parts, turns}, unit, sum);
    for (int n = 0; which >= CORRECT && n < 3; n++)
        g->sum[n] = (sum[n][0] + sum[n][1]) + (sum[n][2] + sum[n][3]);
}

#define PASS(name, which)                                                                          \
    SG_VECTOR static sg_tally name(const void *args, size_t from, size_t to)                       \
    {                                                                                              \
        const pass p = *(const pass *)args;                                                        \
        sg_segment *first = p.work->weights.segment;                                               \
        for (sg_segment *g = first + from; g < first + to; g++) {                                  \
            if (g->turns)                                                                          \
                run_segment(&p, which, g, 2, true);                                                \
            else if (p.work->apart)                                                                \
                run_segment(&p, which, g, 2, false);                                               \
            else                                                                                   \
                run_segment(&p, which, g, 1, false);                                               \
        }                                                                                          \
        return (sg_tally){0};                                                                      \
    }
PASS(predict_pass, PREDICT)
PASS(keep_change_pass, KEEP_CHANGE)
PASS(correct_pass, CORRECT)
PASS(compare_pass, COMPARE)

static void sweep(const pass *p, sg_loop *loop)
{
    size_t segments = p->work->weights.segments;
    sg_sweep(p->work->weights.threads, segments, p->work->doubles / (segments + 1), loop, p);
}

void sg_adams_predict(sg_adams_work *work)
{
    sweep(&(pass){work, work->weights.stencil.order, {work->weights.extrapolation}}, predict_pass);
}

void sg_adams_correct(sg_adams_work *work)
{
    sweep(&(pass){.work = work}, correct_pass);
}

void sg_adams_correction(sg_adams_work *work)
{
    sweep(&(pass){.work = work}, keep_change_pass);
}

void sg_adams_compare_orders(sg_adams_work *work, int highest)
{
    const sg_stencil *stencil = &work->weights.stencil;
    double share[3][SG_ADAMS_MOST_POINTS] = {{0}};
    const int count[] = {stencil->order - 1, stencil->order, highest};
    for (int i = 0; i < 3; i++)
        sg_stencil_extrapolation(stencil, count[i], share[i]);
    sweep(&(pass){work, highest, {share[0], share[1], share[2]}}, compare_pass);
}
