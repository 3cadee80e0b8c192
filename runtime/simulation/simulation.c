/* The public calls: settings, running, and what can be asked of the result. */
#include "simulation/simulation.h"

#include "core/clock.h"
#include "core/sweep.h"

#include <stdlib.h>
#include <string.h>

sg_simulation *sg_simulation_create(const sg_equation *equation)
{
    sg_simulation *s = equation ? calloc(1, sizeof *s) : NULL;
    if (!s)
        return NULL;
    s->equation = equation;
    s->settings = (sg_settings){.memory = INFINITY, .threads = 1, .checks = true};
    s->procedure = &sg_checked_runs, s->standard_error = NAN;
    s->forest.pool = &s->pool;
    s->verdict = (sg_verdict){SG_UNCHECKED, .witness = -1, .error = NAN, .trusted = 1};
    return s;
}

void sg_simulation_free(sg_simulation *s)
{
    if (!s)
        return;
    sg_ensemble_free(&s->ensemble);
    sg_record_free(&s->next);
    sg_frames_free(&s->context.ground_state.frames);
    sg_record_free(&s->answer);
    sg_record_free(&s->check);
    sg_pool_free(&s->pool);
    free(s);
}

static bool is_open(const sg_simulation *s)
{
    return s && !s->planned;
}

static bool within(sg_simulation *s, const char *name, double value, double least, double most,
                   bool whole)
{
    if (value >= least && value <= most && (!whole || value == floor(value)))
        return true;
    s->fault = SG_FAIL(&s->fault_message, SG_UNUSABLE, "%s is %g; expected %s from %g to %g", name,
                       value, whole ? "a whole number" : "a number", least, most);
    return false;
}

void sg_simulation_set(sg_simulation *s, sg_setting setting, double value)
{
    if (!is_open(s))
        return;
    sg_settings *set = &s->settings;
    if (setting == SG_SET_TOLERANCE && within(s, "the tolerance", value, 1e-15, 1, false))
        set->tolerance = value, set->steps = 0;
    else if (setting == SG_SET_STEPS && within(s, "the number of steps", value, 1, 1e9, true))
        set->steps = (long)value;
    else if (setting == SG_SET_THREADS &&
             within(s, "the number of threads", value, 1, SG_MAX_THREADS, true))
        set->threads = (int)value;
    else if (setting == SG_SET_MEMORY && within(s, "the memory", value, 0, INFINITY, false))
        set->memory = value;
    else if (setting == SG_SET_SAMPLES && within(s, "the number of samples", value, 1, 1e12, true))
        set->samples = (long)value, s->procedure = &sg_sampled_means;
    else if (setting < SG_SET_TOLERANCE || setting > SG_SET_SAMPLES)
        s->fault =
            SG_FAIL(&s->fault_message, SG_UNUSABLE, "there is no setting number %d", (int)setting);
    else if (setting >= SG_SET_REPRODUCIBLE && setting <= SG_SET_DIFFERENCES &&
             within(s, "a switch", value, 0, 1, true))
        *(setting == SG_SET_REPRODUCIBLE ? &set->reproducible
          : setting == SG_SET_CHECK      ? &set->checks
                                         : &set->keeps_differences) = value > 0;
}

void sg_simulation_use_stepper(sg_simulation *s, const sg_stepper *stepper)
{
    if (is_open(s))
        s->settings.stepper = stepper;
}

void sg_simulation_use_cluster(sg_simulation *s, const sg_cluster *cluster)
{
    if (is_open(s))
        s->settings.cluster = cluster;
}

void sg_simulation_use_folder(sg_simulation *s, const char *folder)
{
    if (s)
        s->settings.folder = folder ? sg_pool_copy(&s->pool, folder, strlen(folder) + 1, 1) : NULL;
}

void sg_simulation_resume(sg_simulation *s, sg_record_reader *read, void *ctx)
{
    if (s)
        s->read = read, s->read_ctx = ctx;
}

