/* The inside of a simulation. A plan says what can be done. The study then orders runs, one at a
 * time, until it can vouch for an answer or say why not. */
#ifndef SG_SIMULATION_SIMULATION_H
#define SG_SIMULATION_SIMULATION_H

#include "ensemble/ensemble.h"
#include "run/run.h"
#include "splitgen/simulation.h"
#include "study/study.h"

enum { SG_MAX_OBSERVERS = 16, SG_MAX_WARNINGS = SG_MAX_PLAN_WARNINGS + 4 };

struct sg_view {
    double t;
    const sg_frames *frames;
    const double *frame;
    size_t fields;
};

/* The names of the fields or the diagnostics that are delivered. The last few may be errors. */
typedef struct {
    const char *name[SG_MAX_COLUMNS + SG_MAX_DIAGNOSTICS];
    size_t count, errors;
} sg_columns;

struct sg_archive_of_runs;

/* How an answer is found: by runs that check one another, or as the means of many samples. */
typedef struct {
    sg_status (*plan)(sg_simulation *s, sg_failure *error);  /* adds to the plan; or NULL */
    sg_status (*solve)(sg_simulation *s, sg_failure *error); /* until a verdict or a pause */
    /* As warnings; or as a failure, if there is no whole answer. */
    sg_status (*word_verdict)(sg_simulation *s, sg_failure *error);
    void (*save)(sg_simulation *s, struct sg_archive_of_runs *a);
    double (*error_of_diagnostic)(const sg_simulation *s, size_t index); /* or NaN */
} sg_procedure;

extern const sg_procedure sg_checked_runs, sg_sampled_means;

struct sg_simulation {
    const sg_equation *equation;
    sg_settings settings;
    const sg_procedure *procedure;
    sg_record_reader *read; /* of a checkpoint; or NULL */
    void *read_ctx;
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
    sg_columns fields, diagnostics;
    bool planned, has_run;
    sg_status fault; /* of the settings or the plan */
    sg_failure fault_message;

    sg_run_context context;
    sg_report report[SG_MAX_RUNS]; /* of the runs that have ended */
    int reports;
    /* The run to make next; the best so far; and its last check, which goes on with it if later
     * times are added. */
    sg_record next, answer, check;
    sg_ensemble ensemble; /* which makes the answer instead, if there are samples */
    bool is_sampling;     /* and is between two of its rounds */
    bool is_done;
    sg_verdict verdict;
    double standard_error; /* of the means; or NaN */

    sg_failure warning[SG_MAX_WARNINGS];
    size_t warnings;
    double cpu_seconds;
};

/* orders.c: between the study's terms and those of grids. */
bool sg_has_thin_front(const sg_plan *plan, const sg_report *report);
sg_finding sg_finding_of(const sg_plan *plan, const sg_report *report);
sg_brief sg_brief_of(const sg_plan *plan);

/* The largest distance among a run's readings.
 */
double sg_worst_reading(const sg_plan *plan, const sg_report *report);

/* `like` is NULL for the first run, which has this number 0. */
sg_setup sg_setup_for(const sg_plan *plan, const sg_order *order, const sg_report *like,
                      int number);
sg_setup sg_first_setup(const sg_plan *plan, int method);

/* warnings.c */
sg_status sg_word_verdict(sg_simulation *s, sg_failure *error);
__attribute__((format(printf, 2, 3))) void sg_warn(sg_simulation *s, const char *format, ...);

/* readings.c: the estimated error of a diagnostic, or NaN; and a warning if a reading misses. */
double sg_error_of_diagnostic(const sg_simulation *s, size_t index);
void sg_warn_of_readings(sg_simulation *s);

/* failures.c: that second part. */
sg_status sg_word_failure(const sg_simulation *s, sg_failure *error);

/* checkpoint.c */
void sg_save_runs(sg_simulation *s, struct sg_archive_of_runs *a);
sg_status sg_restore(sg_simulation *s, sg_failure *error);

#endif
