/* An incompressible flow's share of a semilinear system: its viscosity, and its walls' data. */
#include "spaces/walls/flow.h"

#include "core/sweep.h"
#include "spaces/walls/stiff.h"

#include <string.h>

enum { MOST_DATA = 2 * SG_MAX_DIMS * SG_MAX_DIMS };

struct sg_wall_flow {
    sg_wall_grid *g;
    sg_flow_axis axis[SG_MAX_DIMS];
    sg_stokes *stokes;
    double viscosity[SG_MAX_DIMS][SG_MAX_DIMS];
    double *amplitude; /* of each component in turn, as are `lift` and `forcing` */

    sg_evaluator *evaluator; /* of the data that are not 0; or NULL */
    double *data[SG_MAX_DIMS][SG_MAX_DIMS][2],
        *results[MOST_DATA]; /* by component, axis and side */
    bool is_steady, reads_fields;
    double time; /* of the lift; NaN before the first */
    double *lift, *forcing, *vector;
    size_t doubles; /* in a vector */
};

typedef enum { SYNTHESISE, ANALYSE, ANALYSE_COMPLETELY } task;

/* For a component; or with -1, for the divergence. */
static void transform(sg_wall_flow *self, task job, int c, const double *in, double *out)
{
    const sg_line_map *map[SG_MAX_DIMS] = {0};
    for (int d = 0; d < self->g->grid.dims; d++) {
        const sg_flow_axis *a = &self->axis[d];
        map[d] = (job == SYNTHESISE ? a->synthesis
                  : job == ANALYSE  ? a->analysis
                                    : a->complete_analysis)[d == c];
    }
    sg_map_each(&self->g->box, map, in, out);
    self->g->grid.transforms++;
}

static double *component(const sg_wall_flow *self, double *array, int c)
{
    return array + (size_t)c * self->g->grid.points;
}

static double *field_of(const sg_wall_flow *self, const double *values, int c)
{
    return (double *)values + (size_t)self->g->grid.pde->velocity[c] * self->g->grid.stride;
}

static void add_along(sg_wall_grid *g, int axis, const sg_line_map *map, double factor,
                      const double *in, double *sum)
{
    sg_map_along(&g->box, axis, map, in, g->work[0]);
    sg_axpby(g->grid.threads, g->grid.points, factor, g->work[0], 1, sum);
}

/* Gives a component its data, wall by wall. At a corner, what flows through a wall prevails. */
static void extend_data(sg_wall_flow *self, int c, double *w)
{
    sg_wall_grid *g = self->g;
    memset(w, 0, g->grid.points * sizeof *w);
    for (int k = 1; k <= g->grid.dims; k++) {
        int d = (c + k) % g->grid.dims;
        const sg_flow_axis *a = &self->axis[d];
        if (a->subspace->conditions.count)
            add_along(g, d, a->breach[d == c], -1, w, w);
        for (int side = 0; side < 2; side++)
            if (self->data[c][d][side])
                add_along(g, d, a->impose[d == c][side], 1, self->data[c][d][side], w);
    }
}

/* Each amplitude of the divergence is the derivative of one that is 0 on every wall, but for its
 * mean, which the data must leave at 0. */
static void cancel_divergence(sg_wall_flow *self, const double *divergence)
{
    const sg_wall_grid *g = self->g;
    for (size_t i = 0, index[SG_MAX_DIMS]; i < g->grid.points; i++) {
        int lifted = -1;
        double square = 0, k[SG_MAX_DIMS] = {0};
        sg_wall_index(g, i, index);
        for (int d = 0; d < g->grid.dims && d < SG_MAX_DIMS; d++) {
            k[d] = self->axis[d].wavenumber[index[d]];
            square += k[d] * k[d];
            lifted = index[d] >= self->axis[d].count[SG_ALONG] ? d : lifted;
        }
        for (int c = 0; c < g->grid.dims && c < SG_MAX_DIMS; c++)
            component(self, self->amplitude, c)[i] -= divergence[i] * (lifted >= 0  ? c == lifted
                                                                       : square > 0 ? k[c] / square
                                                                                    : 0);
    }
}

