/* The loop between the runs and the study. */
#include "simulation/simulation.h"

static void replace(sg_record *role, sg_record *by)
{
    sg_record_free(role);
    *role = *by;
    *by = (sg_record){0};
}

/* Makes or carries on s->next, and files what it leaves. A failure costs no answer that is already
 * there. */
static sg_status make_run(sg_simulation *s, sg_failure *error)
{
    bool has_answer = s->answer.report.ending == SG_FINISHED;
    const double FAR_TIGHTER = 1e-3; /* another order may then be cheaper */
    const sg_setup *setup = &s->next.report.setup;
    bool is_fresh =
        !s->next.exists && !setup->is_check &&
        (s->reports == 0 || (setup->tolerance < FAR_TIGHTER * s->answer.report.setup.tolerance &&
                             setup->method == s->answer.report.setup.method && s->pde.dims == 0));
    sg_active_run *run;
    sg_status status =
        sg_run_open(&s->context, &s->next, has_answer ? &s->answer : NULL, &run, error);
    if (!status && is_fresh)
        status = sg_race(&s->context, &run, error);
    if (!status)
        status = sg_run_on(run, INFINITY, error);
    sg_run_close(run, &s->next);
    if (status == SG_PAUSED || (status && !has_answer))
        return status;
    sg_report *report = &s->report[s->reports++];
    s->next.report.ending = status ? SG_BROKE : s->next.report.ending;
    *report = s->next.report;
    bool is_answer = !report->setup.is_check && (report->ending == SG_FINISHED || !has_answer);
    /* A check that waits to be carried on is behind this answer. */
    if (is_answer && s->check.report.ending != SG_RUNNING)
        sg_record_free(&s->check);
    replace(is_answer ? &s->answer : &s->check, &s->next);
    return SG_OK;
}

static void decide(sg_simulation *s)
{
    if (s->check.exists && s->check.report.ending == SG_RUNNING) {
        bool goes_on = s->answer.report.ending == SG_FINISHED && !s->answer.report.stopped;
        if (goes_on)
            replace(&s->next, &s->check);
        sg_record_free(&s->check);
        if (goes_on)
            return;
    }
    sg_finding found[SG_MAX_RUNS];
    for (int i = 0; i < s->reports; i++)
        found[i] = sg_finding_of(&s->plan, &s->report[i]);
    sg_decision decision = sg_decide(sg_brief_of(&s->plan), found, s->reports);
    s->is_done = decision.is_final;
    if (s->is_done) {
        s->verdict = decision.verdict;
        return;
    }
    s->next.report.setup =
        sg_setup_for(&s->plan, &decision.order, &s->report[decision.order.like], s->reports);
    s->next.report.against = 1 + (size_t)sg_answer_among(found, s->reports);
}

static sg_status make_runs(sg_simulation *s, sg_failure *error)
{
    s->next.report.setup = sg_first_setup(&s->plan, s->plan.first);
    sg_status status = s->read ? sg_restore(s, error) : SG_OK;
    if (!status && s->reports > 0 && !s->next.exists)
        decide(s);
    while (!status && !s->is_done && !(status = make_run(s, error)))
        decide(s);
    return status;
}

const sg_procedure sg_checked_runs = {NULL, make_runs, sg_word_verdict, sg_save_runs,
                                      sg_error_of_diagnostic};
