/* Ends steps where formulas switch or peak, and samples what drives an equation over the whole run,
 * to keep steps short where it turns sharply. */
#include "features/forcing_limiter.h"

#include "core/sweep.h"
#include "equation/boundary.h"
#include "equation/linearise.h"
#include "expr/calculus.h"
#include "expr/kernel.h"
#include "features/narrow_features.h"
#include "features/switches.h"

#include <float.h>

enum {
    INTERVALS = SG_FORCING_INTERVALS,
    TIME = SG_TIME_VARIABLE, /* the time's column, after the coordinates' */
    PROBES = 16,
    CANDIDATES =
        6,        /* of the probes: those that a search of place and time puts where most happens */
    ROUNDS = 768, /* of that search */
    FRESH = 24,   /* points in each round */
    SAMPLES = ROUNDS * 3 * FRESH,
    SAMPLED = 4, /* intervals: the half-width of a pulse that the samples are sure to show */
    FLANK = 18,  /* samples beside a break */
    MOST_BREAKS = SG_MAX_ROOTS
};

typedef struct {
    const sg_pde *pde;
    sg_forest forest;
    sg_forcing_limiter *limiter;
    double span;
    sg_interval range[SG_VARIABLES];
    double *column[TIME + 1], *breaks;
    double complex *values;
    const sg_condition *wall; /* whose data are being read; or NULL */
    int field;                /* that they drive */
    sg_origin origin;         /* of the tree */
    sg_failure *error;
} survey;

static sg_kernel *compile(survey *s, const sg_expr *e)
{
    sg_forest *f = &s->forest;
    e = sg_substitute(f, e, sg_leaf(f, SG_EXPR_SCALAR, SG_TIME),
                      sg_leaf(f, SG_EXPR_COORDINATE, TIME));
    sg_kernel *kernel = sg_kernel_create(f, &e, 1, &(sg_kernel_options){.width = 2, .threads = 1});
    for (size_t i = 0; kernel && i < kernel->inputs; i++)
        kernel->binding[i] = (sg_binding){s->column[kernel->input[i]->index], .stride = 1};
    return kernel;
}

static sg_status sample(const survey *s, const sg_kernel *kernel, size_t count)
{
    return kernel ? sg_kernel_run(kernel, NULL, count, (double *[]){(double *)s->values}, s->error)
                  : SG_NO_MEMORY;
}

/* Irrational strides spread the points evenly, and keep them off any one wave's nodes. They lie on
 * the output grid, where a function is sure to be defined. */
static void place_point(const survey *s, size_t number, size_t at)
{
    static const double stride[SG_MAX_DIMS][SG_MAX_DIMS] = {
        {0.6180339887}, {0.7548776662, 0.5698402910}, {0.8191725134, 0.6710436067, 0.5497004779}};
    for (int d = 0; d < s->pde->dims && d < SG_MAX_DIMS; d++) {
        const sg_axis *axis = &s->pde->axis[d];
        double share = 0.5 + (double)number * stride[s->pde->dims - 1][d],
               cells = (double)axis->cells;
        share -= floor(share);
        if (s->wall && s->wall->axis == d)
            share = s->wall->side;
        s->column[d][at] =
            axis->lower + (axis->cells ? floor(share * cells) * (axis->upper - axis->lower) / cells
                                       : share * (axis->upper - axis->lower));
    }
}

/* Samples from `first` up to `end` lie where those `period` before them do. */
static void repeat_points(const survey *s, size_t first, size_t end, size_t period)
{
    for (int d = 0; d < s->pde->dims && d < SG_MAX_DIMS; d++)
        for (size_t i = first; i < end; i++)
            s->column[d][i] = s->column[d][i - period];
}

/* An event that is both brief and narrow would pass between fixed probes. So each round samples
 * fresh points at three fresh times. In each part of the run, the point that bends most becomes a
 * probe. */
