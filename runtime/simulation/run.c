/* Makes one run: builds its grid and integrator, and steps to each time at which something is
 * recorded. */
#include "simulation/run.h"

#include "core/clock.h"
#include "integrators/shock_capturing.h"
#include "integrators/unsplit.h"
#include "splitting/splitting.h"

#include <stdlib.h>
#include <string.h>

static const long MOST_STEPS = 1000000;

/* Of the first bound. If it takes this, the steps that went without an estimate are suspect. */
static const double FAR_TIGHTER = 1e-3;

static sg_status make_grid(sg_active_run *run, sg_failure *error)
{
    const sg_simulation *s = run->s;
    const sg_setup *setup = &run->record->setup;
    sg_grid_request request = sg_request_for(s, setup, &run->forest);
    request.measure = !s->settings.reproducible;
    if (setup->approach == SG_SPLIT)
        return sg_splitting_create(&s->plan.split, request, &run->accuracy, &run->grid,
                                   &run->integrator, error);
    return sg_space_of(s, setup->approach)->create(&request, &run->grid, error);
}

static sg_status make_integrator(sg_active_run *run, sg_failure *error)
{
    const sg_setup *setup = &run->record->setup;
    if (setup->approach == SG_CAPTURING)
        return sg_shock_capturing_create(run->grid, &run->accuracy, &run->integrator, error);
    if (setup->approach == SG_UNSPLIT)
        return sg_unsplit_create(run->grid, &run->accuracy, sg_spare_copies(run->s, setup),
                                 &run->integrator, error);
    return SG_OK;
}

sg_status sg_values_at(sg_active_run *run, double t, double **values, sg_failure *error)
{
    sg_integrator *integrator = run->integrator;
    sg_status status = SG_OK;
    if (run->stepping && integrator->recover && t != run->state_time)
        status = integrator->recover(integrator, t, error);
    run->state_time = t;
    *values = run->grid->kind->open(run->grid, integrator->state, true);
    return status;
}

/* A grid that every process holds whole is saved in shares, as any other. */
static size_t share_offset(const sg_active_run *run, const sg_frames *state)
{
    return (state->lattice.first - run->grid->first) * run->grid->width;
}

sg_status sg_keep_state(sg_active_run *run, sg_failure *error)
{
    const sg_grid *grid = run->grid;
    sg_frames *state = &run->record->state;
    sg_frames_free(state);
    *state = sg_new_frames(run->s, grid->shape, 1);
    double *values, *frame = calloc(state->doubles + 1, sizeof *frame);
    sg_status status =
        sg_values_at(run, fmin(run->record->progress.t, run->record->end), &values, error);
    for (int f = 0; !status && frame && f < grid->fields; f++)
        sg_frame_put(state, f, values + (size_t)f * grid->stride + share_offset(run, state),
                     grid->width, frame);
    if (!status)
        status = frame ? sg_frames_add(state, frame, error) : SG_NO_MEMORY;
    free(frame);
    return sg_agree(run->s, status, error);
}

static sg_status load_state(sg_active_run *run, sg_failure *error)
{
    sg_grid *grid = run->grid;
    const sg_frames *state = &run->record->state;
    const sg_cluster *cluster = run->s->settings.cluster;
    if (!sg_grid_is_lattice(grid, &state->lattice))
        return SG_FAIL(error, SG_UNUSABLE, "the checkpoint's state does not fit the grid");
    const double *frame = NULL;
    double *buffer = calloc(state->doubles + 1, sizeof *buffer);
    sg_status status = sg_agree(
        run->s, buffer ? sg_frames_get(state, 0, buffer, &frame, error) : SG_NO_MEMORY, error);
    double *values = grid->kind->open(grid, run->integrator->state, false);
    memset(values, 0, (size_t)grid->fields * grid->stride * sizeof *values);
    for (int f = 0; !status && f < grid->fields; f++)
        sg_frame_take(state, f, frame, grid->width,
                      values + (size_t)f * grid->stride + share_offset(run, state));
    if (cluster && !grid->cluster)
        cluster->reduce(cluster->ctx, values, (int)grid->doubles, SG_SUM);
    grid->kind->close(grid, run->integrator->state);
    free(buffer);
    return status;
}

static sg_status start_integrator(sg_active_run *run, sg_failure *error)
{
    double *values;
    sg_status status =
        run->stepping ? sg_values_at(run, run->record->progress.t, &values, error) : SG_OK;
    if (!status && run->events)
        status = sg_restart_event_watch(run, error);
    run->integrator->progress = run->record->progress;
    run->stepping = true;
    run->state_time = NAN;
    return status ? status : run->integrator->start(run->integrator, error);
}

