/* Everything that is kept of a run's outputs. Every rank makes each call. Those that give an exit
 * status give all ranks the same one, and have reported any failure. */
#ifndef SG_SOLVE_OUTPUT_RECORD_H
#define SG_SOLVE_OUTPUT_RECORD_H

#include "solve/output/results.h"

enum { SG_MOST_DESTINATIONS = 8 }; /* outputs; and plots */

/* What was not asked for is 0 or NULL. */
typedef struct {
    const char *const *outputs;
    size_t output_count;
    const char *const *plots;
    size_t plot_count;
    const char *diagnostics;
    const char *show, *axes; /* lists with commas: what the plots draw, and their axes' names */
} sg_destinations;

typedef struct sg_record sg_record;

/* Before a run: whether each file is of a known kind, can be written, and has its library or tool.
 * Of the layout, which may be NULL, it reads only the names, `dims` and `periodic`. */
int sg_record_check(const sg_destinations *destinations, const sg_layout *layout);

/* The layout and the destinations' strings must outlive the record. Close it whatever the result.
 */
int sg_record_open(sg_record **opened, const sg_destinations *destinations,
                   const sg_layout *layout);

/* fields[f] is this rank's share of a field, with the last axis varying fastest, and two doubles to
 * a point if it is complex. Members come in order, each with its times in order. */
int sg_record_add(sg_record *record, size_t member, double t, const double *const *fields);

/* A row is t, and then each diagnostic. */
int sg_record_diagnostics(sg_record *record, size_t member, const double *rows, size_t count);

/* Whether any file can hold such a state. The record takes over its values. */
bool sg_record_wants_final_state(const sg_record *record);
void sg_record_final_state(sg_record *record, sg_final_state state);

/* For pictures alone, and not in a sweep: the initial state; how many evenly spaced states a
 * space-time picture would like, if the outputs were too few, or 0; and each of those. */
void sg_record_start(sg_record *record, double t, const double *const *fields);
size_t sg_record_history_wanted(const sg_record *record);
void sg_record_glimpse(sg_record *record, double t, const double *const *fields);

/* Finishes the files that got any results, or with `abandoned` leaves the earlier ones as they
 * were. Frees the record, which may be NULL. */
int sg_record_close(sg_record *record, bool abandoned);

#endif
