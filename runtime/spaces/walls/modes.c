/* Eigenfunctions along one axis, and the matrices of operators between such bases. */
#include "spaces/walls/walls.h"

#include "core/lapack.h"

#include <math.h>
#include <string.h>

/* On shorter lines, folding costs more than half a product does. */
enum { SHORTEST_FOLD = 96 };

/* The modes that cling to the two walls share their eigenvalues. So much of the mirror image in the
 * operator parts them into an even and an odd one, and changes no other mode. */
static const double PARTING = 1e-4;

static bool has_constant_even_terms(sg_axis_operator op)
{
    for (size_t i = 0; i < op.count; i++)
        if (!sg_chain_is_constant(&op.chain[i]) || sg_chain_order(&op.chain[i]) % 2)
            return false;
    return true;
}

/* out = the operator on the first `count` columns of a basis, and on its lifts if `count` is less.
 *
 * A high derivative at a wall magnifies rounding by up to the tenth power of the degree, so a mode
 * seems to break its conditions. The operator sees that as data on the wall, which would spoil the
 * smallest eigenvalues. The same sums are therefore done again, and those data taken out. */
static void apply_to_basis(const sg_wall_grid *g, int axis, sg_axis_operator op,
                           const sg_subspace *s, const double *basis, size_t count, double *out,
                           double *work)
{
    const sg_wall_axis *a = &g->axis[axis];
    size_t n = a->points, conditions = s->conditions.count;
    sg_apply_axis_operator(g, axis, op, count, basis, out, work);
    if (count < n)
        sg_apply_axis_operator(g, axis, op, conditions, basis + n * s->modes, out + n * s->modes,
                               work);
    count = count < s->modes ? count : s->modes;
    int highest = 0;
    for (size_t c = 0; c < conditions; c++)
        highest = s->conditions.at[c].order > highest ? s->conditions.at[c].order : highest;
    double *now = memcpy(work, basis, n * count * sizeof *work), *next = work + n * n;
    double *breach = memset(work + 2 * n * n, 0, conditions * count * sizeof *work),
           *trace = breach + conditions * n;
    for (int k = 0; highest > 0 && k <= highest; k++) {
        for (size_t c = 0; c < conditions; c++) {
            a->basis->interpolation(a, s->conditions.at[c].side ? a->upper : a->lower, trace);
            for (size_t j = 0; j < count; j++)
                for (size_t i = 0; s->conditions.at[c].ratio[k] != 0 && i < n; i++)
                    breach[c + conditions * j] -=
                        s->conditions.at[c].ratio[k] * trace[i] * now[i + n * j];
        }
        if (k < highest)
            a->derivative[0]->apply(a->derivative[0], (sg_lines){count, 1, g->grid.threads}, now,
                                    next);
        double *swap = now;
        now = next, next = swap;
    }
    if (highest > 0)
        sg_dgemm(n, count, conditions, (sg_operand){out + n * s->modes, n, false},
                 (sg_operand){breach, conditions, false}, 1, out, n);
}

static size_t work_for(size_t n)
{
    return (2 * n + SG_MAX_AXIS_CONDITIONS + 1) * n;
}

/* Whether the eigenproblem is its own mirror image, so that each mode is even or odd. Only arrays
 * of many long lines gain by that. */
static bool has_parity(const sg_wall_grid *g, int axis, sg_axis_operator op, const sg_subspace *s)
{
    const sg_wall_axis *a = &g->axis[axis];
    size_t n = a->points, half = s->conditions.count / 2;
    bool mirrors = g->grid.dims > 1 && n >= SHORTEST_FOLD && op.count &&
                   has_constant_even_terms(op) && !a->singular[0] && !a->singular[1] &&
                   !sg_is_trigonometric(a) && 2 * half == s->conditions.count;
    for (size_t i = 0; i < n; i++)
        mirrors &= fabs(s->mass[i] / s->mass[n - 1 - i] - 1) < 1e-14;
    for (const struct sg_wall_condition *c = s->conditions.at; c < s->conditions.at + half; c++)
        for (int k = 0; k <= SG_MAX_CONDITION_ORDER; k++)
            mirrors &= c->side != c[half].side &&
                       c->ratio[k] == ((c->order + k) % 2 ? -1 : 1) * c[half].ratio[k];
    return mirrors;
}

/* Rids each mode of the part of the wrong parity that rounding has left. That spoils their
 * orthogonality only by its square, and nothing is done if that would show. */
