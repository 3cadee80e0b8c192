/* Arrays over the domain, from files and from a host program; and how far they can be trusted. */
#include "solve/data/resample.h"
#include "solve/input/description.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static sg_array_request request_of(const sg_input *in)
{
    sg_array_request q = {
        .dims = in->outline.dims, .fields = in->fields, .field_count = in->field_count};
    for (int d = 0; d < q.dims; d++) {
        q.lower[d] = in->outline.lower[d];
        q.upper[d] = in->outline.upper[d];
        q.periodic[d] = in->periodic[d];
        q.grid[d] = in->outline.cells[d] ? in->outline.cells[d] + !in->periodic[d] : 0;
    }
    return q;
}

/* Whether a finer array has the other's values at the other's points. It has not if the user has
 * changed those, or has picked an earlier time. */
static bool refines(sg_data_array *fine, sg_data_array *coarse, const sg_array_request *q)
{
    const double ROUNDING = 1e-11; /* of two interpolations from the solver's points */
    const size_t *n = coarse->shape;
    size_t step[3], stride = 1;
    for (int d = 3; d-- > 0; stride *= fine->shape[d]) {
        size_t walls = !q->periodic[d], cells = n[d] - walls;
        if (cells > 0 && (fine->shape[d] - walls) % cells != 0)
            return false;
        step[d] = cells > 0 ? (fine->shape[d] - walls) / cells * stride : 0;
    }
    double distance = 0, size = 0;
    sg_complex a, b;
    for (size_t i = 0; i < n[0] * n[1] * n[2]; i++) {
        size_t at = i / n[2] / n[1] * step[0] + i / n[2] % n[1] * step[1] + i % n[2] * step[2];
        if (sg_array_read(coarse, i, 1, &a) || sg_array_read(fine, at, 1, &b))
            return false;
        distance = fmax(distance, hypot(a.re - b.re, a.im - b.im));
    }
    /* The coarse points may all be nodes of the solution. */
    for (size_t i = 0; i < stride; i++) {
        if (sg_array_read(fine, i, 1, &b))
            return false;
        size = fmax(size, hypot(b.re, b.im));
    }
    return fine->is_complex == coarse->is_complex && distance <= ROUNDING * size;
}

static bool prefer_final_state(void *ctx)
{
    sg_given *given = ctx;
    sg_array_request q = request_of(given->input);
    q.variable = given->file_array->finer;
    sg_data_array *fine = sg_array_open(given->path, &q);
    if (!fine || !refines(fine, given->file_array, &q)) {
        sg_array_close(fine);
        return false;
    }
    given->coarse_array = given->file_array;
    given->file_array = fine;
    return true;
}

bool sg_given_load_array(sg_given *given)
{
    sg_array_request q = request_of(given->input);
    q.variable = given->typed.variable;
    q.field = given->typed.request.field;
    const sg_data_array *array = given->file_array = sg_array_open(given->path, &q);
    if (!array)
        return false;
    sg_messages unheard = {0};
    if (*array->finer && sg_messages_hold(&unheard, prefer_final_state, given))
        given->file_array->time_units = array->time_units;
    sg_messages_free(&unheard);
    memcpy(given->shape, given->file_array->shape, sizeof given->shape);
    given->is_complex = array->is_complex;
    given->time = array->time;
    return true;
}

bool sg_borrow_host_arrays(sg_input *in)
{
    const sg_array_request q = request_of(in);
    in->host_arrays = sg_alloc(in->request.host_value_count, sizeof(sg_data_array *));
    for (size_t i = 0; i < in->request.host_value_count; i++) {
        const sg_host_value *v = &in->request.host_values[i];
        if (!v->values)
            continue;
        if (v->dims != q.dims) {
            sg_error("the array %s has %d axes, but the domain has %d", v->name, v->dims, q.dims);
            return false;
        }
        const sg_lent_array lent = {v->name,   v->dims,       v->shape,      v->is_complex,
                                    v->values, v->axis_names, v->coordinates};
        if (!(in->host_arrays[i] = sg_array_borrow(&lent, &q)))
            return false;
        sg_formulas_drop_arguments(in, v->name);
    }
    return true;
}

