/* An operator between walls, as v' = L v + N(v, t) in the modes.
 *
 * N is the projection of the terms that L did not absorb, plus the forcing that the absorbed ones
 * get from the lifts, less the stabilising part of L. */
#include "spaces/walls/flow.h"
#include "spaces/walls/stiff.h"

#include "core/sweep.h"
#include "spaces/evaluator.h"

#include <string.h>

/* What a piece adds to N, beside its terms in the rest. */
typedef struct {
    const sg_line_map *on_lifts[SG_MAX_DIMS];
    bool forces;
    double *stabiliser; /* at each mode; or NULL */
} correction;

typedef struct {
    sg_semilinear base;
    sg_wall_grid *g;
    sg_stiff_part part;
    sg_wall_data data;
    correction *correction;
    sg_blocks *blocks;
    sg_line_inverse *inverse;
    sg_wall_flow *flow; /* which takes care of its own fields; or NULL */
    sg_evaluator *evaluator;
    uint32_t read, written; /* by the evaluator: a bit for each field */
    double *values, **result;
    sg_weak_term *weak;
    size_t weak_terms;
    double *amplitude;              /* of the modes, where blocks make that differ from v */
    double *forcing, *fixed;        /* parts of N that depend on the walls alone, and on nothing */
    double data_time, forcing_time; /* NaN before the first */
} wall_system;

static double *plane_of(const wall_system *self, const double *v, int field, size_t part)
{
    return (double *)v + ((size_t)field * self->base.parts + part) * self->base.stride;
}

static size_t doubles_of(const wall_system *self)
{
    return sg_semilinear_doubles(&self->base, self->g->grid.fields);
}

/* The parts of a field's values that can differ from 0. */
static size_t parts_of(const sg_grid *grid, int field)
{
    return grid->complex_fields || grid->pde->field[field].is_complex ? grid->width : 1;
}

static void analyse(wall_system *self, int field, const double *values, double *v)
{
    sg_wall_grid *g = self->g;
    const sg_line_map *map[SG_MAX_DIMS] = {0};
    if (g->grid.pde->velocities >> field & 1)
        return;
    for (int d = 0; d < g->grid.dims; d++)
        map[d] = self->part.modes[field][d]->analysis;
    for (size_t p = 0; p < parts_of(&g->grid, field); p++) {
        if (g->grid.width > 1)
            sg_gather_part(g->grid.points, 2, values + p, g->work[0]);
        sg_map_each(&g->box, map, g->grid.width > 1 ? g->work[0] : values, g->work[1]);
        sg_axpby(g->grid.threads, g->grid.points, 1, g->work[1], 1, plane_of(self, v, field, p));
        g->grid.transforms++;
    }
}

static void synthesise(wall_system *self, uint32_t fields, const double *amplitude, bool lifted,
                       double *values)
{
    sg_wall_grid *g = self->g;
    size_t points = g->grid.points;
    fields &= ~g->grid.pde->velocities;
    for (int f = 0; f < g->grid.fields; f++, values += g->grid.stride) {
        const sg_line_map *map[SG_MAX_DIMS] = {0};
        for (int d = 0; d < g->grid.dims; d++)
            map[d] = self->part.modes[f][d]->synthesis;
        if (fields >> f & 1 && parts_of(&g->grid, f) < g->grid.width)
            memset(values, 0, 2 * points * sizeof *values);
        for (size_t p = 0; fields >> f & 1 && p < parts_of(&g->grid, f); p++) {
            const double *in = plane_of(self, amplitude, f, p);
            if (lifted && self->data.lift[f]) {
                in = memcpy(g->work[0], in, points * sizeof *in);
                sg_axpby(g->grid.threads, points, 1, self->data.lift[f] + p * points, 1,
                         g->work[0]);
            }
            sg_map_each(&g->box, map, in, g->grid.width > 1 ? g->work[1] : values);
            if (g->grid.width > 1)
                sg_scatter_part(points, 2, g->work[1], values + p);
            g->grid.transforms++;
        }
    }
}

static const double *amplitudes_of(wall_system *self, const double *v)
{
    if (!self->blocks)
        return v;
    memcpy(self->amplitude, v, doubles_of(self) * sizeof *v);
    sg_apply_blocks(self->blocks, SG_TO_MODES, v, self->amplitude);
    return self->amplitude;
}

typedef struct {
    wall_system *self;
    uint32_t fields;
    const double *amplitude;
    double t, *values;
    bool change;
} request;

