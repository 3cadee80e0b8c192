/* The convergence study: a pure function from the runs so far to the next run, or to a verdict. It
 * knows no grid, file or rank. Errors are relative to each field's scale, times are shares of the
 * span, and work is in the seconds of a typical core. */
#ifndef SG_STUDY_STUDY_H
#define SG_STUDY_STUDY_H

#include "run/outcome.h"
#include "spaces/resolution.h"

enum { SG_MAX_RUNS = 10 };

/* What one run has shown. */
typedef struct {
    bool is_check, is_relative;
    bool yields;         /* to its successor, after any failure */
    bool gives_way;      /* to its successor, rather than miss the tolerance */
    bool follows_corner; /* of a front, so that its steps may be in inverse proportion to its bound
                          */
    bool is_split;       /* so that the count of its steps tells their error */
    bool is_ordinary;    /* with so few unknowns that two runs can agree by luck */
    bool is_damped;      /* the equation's short waves decay */
    bool has_switched;   /* its formulas on the way, to ones with larger errors */
    bool is_inherited;   /* its first part was made by another release */
    bool regrew;         /* a field that drives itself decayed far, and then grew back */
    bool reads_decayed;  /* a reading differed where it read a field that had decayed */
    bool is_limited;     /* by the user's grid, and not by memory */
    bool has_thin_front; /* a stiff source kept one thinner than a cell, and so set its speed */

    int method, successor;  /* which could take over; or -1 */
    int order;              /* of its error in the step; or 0 if only a finer grid shortens them */
    int grid_order;         /* of a grid that has no spectrum; or 0 */
    double tolerance;       /* that its steps were sized for; or 0 in equal ones */
    double growth_step;     /* its longest, over the time in which a perturbation grows; or 0 */
    double unseen_growth;   /* the exponent that a mode could gain while only that limit held */
    double growth_at_rest;  /* the most that one gained, while the fields lay in a trough */
    double least_tolerance; /* at which its errors would be rounding */

    sg_ending ending;
    int against; /* the answer that it was compared with; or -1 */
    sg_distance distance;
    double
        readings; /* their largest distance, each over its scale; NaN if some were not compared */
    double reached, steps, work;

    double points; /* along an axis, as a geometric mean; or 0 if the grid makes no error */
    double room, room_in_memory; /* the ratio by which the grid could be finer; past the user's */
    /* On a grid finer by f, the work would be work f^exponent + setup_work f^3. */
    double exponent, setup_work;
    double tail, output_tail, settled_tail; /* the worst: ever, at the outputs, before the end */
    double data_error;                      /* what falls between the grid's points */
    double needed[SG_TAIL_DIGITS];          /* the ratio of grids for a tail of 10^-k */
} sg_finding;

typedef struct {
    double tolerance;
    long steps; /* equal ones that the user has fixed; or 0 */
    bool checks;
    bool has_readings, reads_derivatives; /* diagnostics, derived outputs or a stop; and in them */
    double strong_order;                  /* of a path with noise; or 0 */
    double telling_step;                  /* longer ones could all miss the same thing, and agree */
    bool has_stop;
} sg_brief;

/* The next run, like an earlier one but for these. */
typedef struct {
    int like, method;
    bool is_check, is_relative;
    double tolerance, growth_step;
    long steps;
    /* Along each axis its grid is what this tail needs, between these ratios to the earlier one. */
    double tail, least, most;
    double budget;     /* unless 0, a check refines itself for up to this much work */
    bool passes_limit; /* the user's grid has failed, so the answer may have a finer one */
} sg_order;

/* Why the answer may miss the tolerance, or why there is none. Each is given only if it was shown.
 */
typedef enum {
    SG_CONVERGED,
    SG_UNCHECKED,
    SG_COARSE_GRID,
    SG_AMPLIFIED,
    SG_ROUNDING,
    SG_STEP_LIMIT,
    SG_TOO_DEAR,
    SG_UNEXPLAINED,
    SG_CHECK_FAILED,
    SG_LONG_STEPS,
    /* From here on there is no whole answer. */
    SG_RUN_FAILED,
    SG_FAILURE_MOVES_WITH_STEPS,
    SG_FAILURE_MOVES_WITH_GRID,
    SG_UNSTABLE_STEPS
} sg_cause;

typedef struct {
    sg_cause cause;
    int answer;     /* the run to deliver */
    int witness;    /* the last run that backs the verdict; or -1 */
    double error;   /* NaN if it is not known */
    double trusted; /* 1, or the time up to which the answer holds to SG_TRUSTED */
    double grid_error;
    /* Of a coarse grid: the run whose spectrum says most, and the tail that would be enough; or -1
     * if no spectrum predicts one. */
    int guide;
    double enough_tail;
    double enough_ratio; /* of a grid that has no spectrum; or 0 */
    /* Of the diagnostics, the derived outputs and the time of a stop, once the fields have
     * converged: the largest error, each over its scale, and why that may miss the tolerance. */
    double readings;
    sg_cause readings_cause;
    double mean_error; /* of an answer that captures shocks, if it was checked; or 0 */
} sg_verdict;

typedef struct {
    bool is_final;
    sg_order order;     /* unless it is final */
    sg_verdict verdict; /* if it is */
} sg_decision;

/* `count` is at least 1, and the first run is an answer. */
sg_decision sg_decide(sg_brief brief, const sg_finding *runs, int count);

/* The last answer that finished; or -1. */
int sg_answer_among(const sg_finding *runs, int count);

sg_order sg_first_order(sg_brief brief);

#endif
