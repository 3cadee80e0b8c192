/* The matrices are kept Hermitian, since a power of i changes no size, and in the eigenvectors of
 * their sum, so that the errors of its eigenvalues are the diagonal of the error. */
#include "analyse/sample.h"

#include "analyse/normal.h"
#include "analyse/word_errors.h"
#include "support/memory.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { N = SG_SAMPLE_ROWS, ENTRIES = SG_SAMPLE_ENTRIES };

/* By rows, with the parts apart so that loops vectorise. */
typedef struct {
    double re[ENTRIES], im[ENTRIES];
} matrix;

struct sg_sample {
    int operators, members;
    matrix *matrices; /* [member][operator] */
};

static double complex entry(const matrix *m, int row, int column)
{
    return m->re[row * N + column] + m->im[row * N + column] * I;
}

static void set_entry(matrix *m, int row, int column, double complex z)
{
    m->re[row * N + column] = creal(z);
    m->im[row * N + column] = cimag(z);
}

static void add_scaled(matrix *restrict sum, double complex factor, const matrix *restrict m)
{
    double re = creal(factor), im = cimag(factor);
    for (int i = 0; i < ENTRIES; i++) {
        sum->re[i] += re * m->re[i] - im * m->im[i];
        sum->im[i] += re * m->im[i] + im * m->re[i];
    }
}

static void add_product(matrix *restrict sum, const matrix *restrict a, const matrix *restrict b)
{
    for (int i = 0; i < N; i++)
        for (int k = 0; k < N; k++)
            for (int j = 0; j < N; j++) {
                double re = a->re[i * N + k], im = a->im[i * N + k];
                sum->re[i * N + j] += re * b->re[k * N + j] - im * b->im[k * N + j];
                sum->im[i * N + j] += re * b->im[k * N + j] + im * b->re[k * N + j];
            }
}

static matrix product(const matrix *a, const matrix *b)
{
    matrix result = {0};
    add_product(&result, a, b);
    return result;
}

static matrix adjoint(const matrix *m)
{
    matrix result;
    for (int i = 0; i < ENTRIES; i++)
        set_entry(&result, i / N, i % N, conj(entry(m, i % N, i / N)));
    return result;
}

/* Of a Hermitian matrix, rising. `vectors`, unless NULL, gets the eigenvectors as its columns. */
static void eigenvalues(const matrix *m, double values[N], matrix *vectors)
{
    double complex columns[ENTRIES], work[2 * N];
    double real_work[3 * N];
    for (int i = 0; i < ENTRIES; i++)
        columns[i] = entry(m, i % N, i / N);
    if (LAPACKE_zheev_work(LAPACK_COL_MAJOR, vectors ? 'V' : 'N', 'U', N, columns, N, values, work,
                           2 * N, real_work) != 0)
        values[N - 1] = NAN;
    for (int i = 0; vectors && i < ENTRIES; i++)
        set_entry(vectors, i % N, i / N, columns[i]);
}

static matrix hermitian_of(const double normal[2 * ENTRIES])
{
    matrix m, unit = {0};
    memcpy(m.re, normal, sizeof m.re);
    memcpy(m.im, normal + ENTRIES, sizeof m.im);
    matrix mirror = adjoint(&m);
    add_scaled(&m, 1, &mirror);
    double values[N];
    eigenvalues(&m, values, NULL);
    add_scaled(&unit, 1 / fmax(-values[0], values[N - 1]), &m);
    return unit;
}

sg_sample *sg_sample_new(int operators, int members)
{
    sg_sample *s = sg_alloc(1, sizeof *s);
    *s = (sg_sample){operators, members, sg_alloc((size_t)operators * members, sizeof(matrix))};
    size_t count = (size_t)operators * SG_SAMPLE_SIZE * 2 * ENTRIES;
    double *normal = sg_alloc(count, sizeof *normal);
    sg_fill_normal(normal, count);
    for (int member = 0; member < members; member++) {
        matrix *x = s->matrices + member * operators, sum = {0}, basis;
        for (int op = 0; op < operators; op++) {
            x[op] = hermitian_of(normal + (op * SG_SAMPLE_SIZE + member) * 2 * ENTRIES);
            add_scaled(&sum, 1, &x[op]);
        }
        double values[N];
        eigenvalues(&sum, values, &basis);
        matrix inverse = adjoint(&basis);
        for (int op = 0; op < operators; op++) {
            matrix half = product(&x[op], &basis);
            x[op] = product(&inverse, &half);
        }
    }
    free(normal);
    return s;
}

void sg_sample_free(sg_sample *sample)
{
    if (sample)
        free(sample->matrices);
    free(sample);
}

void sg_sample_matrix(const sg_sample *s, int member, int op,
                      double complex entries[SG_SAMPLE_ENTRIES])
{
    for (int i = 0; i < ENTRIES; i++)
        entries[i] = entry(&s->matrices[member * s->operators + op], i / N, i % N);
}

/* A word is a head and a tail of about equal length. The tails are multiplied out once, and the
 * heads are summed by Horner's rule, so most words cost no product of matrices. */
typedef struct {
    const matrix *x;
    size_t operators, tail_count;
    int head_length;
    matrix *tails;
    double complex (*tail_rows)[N]; /* a row vector times each tail */
} evaluation;

