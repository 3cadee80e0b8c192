/* States that outlive their grid: for a checkpoint, or for a change of resolution. */
#include "run/active.h"

#include <stdlib.h>
#include <string.h>

static sg_frames new_frames(const sg_plan *plan, const size_t *shape, int derived, size_t count)
{
    /* In 3D memory is what limits a run, so only a little goes to frames. */
    double room = fmin(plan->pde->dims == 3 ? 4e6 : 2e8, plan->settings.memory / 16);
    const char *folder = plan->settings.folder ? plan->settings.folder : getenv("TMPDIR");
    sg_frames frames = sg_frames_on(plan->pde, shape, derived, plan->settings.cluster);
    if ((double)frames.doubles * (double)count * sizeof(double) > room)
        frames.folder = folder && *folder ? folder : "/tmp";
    frames.capacity = count;
    return frames;
}

sg_frames sg_new_outputs(const sg_plan *plan, const size_t *shape)
{
    return new_frames(plan, shape, plan->pde->outputs, plan->pde->time_count);
}

sg_frames sg_new_state(const sg_plan *plan, const size_t *shape)
{
    return new_frames(plan, shape, 0, 1);
}

/* A grid that every process holds whole is stored in shares, as any other. */
static size_t share_offset(const sg_grid *grid, const sg_frames *frames)
{
    return (frames->lattice.first - grid->first) * grid->width;
}

sg_status sg_store_values(const sg_active_run *run, const double *values, sg_stored_state *state,
                          sg_failure *error)
{
    const sg_grid *grid = run->stage.grid;
    sg_frames *frames = &state->frames;
    sg_frames_free(frames);
    *frames = sg_new_state(run->plan, grid->shape);
    memcpy(state->resolution, run->report->resolution, sizeof state->resolution);
    double *frame = calloc(frames->doubles + 1, sizeof *frame);
    for (int f = 0; frame && f < grid->fields; f++)
        sg_frame_put(frames, f, values + (size_t)f * grid->stride + share_offset(grid, frames),
                     grid->width, frame);
    sg_status status = frame ? sg_frames_add(frames, frame, error) : SG_NO_MEMORY;
    free(frame);
    return sg_agree(run->plan, status, error);
}

static bool is_on_grid(const sg_active_run *run, const sg_stored_state *state)
{
    const sg_grid *grid = run->stage.grid;
    return sg_grid_is_lattice(grid, &state->frames.lattice) &&
           (!grid->kind->from_resolution ||
            memcmp(state->resolution, run->report->resolution, sizeof state->resolution) == 0);
}

static void copy_values(const sg_active_run *run, const sg_frames *frames, const double *frame,
                        double *values)
{
    const sg_grid *grid = run->stage.grid;
    const sg_cluster *cluster = run->plan->settings.cluster;
    for (int f = 0; f < grid->fields; f++)
        sg_frame_take(frames, f, frame, grid->width,
                      values + (size_t)f * grid->stride + share_offset(grid, frames));
    if (cluster && !grid->cluster)
        cluster->reduce(cluster->ctx, values, (int)grid->doubles, SG_SUM);
}

sg_status sg_load_values(const sg_active_run *run, const sg_stored_state *state, double *values,
                         sg_failure *error)
{
    sg_grid *grid = run->stage.grid;
    const sg_frames *frames = &state->frames;
    bool is_own = is_on_grid(run, state);
    if (!is_own && run->plan->settings.cluster != grid->cluster)
        return SG_FAIL(error, SG_UNUSABLE, "the checkpoint's state does not fit the grid");
    const double *frame = NULL;
    double *buffer = calloc(frames->doubles + frames->lattice.points * 2 + 1, sizeof *buffer);
    sg_status status = sg_agree(
        run->plan, buffer ? sg_frames_get(frames, 0, buffer, &frame, error) : SG_NO_MEMORY, error);
    memset(values, 0, (size_t)grid->fields * grid->stride * sizeof *values);
    if (!status && is_own)
        copy_values(run, frames, frame, values);
    for (int f = 0; !status && !is_own && f < grid->fields; f++) {
        double *field = buffer + frames->doubles, *result = values + (size_t)f * grid->stride;
        sg_frame_take(frames, f, frame, grid->width, field);
        status = state->resolution[0] && grid->kind->from_resolution
                     ? grid->kind->from_resolution(grid, state->resolution, field, result)
                     : grid->kind->from_lattice(grid, &frames->lattice, field, result);
    }
    free(buffer);
    return status;
}
