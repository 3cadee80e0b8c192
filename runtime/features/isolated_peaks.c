/* A disc, a ring or a slanted stripe holds the maximum or the minimum of some part of its formula,
 * and a peak in a table or a function lies among its corners. Those points are then measured. */
#include "features/isolated_peaks.h"

#include "equation/linearise.h"

#include <string.h>

/* A height below this share of the formula's size is rounding. */
static const double NEGLIGIBLE = 1e-13;

/* A point samples a peak where that has this share of its height. */
static const double SKIRT = 1.0 / 64;

enum { LINES = 512, MOST_CORNERS = SG_MAX_ROOTS };

/* Past a wall it is read on the other side. */
static double complex value_beside(sg_peak_search *s, const double *point, int d, double distance)
{
    double at = point[d] + distance;
    s->work -= s->formula->size;
    return sg_value_along(s->formula, point, d,
                          at >= s->range[d].lower && at <= s->range[d].upper ? at
                                                                             : at - 2 * distance);
}

/* How far a value lies outside two others. */
static double detour(double complex a, double complex middle, double complex b)
{
    return (cabs(middle - a) + cabs(middle - b) - cabs(a - b)) / 2;
}

/* How much of the signed distance `most` lies within the peak. */
static double extent(sg_peak_search *s, const double *point, int d, double most, double beside)
{
    double complex floor = value_beside(s, point, d, copysign(beside, most));
    double height = cabs(value_beside(s, point, d, 0) - floor), inside = 0;
    for (int i = 0; i < 8; i++) {
        double at = i ? (inside + most) / 2 : most;
        *(cabs(value_beside(s, point, d, at) - floor) > SKIRT * height ? &inside : &most) = at;
    }
    return inside;
}

static bool lies_within(const sg_feature *a, const sg_feature *b, int dims)
{
    bool does = a->height <= 2 * b->height;
    for (int d = 0; d < dims; d++)
        does &= fabs(a->centre[d] - b->centre[d]) < b->reach[d] && b->reach[d] <= 2 * a->reach[d];
    return does;
}

void sg_add_peak(sg_peak_search *s, const double *start, const double *half_width,
                 const double *beside)
{
    sg_feature found = {.field = s->field};
    double point[SG_VARIABLES];
    memcpy(point, start, sizeof point);
    for (int d = 0; d < s->pde->dims; d++) {
        found.centre[d] = point[d], found.half_width[d] = found.reach[d] = INFINITY;
        if (!isfinite(half_width[d]))
            continue;
        double complex left = value_beside(s, point, d, -beside[d]),
                       middle = value_beside(s, point, d, 0),
                       right = value_beside(s, point, d, beside[d]);
        double rise = detour(left, middle, right),
               height = rise / fmax(cabs(middle), fmax(cabs(left), cabs(right))),
               inland = sg_ordinary_point(s->range[d]);
        if (!(height > NEGLIGIBLE) ||
            rise < NEGLIGIBLE * cabs(value_beside(s, point, d, inland - point[d])))
            continue;
        double most = fmin(3 * half_width[d], beside[d]),
               below = extent(s, point, d, -most, beside[d]),
               above = extent(s, point, d, most, beside[d]);
        double centre = point[d] + (below + above) / 2;
        if (fabs(below + above) > (above - below) / 4 && centre > s->range[d].lower &&
            centre < s->range[d].upper)
            found.centre[d] = point[d] = centre;
        found.reach[d] = fmax((above - below) / 2, most / 256);
        found.half_width[d] = fmin(half_width[d], 1.02 * found.reach[d]);
        found.height = fmax(found.height, height);
    }
    bool is_new = found.height > 0 && *s->count < SG_MOST_FEATURES;
    for (size_t i = 0; is_new && i < *s->count; i++)
        is_new = !lies_within(&found, &s->feature[i], s->pde->dims);
    if (is_new)
        s->feature[(*s->count)++] = found;
}

/* The least distance, within a factor of 2, past which the formula has left its value at the point
 * and is flat by comparison; or infinity. A wave or a noisy table has none. */
static double isolating_distance(sg_peak_search *s, const double *point, int d)
{
    double complex top = value_beside(s, point, d, 0);
    double length = s->range[d].upper - s->range[d].lower;
    for (int level = ilogb(SG_JUMP); level <= ilogb(SG_WIDE); level++) {
        double r = ldexp(length, level);
        bool flat = true;
        for (int side = -1; flat && side < 2; side += 2) {
            double complex foot = value_beside(s, point, d, side * r);
            flat = cabs(top - foot) > NEGLIGIBLE * cabs(top);
            for (int k = 7; flat && k > 0; k--)
                flat = cabs(value_beside(s, point, d, side * r * pow(1.27, k)) - foot) <
                       cabs(top - foot) / 2;
        }
        if (flat)
            return r;
    }
    return INFINITY;
}

static void try_point(sg_peak_search *s, const double *point)
{
    double half_width[SG_MAX_DIMS], beside[SG_MAX_DIMS];
    for (int d = 0; d < s->pde->dims; d++) {
        half_width[d] = isolating_distance(s, point, d) * M_SQRT1_2;
        beside[d] = 6 * half_width[d];
    }
    sg_add_peak(s, point, half_width, beside);
}