/* Later letters act later, and so stand on the left. */
static void fill_tails(const evaluation *e)
{
    e->tails[0] = (matrix){0};
    for (int i = 0; i < N; i++)
        set_entry(&e->tails[0], i, i, 1);
    for (size_t count = 1; count < e->tail_count; count *= e->operators)
        for (size_t w = count * e->operators; w-- > 0;)
            e->tails[w] = product(&e->x[w % e->operators], &e->tails[w / e->operators]);
}

/* The sum over the words that start with a prefix, without that prefix. */
static matrix sum_after(const evaluation *e, const double complex *errors, size_t prefix,
                        int length)
{
    matrix sum = {0};
    if (length == e->head_length)
        for (size_t w = 0; w < e->tail_count; w++)
            add_scaled(&sum, errors[prefix * e->tail_count + w], &e->tails[w]);
    else
        for (size_t op = 0; op < e->operators; op++) {
            matrix rest = sum_after(e, errors, prefix * e->operators + op, length + 1);
            add_product(&sum, &rest, &e->x[op]);
        }
    return sum;
}

void sg_error_matrix(const sg_sample *s, int member, int degree, const double complex *errors,
                     double complex entries[SG_SAMPLE_ENTRIES])
{
    size_t tails = sg_words_of_length(s->operators, degree - degree / 2);
    evaluation e = {s->matrices + member * s->operators, (size_t)s->operators, tails, degree / 2,
                    .tails = sg_alloc(tails, sizeof *e.tails)};
    fill_tails(&e);
    matrix error = sum_after(&e, errors, 0, 0);
    for (int i = 0; i < ENTRIES; i++)
        entries[i] = entry(&error, i / N, i % N);
    free(e.tails);
}

static void apply(const matrix *m, const double complex v[N], double complex result[N])
{
    for (int i = 0; i < N; i++) {
        result[i] = 0;
        for (int j = 0; j < N; j++)
            result[i] += entry(m, i, j) * v[j];
    }
}

/* `v` is the prefix applied to the right vector. */
static void add_derivatives(const evaluation *e, size_t prefix, int length,
                            const double complex v[N], double complex *derivatives)
{
    if (length == e->head_length)
        for (size_t w = 0; w < e->tail_count; w++)
            for (int i = 0; i < N; i++)
                derivatives[prefix * e->tail_count + w] += e->tail_rows[w][i] * v[i];
    else
        for (size_t op = 0; op < e->operators; op++) {
            double complex next[N];
            apply(&e->x[op], v, next);
            add_derivatives(e, prefix * e->operators + op, length + 1, next, derivatives);
        }
}

/* Either size is |left . error . right|, with both vectors held fixed to first order. */
static double size_of(const matrix *error, sg_error_size size, bool with_vectors,
                      double complex left[N], double complex right[N])
{
    if (size == SG_EIGENVALUE_ERROR) {
        int k = 0;
        for (int i = 1; i < N; i++)
            k = cabs(entry(error, i, i)) > cabs(entry(error, k, k)) ? i : k;
        double largest = cabs(entry(error, k, k));
        right[k] = 1;
        left[k] = conj(entry(error, k, k)) / largest;
        return largest;
    }
    matrix mirror = adjoint(error), gram = product(&mirror, error), vectors;
    double values[N];
    eigenvalues(&gram, values, with_vectors ? &vectors : NULL);
    double norm = sqrt(values[N - 1]);
    for (int i = 0; with_vectors && i < N; i++)
        right[i] = entry(&vectors, i, N - 1);
    apply(error, right, left);
    for (int i = 0; i < N; i++)
        left[i] = conj(left[i]) / norm;
    return norm;
}

double sg_mean_log_error(const sg_sample *s, sg_error_size size, int degree,
                         const double complex *errors, double complex *derivatives)
{
    size_t tails = sg_words_of_length(s->operators, degree - degree / 2);
    evaluation e = {NULL,
                    (size_t)s->operators,
                    tails,
                    degree / 2,
                    sg_alloc(tails, sizeof *e.tails),
                    sg_alloc(tails, sizeof *e.tail_rows)};
    if (derivatives)
        memset(derivatives, 0, sg_words_of_length(s->operators, degree) * sizeof *derivatives);
    double mean = 0;
    for (int member = 0; member < s->members; member++) {
        e.x = s->matrices + member * s->operators;
        fill_tails(&e);
        matrix error = sum_after(&e, errors, 0, 0);
        double complex left[N] = {0}, right[N] = {0};
        double value = size_of(&error, size, derivatives, left, right);
        mean += log(value) / s->members;
        if (!derivatives)
            continue;
        memset(e.tail_rows, 0, tails * sizeof *e.tail_rows);
        for (int i = 0; i < N; i++)
            left[i] /= value * s->members;
        for (size_t w = 0; w < tails; w++)
            for (int i = 0; i < ENTRIES; i++)
                e.tail_rows[w][i % N] += left[i / N] * entry(&e.tails[w], i / N, i % N);
        add_derivatives(&e, 0, 0, right, derivatives);
    }
    free(e.tails);
    free(e.tail_rows);
    return mean;
}
