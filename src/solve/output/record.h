/* Everything that is kept of a run's outputs. Every rank makes each call, and gets the same exit
 * status. */
#ifndef SG_SOLVE_OUTPUT_RECORD_H
#define SG_SOLVE_OUTPUT_RECORD_H

#include "solve/output/checkpoint.h"
#include "solve/output/format.h"
#include "solve/output/picture.h"

typedef struct {
    sg_job *job;
    const sg_format_kind *format; /* NULL unless an output file is open */
    sg_writer writer;
    sg_picture picture;
    sg_spool spool;
} sg_record;

/* With the initial field in job->u. Close the record whatever the result. */
int sg_record_open(sg_record *record, sg_job *job);

/* Keeps job->u as the next output. */
int sg_record_add(sg_record *record);

/* Finishes the files, or with `abandoned` leaves the earlier ones as they were. */
int sg_record_close(sg_record *record, bool abandoned);

#endif
