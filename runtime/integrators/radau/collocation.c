/* The stages are found by a simplified Newton's method. In the eigenvectors of the tableau its
 * matrix falls apart into one real block and three complex ones, which are eliminated together, in
 * the four lanes of a vector.
 *
 * Each linear invariant takes the place of one field's equation. It then holds to rounding, which
 * long steps would otherwise multiply, and the blocks stay well conditioned however long they are.
 */
#include "integrators/radau/collocation.h"

#include "integrators/radau/tableau.h"

#include <float.h>
#include <string.h>

enum { MOST_ITERATIONS = 12 };

/* Of the error that is allowed: what Newton's method may leave. The method's own error at the end
 * of a step is far below that within it, so this is most of what adds up. */
static const double NEWTON_SHARE = 0.01;

/* An iteration that leaves more than this share of the error is not worth going on with. */
static const double MOST_CONTRACTION = 0.8;

/* One that leaves more than this may have come down to rounding. */
static const double SLOW_CONTRACTION = 0.1;

/* The most that a decay may fall by between the probe and the step's end. */
static const double MOST_SOFTENING = 4;

/* Rounding in a rate is this share of its terms, with room for the steps to lengthen beside it. */
static const double ROUNDING = 4 * DBL_EPSILON;

/* An unknown that changes by less than this share in a step has few digits of that change left. */
static const double AT_REST = 1e-13;

/* A smooth solution's defect is about this share as large at the probe as at the start. */
static const double PROBE_OVER_START = 0.3;

/* Real parts in the first half, and imaginary parts in the second. */
SG_INLINE void subtract_product(sg_nodal *from, const sg_nodal *a, const sg_nodal *b)
{
    sg_vector4 re = from->half[0] - a->half[0] * b->half[0] + a->half[1] * b->half[1];
    from->half[1] = from->half[1] - a->half[0] * b->half[1] - a->half[1] * b->half[0];
    from->half[0] = re;
}

SG_INLINE void multiply_by(sg_nodal *a, const sg_nodal *b)
{
    sg_vector4 re = a->half[0] * b->half[0] - a->half[1] * b->half[1];
    a->half[1] = a->half[0] * b->half[1] + a->half[1] * b->half[0];
    a->half[0] = re;
}

/* A pivot between fields of very different sizes may have a square that is out of range. */
SG_INLINE void invert(sg_nodal *a)
{
    double unit = 1 / (fabs(a->half[0][0]) + fabs(a->half[0][1]) + fabs(a->half[1][1]));
    sg_vector4 re = unit * a->half[0], im = unit * a->half[1], factor = unit / (re * re + im * im);
    a->half[0] = factor * re, a->half[1] = -factor * im;
}

SG_INLINE void swap(sg_nodal *a, sg_nodal *b)
{
    for (int k = 0; k < 2; k++) {
        sg_vector4 kept = a->half[k];
        a->half[k] = b->half[k], b->half[k] = kept;
    }
}

/* The sum of these rows of a matrix, each times an entry of x. `to` may be x. */
SG_INLINE void combine_rows(const sg_nodal *row, int rows, const sg_nodal *x, sg_nodal *to)
{
    sg_vector4 low = x->at[0] * row[0].half[0], high = x->at[0] * row[0].half[1];
    for (int j = 1; j < rows; j++)
        low += x->at[j] * row[j].half[0], high += x->at[j] * row[j].half[1];
    to->half[0] = low, to->half[1] = high;
}

SG_INLINE void place_nodes(sg_collocation *self, size_t i)
{
    sg_stage_values *u = &self->unknown[i];
    sg_nodal *y = &self->system->y[i];
    y->half[0] = u->start + (u->rest + u->z.half[0]);
    y->half[1] = u->start + (u->rest + u->z.half[1]);
    double size = sg_max(fabs(y->at[SG_END]), fabs(y->at[SG_PROBE]));
    u->unit = 1 / (self->tolerance * sg_max(size, u->least) + u->rounding);
}

