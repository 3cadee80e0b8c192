/* Chooses reduced grids, from the spectrum of the initial values and then of each run. */
#include "simulation/reduced_grid.h"

#include "features/linear_part.h"
#include "spaces/evaluator.h"

#include <string.h>

/* A reduced grid with more than this share of the user's points is not worth a failed run. */
static const double WORTH = 0.6;

/* An instability can make much of any seed, so the initial values are held down to this. */
static const double ROUNDING = 1e-13;

/* Below so many points along an axis, in 1D to 3D, a run costs little but its setup. */
static const double FEWEST[SG_MAX_DIMS] = {128, 32, 16};

/* Only the user's grid is sure to see a narrow source, but a polynomial has no narrow part. */
static bool may_hide_detail(const sg_expr *e)
{
    if (!(e->uses & (SG_USES_PLACE | SG_USES_ARRAY)))
        return false;
    bool whole_power = e->kind == SG_EXPR_POWER && sg_is_constant(e->arg[1]) &&
                       sg_equals(e->arg[1], fmin(fabs(round(creal(e->arg[1]->value))), 8));
    bool hides =
        !(e->kind == SG_EXPR_COORDINATE || e->kind == SG_EXPR_ADD || e->kind == SG_EXPR_MULTIPLY ||
          whole_power || (e->kind == SG_EXPR_DIVIDE && sg_is_constant(e->arg[1])));
    for (int i = 0; !hides && i < e->arity; i++)
        hides = may_hide_detail(e->arg[i]);
    return hides;
}

/* Diagnostics are not checked, so they keep the grid that they were asked on. */
static bool allows_reduction(const sg_simulation *s)
{
    const sg_pde *pde = &s->pde;
    const sg_plan *plan = &s->plan;
    bool allows = plan->may_switch && plan->fixed_grid && plan->regrids && s->settings.checks &&
                  !plan->is_inviscid && sg_space_of(s, plan->first.approach) == &sg_fourier_space &&
                  !pde->diagnostics && !pde->stop && !pde->stop_when_steady;
    for (int f = 0; allows && f < pde->fields; f++)
        allows = pde->field[f].ground_norm == 0 && !may_hide_detail(pde->whole.rate[f]);
    return allows;
}

bool sg_is_reduced(const sg_simulation *s, const sg_setup *setup)
{
    bool smaller = false;
    for (int d = 0; d < s->pde.dims; d++)
        smaller |= setup->resolution[d] < s->plan.first.resolution[d];
    return smaller && s->study.fixed_grid && sg_space_of(s, setup->approach) == &sg_fourier_space;
}

sg_setup sg_unreduced(const sg_simulation *s, sg_setup setup)
{
    memcpy(setup.resolution, s->plan.first.resolution, sizeof setup.resolution);
    return setup;
}

double sg_reduced_tail(const sg_simulation *s, const sg_setup *setup)
{
    return fmax(2 * sg_goal(s) * sg_tightening(s, setup), 1e-15);
}

static sg_setup with_room_for(const sg_simulation *s, sg_setup setup, const double *points)
{
    const sg_pde *pde = &s->pde;
    double share = 1;
    for (int d = 0; d < pde->dims; d++) {
        size_t own = s->plan.first.resolution[d];
        size_t n = sg_fourier_space.round_resolution(
            pde, d, (size_t)fmin(fmax(points[d], FEWEST[pde->dims - 1]), (double)own));
        setup.resolution[d] = n && n < own ? n : own;
        share *= (double)setup.resolution[d] / (double)own;
    }
    return share > WORTH ? sg_unreduced(s, setup) : setup;
}

/* The earlier a spectrum has filled its grid, the further it is likely to grow. */
sg_setup sg_enlarged(const sg_simulation *s, const sg_record *run)
{
    double done = (run->progress.t - s->pde.start) / sg_pde_span(&s->pde),
           points[SG_MAX_DIMS] = {0};
    double growth = done > 0.5 ? 1.3 : s->pde.dims == 1 ? 2 : 1.5;
    for (int d = 0; d < s->pde.dims; d++) {
        double own = (double)run->setup.resolution[d];
        points[d] = fmax(growth * own, fmin(run->needed[d], 2.5 * own));
    }
    return with_room_for(s, run->setup, points);
}

/* Whatever fails here fails again in the run, which reports it. */
static bool survey_initial_values(sg_simulation *s, sg_pool *pool, sg_resolution *found)
{
    const sg_pde *pde = &s->pde;
    sg_forest forest = sg_forest_fork(&s->forest, pool);
    sg_grid_request request = sg_request_for(s, &s->plan.first, &forest);
    sg_grid *grid;
    if (sg_fourier_space.create(&request, &grid, NULL))
        return false;
    sg_state *u = sg_state_create(pool, grid);
    if (sg_grid_agree(grid, !u))
        return false;
    double *values = grid->kind->open(grid, u, false), scale[SG_MAX_FIELDS];
    for (int f = 0; f < pde->fields; f++)
        if (sg_sample(grid, pde->field[f].initial, pde->start, values + (size_t)f * grid->stride,
                      NULL))
            return false;
    sg_value_norms(grid, values, scale);
    for (int f = 0; f < pde->fields; f++) {
        if (!isfinite(scale[f]))
            return false;
        scale[f] = fmax(scale[f], 1e-280);
    }
    *found = grid->kind->resolution(grid, u, scale, ROUNDING);
    s->transforms += (double)grid->transforms;
    return true;
}

void sg_reduce_grid(sg_simulation *s, sg_setup *setup)
{
    sg_resolution found = {0};
    sg_setup least = allows_reduction(s) ? with_room_for(s, *setup, found.needed) : *setup;
    sg_pool pool = {0};
    if (sg_is_reduced(s, &least) && survey_initial_values(s, &pool, &found)) {
        for (int d = 0; d < s->pde.dims; d++)
            found.needed[d] =
                fmax(found.needed[d],
                     2.5 * sg_highest_growing_mode(&s->pde, d, (double)setup->resolution[d] / 2));
        *setup = with_room_for(s, *setup, found.needed);
    }
    sg_pool_free(&pool);
}