static sg_status find_candidates(survey *s, const sg_kernel *kernel, size_t *number)
{
    const double APART = 8.38; /* in rounds; no whole number, so that no time comes twice */
    double worst[CANDIDATES] = {0}, spacing = s->span / (ROUNDS + ceil(2 * APART));
    for (size_t round = 0; round < ROUNDS; round++) {
        size_t first = round * 3 * FRESH;
        for (size_t i = 0; i < FRESH; i++) {
            place_point(s, round * FRESH + i, first + i);
            for (int k = 0; k < 3; k++)
                s->column[TIME][first + k * FRESH + i] =
                    s->limiter->start + spacing * ((double)round + M_1_PI + APART * k);
        }
        repeat_points(s, first + FRESH, first + 3 * FRESH, FRESH);
    }
    sg_status status = sample(s, kernel, SAMPLES);
    for (size_t point = 0; !status && point < (size_t)ROUNDS * FRESH; point++) {
        size_t round = point / FRESH, part = round * CANDIDATES / ROUNDS;
        const double complex *v = s->values + 2 * round * FRESH + point;
        double bend = sg_taxicab(v[0] - 2 * v[FRESH] + v[2 * FRESH]);
        if (bend > worst[part])
            worst[part] = bend, number[part] = point;
    }
    return status;
}

/* A fourth difference grows as the fourth power of the spacing. It may reach a fraction of the size
 * that the function has at that probe. */
static void note_turns(const survey *s, const double complex *v, size_t probes, double size)
{
    double own = 1e-6 * size;
    for (size_t j = 0; j < INTERVALS; j++)
        own = fmax(own, sg_taxicab(v[j * probes] - v[0]));
    for (size_t j = 4; j < INTERVALS; j++, v += probes) {
        double bend =
            sg_taxicab(v[0] + v[4 * probes] - 4 * (v[probes] + v[3 * probes]) + 6 * v[2 * probes]);
        if (!(bend > 1e-12 * size))
            continue;
        float longest = (float)sqrt(sqrt(own / bend));
        for (size_t i = j - 4; i <= j; i++)
            s->limiter->longest[i] = fminf(s->limiter->longest[i], longest);
    }
}

/* The size of u that data of size 1 bring about, even if only in a thin layer. */
static double effect_of_wall(const sg_pde *pde, const sg_condition *wall)
{
    const sg_axis *axis = &pde->axis[wall->axis];
    double x[SG_MAX_DIMS], t = sg_scattered_point(pde, 0, x), sum = 0;
    x[wall->axis] = wall->side ? axis->upper : axis->lower;
    for (int n = 0; n <= sg_condition_order(wall); n++)
        sum += cabs(sg_expr_value(wall->coefficient[n], x, t)) /
               pow(1e-3 * (axis->upper - axis->lower), n);
    return sum > 0 ? 1 / sum : 0;
}

/* Takes in the breaks that have just been put after the others. */
static sg_status keep_breaks(survey *s, size_t count, sg_origin origin)
{
    sg_forcing_limiter *self = s->limiter;
    if (self->break_count + count == MOST_BREAKS)
        return sg_refuse_at(s->error, origin,
                            "the formulas switch or pulse %d times or more, which is the limit; "
                            "solve a shorter span, and start the next from its output",
                            MOST_BREAKS);
    self->break_count = sg_sort_distinct(s->breaks, self->break_count + count);
    return s->pde->forest->pool->failed ? SG_NO_MEMORY : SG_OK;
}

/* Of samples at each quarter of the last distance from a break: the one that stands out most from
 * the chord, by far more than a smooth bend would; or 0. */
static size_t find_flank(const double complex *v, size_t probes)
{
    const double FAR_MORE = 10;
    double complex end = v[(FLANK - 1) * probes], rise = v[probes] - end;
    double most = FAR_MORE * cabs(v[0] - end - 4 * rise) / 3 + 1e-12 * (cabs(end) + cabs(rise));
    size_t found = 0;
    for (size_t k = 2; k < FLANK; k++) {
        double departure = cabs(v[k * probes] - end - rise * ldexp(4, -2 * (int)k));
        if (departure > most)
            most = departure, found = k;
    }
    return found;
}

/* A pulse may be 0 where it is centred or switched on, as t exp(-t) is. A step from there must end
 * on its flank, or would see nothing. */
static sg_status add_flanks(survey *s, const sg_kernel *kernel, size_t probes)
{
    sg_forcing_limiter *self = s->limiter;
    size_t have = self->break_count, count = 0;
    sg_status status = SG_OK;
    for (size_t i = 0; !status && i < 2 * (have + 1) && have + count < MOST_BREAKS; i++) {
        const double edge[] = {i / 2 ? s->breaks[i / 2 - 1] : self->start,
                               i / 2 < have ? s->breaks[i / 2] : self->start + s->span};
        double from = edge[i % 2],
               reach = (i % 2 ? -1 : 1) * fmin(SAMPLED * self->interval, (edge[1] - edge[0]) / 2);
        for (size_t k = 0; k < FLANK * probes; k++)
            s->column[TIME][k] = from + copysign(fmax(ldexp(fabs(reach), -2 * (int)(k / probes)),
                                                      64 * DBL_EPSILON * fabs(from)),
                                                 reach);
        status = edge[1] > edge[0] ? sample(s, kernel, FLANK * probes) : SG_OK;
        size_t flank = 0;
        for (size_t p = 0; !status && edge[1] > edge[0] && !flank && p < probes; p++)
            flank = find_flank(s->values + p, probes);
        if (flank)
            s->breaks[have + count++] = s->column[TIME][flank * probes];
    }
    return status ? status : keep_breaks(s, count, s->origin);
}

