/* A function such as exp or step can turn sharply only where a part of its argument has a root or
 * an extremum. Those places are isolated along each variable, and the widths there are measured. */
#include "features/narrow_features.h"

#include "expr/calculus.h"
#include "features/switches.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_PEAKS = 1024, /* along an axis */
    MOST_FEATURES = 256,
    MOST_STRETCHES = 2000, /* of a run: they hold more waves than the limit on steps allows */
    MOST_LINES = 3 /* through other variables' critical points, on which a width is measured */
};

/* Any grid sees a half-width above this share of its axis; one below the second is a jump. */
static const double WIDE = 1.0 / 16, JUMP = 1e-11;

/* In nodes evaluated, for one formula's features. */
static const double MOST_WORK = 2e7;

typedef struct {
    double centre, half_width; /* infinite if it is wide, and 0 at a jump */
    bool is_band;              /* it lies between two edges, and is not one itself */
} peak;

typedef struct {
    const sg_pde *pde;
    sg_forest *forest;
    sg_interval range[SG_VARIABLES];
    size_t capacity[SG_VARIABLES];  /* of each array below */
    double *critical[SG_VARIABLES]; /* of the node at hand */
    size_t criticals[SG_VARIABLES];
    peak *peaks[SG_VARIABLES];
    size_t peak_count[SG_VARIABLES];
    bool overflowed;
} scan;

/* Leaves only what depends on place and time. Each field, array or call becomes a number between
 * 0.3 and 0.9, and each another one, so that nothing cancels. */
static const sg_expr *as_formula(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const sg_expr *number = sg_constant(f, 0.6 + 0.3 * sin((double)e->id));
    if (e->kind == SG_EXPR_FIELD || e->kind == SG_EXPR_ARRAY || e->kind == SG_EXPR_CALL)
        return number;
    if (sg_is_linear_operator(e) || e->kind == SG_EXPR_REDUCTION)
        return sg_times(f, number, sg_rewrite(f, e->arg[0], as_formula, ctx));
    return NULL;
}

static double complex value_at(const sg_expr *e, const double *point)
{
    return sg_expr_value(e, point, point[SG_TIME_VARIABLE]);
}

static double complex value_along(const sg_expr *e, const double *point, int v, double at)
{
    double moved[SG_VARIABLES];
    memcpy(moved, point, sizeof moved);
    moved[v] = at;
    return value_at(e, moved);
}

static void add_roots(scan *s, const sg_expr *e, sg_levels levels, int v)
{
    if (!sg_is_constant(e))
        s->criticals[v] +=
            sg_roots_of(s->pde, e, levels, s->range[v], s->critical[v] + s->criticals[v],
                        s->capacity[v] - s->criticals[v]);
    s->overflowed |= v == SG_TIME_VARIABLE && s->criticals[v] + s->peak_count[v] >= s->capacity[v];
}

/* A place along a variable that is unlikely to be special. */
static double ordinary_place(const scan *s, int v)
{
    return s->range[v].lower + M_LN2 * (s->range[v].upper - s->range[v].lower);
}

static const sg_expr *at_ordinary_place(const scan *s, const sg_expr *e)
{
    for (int d = 0; d < SG_MAX_DIMS; d++)
        e = sg_substitute(s->forest, e, sg_leaf(s->forest, SG_EXPR_COORDINATE, d),
                          sg_constant(s->forest, ordinary_place(s, d)));
    return e;
}

/* Of each largest real part of the tree that depends on this variable alone. */
static void add_critical_points(scan *s, const sg_expr *e, int v)
{
    unsigned variables = e->uses & (SG_USES_PLACE | SG_USES_TIME);
    if (variables != 1U << v || e->is_complex) {
        for (int i = 0; variables & 1U << v && i < e->arity; i++)
            add_critical_points(s, e->arg[i], v);
        return;
    }
    const sg_expr *variable = v == SG_TIME_VARIABLE ? sg_leaf(s->forest, SG_EXPR_SCALAR, SG_TIME)
                                                    : sg_leaf(s->forest, SG_EXPR_COORDINATE, v);
    add_roots(s, e, sg_zero_level, v);
    add_roots(s, sg_partial(s->forest, e, variable), sg_zero_level, v);
}

