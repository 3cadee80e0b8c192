/* What a jump is worth to a reading while ordinary equations stick at it: the share of it that
 * keeps its argument at 0, as in Filippov's solution. That is found from the rates, since the place
 * within a layer has few digits. */
#include "features/sliding.h"

#include "expr/calculus.h"
#include "features/switches.h"
#include "run/active.h"

/* The solution is at a jump within so many widths of its layer, or so many bounds of a step. */
static const double LAYERS = 2, BOUNDS = 10;

/* Jumps that hold the same fields are balanced in turn, until no share moves by this much. */
static const double SETTLED = 1e-14;
enum { MOST_SWEEPS = 2000, MOST_SECANTS = 50 };

/* Each jump has two scalars after the run's noise: whether it holds, and its share from -1 to 1. */
enum { FIRST_SCALAR = 2 * SG_MAX_FIELDS, HOLDS = 0, SHARE };

typedef struct sg_sliding {
    int count;
    const sg_expr *argument[SG_MOST_SLIDING];
    sg_evaluator *place[SG_MOST_SLIDING]; /* of the argument, and its slope in each field */
    sg_evaluator *drift[SG_MOST_SLIDING]; /* of its rate */
} sg_sliding;

static const sg_expr *at_origin(sg_forest *f, const sg_expr *e, const void *ctx)
{
    (void)ctx;
    return e->kind == SG_EXPR_FIELD || e->kind == SG_EXPR_SCALAR ? sg_constant(f, 0) : NULL;
}

/* The forest leaves a sum such as (u - 1) + (1 - u) as it is. */
static bool vanishes(sg_forest *f, const sg_expr *e)
{
    bool is_flat = !(e->uses & (SG_USES_SWITCH | SG_USES_CALL)) &&
                   sg_equals(sg_partial(f, e, sg_leaf(f, SG_EXPR_SCALAR, SG_TIME)), 0);
    for (int i = 0; is_flat && i < SG_MAX_FIELDS; i++)
        is_flat = !(e->fields >> i & 1) || sg_equals(sg_partial(f, e, sg_field(f, i, false)), 0);
    return is_flat && sg_equals(sg_rewrite(f, e, at_origin, NULL), 0);
}

/* The jump that has this argument, or its negative; or -1. */
static int jump_of(sg_forest *f, const sg_sliding *self, const sg_expr *g, double *way)
{
    for (int k = 0; k < self->count; k++) {
        *way = g == self->argument[k] || vanishes(f, sg_subtract(f, g, self->argument[k])) ? 1 : -1;
        if (*way > 0 || vanishes(f, sg_add(f, g, self->argument[k])))
            return k;
    }
    return -1;
}

static const sg_expr *held(sg_forest *f, const sg_expr *e, const void *ctx)
{
    double way;
    int k = sg_is_jump_in_fields(e) ? jump_of(f, ctx, e->arg[0], &way) : -1;
    if (k < 0)
        return NULL;
    const sg_expr *part[SG_MAX_ARGUMENTS] = {0};
    for (int i = 0; i < e->arity; i++)
        part[i] = sg_rewrite(f, e->arg[i], held, ctx);
    bool is_branch = e->index == SG_WHERE;
    const sg_expr *above = is_branch ? part[1] : sg_constant(f, 1),
                  *below = is_branch ? part[2] : sg_constant(f, e->index == SG_SIGN ? -1 : 0);
    int first = SG_SCALARS + FIRST_SCALAR + 2 * k;
    const sg_expr *share = sg_scale(f, way, sg_leaf(f, SG_EXPR_SCALAR, first + SHARE));
    const sg_expr *sum =
        sg_add(f, sg_add(f, above, below), sg_times(f, sg_subtract(f, above, below), share));
    return sg_where(f, sg_leaf(f, SG_EXPR_SCALAR, first + HOLDS), sg_scale(f, 0.5, sum),
                    sg_rebuild(f, e, part));
}

const sg_expr *sg_while_sliding(sg_active_run *run, const sg_expr *tree)
{
    return run->stage.sliding ? sg_rewrite(&run->stage.forest, tree, held, run->stage.sliding)
                              : tree;
}

static sg_status prepare_jump(sg_active_run *run, int k, sg_failure *error)
{
    sg_sliding *self = run->stage.sliding;
    sg_forest *f = &run->stage.forest;
    const sg_expr *g = self->argument[k], *place[1 + SG_MAX_FIELDS] = {g};
    const sg_expr *drift = sg_partial(f, g, sg_leaf(f, SG_EXPR_SCALAR, SG_TIME));
    for (int i = 0; i < run->pde->fields; i++) {
        place[1 + i] = sg_partial(f, g, sg_field(f, i, false));
        drift = sg_add(f, drift, sg_times(f, place[1 + i], run->pde->whole.rate[i]));
    }
    drift = sg_while_sliding(run, drift);
    sg_status status = sg_evaluator_create(run->stage.grid, place, 1 + (size_t)run->pde->fields,
                                           NULL, NULL, &self->place[k], error);
    return status ? status
                  : sg_evaluator_create(run->stage.grid, &drift, 1, NULL, NULL, &self->drift[k],
                                        error);
}

