/* Solves an equation to a tolerance, and checks the result with independent runs.
 *
 * Create a simulation, choose its settings, plan it, and run it. It never prints or exits. It
 * serves one thread at a time, and different simulations are independent. On a cluster, every
 * process makes the same calls in the same order. */
#ifndef SG_SIMULATION_H
#define SG_SIMULATION_H

#include "equation.h"
#include "stepper.h"
#include "version.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct sg_simulation sg_simulation;
typedef struct sg_cluster sg_cluster; /* splitgen/mpi.h makes one */
typedef struct sg_view sg_view;

/* The equation must outlive the simulation, and not change. NULL if there is no memory, which
 * sg_simulation_plan reports; the calls that lead up to it accept NULL. */
sg_simulation *sg_simulation_create(const sg_equation *equation);
void sg_simulation_free(sg_simulation *simulation);

typedef enum {
    SG_SET_TOLERANCE = 1, /* for each field's error, over its largest modulus; by default 1e-8,
 or 1e-3 with noises */
    SG_SET_STEPS,         /* split, in this many equal steps, instead */
    SG_SET_THREADS,       /* by default 1 */
    SG_SET_MEMORY,        /* bytes that this process may use; by default there is no limit */
    SG_SET_REPRODUCIBLE,  /* 1: never time transforms to choose among them, so that runs repeat */
    SG_SET_CHECK,         /* 0: make one run only, and leave it unchecked */
    SG_SET_DIFFERENCES,   /* 1: keep an sg_problem on the discretisation of sg_solver_create */
    SG_SET_SAMPLES /* give means over this many paths; after the fields, and after the diagnostics,
                      come their standard errors */
} sg_setting;

/* A value that is out of range is reported by sg_simulation_plan. */
void sg_simulation_set(sg_simulation *simulation, sg_setting setting, double value);

/* Splits with this scheme instead of leaving the choice to the planner. It, and the cluster, must
 * outlive the simulation. */
void sg_simulation_use_stepper(sg_simulation *simulation, const sg_stepper *stepper);
void sg_simulation_use_cluster(sg_simulation *simulation, const sg_cluster *cluster);

/* Where outputs too large for memory wait, in a file with no name. By default TMPDIR, or /tmp. */
void sg_simulation_use_folder(sg_simulation *simulation, const char *folder);

typedef enum {
    /* Each output time in order, once the result stands; after a failed run, those before it. */
    SG_ON_OUTPUT = 1,
    /* Between steps, of every run. The view has a time but no fields. */
    SG_ON_PROGRESS
} sg_event;

/* A result other than 0 ends the run with SG_PAUSED. */
typedef int sg_observer(void *ctx, const sg_view *view);

/* Adds one of up to 16 observers. None changes a result. */
void sg_simulation_observe(sg_simulation *simulation, sg_event event, sg_observer *observer,
                           void *ctx);

double sg_view_time(const sg_view *view);

/* This process's share of a field on the output grid, with the last axis varying fastest, and two
 * doubles to a point if the field is complex. It lasts until the observer returns. */
const double *sg_view_field(const sg_view *view, size_t field);

/* Reads and checks the equation, and chooses the space, the methods and the scheme. It allocates no
 * field. A message about a statement starts with its origin, as "file:line:column: ". */
sg_status sg_simulation_plan(sg_simulation *simulation, sg_failure *error);

/* Solves, after planning if that has not been done. Call it once. */
sg_status sg_simulation_run(sg_simulation *simulation, sg_failure *error);

/* After a run that was paused while SG_GET_ANSWER_WAITS: gives up the check, and delivers that
 * answer's outputs, with a warning. Save any checkpoint first. */
sg_status sg_simulation_deliver(sg_simulation *simulation, sg_failure *error);

