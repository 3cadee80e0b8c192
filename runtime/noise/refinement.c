/* Near a pole no equal steps are short enough: a share of about sqrt(h) of all paths would step
 * across. So a step in which a path's distance from a pole changes abruptly is taken again in two
 * halves, on the same Wiener process. The other lanes keep the step that they took. */
#include "core/sweep.h"
#include "expr/calculus.h"
#include "features/noisy_roots.h"
#include "noise/paths.h"

#include <string.h>

/* A step is abrupt if it changes a pole's base by more than this factor. */
static const double ABRUPT = 2;

/* Within a step a path may touch a pole and come back unseen, unless it starts this many of its
 * noise's deviations away. */
static const double CLEAR = 2;

/* The share of a step over which a base is differenced. */
static const double TANGENT = 0x1p-16;

/* A path may touch a pole that repels it, as Bessel's process does below two dimensions, and then
 * no halving is enough. After so many it is reflected instead, in up to so many corrections. */
enum { HALVINGS_IF_REPELLED = 6, CORRECTIONS = 40 };

/* Beside a pole a step's kick has no finite variance. So it may end only this many times as far off
 * as the path has lately been, which is a distance that fades by the second factor in each step. */
static const double FARTHEST = 4, FADING = 0.7;

/* Any other path has reached its pole after so many halvings, or so many parts of one step. */
enum { MOST_HALVINGS = 24, MOST_PARTS = 1 << 17 };

/* What a step has done at one point. The greatest of them counts. */
typedef enum { SMOOTH, RECEDING, APPROACHING, REPELLED } change;

typedef struct {
    change change;
    const sg_pole *pole;
    double excess; /* the share of the move along its normal that the pole must take back */
} finding;

struct sg_refinement {
    sg_poles poles;
    sg_evaluator *evaluator, *diffusion;
    double *nearness; /* from the second: 1 over the time in which a noise spans the distance */
    double **base[3]; /* of each pole: before the step, at some point of it, and its size lately */
    double *before, *nearby; /* the fields */
    finding *finding;        /* at each point */
    int *halvings;           /* that each path is at */
    size_t paths;
    long parts; /* of the present step */
};

static sg_status find_bases(sg_paths *self, const double *values, double t, int which,
                            sg_failure *error)
{
    sg_refinement *r = self->refinement;
    sg_evaluator_supply(r->evaluator, self->grid, values);
    return sg_evaluate(r->evaluator, (double[SG_SCALARS]){[SG_TIME] = t}, r->base[which], error);
}

static size_t path_at(const sg_paths *self, size_t point)
{
    return self->grid->dims ? 0 : point;
}

static finding judge_ratio(const sg_pole *pole, double from, double ratio, double lately,
                           int halvings)
{
    if (halvings < HALVINGS_IF_REPELLED || !pole->repels[from > 0])
        return (finding){.change = ratio > ABRUPT        ? RECEDING
                                   : ratio * ABRUPT >= 1 ? SMOOTH
                                                         : APPROACHING};
    if (!(fabs(ratio * from) <= FARTHEST * lately) || ratio == 0)
        return (finding){REPELLED, pole, 0.5};
    return ratio > 0 ? (finding){.change = SMOOTH}
                     : (finding){REPELLED, pole, 2 * ratio / (ratio - 1)};
}

/* `gain` carries a change over a share of the step on to its end. */
static void compare_bases(const sg_paths *self, double gain, int halvings)
{
    const sg_refinement *r = self->refinement;
    for (size_t k = 0, width = self->grid->width; k < r->poles.count; k++) {
        const double *before = r->base[0][k], *after = r->base[1][k];
        for (size_t i = 0; i < self->grid->points; i++) {
            double from = before[i * width];
            if (r->halvings[path_at(self, i)] != halvings || from == 0 || !isfinite(from))
                continue;
            finding own =
                judge_ratio(&r->poles.pole[k], from, 1 + gain * (after[i * width] / from - 1),
                            r->base[2][k][i], halvings);
            if (own.change > r->finding[i].change)
                r->finding[i] = own;
        }
    }
}

