/* The rightmost eigenvalue of a small matrix comes from its exponential, by scaling and squaring,
 * since loading LAPACK takes longer than most runs that need this. */
#include "integrators/spectral_abscissa.h"

#include "core/sweep.h"
#include "expr/calculus.h"
#include "expr/kernel.h"

#include <string.h>

/* Beside the points at which a field is greatest and least. */
enum { SCATTERED_POINTS = 12 };

/* Growth is measured over this many steps, or times the run's age if that is longer, and counts if
 * it then reaches this exponent. A chain of neutral modes grows as a power of the time, which stays
 * below that. */
static const double HORIZON = 256, HORIZON_OVER_AGE = 4, LEAST_EXPONENT = 8;

/* Over more turns of the fastest mode, rounding makes a conserved sum seem to grow. */
static const double MOST_TURNS = 1e15;

/* The scalars that describe a perturbation: its wavenumber along each axis; and 1 if that is 0. */
enum { WAVENUMBER = SG_STEP, IS_LEVEL = SG_STEP_IM };

/* The waves that are tried, from the longest that the domain holds to some thousands of periods. */
enum { WAVES = 22 };
static const double WAVE_RATIO = 1.5;

/* A frozen rate overstates the growth at a front, and there may be no seed. But rounding would have
 * grown into sight after the first exponent, and in a field of its own so would any number after
 * the second. So steps may lengthen in proportion, until the rate rises by the third. */
static const double FROM_ROUNDING = 30, FROM_UNDERFLOW = 700, NEW_INSTABILITY = 1.5;

struct sg_frozen_jacobian {
    sg_grid *grid;
    sg_kernel *kernel;
    size_t n, points;                /* n real unknowns at each */
    double *sample;                  /* the coordinates and then the fields, at the points */
    double **entry, *matrix[3];      /* of the Jacobian at the points; and room for one */
    bool tries_waves, couples_waves; /* the second if they act between fields, as in chemotaxis */
    double since, rate, exponent; /* the last time, the highest rate, and the growth at that rate */
};

/* A matrix has so many rows and columns, of which the last are zeros. */
static size_t padded(size_t n)
{
    return (n + 3) / 4 * 4;
}

/* A level has no derivatives, and an inverse does to it the most that it can to any wave. */
static double gain_of_level(const sg_pde *pde, const sg_expr *e)
{
    double radian = (pde->axis->upper - pde->axis->lower) / (2 * M_PI);
    return e->kind == SG_EXPR_DERIVATIVE || e->kind == SG_EXPR_MULTIPLIER ? 0
           : e->kind == SG_EXPR_REDUCTION                                 ? 1
                                                                          : -radian * radian;
}

static const sg_expr *as_level(sg_forest *f, const sg_expr *e, const void *pde)
{
    if (e->kind == SG_EXPR_ARRAY)
        return sg_constant(f, 1);
    return sg_is_operator(e) || e->kind == SG_EXPR_REDUCTION
               ? sg_scale(f, gain_of_level(pde, e), sg_rewrite(f, e->arg[0], as_level, pde))
               : NULL;
}

typedef struct {
    const sg_pde *pde;
    int field;
    double complex amplitude;
    const sg_expr *number, *is_level;
} wave;

static const sg_expr *under_wave(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const wave *w = ctx;
    if (!(e->fields >> w->field & 1) || e->kind == SG_EXPR_FIELD)
        return sg_constant(f, e->fields >> w->field & 1 ? w->amplitude : 0);
    if (!sg_is_operator(e) && e->kind != SG_EXPR_REDUCTION)
        return NULL;
    const sg_expr *gain = e->kind == SG_EXPR_DERIVATIVE
                              ? sg_constant(f, 1)
                              : sg_scale(f, gain_of_level(w->pde, e), w->is_level);
    for (int i = 0; e->kind == SG_EXPR_DERIVATIVE && i < e->order[0] + e->order[1] + e->order[2];
         i++)
        gain = sg_times(f, gain, sg_scale(f, I, w->number));
    return sg_times(f, gain, sg_vary(f, e->arg[0], under_wave, ctx));
}

