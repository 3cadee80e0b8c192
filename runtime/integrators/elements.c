/* Parabolic equations on a line, on elements that follow the solution. Their Jacobian is a band
 * matrix, so a step costs in proportion to the points. */
#include "integrators/stiff_system.h"

#include "core/sweep.h"
#include "integrators/spectral_abscissa.h"
#include "spaces/elements/conserved.h"
#include "spaces/elements/narrow.h"

#include <string.h>

/* The degree is the first, and the second more for each digit that the steps keep. */
static const double LEAST_DEGREE = 2, DEGREE_PER_DIGIT = 0.8;

/* An element's last coefficients over the steps' tolerance. They overstate its error by far. */
static const double TAIL_OVER_TOLERANCE = 2, ROUNDING = 2e-13;

/* A jump starts as a layer of the first share of the axis, times the tolerance to the second power.
 * It is never thinner than the third.
 */
static const double LAYER = 1e-2, LAYER_POWER = 0.75, THINNEST = 1e-13;

/* Beside a wall it may be as wide as diffusion makes it in this share of the time to the first
 * output, times the tolerance. That saves many steps, since each doubling of a layer takes as many.
 * At a break a layer gains or loses heat, so its error is of first order in its width.
 */
static const double HEAD_START = 0.1;

/* Of the time to the first output: for how long a field that leaves rest is taken to rise. */
static const double SHARE_OF_RISE = 1e-3;

/* A change of mesh costs a step, so mergers wait for a split, or for so many steps. */
enum { STEPS_BETWEEN_MERGERS = 20 };

typedef struct {
    sg_stiff_system base;
    const sg_accuracy *accuracy;
    sg_parabolic_form form;
    sg_mesh *mesh;
    sg_galerkin *galerkin;
    sg_band matrix; /* 1 - c J, in the Galerkin method's pool */
    double c;       /* that it was factored for; or NaN */
    double *unknowns;
    sg_conserved conserved;
    double total[SG_MAX_FIELDS], *measure; /* of each conserved integral, and of each point */
    double *neutral; /* for each, a vector that changes it by 1, and none that come before it */
    sg_grid points;  /* the mesh's, as a frozen Jacobian reads them */
    sg_frozen_jacobian *frozen;
    sg_narrow_watch *narrow; /* or NULL */
    int unmerged;            /* steps */
    double changed_at;
    /* The view's values and their time when last stored. They came from the first spare vector. */
    double *shown, shown_at;
} elements;

static double integral_of(const elements *self, int k, const double *v)
{
    double sum = 0;
    for (int f = 0; f < self->points.fields; f++, v += self->mesh->points)
        sum += self->conserved.sums.weight[k][f] * sg_dot(self->mesh->points, self->measure, v);
    return sum;
}

static void note_totals(elements *self)
{
    for (int k = 0; k < self->conserved.sums.count; k++)
        self->total[k] = integral_of(self, k, self->base.vector[0]);
}

static sg_status fit(elements *self)
{
    const sg_mesh *m = self->mesh;
    sg_galerkin *g = self->galerkin;
    if (sg_galerkin_fit(g))
        return SG_NO_MEMORY;
    self->matrix = sg_band_create(&g->pool, g->jacobian.n, g->jacobian.reach);
    self->unknowns = SG_TAKE(&g->pool, g->jacobian.n, double);
    self->c = self->shown_at = NAN;
    self->base.doubles = m->points * (size_t)g->fields;
    for (size_t i = 0; i < SG_STIFF_VECTORS; i++)
        self->base.vector[i] = sg_mesh_vector(m, i);
    self->points.shape[0] = self->points.points = self->points.stride = m->points;
    self->points.coordinate[0] = g->arrays;
    self->measure = SG_TAKE(&g->pool, m->points, double);
    self->neutral =
        SG_TAKE(&g->pool, (size_t)self->conserved.sums.count * self->base.doubles, double);
    if (g->pool.failed)
        return SG_NO_MEMORY;
    if (self->conserved.sums.count)
        sg_conserved_measure(&self->conserved, g, self->measure);
    note_totals(self);
    return SG_OK;
}

static double tail_bound(const elements *self)
{
    return fmax(TAIL_OVER_TOLERANCE * self->base.tolerance, ROUNDING);
}