void sg_simulation_observe(sg_simulation *s, sg_event event, sg_observer *observer, void *ctx)
{
    if (!s)
        return;
    if (!observer || (event != SG_ON_OUTPUT && event != SG_ON_PROGRESS) ||
        s->observers == SG_MAX_OBSERVERS) {
        s->fault =
            SG_FAIL(&s->fault_message, SG_UNUSABLE,
                    "an observer needs a function and a known event, and there may be up to %d",
                    SG_MAX_OBSERVERS);
        return;
    }
    s->observer[s->observers].event = event;
    s->observer[s->observers].call = observer;
    s->observer[s->observers++].ctx = ctx;
}

static bool is_observed(const sg_simulation *s, sg_event event)
{
    bool found = false;
    for (int i = 0; i < s->observers; i++)
        found |= s->observer[i].event == event;
    return found;
}

static sg_status call_observers(const sg_simulation *s, sg_event event, const sg_view *view)
{
    bool pause = false;
    for (int i = 0; i < s->observers; i++)
        if (s->observer[i].event == event)
            pause |= s->observer[i].call(s->observer[i].ctx, view) != 0;
    return sg_cluster_agree(s->plan.settings.cluster, pause) ? SG_PAUSED : SG_OK;
}

static sg_status notify(void *ctx, double t)
{
    sg_simulation *s = ctx;
    return call_observers(s, SG_ON_PROGRESS, &(sg_view){.t = t});
}

double sg_view_time(const sg_view *view)
{
    return view ? view->t : NAN;
}

const double *sg_view_field(const sg_view *view, size_t field)
{
    return view && field < view->fields ? view->frame + view->frames->offset[field] : NULL;
}

/* Other threads of the process may be busy with other simulations. */
static double cpu_clock(const sg_simulation *s)
{
    return sg_clock_seconds(s->settings.threads > 1 ? CLOCK_PROCESS_CPUTIME_ID
                                                    : CLOCK_THREAD_CPUTIME_ID) -
           sg_planner_seconds();
}

static void name_columns(sg_simulation *s)
{
    const sg_pde *pde = &s->pde;
    for (int f = 0; f < pde->fields + pde->outputs; f++)
        s->fields.name[s->fields.count++] =
            f < pde->fields ? pde->names[f] : pde->output[f - pde->fields].name;
    for (int i = 0; i < pde->diagnostics; i++)
        s->diagnostics.name[s->diagnostics.count++] = pde->diagnostic[i].name;
}

sg_status sg_simulation_plan(sg_simulation *s, sg_failure *error)
{
    if (!s)
        return SG_FAIL(
            error, SG_NO_MEMORY,
            "there is no simulation: its equation was NULL, or there was not enough memory");
    if (!s->planned && !s->fault) {
        double began = cpu_clock(s);
        s->fault = sg_pde_read(s->equation, &s->forest, &s->pde, &s->fault_message);
        if (!s->fault)
            s->fault = sg_make_plan(&s->pde, s->settings, &s->plan, &s->fault_message);
        if (!s->fault)
            name_columns(s);
        if (!s->fault && s->procedure->plan)
            s->fault = s->procedure->plan(s, &s->fault_message);
        for (size_t i = 0; i < s->plan.warnings; i++)
            sg_warn(s, "%s", s->plan.warning[i].message);
        s->planned = !s->fault;
        s->cpu_seconds = cpu_clock(s) - began;
    }
    return SG_FAIL(error, s->fault, "%s", s->fault ? s->fault_message.message : "");
}

static sg_status deliver_outputs(sg_simulation *s, sg_failure *error)
{
    const sg_frames *frames = &s->answer.outputs;
    double *buffer = calloc(frames->folder ? frames->doubles + 1 : 1, sizeof *buffer);
    sg_status status = sg_agree(&s->plan, buffer ? SG_OK : SG_NO_MEMORY, error);
    for (size_t i = 0; !status && is_observed(s, SG_ON_OUTPUT) && i < frames->count; i++) {
        sg_view view = {fmin(s->pde.times[i], s->answer.report.end), frames, NULL, s->fields.count};
        status = sg_agree(&s->plan, sg_frames_get(frames, i, buffer, &view.frame, error), error);
        status = status ? status : call_observers(s, SG_ON_OUTPUT, &view);
    }
    free(buffer);
    return status;
}

