/* Mirrors, and characteristic conditions in the manner of Thompson. */
#include "shocks/faces.h"

#include "core/sweep.h"
#include "equation/boundary.h"
#include "expr/calculus.h"

#include <string.h>

enum { ENTRIES = SG_MAX_FIELDS * SG_MAX_FIELDS, MOST_ITERATIONS = 60, NEWTON_STEPS = 4 };

/* A wave enters if its speed is above this share of the top one. */
static const double CREEPING = 1e-3;

/* A condition that the entering waves move by less than the root of this is met in its own field.
 */
static const double UNREACHED = 1e-8;

/* Gauss and Jordan's elimination, which replaces the n rows of b, each `columns` long, by a^-1 b.
 * These matrices are too small for LAPACK's calls to pay. Gives log |det a|. */
static double solve(int n, double *a, int columns, double *b)
{
    double determinant = 1;
    for (int k = 0; k < n; k++) {
        int best = k;
        for (int i = k + 1; i < n; i++)
            best = fabs(a[i * n + k]) > fabs(a[best * n + k]) ? i : best;
        double inverse = 1 / a[best * n + k];
        determinant *= a[best * n + k];
        for (int j = k; j < n + columns; j++) {
            double *own = j < n ? &a[k * n + j] : &b[k * columns + j - n];
            double *other = own + (best - k) * (j < n ? n : columns), entry = *other * inverse;
            *other = *own, *own = entry;
        }
        for (int i = 0; i < n; i++) {
            double factor = i == k ? 0 : a[i * n + k];
            for (int j = k; j < n; j++)
                a[i * n + j] -= factor * a[k * n + j];
            for (int j = 0; j < columns; j++)
                b[i * columns + j] -= factor * b[k * columns + j];
        }
    }
    return log(fabs(determinant));
}

/* Newton's iteration for the sign of a matrix, scaled by its determinant. It needs no eigenvectors,
 * so speeds may repeat. Gives whether it has converged. */
static bool take_sign(int n, double *s)
{
    double copy[ENTRIES] = {0}, inverse[ENTRIES] = {0};
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        double change = 0, size = 0;
        for (int i = 0; i < n * n; i++)
            copy[i] = s[i], inverse[i] = i % (n + 1) == 0;
        double gain = exp(-solve(n, copy, n, inverse) / n);
        for (int i = 0; i < n * n; i++) {
            double next = 0.5 * (gain * s[i] + inverse[i] / gain);
            change += fabs(next - s[i]), size += fabs(s[i] = next);
        }
        if (change < 1e-7 * size)
            return true;
    }
    return false;
}

void sg_note_entering_waves(const sg_faces *self, int axis, int side, size_t line,
                            const double *jacobian, size_t pitch, double speed, bool is_thin)
{
    const sg_face *face = &self->face[axis][side];
    const int n = self->grid->fields;
    if (!face->entering)
        return;
    double *p = face->entering + line * n * n, *known = face->jacobian + line * n * n;
    if (is_thin && face->is_open) {
        memset(p, 0, (size_t)(n * n) * sizeof *p);
        *known = NAN;
        return;
    }
    bool is_known = true;
    for (int i = 0; i < n * n; i++) {
        is_known &= known[i] == jacobian[i * pitch];
        known[i] = jacobian[i * pitch];
    }
    if (is_known)
        return;
    for (int i = 0; i < n * n; i++)
        p[i] = (side ? -1 : 1) * known[i] / speed - (i % (n + 1) ? 0 : CREEPING);
    bool is_found = take_sign(n, p); /* it fails in a vacuum, from which nothing enters */
    for (int i = 0; i < n * n; i++)
        p[i] = is_found ? 0.5 * (p[i] + (i % (n + 1) == 0)) : 0;
}

void sg_hold_entering_waves(const sg_faces *self, const sg_face *face, size_t line, double *outer,
                            ptrdiff_t way, size_t pitch)
{
    const int n = self->grid->fields;
    const double *p = face->entering + line * n * n;
    double difference[SG_MAX_FIELDS];
    for (int j = 0; j < n; j++)
        difference[j] = outer[(ptrdiff_t)(j * pitch) + way] - outer[j * pitch];
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            outer[i * pitch] += p[i * n + j] * difference[j];
}

void sg_hold_open_faces(const sg_faces *self, const double *before, double *after)
{
    const sg_grid *grid = self->grid;
    const size_t n = (size_t)grid->fields;
    for (int k = 0; k < 2 * grid->dims; k++) {
        const int axis = k / 2;
        const sg_face *face = &self->face[axis][k % 2];
        size_t end = k % 2 * (grid->shape[axis] - 1) * sg_points_between(grid, axis);
        for (size_t line = 0; face->is_open && line < grid->points / grid->shape[axis]; line++) {
            size_t at = sg_line_start(grid, axis, line) + end;
            double gain[SG_MAX_FIELDS];
            for (size_t j = 0; j < n; j++)
                gain[j] = after[j * grid->stride + at] - before[j * grid->stride + at];
            for (size_t i = 0; i < n; i++)
                after[i * grid->stride + at] -=
                    sg_dot(n, face->entering + (line * n + i) * n, gain);
        }
    }
}

