/* Sums Lagrange's series for advection.
 *
 * With w = v / amplitude, term n is amplitude (-ik dt speed)^n / (n+1)! FT(H_n(w)), where
 * H_n = (n+1) integral of shape(w)^n dw. All of these are near 1 in size, whatever the data. */
#include "methods/band/lagrange.h"

#include "core/sweep.h"

/* Every level has a whole number of blocks of this many doubles. */
enum { BLOCK = 8 };

enum { MOST_TERMS = 48, MOST_COEFFICIENTS = (MOST_TERMS + 1) * SG_MAX_DEGREE };

typedef struct {
    const sg_expansion *e;
    size_t width;
    double *w, *power, *square;
    bool first;
    /* For the modes: this term's weight is the last one's times ratio k, and it adds
     * phase weight (1 + tilt k) term. */
    const double *term;
    double *weight, *sum;
    double ratio, tilt;
    double complex phase;
} pass;

/* Burgers' flux, two terms at a time: the real part is H_n and the imaginary part H_(n+1). An index
 * is two points. Left to itself, the compiler spends most of this loop on shuffles. */
SG_VECTOR static sg_tally paired_powers(const void *args, size_t from, size_t to)
{
    const pass *p = args;
    sg_vector4 *restrict power = (sg_vector4 *)p->power, *restrict square = (sg_vector4 *)p->square;
    if (!p->first) {
        for (size_t i = from; i < to; i++)
            power[i] *= square[i];
        return (sg_tally){0};
    }
    const double *restrict u = p->w, mean = creal(p->e->mean), scale = 1 / p->e->amplitude;
    const sg_vector4 odd = {0, 1, 0, 1}, even = {1, 0, 1, 0};
    for (size_t i = from; i < to; i++) {
        sg_vector4 w =
            ((sg_vector4){u[2 * i], u[2 * i], u[2 * i + 1], u[2 * i + 1]} - mean) * scale;
        square[i] = w * w;
        power[i] = w * w * (even + odd * w);
    }
    return (sg_tally){0};
}

SG_VECTOR static sg_tally normalise(const void *args, size_t from, size_t to)
{
    const pass *p = args;
    const double re = creal(p->e->mean), im = cimag(p->e->mean), scale = 1 / p->e->amplitude;
    double *restrict w = p->w, *restrict power = p->power;
    if (p->width == 1) {
#pragma omp simd
        for (size_t i = from; i < to; i++)
            power[i] = w[i] = (w[i] - re) * scale;
    } else {
#pragma omp simd
        for (size_t i = from; i < to; i++) {
            power[2 * i] = w[2 * i] = (w[2 * i] - re) * scale;
            power[2 * i + 1] = w[2 * i + 1] = (w[2 * i + 1] - im) * scale;
        }
    }
    return (sg_tally){0};
}

SG_VECTOR static sg_tally next_power(const void *args, size_t from, size_t to)
{
    const pass *p = args;
    double *restrict w = p->w, *restrict power = p->power;
    if (p->width == 1) {
#pragma omp simd
        for (size_t i = from; i < to; i++)
            power[i] *= w[i];
        return (sg_tally){0};
    }
#pragma omp simd
    for (size_t i = from; i < to; i++) {
        double re = power[2 * i], im = power[2 * i + 1];
        power[2 * i] = re * w[2 * i] - im * w[2 * i + 1];
        power[2 * i + 1] = re * w[2 * i + 1] + im * w[2 * i];
    }
    return (sg_tally){0};
}

/* shape^n, for a flux above degree 2. */
typedef struct {
    int n, degree;
    double complex c[MOST_COEFFICIENTS];
} polynomial;

static void raise_shape(polynomial *q, const sg_expansion *e)
{
    q->n++;
    q->degree += e->degree;
    for (int i = q->degree; i >= 0; i--) {
        double complex sum = 0;
        for (int j = 1; j <= e->degree && j <= i; j++)
            if (i - j <= q->degree - e->degree)
                sum += e->shape[j] * q->c[i - j];
        q->c[i] = sum;
    }
}

typedef struct {
    const pass *p;
    int degree;
    const double complex *c;
    size_t stride, part; /* where real values go in the array of powers */
} evaluation;

static sg_tally evaluate(const void *args, size_t from, size_t to)
{
    const evaluation *v = args;
    const pass *p = v->p;
    for (size_t i = from; i < to; i++) {
        if (p->width == 1) {
            double sum = 0;
            for (int j = v->degree; j >= 0; j--)
                sum = (sum + creal(v->c[j])) * p->w[i];
            p->power[v->stride * i + v->part] = sum;
        } else {
            double complex sum = 0, w = ((const double complex *)p->w)[i];
            for (int j = v->degree; j >= 0; j--)
                sum = (sum + v->c[j]) * w;
            ((double complex *)p->power)[i] = sum;
        }
    }
    return (sg_tally){0};
}

/* Puts the next H_n, or the next two, in the array of powers. */
static void next_integrand(const sg_grid *grid, const pass *p, polynomial *q)
{
    const sg_level *level = p->e->level;
    size_t points = level->synthesis->points, stride = level->paired ? 2 : 1;
    bool burgers = p->e->degree == 1;
    if (burgers && level->paired) {
        sg_sweep(grid->threads, points / 2, 2, paired_powers, p);
        return;
    }
    if (p->first)
        sg_sweep(grid->threads, points, 1, normalise, p);
    if (burgers) {
        sg_sweep(grid->threads, points, 1, next_power, p);
        return;
    }
    for (size_t part = 0; part < stride; part++) {
        double complex integral[MOST_COEFFICIENTS];
        raise_shape(q, p->e);
        for (int j = 0; j <= q->degree; j++)
            integral[j] = q->c[j] * (q->n + 1) / (j + 1);
        sg_sweep(grid->threads, points, 1, evaluate,
                 &(evaluation){p, q->degree, integral, stride, part});
    }
}