static bool have_one_source(const sg_given *a, const sg_given *b)
{
    return a->file_array && b->file_array
               ? strcmp(a->file_array->source, b->file_array->source) == 0
               : a->curve.column == b->curve.column;
}

/* A file's only variable will do under any name, but not for two fields at once. */
bool sg_fields_have_own_data(const sg_input *in)
{
    for (size_t i = 0; in->one_file_starts_all && i < in->given_count; i++) {
        for (size_t j = 0; j < i; j++) {
            const sg_given *a = in->givens[j], *b = in->givens[i];
            if (a->role != SG_AS_INITIAL || b->role != SG_AS_INITIAL || !have_one_source(a, b))
                continue;
            sg_error_at(a->typed.place.file, a->typed.place.line,
                        "%s does not have each field under its own name, so two would start from "
                        "the same values; "
                        "give each its own, as in initial = {%s = data {...}, %s = 0}",
                        a->path, in->fields[0], in->fields[1]);
            return false;
        }
    }
    return true;
}

/* Of a large array it takes only some of the lines. */
static double error_between_points(sg_given *given, int axis)
{
    const double MOST_POINTS = 1 << 21;
    int dims = given->input->outline.dims;
    size_t shape[] = {1, 1, 1}, stride[3], points = 1;
    memcpy(shape, given->shape, (size_t)dims * sizeof *shape);
    double excess = (double)(shape[0] * shape[1] * shape[2]) / MOST_POINTS;
    sg_grid_values g = {.parts = given->is_complex ? 2 : 1};
    for (int d = 0; d < 3; d++) {
        stride[d] = d == axis || dims == 1 ? 1 : (size_t)ceil(pow(excess, 1.0 / (dims - 1)));
        points *= g.shape[d] = (shape[d] + stride[d] - 1) / stride[d];
    }
    g.values = sg_alloc(points, g.parts * sizeof *g.values);
    bool ok = true;
    for (size_t i = 0; ok && i < points; i++) {
        size_t x = i / g.shape[2] / g.shape[1] * stride[0],
               y = i / g.shape[2] % g.shape[1] * stride[1];
        sg_complex value;
        ok = !sg_given_read(given, (x * shape[1] + y) * shape[2] + i % g.shape[2] * stride[2], 1,
                            &value);
        memcpy(g.values + i * g.parts, &value, g.parts * sizeof *g.values);
    }
    double error = ok ? sg_interpolation_error(&g, axis, given->input->periodic[axis]) : 0;
    free(g.values);
    return error;
}

/* With any wall an earlier run had points of its own along every axis, and its output only samples
 * them. */
static double error_of_restart(sg_given *given)
{
    const sg_input *in = given->input;
    double error = 0;
    bool has_walls = false;
    for (int d = 0; d < in->outline.dims; d++)
        has_walls |= !in->periodic[d];
    if (has_walls && given->role == SG_AS_INITIAL && sg_given_is_array(given) && !in->discrete &&
        given->time == in->outline.start && (in->start_from_data || given->time != 0))
        for (int d = 0; d < in->outline.dims; d++)
            error += error_between_points(given, d);
    return error;
}

static double warn_of_loss(const sg_data_array *array, const char *name, double tolerance)
{
    if (!array || array->loss <= tolerance)
        return 0;
    sg_warning("the closest points of %s are too close for a uniform grid of a usable size, so its "
               "values there are off by about %.0e",
               name, array->loss);
    return array->loss;
}

double sg_input_warn_of_data(sg_input *in, double tolerance)
{
    double largest = 0, restart = 0;
    const char *path = NULL;
    for (size_t i = 0; i < in->request.host_value_count; i++)
        largest = fmax(
            largest, warn_of_loss(in->host_arrays[i], in->request.host_values[i].name, tolerance));
    for (size_t i = 0; i < in->given_count; i++) {
        sg_given *given = in->givens[i];
        largest = fmax(largest, warn_of_loss(given->file_array, given->path, tolerance));
        double error = error_of_restart(given);
        if (error > fmax(tolerance, restart))
            restart = error, path = given->path;
    }
    if (path)
        sg_warning("the grid of %s is too coarse to restart from: between its points, the start is "
                   "off by about %.0e. "
                   "Write it on a finer `grid`, or carry on with --checkpoint and --resume",
                   path, restart);
    return fmax(largest, restart);
}
