/* The state of least energy of u_t = -i H(u) at fixed norms, by preconditioned gradient steps with
 * Nesterov's momentum. It converges on the residual H(u) - mu u itself, so no step biases it. */
#include "core/random.h"
#include "core/sweep.h"
#include "run/active.h"
#include "spaces/functional.h"

enum { MOST_STEPS = 20000, STEPS_BETWEEN_SHIFTS = 64, POWER_STEPS = 6 };

/* Of |guess| in the start, so that an odd guess does not end on the first excited state. */
static const double SYMMETRY_BREAKING = 0.05;

/* Enough to mend the short waves, which is where two grids differ, but not to turn a lattice. */
enum { BRIEF_STEPS = 40 };

typedef struct {
    sg_grid *grid;
    sg_semilinear *system; /* of -H */
    size_t each, doubles;
    double *values, *v, *previous, *step, *work[3];
    double shift[SG_MAX_FIELDS]; /* the preconditioner is 1 / (shift - L) */
    bool seeks[SG_MAX_FIELDS];
} descent;

static double dot(const descent *d, int field, const double *a, const double *b)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = (size_t)field * d->each; i < (size_t)(field + 1) * d->each; i++)
        sum += a[i] * b[i];
    sg_grid_reduce(d->grid, &sum, 1, SG_SUM);
    return sum;
}

static void rescale(const descent *d, int field, double factor, double *v)
{
    for (size_t i = (size_t)field * d->each; i < (size_t)(field + 1) * d->each; i++)
        v[i] *= factor;
}

static sg_status normalise(const descent *d, double *v, sg_failure *error)
{
    sg_grid *grid = d->grid;
    sg_status status = d->system->store(d->system, v, grid->pde->start, false, d->values, error);
    for (int f = 0; !status && f < grid->fields; f++) {
        const double *u = d->values + (size_t)f * grid->stride;
        double norm[2], *density = d->work[0];
        if (!d->seeks[f])
            continue;
        for (size_t i = 0; i < grid->points; i++)
            density[2 * i] = u[2 * i] * u[2 * i] + u[2 * i + 1] * u[2 * i + 1];
        sg_apply_functional(grid, SG_INTEGRAL, density, NULL, d->work[2], norm);
        if (!(norm[0] > 0) || !isfinite(norm[0]))
            return sg_refuse_at(
                error, grid->pde->field[f].origin,
                "the guess at the ground state of %s is 0, or the search for it has diverged",
                grid->pde->names[f]);
        rescale(d, f, sqrt(grid->pde->field[f].ground_norm / norm[0]), v);
    }
    return status;
}

static sg_status evaluate(const descent *d, const double *v, double *n, sg_failure *error)
{
    return d->system->remainder(d->system, v, d->grid->pde->start, n, error);
}

/* A step is stable while the shift is above the norm of N's Jacobian, which powers of it find. */
static sg_status choose_shifts(descent *d, sg_failure *error)
{
    const double NUDGE = 1e-6;
    double *base = d->step, *x = d->work[1], *shifted = d->work[2], largest = 0;
    sg_status status = evaluate(d, d->v, base, error);
    for (int i = 0; !status && i < POWER_STEPS; i++) {
        double gain = 0, size = 0;
        for (int f = 0; f < d->grid->fields; f++)
            gain += dot(d, f, x, x), size += dot(d, f, d->v, d->v);
        if (!(gain > 0))
            break;
        sg_axpby(1, d->doubles, 1, d->v, 0, shifted);
        sg_axpby(1, d->doubles, NUDGE * sqrt(size / gain), x, 1, shifted);
        status = evaluate(d, shifted, x, error);
        sg_axpby(1, d->doubles, -1, base, 1, x);
        gain = 0;
        for (int f = 0; f < d->grid->fields; f++)
            gain += dot(d, f, x, x);
        largest = sqrt(gain / size) / NUDGE;
    }
    for (int f = 0; f < d->grid->fields; f++)
        d->shift[f] = 1.3 * largest;
    return status;
}

/* Sets d->step to the preconditioned residual, and gives its size over that of v. */
static sg_status find_step(descent *d, double *size, sg_failure *error)
{
    const sg_semilinear *s = d->system;
    sg_status status = evaluate(d, d->v, d->step, error);
    *size = 0;
    for (int f = 0; !status && f < d->grid->fields; f++) {
        double *r = d->step + (size_t)f * d->each, *v = d->v + (size_t)f * d->each, top = -INFINITY;
        for (size_t k = 0; s->rate[f] && k < s->parts; k++)
            for (size_t i = 0; i < s->unknowns; i++)
                r[k * s->stride + i] += s->rate[f][i] * v[k * s->stride + i],
                    top = sg_max(top, s->rate[f][i]);
        sg_grid_reduce(d->grid, &top, 1, SG_MAX);
        double square = dot(d, f, d->v, d->v), mu = -dot(d, f, d->v, d->step) / square;
        top = isfinite(top) ? top : 0;
        double shift = d->shift[f] + fabs(mu + top) + top + 1e-300;
        for (size_t k = 0; k < s->parts; k++)
            for (size_t i = 0; i < s->unknowns; i++)
                r[k * s->stride + i] = d->seeks[f]
                                           ? (r[k * s->stride + i] + mu * v[k * s->stride + i]) /
                                                 (shift - (s->rate[f] ? s->rate[f][i] : 0))
                                           : 0;
        *size = fmax(*size, d->seeks[f] ? sqrt(dot(d, f, d->step, d->step) / square) : 0);
    }
    return status;
}