static sg_status watch(survey *s, const sg_expr *e)
{
    sg_forcing_limiter *self = s->limiter;
    bool spread = (e->uses & SG_USES_PLACE) && s->pde->dims > (s->wall != NULL);
    size_t probes = spread ? PROBES : 1, number[PROBES];
    for (size_t i = 0; i < PROBES; i++)
        number[i] = i;
    const sg_kernel *kernel = compile(s, e);
    sg_status status = spread ? find_candidates(s, kernel, number + PROBES - CANDIDATES) : SG_OK;
    for (size_t i = 0; i < probes; i++)
        place_point(s, number[i], i);
    repeat_points(s, probes, probes * INTERVALS, probes);
    /* Not at round times, where a formula may have a removable 0 / 0. */
    for (size_t j = 0; j < INTERVALS; j++)
        for (size_t i = 0; i < probes; i++)
            s->column[TIME][j * probes + i] = self->start + ((double)j + M_1_PI) * self->interval;
    if (status || (status = sample(s, kernel, probes * INTERVALS)))
        return status;
    double size = sg_norm_inf(1, probes * INTERVALS, 2, (const double *)s->values, 0);
    for (size_t i = 0; isfinite(size) && i < probes; i++)
        note_turns(s, s->values + i, probes, size);
    double effect = s->wall ? effect_of_wall(s->pde, s->wall) : self->interval;
    if (isfinite(size) && s->field >= 0)
        self->least_size[s->field] = fmax(self->least_size[s->field], 1e-3 * effect * size);
    return add_flanks(s, kernel, probes);
}

/* Watches each largest part of the tree that is a formula in place and time. */
static sg_status watch_parts(survey *s, const sg_expr *e, int field)
{
    if (!(e->uses & SG_USES_TIME))
        return SG_OK;
    if (sg_is_formula(e)) {
        s->field = field;
        return sg_tree_can_localise(e, s->range, SG_USES_TIME) ? watch(s, e) : SG_OK;
    }
    sg_status status = SG_OK;
    for (int i = 0; !status && i < e->arity; i++) /* only a plain source tells the field's size */
        status = watch_parts(s, e->arg[i], e->kind == SG_EXPR_ADD ? field : -1);
    return status;
}

static sg_status add_switches(survey *s)
{
    sg_status status = SG_OK;
    for (const sg_switch *w = s->pde->switches; !status && w; w = w->next) {
        size_t have = s->limiter->break_count, count = 0;
        bool is_limited = w->node->kind != SG_EXPR_CALL || w->is_cut_short;
        for (; w->variable == TIME && is_limited && count < w->roots && have + count < MOST_BREAKS;
             count++)
            s->breaks[have + count] = w->root[count];
        status = count ? keep_breaks(s, count, w->origin) : SG_OK;
    }
    return status;
}

static sg_status read_tree(survey *s, const sg_expr *e, int field)
{
    if (!sg_tree_can_localise(e, s->range, SG_USES_TIME))
        return SG_OK;
    size_t have = s->limiter->break_count;
    size_t count = sg_find_brief_pulses(s->pde, e, SAMPLED * s->limiter->interval, s->breaks + have,
                                        MOST_BREAKS - have);
    s->origin = s->wall ? s->wall->origin : s->pde->field[field].origin;
    sg_status status = keep_breaks(s, count, s->origin);
    return status ? status : watch_parts(s, e, field);
}

/* A field that another drives from rest picks up that one's errors, and so needs a floor too. */
static void pass_on_least_sizes(survey *s)
{
    const sg_pde *pde = s->pde;
    double *least = s->limiter->least_size;
    for (int round = 1; round < pde->fields; round++)
        for (int f = 0; f < pde->fields; f++)
            for (int g = 0; sg_equals(pde->field[f].initial, 0) && g < pde->fields; g++) {
                if (least[f] > 0 || least[g] == 0)
                    continue;
                const sg_expr *coupling = sg_partial(&s->forest, pde->whole.rate[f],
                                                     sg_pde_field_tree(&s->forest, pde, g));
                least[f] = cabs(coupling->value) * s->limiter->interval * least[g];
            }
}