/* Tries each corner and each stretch between two that stands out from those on both sides. */
static void try_line(sg_peak_search *s, const sg_expr *call, double *point, int d, double samples,
                     double *corner)
{
    size_t count = sg_corners_along(s->forest, s->pde, call, d, point, s->range[d], samples,
                                    corner + 1, MOST_CORNERS);
    corner[0] = s->range[d].lower, corner[count + 1] = s->range[d].upper;
    double place[5] = {0};
    double complex value[5] = {0};
    for (size_t i = 0; count > 0 && i <= 2 * count + 2 && s->work > 0; i++) {
        memmove(place, place + 1, 4 * sizeof *place), memmove(value, value + 1, 4 * sizeof *value);
        place[4] = (corner[i / 2] + corner[(i + 1) / 2]) / 2;
        value[4] = sg_value_along(call, point, d, place[4]);
        point[d] = place[2];
        if (i >= 4 &&
            fmin(place[3] - place[2], place[2] - place[1]) <
                SG_WIDE * (corner[count + 1] - corner[0]) &&
            detour(value[0], value[2], value[4]) > NEGLIGIBLE * cabs(value[2]))
            try_point(s, point);
    }
}

static bool has_several(unsigned variables)
{
    variables &= SG_USES_PLACE | SG_USES_TIME;
    return variables & (variables - 1);
}

/* A function of one argument is followed through that argument's extremes, as the centre of a
 * radial table. One of several is followed along many lines. */
static void try_call(sg_peak_search *s, const sg_expr *call, double *corner)
{
    int lines = !has_several(call->uses) ? 1 : call->arity == 1 ? 3 : LINES;
    for (int line = 0; line < lines; line++) {
        for (int d = 0; d < s->pde->dims; d++) {
            double point[SG_VARIABLES];
            sg_point_within(s->pde, s->range, line, point);
            if (line > 0 && call->arity == 1)
                sg_find_extreme(call->arg[0], line == 1 ? 1 : -1, s->range, point);
            if (call->uses & SG_USES_X << d && s->range[d].upper > s->range[d].lower)
                try_line(s, call, point, d, line < 1 || call->arity == 1 ? SG_DENSE_SAMPLES : LINES,
                         corner);
            if (line >= 3 && call->uses & SG_USES_X << d)
                break;
        }
    }
}

/* Whether it is a sum of functions of one variable each. */
static bool is_separable(const sg_expr *e)
{
    bool is_linear = e->kind == SG_EXPR_ADD ||
                     (e->kind == SG_EXPR_MULTIPLY && sg_is_constant(e->arg[0])) ||
                     (e->kind == SG_EXPR_DIVIDE && sg_is_constant(e->arg[1]));
    return !has_several(e->uses) ||
           (is_linear && is_separable(e->arg[0]) && is_separable(e->arg[1]));
}

/* Gives whether the tree has an operation whose peaks the coordinates, one by one, may not show. */
static bool try_parts(sg_peak_search *s, const sg_expr *e, unsigned char *seen, double *corner)
{
    if (!(e->uses & SG_USES_PLACE) || seen[e->id] || s->work <= 0)
        return seen[e->id] == 2;
    bool mixes = false, turns = sg_can_localise(e, s->range);
    for (int i = 0; i < e->arity; i++)
        mixes |= try_parts(s, e->arg[i], seen, corner);
    if (e->kind == SG_EXPR_CALL)
        try_call(s, e, corner);
    else if (turns && has_several(e->uses))
        mixes |= !(sg_is_function(e, SG_EXP) && is_separable(e->arg[0]));
    turns |= mixes && (e->kind == SG_EXPR_ADD || e->kind == SG_EXPR_MULTIPLY) &&
             sg_tree_can_localise(e->arg[0], s->range, SG_USES_PLACE | SG_USES_TIME) &&
             sg_tree_can_localise(e->arg[1], s->range, SG_USES_PLACE | SG_USES_TIME);
    const sg_expr *real = mixes && e->is_complex && sg_is_function(e, SG_EXP)
                              ? sg_real_part(s->forest, 1, e->arg[0])
                              : e;
    for (int sign = -1;
         mixes && turns && !real->is_complex && !(e->uses & SG_USES_CALL) && sign < 2; sign += 2) {
        double point[SG_VARIABLES];
        sg_point_within(s->pde, s->range, 0, point);
        s->work -= sg_find_extreme(real, sign, s->range, point);
        try_point(s, point);
    }
    seen[e->id] = 1 + mixes;
    return mixes;
}

void sg_add_isolated_peaks(sg_peak_search *s)
{
    sg_pool scratch = {0};
    unsigned char *seen = SG_TAKE(&scratch, s->formula->id + 1, unsigned char);
    double *corner =
        SG_TAKE(&scratch, s->formula->uses & SG_USES_CALL ? MOST_CORNERS + 2 : 1, double);
    if (!scratch.failed)
        try_parts(s, s->formula, seen, corner);
    s->forest->pool->failed |= scratch.failed;
    sg_pool_free(&scratch);
}
