/* The elements are equal within each piece of the axis, but for a few that halve toward its ends.
 */
#include "spaces/elements/view.h"

#include "core/sweep.h"
#include "equation/sides.h"
#include "spaces/elements/shape.h"
#include "spaces/plain.h"
#include "spaces/walls/walls.h"

#include <float.h>
#include <string.h>

enum { NODES = 9, USUAL_POINTS = 1 << 14, MOST_POINTS = 1 << 21, POINTS_IN_DATA_CELL = 6 };

/* Toward each end of a piece: at the usual resolution, and more for each doubling of that. Shorter
 * elements would add rounding to a derivative on the wall. */
static const double HALVINGS = 5, MORE_HALVINGS = 6;

typedef struct {
    sg_wall_grid walls; /* with no bases, so that it reads data as any grid between walls does */
    sg_shape shape[SG_SHAPES];
} view;

double sg_nudge_from(const sg_axis *axis, double edge)
{
    bool is_exact = edge == 0 && (axis->lower == 0 || axis->upper == 0);
    return 8 * DBL_EPSILON * fmax(fabs(axis->lower), fabs(axis->upper)) *
           (is_exact ? DBL_EPSILON : 1);
}

static const sg_shape *shape_of(const view *v, size_t e)
{
    const sg_wall_axis *a = v->walls.axis;
    return &v->shape[e == 0 && a->singular[0]                 ? SG_OPEN_BELOW
                     : e + 1 == a->elements && a->singular[1] ? SG_OPEN_ABOVE
                                                              : SG_CLOSED];
}

static size_t element_weights(const sg_grid *grid, double x, double *weight)
{
    const view *v = (const view *)grid;
    const sg_wall_axis *a = v->walls.axis;
    size_t e = 0;
    for (size_t past = a->elements; e + 1 < past;)
        *(x >= a->edge[(e + past) / 2] ? &e : &past) = (e + past) / 2;
    sg_shape_weights(shape_of(v, e), 2 * (x - a->edge[e]) / (a->edge[e + 1] - a->edge[e]) - 1,
                     weight);
    return e * NODES;
}

double sg_view_value(const sg_grid *grid, const double *values, double x)
{
    sg_nodal weight;
    values += element_weights(grid, x, weight);
    double change = 0;
    for (size_t j = 1; j < NODES; j++)
        change += weight[j] * (values[j] - values[0]);
    return values[0] + change;
}

static void interpolation(const sg_grid *grid, int axis, double x, double *weight)
{
    const sg_axis *a = &grid->pde->axis[axis];
    double slack = 1e-12 * (a->upper - a->lower);
    bool inside = x >= a->lower - slack && x <= a->upper + slack;
    sg_nodal own;
    memset(weight, 0, grid->points * sizeof *weight);
    memcpy(weight + element_weights(grid, x, own), own, NODES * sizeof *own);
    weight[0] = inside ? weight[0] : NAN;
}

static sg_status to_lattice(sg_grid *grid, const double *values, const sg_lattice *lattice,
                            double *result)
{
    const sg_axis *a = grid->pde->axis;
    double cells = fmax((double)lattice->points - 1, 1);
    for (size_t i = 0; i < lattice->points; i++)
        result[i] = sg_view_value(
            grid, values, sg_just_above(a, a->lower + (double)i * (a->upper - a->lower) / cells));
    return SG_OK;
}

/* The tail falls about as this power of the elements' width, once they resolve the solution. */
static sg_resolution resolution(sg_grid *grid, sg_state *u, const double *scale)
{
    const double ORDER = NODES - 3, COARSEST = 0.3;
    const view *v = (view *)grid;
    sg_resolution found = {0};
    for (int f = 0; f < grid->fields; f++) {
        const double *values = u->data + (size_t)f * grid->stride;
        double tail = 0;
        for (size_t e = 0; e < v->walls.axis->elements; e++)
            tail = sg_max(tail, sg_shape_tail(shape_of(v, e), values + e * NODES));
        found.tail = fmax(found.tail, tail / scale[f]);
    }
    for (int k = 0; k < SG_TAIL_DIGITS; k++)
        found.needed[0][k] = fmax(pow(found.tail * pow(10, k), 1 / ORDER), COARSEST);
    return found;
}

typedef struct {
    sg_linear_map base;
    const view *v;
    sg_linear_form form;
} derivatives;

static void differentiate(sg_linear_map *base, const double *const *operand, double *result)
{
    const derivatives *self = (derivatives *)base;
    const sg_wall_axis *a = self->v->walls.axis;
    memset(result, 0, a->points * sizeof *result);
    for (size_t k = 0; k < self->form.count; k++) {
        const sg_addend *term = &self->form.addend[k];
        for (size_t e = 0; e < a->elements; e++) {
            sg_nodal now, change;
            memcpy(now, operand[k] + e * NODES, NODES * sizeof *now);
            for (int taken = 0; taken < term->order[0]; taken++) {
                for (size_t j = 0; j < NODES; j++)
                    change[j] = now[j] - now[0];
                sg_shape_apply(NODES, shape_of(self->v, e)->derivative,
                               2 / (a->edge[e + 1] - a->edge[e]), change, now);
            }
            for (size_t j = 0; j < NODES; j++)
                result[e * NODES + j] += creal(term->coefficient) * now[j];
        }
    }
}

static sg_status linear_map(sg_grid *grid, const sg_linear_form *form, sg_linear_map **map,
                            sg_failure *error)
{
    (void)error;
    derivatives made = {{differentiate}, (view *)grid, *form};
    *map = sg_pool_copy(grid->forest->pool, &made, 1, sizeof made);
    return *map ? SG_OK : SG_NO_MEMORY;
}

