/* Each field's range is cut into bins, and a term is narrow if it rises and falls within one. */
#include "spaces/elements/narrow.h"

#include "core/sweep.h"
#include "features/excursions.h"

#include <string.h>

enum { BINS = 32, PLACES = 7, MOST_BISECTIONS = 200, MOST_CUTS = 1000 };

/* The terms are looked at again once a range has grown by this share. */
static const double MARGIN = 0.05;

struct sg_narrow_watch {
    sg_sharp_terms all, suspect;
    sg_interval cleared[SG_MAX_FIELDS];
};

sg_narrow_watch *sg_narrow_watch_create(const sg_grid *view)
{
    sg_narrow_watch *w = SG_TAKE(view->pool, 1, sg_narrow_watch);
    if (!w)
        return NULL;
    sg_find_sharp_terms(view->forest, view->pde, false, &w->all);
    w->suspect = w->all;
    for (int f = 0; f < view->fields; f++)
        w->cleared[f] = (sg_interval){INFINITY, -INFINITY};
    return sg_sharp_terms_can_peak(&w->all) ? w : NULL;
}

static sg_interval bounds_over(const sg_expr *e, sg_box *at, int field, double lower, double upper)
{
    at->field[field] = (sg_interval){lower, upper};
    return sg_enclose(e, at->variable, at->field);
}

static bool leaves(const sg_expr *e, sg_box *at, int field, sg_interval bin, sg_interval expected,
                   int *bisections)
{
    double middle = (bin.lower + bin.upper) / 2;
    return sg_excess_of(bounds_over(e, at, field, bin.lower, bin.upper), expected) > 0 &&
           (++*bisections > MOST_BISECTIONS ||
            sg_excess_of(bounds_over(e, at, field, middle, middle), expected) > 0 ||
            leaves(e, at, field, (sg_interval){bin.lower, middle}, expected, bisections) ||
            leaves(e, at, field, (sg_interval){middle, bin.upper}, expected, bisections));
}

static bool peaks_along(const sg_sharp_term *t, sg_box at, int field, sg_interval range)
{
    double width = (range.upper - range.lower) / BINS;
    for (int i = 0, bisections = 0; width > 0 && i < BINS; i++, bisections = 0) {
        double a = range.lower + i * width, b = a + width;
        sg_interval expected = sg_expected_of(t, bounds_over(t->tree, &at, field, a, a).upper,
                                              bounds_over(t->tree, &at, field, b, b).upper, 2);
        if (leaves(t->tree, &at, field, (sg_interval){a, b}, expected, &bisections))
            return true;
    }
    return false;
}

/* Bounds on a smooth quotient or power are often far too wide, so these are searched. */
static bool may_peak(const sg_narrow_watch *w, const sg_sharp_term *t, const sg_mesh *m,
                     const double *v, double time)
{
    uint32_t read = t->tree->fields;
    int fields = m->view->fields;
    if (t->front || t->tree->kind == SG_EXPR_CALL || (uint64_t)read >> fields)
        return true;
    size_t places = t->tree->uses & SG_USES_PLACE || read & (read - 1) ? PLACES : 1;
    for (size_t k = 0; k < places; k++) {
        size_t e = (2 * k + 1) * m->count / (2 * places);
        double x = sg_element_place(&m->element[e], 0);
        sg_box at = {.variable = {{x, x}, [SG_TIME_VARIABLE] = {time, time}}};
        for (int f = 0; f < fields; f++)
            at.field[f].lower = at.field[f].upper = v[(size_t)f * m->points + e * m->nodes];
        for (int f = 0; f < fields; f++)
            if (read >> f & 1 && peaks_along(t, at, f, w->cleared[f]))
                return true;
    }
    return false;
}

bool sg_meets_narrow_term(sg_narrow_watch *w, const sg_mesh *m, const double *v, double t,
                          double tolerance)
{
    const sg_axis *axis = m->view->pde->axis;
    sg_box box = {.variable = {{axis->lower, axis->upper}, [SG_TIME_VARIABLE] = {t, t}}};
    bool is_new = false;
    for (int f = 0; f < m->view->fields; f++) {
        sg_interval range = w->cleared[f];
        double margin = MARGIN * (range.upper - range.lower);
        if (!(w->all.read >> f & 1))
            continue;
        for (const double *u = v + (size_t)f * m->points; u < v + (size_t)(f + 1) * m->points; u++)
            range = (sg_interval){sg_min(range.lower, *u), sg_max(range.upper, *u)};
        is_new |= !(range.lower >= w->cleared[f].lower - margin &&
                    range.upper <= w->cleared[f].upper + margin);
        box.field[f] = range;
        box.move[f] = (range.upper - range.lower) / BINS;
    }
    if (!is_new)
        return false;
    memcpy(w->cleared, box.field, sizeof w->cleared);
    w->suspect.count = 0;
    for (const sg_sharp_term *term = w->all.term; term < w->all.term + w->all.count; term++)
        if (may_peak(w, term, m, v, t))
            w->suspect.term[w->suspect.count++] = *term;
    return !sg_is_uneventful(&w->suspect, &box, MOST_CUTS, tolerance);
}