sg_status sg_simulation_run(sg_simulation *s, sg_failure *error)
{
    sg_failure cause = {""};
    sg_status status = sg_simulation_plan(s, error);
    if (status)
        return status;
    if (s->has_run)
        return SG_FAIL(error, SG_UNUSABLE, "a simulation runs only once");
    s->has_run = true;
    double began = cpu_clock(s);
    /* A checkpoint may yet be asked for, from which a finished run is to go on. */
    s->context = (sg_run_context){&s->plan, is_observed(s, SG_ON_PROGRESS) ? notify : NULL, s,
                                  .keeps_state = is_observed(s, SG_ON_OUTPUT)};
    if (!(status = s->procedure->solve(s, &cause)))
        status = s->procedure->word_verdict(s, &cause);
    s->cpu_seconds += cpu_clock(s) - began;
    if (s->is_done) {
        sg_status delivered = deliver_outputs(s, &cause);
        status = delivered ? delivered : status;
    }
    return SG_FAIL(error, status, "%s", status && status != SG_PAUSED ? cause.message : "");
}

static bool has_waiting_answer(const sg_simulation *s)
{
    return !s->is_done && s->answer.report.ending == SG_FINISHED;
}

sg_status sg_simulation_deliver(sg_simulation *s, sg_failure *error)
{
    if (!s || s->context.active || !has_waiting_answer(s))
        return SG_FAIL(error, SG_UNUSABLE, "no finished answer is waiting for its check");
    s->is_done = true;
    sg_warn(s, "the result is unchecked, since the runs that check it were interrupted");
    sg_status status = deliver_outputs(s, error);
    return status ? status : SG_FAIL(error, SG_OK, "%s", "");
}

static sg_lattice output_lattice(const sg_simulation *s)
{
    size_t shape[SG_MAX_DIMS];
    for (int d = 0; d < s->pde.dims; d++)
        shape[d] = s->pde.axis[d].cells ? s->pde.axis[d].cells + !s->pde.axis[d].periodic : 0;
    return s->answer.exists ? s->answer.outputs.lattice
                            : sg_lattice_of(s->pde.dims, shape, s->plan.settings.cluster);
}

static double fact_of_plan(const sg_simulation *s, sg_quantity quantity, size_t index)
{
    const sg_pde *pde = &s->pde;
    sg_lattice lattice = output_lattice(s);
    bool has_grid = lattice.shape[0] * lattice.shape[1] * lattice.shape[2] > 0,
         is_axis = index < (size_t)pde->dims;
    switch (quantity) {
    case SG_GET_TOLERANCE:
        return s->plan.settings.tolerance;
    case SG_GET_DIMS:
        return pde->dims;
    case SG_GET_FIELDS:
        return (double)s->fields.count;
    case SG_GET_FIELD_IS_COMPLEX:
        return index < s->fields.count - s->fields.errors
                   ? (double)sg_column_is_complex(pde, (int)index)
               : index < s->fields.count ? 0
                                         : NAN;
    case SG_GET_AXIS_IS_PERIODIC:
        return is_axis ? (double)pde->axis[index].periodic : NAN;
    case SG_GET_DIAGNOSTICS:
        return (double)s->diagnostics.count;
    case SG_GET_MEMORY:
        return sg_run_bytes(&s->plan, s->plan.first,
                            sg_first_setup(&s->plan, s->plan.first).resolution);
    case SG_GET_AXIS_POINTS:
        return is_axis && has_grid ? (double)lattice.shape[index] : NAN;
    case SG_GET_FIRST_POINT:
    case SG_GET_POINTS:
        return has_grid ? (double)(quantity == SG_GET_POINTS ? lattice.points : lattice.first)
                        : NAN;
    default:
        return NAN;
    }
}

