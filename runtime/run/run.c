/* Builds a run's grid, integrator and monitors, and builds them again when its resolution changes.
 */
#include "core/clock.h"
#include "run/active.h"

#include <stdlib.h>
#include <string.h>

/* The second is for elements at the corner of a front, where each digit costs ten times the steps.
 */
static const long MOST_STEPS = 1000000, MOST_STEPS_AT_A_CORNER = 60000;

/* A check that needs this many times the answer's steps, and more, has gone astray. */
static const long CHECK_STEPS_OVER_ANSWER = 30, CHECK_STEPS_TO_SPARE = 5000;

/* So has a better answer that takes this work, which is thrice what the study would order. */
static const double WORK_OVER_ANSWER = 36, WORK_TO_SPARE = 15;

/* The errors of many steps add up, and where stability sets the steps they fill the bound. So a
 * bound on each step has halved after this many, and falls as their square until it reaches its
 * floor. */
static const double STEPS_AT_FULL_BOUND = 50;

/* A check looks for its own stop over this share more than the answer's time. */
static const double PAST_THE_STOP = 0.5;

/* The least bound that an integrator is given. */
static const double TIGHTEST = 1e-15;

void sg_record_free(sg_record *record)
{
    free(record->diagnostics);
    free(record->samples);
    sg_frames_free(&record->outputs);
    sg_frames_free(&record->state.frames);
    *record = (sg_record){0};
}

sg_record *sg_run_record(sg_active_run *run)
{
    return &run->record;
}

/* Less what FFTW has spent on its plans. */
static double clock_of_runs(void)
{
    return sg_elapsed_seconds() - sg_planner_seconds();
}

static void count_work(sg_active_run *run)
{
    sg_stage_of_run *stage = &run->stage;
    const sg_grid *grid = stage->grid;
    double passes = run->candidate->strategy->cost(run->candidate, &run->report->progress);
    /* Products of a band of modes are formed on about three points for each. */
    double share =
        grid->kind->narrow && grid->dims == 1
            ? fmin(3 * (double)stage->march.integrator->state->band / (double)grid->shape[0], 1.5)
            : 1;
    run->report->work +=
        sg_work_of(run->plan, run->report->setup.method, grid->shape, share, passes - stage->passes,
                   (double)grid->transforms - stage->transforms);
    stage->passes = passes;
    stage->transforms = (double)grid->transforms;
}

static void set_bound(sg_active_run *run)
{
    const sg_report *report = run->report;
    double turns = (double)report->progress.steps / STEPS_AT_FULL_BOUND;
    double bound = fmax(run->candidate->bound / (1 + turns * turns), run->candidate->long_bound);
    run->accuracy.tolerance =
        report->setup.steps ? 0
                            : fmax(bound * report->setup.tolerance / sg_goal(run->plan), TIGHTEST);
}

static sg_status notify(void *ctx, sg_failure *error)
{
    (void)error;
    sg_active_run *run = ctx;
    run->stage.march.halted = run->report->work >= run->most_work || sg_gives_way(run);
    if (!run->context->notify || run->stage.march.halted)
        return SG_OK;
    double began = sg_elapsed_seconds();
    sg_status status = run->context->notify(run->context->ctx, run->report->progress.t);
    run->report->seconds -= sg_elapsed_seconds() - began;
    return status;
}

static sg_status keep_accounts(void *ctx, sg_failure *error)
{
    sg_active_run *run = ctx;
    const sg_progress *now = &run->report->progress;
    sg_note_sizes(run);
    count_work(run);
    set_bound(run);
    if (!run->answer || run->report->setup.steps || now->t >= run->report->end)
        return SG_OK;
    const sg_progress *answer = &run->answer->report.progress;
    if (!run->report->setup.is_check)
        return !run->candidate->captures_shocks &&
                       run->report->work >
                           WORK_TO_SPARE + WORK_OVER_ANSWER * run->answer->report.work
                   ? SG_FAIL(error, SG_UNREACHABLE, "it needs far more work than was predicted")
                   : SG_OK;
    return now->steps + now->rejected >
                   CHECK_STEPS_TO_SPARE +
                       CHECK_STEPS_OVER_ANSWER * (answer->steps + answer->rejected)
               ? SG_FAIL(error, SG_UNREACHABLE, "it needs far more steps than the answer did")
               : SG_OK;
}

static const sg_monitor accounts = {.before_steps = notify, .after_steps = keep_accounts};

static const sg_monitor *const monitors[] = {
    &accounts,          &sg_event_monitor,      &sg_stop_monitor,
    &sg_steady_monitor, &sg_diagnostic_monitor, &sg_output_monitor,
    &sg_sample_monitor, &sg_resolution_monitor, NULL};

