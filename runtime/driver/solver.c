/* Makes and frees a solver. */
#include "driver/driver.h"

#include <stdlib.h>

/* The two members of an embedded pair may share their error: on a near-integrable problem one pair
 * of the catalogue misses it a thousandfold. Step doubling costs no more, and has no blind spot. */
static sg_scheme as_run_here(const sg_scheme *scheme, const sg_blueprint *blueprint)
{
    sg_scheme copy = *scheme;
    for (int i = 0; i < scheme->terms; i++)
        if (scheme->weight[i] == 0)
            copy.error_order = 0;
    if (!blueprint->assumptions_hold && scheme->general_order < scheme->order) {
        copy.order = scheme->general_order;
        copy.error_order = 0;
    }
    return copy;
}

static sg_status fill(sg_solver *solver, const sg_blueprint *blueprint, int threads,
                      sg_failure *error)
{
    const sg_scheme *scheme = &solver->scheme;
    int lanes = 1;
    if (blueprint->replicable && !blueprint->cluster && !scheme->processed)
        lanes = threads < scheme->terms ? threads : scheme->terms;
    sg_needs needs = {.scheme = scheme,
                      .complex_state = blueprint->complex_field || sg_scheme_is_complex(scheme),
                      .threads = lanes > 1 ? 1 : threads};
    solver->lanes = SG_TAKE(&solver->pool, lanes, sg_lane);
    solver->owner = SG_TAKE(&solver->pool, scheme->terms, int);
    if (sg_cluster_agree(blueprint->cluster, solver->pool.failed) || !solver->lanes)
        return SG_NO_MEMORY;
    sg_status status = SG_OK;
    while (!status && solver->lane_count < lanes)
        status = sg_lane_create(&solver->lanes[solver->lane_count++], blueprint, &needs, error);
    if (!status)
        solver->u = sg_state_create(&solver->pool, sg_solver_grid(solver));
    if (!status && lanes > 1)
        sg_share_terms(solver);
    if (!status && !solver->u)
        status = SG_NO_MEMORY;
    return (sg_status)sg_cluster_agree(blueprint->cluster, (int)status);
}

sg_status sg_solver_build(const sg_blueprint *blueprint, const sg_scheme *scheme, int threads,
                          sg_solver **solver, sg_failure *error)
{
    *solver = NULL;
    if (!scheme)
        return SG_FAIL(error, SG_UNUSABLE, "there is no scheme");
    if (threads < 1 || threads > SG_MAX_THREADS)
        return SG_FAIL(error, SG_UNUSABLE, "%d threads: expected 1 to %d", threads, SG_MAX_THREADS);
    sg_status status = sg_blueprint_suits(blueprint, scheme, error);
    if (status)
        return status;

    sg_explain(error, "another process could not set up its share of the problem");
    sg_solver *made = calloc(1, sizeof *made);
    if (sg_cluster_agree(blueprint->cluster, !made) || !made) {
        status = SG_NO_MEMORY;
    } else {
        made->scheme = as_run_here(scheme, blueprint);
        made->width = blueprint->complex_field ? 2 : 1;
        sg_blueprint own = *blueprint;
        if (own.recipe_is_problem) {
            made->problem = *(const sg_problem *)own.recipe;
            own.recipe = &made->problem;
        }
        status = fill(made, &own, threads, error);
    }
    if (status == SG_NO_MEMORY)
        sg_explain(error, "there is not enough memory for the grid and its operators");
    if (status)
        sg_solver_free(made);
    else
        *solver = made;
    return status;
}

sg_status sg_solver_create(const sg_problem *problem, const sg_scheme *scheme, int threads,
                           sg_solver **solver, sg_failure *error)
{
    sg_blueprint blueprint;
    *solver = NULL;
    sg_status status = sg_problem_blueprint(problem, NULL, &blueprint, error);
    return status ? status : sg_solver_build(&blueprint, scheme, threads, solver, error);
}

const sg_grid *sg_solver_grid(const sg_solver *solver)
{
    return solver->lanes[0].model.grid;
}

void sg_solver_free(sg_solver *solver)
{
    if (!solver)
        return;
    for (int i = 0; i < solver->lane_count; i++)
        sg_pool_free(&solver->lanes[i].model.pool);
    sg_pool_free(&solver->pool);
    free(solver);
}
