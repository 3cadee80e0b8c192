/* The inside of a run, which its monitors share. */
#ifndef SG_RUN_ACTIVE_H
#define SG_RUN_ACTIVE_H

#include "expr/interval.h"
#include "features/magnitude.h"
#include "run/march.h"
#include "run/run.h"
#include "spaces/evaluator.h"

/* Over so many steps, the drift of a method that does not conserve outweighs its speed. */
enum { SG_LONG_RUN = 2500 };

/* All that is built on one grid, and goes when the resolution changes. */
typedef struct {
    sg_pool pool;
    sg_forest forest;
    sg_grid_request request; /* that the grid was made for */
    sg_grid *grid;
    sg_march march;
    double *frame, *buffer; /* room for an output; and for that and a field on its lattice */
    sg_evaluator *diagnostics;
    sg_evaluator *magnitudes[SG_MAX_OBSERVED]; /* of each reading; or NULL, until they are needed */
    uint32_t decayed[SG_MAX_OBSERVED]; /* the fields whose peaks each magnitude leaves out */
    sg_evaluator *imbalance[SG_MAX_FIELDS], *balance_terms[SG_MAX_FIELDS]; /* or NULLs */
    double offset[SG_MAX_OBSERVED];        /* that each was made for */
    struct sg_sliding *sliding;            /* or NULL */
    struct sg_derived *derived;            /* or NULL */
    struct sg_stop_watch *stop;            /* or NULL */
    struct sg_steady_watch *steady;        /* or NULL */
    struct sg_threshold_watch *thresholds; /* or NULL */
    struct sg_event_watch *events;         /* or NULL */
    double *monitor_weights;               /* or NULL, until they are needed */
    double passes, transforms;             /* that have been counted as work */
    double gained;                         /* as much of the integrator's as has been noted */
    double began_at, work_before;          /* the time and the run's work when it was built */
} sg_stage_of_run;

/* The last moment at which the grid was enough, to which a run goes back when it no longer is. */
typedef struct {
    sg_report report;
    sg_stored_state state; /* with no frame at the start, where the initial values stand for it */
} sg_anchor;

typedef struct {
    double time, output_time; /* when the next is due, between the outputs and at one */
    long step;
    double size[SG_MAX_FIELDS]; /* at the last */
    double lowest_tail;         /* since the integrator last started */
    double last_excess;         /* the tail that last made the grid grow, while recent; or 0 */
    double excess_at;
    double first_size[SG_MAX_FIELDS];
    sg_interval range[SG_MAX_FIELDS]; /* of all their parts, if a reading takes a derivative */
    double aliased_at;                /* when the spectrum last called for dealiasing */
    int changes;
    bool has_grown;
    bool is_stalled; /* no finer grid can be afforded */
    /* What the run is to change to, once its march has halted. */
    bool is_pending, dealiases;
    size_t resolution[SG_MAX_DIMS];
} sg_surveys;

/* The present stretch in which the fields have kept their sizes. */
typedef struct {
    double size[SG_MAX_FIELDS], growth;
    double before;       /* the growth in the stretch before */
    bool follows_motion; /* and is not the state that the run began in */
} sg_stillness;

enum { SG_MOST_PROBED = 24 /* formulas */, SG_MOST_SLIDING = 32 /* jumps */ };

struct sg_active_run {
    sg_run_context *context;
    const sg_plan *plan;
    const sg_pde *pde;
    const sg_candidate *candidate;
    sg_record record;
    sg_report *report;       /* the record's */
    const sg_record *answer; /* or NULL */
    sg_accuracy accuracy;
    sg_stage_of_run stage;
    sg_anchor anchor;
    sg_surveys surveys;
    sg_stillness rest;
    double rested[SG_MAX_FIELDS]; /* how long after the start each field was last 0 */
    double most_work;
    uint32_t emptied,
        set_of[SG_MAX_FIELDS]; /* fields that have run empty; and the plan's sets, less those */
    /* As in sg_kernel_options; and then two numbers for each jump that sliding.c follows. */
    double noise[2 * SG_MAX_FIELDS + 2 * SG_MOST_SLIDING];
    double formula_size[SG_MOST_PROBED]; /* as earlier grids have shown it */
    double fewest_steps; /* that its mean pace has ever promised for the whole span; or 0 */
    bool misses_wave;    /* the last grid that was probed missed the data all over the domain */
    bool has_fine_seed;  /* the first grid missed a small term of the initial values */
    size_t telling_time; /* the probe's time that last showed most */
    long sample_step;    /* at which an answer next samples its monitor points */
    double horizon;      /* a check's steps may go on to here, for its own stop */
    long diagnosed_step; /* in which a check last compared the diagnostics */
    long compared_step;  /* in which a check last compared an output */
    int far_samples;     /* in a row, at which a check had nothing in common with the answer */
};

