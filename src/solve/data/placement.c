/* Tells where an array's points lie along an axis: by their coordinates, or else by its values. */
#include "solve/data/placement.h"

#include "support/diagnostic.h"
#include "support/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* In spacings. The centre of a cell is half a spacing from the wall. */
static const double WIDEST_GAP_AT_A_WALL = 0.75, WIDEST_SEAM = 1.5;
/* Of the domain's length: how far an end that was typed or saved as 6.2832 may be off. */
static const double ROUNDED_END = 1e-4;

/* How far each coordinate may have been rounded: to a double, a float, or a few decimals. */
static double rounding_of(const double *x, size_t n)
{
    enum { MOST_DIGITS = 10 };
    double size = fmax(fabs(x[0]), fabs(x[n - 1]));
    bool is_single = size < 1e38;
    for (size_t i = 0; is_single && i < n; i++)
        is_single = x[i] == (float)x[i];
    int digits = 1;
    for (size_t i = 0; i < n && digits <= MOST_DIGITS;) {
        char text[32];
        snprintf(text, sizeof text, "%.*g", digits, x[i]);
        double read = strtod(text, NULL);
        if (is_single ? (float)read == x[i] : fabs(read - x[i]) <= 1e-15 * fabs(x[i]))
            i++;
        else
            digits++;
    }
    return fmax(1.01 * pow(10, floor(log10(size)) + 1 - digits), is_single ? 4e-7 * size : 0);
}

/* Whether they are evenly spaced but for rounding, so that a gentle stretch is not lost. */
static bool is_even(const double *x, size_t n, double slack)
{
    double farthest = 0;
    for (size_t i = 0; i < n; i++)
        farthest =
            fmax(farthest, fabs(x[i] - x[0] - (x[n - 1] - x[0]) * (double)i / (double)(n - 1)));
    return farthest <= 1e-12 * (x[n - 1] - x[0]) ||
           (farthest <= slack && farthest <= rounding_of(x, n));
}

/* Takes away the rounding of points that are a uniform grid on the domain, or the centres of its
 * cells, or on a period any other shift of it. */
static void snap(sg_placed_axis *a, double lower, double length, bool periodic, double slack)
{
    size_t n = a->count;
    double *x = a->x;
    bool on_walls = !periodic && fabs(x[0] - lower) <= slack;
    double spacing = length / (double)(n - on_walls), shift = (x[0] - lower) / spacing;
    if (fabs(shift - round(2 * shift) / 2) * spacing <= slack)
        shift = round(2 * shift) / 2;
    if (fabs(x[n - 1] - lower - (shift + (double)(n - 1)) * spacing) > slack)
        return;
    a->is_even = true;
    for (size_t i = 0; i < n; i++)
        x[i] = lower + (shift + (double)i) * spacing;
    if (shift == 0) {
        free(x);
        a->x = NULL;
    }
}

static bool covers(const sg_placed_axis *a, double lower, double upper, bool periodic, double slack)
{
    const double *x = a->x;
    size_t last = a->count - 1;
    double first_step = x[1] - x[0], last_step = x[last] - x[last - 1], widest = 0;
    for (size_t i = 0; i < last; i++)
        widest = fmax(widest, x[i + 1] - x[i]);
    /* Points that reach far past the domain are more likely in other units. */
    if (x[0] < lower - first_step - slack || x[last] > upper + last_step + slack)
        return false;
    double seam = upper - lower - (x[last] - x[0]);
    if (periodic)
        return seam > slack && seam <= WIDEST_SEAM * widest;
    return x[0] - lower <= WIDEST_GAP_AT_A_WALL * first_step &&
           upper - x[last] <= WIDEST_GAP_AT_A_WALL * last_step;
}

/* Sets *is_placed unless the coordinates turn out to be of no use. */
static bool place_by_coordinates(const sg_stored_array *array, sg_placed_axis *a, int d,
                                 bool *is_placed)
{
    const sg_array_request *q = array->request;
    const sg_stored_axis *stored = &array->axis[a->stored];
    const double *given = stored->coordinates, lower = q->lower[d], length = q->upper[d] - lower;
    size_t n = a->count;
    double *x = a->x = sg_alloc(n, sizeof *x), narrowest = INFINITY;
    a->reversed = given[n - 1] < given[0];
    for (size_t i = 0; i < n; i++) {
        x[i] = given[a->reversed ? n - 1 - i : i];
        if (!isfinite(x[i]) || (i > 0 && !(x[i] > x[i - 1])))
            return sg_stored_fail(array,
                                  "its coordinates along %c must be finite, and rise or fall "
                                  "throughout, but number %zu is %.9g",
                                  "xyz"[d], a -> reversed ? n - i : i + 1, x[i]);
        narrowest = i > 0 ? fmin(narrowest, x[i] - x[i - 1]) : narrowest;
    }
    double slack =
        fmin(fmax(ROUNDED_END * length, 2e-7 * (fabs(lower) + length)), 0.05 * narrowest);
    bool even = is_even(x, n, 2 * slack);
    if (q->periodic[d] && fabs(x[n - 1] - x[0] - length) <= 2 * slack)
        a->count--;
    *is_placed = a->count == 1 || covers(a, lower, q->upper[d], q->periodic[d], slack);
    if (*is_placed && a->count > 1) {
        if (even)
            snap(a, lower, length, q->periodic[d], slack);
        return true;
    }
    /* Coordinates of something else do not say whether, in falling, they mirror the domain. */
    bool may_be_ignored = even && stored->is_secondary && !a->reversed;
    free(x);
    *a = (sg_placed_axis){a->stored, .count = *is_placed ? 1 : n};
    return *is_placed || may_be_ignored ||
           sg_stored_fail(array,
                          "its %zu points along %c run from %.9g to %.9g, but the domain from %.9g "
                          "to %.9g; data are neither scaled nor extrapolated",
                          n, "xyz"[d], given[0], given[n - 1], lower, q -> upper[d]);
}

