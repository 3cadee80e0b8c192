/* Levenberg-Marquardt steps in the tangent space of the constraints, each followed by Newton's
 * method back onto them. The error is far from 0 at its minimum and the constraints curve sharply,
 * so Gauss-Newton alone would crawl. What it leaves out of the Lagrangian's Hessian is built up by
 * secant updates, as in Dennis, Gay and Welsch's NL2SOL. Bounds are an active set. */
#include "design/descent.h"

#include "analyse/dense.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 600, STEPS_PER_REVIEW = 10, MOST_REFUSALS = 12 };

/* A descent goes on while this many more reviews' worth of its last gain would beat its rival. */
static const double PATIENCE = 6;
/* It has arrived once a step promises less than this share of the square of the error. */
static const double LEAST_GAIN = 1e-9;
/* Or once a review finds that the error has fallen by less than this share. */
static const double LEAST_PROGRESS = 1e-4;
static const double FIRST_DAMPING = 1e3;
/* Huge steps that nearly cancel can lower the error terms without end, and lose on any real
 * problem. So none may grow past the whole step, or in a short list past this many mean steps. */
static const double LONGEST_IN_MEANS = 8;

typedef struct {
    sg_root_finder *solver;
    size_t n, free; /* the unknowns, and the dimension of the tangent space */
    double error, damping;
    double stiffness; /* of the model, along the last step proposed */
    bool has_moved;
    double *gradient, *multipliers, *tangents, *curvature; /* in the unknowns */
    double *reduced_gradient, *hessian, *factor, *reduced_step, *reduced_error;
    double *step, *trial, *secant, *product, *old_conditions, *old_error;
    bool *old_active;
} descent;

static descent descent_new(sg_root_finder *s)
{
    const sg_equations *e = s->equations;
    size_t n = s->unknowns;
    descent d = {s, n, .damping = FIRST_DAMPING};
    const struct {
        double **array;
        size_t count;
    } arrays[] = {{&d.gradient, n},
                  {&d.multipliers, e->conditions.rows + e->ansatz.bound_count},
                  {&d.tangents, n * n},
                  {&d.curvature, n * n},
                  {&d.reduced_gradient, n},
                  {&d.hessian, n * n},
                  {&d.factor, n * n},
                  {&d.reduced_step, n},
                  {&d.reduced_error, n * e->error.rows},
                  {&d.step, n},
                  {&d.trial, n},
                  {&d.secant, n},
                  {&d.product, n},
                  {&d.old_conditions, e->conditions.rows * (n + 1)},
                  {&d.old_error, e->error.rows * (n + 1)}};
    size_t total = 0;
    for (size_t i = 0; i < SG_COUNT(arrays); i++)
        total += arrays[i].count;
    double *block = sg_alloc(total, sizeof *block);
    for (size_t i = 0; i < SG_COUNT(arrays); block += arrays[i++].count)
        *arrays[i].array = block;
    d.old_active = sg_alloc(e->ansatz.bound_count, sizeof *d.old_active);
    return d;
}

/* Those that leave the least of gradient + the sum of multiplier * constraint's gradient. */
static void find_multipliers(descent *d)
{
    sg_root_finder *s = d->solver;
    sg_factor_constraints(s, 0);
    for (size_t i = 0; i < s->constraint_count; i++)
        d->multipliers[i] = -sg_dot(s->orthonormal + i * s->width, d->gradient, d->n);
    sg_solve_upper(s->lower, s->constraint_count, d->multipliers);
}

/* Lets go of the bound that most holds the error back from the inside, if any does. */
static bool release_bound(descent *d)
{
    sg_root_finder *s = d->solver;
    size_t row = s->equations->conditions.rows;
    bool *worst = NULL;
    double largest = 0;
    for (size_t i = 0; i < s->equations->ansatz.bound_count; i++)
        if (s->active[i] && d->multipliers[row++] > largest) {
            largest = d->multipliers[row - 1];
            worst = &s->active[i];
        }
    if (worst)
        *worst = false;
    return worst;
}

