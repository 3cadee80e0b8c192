/* One run, while it lasts. */
#ifndef SG_SIMULATION_RUN_H
#define SG_SIMULATION_RUN_H

#include "integrators/integrator.h"
#include "simulation/simulation.h"
#include "spaces/evaluator.h"

typedef struct sg_event_watch sg_event_watch;
typedef struct sg_stop_watch sg_stop_watch;

struct sg_active_run {
    sg_simulation *s;
    const sg_pde *pde;
    sg_record *record;
    sg_pool pool;
    sg_forest forest;
    sg_grid *grid;
    sg_accuracy accuracy;
    sg_integrator *integrator;
    bool stepping;     /* the integrator has been started */
    double state_time; /* of integrator->state; or NaN */
    double *frame, *buffer;
    sg_evaluator *diagnostics;
    /* When the resolution is next looked at. */
    double survey_time;
    long survey_step;
    sg_stop_watch *stop;    /* or NULL */
    sg_event_watch *events; /* or NULL */
    double event_time;      /* a leg must end there, if it is still ahead */
};

static inline bool sg_is_answering(const sg_active_run *run)
{
    return run->s->study.purpose == SG_ANSWERING;
}

/* run.c: makes integrator->state the solution at t, and gives its values. */
sg_status sg_values_at(sg_active_run *run, double t, double **values, sg_failure *error);

/* initial.c */
sg_status sg_load_initial_values(sg_active_run *run, sg_failure *error);

/* Sets record->missed. */
void sg_note_missed_feature(sg_active_run *run);

/* Sets record->interpolation_error. */
sg_status sg_probe_data(sg_active_run *run, sg_failure *error);

/* ground_state.c: replaces the guesses among these values. */
sg_status sg_find_ground_state(sg_grid *grid, double *values, double tolerance, sg_failure *error);

/* recording.c: the times at which something is recorded. */
sg_status sg_prepare_recording(sg_active_run *run, sg_failure *error);

/* Infinity after the last. */
double sg_next_record_time(const sg_active_run *run);
sg_status sg_record_at(sg_active_run *run, double t, sg_failure *error);

/* Notes the fields' sizes and their resolution at time t. */
sg_status sg_survey_state(sg_active_run *run, double t, bool is_output, sg_failure *error);

/* distance.c: compares the run's present output, or its latest monitors, with another run's. */
sg_status sg_compare_output(sg_active_run *run, const sg_record *other, double t,
                            sg_distance *distance, sg_failure *error);
void sg_compare_monitors(const sg_active_run *run, const sg_record *other, double t,
                         sg_distance *distance);

/* hidden_events.c: sets run->events, if a step could jump over a term of the equation. */
sg_status sg_prepare_event_watch(sg_active_run *run, sg_failure *error);

/* Before the integrator is started. */
sg_status sg_restart_event_watch(sg_active_run *run, sg_failure *error);

/* After each step. If that is taken back, run->stepping is false, and run->event_time is set. */
sg_status sg_watch_for_events(sg_active_run *run, sg_failure *error);

/* stop.c: sets run->stop, if this run may end early. */
sg_status sg_prepare_stop(sg_active_run *run, sg_failure *error);

/* At the start and after each step: ends the record if its condition has come to hold. */
sg_status sg_watch_for_stop(sg_active_run *run, sg_failure *error);

#endif