/* The values on one plane across the axis, real parts first. */
static bool read_face(sg_stored_array *array, const sg_placement *p, int d, size_t index,
                      size_t points, double *values)
{
    size_t start[SG_MOST_AXES], count[SG_MOST_AXES];
    for (int i = 0; i < array->rank; i++)
        start[i] = p->start[i], count[i] = 1;
    for (int k = 0; k < array->request->dims; k++)
        count[p->axis[k].stored] = k == d ? 1 : array->axis[p->axis[k].stored].length;
    start[p->axis[d].stored] = index;
    return sg_stored_read(array, 0, start, count, values) &&
           (!array->is_complex || sg_stored_read(array, 1, start, count, values + points));
}

/* The largest of each over the seam, where the last plane meets the first. */
typedef struct {
    double gap;  /* between the two */
    double step; /* from either to its other neighbour */
    double size;
    bool varies;                 /* along the axis */
    bool has_fractions;          /* whole numbers, as in a mask, may agree by chance */
    double fourth_difference[2]; /* if the last plane is one of its own, and if it is a repeat */
} seam;

static bool measure_seam(sg_stored_array *array, const sg_placement *p, int d, bool of_whole,
                         seam *s)
{
    enum { FACES = 6 }; /* the last three, and then the first three */
    size_t n = p->axis[d].count, points = 1;
    for (int k = 0; k < array->request->dims; k++)
        points *= k == d ? 1 : array->axis[p->axis[k].stored].length;
    size_t width = points * (array->is_complex ? 2 : 1);
    double *faces = sg_alloc(width, FACES * sizeof *faces);
    bool ok = true;
    for (size_t f = 0; ok && f < FACES; f++)
        ok = read_face(array, p, d, (n + f - 3) % n, points, faces + f * width);
    for (size_t i = 0; ok && i < width; i++) {
        double u[FACES];
        for (size_t f = 0; f < FACES; f++)
            u[f] = faces[f * width + i], s->size = fmax(s->size, fabs(u[f]));
        s->has_fractions |= u[1] != floor(u[1]) || u[2] != floor(u[2]);
        s->gap = fmax(s->gap, fabs(u[3] - u[2]));
        s->step = fmax(s->step, fmax(fabs(u[2] - u[1]), fabs(u[4] - u[3])));
        for (int repeat = 0; repeat < 2; repeat++)
            s->fourth_difference[repeat] =
                fmax(s->fourth_difference[repeat],
                     fabs(u[1 - repeat] - 4 * u[2 - repeat] + 6 * u[3] - 4 * u[4] + u[5]));
    }
    /* The array's size need only be known roughly. */
    for (size_t index = 0; ok && of_whole && index < n; index += n / 64 + 1) {
        ok = read_face(array, p, d, index, points, faces);
        for (size_t i = 0; i < width; i++) {
            s->size = fmax(s->size, fabs(faces[i]));
            s->varies |= faces[i] != faces[3 * width + i];
        }
    }
    free(faces);
    return ok;
}

/* Whether so many points would be a natural choice for one period. */
static bool is_round(size_t points, size_t grid)
{
    return grid > 1 ? points % grid == 0 || grid % points == 0 : (points & (points - 1)) == 0;
}

/* Drops the end of a period if it repeats the start, as numpy.linspace leaves it. Ends that are
 * far closer than their neighbours show that, unless the data are smoother with both. Flat ends
 * show nothing, so there the number of points must. */
static bool drop_repeated_end(sg_stored_array *array, sg_placement *p, int d)
{
    size_t n = p->axis[d].count, grid = array->request->grid[d];
    if (n == grid || n < 4)
        return true;
    if (!is_round(n, grid) && !is_round(n - 1, grid))
        grid = 0;
    seam s = {0};
    if (!measure_seam(array, p, d, !is_round(n, grid), &s))
        return false;
    bool stands_out = s.has_fractions && s.gap < 1e-3 * s.step &&
                      s.gap <= 1e-5 * fmax(s.size, 10 * s.step) &&
                      s.fourth_difference[0] >= 0.1 * s.fourth_difference[1];
    bool may_repeat = !is_round(n, grid) && s.gap <= (n == grid + 1 ? 1e-5 : 1e-9) * s.size;
    if (stands_out || (may_repeat && is_round(n - 1, grid)))
        p->axis[d].count--;
    else if (may_repeat && s.varies && s.step <= 1e-9 * s.size)
        sg_warning("the ends of %s are flat along %c, so nothing shows whether the last of its %zu "
                   "points repeats the first; it is taken not to. Give it coordinates",
                   array->path, "xyz"[d], n);
    return true;
}

bool sg_place_axis(sg_stored_array *array, sg_placement *p, int d)
{
    sg_placed_axis *a = &p->axis[d];
    bool periodic = array->request->periodic[d], is_placed = false;
    if (a->count == 1)
        return periodic ||
               sg_stored_fail(array, "it has one point along %c, but there are two walls",
                              "xyz"[d]);
    if (array->axis[a->stored].coordinates && !place_by_coordinates(array, a, d, &is_placed))
        return false;
    return is_placed || !periodic || drop_repeated_end(array, p, d);
}