/* Once a check has failed, the steps that went without an estimate may be to blame. A long run has
 * had many audits, and needs equal steps to conserve. Near rounding, estimates only mislead. */
static bool suspects_equal_steps(const sg_active_run *run)
{
    const double LEAST_ESTIMATE = 1e-12;
    const sg_report *answer = run->answer ? &run->answer->report : NULL;
    return answer && answer->progress.steps < SG_LONG_RUN &&
           run->report->setup.tolerance > LEAST_ESTIMATE * (double)answer->progress.steps &&
           (!run->report->setup.is_check || answer->against);
}

/* Two digits; but it follows the run's tolerance, or an answer and its check would share it. */
static double decayed_error(const sg_active_run *run)
{
    const double USUAL = 0.01, LEAST = 1e-4;
    return fmax(USUAL * sqrt(run->report->setup.tolerance / sg_goal(run->plan)), LEAST);
}

static void set_accuracy(sg_active_run *run)
{
    const sg_plan *plan = run->plan;
    const sg_report *report = run->report;
    const sg_setup *setup = &report->setup;
    double span = sg_pde_span(run->pde);
    bool checked = !plan->settings.keeps_differences;
    bool follows_corner = run->candidate->adapts && run->pde->is_degenerate;
    /* A check steps past the outputs, so that close ones cannot give it the answer's steps. */
    run->accuracy = (sg_accuracy){.span = span > 0 ? span : 1,
                                  .limit = follows_corner ? MOST_STEPS_AT_A_CORNER : MOST_STEPS,
                                  .phase = setup->phase,
                                  .growth_step = setup->steps ? 0 : setup->growth_step,
                                  .limiter = setup->steps ? NULL : plan->limiter,
                                  .checked = checked,
                                  .allows_equal_steps = checked && !suspects_equal_steps(run),
                                  .passes_targets = setup->is_check,
                                  .counted_step = &report->counted_step,
                                  .tail = &report->spectrum.tail,
                                  .is_relative = setup->is_relative,
                                  .decayed_error = decayed_error(run),
                                  .start = run->pde->start};
    set_bound(run);
    sg_space_readings(run);
    if (plan->settings.checks)
        run->accuracy.self_driven = run->set_of, run->accuracy.peak = report->peak;
    /* Strong damping keeps a field far below the size that its source alone suggests. */
    for (int f = 0; f < run->pde->fields; f++) {
        double guess = plan->limiter ? plan->limiter->least_size[f] : 0,
               seen = run->answer ? run->answer->report.peak[f] : 0;
        run->accuracy.least_scale[f] = fmax(setup->is_relative ? 0 : report->scale[f],
                                            seen > 0 ? fmin(guess, 0.1 * seen) : guess);
    }
    sg_hold_emptied(run);
}

static void clear_stage(sg_active_run *run)
{
    run->context->transforms += run->stage.grid ? (double)run->stage.grid->transforms : 0;
    sg_pool_free(&run->stage.pool);
    run->stage = (sg_stage_of_run){0};
}

/* Orszag's rule: on 3/2 of the points a square is free of aliasing. Where memory does not allow
 * that, the band is 2/3 of the grid instead. */
static void leave_room_for_products(const sg_active_run *run, sg_grid_request *request)
{
    size_t padded[SG_MAX_DIMS] = {1, 1, 1};
    for (int d = 0; d < run->pde->dims; d++)
        padded[d] = run->candidate->space->round_resolution(run->pde, d,
                                                            (3 * request->resolution[d] + 1) / 2);
    bool fits =
        padded[0] && padded[1] && padded[2] &&
        sg_run_bytes(run->plan, run->report->setup.method, padded) <= run->plan->settings.memory;
    for (int d = 0; d < run->pde->dims; d++) {
        request->kept[d] = fits ? request->resolution[d] : (2 * request->resolution[d] + 2) / 3;
        request->resolution[d] = fits ? padded[d] : request->resolution[d];
    }
}

static sg_status make_grid(sg_active_run *run, sg_grid_request *request, sg_failure *error)
{
    sg_stage_of_run *stage = &run->stage;
    const sg_report *report = run->report;
    clear_stage(run);
    stage->forest = sg_forest_fork(run->pde->forest, &stage->pool);
    *request = sg_request_for(run->plan, report->setup.method, report->resolution, &stage->forest);
    request->noise = run->noise;
    sg_set_noise(run, report->peak);
    request->measure = !run->plan->settings.reproducible;
    if (report->is_dealiased)
        leave_room_for_products(run, request);
    sg_status status = sg_agree(run->plan, stage->pool.failed ? SG_NO_MEMORY : SG_OK, error);
    return status ? status : run->candidate->space->create(request, &stage->grid, error);
}