static sg_status fulfil(void *ctx, sg_failure *error)
{
    const request *r = ctx;
    wall_system *self = r->self;
    synthesise(self, r->fields, r->amplitude, !r->change, r->values);
    return self->flow ? sg_flow_values(self->flow, r->amplitude, r->t, r->change, r->values, error)
                      : SG_OK;
}

/* Gives these fields' values, and leaves the lifts as they are at this time. */
static sg_status find_values(wall_system *self, uint32_t fields, const double *amplitude, double t,
                             bool change, double *values, sg_failure *error)
{
    sg_wall_data *data = &self->data;
    bool feeds_back = data->parts && !change;
    request r = {self,  feeds_back || self->flow ? UINT32_MAX : fields, amplitude, t, values,
                 change};
    if (!change && (isnan(self->data_time) || (!data->steady && self->data_time != t))) {
        self->data_time = self->forcing_time = NAN;
        sg_status status = sg_wall_data_update(self->g, &self->part, data, t, error);
        if (status)
            return status;
        self->data_time = t;
    }
    if (!feeds_back)
        return fulfil(&r, error);
    self->forcing_time = NAN;
    return sg_wall_data_solve(self->g, &self->part, data, t, (sg_synthesis){fulfil, &r, values},
                              error);
}

/* The lifts are orthogonal to the modes, so the data do not enter. */
static sg_status load(sg_semilinear *base, const double *values, double t, bool change, double *v,
                      sg_failure *error)
{
    wall_system *self = (wall_system *)base;
    memset(v, 0, doubles_of(self) * sizeof *v);
    for (int f = 0; f < self->g->grid.fields; f++)
        analyse(self, f, values + (size_t)f * self->g->grid.stride, v);
    if (self->flow)
        sg_flow_project(self->flow, values, v);
    sg_apply_blocks(self->blocks, SG_FROM_MODES, v, v);
    return self->data.parts && !change ? sg_wall_data_guess(self->g, &self->data, values, t, error)
                                       : SG_OK;
}

static sg_status store(sg_semilinear *base, const double *v, double t, bool change, double *values,
                       sg_failure *error)
{
    wall_system *self = (wall_system *)base;
    return find_values(self, UINT32_MAX, amplitudes_of(self, v), t, change, values, error);
}

/* Adds factor times a plane, which is part p of something, to a field of a vector. */
static void add_plane(const wall_system *self, double complex factor, size_t p, const double *plane,
                      int field, double *v)
{
    const double weight[] = {p ? -cimag(factor) : creal(factor), p ? creal(factor) : cimag(factor)};
    for (size_t q = 0; q < (self->base.parts == 2 ? 2 : 1); q++)
        if (weight[q] != 0)
            sg_axpby(self->g->grid.threads, self->base.unknowns, weight[q], plane, 1,
                     plane_of(self, v, field, q));
}

/* Along an axis on which a piece is the identity, lifts stay lifts. They are no unknowns. */
static void clear_lifts(const wall_system *self, int field, double *plane)
{
    const sg_wall_grid *g = self->g;
    const size_t *shape = g->grid.shape;
    size_t inner = 1;
    for (int d = g->grid.dims - 1; g->grid.dims > 1 && d >= 0; inner *= shape[d--]) {
        size_t modes = self->part.modes[field][d]->count, first = d ? 0 : g->first_plane;
        size_t length = d ? shape[d] : g->grid.points / inner,
               from = modes > first ? modes - first : 0;
        for (size_t at = 0; from < length && at < g->grid.points; at += length * inner)
            memset(plane + at + from * inner, 0, (length - from) * inner * sizeof *plane);
    }
}

static void update_forcing(wall_system *self)
{
    sg_wall_grid *g = self->g;
    memcpy(self->forcing, self->fixed, doubles_of(self) * sizeof *self->forcing);
    for (size_t i = 0; i < self->part.pieces; i++) {
        const sg_piece *piece = &self->part.piece[i];
        for (size_t p = 0; self->correction[i].forces && p < parts_of(&g->grid, piece->field);
             p++) {
            sg_map_each(&g->box, self->correction[i].on_lifts,
                        self->data.lift[piece->field] + p * g->grid.points, g->work[0]);
            clear_lifts(self, piece->row, g->work[0]);
            add_plane(self, piece->phase, p, g->work[0], piece->row, self->forcing);
        }
    }
    self->forcing_time = self->data_time;
}