static sg_leg leg_towards(const sg_active_run *run, double target)
{
    const sg_record *record = run->record;
    const sg_progress *now = &record->progress;
    double barrier = sg_next_break(run->accuracy.limiter, now->t, record->end);
    if (run->event_time > now->t)
        barrier = fmin(barrier, run->event_time);
    sg_leg leg = {now->t, fmin(target, barrier), barrier, now->steps,
                  .single = run->stop || run->events};
    if (record->setup.steps)
        leg.last = sg_step_ending_at((target - run->pde->start) / run->accuracy.span,
                                     record->setup.steps, leg.first);
    return leg;
}

/* After each few steps. */
static sg_status survey_between_records(sg_active_run *run, sg_failure *error)
{
    sg_record *record = run->record;
    const sg_progress *now = &record->progress;
    sg_status status = sg_watch_for_stop(run, error);
    if (status || record->stopped || now->t >= sg_next_record_time(run) ||
        (now->t < run->survey_time && now->steps < run->survey_step))
        return status;
    return sg_survey_state(run, now->t, false, error);
}

static void note_share_of_peak(sg_record *record, int entry, double share)
{
    if (!(share > 0))
        return;
    record->fall[entry] = fmax(record->fall[entry], 1 / share);
    record->regrowth[entry] = fmax(record->regrowth[entry], share * record->fall[entry]);
}

static void note_sizes(sg_active_run *run)
{
    sg_record *record = run->record;
    double together = 0;
    for (int f = 0; f < run->pde->fields; f++) {
        record->peak[f] = fmax(record->peak[f], run->integrator->size[f]);
        double share = run->integrator->size[f] / record->peak[f];
        note_share_of_peak(record, f, share);
        together = run->s->plan.self_driven >> f & 1 ? fmax(together, share) : together;
    }
    note_share_of_peak(record, SG_SELF_DRIVEN, together);
}

/* Integrators foresee the usual limit from their present step. That would give up on a run's own,
 * lower limit at the first brief event. */
static bool is_over_limit(const sg_record *record)
{
    const sg_progress *now = &record->progress;
    return record->setup.limit && !record->setup.steps && now->t < record->end &&
           now->steps + now->rejected >= record->setup.limit;
}

static sg_status take_leg(sg_active_run *run, const sg_leg *leg, sg_failure *error)
{
    sg_record *record = run->record;
    sg_progress *now = &record->progress;
    sg_status status = SG_OK;
    while (!status && run->stepping && now->t < leg->target && !record->abandoned &&
           leg->target <= record->end) {
        if ((status = sg_notify(run->s, SG_ON_PROGRESS, &(sg_view){.t = now->t})))
            break;
        double before = now->t, began = sg_elapsed_seconds();
        size_t outputs = now->outputs;
        status = run->integrator->advance(run->integrator, leg, error);
        *now = run->integrator->progress;
        now->outputs = outputs;
        run->state_time = NAN;
        record->seconds += sg_elapsed_seconds() - began;
        note_sizes(run);
        if (!status && is_over_limit(record))
            status = SG_FAIL(error, SG_UNREACHABLE, "the run needs more than %ld steps",
                             record->setup.limit);
        if (!status && now->t > before && run->events)
            status = sg_watch_for_events(run, error);
        if (!status && now->t > before)
            status = survey_between_records(run, error);
    }
    return status;
}

static sg_status step_through_record_times(sg_active_run *run, sg_failure *error)
{
    sg_record *record = run->record;
    double barrier = -INFINITY; /* of the last leg */
    sg_status status = SG_OK;
    for (double t; !status && !record->abandoned && (t = sg_next_record_time(run)) < INFINITY;) {
        if (t <= record->progress.t) {
            status = sg_record_at(run, t, error);
            continue;
        }
        if (record->progress.t >= barrier || !run->stepping)
            status = start_integrator(run, error);
        sg_leg leg = leg_towards(run, t);
        barrier = leg.barrier;
        if (!status)
            status = take_leg(run, &leg, error);
    }
    return status;
}

