/* Saves a simulation, and takes it up again. A checkpoint holds the reports of the runs that have
 * ended, and the fields and outputs of up to three. The study needs nothing more. */
#include "simulation/archive.h"

#include <stdio.h>
#include <string.h>

static void transfer_record(sg_archive_of_runs *a, const char *prefix, sg_record *record)
{
    a->prefix = prefix;
    if (a->read)
        *record = (sg_record){.report.setup.method = a->plan->first};
    if ((a->read || record->exists) && (record->exists = sg_transfer_report(a, &record->report)))
        sg_transfer_contents(a, record);
}

/* Gives whether the records are of today's format. */
static bool transfer_all(sg_archive_of_runs *a, sg_simulation *s, sg_record *present)
{
    double count = s->reports;
    if (!sg_transfer_numbers(a, "reports", 1, &count))
        return false;
    s->reports = (int)fmin(fmax(count, 0), SG_MAX_RUNS);
    for (int i = 0; i < s->reports; i++) {
        char prefix[24];
        snprintf(prefix, sizeof prefix, "report/%d/", i);
        a->prefix = prefix;
        if ((!sg_transfer_report(a, &s->report[i]) || s->report[i].against > (size_t)i) &&
            !a->status)
            a->status = SG_FAIL(a->error, SG_UNUSABLE, "the checkpoint lacks one of its reports");
    }
    transfer_record(a, "run/", present);
    transfer_record(a, "answer/", &s->answer);
    transfer_record(a, "check/", &s->check);
    a->prefix = "ground/";
    sg_transfer_state(a, &s->context.ground_state);
    sg_transfer_numbers(a, "minima", 1, &s->context.ground.minima);
    sg_transfer_numbers(a, "ground_error", 1, &s->context.ground.error);
    return true;
}

void sg_save_runs(sg_simulation *s, sg_archive_of_runs *a)
{
    transfer_all(a, s, s->context.active ? sg_run_record(s->context.active) : &(sg_record){0});
}

sg_status sg_simulation_save(sg_simulation *s, sg_record_writer *write, void *ctx,
                             sg_failure *error)
{
    sg_active_run *run = s ? s->context.active : NULL;
    if (!s || !write || !(run || s->is_sampling || (s->is_done && s->answer.exists)))
        return SG_FAIL(
            error, SG_UNUSABLE,
            "a simulation can be saved only between steps, or after a run, and to a writer");
    sg_archive_of_runs a = {
        &s->plan, write, NULL, ctx, "", run ? sg_run_keep_state(run, error) : SG_OK, error};
    s->procedure->save(s, &a);
    return a.status ? a.status : SG_FAIL(error, SG_OK, "%s", "");
}

static void carry_on(sg_record *record, double end, size_t against)
{
    sg_report *report = &record->report;
    report->ending = SG_RUNNING;
    report->end = end;
    report->against = against;
    report->distance.is_whole = report->has_watched = false;
}

/* The best run goes on to the times that have been added, and the study starts afresh with it. Its
 * check goes on too, if all that it has shown still holds. */
static void extend(sg_simulation *s, double end)
{
    sg_record *next = &s->next, *check = &s->check;
    if (!next->exists || next->report.setup.is_check) {
        if (next->exists) {
            sg_record_free(check);
            *check = *next;
        }
        *next = s->answer;
    } else {
        sg_record_free(check);
        sg_record_free(&s->answer);
    }
    s->answer = (sg_record){0};
    s->reports = 0;
    double kept = (next->report.end - s->pde.start) / (end - s->pde.start);
    carry_on(next, end, 0);
    next->report.distance = (sg_distance){0};
    memset(next->report.reading, 0, sizeof next->report.reading);
    if (check->report.ending <= SG_FINISHED && check->report.setup.is_check &&
        check->state.frames.count && check->report.distance.hundredth == 0) {
        carry_on(check, end, 1);
        check->report.distance.trusted *= kept;
    } else {
        sg_record_free(check);
    }
}

sg_status sg_restore(sg_simulation *s, sg_failure *error)
{
    sg_archive_of_runs a = {&s->plan, NULL, s->read, s->read_ctx, "", SG_OK, error};
    if (!transfer_all(&a, s, &s->next) && !a.status)
        sg_migrate(&a, &s->next);
    if (a.status)
        return a.status;
    bool has_answer = s->answer.exists && s->answer.report.ending == SG_FINISHED && s->reports > 0;
    bool needs_answer = !s->next.exists || s->next.report.setup.is_check;
    const sg_record *best = needs_answer ? &s->answer : &s->next;
    double end = s->pde.times[s->pde.time_count - 1];
    bool is_extended = !best->report.stopped && best->report.end < end;
    if ((needs_answer && !has_answer) || (s->next.exists && s->reports == SG_MAX_RUNS) ||
        s->next.report.against > (size_t)s->reports)
        return SG_FAIL(error, SG_UNUSABLE, "the checkpoint holds no run to carry on");
    if ((s->next.exists && !s->next.state.frames.count) ||
        (is_extended && !best->state.frames.count))
        return SG_FAIL(
            error, SG_UNUSABLE,
            "the checkpoint has no state to go on from, since its run had no observer of outputs");
    if (is_extended && s->settings.steps) { /* which are now shared among more intervals */
        sg_record_free(&s->next);
        sg_record_free(&s->answer);
        sg_record_free(&s->check);
        s->reports = 0;
        s->next.report.setup = sg_first_setup(&s->plan, s->plan.first);
    } else if (is_extended) {
        extend(s, end);
    }
    return SG_OK;
}