static sg_status find_remainder(sg_semilinear *base, const double *v, double t, double *n,
                                sg_failure *error)
{
    wall_system *self = (wall_system *)base;
    sg_wall_grid *g = self->g;
    const double *amplitude = amplitudes_of(self, v);
    sg_status status = find_values(self, self->read, amplitude, t, false, self->values, error);
    if (!status && self->evaluator)
        status =
            sg_evaluate(self->evaluator, (double[SG_SCALARS]){[SG_TIME] = t}, self->result, error);
    if (status)
        return status;
    for (size_t i = 0; i < self->weak_terms; i++)
        sg_add_weak_term(g, &self->weak[i], self->values);
    if (isnan(self->forcing_time))
        update_forcing(self);
    memcpy(n, self->forcing, doubles_of(self) * sizeof *n);
    for (int f = 0; f < g->grid.fields; f++)
        if (self->written >> f & 1)
            analyse(self, f, self->values + (size_t)f * g->grid.stride, n);
    if (self->flow)
        sg_flow_remainder(self->flow, self->values, n);
    for (size_t i = 0; i < self->part.pieces; i++) {
        const sg_piece *piece = &self->part.piece[i];
        for (size_t p = 0; self->correction[i].stabiliser && p < base->parts; p++) {
            const double *plane = plane_of(self, amplitude, piece->field, p);
            for (size_t k = 0; k < base->unknowns; k++)
                g->work[0][k] = self->correction[i].stabiliser[k] * plane[k];
            add_plane(self, -piece->phase, p, g->work[0], piece->row, n);
        }
    }
    sg_apply_blocks(self->blocks, SG_FROM_MODES, n, n);
    sg_apply_blocks(self->blocks, SG_ADD_LEFTOVER, v, n);
    return SG_OK;
}

static bool prepare_inverse(sg_semilinear *base)
{
    wall_system *self = (wall_system *)base;
    if (base->parts == 1 && !self->flow)
        self->inverse = sg_line_inverse_create(self->g, &self->part);
    return self->inverse;
}

static void invert(sg_semilinear *base, double c, double *v)
{
    sg_apply_line_inverse(((wall_system *)base)->inverse, c, base->stride, v);
}

static void plan_forcing(const wall_system *self, sg_piece *piece, correction *c)
{
    const sg_wall_grid *g = self->g;
    int acting = 0;
    for (int d = 0; d < g->grid.dims; d++) {
        acting += piece->factor[d].count || piece->projection[d].matrix;
        c->forces |= piece->projection[d].matrix &&
                     self->part.modes[piece->field][d]->subspace->conditions.count;
    }
    for (int d = 0; c->forces && d < g->grid.dims; d++) {
        sg_matrix *m = piece->projection[d].matrix;
        size_t n = g->axis[d].points;
        if (!m && piece->factor[d].count && (m = sg_matrix_create(g->grid.forest->pool, n, n)))
            for (size_t j = 0; j < n; j++)
                m->at[j + n * j] = piece->projection[d].diagonal[j];
        else if (m && acting == 1) /* only the lifts of this axis reach the modes */
            memset(m->at, 0, n * self->part.modes[piece->field][d]->count * sizeof *m->at);
        c->on_lifts[d] = m ? sg_matrix_finish(m) : NULL;
    }
}

static sg_status plan_linear_part(wall_system *self, sg_failure *error)
{
    sg_wall_grid *g = self->g;
    sg_stiff_part *part = &self->part;
    double *rates = SG_TAKE(g->grid.forest->pool, doubles_of(self), double);
    for (size_t i = 0; rates && i < part->pieces; i++) {
        const sg_piece *piece = &part->piece[i];
        double *diagonal = g->work[0];
        if (piece->role == SG_STABILISING)
            diagonal = self->correction[i].stabiliser =
                SG_TAKE(g->grid.forest->pool, g->grid.points, double);
        for (size_t k = 0, index[SG_MAX_DIMS]; diagonal && k < g->grid.points; k++) {
            sg_wall_index(g, k, index);
            diagonal[k] = sg_piece_diagonal(piece, g->grid.dims, index, -1);
        }
        if (diagonal && piece->role != SG_EXPLICIT && piece->row == piece->field)
            add_plane(self, piece->phase, 0, diagonal, piece->row, rates);
    }
    sg_status status = rates ? SG_OK : SG_NO_MEMORY;
    uint32_t coupled = 0;
    for (int f = 0; f < g->grid.fields; f++)
        coupled |= (uint32_t)(part->family[f] != f || part->dense_axis[f] >= 0) << part->family[f];
    for (int f = 0; !status && f < g->grid.fields; f++) {
        if (coupled >> f & 1)
            status =
                sg_diagonalise_blocks(g, part, f, self->base.stride, rates, &self->blocks, error);
        bool turns = coupled >> part->family[f] & 1;
        for (size_t i = 0; i < part->pieces; i++)
            turns |= part->piece[i].row == f && cimag(part->piece[i].phase) != 0;
        self->base.rate[f] = plane_of(self, rates, f, 0);
        self->base.rate_im[f] = turns && self->base.parts == 2 ? plane_of(self, rates, f, 1) : NULL;
    }
    for (size_t i = 0; !status && i < part->pieces; i++)
        if (part->piece[i].role == SG_ABSORBED && self->data.lift[part->piece[i].field])
            plan_forcing(self, &part->piece[i], &self->correction[i]);
    return sg_wall_agree(g, status, error);
}

