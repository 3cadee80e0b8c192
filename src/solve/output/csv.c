/* Output as CSV. The ranks take turns to pass their points to rank 0, which writes them. */
#include "common/results.h"
#include "solve/output/format.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"

#include <errno.h>
#include <string.h>

static bool open_csv(sg_writer *w)
{
    if (w->file.output.stream)
        sg_csv_header(w->file.output.stream, w->job->grid->dims, w->job->width == 2);
    return true;
}

typedef struct {
    const sg_writer *writer;
    sg_grid run; /* the points that were written last */
} cursor;

static void write_run(void *ctx, const double *values, size_t count)
{
    cursor *c = ctx;
    const sg_job *job = c->writer->job;
    c->run.first += c->run.points;
    c->run.points = count / job->width;
    sg_csv_rows(c->writer->file.output.stream, &c->run, job->run.times[c->writer->frames], values,
                job->width == 2);
}

static bool add_csv(sg_writer *w)
{
    cursor c = {w, *w->job->grid};
    c.run.first = c.run.points = 0;
    sg_world_collect(w->job->u, w->job->grid->points * w->job->width, write_run, &c);
    if (!w->file.output.stream || !ferror(w->file.output.stream))
        return true;
    sg_error("cannot write %s: %s", w->job->options.output, strerror(errno));
    return false;
}

static bool close_csv(sg_writer *w, bool abandoned)
{
    (void)w, (void)abandoned;
    return true;
}

const sg_format_kind sg_csv_format = {open_csv, add_csv, close_csv};
