/* One call of sg_solve, and the simulations that it runs. A function that gives an int gives an
 * exit status, and has reported any failure. */
#ifndef SG_SOLVE_JOB_H
#define SG_SOLVE_JOB_H

#include "solve/checkpoint/checkpoint.h"
#include "solve/output/progress.h"
#include "solve/scheme.h"
#include "solve/solve.h"
#include "solve/sweep.h"
#include "support/text.h"

#include <splitgen/simulation.h>

typedef struct {
    sg_solve_options options; /* with what a checkpoint adds */
    sg_solve_listener listener;
    sg_sweep sweep;
    sg_shown_list shown; /* from options.computed_show */
    sg_named_scheme scheme;
    sg_checkpoint *resumed;
    char *scratch_folder; /* or NULL for the library's choice */
    double memory;        /* that this process may use */
    sg_progress_line progress;

    sg_layout layout; /* its strings are those of the first member that was planned */
    char scheme_name[256];
    sg_record *record;
    bool is_open;      /* the layout is whole, and the record has been started */
    double data_error; /* that its arrays bring, if they were warned of; or 0 */
    bool has_advanced; /* some member has got past the start */
    int lost_status;   /* of a failure that leaves the earlier files as they were */
    int late_status;   /* of what spoils no result: the last checkpoint, or an interrupted check */
} sg_job;

/* One simulation: the only one, or that for one set of a sweep's values. */
typedef struct {
    sg_job *job;
    size_t index;
    bool is_apart; /* it has one thread of one process, and other members run beside it */
    sg_override overrides[SG_MOST_SETS];
    sg_input *input;
    sg_equation *equation;
    sg_simulation *simulation;
    sg_progress_line *progress; /* to wipe before a message; or NULL */
    bool broke;                 /* the computation itself failed, and the outputs so far stand */
    bool delivers_if_paused;    /* it was stopped while a finished answer waited for its check */
    double seconds;             /* by the clock, of its planning and its runs */
    sg_text rows;               /* the summary's diagnostics */
} sg_member;

/* member.c. Unless the member is apart, every rank makes these calls and gets the same status. */
int sg_member_read(sg_member *member);
int sg_member_plan(sg_member *member);

/* Runs it with the observers that it has been given, and reports its warnings. */
int sg_member_run(sg_member *member);
void sg_member_report_warnings(const sg_member *member);
sg_summary sg_member_summary(sg_member *member, int status);
void sg_member_free(sg_member *member);

/* A simulation of some equation, with the member's share of threads, ranks and memory. */
sg_simulation *sg_member_simulation(const sg_member *member, const sg_equation *equation);

/* delivery.c. Every rank makes these calls. */

/* Fills in the layout's names from a member that has been planned, and checks the destinations. */
int sg_job_describe(sg_job *job, const sg_member *member);

/* Completes the layout with the member's grid, and opens the record. */
int sg_job_open(sg_job *job, const sg_member *member);

/* Whether a planned member's results have the layout's form. Reports it if not. */
bool sg_job_suits(const sg_job *job, const sg_member *member);

/* That which data are held to, even in equal steps. */
double sg_job_tolerance(const sg_job *job);

bool sg_job_wants_fields(const sg_job *job);
int sg_job_add_output(sg_job *job, size_t member, double t, const double *const *fields);
int sg_job_add_diagnostics(sg_job *job, const sg_summary *summary);
void sg_job_add_summary(sg_job *job, const sg_summary *summary);

/* Finishes the files, or abandons them if results were lost or nothing was computed. */
int sg_job_close(sg_job *job);
void sg_job_free_layout(sg_job *job);

/* run.c: runs a planned member on all threads and ranks, with its outputs and checkpoints. */
int sg_job_run(sg_job *job, sg_member *member);

/* final_state.c: gives the files a finished member's last state, if their points are too few to
 * restart from. Every rank calls it. */
void sg_job_add_final_state(sg_job *job, const sg_member *member);

/* preview.c: shows the pictures the initial state, or the states between the outputs. */
void sg_job_preview_start(sg_job *job, const sg_member *member);
void sg_job_preview_history(sg_job *job, const sg_member *member);

/* members.c: runs every member of a sweep. `first` has been planned, and is only looked at. */
int sg_job_run_sweep(sg_job *job, const sg_member *first);

#endif