/* The value at a wall's point that meets a condition, with a one-sided slope of order 3. */
static double wanted_value(const sg_grid *grid, const sg_condition *c, const double *u, size_t at,
                           double t)
{
    ptrdiff_t way = (c->side ? -1 : 1) * (ptrdiff_t)sg_points_between(grid, c->axis);
    const double *wall = u + c->field * grid->stride + at;
    double x[SG_MAX_DIMS] = {0};
    sg_grid_position(grid, at, x);
    double slope = creal(sg_expr_value(c->coefficient[1], x, t)) / (6 * grid->spacing[c->axis]) *
                   (c->side ? -1 : 1);
    double inside = 18 * wall[way] - 9 * wall[2 * way] + 2 * wall[3 * way];
    return (creal(sg_expr_value(c->data, x, t)) - slope * inside) /
           (creal(sg_expr_value(c->coefficient[0], x, t)) - 11 * slope);
}

/* Of a general condition at a wall's point: its residual, and then its slope in each field. */
static void linearise(const sg_faces *self, const sg_kernel *kernel, const double *u, size_t at,
                      double t, double *found)
{
    const sg_grid *grid = self->grid;
    double x[SG_MAX_DIMS] = {0}, *result[1 + SG_MAX_FIELDS];
    sg_grid_position(grid, at, x);
    for (size_t i = 0; i < kernel->inputs; i++) {
        const sg_expr *e = kernel->input[i];
        const double *value =
            e->kind == SG_EXPR_FIELD ? u + e->index * grid->stride + at : x + e->index;
        kernel->binding[i] = (sg_binding){value, .stride = 1};
    }
    for (int i = 0; i <= grid->fields; i++)
        result[i] = found + i;
    if (sg_kernel_run(kernel, (double[SG_SCALARS]){[SG_TIME] = t}, 1, result, NULL))
        *found = NAN;
}

typedef double linear_condition[1 + SG_MAX_FIELDS];

/* A step of Newton's method, by the least entering waves that will do; or with no projector, by the
 * least change of the fields. */
static void add_waves(const sg_faces *self, const double *p, int count, linear_condition *row,
                      double *wall)
{
    const int n = self->grid->fields;
    const double *scale = self->scale;
    double gram[ENTRIES] = {0}, weight[SG_MAX_FIELDS] = {0}, change[SG_MAX_FIELDS][SG_MAX_FIELDS];
    for (int k = 0; k < count; k++) {
        const double *slope = row[k] + 1;
        double wave[SG_MAX_FIELDS] = {0};
        for (int j = 0; p && j < n; j++)
            for (int i = 0; i < n; i++)
                wave[j] += slope[i] * p[i * n + j] * scale[j] * scale[j];
        for (int i = 0; i < n; i++) {
            change[k][i] = UNREACHED * slope[i] * scale[i] * scale[i];
            for (int j = 0; p && j < n; j++)
                change[k][i] += p[i * n + j] * wave[j];
        }
        weight[k] = -row[k][0];
    }
    for (int i = 0; i < count * count; i++)
        gram[i] = sg_dot((size_t)n, row[i / count] + 1, change[i % count]);
    if (!(solve(count, gram, 1, weight) > -INFINITY))
        return;
    for (int k = 0; k < count; k++)
        for (int i = 0; i < n; i++)
            wall[i * self->grid->stride] += weight[k] * change[k][i];
}

typedef struct {
    int count;
    const sg_condition *condition[SG_MAX_FIELDS];
    bool has_general;
} conditions;

static void impose_at(const sg_faces *self, const conditions *all, const double *p, double *u,
                      size_t at, double t)
{
    const sg_grid *grid = self->grid;
    linear_condition row[SG_MAX_FIELDS];
    double wanted[SG_MAX_FIELDS];
    int steps = all->has_general ? NEWTON_STEPS : p && all->count < grid->fields;
    for (int k = 0; k < all->count; k++)
        wanted[k] =
            sg_is_general(all->condition[k]) ? 0 : wanted_value(grid, all->condition[k], u, at, t);
    for (int step = 0; step < steps; step++) {
        for (int k = 0; k < all->count; k++) {
            const sg_condition *c = all->condition[k];
            for (int i = 0; i < grid->fields; i++)
                row[k][1 + i] = i == c->field;
            row[k][0] = u[c->field * grid->stride + at] - wanted[k];
            if (sg_is_general(c))
                linearise(self, self->general[c - grid->pde->condition], u, at, t, row[k]);
        }
        add_waves(self, p, all->count, row, u + at);
    }
    for (int k = 0; k < all->count; k++)
        if (!sg_is_general(all->condition[k]))
            u[all->condition[k]->field * grid->stride + at] = wanted[k];
}

