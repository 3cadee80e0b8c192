/* Runs a sweep. Small members run side by side, each on one thread of one rank, and their results
 * wait in memory to be written in order. Large ones take turns at all the threads and ranks. */
#include "solve/job.h"
#include "solve/messages.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/scope.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double MOST_WAITING_BYTES = 256e6; /* in one process */
enum { MOST_MEMBERS_PER_TURN = 16 }; /* for each thread; more would even out their loads */

/* All that a member that ran apart leaves. */
typedef struct {
    sg_summary summary;
    sg_messages messages;
    sg_text outputs, rows; /* of doubles; an output is its time, and then each field */
} outcome;

typedef struct {
    sg_member member;
    sg_scope *caller;
    outcome *result;
} task;

static size_t doubles_in(const sg_layout *layout, size_t field, size_t points)
{
    return points * (layout->fields[field].is_complex ? 2 : 1);
}

static size_t points_in(const sg_layout *layout)
{
    return layout->shape[0] * layout->shape[1] * layout->shape[2];
}

static int keep_output(void *ctx, const sg_view *view)
{
    task *k = ctx;
    const sg_layout *layout = &k->member.job->layout;
    double t = sg_view_time(view);
    sg_text_add_bytes(&k->result->outputs, (const char *)&t, sizeof t);
    for (size_t f = 0; f < sg_drawn_count(layout); f++)
        sg_text_add_bytes(&k->result->outputs,
                          (const char *)sg_view_field(view, layout->fields[f].index),
                          doubles_in(layout, f, points_in(layout)) * sizeof(double));
    return 0;
}

static int between_steps(void *ctx, const sg_view *view)
{
    (void)view;
    const task *k = ctx;
    return k->caller && k->caller->stop;
}

static int prepare(sg_member *member)
{
    int status = sg_member_read(member);
    if (!status)
        status = sg_member_plan(member);
    return status || sg_job_suits(member->job, member) ? status : SG_EXIT_FAILED;
}

static bool run_apart(void *ctx)
{
    task *k = ctx;
    sg_member *member = &k->member;
    int status = prepare(member);
    if (!status) {
        if (sg_job_wants_fields(member->job))
            sg_simulation_observe(member->simulation, SG_ON_OUTPUT, keep_output, k);
        sg_simulation_observe(member->simulation, SG_ON_PROGRESS, between_steps, k);
        status = sg_member_run(member);
    }
    k->result->summary = sg_member_summary(member, status);
    k->result->rows = member->rows;
    member->rows = (sg_text){0};
    sg_member_free(member);
    return true;
}

static void run_task(void *ctx)
{
    task *k = ctx;
    sg_messages_hold(&k->result->messages, run_apart, k);
}

static void share_text(int from, sg_text *text)
{
    sg_world_share_from(from, &text->length, sizeof text->length);
    if (sg_world_rank() != from)
        text->data = sg_alloc(text->capacity = text->length + 1, 1);
    if (text->length > 0)
        sg_world_share_from(from, text->data, text->length);
}

static void deliver(sg_job *job, outcome *result, int from)
{
    const sg_layout *layout = &job->layout;
    sg_summary *summary = &result->summary;
    sg_world_share_from(from, summary, sizeof *summary);
    share_text(from, &result->messages);
    share_text(from, &result->outputs);
    share_text(from, &result->rows);
    summary->diagnostics = (const double *)result->rows.data;
    sg_progress_clear(&job->progress);
    sg_messages_release(&result->messages);
    const double **fields = sg_alloc(sg_drawn_count(layout), sizeof *fields);
    const double *values = (const double *)result->outputs.data;
    for (size_t at = 0; !job->lost_status && at < result->outputs.length / sizeof *values;) {
        double t = values[at++];
        for (size_t f = 0; f < sg_drawn_count(layout);
             at += doubles_in(layout, f++, points_in(layout)))
            fields[f] = values + at;
        sg_job_add_output(job, summary->member, t, fields);
    }
    free((void *)fields);
    if (!job->lost_status && !sg_job_add_diagnostics(job, summary))
        sg_job_add_summary(job, summary);
}

