/* Sums a formula with corners in the fields on finer lattices, for a tenth of what panels cost.
 *
 * Such a sum errs most where the corner runs along an axis, as in stripes, since every line then
 * misplaces it alike. That error depends on one spacing only. So the combination technique of
 * sparse grids removes it with lattices that are each very fine along one axis. */
#include "spaces/quadrature/state.h"

#include "core/sweep.h"
#include "spaces/periodic.h"

#include <string.h>

/* A lattice is at most this much finer along one axis than along the others. */
enum { LONGEST = 8 };

/* In seconds of a typical core, for each part at each point. */
static const double PER_POINT = 5e-9;

/* The error that a lattice may leave, over what the effort asks. A check shows if it was more. */
static const double LEEWAY = 15;

/* Two lattices that share points can misplace a corner alike. That shows on a third, with this
 * share of the finer one's points along each axis, as a distance of so many times their estimate.
 */
static const double BETWEEN = 0.75, LUCK = 2.5;

/* Panels are surer, so they come first if this work for each point of a plane is a small share of
 * what is allowed. */
static const double PANELS_PER_POINT = 1e-6, CHEAP_SHARE = 0.05;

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

/* In several parts, so that no addition waits for the last. */
SG_VECTOR static double sum_of(size_t count, const double *values)
{
    enum { PARTS = 32 };
    double part[PARTS] = {0}, sum = 0;
    size_t whole = count / PARTS * PARTS;
    for (size_t i = 0; i < whole; i += PARTS)
        for (size_t k = 0; k < PARTS; k++)
            part[k] += values[i + k];
#pragma omp simd reduction(+ : sum)
    for (size_t k = 0; k < PARTS; k++)
        sum += part[k];
    for (size_t i = whole; i < count; i++)
        sum += values[i];
    return sum;
}

typedef struct {
    sg_quadrature *q;
    double *result[FIRST_GUARD], sum[FIRST_GUARD];
} summation;

static void add_points(void *ctx, size_t points, double weight, const double *const *part)
{
    summation *s = ctx;
    sg_quadrature *q = s->q;
    sg_kernel *kernel = q->summands;
    for (size_t from = 0; !q->status && from < points; from += POINTS_AT_ONCE) {
        size_t count = points - from < POINTS_AT_ONCE ? points - from : POINTS_AT_ONCE;
        for (size_t i = 0; i < q->parts; i++)
            q->kernel->binding[q->part[i]].values = part[i] + from * q->grid->width;
        for (size_t i = 0; i < kernel->inputs; i++)
            kernel->binding[i] = q->kernel->binding[q->shared_input[i]];
        q->status = sg_kernel_run(kernel, q->scalar, count, s->result, q->error);
        for (size_t k = 0; k < kernel->results; k++)
            s->sum[k] += weight * sum_of(count, s->result[k]);
    }
}

/* Adds the means of the formula's channels, on the lattice that is finer than the grid by
 * `ratio` along one axis, and by `base` along the others. That axis is refined last, where a
 * Fourier series allows it, so that the whole lattice is never stored. */
static void add_means(sg_quadrature *q, const double *const *own, double base, int axis,
                      double ratio, double mean[FIRST_GUARD])
{
    sg_grid *grid = q->grid;
    size_t shape[SG_MAX_DIMS] = {1, 1, 1};
    for (int d = 0; d < grid->dims; d++)
        shape[d] = (size_t)((double)grid->shape[d] * (d == axis ? ratio : base));
    const size_t along = shape[axis], points = shape[0] * shape[1] * shape[2];
    bool streams = grid->kind->to_lattice == sg_periodic_to_lattice && (axis > 0 || !grid->cluster);
    shape[axis] = streams ? grid->shape[axis] : along;
    sg_lattice lattice = sg_lattice_of(grid->dims, shape, grid->cluster);
    sg_pool scratch = {0};
    double *part[MOST_PARTS] = {0}, *room[MOST_PARTS] = {0}, result[FIRST_GUARD][POINTS_AT_ONCE];
    summation s = {q, .result = {result[RE], result[IM], result[TERMS]}};
    for (size_t i = 0; i < q->parts; i++) {
        part[i] = SG_TAKE(&scratch, lattice.points * grid->width, double);
        room[i] = SG_TAKE(&scratch, 2 * along, double);
    }
    q->status = (sg_status)sg_grid_agree(grid, scratch.failed ? SG_NO_MEMORY : (int)q->status);
    for (size_t i = 0; !q->status && i < q->parts; i++)
        q->status = grid->kind->to_lattice(grid, own[i], &lattice, part[i]);
    if (!streams)
        add_points(&s, lattice.points, 1, (const double *const *)part);
    else if (!q->status && !sg_visit_finer_lines(grid, &lattice, axis, along, q->parts,
                                                 (const double *const *)part, room, add_points, &s))
        q->status = SG_NO_MEMORY;
    sg_grid_reduce(grid, s.sum, FIRST_GUARD, SG_SUM);
    for (int c = RE; c < FIRST_GUARD; c++)
        mean[c] += q->summand_of[c] < 0 ? 0 : s.sum[q->summand_of[c]] / (double)points;
    sg_pool_free(&scratch);
}

static double distance(const double *a, const double *b)
{
    return hypot(a[RE] - b[RE], a[IM] - b[IM]);
}

