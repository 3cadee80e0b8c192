/* One exponential Runge-Kutta step of v' = L v + N(v, t) + noise: Heun's, or Krogstad's of order 4.
 * Each mode gets the variance that its Ornstein-Uhlenbeck flow would give it. */
#include "core/sweep.h"
#include "features/linear_part.h"
#include "noise/flows.h"
#include "noise/forcing.h"

#include <float.h>

/* Functions of z = h L. The second three are of z / 2. */
typedef enum {
    EXP,
    PHI1,
    PHI2,
    EXP_HALF,
    PHI1_HALF,
    PHI2_HALF,
    PHI3,
    PLAIN_NOISE, /* for a Wiener increment */
    MODAL_NOISE, /* for one that has been damped already */
    FUNCTIONS
} function;

/* Tables are kept for so many lengths of step; or for two, if the unknowns are more than FEW. */
enum { LENGTHS = 12, FEW = 1 << 15 };

typedef struct {
    double h;
    double *table[FUNCTIONS]; /* laid out as vectors; NULL if it is not needed */
} table_set;

typedef struct {
    sg_noisy_flow base;
    sg_grid *grid;
    sg_semilinear *system;
    size_t doubles;
    int stages;                   /* 0 if the drift is L alone */
    sg_noisy_forcing *forcing[2]; /* the plain and the modal; either may be NULL */
    double *v, *next, *slope[4];
    table_set kept[LENGTHS];
    int lengths, latest;
    bool is_real; /* every rate is */
} exponential_flow;

/* phi[k] = (phi[k - 1] - 1/(k - 1)!) / z, which near 0 must be run from its series downward. */
static void find_phi(double complex z, double complex phi[4])
{
    enum { TERMS = 20 };
    if (sg_taxicab(z) > 1) {
        phi[0] = creal(z) < -300 ? 0 : cexp(z);
        for (int k = 1; k < 4; k++)
            phi[k] = (phi[k - 1] - (k == 3 ? 0.5 : 1)) / z;
        return;
    }
    phi[3] = 1;
    for (int k = TERMS; k > 3; k--)
        phi[3] = 1 + phi[3] * z / k;
    phi[3] /= 6;
    for (int k = 3; k-- > 0;)
        phi[k] = z * phi[k + 1] + (k == 2 ? 0.5 : 1);
}

static void find_functions(double complex z, bool has_halves, double complex value[FUNCTIONS])
{
    double complex phi[4];
    find_phi(z, phi);
    value[EXP] = phi[0], value[PHI1] = phi[1], value[PHI2] = phi[2], value[PHI3] = phi[3];
    if (has_halves) {
        find_phi(z / 2, phi);
        value[EXP_HALF] = phi[0], value[PHI1_HALF] = phi[1], value[PHI2_HALF] = phi[2];
        return;
    }
    double x = 2 * creal(z), deviation = x == 0 ? 1 : sqrt(expm1(x) / x);
    double complex turn = cimag(z) == 0 ? 1 : cexp(I * cimag(z) / 2);
    value[PLAIN_NOISE] = deviation * turn;
    value[MODAL_NOISE] = x > 0 ? deviation * turn : turn;
}

static const table_set *tables_for(exponential_flow *self, double h)
{
    for (const table_set *t = self->kept; t < self->kept + self->lengths; t++)
        if (fabs(t->h - h) < 1e-10 * h)
            return t;
    const sg_semilinear *s = self->system;
    table_set *t = &self->kept[self->latest = (self->latest + 1) % self->lengths];
    double complex value[FUNCTIONS] = {0}, last = NAN;
    t->h = h;
    for (size_t f = 0; f < (size_t)self->grid->fields; f++) {
        for (size_t i = 0, at = f * s->parts * s->stride; i < s->unknowns; i++, at++) {
            double complex z = h * sg_cartesian(s->rate[f] ? s->rate[f][i] : 0,
                                                s->rate_im[f] ? s->rate_im[f][i] : 0);
            if (z != last)
                find_functions(last = z, self->stages == 4, value);
            for (int k = 0; k < FUNCTIONS; k++)
                for (size_t part = 0; t->table[k] && part < s->parts; part++)
                    t->table[k][at + part * s->stride] =
                        part && s->rate_im[f] ? cimag(value[k]) : creal(value[k]);
        }
    }
    return t;
}

enum { FUSED = 3 }; /* the most terms in one pass */

/* A table times a vector, times a number. */
typedef struct {
    function of;
    double gain;
    const double *vector;
} term;

typedef struct {
    const exponential_flow *flow;
    const table_set *tables;
    const term *term;
    int terms;
    const double *base; /* that they are added to; or NULL */
    double *sum;
} combination;

