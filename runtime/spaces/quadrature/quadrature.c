/* Adaptive quadrature along one axis inside another. A panel is split where a guard may hide
 * something, and otherwise in half while its error is too large. An extremum is sought alike. */
#include "spaces/quadrature/quadrature.h"

#include "core/sweep.h"
#include "expr/interval.h"
#include "features/magnitude.h"
#include "features/switches.h"
#include "spaces/extremum.h"
#include "spaces/quadrature/guards.h"

#include <string.h>

/* What is known at a node, of all that lies along the later axes. Each guard follows, at its value
 * nearest to 0. */
enum { RE, IM, TERMS, ERROR, GUARD, CHANNELS = GUARD + SG_MAX_GUARDS };

enum { MOST_PARTS = 32 };

/* Of one panel: in a row; and in all, past which it holds only noise. */
enum { DEEPEST = 48, MOST_SPLITS = 160 };

/* In seconds of a typical core. */
static const double PER_PRODUCT = 4e-10, PER_OPERATION = 1e-9, PER_NODE = 8e-8;

/* Of the error allowed: the least for one panel, and the share for each later axis, whose errors
 * would otherwise pass for roughness along this one. */
static const double LEAST_SHARE = 0.01, INNER_SHARE = 0.1;

/* Once the grid's own rule has agreed, it stands alone for up to so many evaluations. */
enum { MOST_TRUSTED = 16 };

/* Work beyond the effort is borne up to this factor, where the grid may not see the formula at all.
 */
static const double FOR_A_SENSOR = 30;

/* Looser accuracies are for a rough size, which no corner or jump of the fields changes. */
static const double ROUGH = 0.01;

struct sg_quadrature {
    sg_grid *grid;
    const sg_expr *reduction, *weight; /* the second is the factor that reads no field */
    sg_effort effort;
    sg_guards guards;
    sg_kernel *kernel;
    size_t parts, part[MOST_PARTS]; /* the kernel's inputs that have a value at each point */
    bool has_panels[SG_MAX_DIMS];   /* or the grid's own rule is exact along that axis */
    sg_panels panels[SG_MAX_DIMS];
    double *block[SG_MAX_DIMS][2], *fine; /* the parts on a panel, on a piece, and on a lattice */
    long trusted, patience;               /* evaluations with the own rule: left, and in all */

    /* Of the present evaluation. */
    const double *scalar;
    sg_failure *error;
    sg_status status;
    sg_interval box[SG_VARIABLES];
    double x[SG_MAX_DIMS][SG_NODES];
    double sign, best; /* of an extremum; the sign of an integral is 0 */
    double allowed;    /* error, over the volume; infinite in the first pass */
    double negligible; /* weight */
    double spent, most;
    int splits[SG_MAX_DIMS]; /* of the present panels */
    bool was_sharp;
};

/* The parts along one axis and the later ones. */
typedef struct {
    int axis;
    const double *values[MOST_PARTS];
} slab;

typedef double finding[CHANNELS];

static size_t rest_of(const sg_grid *grid, int axis)
{
    return grid->width * (axis < 1 ? grid->shape[1] : 1) * (axis < 2 ? grid->shape[2] : 1);
}

static void sweep(sg_quadrature *q, const slab *s, double *total);

/* Fills in what is found at `count` nodes, at which the slab has the parts. */
static void evaluate(sg_quadrature *q, const slab *s, const double *x, size_t count, finding *found)
{
    const sg_grid *grid = q->grid;
    for (size_t k = 0; s->axis + 1 < grid->dims && k < count; k++) {
        slab inner = {s->axis + 1, {0}};
        for (size_t i = 0; i < q->parts; i++)
            inner.values[i] = s->values[i] + k * rest_of(grid, s->axis);
        for (int i = 0; i < SG_NODES; i++)
            q->x[s->axis][i] = x[k];
        sweep(q, &inner, found[k]);
    }
    if (s->axis + 1 < grid->dims)
        return;
    double column[ERROR + SG_MAX_GUARDS][SG_NODES] = {{0}}, *result[ERROR + SG_MAX_GUARDS];
    for (size_t i = 0; i < q->kernel->results; i++)
        result[i] = column[i];
    memcpy(q->x[s->axis], x, count * sizeof *x);
    for (size_t i = 0; i < q->parts; i++)
        q->kernel->binding[q->part[i]].values = s->values[i];
    q->status =
        q->status ? q->status : sg_kernel_run(q->kernel, q->scalar, count, result, q->error);
    q->spent += (double)count * (PER_NODE + PER_OPERATION * (double)q->kernel->results *
                                                fmin(q->reduction->size, 1000));
    for (size_t k = 0; k < count; k++) {
        found[k][RE] = (q->sign < 0 ? -1 : 1) * column[RE][k], found[k][IM] = column[IM][k];
        found[k][TERMS] = column[TERMS][k], found[k][ERROR] = 0;
        for (size_t g = 0; g < q->guards.count; g++)
            found[k][GUARD + g] = column[ERROR + g][k];
    }
}

