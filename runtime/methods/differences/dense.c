/* Diffusion between zero walls with a one-sided row at each wall, through the eigenvectors of the
 * matrix. It commutes with reflection about the middle, so its even and odd halves are factored
 * apart, at a quarter of the cost. */
#include "core/lapack.h"
#include "core/sweep.h"
#include "methods/differences/wall_data.h"
#include "methods/differences/walls.h"

enum { ROW = 6, SAMPLE_CELLS = 48 };

/* 12 dx^2 times an entry of the n by n matrix. */
static double entry(int closure, size_t n, size_t i, size_t j)
{
    static const double one_sided[ROW] = {-15, -4, 14, -6, 1, 0};
    static const double paper[ROW] = {45, -154, 214, -156, 61, -10};
    static const double inner[3] = {-30, 16, -1};
    if (i == n - 1)
        i = 0, j = n - 1 - j;
    if (i == 0)
        return j >= ROW ? 0 : closure == SG_CLOSURE_PAPER ? paper[j] : one_sided[j];
    size_t distance = i > j ? i - j : j - i;
    return distance < 3 ? inner[distance] : 0;
}

/* The matrix on vectors with u[n - 1 - i] = sign u[i], as V diag(re + i im) V^-1. A conjugate pair
 * has the real and imaginary parts of its eigenvector in neighbouring columns of V. */
typedef struct {
    size_t size;
    double sign;
    double *re, *im;
    double *vectors; /* by columns */
    double *inverse; /* by rows */
} half;

/* Fills `matrix` by columns, and finds its eigenvalues, and its eigenvectors if h has room. */
static sg_status find_eigenvalues(int closure, size_t n, half *h, double *matrix, sg_failure *error)
{
    for (size_t j = 0; j < h->size; j++)
        for (size_t i = 0; i < h->size; i++)
            matrix[j * h->size + i] =
                entry(closure, n, i, j) +
                (2 * j + 1 < n ? h->sign * entry(closure, n, i, n - 1 - j) : 0);
    return sg_dgeev(h->size, matrix, h->re, h->im, h->vectors, error);
}

/* The complex eigenvalues belong to modes that cling to a wall, so a small grid shows them. */
sg_status sg_closure_abilities(const sg_linear *linear, size_t cells, sg_abilities *abilities,
                               sg_failure *error)
{
    if (linear->closure == SG_CLOSURE_ODD)
        return SG_OK;
    if (cells > SG_MAX_DENSE_CELLS)
        return SG_FAIL(error, SG_UNUSABLE,
                       "a grid of %zu is past the limit of %d for a dense closure; the odd closure "
                       "has no such limit",
                       cells, SG_MAX_DENSE_CELLS);
    enum { HALF = SAMPLE_CELLS / 2 };
    double matrix[HALF * HALF], re[HALF], im[HALF], angle = 0;
    size_t n = (cells < SAMPLE_CELLS ? cells : SAMPLE_CELLS) - 1;
    for (size_t odd = 0; odd < 2; odd++) {
        half h = {.size = (n + 1 - odd) / 2, .sign = odd ? -1 : 1, .re = re, .im = im};
        sg_status status = find_eigenvalues(linear->closure, n, &h, matrix, error);
        if (status)
            return status;
        for (size_t i = 0; i < h.size; i++)
            angle = fmax(angle, atan2(fabs(im[i]), -re[i]));
    }
    if (angle <= 1e-6)
        return SG_OK;
    if (angle > abilities->argument)
        return SG_FAIL(error, SG_UNUSABLE,
                       "this closure makes the linear term unstable; the odd closure does not");
    abilities->argument -= angle;
    abilities->name = "this closure's matrix";
    abilities->remedy = "the odd closure has a real spectrum, and works";
    return SG_OK;
}

typedef struct {
    sg_operator base;
    size_t count, width; /* of the inner points */
    double complex constant, scale;
    half halves[2];
    double *folded[2], *result[2]; /* a half's real and imaginary parts */
} dense;

static double complex amplitude_of(const dense *self, const half *h, size_t mode)
{
    const double *row = h->inverse + mode * h->size;
    return sg_dot(h->size, row, self->folded[0]) +
           (self->width == 2 ? sg_dot(h->size, row, self->folded[1]) : 0) * I;
}

