/* A sweep forth is a series 1 + h X1 + h^2 X2 + ..., and a sweep back is its inverse at -h. So the
 * error of a scheme is one polynomial in the X's, however many operators they sweep through. Its
 * coefficients follow from the error for two operators, where Xk is the sum of A^i B^j / (i! j!).
 */
#include "analyse/sweep_sample.h"

#include "analyse/dense.h"
#include "analyse/propagator.h"
#include "analyse/quotient.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { N = SG_SAMPLE_ROWS, ENTRIES = SG_SAMPLE_ENTRIES };

/* Of an error, the share that may be no such polynomial, through the rounding of its table. */
static const double STRAY_SHARE = 1e-3;

typedef struct {
    double complex at[ENTRIES];
} matrix;

/* A product of X's has a bit for each place between two letters of a word, which is set where a new
 * X starts. */
struct sg_sweep_sample {
    int degree;
    size_t words, products;
    double *lower, *orthonormal;          /* the factors of the products' words */
    matrix (*x)[SG_MAX_SWEEP_DEGREE + 1]; /* for each member */
};

static void add_product(matrix *sum, double factor, const matrix *a, const matrix *b)
{
    for (int i = 0; i < N; i++)
        for (int k = 0; k < N; k++) {
            double re = factor * creal(a->at[i * N + k]), im = factor * cimag(a->at[i * N + k]);
            for (int j = 0; j < N; j++) {
                double complex z = b->at[k * N + j];
                sum->at[i * N + j] +=
                    re * creal(z) - im * cimag(z) + (re * cimag(z) + im * creal(z)) * I;
            }
        }
}

static double share_in_product(int degree, size_t product, size_t word)
{
    double share = 1;
    for (int i = 1, run = 1; i < degree; i++) {
        size_t before = word >> (degree - i) & 1, letter = word >> (degree - 1 - i) & 1;
        bool starts = product >> (i - 1) & 1;
        if (!starts && letter < before)
            return 0;
        run = starts || letter != before ? 1 : run + 1;
        share /= run;
    }
    return share;
}

/* The operators are scaled so that their sum is about as large as that of two. */
static void fill_sweep(matrix *x, int degree, const sg_sample *sample, int member)
{
    for (int i = 0; i < N; i++)
        x[0].at[i * N + i] = 1;
    for (int op = 0; op < SG_SWEEP_OPERATORS; op++) {
        matrix h;
        sg_sample_matrix(sample, member, op, h.at);
        for (int n = degree; n > 0; n--) {
            matrix sum = x[0]; /* by Horner's rule */
            for (int k = 1; k <= n; k++) {
                matrix next = x[k];
                add_product(&next, sqrt(2.0 / SG_SWEEP_OPERATORS) / (n - k + 1), &h, &sum);
                sum = next;
            }
            x[n] = sum;
        }
    }
}

sg_sweep_sample *sg_sweep_sample_new(int degree)
{
    size_t words = (size_t)1 << degree, products = words / 2;
    sg_sweep_sample *s = sg_alloc(1, sizeof *s);
    *s = (sg_sweep_sample){degree,
                           words,
                           products,
                           sg_alloc(products * products, sizeof(double)),
                           sg_alloc(products * words, sizeof(double)),
                           sg_alloc(SG_SWEEP_MEMBERS, sizeof *s->x)};
    for (size_t i = 0; i < products * words; i++)
        s->orthonormal[i] = share_in_product(degree, i / words, i % words);
    sg_factor_lq(s->orthonormal, products, words, 0, s->lower);
    sg_sample *sample = sg_sample_new(SG_SWEEP_OPERATORS, SG_SWEEP_MEMBERS);
    for (int member = 0; member < SG_SWEEP_MEMBERS; member++)
        fill_sweep(s->x[member], degree, sample, member);
    sg_sample_free(sample);
    return s;
}

void sg_sweep_sample_free(sg_sweep_sample *s)
{
    if (!s)
        return;
    free(s->lower);
    free(s->orthonormal);
    free(s->x);
    free(s);
}

/* The sum over the products whose first `done` letters are cut as in `cuts`, without those. */
static matrix sum_after(const sg_sweep_sample *s, const matrix *x,
                        const double complex *coefficients, size_t cuts, int done)
{
    matrix sum;
    for (int i = 0; i < ENTRIES; i++)
        sum.at[i] = coefficients[cuts] * x[s->degree - done].at[i];
    for (int next = done + 1; next < s->degree; next++) {
        matrix rest = sum_after(s, x, coefficients, cuts | (size_t)1 << (next - 1), next);
        add_product(&sum, 1, &rest, &x[next - done]);
    }
    return sum;
}

bool sg_sweep_errors(const sg_sweep_sample *s, const double complex *errors, int members,
                     double complex *entries)
{
    double complex *coefficients = sg_alloc(s->products, sizeof *coefficients);
    double *part = sg_alloc(s->words + s->products, sizeof *part), *shares = part + s->words;
    double stray = 0;
    for (int imaginary = 0; imaginary < 2; imaginary++) {
        for (size_t w = 0; w < s->words; w++)
            part[w] = imaginary ? cimag(errors[w]) : creal(errors[w]);
        for (size_t k = 0; k < s->products; k++) {
            shares[k] = sg_dot(s->orthonormal + k * s->words, part, s->words);
            sg_add_multiple(part, -shares[k], s->orthonormal + k * s->words, s->words);
        }
        stray += sg_dot(part, part, s->words);
        sg_solve_upper(s->lower, s->products, shares);
        for (size_t k = 0; k < s->products; k++)
            coefficients[k] += imaginary ? shares[k] * I : shares[k];
    }
    for (int member = 0; member < members; member++) {
        matrix error = sum_after(s, s->x[member], coefficients, 0, 0);
        memcpy(entries + member * ENTRIES, error.at, sizeof error.at);
    }
    free(part);
    free(coefficients);
    return sqrt(stray) <= STRAY_SHARE * sg_euclidean_norm(errors, s->words);
}

double sg_mean_sweep_error(const sg_sweep_sample *s, const double complex *errors)
{
    double complex *entries = sg_alloc((size_t)SG_SWEEP_MEMBERS * ENTRIES, sizeof *entries);
    double mean = sg_sweep_errors(s, errors, SG_SWEEP_MEMBERS, entries) ? 0 : NAN;
    for (int member = 0; member < SG_SWEEP_MEMBERS; member++)
        mean += log(sg_spectral_norm(N, entries + member * ENTRIES)) / SG_SWEEP_MEMBERS;
    free(entries);
    return exp(mean);
}
