/* Evaluates the data on the walls, and expands them in the modes along each face. Every process
 * does so for whole faces, which are small, and keeps its own share. */
#include "spaces/walls/stiff.h"

#include "core/sweep.h"
#include "expr/kernel.h"
#include "features/poles.h"

#include <math.h>
#include <string.h>

/* Of the data that a first guess calls for: the least unit, for a field that is still at rest. */
static const double FROM_REST = 0.1;

/* A unit is kept until it is so far off, since the search for the root remembers its Jacobian. */
static const double UNIT_RANGE = 8;

typedef struct sg_face {
    int field, axis, order, side;
    size_t slot; /* of its lift, along the axis */
    sg_box box;
    size_t points;
    sg_kernel *kernel;
    double *place, *data, *plane, *amplitude;
    /* If the data depend on the fields: the values there of each input, and how to find them. */
    double *trace, *weight, *image;
    size_t first_part;
    double unit;
} face;

static void create_face(sg_wall_grid *g, const struct sg_wall_condition *c, face *made)
{
    sg_grid *grid = &g->grid;
    sg_forest *f = grid->forest;
    const sg_wall_axis *a = &g->axis[made->axis];
    const sg_expr *u = sg_pde_field_tree(f, grid->pde, made->field);
    const sg_expr *tree =
        sg_subtract(f, sg_short_of_poles(f, grid->pde, c->data), sg_times(f, c->feedback, u));
    made->box =
        (sg_box){grid->dims, 1, {grid->shape[0], grid->shape[1], grid->shape[2]}, NULL, {0}};
    made->box.shape[made->axis] = 1;
    made->points = sg_box_reserve(&made->box, f->pool, made->box.shape);
    made->kernel = sg_kernel_create(
        f, &tree, 1, &(sg_kernel_options){.complex_fields = grid->complex_fields, grid->width, 1});
    made->place = SG_TAKE(f->pool, 1 + 6 * made->points + a->points, double);
    if (f->pool->failed)
        return;
    *made->place = c->side ? a->upper : a->lower;
    made->data = made->place + 1, made->plane = made->data + 2 * made->points;
    made->amplitude = made->plane + made->points;
    if (!sg_is_formula(tree)) {
        made->image = made->amplitude + made->points, made->weight = made->image + 2 * made->points;
        made->trace = SG_TAKE(f->pool, 2 * made->points * made->kernel->inputs, double);
        a->basis->interpolation(a, *made->place, made->weight);
    }
    for (size_t i = 0; !f->pool->failed && i < made->kernel->inputs; i++) {
        const sg_expr *e = made->kernel->input[i];
        sg_binding *b = &made->kernel->binding[i];
        if (e->kind != SG_EXPR_COORDINATE) {
            *b = (sg_binding){made->trace + 2 * made->points * i, .stride = grid->width};
            continue;
        }
        *b = (sg_binding){e->index == made->axis ? made->place : grid->coordinate[e->index], 1, 0,
                          1, made->box.shape[e->index]};
        for (int d = e->index + 1; d < grid->dims; d++)
            b->repeat *= made->box.shape[d];
    }
}

/* Where faces meet, the later one's data prevail: so those of the lowest order come last. Faces
 * with zero data must then be listed too. */
static void add_faces(sg_wall_grid *g, int field, sg_wall_data *data)
{
    sg_wall_conditions conditions[SG_MAX_DIMS] = {{0}};
    bool any = false;
    if (g->grid.pde->velocities >> field & 1)
        return;
    for (int d = 0; d < g->grid.dims; d++) {
        if (g->subspace[field][d]->conditions.count)
            conditions[d] = sg_conditions_of(g->grid.forest, g->grid.pde, field, d);
        for (const struct sg_wall_condition *c = conditions[d].at;
             c < conditions[d].at + conditions[d].count; c++) {
            any |= !sg_equals(c->data, 0) || !sg_equals(c->feedback, 0);
            data->steady &= sg_is_static(c->data) && sg_equals(c->feedback, 0);
        }
    }
    if (any)
        data->lift[field] = SG_TAKE(g->grid.forest->pool, g->grid.stride, double);
    for (int order = SG_MAX_CONDITION_ORDER; any && order >= 0; order--) {
        for (int d = 0; d < g->grid.dims; d++) {
            for (size_t c = 0; c < conditions[d].count; c++) {
                if (conditions[d].at[c].order != order)
                    continue;
                face *made = &data->face[data->faces++];
                *made = (face){field, d, order, conditions[d].at[c].side,
                               .slot = g->subspace[field][d]->modes + c};
                create_face(g, &conditions[d].at[c], made);
            }
        }
    }
}