/* Row by row, in the real and imaginary parts of the fields. Gives whether any entry is not 0. */
static bool find_entries(sg_frozen_jacobian *j, const sg_expr **entry)
{
    const sg_pde *pde = j->grid->pde;
    sg_forest *f = j->grid->forest;
    size_t n = j->n;
    wave w = {pde, .number = sg_constant(f, 0), .is_level = sg_constant(f, 1)};
    if (j->tries_waves)
        w.number = sg_leaf(f, SG_EXPR_SCALAR, WAVENUMBER),
        w.is_level = sg_leaf(f, SG_EXPR_SCALAR, IS_LEVEL);
    bool any = false;
    for (int row = 0; row < pde->fields; entry += n * pde->field[row++].is_complex) {
        for (int g = 0; g < pde->fields; g++) {
            for (int part = 0; part <= pde->field[g].is_complex; part++, entry++) {
                w.field = g, w.amplitude = part ? I : 1;
                const sg_expr *slope =
                    sg_rewrite(f, sg_vary(f, pde->whole.rate[row], under_wave, &w), as_level, pde);
                entry[0] = sg_apply(f, SG_RE, slope);
                if (pde->field[row].is_complex)
                    entry[n] = sg_apply(f, SG_IM, slope);
                j->couples_waves |= g != row && slope->uses & SG_USES_STEP;
                any |= !sg_equals(slope, 0);
            }
        }
    }
    return any;
}

static size_t sample_length(const sg_grid *grid)
{
    return SG_MAX_DIMS + 2 * (size_t)grid->fields;
}

sg_frozen_jacobian *sg_room_for_jacobian(sg_grid *grid)
{
    sg_frozen_jacobian j = {grid, .points = grid->dims ? SCATTERED_POINTS + 2 * grid->fields : 1};
    for (int f = 0; f < grid->fields; f++)
        j.n += 1 + grid->pde->field[f].is_complex;
    for (size_t i = 0; i < 3; i++)
        j.matrix[i] = SG_TAKE(grid->pool, padded(j.n) * padded(j.n), double);
    return sg_pool_copy(grid->pool, &j, 1, sizeof j);
}

sg_frozen_jacobian *sg_frozen_jacobian_create(sg_grid *grid, bool tries_waves)
{
    sg_pool *pool = grid->pool;
    sg_frozen_jacobian *j = sg_room_for_jacobian(grid);
    size_t count = j ? j->n * j->n : 0;
    const sg_expr **entry = SG_TAKE(pool, count, const sg_expr *);
    if (!j || !entry)
        return NULL;
    j->tries_waves = tries_waves;
    if (!find_entries(j, entry))
        return NULL;
    j->kernel = sg_kernel_create(grid->forest, entry, count,
                                 &(sg_kernel_options){.width = 1, .threads = 1});
    j->sample = SG_TAKE(pool, j->points * sample_length(grid), double);
    j->entry = SG_TAKE(pool, count, double *);
    double *room = SG_TAKE(pool, count * j->points, double);
    for (size_t i = 0; room && i < count; i++)
        j->entry[i] = room + i * j->points;
    return pool->failed ? NULL : j;
}

/* Among the points of all processes: where sign times a field, or its modulus, is greatest. */
static double extreme_point(const sg_grid *grid, const double *values, double sign, bool is_complex)
{
    double best = -INFINITY, index = 0;
    for (size_t i = 0; i < grid->points; i++, values += grid->width) {
        double size = sign * (is_complex ? values[0] * values[0] + values[1] * values[1] : *values);
        if (size > best)
            best = size, index = (double)(grid->first + i);
    }
    double own = best;
    sg_grid_reduce(grid, &best, 1, SG_MAX);
    index = own == best ? index : 0;
    sg_grid_reduce(grid, &index, 1, SG_MAX);
    return index;
}

/* Each coordinate and each field has its values together, as a kernel reads them. */
static void gather(sg_frozen_jacobian *j, const double *values)
{
    const sg_grid *grid = j->grid;
    double all = (double)(grid->shape[0] * grid->shape[1] * grid->shape[2]), x[SG_MAX_DIMS];
    memset(j->sample, 0, j->points * sample_length(grid) * sizeof *j->sample);
    for (size_t p = 0; p < j->points; p++) {
        size_t field = p < SCATTERED_POINTS ? 0 : (p - SCATTERED_POINTS) / 2;
        double index = p < SCATTERED_POINTS
                           ? all * fmod((double)p * M_SQRT1_2, 1)
                           : extreme_point(grid, values + field * grid->stride, p % 2 ? 1 : -1,
                                           grid->pde->field[field].is_complex);
        size_t i = (size_t)index - grid->first;
        if ((size_t)index < grid->first || i >= grid->points)
            continue;
        sg_grid_position(grid, i, x);
        for (int d = 0; d < grid->dims; d++)
            j->sample[(size_t)d * j->points + p] = x[d];
        for (size_t f = 0; f < (size_t)grid->fields; f++)
            memcpy(j->sample + (SG_MAX_DIMS + 2 * f) * j->points + 2 * p,
                   values + f * grid->stride + i * grid->width, grid->width * sizeof *values);
    }
    sg_grid_reduce(grid, j->sample, (int)(j->points * sample_length(grid)), SG_SUM);
    for (size_t i = 0; i < j->kernel->inputs; i++) {
        const sg_expr *e = j->kernel->input[i];
        size_t width = 1 + (e->kind == SG_EXPR_FIELD);
        size_t column = (width - 1) * SG_MAX_DIMS + width * (size_t)e->index;
        j->kernel->binding[i] = (sg_binding){j->sample + column * j->points, .stride = width};
    }
}