/* Takes the means on the lattice of this `base` to those that are finer along each axis in turn. */
static void combine(sg_quadrature *q, const double *const *own, double base, double ratio,
                    double mean[FIRST_GUARD])
{
    for (int c = RE; c < FIRST_GUARD; c++)
        mean[c] *= 1 - q->grid->dims;
    for (int d = 0; d < q->grid->dims; d++)
        add_means(q, own, base, d, ratio, mean);
}

/* Those lattices, and the coarser ones before them. */
static bool affords(const sg_quadrature *q, double base, double ratio)
{
    const sg_grid *grid = q->grid;
    double points = (double)(q->parts * grid->shape[0] * grid->shape[1] * grid->shape[2]);
    double lattices = 2 + (ratio > base ? grid->dims * ratio / base : 0);
    return PER_POINT * points * pow(base, grid->dims) * lattices <= q->effort.work;
}

bool sg_suits_lattices(const sg_quadrature *q)
{
    return q->grid->dims > 1 && q->sign == 0 && sg_pde_is_periodic(q->grid->pde) &&
           q->guards.switches_on_fields && has_only_corners(q->reduction->arg[0]) &&
           affords(q, 2, 2);
}

void sg_prepare_lattices(sg_quadrature *q, const sg_expr *const *channel)
{
    sg_forest *f = q->grid->forest;
    const sg_expr *distinct[FIRST_GUARD];
    int count = 0;
    for (int c = RE; c < FIRST_GUARD; c++) {
        int k = 0;
        while (k < count && distinct[k] != channel[c])
            k++;
        q->summand_of[c] = sg_equals(channel[c], 0) ? -1 : k;
        if (q->summand_of[c] == count)
            distinct[count++] = channel[c];
    }
    q->summands = sg_kernel_create(f, distinct, (size_t)count,
                                   &(sg_kernel_options){.width = 1, .threads = 1});
    q->shared_input = q->summands ? SG_TAKE(f->pool, q->summands->inputs, size_t) : NULL;
    for (size_t i = 0; q->shared_input && i < q->summands->inputs; i++)
        while (q->kernel->input[q->shared_input[i]] != q->summands->input[i])
            q->shared_input[i]++;
}

bool sg_panels_are_cheap(const sg_quadrature *q)
{
    const sg_grid *grid = q->grid;
    double points = (double)(grid->shape[0] * grid->shape[1] * grid->shape[2]);
    return grid->dims == 2 && PANELS_PER_POINT * points < CHEAP_SHARE * q->effort.work;
}

/* The errors of a sum. Each falls as the square of the spacing, or faster. */
typedef struct {
    double along_axes, oblique;
} errors;

/* Sums on the lattice of this base, which is twice as fine as that of `coarse`. */
static errors halve_spacing(sg_quadrature *q, const double *const *own, double base,
                            const double *coarse, double mean[FIRST_GUARD])
{
    double combined[FIRST_GUARD], between[FIRST_GUARD] = {0};
    const int last = q->grid->dims - 1;
    for (int c = RE; c < FIRST_GUARD; c++)
        combined[c] = coarse[c], mean[c] = 0;
    combine(q, own, base / 2, base, combined);
    add_means(q, own, base, last, base, mean);
    add_means(q, own, BETWEEN * base, last, BETWEEN * base, between);
    errors e = {distance(combined, coarse) / 3, distance(mean, combined) / 3};
    if (distance(mean, between) > LUCK * (e.along_axes + e.oblique))
        e.oblique = distance(mean, between);
    return e;
}

bool sg_sum_on_lattices(sg_quadrature *q, const double *const *own, double unit, double result[2])
{
    double plain[FIRST_GUARD] = {result[0] / unit, result[1] / unit}, mean[FIRST_GUARD], allowed;
    errors e;
    bool is_last = false;
    for (int level = 1; !is_last; level++) {
        double base = 1 << level, ratio = base, coarse[FIRST_GUARD];
        memcpy(coarse, plain, sizeof plain);
        e = halve_spacing(q, own, base, coarse, plain);
        memcpy(mean, plain, sizeof plain);
        allowed = LEEWAY * q->effort.accuracy * mean[TERMS];
        is_last = !affords(q, 2 * base, 2 * base * LONGEST);
        if (!is_last && fmax(e.oblique, e.along_axes / (LONGEST * LONGEST)) > allowed)
            continue;
        while (e.along_axes > allowed && ratio < LONGEST * base && affords(q, base, 2 * ratio))
            ratio *= 2, e.along_axes /= 4;
        if (ratio > base) { /* a straight corner at a simple slope can pass for one along an axis */
            combine(q, own, base, ratio, mean);
            combine(q, own, base / 2, ratio, coarse);
            e.oblique = fmax(e.oblique, distance(mean, coarse) / 3);
        }
        is_last |= !(fmax(e.along_axes, e.oblique) > allowed);
    }
    if (!isfinite(mean[RE] + mean[IM]))
        return false;
    result[0] = unit * mean[RE], result[1] = unit * mean[IM];
    q->doubt = unit * (e.along_axes + e.oblique), q->terms = unit * mean[TERMS];
    return fmax(e.along_axes, e.oblique) <= allowed;
}
