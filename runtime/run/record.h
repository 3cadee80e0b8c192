/* How one run is made, what it reports, and what it leaves. */
#ifndef SG_RUN_RECORD_H
#define SG_RUN_RECORD_H

#include "run/frames.h"
#include "run/outcome.h"

typedef struct {
    int method;                     /* the index of a candidate of the plan */
    bool is_check;                  /* it keeps no outputs, and ends where the answer did */
    bool is_relative;               /* as in sg_accuracy */
    double tolerance;               /* that its steps are sized for; or 0 in equal ones */
    double growth_step;             /* as in sg_accuracy */
    double phase;                   /* as in sg_accuracy */
    long steps;                     /* equal ones; or 0 */
    size_t resolution[SG_MAX_DIMS]; /* at first */
    size_t limit[SG_MAX_DIMS];      /* of the resolution; or zeros, and then work limits it */
    bool may_shrink;                /* where the solution leaves room */
    double tail_bound;              /* the resolution grows when the tail passes this */
    double budget;                  /* the most work that it may grow to; or 0 for the usual rule */
} sg_setup;

/* Beside the fields' own entries: that of the plan's self-driven ones, taken together. */
enum { SG_SELF_DRIVEN = SG_MAX_FIELDS };

/* How a diagnostic, a derived output or the time of a stop compares with the answer's. Each member
 * is the largest so far. */
typedef struct {
    double difference, size, quadrature; /* the last is the error that both runs may share */
    /* Its size if no terms cancelled; that, if the fields were at their largest everywhere; and the
     * difference at which those two were last found. */
    double terms, bulk, weighed;
} sg_reading;

/* readings.c: what its error is measured against. */
double sg_scale_of_reading(const sg_reading *reading, double tolerance);

/* Plain numbers, so that a copy takes a run back in time. */
typedef struct {
    sg_setup setup;
    sg_ending ending;
    sg_progress progress;
    double end;        /* the last time, or where a stop condition held */
    bool stopped;      /* there */
    bool is_unbounded; /* a field is now far above any output, as on the way to a blow-up */
    bool is_inherited; /* an earlier release made its first part */

    size_t resolution[SG_MAX_DIMS], finest[SG_MAX_DIMS]; /* now, and so far */
    long held;                                           /* as in sg_integrator */
    double counted_step;                                 /* as in sg_accuracy */
    double growth_at_rest; /* the most that a mode gained, while the fields lay in a trough */
    bool is_dealiased;
    bool hides_layer;           /* at the last survey a term acted only between two points */
    double seeded[SG_MAX_DIMS]; /* the resolution that holds any small seed of the initial values */
    sg_resolution spectrum;     /* the worst so far; its `needed` are resolutions, and not ratios */
    double output_tail;         /* the worst at the output times */
    double settled_tail; /* the worst until a while ago, and so not in a run's last moments */
    double data_error;   /* how much of the data falls between the grid's points */
    size_t missed;       /* 1 + the index of a narrow feature that no point samples; or 0 */

    /* Each field's largest modulus at the output times, and at any time. */
    double scale[SG_MAX_FIELDS], peak[SG_MAX_FIELDS];
    /* The factor by which each has fallen below its peak, and the most that it has since regained.
     */
    double fall[SG_SELF_DRIVEN + 1], regrowth[SG_SELF_DRIVEN + 1];

    size_t rows, samples; /* of the diagnostics, and of the monitor points */
    size_t against;       /* 1 + the number of the answer that it is compared with; or 0 */
    sg_distance distance;
    sg_reading reading[SG_MAX_OBSERVED]; /* in the order of sg_observed_trees */
    bool lacks_readings;                 /* some could not be compared */
    bool reads_decayed;                  /* one differed where it read a field that had decayed */
    bool has_watched;                    /* for its stop, to the end */
    bool stop_lacks_value; /* as under a root of a negative number; first at this time: */
    double lacks_value_at;
    double excess[2]; /* of its stop: the least and the most so far */
    double work, seconds;
} sg_report;

/* The fields at one time, in one frame or none. */
typedef struct {
    sg_frames frames;
    size_t resolution[SG_MAX_DIMS]; /* of the grid whose points they are at; zeros for a lattice */
} sg_stored_state;

/* A row of samples is a time, and then a complex value at each monitor point. */
enum { SG_MONITOR_POINTS = 16, SG_SAMPLE_LENGTH = 1 + 2 * SG_MONITOR_POINTS };

/* Start from zeros and a setup. With a state, a run carries on from it. */
typedef struct {
    sg_report report;
    bool exists;
    double *diagnostics, *samples;
    sg_frames outputs;
    sg_stored_state state;
    sg_failure failure; /* why it ended, if it failed */
} sg_record;

void sg_record_free(sg_record *record);

#endif