static sg_status plan_feedback(sg_wall_grid *g, sg_wall_data *data, sg_failure *error)
{
    sg_pool *pool = g->grid.forest->pool;
    size_t parts = 0, unknowns = 0;
    for (face *f = data->face; f < data->face + data->faces; f++) {
        f->first_part = parts;
        parts += f->trace ? f->kernel->inputs : 0;
        unknowns += f->trace ? f->points * g->grid.width : 0;
    }
    if (parts == 0)
        return SG_OK;
    const sg_expr **part = SG_TAKE(pool, parts, const sg_expr *);
    data->on_grid = SG_TAKE(pool, parts, double *);
    data->unknowns = SG_TAKE(pool, unknowns, double);
    data->root = sg_root_create(pool, NULL, unknowns);
    for (const face *f = data->face; !pool->failed && f < data->face + data->faces; f++) {
        for (size_t i = 0; f->trace && i < f->kernel->inputs; i++) {
            part[f->first_part + i] = f->kernel->input[i];
            data->read |= f->kernel->input[i]->fields;
            data->on_grid[f->first_part + i] = SG_TAKE(pool, g->grid.stride, double);
        }
    }
    sg_status status = sg_wall_agree(g, SG_OK, error);
    return status ? status
                  : sg_evaluator_create(&g->grid, part, parts, NULL, NULL, &data->parts, error);
}

sg_status sg_wall_data_create(sg_wall_grid *g, const sg_stiff_part *part, sg_wall_data *data,
                              sg_failure *error)
{
    size_t most = 0;
    for (int f = 0; f < g->grid.fields; f++)
        for (int d = 0; d < g->grid.dims; d++)
            most += part->modes[f][d]->subspace->conditions.count;
    *data = (sg_wall_data){.steady = true, .face = SG_TAKE(g->grid.forest->pool, most, face)};
    for (int f = 0; data->face && f < g->grid.fields; f++)
        add_faces(g, f, data);
    sg_status status = sg_wall_agree(g, SG_OK, error);
    return status ? status : plan_feedback(g, data, error);
}

/* This process's points as [outer][along the axis][inner], and where they start along the axis and
 * on the face. */
typedef struct {
    size_t outer, length, inner, first, first_on_face;
} section;

static section section_of(const sg_wall_grid *g, int axis)
{
    const size_t *shape = g->grid.shape;
    size_t planes = g->grid.points / (shape[1] * shape[2]);
    if (axis == 0)
        return (section){1, planes, shape[1] * shape[2], g->first_plane, 0};
    return (section){planes * (axis == 2 ? shape[1] : 1), shape[axis], axis == 1 ? shape[2] : 1, 0,
                     g->first_plane * shape[3 - axis]};
}

static void fill_lifts(sg_wall_grid *g, const sg_stiff_part *part, sg_wall_data *data)
{
    for (face *f = data->face; f < data->face + data->faces; f++) {
        const sg_line_map *analysis[SG_MAX_DIMS] = {0};
        for (int d = 0; d < g->grid.dims; d++)
            analysis[d] = d == f->axis ? NULL : part->modes[f->field][d]->complete_analysis;
        section s = section_of(g, f->axis);
        for (size_t p = 0; f->slot - s.first < s.length && p < g->grid.width; p++) {
            double *lift =
                data->lift[f->field] + p * g->grid.points + (f->slot - s.first) * s.inner;
            sg_gather_part(f->points, g->grid.width, f->data + p, f->plane);
            sg_map_each(&f->box, analysis, f->plane, f->amplitude);
            for (size_t o = 0; o < s.outer; o++)
                memcpy(lift + o * s.length * s.inner, f->amplitude + s.first_on_face + o * s.inner,
                       s.inner * sizeof *lift);
        }
    }
}

/* A kernel fails on every process, if on any. */
sg_status sg_wall_data_update(sg_wall_grid *g, const sg_stiff_part *part, sg_wall_data *data,
                              double t, sg_failure *error)
{
    sg_status status = SG_OK;
    for (face *f = data->face; !status && f < data->face + data->faces; f++)
        if (!f->trace)
            status = sg_kernel_run(f->kernel, (double[SG_SCALARS]){[SG_TIME] = t}, f->points,
                                   &f->data, error);
    if (!status)
        fill_lifts(g, part, data);
    return status;
}

static void take_trace(const sg_wall_grid *g, const face *f, const double *u, double *trace)
{
    size_t width = g->grid.width;
    section s = section_of(g, f->axis);
    memset(trace, 0, f->points * width * sizeof *trace);
    for (size_t o = 0; o < s.outer; o++)
        for (size_t k = 0; k < s.length; k++)
            for (size_t i = 0; f->weight[s.first + k] != 0 && i < s.inner * width; i++)
                trace[(s.first_on_face + o * s.inner) * width + i] +=
                    f->weight[s.first + k] * u[(o * s.length + k) * s.inner * width + i];
    sg_grid_reduce(&g->grid, trace, (int)(f->points * width), SG_SUM);
}