/* Makes the curvature fit the last step, by a symmetric update of rank one. It falls with the
 * error, so it is first shrunk if it has proved too large. */
static void update_curvature(descent *d)
{
    const sg_root_finder *s = d->solver;
    size_t n = d->n, width = n + 1;
    memcpy(d->secant, d->gradient, n * sizeof *d->secant);
    for (size_t i = 0; i < s->equations->error.rows; i++)
        sg_add_multiple(d->secant, -s->error[i * width + n], d->old_error + i * width, n);
    for (size_t i = 0; i < s->equations->conditions.rows; i++) {
        sg_add_multiple(d->secant, d->multipliers[i], s->constraints + i * width, n);
        sg_add_multiple(d->secant, -d->multipliers[i], d->old_conditions + i * width, n);
    }
    for (size_t k = 0; k < n; k++)
        d->product[k] = sg_dot(d->curvature + k * n, d->step, n);
    double size = fmin(1, fabs(sg_dot(d->secant, d->step, n) / sg_dot(d->product, d->step, n)));
    for (size_t i = 0; i < n * n; i++)
        d->curvature[i] *= size;
    sg_add_multiple(d->secant, -size, d->product, n);
    double along = sg_dot(d->secant, d->step, n);
    if (along * along > 1e-12 * sg_dot(d->secant, d->secant, n) * sg_dot(d->step, d->step, n))
        for (size_t k = 0; k < n; k++)
            sg_add_multiple(d->curvature + k * n, d->secant[k] / along, d->secant, n);
}

/* Completes the constraints' orthonormal rows, each time from the axis that is least covered. */
static void find_tangents(descent *d)
{
    const sg_root_finder *s = d->solver;
    size_t n = d->n, m = s->constraint_count;
    double *uncovered = d->product;
    for (size_t k = 0; k < n; k++)
        uncovered[k] = 1;
    for (size_t i = 0; i < m; i++)
        for (size_t k = 0; k < n; k++)
            uncovered[k] -= s->orthonormal[i * n + k] * s->orthonormal[i * n + k];
    for (d->free = 0; d->free < n; d->free++) {
        size_t axis = 0;
        for (size_t k = 1; k < n; k++)
            axis = uncovered[k] > uncovered[axis] ? k : axis;
        if (uncovered[axis] * (double)n < 0.5)
            break;
        double *tangent = memset(d->tangents + d->free * n, 0, n * sizeof *tangent);
        tangent[axis] = 1;
        for (size_t i = 0; i < m + d->free; i++) {
            const double *row = i < m ? s->orthonormal + i * n : d->tangents + (i - m) * n;
            sg_add_multiple(tangent, -row[axis], row, n);
        }
        double scale = 1 / sqrt(sg_dot(tangent, tangent, n));
        for (size_t k = 0; k < n; k++) {
            tangent[k] *= scale;
            uncovered[k] -= tangent[k] * tangent[k];
        }
    }
}

/* The quadratic model of half the square of the error, at the point last evaluated. */
static void build_model(descent *d, const double *x)
{
    sg_root_finder *s = d->solver;
    size_t n = d->n, rows = s->equations->error.rows;
    memset(d->gradient, 0, n * sizeof *d->gradient);
    for (size_t i = 0; i < rows; i++)
        sg_add_multiple(d->gradient, s->error[i * (n + 1) + n], s->error + i * (n + 1), n);
    find_multipliers(d);
    if (d->has_moved)
        update_curvature(d);
    if (release_bound(d)) {
        sg_evaluate_constraints(s, x);
        sg_factor_constraints(s, 0);
    }
    find_tangents(d);
    for (size_t a = 0; a < d->free; a++) {
        const double *tangent = d->tangents + a * n;
        d->reduced_gradient[a] = sg_dot(tangent, d->gradient, n);
        for (size_t i = 0; i < rows; i++)
            d->reduced_error[a * rows + i] = sg_dot(tangent, s->error + i * (n + 1), n);
        for (size_t k = 0; k < n; k++)
            d->product[k] = sg_dot(d->curvature + k * n, tangent, n);
        for (size_t b = 0; b <= a; b++)
            d->hessian[a * d->free + b] =
                sg_dot(d->reduced_error + a * rows, d->reduced_error + b * rows, rows) +
                sg_dot(d->product, d->tangents + b * n, n);
    }
    memcpy(d->old_error, s->error, rows * (n + 1) * sizeof(double));
    memcpy(d->old_conditions, s->constraints,
           s->equations->conditions.rows * (n + 1) * sizeof(double));
    memcpy(d->old_active, s->active, s->equations->ansatz.bound_count * sizeof(bool));
}

