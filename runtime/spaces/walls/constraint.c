/* Solves a constraint as the steady state of an equation of its own, L v + N(v, t) = 0, on the same
 * points. L is diagonal, so one division solves it if N does not depend on v, and otherwise
 * preconditions it. */
#include "spaces/walls/root.h"
#include "spaces/walls/walls.h"

#include "core/sweep.h"
#include "features/poles.h"
#include "spaces/evaluator.h"
#include "spaces/functional.h"

#include <string.h>

/* Beside the rates of the slowest modes, one that is so small is 0. */
static const double VANISHING = 1e-9;

typedef struct sg_wall_solver {
    sg_constraint_solver base;
    sg_wall_grid g;
    sg_grid *parent;
    const sg_unknown *unknown;
    sg_semilinear *system;
    double *inverse; /* of -L, or of a stand-in; 0 for a mode that is left free */
    double *v, *n, *weights, t;
    sg_root root;
    bool has_solved;
    struct sg_wall_solver *next;
} solver;

static double complex rate_at(const sg_semilinear *s, size_t k)
{
    return sg_cartesian(s->rate[0][k], s->rate_im[0] ? s->rate_im[0][k] : 0);
}

static sg_status correction_of(void *ctx, const double *v, double *r, sg_failure *error)
{
    solver *self = ctx;
    sg_semilinear *s = self->system;
    sg_status status = s->remainder(s, v, self->t, self->n, error);
    for (size_t k = 0; s->parts == 1 && k < s->unknowns; k++)
        r[k] = self->inverse[k] * (s->rate[0][k] * v[k] + self->n[k]);
    for (size_t k = 0, im = s->stride; s->parts == 2 && k < s->unknowns; k++, im++) {
        double complex z =
            sg_cartesian(self->inverse[k], self->inverse[im]) *
            (rate_at(s, k) * sg_cartesian(v[k], v[im]) + sg_cartesian(self->n[k], self->n[im]));
        r[k] = creal(z), r[im] = cimag(z);
    }
    return status;
}

/* The first guess may be where the Jacobian is singular, as 0 is under radiation, or on the wrong
 * side of a hump. Levels of many sizes are then tried, the positive ones first. */
static sg_status find_first_solution(solver *self, bool *found, sg_failure *error)
{
    static const double LEVELS[] = {1, 10, 1e3, 1e5, 0.01, -1, -10, -1e3};
    sg_grid *grid = &self->g.grid;
    double *values = sg_values_of_system(self->system);
    sg_status status = SG_OK;
    for (size_t i = 0; !status && !*found && i < sizeof LEVELS / sizeof *LEVELS; i++) {
        sg_fill_points(grid->points, grid->width, (const double[]){LEVELS[i], 0}, values);
        self->root.directions = 0;
        status = self->system->load(self->system, values, self->t, true, self->v, error);
        if (!status)
            status = sg_root_improve(&self->root, correction_of, self, self->v, 0, found, error);
    }
    return status || *found ? status
                            : SG_FAIL(error, SG_FAILED,
                                      "no solution of the constraint for %s was found at t = %.9g",
                                      self->unknown->name, self->t);
}

static sg_status solve(sg_constraint_solver *base, const double *const *given, double t,
                       double *result, sg_failure *error)
{
    solver *self = (solver *)base;
    sg_grid *grid = &self->g.grid;
    double *values = sg_values_of_system(self->system);
    size_t doubles = grid->points * grid->width;
    for (int i = 0; i < grid->pde->givens; i++)
        memcpy(values + (size_t)(i + 1) * grid->stride, given[i], doubles * sizeof *values);
    self->t = t;
    bool found = true, iterates = sg_remainder_varies(self->system);
    if (!iterates)
        memset(self->v, 0, self->root.n * sizeof *self->v);
    sg_status status =
        iterates ? sg_root_improve(&self->root, correction_of, self, self->v, 0, &found, error)
                 : correction_of(self, self->v, self->v, error);
    if (!status && !found && !self->has_solved)
        status = find_first_solution(self, &found, error);
    if (status || (status = self->system->store(self->system, self->v, t, false, values, error)))
        return status;
    self->has_solved = true;
    if (!found)
        memcpy(self->v, self->root.start, self->root.n * sizeof *self->v);
    double mean[2] = {0};
    if (self->unknown->is_floating && !self->unknown->is_invlap)
        sg_apply_functional(grid, SG_MEAN, values, (double[SG_MAX_DIMS]){0}, self->weights, mean);
    for (size_t i = 0; i < doubles; i++)
        result[i] = found ? values[i] - mean[i & (grid->width - 1)] : NAN;
    self->parent->transforms += grid->transforms;
    grid->transforms = 0;
    return SG_OK;
}