static void remember_distances(const sg_paths *self, int halvings, double fading)
{
    const sg_refinement *r = self->refinement;
    for (size_t k = 0; k < r->poles.count; k++)
        for (size_t i = 0; i < self->grid->points; i++)
            if (r->halvings[path_at(self, i)] == halvings)
                r->base[2][k][i] =
                    sg_max(fading * r->base[2][k][i], fabs(r->base[0][k][i * self->grid->width]));
}

/* To its values before the step, times this. */
static void reset_point(const sg_paths *self, size_t point, double factor)
{
    const sg_grid *grid = self->grid;
    for (size_t f = 0; f < (size_t)grid->fields; f++)
        for (size_t i = f * grid->stride + point * grid->width, n = 0; n < grid->width; i++, n++)
            self->state.values[i] = factor * self->refinement->before[i];
}

/* The pole's own force is what holds a path back, so the rest of the move stands. */
static void push_back(const sg_paths *self, size_t point, finding by)
{
    const sg_grid *grid = self->grid;
    const double *before = self->refinement->before + point * grid->width;
    double *now = self->state.values + point * grid->width, move = 0;
    for (size_t f = 0; f < (size_t)grid->fields; f++)
        move += by.pole->normal[f] * (now[f * grid->stride] - before[f * grid->stride]);
    for (size_t f = 0; f < (size_t)grid->fields; f++)
        now[f * grid->stride] -= by.excess * move * by.pole->push[f];
}

/* By the tangent too, since a step may cross two poles, or one at which the base keeps its sign. */
static sg_status judge_step(sg_paths *self, double t, double h, int halvings, sg_failure *error)
{
    const sg_grid *grid = self->grid;
    sg_refinement *r = self->refinement;
    sg_axpby(grid->threads, grid->doubles, 1 - TANGENT, r->before, 0, r->nearby);
    sg_axpby(grid->threads, grid->doubles, TANGENT, self->state.values, 1, r->nearby);
    memset(r->finding, 0, grid->points * sizeof *r->finding);
    sg_status status = SG_OK;
    for (int k = 0; !status && k < 2; k++) {
        double share = k ? 1 : TANGENT;
        status = find_bases(self, k ? self->state.values : r->nearby, t + share * h, 1, error);
        compare_bases(self, 1 / share, halvings);
    }
    return status;
}

static sg_status reflect(sg_paths *self, double t, double h, int halvings, sg_failure *error)
{
    const sg_refinement *r = self->refinement;
    sg_status status = judge_step(self, t, h, halvings, error);
    for (int k = 0; !status && halvings >= HALVINGS_IF_REPELLED && k < CORRECTIONS; k++) {
        bool any = false;
        for (size_t i = 0; i < self->grid->points; i++) {
            if (r->finding[i].change == REPELLED) {
                push_back(self, i, r->finding[i]);
                any = true;
            }
        }
        if (!sg_grid_agree(self->grid, any))
            break;
        status = judge_step(self, t, h, halvings, error);
    }
    return status;
}

/* Marks the paths that must take the step again, and gives whether there are any. */
static bool mark_paths(sg_paths *self, double h, int halvings)
{
    const sg_refinement *r = self->refinement;
    const sg_grid *grid = self->grid;
    bool any = false, is_last = halvings == MOST_HALVINGS || r->parts > MOST_PARTS;
    for (size_t i = 0; i < self->grid->points; i++) {
        int *own = &r->halvings[path_at(self, i)];
        bool is_near = halvings < HALVINGS_IF_REPELLED && *own == halvings &&
                       CLEAR * CLEAR * h * r->nearness[i * grid->width] > 1;
        if (!is_last && (is_near || r->finding[i].change != SMOOTH))
            *own = halvings + 1, any = true;
        else if (r->finding[i].change > RECEDING)
            reset_point(self, i, NAN);
    }
    any = sg_grid_agree(self->grid, any);
    if (any && self->grid->dims)
        *r->halvings = halvings + 1;
    return any;
}

