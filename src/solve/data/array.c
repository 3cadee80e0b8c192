/* Reads a stored array in a problem's order, a slab at a time. */
#include "solve/data/resample.h"

#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SLAB = 1 << 21 }; /* values that are read at once, unless one plane of x has more */

struct sg_array_state {
    sg_stored_array stored;
    sg_array_request request;
    sg_placement placement;
    size_t first_plane, planes; /* what `slab` holds */
    size_t stride[3], size;
    double *slab;             /* real parts, and then imaginary ones */
    sg_grid_values resampled; /* stands in for the file, if it has values */
    bool failed;
};

static bool read_slab(struct sg_array_state *s, size_t plane)
{
    const sg_placed_axis *axis = s->placement.axis;
    size_t start[SG_MOST_AXES], count[SG_MOST_AXES],
        planes = SLAB / (axis[1].count * axis[2].count) + 1;
    s->first_plane = plane;
    s->planes = planes < axis[0].count - plane ? planes : axis[0].count - plane;
    for (int i = 0; i < s->stored.rank; i++)
        start[i] = s->placement.start[i], count[i] = 1;
    for (int d = 0; d < s->request.dims; d++) {
        int i = axis[d].stored;
        size_t first = d ? 0 : plane;
        count[i] = d ? axis[d].count : s->planes;
        start[i] = axis[d].reversed ? s->stored.axis[i].length - first - count[i] : first;
    }
    s->size = 1;
    for (int i = s->stored.rank; i-- > 0; s->size *= count[i])
        for (int d = 0; d < s->request.dims; d++)
            s->stride[d] = axis[d].stored == i ? s->size : s->stride[d];
    s->slab = sg_realloc(s->slab, s->size, (1 + s->stored.is_complex) * sizeof *s->slab);
    bool ok = true;
    for (int part = 0; ok && part <= s->stored.is_complex; part++)
        ok = sg_stored_read(&s->stored, part, start, count, s->slab + part * s->size);
    return ok;
}

static bool read_point(struct sg_array_state *s, size_t point, sg_complex *value)
{
    const sg_placed_axis *axis = s->placement.axis;
    const size_t index[] = {point / axis[2].count / axis[1].count,
                            point / axis[2].count % axis[1].count, point % axis[2].count};
    if ((index[0] < s->first_plane || index[0] >= s->first_plane + s->planes) &&
        !read_slab(s, index[0]))
        return false;
    size_t at = 0;
    for (int d = 0; d < 3; d++) {
        size_t i = d ? index[d] : index[0] - s->first_plane, count = d ? axis[d].count : s->planes;
        at += (axis[d].reversed ? count - 1 - i : i) * s->stride[d];
    }
    *value = (sg_complex){s->slab[at], s->stored.is_complex ? s->slab[s->size + at] : 0};
    return (isfinite(value->re) && isfinite(value->im)) ||
           sg_stored_fail(
               &s->stored,
               "a value is missing or not finite, at point (%zu, %zu, %zu) along x, y and z%s",
               index[0], index[1], index[2], s->stored.gaps ? s->stored.gaps : "");
}

int sg_array_read(void *array, size_t first, size_t count, sg_complex *values)
{
    struct sg_array_state *s = ((sg_data_array *)array)->state;
    const sg_grid_values *g = &s->resampled;
    for (size_t i = 0; i < count && !s->failed; i++) {
        if (g->values)
            values[i] = (sg_complex){g->values[(first + i) * g->parts],
                                     g->parts > 1 ? g->values[2 * (first + i) + 1] : 0};
        else
            s->failed = !read_point(s, first + i, &values[i]);
    }
    return s->failed;
}

static bool resample(sg_data_array *array)
{
    struct sg_array_state *s = array->state;
    size_t points = array->shape[0] * array->shape[1] * array->shape[2],
           parts = 1 + array->is_complex;
    sg_grid_values *g = &s->resampled;
    *g = (sg_grid_values){.parts = parts, .values = sg_alloc(points, parts * sizeof(double))};
    memcpy(g->shape, array->shape, sizeof g->shape);
    for (size_t i = 0; i < points; i++) {
        sg_complex value;
        if (!read_point(s, i, &value))
            return false;
        memcpy(g->values + i * parts, &value, parts * sizeof(double));
    }
    array->loss = sg_resample(g, &s->placement, &s->request);
    memcpy(array->shape, g->shape, sizeof array->shape);
    for (size_t i = 0; i < g->shape[0] * g->shape[1] * g->shape[2] * parts; i++)
        if (!isfinite(g->values[i]))
            return sg_stored_fail(&s->stored, "its values are too large to interpolate");
    return true;
}

