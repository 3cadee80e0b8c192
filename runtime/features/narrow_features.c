/* A function such as exp or step can turn sharply only where a part of its argument has a root or
 * an extremum. Those places are isolated along each variable, and the widths there are measured. */
#include "features/narrow_features.h"

#include "equation/linearise.h"
#include "expr/calculus.h"
#include "features/isolated_peaks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_PEAKS = 1024,     /* along an axis */
    MOST_STRETCHES = 2000, /* of a run: they hold more waves than the limit on steps allows */
    MOST_LINES = 3 /* through other variables' critical points, on which a width is measured */
};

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
    double ordinary[SG_VARIABLES];  /* a point that is unlikely to be special */
    size_t capacity[SG_VARIABLES];  /* of each array below */
    double *critical[SG_VARIABLES]; /* of the node at hand */
    size_t criticals[SG_VARIABLES];
    peak *peaks[SG_VARIABLES];
    size_t peak_count[SG_VARIABLES];
    bool overflowed;
} scan;

/* Leaves only what depends on place and time. Each field, array or call becomes a number between
 * 0.3 and 0.9, and each another one, so that nothing cancels. With a context, calls of formulas
 * stay. */
static const sg_expr *as_formula(sg_forest *f, const sg_expr *e, const void *ctx)
{
    const sg_expr *number = sg_constant(f, 0.6 + 0.3 * sin((double)e->id));
    if (e->kind == SG_EXPR_FIELD || e->kind == SG_EXPR_ARRAY ||
        (e->kind == SG_EXPR_CALL && !(ctx && sg_is_formula(e))))
        return number;
    if (sg_is_operator(e) || e->kind == SG_EXPR_REDUCTION)
        return sg_times(f, number, sg_rewrite(f, e->arg[0], as_formula, ctx));
    return NULL;
}

static void add_roots(scan *s, const sg_expr *e, sg_levels levels, int v)
{
    if (!sg_is_constant(e))
        s->criticals[v] +=
            sg_roots_of(s->pde, e, levels, s->range[v], s->critical[v] + s->criticals[v],
                        s->capacity[v] - s->criticals[v]);
    s->overflowed |= v == SG_TIME_VARIABLE && s->criticals[v] + s->peak_count[v] >= s->capacity[v];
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
    add_roots(s, e, sg_zero_level, v);
    add_roots(s, sg_partial(s->forest, e, sg_variable(s->forest, v)), sg_zero_level, v);
}

/* A pulse that travels is found as it passes one place. */
static void add_argument(scan *s, const sg_expr *e, int v)
{
    add_critical_points(s, e, v);
    if (v == SG_TIME_VARIABLE && e->uses & SG_USES_PLACE && e->uses & SG_USES_TIME)
        add_critical_points(s, sg_along(s->forest, e, s->ordinary, v), v);
}

/* A node that falls away from a wall has its top there, and no root tells of it. */
static void add_walls(scan *s, const sg_expr *e, int v)
{
    const double FALL = 50; /* that of 1/(1 + x) over so many widths, which any grid sees */
    const double wall[] = {s->range[v].lower, s->range[v].upper};
    double inside = FALL * cabs(sg_value_along(e, s->ordinary, v, s->ordinary[v]));
    for (int side = 0; side < 2 && s->criticals[v] < s->capacity[v]; side++)
        if (cabs(sg_value_along(e, s->ordinary, v, wall[side])) > inside)
            s->critical[v][s->criticals[v]++] = wall[side];
}

/* How far from the point the node makes half of its change over `reach`, to within a factor of 2;
 * or infinity if it makes none. */
static double half_width(const scan *s, const sg_expr *e, const double *point, int v, double reach)
{
    double least = SG_JUMP * (s->range[v].upper - s->range[v].lower);
    double complex centre = sg_value_along(e, point, v, point[v]);
    double change = cabs(sg_value_along(e, point, v, point[v] + reach) - centre);
    if (!(change > 1e-12 * cabs(centre)) || fabs(reach) < least)
        return INFINITY;
    while (fabs(reach) > least &&
           cabs(sg_value_along(e, point, v, point[v] + reach / 2) - centre) > change / 2)
        reach /= 2;
    return fabs(reach) > least ? fabs(reach) / 2 : 0;
}

/* Fills in the other variables for a line along v. False past the last line. */
static bool choose_line(const scan *s, int v, size_t line, double *point)
{
    for (int w = 0; w < SG_VARIABLES; w++) {
        size_t count = w == v ? 0 : s->criticals[w] < MOST_LINES ? s->criticals[w] : MOST_LINES;
        if (w != v)
            point[w] =
                line % (count + 1) < count ? s->critical[w][line % (count + 1)] : s->ordinary[w];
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
    double *at = s->critical[v], close = SG_JUMP * (s->range[v].upper - s->range[v].lower);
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
        if (v < s->pde->dims && e->uses >> v & 1)
            add_walls(s, e, v);
        merge_critical_points(s, v);
    }
    bool is_choice =
        sg_is_function(e, SG_WHERE); /* its branches may meet, and still bound a band */
    for (int v = 0; v < SG_VARIABLES; v++)
        if (variables & 1U << v)
            add_peaks(s, is_choice ? sg_apply(s->forest, SG_HEAVISIDE, argument) : e, v);
}

