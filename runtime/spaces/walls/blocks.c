/* Diagonalises the blocks of L: the same mode of fields that drive one another, as in a wave
 * equation, or whole lines of modes that no symmetric eigenproblem separates.
 *
 * A block may be defective, as at critical damping, or far from normal, as a third derivative is
 * between walls. Its diagonal is then perturbed, which bounds the condition of its eigenvectors by
 * about the inverse of the perturbation (Davies's approximate diagonalisation). What the rates then
 * lack goes to N, so the equation is unchanged. */
#include "spaces/walls/stiff.h"

#include "core/lapack.h"
#include "core/sweep.h"

#include <math.h>
#include <string.h>

/* Rounding is magnified by the condition, and the leftover limits the step. */
static const double GOOD_CONDITION = 2e3, WORST_CONDITION = 1e6, PERTURBATION = 1e-3;

struct sg_blocks {
    size_t size, count, stride;
    size_t *offset, *first;            /* of each unknown within a block, and of each block */
    double complex *vectors, *inverse; /* a matrix for each block */
    double complex **leftover;         /* one or NULL for each */
    double complex *line;
    sg_blocks *next;
};

/* The eigenproblem of one block. */
typedef struct {
    size_t n;
    size_t *mode; /* of each unknown, along the dense axis */
    double span;
    double complex *matrix, *work, *values, *vectors, *inverse;
    double *scale;
    bool *settled;
    bool altered; /* what was diagonalised is not the matrix itself */
} problem;

static void multiply(size_t n, const double complex *a, const double complex *b, double complex *c)
{
    if (n > 2) {
        sg_zgemm(n, a, b, c);
        return;
    }
    for (size_t k = 0; k < 4; k++)
        c[k] = a[k % 2] * b[k / 2 * 2] + a[k % 2 + 2] * b[k / 2 * 2 + 1];
}

/* There may be millions of pairs, for which LAPACK's overhead would be the whole cost. */
static bool solve_pair(problem *p, const double complex *a)
{
    double complex half = (a[0] - a[3]) / 2, root = csqrt(half * half + a[1] * a[2]);
    double complex gap = half + (creal(conj(half) * root) < 0 ? -root : root);
    double complex lower = a[1] / gap, upper = -a[2] / gap, determinant = 1 - lower * upper;
    const double complex vectors[] = {1, lower, upper, 1};
    p->values[0] = a[0] + a[2] * lower, p->values[1] = a[3] + a[1] * upper;
    for (int k = 0; k < 4; k++) {
        p->vectors[k] = vectors[k];
        p->inverse[k] = (k % 3 ? -vectors[k] : 1) / determinant;
    }
    return isfinite(sg_taxicab(p->inverse[0]) + sg_taxicab(p->inverse[1]) +
                    sg_taxicab(p->inverse[2]));
}

/* Gives the condition of the eigenvectors, in a measure that no scaling of the unknowns changes. */
static sg_status solve(problem *p, double perturbation, double *condition, sg_failure *error)
{
    size_t n = p->n;
    memcpy(p->work, p->matrix, n * n * sizeof *p->work);
    for (size_t i = 0; i < n; i++) {
        /* Slow modes are always moved apart: a rigid motion has a Jordan block of eigenvalue 0. */
        double turn = fmod((double)(i + 1) * M_SQRT2, 1);
        bool slow = p->scale[i] * p->span < 0.1;
        p->altered |= slow || perturbation > 0;
        if (slow)
            p->work[i + n * i] -= turn / p->span;
        else if (perturbation > 0)
            p->work[i + n * i] -= perturbation * p->scale[i] * (1 + cexp(2 * M_PI * I * turn));
    }
    sg_status status = SG_OK;
    if (n == 2) {
        status = solve_pair(p, p->work) ? SG_OK : SG_FAILED;
    } else if (!(status = sg_zgeev(n, p->work, p->values, p->vectors, error))) {
        memcpy(p->work, p->vectors, n * n * sizeof *p->work);
        status = sg_invert(n, 2, p->work, p->inverse, error);
    }
    *condition = status ? INFINITY : 0;
    for (size_t j = 0; !status && j < n; j++) {
        double sum = 0;
        for (size_t i = 0; i < n; i++)
            sum += sg_taxicab(p->vectors[i + n * j]) * sg_taxicab(p->inverse[j + n * i]);
        *condition = sum <= *condition ? *condition : sum;
    }
    return status == SG_FAILED ? SG_OK : status;
}