static void show_progress(sg_job *job, size_t done)
{
    char what[64];
    snprintf(what, sizeof what, "%zu of %zu members", done, job->sweep.member_count);
    if (job->listener.shows_progress)
        sg_progress_show(&job->progress, (double)done / (double)job->sweep.member_count, what);
}

/* Runs `count` members from `first` on, and gives how many failed. */
static size_t take_turn(sg_job *job, size_t first, size_t count)
{
    size_t ranks = (size_t)sg_world_size(), failures = 0;
    outcome *results = sg_alloc(count, sizeof *results);
    sg_scope *caller = sg_scope_current();
    show_progress(job, first);
#pragma omp parallel for schedule(dynamic) num_threads((int)job->options.threads)
    for (size_t i = (size_t)sg_world_rank(); i < count; i += ranks) {
        task k = {{job, first + i, .is_apart = true}, caller, .result = &results[i]};
        sg_scope_run(caller, run_task, &k);
    }
    if (caller && (caller->stop || caller->out_of_memory)) {
        sg_error(caller->stop ? "interrupted" : "out of memory");
        job->lost_status = SG_EXIT_FAILED;
    }
    for (size_t i = 0; i < count; i++) {
        if (!job->lost_status)
            deliver(job, &results[i], (int)(i % ranks));
        failures += results[i].summary.status != SG_EXIT_DONE;
        sg_messages_free(&results[i].messages);
        sg_text_free(&results[i].outputs);
        sg_text_free(&results[i].rows);
    }
    free(results);
    return failures;
}

/* How many members a turn can have; or 0 if they should not run apart. */
static size_t members_per_turn(const sg_job *job, const sg_member *first)
{
    const sg_layout *layout = &job->layout;
    double threads = (double)job->options.threads, workers = threads * sg_world_size();
    double points = sg_simulation_get(first->simulation, SG_GET_POINTS, 0), bytes = 1;
    for (size_t f = 0; sg_job_wants_fields(job) && f < sg_drawn_count(layout); f++)
        bytes += (double)(doubles_in(layout, f, sizeof(double)) * layout->time_count) * points;
    double most = fmin(floor(MOST_WAITING_BYTES / bytes), MOST_MEMBERS_PER_TURN * workers);
    double needed = threads * sg_simulation_get(first->simulation, SG_GET_MEMORY, 0);
    bool fits = most >= workers && needed + MOST_WAITING_BYTES < job->memory / 2;
    bool busy = (double)job->sweep.member_count >= workers;
    if (layout->dims < 2) /* a line gains little from threads, and cannot be shared by ranks */
        return workers > 1 ? (size_t)fmax(most, 1) : 0;
    return sg_world_sum(workers == 1 || !fits || !busy) ? 0 : (size_t)most;
}

static size_t run_in_turn(sg_job *job, size_t index)
{
    sg_member member = {.job = job, .index = index};
    int status = prepare(&member);
    if (!status)
        status = sg_job_run(job, &member);
    sg_summary summary = sg_member_summary(&member, status);
    if (!job->lost_status && !sg_job_add_diagnostics(job, &summary))
        sg_job_add_summary(job, &summary);
    sg_member_free(&member);
    return status != SG_EXIT_DONE;
}

int sg_job_run_sweep(sg_job *job, const sg_member *first)
{
    size_t members = job->sweep.member_count, failures = 0;
    size_t per_turn = members_per_turn(job, first);
    if (per_turn == 0 && job->layout.dims < 2 && sg_world_cluster())
        per_turn = 1;
    if (per_turn > 0 || sg_world_size() == 1)
        sg_job_open(job, first);
    for (size_t i = 0; i < members && !job->lost_status; i += per_turn ? per_turn : 1)
        failures += per_turn ? take_turn(job, i, members - i < per_turn ? members - i : per_turn)
                             : run_in_turn(job, i);
    int status = sg_job_close(job);
    if (status || failures == 0)
        return status;
    sg_error("%zu of the sweep's %zu members failed", failures, members);
    return SG_EXIT_FAILED;
}