SG_INLINE void add_term(const combination *c, const term *t, const double *base, size_t at,
                        size_t apart, size_t count)
{
    const double *a = c->tables->table[t->of] + at, *x = t->vector + at, gain = t->gain;
    double *y = c->sum + at;
    base = base ? base + at : NULL;
#pragma omp simd
    for (size_t i = 0; i < (apart ? 0 : count); i++)
        y[i] = (base ? base[i] : 0) + gain * a[i] * x[i];
#pragma omp simd
    for (size_t i = 0; i < (apart ? count : 0); i++) {
        double re = gain * x[i], im = gain * x[i + apart];
        y[i] = (base ? base[i] : 0) + a[i] * re - a[i + apart] * im;
        y[i + apart] = (base ? base[i + apart] : 0) + a[i] * im + a[i + apart] * re;
    }
}

/* A real rate has the same table in both planes. */
SG_VECTOR static sg_tally combine_range(const void *args, size_t from, size_t to)
{
    const combination *c = args;
    const sg_semilinear *s = c->flow->system;
    for (size_t f = 0; f < (size_t)c->flow->grid->fields; f++) {
        size_t apart = s->rate_im[f] ? s->stride : 0;
        for (size_t part = 0; part < (apart ? 1 : s->parts); part++) {
            size_t at = (f * s->parts + part) * s->stride + from;
            for (int k = 0; k < c->terms; k++) {
                const double *base = k ? c->sum : c->base;
                if (base) /* so that each loop is compiled without the test */
                    add_term(c, &c->term[k], base, at, apart, to - from);
                else
                    add_term(c, &c->term[k], NULL, at, apart, to - from);
            }
        }
    }
    return (sg_tally){0};
}

SG_INLINE void add_real_terms(const combination *c, int terms, const double *base, size_t from,
                              size_t to)
{
    const term *p = c->term, *q = p + 1, *r = p + terms - 1;
    const double *a = c->tables->table[p->of], *b = c->tables->table[q->of],
                 *d = c->tables->table[r->of];
    const double *u = p->vector, *v = q->vector, *w = r->vector,
                 gain[] = {p->gain, q->gain, r->gain};
    double *y = c->sum;
#pragma omp simd
    for (size_t i = from; i < to; i++)
        y[i] = (base ? base[i] : 0) + gain[0] * a[i] * u[i] + gain[1] * b[i] * v[i] +
               (terms == FUSED ? gain[2] * d[i] * w[i] : 0);
}

/* With real rates, the sums of Heun's step each take one pass over all the planes. */
SG_VECTOR static sg_tally combine_real(const void *args, size_t from, size_t to)
{
    const combination *c = args;
    if (c->base)
        add_real_terms(c, 2, c->base, from, to);
    else
        add_real_terms(c, FUSED, NULL, from, to);
    return (sg_tally){0};
}

static void combine(const exponential_flow *self, const table_set *t, double *sum,
                    const double *base, const term *terms, size_t count)
{
    const combination c = {self, t, terms, (int)count, base, sum};
    if (self->is_real && count == (base ? 2 : FUSED))
        sg_sweep(self->grid->threads, self->doubles, 1, combine_real, &c);
    else
        sg_sweep(self->grid->threads, self->system->stride, 2, combine_range, &c);
}

/* sum = base + the terms. Only the first term's vector may be the sum itself. */
#define COMBINE(sum, base, ...)                                                                    \
    combine(self, tables, sum, base, (const term[]){__VA_ARGS__},                                  \
            sizeof((const term[]){__VA_ARGS__}) / sizeof(term))

/* Where a term may jump at an end of a step, the ends are read from this far inside. */
static double margin_of(const exponential_flow *self, double t, double h)
{
    if (!self->grid->pde->switches && !self->grid->pde->time_break_count)
        return 0;

    return copysign(sg_min(1e-9 * fabs(h) + 8 * DBL_EPSILON * fabs(t), 1e-3 * fabs(h)), h);
}

static sg_status step_by_heun(exponential_flow *self, double t, double h, sg_failure *error)
{
    sg_semilinear *s = self->system;
    const table_set *tables = tables_for(self, h);
    double *v = self->v, *const *n = self->slope, margin = margin_of(self, t, h);
    sg_status status = self->stages ? s->remainder(s, v, t + margin, n[0], error) : SG_OK;
    term terms[4] = {{EXP, 1, v}, {PHI1, h, n[0]}};
    size_t count = self->stages ? 2 : 1;
    for (int k = 0; !status && k < 2; k++) {
        terms[count] = (term){PLAIN_NOISE + k, 1, NULL};
        if (self->forcing[k] &&
            !(status = sg_force(self->forcing[k], t, h, &terms[count].vector, error)))
            count++;
    }
    combine(self, tables, v, NULL, terms, count);
    if (!status && self->stages && !(status = s->remainder(s, v, t + h - margin, n[1], error)))
        COMBINE(v, v, {PHI2, h, n[1]}, {PHI2, -h, n[0]});
    return status;
}

