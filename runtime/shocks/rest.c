/* Pointwise terms go by the kinetics of any split. Diffusion goes by the Runge-Kutta-Legendre steps
 * of order 2, whose stable length grows as the square of their stages. */
#include "shocks/rest.h"

#include "core/sweep.h"
#include "expr/calculus.h"
#include "shocks/divergence.h"

#include <string.h>

/* A few waves miss the fastest one by about this factor. */
static const double RADIUS_MARGIN = 1.5;

/* Of a field's scale. A cell with less of a divisor is all but empty, and is not shaken. */
static const double SHAKE = 1e-7, EMPTY = 1e-5;

/* Longer steps would leave the shortest waves undamped. */
enum { MOST_STAGES = 24 };

sg_status sg_evaluate_rest(const sg_rest *self, const double *u, double t, double *result,
                           sg_failure *error)
{
    double *each[SG_MAX_FIELDS];
    for (int f = 0; f < self->grid->fields; f++)
        each[f] = result + f * self->grid->stride;
    sg_evaluator_supply(self->evaluator, self->grid, u);
    return sg_evaluate(self->evaluator, (double[SG_SCALARS]){[SG_TIME] = t}, each, error);
}

/* Adds a wave that is two points long, or four with the fields out of step. */
static void shake(const sg_rest *self, const double *u, int is_long, double *shaken)
{
    const sg_grid *grid = self->grid;
    const double *scale = self->faces->scale;
    size_t at = 0;
    for (size_t i = 0; i < grid->shape[0]; i++) {
        for (size_t j = 0; j < grid->shape[1]; j++) {
            for (size_t k = 0; k < grid->shape[2]; k++, at++) {
                double size = SHAKE;
                for (int f = 0; f < grid->fields; f++)
                    if (self->divisors >> f & 1 &&
                        fabs(u[f * grid->stride + at]) < EMPTY * scale[f])
                        size = 0;
                for (size_t f = 0; f < (size_t)grid->fields; f++)
                    shaken[f * grid->stride + at] =
                        u[f * grid->stride + at] +
                        ((i + j + k + is_long * f) >> is_long & 1 ? size : -size) * scale[f];
            }
        }
    }
}

sg_status sg_measure_stiffness(const sg_rest *self, const double *u, double t, double *radius,
                               sg_failure *error)
{
    const sg_grid *grid = self->grid;
    double *own = self->work[0], *shaken = self->work[1], *other = self->work[2];
    *radius = 0;
    sg_status status = self->reads_fields ? sg_evaluate_rest(self, u, t, own, error) : SG_OK;
    for (int is_long = 0; !status && self->reads_fields && is_long < 2; is_long++) {
        shake(self, u, is_long, shaken);
        status = sg_evaluate_rest(self, shaken, t, other, error);
        for (size_t f = 0; f < (size_t)grid->fields; f++) {
            double most = 0;
            for (size_t i = f * grid->stride; i < (f + 1) * grid->stride; i++)
                most = sg_max(fabs(other[i] - own[i]), most);
            *radius = fmax(*radius, most / (SHAKE * self->faces->scale[f]));
        }
    }
    return status;
}

static double legendre_weight(int j)
{
    return j < 2 ? 1.0 / 3 : (j * j + j - 2.0) / (2.0 * j * (j + 1));
}

/* The stages are kept as changes of u, so that what the terms leave alone stays exactly as it is.
 */
static sg_status legendre_step(const sg_rest *self, double *u, double t, double h, int stages,
                               sg_failure *error)
{
    const size_t n = self->grid->doubles;
    double *first = self->work[0], *now = self->work[1], *before = self->work[2],
           *slope = self->work[3];
    const double unit = 4 * h / (stages * stages + stages - 2);
    sg_status status = sg_evaluate_rest(self, u, t, first, error);
    for (size_t i = 0; i < n; i++)
        before[i] = u[i], now[i] = u[i] + unit / 3 * first[i];
    double reached = unit / 3;
    for (int j = 2; !status && j <= stages; j++) {
        double b = legendre_weight(j), mu = (2 * j - 1.0) / j * b / legendre_weight(j - 1);
        double nu = -(j - 1.0) / j * b / legendre_weight(j - 2), kept = 1 - legendre_weight(j - 1);
        sg_impose_conditions(self->faces, now, t + reached, false);
        status = sg_evaluate_rest(self, now, t + reached, slope, error);
        for (size_t i = 0; i < n; i++)
            before[i] = u[i] + (mu * (now[i] - u[i]) + nu * (before[i] - u[i]) +
                                mu * unit * (slope[i] - kept * first[i]));
        double *next = before;
        before = now, now = next;
        reached = unit * (j * j + j - 2) / 4;
    }
    memcpy(u, now, n * sizeof *u);
    sg_impose_conditions(self->faces, u, t + h, false);
    return status;
}

