/* Adaptive quadrature along one axis inside another. A panel is split where a guard may hide
 * something, and otherwise in half while its error is too large. An extremum is sought alike. */
#include "spaces/quadrature/state.h"

#include "core/sweep.h"
#include "spaces/extremum.h"

#include <string.h>

/* A value at an edge that is this many times its neighbour's may be beside a singularity. */
static const double SINGULAR = 10;

/* Of one panel: in a row; and in all, past which it holds only noise. */
enum { DEEPEST = 80, MOST_SPLITS = 400 };

/* In seconds of a typical core. */
static const double PER_PRODUCT = 4e-10, PER_OPERATION = 1e-9, PER_NODE = 8e-8;

/* Of the error allowed: the least for one panel, and the share for each later axis, whose errors
 * would otherwise pass for roughness along this one. */
static const double LEAST_SHARE = 0.01, INNER_SHARE = 0.1;

/* Of the passes that refine, each is this much looser than the last. */
enum { MOST_PASSES = 4 };
static const double LOOSER = 100;

/* Once the grid's own rule has agreed, it stands alone for up to so many evaluations. */
enum { MOST_TRUSTED = 16 };

/* Work beyond the effort is borne up to this factor, where the grid may not see the formula at all.
 */
static const double FOR_A_SENSOR = 30;

/* Looser accuracies are for a rough size, which no corner or jump of the fields changes. */
static const double ROUGH = 0.01;

typedef double finding[CHANNELS];

static void sweep(sg_quadrature *q, const sg_slab *s, double *total);