/* Each invariant takes the row whose terms are largest, and so lose most to rounding. */
static void choose_rows(sg_collocation *self)
{
    const sg_ordinary_system *s = self->system;
    double(*left)[SG_MOST_UNKNOWNS] = self->reduced;
    for (int k = 0; k < self->invariants.count; k++)
        for (size_t i = 0; i < s->n; i++)
            left[k][i] = self->invariants.weight[k][s->field[i]];
    for (int k = 0; k < self->invariants.count; k++) {
        size_t best = 0;
        for (size_t i = 1; i < s->n; i++)
            if (fabs(left[k][i]) * (self->unknown[i].terms + 1e-300) >
                fabs(left[k][best]) * (self->unknown[best].terms + 1e-300))
                best = i;
        self->row[k] = best;
        for (int later = k + 1; later < self->invariants.count; later++) {
            double factor = left[later][best] / left[k][best];
            for (size_t i = 0; i < s->n; i++) {
                double rest = left[later][i] - factor * left[k][i];
                left[later][i] = fabs(rest) > 1e-10 * fabs(left[later][i]) ? rest : 0;
            }
        }
    }
}

/* Sets the matrix, and the rounding that the terms of each rate leave in its unknown. */
SG_INLINE void assemble(sg_collocation *self)
{
    const sg_ordinary_system *s = self->system;
    size_t n = s->n;
    for (size_t i = 0; i < n; i++) {
        sg_nodal *a = self->matrix + i * n;
        double terms = 0;
        for (size_t j = 0; j < n; j++) {
            double entry = -self->h * s->jacobian[i * n + j];
            terms += fabs(entry * s->y[j].at[SG_PROBE]);
            a[j].half[0] = entry - (sg_vector4){0}, a[j].half[1] = (sg_vector4){0};
        }
        self->unknown[i].terms = sg_min(terms, 1e200);
        double of_time = fabs(self->h * s->jacobian[n * n + i] * s->time.at[SG_PROBE]),
               kept = ROUNDING / (1 + fabs(a[i].at[0]));
        self->unknown[i].rounding = kept * (terms + of_time);
        a[i].half[0] += EIGENVALUES.half[0], a[i].half[1] = EIGENVALUES.half[1];
    }
    if (self->invariants.count)
        choose_rows(self);
    for (int k = 0; k < self->invariants.count; k++) {
        sg_nodal *a = self->matrix + self->row[k] * n;
        for (size_t j = 0; j < n; j++) {
            a[j].half[0] = self->invariants.weight[k][s->field[j]] - (sg_vector4){0};
            a[j].half[1] = (sg_vector4){0};
        }
    }
}

/* The real block chooses the pivots, in rows that are scaled by the errors that are allowed. */
SG_INLINE void eliminate(sg_collocation *self)
{
    size_t n = self->system->n;
    double weight[SG_MOST_UNKNOWNS], allowed[SG_MOST_UNKNOWNS];
    for (size_t j = 0; j < n; j++)
        allowed[j] = 1 / self->unknown[j].unit;
    for (size_t i = 0; i < n; i++) {
        double largest = 0;
        for (size_t j = 0; j < n; j++)
            largest = sg_max(largest, fabs(self->matrix[i * n + j].at[0]) * allowed[j]);
        weight[i] = 1 / largest;
    }
    for (size_t k = 0; k < n; k++) {
        sg_nodal *own = self->matrix + k * n;
        size_t pivot = k;
        for (size_t i = k + 1; i < n; i++)
            if (fabs(self->matrix[i * n + k].at[0]) * weight[i] >
                fabs(self->matrix[pivot * n + k].at[0]) * weight[pivot])
                pivot = i;
        for (size_t j = 0; pivot != k && j < n; j++)
            swap(&own[j], &self->matrix[pivot * n + j]);
        weight[pivot] = weight[k];
        self->pivot[k] = pivot;
        invert(&own[k]);
        for (sg_nodal *other = own + n; other < self->matrix + n * n; other += n) {
            if (other[k].at[0] == 0 && other[k].at[1] == 0)
                continue;
            multiply_by(&other[k], &own[k]);
            const sg_nodal factor = {.half = {other[k].half[0], other[k].half[1]}};
            for (size_t j = k + 1; j < n; j++)
                subtract_product(&other[j], &factor, &own[j]);
        }
    }
}

