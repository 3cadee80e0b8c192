/* The exponential of a diagonal operator. */
#include "core/exponential.h"

#include "core/sweep.h"
#include "core/vector_math.h"

enum { BLOCK = 128 };
static const double LEAST_EXPONENT = -345;

/* The functions run on to a whole vector, since a part of one costs more. */
SG_VECTOR static void fill_block(size_t count, const double *rate, double dt, double dt_im,
                                 double *factor)
{
    _Alignas(64) double growth[BLOCK + 8], angle[BLOCK + 8], size[BLOCK], re[BLOCK], im[BLOCK];
    size_t whole = (count + 7) / 8 * 8;
    double turn = 0, swell = 0;
#pragma omp simd reduction(+ : turn, swell)
    for (size_t i = 0; i < count; i++) {
        growth[i] = sg_max(LEAST_EXPONENT, dt * rate[2 * i] - dt_im * rate[2 * i + 1]);
        angle[i] = dt * rate[2 * i + 1] + dt_im * rate[2 * i];
        turn += fabs(angle[i]);
        swell += fabs(growth[i]);
    }
    for (size_t i = 0; i < 8; i++)
        growth[count + i] = angle[count + i] = 0;
#pragma omp simd
    for (size_t i = 0; i < whole; i++)
        size[i] = re[i] = 1, im[i] = 0;
    if (swell != 0)
        sg_vector_apply(SG_VECTOR_EXP, whole, growth, size);
    if (turn != 0)
        sg_vector_sincos(whole, angle, im, re);
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double kept = growth[i] == LEAST_EXPONENT ? 0 : size[i];
        factor[2 * i] = kept * re[i];
        factor[2 * i + 1] = kept * im[i];
    }
}

struct sg_factors {
    double complex dt, *along[3];
    sg_span span; /* of the last index; empty at first */
};

sg_exponential sg_exponential_create(sg_pool *pool, const size_t count[3], size_t slots)
{
    sg_exponential e = {
        {count[0], count[1], count[2]}, slots, .tables = SG_TAKE(pool, slots, struct sg_factors)};
    for (int index = 0; e.tables && index < 3; index++) {
        e.rate[index] = SG_TAKE(pool, count[index], double complex);
        for (size_t slot = 0; slot < slots; slot++)
            e.tables[slot].along[index] = SG_TAKE(pool, count[index], double complex);
    }
    return e;
}

const double complex *sg_exponential_factors(const sg_exponential *e, int slot, double complex dt,
                                             sg_span span)
{
    struct sg_factors *t = &e->tables[(size_t)slot % e->slots];
    bool covers = t->span.from <= span.from && t->span.to >= span.to;
    if (covers && t->dt == dt)
        return t->along[2];
    /* A band that swells and shrinks within a step should not have its table filled twice. */
    size_t length = span.to - span.from, room = length / (span.from ? 32 : 16) + 2;
    if (!covers || t->span.to - t->span.from > 2 * length + 8)
        t->span = (sg_span){span.from > room ? span.from - room : 0,
                            span.to + room < e->count[2] ? span.to + room : e->count[2]};
    t->dt = dt;
    for (int index = 0; index < 3; index++) {
        sg_span s = index == 2 ? t->span : (sg_span){0, e->count[index]};
        if (e->count[index] == 1 && *e->rate[index] == 0) /* an index that is no axis */
            *t->along[index] = 1, s.to = 0;
        for (size_t i = s.from; i < s.to; i += BLOCK)
            fill_block(s.to - i < BLOCK ? s.to - i : BLOCK, (const double *)(e->rate[index] + i),
                       creal(dt), cimag(dt), (double *)(t->along[index] + i));
    }
    return t->along[2];
}

const double complex *const *sg_exponential_tables(const sg_exponential *e, int slot,
                                                   double complex dt)
{
    sg_exponential_factors(e, slot, dt, (sg_span){0, e->count[2]});
    return (const double complex *const *)e->tables[(size_t)slot % e->slots].along;
}

static inline double flushed(double x)
{
    return fabs(x) < 1e-290 ? 0 : x;
}

SG_VECTOR static void multiply(size_t count, double re, double im, const double *factor, double *z)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        double a = re * factor[2 * i] - im * factor[2 * i + 1];
        double b = re * factor[2 * i + 1] + im * factor[2 * i];
        double x = z[2 * i], y = z[2 * i + 1];
        z[2 * i] = flushed(a * x - b * y);
        z[2 * i + 1] = flushed(a * y + b * x);
    }
}

void sg_multiply(size_t count, double complex scale, const double complex *factor,
                 double complex *z)
{
    multiply(count, creal(scale), cimag(scale), (const double *)factor, (double *)z);
}

typedef struct {
    const size_t *count;
    double complex *const *along;
    double gain;
    sg_span span;
    double complex *modes;
} product;

static void multiply_row(const product *p, size_t row, size_t from, size_t to)
{
    double complex scale =
        p->gain * p->along[0][row / p->count[1]] * p->along[1][row % p->count[1]];
    if (sg_taxicab(scale) < 1e-150)
        scale = 0;
    sg_multiply(to - from, scale, p->along[2] + from, p->modes + row * p->count[2] + from);
}

static sg_tally multiply_rows(const void *args, size_t from, size_t to)
{
    const product *p = args;
    for (size_t row = from; row < to; row++)
        multiply_row(p, row, p->span.from, p->span.to);
    return (sg_tally){0};
}

static sg_tally multiply_line(const void *args, size_t from, size_t to)
{
    const product *p = args;
    multiply_row(p, 0, p->span.from + from, p->span.from + to);
    return (sg_tally){0};
}

void sg_exponential_apply(const sg_exponential *e, int slot, double complex dt, double gain,
                          sg_span span, int threads, double complex *modes)
{
    sg_exponential_factors(e, slot, dt, span);
    product p = {e->count, e->tables[(size_t)slot % e->slots].along, gain, span, modes};
    size_t rows = e->count[0] * e->count[1];
    if (rows == 1)
        sg_sweep(threads, span.to - span.from, 1, multiply_line, &p);
    else
        sg_sweep(threads, rows, e->count[2], multiply_rows, &p);
}
