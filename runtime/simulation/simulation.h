/* The inside of a simulation. A plan says what can be done; the convergence study then asks for
 * runs, one at a time, until it can vouch for an answer or say why not. */
#ifndef SG_SIMULATION_SIMULATION_H
#define SG_SIMULATION_SIMULATION_H

#include "features/forcing_limiter.h"
#include "methods/split.h"
#include "simulation/record.h"
#include "splitgen/simulation.h"

enum { SG_MAX_OBSERVERS = 16, SG_MAX_WARNINGS = 6 };

typedef struct {
    double tolerance, memory;
    long steps;
    int threads;
    bool reproducible, checks;
    bool keeps_differences; /* SG_SET_DIFFERENCES: one unchecked run, as sg_solver makes */
    const sg_stepper *stepper;
    const sg_cluster *cluster;
    const char *folder;
    sg_record_reader *read;
    void *read_ctx;
} sg_settings;

typedef struct {
    const sg_space_kind *space; /* of an unsplit run */
    sg_split split;
    sg_setup first;
    bool dense[SG_MAX_DIMS];        /* as `space` has each axis */
    const char *basis[SG_MAX_DIMS]; /* for --explain; or NULL */
    bool fixed_grid;  /* the answer is computed on the user's grid, or on a reduced one */
    bool regrids;     /* a check can have another grid */
    bool can_unsplit; /* no operator is the caller's own flow, or needs the grid of differences */
    bool may_switch;  /* between splitting, Adams and WENO, since the user has chosen none */
    bool can_capture; /* shocks */
    bool is_inviscid; /* such a law with no diffusion */
    /* As bits: the largest self-driven set of fields; and for each, itself if it is one alone. */
    uint32_t self_driven, set_of[SG_MAX_FIELDS];
    const sg_forcing_limiter *limiter;
} sg_plan;

typedef enum { SG_ANSWERING, SG_CHECKING, SG_DONE } sg_purpose;

/* Why the answer may miss the tolerance. */
typedef enum {
    SG_CONVERGED,
    SG_GRID_TOO_COARSE,
    SG_AMPLIFIED,
    SG_STEPS_TOO_MANY,
    SG_CHECK_FAILED,
    SG_STEPS_TOO_LONG
} sg_outcome;

typedef struct {
    sg_purpose purpose;
    long runs, checks, refinements, failures; /* `checks` are of the present answer */
    bool fixed_grid, rough;
    bool finer;      /* the last check has a finer grid and shorter steps than the answer */
    bool stalled;    /* the last refinement did little good */
    bool extending;  /* the answer is being carried on to later times, and its check is to follow */
    double distance; /* the largest between the answer and a check that counts */
    double first_distance; /* of the first check */
    double time_error;     /* of a looser answer on the same grid; or NaN */
    double last_error;     /* before the last refinement; or NaN */
    double failed_at;
    bool erratic; /* two runs on one grid have failed at different times */
    /* The result. */
    sg_outcome outcome;
    bool checked;
    double estimate;
    size_t suggested[SG_MAX_DIMS]; /* a grid that would do; or zeros */
} sg_study;

typedef struct sg_active_run sg_active_run;

struct sg_view {
    double t;
    const sg_frames *frames;
    const double *frame;
    size_t fields;
};

struct sg_simulation {
    const sg_equation *equation;
    sg_settings settings;
    struct {
        sg_event event;
        sg_observer *call;
        void *ctx;
    } observer[SG_MAX_OBSERVERS];
    int observers;

    sg_pool pool;
    sg_forest forest;
    sg_pde pde;
    sg_plan plan;
    bool planned, has_run;
    sg_status fault; /* of the settings or the plan */
    sg_failure fault_message;
    const char *explanation;

    sg_study study;
    sg_record run, answer, check; /* the present run, the best so far, and the last check of that */
    sg_active_run *active;
    sg_failure warning[SG_MAX_WARNINGS];
    size_t warnings;
    double transforms, cpu_seconds;
};

/* What equal steps are held to, in warnings. */
static inline double sg_goal(const sg_simulation *s)
{
    return s->settings.steps ? 1e-6 : s->settings.tolerance;
}

/* simulation.c */
__attribute__((format(printf, 2, 3))) void sg_warn(sg_simulation *s, const char *format, ...);
bool sg_is_observed(const sg_simulation *s, sg_event event);
sg_status sg_notify(sg_simulation *s, sg_event event, const sg_view *view);

/* The gravest of the processes' statuses, with a message on each. */
sg_status sg_agree(const sg_simulation *s, sg_status status, sg_failure *error);

/* plan.c */
sg_status sg_make_plan(sg_simulation *s, sg_failure *error);
const sg_space_kind *sg_space_of(const sg_simulation *s, sg_approach approach);
sg_setup sg_first_setup(const sg_simulation *s, sg_approach approach, bool *fixed_grid);

/* A run's bound over the first run's, if that is less than 1. Where the steps' errors have had to
 * be smaller, so must the grid's. */
double sg_tightening(const sg_simulation *s, const sg_setup *setup);

/* For a grid of this setup's resolution, whose transforms are not measured. */
sg_grid_request sg_request_for(const sg_simulation *s, const sg_setup *setup, sg_forest *forest);

/* In this process: of one copy of the fields, and of all that a run needs. */
double sg_copy_bytes(const sg_simulation *s, const sg_setup *setup);
double sg_run_bytes(const sg_simulation *s, const sg_setup *setup);

/* Of the fields: those that an unsplit run's integrator may take. */
double sg_spare_copies(const sg_simulation *s, const sg_setup *setup);

/* Empty frames, which go to a file if `count` of them would be large. */
sg_frames sg_new_frames(const sg_simulation *s, const size_t *shape, size_t count);

/* explain.c: NULL if there is no memory. */
const char *sg_explain_plan(sg_simulation *s);

/* run.c: makes or carries on s->run. */
sg_status sg_make_run(sg_simulation *s, sg_failure *error);

/* Brings s->run.state up to date, between two steps. */
sg_status sg_keep_state(sg_active_run *run, sg_failure *error);

/* convergence_study.c */
void sg_open_study(sg_simulation *s);

/* Takes s->run, which ended so, into account, and sets up the next. Gives the failure, if any, that
 * ends the convergence study. */
sg_status sg_assess_run(sg_simulation *s, sg_status status, sg_failure *error);

/* Has a finished answer and its check go on to the times that have been added. */
void sg_extend_study(sg_simulation *s);

/* warnings.c: words the warnings. */
void sg_word_warnings(sg_simulation *s);

/* checkpoint.c */
sg_status sg_restore(sg_simulation *s, sg_failure *error);

#endif
