/* The limit of a kernel's results at a point where its arithmetic gives none, or has lost its
 * digits. The inputs that are to blame are moved a little. A pole, a jump and a place outside the
 * domain show no limit, and their results stay as they are. */
#include "expr/program.h"

#include <float.h>
#include <math.h>

/* Continuity is tested at three distances, this ratio apart. The least is a few roundings of an
 * input, or the second number if that is larger. */
static const double RATIO = 0x1p10, NEAREST = 0x1p-100;

/* Of the values: the most that an interpolant of order 6 may differ from the one of order 8. */
static const double SMOOTH = 1e-8;

enum { SAMPLES = 12, TRIES = 3 };

typedef struct {
    sg_machine machine;
    size_t inputs, results; /* in doubles */
    double *at, *moved;     /* the inputs, and then the scalars */
    double *sample;         /* rows of results */
    uint64_t blamed;
} probe;

/* Fills in a row, with the inputs h away along one of two lines. Gives whether it has its digits.
 */
static bool take_sample(probe *p, int row, double h, int line, bool is_relative)
{
    const sg_program *program = p->machine.program;
    for (size_t i = 0; i < p->inputs + SG_SCALARS; i++) {
        uint64_t bit = i < p->inputs ? sg_input_bit(i) : sg_scalar_bit(i - p->inputs);
        double slope = 1 + fmod((double)(i + 1) * (line ? M_SQRT2 : M_PI), 1);
        double unit = is_relative ? fmax(4 * DBL_EPSILON * fabs(p->at[i]), NEAREST) : 1;
        p->moved[i] = p->at[i] + (p->blamed & bit ? h * slope * unit : 0);
    }
    uint64_t blamed = 0;
    bool ran = sg_run_point(&p->machine, h == 0 ? &p->blamed : &blamed);
    for (size_t k = 0; k < p->results; k++)
        p->sample[(size_t)row * p->results + k] =
            ran ? *p->machine.source[sg_output_register(program, k)] : NAN;
    return !program->doubts || !isnan(*p->machine.source[sg_output_register(program, p->results)]);
}

/* The values must close in on one number, from each side on which there are any. */
static double limit_by_continuity(const probe *p, size_t k)
{
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY}, nearest = NAN;
    for (size_t ray = 0; ray < SAMPLES / 3; ray++) {
        const double *f = p->sample + 3 * ray * p->results + k;
        for (size_t i = 0; i < 4 && !isnan(f[0]); i++) {
            double value = f[(i + 1) / 2 * p->results];
            if (!isfinite(value))
                return NAN;
            low[i / 2] = fmin(low[i / 2], value), high[i / 2] = fmax(high[i / 2], value);
            nearest = f[0];
        }
    }
    double spread = high[0] - low[0];
    if (!(spread <= 0.2 * (high[1] - low[1]) + 1e-13 * fabs(nearest)))
        return NAN;
    return fabs(nearest) <= spread ? 0 : nearest;
}

/* From the rows at h, -h, 2h, -2h, ... The seventh difference shows a pole or a jump that is odd.
 */
static double limit_by_interpolation(const probe *p, size_t k)
{
    static const double eighth[] = {4. / 5, -2. / 5, 4. / 35, -1. / 70},
                        sixth[] = {0.75, -0.3, 0.05, 0}, seventh[] = {14, -14, 6, -1};
    double value = 0, rough = 0, odd = 0, size = 0;
    for (size_t i = 0; i < 4; i++) {
        double right = p->sample[2 * i * p->results + k],
               left = p->sample[(2 * i + 1) * p->results + k];
        value += eighth[i] * (right + left), rough += sixth[i] * (right + left);
        odd += seventh[i] * (right - left), size += fabs(right) + fabs(left);
    }
    return fabs(value - rough) + fabs(odd) / 70 <= SMOOTH * size ? value : NAN;
}

static void mend_point(probe *p, const sg_machine *m, size_t point)
{
    bool is_sure = take_sample(p, 0, 0, 0, false);
    double h = NEAREST;
    for (int row = 0; is_sure && row < SAMPLES; row++)
        is_sure = take_sample(p, row, (row / 3 % 2 ? -1 : 1) * pow(RATIO, row % 3), row / 6, true);
    while (!is_sure && h < 1 / NEAREST && !take_sample(p, 0, 16 * h, 0, false))
        h *= 16;
    bool has_digits = true;
    for (int tries = 0; tries < (is_sure ? 1 : 4 + TRIES); tries++) {
        h *= 2, has_digits = true;
        for (int row = 0; !is_sure && has_digits && row < 8; row++)
            has_digits = take_sample(p, row, (row % 2 ? -h : h) * (1 + (row >> 1)), 0, false);
        bool is_whole = has_digits;
        for (size_t k = 0; has_digits && k < p->results; k++) {
            double *result = (double *)m->source[sg_output_register(m->program, k)] + point;
            double limit = !is_sure            ? limit_by_interpolation(p, k)
                           : isfinite(*result) ? *result
                                               : limit_by_continuity(p, k);
            is_whole &= isfinite(limit);
            *result = isfinite(limit) ? limit : *result;
        }
        if (is_whole)
            return;
    }
}

static bool is_finite_at(const sg_machine *m, size_t results, size_t point)
{
    double sum = 0;
    for (size_t k = 0; k < results; k++)
        sum += 0 * m->source[sg_output_register(m->program, k)][point];
    return sum == 0;
}

void sg_take_limits(const sg_machine *m, const sg_kernel *kernel, size_t from, size_t n)
{
    enum { MOST_FAILURES = 8 }; /* a block with more lies outside the domain */
    const sg_program *program = m->program;
    sg_pool scratch = {0};
    probe p = {.inputs = 2 * kernel->inputs, .results = kernel->results * program->width};
    sg_binding *binding = SG_TAKE(&scratch, kernel->inputs, sg_binding);
    p.at = SG_TAKE(&scratch, 2 * (p.inputs + SG_SCALARS) + SAMPLES * p.results, double);
    p.machine =
        (sg_machine){program, binding, .memory = SG_TAKE(&scratch, program->footprint, double),
                     .source = SG_TAKE(&scratch, program->registers + 1, const double *)};
    for (size_t i = 0, failures = 0; !scratch.failed && i < n && failures < MOST_FAILURES; i++) {
        if (is_finite_at(m, p.results + program->doubts, i))
            continue;
        p.moved = p.at + p.inputs + SG_SCALARS, p.sample = p.moved + p.inputs + SG_SCALARS;
        p.machine.scalar = p.moved + p.inputs;
        p.blamed = 0;
        for (size_t k = 0; k < kernel->inputs; k++)
            binding[k].values = p.moved + 2 * k;
        if (sg_read_point(m, from + i, p.at, p.at + p.inputs))
            mend_point(&p, m, i);
        failures += !is_finite_at(m, p.results, i);
    }
    sg_pool_free(&scratch);
}

double complex sg_limit_value(const sg_forest *f, const sg_expr *e, double x)
{
    sg_pool scratch = {0};
    sg_forest own = sg_forest_fork(f, &scratch);
    sg_kernel *kernel =
        sg_kernel_create(&own, &e, 1, &(sg_kernel_options){.width = 2, .threads = 1});
    double z[2] = {NAN};
    for (size_t k = 0; kernel && k < kernel->inputs; k++)
        kernel->binding[k].values = &x;
    if (kernel)
        sg_kernel_run(kernel, (double[SG_SCALARS]){0}, 1, (double *[]){z}, NULL);
    sg_pool_free(&scratch);
    return sg_cartesian(z[0], z[1]);
}