/* A fresh start from the values that were last shown keeps the mesh, unless a wall has jumped. */
static bool resumes(elements *self, const double *values, double t, double (*wall)[SG_MAX_FIELDS])
{
    const sg_mesh *m = self->mesh;
    const double *kept = sg_mesh_vector(m, SG_STIFF_VECTORS);
    bool same = t == self->shown_at;
    for (size_t f = 0; same && f < (size_t)m->view->fields; f++) {
        size_t first = f * m->view->stride;
        same = memcmp(values + first, self->shown + first, m->view->points * sizeof *values) == 0;
        for (size_t side = 0; side < 2; side++)
            same &= !(fabs(wall[side][f] - kept[f * m->points + side * (m->points - 1)]) >
                      self->base.tolerance * self->base.scale[f]);
    }
    if (same)
        memcpy(m->values, kept, self->base.doubles * sizeof *kept);
    return same;
}

static double time_to_first_reading(const sg_pde *pde, double t)
{
    size_t i = 0;
    while (i + 1 < pde->time_count && pde->times[i] <= t)
        i++;
    return fmin(pde->times[i] - t, pde->diagnose_every > 0 ? pde->diagnose_every : INFINITY);
}

/* Suits the layers to how far they will have spread when they are first read, and gives whether any
 * has changed. None is widened if the run may stop, or its forcing change, at any time. */
static bool suit_layers(elements *self, double t, sg_jumps *jumps)
{
    const sg_mesh *m = self->mesh;
    const sg_pde *pde = m->view->pde;
    sg_galerkin *g = self->galerkin;
    double time = time_to_first_reading(pde, t), length = m->view->length[0], given = jumps->layer;
    bool has_layer[3] = {0}, changes = false;
    for (const sg_element *e = m->element; e < m->element + m->count; e++)
        has_layer[e->root == m->root                  ? 0
                  : e->root + 1 == m->root + m->roots ? 1
                                                      : 2] |= e->width < 2 * given;
    /* What fails here fails in the first step too, which reports it. */
    if (!(time > 0) || sg_galerkin_rate(g, self->base.vector[0], t, self->base.vector[1], NULL) ||
        sg_galerkin_linearise(g, t, NULL))
        return false;
    for (int side = 0; side < 3; side++) {
        double spread = sqrt(fmin(4 * g->diffusivity[side] * time, length * length / 10));
        double width =
            spread * (side < 2 ? sqrt(HEAD_START * self->base.tolerance) : self->base.tolerance);
        if (side == 2 || pde->stop || pde->stop_when_steady || self->accuracy->limiter)
            width = fmin(width, given);
        if (has_layer[side] && width > 0 && width != given) {
            *(side < 2 ? &jumps->wall_layer[side] : &jumps->layer) = fmax(width, THINNEST * length);
            changes = true;
        }
    }
    return changes;
}

/* Of the fields at rest that have none yet, at this time. */
static sg_status find_drive(elements *self, double t, sg_failure *error)
{
    const sg_mesh *m = self->mesh;
    sg_stiff_system *s = &self->base;
    double wall[2][SG_MAX_FIELDS];
    sg_status status = sg_galerkin_rate(self->galerkin, s->vector[0], t, s->vector[1], error);
    status = status ? status : sg_wall_values(self->galerkin, t, wall, error);
    for (size_t f = 0; !status && f < (size_t)m->view->fields; f++) {
        if (s->drive[f] > 0 || sg_norm_inf(1, m->points, 1, s->vector[0] + f * m->points, 0) > 0)
            continue;
        s->drive[f] = fmax(fmax(fabs(wall[0][f]), fabs(wall[1][f])) / s->rise_time, 0);
        for (size_t i = 0; i < m->points; i++)
            s->drive[f] += fabs(s->vector[1][f * m->points + i]) * self->galerkin->mass[i] /
                           m->view->length[0];
    }
    return status;
}

static sg_status load_mesh(sg_stiff_system *base, const double *values, double t, sg_failure *error)
{
    elements *self = (elements *)base;
    const sg_grid *view = self->mesh->view;
    double layer = LAYER * view->length[0] * pow(base->tolerance, LAYER_POWER);
    sg_jumps jumps = {.wall_layer = {layer, layer}, layer};
    double(*wall)[SG_MAX_FIELDS] = jumps.wall;
    sg_status status =
        sg_wall_values(self->galerkin, t + 4 * DBL_EPSILON * fabs(t) + 1e-300, wall, error);
    if (status || resumes(self, values, t, wall))
        return status;
    sg_mesh_goal goal = {.widest = NULL};
    for (int f = 0; f < view->fields; f++) {
        double size = sg_norm_inf(1, view->points, 1, values + (size_t)f * view->stride, 0);
        size = fmax(size, fmax(fabs(wall[0][f]), fabs(wall[1][f])));
        goal.error[f] = tail_bound(self) * sg_error_scale(self->accuracy, f, size, 0);
    }
    if ((status = sg_mesh_load(self->mesh, values, &jumps, &goal, error)) || (status = fit(self)) ||
        !suit_layers(self, t, &jumps))
        return status;
    status = sg_mesh_load(self->mesh, values, &jumps, &goal, error);
    return status ? status : fit(self);
}