/* On each unknown's `work`. */
SG_INLINE void substitute(sg_collocation *self)
{
    size_t n = self->system->n;
    sg_stage_values *u = self->unknown;
    for (size_t i = 0; i < n; i++) {
        sg_nodal x = {.half = {u[self->pivot[i]].work.half[0], u[self->pivot[i]].work.half[1]}};
        swap(&u[self->pivot[i]].work, &u[i].work);
        for (size_t j = 0; j < i; j++)
            subtract_product(&x, &self->matrix[i * n + j], &u[j].work);
        u[i].work.half[0] = x.half[0], u[i].work.half[1] = x.half[1];
    }
    for (size_t i = n; i-- > 0;) {
        sg_nodal x = {.half = {u[i].work.half[0], u[i].work.half[1]}};
        for (size_t j = n - 1; j > i; j--)
            subtract_product(&x, &self->matrix[i * n + j], &u[j].work);
        multiply_by(&x, &self->matrix[i * n + i]);
        u[i].work.half[0] = x.half[0], u[i].work.half[1] = x.half[1];
    }
}

/* An unknown that has come to rest may have a departure below its rounding, which could grow back.
 * The rates do not see that, so the Jacobian adds its part to them. */
SG_INLINE void restore_rounding(sg_collocation *self)
{
    const sg_ordinary_system *s = self->system;
    for (size_t j = 0; j < s->n; j++) {
        const sg_stage_values *u = &self->unknown[j];
        for (int k = 0; k < 2 && fabs(u->z.at[SG_END]) < AT_REST * fabs(u->start); k++) {
            sg_vector4 lost = u->rest + u->z.half[k] - (s->y[j].half[k] - u->start);
            for (size_t i = 0; i < s->n; i++)
                s->rate[i].half[k] += s->jacobian[i * s->n + j] * lost;
        }
    }
}

/* From the rates at the nodes. Leaves the correction in `work`, and gives its size. */
SG_INLINE double iterate(sg_collocation *self)
{
    const sg_ordinary_system *s = self->system;
    sg_stage_values *u = self->unknown;
    restore_rounding(self);
    for (size_t i = 0; i < s->n; i++) {
        combine_rows(SLOPE, SG_STAGES, &u[i].z, &u[i].work);
        for (int k = 0; k < 2; k++)
            u[i].work.half[k] = self->h * s->rate[i].half[k] - u[i].work.half[k];
    }
    for (int k = 0; k < self->invariants.count; k++) {
        sg_vector4 low = {0}, high = {0};
        for (size_t i = 0; i < s->n; i++) {
            double weight = self->invariants.weight[k][s->field[i]];
            low -= weight * u[i].z.half[0], high -= weight * u[i].z.half[1];
        }
        u[self->row[k]].work.half[0] = low, u[self->row[k]].work.half[1] = high;
    }
    for (size_t i = 0; i < s->n; i++)
        combine_rows(TO_MODES, SG_STAGES, &u[i].work, &u[i].work);
    substitute(self);
    sg_vector4 squares = {0};
    for (size_t i = 0; i < s->n; i++) {
        combine_rows(FROM_MODES, SG_NODES, &u[i].work, &u[i].work);
        u[i].z.half[0] += u[i].work.half[0], u[i].z.half[1] += u[i].work.half[1];
        place_nodes(self, i);
        sg_vector4 low = u[i].unit * u[i].work.half[0], high = u[i].unit * u[i].work.half[1];
        squares += low * low + high * high;
    }
    return sqrt((squares[0] + squares[1] + squares[2] + squares[3]) / SG_NODES);
}

/* The real block turns the defect at the probe into the polynomial's error there, however stiff the
 * equation is. The rate is from before the last correction, and the Jacobian makes up for that. The
 * defect at the start shows a jump before the first stage, and rides along as an imaginary part. */