static sg_status step_by_krogstad(exponential_flow *self, double t, double h, sg_failure *error)
{
    sg_semilinear *s = self->system;
    const table_set *tables = tables_for(self, h);
    double *v = self->v, *a = self->next, *const *n = self->slope, margin = margin_of(self, t, h);
    sg_status status = s->remainder(s, v, t + margin, n[0], error);
    COMBINE(a, NULL, {EXP_HALF, 1, v}, {PHI1_HALF, h / 2, n[0]});
    status = status ? status : s->remainder(s, a, t + h / 2, n[1], error);
    COMBINE(a, a, {PHI2_HALF, h, n[1]}, {PHI2_HALF, -h, n[0]});
    status = status ? status : s->remainder(s, a, t + h / 2, n[2], error);
    COMBINE(v, NULL, {EXP, 1, v}, {PHI1, h, n[0]});
    COMBINE(a, v, {PHI2, 2 * h, n[2]}, {PHI2, -2 * h, n[0]});
    status = status ? status : s->remainder(s, a, t + h - margin, n[3], error);
    sg_axpby(self->grid->threads, self->doubles, 1, n[2], 1, n[1]);
    COMBINE(v, v, {PHI2, -3 * h, n[0]}, {PHI2, 2 * h, n[1]}, {PHI2, -h, n[3]}, {PHI3, 4 * h, n[0]},
            {PHI3, -4 * h, n[1]}, {PHI3, 4 * h, n[3]});
    return status;
}

static sg_status run(sg_noisy_flow *base, sg_path *u, double t, double h, sg_failure *error)
{
    exponential_flow *self = (exponential_flow *)base;
    sg_status status = SG_OK;
    if (u->system != self->system && !(status = sg_path_to_values(u, error)))
        status = self->system->load(self->system, u->values, t, false, self->v, error);
    *u = (sg_path){u->values, self->system, self->v, t + h};
    return status ? status
                  : (self->stages == 4 ? step_by_krogstad : step_by_heun)(self, t, h, error);
}

static sg_status turning(sg_noisy_flow *base, const double *values, double t, double *frequency,
                         sg_failure *error)
{
    const exponential_flow *self = (const exponential_flow *)base;
    sg_semilinear *s = self->system;
    sg_status status = s->load(s, values, t, true, self->next, error);
    for (size_t f = 0; !status && f < (size_t)self->grid->fields; f++) {
        const double *re = self->next + 2 * f * s->stride, *im = re + s->stride;
        double sums[2] = {0};
        for (size_t i = 0; s->rate_im[f] && i < s->unknowns; i++) {
            double power = re[i] * re[i] + im[i] * im[i];
            sums[0] += power, sums[1] += power * fabs(s->rate_im[f][i]);
        }
        sg_grid_reduce(self->grid, sums, 2, SG_SUM);
        *frequency = fmax(*frequency, sums[1] / sums[0]);
    }
    return status;
}

/* Whether the semilinear system has no remainder. Between walls it may have their data. */
static bool is_diagonal(const sg_grid *grid, const sg_expr *const *rate)
{
    sg_linear_part linear;
    sg_linear_part_of(grid->forest, grid->pde, rate, &linear);
    bool is = sg_pde_is_periodic(grid->pde) && !sg_has_unknowns(grid->pde);
    for (int f = 0; f < grid->fields; f++)
        is &= sg_equals(linear.rest[f], 0) && !(rate[f]->fields & ~(1U << f));
    return is;
}

static void take_arrays(exponential_flow *self)
{
    sg_pool *pool = self->grid->pool;
    self->v = SG_TAKE(pool, self->doubles, double);
    self->next = SG_TAKE(pool, self->doubles, double);
    for (int k = 0; k < 4; k++)
        self->slope[k] = SG_TAKE(pool, self->doubles, double);
    self->lengths = self->doubles > FEW ? 2 : LENGTHS;
    for (int k = 0; k < FUNCTIONS; k++) {
        bool is_needed = k >= PLAIN_NOISE ? self->forcing[k - PLAIN_NOISE] != NULL
                                          : k == EXP || self->stages >= (k > PHI2 ? 4 : 2);
        for (int i = 0; is_needed && i < self->lengths; i++)
            self->kept[i].table[k] = SG_TAKE(pool, self->doubles, double);
    }
}

sg_status sg_exponential_flow_create(sg_draws *draws, const sg_noisy_operator *op, int order,
                                     sg_noisy_flow **flow, sg_failure *error)
{
    sg_grid *grid = draws->grid;
    exponential_flow *self = SG_TAKE(grid->pool, 1, exponential_flow);
    if (sg_grid_agree(grid, !self) || !self)
        return SG_NO_MEMORY;
    *self = (exponential_flow){
        {.run = run}, grid, .stages = is_diagonal(grid, op->drift.rate) ? 0 : order};
    *flow = &self->base;
    sg_status status = grid->kind->semilinear(grid, op->drift.rate, &self->system, error);
    if (status)
        return status;
    self->is_real = true;
    for (int f = 0; f < grid->fields; f++)
        self->is_real &= !self->system->rate_im[f];
    if (sg_grid_agree(grid, self->stages && !self->is_real))
        self->base.turning = turning;
    self->doubles = sg_semilinear_doubles(self->system, grid->fields);
    for (int k = 0; !status && k < 2; k++)
        status = sg_noisy_forcing_create(draws, self->system, k ? op->modal : op->additive, k,
                                         &self->forcing[k], error);
    take_arrays(self);
    return status;
}