/* Sets the trial point, and gives the share of the square of the error that the model would gain
 * there; or NaN. */
static double propose(descent *d, const double *x)
{
    size_t k = d->free;
    double square = d->error * d->error;
    for (bool definite = false; !definite;) {
        memcpy(d->factor, d->hessian, k * k * sizeof *d->factor);
        for (size_t a = 0; a < k; a++)
            d->factor[a * k + a] += d->damping * square;
        definite = sg_factor_cholesky(d->factor, k);
        d->damping *= definite ? 1 : 3;
        if (d->damping > 1e16)
            return NAN;
    }
    memcpy(d->reduced_step, d->reduced_gradient, k * sizeof *d->reduced_step);
    sg_solve_lower(d->factor, k, d->reduced_step);
    sg_solve_upper(d->factor, k, d->reduced_step);
    memcpy(d->trial, x, d->n * sizeof *x);
    for (size_t a = 0; a < k; a++)
        sg_add_multiple(d->trial, -d->reduced_step[a], d->tangents + a * d->n, d->n);
    double slope = sg_dot(d->reduced_step, d->reduced_gradient, k) / square;
    double length = sg_dot(d->reduced_step, d->reduced_step, k);
    d->stiffness = slope / length;
    return slope + d->damping * length;
}

static bool runs_away(const descent *d, const double *x)
{
    const sg_ansatz *a = &d->solver->equations->ansatz;
    double allowed = fmax(1, LONGEST_IN_MEANS / a->typed->length);
    return sg_max_norm(d->trial, a->unknowns) > fmax(allowed, sg_max_norm(x, a->unknowns));
}

/* Tells whether it found a lower error. */
static bool take_step(descent *d, double *x)
{
    sg_root_finder *s = d->solver;
    build_model(d, x);
    for (int refusals = 0; refusals < MOST_REFUSALS;
         refusals++, d->damping = fmax(4 * d->damping, d->stiffness)) {
        double promised = propose(d, x);
        if (!(promised > LEAST_GAIN))
            return false;
        memcpy(s->active, d->old_active, s->equations->ansatz.bound_count * sizeof(bool));
        bool is_root = sg_return_to_root(s, d->trial) && !runs_away(d, x);
        double error = is_root ? sg_evaluate_error(s, d->trial) : INFINITY;
        if (!(error < d->error))
            continue;
        double kept = (1 - pow(error / d->error, 2)) / promised;
        d->damping = fmax(1e-6, d->damping * (kept > 0.7 ? 0.3 : kept > 0.3 ? 1 : 2));
        for (size_t k = 0; k < d->n; k++)
            d->step[k] = d->trial[k] - x[k];
        memcpy(x, d->trial, d->n * sizeof *x);
        d->error = error;
        return d->has_moved = true;
    }
    return false;
}

double sg_descend_from_root(sg_root_finder *s, double *x, double rival, const atomic_bool *stop)
{
    descent d = descent_new(s);
    double reviewed = d.error = sg_evaluate_error(s, x);
    for (int steps = 1; steps <= MOST_STEPS && !*stop && d.error > 0 && take_step(&d, x); steps++) {
        if (steps % STEPS_PER_REVIEW != 0)
            continue;
        if (d.error * pow(d.error / reviewed, PATIENCE) > rival ||
            d.error > (1 - LEAST_PROGRESS) * reviewed)
            break;
        reviewed = d.error;
    }
    free(d.gradient);
    free(d.old_active);
    return d.error;
}