/* c = factor a b, and gives the root of the sum of its squares. Four rows share each load of b. */
SG_INLINE double multiply(size_t n, double factor, const double *a, const double *b, double *c)
{
    size_t row = padded(n);
    sg_vector4 squares = {0};
    for (size_t i = 0; i < n; i += 4, a += 4 * row, c += 4 * row) {
        for (size_t l = 0; l < row; l += 4) {
            sg_vector4 sum[4] = {0};
            for (size_t k = 0; k < n; k++) {
#pragma GCC unroll 4
                for (size_t r = 0; r < 4; r++)
                    sum[r] += a[r * row + k] * *(const sg_vector4 *)(b + k * row + l);
            }
#pragma GCC unroll 4
            for (size_t r = 0; r < 4; r++) {
                *(sg_vector4 *)(c + r * row + l) = sum[r] *= factor;
                squares += sum[r] * sum[r];
            }
        }
    }
    return sqrt(squares[0] + squares[1] + squares[2] + squares[3]);
}

/* Whether every eigenvalue surely lies left of this rate: whether rate - M has positive pivots,
 * where M has the diagonal of the matrix and the moduli of its other entries. */
static bool is_slower_than(size_t n, const double *a, double rate, double *m)
{
    size_t row = padded(n);
    for (size_t i = 0; i < n * row; i++)
        m[i] = -fabs(a[i]);
    for (size_t i = 0; i < n * row; i += row + 1)
        m[i] = rate - a[i];
    for (size_t k = 0; k < n; k++) {
        if (!(m[k * row + k] > 0))
            return false;
        for (size_t i = k + 1; i < n; i++) {
            double factor = m[i * row + k] / m[k * row + k];
            for (size_t l = k + 1; factor != 0 && l < n; l++)
                m[i * row + l] -= factor * m[k * row + l];
        }
    }
    return true;
}

/* Gives the eigenvalue's real part, and its modulus too; or zeros, if it hardly grows. */
SG_VECTOR static double rightmost(sg_frozen_jacobian *j, double time, double *modulus)
{
    size_t n = j->n, row = padded(n);
    double *a = j->matrix[0], *e = j->matrix[1], *next = j->matrix[2];
    double speed = (double)n * sg_norm_inf(1, n * row, 1, a, 0), size = 1, exponent = 0, last = 0;
    time = fmin(time, MOST_TURNS / speed);
    double turns = speed * time;
    *modulus = 0;
    if (!(turns > LEAST_EXPONENT) || is_slower_than(n, a, LEAST_EXPONENT / (2 * time), e))
        return 0;
    int squarings = ilogb(turns) + 6;
    double brief = ldexp(time, -squarings);
    for (int degree = 4; degree > 0; degree--) { /* Taylor's series, by Horner's rule */
        if (degree == 4)
            sg_axpby(1, n * row, brief / degree, a, 0, next);
        else
            multiply(n, brief / degree, a, e, next);
        memcpy(e, next, n * row * sizeof *e);
        for (size_t i = 0; i < n * row; i += row + 1)
            e[i] += 1;
    }
    /* exp(t a) is 2^twos e. Only the last two sizes need their logarithms. */
    double twos = 0;
    for (int i = 0; i < squarings && size > 0; i++) {
        double *swap = e;
        int excess = size > 4 || size < 0.25 ? ilogb(size) : 0;
        twos = 2 * (twos + excess);
        size = multiply(n, excess ? ldexp(1, -2 * excess) : 1, e, e, next);
        last = exponent;
        exponent = i + 2 < squarings ? 0 : M_LN2 * twos + log(size);
        e = next, next = swap;
    }
    if (!(exponent - last > LEAST_EXPONENT / 2))
        return 0;
    /* Only the rightmost modes are left in e. */
    multiply(n, 1 / size, a, e, next);
    *modulus = sqrt(multiply(n, 1, a, next, e));
    return (exponent - last) / (time / 2);
}

