/* Newton's method on the conditions, with the shortest step where many would do. */
#include "design/solver.h"

#include "analyse/dense.h"
#include "design/rho.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ITERATIONS_FROM_AFAR = 80, ITERATIONS_FROM_NEAR = 8 };

/* No useful scheme has a step this many times the whole. */
static const double LARGEST_UNKNOWN = 8;
/* Well within the margin that the bounds keep. */
static const double SLACK = 1e-7;
/* After a step this short, the next would be rounding error. */
static const double LAST_STEP = 3e-8;
static const double LEAST_DAMPING = 1e-9;
/* From afar, a step is damped by this share of the residual, and moves no unknown by more than this
 * share of the largest. Of the values tried at orders 6 to 10, these found the most roots. */
static const double DAMPING = 0.01, LONGEST_STEP = 0.25;

static double *new_doubles(size_t count)
{
    return sg_alloc(count, sizeof(double));
}

sg_root_finder sg_root_finder_new(const sg_equations *e)
{
    size_t n = e->unknowns, most = e->conditions.rows + e->ansatz.bound_count +
                                   (e->sampling > 0 ? e->ansatz.flow_count : 0);
    size_t unmixed = sg_word_map_rows(e->conditions.map) + sg_word_map_rows(e->error.map);
    return (sg_root_finder){.equations = e,
                            .unknowns = n,
                            .constraints = new_doubles(most * (n + 1)),
                            .error = new_doubles(e->error.rows * (n + 1)),
                            .active = sg_alloc(e->ansatz.bound_count, sizeof(bool)),
                            .lower = new_doubles(most * most),
                            .orthonormal = new_doubles(most * (n + most)),
                            .step = new_doubles(n),
                            .scratch = new_doubles(most),
                            .unmixed = new_doubles(unmixed * (n + 1)),
                            .condition_space = sg_word_map_workspace(e->conditions.map),
                            .error_space = sg_word_map_workspace(e->error.map)};
}

void sg_root_finder_free(sg_root_finder *s)
{
    void *blocks[] = {s->constraints, s->error,   s->active,  s->lower,           s->orthonormal,
                      s->step,        s->scratch, s->unmixed, s->condition_space, s->error_space};
    for (size_t i = 0; i < SG_COUNT(blocks); i++)
        free(blocks[i]);
}

/* Gives the sum of the squares of the values. */
static double evaluate(const sg_root_finder *s, const sg_residuals *r, const double *x,
                       double *workspace, double *rows)
{
    size_t width = s->unknowns + 1, columns = sg_word_map_rows(r->map);
    sg_word_map_evaluate(r->map, x, workspace, s->unmixed);
    memset(rows, 0, r->rows * width * sizeof *rows);
    double squares = 0;
    for (size_t i = 0; i < r->rows; i++) {
        double *row = rows + i * width;
        for (size_t j = 0; j < columns; j++)
            if (r->mixing[i * columns + j] != 0)
                sg_add_multiple(row, r->mixing[i * columns + j], s->unmixed + j * width, width);
        squares += row[s->unknowns] * row[s->unknowns];
    }
    return squares;
}

static double slack_of(const sg_ansatz *a, size_t bound, const double *x)
{
    return creal(sg_affine_value(a, a->bounds[bound], x));
}

double sg_evaluate_constraints(sg_root_finder *s, const double *x)
{
    const sg_equations *e = s->equations;
    double squares = evaluate(s, &e->conditions, x, s->condition_space, s->constraints);
    s->constraint_count = e->conditions.rows;
    for (size_t i = 0; i < e->ansatz.bound_count; i++) {
        if (!s->active[i])
            continue;
        double *row = s->constraints + s->constraint_count++ * (s->unknowns + 1);
        for (size_t k = 0; k < s->unknowns; k++)
            row[k] = k < e->ansatz.unknowns ? creal(e->ansatz.bounds[i][k]) : 0;
        row[s->unknowns] = slack_of(&e->ansatz, i, x);
        squares += row[s->unknowns] * row[s->unknowns];
    }
    return sqrt(squares + (e->sampling > 0 ? sg_add_resonances(s, x) : 0));
}

