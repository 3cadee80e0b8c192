/* Matches a stored array's axes to a problem's. */
#include "solve/data/placement.h"

#include <math.h>

static bool refuse_shape(const sg_stored_array *array, const char *advice)
{
    sg_text shape = {0};
    for (const sg_stored_axis *a = array->axis; a < array->axis + array->rank; a++)
        sg_text_printf(&shape, "%s%s%s%zu", shape.length ? ", " : "", a->name, *a->name ? ": " : "",
                       a->length);
    sg_stored_fail(array, "its shape is (%s), but the problem is %dD; %s", sg_text_string(&shape),
                   array->request->dims, advice);
    sg_text_free(&shape);
    return false;
}

static void take_last_time(const sg_stored_axis *a, size_t *index, double *time)
{
    *index = a->length - 1;
    for (size_t i = 0; a->coordinates && i < a->length; i++)
        if (a->coordinates[i] > a->coordinates[*index] ||
            (isnan(a->coordinates[*index]) && !isnan(a->coordinates[i])))
            *index = i;
    *time = a->coordinates ? a->coordinates[*index] : *time;
}

/* Sorts them as x, y and z where their names suggest an order. One with no such name keeps its
 * place, but for letting x go first. */
static void sort_by_direction(const sg_stored_array *array, int *axes, int count)
{
    for (int i = 1; i < count; i++) {
        for (int j = i; j > 0; j--) {
            char before = array->axis[axes[j - 1]].direction.letter,
                 after = array->axis[axes[j]].direction.letter;
            if (before ? !after || before <= after : after != 'x')
                break;
            int swap = axes[j];
            axes[j] = axes[j - 1], axes[j - 1] = swap;
        }
    }
}

static bool fits(const sg_array_request *q, size_t points, int d)
{
    return points == q->grid[d] || (q->periodic[d] && points == q->grid[d] + 1);
}

/* Axes go by their names. Those with none are z, y and x in turn, as in our output. */
bool sg_match_axes(const sg_stored_array *array, sg_placement *p)
{
    const sg_array_request *q = array->request;
    *p =
        (sg_placement){{{-1, .count = 1}, {-1, .count = 1}, {-1, .count = 1}}, .time = array->time};
    int unmatched = q->dims, longer = 0, others[SG_MOST_AXES] = {0}, other_count = 0, times = 0;
    bool is_labelled = false;
    for (int i = array->rank; i-- > 0;) {
        const sg_stored_axis *a = &array->axis[i];
        int d = a->direction.is_certain ? a->direction.letter - 'x' : q->dims;
        if (a->length == 0)
            return sg_stored_fail(array, "it holds no values");
        is_labelled |= a->direction.letter >= 'x';
        if (d < 0 && (a->length == 1 || times++ == 0))
            take_last_time(a, &p->start[i], &p->time);
        else if (d >= 0 && d < q->dims && p->axis[d].stored < 0)
            p->axis[d].stored = i, unmatched--;
        else
            others[other_count++] = i, longer += a->length > 1;
    }
    if (longer > unmatched || (longer < unmatched && other_count != unmatched))
        return refuse_shape(array, "save one field, at one time and for one set of parameters");
    int kept = 0;
    for (int i = 0; i < other_count; i++)
        if (array->axis[others[i]].length > 1 || longer < unmatched)
            others[kept++] = others[i];
    sort_by_direction(array, others, kept);

    bool exact = true, same = true, exact_mirror = true, mirrored = true;
    for (int d = 0, next = 0; d < q->dims; d++) {
        sg_placed_axis *a = &p->axis[d];
        a->stored = a->stored < 0 ? others[next++] : a->stored;
        a->count = array->axis[a->stored].length;
        exact &= a->count == q->grid[d], exact_mirror &= a->count == q->grid[q->dims - 1 - d];
        same &= fits(q, a->count, d), mirrored &= fits(q, a->count, q->dims - 1 - d);
    }
    return is_labelled || exact || !(exact_mirror || (mirrored && !same)) ||
           refuse_shape(array, "x must be the last axis, so use the transpose");
}
