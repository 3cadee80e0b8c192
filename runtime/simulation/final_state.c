/* Builds the answer's grid again, to interpolate its last state. */
#include "simulation/final_state.h"

#include "run/active.h"
#include "simulation/simulation.h"

#include <stdlib.h>

static sg_status fill_lattice(const sg_simulation *s, sg_grid *grid, const double *values,
                              const size_t *shape, double *frame)
{
    const sg_cluster *cluster = s->plan.settings.cluster;
    const sg_frames whole = sg_frames_on(&s->pde, shape, 0, NULL);
    const sg_lattice share = sg_lattice_of(s->pde.dims, shape, cluster);
    double *buffer = calloc(share.points * grid->width + 1, sizeof *buffer);
    sg_status status = sg_agree(&s->plan, buffer ? SG_OK : SG_NO_MEMORY, NULL);
    for (int f = 0; !status && buffer && f < grid->fields; f++) {
        size_t width = 1 + s->pde.field[f].is_complex;
        status = grid->kind->to_lattice(grid, values + (size_t)f * grid->stride, &share, buffer);
        status = sg_agree(&s->plan, status, NULL);
        sg_convert_width(share.points, buffer, grid->width,
                         frame + whole.offset[f] + share.first * width, width);
    }
    free(buffer);
    if (!status && cluster)
        cluster->reduce(cluster->ctx, frame, (int)whole.doubles, SG_SUM);
    sg_impose_wall_values(&s->pde, s->answer.report.end, &whole, frame);
    return status;
}

sg_status sg_sample_final_state_(const sg_simulation *s, sg_lattice_chooser *choose, void *ctx)
{
    sg_report report = s->answer.report;
    const sg_candidate *candidate = &s->plan.candidate[report.setup.method];
    if (report.ending != SG_FINISHED || !s->answer.state.frames.count ||
        (sg_pde_is_periodic(&s->pde) && !candidate->captures_shocks))
        return SG_OK;
    sg_pool pool = {0};
    sg_forest forest = sg_forest_fork(s->pde.forest, &pool);
    sg_grid_request request =
        sg_request_for(&s->plan, report.setup.method, report.resolution, &forest);
    sg_active_run run = {.plan = &s->plan, .pde = &s->pde, .report = &report};
    sg_failure failure;
    sg_status status = sg_agree(&s->plan, pool.failed ? SG_NO_MEMORY : SG_OK, &failure);
    if (!status)
        status = candidate->space->create(&request, &run.stage.grid, &failure);
    sg_grid *grid = run.stage.grid;
    bool is_own = !status && !grid->kind->from_resolution &&
                  sg_grid_is_lattice(grid, &s->answer.outputs.lattice);
    if (!status && !is_own) {
        const sg_final_outline outline = {(size_t)grid->fields,
                                          {grid->shape[0], grid->shape[1], grid->shape[2]},
                                          candidate->captures_shocks};
        double *values = SG_TAKE(&pool, (size_t)grid->fields * grid->stride + 1, double), *frame;
        status = sg_agree(&s->plan, values ? SG_OK : SG_NO_MEMORY, &failure);
        if (!status)
            status = sg_load_values(&run, &s->answer.state, values, &failure);
        for (size_t shape[] = {1, 1, 1}; !status && (frame = choose(ctx, &outline, shape));)
            status = fill_lattice(s, grid, values, shape, frame);
    }
    sg_pool_free(&pool);
    return status;
}