/* A guard that changes its sign has been 0. */
static void add_node(sg_quadrature *q, const double *found, double weight, double *total)
{
    for (int c = RE; c < GUARD; c++)
        total[c] = q->sign != 0 ? sg_max(total[c], found[c]) : total[c] + weight * found[c];
    for (size_t g = GUARD; g < GUARD + q->guards.count; g++)
        total[g] = total[g] * found[g] < 0           ? 0
                   : fabs(total[g]) < fabs(found[g]) ? total[g]
                                                     : found[g];
}

/* The distance from the best value so far is a guard too. */
static double crest_in(sg_quadrature *q, const sg_panel *panel, finding *found)
{
    double gap[SG_NODES];
    for (int k = 0; k < SG_NODES; k++)
        q->best = sg_max(found[k][RE], q->best);
    for (int k = 0; k < SG_NODES; k++)
        gap[k] = q->best + q->allowed - found[k][RE];
    return sg_unresolved_place(panel, gap, 1, 0);
}

/* Gives where to split the panel; or NaN, and then `sum` has its integrals. */
static double judge(sg_quadrature *q, int axis, const sg_panel *panel, finding *found, double *sum)
{
    double place = NAN, length = q->grid->length[axis], width = panel->upper - panel->lower;
    for (size_t g = 0; isnan(place) && g < q->guards.count; g++)
        if (q->effort.accuracy < ROUGH || !q->guards.tree[g]->fields)
            place = sg_unresolved_place(panel, &found[0][GUARD + g], CHANNELS, q->guards.gentle[g]);
    q->was_sharp |= !isnan(place);
    if (q->sign != 0)
        return isnan(place) ? crest_in(q, panel, found) : place;
    double unused = 0, share = q->allowed * fmax(width, LEAST_SHARE * length);
    for (int d = axis + 1; d < q->grid->dims; d++)
        share *= q->grid->length[d];
    sum[RE] = sg_panel_integral(panel, &found[0][RE], CHANNELS, &sum[ERROR]);
    if (q->reduction->is_complex)
        sum[IM] = sg_panel_integral(panel, &found[0][IM], CHANNELS, &sum[ERROR]);
    sum[TERMS] = sg_panel_integral(panel, &found[0][TERMS], CHANNELS, &unused);
    double allowed = (share + q->effort.accuracy * sum[TERMS]) * pow(INNER_SHARE, axis);
    place = isnan(place) && sum[ERROR] > allowed ? panel->lower + width / 2 : place;
    if (axis + 1 < q->grid->dims)
        sum[ERROR] += sg_panel_integral(panel, &found[0][ERROR], CHANNELS, &unused);
    return place;
}

/* The parts on the whole panel are in the axis's first block. */
static void refine(sg_quadrature *q, int axis, const sg_panel *whole, const sg_panel *panel,
                   int depth, double *total)
{
    size_t rest = rest_of(q->grid, axis);
    slab s = {axis, {0}};
    for (size_t i = 0; i < q->parts; i++) {
        double *values = q->block[axis][depth > 0] + i * SG_NODES * rest;
        if (depth)
            sg_fill_part(whole, panel, rest, q->block[axis][0] + i * SG_NODES * rest, values);
        s.values[i] = values;
    }
    finding found[SG_NODES], sum = {0};
    q->box[axis] = (sg_interval){panel->lower, panel->upper};
    evaluate(q, &s, panel->x, SG_NODES, found);
    double place = judge(q, axis, panel, found, sum), inset = INNER_SHARE * q->effort.accuracy;
    double least = 1e-13 * fmax(q->grid->length[axis], fabs(place));
    bool is_split = !isnan(place) && panel->upper - panel->lower > least && depth < DEEPEST &&
                    q->splits[axis]++ < MOST_SPLITS && q->spent < q->most;
    for (int side = 0; is_split && side < 2; side++) {
        sg_panel part = side ? sg_panel_between(place, panel->upper, inset)
                             : sg_panel_between(panel->lower, place, inset);
        refine(q, axis, whole, &part, depth + 1, total);
    }
    for (int k = 0; !is_split && k < SG_NODES; k++)
        add_node(q, found[k], 0, total);
    for (int c = RE; !is_split && c < GUARD; c++)
        total[c] += sum[c];
}