/* A gridless problem is written on the answer's own points, or on enough to draw it. */
static void begin_record(sg_active_run *run)
{
    const sg_simulation *s = run->s;
    const sg_pde *pde = run->pde;
    sg_record *record = run->record;
    size_t shape[SG_MAX_DIMS] = {1, 1, 1}, least = pde->dims == 1 ? 200 : 32;
    for (int d = 0; d < pde->dims; d++) {
        const sg_axis *axis = &pde->axis[d];
        size_t own = record->setup.approach == SG_CAPTURING ? least : record->setup.resolution[d];
        size_t cells = axis->cells ? axis->cells : axis->periodic || own > least ? own : least;
        shape[d] =
            sg_is_answering(run) ? cells + !axis->periodic : s->answer.outputs.lattice.shape[d];
    }
    record->exists = true;
    record->outputs = sg_new_frames(s, shape, pde->time_count);
    record->progress.t = pde->start;
    record->stopped = !sg_is_answering(run) && s->answer.stopped;
    record->end = record->stopped ? s->answer.end : pde->times[pde->time_count - 1];
    record->from_answer = record->from_check = (sg_distance){0, 0, pde->start, INFINITY, true};
}

static void set_accuracy(sg_active_run *run)
{
    const sg_simulation *s = run->s;
    const sg_setup *setup = &run->record->setup;
    double span = sg_pde_span(run->pde);
    run->accuracy = (sg_accuracy){setup->tolerance,
                                  span > 0 ? span : 1,
                                  MOST_STEPS,
                                  setup->phase,
                                  .limiter = setup->steps ? NULL : s->plan.limiter,
                                  .checked = !s->settings.keeps_differences,
                                  .is_relative = setup->is_relative};
    if (run->accuracy.checked && s->settings.checks)
        run->accuracy.self_driven = s->plan.set_of, run->accuracy.peak = run->record->peak;
    const sg_setup *answer = sg_is_answering(run) ? setup : &s->answer.setup;
    run->accuracy.estimates = sg_tightening(s, answer) < FAR_TIGHTER || answer->monitored
                                  ? SG_EVERY_STEP
                              : sg_is_answering(run) ? SG_SOME_STEPS
                                                     : SG_EVERY_SHORTENED_STEP;
    /* Strong damping keeps a field far below the size that its source alone suggests. */
    for (int f = 0; f < run->pde->fields; f++) {
        double guess = s->plan.limiter ? s->plan.limiter->least_size[f] : 0,
               seen = s->answer.exists ? s->answer.peak[f] : 0;
        run->accuracy.least_scale[f] = fmax(setup->is_relative ? 0 : run->record->scale[f],
                                            seen > 0 ? fmin(guess, 0.1 * seen) : guess);
    }
}

static sg_status prepare(sg_active_run *run, sg_failure *error)
{
    sg_record *record = run->record;
    bool resumes = record->state.count > 0;
    if (!record->exists)
        begin_record(run);
    set_accuracy(run);
    sg_status status = sg_agree(run->s, run->pool.failed ? SG_NO_MEMORY : SG_OK, error);
    if (status || (status = make_grid(run, error)))
        return status;
    sg_note_missed_feature(run);
    if (!resumes && sg_is_answering(run) &&
        ((status = sg_probe_data(run, error)) || record->abandoned))
        return status;
    if ((status = make_integrator(run, error)) || (status = sg_prepare_recording(run, error)) ||
        (status = sg_prepare_event_watch(run, error)) || (status = sg_prepare_stop(run, error)))
        return status;
    if (resumes)
        return (status = load_state(run, error)) || record->stopped || !run->pde->stop
                   ? status
                   : sg_watch_for_stop(run, error);
    if ((status = sg_load_initial_values(run, error)) ||
        (status = sg_survey_state(run, run->pde->start, false, error)))
        return status;
    return sg_watch_for_stop(run, error);
}

sg_status sg_make_run(sg_simulation *s, sg_failure *error)
{
    sg_active_run run = {
        s, &s->pde, &s->run, .state_time = NAN, .survey_time = -INFINITY, .event_time = -INFINITY};
    run.forest = sg_forest_fork(&s->forest, &run.pool);
    s->active = &run;
    sg_status status = prepare(&run, error);
    if (!status)
        status = step_through_record_times(&run, error);
    /* A checkpoint may yet be asked for, from which this run is to go on. */
    if (!status && !s->run.abandoned && sg_is_observed(s, SG_ON_OUTPUT))
        status = sg_keep_state(&run, error);
    if (status == SG_NO_MEMORY)
        sg_explain(error, "there is not enough memory for the grid and its operators");
    s->transforms += run.grid ? (double)run.grid->transforms : 0;
    s->active = NULL;
    sg_pool_free(&run.pool);
    return status;
}