/* At the start the grid is first refined until it sees the data, which takes no step. */
static sg_status make_grid_for_data(sg_active_run *run, sg_grid_request *request, sg_failure *error)
{
    for (;;) {
        size_t finer[SG_MAX_DIMS] = {0};
        sg_status status = make_grid(run, request, error);
        if (status || run->anchor.state.frames.count ||
            (status = sg_probe_data(run, finer, error)) || !finer[0])
            return status;
        memcpy(run->report->resolution, finer, sizeof finer);
    }
}

static sg_status load_anchor(sg_active_run *run, sg_failure *error)
{
    sg_grid *grid = run->stage.grid;
    sg_state *u = run->stage.march.integrator->state;
    if (!run->anchor.state.frames.count)
        return sg_load_initial_values(run, error);
    /* The band space's own values last only until it is next used. */
    double *values = calloc(grid->stride * (size_t)grid->fields + 1, sizeof *values);
    sg_status status = sg_agree(run->plan, values ? SG_OK : SG_NO_MEMORY, error);
    if (!status && values && !(status = sg_load_values(run, &run->anchor.state, values, error))) {
        memcpy(grid->kind->open(grid, u, false), values,
               grid->stride * (size_t)grid->fields * sizeof *values);
        grid->kind->close(grid, u);
    }
    free(values);
    return status;
}

static void go_back_to_start(sg_active_run *run)
{
    const sg_report *answer = run->answer ? &run->answer->report : NULL;
    const sg_setup *setup = &run->report->setup;
    bool stopped = setup->is_check && answer && answer->stopped;
    sg_frames_free(&run->anchor.state.frames);
    run->anchor.report =
        (sg_report){*setup, .progress.t = run->pde->start,
                    .end = stopped ? answer->end : run->pde->times[run->pde->time_count - 1],
                    .stopped = stopped, .against = run->report->against};
}

/* Takes the run back to its anchor, but for what it has spent. */
static void take_back(sg_active_run *run, const size_t *resolution, bool is_dealiased)
{
    sg_report back = run->anchor.report;
    back.work = run->report->work, back.seconds = run->report->seconds;
    back.is_dealiased = is_dealiased;
    memcpy(back.resolution, resolution, sizeof back.resolution);
    *run->report = back;
    if (run->record.outputs.count > back.progress.outputs)
        run->record.outputs.count = back.progress.outputs;
    run->sample_step = run->compared_step = run->diagnosed_step = run->far_samples = 0;
}

static sg_status build_stage(sg_active_run *run, sg_failure *error)
{
    sg_stage_of_run *stage = &run->stage;
    sg_report *report = run->report;
    sg_grid_request request;
    bool kept = true;
    if (sg_gives_way(run))
        return SG_OK;
    sg_status status = make_grid_for_data(run, &request, error);
    if (status || (status = sg_fit_outputs(run, &kept, error)))
        return status;
    if (!kept) {
        go_back_to_start(run);
        take_back(run, report->resolution, false);
        return build_stage(run, error);
    }
    for (int d = 0; d < SG_MAX_DIMS; d++)
        if (report->finest[d] < report->resolution[d])
            report->finest[d] = report->resolution[d];
    set_accuracy(run);
    const sg_candidate *c = run->candidate;
    bool seeks_own_stop = report->setup.is_check && run->pde->stop;
    run->horizon = fmin(report->end + PAST_THE_STOP * (report->end - run->pde->start),
                        run->pde->times[run->pde->time_count - 1]);
    stage->march = (sg_march){.accuracy = &run->accuracy,
                              .progress = &report->progress,
                              .end = seeks_own_stop ? &run->horizon : &report->end,
                              .steps = report->setup.steps,
                              .monitor = monitors,
                              .ctx = run,
                              .event_time = -INFINITY};
    double spare = sg_spare_copies(run->plan, report->setup.method, request.resolution);
    if ((status = c->strategy->create(c, &request, &run->accuracy, spare, &stage->grid,
                                      &stage->march.integrator, error)))
        return status;
    stage->march.grid = stage->grid;
    stage->request = request;
    stage->passes = c->strategy->cost(c, &report->progress);
    report->work += sg_setup_work(run->plan, report->setup.method, report->resolution);
    stage->began_at = report->progress.t, stage->work_before = report->work;
    if ((status = sg_prepare_sliding(run, error)) || (status = sg_prepare_recording(run, error)) ||
        (status = sg_prepare_diagnostics(run, error)) ||
        (status = sg_prepare_thresholds(run, error)) ||
        (status = sg_prepare_event_watch(run, error)) || (status = load_anchor(run, error)) ||
        (status = sg_prepare_stop(run, error)) || (status = sg_prepare_steady(run, error)))
        return status;
    run->anchor.report = *report;
    run->surveys.time = run->surveys.output_time = -INFINITY;
    return sg_survey_state(run, fmin(report->progress.t, *stage->march.end), false, error);
}