double sg_simulation_get(const sg_simulation *s, sg_quantity quantity, size_t index)
{
    if (!s || !s->planned)
        return NAN;
    const sg_report *present = s->context.active ? &sg_run_record(s->context.active)->report : NULL;
    const sg_report *answer = s->answer.exists ? &s->answer.report
                              : present        ? present
                                               : &s->next.report;
    switch (quantity) {
    case SG_GET_RUNS:
        return s->reports + s->ensemble.trials + (present || s->next.exists || s->is_sampling);
    case SG_GET_TIME:
        return s->has_run ? fmin((present ? present : answer)->progress.t, answer->end) : NAN;
    case SG_GET_OUTPUTS:
        return (double)answer->progress.outputs;
    case SG_GET_STEPS:
        return (double)answer->progress.steps;
    case SG_GET_FLOWS:
        return index < SG_MAX_TERMS && s->plan.candidate[answer->setup.method].has_flows
                   ? (double)answer->progress.flows[index]
                   : NAN;
    case SG_GET_SECONDS:
        return answer->seconds;
    case SG_GET_DIAGNOSTIC_ROWS:
        return (double)answer->rows;
    case SG_GET_WARNINGS:
        return (double)s->warnings;
    case SG_GET_STOPPED:
        return answer->stopped;
    case SG_GET_ERROR_ESTIMATE:
        return s->verdict.error;
    case SG_GET_CHECKED:
        return s->verdict.witness >= 0 && s->verdict.cause < SG_RUN_FAILED;
    case SG_GET_TRUSTED_UNTIL:
        return s->verdict.trusted < 1 ? s->pde.start + s->verdict.trusted * sg_pde_span(&s->pde)
                                      : NAN;
    case SG_GET_MEAN_ERROR:
        return s->verdict.mean_error > 0 ? s->verdict.mean_error : NAN;
    case SG_GET_STANDARD_ERROR:
        return s->standard_error;
    case SG_GET_MINIMA:
        return s->context.ground.minima;
    case SG_GET_DIAGNOSTIC_ERROR:
        return s->procedure->error_of_diagnostic(s, index);
    case SG_GET_ANSWER_WAITS:
        return has_waiting_answer(s);
    case SG_GET_TRANSFORMS:
        return s->context.transforms;
    case SG_GET_CPU_SECONDS:
        return s->cpu_seconds;
    default:
        return fact_of_plan(s, quantity, index);
    }
}

const char *sg_simulation_text(const sg_simulation *s, sg_wording wording, size_t index)
{
    if (!s || !s->planned)
        return NULL;
    switch (wording) {
    case SG_NAME_OF_FIELD:
        return index < s->fields.count ? s->fields.name[index] : NULL;
    case SG_NAME_OF_DIAGNOSTIC:
        return index < s->diagnostics.count ? s->diagnostics.name[index] : NULL;
    case SG_NAME_OF_SCHEME:
        return s->plan.candidate[s->answer.exists ? s->answer.report.setup.method : s->plan.first]
            .name;
    case SG_EXPLANATION:
        return sg_explain_plan(&s->plan);
    case SG_WARNING:
        return index < s->warnings ? s->warning[index].message : NULL;
    }
    return NULL;
}

double sg_simulation_coordinate(const sg_simulation *s, int axis, size_t index)
{
    double points = axis < 0 ? NAN : sg_simulation_get(s, SG_GET_AXIS_POINTS, (size_t)axis);
    if (!((double)index < points))
        return NAN;
    const sg_axis *a = &s->pde.axis[axis];
    return a->lower + (double)index * (a->upper - a->lower) / (points - !a->periodic);
}

const double *sg_simulation_diagnostics(const sg_simulation *s, size_t row)
{
    return s && row < s->answer.report.rows
               ? s->answer.diagnostics + row * (1 + s->diagnostics.count)
               : NULL;
}