/* The data that these values call for. */
static sg_status find_images(sg_wall_grid *g, sg_wall_data *data, const double *values, double t,
                             sg_failure *error)
{
    const double scalar[SG_SCALARS] = {[SG_TIME] = t};
    sg_evaluator_supply(data->parts, &g->grid, values);
    sg_status status = sg_evaluate(data->parts, scalar, data->on_grid, error);
    for (face *f = data->face; !status && f < data->face + data->faces; f++) {
        for (size_t i = 0; f->trace && i < f->kernel->inputs; i++)
            take_trace(g, f, data->on_grid[f->first_part + i], f->trace + 2 * f->points * i);
        if (f->trace)
            status = sg_kernel_run(f->kernel, scalar, f->points, &f->image, error);
    }
    return status;
}

sg_status sg_wall_data_guess(sg_wall_grid *g, sg_wall_data *data, const double *values, double t,
                             sg_failure *error)
{
    sg_status status = data->has_solved ? SG_OK : find_images(g, data, values, t, error);
    for (face *f = data->face; !data->has_solved && f < data->face + data->faces; f++)
        for (size_t i = 0; f->trace && i < f->points * g->grid.width; i++)
            f->data[i] = isfinite(f->image[i]) ? f->image[i] : 0;
    return status;
}

typedef struct {
    sg_wall_grid *g;
    const sg_stiff_part *part;
    sg_wall_data *data;
    double t;
    sg_synthesis synthesis;
    bool has_units;
} feedback;

/* Data that are truly 0 are known only to the rounding of their field. */
static void choose_units(feedback *self)
{
    sg_grid *grid = &self->g->grid;
    double size[SG_MAX_FIELDS], *x = self->data->unknowns;
    sg_value_norms(grid, self->synthesis.values, size);
    for (face *f = self->data->face; f < self->data->face + self->data->faces; f++) {
        size_t n = f->trace ? f->points * grid->width : 0;
        int moved = sg_displacement_of(grid->pde, f->field, f->axis);
        double own = fmax(size[f->field], moved < 0 ? 0 : size[moved] / sg_pde_span(grid->pde));
        double called_for = sg_norm_inf(1, n, 1, f->image, 0);
        double unit =
            fmax(fmax(own / pow(grid->length[f->axis], f->order), sg_norm_inf(1, n, 1, f->data, 0)),
                 isfinite(called_for) ? FROM_REST * called_for + 1e-200 : 1e-200);
        if (!(unit < UNIT_RANGE * f->unit && f->unit < UNIT_RANGE * unit))
            f->unit = unit;
        for (size_t i = 0; i < n; i++)
            *x++ = f->data[i] / f->unit;
    }
    self->has_units = true;
}

static sg_status mismatch_of_data(void *ctx, const double *x, double *r, sg_failure *error)
{
    feedback *self = ctx;
    sg_wall_data *data = self->data;
    size_t width = self->g->grid.width;
    for (face *f = data->face; self->has_units && f < data->face + data->faces; f++)
        for (size_t i = 0; f->trace && i < f->points * width; i++)
            f->data[i] = f->unit * *x++;
    fill_lifts(self->g, self->part, data);
    sg_status status = self->synthesis.run(self->synthesis.ctx, error);
    if (status || (status = find_images(self->g, data, self->synthesis.values, self->t, error)))
        return status;
    if (!self->has_units)
        choose_units(self);
    for (const face *f = data->face; f < data->face + data->faces; f++)
        for (size_t i = 0; f->trace && i < f->points * width; i++)
            *r++ = (f->image[i] - f->data[i]) / f->unit;
    return SG_OK;
}

sg_status sg_wall_data_solve(sg_wall_grid *g, const sg_stiff_part *part, sg_wall_data *data,
                             double t, sg_synthesis synthesis, sg_failure *error)
{
    feedback self = {g, part, data, t, synthesis, false};
    bool found;
    sg_status status =
        sg_root_improve(&data->root, mismatch_of_data, &self, data->unknowns, 1, &found, error);
    data->has_solved |= found;
    if (status || found)
        return status;
    const face *worst = NULL;
    const double *start = data->root.start;
    double most = -1;
    for (const face *f = data->face; f < data->face + data->faces; f++) {
        for (size_t i = 0; f->trace && i < f->points * g->grid.width; i++) {
            double gap = fabs(f->image[i] - f->data[i]) / f->unit;
            if (!(gap <= most) && !isnan(most))
                worst = f, most = gap;
            f->data[i] = isfinite(f->unit * *start) ? f->unit * *start : 0;
            start++;
        }
    }
    if (!data->has_solved && worst)
        return SG_FAIL(
            error, SG_FAILED,
            "no value of %s was found that meets its condition on the %s face at t = %.9g",
            g->grid.pde->names[worst->field], sg_face_names[worst->axis][worst->side], t);
    for (size_t i = 0; i < g->grid.doubles; i++)
        synthesis.values[i] = NAN;
    return SG_OK;
}
