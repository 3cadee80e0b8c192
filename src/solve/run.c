/* Watches a member that has all the threads and ranks: its outputs, progress and checkpoints. */
#include "common/clock.h"
#include "solve/job.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"
#include "support/memory.h"
#include "support/scope.h"

#include <math.h>
#include <stdlib.h>

static const double DEFAULT_CHECKPOINT_SECONDS = 600;
static const double SECONDS_BETWEEN_REPORTS = 0.02;

typedef struct {
    sg_job *job;
    sg_member *member;
    const double **fields;
    double next_checkpoint, checkpoint_wait, next_report;
} watch;

static int at_output(void *ctx, const sg_view *view)
{
    watch *w = ctx;
    sg_job *job = w->job;
    sg_progress_clear(&job->progress);
    if (!job->is_open && sg_job_open(job, w->member))
        return 1;
    if (job->sweep.parameter_count == 0 && sg_view_time(view) == job->layout.times[0])
        sg_job_preview_start(job, w->member);
    for (size_t f = 0; f < sg_drawn_count(&job->layout); f++)
        w->fields[f] = sg_view_field(view, job->layout.fields[f].index);
    return sg_job_add_output(job, w->member->index, sg_view_time(view), w->fields);
}

static void show_progress(watch *w, double t)
{
    sg_job *job = w->job;
    const sg_outline *outline = sg_input_outline(w->member->input);
    double end = outline->times[outline->time_count - 1];
    double share = end > outline->start ? (t - outline->start) / (end - outline->start) : 1;
    double runs = sg_simulation_get(w->member->simulation, SG_GET_RUNS, 0);
    sg_text what = {0};
    if (job->sweep.parameter_count > 0)
        sg_text_printf(&what, "member %zu of %zu, ", w->member->index + 1, job->sweep.member_count);
    if (runs > 1)
        sg_text_printf(&what, "run %.0f, to check the answer, ", runs);
    sg_text_printf(&what, "t = %.6g of %g", t, end);
    sg_progress_show(&job->progress,
                     ((double)w->member->index + share) / (double)job->sweep.member_count,
                     what.data);
    sg_text_free(&what);
}

/* The waits double from a second, so a kill loses at most half of a short run. They stay long
 * beside the time that saving takes. */
static void schedule_checkpoint(watch *w, double saving)
{
    double longest = w->job->options.checkpoint_every;
    w->checkpoint_wait = fmin(fmax(fmax(1, 2 * w->checkpoint_wait), 20 * saving),
                              longest > 0 ? longest : DEFAULT_CHECKPOINT_SECONDS);
    w->next_checkpoint = sg_wall_seconds() + w->checkpoint_wait;
}

static int save(watch *w)
{
    sg_job *job = w->job;
    double start = sg_wall_seconds();
    sg_progress_clear(&job->progress);
    int status = sg_checkpoint_save(&job->options, job->scheme.hash, w->member->input,
                                    w->member->simulation);
    schedule_checkpoint(w, sg_wall_seconds() - start);
    return status;
}

/* Gives up the run, but not an answer that has finished. */
static int stop(watch *w, bool answer_waits)
{
    w->member->delivers_if_paused = answer_waits;
    *(answer_waits ? &w->job->late_status : &w->job->lost_status) = SG_EXIT_FAILED;
    return SG_EXIT_FAILED;
}

static int between_steps(void *ctx, const sg_view *view)
{
    const uint64_t TOLD = (uint64_t)1 << 32;
    watch *w = ctx;
    sg_job *job = w->job;
    const sg_solve_listener *listener = &job->listener;
    const char *checkpoint = job->options.checkpoint;
    double now = sg_wall_seconds(), t = sg_view_time(view);
    if (listener->shows_progress && now >= w->next_report) {
        show_progress(w, t);
        w->next_report = now + SECONDS_BETWEEN_REPORTS;
    }
    bool waits = job->sweep.parameter_count == 0 &&
                 sg_simulation_get(w->member->simulation, SG_GET_ANSWER_WAITS, 0) == 1;
    if (listener->answer_waits)
        *listener->answer_waits = waits;
    /* Each rank has its own clock and signals, so they vote. */
    bool told = listener->told_to_stop && *listener->told_to_stop;
    uint64_t votes =
        checkpoint || waits
            ? sg_world_sum((told ? TOLD : 0) + (checkpoint && now >= w->next_checkpoint))
            : 0;
    if (checkpoint && votes && (job->lost_status = save(w)))
        return job->lost_status;
    if (votes < TOLD && !sg_interrupted())
        return SG_EXIT_DONE;
    sg_progress_clear(&job->progress);
    const char *which = waits ? " of a run that checks the answer" : "";
    if (checkpoint && votes >= TOLD)
        sg_error("stopped by a signal at t = %.9g%s; carry on with --resume %s", t, which,
                 checkpoint);
    else
        sg_error("interrupted at t = %.9g%s", t, which);
    return stop(w, waits);
}

static bool has_grid(const sg_member *member)
{
    const sg_outline *outline = sg_input_outline(member->input);
    return outline->dims == 0 || outline->cells[0] > 0;
}

int sg_job_run(sg_job *job, sg_member *member)
{
    watch w = {job, member, .fields = sg_alloc(sg_drawn_count(&job->layout), sizeof *w.fields)};
    schedule_checkpoint(&w, 0);
    member->progress = &job->progress;
    if (sg_job_wants_fields(job))
        sg_simulation_observe(member->simulation, SG_ON_OUTPUT, at_output, &w);
    sg_simulation_observe(member->simulation, SG_ON_PROGRESS, between_steps, &w);
    int status = sg_member_run(member);
    free((void *)w.fields);
    if (!job->lost_status && !member->broke && job->sweep.parameter_count == 0)
        job->lost_status = status;
    if (!job->lost_status && !job->is_open && (has_grid(member) || !sg_job_wants_fields(job)))
        sg_job_open(job, member);
    if (!status && !job->lost_status && !job->late_status && job->options.checkpoint)
        job->late_status = save(&w);
    return job->lost_status ? job->lost_status : status;
}