static void update_lift(sg_wall_flow *self)
{
    sg_wall_grid *g = self->g;
    const int dims = g->grid.dims;
    double *divergence = memset(g->work[2], 0, g->grid.points * sizeof(double));
    for (int c = 0; c < dims; c++) {
        double *w = component(self, self->lift, c),
               *amplitude = component(self, self->amplitude, c);
        extend_data(self, c, w);
        transform(self, ANALYSE_COMPLETELY, c, w, amplitude);
        transform(self, SYNTHESISE, c, amplitude, w);
        add_along(g, c, g->axis[c].derivative[0], 1, w, divergence);
    }
    transform(self, ANALYSE_COMPLETELY, -1, divergence, g->work[1]);
    cancel_divergence(self, g->work[1]);
    for (int c = 0; c < dims; c++) {
        double *w = component(self, self->lift, c),
               *amplitude = component(self, self->amplitude, c);
        transform(self, SYNTHESISE, c, amplitude, w);
        transform(self, ANALYSE, c, w, amplitude);
    }
    memset(self->vector, 0, self->doubles * sizeof(double));
    sg_stokes_add(self->stokes, self->amplitude, self->vector);
    sg_stokes_to_modes(self->stokes, self->vector, self->amplitude);
    for (int c = 0; c < dims; c++) {
        double *w = component(self, self->lift, c), *forcing = component(self, self->forcing, c);
        transform(self, SYNTHESISE, c, component(self, self->amplitude, c), g->work[1]);
        sg_axpby(g->grid.threads, g->grid.points, -1, g->work[1], 1, w);
        memset(forcing, 0, g->grid.points * sizeof *forcing);
        for (int d = 0; d < dims; d++) {
            sg_map_along(&g->box, d, g->axis[d].derivative[0], w, g->work[1]);
            add_along(g, d, g->axis[d].derivative[0], self->viscosity[c][d], g->work[1], forcing);
        }
    }
}

sg_status sg_flow_values(sg_wall_flow *self, const double *v, double t, bool change, double *values,
                         sg_failure *error)
{
    sg_grid *grid = &self->g->grid;
    bool lifted = self->evaluator && !change;
    if (lifted &&
        (isnan(self->time) || self->reads_fields || (!self->is_steady && self->time != t))) {
        sg_evaluator_supply(self->evaluator, grid, values);
        sg_status status =
            sg_evaluate(self->evaluator, (double[SG_SCALARS]){[SG_TIME] = t}, self->results, error);
        if (status)
            return status;
        update_lift(self);
        self->time = t;
    }
    sg_stokes_to_modes(self->stokes, v, self->amplitude);
    for (int c = 0; c < grid->dims; c++) {
        double *u = field_of(self, values, c);
        transform(self, SYNTHESISE, c, component(self, self->amplitude, c), u);
        if (lifted)
            sg_axpby(grid->threads, grid->points, 1, component(self, self->lift, c), 1, u);
    }
    return SG_OK;
}

void sg_flow_project(sg_wall_flow *self, const double *values, double *v)
{
    for (int c = 0; c < self->g->grid.dims; c++)
        transform(self, ANALYSE, c, field_of(self, values, c), component(self, self->amplitude, c));
    sg_stokes_add(self->stokes, self->amplitude, v);
}

void sg_flow_remainder(sg_wall_flow *self, double *rests, double *n)
{
    const sg_grid *grid = &self->g->grid;
    for (int c = 0; self->evaluator && c < grid->dims; c++)
        sg_axpby(grid->threads, grid->points, 1, component(self, self->forcing, c), 1,
                 field_of(self, rests, c));
    sg_flow_project(self, rests, n);
}

/* L takes each second derivative of a component in its own rate. One whose coefficient varies stays
 * in the rest, less the middle of its range. */
