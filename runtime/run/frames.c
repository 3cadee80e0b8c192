/* Copies of the fields on a lattice. */
#include "run/frames.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

sg_frames sg_frames_on(const sg_pde *pde, const size_t *shape, int derived,
                       const sg_cluster *cluster)
{
    sg_frames frames = {.lattice = sg_lattice_of(pde->dims, shape, cluster)};
    for (int f = 0; f < pde->fields + derived; f++)
        frames.offset[f + 1] = frames.doubles +=
            frames.lattice.points * (1 + sg_column_is_complex(pde, f));
    return frames;
}

static bool open_file(sg_frames *frames)
{
    char path[4096];
    errno = ENAMETOOLONG;
    if (snprintf(path, sizeof path, "%s/.splitgen-XXXXXX", frames->folder) < (int)sizeof path)
        frames->file = 1 + mkstemp(path);
    if (frames->file)
        unlink(path);
    return frames->file;
}

/* Writes `from` if it is not NULL, and otherwise reads into `to`. */
static bool transfer(const sg_frames *frames, size_t index, const double *from, double *to)
{
    size_t bytes = frames->doubles * sizeof *from;
    for (size_t done = 0; done < bytes;) {
        off_t at = (off_t)(index * bytes + done);
        ssize_t moved = from ? pwrite(frames->file - 1, (const char *)from + done, bytes - done, at)
                             : pread(frames->file - 1, (char *)to + done, bytes - done, at);
        if (moved == 0 || (moved < 0 && errno != EINTR))
            return false;
        done += moved > 0 ? (size_t)moved : 0;
    }
    return true;
}

static bool make_room(sg_frames *frames)
{
    size_t capacity = frames->capacity > frames->count ? frames->capacity : 2 * frames->count + 1;
    sg_pool pool = {0};
    double *larger = SG_TAKE(&pool, capacity * frames->doubles + 1, double);
    if (!larger) {
        sg_pool_free(&pool);
        return false;
    }
    if (frames->memory)
        memcpy(larger, frames->memory, frames->count * frames->doubles * sizeof *larger);
    sg_pool_free(&frames->pool);
    frames->pool = pool, frames->memory = larger, frames->capacity = capacity;
    return true;
}

sg_status sg_frames_add(sg_frames *frames, const double *frame, sg_failure *error)
{
    if (frames->folder) {
        if ((!frames->file && !open_file(frames)) || !transfer(frames, frames->count, frame, NULL))
            return SG_FAIL(error, SG_FAILED,
                           "cannot keep the outputs in %.300s while they are checked: %s",
                           frames->folder, strerror(errno));
    } else {
        if ((!frames->memory || frames->count == frames->capacity) && !make_room(frames))
            return SG_NO_MEMORY;
        memcpy(frames->memory + frames->count * frames->doubles, frame,
               frames->doubles * sizeof *frame);
    }
    frames->count++;
    return SG_OK;
}

sg_status sg_frames_get(const sg_frames *frames, size_t index, double *buffer, const double **frame,
                        sg_failure *error)
{
    *frame = frames->folder ? buffer : frames->memory + index * frames->doubles;
    if (frames->folder && !transfer(frames, index, NULL, buffer))
        return SG_FAIL(error, SG_FAILED, "cannot read back the outputs that were kept in %.300s",
                       frames->folder);
    return SG_OK;
}

void sg_frames_free(sg_frames *frames)
{
    sg_pool_free(&frames->pool);
    if (frames->file)
        close(frames->file - 1);
    *frames = (sg_frames){0};
}

void sg_convert_width(size_t points, const double *from, size_t from_width, double *to,
                      size_t to_width)
{
    if (from_width == to_width)
        memmove(to, from, points * to_width * sizeof *to);
    for (size_t i = 0; from_width != to_width && i < points; i++) {
        to[i * to_width] = from[i * from_width];
        if (to_width == 2)
            to[2 * i + 1] = 0;
    }
}

static size_t width_of(const sg_frames *frames, int field)
{
    return frames->offset[field + 1] - frames->offset[field] > frames->lattice.points ? 2 : 1;
}

void sg_frame_put(const sg_frames *frames, int field, const double *values, size_t width,
                  double *frame)
{
    sg_convert_width(frames->lattice.points, values, width, frame + frames->offset[field],
                     width_of(frames, field));
}

void sg_frame_take(const sg_frames *frames, int field, const double *frame, size_t width,
                   double *values)
{
    sg_convert_width(frames->lattice.points, frame + frames->offset[field], width_of(frames, field),
                     values, width);
}
