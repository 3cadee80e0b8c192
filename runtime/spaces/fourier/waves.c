/* Diagonalises a block of coupled fields, mode by mode, so that its waves enter L and not N. */
#include "core/lapack.h"
#include "spaces/fourier/fourier.h"

#include <math.h>

enum { MOST = SG_MAX_FIELDS * SG_MAX_FIELDS };

/* Eigenvalues nearer than this, for their size, are moved apart. The change, of the order of its
 * square, is left to N. */
static const double SEPARATION = 0.02;
static const double WORST_CONDITION = 1e4;

/* All matrices are by rows. */
typedef struct {
    size_t n;
    double complex *matrix, *vectors, *inverse, *residual, *rate;
} mode;

static bool diagonalise_pair(const mode *m, double span)
{
    const double complex *a = m->matrix, mean = (a[0] + a[3]) / 2, half = (a[0] - a[3]) / 2;
    double complex root = csqrt(half * half + a[1] * a[2]), b = a[1];
    if (cabs(root) < SEPARATION * cabs(mean) && b != 0) {
        root = SEPARATION * mean;
        m->residual[2] = a[2] - (root * root - half * half) / b;
    }
    if (b == 0 || cabs(root) * span < 1e-3)
        return false;
    for (size_t j = 0; j < 2; j++) {
        m->rate[j] = mean + (j ? -root : root);
        m->vectors[j] = 1;
        m->vectors[2 + j] = ((j ? -root : root) - half) / b;
    }
    double complex determinant = m->vectors[3] - m->vectors[2];
    m->inverse[0] = m->vectors[3] / determinant;
    m->inverse[1] = -1 / determinant;
    m->inverse[2] = -m->vectors[2] / determinant;
    m->inverse[3] = 1 / determinant;
    /* An eigenvalue far below the other is lost to cancellation, but their product is known. */
    size_t small = cabs(m->rate[1]) < cabs(m->rate[0]);
    if (cabs(m->rate[small]) < 1e-3 * cabs(m->rate[!small]))
        m->rate[small] = (a[0] * a[3] - a[1] * a[2]) / m->rate[!small];
    return true;
}

static void transpose(size_t n, const double complex *a, double complex *result)
{
    for (size_t i = 0; i < n * n; i++)
        result[i] = a[i % n * n + i / n];
}

static sg_status diagonalise_any(const mode *m, bool *done, sg_failure *error)
{
    double complex work[MOST], columns[MOST];
    size_t n = m->n;
    transpose(n, m->matrix, work);
    sg_status status = sg_zgeev(n, work, m->rate, columns, error);
    if (status)
        return status;
    transpose(n, columns, m->vectors);
    *done = !sg_invert(n, 2, columns, work, NULL);
    transpose(n, work, m->inverse);
    for (size_t i = 0; *done && i < n;
         i++) { /* this measure does not depend on the fields' units */
        double condition = 0;
        for (size_t j = 0; j < n; j++)
            condition += cabs(m->vectors[i * n + j] * m->inverse[j * n + i]);
        *done = condition < WORST_CONDITION;
    }
    return SG_OK;
}

static sg_status diagonalise(const mode *m, double span, sg_failure *error)
{
    size_t n = m->n;
    bool done = false;
    sg_status status = SG_OK;
    if (n == 2)
        done = diagonalise_pair(m, span);
    else
        status = diagonalise_any(m, &done, error);
    for (size_t i = 0; !done && i < n * n; i++) {
        bool diagonal = i / n == i % n;
        m->vectors[i] = m->inverse[i] = diagonal;
        m->residual[i] = diagonal ? 0 : m->matrix[i];
        m->rate[i / n] = m->matrix[i / n * (n + 1)];
    }
    return status;
}

sg_status sg_waves_create(sg_fourier *s, const sg_linear_part *linear, int first, sg_waves *w,
                          sg_failure *error)
{
    w->size = sg_block_members(linear, first, w->member);
    size_t n = (size_t)w->size, square = n * n, each = 4 * square + n;
    sg_pool scratch = {0};
    double complex *table = SG_TAKE(&scratch, each * s->modes + each, double complex);
    sg_symbol *symbol = SG_TAKE(s->grid.forest->pool, 3 * square, sg_symbol);
    sg_status status =
        sg_grid_agree(&s->grid, !table || !symbol) || !table || !symbol ? SG_NO_MEMORY : SG_OK;
    for (size_t i = 0; !status && i < square; i++) {
        status = sg_tabulate_symbol(s, linear->symbol[w->member[i / n]][w->member[i % n]], s->spare,
                                    error);
        for (size_t k = 0; k < s->modes; k++)
            table[k * each + i] = ((const double complex *)s->spare)[k];
    }
    for (size_t k = 0; !status && k < s->modes; k++) {
        double complex *at = table + k * each;
        status = diagonalise(
            &(mode){n, at, at + square, at + 2 * square, at + 3 * square, at + 4 * square},
            sg_pde_span(s->grid.pde), error);
    }
    for (size_t i = square; !status && i < each; i++)
        *(i < 4 * square ? &symbol[i - square] : &w->rate[i - 4 * square]) =
            sg_symbol_of_table(s, table + i, each);
    if (!status) {
        w->to_fields = symbol;
        w->to_waves = symbol + square;
        w->residual = symbol + 2 * square;
    }
    sg_pool_free(&scratch);
    return (sg_status)sg_grid_agree(&s->grid, (int)status);
}