static sg_status descend(descent *d, double goal, bool is_brief, sg_failure *error)
{
    double size = INFINITY, least = INFINITY;
    sg_status status = SG_OK;
    for (int i = 0, run = 0, idle = 0; !status && i < MOST_STEPS; i++, run++) {
        if ((status = normalise(d, d->v, error)) ||
            ((i % STEPS_BETWEEN_SHIFTS == 0 || i == 8) && (status = choose_shifts(d, error))) ||
            (status = find_step(d, &size, error)))
            break;
        idle = size < 0.7 * least ? 0 : idle + 1;
        least = idle ? least : size;
        if (size <= goal || (is_brief && i == BRIEF_STEPS) || (size < 1e-13 && idle > 50))
            return SG_OK;
        /* previous becomes the change from the last iterate; one that climbs drops the momentum. */
        sg_axpby(1, d->doubles, 1, d->step, 1, d->v);
        sg_axpby(1, d->doubles, 1, d->v, -1, d->previous);
        double slope = 0;
        for (int f = 0; f < d->grid->fields; f++)
            slope += dot(d, f, d->step, d->previous);
        run = slope < 0 || i == 0 ? 0 : run;
        double momentum = run / (run + 3.0);
        for (size_t k = 0; k < d->doubles; k++) {
            double change = d->previous[k];
            d->previous[k] = d->v[k];
            d->v[k] += momentum * change;
        }
    }
    return status
               ? status
               : SG_FAIL(error, SG_UNUSABLE,
                         "the search for the ground state stopped at a residual of %.1e; it needs "
                         "u_t = -i H(u), where H is the gradient of an energy with a least value",
                         size);
}

static void break_symmetry(descent *d)
{
    sg_grid *grid = d->grid;
    double size[SG_MAX_FIELDS];
    sg_value_norms(grid, d->values, size);
    for (int f = 0; f < grid->fields; f++) {
        double *u = d->values + (size_t)f * grid->stride, mean[2] = {0};
        sg_apply_functional(grid, SG_MEAN, u, NULL, d->work[0], mean);
        double sign = mean[0] < -1e-6 * size[f] ? -1 : 1;
        for (size_t i = 0; d->seeks[f] && i < grid->points; i++)
            u[2 * i] += sign * SYMMETRY_BREAKING * hypot(u[2 * i], u[2 * i + 1]);
    }
}

static sg_status search(descent *d, double tolerance, sg_search how, sg_failure *error)
{
    sg_grid *grid = d->grid;
    const sg_pde *pde = grid->pde;
    sg_forest *f = grid->forest;
    const sg_expr *rate[SG_MAX_FIELDS];
    for (int i = 0; i < pde->fields; i++) {
        if (pde->field[i].ground_norm > 0 && (!pde->field[i].is_complex || pde->dims == 0))
            return sg_refuse_at(error, pde->field[i].origin,
                                "a ground state needs an equation %s_t = -i*H(%s) on a domain",
                                pde->names[i], pde->names[i]);
        rate[i] = sg_scale(f, pde->field[i].ground_norm > 0 ? -I : 0, pde->whole.rate[i]);
    }
    sg_status status = grid->kind->semilinear
                           ? grid->kind->semilinear(grid, rate, &d->system, error)
                           : SG_FAIL(error, SG_UNUSABLE,
                                     "a ground state between walls needs its equation as text, or "
                                     "no --scheme and --steps");
    if (status)
        return status;
    d->each = d->system->parts * d->system->stride;
    d->doubles = sg_semilinear_doubles(d->system, grid->fields);
    size_t room = d->doubles + grid->stride + grid->shape[0] + grid->shape[1] + grid->shape[2];
    double **vectors[] = {&d->v, &d->previous, &d->step, d->work, d->work + 1, d->work + 2};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = SG_TAKE(f->pool, room, double);
    if (sg_grid_agree(grid, f->pool->failed) || !d->work[2])
        return SG_NO_MEMORY;
    for (int i = 0; i < pde->fields; i++)
        d->seeks[i] = pde->field[i].ground_norm > 0;
    if (how == SG_FROM_GUESS)
        break_symmetry(d);
    for (size_t i = 0; i < grid->doubles; i++)
        d->work[0][i] = i % 2 ? 0 : sg_normal(1, grid->first + i % grid->stride / 2);
    if ((status = d->system->load(d->system, d->work[0], pde->start, true, d->work[1], error)) ||
        (status = d->system->load(d->system, d->values, pde->start, false, d->v, error)) ||
        (status = descend(d, fmax(1e-4 * tolerance, 2e-15), how == SG_BRIEF_POLISH, error)))
        return status;
    return d->system->store(d->system, d->v, pde->start, false, d->values, error);
}

sg_status sg_find_ground_state(sg_grid *grid, double *values, double tolerance, sg_search how,
                               sg_failure *error)
{
    sg_pool scratch = {0};
    sg_forest *lasting = grid->forest, passing = sg_forest_fork(lasting, &scratch);
    grid->forest = &passing;
    sg_status status = search(&(descent){grid, .values = values}, tolerance, how, error);
    grid->forest = lasting;
    sg_pool_free(&scratch);
    return status;
}