static bool purify(size_t n, size_t modes, double *basis)
{
    for (int pass = 0; pass < 2; pass++) {
        for (double *mode = basis; mode < basis + n * modes; mode += n) {
            double even = 0, odd = 0;
            for (size_t i = 0; i < n; i++)
                even += fabs(mode[i] + mode[n - 1 - i]), odd += fabs(mode[i] - mode[n - 1 - i]);
            if (fmin(even, odd) > 1e-7 * fmax(even, odd))
                return false;
            for (size_t i = 0; pass && 2 * i < n; i++) {
                double sign = even > odd ? 1 : -1, mean = (mode[i] + sign * mode[n - 1 - i]) / 2;
                mode[i] = mean, mode[n - 1 - i] = sign * mean;
            }
        }
    }
    return true;
}

/* Rayleigh-Ritz on the first `count` columns, which it leaves in order of |eigenvalue|. */
static sg_status rotate(const sg_wall_grid *g, int axis, sg_axis_operator op, const sg_subspace *s,
                        double *basis, size_t count, double *values, double *work,
                        sg_failure *error)
{
    size_t n = g->axis[axis].points;
    double *image = work, *matrix = work + n * n, *rotated = matrix + n * n;
    apply_to_basis(g, axis, op, s, basis, count, image, matrix);
    double parting = has_parity(g, axis, op, s) ? PARTING : 0;
    for (double *column = image; column < image + n * count; column += n) {
        for (size_t i = 0; 2 * i < n; i++) {
            double near = column[i], far = column[n - 1 - i];
            column[i] = s->mass[i] * (near + parting * far);
            column[n - 1 - i] = s->mass[n - 1 - i] * (far + parting * near);
        }
    }
    sg_dgemm(count, count, n, (sg_operand){basis, n, true}, (sg_operand){image, n, false}, 0,
             matrix, count);
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < j; i++)
            matrix[i + count * j] = matrix[j + count * i] =
                (matrix[i + count * j] + matrix[j + count * i]) / 2;
    sg_status status = sg_dsyevd(count, matrix, image, error);
    if (status)
        return status;
    sg_dgemm(n, count, count, (sg_operand){basis, n, false}, (sg_operand){matrix, count, false}, 0,
             rotated, n);
    for (size_t low = 0, high = count - 1, j = count; j-- > 0;) {
        size_t largest = fabs(image[low]) > fabs(image[high]) ? low++ : high--;
        values[j] = fabs(image[largest]);
        memcpy(basis + n * j, rotated + n * largest, n * sizeof *basis);
    }
    return SG_OK;
}

/* An eigenvalue errs by rounding in the largest, which grows as the degree to twice the order. So
 * the lower modes are rotated again among themselves, until that error no longer matters. */
static sg_status diagonalise(const sg_wall_grid *g, int axis, sg_axis_operator op,
                             const sg_subspace *s, double *basis, sg_failure *error)
{
    const double RANGE = 300;
    size_t n = g->axis[axis].points;
    sg_pool scratch = {0};
    double *values = SG_TAKE(&scratch, n + n * n + work_for(n), double);
    sg_status status = values ? sg_lapack_load(error) : SG_NO_MEMORY;
    for (size_t count = s->modes; !status && count > 0;) {
        status = rotate(g, axis, op, s, basis, count, values, values + n, error);
        double largest = values[count - 1];
        if (count < 5 || largest < RANGE * values[2])
            break;
        for (count--; count > 4 && values[count - 1] > largest / RANGE / RANGE * 30;)
            count--;
    }
    sg_pool_free(&scratch);
    return status;
}

/* Scales each mode to a largest value of 1, so that an amplitude measures what it adds. */
static void invert(const sg_subspace *s, size_t n, sg_matrix *synthesis, sg_matrix *analysis)
{
    for (size_t j = 0; j < s->modes; j++) {
        double *mode = synthesis->at + n * j, largest = 0, square = 0;
        for (size_t i = 0; i < n; i++) {
            largest = fabs(mode[i]) > largest ? fabs(mode[i]) : largest;
            square += s->mass[i] * mode[i] * mode[i];
        }
        for (size_t i = 0; i < n; i++) {
            analysis->at[j + n * i] = s->mass[i] * mode[i] * (largest / square);
            mode[i] *= 1 / largest;
        }
    }
}