/* The sum of the indices of this process's mode k; or SIZE_MAX if that place holds none. */
static size_t degree_of(const solver *self, size_t k)
{
    const sg_wall_grid *g = &self->g;
    size_t index[SG_MAX_DIMS], sum = 0;
    sg_wall_index(g, k, index);
    for (int d = 0; d < g->grid.dims && d < SG_MAX_DIMS; d++) {
        if (index[d] >= g->subspace[0][d]->modes)
            return SIZE_MAX;
        sum += self->unknown->idle_axes >> d & 1 ? 0 : index[d];
    }
    return sum;
}

static sg_status invert_rates(solver *self, sg_failure *error)
{
    const sg_semilinear *s = self->system;
    double slow = 0, free_modes = 0;
    for (size_t k = 0; k < s->unknowns; k++)
        slow = degree_of(self, k) <= 2 ? fmax(slow, cabs(rate_at(s, k))) : slow;
    sg_grid_reduce(&self->g.grid, &slow, 1, SG_MAX);
    bool iterates = sg_remainder_varies(s), floats = self->unknown->is_floating;
    for (size_t k = 0; k < s->unknowns; k++) {
        size_t degree = degree_of(self, k);
        bool vanishes = cabs(rate_at(s, k)) <= VANISHING * slow;
        if (degree == SIZE_MAX || (vanishes && floats && degree == 0))
            continue;
        free_modes += vanishes && !iterates;
        double complex inverse = !vanishes ? -1 / rate_at(s, k) : slow > 1e-50 ? 1 / slow : 1;
        for (size_t p = 0; p < s->parts; p++)
            self->inverse[k + p * s->stride] = p ? cimag(inverse) : creal(inverse);
    }
    sg_grid_reduce(&self->g.grid, &free_modes, 1, SG_SUM);
    if (free_modes == 0)
        return SG_OK;
    return sg_refuse_at(error, self->unknown->equation->whole.origin,
                        "the constraint does not fix %s: with no source and zero data it has a "
                        "solution other than 0, or its highest derivatives are not of even order",
                        self->unknown->name);
}

sg_status sg_wall_constraint_solver(sg_grid *grid, const sg_unknown *unknown,
                                    sg_constraint_solver **made, sg_failure *error)
{
    sg_pool *pool = grid->forest->pool;
    solver **kept = &((sg_wall_grid *)grid)->solvers;
    for (solver *earlier = *kept; earlier; earlier = earlier->next) {
        *made = &earlier->base;
        if (earlier->unknown == unknown)
            return SG_OK;
    }
    solver *self = SG_TAKE(pool, 1, solver);
    sg_status status = sg_wall_agree((sg_wall_grid *)grid, SG_OK, error);
    if (status || !self)
        return status;
    *self = (solver){{solve}, *(sg_wall_grid *)grid, grid, .unknown = unknown};
    *made = &self->base;
    sg_grid *own = &self->g.grid;
    own->pde = unknown->equation, own->pool = pool, own->noise = NULL;
    own->fields = 1, own->doubles = own->stride, own->transforms = 0;
    const sg_expr *rate = sg_short_of_poles(own->forest, own->pde, *own->pde->whole.rate);
    if ((status = sg_find_subspaces(&self->g, error)) ||
        (status =
             sg_wall_semilinear(own, (const sg_expr *[SG_MAX_FIELDS]){rate}, &self->system, error)))
        return status;
    size_t n = sg_semilinear_doubles(self->system, 1);
    self->inverse = SG_TAKE(pool, n, double);
    self->v = SG_TAKE(pool, n, double), self->n = SG_TAKE(pool, n, double);
    self->weights = SG_TAKE(pool, 2 * (own->shape[0] + own->shape[1] + own->shape[2]), double);
    self->root =
        sg_remainder_varies(self->system) ? sg_root_create(pool, own, n) : (sg_root){.n = n};
    if ((status = sg_wall_agree(&self->g, SG_OK, error)) || (status = invert_rates(self, error)))
        return status;
    double *values = sg_values_of_system(self->system);
    if (sg_remainder_varies(self->system) &&
        ((status = sg_sample(own, own->pde->field->initial, own->pde->start, values, error)) ||
         (status = self->system->load(self->system, values, 0, true, self->v, error))))
        return status;
    if (pool == grid->pool)
        self->next = *kept, *kept = self;
    return SG_OK;
}