sg_status sg_prepare_sliding(sg_active_run *run, sg_failure *error)
{
    const sg_pde *pde = run->pde;
    const sg_expr *tree[SG_MAX_OBSERVED];
    unsigned uses = 0;
    for (int i = sg_observed_trees(pde, tree); i-- > 0;)
        uses |= tree[i]->uses;
    if (pde->dims || pde->is_complex || run->report->setup.steps || !(uses & SG_USES_SWITCH) ||
        pde->noises)
        return SG_OK;
    sg_sliding *self = run->stage.sliding = SG_TAKE(&run->stage.pool, 1, sg_sliding);
    if (!self)
        return SG_NO_MEMORY;
    double way;
    for (const sg_switch *s = pde->switches; s && self->count < SG_MOST_SLIDING; s = s->next)
        if (sg_is_jump_in_fields(s->node) &&
            jump_of(&run->stage.forest, self, s->node->arg[0], &way) < 0)
            self->argument[self->count++] = s->node->arg[0];
    sg_status status = SG_OK;
    for (int k = 0; !status && k < self->count; k++)
        status = prepare_jump(run, k, error);
    return status;
}

static sg_status is_at_jump(sg_active_run *run, int k, double t, bool *is_there, sg_failure *error)
{
    const double *layer = run->stage.march.integrator->layer_width;
    double place[1 + SG_MAX_FIELDS] = {0}, reach = 0;
    sg_status status = sg_read_numbers(run, run->stage.sliding->place[k], t, place, error);
    for (int f = 0; f < run->pde->fields; f++)
        reach +=
            fabs(place[1 + f]) *
            (layer ? LAYERS * layer[f] : BOUNDS * run->accuracy.tolerance * run->report->peak[f]);
    *is_there = fabs(place[0]) <= reach;
    return status;
}

/* Sets the share at which the argument is still, by false position. If the two sides do not both
 * drive the solution back, it is the side that the solution leaves by, and the jump does not hold.
 */
static sg_status balance(sg_active_run *run, int k, double t, bool *holds, sg_failure *error)
{
    double *share = &run->noise[FIRST_SCALAR + 2 * k + SHARE], end[] = {-1, 1}, drift[2] = {0};
    sg_evaluator *evaluator = run->stage.sliding->drift[k];
    sg_status status = SG_OK;
    for (int side = 0; !status && side < 2; side++) {
        *share = end[side];
        status = sg_read_numbers(run, evaluator, t, &drift[side], error);
    }
    double jump = drift[0] - drift[1], left = jump;
    *holds = drift[0] >= 0 && drift[1] <= 0 && jump > 0;
    *share = drift[0] + drift[1] > 0 ? 1 : -1;
    for (int i = 0; !status && *holds && fabs(left) > SETTLED * jump && i < MOST_SECANTS; i++) {
        *share = (end[0] * drift[1] - end[1] * drift[0]) / (drift[1] - drift[0]);
        status = sg_read_numbers(run, evaluator, t, &left, error);
        int side = left < 0;
        drift[!side] *= i > 0 && left / drift[side] < 1 ? 1 - left / drift[side] : 1;
        end[side] = *share, drift[side] = left;
    }
    return status;
}

sg_status sg_find_sliding_values(sg_active_run *run, double t, sg_failure *error)
{
    int count = run->stage.sliding ? run->stage.sliding->count : 0;
    double(*jump)[2] = (double(*)[2])(run->noise + FIRST_SCALAR), moved = INFINITY;
    bool holds[SG_MOST_SLIDING] = {0};
    sg_status status = SG_OK;
    for (int k = 0; !status && k < count; k++) {
        status = is_at_jump(run, k, t, &holds[k], error);
        jump[k][HOLDS] = holds[k], jump[k][SHARE] = 0;
    }
    for (int sweep = 0; !status && moved > SETTLED && sweep < MOST_SWEEPS; sweep++) {
        moved = 0;
        for (int k = 0; !status && k < count; k++) {
            double before = jump[k][SHARE];
            status = jump[k][HOLDS] > 0 ? balance(run, k, t, &holds[k], error) : SG_OK;
            moved = fmax(moved, fabs(jump[k][SHARE] - before));
        }
    }
    for (int k = 0; k < count; k++)
        jump[k][HOLDS] = holds[k];
    return status;
}
