/* Hands each output of a run to the output file, the picture and the checkpoint's spool. */
#include "solve/output/record.h"

#include "solve/world/world.h"
#include "support/diagnostic.h"

static int agreed(bool ok)
{
    return sg_world_agree(ok ? SG_EXIT_DONE : SG_EXIT_FAILED);
}

/* A long run should not find out at its end that it has nowhere to write. */
static int check_writable(const char *path)
{
    sg_shared_file file;
    int status = path ? sg_shared_file_start(&file, path) : SG_EXIT_DONE;
    if (path && !status)
        sg_shared_file_end(&file, SG_EXIT_FAILED);
    return status;
}

int sg_record_open(sg_record *record, sg_job *job)
{
    const sg_solve_options *o = &job->options;
    *record = (sg_record){.job = job, .writer.job = job};
    int status = check_writable(o->plot);
    if (!status)
        status = check_writable(o->checkpoint);
    if (!status && o->checkpoint)
        status = sg_spool_open(&record->spool, job);
    if (!status && o->plot)
        sg_picture_add(&record->picture, job, -1);
    if (!status && o->output)
        status = sg_shared_file_start(&record->writer.file, o->output);
    if (status || !o->output)
        return status;
    record->format = o->hdf5 ? &sg_hdf5_format : &sg_csv_format;
    return agreed(record->format->open(&record->writer));
}

int sg_record_add(sg_record *record)
{
    int status = record->format ? agreed(record->format->add(&record->writer)) : SG_EXIT_DONE;
    if (!status && record->spool.stream)
        status = sg_spool_add(&record->spool, record->job);
    if (record->job->options.plot)
        sg_picture_add(&record->picture, record->job, (long)record->writer.frames);
    record->writer.frames++;
    return status;
}

int sg_record_close(sg_record *record, bool abandoned)
{
    sg_job *job = record->job;
    int status = SG_EXIT_DONE;
    if (record->format) {
        bool ok = record->format->close(&record->writer, abandoned) && !abandoned;
        status = sg_shared_file_end(&record->writer.file, ok ? SG_EXIT_DONE : SG_EXIT_FAILED);
        if (!status && job->options.hdf5)
            status = agreed(sg_world_rank() > 0 || !sg_xdmf_write(job, record->writer.frames));
    }
    if (!abandoned && !status && job->options.plot)
        status = agreed(!sg_picture_draw(&record->picture, job));
    sg_picture_free(&record->picture);
    sg_spool_close(&record->spool);
    return abandoned ? SG_EXIT_DONE : status;
}