static sg_status load(sg_stiff_system *base, const double *values, double t, sg_failure *error)
{
    sg_status status = load_mesh(base, values, t, error);
    elements *self = (elements *)base;
    memset(base->drive, 0, sizeof base->drive);
    base->rise_time = SHARE_OF_RISE * time_to_first_reading(self->points.pde, t);
    base->starts_flat = 0;
    if (status || (status = find_drive(self, t + 4 * DBL_EPSILON * fabs(t), error)))
        return status;
    for (int f = 0; f < self->points.fields; f++)
        base->starts_flat |= (uint32_t)(base->drive[f] == 0) << f;
    return find_drive(self, t + base->rise_time, error);
}

static sg_status store(sg_stiff_system *base, const double *v, double t, double *values,
                       sg_failure *error)
{
    (void)error;
    elements *self = (elements *)base;
    sg_mesh_store(self->mesh, v, values);
    memcpy(self->shown, values, self->mesh->view->doubles * sizeof *values);
    memcpy(sg_mesh_vector(self->mesh, SG_STIFF_VECTORS), v, base->doubles * sizeof *v);
    self->shown_at = t;
    return SG_OK;
}

static sg_status norms(sg_stiff_system *base, const double *v, double t, bool change, double *norm,
                       sg_failure *error)
{
    (void)t, (void)change, (void)error;
    sg_value_norms(&((elements *)base)->points, v, norm);
    return SG_OK;
}

static double length(const sg_stiff_system *base, const double *x)
{
    const sg_mesh *m = ((const elements *)base)->mesh;
    double largest = 0;
    for (int f = 0; f < m->view->fields; f++, x += m->points)
        largest = sg_max(largest, sg_norm_inf(1, m->points, 1, x, 0) / base->scale[f]);
    return largest;
}

static sg_status rate(sg_stiff_system *base, const double *v, double t, double *f,
                      sg_failure *error)
{
    elements *self = (elements *)base;
    base->evaluations +=
        (long)(1 + SG_SHARES_OF_VIEW * self->mesh->points / self->mesh->view->points);
    return sg_galerkin_rate(self->galerkin, v, t, f, error);
}

static sg_status linearise(sg_stiff_system *base, const double *v, double t, sg_failure *error)
{
    (void)v;
    elements *self = (elements *)base;
    self->c = NAN;
    return sg_galerkin_linearise(self->galerkin, t, error);
}

static void substitute(elements *self, double *b)
{
    const size_t *row = self->galerkin->unknown;
    for (size_t i = 0; i < self->base.doubles; i++)
        self->unknowns[row[i]] = b[i];
    sg_band_solve(&self->matrix, self->unknowns);
    for (size_t i = 0; i < self->base.doubles; i++)
        b[i] = self->unknowns[row[i]];
}

/* A long step multiplies rounding along the modes that do not decay, which are those that change a
 * conserved integral. One solve brings them out of any vector. */
static void find_neutral_modes(elements *self, const double *v)
{
    size_t n = self->base.doubles, points = self->mesh->points;
    for (int k = 0; k < self->conserved.sums.count; k++) {
        double *mode = self->neutral + (size_t)k * n;
        for (size_t f = 0; f < (size_t)self->points.fields; f++)
            for (size_t i = f * points; i < (f + 1) * points; i++)
                mode[i] = self->conserved.sums.weight[k][f] * (fabs(v[i]) + 1e-100);
        substitute(self, mode);
        for (int before = 0; before < k; before++)
            sg_axpby(1, n, -integral_of(self, before, mode), self->neutral + (size_t)before * n, 1,
                     mode);
        double own = integral_of(self, k, mode);
        sg_axpby(1, n, isnormal(own) ? 1 / own : 0, mode, 0, mode);
    }
}