/* Turns a failure of the steps into an ending. */
static sg_status conclude(sg_active_run *run, sg_status status, sg_failure *error)
{
    sg_failure *failure = &run->record.failure;
    if (status == SG_NO_MEMORY)
        sg_explain(failure, "there is not enough memory for the grid and its operators");
    if (status == SG_FAILED && sg_gives_way_on_failure(run))
        return SG_OK;
    if (status != SG_BLOWUP && status != SG_UNREACHABLE)
        return status && status != SG_PAUSED ? SG_FAIL(error, status, "%s", failure->message)
                                             : status;
    run->report->ending = status == SG_BLOWUP ? SG_BLEW_UP : SG_TOO_MANY_STEPS;
    if (run->stage.march.integrator)
        sg_note_sizes(run);
    return SG_OK;
}

sg_status sg_run_open(sg_run_context *context, sg_record *record, const sg_record *answer,
                      sg_active_run **made, sg_failure *error)
{
    const sg_plan *plan = context->plan;
    sg_active_run *run = *made = calloc(1, sizeof *run);
    if (sg_agree(plan, run ? SG_OK : SG_NO_MEMORY, error) || !run)
        return SG_NO_MEMORY;
    double began = clock_of_runs();
    /* One by one, since a copy of the whole on the stack would fault in pages for nothing. */
    run->context = context, run->plan = plan, run->pde = plan->pde, run->answer = answer;
    run->candidate = &plan->candidate[record->report.setup.method];
    run->record = *record, run->report = &run->record.report;
    *record = (sg_record){0};
    if (run->record.state.frames.count) {
        run->anchor.state = run->record.state;
        run->record.state = (sg_stored_state){0};
    } else {
        go_back_to_start(run);
        take_back(run, run->report->setup.resolution, false);
        sg_reduce_grid(run);
    }
    run->record.exists = true;
    sg_status status = build_stage(run, &run->record.failure);
    run->report->seconds += clock_of_runs() - began;
    return conclude(run, status, error);
}

sg_status sg_run_keep_state(sg_active_run *run, sg_failure *error)
{
    double *values;
    sg_status status = sg_values_at(
        &run->stage.march, fmin(run->report->progress.t, *run->stage.march.end), &values, error);
    return status ? status : sg_store_values(run, values, &run->record.state, error);
}

static sg_status march_and_follow(sg_active_run *run, sg_failure *error)
{
    sg_status status = SG_OK;
    while (!status && run->report->ending == SG_RUNNING && run->report->work < run->most_work) {
        sg_march *march = &run->stage.march;
        if (run->surveys.is_pending) {
            run->surveys.is_pending = false;
            take_back(run, run->surveys.resolution, run->surveys.dealiases);
            status = build_stage(run, error);
            continue;
        }
        march->single =
            run->stage.stop || run->stage.steady || run->stage.events || run->most_work < INFINITY;
        status = sg_march_on(march, error);
        if (status == SG_BLOWUP)
            status = sg_carry_on_if_emptied(run, error);
        if (!status && !march->halted)
            run->report->ending = SG_FINISHED;
    }
    if (!status && run->report->ending == SG_FINISHED && run->context->keeps_state)
        status = sg_run_keep_state(run, error);
    return status;
}

sg_status sg_run_on(sg_active_run *run, double work, sg_failure *error)
{
    if (run->report->ending != SG_RUNNING)
        return SG_OK;
    double began = clock_of_runs();
    run->most_work = work;
    run->context->active = run;
    sg_status status = march_and_follow(run, &run->record.failure);
    run->context->active = NULL;
    run->report->seconds = fmax(run->report->seconds + clock_of_runs() - began, 0);
    return conclude(run, status, error);
}

void sg_run_close(sg_active_run *run, sg_record *record)
{
    if (!run)
        return;
    clear_stage(run);
    sg_frames_free(&run->anchor.state.frames);
    if (record)
        *record = run->record;
    else
        sg_record_free(&run->record);
    free(run);
}