SG_INLINE double estimate_error(sg_collocation *self)
{
    const sg_ordinary_system *s = self->system;
    sg_stage_values *u = self->unknown;
    double moved[SG_MOST_UNKNOWNS], ratio = 0;
    for (size_t i = 0; i < s->n; i++) {
        double probed = self->h * s->rate[i].at[SG_PROBE], first = self->h * u[i].slope;
        for (int j = 0; j < SG_STAGES; j++) {
            probed -= SLOPE[j].at[SG_PROBE] * u[i].z.at[j];
            first -= DIFFERENCES[j].at[SG_PROBE] * u[i].z.at[j];
        }
        moved[i] = u[i].work.at[SG_PROBE];
        u[i].work.half[0] = (sg_vector4){probed + EIGENVALUES.at[0] * moved[i]};
        u[i].work.half[1] = (sg_vector4){PROBE_OVER_START * first};
    }
    for (int k = 0; k < self->invariants.count; k++) {
        double sum = 0;
        for (size_t i = 0; i < s->n; i++)
            sum += self->invariants.weight[k][s->field[i]] * moved[i];
        u[self->row[k]].work = (sg_nodal){{sum}};
    }
    substitute(self);
    for (size_t i = 0; i < s->n; i++) {
        double probed = fabs(u[i].work.half[0][0] - moved[i]), first = fabs(u[i].work.half[1][0]);
        ratio = isnan(probed + first) ? INFINITY : sg_max(ratio, sg_max(probed, first) * u[i].unit);
    }
    return ratio;
}

/* Whether its rate could move it by more than is allowed, with no decay to hold it. */
static bool could_stray(const sg_collocation *self, size_t i)
{
    double rate = 0;
    for (int k = 0; k < SG_NODES; k++)
        rate = sg_max(rate, fabs(self->system->rate[i].at[k]));
    return self->h * rate * self->unknown[i].unit > 1;
}

/* A decay that has ended within the step, as when a contact opens, makes the corrections and the
 * estimate far too small. Such a step fails. */
static sg_status confirm_stiffness(sg_collocation *self, double *ratio, sg_failure *error)
{
    sg_ordinary_system *s = self->system;
    double assumed[SG_MOST_UNKNOWNS] = {0};
    for (size_t i = 0; i < s->n; i++) {
        assumed[i] = -self->h * s->jacobian[i * (s->n + 1)];
        s->y[i].at[SG_PROBE] = s->y[i].at[SG_END];
    }
    double middle = s->time.at[SG_PROBE];
    s->time.at[SG_PROBE] = s->time.at[SG_END];
    sg_status status = sg_find_jacobian(s, error);
    s->time.at[SG_PROBE] = middle;
    for (size_t i = 0; i < s->n; i++)
        if (assumed[i] > MOST_SOFTENING *
                             (EIGENVALUES.at[0] + self->h * fabs(s->jacobian[i * (s->n + 1)])) &&
            could_stray(self, i))
            *ratio = INFINITY;
    return status;
}

/* Whether the last correction was no more than rounding, which no iteration lowers. */
static bool is_rounding(const sg_collocation *self)
{
    bool is_within = true;
    for (const sg_stage_values *u = self->unknown; u < self->unknown + self->system->n; u++)
        for (int k = 0; is_within && k < SG_NODES; k++)
            is_within = fabs(u->work.at[k]) <= NEWTON_SHARE / u->unit + u->rounding;
    return is_within;
}