/* These add a term to the sum, and give its size. `first` is a constant where they are inlined. */
SG_INLINE double add_single(const pass *p, size_t from, size_t to, bool first)
{
    const double *restrict wave = p->e->wave, *restrict term = p->term;
    double *restrict weight = p->weight, *restrict sum = p->sum;
    const double ratio = p->ratio, re = creal(p->phase), im = cimag(p->phase);
    double size = 0;
#pragma omp simd reduction(+ : size)
    for (size_t m = from; m < to; m++) {
        double factor = weight[m] = ratio * wave[m] * (first ? 1 : weight[m]);
        double x = factor * term[2 * m], y = factor * term[2 * m + 1];
        size += fabs(x) + fabs(y);
        sum[2 * m] = (first ? 0 : sum[2 * m]) + (re * x - im * y);
        sum[2 * m + 1] = (first ? 0 : sum[2 * m + 1]) + (re * y + im * x);
    }
    return size;
}

/* A pair P + iQ is never taken apart: every pair has the phase -i, so the imaginary part of the
 * sum, which the grid takes in the end, is the same as if it had been. */
SG_INLINE double add_pair(const pass *p, size_t from, size_t to, bool first)
{
    const double *restrict wave = p->e->doubled_wave, *restrict term = p->term;
    double *restrict weight = p->weight, *restrict sum = p->sum;
    const double ratio = p->ratio, tilt = p->tilt;
    double size[BLOCK] = {0};
    for (size_t block = from * BLOCK; block < to * BLOCK; block += BLOCK) {
#pragma omp simd
        for (size_t j = 0; j < BLOCK; j++) {
            size_t i = block + j;
            double k = wave[i], factor = weight[i] = ratio * k * (first ? 1 : weight[i] * k);
            double change = factor * (1 + tilt * k) * term[i];
            size[j] += fabs(change);
            sum[i] = (first ? 0 : sum[i]) + change;
        }
    }
    return ((size[0] + size[4]) + (size[2] + size[6])) +
           ((size[1] + size[5]) + (size[3] + size[7]));
}

SG_VECTOR static sg_tally accumulate(const void *args, size_t from, size_t to)
{
    const pass *p = args;
    if (p->e->level->paired)
        return (sg_tally){.sum = p->first ? add_pair(p, from, to, true)
                                          : add_pair(p, from, to, false)};
    return (sg_tally){.sum = p->first ? add_single(p, from, to, true)
                                      : add_single(p, from, to, false)};
}

void sg_lagrange_init(sg_lagrange *series, sg_pool *pool, sg_spectral *s)
{
    series->s = s;
    series->power = SG_TAKE(pool, 2 * s->capacity, double);
    series->square = SG_TAKE(pool, s->levels->paired ? 2 * s->capacity : 0, double);
    series->weight = SG_TAKE(pool, (s->levels->paired ? 2 : 1) * s->capacity, double);
    series->sum = SG_TAKE(pool, s->capacity, double complex);
}

/* The size of the sum's last modes, on a line. */
static double size_of_tail(const sg_lagrange *series, const sg_expansion *e)
{
    const double *sum = (const double *)series->sum;
    size_t tail = e->tail < e->level->band ? e->tail : e->level->band;
    double size = 0;
    for (size_t i = e->level->size - 2 * tail; i < e->level->size + 2 * tail + 2; i++)
        size += fabs(sum[i]);
    return size;
}

bool sg_lagrange_add(sg_lagrange *series, const sg_expansion *e, sg_state *u)
{
    sg_spectral *s = series->s;
    const sg_level *level = e->level;
    const bool paired = level->paired;
    const size_t run = paired ? BLOCK / 2 : 1; /* of modes, that `accumulate` takes as one */
    /* For Burgers' flux the shape is a constant times w, and the constant joins the step. */
    double complex step = e->dt * e->speed * (e->degree == 1 ? e->shape[1] : 1);
    double length = paired ? creal(step) : cabs(step);
    double complex turn = paired ? 1 : -I * (step / length);
    double scale = e->amplitude / (double)level->size, previous = 0;
    double budget = e->budget / (s->grid.width == 1 && !paired ? 2 * scale : scale);

    polynomial q;
    q.n = q.degree = 0;
    q.c[0] = 1;
    pass p = {e,
              s->grid.width,
              s->points,
              series->power,
              series->square,
              .term = (double *)s->modes,
              .weight = series->weight,
              .sum = (double *)series->sum,
              .phase = turn};
    for (int n = 1; n < MOST_TERMS; n += paired ? 2 : 1) {
        p.first = n == 1;
        p.ratio = paired && n > 1 ? -length * length / (n * (n + 1)) : length / (n + 1);
        p.tilt = -length / (n + 2);
        next_integrand(&s->grid, &p, &q);
        level->analysis->forward(level->analysis, p.power, s->modes);
        s->grid.transforms++;
        double size = sg_sweep(s->grid.threads, level->modes / run, run, accumulate, &p).sum;
        sg_grid_reduce(&s->grid, &size, 1, SG_SUM);
        /* The terms fall about geometrically. One that may vanish by symmetry proves nothing. */
        bool small =
            !(size > budget) || (2 * size < previous && 2 * size * size < previous * budget);
        if (small && (paired || (n > 1 && (e->degree == 1 || previous <= budget))))
            break;
        previous = size;
        p.phase *= turn;
    }
    if (e->tail && size_of_tail(series, e) > e->allowance * budget)
        return false;
    if (paired)
        sg_spectral_add_imaginary(s, level, scale, series->sum, u);
    else
        sg_spectral_add(s, level, scale, series->sum, u);
    return true;
}