/* A pulse that travels is found as it passes one place. */
static void add_argument(scan *s, const sg_expr *e, int v)
{
    add_critical_points(s, e, v);
    if (v == SG_TIME_VARIABLE && e->uses & SG_USES_PLACE && e->uses & SG_USES_TIME)
        add_critical_points(s, at_ordinary_place(s, e), v);
}

/* How far from the point the node makes half of its change over `reach`, to within a factor of 2;
 * or infinity if it makes none. */
static double half_width(const scan *s, const sg_expr *e, const double *point, int v, double reach)
{
    double least = JUMP * (s->range[v].upper - s->range[v].lower);
    double complex centre = value_at(e, point);
    double change = cabs(value_along(e, point, v, point[v] + reach) - centre);
    if (!(change > 1e-12 * cabs(centre)) || fabs(reach) < least)
        return INFINITY;
    while (fabs(reach) > least &&
           cabs(value_along(e, point, v, point[v] + reach / 2) - centre) > change / 2)
        reach /= 2;
    return fabs(reach) > least ? fabs(reach) / 2 : 0;
}

/* Fills in the other variables for a line along v. False past the last line. */
static bool choose_line(const scan *s, int v, size_t line, double *point)
{
    for (int w = 0; w < SG_VARIABLES; w++) {
        size_t count = w == v ? 0 : s->criticals[w] < MOST_LINES ? s->criticals[w] : MOST_LINES;
        if (w != v)
            point[w] = line % (count + 1) < count ? s->critical[w][line % (count + 1)]
                                                  : ordinary_place(s, w);
        line /= count + 1;
    }
    return line == 0;
}

/* A critical point is a peak if the node turns there in much less than the way to the next. */
static void add_peaks(scan *s, const sg_expr *e, int v)
{
    const double SHORT_OF_NEXT = 0.97, MUCH_LESS = 1.0 / 6; /* a sine has about 1/2 */
    const double *at = s->critical[v];
    for (size_t i = 0; i < s->criticals[v] && s->peak_count[v] < s->capacity[v]; i++) {
        double point[SG_VARIABLES], narrowest = INFINITY;
        const double reach[] = {(i ? at[i - 1] : s->range[v].lower) - at[i],
                                (i + 1 < s->criticals[v] ? at[i + 1] : s->range[v].upper) - at[i]};
        point[v] = at[i];
        for (size_t line = 0; choose_line(s, v, line, point); line++) {
            for (int side = 0; side < 2; side++) {
                double width = half_width(s, e, point, v, SHORT_OF_NEXT * reach[side]);
                if (width < MUCH_LESS * fabs(reach[side]))
                    narrowest = fmin(narrowest, width);
            }
        }
        if (isfinite(narrowest))
            s->peaks[v][s->peak_count[v]++] = (peak){at[i], narrowest, false};
    }
}

/* Sorts them, and drops those that only rounding tells from the one before. */
static void merge_critical_points(scan *s, int v)
{
    double *at = s->critical[v], close = JUMP * (s->range[v].upper - s->range[v].lower);
    size_t count = sg_sort_distinct(at, s->criticals[v]), kept = 0;
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || at[i] - at[kept - 1] > close)
            at[kept++] = at[i];
    s->criticals[v] = kept;
}

static void scan_tree(scan *s, const sg_expr *e, unsigned variables, bool *seen)
{
    if (!(e->uses & variables) || seen[e->id])
        return;
    seen[e->id] = true;
    for (int i = 0; i < e->arity; i++)
        scan_tree(s, e->arg[i], variables, seen);
    if (!sg_can_localise(e, s->range))
        return;
    const sg_expr *argument = sg_switch_argument(s->forest, e);
    for (int v = 0; v < SG_VARIABLES; v++) {
        s->criticals[v] = 0;
        add_argument(s, argument ? argument : e->arg[e->kind == SG_EXPR_DIVIDE], v);
        if (e->kind == SG_EXPR_POWER)
            add_argument(s, e->arg[1], v);
        merge_critical_points(s, v);
    }
    for (int v = 0; v < SG_VARIABLES; v++)
        if (variables & 1U << v)
            add_peaks(s, e, v);
}