/* Rows are compared as the weak form has them, in which diffusion needs no pivoting. */
static void factor(elements *self, double c)
{
    const sg_galerkin *g = self->galerkin;
    size_t points = self->mesh->points;
    sg_axpby(1, sg_band_doubles(&self->matrix), -c, g->jacobian.at, 0, self->matrix.at);
    for (size_t j = 0; j < self->matrix.n; j++)
        sg_band_column(&self->matrix, j)[j] += 1;
    for (size_t f = 0; f < (size_t)g->fields; f++) {
        const size_t *row = g->unknown + f * points;
        for (size_t i = 0; i < points; i++)
            self->unknowns[row[i]] = g->mass[i] / self->base.scale[f];
        for (size_t side = 0; side < 2; side++)
            if (self->form.wall_value[side][f])
                self->unknowns[row[side * (points - 1)]] = side ? 0 : INFINITY;
    }
    sg_band_factor(&self->matrix, self->unknowns);
    self->c = c;
}

static sg_status solve(sg_stiff_system *base, const double *v, double t, double c, double *b,
                       double goal, double *residual, sg_failure *error)
{
    (void)goal;
    elements *self = (elements *)base;
    const sg_galerkin *g = self->galerkin;
    size_t points = self->mesh->points;
    double wall[2][SG_MAX_FIELDS];
    sg_status status = sg_wall_values(g, t, wall, error);
    if (c != self->c) {
        factor(self, c);
        find_neutral_modes(self, v);
    }
    for (size_t f = 0; !status && f < (size_t)g->fields; f++)
        for (size_t side = 0, i = f * points; side < 2; side++, i += points - 1)
            b[i] = self->form.wall_value[side][f] ? wall[side][f] - v[i] : b[i];
    substitute(self, b);
    for (int k = 0; k < self->conserved.sums.count; k++)
        sg_axpby(1, base->doubles,
                 self->total[k] - integral_of(self, k, v) - integral_of(self, k, b),
                 self->neutral + (size_t)k * base->doubles, 1, b);
    *residual = 0;
    return status;
}

static double growth_time(sg_stiff_system *base, const double *v, double t, double h)
{
    elements *self = (elements *)base;
    return self->frozen ? sg_growth_time(self->frozen, v, t, h) : INFINITY;
}

static sg_status adapt(sg_stiff_system *base, const double *v, double t, bool *has_changed,
                       sg_failure *error)
{
    elements *self = (elements *)base;
    sg_mesh *m = self->mesh;
    if (self->narrow && sg_meets_narrow_term(self->narrow, m, v, t, base->tolerance))
        return SG_FAIL(error, SG_UNREACHABLE, "a term acts in too narrow a range of the fields");
    sg_mesh_goal goal = {.widest = self->galerkin->widest, self->galerkin->damping};
    for (int f = 0; f < m->view->fields; f++)
        goal.error[f] = tail_bound(self) * base->scale[f];
    *has_changed = sg_mesh_review(m, v, &goal, false);
    if (t != self->changed_at && (*has_changed || ++self->unmerged >= STEPS_BETWEEN_MERGERS)) {
        *has_changed = sg_mesh_review(m, v, &goal, true);
        self->unmerged = 0;
    }
    if (!*has_changed)
        return SG_OK;
    self->changed_at = t;
    sg_status status = sg_mesh_change(m, error);
    return status ? status : fit(self);
}

sg_status sg_element_system(sg_grid *view, const sg_accuracy *accuracy, sg_stiff_system **system,
                            sg_failure *error)
{
    elements *self = SG_TAKE(view->pool, 1, elements);
    if (!self)
        return SG_NO_MEMORY;
    self->base = (sg_stiff_system){load,      store, norms,       length, rate,
                                   linearise, solve, growth_time, adapt,  .is_direct = true};
    *system = &self->base;
    self->accuracy = accuracy;
    self->points = *view;
    self->frozen = sg_frozen_jacobian_create(&self->points, true);
    self->shown = SG_TAKE(view->pool, view->doubles, double);
    sg_as_parabolic(view->forest, view->pde, &self->form);
    self->narrow = sg_narrow_watch_create(view);
    double degree = LEAST_DEGREE - DEGREE_PER_DIGIT * log10(sg_implicit_tolerance(accuracy));
    self->mesh = sg_mesh_create(view, &self->form, (size_t)fmin(degree, SG_MOST_NODES - 1),
                                accuracy->phase, SG_STIFF_VECTORS + 1, SG_PAST_VECTORS);
    if (!self->mesh || !(self->galerkin = sg_galerkin_create(self->mesh)))
        return SG_NO_MEMORY;
    sg_find_conserved(self->galerkin, &self->conserved);
    sg_status status = sg_mesh_reset(self->mesh, error);
    return status ? status : fit(self);
}
