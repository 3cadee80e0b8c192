/* One thread's means of running paths: a whole grid of its own, and a record of what they give. */
#ifndef SG_ENSEMBLE_SAMPLER_H
#define SG_ENSEMBLE_SAMPLER_H

#include "ensemble/schedule.h"
#include "features/time_scales.h"
#include "noise/paths.h"
#include "run/active.h"
#include "study/samples.h"

/* A path's readings are its output frames and then its rows of diagnostics. A record has each
 * reading in turn, for all the lanes. */
typedef struct {
    const sg_schedule *schedule;
    size_t lanes, readings;
    double *record[SG_LEVELS];
    double *failed_by[SG_LEVELS]; /* of each lane: a time, or infinity */
    sg_active_run *run;           /* which never marches */
    sg_paths *paths;

    sg_plan plan;
    sg_run_context context;
    double *start;         /* the initial values that are the same for every path */
    sg_evaluator *initial; /* of the others, with a field for each noise(); or NULL */
    int varying[SG_MAX_FIELDS], draws;
    const sg_array *draw[SG_MAX_FIELDS];
    double *drawn, *on_lattice;
    sg_evaluator *diagnostics, *outputs; /* the second only for lanes */
    sg_evaluator *terms, *probes;
    double *result;
} sg_sampler;

/* Start from zeros and the step. The others are the largest at any output. */
typedef struct {
    double step, tail, turning, peak[SG_MAX_FIELDS], probes[SG_MOST_PROBES];
    double terms[SG_MAX_OBSERVED]; /* each reading's size, if none of its terms cancelled */
} sg_path_survey;

/* `self` must stay where it is. Close it whatever the status. */
sg_status sg_sampler_open(sg_sampler *self, const sg_plan *plan, const sg_schedule *schedule,
                          sg_setup setup, size_t lanes, sg_failure *error);
void sg_sampler_close(sg_sampler *self);

/* Finds the `layer` of its paths, from the first of them. */
sg_status sg_probe_start(sg_sampler *self, sg_failure *error);

/* Runs the paths from number `first` on, with each epoch in 2^level steps, into one record. The
 * survey may be NULL. */
sg_status sg_run_paths(sg_sampler *self, uint64_t first, int level, int record,
                       sg_path_survey *survey, sg_failure *error);

/* survey.c: the state must be in its values. */
sg_status sg_prepare_survey(sg_sampler *self, const sg_expr *const *observed, size_t count,
                            sg_failure *error);
sg_status sg_survey_paths(sg_sampler *self, double t, sg_path_survey *found, sg_failure *error);

/* Whether the tree has a noise(). */
bool sg_has_draws(const sg_expr *e);

#endif