SG_VECTOR static sg_status solve_stages(sg_collocation *self, double *ratio, sg_failure *error)
{
    assemble(self);
    for (size_t i = 0; i < self->system->n; i++)
        place_nodes(self, i);
    eliminate(self);
    *ratio = INFINITY;
    self->contraction = 0;
    double previous = INFINITY;
    for (self->iterations = 1; self->iterations <= MOST_ITERATIONS; self->iterations++) {
        bool is_first = self->iterations == 1;
        sg_status status = sg_find_rates(self->system, error);
        double size = status ? NAN : iterate(self), contraction = is_first ? 0 : size / previous;
        if ((size <= NEWTON_SHARE && !(is_first && self->system->layers)) ||
            (!is_first && size * contraction <= NEWTON_SHARE * (1 - contraction)) ||
            (contraction > SLOW_CONTRACTION && size < 1 && is_rounding(self))) {
            *ratio = estimate_error(self);
            return *ratio <= 1 && self->system->grid->pde->switches
                       ? confirm_stiffness(self, ratio, error)
                       : SG_OK;
        }
        self->contraction = contraction;
        if (!(contraction < MOST_CONTRACTION && size < INFINITY))
            return status;
        previous = size;
    }
    return SG_OK;
}

sg_status sg_solve_stages(sg_collocation *self, double *ratio, sg_failure *error)
{
    return solve_stages(self, ratio, error);
}

/* The last step's polynomial is an asymptotic series out here, so it is cut at its least term. */
SG_VECTOR static void extrapolate_stages(sg_collocation *self)
{
    size_t n = self->system->n;
    sg_stage_values *u = self->unknown;
    sg_nodal basis[SG_STAGES], squares = {{0}};
    for (size_t i = 0; i < n; i++)
        for (int k = 0; k < 2; k++)
            squares.half[k] += u[i].unit * u[i].past.half[k] * (u[i].unit * u[i].past.half[k]);
    double ratio = self->h / self->past_h, least = INFINITY;
    int terms = 1;
    for (int j = 0; j < SG_STAGES; j++) {
        for (int k = 0; k < 2; k++) {
            basis[j].half[k] = ratio * NODES.half[k] + (1 - NODES.at[SG_END - j]);
            basis[j].half[k] *= j ? basis[j - 1].half[k] : (sg_vector4){1, 1, 1, 1};
        }
        double term = squares.at[j] * basis[j].at[SG_END] * basis[j].at[SG_END];
        if (term < least)
            least = term, terms = j + 1;
    }
    for (size_t i = 0; i < n; i++) {
        combine_rows(basis, terms, &u[i].past, &u[i].z);
        place_nodes(self, i);
    }
}

sg_status sg_predict_stages(sg_collocation *self, sg_failure *error)
{
    if (self->past_h > 0)
        extrapolate_stages(self);
    for (size_t i = 0; self->past_h == 0 && i < self->system->n; i++) {
        self->unknown[i].z = (sg_nodal){{0}};
        place_nodes(self, i);
    }
    return sg_find_jacobian(self->system, error);
}

SG_VECTOR static void accept_stages(sg_collocation *self)
{
    for (sg_stage_values *u = self->unknown; u < self->unknown + self->system->n; u++) {
        combine_rows(DIFFERENCES, SG_STAGES, &u->z, &u->past);
        combine_rows(SLOPE, SG_STAGES, &u->z, &u->work);
        double change = u->rest + u->z.at[SG_END], end = u->start + change;
        u->rest = change - (end - u->start), u->start = end;
        u->slope = u->work.at[SG_END] / self->h;
    }
    self->past_h = self->h;
}

void sg_accept_stages(sg_collocation *self)
{
    accept_stages(self);
}

double sg_value_before_end(const sg_stage_values *u, double back)
{
    double sum = 0;
    for (int j = SG_END; back != 0 && j >= 0; j--)
        sum = (sum + u->past.at[j]) * (1 - NODES.at[SG_END - j] - back);
    return u->start + (u->rest + sum);
}

double sg_node_share(int node)
{
    return NODES.at[node];
}

void sg_collocation_init(sg_collocation *self, sg_ordinary_system *system)
{
    const sg_grid *grid = system->grid;
    self->system = system;
    self->unknown = SG_TAKE(grid->pool, system->n, sg_stage_values);
    self->matrix = SG_TAKE(grid->pool, system->n * system->n, sg_nodal);
    sg_find_invariants(grid->pool, grid->pde, grid->pde->whole.rate, &self->invariants);
    self->reduced = sg_pool_take(grid->pool, (size_t)self->invariants.count, sizeof *self->reduced);
}