static bool is_outside_weight(sg_quadrature *q, int axis, const sg_panel *panel)
{
    for (int d = axis; d < q->grid->dims; d++)
        q->box[d] = d == axis
                        ? (sg_interval){panel->lower, panel->upper}
                        : (sg_interval){q->grid->pde->axis[d].lower, q->grid->pde->axis[d].upper};
    sg_interval bounds = sg_enclose(q->weight, q->box, NULL);
    return fmax(-bounds.lower, bounds.upper) <= q->negligible;
}

static void sweep_own_points(sg_quadrature *q, const slab *s, double *total)
{
    const sg_grid *grid = q->grid;
    size_t rest = rest_of(grid, s->axis), plane = rest / grid->width;
    size_t first = s->axis ? 0 : grid->first / plane,
           own = s->axis ? grid->shape[s->axis] : grid->points / plane;
    for (size_t from = 0; from < own; from += SG_NODES) {
        size_t count = own - from < SG_NODES ? own - from : SG_NODES;
        slab run = *s;
        finding found[SG_NODES];
        for (size_t i = 0; i < q->parts; i++)
            run.values[i] += from * rest;
        q->box[s->axis] = (sg_interval){0, 0}; /* no weight reads it */
        evaluate(q, &run, grid->coordinate[s->axis] + first + from, count, found);
        for (size_t k = 0; k < count; k++)
            add_node(q, found[k], grid->weight[s->axis][first + from + k], total);
    }
    if (s->axis == 0)
        sg_grid_reduce(grid, total, GUARD, SG_SUM);
}

static void sweep(sg_quadrature *q, const slab *s, double *total)
{
    const sg_panels *p = &q->panels[s->axis];
    size_t rest = rest_of(q->grid, s->axis);
    for (int c = 0; c < CHANNELS; c++)
        total[c] = c >= GUARD ? NAN : c == RE && q->sign != 0 ? -INFINITY : 0;
    if (!q->has_panels[s->axis]) {
        sweep_own_points(q, s, total);
        return;
    }
    /* Past its work a sweep splits no more, and a first one is given up. */
    for (size_t j = 0; j < p->count && (q->spent < q->most || isfinite(q->allowed)); j++) {
        double *block = q->block[s->axis][0];
        if (q->negligible >= 0 && is_outside_weight(q, s->axis, &p->panel[j]))
            continue;
        for (size_t i = 0; i < q->parts; i++)
            sg_fill_panel(p, j, rest, s->values[i], block + i * SG_NODES * rest);
        if (s->axis == 0)
            sg_grid_reduce(q->grid, block, (int)(q->parts * SG_NODES * rest), SG_SUM);
        q->spent += PER_PRODUCT * (double)(q->parts * SG_NODES * rest * p->band);
        q->splits[s->axis] = 0;
        refine(q, s->axis, &p->panel[j], &p->panel[j], 0, total);
    }
}

/* The first pass finds the formula's size, and what the guards hide. Gives whether it was whole. */
static bool reduce(sg_quadrature *q, const slab *s, double volume, double *total)
{
    double work = q->effort.work * (q->negligible >= 0 ? FOR_A_SENSOR : 1);
    q->spent = 0, q->most = work, q->allowed = INFINITY, q->was_sharp = false;
    sweep(q, s, total);
    double counts[2] = {q->spent, q->was_sharp};
    sg_grid_reduce(q->grid, counts, 2, SG_MAX);
    q->was_sharp = counts[1] > 0;
    if (counts[0] >= work)
        return false;
    q->allowed = q->effort.accuracy * total[TERMS] / (q->sign != 0 ? 1 : volume);
    q->spent = 0, q->most = q->effort.work + 3 * counts[0];
    if (q->sign != 0 || total[ERROR] > q->allowed * volume)
        sweep(q, s, total);
    return true;
}

static sg_status open_slab(sg_quadrature *q, slab *s)
{
    const sg_lattice *lattice = &q->panels->lattice;
    sg_status status = SG_OK;
    for (size_t i = 0; !status && i < q->parts; i++) {
        s->values[i] = q->kernel->binding[q->part[i]].values;
        if (!lattice->shape[0])
            continue;
        double *fine = q->fine + i * lattice->points * q->grid->width;
        status = q->grid->kind->to_lattice(q->grid, s->values[i], lattice, fine);
        s->values[i] = fine;
    }
    return status;
}

