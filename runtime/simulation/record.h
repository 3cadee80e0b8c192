/* How one run is made, and what it has found so far. */
#ifndef SG_SIMULATION_RECORD_H
#define SG_SIMULATION_RECORD_H

#include "simulation/frames.h"

/* Checkpoints hold the values of the enumerations here, so those never change. */
typedef enum { SG_UNSPLIT, SG_SPLIT, SG_CAPTURING } sg_approach;

typedef struct {
    sg_approach approach;
    size_t resolution[SG_MAX_DIMS];
    double tolerance, phase; /* as in sg_accuracy */
    long steps;              /* equal ones; or 0 */
    long limit;              /* of steps; or 0 for the usual one */
    bool keeps_outputs, monitored;
    bool
        is_relative; /* errors are held to the fields' present sizes, and not to earlier outputs' */
    /* Unless 0, the run is abandoned once its tail passes this: at an output, or at any time. */
    double most_output_tail, most_tail;
} sg_setup;

/* Between two runs, over each field's scale. */
typedef struct {
    double largest, mean;
    double agreed_until; /* the last time compared before they differed by more than the tolerance
                            allows */
    double parted_at;    /* the first at which they had nothing in common; or infinity */
    bool agrees;         /* still */
} sg_distance;

/* Monitors are values at a few points and times, which say when two runs part between outputs. */
enum { SG_MONITOR_TIMES = 32, SG_MONITOR_POINTS = 6 };

/* Beside the fields' own entries: that of the plan's self-driven ones, taken together. */
enum { SG_SELF_DRIVEN = SG_MAX_FIELDS };

typedef struct {
    sg_setup setup;
    sg_progress progress;
    bool exists, abandoned, stopped;
    double end; /* the last time, or where a stop condition held */
    /* Each field's largest modulus at the output times, and at any time. */
    double scale[SG_MAX_FIELDS], peak[SG_MAX_FIELDS];
    /* How far each has fallen below its peak, and the most that it has since grown back: as
     * factors.
     */
    double fall[SG_SELF_DRIVEN + 1], regrowth[SG_SELF_DRIVEN + 1];
    double output_tail, tail, needed[SG_MAX_DIMS]; /* the worst that sg_resolution has shown */
    double settled_tail; /* the worst until a while ago, and so not in the last moments of a run */
    double interpolation_error; /* how much of the data falls between the grid's points */
    size_t missed;              /* 1 + the index of a narrow feature that no point samples; or 0 */
    double seconds;
    sg_distance from_answer, from_check;
    size_t monitors, rows;
    double monitor[SG_MONITOR_TIMES][SG_MONITOR_POINTS][2];
    double *diagnostics;
    sg_frames outputs, state; /* the second has one frame or none, on the run's own grid */
} sg_record;

void sg_record_free(sg_record *record);

#endif
