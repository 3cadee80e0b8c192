/* A term that switches with the fields is formed at the grid's points. No spectrum shows what that
 * misses where a field passes its threshold only between them, or where such a term is summed. */
#include "features/switches.h"
#include "run/active.h"

enum { MOST_WATCHED = 16 };

/* Of a switch's range: a crossing by less than so many tails, or than the second, may be a ripple.
 */
static const double RIPPLES = 10, LEAST_RIPPLE = 1e-9;

typedef struct sg_threshold_watch {
    sg_evaluator *ranges; /* the least and the greatest value of each switch's function */
    sg_levels levels[MOST_WATCHED];
    size_t count;
} sg_threshold_watch;

sg_status sg_prepare_thresholds(sg_active_run *run, sg_failure *error)
{
    sg_stage_of_run *stage = &run->stage;
    const sg_expr *tree[2 * MOST_WATCHED];
    sg_threshold_watch w = {0};
    if (!run->plan->regrids || run->candidate->captures_shocks || run->candidate->adapts ||
        !stage->grid->kind->linear_map)
        return SG_OK;
    for (const sg_switch *s = run->pde->switches; s && w.count < MOST_WATCHED; s = s->next) {
        const sg_expr *e = s->function;
        if (!sg_is_switch(s->node) || !e || !e->fields || e->uniform || e->is_complex ||
            e->uses & (SG_USES_NONLOCAL | SG_USES_SWITCH | SG_USES_CALL))
            continue;
        tree[2 * w.count] = sg_reduce(&stage->forest, SG_LEAST, e, NULL, 0);
        tree[2 * w.count + 1] = sg_reduce(&stage->forest, SG_GREATEST, e, NULL, 0);
        w.levels[w.count++] = s->levels;
    }
    if (w.count == 0)
        return SG_OK;
    sg_status status =
        sg_evaluator_create(stage->grid, tree, 2 * w.count, NULL, NULL, &w.ranges, error);
    stage->thresholds = sg_pool_copy(&stage->pool, &w, 1, sizeof w);
    return status ? status : sg_agree(run->plan, stage->thresholds ? SG_OK : SG_NO_MEMORY, error);
}

sg_status sg_find_unseen_crossing(sg_active_run *run, double t, double tail, bool *found,
                                  sg_failure *error)
{
    const sg_threshold_watch *w = run->stage.thresholds;
    double range[2][2 * MOST_WATCHED]; /* at the points, and between them */
    sg_status status = SG_OK;
    *found = false;
    for (int between = 0; w && !status && between < 2; between++) {
        w->ranges->skips_climbs = !between;
        status = sg_read_numbers(run, w->ranges, t, range[between], error);
    }
    for (size_t i = 0; w && !status && i < 2 * w->count; i++) {
        double width = range[0][i] - range[0][i ^ 1],
               beyond = range[1][i] - width * fmax(RIPPLES * tail, LEAST_RIPPLE);
        *found |=
            (beyond - range[0][i]) * width > 0 && sg_crosses(w->levels[i / 2], range[0][i], beyond);
    }
    return status;
}

static bool sums_a_switch(const sg_expr *e, bool of_jumps)
{
    if (!(e->uses & SG_USES_REDUCTION && e->uses & SG_USES_SWITCH && e->fields))
        return false;
    bool is_sum = e->kind == SG_EXPR_REDUCTION && e->index <= SG_MEAN;
    bool found =
        is_sum && (of_jumps ? sg_may_jump(e->arg[0], 0) : e->arg[0]->uses & SG_USES_SWITCH);
    for (int i = 0; !found && i < e->arity; i++)
        found = sums_a_switch(e->arg[i], of_jumps);
    return found;
}

double sg_roughness_of_sums(const sg_active_run *run)
{
    double found = 0;
    for (int f = 0; run->plan->regrids && f < run->pde->fields; f++) {
        const sg_expr *rate = run->pde->whole.rate[f];
        found = fmax(found, sums_a_switch(rate, true)    ? SG_AT_A_JUMP
                            : sums_a_switch(rate, false) ? 1 / (double)run->report->resolution[0]
                                                         : 0);
    }
    return found;
}
