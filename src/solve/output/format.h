/* The formats of --output. Every rank makes each call, which reports its own failure. */
#ifndef SG_SOLVE_OUTPUT_FORMAT_H
#define SG_SOLVE_OUTPUT_FORMAT_H

#include "solve/job.h"
#include "solve/output/shared_file.h"

typedef struct {
    const sg_job *job;
    sg_shared_file file;
    size_t frames; /* how many of the job's times are written */
    void *state;   /* the format's own */
} sg_writer;

/* `close` follows `open` even if that fails, and finishes the file unless it is `abandoned`. */
typedef struct {
    bool (*open)(sg_writer *writer);
    bool (*add)(sg_writer *writer); /* job->u, as frame number `frames` */
    bool (*close)(sg_writer *writer, bool abandoned);
} sg_format_kind;

extern const sg_format_kind sg_csv_format, sg_hdf5_format;

/* xdmf.c: describes the first frames of the job's HDF5 file to ParaView, in a file beside it. */
int sg_xdmf_write(const sg_job *job, size_t frames);

/* The HDF5 group that holds this part of the field. */
static inline const char *sg_part_name(const sg_job *job, size_t part)
{
    return job->width == 1 ? "u" : part ? "u_im" : "u_re";
}

#endif