static bool depends_on_time(const sg_pde *pde)
{
    unsigned uses = sg_uses_of(pde, pde->whole.rate);
    for (size_t i = 0; i < pde->conditions; i++)
        uses |= pde->condition[i].data->uses;
    return (uses & SG_USES_TIME) || pde->time_break_count;
}

sg_status sg_survey_forcing(const sg_pde *pde, double start, double end, sg_pool *pool,
                            const sg_forcing_limiter **limiter, sg_failure *error)
{
    *limiter = NULL;
    if (end == start || !depends_on_time(pde))
        return SG_OK;
    sg_pool scratch = {0};
    survey s = {pde, sg_forest_fork(pde->forest, &scratch), SG_TAKE(pool, 1, sg_forcing_limiter),
                end - start, .error = error};
    sg_variable_ranges(pde, s.range);
    s.range[TIME] = (sg_interval){start, end};
    for (int d = 0; d <= TIME; d++)
        s.column[d] = SG_TAKE(&scratch, SAMPLES, double);
    s.values = SG_TAKE(&scratch, SAMPLES, double complex);
    size_t room = MOST_BREAKS + pde->time_break_count;
    for (const sg_switch *w = pde->switches; w; w = w->next)
        room += w->roots;
    s.breaks = SG_TAKE(&scratch, room, double);
    sg_status status = s.limiter && s.breaks ? SG_OK : SG_NO_MEMORY;
    if (!status) {
        *s.limiter = (sg_forcing_limiter){start, .interval = s.span / INTERVALS};
        for (size_t i = 0; i < INTERVALS; i++)
            s.limiter->longest[i] = INTERVALS;
        status = add_switches(&s);
    }
    for (int f = 0; !status && f < pde->fields; f++)
        status = read_tree(&s, pde->whole.rate[f], f);
    for (size_t i = 0; !status && i < pde->conditions; i++) {
        s.wall = &pde->condition[i];
        status = read_tree(&s, s.wall->data, s.wall->field);
    }
    if (!status) {
        pass_on_least_sizes(&s);
        size_t count = 0;
        for (size_t i = 0; i < s.limiter->break_count; i++)
            if (s.breaks[i] - start > 1e-15 * s.span)
                s.breaks[count++] = s.breaks[i];
        for (size_t i = 0; i < pde->time_break_count; i++)
            s.breaks[count++] = pde->time_breaks[i];
        for (const sg_switch *w = pde->switches; w; w = w->next)
            for (size_t i = 0; w->node->kind == SG_EXPR_CALL && w->variable == TIME && i < w->roots;
                 i++)
                if (w->root[i] - start > 1e-15 * s.span)
                    s.breaks[count++] = w->root[i];
        s.limiter->break_count = sg_sort_distinct(s.breaks, count);
        s.limiter->breaks = sg_pool_copy(pool, s.breaks, count, sizeof(double));
        status = s.limiter->breaks ? SG_OK : SG_NO_MEMORY;
        *limiter = s.limiter;
    }
    sg_pool_free(&scratch);
    return status;
}

double sg_limit_step(const sg_forcing_limiter *self, double t, double h, double samples)
{
    double from = fmax((t - self->start) / self->interval, 0), wanted = h / self->interval,
           length = wanted;
    /* A step either stops short of an interval, or is no longer than that interval allows. */
    for (size_t i = (size_t)from; i < INTERVALS && (double)i < from + length; i++)
        length = sg_max((double)i - from, fmin(length, samples * self->longest[i]));
    return length < wanted - 0.1 * fmin(wanted, 1) ? length * self->interval
                                                   : h; /* leave no sliver */
}

bool sg_limiter_excuses(const sg_forcing_limiter *self, double t, double h)
{
    double span = self ? INTERVALS * self->interval : 0;
    return self && h < 256 * DBL_EPSILON * fmax(fabs(t), span) &&
           sg_limit_step(self, t, span, 4) < span / 16;
}

double sg_next_break(const sg_forcing_limiter *self, double t, double end)
{
    size_t low = 0, high = self ? self->break_count : 0;
    double close = SG_BREAK_ROUNDING * fabs(t);
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (self->breaks[middle] > t + close)
            high = middle;
        else
            low = middle + 1;
    }
    return self && low < self->break_count ? fmin(self->breaks[low], end) : end;
}
