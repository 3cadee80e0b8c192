/* Takes a job from its options to its last file. */
#include "solve/job.h"
#include "solve/memory.h"
#include "solve/messages.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"
#include "support/file.h"
#include "support/scope.h"

#include <stdlib.h>
#include <string.h>

static int usable(bool ok)
{
    return sg_world_agree(ok ? SG_EXIT_DONE : SG_EXIT_UNUSABLE);
}

static bool clash(const char *a, const char *b)
{
    return a && b && (strcmp(a, b) == 0 || sg_path_same(a, b));
}

static bool may_write(const sg_member *member, const char *path, bool is_checkpoint)
{
    const sg_solve_options *o = &member->job->options;
    if (!path || !(sg_input_uses_file(member->input, path) || clash(path, o->scheme) ||
                   (!is_checkpoint && (clash(path, o->checkpoint) || clash(path, o->resume)))))
        return true;
    sg_error("writing %s would overwrite a file that this run needs; choose another name", path);
    return false;
}

static bool files_are_distinct(const sg_member *member)
{
    const sg_solve_options *o = &member->job->options;
    bool ok = may_write(member, o->checkpoint, true) && may_write(member, o->diagnostics, false);
    for (size_t i = 0; ok && i < SG_MOST_DESTINATIONS; i++)
        ok = may_write(member, o->outputs[i], false) && may_write(member, o->plots[i], false);
    return ok;
}

static int read_settings(sg_job *job)
{
    sg_solve_options *o = &job->options;
    int status = usable(sg_solve_options_agree(o) && sg_sweep_read(o, &job->sweep));
    o->computed_show = o->show;
    if (!status && o->resume)
        status = sg_checkpoint_open(o->resume, &job->resumed);
    if (!status && o->resume)
        status = sg_checkpoint_adopt_settings(job->resumed, o);
    if (!status)
        status = sg_world_agree(sg_named_scheme_load(o, &job->scheme));
    if (o->checkpoint || (o->output_count > 0 && !getenv("TMPDIR")))
        job->scratch_folder = sg_path_folder(o->checkpoint ? o->checkpoint : o->outputs[0]);
    job->shown = sg_shown_read(o->computed_show);
    job->memory = sg_memory_available();
    o->threads = sg_world_threads(o->threads ? o->threads : 1);
    return status;
}

static int prepare_single(sg_job *job, sg_member *member)
{
    int status = sg_member_read(member);
    if (!status && job->resumed)
        status = sg_checkpoint_match(job->resumed, member->input, job->scheme.hash);
    return status ? status : sg_member_plan(member);
}

static bool plans(void *ctx)
{
    sg_member *member = ctx;
    return !sg_member_read(member) && !sg_member_plan(member);
}

/* Finds the first member that can be planned; each other one has its say when its turn comes. A
 * file that cannot be read for one member cannot be read for any. */
static int prepare_sweep(sg_job *job, sg_member *member)
{
    sg_messages first = {0}, later = {0};
    bool found = false, readable = true;
    for (size_t i = 0; !found && readable && i < job->sweep.member_count && !sg_interrupted();
         i++) {
        sg_member_free(member);
        *member = (sg_member){.job = job, .index = i, .is_apart = true};
        found = sg_messages_hold(i ? &later : &first, plans, member);
        readable = member->input;
        sg_messages_free(&later);
    }
    if (!found)
        sg_messages_release(&first);
    sg_messages_free(&first);
    return usable(found);
}

static int run_single(sg_job *job, sg_member *member)
{
    int status = sg_job_run(job, member);
    sg_summary summary = sg_member_summary(member, status);
    if (!job->lost_status)
        sg_job_add_diagnostics(job, &summary);
    if (!job->lost_status && !status && job->is_open)
        sg_job_add_final_state(job, member);
    if (!job->lost_status && !status && !member->delivers_if_paused)
        sg_job_preview_history(job, member);
    bool was_open = job->is_open;
    int closed = sg_job_close(job);
    double outputs = sg_simulation_get(member->simulation, SG_GET_OUTPUTS, 0);
    if (status && !closed && was_open && job->has_advanced && outputs > 0 &&
        job->options.output_count > 0)
        sg_note(outputs < (double)job->layout.time_count
                    ? "%s holds the output up to then: %.0f of the %zu times"
                    : "%s holds %.0f of the %zu times, but that output is not confirmed",
                job->options.outputs[0], outputs, job->layout.time_count);
    if (!job->lost_status)
        sg_job_add_summary(job, &summary);
    if (!status)
        status = job->late_status;
    return closed ? closed : status;
}

static int solve(sg_job *job, sg_member *first)
{
    bool is_sweep = job->sweep.parameter_count > 0;
    int status = is_sweep ? prepare_sweep(job, first) : prepare_single(job, first);
    if (!status && !job->options.steps)
        job->options.tolerance = sg_simulation_get(first->simulation, SG_GET_TOLERANCE, 0);
    if (!status)
        status = usable(files_are_distinct(first));
    if (!status)
        status = sg_job_describe(job, first);
    if (status)
        return status;
    if (!job->options.explain)
        return is_sweep ? sg_job_run_sweep(job, first) : run_single(job, first);
    sg_member_report_warnings(first);
    if (job->listener.explanation)
        job->listener.explanation(job->listener.ctx,
                                  sg_simulation_text(first->simulation, SG_EXPLANATION, 0));
    return SG_EXIT_DONE;
}

int sg_solve(const sg_solve_options *options, const sg_solve_listener *listener)
{
    sg_job job = {.options = *options, .listener = *listener};
    sg_member first = {.job = &job};
    int status = read_settings(&job);
    if (!status)
        status = solve(&job, &first);
    sg_member_free(&first);
    sg_job_free_layout(&job);
    sg_named_scheme_free(&job.scheme);
    sg_checkpoint_close(job.resumed);
    sg_shown_free(&job.shown);
    sg_sweep_free(&job.sweep);
    free(job.scratch_folder);
    return status;
}
