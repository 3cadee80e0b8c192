/* Inverts 1 - c (L + D lap) for constant D, and blends those inverses where D varies. */
#include "integrators/preconditioner.h"

#include "core/sweep.h"
#include "equation/linearise.h"
#include "features/linear_part.h"

#include <string.h>

enum { MOST_LEVELS = 8 };

/* Of D: the ratio that one level serves, and the widest range that the levels cover. */
static const double LEVEL_RATIO = 4, WIDEST = 1e7;

/* The mean over the axes of what multiplies a field's own derivative of order 2 * halves, with the
 * sign of a diffusivity. */
static const sg_expr *diffusivity_of(const sg_grid *grid, const sg_linearisation *terms, int field,
                                     int halves)
{
    sg_forest *f = grid->forest;
    const sg_expr *sum = sg_constant(f, 0);
    for (size_t i = 0; halves > 0 && i < terms->count; i++) {
        const sg_linear_term *term = &terms->term[i];
        for (int d = 0; term->row == field && term->field == field && d < grid->dims; d++)
            if (sg_term_order(term, d) == 2 * halves)
                sum = sg_add(f, sum, sg_term_coefficient(f, term));
    }
    return sg_scale(f, (halves % 2 ? 1.0 : -1.0) / grid->dims, sum);
}

/* Between walls L has the coefficients that vary along their own axis. Any other it has only on
 * average, and it is taken to span this ratio. */
static const double UNMEASURED_CONTRAST = 100;

sg_status sg_preconditioner_init(sg_preconditioner *p, sg_grid *grid, const sg_expr *const *rate,
                                 sg_semilinear *system, sg_failure *error)
{
    *p = (sg_preconditioner){grid, system, .levels = 1, .contrast = 1};
    sg_forest *f = grid->forest;
    sg_linear_part linear;
    sg_linear_part_of(f, grid->pde, rate, &linear);
    if (!sg_pde_is_periodic(grid->pde)) {
        for (int row = 0; grid->dims > 1 && row < grid->fields; row++)
            if (sg_differential_order(linear.rest[row]) >= 2)
                p->contrast = UNMEASURED_CONTRAST;
        p->has_inverse = system->prepare_inverse && system->prepare_inverse(system);
        return SG_OK;
    }
    sg_linearisation terms = sg_linearise(f, linear.rest, grid->fields);
    const sg_expr *power[SG_MAX_FIELDS], *diffusivity[SG_MAX_FIELDS];
    bool wanted = false;
    for (int row = 0; row < grid->fields; row++) {
        int halves = sg_differential_order(linear.rest[row]) / 2;
        diffusivity[row] = diffusivity_of(grid, &terms, row, halves);
        power[row] = sg_scale(f, halves > 0 ? -1 : 0, sg_pde_field_tree(f, grid->pde, row));
        for (int n = 0; n < halves; n++) {
            const sg_expr *sum = sg_constant(f, 0);
            for (int d = 0; d < grid->dims; d++)
                sum = sg_subtract(f, sum, sg_derivative_along(f, power[row], d, 2));
            power[row] = sum;
        }
        wanted |= halves > 0;
    }
    if (!wanted)
        return SG_OK;
    p->level = SG_TAKE(grid->pool, grid->doubles, double);
    p->values = SG_TAKE(grid->pool, grid->doubles, double);
    p->blend = SG_TAKE(grid->pool, grid->doubles, double);
    p->vector = SG_TAKE(grid->pool, sg_semilinear_doubles(system, grid->fields), double);
    sg_semilinear *laplacian = NULL;
    sg_status status = grid->kind->semilinear(grid, power, &laplacian, error);
    p->laplacian = laplacian;
    return status ? status
                  : sg_evaluator_create(grid, diffusivity, (size_t)grid->fields, NULL, NULL,
                                        &p->coefficient, error);
}