sg_status sg_find_modes(const sg_wall_grid *g, int axis, const sg_subspace *s, sg_axis_operator op,
                        const sg_axis_modes **modes, sg_failure *error)
{
    const sg_wall_axis *a = &g->axis[axis];
    sg_pool *pool = g->grid.forest->pool;
    size_t n = a->points;
    sg_axis_modes *made = SG_TAKE(pool, 1, sg_axis_modes);
    if (!(*modes = made) || !s)
        return SG_NO_MEMORY;
    if (!s->basis && (a->basis->extension != SG_REPEATED || has_constant_even_terms(op))) {
        *made = (sg_axis_modes){s, s->modes, a->synthesis, a->analysis, a->analysis};
        return SG_OK;
    }
    sg_matrix *synthesis = sg_matrix_create(pool, n, n), *analysis = sg_matrix_create(pool, n, n);
    sg_matrix *complete = g->grid.dims > 1 ? sg_matrix_create(pool, n, n) : NULL;
    if (pool->failed)
        return SG_NO_MEMORY;
    if (s->basis)
        memcpy(synthesis->at, s->basis->at, n * n * sizeof(double));
    for (size_t i = 0; !s->basis && i < n; i++)
        synthesis->at[i + n * i] = 1 / sqrt(s->mass[i]);
    sg_status status = op.count ? diagonalise(g, axis, op, s, synthesis->at, error) : SG_OK;
    bool folds = !status && has_parity(g, axis, op, s) && purify(n, s->modes, synthesis->at);
    invert(s, n, synthesis, analysis);
    *made =
        (sg_axis_modes){s, s->modes, sg_matrix_finish(synthesis), sg_matrix_finish(analysis), NULL};
    if (folds) {
        sg_matrix_fold(synthesis, pool, false);
        sg_matrix_fold(analysis, pool, true);
    }
    if (complete) {
        memcpy(complete->at, analysis->at, n * n * sizeof(double));
        for (size_t c = 0; c < s->conditions.count; c++)
            for (size_t i = 0; i < n; i++)
                complete->at[s->modes + c + n * i] = s->functional[i + n * c];
        made->complete_analysis = sg_matrix_finish(complete);
    }
    return status;
}

/* Rounding grows along the modes, and matters ever less, since their amplitudes fall. */
static bool couples_modes(const sg_matrix *m, size_t modes)
{
    size_t n = m->map.rows;
    double floor = fabs(m->at[2 + n * 2]);
    for (size_t j = 0; j < modes; j++) {
        for (size_t i = 0; i < modes; i++) {
            double rounding = fmin(1e-7, 1e-12 * (double)((i + 1) * (j + 1)));
            if (i != j && fabs(m->at[i + n * j]) >
                              rounding * (floor + fabs(m->at[i + n * i]) + fabs(m->at[j + n * j])))
                return true;
        }
    }
    return false;
}

sg_status sg_project(const sg_wall_grid *g, int axis, sg_axis_operator op,
                     const sg_axis_modes *from, const sg_axis_modes *to, sg_projection *projection,
                     sg_failure *error)
{
    const sg_wall_axis *a = &g->axis[axis];
    size_t n = a->points;
    double *diagonal = SG_TAKE(g->grid.forest->pool, n, double);
    if (!diagonal)
        return SG_NO_MEMORY;
    *projection = (sg_projection){.diagonal = diagonal};
    if (from->synthesis == to->synthesis &&
        (op.count == 0 || (from->synthesis == a->synthesis && has_constant_even_terms(op)))) {
        for (size_t j = 0; j < from->count; j++) {
            diagonal[j] = op.count == 0;
            for (size_t i = 0; i < op.count; i++) {
                double power = op.chain[i].weight;
                for (int k = sg_chain_order(&op.chain[i]); k > 0; k -= 2)
                    power *= -a->wavenumber[j] * a->wavenumber[j];
                diagonal[j] += power;
            }
        }
        return SG_OK;
    }
    sg_pool scratch = {0};
    sg_matrix *m = projection->matrix = sg_matrix_create(g->grid.forest->pool, n, n);
    double *basis = SG_TAKE(&scratch, 2 * n * n + work_for(n), double);
    sg_status status = m && basis ? sg_lapack_load(error) : SG_NO_MEMORY;
    if (!status) {
        const sg_lines columns = {n, 1, g->grid.threads};
        double *image = basis + n * n;
        for (size_t i = 0; i < n; i++)
            image[i + n * i] = 1;
        from->synthesis->apply(from->synthesis, columns, image, basis);
        apply_to_basis(g, axis, op, from->subspace, basis, n, image, image + n * n);
        to->analysis->apply(to->analysis, columns, image, m->at);
        for (size_t j = 0; j < from->count && j < to->count; j++)
            diagonal[j] = m->at[j + n * j];
        projection->couples = from->synthesis != to->synthesis || couples_modes(m, from->count);
    }
    sg_pool_free(&scratch);
    return status;
}
