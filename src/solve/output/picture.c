/* Keeps samples of a run for a picture. */
#include "solve/output/picture.h"

#include "common/gnuplot.h"
#include "solve/output/shared_file.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"
#include "support/memory.h"

#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LINE_POINTS = 2000, IMAGE_POINTS = 400, MOVIE_FRAMES = 250, STILL_IMAGES = 24 };

static size_t items_in(const char *list)
{
    size_t count = 1;
    while ((list = strchr(list, ',')))
        list++, count++;
    return count;
}

bool sg_picture_check(const char *path, const char *show, const char *axes, const sg_layout *layout)
{
    sg_plot_quantity quantities[SG_MOST_QUANTITIES];
    size_t count = sg_quantities_read(show, layout, quantities), moving = 0;
    for (size_t i = 0; i < count; i++)
        moving += quantities[i].aspect != SG_DIAGNOSTIC && layout->dims > 0;
    if (count == 0)
        return false;
    if (axes && items_in(axes) > (size_t)layout->dims + 1)
        sg_error("--axes has %zu names, but there are only %.*st", items_in(axes), 3 * layout->dims,
                 "x, y, z, ");
    else if (sg_plot_is_movie(path) && moving == 0)
        sg_error("%s would be a movie of curves over time alone; ask for a .png, .svg or .pdf",
                 path);
    else
        return true;
    return false;
}

static void name_axes(sg_picture *p, const char *axes, int dims)
{
    for (int i = 0; i <= dims; i++) {
        axes = axes ? axes + strspn(axes, " ") : "";
        int length = (int)strcspn(axes, ",");
        p->axis_name[i < dims ? i : 3] =
            length ? sg_format("%.*s", length, axes) : sg_strdup(i < dims ? sg_axis_name(i) : "t");
        axes += length + (axes[length] == ',');
    }
}

sg_picture *sg_picture_start(const char *path, const char *show, const char *axes,
                             const sg_results *results)
{
    const sg_layout *layout = results->layout;
    sg_picture *p = sg_alloc(1, sizeof *p);
    *p = (sg_picture){.path = path, .results = results, .movie = sg_plot_is_movie(path)};
    name_axes(p, axes, layout->dims);
    p->quantity_count = sg_quantities_read(show, layout, p->quantity);
    for (size_t q = 0; q < p->quantity_count; q++) {
        sg_aspect aspect = p->quantity[q].aspect;
        if (aspect != SG_DIAGNOSTIC)
            p->sampling[q] = sg_quantity_sampling(
                &p->quantity[q], layout,
                layout->dims > 1 && aspect != SG_SPECTRUM ? IMAGE_POINTS : LINE_POINTS);
        p->start[q + 1] = p->start[q] + p->sampling[q].count[0] * p->sampling[q].count[1];
    }
    if (sg_world_rank() == 0 && !(p->spool = sg_scratch_file()))
        p->error = errno;
    return p;
}

/* Every so many outputs are kept, and so is the last. */
static size_t output_stride(const sg_picture *p)
{
    const sg_layout *layout = p->results->layout;
    size_t most = layout->dims == 0               ? 20000
                  : p->movie || layout->dims == 1 ? MOVIE_FRAMES
                                                  : STILL_IMAGES;
    if (layout->dims > 0 && !p->movie && layout->parameter_count > 0)
        return SIZE_MAX;
    return layout->time_count / (most + 1) + 1;
}

size_t sg_picture_offset(const sg_picture *p, size_t snapshot, size_t quantity)
{
    return (snapshot * p->start[p->quantity_count] + p->start[quantity]) * sizeof(double);
}

void sg_picture_add(sg_picture *p, sg_state_kind kind, size_t member, double t,
                    const double *const *fields)
{
    const sg_snapshot *last = p->snapshot_count ? &p->snapshots[p->snapshot_count - 1] : NULL;
    if (member >= SG_MOST_MEMBERS_DRAWN)
        return;
    if (!last || kind != SG_OUTPUT_STATE || last->member != member ||
        !(last->provisional || last->t == t))
        SG_APPEND(p->snapshots, p->snapshot_count);
    size_t index = p->snapshot_count - 1, frames = p->results->members[member].frames;
    p->snapshots[index] =
        (sg_snapshot){kind, member, t,
                      kind == SG_OUTPUT_STATE &&
                          (output_stride(p) == SIZE_MAX || (frames - 1) % output_stride(p) != 0)};

    size_t total = p->start[p->quantity_count];
    double *samples = sg_alloc(total + 1, sizeof *samples);
    for (size_t q = 0; q < p->quantity_count; q++)
        if (p->quantity[q].aspect != SG_DIAGNOSTIC)
            sg_quantity_sample(&p->quantity[q], p->results->layout, &p->sampling[q], fields,
                               samples + p->start[q]);
    if (p->spool && !p->error &&
        !sg_write_at(fileno(p->spool), samples, total * sizeof *samples,
                     sg_picture_offset(p, index, 0)))
        p->error = errno;
    free(samples);
}

void sg_picture_read(sg_picture *p, size_t snapshot, size_t quantity, double *samples)
{
    size_t bytes = (p->start[quantity + 1] - p->start[quantity]) * sizeof *samples;
    if (pread(fileno(p->spool), samples, bytes, (off_t)sg_picture_offset(p, snapshot, quantity)) !=
        (ssize_t)bytes)
        p->error = EIO;
}

bool sg_picture_wants_history(const sg_picture *p)
{
    const sg_layout *layout = p->results->layout;
    return layout->dims == 1 && layout->parameter_count == 0 && !p->movie &&
           p->start[p->quantity_count] > 0 && p->results->members[0].frames < SG_HISTORY_ROWS / 2;
}

void sg_picture_free(sg_picture *p)
{
    if (p->spool)
        fclose(p->spool);
    for (size_t i = 0; i < SG_COUNT(p->axis_name); i++)
        free(p->axis_name[i]);
    free(p->snapshots);
    free(p);
}