/* Division gives 0.3 for 300 ms, where a product would not. */
static double in_seconds(const sg_stored_array *stored, double time)
{
    return stored->seconds < 1 ? time / round(1 / stored->seconds) : time * stored->seconds;
}

/* Takes over the state, whose array may have failed to open. */
static sg_data_array *place(struct sg_array_state *s, bool ok)
{
    sg_stored_array *stored = &s->stored;
    sg_data_array *array = sg_alloc(1, sizeof *array);
    *array = (sg_data_array){.is_complex = stored->is_complex,
                             .source = stored->source,
                             .finer = stored->finer,
                             .time_units = stored->time_units,
                             .state = s};
    ok = ok && sg_match_axes(stored, &s->placement);
    array->time = in_seconds(stored, s->placement.time);
    const sg_placed_axis *axis = s->placement.axis;
    if (ok && (double)axis[0].count * (double)axis[1].count * (double)axis[2].count > 0x1p40)
        ok = sg_stored_fail(stored, "it is past the limit of 2^40 points");
    for (int d = 0; ok && d < 3; d++) {
        ok = d >= s->request.dims || sg_place_axis(stored, &s->placement, d);
        array->shape[d] = axis[d].count;
    }
    if (ok && (!(axis[0].x || axis[1].x || axis[2].x) || resample(array)))
        return array;
    sg_array_close(array);
    return NULL;
}

sg_data_array *sg_array_open(const char *path, const sg_array_request *request)
{
    struct sg_array_state *s = sg_alloc(1, sizeof *s);
    s->request = *request;
    return place(s, sg_stored_open(&s->stored, path, &s->request));
}

sg_data_array *sg_array_borrow(const sg_lent_array *lent, const sg_array_request *request)
{
    struct sg_array_state *s = sg_alloc(1, sizeof *s);
    s->request = *request;
    sg_stored_borrow(&s->stored, lent);
    s->stored.request = &s->request;
    return place(s, true);
}

void sg_array_close(sg_data_array *array)
{
    if (!array)
        return;
    struct sg_array_state *s = array->state;
    sg_stored_close(&s->stored);
    for (int d = 0; d < 3; d++)
        free(s->placement.axis[d].x);
    free(s->resampled.values);
    free(s->slab);
    free(s);
    free(array);
}

static bool read_series(sg_stored_array *a, sg_series *series)
{
    enum { MOST_SAMPLES = 1 << 24 };
    size_t start[SG_MOST_AXES] = {0}, count[SG_MOST_AXES] = {0};
    const sg_stored_axis *axis = NULL;
    int long_axes = 0;
    for (int i = 0; i < a->rank; i++)
        if ((count[i] = a->axis[i].length) != 1)
            axis = &a->axis[i], long_axes++;
    if (long_axes != 1 || axis->length == 0 || axis->length > MOST_SAMPLES)
        return sg_stored_fail(
            a, "a function of one variable needs an array with one axis, and from 2 to %d values",
            MOST_SAMPLES);
    if (isnan(a->seconds))
        return sg_stored_fail(a, "its times are in %s, which have no fixed length in seconds",
                              a->time_units);
    size_t n = axis->length;
    *series = (sg_series){n, axis->coordinates ? sg_alloc(n, sizeof *series->x) : NULL,
                          sg_alloc(n, sizeof *series->y), a->is_complex};
    double *parts = sg_alloc(2 * n, sizeof *parts);
    bool ok = sg_stored_read(a, 0, start, count, parts) &&
              (!a->is_complex || sg_stored_read(a, 1, start, count, parts + n));
    for (size_t i = 0; ok && i < n; i++) {
        series->y[i] = parts[i] + parts[n + i] * I;
        if (series->x)
            series->x[i] = axis->direction.letter == 't' ? in_seconds(a, axis->coordinates[i])
                                                         : axis->coordinates[i];
        ok = (isfinite(parts[i]) && isfinite(parts[n + i]) &&
              (!series->x || isfinite(series->x[i]))) ||
             sg_stored_fail(a, "sample %zu is missing or not finite%s", i + 1,
                            a->gaps ? a->gaps : "");
    }
    free(parts);
    return ok;
}

bool sg_series_read(const char *path, const sg_array_request *request, sg_series *series)
{
    const sg_array_request names = {.variable = request->variable, .field = request->field};
    sg_stored_array stored;
    *series = (sg_series){0};
    bool ok = sg_stored_open(&stored, path, &names) && read_series(&stored, series);
    sg_stored_close(&stored);
    return ok;
}