static sg_status decompose(problem *p, sg_failure *error)
{
    size_t n = p->n;
    for (size_t i = 0; i < n; i++) {
        p->scale[i] = 0;
        for (size_t j = 0; j < n; j++)
            if (p->mode[i] <= p->mode[j] + 1 && p->mode[j] <= p->mode[i] + 1)
                p->scale[i] = fmax(p->scale[i],
                                   sqrt(sg_taxicab(p->matrix[i + n * j] * p->matrix[j + n * i])));
    }
    double condition;
    p->altered = false;
    sg_status status = solve(p, 0, &condition, error);
    if (!status && !(condition < GOOD_CONDITION))
        status = solve(p, PERTURBATION, &condition, error);
    for (size_t k = 0; !(condition < WORST_CONDITION) && k < n * n; k++) {
        p->vectors[k] = p->inverse[k] = k % (n + 1) == 0;
        p->values[k / n] = p->matrix[k / n * (n + 1)];
    }
    return status;
}

/* Each unknown takes the eigenvector in which it has the greatest part, scaled to add at most about
 * its own size to that field. The error of a step is then measured in each field's units. */
static void arrange(problem *p, const size_t *offset, size_t field_stride, double complex *vectors,
                    double complex *inverse, double complex *values)
{
    size_t n = p->n;
    memset(p->settled, 0, n * sizeof *p->settled);
    for (size_t i = 0; i < n; i++) {
        size_t best = 0;
        double greatest = -1, square = 0;
        for (size_t j = 0; j < n; j++) {
            double part = sg_taxicab(p->vectors[i + n * j] * p->inverse[j + n * i]);
            if (!p->settled[j] && part > greatest)
                best = j, greatest = part;
        }
        p->settled[best] = true;
        values[i] = p->values[best];
        const double complex *vector = p->vectors + n * best;
        for (size_t k = 0; k < n; k++)
            if (offset[k] / field_stride == offset[i] / field_stride)
                square += creal(vector[k] * conj(vector[k]));
        double size = square > 1e-40 ? sqrt(square) : 1;
        for (size_t k = 0; k < n; k++) {
            vectors[k + n * i] = vector[k] / size;
            inverse[i + n * k] = p->inverse[best + n * k] * size;
        }
    }
}

/* V^-1 (B V - V Lambda), or NULL if that is only rounding. */
static double complex *find_leftover(sg_pool *pool, problem *p, const double complex *vectors,
                                     const double complex *inverse, const double complex *values)
{
    size_t n = p->n;
    bool matters = p->altered;
    multiply(n, p->matrix, vectors, p->work);
    for (size_t k = 0; k < n * n; k++)
        p->work[k] -= vectors[k] * values[k / n];
    multiply(n, inverse, p->work, p->matrix);
    for (size_t k = 0; k < n * n; k++) {
        double rate = sg_taxicab(values[k % n]) + sg_taxicab(values[k / n]) + 1 / p->span;
        /* The geometric mean does not depend on the fields' units. */
        matters |= sg_taxicab(p->matrix[k] * p->matrix[k / n + n * (k % n)]) > 1e-26 * rate * rate;
    }
    return matters ? sg_pool_copy(pool, p->matrix, n * n, sizeof *p->matrix) : NULL;
}

/* Gives whether the block has anything off its diagonal. */
static bool assemble(const sg_wall_grid *g, const sg_stiff_part *part, int family,
                     const size_t *start, const size_t *index, problem *block)
{
    int axis = part->dense_axis[family];
    size_t n = block->n;
    bool coupled = false;
    memset(block->matrix, 0, n * n * sizeof *block->matrix);
    for (const sg_piece *p = part->piece; p < part->piece + part->pieces; p++) {
        if (p->role == SG_EXPLICIT || part->family[p->row] != family)
            continue;
        double complex factor = p->phase * sg_piece_diagonal(p, g->grid.dims, index, axis);
        double complex *corner = block->matrix + start[p->row] + n * start[p->field];
        const sg_projection *along = &p->projection[axis < 0 ? 0 : axis];
        bool dense = axis >= 0 && p->role == SG_ABSORBED && along->couples;
        size_t rows = axis < 0 ? 1 : part->modes[p->row][axis]->count;
        size_t columns = axis < 0 ? 1 : part->modes[p->field][axis]->count;
        for (size_t j = 0; j < columns; j++)
            for (size_t i = dense ? 0 : j; i < (dense ? rows : j + 1); i++)
                corner[i + n * j] +=
                    factor * (dense      ? along->matrix->at[i + along->matrix->map.rows * j]
                              : axis < 0 ? 1
                                         : along->diagonal[j]);
        coupled |= factor != 0 && (dense || p->row != p->field);
    }
    return coupled;
}

/* Numbers the unknowns of a block, field by field. */
static size_t lay_out(const sg_wall_grid *g, const sg_stiff_part *part, int family, size_t stride,
                      size_t *start, size_t *offset, size_t *mode)
{
    int axis = part->dense_axis[family];
    size_t n = 0, step = 1;
    for (int d = axis + 1; d < g->grid.dims; d++)
        step *= g->grid.shape[d];
    for (int f = 0; f < g->grid.fields; f++) {
        start[f] = n;
        for (size_t k = 0;
             part->family[f] == family && k < (axis < 0 ? 1 : part->modes[f][axis]->count);
             k++, n++)
            if (offset)
                offset[n] = 2 * stride * (size_t)f + k * step, mode[n] = k;
    }
    return n;
}