/* Finds the peaks along these variables. Gives the tree as a formula; or NULL without memory. */
static const sg_expr *find_peaks(scan *s, const sg_expr *tree, unsigned variables)
{
    sg_pool *pool = s->forest->pool;
    const sg_expr *formula = sg_rewrite(s->forest, tree, as_formula, NULL);
    bool *seen = SG_TAKE(pool, s->forest->count, bool);
    for (int v = 0; v < SG_VARIABLES; v++) {
        s->capacity[v] = formula->uses & 1U << v ? s->capacity[v] : 1;
        s->critical[v] = SG_TAKE(pool, s->capacity[v], double);
        s->peaks[v] = SG_TAKE(pool, 2 * s->capacity[v] + 1, peak);
    }
    if (!pool->failed)
        scan_tree(s, formula, variables, seen);
    return pool->failed ? NULL : formula;
}

static scan whole_domain(sg_forest *f, const sg_pde *pde)
{
    scan s = {pde, f, .capacity = {MOST_PEAKS, MOST_PEAKS, MOST_PEAKS, MOST_PEAKS}};
    sg_variable_ranges(pde, s.range);
    return s;
}

/* Scans one stretch of the run. False if it has too many critical points for that. */
static bool scan_stretch(const sg_pde *pde, const sg_expr *e, sg_interval stretch, double longest,
                         double *times, size_t *count, size_t capacity)
{
    const int v = SG_TIME_VARIABLE;
    sg_pool scratch = {0};
    sg_forest forest = sg_forest_fork(pde->forest, &scratch);
    scan s = whole_domain(&forest, pde);
    s.range[v] = stretch;
    bool scanned = find_peaks(&s, e, SG_USES_TIME) && !s.overflowed;
    for (size_t i = 0; scanned && i < s.peak_count[v] && *count < capacity; i++)
        if (s.peaks[v][i].half_width > 0 && s.peaks[v][i].half_width < longest)
            times[(*count)++] = s.peaks[v][i].centre;
    pde->forest->pool->failed |= scratch.failed;
    sg_pool_free(&scratch);
    return !s.overflowed;
}

size_t sg_find_brief_pulses(const sg_pde *pde, const sg_expr *e, double longest, double *times,
                            size_t capacity)
{
    double t = pde->start, end = pde->times[pde->time_count - 1], length = end - t;
    size_t count = 0;
    for (int i = 0; i < MOST_STRETCHES && t < end && count < capacity; i++) {
        sg_interval stretch = {t, fmin(t + length, end)};
        if (scan_stretch(pde, e, stretch, longest, times, &count, capacity))
            t = stretch.upper;
        else
            length /= M_E; /* so that no stretch ends at a round time */
    }
    return count;
}

static int by_centre(const void *a, const void *b)
{
    double p = ((const peak *)a)->centre, q = ((const peak *)b)->centre;
    return (p > q) - (p < q);
}

/* Adds the band between each two neighbouring peaks, and drops the jumps. */
static void add_bands(scan *s, int v)
{
    peak *peaks = s->peaks[v];
    size_t edges = s->peak_count[v], count = edges, kept = 0;
    double length = s->range[v].upper - s->range[v].lower;
    qsort(peaks, edges, sizeof *peaks, by_centre);
    for (size_t i = 0; i <= edges; i++) {
        double lower = i ? peaks[i - 1].centre : s->range[v].lower,
               upper = i < edges ? peaks[i].centre : s->range[v].upper;
        if (upper - lower > JUMP * length || edges == 0)
            peaks[count++] = (peak){lower + (upper - lower) / 2, (upper - lower) / 2, true};
    }
    for (size_t i = 0; i < count; i++) {
        if (peaks[i].half_width == 0 && !peaks[i].is_band)
            continue;
        if (v == SG_TIME_VARIABLE || peaks[i].half_width >= WIDE * length)
            peaks[i].half_width = INFINITY;
        peaks[kept++] = peaks[i];
    }
    s->peak_count[v] = kept;
}