static sg_status plan_rest(wall_system *self, sg_failure *error)
{
    sg_grid *grid = &self->g->grid;
    self->weak_terms = sg_find_weak_terms(self->g, self->part.rest, &self->weak);
    size_t count = 0, most = SG_MAX_FIELDS + self->weak_terms;
    const sg_expr **trees = SG_TAKE(grid->forest->pool, most, const sg_expr *);
    self->result = SG_TAKE(grid->forest->pool, most, double *);
    sg_status status = sg_wall_agree(self->g, SG_OK, error);
    for (; !status && count < self->weak_terms; count++) {
        trees[count] = self->weak[count].tree, self->result[count] = self->weak[count].values;
        self->read |= trees[count]->fields;
    }
    for (int f = 0; !status && f < grid->fields; f++) {
        const sg_expr *rest = self->part.rest[f];
        double *values = self->values + (size_t)f * grid->stride;
        if (!sg_is_static(rest) || grid->pde->velocities >> f & 1) {
            self->read |= rest->fields;
            self->written |= (uint32_t)1 << f;
            self->result[count] = values;
            trees[count++] = rest;
        } else if (!sg_equals(rest, 0) && !(status = sg_sample(grid, rest, 0, values, error))) {
            analyse(self, f, values, self->fixed);
        }
    }
    if (!status && count)
        status = sg_evaluator_create(grid, trees, count, NULL, NULL, &self->evaluator, error);
    if (!status && count)
        sg_evaluator_supply(self->evaluator, grid, self->values);
    return status;
}

sg_status sg_wall_semilinear(sg_grid *grid, const sg_expr *const *rate, sg_semilinear **system,
                             sg_failure *error)
{
    sg_wall_grid *g = (sg_wall_grid *)grid;
    sg_pool *pool = grid->forest->pool;
    wall_system *self = SG_TAKE(pool, 1, wall_system);
    sg_status status = sg_wall_agree(g, SG_OK, error);
    if (status || !self)
        return status;
    *self = (wall_system){{grid->points, (grid->points + 8) / 8 * 8, grid->width,
                           grid->dims > 1 ? grid->shape[grid->dims - 1] : grid->points,
                           .load = load, .store = store, .remainder = find_remainder,
                           .prepare_inverse = prepare_inverse, .invert = invert},
                          g,
                          .data_time = NAN,
                          .forcing_time = NAN};
    *system = &self->base;
    const sg_expr *others[SG_MAX_FIELDS];
    for (int f = 0; f < grid->fields; f++)
        others[f] = grid->pde->velocities >> f & 1 ? sg_constant(grid->forest, 0) : rate[f];
    if ((status = sg_find_stiff_part(g, others, &self->part, error)) ||
        (status = sg_wall_data_create(g, &self->part, &self->data, error)))
        return status;
    bool has_blocks = false;
    for (int f = 0; f < grid->fields; f++)
        has_blocks |= self->part.family[f] != f || self->part.dense_axis[f] >= 0;
    self->base.parts = has_blocks ? 2 : grid->width;
    self->correction = SG_TAKE(pool, self->part.pieces, correction);
    self->values = SG_TAKE(pool, grid->doubles + (size_t)grid->pde->givens * grid->stride, double);
    self->forcing = SG_TAKE(pool, doubles_of(self), double);
    self->fixed = SG_TAKE(pool, doubles_of(self), double);
    self->amplitude = has_blocks ? SG_TAKE(pool, doubles_of(self), double) : NULL;
    if ((status = sg_wall_agree(g, SG_OK, error)) || (status = plan_linear_part(self, error)))
        return status;
    if (grid->pde->velocities)
        status = sg_flow_create(g, rate, &self->base, self->part.rest, &self->flow, error);
    return status ? status : plan_rest(self, error);
}

double *sg_values_of_system(sg_semilinear *system)
{
    return ((wall_system *)system)->values;
}

bool sg_remainder_varies(const sg_semilinear *system)
{
    const wall_system *self = (const wall_system *)system;
    return (self->read | self->data.read) & 1;
}