static sg_status take_viscosity(sg_wall_flow *self, int c, const sg_expr **rate, sg_failure *error)
{
    sg_forest *f = self->g->grid.forest;
    int field = self->g->grid.pde->velocity[c];
    sg_linearisation terms = sg_linearise(f, rate, 1);
    bool *absorbed = SG_TAKE(f->pool, terms.count, bool);
    const sg_expr *stabiliser = sg_constant(f, 0);
    sg_status status = sg_wall_agree(self->g, SG_OK, error);
    for (size_t i = 0; !status && absorbed && i < terms.count * SG_MAX_DIMS; i++) {
        const sg_linear_term *term = &terms.term[i / SG_MAX_DIMS];
        int d = (int)(i % SG_MAX_DIMS);
        if (term->field != field || sg_term_order(term, d) != 2 ||
            sg_term_order(term, (d + 1) % 3) + sg_term_order(term, (d + 2) % 3) > 0)
            continue;
        const sg_expr *coefficient = sg_term_coefficient(f, term);
        double complex value = coefficient->value;
        if (!sg_is_constant(coefficient))
            status = sg_freeze(self->g, coefficient, &value, error);
        self->viscosity[c][d] += creal(value);
        if (!(absorbed[i / SG_MAX_DIMS] = term->summand && sg_is_constant(coefficient)))
            stabiliser = sg_add(
                f, stabiliser,
                sg_scale(f, creal(value), sg_derivative_along(f, sg_field(f, field, false), d, 2)));
    }
    const sg_expr *rest = *rate;
    if (!status)
        sg_remove_terms(f, rate, 1, &terms, absorbed, &rest);
    *rate = sg_subtract(f, rest, stabiliser);
    return status;
}

static sg_status plan_data(sg_wall_flow *self, sg_failure *error)
{
    sg_grid *grid = &self->g->grid;
    sg_pool *pool = grid->forest->pool;
    const sg_expr *tree[MOST_DATA];
    size_t count = 0;
    for (int i = 0; i < grid->dims * grid->dims; i++) {
        int c = i / grid->dims, d = i % grid->dims;
        sg_wall_conditions own =
            sg_conditions_of(grid->forest, grid->pde, grid->pde->velocity[c], d);
        for (const struct sg_wall_condition *k = own.at; k < own.at + own.count; k++) {
            if (sg_equals(k->data, 0))
                continue;
            self->is_steady &= sg_is_static(k->data), self->reads_fields |= k->data->fields != 0;
            self->data[c][d][k->side] = self->results[count] = SG_TAKE(pool, grid->stride, double);
            tree[count++] = k->data;
        }
    }
    if (count) {
        self->lift = SG_TAKE(pool, (size_t)grid->dims * grid->points, double);
        self->forcing = SG_TAKE(pool, (size_t)grid->dims * grid->points, double);
        self->vector = SG_TAKE(pool, self->doubles, double);
    }
    sg_status status = sg_wall_agree(self->g, SG_OK, error);
    return status || !count
               ? status
               : sg_evaluator_create(grid, tree, count, NULL, NULL, &self->evaluator, error);
}

sg_status sg_flow_create(sg_wall_grid *g, const sg_expr *const *rate, sg_semilinear *system,
                         const sg_expr **rest, sg_wall_flow **made, sg_failure *error)
{
    sg_grid *grid = &g->grid;
    if (grid->width > 1)
        return sg_refuse_at(
            error, grid->pde->whole.origin,
            "an incompressible flow between walls needs real fields and a real scheme");
    sg_wall_flow own = {
        g, .amplitude = SG_TAKE(grid->forest->pool, (size_t)grid->dims * grid->points, double),
        .is_steady = true, .time = NAN, .doubles = sg_semilinear_doubles(system, grid->fields)};
    sg_wall_flow *self = *made = sg_pool_copy(grid->forest->pool, &own, 1, sizeof own);
    sg_status status = sg_wall_agree(g, SG_OK, error);
    for (int d = 0; !status && self && d < grid->dims; d++) {
        int field = grid->pde->velocity[d];
        rest[field] = rate[field];
        if (!(status = take_viscosity(self, d, &rest[field], error)))
            status = sg_wall_agree(g, sg_flow_axis_create(g, d, &self->axis[d], error), error);
    }
    if (status || !self)
        return status;
    status = sg_wall_agree(
        g, sg_stokes_create(g, self->axis, self->viscosity, system, &self->stokes, error), error);
    return status ? status : plan_data(self, error);
}