/* By how much the formula at the point lies outside its values on both sides, over its size. */
static double prominence(const scan *s, const sg_expr *formula, const double *point, int d,
                         const peak *p)
{
    double reach = (p->is_band ? 1.5 : 6) * p->half_width;
    const sg_interval *range = &s->range[d];
    double sides[] = {point[d] - reach, point[d] + reach};
    double complex centre = value_at(formula, point), outside[2];
    for (int i = 0; i < 2; i++) {
        bool inside = sides[i] >= range->lower && sides[i] <= range->upper;
        outside[i] = value_along(formula, point, d, sides[inside ? i : !i]);
    }
    double detour =
        cabs(centre - outside[0]) + cabs(centre - outside[1]) - cabs(outside[0] - outside[1]);
    return detour / 2 / fmax(cabs(centre), fmax(cabs(outside[0]), cabs(outside[1])));
}

/* Tries each combination of the variables' peaks. */
static void add_features(sg_pde *pde, sg_feature *features, scan s, const sg_expr *tree, int field)
{
    if (!sg_tree_can_localise(tree, s.range, SG_USES_PLACE))
        return;
    const sg_expr *formula = find_peaks(&s, tree, SG_USES_PLACE | SG_USES_TIME);
    if (!formula)
        return;
    double combinations = 1;
    for (int v = 0; v < SG_VARIABLES; v++) {
        add_bands(&s, v);
        combinations *= (double)s.peak_count[v];
    }
    for (size_t i = 0; (double)i < combinations && (double)i * formula->size < MOST_WORK; i++) {
        const peak *at[SG_VARIABLES];
        double point[SG_VARIABLES];
        sg_feature found = {.field = field};
        for (size_t v = 0, rest = i; v < SG_VARIABLES; rest /= s.peak_count[v++]) {
            at[v] = &s.peaks[v][rest % s.peak_count[v]];
            point[v] = at[v]->centre;
        }
        for (int d = 0; d < pde->dims; d++) {
            double height =
                isfinite(at[d]->half_width) ? prominence(&s, formula, point, d, at[d]) : 0;
            found.centre[d] = point[d];
            found.half_width[d] = height > 1e-13 ? at[d]->half_width : INFINITY;
            found.reach[d] = found.half_width[d] * (at[d]->is_band ? 1 : 3);
            found.height = fmax(found.height, height);
        }
        if (found.height > 1e-13 && pde->feature_count < MOST_FEATURES)
            features[pde->feature_count++] = found;
    }
}

void sg_find_narrow_features(sg_pde *pde)
{
    sg_feature features[MOST_FEATURES];
    sg_pool scratch = {0};
    sg_forest forest = sg_forest_fork(pde->forest, &scratch);
    const scan domain = whole_domain(&forest, pde);
    for (int f = 0; f < pde->fields; f++) {
        scan at_start = domain;
        at_start.range[SG_TIME_VARIABLE].upper = pde->start;
        add_features(pde, features, at_start, pde->field[f].initial, f);
        add_features(pde, features, domain, pde->whole.rate[f], -1);
    }
    for (size_t i = 0; pde->dims > 1 && i < pde->conditions; i++) {
        const sg_condition *c = &pde->condition[i];
        scan face = domain;
        sg_interval *across = &face.range[c->axis];
        across->lower = across->upper = c->side ? across->upper : across->lower;
        add_features(pde, features, face, c->data, -1);
    }
    pde->features = sg_pool_copy(pde->forest->pool, features, pde->feature_count, sizeof *features);
    pde->forest->pool->failed |= scratch.failed;
    sg_pool_free(&scratch);
}