static void add_mode(dense *self, const half *h, size_t mode, double complex amplitude)
{
    for (size_t part = 0; part < self->width; part++)
        sg_axpby(1, h->size, part ? cimag(amplitude) : creal(amplitude),
                 h->vectors + mode * h->size, 1, self->result[part]);
}

static void propagate_half(dense *self, const half *h, double complex dt)
{
    const double negligible = -50; /* the exponent of a mode that leaves no trace */
    for (size_t j = 0; j < h->size; j += h->im[j] == 0 ? 1 : 2) {
        double complex up = dt * (self->constant + self->scale * (h->re[j] + h->im[j] * I));
        double complex down = dt * (self->constant + self->scale * (h->re[j] - h->im[j] * I));
        if (fmax(creal(up), creal(down)) < negligible)
            continue;
        double complex first = amplitude_of(self, h, j);
        if (h->im[j] == 0) {
            add_mode(self, h, j, cexp(up) * first);
            continue;
        }
        double complex second = amplitude_of(self, h, j + 1);
        double complex c = (cexp(up) + cexp(down)) / 2, s = (cexp(up) - cexp(down)) / (2 * I);
        add_mode(self, h, j, c * first + s * second);
        add_mode(self, h, j + 1, c * second - s * first);
    }
}

static int flow(sg_operator *base, sg_state *u, const sg_stage *stage, sg_context *context)
{
    (void)context;
    dense *self = (dense *)base;
    size_t n = self->count, width = self->width;
    for (const half *h = self->halves; h < self->halves + 2; h++) {
        for (size_t part = 0; part < width; part++) {
            const double *inner = u->data + width + part;
            for (size_t i = 0; i < h->size; i++) {
                self->folded[part][i] =
                    (inner[i * width] + h->sign * inner[(n - 1 - i) * width]) / 2;
                self->result[part][i] = 0;
            }
        }
        propagate_half(self, h, sg_stage_dt(stage));
        for (size_t part = 0; part < width; part++) {
            double *inner = u->data + width + part;
            for (size_t i = 0; i < h->size; i++) {
                double change = self->result[part][i] - self->folded[part][i];
                inner[i * width] += change;
                if (2 * i + 1 < n)
                    inner[(n - 1 - i) * width] += h->sign * change;
            }
            u->data[part] = inner[n * width] = 0;
        }
    }
    return SG_OK;
}

static sg_status factor_half(sg_pool *pool, int closure, size_t n, half *h, sg_failure *error)
{
    size_t size = h->size;
    h->re = SG_TAKE(pool, size, double);
    h->im = SG_TAKE(pool, size, double);
    h->vectors = SG_TAKE(pool, size * size, double);
    h->inverse = SG_TAKE(pool, size * size, double);
    sg_pool scratch = {0};
    double *matrix = SG_TAKE(&scratch, size * size, double);
    sg_status status =
        pool->failed || !matrix ? SG_NO_MEMORY : find_eigenvalues(closure, n, h, matrix, error);
    for (size_t j = 0; !status && j < size; j++)
        for (size_t i = 0; i < size; i++)
            matrix[i * size + j] = h->vectors[j * size + i];
    status = status ? status : sg_invert(size, 1, matrix, h->inverse, error);
    sg_pool_free(&scratch);
    return status;
}

sg_status sg_dense_flow(sg_pool *pool, const sg_grid *grid, const sg_linear *linear,
                        sg_operator **made, sg_failure *error)
{
    dense *self = SG_TAKE(pool, 1, dense);
    if (!self)
        return SG_NO_MEMORY;
    const sg_complex c0 = linear->coefficient[0][0], c2 = linear->coefficient[0][2];
    size_t n = grid->points - 2;
    *self = (dense){.base = {.flow = flow},
                    .count = n,
                    .width = grid->width,
                    .constant = sg_number_of(c0),
                    .scale = sg_number_of(c2) / (12 * grid->spacing[0] * grid->spacing[0]),
                    .halves = {{.size = (n + 1) / 2, .sign = 1}, {.size = n / 2, .sign = -1}}};
    sg_status status = SG_OK;
    for (int i = 0; !status && i < 2; i++) {
        self->folded[i] = SG_TAKE(pool, n, double);
        self->result[i] = SG_TAKE(pool, n, double);
        status = factor_half(pool, linear->closure, n, &self->halves[i], error);
    }
    *made = &self->base;
    return status;
}