static void cut(const sg_grid_request *request, sg_wall_axis *a)
{
    double edge[SG_MAX_PIECES + 1], wanted = (double)a->resolution / NODES;
    size_t pieces = sg_find_pieces(request->pde, 0, edge);
    int halvings =
        (int)(HALVINGS + MORE_HALVINGS * fmax(log2((double)a->resolution / USUAL_POINTS), 0));
    a->edge = SG_TAKE(request->forest->pool,
                      (size_t)wanted + pieces * (2 * (size_t)halvings + 10) + 1, double);
    for (size_t i = 0; a->edge && i < pieces; i++) {
        double length = edge[i + 1] - edge[i];
        size_t count = 8 + (size_t)(wanted * length / (a->upper - a->lower));
        double width = length / (double)count, least = 1e4 * sg_nudge_from(request->pde->axis, 1);
        int own = (int)fmax(fmin(halvings, log2(width / least)), 0);
        a->edge[a->elements++] = edge[i];
        for (int k = own; k > 0; k--)
            a->edge[a->elements++] = edge[i] + ldexp(width, -k);
        for (size_t k = 1; k < count; k++)
            a->edge[a->elements++] = edge[i] + (double)k * width;
        for (int k = 1; k <= own; k++)
            a->edge[a->elements++] = edge[i + 1] - ldexp(width, -k);
        a->edge[a->elements] = a->upper;
    }
}

static sg_status create(const sg_grid_request *request, sg_grid **made, sg_failure *error);

static sg_status from_resolution(sg_grid *grid, const size_t *other, const double *values,
                                 double *result)
{
    sg_pool scratch = {0};
    sg_forest forest = sg_forest_fork(grid->forest, &scratch);
    sg_grid *source;
    sg_status status =
        create(&(sg_grid_request){grid->pde, &forest, {other[0], 1, 1}, .width = 1}, &source, NULL);
    for (size_t i = 0; !status && i < grid->points; i++)
        result[i] = sg_view_value(source, values, grid->coordinate[0][i]);
    sg_pool_free(&scratch);
    return status;
}

static sg_status create(const sg_grid_request *request, sg_grid **made, sg_failure *error)
{
    (void)error;
    static const sg_grid_kind kind = {SG_PLAIN_STATES,
                                      .resolution = resolution,
                                      .to_lattice = to_lattice,
                                      .from_lattice = sg_wall_from_lattice,
                                      .from_resolution = from_resolution,
                                      .element_points = NODES,
                                      .element_weights = element_weights,
                                      .interpolation = interpolation,
                                      .linear_map = linear_map};
    const sg_pde *pde = request->pde;
    sg_pool *pool = request->forest->pool;
    view *v = SG_TAKE(pool, 1, view);
    if (!v)
        return SG_NO_MEMORY;
    sg_wall_axis *a = v->walls.axis;
    *a = (sg_wall_axis){
        &sg_legendre_basis,
        0,
        pde->axis->lower,
        pde->axis->upper,
        request->resolution[0],
        .singular = {sg_face_is_singular(pde, 0, 0), sg_face_is_singular(pde, 0, 1)}};
    cut(request, a);
    a->points = a->elements * NODES;
    a->x = SG_TAKE(pool, a->points, double), a->weight = SG_TAKE(pool, a->points, double);
    if (pool->failed)
        return SG_NO_MEMORY;
    sg_make_shapes(NODES - 1, v->shape);
    for (size_t e = 0; e < a->elements; e++) {
        const sg_shape *s = shape_of(v, e);
        double half = (a->edge[e + 1] - a->edge[e]) / 2, *x = a->x + e * NODES;
        for (size_t j = 0; j < NODES; j++) {
            x[j] = s->x[j] < 0 ? a->edge[e] + half * (1 + s->x[j])
                               : a->edge[e + 1] - half * (1 - s->x[j]);
            a->weight[e * NODES + j] = half * s->weight[j];
        }
        x[0] += sg_nudge_from(pde->axis, a->edge[e]);
        x[NODES - 1] -= sg_nudge_from(pde->axis, a->edge[e + 1]);
    }
    sg_grid *grid = *made = &v->walls.grid;
    *grid = sg_grid_for(request, &kind);
    grid->shape[0] = grid->points = a->points;
    grid->coordinate[0] = a->x, grid->weight[0] = a->weight;
    grid->stride = (a->points + 8) / 8 * 8;
    grid->doubles = grid->stride * (size_t)pde->fields;
    v->walls.box = (sg_box){1, 1, {a->points, 1, 1}, .cluster = NULL};
    return SG_OK;
}

static size_t round_resolution(const sg_pde *pde, int axis, size_t wanted)
{
    (void)pde, (void)axis;
    return wanted <= MOST_POINTS ? wanted : 0;
}

static size_t first_resolution(const sg_pde *pde, int axis, double tolerance, bool *fixed_grid)
{
    (void)tolerance;
    double wanted = USUAL_POINTS;
    for (int f = 0; f < pde->fields; f++)
        if (pde->field[f].initial->uses & SG_USES_ARRAY)
            wanted = fmax(wanted, POINTS_IN_DATA_CELL * (double)pde->axis[axis].cells);
    *fixed_grid = false;
    return (size_t)fmin(wanted, MOST_POINTS);
}

const sg_space_kind sg_element_space = {
    "Legendre elements that follow the solution, and are read on a fixed line of short ones",
    .first_resolution = first_resolution, round_resolution, create, .has = SG_HAS_DERIVATIVES};