/* Fills in what is found at `count` nodes, at which the slab has the parts. */
static void evaluate(sg_quadrature *q, const sg_slab *s, const double *x, size_t count,
                     finding *found)
{
    const sg_grid *grid = q->grid;
    for (size_t k = 0; s->axis + 1 < grid->dims && k < count; k++) {
        sg_slab inner = {s->axis + 1, {0}};
        for (size_t i = 0; i < q->parts; i++)
            inner.values[i] = s->values[i] + k * rest_of(grid, s->axis);
        for (int i = 0; i < SG_NODES; i++)
            q->x[s->axis][i] = x[k];
        sweep(q, &inner, found[k]);
    }
    if (s->axis + 1 < grid->dims)
        return;
    double(*column)[SG_NODES] = q->column, *result[MOST_RESULTS];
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
            found[k][GUARD + g] = column[FIRST_GUARD + g][k];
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

/* How much a function rises over the last gap before an edge, if it is ever steeper there, as
 * beside a cusp or a pole; or 0. */
static double steep_rise(const sg_panel *panel, finding *found, int edge, int way)
{
    const double STEEPER = 1.5, *x = panel->x;
    int next = edge + way, third = next + way;
    double rise = found[edge][RE] - found[next][RE], before = found[next][RE] - found[third][RE];
    return rise / fabs(x[next] - x[edge]) > STEEPER * fabs(before / (x[third] - x[next])) ? rise
                                                                                          : 0;
}

/* The distance from the best value so far is a guard too. Sets sum[ERROR] to any steep rise. */
static double crest_in(sg_quadrature *q, const sg_panel *panel, finding *found, double *sum)
{
    double gap[SG_NODES];
    for (int k = 0; k < SG_NODES; k++)
        q->best = sg_max(found[k][RE], q->best);
    for (int k = 0; k < SG_NODES; k++)
        gap[k] = q->best + q->allowed - found[k][RE];
    for (int way = 1, edge = 0; edge < SG_NODES; way = -1, edge += SG_NODES - 1) {
        sum[ERROR] = steep_rise(panel, found, edge, way);
        if (sum[ERROR] > gap[edge])
            return panel->x[edge + 2 * way];
    }
    sum[ERROR] = 0;
    return sg_unresolved_place(panel, gap, 1, 0);
}

/* Where a guard crosses a level or may hide something; or NaN. */
static double place_of_guard(sg_quadrature *q, size_t index, const sg_panel *panel, finding *found)
{
    sg_guard *g = &q->guards.guard[index];
    if (q->effort.accuracy >= ROUGH && g->tree->fields)
        return NAN;
    if (!g->call)
        return sg_unresolved_place(panel, &found[0][GUARD + index], CHANNELS, g->gentle);
    for (int k = 1; k < SG_NODES; k++) {
        double a = found[k - 1][GUARD + index], b = found[k][GUARD + index];
        sg_extend_levels(q->grid->forest->pool, g, (sg_interval){fmin(a, b), fmax(a, b)});
        if (isfinite(a + b) && sg_crosses(g->levels, a, b))
            return panel->x[k - 1] + (panel->x[k] - panel->x[k - 1]) * sg_share_to_level(g, a, b);
    }
    return NAN;
}

static bool is_singular(finding *found, int edge, int neighbour)
{
    return found[edge][TERMS] > SINGULAR * found[neighbour][TERMS];
}

/* Beside a singularity at an edge, short panels get there sooner than halves do. */
static double place_of_error(const sg_panel *panel, finding *found)
{
    const int last = SG_NODES - 1;
    return is_singular(found, 0, 1)             ? panel->x[2]
           : is_singular(found, last, last - 1) ? panel->x[last - 2]
                                                : (panel->lower + panel->upper) / 2;
}

/* Fills in the panel's integrals, and gives where to split it; or NaN. */
static double judge(sg_quadrature *q, int axis, const sg_panel *panel, finding *found, double *sum)
{
    double place = NAN, length = q->grid->length[axis], width = panel->upper - panel->lower;
    for (size_t g = 0; isnan(place) && g < q->guards.count; g++) {
        place = place_of_guard(q, g, panel, found);
        q->was_sharp |= !isnan(place) && q->guards.guard[g].gentle == 0;
    }
    if (q->sign != 0) {
        double crest = crest_in(q, panel, found, sum);
        return isnan(place) ? crest : place;
    }
    double unused = 0, share = q->allowed * fmax(width, LEAST_SHARE * length);
    for (int d = axis + 1; d < q->grid->dims; d++)
        share *= q->grid->length[d];
    sum[RE] = sg_panel_integral(panel, &found[0][RE], CHANNELS, &sum[ERROR]);
    if (q->reduction->is_complex)
        sum[IM] = sg_panel_integral(panel, &found[0][IM], CHANNELS, &sum[ERROR]);
    sum[TERMS] = sg_panel_integral(panel, &found[0][TERMS], CHANNELS, &unused);
    double allowed = (share + q->effort.accuracy * sum[TERMS]) * pow(INNER_SHARE, axis) * q->looser;
    /* The errors along later axes are noise along this one. */
    double inner = axis + 1 < q->grid->dims
                       ? sg_panel_integral(panel, &found[0][ERROR], CHANNELS, &unused)
                       : 0;
    place = isnan(place) && sum[ERROR] > allowed + inner ? place_of_error(panel, found) : place;
    sum[ERROR] += inner;
    return place;
}

/* The parts on the whole panel are in the axis's first block. */
static void refine(sg_quadrature *q, int axis, const sg_panel *whole, const sg_panel *panel,
                   int depth, double *total)
{
    size_t rest = rest_of(q->grid, axis);
    sg_slab s = {axis, {0}};
    for (size_t i = 0; i < q->parts; i++) {
        double *values = q->block[axis][depth > 0] + i * SG_NODES * rest;
        if (depth)
            sg_fill_part(whole, panel, rest, q->block[axis][0] + i * SG_NODES * rest, values);
        s.values[i] = values;
    }
    finding found[SG_NODES], sum = {0};
    q->box[axis] = (sg_interval){panel->lower, panel->upper};
    evaluate(q, &s, panel->x, SG_NODES, found);
    double place = judge(q, axis, panel, found, sum), inset = INSET_SHARE * q->effort.accuracy;
    /* A field's rounding blurs where it crosses a level, but a singular edge needs every digit. */
    bool is_blurred = q->guards.switches_on_fields && !is_singular(found, 0, 1) &&
                      !is_singular(found, SG_NODES - 1, SG_NODES - 2);
    double least = is_blurred ? 1e-12 * q->grid->length[axis] : 1e-13 * fabs(place);
    bool is_split = !isnan(place) && panel->upper - panel->lower > least && depth < DEEPEST;
    if (is_split && (q->splits[axis]++ >= MOST_SPLITS || q->spent >= q->most))
        is_split = false, q->has_run_out = true;
    finding before;
    memcpy(before, total, sizeof before);
    for (int side = 0; is_split && side < 2; side++) {
        sg_panel part = side ? sg_panel_between(place, panel->upper, inset)
                             : sg_panel_between(panel->lower, place, inset);
        refine(q, axis, whole, &part, depth + 1, total);
    }
    /* Nearer to a singularity than this, a field's rounding has left the formula's domain. */
    if (is_split && q->sign == 0 && !isfinite(total[RE]) && isfinite(before[RE] + sum[RE]))
        is_split = false, memcpy(total, before, sizeof before);
    for (int k = 0; !is_split && k < SG_NODES; k++)
        add_node(q, found[k], 0, total);
    for (int c = RE; !is_split && c < GUARD; c++)
        total[c] = q->sign == 0 ? total[c] + sum[c]
                   : c == ERROR ? fmax(total[c], sum[c])
                                : total[c];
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

static void sweep_own_points(sg_quadrature *q, const sg_slab *s, double *total)
{
    const sg_grid *grid = q->grid;
    size_t rest = rest_of(grid, s->axis), plane = rest / grid->width;
    size_t first = s->axis ? 0 : grid->first / plane,
           own = s->axis ? grid->shape[s->axis] : grid->points / plane;
    for (size_t from = 0; from < own; from += SG_NODES) {
        size_t count = own - from < SG_NODES ? own - from : SG_NODES;
        sg_slab run = *s;
        finding found[SG_NODES];
        for (size_t i = 0; i < q->parts; i++)
            run.values[i] += from * rest;
        const double *x = grid->coordinate[s->axis] + first + from;
        q->box[s->axis] = (sg_interval){x[0], x[count - 1]};
        evaluate(q, &run, x, count, found);
        for (size_t k = 0; k < count; k++)
            add_node(q, found[k], grid->weight[s->axis][first + from + k], total);
    }
    if (s->axis == 0)
        sg_grid_reduce(grid, total, GUARD, SG_SUM);
}

static void sweep(sg_quadrature *q, const sg_slab *s, double *total)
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
        if (q->is_sensor && is_outside_weight(q, s->axis, &p->panel[j]))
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

/* The first pass finds the formula's size, and what the guards hide. */
bool sg_sweep_to_accuracy(sg_quadrature *q, const sg_slab *s, double volume, double *total)
{
    double work = q->effort.work * (q->is_sensor ? FOR_A_SENSOR : 1);
    q->spent = 0, q->most = work, q->allowed = INFINITY, q->looser = 1, q->was_sharp = false;
    sweep(q, s, total);
    double counts[2] = {q->spent, q->was_sharp};
    sg_grid_reduce(q->grid, counts, 2, SG_MAX);
    q->was_sharp = counts[1] > 0;
    if (counts[0] >= work)
        return false;
    q->allowed = q->effort.accuracy * total[TERMS] / (q->sign != 0 ? 1 : volume);
    q->most = q->effort.work + 3 * counts[0];
    /* A pass that runs out has left its last panels rough, so a looser one does better. */
    bool goes_on = q->sign != 0 || total[ERROR] > q->allowed * volume;
    for (int pass = 0; goes_on && pass < MOST_PASSES; pass++) {
        q->spent = 0, q->has_run_out = false;
        q->looser = pow(LOOSER, pass);
        sweep(q, s, total);
        goes_on = sg_grid_agree(q->grid, q->has_run_out && q->sign == 0);
    }
    return true;
}

static sg_status open_slab(sg_quadrature *q, sg_slab *s)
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

/* A switch that is not met yet may be at any time, and one that is harmless now may not stay so. */
bool sg_trust_own_rule(sg_quadrature *q, bool is_close)
{
    bool agrees = is_close && !q->was_sharp && !q->guards.switches_on_fields;
    q->trusted = q->patience = agrees ? (long)fmin(2 * (double)q->patience + 1, MOST_TRUSTED) : 0;
    return agrees;
}

sg_status sg_refine_reduction(sg_quadrature *q, const double *scalar, const double *values,
                              double *result, sg_failure *error)
{
    const sg_grid *grid = q->grid;
    sg_slab s = {0};
    if ((q->is_given_up && !q->has_lattices) || q->trusted-- > 0)
        return SG_OK;
    q->scalar = scalar, q->error = error, q->status = SG_OK;
    q->box[SG_TIME_VARIABLE] = (sg_interval){scalar[SG_TIME], scalar[SG_TIME]};
    if (q->whole)
        return sg_refine_sections(q, result);
    if ((q->status = open_slab(q, &s)))
        return q->status;
    double volume = 1, total[CHANNELS];
    for (int d = 0; d < grid->dims; d++)
        volume *= grid->length[d];
    double unit = q->reduction->index == SG_MEAN ? volume : 1, own[2] = {result[0], result[1]};
    if (q->has_lattices && (!q->needs_panels || q->is_given_up))
        q->needs_panels = !sg_sum_on_lattices(q, s.values, volume / unit, result);
    if (q->has_lattices && (!q->needs_panels || q->is_given_up))
        return (sg_status)sg_grid_agree(grid, (int)q->status);
    q->best = q->sign != 0 ? sg_greatest_value(grid, values, q->sign, 0, NULL) : 0;
    q->is_given_up = !sg_sweep_to_accuracy(q, &s, volume, total);
    /* Panels that have run out of work may do worse than lattices. */
    if (q->has_lattices && (q->is_given_up || q->looser > 1)) {
        memcpy(result, own, sizeof own);
        sg_sum_on_lattices(q, s.values, volume / unit, result);
        q->is_given_up |= q->doubt < total[ERROR] / unit;
    }
    double found[2] = {q->sign != 0 ? q->sign * q->best : total[RE] / unit, total[IM] / unit};
    if (!q->is_given_up && isfinite(found[0] + found[1])) {
        double change = hypot(found[0] - result[0], found[1] - result[1]);
        bool agrees =
            sg_trust_own_rule(q, change * unit < q->allowed * (q->sign != 0 ? 1 : volume));
        q->doubt = total[ERROR] / unit + (agrees ? change : 0) +
                   (q->guards.has_overflowed ? total[TERMS] / unit : 0);
        if (q->sign != 0) /* a pole may be at one of the grid's own points */
            q->doubt += fmax(q->best - total[RE] - q->allowed, 0);
        q->terms = total[TERMS] / unit;
        memcpy(result, found, sizeof found);
    }
    return (sg_status)sg_grid_agree(grid, (int)q->status);
}

double sg_quadrature_error(const sg_quadrature *q)
{
    return q->doubt;
}

sg_kernel *sg_quadrature_kernel(const sg_quadrature *q)
{
    return q->kernel;
}

double sg_quadrature_terms(const sg_quadrature *q)
{
    return q->terms;
}