/* The monitors. Each takes the run as its context. */
extern const sg_monitor sg_event_monitor, sg_stop_monitor, sg_steady_monitor, sg_resolution_monitor,
    sg_diagnostic_monitor, sg_output_monitor, sg_sample_monitor;

/* Each of these prepares one, for a new grid. */
sg_status sg_prepare_event_watch(sg_active_run *run, sg_failure *error);
sg_status sg_prepare_stop(sg_active_run *run, sg_failure *error);
sg_status sg_prepare_steady(sg_active_run *run, sg_failure *error);
sg_status sg_prepare_recording(sg_active_run *run, sg_failure *error);
sg_status sg_prepare_diagnostics(sg_active_run *run, sg_failure *error);

/* recording.c: the time of the run's next output; or infinity. */
double sg_output_time(const void *ctx);

/* At the start a field's formula is known exactly, however rough it is. */
bool sg_is_known(const sg_pde *pde, int field, double t);

/* Has the outputs' lattice suit the present resolution. Clears *kept if those so far
 * cannot be moved to it. */
sg_status sg_fit_outputs(sg_active_run *run, bool *kept, sg_failure *error);

/* The fields at t on the lattice of these frames. `buffer` has room for one of them. */
sg_status sg_fill_frame(sg_active_run *run, double t, const sg_frames *frames, double *frame,
                        double *buffer, sg_failure *error);

/* Gives the walls of a line their Dirichlet values at t, in one of these frames. */
void sg_impose_wall_values(const sg_pde *pde, double t, const sg_frames *outputs, double *frame);

/* Adds a row of this length to `count` others, and gives it; or NULL on every process. */
double *sg_add_row(const sg_active_run *run, double **rows, size_t count, size_t length);

/* constraints.c: fails if a constraint's source no longer balances the flux through its faces. */
sg_status sg_check_balances(sg_active_run *run, double t, sg_failure *error);

/* derived.c: the equation's `outputs`, which follow the fields in stage.frame. */
sg_status sg_prepare_derived(sg_active_run *run, sg_failure *error);
sg_status sg_add_derived(sg_active_run *run, double t, sg_failure *error);

/* diagnostics.c: tells the accuracy how close the readings and the outputs are. */
void sg_space_readings(sg_active_run *run);

/* Whether a check, which last compared in this step, should pass over a row or an output. */
bool sg_has_compared_lately(const sg_active_run *run, long step);

/* readings.c: for the quadratures of a reading that is taken so many times. */
sg_effort sg_effort_of_readings(const sg_active_run *run, double times);

/* Makes an evaluator of two numbers, the `terms` and the `bulk` of an sg_reading. */
sg_status sg_prepare_magnitudes(sg_active_run *run, const sg_expr *tree, const sg_extents *extents,
                                sg_evaluator **made, sg_failure *error);

/* Evaluates numbers at t, which is within the last step. */
sg_status sg_read_numbers(sg_active_run *run, sg_evaluator *evaluator, double t, double *numbers,
                          sg_failure *error);

/* Of this process's `count` doubles of a reading at t, and the answer's. */
sg_status sg_compare_reading(sg_active_run *run, int index, double t, size_t count,
                             const double *own, const double *theirs, sg_failure *error);

/* sliding.c: a reading in which each jump has the value that holds the solution, while that sticks
 * there. Those values must be found before it is evaluated. */