double sg_evaluate_error(sg_root_finder *s, const double *x)
{
    const sg_equations *e = s->equations;
    size_t n = s->unknowns;
    double squares = evaluate(s, &e->error, x, s->error_space, s->error);
    for (size_t k = 0; e->size_weight != 0 && k < n; k++) {
        double *row = s->error + (e->error.rows - n + k) * (n + 1);
        row[k] = e->size_weight;
        row[n] = e->size_weight * x[k];
        squares += row[n] * row[n];
    }
    return sqrt(squares);
}

void sg_factor_constraints(sg_root_finder *s, double damping)
{
    size_t m = s->constraint_count, n = s->unknowns;
    s->width = damping > 0 ? n + m : n;
    memset(s->orthonormal, 0, m * s->width * sizeof *s->orthonormal);
    for (size_t i = 0; i < m; i++) {
        memcpy(s->orthonormal + i * s->width, s->constraints + i * (n + 1), n * sizeof(double));
        if (damping > 0)
            s->orthonormal[i * s->width + n + i] = damping;
    }
    sg_factor_lq(s->orthonormal, m, s->width, LEAST_DAMPING, s->lower);
}

/* Levenberg and Marquardt's step, and its largest entry. */
static double newton_step(sg_root_finder *s, double damping)
{
    size_t m = s->constraint_count, n = s->unknowns;
    sg_factor_constraints(s, damping);
    for (size_t i = 0; i < m; i++)
        s->scratch[i] = -s->constraints[i * (n + 1) + n];
    sg_solve_lower(s->lower, m, s->scratch);
    memset(s->step, 0, n * sizeof *s->step);
    for (size_t i = 0; i < m; i++)
        sg_add_multiple(s->step, s->scratch[i], s->orthonormal + i * s->width, n);
    return sg_max_norm(s->step, n);
}

/* Tells whether there were any. */
static bool activate_broken_bounds(sg_root_finder *s, const double *x)
{
    bool any = false;
    for (size_t i = 0; i < s->equations->ansatz.bound_count; i++)
        if (!s->active[i] && slack_of(&s->equations->ansatz, i, x) < -SLACK)
            any = s->active[i] = true;
    return any;
}

/* Gradients and processors start from 0, and must still be able to move. */
static double size_of(const sg_root_finder *s, const double *x)
{
    double largest = sg_max_norm(x, s->unknowns);
    return largest < 0.01 ? 0.01 : largest;
}

static bool is_rounding(const sg_root_finder *s, double residual)
{
    return residual <= 1e-14 + s->equations->rounding;
}

bool sg_return_to_root(sg_root_finder *s, double *x)
{
    double longest = size_of(s, x);
    for (int i = 0; i < ITERATIONS_FROM_NEAR; i++) {
        double residual = sg_evaluate_constraints(s, x);
        double length = is_rounding(s, residual) ? 0 : newton_step(s, 0);
        if (!(length <= longest))
            return false;
        if (length > 0)
            sg_add_multiple(x, 1, s->step, s->unknowns);
        if (activate_broken_bounds(s, x)) {
            longest = size_of(s, x);
            continue;
        }
        if (length < LAST_STEP)
            return length == 0 || residual < 1e-6;
        longest = length;
    }
    return false;
}

/* A residual that must fall crawls along narrow valleys. So this lets it rise, and only damps a
 * step by the residual, and caps its length. */
static bool approach_root(sg_root_finder *s, double *x, bool bounded)
{
    for (int i = 0; i < ITERATIONS_FROM_AFAR; i++) {
        memset(s->active, 0, s->equations->ansatz.bound_count * sizeof *s->active);
        if (bounded)
            activate_broken_bounds(s, x);
        double residual = sg_evaluate_constraints(s, x), size = size_of(s, x);
        if (residual < 1e-7 || is_rounding(s, residual))
            return true;
        double length = newton_step(s, fmax(DAMPING * residual, LEAST_DAMPING));
        if (!(size < LARGEST_UNKNOWN && length > 1e-14))
            return false;
        sg_add_multiple(x, fmin(1, LONGEST_STEP * size / length), s->step, s->unknowns);
    }
    return false;
}

bool sg_find_root(sg_root_finder *s, double *x)
{
    return approach_root(s, x, false) &&
           (s->equations->ansatz.bound_count == 0 || approach_root(s, x, true)) &&
           sg_return_to_root(s, x);
}
