/* Sums a formula with corners in the fields on finer lattices, for a tenth of what panels cost.
 *
 * Such a sum errs most where the corner runs along an axis, as in stripes, since every line then
 * misplaces it alike. That error depends on one spacing only. So the combination technique of
 * sparse grids removes it with lattices that are each very fine along one axis. */
#include "spaces/quadrature/state.h"

#include "core/sweep.h"

/* A lattice is at most this much finer along one axis than along the others. */
enum { LONGEST = 8 };

/* In seconds of a typical core, for each part at each point. */
static const double PER_POINT = 5e-9;

/* The error that a lattice may leave, over what the effort asks. A check shows if it was more. */
static const double LEEWAY = 15;

enum { POINTS_AT_ONCE = 2048 };

/* Then it hides nothing between the points that is large beside its terms, and reads no coordinate.
 */
static bool has_only_corners(const sg_expr *e)
{
    bool only = e->kind == SG_EXPR_ADD || e->kind == SG_EXPR_MULTIPLY ||
                sg_is_function(e, SG_ABS) || sg_is_function(e, SG_MAXIMUM) ||
                sg_is_function(e, SG_MINIMUM) ||
                (e->kind == SG_EXPR_POWER && creal(e->arg[1]->value) >= 1) ||
                (e->kind == SG_EXPR_DIVIDE && e->arg[1]->uniform);
    for (int i = 0; only && i < e->arity; i++)
        only = has_only_corners(e->arg[i]);
    return only || !sg_axes_to_refine(e);
}

/* Adds the means of the formula's channels, on the lattice that is finer than the grid by
 * `ratio` along one axis, and by `base` along the others. */
static void add_means(sg_quadrature *q, const double *const *own, size_t base, int axis,
                      size_t ratio, double mean[FIRST_GUARD])
{
    sg_grid *grid = q->grid;
    size_t shape[SG_MAX_DIMS] = {1, 1, 1};
    for (int d = 0; d < grid->dims; d++)
        shape[d] = grid->shape[d] * (d == axis ? ratio : base);
    sg_lattice lattice = sg_lattice_of(grid->dims, shape, grid->cluster);
    sg_pool scratch = {0};
    size_t stride = lattice.points * grid->width;
    double *parts = SG_TAKE(&scratch, q->parts * stride, double), *result[MOST_RESULTS];
    for (size_t i = 0; i < q->kernel->results; i++)
        result[i] = SG_TAKE(&scratch, POINTS_AT_ONCE, double);
    q->status = (sg_status)sg_grid_agree(grid, scratch.failed ? SG_NO_MEMORY : (int)q->status);
    for (size_t i = 0; !q->status && i < q->parts; i++)
        q->status = grid->kind->to_lattice(grid, own[i], &lattice, parts + i * stride);
    double sum[FIRST_GUARD] = {0}, ones[POINTS_AT_ONCE];
    sg_fill_points(POINTS_AT_ONCE, 1, (double[2]){1}, ones);
    for (size_t from = 0; !q->status && from < lattice.points; from += POINTS_AT_ONCE) {
        size_t count =
            lattice.points - from < POINTS_AT_ONCE ? lattice.points - from : POINTS_AT_ONCE;
        for (size_t i = 0; i < q->parts; i++)
            q->kernel->binding[q->part[i]].values = parts + i * stride + from * grid->width;
        q->status = sg_kernel_run(q->kernel, q->scalar, count, result, q->error);
        for (int c = RE; c < FIRST_GUARD; c++)
            sum[c] += sg_dot(count, ones, result[c]);
    }
    sg_grid_reduce(grid, sum, FIRST_GUARD, SG_SUM);
    for (int c = RE; c < FIRST_GUARD; c++)
        mean[c] += sum[c] / (double)(shape[0] * shape[1] * shape[2]);
    sg_pool_free(&scratch);
}

static double distance(const double *a, const double *b)
{
    return hypot(a[RE] - b[RE], a[IM] - b[IM]);
}

/* Takes the means on the lattice of this `base` to those that are finer along each axis in turn. */
static void combine(sg_quadrature *q, const double *const *own, size_t base, size_t ratio,
                    double mean[FIRST_GUARD])
{
    for (int c = RE; c < FIRST_GUARD; c++)
        mean[c] *= 1 - q->grid->dims;
    for (int d = 0; d < q->grid->dims; d++)
        add_means(q, own, base, d, ratio, mean);
}

/* Those lattices, and the coarser ones before them. */
static bool affords(const sg_quadrature *q, size_t base, size_t ratio)
{
    const sg_grid *grid = q->grid;
    double points = (double)(q->parts * grid->shape[0] * grid->shape[1] * grid->shape[2]);
    double lattices = 2 + (ratio > base ? grid->dims * (double)ratio / (double)base : 0);
    return PER_POINT * points * pow((double)base, grid->dims) * lattices <= q->effort.work;
}

bool sg_suits_lattices(const sg_quadrature *q)
{
    return q->grid->dims > 1 && q->sign == 0 && sg_pde_is_periodic(q->grid->pde) &&
           q->guards.switches_on_fields && has_only_corners(q->reduction->arg[0]) &&
           affords(q, 2, 2);
}

/* Each error falls as the square of the spacing, or faster. */
bool sg_sum_on_lattices(sg_quadrature *q, const double *const *own, double unit, double result[2])
{
    double mean[FIRST_GUARD] = {result[0] / unit, result[1] / unit};
    double along_axes, oblique, allowed;
    size_t base = 1;
    do {
        double coarse[FIRST_GUARD], combined[FIRST_GUARD];
        for (int c = RE; c < FIRST_GUARD; c++)
            coarse[c] = combined[c] = mean[c], mean[c] = 0;
        combine(q, own, base, 2 * base, combined);
        base *= 2;
        add_means(q, own, base, 0, base, mean);
        along_axes = distance(combined, coarse) / 3, oblique = distance(mean, combined) / 3;
        allowed = LEEWAY * q->effort.accuracy * mean[TERMS];
    } while (fmax(oblique, along_axes / (LONGEST * LONGEST)) > allowed &&
             affords(q, 2 * base, 2 * base * LONGEST));
    size_t ratio = base;
    for (; along_axes > allowed && ratio < LONGEST * base && affords(q, base, 2 * ratio);
         ratio *= 2)
        along_axes /= 4;
    if (ratio > base)
        combine(q, own, base, ratio, mean);
    if (!isfinite(mean[RE] + mean[IM]))
        return false;
    result[0] = unit * mean[RE], result[1] = unit * mean[IM];
    q->doubt = unit * (along_axes + oblique), q->terms = unit * mean[TERMS];
    return fmax(along_axes, oblique) <= allowed;
}