sg_status sg_prepare_sliding(sg_active_run *run, sg_failure *error);
const sg_expr *sg_while_sliding(sg_active_run *run, const sg_expr *tree);
sg_status sg_find_sliding_values(sg_active_run *run, double t, sg_failure *error);

/* What an interpolant misses beside a jump, over its height. */
#define SG_AT_A_JUMP 0.5

/* thresholds.c: whether a field passes a switch's level at t only between the points, by more than
 * a spectrum with this tail explains. */
sg_status sg_prepare_thresholds(sg_active_run *run, sg_failure *error);
sg_status sg_find_unseen_crossing(sg_active_run *run, double t, double tail, bool *found,
                                  sg_failure *error);

/* hidden_events.c: whether a term acts, at t, in a layer that lies between two points. */
sg_status sg_find_hidden_layer(sg_active_run *run, double t, bool *found, sg_failure *error);

/* How much the grid misses of what the equations integrate, as a `data_error`. */
double sg_roughness_of_sums(const sg_active_run *run);

/* sizes.c: after some steps. */
void sg_note_sizes(sg_active_run *run);

/* At a survey, of these values at t. */
void sg_note_ranges(sg_active_run *run, double t, const double *values);

/* comparison.c: compares the present output with the answer's. */
sg_status sg_compare_output(sg_active_run *run, double t, sg_failure *error);

/* following.c: notes how well the grid resolves the fields at t, and may halt the march to have it
 * changed. */
sg_status sg_survey_state(sg_active_run *run, double t, bool is_output, sg_failure *error);

/* coarser.c: lowers the resolution before the start, if the initial values leave room. */
void sg_reduce_grid(sg_active_run *run);
bool sg_is_reducible(const sg_active_run *run);

/* Each of these gives whether there is a resolution that is worth the change. */
bool sg_find_coarser(const sg_active_run *run, const sg_resolution *found, size_t *resolution);
bool sg_find_finer(const sg_active_run *run, const sg_resolution *found, bool is_output,
                   size_t *resolution);

/* finer.c: whether the tail is much as it was before the grid last grew. */
bool sg_growth_gained_little(const sg_active_run *run, const sg_resolution *found);

static inline double sg_points_of(const size_t *resolution)
{
    return (double)resolution[0] * (double)resolution[1] * (double)resolution[2];
}

/* emptying.c: sets `noise` for fields of these sizes; and the accuracy of those that are empty. */
void sg_set_noise(sg_active_run *run, const double *size);
void sg_hold_emptied(sg_active_run *run);

/* After the steps have vanished: SG_OK if the march can start afresh, and otherwise SG_BLOWUP. */
sg_status sg_carry_on_if_emptied(sg_active_run *run, sg_failure *error);

/* giving_way.c: each ends the run if it is to give way, and says whether it has. */
bool sg_gives_way(sg_active_run *run);
bool sg_gives_way_on_failure(sg_active_run *run);

/* initial.c */
sg_status sg_refuse_initial_value(const sg_pde *pde, int field, sg_failure *error);
sg_status sg_load_initial_values(sg_active_run *run, sg_failure *error);

/* probe.c: sets the report's `missed` and `data_error`, and gives in `finer` a resolution that
 * would see more of the data, or zeros. */
sg_status sg_probe_data(sg_active_run *run, size_t *finer, sg_failure *error);

/* ground_state.c: replaces the guesses among these values. What is polished is the ground state on
 * another grid. */
typedef enum { SG_FROM_GUESS, SG_POLISH, SG_BRIEF_POLISH } sg_search;
sg_status sg_find_ground_state(sg_grid *grid, double *values, double tolerance, sg_search how,
                               sg_ground_findings *found, sg_failure *error);

/* stored.c: between a stored state and values that are laid out as the grid's `open` gives them. */
sg_status sg_store_values(const sg_active_run *run, const double *values, sg_stored_state *state,
                          sg_failure *error);
sg_status sg_load_values(const sg_active_run *run, const sg_stored_state *state, double *values,
                         sg_failure *error);

#endif
