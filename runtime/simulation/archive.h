/* Tagged records, which the same calls write or read. */
#ifndef SG_SIMULATION_ARCHIVE_H
#define SG_SIMULATION_ARCHIVE_H

#include "simulation/simulation.h"

/* Either `write` or `read` is set. After one failure, nothing more is done. */
typedef struct sg_archive_of_runs {
    const sg_plan *plan;
    sg_record_writer *write;
    sg_record_reader *read;
    void *ctx;
    const char *prefix; /* of every tag */
    sg_status status;
    sg_failure *error;
} sg_archive_of_runs;

/* Each of these gives whether its records are there. What is not there is left as it was. */

bool sg_transfer_numbers(sg_archive_of_runs *a, const char *name, size_t count, double *values);
bool sg_transfer_report(sg_archive_of_runs *a, sg_report *report);
bool sg_transfer_state(sg_archive_of_runs *a, sg_stored_state *state);

/* All of a record but its report. When it reads, the frames must have their lattices' shapes. */
void sg_transfer_contents(sg_archive_of_runs *a, sg_record *record);

/* Of a record that is being read; 0 if it is not there. */
size_t sg_record_length(sg_archive_of_runs *a, const char *name);

/* migration.c: makes the run of an earlier release's records, which have no reports. */
void sg_migrate(sg_archive_of_runs *a, sg_record *record);

#endif