sg_status sg_preconditioner_update(sg_preconditioner *p, const double *v, double t,
                                   sg_failure *error)
{
    const sg_grid *grid = p->grid;
    if (!p->laplacian)
        return SG_OK;
    double *level[SG_MAX_FIELDS], range[SG_MAX_FIELDS], widest = 0;
    for (int f = 0; f < grid->fields; f++)
        level[f] = p->level + (size_t)f * grid->stride;
    sg_status status = p->system->store(p->system, v, t, false, p->values, error);
    sg_evaluator_supply(p->coefficient, grid, p->values);
    if (status ||
        (status = sg_evaluate(p->coefficient, (double[SG_SCALARS]){[SG_TIME] = t}, level, error)))
        return status;
    for (int f = 0; f < grid->fields; f++) {
        double extreme[2] = {-INFINITY, -INFINITY};
        for (size_t i = 0; i < grid->points * grid->width; i += grid->width) {
            level[f][i] = level[f][i + grid->width - 1] = log(fmax(level[f][i], 1e-300));
            extreme[0] = fmax(extreme[0], level[f][i]);
            extreme[1] = fmax(extreme[1], -level[f][i]);
        }
        sg_grid_reduce(grid, extreme, 2, SG_MAX);
        p->largest[f] = extreme[0];
        range[f] = fmin(extreme[0] + extreme[1], log(WIDEST));
        widest = fmax(widest, range[f] / log(LEVEL_RATIO));
    }
    p->contrast = pow(LEVEL_RATIO, widest);
    p->levels = widest < 1 ? 1 : (int)fmin(1 + ceil(widest), MOST_LEVELS);
    for (int f = 0; f < grid->fields; f++) {
        p->largest[f] -= p->levels == 1 ? range[f] / 2 : 0;
        p->spacing[f] = range[f] / fmax(p->levels - 1, 1) + 1e-9;
        for (size_t i = 0; i < grid->points * grid->width; i++)
            level[f][i] = fmin((p->largest[f] - level[f][i]) / p->spacing[f], p->levels - 1);
    }
    return SG_OK;
}

/* Growth is left out, so that nothing divides by 0. */
static void invert_at_level(const sg_preconditioner *p, int level, double c, double *v)
{
    const sg_semilinear *s = p->system;
    for (int f = 0; f < p->grid->fields; f++) {
        double *re = v + (size_t)f * s->parts * s->stride, *im = re + s->stride;
        double diffusivity = exp(p->largest[f] - level * p->spacing[f]);
        const double *square = p->laplacian ? p->laplacian->rate[f] : NULL;
        for (size_t i = 0; i < s->unknowns; i++) {
            double rate = (s->rate[f] ? s->rate[f][i] : 0) + (square ? diffusivity * square[i] : 0);
            double a = 1 + c * sg_max(-rate, 0), b = s->rate_im[f] ? c * s->rate_im[f][i] : 0;
            double x = re[i], y = s->parts == 2 ? im[i] : 0, inverse = 1 / (a * a + b * b);
            re[i] = (a * x - b * y) * inverse;
            if (s->parts == 2)
                im[i] = (a * y + b * x) * inverse;
        }
    }
}

/* dx(D*u_x) does not damp the Nyquist mode, so errors there would hide from a residual that is
 * divided by D k^2. The implicit method does without that mode. */
void sg_preconditioner_project(const sg_preconditioner *p, double *v)
{
    if (p->laplacian && p->system->drop_nyquist)
        p->system->drop_nyquist(p->system, v);
}

sg_status sg_precondition(sg_preconditioner *p, double c, double *v, sg_failure *error)
{
    sg_preconditioner_project(p, v);
    if (p->has_inverse) {
        p->system->invert(p->system, c, v);
        return SG_OK;
    }
    if (p->levels == 1) {
        invert_at_level(p, 0, c, v);
        return SG_OK;
    }
    sg_status status = SG_OK;
    memset(p->blend, 0, p->grid->doubles * sizeof *p->blend);
    for (int level = 0; !status && level < p->levels; level++) {
        memcpy(p->vector, v, sg_semilinear_doubles(p->system, p->grid->fields) * sizeof *v);
        invert_at_level(p, level, c, p->vector);
        status = p->system->store(p->system, p->vector, 0, true, p->values, error);
        for (size_t i = 0; i < p->grid->doubles; i++)
            p->blend[i] += sg_max(1 - fabs(p->level[i] - level), 0) * p->values[i];
    }
    status = status ? status : p->system->load(p->system, p->blend, 0, true, v, error);
    sg_preconditioner_project(p, v);
    return status;
}