typedef enum {
    /* Once planned. */
    SG_GET_DIMS = 1,
    SG_GET_FIELDS, /* and after them the derived outputs, here and wherever a field is asked for */
    SG_GET_FIELD_IS_COMPLEX, /* of field `index` */
    SG_GET_AXIS_IS_PERIODIC, /* of axis `index` */
    SG_GET_DIAGNOSTICS,      /* how many; a complex one counts as NAME_re and NAME_im */
    SG_GET_MEMORY,           /* bytes that the plan needs in this process */
    /* The output grid: once planned if the equation gives it, and otherwise from the first output.
     */
    SG_GET_AXIS_POINTS, /* along axis `index`, walls included */
    SG_GET_FIRST_POINT, /* this process's share, which is whole planes of constant x */
    SG_GET_POINTS,
    /* During and after a run. */
    SG_GET_RUNS,    /* begun so far: the first gives an answer, and others check or better it */
    SG_GET_TIME,    /* that the present run has reached; in the end, the answer */
    SG_GET_OUTPUTS, /* fewer than the times after a failure or a stop */
    SG_GET_STEPS,   /* of the run that gave the answer */
    SG_GET_FLOWS,   /* of operator `index`, in that run */
    SG_GET_SECONDS, /* of that run, by the clock, less observers and FFTW's planning */
    SG_GET_DIAGNOSTIC_ROWS,
    SG_GET_WARNINGS,
    SG_GET_STOPPED,        /* 1 if a stop condition ended the run; its time is the last output */
    SG_GET_ERROR_ESTIMATE, /* NaN if there is none */
    SG_GET_CHECKED,        /* 1 if a second, independent run backs the estimate */
    SG_GET_TRANSFORMS,     /* in all runs */
    SG_GET_CPU_SECONDS,    /* of planning and all runs, less observers and FFTW's planning */
    SG_GET_TRUSTED_UNTIL,  /* the time up to which it is within 1%, if errors then grow past that */
    SG_GET_ANSWER_WAITS,   /* 1 if an answer has finished, and its check has not */
    SG_GET_MINIMA,         /* of different energies, that the search for a ground state found */
    SG_GET_DIAGNOSTIC_ERROR, /* estimated, of diagnostic `index` in its units; NaN if unchecked */
    SG_GET_MEAN_ERROR,       /* over the domain, where shocks were captured and checked */
    SG_GET_TOLERANCE,        /* once planned */
    SG_GET_STANDARD_ERROR /* the largest of the fields' means, whose bias is the error estimate */
} sg_quantity;

/* NaN if there is no such quantity yet. `index` is 0 where it has no role. */
double sg_simulation_get(const sg_simulation *simulation, sg_quantity quantity, size_t index);

typedef enum {
    SG_NAME_OF_FIELD = 1,
    SG_NAME_OF_DIAGNOSTIC, /* in alphabetical order */
    SG_NAME_OF_SCHEME,     /* or of the method of a run that is not split */
    SG_EXPLANATION,        /* the plan, in lines for people */
    SG_WARNING
} sg_wording;

/* NULL if there is none. It lasts as long as the simulation. */
const char *sg_simulation_text(const sg_simulation *simulation, sg_wording wording, size_t index);

/* Of point `index` of the output grid along an axis. */
double sg_simulation_coordinate(const sg_simulation *simulation, int axis, size_t index);

/* A row of the diagnostics: the time, and then each one's value. NULL past the last. */
const double *sg_simulation_diagnostics(const sg_simulation *simulation, size_t row);

/* A checkpoint is a set of tagged records, each an array of `length` doubles. Every process makes
 * each call, for its own run of the array, which may be empty. A result other than 0 is a failure.
 */
typedef int sg_record_writer(void *ctx, const char *tag, size_t length, size_t first, size_t count,
                             const double *values);

/* Sets *length, to 0 if there is no such record, and fills in the run if the record holds it. */
typedef int sg_record_reader(void *ctx, const char *tag, size_t *length, size_t first, size_t count,
                             double *values);

/* Call it from an SG_ON_PROGRESS observer, or after a run that succeeded. The outputs so far are
 * saved too, so the simulation needs an SG_ON_OUTPUT observer. */
sg_status sg_simulation_save(sg_simulation *simulation, sg_record_writer *write, void *ctx,
                             sg_failure *error);

/* Has sg_simulation_run carry on from such records, on any number of processes. The equation and
 * the settings must be those that were saved, except that later times may have been added. */
void sg_simulation_resume(sg_simulation *simulation, sg_record_reader *read, void *ctx);

#ifdef __cplusplus
}
#endif

#endif