/* Finds the peaks along these variables. Gives the tree as a formula; or NULL without memory. */
static const sg_expr *find_peaks(scan *s, const sg_expr *tree, unsigned variables)
{
    sg_pool *pool = s->forest->pool;
    const sg_expr *formula = sg_rewrite(s->forest, tree, as_formula, NULL);
    bool *seen = SG_TAKE(pool, s->forest->count, bool);
    for (int v = 0; v < SG_VARIABLES; v++) {
        s->ordinary[v] = sg_ordinary_point(s->range[v]);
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
        if (upper - lower > SG_JUMP * length || edges == 0)
            peaks[count++] = (peak){lower + (upper - lower) / 2, (upper - lower) / 2, true};
    }
    for (size_t i = 1; i + 1 < edges; i++) { /* two ramps may meet at an edge, as a peak */
        double gap =
            fmax(peaks[i].centre - peaks[i - 1].centre, peaks[i + 1].centre - peaks[i].centre);
        if (peaks[i].half_width == 0 && gap < SG_WIDE * length / 2)
            peaks[i] = (peak){peaks[i].centre, gap, true};
    }
    for (size_t i = 0; i < count; i++) {
        if (peaks[i].half_width == 0 && !peaks[i].is_band)
            continue;
        if (v == SG_TIME_VARIABLE || peaks[i].half_width >= SG_WIDE * length)
            peaks[i].half_width = INFINITY;
        peaks[kept++] = peaks[i];
    }
    s->peak_count[v] = kept;
}

/* A peak may be level with its surroundings at its centre, as x exp(-x) is. */
static void add_flanks(sg_peak_search *search, const double *centre, const double *half_width,
                       const double *beside)
{
    const sg_expr *e = search->formula;
    for (int i = 0; i < 2 * search->pde->dims; i++) {
        int d = i / 2, side = i % 2 ? -1 : 1;
        double point[SG_VARIABLES], far = centre[d] + side * beside[d];
        memcpy(point, centre, sizeof point);
        point[d] += side * half_width[d];
        if (!(far > search->range[d].lower && far < search->range[d].upper))
            continue;
        double complex level = sg_value_along(e, centre, d, far);
        if (cabs(sg_value_along(e, centre, d, point[d]) - level) >
            2 * cabs(sg_value_along(e, centre, d, centre[d]) - level))
            sg_add_peak(search, point, half_width, beside);
    }
}

/* Tries each combination of the variables' peaks, and then what those cannot show. */
static void add_features(sg_pde *pde, sg_feature *features, scan s, const sg_expr *tree, int field)
{
    if (!sg_tree_can_localise(tree, s.range, SG_USES_PLACE))
        return;
    const sg_expr *formula = find_peaks(&s, tree, SG_USES_PLACE | SG_USES_TIME);
    if (!formula)
        return;
    sg_peak_search search = {
        pde, s.forest, s.range, formula, field, features, &pde->feature_count, MOST_WORK};
    double combinations = 1;
    for (int v = 0; v < SG_VARIABLES; v++) {
        add_bands(&s, v);
        combinations *= (double)s.peak_count[v];
    }
    for (size_t i = 0; (double)i < combinations && (double)i * formula->size < MOST_WORK &&
                       pde->feature_count < SG_MOST_FEATURES;
         i++) {
        double point[SG_VARIABLES], half_width[SG_VARIABLES], beside[SG_VARIABLES];
        for (size_t v = 0, rest = i; v < SG_VARIABLES; rest /= s.peak_count[v++]) {
            const peak *at = &s.peaks[v][rest % s.peak_count[v]];
            point[v] = at->centre, half_width[v] = at->half_width;
            beside[v] = (at->is_band ? 1.5 : 6) * at->half_width;
        }
        sg_add_peak(&search, point, half_width, beside);
        add_flanks(&search, point, half_width, beside);
    }
    search.formula = sg_rewrite(s.forest, tree, as_formula, "with calls");
    search.work = MOST_WORK;
    sg_add_isolated_peaks(&search);
}

/* Across a dip in a diffusivity the solution follows the resistance, whose peak is far narrower. */
static void add_resistances(sg_pde *pde, sg_feature *features, const scan *s, const sg_expr *e,
                            bool is_in_flux)
{
    const double DEEP = 0.1; /* its least value, over its greatest */
    if (!(e->uses & SG_USES_PLACE && e->uses & SG_USES_DERIVATIVE))
        return;
    for (int i = 0; i < e->arity; i++) {
        const sg_expr *k = e->arg[i];
        add_resistances(pde, features, s, k, is_in_flux || sg_is_linear_operator(e));
        if (!is_in_flux || e->kind != SG_EXPR_MULTIPLY || !sg_is_formula(k) || k->is_complex ||
            !(k->uses & SG_USES_PLACE))
            continue;
        sg_interval range = sg_enclose(k, s->range, NULL);
        if (range.lower > 0 && range.lower < DEEP * range.upper)
            add_features(pde, features, *s,
                         sg_divide(s->forest, sg_constant(s->forest, range.lower), k), -1);
    }
}

void sg_find_narrow_features(sg_pde *pde)
{
    sg_feature features[SG_MOST_FEATURES];
    sg_pool scratch = {0};
    sg_forest forest = sg_forest_fork(pde->forest, &scratch);
    const scan domain = whole_domain(&forest, pde);
    for (int f = 0; f < pde->fields; f++) {
        scan at_start = domain;
        at_start.range[SG_TIME_VARIABLE].upper = pde->start;
        add_features(pde, features, at_start, pde->field[f].initial, f);
        add_resistances(pde, features, &domain, pde->whole.rate[f], false);
        add_features(pde, features, domain, pde->whole.rate[f], -1);
    }
    if (pde->unknowns)
        add_features(pde, features, domain, pde->unknowns, -1);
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