int sg_rest_flow(const sg_rest *self, sg_state *u, const sg_stage *stage, sg_context *context)
{
    if (self->kinetics)
        return self->kinetics->flow(self->kinetics, u, stage, context);
    double radius = 0, longest = (MOST_STAGES * MOST_STAGES + MOST_STAGES - 2) / 2.0;
    sg_status status = SG_OK;
    for (double left = stage->dt; self->evaluator && !status && left > 0;) {
        double t = stage->t + (stage->dt - left);
        if ((status = sg_measure_stiffness(self, u->data, t, &radius, &context->error)))
            break;
        radius *= RADIUS_MARGIN;
        if (!(radius * left < 1e4 * longest))
            return SG_ETOOLONG;
        double h = left / fmax(ceil(radius * left / longest), 1);
        int stages = (int)fmax(ceil((sqrt(9 + 8 * h * radius) - 1) / 2), 2);
        status = legendre_step(self, u->data, t, h, stages, &context->error);
        left -= h;
    }
    return (int)status;
}

static const sg_expr *never_empty(sg_forest *f, const sg_expr *e, const void *ctx)
{
    double least = e->kind == SG_EXPR_FIELD ? ((const double *)ctx)[e->index] : 0;
    return least > 0 ? sg_apply2(f, SG_MAXIMUM, e, sg_constant(f, least)) : NULL;
}

static const sg_expr *with_safe_divisors(sg_forest *f, const sg_expr *e, const void *least)
{
    if (sg_is_negative_power(e))
        return sg_rewrite(f, e, never_empty, least);
    return e->kind != SG_EXPR_DIVIDE
               ? NULL
               : sg_divide(f, sg_rewrite(f, e->arg[0], with_safe_divisors, least),
                           sg_rewrite(f, e->arg[1], never_empty, least));
}

/* A bed's friction is infinitely stiff where it is dry. So a divisor that starts empty somewhere
 * has a floor, which falls with the spacing so that the check sees what it does. */
static sg_status find_floors(sg_grid *grid, uint32_t divisors, double *least, sg_failure *error)
{
    const double FLOOR_ORDER = 1.5;
    sg_pool scratch = {0};
    double *values = SG_TAKE(&scratch, divisors ? grid->stride : 1, double);
    sg_status status = values ? SG_OK : SG_NO_MEMORY;
    for (int f = 0; !status && f < grid->fields; f++) {
        if (!(divisors >> f & 1))
            continue;
        status = sg_sample(grid, grid->pde->field[f].initial, grid->pde->start, values, error);
        double low = *values, high = *values;
        for (size_t i = 0; i < grid->points; i++)
            low = sg_min(low, values[i]), high = sg_max(high, values[i]);
        if (low >= 0 && low <= EMPTY * high)
            least[f] = fmax(high * pow(fmax(grid->cells[0], grid->cells[1]), -FLOOR_ORDER),
                            SG_NEXT_TO_NOTHING);
    }
    sg_pool_free(&scratch);
    return status;
}

sg_status sg_rest_create(const sg_faces *faces, const sg_expr *const *rate, uint32_t divisors,
                         bool has_flow, sg_rest *self, sg_failure *error)
{
    sg_grid *grid = faces->grid;
    sg_part part = {0};
    bool exists = false, is_pointwise = true;
    *self = (sg_rest){grid, faces, .divisors = divisors};
    for (int f = 0; f < grid->fields; f++) {
        exists |= !sg_equals(rate[f], 0);
        self->reads_fields |= rate[f]->fields != 0;
        is_pointwise &= sg_is_pointwise(rate[f]);
    }
    double least[SG_MAX_FIELDS] = {0};
    sg_status status = exists ? find_floors(grid, divisors, least, error) : SG_OK;
    if (!exists || status)
        return status;
    for (int f = 0; f < grid->fields; f++)
        part.rate[f] = sg_rewrite(grid->forest, rate[f], with_safe_divisors, least);
    if (has_flow && is_pointwise)
        return sg_kinetics_method.create(&(sg_task){grid->pde, .part = &part}, grid,
                                         &self->kinetics, error);
    for (int i = 0; i < (has_flow ? 4 : 3); i++)
        self->work[i] = SG_TAKE(grid->forest->pool, grid->doubles, double);
    return sg_evaluator_create(grid, part.rate, (size_t)grid->fields, NULL, NULL, &self->evaluator,
                               error);
}