/* Only the paths that are at these halvings move. */
static sg_status step_or_halve(sg_paths *self, double t, double h, int halvings, sg_failure *error)
{
    sg_refinement *r = self->refinement;
    memcpy(r->before, self->state.values, self->grid->doubles * sizeof *r->before);
    r->parts++;
    sg_status status = find_bases(self, r->before, t, 0, error);
    remember_distances(self, halvings, halvings ? FADING : 0);
    sg_evaluator_supply(r->diffusion, self->grid, r->before);
    if (!status && halvings < HALVINGS_IF_REPELLED)
        status =
            sg_evaluate(r->diffusion, (double[SG_SCALARS]){[SG_TIME] = t}, &r->nearness, error);
    if (status || (status = sg_take_equal_steps(self, t, h, 1, error)) ||
        (status = sg_path_to_values(&self->state, error)) ||
        (status = reflect(self, t, h, halvings, error)))
        return status;
    bool any = mark_paths(self, h, halvings);
    for (size_t i = 0; i < self->grid->points; i++)
        if (r->halvings[path_at(self, i)] != halvings)
            reset_point(self, i, 1);
    for (int half = 0; any && !status && half < 2; half++)
        status = step_or_halve(self, t + half * h / 2, h / 2, halvings + 1, error);
    for (size_t i = 0; any && i < r->paths; i++)
        r->halvings[i] -= r->halvings[i] > halvings;
    return status;
}

sg_status sg_step_paths(sg_paths *self, double t, double h, long steps, sg_failure *error)
{
    sg_refinement *r = self->refinement;
    if (!r)
        return sg_take_equal_steps(self, t, h, steps, error);
    sg_status status = sg_path_to_values(&self->state, error);
    for (long i = 0; !status && i < steps; i++) {
        r->parts = 0;
        status = step_or_halve(self, t + (double)i * h, h, 0, error);
    }
    return status;
}

/* The variance that the noises give each base in unit time, over its square. */
static const sg_expr *nearness_of(const sg_paths *self, sg_poles poles)
{
    const sg_pde *pde = self->grid->pde;
    sg_forest *f = self->grid->forest;
    const sg_expr *sum = sg_constant(f, 0), *factor[SG_MAX_FIELDS];
    for (int k = 0; k < pde->noises; k++) {
        const sg_expr *noise = sg_field(f, sg_noise_slot(k), false);
        for (int i = 0; i < pde->fields; i++)
            factor[i] = sg_substitute(f, sg_terms_in_noises(f, pde->whole.noise[i], noise->fields),
                                      noise, sg_constant(f, sqrt(self->draws.variance[k])));
        for (const sg_pole *p = poles.pole; p < poles.pole + poles.count; p++)
            sum = sg_add(
                f, sum,
                sg_apply(f, SG_ABS2, sg_divide(f, sg_directional(f, p->base, factor), p->base)));
    }
    return sg_truncate_roots(f, pde, sum);
}

sg_status sg_prepare_refinement(sg_paths *self, sg_poles poles, sg_failure *error)
{
    sg_grid *grid = self->grid;
    sg_pool *pool = grid->pool;
    if (poles.count == 0)
        return SG_OK;
    size_t paths = grid->dims ? 1 : grid->points;
    const sg_expr **tree = SG_TAKE(pool, poles.count, const sg_expr *);
    sg_refinement made = {poles,
                          .nearness = SG_TAKE(pool, grid->stride, double),
                          .before = SG_TAKE(pool, grid->doubles, double),
                          SG_TAKE(pool, grid->doubles, double),
                          SG_TAKE(pool, grid->points, finding),
                          SG_TAKE(pool, paths, int),
                          paths};
    for (int which = 0; which < 3; which++) {
        made.base[which] = SG_TAKE(pool, poles.count, double *);
        for (size_t k = 0; !pool->failed && k < poles.count; k++) {
            made.base[which][k] = SG_TAKE(pool, grid->stride, double);
            tree[k] = poles.pole[k].base;
        }
    }
    sg_refinement *r = self->refinement = sg_pool_copy(pool, &made, 1, sizeof made);
    if (sg_grid_agree(grid, !r) || !r)
        return SG_NO_MEMORY;
    const sg_expr *nearness = nearness_of(self, poles);
    sg_status status = sg_evaluator_create(grid, &nearness, 1, NULL, NULL, &r->diffusion, error);
    return status ? status
                  : sg_evaluator_create(grid, tree, poles.count, NULL, NULL, &r->evaluator, error);
}