static double horizon(const sg_frozen_jacobian *j, double t, double h)
{
    return fmax(HORIZON * h, HORIZON_OVER_AGE * (t - j->grid->pde->start));
}

typedef struct {
    double rate, modulus;
} growth;

static growth faster(growth a, growth b)
{
    return (growth){fmax(a.rate, b.rate), fmax(a.modulus, b.modulus)};
}

/* In space, dispersion can undo a complex field's own rotation, as in a modulational instability;
 * and diffusion can hold any other field still, as in Turing's. */
static double growth_alone(const sg_frozen_jacobian *j)
{
    const sg_pde *pde = j->grid->pde;
    size_t n = padded(j->n);
    double *a = j->matrix[0], alone = 0;
    for (size_t f = 0, at = 0; pde->dims && f < (size_t)pde->fields; f++, at += n + 1) {
        double own = a[at];
        if (pde->field[f].is_complex) {
            double shear = a[at + 1] = a[at + n] = (a[at + 1] + a[at + n]) / 2;
            at += n + 1;
            own = (own + a[at]) / 2 + hypot((own - a[at]) / 2, shear);
        }
        alone = fmax(alone, own);
    }
    return alone;
}

/* The fastest at any of the points, of a wave with this wavenumber. */
static growth growth_of_wave(sg_frozen_jacobian *j, double wavenumber, double t, double time)
{
    const double scalar[SG_SCALARS] = {
        [SG_TIME] = t, [WAVENUMBER] = wavenumber, [IS_LEVEL] = wavenumber == 0};
    growth most = {0};
    /* A function that fails here fails in the step too, which reports it. */
    if (sg_kernel_run(j->kernel, scalar, j->points, j->entry, NULL))
        return most;
    for (size_t p = 0; p < j->points; p++) {
        for (size_t i = 0; i < j->n; i++)
            for (size_t k = 0; k < j->n; k++)
                j->matrix[0][i * padded(j->n) + k] = j->entry[i * j->n + k][p];
        double alone = growth_alone(j);
        growth own = {0};
        if (wavenumber > 0 ? j->couples_waves : j->grid->fields > 1 || j->grid->dims == 0)
            own.rate = rightmost(j, time, &own.modulus);
        most = faster(most, faster(own, (growth){alone, alone}));
    }
    return most;
}

static double eased_time(sg_frozen_jacobian *j, double t, double rate, double modulus)
{
    if (rate == 0 || rate > NEW_INSTABILITY * j->rate)
        j->rate = rate, j->exponent = 0;
    else
        j->exponent += rate * (t - j->since);
    j->since = t;
    return fmax(j->exponent / (j->grid->dims ? FROM_ROUNDING : FROM_UNDERFLOW), 1) / modulus;
}

double sg_growth_time_of(sg_frozen_jacobian *j, const double *jacobian, double t, double h,
                         double *rate)
{
    for (size_t i = 0; i < j->n; i++)
        memcpy(j->matrix[0] + i * padded(j->n), jacobian + i * j->n, j->n * sizeof *jacobian);
    double modulus;
    *rate = rightmost(j, horizon(j, t, h), &modulus);
    return eased_time(j, t, *rate, modulus);
}

/* Growth that rises on to the shortest waves comes of a coefficient whose sign is wrong by error,
 * as where a porous medium is empty. */
static growth growth_of_waves(sg_frozen_jacobian *j, double t, double time)
{
    const sg_pde *pde = j->grid->pde;
    double k = INFINITY;
    for (int d = 0; d < pde->dims; d++)
        k = fmin(k, (1 + pde->axis[d].periodic) * M_PI / (pde->axis[d].upper - pde->axis[d].lower) /
                        sqrt(pde->dims));
    growth most = {0};
    bool is_rising = false;
    for (int i = 0; j->tries_waves && i < WAVES; i++, k *= WAVE_RATIO) {
        growth last = growth_of_wave(j, k, t, time);
        is_rising = last.rate > sqrt(WAVE_RATIO) * most.rate;
        most = faster(most, last);
    }
    return is_rising ? (growth){0} : most;
}

double sg_growth_time(sg_frozen_jacobian *j, const double *values, double t, double h)
{
    double time = horizon(j, t, h);
    gather(j, values);
    growth most = faster(growth_of_wave(j, 0, t, time), growth_of_waves(j, t, time));
    return eased_time(j, t, most.rate, most.modulus);
}