static void impose_on_face(const sg_faces *self, int axis, int side, double *u, double t,
                           bool by_waves)
{
    const sg_grid *grid = self->grid;
    const sg_pde *pde = grid->pde;
    const sg_face *face = &self->face[axis][side];
    conditions all = {0};
    for (const sg_condition *c = pde->condition; c && c < pde->condition + pde->conditions; c++)
        if (c->axis == axis && c->side == side && all.count < SG_MAX_FIELDS &&
            !(face->reflects && sg_condition_order(c) > 0 && by_waves))
            all.condition[all.count++] = c, all.has_general |= sg_is_general(c);
    size_t last = (grid->shape[axis] - 1) * sg_points_between(grid, axis);
    size_t entries = (size_t)grid->fields * (size_t)grid->fields;
    for (size_t line = 0; all.count && line < grid->points / grid->shape[axis]; line++)
        impose_at(self, &all, by_waves && face->entering ? face->entering + line * entries : NULL,
                  u, sg_line_start(grid, axis, line) + (side ? last : 0), t);
}

void sg_impose_conditions(const sg_faces *self, double *u, double t, bool by_waves)
{
    for (int d = 0; d < self->grid->dims; d++)
        for (int side = 0; side < 2; side++)
            impose_on_face(self, d, side, u, t, by_waves);
}

static const sg_expr *at_state(sg_forest *f, const sg_expr *e, const void *state)
{
    if (e->kind == SG_EXPR_ARRAY)
        return sg_constant(f, 1);
    return e->kind == SG_EXPR_FIELD ? sg_constant(f, ((const double *)state)[e->index]) : NULL;
}

/* Whether the mirror image of a flow is one too, at a few states that mean nothing. */
static bool flux_reflects(const sg_grid *grid, const sg_expr *const *flux, const sg_face *face)
{
    enum { STATES = 8 };
    int compared = 0;
    for (int sample = 0; sample < STATES; sample++) {
        double x[SG_MAX_DIMS], t = sg_scattered_point(grid->pde, sample, x);
        double state[SG_MAX_FIELDS], image[SG_MAX_FIELDS];
        for (int f = 0; f < grid->fields; f++) {
            state[f] =
                (0.1 + fmod((sample + 1) * sqrt(f + M_PI), 1)) * (face->odd >> f & 1 ? 0.1 : 1);
            image[f] = sg_parity(face, f) * state[f];
        }
        for (int f = 0; f < grid->fields; f++) {
            double a =
                creal(sg_expr_value(sg_rewrite(grid->forest, flux[f], at_state, state), x, t));
            double b =
                creal(sg_expr_value(sg_rewrite(grid->forest, flux[f], at_state, image), x, t));
            if (fabs(a + sg_parity(face, f) * b) > 1e-12 * fabs(a))
                return false;
            compared += isfinite(a + b);
        }
    }
    return compared >= grid->fields;
}

static sg_face face_of(const sg_grid *grid, const sg_conservation_law *law, int axis, int side)
{
    const sg_pde *pde = grid->pde;
    sg_face face = {.reflects = grid->fields > 1, .is_open = grid->fields > 1};
    for (const sg_condition *c = pde->condition; c && c < pde->condition + pde->conditions; c++) {
        if (c->axis != axis || c->side != side)
            continue;
        face.is_open = false;
        bool is_slope = sg_condition_order(c) > 0;
        face.reflects &= sg_equals(c->data, 0) && (!is_slope || sg_equals(c->coefficient[0], 0));
        face.odd |= (uint32_t)!is_slope << c->field;
    }
    face.reflects = face.reflects && face.odd && flux_reflects(grid, law->flux[axis], &face);
    size_t entries = grid->points / grid->shape[axis] * (size_t)(grid->fields * grid->fields);
    if (!face.reflects) {
        face.entering = SG_TAKE(grid->forest->pool, entries, double);
        face.jacobian = SG_TAKE(grid->forest->pool, entries, double);
    }
    return face;
}

void sg_faces_create(sg_grid *grid, const sg_conservation_law *law, sg_faces *self)
{
    const sg_pde *pde = grid->pde;
    sg_forest *f = grid->forest;
    *self = (sg_faces){grid, .general = SG_TAKE(f->pool, pde->conditions + 1, sg_kernel *)};
    for (size_t i = 0; self->general && i < pde->conditions; i++) {
        const sg_expr *tree[1 + SG_MAX_FIELDS] = {pde->condition[i].residual};
        if (!sg_is_general(&pde->condition[i]))
            continue;
        for (int j = 0; j < grid->fields; j++)
            tree[1 + j] = sg_partial(f, *tree, sg_pde_field_tree(f, pde, j));
        self->general[i] = sg_kernel_create(f, tree, 1 + (size_t)grid->fields,
                                            &(sg_kernel_options){.width = 1, .threads = 1});
    }
    for (int d = 0; d < grid->dims; d++)
        for (int side = 0; side < 2 && !grid->pde->axis[d].periodic; side++)
            self->face[d][side] = face_of(grid, law, d, side);
}