sg_status sg_refine_reduction(sg_quadrature *q, const double *scalar, const double *values,
                              double result[2], sg_failure *error)
{
    const sg_grid *grid = q->grid;
    slab s = {0};
    if (q->trusted-- > 0 || (q->status = open_slab(q, &s)))
        return q->status;
    double volume = 1, total[CHANNELS];
    for (int d = 0; d < grid->dims; d++)
        volume *= grid->length[d];
    q->scalar = scalar, q->error = error;
    q->box[SG_TIME_VARIABLE] = (sg_interval){scalar[SG_TIME], scalar[SG_TIME]};
    q->best = q->sign != 0 ? sg_greatest_value(grid, values, q->sign, 0, NULL) : 0;
    if (!reduce(q, &s, volume, total))
        q->trusted = INT32_MAX;
    double unit = q->reduction->index == SG_MEAN ? volume : 1;
    double found[2] = {q->sign != 0 ? q->sign * q->best : total[RE] / unit, total[IM] / unit};
    if (q->trusted < 0 && isfinite(found[0] + found[1])) {
        /* A switch that is not met yet may be at any time. */
        bool agrees = (q->was_sharp || !q->guards.switches_on_fields) &&
                      hypot(found[0] - result[0], found[1] - result[1]) * unit <
                          q->allowed * (q->sign != 0 ? 1 : volume);
        q->trusted = q->patience = !agrees                          ? 0
                                   : q->patience < MOST_TRUSTED / 2 ? 2 * q->patience + 1
                                                                    : MOST_TRUSTED;
        memcpy(result, found, sizeof found);
    }
    return (sg_status)sg_grid_agree(grid, (int)q->status);
}

sg_kernel *sg_quadrature_kernel(const sg_quadrature *q)
{
    return q->kernel;
}

static const sg_expr *weight_of(sg_forest *f, const sg_expr *e)
{
    if (!e->fields)
        return e->is_complex || e->uses & SG_USES_NONLOCAL ? sg_constant(f, 1) : e;
    return e->kind == SG_EXPR_MULTIPLY
               ? sg_times(f, weight_of(f, e->arg[0]), weight_of(f, e->arg[1]))
               : sg_constant(f, 1);
}

/* Of a weight that may vanish over part of the domain; or -1. */
static double negligible_weight(const sg_quadrature *q)
{
    sg_interval range[SG_VARIABLES];
    sg_variable_ranges(q->grid->pde, range);
    sg_interval bounds = sg_enclose(q->weight, range, NULL);
    double largest = fmax(-bounds.lower, bounds.upper), least = 1e-100 * fmin(largest, 1);
    return q->sign == 0 && sg_tree_can_localise(q->weight, range, SG_USES_PLACE) ? least : -1;
}

static void bind(sg_quadrature *q)
{
    for (size_t i = 0; i < q->kernel->inputs; i++) {
        const sg_expr *e = q->kernel->input[i];
        if (e->kind == SG_EXPR_COORDINATE)
            q->kernel->binding[i] = (sg_binding){q->x[e->index], .stride = 1};
        else if (!e->uniform && q->parts++ < MOST_PARTS)
            q->part[q->parts - 1] = i;
    }
}

sg_quadrature *sg_quadrature_create(sg_grid *grid, const sg_expr *reduction, sg_effort effort)
{
    sg_forest *f = grid->forest;
    const sg_expr *e = reduction->arg[0];
    double sign = reduction->index == SG_GREATEST ? 1 : reduction->index == SG_LEAST ? -1 : 0;
    unsigned axes = reduction->index == SG_AT || grid->pde->discrete ? 0 : sg_axes_to_refine(e);
    double work = 0;
    for (int d = 0; d < grid->dims; d++)
        work += sg_work_of_panels(grid, d);
    sg_quadrature *q =
        axes && grid->dims && isfinite(work) ? SG_TAKE(f->pool, 1, sg_quadrature) : NULL;
    if (!q)
        return NULL;
    *q =
        (sg_quadrature){grid, reduction, weight_of(f, e), effort, sg_guards_of(f, e), .sign = sign};
    const sg_expr *trees[ERROR + SG_MAX_GUARDS] = {sg_apply(f, SG_RE, e), sg_apply(f, SG_IM, e),
                                                   sg_size_of_terms(f, grid->pde, e, NULL)};
    memcpy(trees + ERROR, q->guards.tree, sizeof q->guards.tree);
    q->kernel = sg_kernel_create(f, trees, ERROR + q->guards.count,
                                 &(sg_kernel_options){.width = 1, .threads = 1});
    if (!q->kernel || (bind(q), q->parts > MOST_PARTS))
        return NULL;
    q->negligible = negligible_weight(q);
    for (int d = 0; d < grid->dims; d++) {
        q->has_panels[d] = sign != 0 || axes >> d & 1;
        if (q->has_panels[d])
            q->panels[d] = sg_panels_along(grid, d, INNER_SHARE * effort.accuracy);
        for (int i = 0; q->has_panels[d] && i < 2; i++)
            q->block[d][i] = SG_TAKE(f->pool, q->parts * SG_NODES * rest_of(grid, d), double);
    }
    q->fine = SG_TAKE(f->pool, q->parts * q->panels->lattice.points * grid->width, double);
    return f->pool->failed ? NULL : q;
}
