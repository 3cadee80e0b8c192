/* One simulation, from its problem file to its summary. */
#include "common/clock.h"
#include "common/results.h"
#include "solve/job.h"
#include "solve/messages.h"
#include "solve/world/world.h"
#include "support/diagnostic.h"

#include <math.h>
#include <stdlib.h>

static int agree(const sg_member *member, int status)
{
    return member->is_apart ? status : sg_world_agree(status);
}

static void note_which_member(const sg_member *member)
{
    const sg_sweep *sweep = &member->job->sweep;
    if (sweep->parameter_count == 0)
        return;
    char *label = sg_sweep_label(sweep->parameters, sg_sweep_values(sweep, member->index),
                                 sweep->parameter_count);
    sg_note("that is for %s", label);
    free(label);
}

int sg_member_read(sg_member *member)
{
    const sg_job *job = member->job;
    const sg_solve_options *o = &job->options;
    sg_sweep_overrides(&job->sweep, member->index, member->overrides);
    member->input = sg_input_read(&(sg_input_request){.path = o->problem,
                                                      .text = o->text,
                                                      .shown = job->shown,
                                                      .overrides = member->overrides,
                                                      .override_count = o->set_count,
                                                      .host_values = o->host_values,
                                                      .host_value_count = o->host_value_count});
    return agree(member, member->input ? SG_EXIT_DONE : SG_EXIT_UNUSABLE);
}

sg_simulation *sg_member_simulation(const sg_member *member, const sg_equation *equation)
{
    const sg_job *job = member->job;
    double threads = (double)job->options.threads;
    sg_simulation *s = sg_simulation_create(equation);
    sg_simulation_set(s, SG_SET_THREADS, member->is_apart ? 1 : threads);
    sg_simulation_set(s, SG_SET_MEMORY, job->memory);
    sg_simulation_set(s, SG_SET_REPRODUCIBLE, job->options.reproducible);
    sg_simulation_set(s, SG_SET_CHECK, !job->options.no_check);
    if (!member->is_apart && sg_world_cluster())
        sg_simulation_use_cluster(s, sg_world_cluster());
    if (job->scratch_folder)
        sg_simulation_use_folder(s, job->scratch_folder);
    return s;
}

/* A function's own message says more than the library's. */
static int report_failed_function(const sg_member *member, sg_status status)
{
    bool failed = status == SG_FAILED && sg_input_report_failure(member->input);
    return agree(member, failed ? SG_EXIT_UNUSABLE : SG_EXIT_DONE);
}

int sg_member_plan(sg_member *member)
{
    const sg_job *job = member->job;
    const sg_solve_options *o = &job->options;
    member->equation = sg_input_equation(member->input);
    sg_simulation *s = member->simulation = sg_member_simulation(member, member->equation);
    if (o->steps)
        sg_simulation_set(s, SG_SET_STEPS, (double)o->steps);
    else if (o->tolerance > 0)
        sg_simulation_set(s, SG_SET_TOLERANCE, o->tolerance);
    if (o->samples)
        sg_simulation_set(s, SG_SET_SAMPLES, (double)o->samples);
    if (job->scheme.stepper)
        sg_simulation_use_stepper(s, job->scheme.stepper);
    if (job->resumed)
        sg_simulation_resume(s, sg_checkpoint_read, job->resumed);
    sg_failure failure;
    double began = sg_wall_seconds();
    sg_status planned = sg_simulation_plan(s, &failure);
    member->seconds = sg_wall_seconds() - began;
    int status = report_failed_function(member, planned);
    if (!status && planned) {
        sg_input_report_refusal(member->input, planned, failure.message);
        status = planned == SG_NO_MEMORY ? SG_EXIT_UNUSABLE : sg_exit_status(planned);
    }
    if (status)
        note_which_member(member);
    return agree(member, status);
}

static size_t report_warnings(const sg_member *member)
{
    size_t count = 0;
    for (const char *text; (text = sg_simulation_text(member->simulation, SG_WARNING, count));
         count++)
        sg_message_relay(text, member->job->options.problem, true);
    return count;
}

void sg_member_report_warnings(const sg_member *member)
{
    if (report_warnings(member) > 0)
        note_which_member(member);
}

int sg_member_run(sg_member *member)
{
    sg_failure failure;
    double began = sg_wall_seconds();
    sg_status ended = sg_simulation_run(member->simulation, &failure);
    if (ended == SG_PAUSED && member->delivers_if_paused)
        ended = sg_simulation_deliver(member->simulation, &failure);
    member->seconds += sg_wall_seconds() - began;
    if (member->progress)
        sg_progress_clear(member->progress);
    member->broke = ended == SG_BLOWUP || ended == SG_UNREACHABLE;
    int status = report_failed_function(member, ended);
    if (ended == SG_PAUSED)
        return SG_EXIT_FAILED;
    size_t warnings = status ? 0 : report_warnings(member);
    if (!status && ended) {
        sg_message_relay(failure.message, member->job->options.problem, false);
        status = sg_exit_status(ended);
    }
    if (status || warnings)
        note_which_member(member);
    return agree(member, status);
}

static double quantity(const sg_member *member, sg_quantity which)
{
    return member->simulation ? sg_simulation_get(member->simulation, which, 0) : NAN;
}

sg_summary sg_member_summary(sg_member *member, int status)
{
    sg_simulation *s = member->simulation;
    sg_summary summary = {.member = member->index,
                          .status = status,
                          .scheme_was_chosen = !member->job->scheme.stepper,
                          .checked = quantity(member, SG_GET_CHECKED) == 1,
                          .stopped = quantity(member, SG_GET_STOPPED) == 1,
                          .steps = quantity(member, SG_GET_STEPS),
                          .time = quantity(member, SG_GET_TIME),
                          .seconds = quantity(member, SG_GET_SECONDS),
                          .error_estimate = quantity(member, SG_GET_ERROR_ESTIMATE),
                          .transforms = quantity(member, SG_GET_TRANSFORMS),
                          .cpu_seconds = quantity(member, SG_GET_CPU_SECONDS),
                          .runs = quantity(member, SG_GET_RUNS),
                          .mean_error = quantity(member, SG_GET_MEAN_ERROR),
                          .standard_error = quantity(member, SG_GET_STANDARD_ERROR),
                          .trusted_until = quantity(member, SG_GET_TRUSTED_UNTIL),
                          .minima = quantity(member, SG_GET_MINIMA),
                          .sampled = sg_input_sampled(member->input),
                          .whole_seconds = member->seconds};
    const char *scheme = s ? sg_simulation_text(s, SG_NAME_OF_SCHEME, 0) : NULL;
    snprintf(summary.scheme, sizeof summary.scheme, "%s", scheme ? scheme : "");
    size_t row_bytes = (1 + member->job->layout.diagnostic_count) * sizeof(double);
    for (const double *row; s && (row = sg_simulation_diagnostics(s, summary.rows)); summary.rows++)
        sg_text_add_bytes(&member->rows, (const char *)row, row_bytes);
    for (size_t i = 0; i < sg_own_diagnostics(&member->job->layout); i++)
        summary.diagnostic_error[i] = sg_simulation_get(s, SG_GET_DIAGNOSTIC_ERROR, i);
    summary.diagnostics = (const double *)member->rows.data;
    return summary;
}

void sg_member_free(sg_member *member)
{
    sg_simulation_free(member->simulation);
    sg_equation_free(member->equation);
    sg_input_free(member->input);
    sg_text_free(&member->rows);
}