sg_status sg_diagonalise_blocks(const sg_wall_grid *g, const sg_stiff_part *part, int family,
                                size_t stride, double *rates, sg_blocks **list, sg_failure *error)
{
    sg_pool *pool = g->grid.forest->pool, scratch = {0};
    int axis = part->dense_axis[family];
    size_t start[SG_MAX_FIELDS], n = lay_out(g, part, family, stride, start, NULL, NULL);
    size_t most = g->grid.points / (axis < 0 ? 1 : g->grid.shape[axis]);
    sg_blocks made = {n,
                      0,
                      stride,
                      SG_TAKE(pool, n, size_t),
                      SG_TAKE(pool, most, size_t),
                      SG_TAKE(pool, most * n * n, double complex),
                      SG_TAKE(pool, most * n * n, double complex),
                      SG_TAKE(pool, most, double complex *),
                      SG_TAKE(pool, 2 * n, double complex),
                      *list};
    problem p = {n,
                 SG_TAKE(&scratch, n, size_t),
                 fmax(sg_pde_span(g->grid.pde), 1e-100),
                 SG_TAKE(&scratch, n * n, double complex),
                 SG_TAKE(&scratch, n * n, double complex),
                 SG_TAKE(&scratch, n, double complex),
                 SG_TAKE(&scratch, n * n, double complex),
                 SG_TAKE(&scratch, n * n, double complex),
                 SG_TAKE(&scratch, n, double),
                 SG_TAKE(&scratch, n, bool),
                 false};
    sg_status status = pool->failed || scratch.failed ? SG_NO_MEMORY : SG_OK;
    if (!status)
        lay_out(g, part, family, stride, start, made.offset, p.mode);
    for (size_t point = 0, index[SG_MAX_DIMS]; !status && point < g->grid.points; point++) {
        sg_wall_index(g, point, index);
        if ((axis >= 0 && index[axis] > 0) || !assemble(g, part, family, start, index, &p) ||
            (status = decompose(&p, error)))
            continue;
        double complex *vectors = made.vectors + made.count * n * n,
                       *inverse = made.inverse + made.count * n * n;
        arrange(&p, made.offset, 2 * stride, vectors, inverse, made.line);
        made.leftover[made.count] = find_leftover(pool, &p, vectors, inverse, made.line);
        made.first[made.count++] = point;
        for (size_t i = 0; i < n; i++) {
            rates[point + made.offset[i]] = creal(made.line[i]);
            rates[point + made.offset[i] + stride] = cimag(made.line[i]);
        }
    }
    sg_pool_free(&scratch);
    *list = sg_pool_copy(pool, &made, 1, sizeof made);
    return status;
}

/* y = a x, with the real and imaginary parts of each number side by side. */
SG_INLINE void complex_product(size_t n, const double *restrict a, const double *restrict x,
                               double *restrict y)
{
    for (size_t i = 0; i < 2 * n; i++)
        y[i] = 0;
    for (size_t j = 0; j < n; j++, a += 2 * n) {
#pragma omp simd
        for (size_t i = 0; i < n; i++) {
            y[2 * i] += a[2 * i] * x[2 * j] - a[2 * i + 1] * x[2 * j + 1];
            y[2 * i + 1] += a[2 * i] * x[2 * j + 1] + a[2 * i + 1] * x[2 * j];
        }
    }
}

SG_VECTOR static void apply_family(const sg_blocks *b, sg_block_task task, const double *in,
                                   double *out)
{
    size_t n = b->size;
    double *x = (double *)b->line, *y = x + 2 * n;
    for (size_t k = 0; k < b->count; k++) {
        const double complex *matrix =
            task == SG_ADD_LEFTOVER ? b->leftover[k]
                                    : (task == SG_TO_MODES ? b->vectors : b->inverse) + k * n * n;
        for (size_t i = 0; matrix && i < n; i++) {
            x[2 * i] = in[b->first[k] + b->offset[i]];
            x[2 * i + 1] = in[b->first[k] + b->offset[i] + b->stride];
        }
        if (matrix && n == 2)
            complex_product(2, (const double *)matrix, x, y);
        else if (matrix)
            complex_product(n, (const double *)matrix, x, y);
        for (size_t i = 0; matrix && i < 2 * n; i++) {
            double *entry = out + b->first[k] + b->offset[i / 2] + i % 2 * b->stride;
            *entry = task == SG_ADD_LEFTOVER ? *entry + y[i] : y[i];
        }
    }
}

void sg_apply_blocks(const sg_blocks *list, sg_block_task task, const double *in, double *out)
{
    for (; list; list = list->next)
        apply_family(list, task, in, out);
}
